"""nbgrader's gradebook: opening it, and keeping its cells in step with the masters."""

import json
import os
import sqlite3
import sysconfig
from contextlib import closing
from pathlib import Path
from typing import Any

from nbformat import NotebookNode
from nbgrader import api, dbutil, utils
from sqlalchemy.exc import DatabaseError

from epicourse.errors import CourseError
from epicourse.handin.notebook import cells
from epicourse.teaching.course import COURSE_ID, Course, Lesson


def put_scripts_on_path() -> None:
    """nbgrader runs `alembic` by name, which fails in an environment that is not activated."""
    scripts = sysconfig.get_path("scripts")
    path = os.environ.get("PATH", "")
    if scripts not in path.split(os.pathsep):
        os.environ["PATH"] = os.pathsep.join([scripts, path])


def connect(course: Course) -> api.Gradebook:
    """Open the gradebook, for use in a `with` statement. It is made if it is missing."""
    path = course.state / "gradebook.db"
    if not path.exists():
        draft = path.with_name(".draft-gradebook.db")
        draft.unlink(missing_ok=True)
        _stamp(draft)
        api.Gradebook(f"sqlite:///{draft}", COURSE_ID).close()
        os.replace(draft, path)
    try:
        return api.Gradebook(f"sqlite:///{path}", COURSE_ID)
    except DatabaseError as error:
        raise CourseError(f"{path} cannot be opened: {error.orig}.") from None


def _stamp(path: Path) -> None:
    """Record the version of nbgrader's tables, which it would start a slow command to find."""
    from alembic.script import ScriptDirectory

    version = ScriptDirectory(dbutil.ALEMBIC_DIR).get_current_head()
    with closing(sqlite3.connect(path)) as db, db:
        db.execute("CREATE TABLE alembic_version (version_num VARCHAR(32) NOT NULL)")
        db.execute("INSERT INTO alembic_version VALUES (?)", [version])


def find_notebook(book: api.Gradebook, lesson: Lesson) -> api.Notebook | None:
    try:
        return book.find_notebook(lesson.notebook, lesson.assignment)
    except api.MissingEntry:
        return None


def cell_names(book: api.Gradebook) -> dict[str, str]:
    """By `cell_id`. To ask a grade or a comment for its name costs a query each time."""
    return dict(book.db.query(api.BaseCell.id, api.BaseCell.name).all())


def is_current(stored: api.Notebook, template: NotebookNode) -> bool:
    """Whether the gradebook holds these very tests, with these points."""
    checksums = {cells.name(c): utils.compute_checksum(c) for c in template.cells if cells.name(c)}
    return all(checksums.get(c.name) == c.checksum for c in stored.source_cells) and {
        c.name: c.max_score for c in stored.grade_cells
    } == {cells.name(c): cells.points(c) for c in template.cells if utils.is_grade(c)}


def register(
    book: api.Gradebook, lesson: Lesson, template: NotebookNode, *, drop_marks: bool = False
) -> None:
    """Store a lesson's cells. Unlike nbgrader's own step, this works after students hand in.

    Marks and comments stay with their cells. Removing a cell that a person has marked or
    commented on is refused, unless `drop_marks` is set or another test has taken over its points.
    """
    book.update_or_create_assignment(lesson.assignment)
    stored = book.update_or_create_notebook(
        lesson.notebook, lesson.assignment, kernelspec=json.dumps(template.metadata.kernelspec)
    )
    named = {cells.name(c): c for c in template.cells if cells.name(c)}
    graded = {name: c for name, c in named.items() if utils.is_grade(c)}
    answers = {name: c for name, c in named.items() if cells.is_answer(c)}

    merged = _merge_parts(stored, graded)
    for old in [c for c in stored.grade_cells if c.name not in graded]:
        by_hand = [g for g in old.grades if g.manual_score is not None or g.extra_credit]
        _remove(book, old, old.grades, [] if old.name in merged else by_hand, drop_marks)
    for old in [c for c in stored.solution_cells if c.name not in answers]:
        _remove(book, old, old.comments, [c for c in old.comments if c.manual_comment], drop_marks)
    for old in list(stored.source_cells):
        book.db.delete(old)
    book.db.flush()
    book.db.expire_all()

    grade_cells = {c.name: c for c in stored.grade_cells}
    for name, cell in graded.items():
        row = grade_cells.get(name) or api.GradeCell(name=name, notebook=stored)
        row.max_score, row.cell_type = cells.points(cell), cell.cell_type
        book.db.add(row)
        if name not in grade_cells:
            book.db.add_all(api.Grade(cell=row, notebook=s) for s in stored.submissions)
    for name in sorted(answers.keys() - {c.name for c in stored.solution_cells}):
        row = api.SolutionCell(name=name, notebook=stored)
        book.db.add(row)
        book.db.add_all(api.Comment(cell=row, notebook=s) for s in stored.submissions)
    for name, cell in named.items():
        book.db.add(
            api.SourceCell(
                name=name,
                notebook=stored,
                cell_type=cell.cell_type,
                locked=utils.is_locked(cell),
                source=cell.source,
                checksum=utils.compute_checksum(cell),
            )
        )
    book.db.commit()


def _merge_parts(stored: api.Notebook, graded: dict[str, NotebookNode]) -> set[str]:
    """Where `test_x` has taken over the points of each `test_x__part`, give it their marks too.

    If a person marked any of them, their total becomes the manual mark. Returns the parts' names.
    """
    merged = set()
    for whole in (cell for cell in stored.grade_cells if cell.name in graded):
        parts = [c for c in stored.grade_cells if c.name.startswith(f"{whole.name}__")]
        parts = [part for part in parts if part.name not in graded]
        points = whole.max_score + sum(part.max_score for part in parts)
        if not parts or points != cells.points(graded[whole.name]):
            continue
        merged |= {part.name for part in parts}
        by_notebook = [{grade.notebook_id: grade for grade in part.grades} for part in parts]
        for grade in whole.grades:
            group = [grade, *(grades[grade.notebook_id] for grades in by_notebook)]
            given = [g.auto_score or 0 if g.manual_score is None else g.manual_score for g in group]
            if any(g.manual_score is not None for g in group):
                grade.manual_score = sum(given)
            if grade.auto_score is not None:
                grade.auto_score = sum(g.auto_score or 0 for g in group)
            grade.extra_credit = sum(g.extra_credit or 0 for g in group) or None
            grade.needs_manual_grade = any(g.needs_manual_grade for g in group)
    return merged


def _remove(
    book: api.Gradebook, cell: Any, rows: list[Any], by_hand: list[Any], drop_marks: bool
) -> None:
    if by_hand and not drop_marks:
        message = (
            f"{cell.name} is gone from the master, but {len(by_hand)} hand-in(s) have a manual "
            "mark or comment on it. Put it back, or build with --drop-marks to discard them."
        )
        book.db.rollback()
        raise CourseError(message)
    for row in [*rows, cell]:
        book.db.delete(row)
