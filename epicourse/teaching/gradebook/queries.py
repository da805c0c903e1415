"""Reading a lesson's marks in a few queries, whatever the size of the class.

nbgrader's own objects work out totals for each row that is loaded, and fetch a hand-in's grades
one hand-in at a time.
"""

from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

from nbgrader import api
from sqlalchemy import column, table
from sqlalchemy.orm import load_only

from epicourse.teaching.course import Lesson
from epicourse.teaching.gradebook import provenance
from epicourse.teaching.gradebook.lessons import cell_names
from epicourse.teaching.gradebook.provenance import Provenance

_Submission, _Notebook = api.SubmittedAssignment, api.SubmittedNotebook
_PROVENANCE = table(provenance.TABLE, column("notebook_id"), column("record"))
_FEW = 500  # students, whom a query can name


@dataclass(frozen=True)
class Grade:
    """One cell's row, as formgrader shows it."""

    auto_score: float | None
    manual_score: float | None
    extra_credit: float | None
    needs_manual_grade: bool


@dataclass
class Work:
    """All that the gradebook holds on one hand-in."""

    submission: api.SubmittedAssignment
    is_flagged: bool = False
    grades: dict[str, Grade] = field(default_factory=dict)  # by cell
    comments: dict[str, str] = field(default_factory=dict)  # by cell
    provenance: Provenance = field(default_factory=Provenance)


def submissions(
    book: api.Gradebook, lesson: Lesson, students: Collection[str] | None = None
) -> list[api.SubmittedAssignment]:
    """With their times and full marks."""
    wanted = ["student_id", "assignment_id", "timestamp", "extension", "max_score"]
    query = book.db.query(_Submission)
    query = query.options(load_only(*(getattr(_Submission, name) for name in wanted)))
    found = _of_lesson(query, lesson, students)
    return [row for row in found if students is None or row.student_id in students]


def work_on(
    book: api.Gradebook, lesson: Lesson, students: Collection[str] | None = None
) -> dict[str, Work]:
    """By student."""
    found = {row.student_id: Work(row) for row in submissions(book, lesson, students)}
    names = cell_names(book)

    def rows(source: Any, *columns: Any) -> list[tuple[Any, ...]]:
        """Rows of a table that refers to hand-ins, each with its `Work` in front."""
        query = book.db.query(_Submission.student_id, *columns).select_from(_Submission)
        query = query.join(_Notebook, _Notebook.assignment_id == _Submission.id)
        if source is not None:
            query = query.join(source, source.c.notebook_id == _Notebook.id)
        chosen = _of_lesson(query, lesson, students)
        return [(found[student], *rest) for student, *rest in chosen if student in found]

    grades, comments = api.Grade.__table__, api.Comment.__table__
    scores = grades.c["auto_score", "manual_score", "extra_credit", "needs_manual_grade"]
    for work, is_flagged in rows(None, _Notebook.flagged):
        work.is_flagged = bool(is_flagged)
    for work, cell, *values in rows(grades, grades.c.cell_id, *scores):
        work.grades[names[cell]] = Grade(*values)
    for work, cell, comment in rows(comments, comments.c.cell_id, comments.c.manual_comment):
        work.comments[names[cell]] = comment or ""
    if provenance.has_table(book):
        for work, record in rows(_PROVENANCE, _PROVENANCE.c.record):
            work.provenance = Provenance.from_json(record)
    return found


def rows_of(book: api.Gradebook, lesson: Lesson, kind: Any) -> dict[tuple[str, str], Any]:
    """Each `api.Grade` or each `api.Comment`, to be changed: by student and cell."""
    query = book.db.query(_Submission.student_id, api.BaseCell.name, kind).select_from(_Submission)
    query = query.join(_Notebook, _Notebook.assignment_id == _Submission.id)
    query = query.join(kind, kind.notebook_id == _Notebook.id)
    query = query.join(api.BaseCell, api.BaseCell.id == kind.cell_id)
    return {(student, cell): row for student, cell, row in _of_lesson(query, lesson, None)}


def _of_lesson(query: Any, lesson: Lesson, students: Collection[str] | None) -> list[Any]:
    query = query.join(api.Assignment, api.Assignment.id == _Submission.assignment_id)
    query = query.filter(api.Assignment.name == lesson.assignment)
    if students is not None and len(students) <= _FEW:
        query = query.filter(_Submission.student_id.in_(students))
    return query.all()
