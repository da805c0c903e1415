"""The roles that cells play in a lesson, read from their nbgrader metadata and tags."""

from collections.abc import Iterable
from typing import Any

from nbformat import NotebookNode

SETUP = "setup"  # run before any answer is graded
SOLUTION_ONLY = "solution-only"  # left out of the release
FOR_MARKER = "for-marker"  # a written answer refers to its output, so the marker is shown it
KEEP_FIGURE = "keep-figure"  # released with its figure, for readers with no kernel
OPTIONAL = "optional"  # "Going further": no points, and never run in grading
ADDED = "added-by-student"
PASSED = "passed-in-hand-in"  # a test whose saved output says so. No mark depends on it.
LEFT_OUT = "not-in-hand-in"  # the student did without it, so it is shown but not run

CODE_STUB = '# YOUR CODE HERE\nraise NotImplementedError("not answered yet")'
TEXT_STUB = "YOUR ANSWER HERE"


def _nbgrader(cell: NotebookNode) -> dict[str, Any]:
    found = cell["metadata"].get("nbgrader")  # several times as fast as `cell.metadata`
    return found if isinstance(found, dict) else {}


def name(cell: NotebookNode) -> str:
    """The cell's nbgrader id, or "" if it has none."""
    return str(_nbgrader(cell).get("grade_id", ""))


def points(cell: NotebookNode) -> float:
    return float(_nbgrader(cell).get("points", 0)) if _nbgrader(cell).get("grade") else 0.0


def is_answer(cell: NotebookNode) -> bool:
    """Whether the student fills this cell in, with code or with words."""
    return bool(_nbgrader(cell).get("solution"))


def is_filled_in(cell: NotebookNode) -> bool:
    """Whether this is an answer, or an optional exercise, of a master or a release."""
    blank = "### BEGIN SOLUTION" in cell.source or "# YOUR CODE HERE" in cell.source
    return is_answer(cell) or (has_tag(cell, OPTIONAL) and blank)


def is_written(cell: NotebookNode) -> bool:
    """Whether this is an answer that a person marks."""
    return is_answer(cell) and bool(_nbgrader(cell).get("grade"))


def is_students(cell: NotebookNode) -> bool:
    """Whether this is an answer, or a cell that the student added."""
    return is_answer(cell) or has_tag(cell, ADDED)


def is_test(cell: NotebookNode) -> bool:
    found = _nbgrader(cell)
    return bool(found.get("grade")) and not found.get("solution")


def exercise_of(test_name: str) -> str:
    """The exercise that `test_<name>` or `test_<name>__<part>` belongs to."""
    return test_name.removeprefix("test_").partition("__")[0]


def tests_of(exercise: str, among: Iterable[NotebookNode]) -> list[NotebookNode]:
    return [cell for cell in among if is_test(cell) and exercise_of(name(cell)) == exercise]


def has_tag(cell: NotebookNode, tag: str) -> bool:
    return tag in cell["metadata"].get("tags", ())


def add_tag(cell: NotebookNode, tag: str) -> None:
    if not has_tag(cell, tag):
        cell.metadata["tags"] = [*cell.metadata.get("tags", ()), tag]
