r"""Estimating p from one Reed-Frost outbreak (lesson 4).

An outbreak is two arrays, the susceptibles $s_t$ and the cases $i_t$ of each generation. With
$q = 1 - p$, its likelihood is

$$L(p) = \prod_t \binom{s_t}{i_{t+1}} (1 - q^{i_t})^{i_{t+1}} q^{i_t s_{t+1}}.$$

The arrays may stop before the outbreak does, or go on after it with rows that have $i_t = 0$.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from epicourse import validate
from epicourse.reference import chains
from epicourse.reference.binomial_steps import Fit, Steps, log_ways
from epicourse.validate import Floats, Ints, Seed


def simulate(
    p: float, s0: int, i0: int = 1, *, steps: int, replicates: int = 1, rng: Seed = None
) -> Ints:
    """Outbreaks as an array (replicates, steps + 1, 3) of S, I and R, with R = 0 at the start."""
    steps = validate.count("steps", steps)
    runs = chains.simulate(p, s0, i0, replicates=replicates, rng=rng)
    last = runs.shape[1] - 1
    runs = runs[:, np.minimum(np.arange(steps + 1), last)]  # the last row repeats
    not_removed = runs.sum(axis=2)
    removed = not_removed[:, :1] - not_removed
    return np.dstack([runs, removed])


def likelihood(s: ArrayLike, i: ArrayLike, p: ArrayLike) -> Floats:
    """The probability of one outbreak given its first row, coefficients included, at each p."""
    return np.exp(-negative_loglik(s, i, p, coefficients=True))


def negative_loglik(
    s: ArrayLike, i: ArrayLike, p: ArrayLike, *, coefficients: bool = False
) -> Floats:
    """Minus the log-likelihood of one outbreak, at each p. It is finite for 0 < p < 1."""
    infected, escaped, exposure = _one_outbreak(s, i)
    value = -Steps(infected, escaped, exposure).loglik(p)
    if coefficients:
        value -= log_ways(infected, escaped)
    return value


def fit(s: ArrayLike, i: ArrayLike) -> Fit:
    """The estimate of p from one outbreak, with its Wald and likelihood-ratio intervals."""
    return Steps(*_one_outbreak(s, i)).fit()


def estimates(s: ArrayLike, i: ArrayLike) -> Floats:
    """The estimate of p from each of many outbreaks. Generations run along the last axis."""
    return Outbreaks(s, i).estimates()


class Outbreaks:
    r"""The likelihoods of many outbreaks at once, each evaluated at a p of its own.

    In the hazard $h = -\log q$, with $c$ people infected at exposure $k$ and $E$ escapes from
    single cases in all, the score is $\sum c k / (e^{hk} - 1) - E$. It is convex and
    decreasing, so Newton's method climbs to its root from any point on the left.
    """

    def __init__(self, s: ArrayLike, i: ArrayLike) -> None:
        self._infected, escaped, exposure = _transitions(s, i)
        self._escapes = (escaped * exposure).sum(axis=-1)
        self._exposure = np.maximum(exposure, 1)  # a step with no cases infects nobody

    def loglik(self, p: ArrayLike) -> Floats:
        """Each outbreak's log-likelihood, coefficients left out."""
        p = validate.probabilities("p", p)
        risk = -np.expm1(-self._hazards(p))
        return special.xlogy(self._infected, risk).sum(axis=-1) + special.xlog1py(self._escapes, -p)

    def estimates(self) -> Floats:
        """Each outbreak's maximum likelihood estimate, which may be 0 or 1."""
        cases = self._infected.sum(axis=-1)
        if np.any((cases == 0) & (self._escapes == 0)):
            raise ValueError("nobody was exposed, so the data say nothing about p")
        result = np.where(self._escapes == 0, 1.0, 0.0)  # right for those on a boundary
        inside = (cases > 0) & (self._escapes > 0)
        c, k, escapes = self._infected[inside], self._exposure[inside], self._escapes[inside]
        # Left of the root, because 1 / (e^x - 1) > 1 / x - 1 / 2.
        h = c.sum(axis=-1) / (escapes + (c * k).sum(axis=-1) / 2)
        step = h
        while np.any(step > 1e-13 * h):
            odds = _escape_odds(h[:, None] * k)
            score = (c * k * odds).sum(axis=-1) - escapes
            step = score / (c * k**2 * odds * (1 + odds)).sum(axis=-1)
            h = h + step
        result[inside] = -np.expm1(-h)
        return result

    def standard_errors(self, estimates: ArrayLike) -> Floats:
        """From the observed information at each outbreak's estimate; nan where that is 0 or 1."""
        p = validate.probabilities("estimates", estimates)
        p = np.where((p > 0) & (p < 1), p, np.nan)
        odds = _escape_odds(self._hazards(p))
        information = (self._infected * self._exposure**2 * odds * (1 + odds)).sum(axis=-1)
        return (1 - p) / np.sqrt(information)  # from the scale of the hazard to that of p

    def _hazards(self, p: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return -np.log1p(-p[..., None]) * self._exposure


def _escape_odds(hazard: Floats) -> Floats:
    return np.exp(-hazard) / -np.expm1(-hazard)


def _transitions(s: ArrayLike, i: ArrayLike) -> tuple[Ints, Ints, Ints]:
    """For each step: the number infected, the number who escaped, and the cases they faced."""
    s, i = validate.counts("s", s), validate.counts("i", i)
    if s.shape != i.shape or not s.ndim or not s.shape[-1]:
        raise ValueError(
            f"s and i must be non-empty arrays of the same shape, got {s.shape} and {i.shape}"
        )
    infected, escaped, exposure = i[..., 1:], s[..., 1:], i[..., :-1]
    if np.any(s[..., :-1] != infected + escaped):
        raise ValueError("s must fall by the number of new cases in each generation")
    if np.any((infected > 0) & (exposure == 0)):
        raise ValueError("the data show new cases at a step when nobody was infectious")
    return infected, escaped, exposure


def _one_outbreak(s: ArrayLike, i: ArrayLike) -> tuple[Ints, Ints, Ints]:
    steps = _transitions(s, i)
    if steps[0].ndim != 1:
        raise ValueError(f"s and i must be flat arrays for one outbreak, got shape {np.shape(s)}")
    return steps
