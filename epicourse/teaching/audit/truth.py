"""What a test says of an answer, checked against the answer itself and the calls that it got."""

import contextlib
import re
from collections.abc import Iterator, Sequence

import numpy as np

from epicourse.checks import marks, timing
from epicourse.checks.marks import Criterion, Marks
from epicourse.checks.state import Call
from epicourse.checks.values import floats

_NUMBER = r"(-?(?:inf|nan|[\d.]+(?:e[-+]\d+)?))"
_GIVES = re.compile(rf"^(\w+\(.*\)) gives {_NUMBER}(?: for| at|,)")
_MEANS = re.compile(rf"they are {_NUMBER} on average .* about {_NUMBER} was expected")


def falsehoods(found: Marks, exercise: str, source: str, calls: Sequence[Call]) -> Iterator[str]:
    if found.decoy_passed:
        yield "a decoy with every number spoilt gets full marks"
    forms = [c for c in found.criteria if c.kind == marks.FORM]
    for criterion in found.criteria:
        if criterion.read_through and not any(form.message for form in forms):
            slip = criterion.read_through[0]
            yield f"it was read as if {slip} No form criterion charged that: use `has_form` in one"
        if criterion.failure == "TestError":
            yield f"the test itself fails: {criterion.seen}"
        if criterion.message:
            yield from _in_words(criterion, exercise, source + found.mend, calls)
        if criterion.picture:
            yield from _in_picture(criterion)
    for line in found.mend.splitlines():
        if line.startswith("- ") and line[2:].strip() not in source:
            yield f"the mend changes a line that is not there: {line}"


def _in_words(
    criterion: Criterion, exercise: str, source: str, calls: Sequence[Call]
) -> Iterator[str]:
    seen = criterion.seen
    gives = _GIVES.match(seen)
    if gives and gives[1].startswith(f"{exercise}(") and not criterion.read_through:
        made = [c for c in calls if timing.call_text(c.name, c.arguments) == gives[1]]
        if not any(_holds(call.result, float(gives[2])) for call in made):
            yield f"no call {gives[1]} gave {gives[2]}"
    if setting := re.match(r"With (\w+ = .*?\S), [a-z']+ (?!=)", seen):
        texts = {timing.arguments_text(c.function, c.arguments) for c in _one_of_each(calls)}
        names = re.findall(r"(\w+) = ", setting[1])
        alike = [text for text in texts if re.findall(r"(\w+) = ", text)[: len(names)] == names]
        if alike and " and " not in setting[1] and not any(t.startswith(setting[1]) for t in alike):
            yield f"it was never called with {setting[1]}"
    if (means := _MEANS.search(seen)) and means[1] == means[2]:
        yield f"two means that are the same are said to differ: {seen}"
    if criterion.failure == "NothingReturned" and all(call.result is not None for call in calls):
        yield "it is said to return nothing, but always returned something"
    quoted = re.search(r"^in \S+, line \d+\n    (.+)", seen, re.MULTILINE)
    if quoted and quoted[1] not in source:
        yield f"it is said to crash at a line that is not there: {quoted[1]}"
    for ignored in re.findall(r"never uses its argument `(\w+)`", seen):
        body = re.sub(r'(?s)""".*?"""|#[^\n]*', "", source.partition(f"def {exercise}(")[2])
        if re.search(rf"[-+*/\[] ?{ignored}\b|\b{ignored} ?[-+*/\[]", body.split("\ndef ")[0]):
            yield f"it is said never to use {ignored}, but does"


def _in_picture(criterion: Criterion) -> Iterator[str]:
    picture = criterion.picture
    assert picture is not None
    if not picture.shows_a_difference or max(sum(picture.seen), sum(picture.expected)) > 1.01:
        yield f"its picture shows no difference, or more than all the draws: {picture.title}"
    means = _MEANS.search(criterion.seen)
    if means and sum(picture.seen) > 0.999:  # or draws beyond its edges may move the mean
        bars = np.array(picture.labels, dtype=float)
        drawn, width = bars @ picture.seen, np.ptp(bars[:2])
        if abs(drawn - float(means[1])) > width + 0.02 * np.abs(bars).max():
            yield f"its picture has a mean of {drawn:.4g}, and its words one of {means[1]}"


def _one_of_each(calls: Sequence[Call]) -> list[Call]:
    """Without the calls that repeat the one before."""
    ids = [tuple(map(id, call.arguments)) for call in calls]
    return [call for k, call in enumerate(calls) if k == 0 or ids[k] != ids[k - 1]]


def _holds(result: object, number: float) -> bool:
    with contextlib.suppress(Exception):
        values = floats(result, "")
        return bool(np.isclose(values, number, rtol=1e-6, atol=0, equal_nan=True).any())
    return False
