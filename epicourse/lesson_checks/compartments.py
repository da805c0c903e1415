"""Reading the results of a daily S, I, R simulator as a marker would (lesson 3).

Nothing here knows the model's law. A slip is settled on trial days when only one flow can happen.
"""

import contextlib
from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from itertools import permutations
from typing import Any

import numpy as np

from epicourse import checks
from epicourse.checks.slips import OTHER_ORDER, SIDEWAYS
from epicourse.validate import Floats

Answer = Callable[..., Any]
State = Sequence[int]
_NEVER = 1e-15  # a rate
_FLOWS = checks.Slip(
    "the numbers who move are returned.",
    lambda flows: np.roll(flows, 1, axis=-1) - flows,  # the change in each group
)


def once(step: Answer, today: State, *rest: Any) -> Floats:
    """The first three results of a step. One that takes only arrays is given arrays of one."""
    try:
        result = step(*today, *rest)
    except (TypeError, AttributeError, IndexError):
        result = step(*np.array(today)[:, None], *rest)
    found = checks.vector(result, None, "The result")
    return found if found.size == 3 else checks.vector(found[:3], 3, "The result")


def singly(step: Answer, today: State, *rest: Any, calls: int = 600) -> Floats:
    """Tomorrow's S, I and R, a row for each, from many calls with plain numbers."""
    return _as_meant(np.array(checks.sample(lambda: once(step, today, *rest), calls)), step, today)


def together(step: Answer, today: State, *rest: Any, others: Sequence[State] = ()) -> Floats:
    """The same from one call with arrays, which begin with replicates in the `others` states."""

    def run(n: int) -> Floats:
        s, i, r = np.array([*others, *[today] * n]).T.copy()
        found = checks.floats(step(s, i, r, *rest), "For arrays, the result")
        return checks.table(found if len(found) == len(s) else found[:3].T, 3, "Tomorrow")[-n:]

    return _as_meant(run(checks.affordable(run, 600, least=8)), step, today)


@lru_cache(maxsize=1)
def slip_of(step: Answer) -> checks.Slip | None:
    """Another order, or the flows in place of the state, if both trial days leave no doubt."""
    today, rng = (900, 400, 100), np.random.default_rng(0)
    orders = [list(order) for order in permutations(range(3))][1:]
    slips = [checks.Slip(OTHER_ORDER, partial(np.take, indices=k, axis=-1)) for k in orders]
    with contextlib.suppress(Exception):  # the criteria will meet it again, and say so
        recovering = once(step, today, _NEVER, 0.5, _NEVER, rng)
        waning = once(step, today, 1.0, _NEVER, 0.5, rng)
        for slip in [*slips, _FLOWS]:
            changes = _undone(slip, np.array([recovering, waning]), today) - today
            if np.array_equal(np.sign(changes), [(0, -1, 1), (1, 0, -1)]):
                return slip
    return None


def runs(
    simulate: Answer, s0: int, i0: int, *rest: Any, replicates: int, rng: np.random.Generator
) -> list[Floats]:
    """Runs as rows (S, I, R), without blank days. A slow simulator is asked for fewer."""
    n = checks.affordable(lambda n: simulate(s0, i0, *rest, n, rng), replicates, least=1)
    n = max(n, min(replicates, 6))
    found, columns = _tables(simulate(s0, i0, *rest, n, rng), n), _columns(simulate)
    found = [run[run[:, columns].any(axis=1)][:, columns] for run in found]
    checks.that([len(run) > 0 for run in found], "Some runs hold nothing but zeros.")
    start, lowest = f"From ({s0}, {i0}, 0),", min(run.min() for run in found)
    checks.that(lowest >= 0, f"{start} a count falls to {lowest:g}.")
    is_steady = [np.ptp(run.sum(axis=1)) < 1e-6 for run in found]
    checks.that(is_steady, f"{start} S + I + R changes from day to day.")
    return found


def distinct(found: Sequence[Floats]) -> list[Floats]:
    """Without the runs that are exact copies of others."""
    return list({run.tobytes(): run for run in found}.values())


def _as_meant(found: Floats, step: Answer, today: State) -> Floats:
    if slip := slip_of(step):
        checks.read_through(slip.name)
        found = _undone(slip, found, today)
    return found.T


def _undone(slip: checks.Slip, found: Floats, today: State) -> Floats:
    return today + slip.undo(found) if slip is _FLOWS else slip.undo(found)


def _tables(result: Any, n: int) -> list[Floats]:
    """A table for each of `n` runs. The lengths of the axes show which is which."""
    is_ragged = isinstance(result, list) and len({np.size(run) for run in result}) != 1
    if not is_ragged:
        result = given = np.array(checks.floats(result, "The result"), ndmin=3)
        if result.shape[2] not in (3, 4):
            checks.that(3 in given.shape, f"The result, of shape {given.shape}, has no axis of 3.")
            result = np.moveaxis(result, result.shape.index(3), 2)
        if len(result) != n == result.shape[1]:
            result = result.swapaxes(0, 1)
        if result is not given:
            checks.read_through(SIDEWAYS)
    found = [checks.array(run, (None, None), "Each run") for run in result]
    checks.that(found and all(run.shape[1] >= 3 for run in found), "Each run needs S, I and R.")
    return found


def _columns(simulate: Answer) -> list[int]:
    """Where S, I and R are: in a trial run S stays at 900, and what I loses R gains."""
    with contextlib.suppress(Exception):
        run = _tables(simulate(900, 400, _NEVER, 0.2, _NEVER, 7, 2, np.random.default_rng(0)), 2)[0]
        for columns in map(list, permutations(range(run.shape[1]), 3)):
            s, i, r = run[run[:, columns].any(axis=1)][:, columns].T
            if (s == 900).all() and (i + r == 400).all() and i[-1] < i[0]:
                if columns != [0, 1, 2]:
                    checks.read_through(OTHER_ORDER)
                if len(s) < len(run):
                    checks.read_through("some days are left as zeros.")
                return columns
    return [0, 1, 2]
