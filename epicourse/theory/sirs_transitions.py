r"""The exact law of one day of an SIRS model, against which simulators are checked.

With $a$ infections, $b$ recoveries and $c$ losses of immunity, all independent binomials,

$$I' = I + a - b, \qquad R' = R + b - c.$$

Two states in a row do not reveal the three draws, but they do have a known law: that of $I'$, and
then that of $R'$ given $I'$. The population is fixed, so these two settle $S'$.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from epicourse import validate
from epicourse.validate import Floats, Ints

MAX_POPULATION = 500


@dataclass(frozen=True)
class Tabulated:
    """One law on 0, 1, 2, ... in each row of `table`. Its methods take one value for each row."""

    table: Floats

    def pmf(self, x: Floats) -> Floats:
        return np.where(self._values == x[:, None], self.table, 0).sum(axis=1)

    def logpmf(self, x: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return np.log(self.pmf(x))

    def cdf(self, x: ArrayLike) -> Floats:
        return np.where(self._values <= np.reshape(x, (-1, 1)), self.table, 0).sum(axis=1)

    def mean(self) -> Floats:
        return self.table @ self._values

    def std(self) -> Floats:
        deviations = self._values - self.mean()[:, None]
        return np.sqrt((self.table * deviations**2).sum(axis=1))

    def support(self) -> tuple[int, int]:
        return 0, self.table.shape[1] - 1

    @property
    def _values(self) -> Ints:
        return np.arange(self.table.shape[1])


class Transitions:
    """Tomorrow's law for each row (S, I, R) of `today`.

    The other arguments are one person's daily probabilities: one for all rows, or one for each.
    """

    def __init__(
        self, today: ArrayLike, infection: ArrayLike, recovery: ArrayLike, waning: ArrayLike
    ) -> None:
        states = validate.counts("today", today)
        if states.ndim != 2 or states.shape[1] != 3 or not len(states):
            raise ValueError(f"today must be rows of (S, I, R), got shape {states.shape}")
        population = states.sum(axis=1).max()
        if population > MAX_POPULATION:
            raise ValueError(f"today has {population} people; the tables allow {MAX_POPULATION}")
        s, self._i, self._r = states.T
        self._values = np.arange(population + 1)
        self._infected = self._binomial(s, validate.probabilities("infection", infection))
        self._still_ill = self._binomial(self._i, 1 - validate.probabilities("recovery", recovery))
        self._still_immune = self._binomial(self._r, 1 - validate.probabilities("waning", waning))

    def infectious(self) -> Tabulated:
        """The law of tomorrow's I: those still ill, plus the newly infected."""
        return _add(self._still_ill, self._infected)

    def immune(self, infectious: ArrayLike) -> Tabulated:
        """The law of tomorrow's R given tomorrow's I. A row is all 0 if its I is impossible."""
        still_ill = self._i[:, None] - self._values  # for each number of recoveries
        infected = validate.counts("infectious", infectious).reshape(-1, 1) - still_ill
        recovered = _look_up(self._still_ill, still_ill) * _look_up(self._infected, infected)
        total = recovered.sum(axis=1, keepdims=True)
        return _add(recovered / np.where(total > 0, total, 1), self._still_immune)

    def _binomial(self, n: Ints, p: Floats) -> Floats:
        # Many times faster than scipy.stats.binom.pmf on tables of this size.
        k, p = self._values, p.reshape(-1, 1)
        if len(p) == 1 and len(n) > len(k):  # each row is then one of a few
            return self._binomial(k, p)[n]
        rest = np.maximum(n[:, None] - k, 0)
        log_factorial = special.gammaln(k + 1)
        log_ways = log_factorial[n, None] - log_factorial - log_factorial[rest]
        log_pmf = log_ways + special.xlogy(k, p) + special.xlog1py(rest, -p)
        return np.where(k <= n[:, None], np.exp(log_pmf), 0)


def _look_up(table: Floats, index: Ints) -> Floats:
    """Each row's entries at its own indices, and 0 where an index is outside the table."""
    inside = index.clip(0, table.shape[1] - 1)
    return np.where(inside == index, np.take_along_axis(table, inside, axis=1), 0)


def _add(first: Floats, second: Floats) -> Tabulated:
    """The law of the sum of two independent counts, row by row."""
    table, width = np.zeros_like(first), first.shape[1]
    for k in np.flatnonzero(first.any(axis=0)):
        table[:, k:] += first[:, k, None] * second[:, : width - k]
    return Tabulated(table)
