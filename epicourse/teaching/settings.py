"""`course/settings.toml`: deadlines, the late penalty, limits, and how lessons make a module."""

import functools
import tomllib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, time
from typing import Any, TypeVar
from zoneinfo import ZoneInfo

from epicourse.errors import CourseError
from epicourse.handin.running.execute import Limits
from epicourse.teaching.course import Course, Lesson

_DEFAULTS: dict[str, Any] = {
    "timezone": "UTC",
    "late_percent_per_day": 0,
    "sandbox": "auto",
    "cell_seconds": Limits.cell_seconds,
    "memory_mb": Limits.memory_mb,
    "mended_share": Limits.mended_share,
    "data_version": 1,
    "held_back": [],
    "due": {},
    "extensions": {},
    "weights": {},
    "excused": {},
}
# The calendar's ends, less room for any time zone. A deadline of 9999-12-31 means "never".
_EARLIEST, _LATEST = datetime(1, 1, 3, tzinfo=UTC), datetime(9999, 12, 29, tzinfo=UTC)
_Value = TypeVar("_Value")


@dataclass(frozen=True)
class Settings:
    """Each lesson goes by its full name here, however the file spells it."""

    zone: ZoneInfo
    late_percent_per_day: float
    sandbox: str
    limits: Limits
    due: dict[str, datetime]
    extensions: dict[str, dict[str, datetime]]  # by assignment, then by student
    data_version: int = _DEFAULTS["data_version"]
    held_back: list[str] = field(default_factory=list)
    weights: dict[str, float] = field(default_factory=dict)  # only those that the file gives
    excused: dict[str, list[str]] = field(default_factory=dict)  # by assignment: students


def load(course: Course) -> Settings:
    path = course.state / "settings.toml"
    try:
        text = path.read_text(encoding="utf-8-sig") if path.exists() else ""
        return _read(course, text, tuple(course.lessons()))
    except UnicodeDecodeError:
        raise CourseError(f"{path} is not in UTF-8. Save it again with that encoding.") from None
    except (ValueError, CourseError) as error:
        raise CourseError(f"{path}: {error}") from None


def in_utc(moment: datetime, zone: ZoneInfo) -> datetime:
    """A time in UTC. One with no zone of its own is read in `zone`."""
    moment = moment.replace(tzinfo=moment.tzinfo or zone)
    return min(max(moment, _EARLIEST), _LATEST).astimezone(UTC)


@functools.lru_cache(maxsize=1)
def _read(course: Course, text: str, lessons: tuple[Lesson, ...]) -> Settings:
    """Remembered while the text and the lessons stay, since each student's page asks for it."""
    given = tomllib.loads(text)
    if unknown := given.keys() - _DEFAULTS.keys():
        raise ValueError(
            f"no setting is named {min(unknown)!r}. There are: {', '.join(_DEFAULTS)}."
        )
    values = _DEFAULTS | given
    try:
        zone = ZoneInfo(str(values["timezone"]))
    except (KeyError, ValueError, OSError):
        raise ValueError(
            f"{values['timezone']!r} is not a time zone. Use a name such as 'Europe/London'."
        ) from None
    if values["sandbox"] not in ("auto", "required", "off"):
        raise ValueError('sandbox must be "auto", "required" or "off".')
    if type(values["data_version"]) is not int or values["data_version"] < 0:
        raise ValueError("data_version must be a whole number, such as 1.")
    held_back = _names(values["held_back"], "held_back", '["06"]')
    return Settings(
        zone,
        _number(values["late_percent_per_day"], "late_percent_per_day", 0, 100),
        values["sandbox"],
        Limits(
            _number(values["cell_seconds"], "cell_seconds", 1, 3600),
            int(_number(values["memory_mb"], "memory_mb", 512, 2**20)),
            _number(values["mended_share"], "mended_share", 0, 1),
        ),
        due=_one_each(course, values, "due", lambda value: _deadline(value, zone)),
        extensions=_extensions(course, values, zone),
        data_version=values["data_version"],
        held_back=sorted({course.lesson(name).assignment for name in held_back}),
        weights=_one_each(course, values, "weights", lambda w: _number(w, "a weight", 0, 10**6)),
        excused=_excused(course, values),
    )


def _by_lesson(course: Course, values: dict[str, Any], table: str) -> Iterator[tuple[str, Any]]:
    """A table's rows. A lesson comes twice if it is there both as "01" and by its full name."""
    if not isinstance(values[table], dict):
        raise ValueError(f"{table} must be a table, headed [{table}], not {values[table]}.")
    for name, value in values[table].items():
        if name in _DEFAULTS:
            raise ValueError(f"{name} is under [{table}]. Move it above the first [heading].")
        yield course.lesson(name).assignment, value


def _one_each(
    course: Course, values: dict[str, Any], table: str, read: Callable[[Any], _Value]
) -> dict[str, _Value]:
    found: dict[str, _Value] = {}
    for lesson, written in _by_lesson(course, values, table):
        value = read(written)
        if found.setdefault(lesson, value) != value:
            raise ValueError(f"[{table}] has {lesson} twice, with different values. Keep one.")
    return found


def _extensions(
    course: Course, values: dict[str, Any], zone: ZoneInfo
) -> dict[str, dict[str, datetime]]:
    found: dict[str, dict[str, datetime]] = {}
    for lesson, students in _by_lesson(course, values, "extensions"):
        if not isinstance(students, dict):
            raise ValueError(f"{lesson} must be a table of deadlines, not {students}.")
        for student, written in students.items():
            deadline = _deadline(written, zone)
            if found.setdefault(lesson, {}).setdefault(student, deadline) != deadline:
                raise ValueError(
                    f"[extensions] gives {student} two different deadlines for {lesson}. Keep one."
                )
    return found


def _excused(course: Course, values: dict[str, Any]) -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    for lesson, written in _by_lesson(course, values, "excused"):
        students = _names(written, f"{lesson} under [excused]", '["S001", "00123"]')
        found[lesson] = sorted({*found.get(lesson, []), *students})
    return found


def _number(value: Any, name: str, low: float, high: float) -> float:
    if type(value) not in (int, float) or not low <= value <= high:
        raise ValueError(f"{name} must be a number from {low} to {high}.")
    return value


def _names(value: Any, name: str, example: str) -> list[str]:
    if not isinstance(value, list) or not all(isinstance(item, str) for item in value):
        raise ValueError(f"{name} must be a list, with each name in quotes, such as {example}.")
    return value


def _deadline(value: Any, zone: ZoneInfo) -> datetime:
    if isinstance(value, str):
        value = (date if len(value) <= 10 else datetime).fromisoformat(value)
    if not isinstance(value, date):
        raise ValueError(f"{value!r} is not a deadline. Write it as 2027-01-29 17:00:00.")
    if not isinstance(value, datetime):
        value = datetime.combine(value, time(23, 59, 59))  # a bare date means the end of that day
    return in_utc(value, zone)
