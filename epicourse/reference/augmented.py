r"""The hierarchical model sampled with all its unknowns, as students do it (lesson 5).

Besides $\alpha$ and $\beta$, the state holds every household's $q$, and for each household with
three cases a $z$: 1 for the chain 1-1-1 and 0 for 1-2. The $q$'s tie $\alpha$ and $\beta$ down,
so this sampler mixes badly; `reference.hierarchical.sample` does without them.

Households lie along the last axis of `q` and `z`. Any axes before it are separate chains.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from epicourse import validate
from epicourse.reference.hierarchical import Draws
from epicourse.theory import household_posterior as posterior
from epicourse.validate import Floats, Ints, Seed

#: The floats nearest to 0 and 1 at which log q and log(1 - q) are finite.
_INSIDE = np.nextafter(0, 1), np.nextafter(1, 0)


def update_q(
    alpha: ArrayLike, beta: ArrayLike, n1: int, n11: int, z: ArrayLike, *, rng: Seed = None
) -> Floats:
    """Draw each q from Beta(alpha + its escapes, beta + its infections).

    The `n1` households come first, then the `n11`, then one for each z. A draw that rounds to
    0 or 1 is moved to the nearest float inside.
    """
    alpha, beta = posterior.shapes(alpha, beta)
    n1, n11, z = validate.count("n1", n1), validate.count("n11", n11), validate.counts("z", z)
    if z.ndim == 0 or (z > 1).any():
        raise ValueError("z must hold a 0 or a 1 for each household with three cases")
    q, _ = _draw_q(alpha, beta, n1, n11, z, np.random.default_rng(rng))
    return np.clip(q, *_INSIDE)


def _draw_q(
    alpha: Floats, beta: Floats, n1: int, n11: int, z: Ints, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """q and 1 - q, as shares of two gamma draws, so that 1 - q is accurate even below 1e-16."""
    escapes = np.concatenate([np.full((*z.shape[:-1], n1 + n11), 2), z], axis=-1)
    infections = np.repeat([0, 1, 2], [n1, n11, z.shape[-1]])
    shapes = np.broadcast_arrays(alpha[..., None] + escapes, beta[..., None] + infections)
    x, y = np.maximum(rng.standard_gamma(shapes), 1e-300)
    return x / (x + y), y / (x + y)


def update_z(q: ArrayLike, *, rng: Seed = None) -> Ints:
    """Draw 1 with probability 2q / (2q + 1), and otherwise 0, for each q."""
    q = validate.probabilities("q", q)
    return (np.random.default_rng(rng).random(q.shape) < 2 * q / (2 * q + 1)).astype(np.int64)


def log_hyper_conditional(alpha: ArrayLike, beta: ArrayLike, q: ArrayLike) -> Floats:
    r"""$\log p(\alpha, \beta \mid q)$ up to a constant, and -inf unless both are positive.

    It is $-\frac52 \log(\alpha + \beta) + \sum_j \log \text{Beta}(q_j; \alpha, \beta)$.
    """
    return _log_conditional(
        validate.numbers("alpha", alpha), validate.numbers("beta", beta), *_statistics(q)
    )


def _statistics(q: ArrayLike) -> tuple[int, Floats, Floats]:
    """All that alpha and beta need of the q's: how many, and the sums of log q and log(1 - q)."""
    q = np.clip(np.atleast_1d(validate.probabilities("q", q)), *_INSIDE)
    return q.shape[-1], np.log(q).sum(axis=-1), np.log1p(-q).sum(axis=-1)


def _log_conditional(alpha: Floats, beta: Floats, n: int, log_q: Floats, log_p: Floats) -> Floats:
    with np.errstate(divide="ignore", invalid="ignore"):
        logs = (alpha - 1) * log_q + (beta - 1) * log_p - n * special.betaln(alpha, beta)
        return np.where((alpha > 0) & (beta > 0), logs - 2.5 * np.log(alpha + beta), -np.inf)


def update_hyper(
    alpha: ArrayLike, beta: ArrayLike, q: ArrayLike, *, step: float = 0.1, rng: Seed = None
) -> tuple[Floats, Floats]:
    """A Metropolis update of alpha and then of beta, with normal proposals of sd `step`."""
    statistics, step = _statistics(q), validate.positive("step", step)
    alpha, beta, _ = np.broadcast_arrays(*posterior.shapes(alpha, beta), statistics[1])
    return _metropolis(alpha, beta, statistics, step, np.random.default_rng(rng))


def _metropolis(
    alpha: Floats,
    beta: Floats,
    statistics: tuple[int, Floats, Floats],
    step: float,
    rng: np.random.Generator,
) -> tuple[Floats, Floats]:
    pair = [alpha, beta]
    height = _log_conditional(alpha, beta, *statistics)
    for k in range(2):
        proposed = pair.copy()
        proposed[k] = pair[k] + step * rng.standard_normal(alpha.shape)
        new_height = _log_conditional(proposed[0], proposed[1], *statistics)
        accept = height - new_height < rng.standard_exponential(alpha.shape)  # minus log uniform
        pair[k] = np.where(accept, proposed[k], pair[k])
        height = np.where(accept, new_height, height)
    return pair[0], pair[1]


def sample(
    n1: int,
    n11: int,
    n3: int,
    *,
    draws: int = 5000,
    chains: int = 4,
    step: float = 0.1,
    start: tuple[ArrayLike, ArrayLike] = (1, 1),
    rng: Seed = None,
) -> Draws:
    """Update the q's, the z's, alpha and beta in turn. The burn-in is not removed.

    `start` is (alpha, beta): two numbers, or two arrays with an entry for each chain.
    No q is clipped below 1 here, since that would bias a beta of about 0.1 or less upwards.
    """
    n1, n11, n3 = posterior.tally(n1, n11, n3, hierarchical=True)
    draws, chains = validate.count("draws", draws, 1), validate.count("chains", chains, 1)
    alpha, beta = posterior.shapes(*start)
    if alpha.shape not in [(), (chains,)]:
        raise ValueError(f"start must be for 1 or {chains} chains, got shape {alpha.shape}")
    alpha, beta = np.full(chains, alpha), np.full(chains, beta)
    step, rng = validate.positive("step", step), np.random.default_rng(rng)
    z = np.zeros((chains, n3), dtype=np.int64)
    path = np.empty((draws, 2, chains))
    for row in path:
        q, p = _draw_q(alpha, beta, n1, n11, z, rng)
        z = update_z(q[:, n1 + n11 :], rng=rng)
        statistics = n1 + n11 + n3, np.log(q).sum(axis=1), np.log(p).sum(axis=1)
        alpha, beta = _metropolis(alpha, beta, statistics, step, rng)
        row[:] = alpha, beta
    return Draws(*path.transpose(1, 2, 0))
