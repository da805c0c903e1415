"""Hand-in times from a table, for platforms whose downloads do not carry them."""

import re
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from zoneinfo import ZoneInfo

from dateutil import parser

from epicourse.errors import CourseError
from epicourse.teaching.course import Say
from epicourse.teaching.intake import dates, headings, people, tables
from epicourse.teaching.intake.students import MOODLE, Directory, Student
from epicourse.teaching.settings import in_utc

_HEADINGS = [headings.SUBMITTED, "submittedat", "submitted", "timestamp", "time"]
_DRAFT = r"\b(draft|entwurf|brouillon|borrador)"


@dataclass(frozen=True)
class Entry:
    """One row. Only Moodle's grading worksheet gives more than a person and a time."""

    where: str
    person: Student
    time: datetime | None
    number: str = ""  # the participant's, in this assignment
    extension: datetime | None = None
    is_draft: bool = False
    group: str = ""


def entries(
    path: Path, zone: ZoneInfo, say: Say = print, encoding: str | None = None
) -> list[Entry]:
    table = tables.read(path, {*people.HEADINGS, *_HEADINGS}, encoding=encoding, say=say)
    column = next((heading for heading in _HEADINGS if heading in table.headings), None)
    if column is None:
        raise CourseError(
            f"{path.name} has no column of times. Call it 'submitted'. {headings.ADVICE}"
        )
    is_worksheet = headings.is_worksheet(table.headings)

    def moment(line: int, text: str) -> datetime | None:
        return None if text in ("", "-") else parse(text, zone, f"{path.name}, row {line}")

    # With overrides, the worksheet gives everyone's deadline. The earliest is the class's own.
    due = {n: moment(n, row.get("duedate", "")) for n, row in table.rows.items() if is_worksheet}
    usual = min(filter(None, due.values()), default=None)
    found = []
    for line, (person, _) in people.people_in(table).items():
        row, where = table.rows[line], f"{path.name}, row {line}"
        time = moment(line, row.get(column, ""))
        if not is_worksheet:
            found.append(Entry(where, person, time))
            continue
        status = row.get("status", "")
        granted = dates.find(status)  # the only date in a status is an extension's
        if granted is None and re.search(r"\d{4}", status):
            raise CourseError(f"{where}: the date in {status!r} cannot be read. {headings.ADVICE}")
        later = [in_utc(granted.time, zone) if granted else None]
        if due[line] != usual:
            later.append(due[line])
        extension = max(filter(None, later), default=None)
        is_draft = bool(re.search(_DRAFT, status, re.IGNORECASE))
        number = person.accounts.get(MOODLE, "")
        found.append(Entry(where, person, time, number, extension, is_draft, row.get("group", "")))
    return found


def by_student(rows: list[Entry], known: Directory, say: Say = print) -> dict[str, Entry]:
    """Each student's row, or the last of them. Rows with a time and no student are named."""
    paired = known.pair([row.person for row in rows])
    for k, row in enumerate(rows):
        if k not in paired and row.time:
            say(f"{row.where} was passed over: it does not fit exactly one student.")
    return {paired[k].id: row for k, row in enumerate(rows) if k in paired and row.time}


def read(path: Path, known: Directory, zone: ZoneInfo, say: Say = print) -> dict[str, datetime]:
    """Times by student id. Moodle's grading worksheet is such a table."""
    found = by_student(entries(path, zone, say), known, say)
    return {student: row.time for student, row in found.items() if row.time}


def parse(text: str, zone: ZoneInfo, where: str) -> datetime:
    """A date and time that can be read in only one way."""
    if (written := dates.find(text)) and not written.after.strip():
        return in_utc(written.time, zone)
    advice = "Write it as 2027-01-29 17:00, with an offset such as +01:00 if it is not local."
    named_zone = re.search(r"\b(?!UTC|GMT|AM|PM)[A-Z]{3,4}$", text)
    if not re.match(r"\d{4}[-/]|.*[A-Za-z]{3}.*\d{4}", text) or ":" not in text or named_zone:
        raise CourseError(f"{where}: {text!r} could mean more than one time. {advice}")
    try:
        return in_utc(parser.parse(text), zone)
    except (ValueError, OverflowError):
        raise CourseError(f"{where}: {text!r} is not a time. {advice}") from None
