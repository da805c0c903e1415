"""Lesson 6: for each answer that is a few numbers, the values that are right, and known mistakes.

A value is right if it is exact, or if it follows from the student's own earlier results.
"""

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from epicourse import checks
from epicourse.checks.failure import sole
from epicourse.lesson_checks.outbreak import MODELS, PARAMETERS, WEEKS
from epicourse.models import outbreak
from epicourse.models.outbreak_work import Work, from_per_cent
from epicourse.validate import Floats

Mistakes = dict[str, ArrayLike]
_BY_ROW = "the two kinds are averaged row by row, not over a whole home."


@dataclass
class Key:
    """An answer's numbers, each with its label. Neighbours may share a label."""

    found: Floats
    labels: Sequence[str]
    right: Sequence[ArrayLike]
    work_out_mistakes: Callable[[], Mistakes]
    within: float  # of what a mistake gives, for it to be named

    @functools.cached_property
    def mistakes(self) -> Mistakes:
        return self.work_out_mistakes()

    @property
    def mistake(self) -> str | None:
        return sole(m for m, value in self.mistakes.items() if self._near([value], self.within))

    def agrees(self, label: str = "", *, atol: float = 0, or_mistaken: bool = False) -> None:
        """Check the numbers with this label, or all of them, without giving the right ones away.

        With `or_mistaken` it is enough that the whole answer is what a known mistake gives.
        """
        if self._near(self.right, atol, label):
            return
        if not (or_mistaken and self._near(list(self.mistakes.values()), atol)):
            given = np.trim_zeros(self.found[self._chosen(label)], "b")
            shown = ", ".join(f"{value:.5g}" for value in given) or "0"
            checks.fail(f"{label or self.labels[0]}: {shown} is not right.", self.mistake)

    def has_no_known_mistake(self, *, atol: float) -> None:
        if not self._near(self.right, atol) and self.mistake:
            self.agrees(self._first_off(atol), atol=atol)

    def is_precise(self, *, atol: float, roughly: float) -> None:
        """Check that whatever is `roughly` right, by no known mistake, is right to `atol`."""
        for label in dict.fromkeys(self.labels):
            if self._near(self.right, atol, label):
                continue
            if self._near(self.right, roughly, label) and not self.mistake:
                checks.fail(f"{label} is near the right value, but not as near as was asked.")

    def _first_off(self, atol: float) -> str:
        return next((x for x in self.labels if not self._near(self.right, atol, x)), "")

    def _chosen(self, label: str) -> list[int]:
        return [k for k, own in enumerate(self.labels) if label in ("", own)]

    def _near(self, values: Sequence[ArrayLike], atol: float, label: str = "") -> bool:
        chosen = self._chosen(label)
        errors = (np.abs(np.ravel(value) - self.found)[chosen] for value in values)
        return any(np.all(error <= atol + 1e-9) for error in errors)


def weekly(found: Floats, work: Work) -> Key:
    days = work.cleaned_tables[-1]["day"]

    def mistakes() -> Mistakes:
        return {
            "day 7 is put in week 2, as day // 7 would.": outbreak.weekly(days + 1),
            "reports are counted, not cases.": outbreak.weekly(outbreak.reports(work.files)["day"]),
            "these are running totals.": outbreak.weekly(days).cumsum(),
        }

    right = [outbreak.weekly(people["day"]) for people in work.cleaned_tables]
    padded = _padded(found, WEEKS)
    if len(found) < WEEKS:  # with the empty weeks left out
        for counts in right:
            padded = counts if np.array_equal(counts[counts > 0], found) else padded
    return Key(padded, ["weekly"] * WEEKS, right, mistakes, 0)


def serial_interval(found: float, work: Work) -> Key:
    def between(people: pd.DataFrame, low: float, high: float) -> pd.Series:
        gaps = outbreak.gaps(people)
        return gaps[gaps.between(low, high)]

    def mistakes() -> Mistakes:
        people = work.cleaned_tables[-1]
        return {
            "cases of later generations are included.": between(people, 7, np.inf).mean(),
            "second first cases are included.": between(people, 1, 17).mean(),
            "first cases, with their gaps of 0, are included.": between(people, 0, 17).mean(),
            "this is the mean of all the gaps.": between(people, 0, np.inf).mean(),
        }

    right = [between(people, 7, 17).mean() for people in work.cleaned_tables]
    right += [between(people, 10, 14).mean() for people in work.cleaned_tables]
    return Key(np.array([found]), ["serial_interval"], right, mistakes, 0.006)


