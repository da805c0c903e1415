"""The line of a lesson's setup that says which edition of each student's data it uses.

The build writes the course's setting into it. Grading restores the lesson's own setup cell, so it
first reads the number back from the hand-in: work is marked on the data that it was set.
"""

import re
from collections.abc import Iterable

from nbformat import NotebookNode

from epicourse.handin.notebook import cells

NAME = "student_id"  # of the answer cell, and of the variable that it sets
_CALL = re.compile(r"^((?:\w+\.)*use_version\( *)(\d{1,18})(?= *\))", re.MULTILINE)
_ADDED = "\nfrom epicourse.data import use_version\nuse_version({})  # your lecturer sets this"


def applies_to(lesson: NotebookNode) -> bool:
    """Whether the lesson asks for a student's id."""
    return any(cells.name(cell) == NAME and cells.is_answer(cell) for cell in lesson.cells)


def read(sources: Iterable[str]) -> int | None:
    found = (_CALL.search(source) for source in sources)
    return next((int(match[2]) for match in found if match), None)


def write(lesson: NotebookNode, version: int) -> None:
    """Put the number in the lesson's call of `use_version`, adding one if the author has none."""
    setup = [c for c in lesson.cells if cells.has_tag(c, cells.SETUP) and c.cell_type == "code"]
    for cell in setup:
        cell.source = _CALL.sub(rf"\g<1>{version}", cell.source)
    if setup and read(cell.source for cell in setup) is None:
        setup[0].source += _ADDED.format(version)


def carry_over(code: list[str], release: NotebookNode, repaired: NotebookNode) -> None:
    """Give a repaired notebook the version that the hand-in's `code` ran with."""
    if not applies_to(release):
        return
    version = read(code)
    if version is None and any("epicourse" in source for source in code):
        version = 1  # the line was deleted, and the student has worked without it
    if version is None:  # the whole setup is gone, so there is only the present release to go by
        version = read(cell.source for cell in release.cells)
    write(repaired, 1 if version is None else version)
