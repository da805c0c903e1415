"""Lesson 4: an outbreak's likelihood and its peak, the interval, and household final sizes."""

import contextlib
import functools
from typing import Any

import numpy as np
from scipy import optimize, special, stats

from epicourse import checks
from epicourse.checks.answers import Cases, Formula
from epicourse.checks.chains import Chain
from epicourse.checks.slips import Slip
from epicourse.checks.stated import Function, Model
from epicourse.models.chain_binomial import (
    LOG_KERNEL,
    LOG_LIKELIHOOD,
    NO_COEFFICIENTS,
    NO_LAST_STEP,
    SWAPPED,
    UNDERFLOW,
    outbreak,
)
from epicourse.models.intervals import FIXED_LEVEL, HEIGHT, ONE_TAIL, POSITIONS
from epicourse.validate import Floats


def removes_its_cases(answer: Chain, case: tuple[float, int, int]) -> None:
    """The third column, R, rises by the cases of the generation before."""

    def s_falls(before: Floats, after: Floats) -> Any:
        return (before[1] == 0) | (after[0] == before[0] - after[1])

    paths = checks.paths(answer.results(case, 40), (*case[1:], 0), s_falls)
    (_, i, r), (_, new, next_r) = checks.steps(paths)
    rule = f"{answer.setting(case)}, R should rise by the cases of the generation before."
    gains_new = new.any() and np.all(next_r == r + new)
    mistake = "R gains the new cases, not the old ones." if gains_new else None
    checks.that(i.size and np.all((next_r == r + i)[i > 0]), rule, mistake)


def at(ps: list[float], s0: int, *cases: int) -> list[Any]:
    """The arguments (p, s, i) for one outbreak, at each of these values of p."""
    return [(p, *outbreak(s0, *cases)) for p in ps]


#: Outbreaks that are long over, that start with several cases, that are long, and that go on.
UNUSUAL = [
    *at([0.63], 7, 1, 2, 2, 0, 0, 0),
    *at([0.001, 0.4], 14, 2, 3, 4, 1, 0),
    *at([0.3], 4, 2, 0),
    *at([0.04], 40, 1, 1, 2, 1, 1, 3, 2, 1, 1, 2, 1, 1, 1, 0),
    *at([0.12], 20, 2, 1, 3, 4),
]


def _with_loop_mistakes(model: Model) -> Model:
    mistakes = {
        "only the first nine steps are used.": lambda p, s, i: model(p, s[:10], i[:10]),
        "a row with i = 0 gives nan.": lambda p, s, i: model(p, s, i) if i[:-1].all() else np.nan,
    }
    return model.plus(mistakes)


LIKELIHOOD = _with_loop_mistakes(LOG_LIKELIHOOD.inside(lambda log, *case: np.exp(log(*case))))
WITH_COEFFICIENTS = "the binomial coefficients are included."
NEGATIVE_LOGLIK = _with_loop_mistakes(
    LOG_KERNEL.inside(lambda log, *case: -log(*case)).plus(
        {WITH_COEFFICIENTS: lambda *case: -LOG_LIKELIHOOD(*case)}
    )
)


def does_not_underflow(answer: Formula, cases: Cases) -> None:
    for p, s, i in cases:
        seen = f"With p = {p} and {s[0]} susceptibles, the result is infinite."
        checks.that(~np.isinf(answer(p, s, i)), seen, UNDERFLOW)
    answer.agrees(cases)


def on_its_arguments(function: Function, *first: float) -> Function:
    """An answer of (*first, s, i). If it reads the station's arrays, s and i take their place."""

    @functools.wraps(function)
    def mended(*case: Any) -> Any:
        checks.read_through("the field station's arrays are used in place of s and i.")
        checks.stand_in(station_s=case[-2], station_i=case[-1])
        return function(*case)

    def responds(answer: Function) -> bool:
        one, other = (answer(*first, *outbreak(9, 1, new, 2, 0)) for new in (1, 4))
        return str(one) != str(other)

    with contextlib.suppress(Exception):  # the criteria will meet it again, and say so
        if not responds(function) and responds(mended):
            return mended
    return function


def _peak(s: Any, i: Any) -> float:
    search = optimize.minimize_scalar(
        lambda p: -LOG_KERNEL(p, s, i), bounds=(0, 1), options={"xatol": 1e-7}
    )
    return round(search.x, 6)


