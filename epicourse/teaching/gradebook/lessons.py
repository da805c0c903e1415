"""Keeping the gradebook's cells in step with the masters."""

import json
from typing import Any

from nbformat import NotebookNode
from nbgrader import api, utils

from epicourse.errors import CourseError
from epicourse.handin.notebook import cells
from epicourse.teaching.course import Course, Lesson
from epicourse.teaching.gradebook import log, provenance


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
    has_the_tests = all(checksums.get(c.name) == c.checksum for c in stored.source_cells)
    return has_the_tests and has_points_of(stored, template)


def has_points_of(stored: api.Notebook, template: NotebookNode) -> bool:
    points = {cells.name(c): cells.points(c) for c in template.cells if utils.is_grade(c)}
    return {c.name: c.max_score for c in stored.grade_cells} == points


def manual_total(grades: list[api.Grade]) -> float | None:
    """An exercise's mark, if a person has given any part of it."""
    if all(grade.manual_score is None for grade in grades):
        return None
    return sum((g.auto_score or 0) if g.manual_score is None else g.manual_score for g in grades)


def register(
    book: api.Gradebook, lesson: Lesson, template: NotebookNode, *, drop_marks: bool = False
) -> list[str]:
    """Store a lesson's cells. Unlike nbgrader's own step, this works after students hand in.

    Marks and comments stay with their cells. Removing a cell that a person has marked or
    commented on is refused, unless `drop_marks` is set or another test has taken over its points.
    Where a cell's points have changed, its marks are rescaled; the sentences returned say so.
    """
    provenance.add_table(book)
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
    said, changes = [], []
    for name, cell in graded.items():
        row = grade_cells.get(name) or api.GradeCell(name=name, notebook=stored)
        if name in grade_cells and row.max_score != cells.points(cell) and row.grades:
            rescaled = _rescale(book, lesson, row, cells.points(cell))
            changes += rescaled
            said.append(
                f"{lesson.assignment}: {name} was out of {row.max_score:g} and is now out of "
                f"{cells.points(cell):g}. Its marks are rescaled, {len(rescaled)} of them manual."
            )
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
    book.db.flush()
    log.add(Course(lesson.root), changes)
    book.db.commit()
    return said


def _rescale(
    book: api.Gradebook, lesson: Lesson, cell: api.GradeCell, points: float
) -> list[log.Change]:
    """Keep each mark's share of the points. Returns the changes to manual marks."""
    changes = []
    for grade in cell.grades:
        if grade.auto_score is not None and cell.max_score:
            grade.auto_score = round(grade.auto_score * points / cell.max_score, 6)
        old = grade.manual_score
        if old is None:
            continue
        record = provenance.load(book, grade.notebook_id)
        given, out_of = record.as_given(cell.name, old, cell.max_score) or [old, cell.max_score]
        if not out_of:  # a mark out of 0 is no share of anything
            grade.needs_manual_grade = True
            continue
        grade.manual_score = round(given * points / out_of, 6)
        record.rescaled[cell.name] = [given, out_of]
        provenance.save(book, grade.notebook_id, record)
        student = grade.notebook.assignment.student_id
        why = f"out of {cell.max_score:g}, then {points:g}"
        marks = log.shown(old), log.shown(grade.manual_score)
        changes.append(log.Change(lesson.assignment, student, cell.name, "build", why, *marks))
    return changes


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
        whole.max_score = points  # so that the totals are not rescaled
        by_notebook = [{grade.notebook_id: grade for grade in part.grades} for part in parts]
        for grade in whole.grades:
            group = [grade, *(grades[grade.notebook_id] for grades in by_notebook)]
            grade.manual_score = manual_total(group)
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
