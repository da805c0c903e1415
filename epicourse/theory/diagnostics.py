r"""R-hat and the effective sample size of Markov chains (lesson 5).

Both follow Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021, Bayesian Analysis 16:667-718):
each chain is cut in half, and each draw is replaced by the normal score of its rank, so that a
posterior with no finite mean does no harm. They need only NumPy and SciPy, which every platform
has; the tests compare them with arviz-stats.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special, stats

from epicourse import validate
from epicourse.validate import Floats


def r_hat(draws: ArrayLike) -> float:
    """The spread of all the draws over the spread within a half-chain, from (chains, draws).

    It is the larger of two such ratios: for the draws, and for their distances from the median.
    Chains that never move give infinity.
    """
    halves = _halves(draws)
    if not np.ptp(halves, axis=1).any():
        return np.inf
    ratios = []
    for values in (halves, abs(halves - np.median(halves))):
        within, overall = _variances(_scores(values))
        ratios.append(overall / within if within else 1)
    return float(np.sqrt(max(ratios)))


def effective_size(draws: ArrayLike) -> float:
    r"""How many independent draws an array (chains, draws) is worth: $K / (1 + 2 \sum \rho_k)$.

    Far lags are all noise, so the sum runs over pairs of lags for as long as they are positive,
    and no pair may exceed the one before (Geyer's rule). Draws that are all equal are worth one.
    """
    halves = _halves(draws)
    if not np.ptp(halves):
        return 1.0
    scores = _scores(halves)
    length = scores.shape[1]
    within, overall = _variances(scores)
    power = abs(np.fft.rfft(scores - scores.mean(axis=1, keepdims=True), 2 * length)) ** 2
    covariance = np.fft.irfft(power.mean(axis=0))[:length] / length
    rho = np.append(1, 1 - (within - covariance[1:]) / overall)
    pairs = rho[: length // 2 * 2].reshape(-1, 2).sum(axis=1)
    sweeps_a_draw = 2 * np.minimum.accumulate(pairs).clip(0).sum() - 1
    return float(scores.size / max(sweeps_a_draw, 1 / np.log10(scores.size)))


def _halves(draws: ArrayLike) -> Floats:
    x = validate.numbers("draws", draws)
    if x.ndim != 2 or x.shape[0] < 1 or x.shape[1] < 4:
        raise ValueError(f"draws must have a row of 4 or more for each chain, got shape {x.shape}")
    half = x.shape[1] // 2
    return np.concatenate([x[:, :half], x[:, -half:]])


def _scores(values: Floats) -> Floats:
    ranks = stats.rankdata(values).reshape(values.shape)
    return special.ndtri((ranks - 3 / 8) / (values.size + 1 / 4))


def _variances(rows: Floats) -> tuple[float, float]:
    """The mean variance within a row, and an estimate of the variance over all rows."""
    within = rows.var(axis=1, ddof=1).mean()
    return within, rows.var(axis=1).mean() + rows.mean(axis=1).var(ddof=1)
