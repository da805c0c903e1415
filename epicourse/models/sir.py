"""Lesson 2: the SIR model in continuous time, minor outbreaks, and the Wald interval."""

from typing import Any

import numpy as np
from scipy import optimize, special, stats

from epicourse import checks
from epicourse.checks.events import Events
from epicourse.checks.slips import OTHER_ORDER
from epicourse.checks.stated import Function, Model
from epicourse.models.chain_binomial import LOG_LIKELIHOOD, UNDERFLOW, outbreak
from epicourse.models.intervals import FIXED_LEVEL, ONE_TAIL
from epicourse.theory.final_size import markov_sir
from epicourse.validate import Floats


def _rates(infection: Function, removal: Function = lambda i: i) -> Function:
    return lambda beta, gamma, s, i, n: (beta * infection(s, i, n), gamma * removal(i))


#: The rates of infection and of removal, from (beta, gamma, s, i, n).
SIR = Model(
    _rates(lambda s, i, n: s * i),
    {
        "the infection rate is divided by the population.": _rates(lambda s, i, n: s * i / n),
        "the infection rate lacks its factor I.": _rates(lambda s, i, n: s),
        "the removal rate lacks its factor I.": _rates(lambda s, i, n: s * i, lambda i: 1),
        "the two events are swapped, or each clock is given its rate as its mean.": (
            lambda beta, gamma, s, i, n: (gamma * i, beta * s * i)
        ),
    },
)


def events_or_final_sizes_follow(answer: Events, case: tuple[Any, ...], runs: int) -> None:
    """An answer that returns only its last row is judged by the law of the final size."""
    paths, s0 = answer.paths(case, runs), case[2]
    if all(len(rows) == 2 and rows[-1, 2] == 0 for rows in paths):
        law = stats.rv_discrete(values=(range(s0 + 1), markov_sir(*case)))
        sizes = [s0 - rows[-1, 1] for rows in paths]
        checks.follows(sizes, law, f"{answer.setting(case)}, the final sizes")
    else:
        answer.events_follow(SIR, case, runs)


FINAL_SIZE = Model(
    lambda rows: rows[1:, 1].sum(),
    {
        "the first cases are counted.": lambda rows: rows[:, 1].sum(),
        "there is taken to be just one first case.": lambda rows: rows[:, 1].sum() - 1,
        "the last row is left out.": lambda rows: rows[1:-1, 1].sum(),
        "this is the number who escaped.": lambda rows: rows[-1, 0],
    },
)


def _minor(R0: float, y0: int) -> float:
    return (-special.lambertw(-R0 * np.exp(-R0)).real / R0) ** y0


MAJOR = "this is the chance of a major outbreak."
MINOR = Model(
    _minor,
    {
        MAJOR: lambda R0, y0: 1 - _minor(R0, y0),
        "this is the solution 1, not the smallest solution.": lambda R0, y0: 1,
        "this is the answer for the SIR model.": lambda R0, y0: min(1, 1 / R0) ** y0,
        "this is only the chance that nobody is infected.": lambda R0, y0: np.exp(-R0 * y0),
        "the number of first cases is ignored.": lambda R0, y0: _minor(R0, 1),
    },
)


def _in_logits(loglik: Function, w_logit: Any, x: Any, y: Any) -> float:
    w = special.expit(np.asarray(w_logit, dtype=float).item())
    return loglik(w, x, y)


def _next_cases_risk(w_logit: float, x: Any, y: Any) -> float:
    return stats.binom.logpmf(y[1:], x[:-1], 1 - special.expit(-w_logit) ** y[1:]).sum()


def _starting_late(w_logit: float, x: Any, y: Any) -> float:
    return _LOGIT(w_logit, x[1:], y[1:])


NO_EXPIT = "w_logit is used as w, without expit."
LATE = "the first step is left out."
_LOGIT = LOG_LIKELIHOOD.inside(_in_logits)
LOGIT_LIKELIHOOD = _LOGIT.plus(
    {
        NO_EXPIT: LOG_LIKELIHOOD.right,
        LATE: _starting_late,
        "the next generation's cases give the risk.": _next_cases_risk,
        UNDERFLOW: lambda *case: np.log(np.exp(_LOGIT(*case))),
    }
)


class Wald:
    """An answer to `wald_interval`, on the logit scale. An outbreak is (x0, *cases)."""

    def __init__(self, function: Function) -> None:
        self._function, self.searched = function, 0
        checks.stand_in(reed_frost_loglik=self._loglik)

    def _loglik(self, w_logit: Any, x: Any, y: Any) -> float:
        """Quick enough for a grid search, and finite for a search with no bounds."""
        self.searched += 1
        return _LOGIT(np.clip(w_logit, -700, 36), x, y)

    def logits(self, outbreaks: list[Any], level: float = 0.95) -> Floats:
        """The lower ends, the estimates and the upper ends, in whatever order they were given."""
        found = []
        for case in outbreaks:
            result = self._function(*outbreak(*case), level)
            if isinstance(result, tuple | list):
                result = np.hstack([np.ravel(part) for part in result])
            given = _as_logits(checks.vector(result, None, "The result"))
            if len(given) == 3 and (given[0] < given[1] or given[2] < given[0]):
                checks.read_through(OTHER_ORDER)
            estimate = given[0] if np.isnan(given).any() else np.median(given)
            found.append((given.min(), estimate, given.max()))
        return np.transpose(found)

    def is_at_the_peak(self, outbreaks: list[Any], errors: float) -> None:
        peaks, error = np.transpose([_peak_and_error(case) for case in outbreaks])
        for case, found, peak, slack in zip(outbreaks, self.logits(outbreaks)[1], peaks, error):
            what = f"For x0 = {case[0]} and the cases {case[1:]}, the logit of the estimate"
            checks.close(found, peak, what, atol=errors * slack)

    def has_width(self, outbreaks: list[Any], level: float, one_tail: bool = False) -> None:
        """With `one_tail`, that mistake is left for another criterion to charge."""
        low, _, high = self.logits(outbreaks, level)
        checks.that(high > low, "An interval has no width, or an end that is not a probability.")
        error = np.array([_peak_and_error(case)[1] for case in outbreaks])
        found = (high - low) / 2 / error
        ones = np.ones(len(outbreaks))
        right, from_one_tail = (ones * stats.norm.ppf(x) for x in [(1 + level) / 2, level])
        mistakes = {
            FIXED_LEVEL: 1.96 * ones,
            ONE_TAIL: from_one_tail,
            "the variance, 1 / J, is used as the standard error.": right * error,
            "sqrt(J) is used as the standard error.": right / error**2,
        }
        if not (one_tail and np.allclose(found, from_one_tail, rtol=0.07)):
            what = f"For three outbreaks at level {level}, half the width in standard errors"
            checks.close(found, right, what, rtol=0.07, mistakes=mistakes)


def _as_logits(given: Floats) -> Floats:
    """One end a little below 0 is an interval on the scale of w. More than that are logits."""
    are_logits = given.min() < -1 or np.sum(given < 0) > 1 or given.max() > 1
    if are_logits:
        checks.read_through("the results are left on the logit scale.")
    return given if are_logits else special.logit(given)


def _peak_and_error(case: Any) -> tuple[float, float]:
    def loglik(w_logit: float) -> float:
        return _LOGIT(w_logit, *outbreak(*case))

    peak = optimize.minimize_scalar(lambda w_logit: -loglik(w_logit), bounds=(-15, 10)).x
    bend = loglik(peak - 1e-3) - 2 * loglik(peak) + loglik(peak + 1e-3)
    return peak, 1e-3 / np.sqrt(-bend)
