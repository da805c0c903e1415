"""The work on one hand-in that needs no gradebook and no course folder, so it can run anywhere."""

import base64
import re
from dataclasses import dataclass, field
from pathlib import Path

from nbformat import NotebookNode, from_dict

from epicourse.handin.notebook import cells
from epicourse.handin.notebook.outputs import MARKS, holds_marks
from epicourse.handin.repairing.data_files import DataFiles
from epicourse.handin.running.execute import Limits, execute
from epicourse.teaching.grading.sandbox import Sandbox

_TAG = r"<(?=[A-Za-z/!?])"
_FIT_PICTURES = "<style>img { max-width: 100% }</style>\n\n"  # formgrader sets no width


@dataclass(frozen=True)
class Job:
    notebook: NotebookNode  # repaired, with the whole tests
    limits: Limits
    course_root: Path  # to hide, on a machine that has it
    sandbox_mode: str
    modules: dict[str, str] = field(default_factory=dict)  # Python files handed in, by path
    data: DataFiles = field(default_factory=DataFiles)


@dataclass(frozen=True)
class Done:
    notebook: NotebookNode
    scores: dict[str, float]
    was_isolated: bool


def run(job: Job, sandbox: Sandbox) -> Done:
    with sandbox.scratch() as scratch:
        scores = execute(
            job.notebook,
            lambda: sandbox.kernel(scratch),
            job.limits,
            hidden=sandbox.hidden,
            modules=job.modules,
            data=job.data,
        )
    for cell in job.notebook.cells:
        _make_inert(cell)
    return Done(job.notebook, scores, sandbox.is_isolated)


def as_written(cell: NotebookNode) -> str:
    """A cell's text as the student wrote it."""
    return cell.metadata.get("as_written", cell.source)


def _make_inert(cell: NotebookNode) -> None:
    """Formgrader shows HTML as it is, in a page that can run commands as the instructor."""
    if cell.cell_type == "code":
        cell.outputs = [_inert_output(output) for output in cell.outputs]
    elif cells.is_students(cell):
        # An entity would show as such in mathematics and code, so there a space breaks the tag.
        parts = re.split(r"(\$[^$]+\$|`[^`]+`)", cell.source)
        text = "".join(re.sub(_TAG, "< " if k % 2 else "&lt;", p) for k, p in enumerate(parts))
        text = re.sub(r"\](?=[(:])", "] ", text).replace("\\href", "\\ href")
        for name in cell.get("attachments", ()):  # `pictures` has kept only raster images
            text = text.replace(f"![picture] (attachment:{name})", f"![picture](attachment:{name})")
        if "attachments" in cell:
            text = _FIT_PICTURES + text
        if text != cell.source:
            cell.metadata["as_written"], cell.source = cell.source, text


def _inert_output(output: NotebookNode) -> NotebookNode:
    kind = output.output_type
    if kind == "stream":
        return from_dict({"output_type": kind, "name": "stdout", "text": str(output.text)})
    if kind == "error":
        words = {key: str(output[key]) for key in ("ename", "evalue")}
        lines = [str(line) for line in output.traceback]
        return from_dict({"output_type": kind, **words, "traceback": lines})
    return from_dict({"output_type": "display_data", "data": _inert_data(output), "metadata": {}})


def _inert_data(output: NotebookNode) -> dict[str, object]:
    text: dict[str, object] = {"text/plain": str(output.data.get("text/plain"))}
    if holds_marks(output):
        return {MARKS: output.data[MARKS], **text}
    try:
        return {"image/png": base64.b64encode(base64.b64decode(output.data["image/png"])).decode()}
    except (KeyError, TypeError, ValueError):
        return text
