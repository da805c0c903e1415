"""Reading an answer as a marker would: through rounding, another order, or a row too few."""

import copy
import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize

from epicourse.checks.criteria import part
from epicourse.checks.failure import fail, sole, that
from epicourse.checks.pace import call_text
from epicourse.checks.values import floats, number, vector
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
        error = np.abs(seen - target)
        near = np.isclose(seen, target, self.rtol, self.atol, equal_nan=True)
        for places in range(11) if self.rounded and seen.any() else ():
            slack = 0.5 * 10.0**-places + self.rtol * np.abs(target) + self.atol
            keeps_enough = (places >= 2) | (error <= 0.01 * np.abs(target))
            is_round = np.isclose(seen, seen.round(places), 1e-13, 0) & np.isfinite(target)
            near = near | (is_round & (error <= slack) & keeps_enough)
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
    name: str | None = None,
    labels: Sequence[str] | None = None,
) -> None:
    """Check that `function(*case)` is the right number, or flat list of numbers, in every case.

    Parameters
    ----------
    right, mistakes
        Each is a function of the same arguments, or a list with a value for each case. A mistake
        is named only if it explains the result in every case, and no other does.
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

    def explains(mistake: Values) -> bool:
        return all(
            isinstance(seen, np.ndarray)
            and seen.shape == wrong.shape
            and reading.matches(seen, wrong).all()
            for seen, wrong in zip(found, _evaluate(mistake, cases), strict=True)
        )

    def judge(which: Sequence[int], entry: int | None = None) -> None:
        for k in which:
            seen, target = found[k], targets[k]
            if isinstance(seen, Exception):
                raise seen
            for j in map(int, np.flatnonzero(~reading.matches(seen, target))):
                if entry in (None, j):
                    place = f" for {labels[j]}" if labels else f" at index {j}" * (target.size > 1)
                    gave = f"{texts[k]} gives {seen[j]:.8g}{place}"
                    fail(
                        f"{gave}, where {target[j]:.8g} was expected.",
                        sole(s for s, mistake in (mistakes or {}).items() if explains(mistake)),
                    )

    if each is None:
        return judge(range(len(cases)))
    for k in range(len(cases) if each == "case" else max(target.size for target in targets)):
        with part():
            judge([k]) if each == "case" else judge(range(len(cases)), k)


def paths(
    results: Sequence[Any],
    start: Sequence[float],
    legal: Callable[[Floats, Floats], ArrayLike],
    *,
    closing: Callable[[Floats], Sequence[float] | None] | None = None,
) -> list[Floats]:
    """Simulated paths as arrays of rows, in the reading that makes most of their steps legal.

    That sees through columns in another order, a spare column, rows and columns exchanged, a
    missing first row and doubled rows. A right answer is left as it is.

    Parameters
    ----------
    legal
        Given the columns before some steps and after them, whether each step could happen.
    closing
        Given a last row, the row that would close the path, or None if it is closed already.
        It is added only if no path is closed, for then the answer must be leaving that row out.
    """
    first = np.array(start, dtype=float)
    tables = [floats(result, "The result") for result in results]
    tables = [t.T if isinstance(r, Mapping) else t for t, r in zip(tables, results)]

    def read(table: Floats, sideways: bool, columns: Sequence[int]) -> Floats:
        rows = (table.T if sideways else table)[:, columns] if table.size else first[None]
        has_first = rows[0].tolist() == first.tolist() or np.allclose(rows[0], first)
        return rows if has_first else np.vstack([first, rows])

    def faults(reading: tuple[bool, Sequence[int]]) -> float:
        some = [_single(read(table, *reading), legal) for table in tables[:20]]
        return np.count_nonzero(np.logical_not(legal(*steps(some)))) / sum(map(len, some))

    readings = list(_readings([table for table in tables if table.size], first.size))
    shape = tables[0].shape
    that(len(readings) > 0, f"The result should be rows of {first.size} numbers, not {shape}.")
    best = readings[0] if not faults(readings[0]) else min(readings, key=faults)
    found = [read(table, *best) for table in tables]
    if not np.all(legal(*steps(found))):
        found = [_single(rows, legal) for rows in found]
    ends = [closing(rows[-1]) for rows in found] if closing else [None]
    if all(end is not None for end in ends):
        found = [np.vstack([rows, np.asarray(end)]) for rows, end in zip(found, ends)]
    return found


def steps(found: Sequence[Floats]) -> tuple[Floats, Floats]:
    """The columns before each step of these paths, and after it."""
    return np.vstack([rows[:-1] for rows in found]).T, np.vstack([rows[1:] for rows in found]).T


def _evaluate(values: Values, cases: Sequence[Sequence[Any]]) -> list[Floats]:
    listed = [values(*copy.deepcopy(case)) for case in cases] if callable(values) else values
    return [np.asarray(value, dtype=float).ravel() for value in listed]


def _readings(tables: list[Floats], wanted: int) -> Iterator[tuple[bool, list[int]]]:
    if all(table.ndim == 2 for table in tables):
        for sideways in (False, True):
            widths = {table.shape[not sideways] for table in tables} or {wanted}
            if len(widths) == 1 and wanted <= (width := widths.pop()) <= wanted + 2:
                yield from ((sideways, [*c]) for c in itertools.permutations(range(width), wanted))


def _single(rows: Floats, legal: Callable[[Floats, Floats], ArrayLike]) -> Floats:
    """Without the rows that repeat the one before, where the model does not allow that."""
    doubled = (rows[1:] == rows[:-1]).all(axis=1) & np.logical_not(legal(*steps([rows])))
    return rows[np.append(True, ~doubled)]
