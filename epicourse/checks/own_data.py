"""For a lesson whose data differ by student: the check on their id, and the marker's notes."""

import contextlib
import json
import sys
from collections.abc import Mapping
from typing import Any, TextIO

from epicourse.checks.failure import NotAnswered, fail
from epicourse.data import personal

#: The nbgrader id of the answer cell, and the variable that it sets.
NAME = "student_id"
#: Begins each line that a test prints for the grader, which takes the line out again.
_PREFIX = "[own data] "
#: By written answer: what `for_marker` was last given.
notes: dict[str, str] = {}
_grader: TextIO | None = None


def check_id(student_id: Any) -> None:
    """Check that data can be made from this id."""
    if student_id is Ellipsis:
        raise NotAnswered(f"{NAME} is not answered yet.")
    try:
        personal.plain_id(student_id)
    except ValueError as error:
        fail(str(error))


def for_marker(answer: str, markdown: str) -> None:
    """Show the marker this beside a written answer. Call it in a test's hidden region."""
    notes[answer] = markdown
    _tell({"for": answer, "notes": markdown})


def is_grading() -> bool:
    return _grader is not None


def report(namespace: Mapping[str, Any]) -> None:
    """Say whose data a test is about to use. The grader puts this call above every test."""
    global _grader
    _grader = sys.stdout  # as it is before the test silences it
    with contextlib.suppress(ValueError):  # with no id, there are no data
        used = personal.plain_id(namespace.get(NAME))
        _tell({"id": used[:100], "version": personal.version_in_use()})


def _tell(message: dict[str, Any]) -> None:
    if _grader is not None:
        print(_PREFIX + json.dumps(message), file=_grader)
