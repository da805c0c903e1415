"""Lesson 5's Metropolis-Hastings update of (alpha, beta), judged whatever its proposal."""

import functools
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import stats

from epicourse import checks
from epicourse.checks import laws
from epicourse.checks.slips import OTHER_ORDER
from epicourse.checks.stated import Function, Model
from epicourse.lesson_checks import markov
from epicourse.validate import Floats

FEW = np.array([0.2, 0.4, 0.7])
STEEP = np.tile([0.001, 0.999], 167)  # from (1, 1), a rise of 0.05 in both costs a factor of e^70


@dataclass
class Update:
    function: Function
    rng: np.random.Generator

    def _pair(self, *case: Any) -> Any:
        result = self.function(*case, self.rng)
        if type(result) not in (tuple, list):
            result = checks.floats(result, "The result").ravel()
        if len(result) > 2:
            checks.read_through("more than alpha and beta is returned.")
        return result[:2]

    @functools.cached_property
    def _is_reversed(self) -> bool:
        ends = [self._pair(1.0, 5.0, FEW.copy(), 0.01) for _ in range(50)]
        return bool((np.diff(checks.table(ends, 2, "The results")) < 0).all())

    def __call__(self, start: Any, q: Floats, step: float) -> Any:
        pair = self._pair(*start, q.copy(), step)
        if self._is_reversed:
            checks.read_through(OTHER_ORDER)
            return pair[::-1]
        return pair

    def moves(self, start: float, q: Floats, step: float, n: int = 100) -> Floats:
        """The changes in alpha and in beta, in `n` updates from (start, start)."""
        ends = checks.sample(lambda: self((start, start), q, step), n, least=100)
        return checks.table(ends, 2, "The results") - start

    def stays_near(self) -> None:
        moves = [self.moves(start, FEW, 0.05) for start in (1.0, 8.0)]
        checks.that(np.median(np.abs(moves)) < 1, "The results are not near the given values.")

    def has_scale(self, step: float) -> None:
        for name, move in zip(["alpha", "beta"], self.moves(1.3, FEW, step).T):
            what = f"At step = {step}, {name}'s usual move"
            checks.within(float(np.median(abs(move))), 0.05 * step, 6 * step, what)

    def climbs(self) -> None:
        move = self.moves(1.0, STEEP, 0.2, 200)
        checks.that(move.min(axis=1) < 0.05, "On a steep slope, an update went far downhill.")
        checks.that(np.any(move == 0), "On a steep slope, no proposal was ever rejected.")
        checks.that(move.min() < 0, "On a steep slope, no update went uphill.")

    def is_separate(self) -> None:
        """A stale density, or a shared random number, shows on a steep slope but not in the law."""
        move = self.moves(1.0, STEEP, 0.2, 400)
        is_joint = np.array_equal(*(move == 0).T)  # one proposal for both is valid too
        downhill = move[move.max(axis=1) > 0.05]
        if len(downhill) and not is_joint:
            stale = "the density is not worked out again after the first update."
            seen = "On a steep slope, one of alpha and beta went far downhill."
            checks.fail(seen, stale if (downhill.min(axis=1) < 0).all() else None)
        move = self.moves(1.0, STEEP, 0.001, 3500)  # so small that the slope is a plane
        twins = (move[:, 0] != 0) & np.isclose(move[:, 0], move[:, 1], rtol=1e-9, atol=0)
        checks.that(twins.mean() < 0.2, "alpha and beta often make the very same move.")
        if not is_joint:
            rejected = np.bincount((move == 0) @ [1, 2], minlength=4).reshape(2, 2)
            laws.book()
            seen = "The two rejections are not independent. Each needs its own uniform number."
            checks.that(stats.fisher_exact(rejected).pvalue > checks.LEVEL, seen)

    def after(self, updates: int, model: Model, q: Floats, step: float, **grid: Any) -> list[Any]:
        """What `markov.after_updates` gives, for exact draws from the log density `model`."""

        def walk(pair: Any) -> Any:
            for _ in range(updates):
                pair = self(pair, q, step)
            return pair

        return markov.after_updates(walk, lambda a, b: model(a, b, q), self.rng, **grid)

    def does_not_drift(self, found: Floats, law: Any, what: str) -> None:
        """As `checks.follows`, but it passes the small shift that comes of a slip near 0."""
        shift = found.mean() - law.mean()
        if -0.1 < shift < 0.3 or checks.holds(checks.follows, found, law, what):
            return
        near, far = (abs(self.moves(start, FEW, 0.05)).mean() for start in (1.0, 8.0))
        lacks_factor = far > 3 * near and -0.6 < shift < 0  # its steps are on the log scale
        checks.fail(
            f"{what} have drifted by {shift:.2f}. They should have kept their distribution.",
            "the Hastings factor is missing." if lacks_factor else None,
        )
