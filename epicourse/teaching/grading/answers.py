"""What counts as the answer for which a manual mark is given."""

from collections.abc import Sequence

import nbformat
from nbformat import NotebookNode

from epicourse.handin.notebook import cells
from epicourse.teaching.course import Course, Lesson
from epicourse.teaching.gradebook import provenance
from epicourse.teaching.grading.job import as_written


def graded_copy(course: Course, student: str, lesson: Lesson) -> list[NotebookNode]:
    """The cells that formgrader shows to a marker. None, if the file is lost or damaged."""
    path = course.folder("autograded", student, lesson) / f"{lesson.notebook}.ipynb"
    try:
        return nbformat.v4.reads(path.read_text(encoding="utf-8")).cells
    except (OSError, ValueError, AttributeError, TypeError):
        return []


def among(notebook: Sequence[NotebookNode]) -> dict[str, str]:
    """By exercise: what the student wrote."""
    return {cells.name(cell): as_written(cell) for cell in filter(cells.is_answer, notebook)}


def figure_cells(notebook: Sequence[NotebookNode]) -> dict[str, list[NotebookNode]]:
    """By written answer: the `for-marker` cells since the last one, or else the nearest above."""
    found: dict[str, list[NotebookNode]] = {}
    since: list[NotebookNode] = []
    nearest: list[NotebookNode] = []
    for cell in notebook:
        if cells.has_tag(cell, cells.FOR_MARKER):
            since, nearest = [*since, cell], [cell]
        elif cells.is_written(cell):
            found[cells.name(cell)], since = since or nearest, []
    return found


def digests(template: NotebookNode, answers: dict[str, str]) -> dict[str, str]:
    """By exercise. A written answer takes in the student's own code for its figure."""
    figures, found = figure_cells(template.cells), {}
    for name, answer in answers.items():
        drawing = [answers.get(cells.name(cell), "") for cell in figures.get(name, [])]
        found[name] = provenance.digest(answer + "".join(drawing))
    return found
