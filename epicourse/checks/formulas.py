"""Comparing a function with the right one as a marker would: through rounding, or another order."""

import copy
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize

from epicourse.checks.criteria import part
from epicourse.checks.failure import fail, sole
from epicourse.checks.slips import Slip
from epicourse.checks.timing import call_text
from epicourse.checks.values import number, vector
from epicourse.validate import Floats

#: A function of a case's arguments, or a value for each case.
Values = Callable[..., ArrayLike] | Sequence[ArrayLike]


@dataclass(frozen=True)
class _Reading:
    rtol: float
    atol: float
    rounded: bool
    any_order: bool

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
    slips: Sequence[Slip] = (),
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
        More mistakes to name, such as `checks.SIGN`, which follow from the right values.
    rounded, any_order
        Accept a result rounded to 2 places or more (or to within 1%); entries in another order.
    each
        Make each case, or each entry of the result, a `part` of the criterion.
    name, labels
        What the message calls `function`, and each entry of its result.
    """
    reading, called = _Reading(rtol, atol, rounded, any_order), name or function.__name__
    targets, texts = _evaluate(right, cases), [call_text(called, case) for case in cases]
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

    def fits(values: Values, undo: Callable[[Floats], Floats] = np.asarray) -> bool:
        return all(
            isinstance(seen, np.ndarray)
            and seen.shape == value.shape
            and reading.matches(undo(seen), value).all()
            for seen, value in zip(found, _evaluate(values, cases), strict=True)
        )

    def mistake() -> str | None:
        fitting = {sentence for sentence, wrong in (mistakes or {}).items() if fits(wrong)}
        return sole(fitting | {slip.name for slip in slips if fits(right, slip.undo)})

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


def _place(entry: int, entries: int, labels: Sequence[str] | None) -> str:
    if labels:
        return f" for {labels[entry]}"
    return f" at index {entry}" if entries > 1 else ""


def _evaluate(values: Values, cases: Sequence[Sequence[Any]]) -> list[Floats]:
    listed = [values(*copy.deepcopy(case)) for case in cases] if callable(values) else values
    return [np.asarray(value, dtype=float).ravel() for value in listed]
