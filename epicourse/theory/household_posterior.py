r"""Exact posteriors for households of three whose chains 1-1-1 and 1-2 were not told apart.

The data are the numbers of households with the chain 1 (`n1`), with 1-1 (`n11`), and with three
cases (`n3`). Lesson 5 lays these laws over its Markov chains.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special, stats

from epicourse import validate
from epicourse.validate import Floats

#: The quadrature leaves out densities below exp(-_DEPTH) times the highest.
_DEPTH = 40


def tally(n1: int, n11: int, n3: int, *, hierarchical: bool = False) -> tuple[int, int, int]:
    """The three counts, checked. The hierarchical posterior is improper unless `n11` is above 0."""
    counts = validate.count("n1", n1), validate.count("n11", n11), validate.count("n3", n3)
    if hierarchical and not n11:
        raise ValueError("n11 must be 1 or more: with no chain 1-1 the posterior is improper")
    return counts


@dataclass(frozen=True)
class BetaMixture:
    """The law that is Beta(`a[k]`, `b`) with probability `weights[k]`."""

    weights: Floats
    a: Floats
    b: float

    def pdf(self, q: ArrayLike) -> Floats:
        return stats.beta.pdf(np.expand_dims(q, -1), self.a, self.b) @ self.weights

    def cdf(self, q: ArrayLike) -> Floats:
        return stats.beta.cdf(np.expand_dims(q, -1), self.a, self.b) @ self.weights

    def moment(self, escapes: int, infections: int = 0) -> float:
        """The mean of q**escapes * (1 - q)**infections."""
        logs = special.betaln(self.a + escapes, self.b + infections)
        return float(np.exp(logs - special.betaln(self.a, self.b)) @ self.weights)

    def mean(self) -> float:
        return self.moment(1)

    def std(self) -> float:
        return float(np.sqrt(self.moment(2) - self.moment(1) ** 2))

    def interval(self, level: float = 0.95) -> tuple[float, float]:
        """The credible interval with equal tails."""
        tail = (1 - validate.level(level)) / 2
        low, high = (
            optimize.brentq(lambda q, p: self.cdf(q) - p, 0, 1, (p,)) for p in (tail, 1 - tail)
        )
        return low, high

    def predictive(self) -> Floats:
        """The probabilities that a new household shows 1, 1-1, 1-1-1 and 1-2."""
        m = self.moment
        return np.array([m(2), 2 * m(2, 1), 2 * m(1, 2), m(0, 2)])


def one_q(n1: int, n11: int, n3: int, *, a: float = 1, b: float = 1) -> BetaMixture:
    r"""The posterior of an escape probability that all households share, from a Beta(a, b) prior.

    The likelihood is $q^{2 n_1 + 2 n_{11}} (1 - q)^{n_{11} + 2 n_3} (1 + 2q)^{n_3}$. Expanding
    the last factor gives one Beta law for each possible number of chains 1-1-1.
    """
    n1, n11, n3 = tally(n1, n11, n3)
    k = np.arange(n3 + 1, dtype=float)
    escapes = validate.positive("a", a) + 2 * (n1 + n11) + k
    infections = validate.positive("b", b) + n11 + 2 * n3
    logs = stats.binom.logpmf(k, n3, 2 / 3) + special.betaln(escapes, infections)
    return BetaMixture(special.softmax(logs), escapes, infections)


def chain_probabilities(alpha: ArrayLike, beta: ArrayLike) -> Floats:
    """The probabilities of 1, 1-1, 1-1-1 and 1-2, on a last axis, when q is Beta(alpha, beta)."""
    return np.stack(_chains(*shapes(alpha, beta)), axis=-1)


def shapes(alpha: ArrayLike, beta: ArrayLike) -> tuple[Floats, Floats]:
    """`alpha` and `beta` as arrays of positive numbers with one shape."""
    a, b = validate.numbers("alpha", alpha), validate.numbers("beta", beta)
    for name, values in [("alpha", a), ("beta", b)]:
        if (values <= 0).any():
            raise ValueError(f"{name} must be positive, got {values.min():g}")
    try:
        a, b = np.broadcast_arrays(a, b)
    except ValueError:
        raise ValueError(f"alpha and beta must pair up, got shapes {a.shape}, {b.shape}") from None
    return a, b


def _chains(alpha: Floats, beta: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    total = alpha + beta
    both_escape = alpha / total * (alpha + 1) / (total + 1)
    neither = beta / total * (beta + 1) / (total + 1)
    return (
        both_escape,
        both_escape * 2 * beta / (total + 2),
        neither * 2 * alpha / (total + 2),
        neither,
    )


def from_square(mean: Floats, v: Floats) -> tuple[Floats, Floats]:
    r"""(alpha, beta) at a point of the unit square, which holds the whole of their long tail.

    `mean` is $\alpha / (\alpha + \beta)$, and $v = u / (1 + u)$ for $u = (\alpha + \beta)^{-1/2}$.
    """
    total = (1 / v - 1) ** 2
    return mean * total, (1 - mean) * total


def log_density(mean: Floats, v: Floats, counts: tuple[int, int, int]) -> Floats:
    r"""The log posterior on the unit square, up to a constant, with every q integrated out.

    The prior $(\alpha + \beta)^{-5/2}$ is flat in (mean, u), and $du/dv = (1 - v)^{-2}$.
    Outside the square it is -inf. This is a sampler's inner loop, so `counts` is not checked.
    """
    n1, n11, n3 = counts
    with np.errstate(divide="ignore", invalid="ignore"):
        p1, p11, p111, p12 = _chains(*from_square(mean, v))
        logs = n1 * np.log(p1) + n11 * np.log(p11) + n3 * np.log(p111 + p12) - 2 * np.log1p(-v)
    return np.where((mean > 0) & (mean < 1) & (v > 0) & (v < 1), logs, -np.inf)


@dataclass(frozen=True)
class Grid:
    """The posterior of (alpha, beta), as weighted points in three arrays of one shape.

    It offers no mean of alpha or of beta, because both are infinite.
    """

    alpha: Floats
    beta: Floats
    weights: Floats

    @property
    def mean_escape(self) -> Floats:
        """alpha / (alpha + beta) at each point."""
        return self.alpha / (self.alpha + self.beta)

    def quantile(self, values: Floats, probabilities: ArrayLike) -> Floats:
        """Posterior quantiles of a quantity, given its `values` at the points."""
        levels, where = np.unique(np.float32(values).ravel(), return_inverse=True)  # merges ties
        mass = np.bincount(where, self.weights.ravel())
        wanted = validate.probabilities("probabilities", probabilities)
        return np.interp(wanted, mass.cumsum() - mass / 2, levels)

    def predictive(self) -> Floats:
        """The probabilities that a new household shows 1, 1-1, 1-1-1 and 1-2."""
        return np.tensordot(self.weights, chain_probabilities(self.alpha, self.beta), 2)

    def with_prior(self, log_prior: Callable[[Floats, Floats], ArrayLike]) -> "Grid":
        """The posterior if `log_prior(alpha, beta)` takes the place of -2.5 log(alpha + beta).

        The points stay where they are. With 500 a side, they thin out beyond a sum of about
        10,000, so the new posterior should not lie there.
        """
        logs = np.asarray(log_prior(self.alpha, self.beta)) + 2.5 * np.log(self.alpha + self.beta)
        with np.errstate(divide="ignore"):
            logs = logs + np.log(self.weights)
        if not np.isfinite(logs.max()):
            raise ValueError("log_prior must be finite somewhere, and nowhere nan or +inf")
        return Grid(self.alpha, self.beta, special.softmax(logs))


def hierarchical(n1: int, n11: int, n3: int, *, points: int = 500) -> Grid:
    r"""The posterior when each household has its own q, drawn from Beta(alpha, beta).

    The prior is $(\alpha + \beta)^{-5/2}$. The midpoint rule, with `points` a side, is applied to
    the part of the unit square (see `from_square`) where the density is not negligible.
    """
    counts = tally(n1, n11, n3, hierarchical=True)
    points = validate.count("points", points, 20)
    low, high = np.zeros(2), np.ones(2)
    for size in (100, 100, points):  # the first two passes only close in on the posterior
        width = (high - low) / size
        axes = low + width * (np.arange(size)[:, None] + 0.5)
        mean, v = np.meshgrid(*axes.T, indexing="ij")
        logs = log_density(mean, v, counts)
        kept = np.argwhere(logs > logs.max() - _DEPTH)
        first, last = kept.min(axis=0) - 1, kept.max(axis=0) + 1  # with one cell to spare
        low, high = np.clip([low + width * first, low + width * (last + 1)], 0, 1)
    return Grid(*from_square(mean, v), special.softmax(logs))
