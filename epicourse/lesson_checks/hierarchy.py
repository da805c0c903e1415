"""Lesson 5's whole sampler, judged by where it goes. The lesson's guide explains the bounds."""

import functools
from dataclasses import dataclass, field

import numpy as np

from epicourse import checks
from epicourse.checks.slips import OTHER_ORDER
from epicourse.checks.stated import Function
from epicourse.lesson_checks import markov, sweeps
from epicourse.theory import household_posterior
from epicourse.validate import Floats

Counts = tuple[int, int, int]
PROVIDENCE, SAFE_TOWN, LARGE_TOWN = (34, 25, 275), (60, 8, 7), (50, 110, 290)
#: Each range holds all but 7e-6 of the exact posterior of alpha / (alpha + beta).
CENTRES = {PROVIDENCE: (0.11, 0.336), SAFE_TOWN: (0.6, 0.97), LARGE_TOWN: (0.32, 0.462)}


@dataclass
class Sampler:
    function: Function
    rng: np.random.Generator
    _means: dict[Counts, float] = field(default_factory=dict)

    def rows(self, counts: Counts, draws: int) -> Floats:
        """As many sweeps as is quick, but at least a twelfth of those asked for."""
        run = functools.partial(markov.chain, self.function, counts, rng=self.rng)
        draws = checks.affordable(run, draws, least=max(20, draws // 12))
        return checks.table(run(draws), 2, "The result")

    @functools.cached_property
    def watched(self) -> sweeps.Sweeps:
        return sweeps.Sweeps(self.function, PROVIDENCE, self.rng)

    @functools.cached_property
    def is_swapped(self) -> bool:
        """Whether Providence's mean escape comes out as 1 minus what it should be."""
        low, high = CENTRES[PROVIDENCE]
        return low < 1 - self._mean(PROVIDENCE) < high

    def _mean(self, counts: Counts) -> float:
        """The median of alpha / (alpha + beta) late in a short run or, if need be, a longer one."""
        if counts in self._means:
            return self._means[counts]
        low, high = CENTRES[counts]
        for draws in [200, 2400]:
            alpha, beta = np.array_split(self.rows(counts, draws), 4)[-1].T
            self._means[counts] = float(np.median(alpha / (alpha + beta)))
            if low < self._means[counts] < high:
                break
        return self._means[counts]

    def mean_escape(self, counts: Counts) -> float:
        if self.is_swapped:
            checks.read_through(OTHER_ORDER)
            return 1 - self._mean(counts)
        return self._mean(counts)

    def has_centre(self, counts: Counts) -> None:
        what = f"With counts {counts}, the median of alpha / (alpha + beta)"
        checks.within(self.mean_escape(counts), *CENTRES[counts], what)

    @functools.cached_property
    def takes_counts(self) -> bool:
        return markov.succeeds(lambda: self.mean_escape(SAFE_TOWN) > 0.6)

    def sees_data(self) -> None:
        """By luck, a chain that never sees the data can end near the posterior."""
        checks.that(np.ptp(self.rows(PROVIDENCE, 100).sum(axis=1)) > 1e-9, "alpha + beta is fixed.")
        is_led = self.takes_counts or bool(self.watched.of("update_q"))
        seen = "The chain does not go where the counts should lead it."
        checks.that(is_led and self.mean_escape(PROVIDENCE) < 0.4, seen)

    def has_tails(self, counts: Counts, trips: list[tuple[float, float]]) -> None:
        grid = household_posterior.hierarchical(*counts, points=200)
        markov.tails(
            lambda: self.rows(counts, 4000).sum(axis=1),
            grid.alpha + grid.beta,
            grid.weights,
            trips,
            f"With counts {counts}, alpha + beta",
            "Check your own update: its prior, when it accepts, and any Hastings factor.",
        )
