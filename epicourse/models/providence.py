"""Lesson 5: the chains in households of three, and the full conditionals."""

import functools
import math
from typing import Any

import numpy as np
from scipy import special, stats

from epicourse.checks import quick_laws
from epicourse.checks.stated import Function, Model
from epicourse.models.chain_binomial import NO_COEFFICIENTS, SWAPPED

EXPOSURES = {"1": (2, 0), "1-1": (2, 1), "1-1-1": (1, 2), "1-2": (0, 2)}  # escapes, infections
NO_TWO = "the 2 of 2q / (2q + 1) is missing."
FLIPPED = "0 and 1 are swapped."
DRAWS_OF_P = "these are draws of p, not of q."


def _chances(mean_of: Function, ways: tuple[int, ...] = (1, 2, 2)) -> list[float]:
    """Of each chain, where `mean_of(e, f)` is that of q**e * p**f. NumPy gives 1-2 the rest."""
    first = [n * mean_of(e, f) for n, (e, f) in zip(ways, EXPOSURES.values())]
    return [*first, 1 - sum(first)]


def _with_one_q(chances: Function, chain: int, households: int, q: float) -> Any:
    return quick_laws.binom(households, chances(lambda e, f: q**e * (1 - q) ** f)[chain])


def _with_own_q(chances: Function, chain: int, households: int, a: float, b: float) -> Any:
    found = chances(lambda e, f: special.beta(a + e, b + f) / special.beta(a, b))
    return quick_laws.binom(households, found[chain])


def _redrawn(chain: int, households: int, a: float, b: float) -> Any:
    none, one, two = stats.betabinom.pmf([0, 1, 2], 2, b, a)
    return quick_laws.binom(households, [none, one * a / (a + b), one * b / (a + b), two][chain])


_CHAINS = Model(
    _chances,
    {
        NO_COEFFICIENTS: lambda mean_of: _chances(mean_of, ways=(1, 1, 1)),
        SWAPPED: lambda mean_of: _chances(lambda e, f: mean_of(f, e)),
    },
)
#: The count of chain number k in a survey of n households, given q, or else alpha and beta.
ONE_Q = _CHAINS.inside(_with_one_q)
OWN_Q = _CHAINS.inside(_with_own_q).plus(
    {
        "every household is given the mean q.": lambda k, n, a, b: ONE_Q(k, n, a / (a + b)),
        "q is drawn again for the second generation.": _redrawn,
        # It can be named from the chain 1 at b = 1, where q**2 is Beta(a / 2, 1).
        "one q is shared by a whole survey.": lambda k, n, a, b: stats.betabinom(n, a / 2, 1),
    }
)

#: Whether a household with three cases had the chain 1-1-1, given its q.
SPLIT = Model(
    lambda q: 2 * q / (2 * q + 1),
    {
        NO_TWO: lambda q: q / (q + 1),
        SWAPPED: lambda q: 2 * (1 - q) / (3 - 2 * q),
        FLIPPED: lambda q: 1 / (2 * q + 1),
        "2qp^2 is not divided by the chance of three cases.": lambda q: 2 * q * (1 - q) ** 2,
        "q itself is used as the chance of 1-1-1.": lambda q: q,
    },
).inside(lambda chance, q, households=1: quick_laws.binom(households, chance(q)))

#: A household's q, given alpha, beta and its chain, which has e escapes and f infections.
HOUSEHOLD_Q = Model(
    lambda a, b, e, f: (a + e, b + f),
    {
        SWAPPED: lambda a, b, e, f: (a + f, b + e),
        DRAWS_OF_P: lambda a, b, e, f: (b + f, a + e),
        "alpha and beta are swapped.": lambda a, b, e, f: (b + e, a + f),
        "one escape too few is counted.": lambda a, b, e, f: (a + max(e - 1, 0), b + f),
        "one infection too few is counted.": lambda a, b, e, f: (a + e, b + max(f - 1, 0)),
        "alpha and beta are ignored: 1 stands for both.": lambda a, b, e, f: (1 + e, 1 + f),
        "the household's own chain is ignored.": lambda a, b, e, f: (a, b),
    },
).inside(lambda shapes, a, b, chain: quick_laws.beta(*shapes(a, b, *EXPOSURES[chain])))


@functools.lru_cache(maxsize=8)  # an update is called tens of thousands of times with the same q's
def _log_sums(q: bytes) -> tuple[float, float]:
    return float(np.log(np.frombuffer(q)).sum()), float(np.log1p(-np.frombuffer(q)).sum())


def _log_density(a: Any, b: Any, q: Any, priors: int = 1, areas: int | None = None) -> Any:
    """With the prior counted `priors` times, and log B `areas` times in place of len(q)."""
    log_q, log_p = _log_sums(np.asarray(q, dtype=float).tobytes())
    log_areas = (len(q) if areas is None else areas) * special.betaln(a, b)
    return (a - 1) * log_q + (b - 1) * log_p - log_areas - 2.5 * priors * np.log(a + b)


#: The log full conditional of (alpha, beta), given the q's.
HYPER = Model(
    _log_density,
    {
        "the prior is missing.": functools.partial(_log_density, priors=0),
        "the prior's sign is reversed.": functools.partial(_log_density, priors=-1),
        "the prior is counted for every household.": lambda a, b, q: _log_density(a, b, q, len(q)),
        "log B(alpha, beta) is missing.": functools.partial(_log_density, areas=0),
        "log B(alpha, beta) is counted once.": functools.partial(_log_density, areas=1),
        "log B(alpha, beta) is counted 334 times.": functools.partial(_log_density, areas=334),
        "log q and log(1 - q) are swapped.": lambda a, b, q: _log_density(b, a, q),
    },
)


def log_hyper_conditional(alpha: float, beta: float, q: Any) -> Any:
    """A stand-in that is quicker than the model answer, above all for plain numbers."""
    if not (alpha > 0 and beta > 0):
        return -np.inf
    if not (isinstance(alpha, float) and isinstance(beta, float) and alpha + beta < 1e6):
        return _log_density(alpha, beta, q)
    log_q, log_p = _log_sums(np.asarray(q, float).tobytes())
    log_area = math.lgamma(alpha) + math.lgamma(beta) - math.lgamma(alpha + beta)
    log_prior = -2.5 * math.log(alpha + beta)
    return np.float64((alpha - 1) * log_q + (beta - 1) * log_p - len(q) * log_area + log_prior)
