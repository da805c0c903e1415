r"""The daily stochastic SIRS model (lesson 3).

With $\beta = R_0 \gamma$ and $N = S + I + R$, a day is three independent draws from that
morning's state:

- infections, Binomial($S$, $1 - e^{-\beta I / N}$);
- recoveries, Binomial($I$, $1 - e^{-\gamma}$);
- losses of immunity, Binomial($R$, $1 - e^{-\delta}$).

`epicourse.reference.persistence` estimates how long the infection lasts.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from epicourse import validate
from epicourse.validate import Ints, Seed


class State(NamedTuple):
    s: Ints
    i: Ints
    r: Ints

    @classmethod
    def initial(cls, s0: int, i0: int, replicates: int, immune: int = 0) -> "State":
        """Day 0 of every replicate."""
        n = validate.count("replicates", replicates, 1)
        s = np.full(n, validate.count("s0", s0))
        i = np.full(n, validate.count("i0", i0))
        r = np.full(n, validate.count("immune", immune))
        return cls(s, i, r)


@dataclass(frozen=True)
class Rates:
    """The model's parameters, checked once so that a long simulation need not check them daily."""

    R0: float
    gamma: float
    delta: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "R0", validate.rate("R0", self.R0))
        object.__setattr__(self, "gamma", validate.positive("gamma", self.gamma))
        object.__setattr__(self, "delta", validate.rate("delta", self.delta))

    def advance(self, today: State, rng: np.random.Generator) -> State:
        """Tomorrow's state."""
        s, i, r = today
        force = self.R0 * self.gamma * i / np.maximum(s + i + r, 1)
        infected = rng.binomial(s, -np.expm1(-force))
        recovered = rng.binomial(i, -np.expm1(-self.gamma))
        waned = rng.binomial(r, -np.expm1(-self.delta))
        return State(s - infected + waned, i + infected - recovered, r + recovered - waned)


def new_infections(
    s: ArrayLike, prevalence: ArrayLike, R0: float, gamma: float, *, rng: Seed = None
) -> Ints:
    r"""Binomial(s, $\beta$ x prevalence) draws: the first-order form of the daily model's."""
    beta = validate.rate("R0", R0) * validate.positive("gamma", gamma)
    risk = beta * validate.probabilities("prevalence", prevalence)
    risk = validate.probabilities("R0 x gamma x prevalence", risk)
    return np.asarray(np.random.default_rng(rng).binomial(validate.counts("s", s), risk))


def step(
    s: ArrayLike,
    i: ArrayLike,
    r: ArrayLike,
    R0: float,
    gamma: float,
    delta: float,
    *,
    rng: Seed = None,
) -> State:
    """Tomorrow's (s, i, r). Arrays are broadcast together, and their entries are independent."""
    counts = validate.counts("s", s), validate.counts("i", i), validate.counts("r", r)
    try:
        today = State(*np.broadcast_arrays(*counts))
    except ValueError:
        shapes = [count.shape for count in counts]
        raise ValueError(f"s, i and r must have matching shapes, got {shapes}") from None
    return Rates(R0, gamma, delta).advance(today, np.random.default_rng(rng))


def simulate(
    s0: int,
    i0: int,
    R0: float,
    gamma: float,
    delta: float,
    days: int,
    *,
    replicates: int = 1,
    rng: Seed = None,
) -> Ints:
    """Runs as an array (replicates, days + 1, 3) of S, I and R, from (s0, i0, 0) on day 0."""
    rates, state = Rates(R0, gamma, delta), State.initial(s0, i0, replicates)
    runs = np.empty((len(state.s), validate.count("days", days) + 1, 3), dtype=np.int64)
    runs[:, 0] = np.column_stack(state)
    rng = np.random.default_rng(rng)
    for day in range(1, runs.shape[1]):
        state = rates.advance(state, rng)
        runs[:, day] = np.column_stack(state)
    return runs


def endemic_level(population: int, R0: float, gamma: float, delta: float) -> tuple[int, int, int]:
    """The (S, I, R) at which the three rates balance, to the nearest person."""
    rates, population = Rates(R0, gamma, delta), validate.count("population", population)
    if rates.R0 <= 1:
        raise ValueError(f"R0 must be above 1 for there to be an endemic level, got {R0}")
    s = round(population / rates.R0)
    i = round((population - s) * rates.delta / (rates.gamma + rates.delta))
    return s, i, population - s - i


def effective_R0(R0: float, gamma: float) -> float:
    r"""The mean number that one case infects in a large susceptible population, in daily steps.

    A case is infectious for a geometric number of whole days with mean $1 / (1 - e^{-\gamma})$,
    about half a day more than $1 / \gamma$, and infects $R_0 \gamma$ people on each.
    """
    gamma = validate.positive("gamma", gamma)
    return float(validate.rate("R0", R0) * gamma / -np.expm1(-gamma))
