"""`epicourse roster`: the class list into the gradebook."""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from epicourse.errors import CourseError
from epicourse.teaching import gradebook
from epicourse.teaching.course import Course, Say
from epicourse.teaching.intake import headings, names, records, tables
from epicourse.teaching.intake.names import split_name as split_name
from epicourse.teaching.intake.people import HEADINGS as HEADINGS
from epicourse.teaching.intake.people import people_in
from epicourse.teaching.intake.people import rows_of as rows_of
from epicourse.teaching.intake.people import student_in as student_in
from epicourse.teaching.intake.students import CANVAS, Directory, Student, is_valid_id


def read(path: Path, *, encoding: str | None = None, say: Say = print) -> list[Student]:
    """Every student in the file. Odd rows are named, and a fault in the whole list is an error."""
    return students_in(tables.read(path, HEADINGS, encoding=encoding, say=say), path.name, say)


def students_in(table: tables.Table, file: str, say: Say = print) -> list[Student]:
    students: dict[str, tuple[int, Student]] = {}
    odd = []
    for line, (student, remark) in people_in(table).items():
        where = f"{file}, row {line}"
        if re.fullmatch(r"\d[.,]\d+E\+\d+", student.id, re.IGNORECASE):
            raise CourseError(f"{where}: a spreadsheet has rounded the id to {student.id}.")
        if remark:
            odd.append(f"{where} {remark}")
        if is_valid_id(student.id):
            earlier, same = students.setdefault(student.id.casefold(), (line, student))
            if same != student:
                raise CourseError(f"{where}: the id {student.id!r} is also on row {earlier}.")
    if not students and not odd:
        raise CourseError(f"{file} has headings but no students.")
    if not students and headings.is_worksheet(table.headings):
        raise CourseError(
            f"{file} is a grading worksheet with no ids or addresses. "
            f"Give it to `epicourse collect` with --times. {headings.ADVICE}"
        )
    if not students:
        raise CourseError(
            f"{odd[0]} A list needs a column such as id, username or email. {headings.ADVICE}"
        )
    for remark in odd:
        say(remark)
    return [student for _, student in students.values()]


def add(
    course: Course,
    students: list[Student],
    *,
    columns: Mapping[str, dict[str, float | None]] | None = None,
    say: Say = print,
) -> int:
    """Add or update students, and count the new ones. Nobody is removed, and no id changes.

    `columns` are those of the platform's gradebook, by platform, kept for exports.
    """
    with course.lock(), gradebook.connect(course) as book:
        kept = records.load(course)
        known = Directory(kept.everyone(book))
        given = {student.id.casefold() for student in students}
        others = Directory(s for s in known.students if s.id.casefold() not in given)
        renamed, new = others.pair(students), 0
        for k, student in enumerate(students):
            before = _with_id(student, known)
            if before and _is_someone_else(before, student):
                say(f"{student.label} was left out: that id is already {before.name}'s.")
                continue
            if before is None and (likely := renamed.get(k)):
                if likely.is_listed and others.same(student) and likely.could_be(student.name):
                    before = likely
                else:
                    say(_perhaps_twice(student, likely))
            new += before is None
            student = _merged(before, student) if before else student
            kept.remember(student)
            student.store(book)
        kept.columns |= {platform: found for platform, found in (columns or {}).items() if found}
        kept.save(course)
    return new


def split_by_case(course: Course) -> list[str]:
    """A warning for each folder in `submitted/` that differs from a student's id in case alone."""
    with gradebook.connect(course) as book:
        everyone = records.load(course).everyone(book)
    folders = {path.name for path in (course.state / "submitted").glob("[!.]*/")}
    # Grading adds a folder's name to the gradebook, where it stays after the folder is renamed.
    ids = {s.id for s in everyone if s.is_listed} or {s.id for s in everyone}
    spellings: dict[str, list[str]] = {}
    for name in sorted(ids | folders):
        spellings.setdefault(name.casefold(), []).append(name)
    return [
        f"{' and '.join(found)} count as different students. If they are one, give the folder "
        "in course/submitted/ the spelling that the roster has, and grade again."
        for found in spellings.values()
        if len(found) > 1
    ]


def _with_id(student: Student, known: Directory) -> Student | None:
    found = known.find(id=student.id)
    return next((s for s in found if s.id == student.id), found[0] if found else None)


def _is_someone_else(before: Student, student: Student) -> bool:
    """An id that is only Canvas's number may be another student's own."""
    numbered = [s.accounts.get(CANVAS) == s.id for s in (before, student)]
    both_named = bool(before.name and student.name)
    return numbered[0] != numbered[1] and both_named and not names.agree(before.name, student.name)


def _perhaps_twice(student: Student, other: Student) -> str:
    if other.is_listed:
        return f"{student.label} is new, but has the name of {other.label}. Check the list's ids."
    return (
        f"{student.label} may be {other.id}, whom a download added. "
        "Collect that download again to move their work and marks."
    )


def _merged(before: Student, student: Student) -> Student:
    accounts = {**student.accounts, **before.accounts}
    accounts |= {key: value for key, value in student.accounts.items() if value}
    return replace(student, id=before.id, accounts=accounts, lists=before.lists | student.lists)
