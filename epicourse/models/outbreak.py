"""Lesson 6: the exact analysis of a student's outbreak, and what each trap does to it."""

import functools
from collections import Counter, defaultdict
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from scipy import optimize, special

from epicourse.data.files import DAY_ONE, Files
from epicourse.lesson_checks.outbreak import EXPOSURES, WEEKS
from epicourse.models.chain_binomial import ADDED, AS_A_RATE, FIXED_RISK, REED_FROST
from epicourse.validate import Floats

CUT_OFF, INTERVAL, LEEWAY = 120, 12, 2
DROP = 1.9207  # half the 95% point of chi-square with one degree of freedom
_RANGE = (1e-4, 1 - 1e-4)

UNFINISHED = "a generation that was not over by day 120 is counted, so its later cases are escapes."
SPREAD_ONLY = "homes in which nobody else fell ill are left out."
IMMUNE_KEPT = "contacts who are immune are counted as having escaped."
SECOND_FIRST = "a second first case is counted as infected at home."
TRAPS = (UNFINISHED, SPREAD_ONLY, IMMUNE_KEPT, SECOND_FIRST)

#: A contact's risk in one generation, from p, the share of it left by any vaccine, and the sources.
Risk = Callable[[float, Any, Any], Any]


_VACCINE = "the vaccine cuts a whole generation's risk, not that from each source."
#: A vaccine cuts the risk from each source, and the rest is as in the earlier lessons.
RISK = (
    REED_FROST.only(FIXED_RISK, ADDED, AS_A_RATE)
    .inside(lambda risk, p, share, sources: risk(p * share, sources))
    .plus({_VACCINE: lambda p, share, sources: share * REED_FROST(p, sources)})
)


def reports(files: Files) -> pd.DataFrame:
    """The case list, with each id as `typed` and made plain, and each date as a day.

    `swapped` is the day that a date gives when its day and month change places.
    """
    cases = pd.read_csv(files.cases)
    found = pd.DataFrame({"typed": cases["person"], "source": cases["reported_by"]})
    found["person"] = cases["person"].str.strip().str.upper()
    for column, iso, slashed in [("day", "%m-%d", "%d/%m"), ("swapped", "%d-%m", "%m/%d")]:
        dates = pd.to_datetime(cases["onset"], format=f"%Y-{iso}", errors="coerce")
        dates = dates.fillna(
            pd.to_datetime(cases["onset"], format=f"{slashed}/%Y", errors="coerce")
        )
        found[column] = (dates - pd.Timestamp(DAY_ONE)).dt.days + 1
    return found


def people(files: Files) -> pd.DataFrame:
    """The cleaned table: one row for each person."""
    found = pd.read_csv(files.register, keep_default_na=False).drop_duplicates("person")
    for column in ("vaccinated", "immune"):
        found[column] = found[column].str.lower().str.startswith("y").astype(float)
    found["day"] = found["person"].map(reports(files).groupby("person")["day"].min())
    return found.reset_index(drop=True)


