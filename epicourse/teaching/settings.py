"""`course/settings.toml`: the time zone, deadlines, the late penalty and limits."""

import tomllib
from dataclasses import dataclass
from datetime import UTC, date, datetime, time
from typing import Any
from zoneinfo import ZoneInfo

from epicourse.errors import CourseError
from epicourse.handin.running.execute import Limits
from epicourse.teaching.course import Course

_DEFAULTS: dict[str, Any] = {
    "timezone": "UTC",
    "late_percent_per_day": 0,
    "sandbox": "auto",
    "cell_seconds": Limits.cell_seconds,
    "memory_mb": Limits.memory_mb,
    "due": {},
    "extensions": {},
}


@dataclass(frozen=True)
class Settings:
    zone: ZoneInfo
    late_percent_per_day: float
    sandbox: str
    limits: Limits
    due: dict[str, datetime]
    extensions: dict[str, dict[str, datetime]]  # by assignment, then by student


def load(course: Course) -> Settings:
    path = course.state / "settings.toml"
    try:
        given = tomllib.loads(path.read_text(encoding="utf-8-sig")) if path.exists() else {}
        return _settings(course, given)
    except UnicodeDecodeError:
        raise CourseError(f"{path} is not in UTF-8. Save it again with that encoding.") from None
    except (ValueError, CourseError) as error:
        raise CourseError(f"{path}: {error}") from None


def in_utc(moment: datetime, zone: ZoneInfo) -> datetime:
    """A time in UTC. One with no zone of its own is read in `zone`."""
    return moment.replace(tzinfo=moment.tzinfo or zone).astimezone(UTC)


def _settings(course: Course, given: dict[str, Any]) -> Settings:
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
    for key, low, high in [
        ("late_percent_per_day", 0, 100),
        ("cell_seconds", 1, 3600),
        ("memory_mb", 512, 2**20),
    ]:
        if type(values[key]) not in (int, float) or not low <= values[key] <= high:
            raise ValueError(f"{key} must be a number from {low} to {high}.")
    return Settings(
        zone,
        values["late_percent_per_day"],
        values["sandbox"],
        Limits(values["cell_seconds"], int(values["memory_mb"])),
        due={
            course.lesson(name).assignment: _deadline(value, zone)
            for name, value in _table(values["due"], "due").items()
        },
        extensions={
            course.lesson(name).assignment: {
                student: _deadline(value, zone) for student, value in _table(table, name).items()
            }
            for name, table in _table(values["extensions"], "extensions").items()
        },
    )


def _table(value: Any, name: str) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise ValueError(f"{name} must be a table of deadlines, not {value}.")
    return value


def _deadline(value: Any, zone: ZoneInfo) -> datetime:
    if isinstance(value, str):
        value = (date if len(value) <= 10 else datetime).fromisoformat(value)
    if not isinstance(value, date):
        raise ValueError(f"{value!r} is not a deadline. Write it as 2027-01-29 17:00:00.")
    if not isinstance(value, datetime):
        value = datetime.combine(value, time(23, 59, 59))  # a bare date means the end of that day
    return in_utc(value, zone)
