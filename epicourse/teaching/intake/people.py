"""Who each row of a table is: in a class list, a gradebook export or a table of times."""

import re
from dataclasses import replace

from epicourse.teaching.intake import columns, headings, names
from epicourse.teaching.intake.students import (
    BRIGHTSPACE,
    CANVAS,
    LOGIN,
    MOODLE,
    NUMBER,
    ROSTER,
    Student,
    is_valid_id,
)
from epicourse.teaching.intake.tables import Table

# Headings, squeezed, in order of preference.
_LOGINS = ["sisloginid", "username", "login", "loginid", "netid", "userid"]
_IDS = ["sisuserid", "studentid", "studentnumber", "studentno", "idnumber", "matriculationnumber"]
_IDS += ["orgdefinedid"]
_EMAILS = ["email", "emailaddress", "mail"]
_FIRST = ["firstname", "first", "givenname", "givennames", "forename", "forenames"]
_LAST = ["lastname", "last", "surname", "familyname"]
_FULL = ["name", "fullname", "student", "studentname"]
HEADINGS = {*_LOGINS, *_IDS, *_EMAILS, *_FIRST, *_LAST, *_FULL, "id", "identifier", "lmsuserid"}


def people_in(table: Table) -> dict[int, tuple[Student, str]]:
    """By line, each person and what is odd about their row. One with no usable id has none."""
    platform, found = platform_of(table), {}
    for line, row in rows_of(table).items():
        person, remark = student_in(row, platform), ""
        if person is None:
            continue
        name = person.name or "a row with no name"
        if _is_not_real(person, platform):
            person, remark = Student(""), f"is {name}, the platform's own test user: left out."
        elif person.id in ("Total", "Average") and not (person.name or person.email):
            person, remark = Student(""), "is a total, not a student: left out."
        elif not is_valid_id(person.id):
            fault = f"has the id {person.id!r}, which is no use as the name of a folder"
            fault = fault if person.id else "has no id"
            spares = [person.accounts.get(LOGIN, ""), person.email, person.accounts.get(CANVAS, "")]
            person = replace(person, id=next(filter(is_valid_id, spares), ""))
            outcome = f"goes by {person.id}" if person.id else "is left out"
            remark = f"{fault}, so {person.name or 'it'} {outcome}."
        found[line] = person, remark
    return found


def platform_of(table: Table) -> str:
    """The platform that exported the table, or ""."""
    if {"id", "section"} <= {*table.headings} and columns.points_possible(table):
        return CANVAS
    return headings.platform_of(table.headings)


def student_in(row: dict[str, str], platform: str | None = None) -> Student | None:
    """The student that a row describes, with an empty id if it has none; None for no student."""

    def first(*among: str) -> str:
        text = next((row[heading] for heading in among if row.get(heading)), "")
        return text.removeprefix("#") if platform == BRIGHTSPACE else text

    platform = headings.platform_of(row) if platform is None else platform
    like_canvas = platform == CANVAS or ("section" in row and "student" in row)
    name, given, family = first(*_FULL), first(*_FIRST), first(*_LAST)
    if names.squeeze(name or family) == "pointspossible":
        return None
    if like_canvas and not (name or family or first("id", *_IDS, *_LOGINS)):
        return None  # says how marks are posted
    if name and not (given or family):
        given, family = names.split_name(name)
    accounts = {LOGIN: first(*_LOGINS)} if first(*_LOGINS) else {}
    if any(heading in row for heading in _IDS):
        accounts[NUMBER] = first(*_IDS)  # a gap is worth knowing of
    if like_canvas:  # its "ID" is its own number for the student, which file names carry
        own, lms = first(*_IDS, *_LOGINS, "id"), first("id").removesuffix(".0")
        if lms and platform == CANVAS:
            accounts[CANVAS] = lms
    else:
        # One column gives every id, so that a gap in it is seen and not filled from another.
        column = next((h for h in [*_IDS, "id", *_LOGINS, *_EMAILS] if h in row), "")
        participant = re.sub(r"^\D+", "", first("identifier"))
        own, lms = first(column), first("lmsuserid", *_LOGINS) or participant
        if participant:
            accounts[MOODLE] = participant  # for we know not which assignment
    lists = frozenset(filter(None, [ROSTER, platform]))
    return Student(own, given, family, first(*_EMAILS), lms, accounts, lists)


def rows_of(table: Table) -> dict[int, dict[str, str]]:
    """The rows, without columns that are empty throughout, as platforms export them."""
    used = {h for h in table.headings if any(row.get(h) for row in table.rows.values())}
    used |= {"section", "sisuserid", "sisloginid"} & {*table.headings}
    return {line: {h: row.get(h, "") for h in used} for line, row in table.rows.items()}


def _is_not_real(person: Student, platform: str) -> bool:
    login = person.accounts.get(LOGIN, "")
    if platform == CANVAS and not person.accounts.get(NUMBER):
        return person.name == "Test Student" or bool(re.fullmatch("[0-9a-f]{40}", login))
    return login.endswith("_previewuser")
