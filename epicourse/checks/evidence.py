r"""Evidence against a law, as the logarithms of e-values.

Each quantity here is an average of likelihood ratios $\prod_t g(x_t) / f(x_t)$, where $f$ is
the law that draw $t$ should follow given the draws before it and $g$ is some departure from it.
If the draws do follow $f$, the product is a martingale with mean 1, so by Ville's inequality it
reaches $1/a$ with probability at most $a$. That holds at any sample size, and also when the
number of draws depends on the draws, as the length of an epidemic does.
"""

from typing import Any

import numpy as np
from scipy import special

from epicourse.validate import Floats

_STEPS = 2.0 ** np.arange(-7, 1.5, 0.5)
_TILTS = np.concatenate([-_STEPS, _STEPS])
_CORRELATIONS = np.tanh(_TILTS)
_EDGES = np.array([0, 0.001, 0.01, *np.linspace(0.05, 0.95, 19), 0.99, 0.999, 1])
_CONCENTRATIONS = np.array([[10.0], [100.0], [1000.0], [10000.0]])


def average(log_e: Any) -> float:
    """The log of the mean of e-values, which is again an e-value."""
    return float(np.logaddexp.reduce(log_e) - np.log(len(log_e)))


def normal_scores(x: Floats, law: Any, noise: np.random.Generator) -> Floats:
    """The randomised probability integral transform of `x`, on the standard normal scale."""
    u = law.cdf(x)
    if hasattr(law, "pmf"):
        u = u - noise.random(x.shape) * law.pmf(x)
    return special.ndtri(np.clip(u, 1e-12, 1 - 1e-12))


def location(z: Floats) -> float:
    """Against N(0, 1) scores, in favour of a shifted mean."""
    return average(_TILTS * z.sum() - z.size * _TILTS**2 / 2)


def spread(z: Floats) -> float:
    """Against N(0, 1) scores, in favour of another variance."""
    return average(-z.size * _TILTS + (1 - np.exp(-2 * _TILTS)) * (z @ z) / 2)


def shape(z: Floats) -> float:
    """Against N(0, 1) scores, in favour of any other histogram (a Dirichlet mixture)."""
    seen = np.histogram(special.ndtr(z), _EDGES)[0]
    widths = np.diff(_EDGES)
    prior, total = _CONCENTRATIONS * widths, _CONCENTRATIONS[:, 0]
    mixture = (special.gammaln(prior + seen) - special.gammaln(prior)).sum(axis=1)
    mixture += special.gammaln(total) - special.gammaln(total + z.size)
    return average(mixture - seen @ np.log(widths))


def dependence(before: Floats, after: Floats) -> float:
    """Against N(0, 1) scores `after`, in favour of a correlation with `before`."""
    r = _CORRELATIONS
    residual = after @ after - 2 * r * (before @ after) + r**2 * (before @ before)
    return average(
        after @ after / 2 - residual / (2 * (1 - r**2)) - after.size * np.log1p(-r * r) / 2
    )


def binomial_odds(x: Floats, n: Floats, p: Floats) -> float:
    """Against Binomial(n, p), in favour of other odds. Sharper than scores for small counts."""
    chances, which = np.unique(p, return_inverse=True)
    trials = np.bincount(which, weights=n)  # at each chance
    return average(_TILTS * x.sum() - np.log1p(np.outer(np.expm1(_TILTS), chances)) @ trials)
