"""The columns of marks in a platform's gradebook export, and which of them is a lesson's."""

import re
import unicodedata
from collections.abc import Collection

from epicourse.teaching.course import Lesson
from epicourse.teaching.intake.names import squeeze
from epicourse.teaching.intake.students import BLACKBOARD, BRIGHTSPACE, CANVAS, MOODLE
from epicourse.teaching.intake.tables import Table

_HEADINGS = {
    CANVAS: r"(?P<title>.+) \(\d+\)",
    BLACKBOARD: r"(?P<title>.+?)( \[[^\]\d]*(?P<points>[\d.,]+)[^\]]*\])? ?\| ?\d+",
    BRIGHTSPACE: r"(?P<title>.+) Points Grade( <.*?MaxPoints:(?P<points>[\d.,]+).*>)?",
    MOODLE: r"[^:]+: (?P<title>.+) \((Real|Punkte|Brut)\)",
}


def of(table: Table, platform: str) -> dict[str, float | None]:
    """Each column's heading, and its full marks if the table gives them."""
    below = dict(zip(table.titles, points_possible(table)))
    return {
        title: number(match.groupdict().get("points") or below.get(title, ""))
        for title in table.titles
        if platform in _HEADINGS and (match := re.fullmatch(_HEADINGS[platform], title, re.I))
    }


def points_possible(table: Table) -> list[str]:
    """Canvas's row of full marks, if the table has one."""
    return next((row for row in table.cells.values() if "pointspossible" in map(squeeze, row)), [])


def number(text: str) -> float | None:
    """A mark, with either decimal sign."""
    text = unicodedata.normalize("NFKC", text).strip(" '")
    text = re.sub(r"[.,](?=\d{3}[.,])", "", text).replace(",", ".")
    return float(text) if re.fullmatch(r"-?\d+(\.\d+)?([eE][+-]?\d\d?)?", text) else None


def is_blank(text: str) -> bool:
    """Moodle writes a dash for no mark, and may guard it with an apostrophe."""
    return text.strip(" '") in ("", "-")


def fitting(headings: Collection[str], platform: str, lesson: Lesson, wanted: str) -> list[str]:
    """The headings that hold the `wanted` text, or else are the lesson's name or "Lesson N"."""
    if wanted:
        exact = [h for h in headings if wanted in (h, _title(h, platform))]
        return exact or [h for h in headings if wanted.casefold() in h.casefold()]
    if not lesson.notebook:  # the module as a whole
        return [h for h in headings if squeeze(_title(h, platform)) == lesson.assignment]
    place = "0*" + re.escape(lesson.number.lstrip("0") or "0")
    named = rf"(lesson)?({place})?{squeeze(lesson.notebook)}"
    return [
        heading
        for heading in headings
        if re.fullmatch(named, squeeze(title := _title(heading, platform)))
        or re.fullmatch(rf"lesson ?{place}((:| [-–]) .*)?", title, re.I)
    ]


def _title(heading: str, platform: str) -> str:
    match = re.fullmatch(_HEADINGS[platform], heading, re.I)
    return match["title"] if match else heading