def generation_sizes(found: Floats, work: Work) -> Key:
    def sizes(generations: pd.Series) -> Floats:
        return np.array([np.sum(generations == g) for g in range(40)])

    def mistakes() -> Mistakes:
        people = work.cleaned_tables[-1]
        return {
            "gaps are rounded down, not to the nearest.": sizes(outbreak.gaps(people) // 12),
            outbreak.SECOND_FIRST: sizes(outbreak.generations(people, outbreak.SECOND_FIRST)),
            "generation 0 is left out.": sizes(outbreak.generations(people) - 1),
        }

    right = [sizes(outbreak.generations(people)) for people in work.cleaned_tables]
    return Key(_padded(found, 40), ["generation_sizes"] * 40, right, mistakes, 0)


def estimates(found: Floats, work: Work) -> Key:
    right = [likelihood.estimates() for likelihood in work.sound_likelihoods]

    def mistakes() -> Mistakes:
        p, efficacy = right[-1]
        gives: Mistakes = {
            "p and the efficacy are the wrong way round.": [efficacy, p],
            "this is the ratio of the two risks, which is 1 - efficacy.": [p, 1 - efficacy],
            "this is the chance of escape, which is 1 - p.": [1 - p, efficacy],
        }
        return gives | {m: each.estimates() for m, each in work.mistaken_likelihoods().items()}

    return Key(from_per_cent(found), PARAMETERS, right, mistakes, 0.0015)


def intervals(found: Floats, work: Work) -> Key:
    own = work.likelihoods[-1]

    def mistakes() -> Mistakes:
        return {
            "the other parameter is held fixed, not fitted again.": own.intervals(profile=False),
            "these are Wald intervals, from the curvature at the peak.": own.wald_intervals(),
            "the drop is 3.84, not half of it.": own.intervals(drop=2 * outbreak.DROP),
            "the drop is 3.00, which is for both parameters at once.": own.intervals(drop=2.9957),
        }

    right = [likelihood.intervals() for likelihood in work.likelihoods]
    return Key(from_per_cent(found), np.repeat(PARAMETERS, 2).tolist(), right, mistakes, 0.0007)


def aic(found: Floats, work: Work) -> tuple[Key, str | None]:
    """The key to the three fits, whatever scale they are given on; and any slip in that scale."""
    maxima = [likelihood.maxima() for likelihood in work.likelihoods]
    if work.own_estimates is not None:  # whether or not they are at the peak
        maxima.append(np.array([work.likelihoods[-1](*work.own_estimates), *maxima[-1][1:]]))
    counts = np.array([2, 2, 3])
    readings = {
        None: found,
        "these are the log-likelihoods.": outbreak.aic(found),
        "these are minus the log-likelihoods.": outbreak.aic(-found),
        "the parameters are not charged for.": found + 2 * counts,
        "each parameter is charged 1, not 2.": found + counts,
        "the log-likelihood is not doubled.": outbreak.aic(2 * counts - found),
        "the sign of the log-likelihood is wrong.": 4 * counts - found,
        "two kinds of home are charged for 2 parameters, not 3.": found + [0, 0, 2],
    }
    right = [outbreak.aic(tops) for tops in maxima]
    slip = max(readings, key=lambda slip: np.any(abs(readings[slip] - right) < 0.11, axis=0).sum())

    def mistakes() -> Mistakes:
        own = work.likelihoods[-1]
        apart = own.table.assign(home=np.arange(len(own.table)))
        by_row = outbreak.aic(outbreak.Likelihood(apart, own.risk).maxima())
        stuck = np.array([*by_row[:2], by_row[0] + 2])
        if abs(stuck[2] - by_row[2]) > 0.25:
            return {
                _BY_ROW: by_row,
                "the search for two kinds begins, and ends, with one p.": stuck,
            }
        return {f"{_BY_ROW} Or else the search begins, and so ends, with one p.": by_row}

    return Key(readings[slip], MODELS, right, mistakes, 0.11), slip


def no_spread(found: Floats, work: Work) -> Key:
    right = [
        outbreak.no_spread(likelihood.table, p, efficacy, likelihood.risk)
        for likelihood in work.likelihoods
        for p, efficacy in work.estimates
    ]

    def mistakes() -> Mistakes:
        table, (p, efficacy) = work.exposure_tables[-1], work.estimates[-2]
        return {
            "observed and expected are the wrong way round.": right[-1][::-1],
            "the vaccine is ignored.": outbreak.no_spread(table, p, 0),
            "every generation's rows are used, not only generation 1's.": (
                outbreak.no_spread(table.assign(generation=1), p, efficacy)
            ),
        }

    return Key(found, ["observed", "expected"], right, mistakes, 0.3)


def major_outbreak(found: float, work: Work) -> Key:
    contacts, coverage = work.files.school_contacts, work.files.school_coverage

    def mistakes() -> Mistakes:
        p, efficacy = work.estimates[-2]
        R0 = contacts * p
        R = R0 * (1 - coverage * efficacy)
        return {
            "this is the chance of a minor outbreak.": 1 - outbreak.major(R),
            "1 - 1/R is for the SIR model, whose numbers infected are not Poisson.": 1 - 1 / R,
            "the vaccine is ignored.": outbreak.major(R0),
            "the vaccine is taken to be perfect.": outbreak.major(R0 * (1 - coverage)),
            "every pupil is taken to be vaccinated.": outbreak.major(R0 * (1 - efficacy)),
        }

    right = [outbreak.major(contacts * p * (1 - coverage * e)) for p, e in work.estimates]
    return Key(from_per_cent(np.array([found])), ["major_outbreak"], right, mistakes, 0.002)


def coverage_needed(found: float, work: Work) -> Key:
    contacts, coverage = work.files.school_contacts, work.files.school_coverage

    def mistakes() -> Mistakes:
        p, efficacy = work.estimates[-2]
        threshold = 1 - 1 / (contacts * p)
        at_present = 1 - 1 / (contacts * p * (1 - coverage * efficacy))
        return {
            "the vaccine is taken to be perfect.": threshold,
            "the threshold is multiplied by the efficacy, not divided.": threshold * efficacy,
            "R at the present coverage is used in place of R0.": at_present / efficacy,
            "a coverage above 1 is cut down to 1.": 1 if threshold > efficacy else np.nan,
        }

    right = [(1 - 1 / (contacts * p)) / efficacy for p, efficacy in work.estimates]
    right += [0] if min(right) < 0 else []
    return Key(from_per_cent(np.array([found])), ["coverage_needed"], right, mistakes, 0.003)


def _padded(counts: Floats, length: int) -> Floats:
    return np.concatenate([counts, np.zeros(length)])[:length]
