"""Extinction in the daily SIRS model of `epicourse.reference.sirs` (lesson 3)."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, stats

from epicourse import validate
from epicourse.reference.binomial_steps import Interval
from epicourse.reference.sirs import Rates, State, endemic_level
from epicourse.validate import Floats, Ints, Seed


def threshold(population: int) -> float:
    r"""The rule of thumb $\sqrt N$: with fewer infectives, chance may end the infection."""
    return float(np.sqrt(validate.count("population", population)))


@dataclass(frozen=True)
class Share:
    """`extinct` runs out of `replicates`, as an estimate of a probability."""

    extinct: int
    replicates: int

    def __post_init__(self) -> None:
        replicates = validate.count("replicates", self.replicates, 1)
        if validate.count("extinct", self.extinct) > replicates:
            raise ValueError(f"extinct must be at most {replicates}, got {self.extinct}")

    @property
    def p(self) -> float:
        return self.extinct / self.replicates

    def interval(
        self, level: float = 0.95, *, method: Literal["wilson", "exact"] = "wilson"
    ) -> Interval:
        """Wilson's score interval, or Clopper and Pearson's, which never covers too seldom."""
        if method not in ("wilson", "exact"):
            raise ValueError(f"method must be 'wilson' or 'exact', got {method!r}")
        test = stats.binomtest(int(self.extinct), int(self.replicates))
        return Interval(*map(float, test.proportion_ci(validate.level(level), method)))


class Fates(NamedTuple):
    """Runs that died out without rising above a threshold, died out after it, and lived on."""

    early: int
    faded: int
    persisting: int


@dataclass(frozen=True)
class Histories:
    """For each run of `days` days, its first day with I = 0 (inf if none) and its largest I."""

    end: Floats
    peak: Ints
    days: int

    def extinct(self, day: int | None = None) -> Share:
        """The runs with I = 0 on `day`, by default the last."""
        day = self.days if day is None else validate.count("day", day)
        if day > self.days:
            raise ValueError(f"day must be at most {self.days}, got {day}")
        return Share(int((self.end <= day).sum()), len(self.end))

    def fates(self, threshold: float) -> Fates:
        """Sort the runs by whether they ended, and whether I first rose above `threshold`."""
        ended, rose = np.isfinite(self.end), self.peak > validate.rate("threshold", threshold)
        return Fates(int((ended & ~rose).sum()), int((ended & rose).sum()), int((~ended).sum()))


def histories(runs: ArrayLike) -> Histories:
    """Summarise an array (replicates, days + 1, 3) of S, I and R."""
    counts = validate.counts("runs", runs)
    if counts.ndim != 3 or counts.shape[2] != 3 or not counts.size:
        raise ValueError(f"runs must have shape (replicates, days + 1, 3), got {counts.shape}")
    gone = counts[:, :, 1] == 0
    if (gone[:, :-1] & ~gone[:, 1:]).any():
        raise ValueError("runs has cases after a day with none, which the model cannot give")
    end = np.where(gone[:, -1], gone.argmax(axis=1), np.inf)
    return Histories(end, counts[:, :, 1].max(axis=1), gone.shape[1] - 1)


def simulate(
    s0: int,
    i0: int,
    R0: float,
    gamma: float,
    delta: float,
    days: int,
    *,
    immune: int = 0,
    replicates: int = 1000,
    rng: Seed = None,
) -> Histories:
    """The same in law as `histories(sirs.simulate(...))`, for far more replicates.

    It stores no paths, and drops each run on the day that it dies out. `immune` is R on day 0.
    """
    rates, state = Rates(R0, gamma, delta), State.initial(s0, i0, replicates, immune)
    days, rng = validate.count("days", days), np.random.default_rng(rng)
    end, peak = np.where(state.i == 0, 0, np.inf), state.i.copy()
    alive = np.arange(len(end))
    for day in range(1, days + 1):
        going = state.i > 0
        if not going.any():
            break
        alive = alive[going]
        state = rates.advance(State(*(count[going] for count in state)), rng)
        peak[alive] = np.maximum(peak[alive], state.i)
        end[alive[state.i == 0]] = day
    return Histories(end, peak, days)


@dataclass(frozen=True)
class CriticalSize:
    """The estimated `size`, and the runs that died out in each of the `populations` tried."""

    size: float
    populations: Ints
    shares: list[Share]


def critical_size(
    populations: ArrayLike,
    R0: float,
    gamma: float,
    delta: float,
    days: int,
    *,
    i0: int = 10,
    endemic: bool = False,
    replicates: int = 1000,
    rng: Seed = None,
) -> CriticalSize:
    """The population in which the infection is as likely as not to be gone after `days`.

    Each of the increasing `populations` is simulated from `i0` cases among susceptibles, which
    should be enough to make early extinction rare. With `endemic` it starts at its endemic level
    instead, and the size can be far smaller. The shares are smoothed into a falling curve by
    isotonic regression, and its crossing of one half is interpolated in log N.
    """
    sizes = validate.counts("populations", populations, validate.count("i0", i0, 1))
    if sizes.ndim != 1 or len(sizes) < 2 or (np.diff(sizes) <= 0).any():
        raise ValueError("populations must be two or more sizes, in increasing order")
    rng = np.random.default_rng(rng)
    shares = []
    for n in sizes:
        s, i, r = endemic_level(n, R0, gamma, delta) if endemic else (n - i0, i0, 0)
        runs = simulate(s, i, R0, gamma, delta, days, immune=r, replicates=replicates, rng=rng)
        shares.append(runs.extinct())
    curve = optimize.isotonic_regression([share.p for share in shares], increasing=False).x
    if not curve[0] >= 0.5 >= curve[-1]:
        raise ValueError(
            f"populations must bracket the critical size, but the chance of extinction runs "
            f"from {curve[0]:.2f} to {curve[-1]:.2f}"
        )
    log_size = np.interp(-0.5, -curve, np.log(sizes))  # np.interp needs a rising curve
    return CriticalSize(float(np.exp(log_size)), sizes, shares)