def weekly(days: pd.Series) -> Floats:
    weeks = Counter((days.dropna() + 6) // 7)
    return np.array([weeks[week] for week in range(1, WEEKS + 1)], dtype=float)


def gaps(people: pd.DataFrame) -> pd.Series:
    """Days from the first onset in each person's home to their own; nan if they stayed well."""
    return people["day"] - people.groupby("home")["day"].transform("min")


def generations(people: pd.DataFrame, trap: str = "") -> pd.Series:
    found = (gaps(people) / INTERVAL).round()
    if trap == SECOND_FIRST:
        first = people[found == 0].sort_values("day", kind="stable")
        found[first.index[first.duplicated("home")]] = 1
    return found


def is_over(first_day: Any, generation: Any) -> Any:
    """Whether every case of this generation would have begun by the cut-off."""
    return first_day + INTERVAL * generation + LEEWAY <= CUT_OFF


def exposures(people: pd.DataFrame, trap: str = "") -> pd.DataFrame:
    """One row for each contact in each generation at risk: rightly, or as one of `TRAPS` has it."""
    homes = defaultdict(list)
    for person in people.assign(generation=generations(people, trap)).itertuples():
        homes[person.home].append(person)
    rows = []
    for home, members in homes.items():
        ill = [person for person in members if person.generation >= 0]
        cases = Counter(person.generation for person in ill)
        if not ill or (trap == SPREAD_ONLY and len(cases) == 1):
            continue
        first_day, g = min(person.day for person in ill), 1
        at_risk = [person for person in members if not person.immune or trap == IMMUNE_KEPT]
        while cases[g - 1] and (is_over(first_day, g) or trap == UNFINISHED):
            at_risk = [person for person in at_risk if person.generation != g - 1]
            for person in at_risk:
                infected = float(person.generation == g)
                rows.append((person.person, home, person.vaccinated, g, cases[g - 1], infected))
            g += 1
    return pd.DataFrame(rows, columns=list(EXPOSURES))


class Likelihood:
    """Of a table of exposures. Rows that are alike are worked out once, so it is quick."""

    def __init__(self, table: pd.DataFrame, risk: Risk = RISK.right) -> None:
        self.table, self.risk = table, risk
        rows = table[["vaccinated", "sources", "infected"]].to_numpy(dtype=float)
        kinds, kind = np.unique(rows, axis=0, return_inverse=True)
        self._vaccinated, self._sources, self._infected = kinds.T
        home, homes = pd.factorize(table["home"])
        self._counts = np.zeros((len(homes), len(kinds)))
        np.add.at(self._counts, (home, kind.ravel()), 1)

    def each_home(self, p: float, efficacy: float) -> Floats:
        risk = self.risk(p, 1 - efficacy * self._vaccinated, self._sources)
        chance = np.where(self._infected, risk, 1 - risk)
        return self._counts @ np.log(chance.clip(1e-12, 1))

    def __call__(self, p: float, efficacy: float) -> float:
        return float(self.each_home(p, efficacy).sum())

    def two_kinds(self, low: float, high: float, efficacy: float) -> float:
        either = np.logaddexp(self.each_home(low, efficacy), self.each_home(high, efficacy))
        return float(np.sum(either - np.log(2)))

    @functools.cached_property
    def _peak(self) -> tuple[Floats, float]:
        return _peak(self, [0.3, 0.6])

    @functools.cached_property
    def _two_kinds_peak(self) -> tuple[Floats, float]:
        return _peak(self.two_kinds, [0.2, 0.7, 0.6])

    def estimates(self) -> Floats:
        """p and the efficacy."""
        return self._peak[0].copy()

    def intervals(self, *, drop: float = DROP, profile: bool = True) -> Floats:
        """Both ends for p, then for the efficacy. With no `profile`, the other is held fixed."""
        (p, efficacy), top = self._peak

        def height_at_p(value: float) -> float:
            return _highest(lambda x: self(value, x)) if profile else self(value, efficacy)

        def height_at_efficacy(value: float) -> float:
            return _highest(lambda x: self(x, value)) if profile else self(p, value)

        floor = top - drop
        return np.array(_ends(height_at_p, p, floor) + _ends(height_at_efficacy, efficacy, floor))

    def wald_intervals(self, h: float = 1e-4) -> Floats:
        peak = self.estimates()

        def curvature(a: Floats, b: Floats) -> float:
            along = self(*(peak + a + b)) + self(*(peak - a - b))
            across = self(*(peak + a - b)) + self(*(peak - a + b))
            return (across - along) / (4 * h**2)

        steps = h * np.eye(2)
        information = [[curvature(a, b) for b in steps] for a in steps]
        margins = 1.96 * np.sqrt(np.diag(np.linalg.pinv(information)))
        return np.column_stack([peak - margins, peak + margins]).ravel()

    def two_kinds_estimates(self) -> Floats:
        """The lower p, the higher p and the efficacy."""
        one, other, efficacy = self._two_kinds_peak[0]
        return np.array([min(one, other), max(one, other), efficacy])

    def maxima(self) -> Floats:
        """The largest log-likelihoods: of this model, Greenwood's, and two kinds of home."""
        greenwood = Likelihood(self.table.assign(sources=1), self.risk)
        return np.array([self._peak[1], greenwood._peak[1], self._two_kinds_peak[1]])


def aic(maxima: Floats) -> Floats:
    return 2 * np.array([2, 2, 3]) - 2 * maxima


def no_spread(table: pd.DataFrame, p: float, efficacy: float, risk: Risk = RISK.right) -> Floats:
    """The homes in which nobody was infected in generation 1: seen, and expected."""
    first = table[table["generation"] == 1]
    escape = 1 - risk(p, 1 - efficacy * first["vaccinated"], first["sources"])
    seen = (first.groupby("home")["infected"].sum() == 0).sum()
    return np.array([seen, escape.groupby(first["home"]).prod().sum()])


def major(R: float) -> float:
    """The chance that a tree with Poisson(R) offspring never ends."""
    return 1 + special.lambertw(-R * np.exp(-R)).real / R if R > 1 else 0.0


def _peak(loglik: Callable[..., float], start: list[float]) -> tuple[Floats, float]:
    """The search is on the logit scale, where it cannot stick to an edge."""
    search = optimize.minimize(
        lambda x: -loglik(*special.expit(x)),
        special.logit(start),
        method="Nelder-Mead",
        options={"xatol": 1e-5, "fatol": 1e-8},
    )
    return special.expit(search.x), -search.fun


def _highest(loglik: Callable[[float], float]) -> float:
    return -optimize.minimize_scalar(lambda x: -loglik(x), bounds=_RANGE, method="bounded").fun


def _ends(height: Callable[[float], float], peak: float, floor: float) -> list[float]:
    def end(edge: float) -> float:
        if height(edge) >= floor or height(peak) <= floor:
            return edge
        return optimize.brentq(lambda x: height(x) - floor, edge, peak, xtol=1e-6)

    return [end(edge) for edge in _RANGE]
