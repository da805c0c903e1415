"""Reading the results of a daily S, I, R simulator as a marker would (lesson 3).

Nothing here knows the model's law: that stays in the hidden tests.
"""

from collections.abc import Callable, Sequence
from itertools import permutations
from typing import Any

import numpy as np

from epicourse.checks.failure import that
from epicourse.checks.sizing import affordable, sample
from epicourse.checks.values import array, floats, table, vector
from epicourse.validate import Floats

Answer = Callable[..., Any]
State = Sequence[int]


def once(step: Answer, today: State, *rest: Any) -> Floats:
    """The first three results of a step. One that takes only arrays is given arrays of one."""
    try:
        result = step(*today, *rest)
    except (TypeError, AttributeError, IndexError):
        result = step(*np.array(today)[:, None], *rest)
    found = vector(result, None, "The result")
    return vector(found[:3], 3, "The result")


def singly(step: Answer, today: State, *rest: Any, calls: int = 600) -> Floats:
    """Tomorrow's S, I and R, a row for each, from many calls with plain numbers."""
    return _in_order(np.array(sample(lambda: once(step, today, *rest), calls)), step, today)


def together(step: Answer, today: State, *rest: Any, others: Sequence[State] = ()) -> Floats:
    """The same from one call with arrays, which begin with replicates in the `others` states."""

    def run(n: int) -> Floats:
        s, i, r = np.array([*others, *[today] * n]).T.copy()
        found = floats(step(s, i, r, *rest), "For arrays, the result")
        return table(found if len(found) == len(s) else found[:3].T, 3, "Tomorrow")[-n:]

    return _in_order(run(affordable(run, 600, least=8)), step, today)


def runs(
    simulate: Answer, s0: int, i0: int, *rest: Any, replicates: int, rng: np.random.Generator
) -> list[Floats]:
    """Runs as rows (S, I, R), read through axes or columns in another order and blank days.

    A slow simulator is asked for fewer. Runs that lose or gain people fail.
    """
    n = affordable(lambda n: simulate(s0, i0, *rest, n, rng), replicates, least=1)
    n = max(n, min(replicates, 6))
    result = simulate(s0, i0, *rest, n, rng)
    is_ragged = isinstance(result, list) and len({len(run) for run in result}) != 1
    if not is_ragged:
        result = np.array(floats(result, "The result"), ndmin=3)
        if result.shape[2] not in (3, 4):
            that(3 in result.shape, f"The result, of shape {result.shape}, has no axis of 3.")
            result = np.moveaxis(result, result.shape.index(3), 2)
        if len(result) != n == result.shape[1]:
            result = result.swapaxes(0, 1)
    found = [array(run, (None, None), "Each run") for run in result]
    order = _columns(found[0], (s0, i0, 0))
    found = [run[run[:, order].sum(axis=1) > 0][:, order] for run in found]
    that([len(run) > 0 for run in found], "Some runs hold nothing but zeros.")
    start = f"From ({s0}, {i0}, 0),"
    lowest = min(run.min() for run in found)
    that(lowest >= 0, f"{start} a count falls to {lowest:g}.")
    steady = [np.ptp(run.sum(axis=1)) < 1e-6 for run in found]
    that(steady, f"{start} S + I + R changes from day to day.")
    return found


def distinct(found: Sequence[Floats]) -> list[Floats]:
    """Without the runs that are exact copies of others."""
    return list({run.tobytes(): run for run in found}.values())


def _in_order(found: Floats, step: Answer, today: State) -> Floats:
    """A day on which nobody moves shows whether the results are in another order, or are flows."""
    unmoved = once(step, (100, 20, 3), 1.0, 1e-15, 1e-15, np.random.default_rng(0))
    if not unmoved.any():
        return (np.array(today) - found + np.roll(found, 1, axis=1)).T
    return found[:, np.argsort(-unmoved, kind="stable")].T


def _columns(run: Floats, start: State) -> list[int]:
    """The three columns that keep their sum and, if any do, begin at `start`."""
    first = run[run.any(axis=1)][:3] if run.any() else run
    orders = [list(order) for order in permutations(range(run.shape[1]), 3)]
    return min(orders, key=lambda k: (np.ptp(first[:, k].sum(1)) > 0.1, any(first[0, k] != start)))
