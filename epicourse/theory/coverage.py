"""How often an interval for a binomial probability holds the truth, found exactly."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special, stats

from epicourse import validate
from epicourse.validate import Floats


class Coverage(NamedTuple):
    wald: Floats
    likelihood_ratio: Floats


def binomial(p: ArrayLike, n: int, level: float = 0.95) -> Coverage:
    """At each true p, the total probability of the counts out of n whose interval holds p.

    A count of 0 or n has no Wald interval, which counts as a miss.
    """
    p = validate.probabilities("p", p)[..., None]  # the counts run along the last axis
    n = validate.count("n", n, 1)
    z = special.ndtri((1 + validate.level(level)) / 2)
    count = np.arange(n + 1)
    estimate = count / n
    chance = stats.binom.pmf(count, n, p)
    peak = stats.binom.pmf(count, n, estimate)
    wald_holds = np.abs(estimate - p) < z * np.sqrt(estimate * (1 - estimate) / n)
    ratio_holds = chance >= peak * np.exp(-(z**2) / 2)
    return Coverage(chance.sum(axis=-1, where=wald_holds), chance.sum(axis=-1, where=ratio_holds))
