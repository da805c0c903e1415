"""Lesson 6: a student's data, and those of their earlier results that a later step may rest on."""

import functools
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from epicourse import checks, data
from epicourse.checks import own_data
from epicourse.lesson_checks import outbreak as read
from epicourse.models import outbreak
from epicourse.models.outbreak import Likelihood
from epicourse.validate import Floats

T = TypeVar("T")
SAME = 0.002  # estimates as close as this come from the same likelihood


class Work:
    """`notebook` holds the student's variables. Each list has the exact result first.

    An earlier table counts only if it was made from the student's own files. Otherwise a
    classmate's table and numbers, copied together, would follow through to full marks.
    """

    def __init__(self, notebook: Mapping[str, Any]) -> None:
        student_id: Any = notebook.get(own_data.NAME, ...)
        own_data.check_id(student_id)
        self._notebook, self.files = notebook, data.outbreak(student_id)
        people, self._likelihood = _exact(self.files)
        self.people, self.exposures = people.copy(), self._likelihood.table.copy()

    def is_own(self, table: pd.DataFrame) -> bool:
        """Whether a table is about these people, and enough of them to be a real attempt."""
        known = table["person"].isin(self.people["person"])
        return known.mean() > 0.5 and table["person"][known].nunique() > len(self.people) / 20

    @functools.cached_property
    def cleaned_tables(self) -> list[pd.DataFrame]:
        own = self._earlier("people", lambda value: read.table(value, read.PEOPLE, "people"))
        if own is None or not self.is_own(own) or own["day"].nunique() < 10:
            return [self.people]
        own = own.fillna({"vaccinated": 0, "immune": 0}).replace([np.inf, -np.inf], np.nan)
        return [self.people] if _alike(own, self.people) else [self.people, own]

    @functools.cached_property
    def exposure_tables(self) -> list[pd.DataFrame]:
        own = self._earlier("exposures", _exposures)
        if own is None or not self.is_own(own) or _alike(own, self.exposures):
            return [self.exposures]
        return [self.exposures, own]

    @functools.cached_property
    def own_estimates(self) -> Floats | None:
        """None if there are none, or if they are so extreme as to make the later steps trivial."""
        own = self._earlier("estimates", lambda value: read.numbers(value, read.PARAMETERS, "it"))
        if own is None:
            return None
        own = from_per_cent(own)
        return own if np.all((own > 0.05) & (own < 1)) else None

    @functools.cached_property
    def sound_likelihoods(self) -> list[Likelihood]:
        return [self._likelihood, *map(Likelihood, self.exposure_tables[1:])]

    def mistaken_likelihoods(self) -> dict[str, Likelihood]:
        """Each trap on their data, and each wrong risk on their own table."""
        found = {trap: Likelihood(outbreak.exposures(self.people, trap)) for trap in outbreak.TRAPS}
        for mistake, risk in outbreak.RISK.mistakes.items():
            found[mistake] = Likelihood(self.exposure_tables[-1], risk)
        return found

    @functools.cached_property
    def likelihoods(self) -> list[Likelihood]:
        """The sound ones, and then any mistaken one that gave their estimates."""
        own, sound = self.own_estimates, self.sound_likelihoods

        def gave_them(likelihood: Likelihood) -> bool:
            return own is not None and np.allclose(likelihood.estimates(), own, 0, SAME)

        if own is None or any(map(gave_them, sound)):
            return sound
        return sound + list(filter(gave_them, self.mistaken_likelihoods().values()))

    @functools.cached_property
    def estimates(self) -> list[Floats]:
        """As they are, and as they would be typed."""
        found = [self._likelihood.estimates()]
        if self.own_estimates is not None:
            found.append(self.own_estimates)
        return [pair for exact in found for pair in (exact, exact.round(3))]

    def _earlier(self, name: str, reader: Callable[[Any], T]) -> T | None:
        try:
            return reader(self._notebook.get(name, ...))
        except checks.CheckFailed:
            return None


@functools.lru_cache(maxsize=4)  # each of a notebook's tests asks for them
def _exact(files: data.Files) -> tuple[pd.DataFrame, Likelihood]:
    people = outbreak.people(files)
    return people, Likelihood(outbreak.exposures(people))


def from_per_cent(shares: Floats) -> Floats:
    """Nothing that is asked for as a proportion comes near 5."""
    return np.where(shares > 5, shares / 100, shares)


def _exposures(value: Any) -> pd.DataFrame:
    table = read.table(value, read.EXPOSURES, "exposures")
    table = table.replace([np.inf, -np.inf], np.nan).dropna()
    table = table[table["sources"].between(1, 100)]
    read.flags_are_plain(table, "exposures")
    return table


def _alike(one: pd.DataFrame, other: pd.DataFrame) -> bool:
    def rows(table: pd.DataFrame) -> list[list[Any]]:
        return sorted(table.to_numpy(dtype=object, na_value=-1).tolist())

    return len(one) == len(other) and rows(one) == rows(other)
