r"""Chain binomial outbreaks in households (lesson 1).

A chain such as ``"1-2-1"`` lists the cases in each generation. From $S$ susceptibles and $I$
cases, the next generation is Binomial($S$, $1 - q^k$), where $q = 1 - p$ and the exposure $k$ is
$I$ in the Reed-Frost model and 1 in Greenwood's.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special, stats

from epicourse import validate
from epicourse.reference.binomial_steps import Fit, Steps, log_ways
from epicourse.validate import Floats, Ints, Seed

MAX_LISTED = 20


def chains(size: int, *, i0: int = 1) -> list[str]:
    """Every chain in a household of `size` people, `i0` of them first cases, in lesson order."""
    s0 = validate.count("size", size, validate.count("i0", i0, 1)) - i0
    if s0 > MAX_LISTED:
        raise ValueError(f"size {size} has 2**{s0} chains, too many to list")

    def continuations(chain: str, left: int) -> Iterator[str]:
        yield chain
        for cases in range(1, left + 1):
            yield from continuations(f"{chain}-{cases}", left - cases)

    return list(continuations(str(i0), s0))


def probability(chain: str, p: ArrayLike, size: int, *, model: str = "reed-frost") -> Floats:
    """The probability of one chain in a household of `size` people, at each p."""
    infected, escaped, exposure = _steps(chain, size, model).T
    return np.exp(log_ways(infected, escaped) + Steps(infected, escaped, exposure).loglik(p))


def probabilities(p: ArrayLike, size: int, *, model: str = "reed-frost", i0: int = 1) -> Floats:
    """The probabilities of all of `chains(size)`, along a last axis added to p."""
    return np.stack([probability(c, p, size, model=model) for c in chains(size, i0=i0)], axis=-1)


def loglik(
    counts: Mapping[str, int], p: ArrayLike, size: int, *, model: str = "reed-frost"
) -> Floats:
    """The sum of count x log probability over the chains in `counts`, at each p."""
    terms = [special.xlogy(n, probability(c, p, size, model=model)) for c, n in _tally(counts)]
    return np.sum(terms, axis=0)


@dataclass(frozen=True)
class ChainFit(Fit):
    """A fit to household chains, with Pearson's test of it over every possible chain.

    `loglik` includes the coefficients. The p-value is asymptotic: distrust it when some
    expected counts are below about 5.
    """

    loglik: float
    expected: pd.Series
    chi_square: float
    df: int
    p_value: float


def fit(counts: Mapping[str, int], size: int, *, model: str = "reed-frost") -> ChainFit:
    """Fit p by maximum likelihood to counts of households, keyed by chain.

    All households have `size` people and the same number of first cases. A chain that is left
    out was seen 0 times.
    """
    tally = dict(_tally(counts))
    rows = np.vstack([_steps(c, size, model) * [n, n, 1] for c, n in tally.items()])
    first = {int(chain.partition("-")[0]) for chain in tally}
    if len(first) > 1:
        raise ValueError(f"counts mixes households with {sorted(first)} first cases")
    i0, best = first.pop(), Steps(*rows.T).fit()
    observed = pd.Series(tally).reindex(chains(size, i0=i0), fill_value=0)
    law = probabilities(best.p, size, model=model, i0=i0)
    expected = pd.Series(observed.sum() * law, observed.index, name="expected")
    chi_square = float(((observed - expected) ** 2 / expected)[expected > 0].sum())
    df = len(expected) - 2
    return ChainFit(
        **vars(best),
        loglik=float(loglik(tally, best.p, size, model=model)),
        expected=expected,
        chi_square=chi_square,
        df=df,
        p_value=float(stats.chi2.sf(chi_square, df)),
    )


def sample_households(
    p: float,
    size: int,
    households: int,
    *,
    model: str = "reed-frost",
    replicates: int = 1,
    rng: Seed = None,
) -> Ints:
    """Counts of each of `chains(size)` among `households`: one row for each replicate."""
    law = probabilities(validate.probability("p", p), size, model=model)
    return np.random.default_rng(rng).multinomial(
        validate.count("households", households),
        law / law.sum(),
        size=validate.count("replicates", replicates, 1),
    )


def simulate(
    p: float,
    s0: int,
    i0: int = 1,
    *,
    model: str = "reed-frost",
    replicates: int = 1,
    rng: Seed = None,
) -> Ints:
    """Outbreaks as an array (replicates, generations, 2) of S and I.

    It runs until the last outbreak has ended; the others repeat their last row, which has I = 0.
    """
    q, model = 1 - validate.probability("p", p), validate.model(model)
    s = np.full(validate.count("replicates", replicates, 1), validate.count("s0", s0))
    i = np.full_like(s, validate.count("i0", i0))
    rng = np.random.default_rng(rng)
    rows = [(s, i)]
    while i.any():
        i = rng.binomial(s, 1 - q ** _exposure(i, model))
        s = s - i
        rows.append((s, i))
    return np.array(rows).transpose(2, 0, 1)


def _exposure(cases: Ints, model: str) -> Ints:
    return cases if model == "reed-frost" else np.minimum(cases, 1)


def _steps(chain: str, size: int, model: str) -> Ints:
    """Rows (infected, escaped, exposure), the last for the generation that infects nobody."""
    if not isinstance(chain, str) or not re.fullmatch(r"[1-9]\d*(-[1-9]\d*)*", chain):
        raise ValueError(f"chain must be written like '1-2-1', got {chain!r}")
    cases = np.array([*map(int, chain.split("-")), 0])
    left = validate.count("size", size, 1) - cases.cumsum()
    if left[-1] < 0:
        raise ValueError(f"chain {chain} has more cases than a household of {size} has people")
    return np.column_stack([cases[1:], left[1:], _exposure(cases[:-1], validate.model(model))])


def _tally(counts: Mapping[str, int]) -> list[tuple[str, int]]:
    if not hasattr(counts, "items") or not len(counts):
        raise ValueError("counts must map chains such as '1-2' to numbers of households")
    return [(c, validate.count(f"the count of chain {c}", n)) for c, n in counts.items()]
