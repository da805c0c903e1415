"""Synthetic hand-ins, for the demonstration, the benchmarks and the tests."""

from collections.abc import Mapping

from nbformat import NotebookNode

from epicourse.handin.notebook import cells
from epicourse.teaching.audit import bank
from epicourse.teaching.building import lint, versions
from epicourse.teaching.course import Lesson


def model_answers(lesson: Lesson) -> dict[str, str]:
    """The model answers as a student would write them: no markers and no mark scheme."""
    return {
        name: lint.without_markers(source).partition("**Mark scheme")[0].strip()
        for name, source in lesson.model_answers().items()
    }


def bank_answer(lesson: Lesson, exercise: str, label: str) -> str:
    return {a.label: a.source for a in bank.read(lesson, exercise).answers}[label]


def answered(lesson: Lesson, answers: Mapping[str, str]) -> NotebookNode:
    """The released notebook with these answers typed in."""
    notebook = versions.for_students(lesson)
    for cell in filter(cells.is_answer, notebook.cells):
        cell.source = answers.get(cells.name(cell), cell.source)
    return notebook
