"""Synthetic hand-ins, for the demonstration, the benchmarks and the tests."""

import ast
import re
from collections.abc import Mapping

from nbformat import NotebookNode

from epicourse.handin.notebook import cells
from epicourse.teaching.audit import bank
from epicourse.teaching.building import lint, versions
from epicourse.teaching.course import Lesson
from epicourse.teaching.results.alike import code


def model_answers(lesson: Lesson) -> dict[str, str]:
    """The model answers as a student would write them: no markers and no mark scheme."""
    return {
        name: lint.without_markers(source).partition("**Mark scheme")[0].strip()
        for name, source in lesson.model_answers().items()
    }


def bank_answer(lesson: Lesson, exercise: str, label: str) -> str:
    return {a.label: a.source for a in bank.read(lesson, exercise).answers}[label]


def as_typed(answer: bank.Answer, exercise: str) -> str:
    """Without the imports and helpers of its file in the bank that this answer does not use."""
    tree = code.what_is_used(answer.source, exercise)
    used = {node.id for node in ast.walk(tree) if isinstance(node, ast.Name)}
    for statement in tree.body:
        if isinstance(statement, ast.Import | ast.ImportFrom):
            statement.names = [
                alias
                for alias in statement.names
                if (alias.asname or alias.name).partition(".")[0] in used
            ]
    return ast.unparse(tree)


def like_a_students(answers: list[bank.Answer], exercise: str) -> str | None:
    """The first that needs no helper. The bank's helpers have switches for many mistakes."""
    typed = (as_typed(answer, exercise) for answer in answers)
    return next(
        (text for text in typed if not re.search(rf"(?m)^def (?!{exercise}\()", text)), None
    )


def signed(answers: Mapping[str, str], student: str) -> dict[str, str]:
    """With the student's id, if the lesson asks for it to make their data."""
    if "student_id" not in answers:
        return dict(answers)
    return {**answers, "student_id": f'student_id = "{student}"'}


def answered(lesson: Lesson, answers: Mapping[str, str]) -> NotebookNode:
    """The released notebook with these answers typed in."""
    notebook = versions.for_students(lesson)
    for cell in filter(cells.is_answer, notebook.cells):
        cell.source = answers.get(cells.name(cell), cell.source)
    return notebook
