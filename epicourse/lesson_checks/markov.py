"""Judging Markov chain samplers, whose draws depend on a start and on each other (lesson 5)."""

import contextlib
import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special, stats

from epicourse.checks import laws, slips, state
from epicourse.checks.failure import that
from epicourse.checks.sizing import sample
from epicourse.checks.stated import Function, Model
from epicourse.checks.values import floats, table
from epicourse.validate import Floats

#: Of `tails`. It is above `checks.LEVEL`, because each run of a chain is only one observation.
LEVEL = 1e-7
_STAKE = 0.75  # the share of the evidence so far that is bet on the next run
_CLEARED = 0.02  # three runs that keep out of the tails take the evidence below this
_MOST_RUNS = 16


@dataclass(frozen=True)
class Mixture:
    """A law for `follows`: draw t follows entry k of `parts` with probability `weights[t, k]`.

    `parts` is a frozen continuous SciPy law. One row of weights serves for every draw.
    """

    weights: Floats
    parts: Any

    def _average(self, values: Floats) -> Floats:
        return (self.weights * values).sum(axis=-1)

    def cdf(self, x: ArrayLike) -> Floats:
        return self._average(self.parts.cdf(np.expand_dims(x, -1)))

    def logpdf(self, x: ArrayLike) -> Floats:
        return np.log(self._average(self.parts.pdf(np.expand_dims(x, -1))))

    def mean(self) -> Floats:
        return self._average(self.parts.mean())

    def std(self) -> Floats:
        return np.sqrt(self._average(self.parts.var() + self.parts.mean() ** 2) - self.mean() ** 2)

    def support(self) -> tuple[float, float]:
        low, high = self.parts.support()
        return np.min(low), np.max(high)


def follows(draws: Floats, model: Model, case: Sequence[Any], what: str) -> None:
    """`checks.follows`, with the law and the named mistakes that `model` gives for this case."""
    mistakes = {name: wrong(*case) for name, wrong in model.mistakes.items()}
    laws.follows(draws, model(*case), what, mistakes=mistakes)


def chain(sampler: Function, case: Sequence[Any], draws: int, rng: np.random.Generator) -> Floats:
    """`sampler(n1, n11, n3, draws, *prior, rng)`, asked for more if it removes a long burn-in."""
    for burn_in in (0, 100, 500, 1000):
        found = floats(sampler(*case[:3], draws + burn_in, *case[3:], rng), "The result").squeeze()
        if found.size > draws / 2:
            break
    if found.ndim == 2 and len(found) == 2:
        state.read_through(slips.SIDEWAYS)
        found = found.T
    if found.shape[:1] != (draws + burn_in,):
        state.read_through("the number of draws is not the one asked for.")
    that(found.size > draws / 2, f"{draws + burn_in} draws gave {found.size} numbers.")
    return found


def succeeds(check: Callable[[], object]) -> bool:
    """Whether `check()` is true. A crash is left for the criteria, which will meet it again."""
    with contextlib.suppress(Exception):
        return bool(check())
    return False


def is_rounded(q: Floats, places: int = 4) -> bool:
    return q.size > 20 and np.array_equal(q, q.round(places)) and np.unique(q).size > 4


def unrounded(q: Floats) -> Floats:
    """Draws of a probability, each spread evenly over what it stands for if all were rounded."""
    for places in (2, 3, 4):
        if is_rounded(q, places):
            state.read_through(slips.ROUNDED)
            half = 0.5 * 10.0**-places
            return state.noise.uniform(np.clip(q - half, 0, 1), np.clip(q + half, 0, 1))
    return q


def counts(result: Any, households: int) -> Floats:
    """Surveys as rows of four counts, even if they come sideways, as shares, or a column short."""
    rows = floats(result, "The result").squeeze()
    that(rows.ndim == 2 and min(rows.shape) <= 4, f"Rows of 4 counts are needed, not {rows.shape}.")
    if rows.shape[1] > 4:
        state.read_through(slips.SIDEWAYS)
        rows = rows.T
    if (rows != rows.round()).any() and np.allclose(rows.sum(axis=1), 1):
        state.read_through(slips.SHARES)
        rows = (rows * households).round(6)
    if rows.shape[1] < 4:
        state.read_through("a column is missing, and is read as 0.")
    return np.pad(rows, [(0, 0), (0, 4 - rows.shape[1])])


def differ(first: Floats, second: Floats, totals: Sequence[int]) -> bool:
    """Whether two sets of surveys clearly differ. Rows that never vary need one of the `totals`."""
    total = first.sum(axis=1).mean()
    are_surveys = np.ptp(first, axis=0).any() or np.isclose(total, totals, rtol=0.3).any()
    return bool(are_surveys and abs(first.mean(axis=0) - second.mean(axis=0)).max() > 0.3 * total)


