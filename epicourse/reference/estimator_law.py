"""How the estimate of p varies from outbreak to outbreak (lesson 4): exactly, or by simulation."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from scipy import special, stats

from epicourse import validate
from epicourse.reference import chains
from epicourse.reference.estimation import Outbreaks
from epicourse.validate import Floats, Seed

MAX_EXACT = 16


@dataclass(frozen=True)
class EstimatorLaw:
    """One estimate for each outbreak, its weight (they add up to 1), and the true `p`."""

    p: float
    estimates: Floats
    weights: Floats
    outbreaks: Outbreaks = field(repr=False)

    @property
    def bias(self) -> float:
        """The mean estimate, less the true p."""
        return float(self.weights @ (self.estimates - self.p))

    @property
    def rmse(self) -> float:
        """The root of the mean squared distance from the true p."""
        return float(np.sqrt(self.weights @ (self.estimates - self.p) ** 2))

    @property
    def share_at_zero(self) -> float:
        """The chance that the first cases infect nobody."""
        return float(self.weights @ (self.estimates == 0))

    def coverage(
        self,
        level: float = 0.95,
        *,
        method: Literal["likelihood-ratio", "wald", "wald-logit"] = "likelihood-ratio",
    ) -> float:
        """The chance that the interval holds the true p.

        An estimate of 0 or 1 has no Wald interval, which counts as a miss.
        """
        if method not in ("likelihood-ratio", "wald", "wald-logit"):
            raise ValueError(
                f"method must be 'likelihood-ratio', 'wald' or 'wald-logit', got {method!r}"
            )
        cutoff, best = stats.chi2.ppf(validate.level(level), 1), self.estimates
        if method == "likelihood-ratio":
            statistic = 2 * (self.outbreaks.loglik(best) - self.outbreaks.loglik(self.p))
        else:
            gap = best - self.p
            if method == "wald-logit":  # the gap in logits, brought back to the scale of p
                with np.errstate(invalid="ignore"):
                    gap = (special.logit(best) - special.logit(self.p)) * best * (1 - best)
            statistic = (gap / self.outbreaks.standard_errors(best)) ** 2
        return float(self.weights @ (statistic <= cutoff))


def simulated(
    p: float, s0: int, i0: int = 1, *, replicates: int = 1000, rng: Seed = None
) -> EstimatorLaw:
    """The estimates from independent outbreaks, each run to its end."""
    p = validate.probability("p", p)
    s0, i0 = validate.count("s0", s0, 1), validate.count("i0", i0, 1)
    runs = chains.simulate(p, s0, i0, replicates=replicates, rng=rng)
    outbreaks = Outbreaks(runs[..., 0], runs[..., 1])
    return EstimatorLaw(p, outbreaks.estimates(), np.full(len(runs), 1 / len(runs)), outbreaks)


def exact(p: float, s0: int, i0: int = 1) -> EstimatorLaw:
    """The estimate from each of the 2**s0 chains, in the order of `chains.chains`."""
    p = validate.probability("p", p)
    s0, i0 = validate.count("s0", s0, 1), validate.count("i0", i0, 1)
    if s0 > MAX_EXACT:
        raise ValueError(f"s0 = {s0} has 2**{s0} chains, too many to list: use simulated")
    i = np.zeros((2**s0, s0 + 2), dtype=np.int64)
    for row, chain in zip(i, chains.chains(s0 + i0, i0=i0)):
        cases = [int(count) for count in chain.split("-")]
        row[: len(cases)] = cases
    s = s0 + i0 - i.cumsum(axis=1)
    outbreaks = Outbreaks(s, i)
    # A chain's binomial coefficients multiply to one multinomial coefficient.
    log_ways = special.gammaln(s0 + 1) - special.gammaln(s[:, -1] + 1)
    log_ways -= special.gammaln(i[:, 1:] + 1).sum(axis=1)
    chances = np.exp(log_ways + outbreaks.loglik(p))
    return EstimatorLaw(p, outbreaks.estimates(), chances, outbreaks)
