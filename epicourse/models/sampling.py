"""Lesson 4: the exact distribution of the estimate, from a list of every outbreak in a group."""

import contextlib
import functools
from collections.abc import Iterator
from typing import Any

import numpy as np

from epicourse import checks
from epicourse.checks.failure import sole
from epicourse.checks.stated import Function
from epicourse.models.chain_binomial import COUNTS_FIRST_CASES, NO_LAST_STEP, WRONG_RISKS, outbreak
from epicourse.models.estimation import LIKELIHOOD, MLE
from epicourse.validate import Floats

Case = tuple[float, int, int]  # p, s0, replicates
SLACK = 0.0106  # the docstring allows 0.01
_COARSE = np.linspace(0, 1, 21)


def _later_cases(s0: int) -> Iterator[tuple[int, ...]]:
    yield (0,)
    for new in range(1, s0 + 1):
        yield from ((new, *rest) for rest in _later_cases(s0 - new))


def _outbreaks(s0: int) -> list[Any]:
    return [outbreak(s0, 1, *cases) for cases in _later_cases(s0)]


@functools.cache
def _values(s0: int, fit: Function = MLE.right, rows: int | None = None) -> Floats:
    """The estimate from each outbreak, or from its first rows."""
    return np.array([fit(s[:rows], i[:rows]) for s, i in _outbreaks(s0)])


def _strays(found: Floats, values: Floats, slack: float = SLACK) -> Floats:
    is_near = abs(found[:, None] - values).min(axis=1) < slack
    return found[~is_near]