def in_order(rows: Floats, expected: Floats) -> Floats:
    """`rows` with their last three columns in another order, if only that one fits `expected`.

    The first stays, since to reverse all four would be to read through a mix-up of p and q.
    """
    orders = [[0, *rest] for rest in itertools.permutations([1, 2, 3])]
    misfits = [np.mean((rows[:, o] - expected) ** 2 / (expected + 1), axis=0).max() for o in orders]
    fitting = [order for order, misfit in zip(orders, misfits) if misfit < 4]  # about 1 if right
    if len(fitting) != 1 or fitting[0] == orders[0]:
        return rows
    state.read_through(slips.OTHER_ORDER)
    return rows[:, fitting[0]]


def tails(
    run: Callable[[], ArrayLike],
    values: Floats,
    weights: Floats,
    trips: Sequence[tuple[float, float]],
    what: str,
    advice: str = "",
) -> None:
    r"""Check that a sampler does not spend too long in the tails of its target, $\pi$.

    Each trip is a (gate, edge): the tail $T$ lies beyond the edge, and $G$ is all that lies beyond
    the gate on the same side. A chain started from $\pi$ restricted to $G$ is in $T$ with
    probability at most $\pi(T) / \pi(G)$ at every later step, however slowly it mixes, because
    its law starts below $\pi / \pi(G)$ and updates that keep $\pi$ keep that bound. A run counts
    only if it has been *outside* $G$ in its first third. The one assumption is that a chain from
    there is no likelier to be in $T$ than one from inside $G$; no burn-in is assumed.

    The share of the rest of the run that is in $T$, over that bound, then has a mean of at most 1.
    Bets on it multiply over independent runs, and by Ville's inequality their average over the
    trips ever reaches 1 / `LEVEL` with probability at most `LEVEL`.

    Parameters
    ----------
    run
        Makes a fresh chain, and returns one quantity along it.
    values, weights
        The target law of that quantity, as weighted points.
    """
    gates, edges = np.transpose(trips)[..., None]
    side = np.sign(edges - gates)

    def beyond(x: Floats, levels: Floats) -> Any:
        return side * x.ravel() > side * levels

    masses = beyond(values, edges) @ weights.ravel()
    bounds = masses / (beyond(values, gates) @ weights.ravel())
    evidence, shares = np.ones(len(trips)), list[Floats]()
    while len(shares) < _MOST_RUNS and _CLEARED < evidence.mean() < 1 / LEVEL:
        first, *rest = np.array_split(np.asarray(run(), dtype=float), 3)
        shares.append(beyond(np.concatenate(rest), edges).mean(axis=1))
        counts = ~beyond(first, gates).all(axis=1)
        # A run that does not count costs a little too, so that a right sampler is soon cleared.
        evidence *= np.where(counts, 1 - _STAKE + _STAKE * shares[-1] / bounds, 0.6)
    state.ledger.append(state.Entry(LEVEL, float(1 / max(evidence.mean(), 1))))
    k = evidence.argmax()
    that(
        evidence.mean() < 1 / LEVEL,
        f"{what} is {'above' if side[k, 0] > 0 else 'below'} {edges[k, 0]:g} in "
        f"{np.mean(shares, axis=0)[k]:.0%} of the draws from {len(shares)} runs, but in "
        f"{100 * masses[k]:.2g}% of the exact posterior. {advice}".rstrip(),
    )


def after_updates(
    update: Callable[[Any], Any],
    log_density: Callable[[Floats, Floats], Floats],
    rng: np.random.Generator,
    *,
    points: int,
    reach: float,
) -> list[tuple[Floats, Any, str]]:
    """Exact draws of a positive pair (alpha, beta), after `update`, which should keep their law.

    The draws come from a fine grid in log(alpha + beta) and in log(alpha / beta), which goes out
    to plus and minus `reach`. For each of these two, it returns the arguments of `follows`.
    """

    def pair(x: Floats, y: Floats) -> tuple[Floats, Floats]:
        return np.exp(x) * special.expit(y), np.exp(x) * special.expit(-y)

    edges = np.linspace(-12, 8, 401), np.linspace(-reach, reach, 281)
    a, b = pair(*np.meshgrid(*[(e[1:] + e[:-1]) / 2 for e in edges], indexing="ij"))
    weights = special.softmax(log_density(a, b) + np.log(a * b))  # a * b is the Jacobian
    cells = np.unravel_index(rng.choice(a.size, points, p=weights.ravel()), a.shape)
    inside = [rng.uniform(e[k], e[k + 1]) for e, k in zip(edges, cells)]
    starts = iter(np.column_stack(pair(*inside)).tolist())
    ends = table(sample(lambda: update(next(starts)), points, least=30), 2, "The results")
    that(ends > 0, "An update gave an alpha or a beta that is not positive.")
    found = np.log(ends.sum(axis=1)), np.log(ends[:, 0] / ends[:, 1])
    return [
        (
            np.clip(found[k], edges[k][0], edges[k][-1]),
            stats.rv_histogram((weights.sum(axis=1 - k), edges[k]), density=False),
            f"After updates of exact draws, the values of log(alpha {sign} beta)",
        )
        for k, sign in enumerate("+/")
    ]
