"""Lesson 1: the chains in a household, the search of a grid, and Pearson's statistic."""

from collections.abc import Sequence

import numpy as np
from scipy import special, stats

from epicourse import checks
from epicourse.checks.plain_tests import failure_of
from epicourse.checks.stated import Function, Model
from epicourse.models.chain_binomial import (
    ADDED,
    COUNTS_FIRST_CASES,
    NO_COEFFICIENTS,
    NO_LAST_STEP,
    REED_FROST,
    SWAPPED,
    UNDERFLOW,
    log_steps,
    outbreak,
)
from epicourse.models.intervals import HEIGHT, POSITIONS
from epicourse.validate import Floats

_OF_THREE = [(1,), (1, 1), (1, 1, 1), (1, 2)]
_OF_FOUR = [(1,), (1, 1), (1, 1, 1), (1, 1, 1, 1), (1, 1, 2), (1, 2), (1, 2, 1), (1, 3)]


def _steps(
    risk: Function, chain: Sequence[int], s0: int, p: float, model: str, *, ways: bool = True
) -> Floats:
    def as_from_one_case(p: float, i: Floats) -> Floats:
        return risk(p, np.minimum(i, 1))

    used = risk if model == "reed-frost" else as_from_one_case
    return np.exp(log_steps(used, p, *outbreak(s0, *chain, 0), coefficients=ways))


def _right(chain: Sequence[int], s0: int, p: float, model: str) -> float:
    return float(_steps(REED_FROST.right, chain, s0, p, model).prod())


#: Of (chain, s0, p, model).
CHAIN_PROBABILITY = REED_FROST.inside(lambda *case: _steps(*case).prod()).plus(
    {
        NO_COEFFICIENTS: lambda *case: _steps(REED_FROST.right, *case, ways=False).prod(),
        NO_LAST_STEP: lambda *case: _steps(REED_FROST.right, *case)[:-1].prod(),
        COUNTS_FIRST_CASES: lambda chain, s0, *rest: _right(chain, s0 - chain[0], *rest),
    }
)
THREE = Model(lambda p: [_right(chain, 2, p, "reed-frost") for chain in _OF_THREE])
FOUR = CHAIN_PROBABILITY.only(SWAPPED, ADDED, NO_COEFFICIENTS).inside(
    lambda chance, p, model: [chance(chain, 3, p, model) for chain in _OF_FOUR]
)


def has_formulas(answer: checks.Formula, chains: Sequence[str], models: Sequence[str]) -> None:
    """One part for each chain of four, which may stand anywhere in the result, and be rounded."""
    for model in models:
        cases = [(p, model) for p in (0.23, 0.41, 0.67)]
        for chain in chains:
            counts = [int(count) for count in chain.split("-")]
            right = [_right(counts, 3, *case) for case in cases]
            with checks.part():
                entries = np.transpose([answer(*case) for case in cases])
                if not (abs(entries - right) < 0.0051).all(axis=1).any():
                    failure = failure_of(answer.is_right, cases)
                    seen = f'With "{model}", the formula for {chain} is not right.'
                    checks.fail(seen, failure.mistake if failure else None)


#: The log-likelihood at p, from the counts and the function that gives the chains' probabilities.
MULTINOMIAL = Model(
    lambda p, counts, chains: np.log(chains(p)) @ counts,
    {UNDERFLOW: lambda p, counts, chains: np.log(np.prod(chains(p) ** counts))},
)
GRID_MLE = Model(
    lambda loglik, grid: max(grid, key=loglik),
    {
        POSITIONS: lambda loglik, grid: np.argmax([loglik(p) for p in grid]),
        HEIGHT: lambda loglik, grid: max(loglik(p) for p in grid),
    },
)


def peak_at(top: float, trials: float = 10) -> Function:
    """A binomial log-likelihood, which the messages call by its peak."""

    def loglik(p: float) -> float:
        return trials * (special.xlogy(top, p) + special.xlogy(1 - top, 1 - p))

    loglik.__name__ = f"a loglik from {trials:g} trials with its peak at {top}"
    return loglik


def two_peaks(p: float) -> float:
    return -min(3 + abs(p - 0.1), 1 + 30 * abs(p - 0.8))


PEARSON = Model(lambda observed, expected: stats.chisquare(observed, expected).statistic)


def statistic(found: Floats) -> float:
    """Of a term for each chain, their sum. Of a statistic and its p-value, the first."""
    if found.size > 2:
        checks.read_through(checks.NOT_ADDED.name)
        return found.sum()
    return found[0]
