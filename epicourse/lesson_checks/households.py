"""Lesson 5's draws of every household's q, sorted by the household's chain."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from epicourse import checks
from epicourse.checks.slips import OTHER_ORDER, ROUNDED
from epicourse.checks.stated import Function, Model
from epicourse.lesson_checks import markov
from epicourse.validate import Floats


@dataclass
class HouseholdQs:
    function: Function
    rng: np.random.Generator

    def flat(self, alpha: float, beta: float, n1: int, n11: int, z: Any) -> Floats:
        q = self.function(alpha, beta, n1, n11, z.copy(), self.rng)
        if type(q) in (list, tuple) and len(q) == 3:
            checks.read_through("the three groups are not joined.")
            q = np.hstack(q)
        return checks.vector(q, n1 + n11 + len(z), "The result")

    @functools.cached_property
    def layout(self) -> list[int]:
        """The answer's own order of the three groups, if their means leave no doubt of it."""
        try:
            means = self.flat(1.0, 1.0, 400, 400, np.zeros(400, int)).reshape(3, 400).mean(axis=1)
        except Exception:  # the criteria will meet it again, and say so
            return [0, 1, 2]
        are_known = np.allclose(np.sort(means), [0.25, 0.6, 0.75], atol=0.06)
        return np.argsort(np.argsort(-means)).tolist() if are_known else [0, 1, 2]

    def has_form(self) -> None:
        result = self.function(2.0, 3.0, 34, 25, self.rng.integers(0, 2, 275), self.rng)
        q = checks.vector(result, 334, "The result")
        checks.that(not markov.is_rounded(q), "The draws should not be rounded.", ROUNDED)
        checks.that(self.layout == [0, 1, 2], "The n1 households come first, the n11 next.")

    def __call__(self, alpha: float, beta: float, counts: Any = (34, 25, 275)) -> dict[str, Floats]:
        z = self.rng.integers(0, 2, counts[2])
        q = markov.unrounded(self.flat(alpha, beta, counts[0], counts[1], z))
        if self.layout != [0, 1, 2]:
            checks.read_through(OTHER_ORDER)
        group = np.repeat(self.layout, np.array(counts)[self.layout])
        one, two, last = (q[group == k] for k in range(3))
        return {"1": one, "1-1": two, "1-1-1": last[z == 1], "1-2": last[z == 0]}

    def follows(
        self,
        model: Model,
        pair: Any,
        chains: Sequence[str],
        calls: int,
        counts: Any = (34, 25, 275),
    ) -> None:
        results = checks.sample(lambda: self(pair[0], pair[1], counts), calls)
        for chain in chains:
            q = np.concatenate([result[chain] for result in results])
            what = f"With (alpha, beta) = {pair} and counts {counts}, the q's for the chain {chain}"
            markov.follows(q, model, (*pair, chain), what)
