"""What can be said of the daily SIRS model without drawing a random number (lesson 3)."""

import math

import numpy as np
from scipy import optimize

from epicourse import validate
from epicourse.validate import Floats


def deterministic(s0: int, i0: int, R0: float, gamma: float, delta: float, days: int) -> Floats:
    """Rows (S, I, R) for days 0 to `days`, when each day's flows equal their expected values.

    This is the limit of the random model as s0 and i0 grow in proportion. It is not the mean of
    runs in a small population, some of which lose the infection for good.
    """
    s, i, r = float(validate.count("s0", s0)), float(validate.count("i0", i0)), 0.0
    beta = validate.rate("R0", R0) * validate.positive("gamma", gamma)
    recovery, waning = -math.expm1(-gamma), -math.expm1(-validate.rate("delta", delta))
    population = validate.positive("s0 + i0", s + i)
    rows = [(s, i, r)]
    for _ in range(validate.count("days", days)):
        infected = -s * math.expm1(-beta * i / population)
        recovered, waned = recovery * i, waning * r
        s, i, r = s - infected + waned, i + infected - recovered, r + recovered - waned
        rows.append((s, i, r))
    return np.array(rows)


def early_extinction(R0: float, gamma: float, i0: int = 1) -> float:
    r"""The chance that `i0` cases fail to start an epidemic in a very large population.

    In a day, a case infects a Poisson($\beta$) number of people and is itself still infectious
    with probability $e^{-\gamma}$. So the chance $x$ that its line dies out is the smallest root of

    $$x = (1 - e^{-\gamma} + e^{-\gamma} x) \, e^{-\beta (1 - x)}, \qquad \beta = R_0 \gamma.$$
    """
    beta = validate.rate("R0", R0) * validate.positive("gamma", gamma)
    i0, stays = validate.count("i0", i0), math.exp(-gamma)

    def excess(u: float) -> float:
        """The equation in u = 1 - x, divided by u to remove the root at x = 1."""
        return -math.expm1(-beta * u) / u + stays * math.exp(-beta * u) - 1

    if excess(1e-300) <= 0:
        return 1.0
    return (1 - optimize.brentq(excess, 1e-300, 1, xtol=1e-15)) ** i0
