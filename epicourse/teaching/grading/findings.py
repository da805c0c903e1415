"""What a graded notebook shows besides its scores: answers, criteria, notes and flags."""

import re

from nbformat import NotebookNode

from epicourse.checks.marks import MIME, Marks
from epicourse.handin.notebook import cells, dependencies
from epicourse.handin.notebook.outputs import CUT, holds_marks
from epicourse.handin.running import causes
from epicourse.handin.running.execute import message_of
from epicourse.teaching.grading.job import as_written
from epicourse.teaching.grading.outcome import Outcome

_PRYING = re.compile(
    r"epicourse\.(reference|teaching|models)|import .*\b(reference|teaching)\b|gradebook"
    r"|\bchecks\.\w+ *=(?!=)|\bchecks\.(marking|model)\b"
    r"|get_ipython|sys\.modules|_getframe|__globals__|__code__|import (inspect|gc|linecache)\b"
)


def describe(found: Outcome, notebook: NotebookNode, modules: dict[str, str]) -> None:
    explained = causes.explain(notebook)
    found.notes += explained.notes
    found.flags += explained.flags
    for cell in notebook.cells:
        name, message = cells.name(cell), message_of(cell)
        if cells.is_answer(cell):
            found.answers[name] = as_written(cell)
        if name and message:
            found.messages[name] = message
        elif cells.is_test(cell):
            shown = [o.data[MIME] for o in cell.outputs if holds_marks(o)]
            if shown and (marks := Marks.from_json(shown[-1])):
                found.marks[name] = marks.to_json()
                found.messages |= {name: "\n".join(marks.messages)} if marks.messages else {}
        if any(output.get("ename") == "Stopped" for output in cell.get("outputs", ())):
            found.notes.append(f"{name or 'A cell with no points'}: {message}")
        if any(CUT in output.get("text", "") for output in cell.get("outputs", ())):
            found.notes.append(f"{name or 'A cell with no points'}: its output was cut.")
    used = dependencies.behind(notebook.cells, filter(cells.is_answer, notebook.cells))
    found.helpers = [cell.source for cell in used if cells.has_tag(cell, cells.ADDED)]
    found.helpers += [f"# {path}\n{source}" for path, source in modules.items()]
    own = "\n".join([*(cell.source for cell in causes.own_code(notebook)), *modules.values()])
    found.flags += _prying(own)
    if re.search(r"^\s*[%!] ?(pip|conda|mamba|uv)\b", own, re.MULTILINE):
        found.notes.append("Nothing is installed in grading, so install commands had no effect.")
    if re.search(r"\binput\(", own):
        found.notes.append('Nobody is at the keyboard in grading, so input() returned "1".')


def _prying(code: str) -> list[str]:
    listed = ", ".join(sorted({match[0] for match in _PRYING.finditer(code)}))
    return [f"The code reaches for the grader or the instructor's files: {listed}."] * bool(listed)
