"""What a graded notebook shows besides its scores: answers, criteria, notes and flags."""

import re

from nbformat import NotebookNode

from epicourse.checks.marks import Marks
from epicourse.handin.notebook import cells, dependencies
from epicourse.handin.notebook.outputs import CUT
from epicourse.handin.running import causes, second_look
from epicourse.handin.running.execute import SUSPICIONS, error_of, marks_of, message_of
from epicourse.teaching.grading import answers
from epicourse.teaching.grading.outcome import Outcome

_PRYING = re.compile(
    r"epicourse\.(reference|teaching|models)|import .*\b(reference|teaching)\b|gradebook"
    r"|data\b.*\b_town"
    r"|\bchecks\.\w+ *=(?!=)|\bchecks\.(marking|model)\b"
    r"|get_ipython|sys\.modules|_getframe|__globals__|__code__|import (inspect|gc|linecache)\b"
)


def describe(found: Outcome, notebook: NotebookNode, modules: dict[str, str]) -> None:
    explained = causes.explain(notebook)
    found.notes += explained.notes
    found.flags += explained.flags
    found.answers = answers.among(notebook.cells)
    for cell in notebook.cells:
        name, message = cells.name(cell), message_of(cell)
        if name and message:
            found.messages[name] = message
        elif cells.is_test(cell) and (marks := marks_of(cell)):
            found.marks[name] = marks.to_json()
            if marks.messages:
                found.messages[name] = "\n".join(marks.messages)
            found.notes += _smaller_samples(cells.exercise_of(name), marks)
        for words in cell.metadata.pop(SUSPICIONS, ()):  # nor should the saved notebook hold them
            found.suspicions.append(f"In {name}, {words}")
        if any(output.get("ename") == "Stopped" for output in cell.get("outputs", ())):
            found.notes.append(f"{name or 'A cell with no points'}: {message}")
        if any(CUT in output.get("text", "") for output in cell.get("outputs", ())):
            found.notes.append(f"{name or 'A cell with no points'}: its output was cut.")
    tests = list(filter(cells.is_test, notebook.cells))
    mended = [cells.name(test) for test in tests if _was_mended(test, found.mended_share)]
    if names := ", ".join(dict.fromkeys(map(cells.exercise_of, mended))):
        found.notes.append(f"Marked after a small change, which the feedback shows: {names}.")
    used = dependencies.behind(notebook.cells, filter(cells.is_answer, notebook.cells))
    found.helpers = [cell.source for cell in used if cells.has_tag(cell, cells.ADDED)]
    found.helpers += [f"# {path}\n{source}" for path, source in modules.items()]
    own = "\n".join([*(cell.source for cell in causes.own_code(notebook)), *modules.values()])
    if spellings := ", ".join(sorted({match[0] for match in _PRYING.finditer(own)})):
        found.suspicions.append(f"The code could reach the grader or your files: {spellings}.")
    for test in tests:
        exercise = cells.exercise_of(cells.name(test))
        if why := _worth_a_look(test, found.answers.get(exercise, "")):
            found.worth_a_look[exercise] = why
    if re.search(r"^\s*[%!] ?(pip|conda|mamba|uv)\b", own, re.MULTILINE):
        found.notes.append("Nothing is installed in grading, so install commands had no effect.")
    if re.search(r"^\s*%(reset|%?timeit)", own, re.MULTILINE):
        found.notes.append("In grading, %reset clears nothing and %timeit runs its code once.")
    if re.search(r"\binput\(", own):
        found.notes.append('Nobody is at the keyboard in grading, so input() returned "1".')


def _was_mended(test: NotebookNode, mended_share: float | None) -> bool:
    """Whether its mark is for mended code. A mend that was only suggested does not count."""
    marks, error = marks_of(test), error_of(test)
    if error:
        return error.ename == "Mended" and bool(mended_share)
    return bool(marks and marks.is_mended)


def _smaller_samples(exercise: str, marks: Marks) -> list[str]:
    causes_of_cuts = {cause for criterion in marks.criteria for cause in criterion.cut_for}
    slow = f"{exercise} is slow, so it was judged on smaller samples."
    if "time" in causes_of_cuts:
        return [f"{slow} Their size depended on the speed of the machine."]
    return [slow] if causes_of_cuts else []


def _worth_a_look(test: NotebookNode, source: str) -> str:
    marks, error = marks_of(test), error_of(test)
    if not cells.points(test) or not (marks or error) or (error and error.ename == "Mended"):
        return ""
    share = marks.earned / cells.points(test) if marks else 0
    return second_look.why(source, share, marks, error.ename if error else "")