class Estimates:
    """An answer to `sampling_distribution`. Criteria that ask for the same case share a sample."""

    def __init__(self, function: Function, rng: np.random.Generator) -> None:
        self._function, self._rng = function, rng
        self._samples: dict[Case, Floats] = {}
        self._fitted: dict[tuple[Any, ...], float] = {}
        checks.stand_in(mle=self._mle)
        self._short_by = 0  # the susceptibles that its outbreaks lack
        with contextlib.suppress(Exception):  # the criteria will meet it again, and say so
            self._short_by = int(self._is_one_short())
        self._samples.clear()

    def _mle(self, s: Any, i: Any) -> float:
        key = (*np.ravel(s), *np.ravel(i))  # small groups give the same few outbreaks many times
        if key not in self._fitted:
            self._fitted[key] = checks.model("mle")(s, i)
        return self._fitted[key]

    def _is_one_short(self) -> bool:
        if not _strays(self((0.4, 4, 16)), _values(4)).size:
            return False
        found = self((0.4, 4, 100))
        return len(np.unique(found.round(1))) > 4 and not _strays(found, _values(3)).size

    def __call__(self, case: Case) -> Floats:
        """The estimates: fewer than were asked for, if the answer is slow."""
        p, s0, replicates = case

        def run(n: int) -> Any:
            return self._function(p, s0 + self._short_by, n, self._rng)

        if self._short_by:
            checks.read_through(COUNTS_FIRST_CASES)
        if case not in self._samples:
            result = run(checks.affordable(run, replicates))
            self._samples[case] = checks.floats(result, "The result").ravel()
        return self._samples[case]

    def _what(self, case: Case) -> str:
        return f"With p = {case[0]} and s0 = {case[1] + self._short_by}, the estimates"

    def start_with_s0(self) -> None:
        seen = "With s0 = 4, the estimates are those of outbreaks among 3 susceptibles."
        checks.that(not self._short_by, seen, COUNTS_FIRST_CASES)

    def come_from_outbreaks(self) -> None:
        low, high, pairs = self((0.02, 20, 6)), self((0.95, 20, 6)), self((0.5, 2, 32))
        moves = abs(np.sign(high[:, None] - low).mean()) == 1 and not np.allclose(pairs, 0.5)
        varies = pairs.std() > 0.05 and not _strays(pairs, _values(2)).size
        checks.that(moves or varies, "The estimates do not respond to p, or are p itself.")

    def keep_their_zeros(self, case: Case, usual: Case) -> None:
        """The mistake is named only if the other estimates are right, in the `usual` case."""
        is_zero, chance = self(case) < 0.05, (1 - case[0]) ** case[1]
        tally, labels = [is_zero.sum(), (~is_zero).sum()], ["0", "a value above 0"]
        mistakes = {}
        if not is_zero.any() and checks.holds(self.follow, usual):
            mistakes["outbreaks with an estimate of 0 are left out."] = [0, 1]
        law = [chance, 1 - chance]
        checks.frequencies(tally, law, self._what(case), labels=labels, mistakes=mistakes)

    def are_possible(self, case: Case, *, roughly: bool = False) -> None:
        """Each is some outbreak's MLE. `roughly` allows a coarse grid, or a late cut."""
        found, s0 = self(case), case[1]
        checks.that(len(found) > 1, "There should be one estimate for each outbreak.")
        checks.that(np.ptp(found) > 0 or len(found) < 60, f"{self._what(case)} are all the same.")
        strays = _strays(found, _values(s0))
        if not strays.size:
            return
        cut = (_values(s0, MLE.right, rows) for rows in range(max(3, s0 // 2 + 1), s0 + 1))
        if roughly and not (
            _strays(found, _COARSE).size and all(_strays(found, c).size for c in cut)
        ):
            return
        rivals = {name: _values(s0, fit) for name, fit in MLE.mistakes.items()}
        rivals["the estimates are too coarse."] = _COARSE
        fitting = [name for name, values in rivals.items() if not _strays(found, values, 6e-4).size]
        seen = (
            f"{self._what(case)} include {strays[0]:.3f}, which no finished outbreak there gives."
        )
        checks.fail(seen, sole(fitting) if len(found) > 50 else None)

    def follow(self, case: Case) -> None:
        """The estimates above 0 follow their exact law, perhaps with no last step in the fit."""
        found, (p, s0, _) = self(case), case
        values = _values(s0)
        if not checks.holds(self.are_possible, case, roughly=True):
            values = _values(s0, MLE.mistakes[NO_LAST_STEP])
            if len(found) < 2 or _strays(found, values).size:
                self.are_possible(case)
        # Bin edges lie where neither the slack nor rounding to one place can carry a value across.
        atoms = _COARSE[::2] if np.allclose(found, found.round(1)) else np.unique(values)
        edges = _strays((atoms[1:] + atoms[:-1]) / 2, values)
        labels = [f"a value from {a:.2f} to {b:.2f}" for a, b in zip(edges, [*edges[1:], 1])]

        def tally(estimates: Floats, weights: Any = None) -> Any:
            return np.bincount(np.searchsorted(edges, estimates), weights, len(edges) + 1)[1:]

        def law(likelihood: Function, p: float = p) -> Floats:
            chances = tally(values, [likelihood(p, s, i) for s, i in _outbreaks(s0)])
            return chances / chances.sum()

        seen, what = tally(found), self._what(case)
        checks.that(seen.any() or len(found) < 60, f"{what} are all 0.")
        mistakes = {name: law(LIKELIHOOD.mistakes[name]) for name in WRONG_RISKS}
        mistakes["p = 0.3 is built in."] = law(LIKELIHOOD, 0.3)
        checks.frequencies(
            seen, law(LIKELIHOOD), f"{what} above 0", labels=labels, mistakes=mistakes
        )

    def follow_a_long_outbreak(self) -> None:
        """Such outbreaks are too rare to wait for, so the answer is dealt one."""
        dealer = _OneCaseAtATime(np.random.PCG64(0))
        result = self._function(dealer.P, dealer.S0 + self._short_by, 1, dealer)
        found = checks.floats(result, "The result").ravel()[:1]
        steps = dealer.steps_dealt(found)
        if steps is not None:
            what = f"An outbreak among {dealer.S0}, with one case in each generation,"
            checks.that(steps == dealer.S0, f"{what} was cut off after {steps} steps.")
            checks.close(found, 2 / (dealer.S0 + 1), what, atol=SLACK)


class _OneCaseAtATime(np.random.Generator):
    """Makes each case infect one person, by a binomial a generation or a uniform a susceptible."""

    P, S0 = 0.0317, 40
    _EXPOSURES = np.cumsum([0, *range(S0, 0, -1)]).tolist()  # after 0, 1, 2, ... generations

    def __init__(self, bits: np.random.BitGenerator) -> None:
        super().__init__(bits)
        self._faced: set[int] = set()  # the numbers of susceptibles in its binomials
        self._coins = 0

    def steps_dealt(self, estimate: Floats) -> int | None:
        """None if the answer draws in some other way, so that its outbreak is not known."""
        if self.bit_generator.state != np.random.PCG64(0).state:
            return None
        if self.S0 in self._faced and not self._coins:
            return self.S0 + 1 - min(self._faced)
        if not self._faced and self._coins in self._EXPOSURES[3:] and all(estimate < 0.06):
            return self._EXPOSURES.index(self._coins)
        return None

    def binomial(self, n: Any, p: Any, size: Any = None) -> Any:
        n, p, _ = np.broadcast_arrays(n, p, np.empty(() if size is None else size))
        infects, spares = np.isclose(p, self.P), np.isclose(p, 1 - self.P)
        if not np.all(infects | spares | (n == 0) | (p == 0)):
            return super().binomial(n, p)
        self._faced.update(n[(infects | spares) & (n > 0)].tolist())
        drawn = np.select([infects, spares], [np.minimum(n, 1), np.maximum(n - 1, 0)])
        return drawn if drawn.ndim else int(drawn)

    def random(self, size: Any = None, *more: Any, **options: Any) -> Any:  # type: ignore[override]
        if more or options or self._coins >= self._EXPOSURES[-1]:
            return super().random(size, *more, **options)
        shape = () if size is None else size
        coins = self._coins + np.arange(np.prod(shape, dtype=int)).reshape(shape)
        self._coins += coins.size
        return np.where(np.isin(coins, self._EXPOSURES), 0.01, 0.9)[()]

    def uniform(self, low: Any = 0.0, high: Any = 1.0, size: Any = None) -> Any:
        width = np.subtract(high, low)
        return low + width * self.random(width.shape if size is None else size)
