"""Running a lesson with its model answers, and finding every cell that fails."""

import re
import tempfile
from contextlib import closing
from pathlib import Path
from typing import Any

from nbformat import NotebookNode

from epicourse.handin.notebook import cells
from epicourse.handin.notebook.dependencies import needed
from epicourse.handin.notebook.variables import names
from epicourse.handin.running.kernel import Kernel, Result
from epicourse.teaching.building import tracebacks, versions
from epicourse.teaching.building.problems import Problem, place
from epicourse.teaching.course import Lesson, write_files

_WIDGET = "application/vnd.jupyter.widget-view+json"


def run(lesson: Lesson, seconds: float) -> tuple[NotebookNode, list[Problem]]:
    """The solution notebook with its outputs, and the failures that no earlier one explains."""
    notebook, master = versions.for_solutions(lesson), lesson.master().cells
    code = [k for k, cell in enumerate(notebook.cells) if cell.cell_type == "code"]
    failures = _Failures(master)
    with tempfile.TemporaryDirectory() as folder, closing(Kernel(Path(folder))) as kernel:
        write_files(Path(folder), lesson.data())
        watch = f"__import__('importlib').import_module('{tracebacks.__name__}').watch()"
        kernel.run(watch, seconds, silent=True)
        for count, k in enumerate(code, 1):
            result = kernel.run(master[k].source, seconds)  # with its markers, so that lines agree
            if result.status in ("timeout", "died"):
                why = result.overrun or "Python crashed."
                failures.problems.append(Problem(f"{why} The cells below it were not run.", k))
                break
            if error := _error_in(result):
                failures.add(k, error)
            cell = notebook.cells[k]
            cell.execution_count, cell.outputs = count, result.outputs
            if any(_WIDGET in output.get("data", ()) for output in cell.outputs):
                cell.outputs = []  # sliders need a live kernel, and their ids differ on each run
                cells.add_tag(cell, "nbval-ignore-output")
    return notebook, failures.problems


def _error_in(result: Result) -> dict[str, Any] | None:
    for output in result.outputs:
        if tracebacks.MIME in output.get("data", ()):
            return output.data[tracebacks.MIME]
    for output in result.outputs:
        if output.output_type == "error":  # shown, but not raised
            return {"kind": output.ename, "message": output.evalue}
    return None if result.status == "ok" else {"kind": "Error", "message": "the cell failed"}


class _Failures:
    def __init__(self, master: list[NotebookNode]) -> None:
        self.problems: list[Problem] = []
        self._master = master
        self._broken: set[int] = set()  # cells that did not run to their end
        self._doubted: set[int] = set()  # model answers that failed a test

    def add(self, k: int, error: dict[str, Any]) -> None:
        cell = self._master[k]
        exercise = cells.exercise_of(cells.name(cell)) if cells.is_test(cell) else None
        own = {j for j, other in enumerate(self._master) if cells.name(other) == exercise}
        problem = self._problem(k, error)
        is_repeat = any((p.cell, p.line) == (problem.cell, problem.line) for p in self.problems)
        if not is_repeat and not self._follows(k, error, self._broken | (self._doubted - own)):
            self.problems.append(problem)
        self._broken.add(k)
        if error.get("is_check") or problem.cell in own:
            self._doubted |= own

    def _follows(self, k: int, error: dict[str, Any], suspects: set[int]) -> bool:
        """Whether the failure of one of the `suspects` may be all that is behind this error."""
        if error.get("syntax_line"):
            return False
        if name := error.get("undefined"):
            return any(re.search(rf"\b{name}\b", self._master[j].source) for j in self._broken)
        used = needed(self._master, [k])
        unparsed = {j for j in self._broken if not names(self._master[j].source).defines}
        named = {cells.name(self._master[j]) for j in unparsed}  # these seem to define nothing
        return bool(used & suspects) or any(
            named & names(self._master[j].source).uses for j in used
        )

    def _problem(self, k: int, error: dict[str, Any]) -> Problem:
        """At the innermost of the notebook's own lines, which may be in another cell."""
        positions = {cell.source.strip(): j for j, cell in enumerate(self._master)}
        positions[self._master[k].source.strip()] = k
        at, line = k, error.get("syntax_line")
        for text, number in error.get("frames", ()):
            at, line = positions.get(text.strip(), k), number
        if line:  # IPython drops a cell's leading blank lines
            source = self._master[at].source
            line += source.removesuffix(source.lstrip()).count("\n")
        words = f"{error['kind']}: {error['message']}".rstrip(": ")
        if error.get("is_check") and cells.is_test(self._master[at]):
            words = f"the model answer fails this check. {error['message']}".strip()
        elif at != k:
            words += f"\nIt was called from {place(self._master, k, None)}."
        return Problem(words, at, line)
