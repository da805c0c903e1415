"""Comparing a function with the right one as a marker would: through rounding, or another order."""

import copy
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize

from epicourse.checks import state
from epicourse.checks.criteria import has_lost_for_form, part
from epicourse.checks.failure import fail, sole
from epicourse.checks.slips import COMMON, OTHER_ORDER, ROUNDED, Slip
from epicourse.checks.timing import call_text
from epicourse.checks.values import number, vector
from epicourse.validate import Floats

#: A function of a case's arguments, or a value for each case.
Values = Callable[..., ArrayLike] | Sequence[ArrayLike]


@dataclass(frozen=True)
class Reading:
    """How near a result must be, and what is overlooked."""

    rtol: float = 1e-6
    atol: float = 1e-12
    rounded: bool = False
    any_order: bool = False

    def fits(self, found: Sequence[Floats], targets: Sequence[Floats]) -> bool:
        """Whether the results match their targets in every case."""
        return all(
            seen.shape == target.shape and self.matches(seen, target).all()
            for seen, target in zip(found, targets, strict=True)
        )

    def matches(self, seen: Floats, target: Floats) -> Any:
        """For each entry of `target`, whether `seen` has it."""
        if not self.any_order:
            return self._near(seen, target)
        near = self._near(seen[None, :], target[:, None])
        return near[optimize.linear_sum_assignment(near + 1e-3 * np.eye(len(near)), True)]

    def _near(self, seen: Floats, target: Floats) -> Any:
        near = np.isclose(seen, target, self.rtol, self.atol, equal_nan=True)
        if near.all() or not (self.rounded and seen.any()):
            return near
        error = np.abs(seen - target)
        for places in range(11):
            slack = 0.5 * 10.0**-places + self.rtol * np.abs(target) + self.atol
            is_within = (error <= slack) & np.isfinite(target)
            if not is_within.any():  # nor is any at more places
                break
            keeps_enough = (places >= 2) | (error <= 0.01 * np.abs(target))
            is_round = np.isclose(seen, seen.round(places), 1e-13, 0)
            near = near | (is_round & is_within & keeps_enough)
        return near


def agrees(
    function: Callable[..., Any],
    right: Values,
    cases: Sequence[Sequence[Any]],
    *,
    rtol: float = 1e-6,
    atol: float = 1e-12,
    rounded: bool = False,
    any_order: bool = False,
    each: Literal["case", "entry"] | None = None,
    mistakes: Mapping[str, Values] | None = None,
    slips: Sequence[Slip] = COMMON,
    name: str | None = None,
    labels: Sequence[str] | None = None,
) -> None:
    """Check that `function(*case)` is the right number, or flat list of numbers, in every case.

    Parameters
    ----------
    right, mistakes
        Each is a function of the same arguments, or a list with a value for each case. A mistake
        is named only if it explains the result in every case, and no other does.
    slips
        What to name if no mistake fits, besides rounding and another order.
    rounded, any_order
        Accept a result rounded to 2 places or more (or to within 1%); entries in another order.
    each
        Make each case, or each entry of the result, a `part` of the criterion.
    name, labels
        What the message calls `function`, and each entry of its result.
    """
    reading, called = Reading(rtol, atol, rounded, any_order), name or function.__name__
    targets, texts = evaluate(right, cases), [call_text(called, case) for case in cases]
    found: list[Floats | Exception] = []
    for case, target, text in zip(cases, targets, texts, strict=True):
        try:
            result = function(*copy.deepcopy(case))
            flat = number(result, text) if target.size == 1 else vector(result, target.size, text)
            found.append(np.atleast_1d(flat))
        except Exception as error:
            if each != "case":
                raise
            found.append(error)

    results = [seen for seen in found if isinstance(seen, np.ndarray)]
    all_ran = len(results) == len(cases)
    if all_ran and has_lost_for_form():  # or else rounding, say, may be what the author allows
        state.readings.update(overlooked(reading, results, targets))

    def mistake() -> str | None:
        if not all_ran or not any(seen.any() for seen in results):  # zeros fit too much
            return None
        wrongs = (mistakes or {}).items()
        fitting = [m for m, wrong in wrongs if reading.fits(results, evaluate(wrong, cases))]
        return sole(fitting or _slips_that_fit(reading, results, targets, slips))

    def judge(which: Iterable[int], entry: int | None = None) -> None:
        for k in which:
            seen, target = found[k], targets[k]
            if isinstance(seen, Exception):
                raise seen
            for j in map(int, np.flatnonzero(~reading.matches(seen, target))):
                if entry in (None, j):
                    gives = f"{seen[j]:.8g}{_place(j, target.size, labels)}"
                    fail(
                        f"{texts[k]} gives {gives}, where {target[j]:.8g} was expected.", mistake()
                    )

    if each == "case":
        for k in range(len(cases)):
            with part():
                judge([k])
    elif each == "entry":
        for j in range(max(target.size for target in targets)):
            with part():
                judge(range(len(cases)), j)
    else:
        judge(range(len(cases)))


def overlooked(reading: Reading, found: list[Floats], targets: list[Floats]) -> set[str]:
    """What the reading has to overlook to make the results fit. Nothing, if it cannot."""
    if not (reading.rounded or reading.any_order) or not reading.fits(found, targets):
        return set()
    stricter = {
        ROUNDED: replace(reading, rounded=False),
        OTHER_ORDER: replace(reading, any_order=False),
    }
    return {name for name, strict in stricter.items() if not strict.fits(found, targets)}


def _slips_that_fit(
    reading: Reading, found: list[Floats], targets: list[Floats], slips: Sequence[Slip]
) -> set[str]:
    generous = replace(reading, rounded=True, any_order=True)
    if names := overlooked(generous, found, targets):
        return names
    return {slip.name for slip in slips if reading.fits(undone(slip, found), targets)}


def undone(slip: Slip, found: Sequence[Floats]) -> list[Floats]:
    with np.errstate(all="ignore"):
        return [np.ravel(slip.undo(seen)) for seen in found]


def _place(entry: int, entries: int, labels: Sequence[str] | None) -> str:
    if labels:
        return f" for {labels[entry]}"
    return f" at index {entry}" if entries > 1 else ""


def evaluate(values: Values, cases: Sequence[Sequence[Any]]) -> list[Floats]:
    if not all(map(np.iterable, cases)):
        raise TypeError("Give a list of cases, each a tuple of arguments: [(2, 0.5), (3, 0.5)].")
    listed = [values(*copy.deepcopy(case)) for case in cases] if callable(values) else values
    return [np.asarray(value, dtype=float).ravel() for value in listed]
