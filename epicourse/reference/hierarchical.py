r"""Bayesian fits to households of three, with one escape probability or many (lesson 5).

With $p = 1 - q$, the chains 1, 1-1, 1-1-1 and 1-2 have probabilities $q^2$, $2q^2p$, $2qp^2$ and
$p^2$. The data are `n1`, `n11` and `n3`, the last two chains counted together. In the
hierarchical model each household has its own $q \sim$ Beta($\alpha$, $\beta$), and the prior is
$(\alpha + \beta)^{-5/2}$.

`sample` is the sampler to use. The one that students build is in `reference.augmented`, and the
exact posteriors are in `theory.household_posterior`.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from epicourse import validate
from epicourse.reference.chains import probabilities
from epicourse.theory import household_posterior as posterior
from epicourse.validate import Floats, Ints, Seed

#: The warm-up tunes the proposal after each of this many stretches.
_STRETCHES = 6
#: A random walk on a normal target in two dimensions does best with this times its covariance.
_SCALE = 2.38**2 / 2


class Diagnostics(NamedTuple):
    """Rank-normalised split R-hat and bulk effective size, which need no finite mean."""

    r_hat: float
    effective_size: float


def diagnose(draws: ArrayLike) -> Diagnostics:
    """Diagnostics of one quantity, from an array (chains, draws) with its burn-in removed."""
    from arviz_stats.base import array_stats  # slow to import

    x = validate.numbers("draws", draws)
    if x.ndim != 2 or x.shape[0] < 2 or x.shape[1] < 4:
        raise ValueError(f"draws must hold 2 or more chains of 4 or more, got shape {x.shape}")
    return Diagnostics(float(array_stats.rhat(x)), float(array_stats.ess(x)))


@dataclass(frozen=True)
class Draws:
    """Arrays (chains, draws). Summarise alpha and beta by quantiles: their means are infinite."""

    alpha: Floats
    beta: Floats

    @property
    def mean_escape(self) -> Floats:
        """alpha / (alpha + beta), the mean of q over households."""
        return self.alpha / (self.alpha + self.beta)

    def after(self, burn_in: int) -> "Draws":
        """The same chains without their first `burn_in` draws."""
        if validate.count("burn_in", burn_in) >= self.alpha.shape[1]:
            raise ValueError(f"burn_in must be below {self.alpha.shape[1]}, got {burn_in}")
        return Draws(self.alpha[:, int(burn_in) :], self.beta[:, int(burn_in) :])


def gibbs(
    n1: int,
    n11: int,
    n3: int,
    *,
    a: float = 1,
    b: float = 1,
    draws: int = 5000,
    chains: int = 4,
    rng: Seed = None,
) -> Floats:
    r"""Gibbs draws of a q that all households share: an array (chains, draws), burn-in included.

    Each chain starts from the Beta(a, b) prior, and then alternates
    $n_{111} \sim$ Binomial($n_3$, $2q / (2q + 1)$) with
    $q \sim$ Beta($a + 2n_1 + 2n_{11} + n_{111}$, $b + n_{11} + 2n_3$).
    """
    n1, n11, n3 = posterior.tally(n1, n11, n3)
    a, b = validate.positive("a", a), validate.positive("b", b)
    path = np.empty((validate.count("draws", draws, 1), validate.count("chains", chains, 1)))
    rng = np.random.default_rng(rng)
    q = rng.beta(a, b, path.shape[1])
    for row in path:
        n111 = rng.binomial(n3, 2 * q / (2 * q + 1))
        q = rng.beta(a + 2 * (n1 + n11) + n111, b + n11 + 2 * n3)
        row[:] = q
    return path.T


def sample(
    n1: int,
    n11: int,
    n3: int,
    *,
    draws: int = 1000,
    chains: int = 1000,
    warm_up: int = 300,
    rng: Seed = None,
) -> Draws:
    """Sample the hierarchical posterior with every household's q integrated out.

    This is random-walk Metropolis on the unit square of `household_posterior.from_square`, where
    the long tail of alpha + beta is a thin strip along one edge. The chains start all over the
    square and move together, as arrays. The `warm_up` steps, which are not returned, fit the
    proposal's covariance to the posterior; it is then held fixed.
    """
    counts = posterior.tally(n1, n11, n3, hierarchical=True)
    draws, chains = validate.count("draws", draws, 1), validate.count("chains", chains, 1)
    stretch = validate.count("warm_up", warm_up, 10 * _STRETCHES) // _STRETCHES
    rng = np.random.default_rng(rng)
    point, proposal = rng.uniform(0.01, 0.99, (2, chains)), 0.1**2 * np.eye(2)
    for _ in range(_STRETCHES):
        path = _walk(point, proposal, stretch, counts, rng)
        point = path[..., -1]
        deviations = (path - path.mean(axis=-1, keepdims=True)).reshape(2, -1)
        proposal = _SCALE * np.cov(deviations) + proposal / 100  # never singular
    return Draws(*posterior.from_square(*_walk(point, proposal, draws, counts, rng)))


def _walk(
    point: Floats,
    covariance: Floats,
    steps: int,
    counts: tuple[int, int, int],
    rng: np.random.Generator,
) -> Floats:
    """Metropolis steps from `point`, an array (2, chains), as an array (2, chains, steps)."""
    root = np.linalg.cholesky(covariance)
    height = posterior.log_density(point[0], point[1], counts)
    path = np.empty((steps, *point.shape))
    for row in path:
        proposed = point + root @ rng.standard_normal(point.shape)
        new_height = posterior.log_density(proposed[0], proposed[1], counts)
        accept = height - new_height < rng.standard_exponential(height.size)  # minus log uniform
        point = np.where(accept, proposed, point)
        height = np.where(accept, new_height, height)
        row[:] = point
    return path.transpose(1, 2, 0)


def household_means(n1: int, n11: int, n3: int) -> Floats:
    r"""The posterior mean of q in a household with the chain 1, with 1-1, and with three cases.

    Given the hyperparameters, E escapes and F infections shrink to
    $(\alpha + E) / (\alpha + \beta + E + F)$. This is averaged over their exact posterior, and
    for three cases over the two chains that lead there.
    """
    grid = posterior.hierarchical(n1, n11, n3)
    alpha, total = grid.alpha, grid.alpha + grid.beta
    slow = 2 * alpha / (2 * alpha + total + 2)  # the chance of 1-1-1, given three cases
    three = slow * (alpha + 1) / (total + 3) + (1 - slow) * alpha / (total + 2)
    means = np.array([(alpha + 2) / (total + 2), (alpha + 2) / (total + 3), three])
    return np.tensordot(means, grid.weights, 2)


def predictive_counts(q: ArrayLike, households: int, *, rng: Seed = None) -> Ints:
    """A survey for each shared q: counts of 1, 1-1, 1-1-1 and 1-2, along a last axis."""
    return _survey(probabilities(1 - validate.probabilities("q", q), 3), households, rng)


def predictive_counts_hierarchical(
    alpha: ArrayLike, beta: ArrayLike, households: int, *, rng: Seed = None
) -> Ints:
    """A survey for each (alpha, beta), in which every household has its own q.

    The households are independent, so their counts are multinomial with q integrated out.
    """
    return _survey(posterior.chain_probabilities(alpha, beta), households, rng)


def _survey(law: Floats, households: int, rng: Seed) -> Ints:
    law = law / law.sum(axis=-1, keepdims=True)
    return np.random.default_rng(rng).multinomial(validate.count("households", households), law)
