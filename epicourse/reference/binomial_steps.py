r"""The likelihood that every chain binomial model shares.

In one step, $c$ people are infected and $e$ escape, each having been exposed $k$ times. With
$q = 1 - p$ and binomial coefficients left out, the log-likelihood is

$$\ell(p) = \sum c \log(1 - q^k) + e k \log q.$$

It is concave in $\log q$, so it has one maximum, and each interval is a single stretch.
"""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special, stats

from epicourse import validate
from epicourse.validate import Floats, Ints

_ALMOST_0, _ALMOST_1 = 1e-300, 1 - 2**-53


class Interval(NamedTuple):
    low: float
    high: float


def log_ways(infected: Ints, escaped: Ints) -> float:
    """The logarithm of the product of the steps' binomial coefficients."""
    orders_within = special.gammaln(infected + 1) + special.gammaln(escaped + 1)
    return (special.gammaln(infected + escaped + 1) - orders_within).sum()


class Steps:
    """Observed steps: for each, the number infected, the number who escaped, and the exposure."""

    def __init__(self, infected: ArrayLike, escaped: ArrayLike, exposure: ArrayLike) -> None:
        c, e, k = np.broadcast_arrays(
            validate.counts("infected", infected),
            validate.counts("escaped", escaped),
            validate.counts("exposure", exposure),
        )
        if np.any((c > 0) & (k == 0)):
            raise ValueError("the data show new cases at a step when nobody was infectious")
        self._infected, self._exposure = c[c > 0], k[c > 0]
        self._escapes = int((e * k).sum())

    def loglik(self, p: ArrayLike) -> Floats:
        """The log-likelihood without its coefficients, at each p. It may be -inf at 0 and 1."""
        p = validate.probabilities("p", p)
        with np.errstate(divide="ignore"):
            log_risk = np.log(-np.expm1(self._exposure * np.log1p(-p[..., None])))
        return log_risk @ self._infected + special.xlog1py(self._escapes, -p)

    def fit(self) -> "Fit":
        """The maximum likelihood estimate of p, which may be 0 or 1."""
        if not self._infected.size and not self._escapes:
            raise ValueError("nobody was exposed, so the data say nothing about p")
        if not self._infected.size or not self._escapes:
            p = float(not self._escapes)
        else:
            p = optimize.brentq(self._score, 1e-30, _ALMOST_1, xtol=1e-30, maxiter=500)
        return Fit(p, float(self.loglik(p)), self)

    def information(self, p: float) -> float:
        """Minus the second derivative of the log-likelihood in p, at an interior maximum."""
        odds = self._escape_odds(p)
        return float(self._infected * self._exposure**2 @ (odds * (1 + odds))) / (1 - p) ** 2

    def _score(self, p: float) -> float:
        return float(self._infected * self._exposure @ self._escape_odds(p)) - self._escapes

    def _escape_odds(self, p: float) -> Floats:
        log_escape = self._exposure * np.log1p(-p)
        return np.exp(log_escape) / -np.expm1(log_escape)


@dataclass(frozen=True)
class Fit:
    """The estimate `p`, and the log-likelihood there, binomial coefficients left out."""

    p: float
    max_loglik: float
    steps: Steps = field(repr=False)

    def wald_interval(
        self, level: float = 0.95, *, scale: Literal["logit", "probability"] = "logit"
    ) -> Interval:
        """The estimate plus or minus z standard errors on `scale`, from the observed information.

        On the probability scale it is not clipped to [0, 1]. It does not exist at p = 0 or 1.
        """
        if scale not in ("logit", "probability"):
            raise ValueError(f"scale must be 'logit' or 'probability', got {scale!r}")
        z = special.ndtri((1 + validate.level(level)) / 2)
        if self.p in (0, 1):
            raise ValueError(f"no Wald interval exists at p = {self.p:g}: use likelihood_interval")
        margin = np.array([-z, z]) / np.sqrt(self.steps.information(self.p))
        if scale == "probability":
            return Interval(*(self.p + margin).tolist())
        logits = special.logit(self.p) + margin / (self.p * (1 - self.p))
        return Interval(*special.expit(logits).tolist())

    def likelihood_interval(self, level: float = 0.95) -> Interval:
        """Every p that a likelihood-ratio test at this level would not reject."""
        floor = self.max_loglik - stats.chi2.ppf(validate.level(level), 1) / 2

        def height(p: float) -> float:
            return float(self.steps.loglik(p)) - floor

        def end(edge: float) -> float:
            if height(edge) >= 0:
                return float(round(edge))
            start = min(max(self.p, _ALMOST_0), _ALMOST_1)
            return optimize.brentq(height, edge, start, xtol=1e-14, maxiter=500)

        return Interval(end(_ALMOST_0), end(_ALMOST_1))
