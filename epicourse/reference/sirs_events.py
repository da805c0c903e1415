r"""The SIRS model in continuous time, event by event: what daily steps approximate (lesson 3).

Infections happen at rate $R_0 \gamma S I / N$, recoveries at rate $\gamma I$, and losses of
immunity at rate $\delta R$.
"""

import numpy as np

from epicourse import validate
from epicourse.reference.persistence import Histories
from epicourse.reference.sirs import Rates, State
from epicourse.validate import Seed


def simulate(
    s0: int,
    i0: int,
    R0: float,
    gamma: float,
    delta: float,
    days: int,
    *,
    replicates: int = 1000,
    rng: Seed = None,
) -> Histories:
    """`persistence.simulate` with no time step. A run's `end` is the moment of its last recovery.

    Every run takes its next event at once, so the cost grows with the events in the longest run,
    and so with the population.
    """
    rates, (s, i, _) = Rates(R0, gamma, delta), State.initial(s0, i0, replicates)
    days, rng = validate.count("days", days), np.random.default_rng(rng)
    population = max(s[0] + i[0], 1)
    end, peak = np.where(i == 0, 0, np.inf), i.copy()
    alive, t, highest = np.arange(len(i)), np.zeros(len(i)), i.copy()
    going = i > 0
    while going.any():
        if not going.all():
            alive, t, highest, s, i = alive[going], t[going], highest[going], s[going], i[going]
        infection = rates.R0 * rates.gamma / population * s * i
        recovery = rates.gamma * i
        total = infection + recovery + rates.delta * (population - s - i)
        t = t + rng.standard_exponential(len(t)) / total
        pick, in_time = rng.random(len(t)) * total, t <= days
        infected = in_time & (pick < infection)
        waned = in_time & (pick >= infection + recovery)
        recovered = in_time & ~infected & ~waned
        s = s - infected + waned
        i = i + infected - recovered
        highest = np.maximum(highest, i)
        going = in_time & (i > 0)
        if not going.all():
            peak[alive] = highest
            end[alive[i == 0]] = t[i == 0]
    return Histories(end, peak, days)