ESCAPE = Slip("this is the chance of escape, q.", lambda found: 1 - found)
MLE = Model(
    _peak,
    {
        HEIGHT: lambda s, i: -LOG_KERNEL(_peak(s, i), s, i),
        NO_LAST_STEP: lambda s, i: _peak(s[:-1], i[:-1]) if len(s) > 2 else 0,
        "only the first generation is used.": lambda s, i: 1 - (s[1] / s[0]) ** (1 / i[0]),
        "this is infections over exposures.": lambda s, i: i[1:].sum() / (s[:-1] @ i[:-1]),
        UNDERFLOW: lambda s, i: 1 if s[0] > 999 else _peak(s, i),
        "the search stops short of 0 and 1.": lambda s, i: np.clip(_peak(s, i), 0.001, 0.999),
    },
)


def estimator(function: Function) -> Formula:
    """An answer to `mle`, even if it gives the optimiser's whole report, or p and its height."""

    @functools.wraps(function)
    def position(s: Any, i: Any) -> Any:
        found = function(s, i)
        if hasattr(found, "x"):
            checks.read_through("the optimiser's whole report is returned.")
        return getattr(found, "x", found)

    return Formula(position, MLE, read=lambda found: found[0], rtol=0, atol=0.011)


def searches_or_differs(answer: Formula, cases: Cases) -> None:
    """A search for the wrong thing may end in the same place every time, but it is a search."""
    tried, negative_loglik = set(), checks.model("negative_loglik")

    def noted(p: Any, s: Any, i: Any) -> Any:
        tried.add(np.ravel(p)[0])
        return negative_loglik(p, s, i)

    checks.stand_in(negative_loglik=noted)
    answer(*cases[0])
    checks.stand_in(negative_loglik=negative_loglik)
    if len(tried) <= 3:
        answer.differs(cases)


def _errors(bias: Function) -> Function:
    return lambda estimates, p: (bias(estimates.mean() - p), np.sqrt(np.mean((estimates - p) ** 2)))


BIAS_AND_RMSE = Model(
    _errors(np.positive),
    {
        "the sign of the bias is reversed.": _errors(np.negative),
        "the sign of the bias is dropped.": _errors(np.abs),
    },
)

GRID = np.linspace(0.02, 0.9995, 1500) ** 2
AS_POSITIONS = Slip(POSITIONS, lambda found: np.interp(found, range(len(GRID)), GRID))
OUTSIDE = "the ends lie just outside the interval."


def valley(ill: int, well: int, level: float = 0.95) -> tuple[Floats, Floats, float]:
    """The arguments (grid, nll, level) for one generation."""
    return GRID, -ill * np.log(GRID) - well * np.log(1 - GRID), level


def _ends(grid: Floats, nll: Floats, level: float, beyond: int = 0) -> Floats:
    inside = np.flatnonzero(nll - nll.min() <= stats.chi2.ppf(level, 1) / 2)
    return grid.take([inside[0] - beyond, inside[-1] + beyond], mode="clip")


INTERVAL = Model(
    _ends,
    {
        FIXED_LEVEL: lambda grid, nll, level: _ends(grid, nll, 0.95),
        "the chi-square value is not halved.": lambda grid, nll, level: _ends(grid, nll / 2, level),
        ONE_TAIL: lambda grid, nll, level: _ends(grid, nll, 2 * level - 1),
        OUTSIDE: functools.partial(_ends, beyond=1),
    },
)


def _final_sizes(
    n: int, b: float, q: float, ways: Function = special.comb, whole: Any = None
) -> Any:
    j = np.arange(n)
    everyone = [_final_sizes(k, b, q, ways)[k] for k in range(n)] if whole is None else whole**j
    fewer = ways(n, j) * np.array(everyone) * (b * q**j) ** (n - j)
    return np.append(fewer, 1 - fewer.sum())


ONE_SHORT = "the household is one person too small."
NO_LAST_ENTRY = Slip("P(n | n) is left out.", lambda found: np.append(found, 1 - found.sum()))
SPARE_ENTRY = Slip("there is one entry too many.", lambda found: found[:-1])
FINAL_SIZES = Model(
    _final_sizes,
    {
        "b and q are swapped.": lambda n, b, q: _final_sizes(n, q, b),
        SWAPPED: lambda n, b, q: _final_sizes(n, b, 1 - q),
        "nobody can be infected within the household.": lambda n, b, q: _final_sizes(n, b, 1),
        NO_COEFFICIENTS: functools.partial(_final_sizes, ways=lambda n, j: 1),
        "P(j | j) is taken to be (1 - b)**j.": lambda n, b, q: _final_sizes(n, b, q, whole=1 - b),
        ONE_SHORT: lambda n, b, q: _final_sizes(n - 1, b, q),
    },
)
