r"""A household study with a vaccine, analysed before its outbreak is over (lesson 6).

In one step of a home's chain, $I$ cases meet $S$ contacts of one kind, and infect a
Binomial$(S, 1 - (1 - c)^I)$ number. The chance $c$ is $p$, or $(1 - e) p$ after a leaky vaccine of
efficacy $e$. Greenwood's model takes $I$ to be 1. In the model `"two-kinds"`, $p$ is the mean of
two values, each of which holds in half of the homes. Log-likelihoods leave out the binomial
coefficients, so they are those of what happened to each person.
"""

import csv
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime
from typing import NamedTuple

import numpy as np
from scipy import optimize, special, stats

from epicourse import validate
from epicourse.data.files import DAY_ONE
from epicourse.reference import branching
from epicourse.validate import Floats, Ints

MODELS = ("reed-frost", "greenwood", "two-kinds")
_EDGE = 1e-6


class Member(NamedTuple):
    """One person in a home. `day` is that of their onset, or None."""

    home: str
    vaccinated: bool
    immune: bool
    day: int | None


class Steps(NamedTuple):
    """One entry for each home, generation, and kind of contact."""

    home: Ints  # numbered from 0
    generation: Ints
    vaccinated: Ints
    sources: Ints
    exposed: Ints
    infected: Ints


def read(register: Iterable[str], cases: Iterable[str]) -> dict[str, Member]:
    """Everyone in the two files of `data.outbreak`, by their id."""
    days = defaultdict(list)
    for row in csv.DictReader(cases):
        if row["onset"]:
            days[row["person"].strip().upper()].append((_date(row["onset"]) - DAY_ONE).days + 1)
    return {
        row["person"]: Member(
            row["home"],
            row["vaccinated"].lower().startswith("y"),
            row["immune"].lower().startswith("y"),
            min(days[row["person"]], default=None),
        )
        for row in csv.DictReader(register)
    }


