"""Dates with the month spelled out, as Moodle and Brightspace write them for people to read."""

import functools
import re
from dataclasses import dataclass
from datetime import datetime

from epicourse.teaching.intake.names import squeeze

_LANGUAGES = ["en", "de", "de_AT", "fr", "es"]
_MONTH = r"[^\W\d_]{3,}"
_WRITTEN = re.compile(
    rf"\b((?P<day>\d\d?)\.? (de )?(?P<month>{_MONTH})\.?|(?P<month2>{_MONTH})\.? (?P<day2>\d\d?))"
    r",? (de )?(?P<year>\d{4}),? (at |à |um )?(?P<hour>\d\d?)[:_h ]?(?P<minute>\d\d)(?!\d)"
    r"(\s?(?P<half>[ap])\.?\s?m\b\.?)?",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Written:
    before: str
    time: datetime  # local
    after: str


def find(text: str) -> Written | None:
    """The first date and time in the text, such as "29. Januar 2027, 16:59"."""
    match = _WRITTEN.search(text)
    month = match and _months().get(squeeze(match["month"] or match["month2"]))
    if match is None or not month:
        return None
    hour = int(match["hour"])
    if match["half"]:
        hour = hour % 12 + (12 if match["half"].lower() == "p" else 0)
    day = int(match["day"] or match["day2"])
    try:
        time = datetime(int(match["year"]), month, day, hour, int(match["minute"]))
    except ValueError:
        return None
    return Written(text[: match.start()], time, text[match.end() :])


@functools.cache
def _months() -> dict[str, int]:
    from babel.dates import get_month_names

    return {
        squeeze(name): number
        for language in _LANGUAGES
        for names in (
            get_month_names("wide", locale=language),
            get_month_names("abbreviated", locale=language),
        )
        for number, name in names.items()
    }
