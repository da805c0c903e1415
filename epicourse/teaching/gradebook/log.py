"""`course/marks-log.csv`: who changed which mark or comment, and from what."""

import csv
import io
from dataclasses import astuple, dataclass, field, fields
from datetime import UTC, datetime
from pathlib import Path

from epicourse.errors import CourseError
from epicourse.teaching.course import Course, write_whole

#: A spreadsheet would run text that starts with one of these, so it gets an apostrophe in front.
_GUARDED = ("=", "+", "-", "@", "'", " ", "\t", "\r", "\n")


def _now() -> str:
    return f"{datetime.now(UTC):%Y-%m-%d %H:%M:%S} UTC"


@dataclass(frozen=True)
class Change:
    lesson: str
    student: str
    exercise: str
    by: str
    source: str  # the file that the mark came in, or why it was changed
    old_mark: str
    new_mark: str
    old_comment: str = ""
    new_comment: str = ""
    time: str = field(default_factory=_now)


_HEADINGS = [each.name for each in fields(Change)]


def path(course: Course) -> Path:
    return course.state / "marks-log.csv"


def shown(mark: float | None) -> str:
    return "" if mark is None else f"{round(mark, 2):g}"


def load(course: Course) -> list[Change]:
    """Oldest first."""
    try:
        with path(course).open(encoding="utf-8-sig", newline="") as file:
            rows = [row for row in csv.reader(file) if row]
        if rows[:1] not in ([], [_HEADINGS]):
            raise ValueError
        return [Change(*(cell.removeprefix("'") for cell in row)) for row in rows[1:]]
    except FileNotFoundError:
        return []
    except (ValueError, TypeError, csv.Error):
        raise CourseError(
            f"{path(course)} is damaged, or a spreadsheet has saved it in another form. "
            "Rename it, and a new log is begun."
        ) from None


def add(course: Course, changes: list[Change]) -> None:
    if changes:
        _save(course, load(course) + changes)


def forget(course: Course, student: str) -> None:
    if path(course).exists():
        _save(course, [change for change in load(course) if change.student != student])


def _save(course: Course, changes: list[Change]) -> None:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(_HEADINGS)
    for change in changes:
        writer.writerow(f"'{c}" if c.startswith(_GUARDED) else c for c in astuple(change))
    write_whole(path(course), "\ufeff" + text.getvalue())  # by which Excel knows UTF-8