def steps(
    members: Iterable[Member], *, cut_off: float = 120, interval: int = 12, leeway: int = 2
) -> Steps:
    """The steps that were over by day `cut_off`.

    Generation g begins within `leeway` days of g x `interval` days after its home's first onset.
    """
    if not 0 <= 2 * leeway < interval:
        raise ValueError(f"a leeway of {leeway} days lets generations {interval} apart overlap")
    homes = defaultdict(list)
    for member in members:
        homes[member.home].append(member)
    rows = []
    for number, home in enumerate(homes.values()):
        ill = [(member.day, member.vaccinated) for member in home if member.day is not None]
        if not ill:
            raise ValueError(f"home {home[0].home} has no case")
        first = min(day for day, _ in ill)
        new = Counter(((day - first + leeway) // interval, kind) for day, kind in ill)
        left = Counter(member.vaccinated for member in home if not member.immune)
        g = 1
        while (sources := new[g - 1, False] + new[g - 1, True]) > 0:
            if first + g * interval + leeway > cut_off:
                break
            for kind in (False, True):
                left[kind] -= new[g - 1, kind]
                if left[kind] > 0:
                    rows.append((number, g, kind, sources, left[kind], new[g, kind]))
            g += 1
    if not rows:
        raise ValueError("no contact was followed for a whole generation")
    return Steps(*np.array(rows, dtype=np.int64).T)


@dataclass(frozen=True)
class Fit:
    """A model at its maximum. `kinds` holds the two values of p, which are equal in most models."""

    steps: Steps
    model: str
    p: float
    efficacy: float
    kinds: tuple[float, float]
    loglik: float

    @property
    def aic(self) -> float:
        return 2 * (3 if self.model == "two-kinds" else 2) - 2 * self.loglik

    def profile(self, parameter: str, value: float) -> float:
        """The largest log-likelihood with `"p"` or `"efficacy"` held at this value."""
        if parameter not in ("p", "efficacy"):
            raise ValueError(f"parameter must be 'p' or 'efficacy', got {parameter!r}")
        return _maximise(self.steps, self.model, {parameter: value})[1]

    def interval(self, parameter: str, level: float = 0.95) -> tuple[float, float]:
        """The profile likelihood interval. An end that the data do not rule out is 0 or 1."""
        floor = self.loglik - stats.chi2.ppf(validate.level(level), 1) / 2

        def height(value: float) -> float:
            return self.profile(parameter, value) - floor

        def end(edge: float) -> float:
            if height(edge) > 0:
                return round(edge)
            return optimize.brentq(height, edge, getattr(self, parameter), xtol=1e-7)

        return end(_EDGE), end(1 - _EDGE)


def fit(steps: Steps, model: str = "reed-frost") -> Fit:
    """Fit p and the efficacy, both between 0 and 1, by maximum likelihood."""
    if model not in MODELS:
        raise ValueError(f"model must be one of {', '.join(MODELS)}, got {model!r}")
    best, loglik = _maximise(steps, model, {})
    kinds = _kinds(best["p"], best["spread"])
    return Fit(steps, model, best["p"], best["efficacy"], kinds, loglik)


def homes_without_spread(steps: Steps, p: float, efficacy: float) -> tuple[int, float]:
    """The homes with nobody infected in generation 1: seen, and expected under Reed-Frost."""
    first = Steps(*(column[steps.generation == 1] for column in steps))
    _, home = np.unique(first.home, return_inverse=True)
    chance = p * (1 - efficacy * first.vaccinated)
    log_escape = np.bincount(home, first.exposed * first.sources * np.log1p(-chance))
    return int(np.sum(np.bincount(home, first.infected) == 0)), float(np.exp(log_escape).sum())


def major_outbreak(R0: float, efficacy: float, coverage: float) -> float:
    """The chance that one case, with a Poisson number of contacts, starts a major outbreak."""
    protected = validate.probability("efficacy", efficacy)
    protected *= validate.probability("coverage", coverage)
    return 1 - branching.extinction(validate.rate("R0", R0) * (1 - protected), np.inf)


def coverage_needed(R0: float, efficacy: float) -> float:
    """The coverage at which a case infects one other. Above 1, vaccination alone is not enough."""
    return branching.herd_threshold(R0) / validate.positive("efficacy", efficacy)


def _date(text: str) -> date:
    return datetime.strptime(text, "%d/%m/%Y" if "/" in text else "%Y-%m-%d").date()


def _kinds(p: float, spread: float) -> tuple[float, float]:
    """A spread of 1 would put one of the two at 0 or at 1."""
    gap = spread * min(p, 1 - p)
    return p - gap, p + gap


def _loglik(steps: Steps, model: str, p: float, efficacy: float, spread: float) -> float:
    sources = 1 if model == "greenwood" else steps.sources

    def each_home(p: float) -> Floats:
        log_escape = sources * np.log1p(-p * (1 - efficacy * steps.vaccinated))
        terms = special.xlogy(steps.infected, -np.expm1(log_escape))
        terms += (steps.exposed - steps.infected) * log_escape
        return np.bincount(steps.home, terms).astype(float)

    if not spread:
        return float(each_home(p).sum())
    low, high = _kinds(p, spread)
    return float(np.sum(np.logaddexp(each_home(low), each_home(high)) - np.log(2)))


def _maximise(steps: Steps, model: str, fixed: dict[str, float]) -> tuple[dict[str, float], float]:
    if model != "two-kinds":
        fixed = fixed | {"spread": 0}
    free = [name for name in ("p", "efficacy", "spread") if name not in fixed]

    def cost(x: Floats) -> float:
        return -_loglik(steps, model, **fixed, **dict(zip(free, x))) / steps.exposed.sum()

    bounds = [(_EDGE, 1 - _EDGE)] * len(free)
    start = [0.5] * len(free)
    search = optimize.minimize(cost, start, method="SLSQP", bounds=bounds, options={"ftol": 1e-13})
    return fixed | dict(zip(free, search.x.tolist())), float(-search.fun * steps.exposed.sum())
