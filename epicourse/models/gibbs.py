"""Lesson 5's Gibbs sampler for a q that all households share. A case is (n1, n11, n3, a, b)."""

import functools
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special, stats

from epicourse import checks
from epicourse.checks.stated import Function, Model
from epicourse.lesson_checks import markov
from epicourse.models.providence import NO_TWO, SPLIT
from epicourse.validate import Floats


def _posterior(n1: int, n11: int, n3: int, a: float, b: float, odds: float = 2) -> markov.Mixture:
    n111 = np.arange(n3 + 1)
    shapes = a + 2 * n1 + 2 * n11 + n111, b + n11 + 2 * n3
    log_ways = stats.binom.logpmf(n111, n3, odds / (odds + 1))
    return markov.Mixture(special.softmax(log_ways + special.betaln(*shapes)), stats.beta(*shapes))


POSTERIOR = Model(
    _posterior,
    {
        NO_TWO: functools.partial(_posterior, odds=1),
        "the prior is ignored.": lambda n1, n11, n3, a, b: _posterior(n1, n11, n3, 1, 1),
        "a and b are swapped.": lambda n1, n11, n3, a, b: _posterior(n1, n11, n3, b, a),
    },
)


@dataclass
class Gibbs:
    function: Function
    rng: np.random.Generator

    def draws(self, case: tuple[Any, ...], draws: int) -> Floats:
        run = functools.partial(markov.chain, self.function, case, rng=self.rng)
        q = run(checks.affordable(run, draws, least=150))
        if q.ndim == 2:
            checks.read_through("the counts of 1-1-1 are returned too.")
            q = min(q.T, key=np.max)
        return markov.unrounded(q)

    @functools.cached_property
    def _means(self) -> list[float]:
        """For a safe town and for an unsafe one."""
        return [self.draws(case, 150)[20:].mean() for case in [(40, 0, 5, 1, 1), (2, 0, 60, 1, 1)]]

    @functools.cached_property
    def takes_counts(self) -> bool:
        """If not, Providence's may be built in, and the idea is judged on those."""
        return markov.succeeds(lambda: np.allclose(self._means, [0.88, 0.08], atol=0.15))

    def responds(self) -> None:
        """Unlike noise, q follows the counts, or the draw before: the correlation should be 0.2."""
        q = self.draws((34, 25, 275, 1, 1), 300 if self.takes_counts else 2400)[20:]
        checks.that(q.std() > 1e-3, "The values of q hardly vary.")
        is_chain = 0.2 < q.mean() < 0.35 and np.corrcoef(q[1:], q[:-1])[0, 1] > 0.1
        checks.that(is_chain or np.ptp(self._means) > 0.2, "q does not follow the counts.")

    def follows(self, case: tuple[Any, ...]) -> None:
        """Each draw follows Gibbs's law given the last; or else the draws follow the posterior."""
        what = f"With counts {case[:3]} and a Beta{case[3:]} prior, the draws of q"
        q, n3 = self.draws(case, 2400), case[2]
        split = SPLIT(q[2:-1, None], n3).pmf(np.arange(n3 + 1))
        next_draw = markov.Mixture(split, POSTERIOR(*case).parts)
        if not checks.holds(checks.follows, q[3:], next_draw, what):
            markov.follows(self.draws(case, 60_000)[50::15], POSTERIOR, case, what)
