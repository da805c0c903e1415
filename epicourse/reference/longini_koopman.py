r"""Longini and Koopman's model of household final sizes (lesson 4).

Each of $n$ susceptibles escapes the community with probability $b$, and each case in the
household with probability $q$. The final size does not depend on when the community infections
happen, so they may be taken as the first cases of a Reed-Frost outbreak:

$$P(j) = \sum_k \binom{n}{k} (1 - b)^k b^{n - k} \, P_{\text{RF}}(j - k \mid n - k, k).$$

Unlike the recursion in the lesson, this subtracts nothing, so it holds up in large groups.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special, stats

from epicourse import validate
from epicourse.theory import final_size
from epicourse.validate import Floats

_EDGE = 1e-9


def probabilities(n: int, b: float, q: float) -> Floats:
    """P(0, 1, ..., n cases) among n susceptibles, for community escape b and household escape q."""
    n, b, q = validate.count("n", n), validate.probability("b", b), validate.probability("q", q)
    return stats.binom.pmf(np.arange(n + 1), n, 1 - b) @ _given_first_cases(n, q)


@dataclass(frozen=True)
class FinalSizeFit:
    """The two escape probabilities, and Pearson's test of the fit.

    `loglik` is the sum of count x log probability. The p-value is asymptotic: distrust it when
    some expected counts are below about 5. It is nan when no degree of freedom is left.
    """

    community_escape: float
    household_escape: float
    loglik: float
    expected: Floats
    chi_square: float
    df: int
    p_value: float


def fit(counts: ArrayLike) -> FinalSizeFit:
    """Fit b and q by maximum likelihood to the numbers of households with 0, 1, ..., n cases."""
    observed = validate.counts("counts", counts)
    if observed.ndim != 1 or observed.size < 3:
        raise ValueError("counts must list the households with 0, 1, ..., n cases, for n >= 2")
    if not observed[1:].any():
        raise ValueError("no household had a case, so the data say nothing about household escape")
    if not observed[:-1].any():
        raise ValueError("everyone was infected, so the two escapes cannot be told apart")
    n = observed.size - 1

    def cost(x: Floats) -> float:
        law = np.maximum(probabilities(n, *x), np.finfo(float).tiny)
        return -special.xlogy(observed, law).sum() / observed.sum()

    share_with_no_case = observed[0] / observed.sum()  # which estimates b ** n
    start = [np.clip(share_with_no_case ** (1 / n), 0.05, 0.95), 1 - 1 / n]
    search = optimize.minimize(
        cost, start, method="SLSQP", bounds=[(_EDGE, 1 - _EDGE)] * 2, options={"ftol": 1e-14}
    )
    if not search.success:
        raise RuntimeError(f"the search for the maximum failed: {search.message}")
    b, q = search.x.tolist()
    expected = observed.sum() * probabilities(n, b, q)
    possible = expected > 0
    chi_square = float(((observed - expected)[possible] ** 2 / expected[possible]).sum())
    loglik = float(-search.fun * observed.sum())
    p_value = float(stats.chi2.sf(chi_square, n - 2))
    return FinalSizeFit(b, q, loglik, expected, chi_square, n - 2, p_value)


def _given_first_cases(n: int, q: float) -> Floats:
    """Row k is the distribution of the total number of cases when k come from the community."""
    rows = np.zeros((n + 1, n + 1))
    for k in range(n + 1):
        rows[k, k:] = final_size.reed_frost(1 - q, n - k, k)
    return rows
