"""A written answer's mark scheme, read from the master as items to tick.

    **Mark scheme.** 1: the fit is poor. 2: too many of these (1), and too few of those (1).

Each `N:` starts a point. Its first sentence says what a good answer says, and any more are notes
for the marker. A point whose `(1)`s add up to N is split there into several items.
"""

import math
import re
from dataclasses import dataclass, field

from epicourse.teaching.building import lint

_NUMBER = r"(\d+(?:\.\d+)?)"
_TITLE = re.compile(r"(\*\*|^#+ *)Mark(ing)? scheme[.:]?(\*\*)?[.:]?", re.IGNORECASE | re.MULTILINE)
_POINT = re.compile(rf"(?:^ *(?:[-*] +)?|(?<=[.!?)\"]) +){_NUMBER}: ", re.MULTILINE)
_SHARE = re.compile(rf"\s+\({_NUMBER}\)")
_SENTENCE_END = re.compile(r"(?<!e\.g)(?<!i\.e)[.!?](?=\s+[^a-z\s]|\s*$)|\n\s*\n|$")
_MATHS_OR_CODE = re.compile(r"\$\$.+?\$\$|\$[^$]+\$|`[^`]+`", re.DOTALL)


@dataclass(frozen=True)
class Item:
    points: float
    words: str
    joint: str = ""  # what joins it to the item before, such as ", "


@dataclass(frozen=True)
class Point:
    items: list[Item]
    note: str = ""  # for the marker alone


@dataclass(frozen=True)
class Scheme:
    model_answer: str
    prose: str = ""  # all of the scheme if it has no points, or else what comes before them
    points: list[Point] = field(default_factory=list)
    problem: str = ""  # why what looks like a list of points cannot be ticked


def read(source: str, out_of: float) -> Scheme:
    """From a written answer's cell in the master."""
    source = lint.without_markers(source)
    title = _TITLE.search(source)
    if title is None:
        return Scheme(source.strip())
    model_answer, text = source[: title.start()].strip(), source[title.end() :].strip()
    starts = list(_POINT.finditer(_masked(text)))
    if not starts:
        return Scheme(model_answer, text)
    total = sum(float(start[1]) for start in starts)
    if not math.isclose(total, out_of):
        return Scheme(model_answer, text, problem=f"its points add up to {total:g}, not {out_of:g}")
    ends = [start.start() for start in starts[1:]] + [len(text)]
    points = [_point(text[start.end() : end], float(start[1])) for start, end in zip(starts, ends)]
    return Scheme(model_answer, text[: starts[0].start()].strip(), points)


def _point(text: str, points: float) -> Point:
    items, place = [], 0
    for share in _SHARE.finditer(_masked(text)):
        words = _on_one_line(text[place : share.start()])
        bare = words.lstrip(",;:. ")
        joint = words.removesuffix(bare) or " "
        items.append(Item(float(share[1]), bare, joint if place else ""))
        place = share.end()
        if math.isclose(sum(item.points for item in items), points):
            return Point(items, text[place:].lstrip(",;:. ").strip())
    end = next(_SENTENCE_END.finditer(_masked(text)))
    return Point([Item(points, _on_one_line(text[: end.start()]))], text[end.end() :].strip())


def _masked(text: str) -> str:
    """The same length, with nothing in a formula that could pass for punctuation or points."""
    return _MATHS_OR_CODE.sub(lambda found: "X" * len(found[0]), text)


def _on_one_line(text: str) -> str:
    return " ".join(text.split())
