r"""Events in continuous time, and final size (lesson 2).

In the Markov SIR model an infection happens at rate $\beta S I$ and a removal at rate $\gamma I$.
In the Reed-Frost model, $x$ susceptibles and $y$ cases give Binomial($x$, $1 - (1 - w)^y$) cases
in the next generation. A final size never counts the first cases.
"""

from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from epicourse import validate
from epicourse.reference import branching, chains
from epicourse.reference.binomial_steps import Fit, Steps, log_ways
from epicourse.theory import final_size as laws
from epicourse.validate import Floats, Ints, Seed


class Outcomes(NamedTuple):
    """For each outbreak, its final size and the time of its last removal."""

    final_size: Ints
    duration: Floats


def simulate(
    beta: float, gamma: float, s0: int, i0: int = 1, *, replicates: int = 1, rng: Seed = None
) -> Floats:
    """SIR outbreaks as an array (replicates, 1 + events, 3) of t, S and I, from (0, s0, i0).

    It runs until the last outbreak has ended; the others repeat their last row, which has I = 0.
    """
    states = _states(beta, gamma, s0, i0, replicates, rng)
    return np.array([state.copy() for state in states]).transpose(2, 0, 1)


def outcomes(
    beta: float, gamma: float, s0: int, i0: int = 1, *, replicates: int = 1, rng: Seed = None
) -> Outcomes:
    """How the outbreaks of `simulate` end, without the memory that their paths would take."""
    *_, (t, s, _) = _states(beta, gamma, s0, i0, replicates, rng)
    return Outcomes((s0 - s).astype(np.int64), t)


def _states(
    beta: float, gamma: float, s0: int, i0: int, replicates: int, rng: Seed
) -> Iterator[Floats]:
    r"""Gillespie's direct method, taking one event in every outbreak at a time.

    Yields one array (3, replicates) of t, S and I, changed in place. Each case causes events at
    rate $\beta S + \gamma$, of which $\gamma$ is its own removal.
    """
    beta, gamma = validate.rate("beta", beta), validate.positive("gamma", gamma)
    state = np.zeros((3, validate.count("replicates", replicates, 1)))
    t, s, i = state
    s[:], i[:] = validate.count("s0", s0), validate.count("i0", i0)
    rng = np.random.default_rng(rng)
    yield state
    while (going := i > 0).any():
        per_case = beta * s + gamma
        t += going * rng.standard_exponential(t.size) / (per_case * np.maximum(i, 1))
        removal = going & (rng.random(t.size) < gamma / per_case)
        infection = going & ~removal
        s -= infection
        i += infection
        i -= removal
        yield state


def final_size_law(beta: float, gamma: float, s0: int, i0: int = 1) -> Floats:
    """P(final size = 0, 1, ..., s0) in the SIR model, exactly."""
    return laws.markov_sir(beta, gamma, s0, i0)


def reed_frost(w: float, x0: int, y0: int = 1, *, replicates: int = 1, rng: Seed = None) -> Ints:
    """Reed-Frost outbreaks as an array (replicates, generations, 2) of x and y.

    It runs until the last outbreak has ended; the others repeat their last row, which has y = 0.
    """
    return chains.simulate(*_reed_frost_setting(w, x0, y0), replicates=replicates, rng=rng)


def reed_frost_final_size_law(w: float, x0: int, y0: int = 1) -> Floats:
    """P(final size = 0, 1, ..., x0) in the Reed-Frost model, exactly."""
    return laws.reed_frost(*_reed_frost_setting(w, x0, y0))


def final_size(paths: ArrayLike) -> Ints:
    """The cases after generation 0, from rows (x, y) or from a stack of such paths."""
    rows = validate.counts("paths", paths)
    if rows.ndim < 2 or rows.shape[-1] != 2:
        raise ValueError(f"paths must be rows (x, y), got shape {rows.shape}")
    return rows[..., 1:, 1].sum(axis=-1)


def minor_probability(R0: float, i0: int = 1, *, model: Literal["sir", "reed-frost"]) -> float:
    r"""The chance that an outbreak in a very large population dies out early.

    It is $\pi^{i_0}$, where $\pi$ is the smallest root of $\pi = G(\pi)$ and $G$ generates the
    number that one case infects: geometric in the SIR model, so that $\pi = \min(1, 1/R_0)$, and
    Poisson in Reed-Frost, so that $\pi = e^{-R_0 (1 - \pi)}$.
    """
    R0, i0 = validate.rate("R0", R0), validate.count("i0", i0)
    if model not in ("sir", "reed-frost"):
        raise ValueError(f"model must be 'sir' or 'reed-frost', got {model!r}")
    if model == "sir":
        return max(R0, 1.0) ** -i0
    return branching.extinction(R0, np.inf, i0)


def reed_frost_loglik(w_logit: ArrayLike, x: ArrayLike, y: ArrayLike) -> Floats:
    """The log-likelihood of one path at each logit of w, binomial coefficients included."""
    infected, escaped, exposure = _steps(x, y)
    w = special.expit(validate.numbers("w_logit", w_logit))
    return log_ways(infected, escaped) + Steps(infected, escaped, exposure).loglik(w)


def fit_reed_frost(x: ArrayLike, y: ArrayLike) -> Fit:
    """Fit one path, finished or not, by maximum likelihood.

    The result's `p` is the estimate of w. Its `wald_interval` is built on the logit scale, and
    its `likelihood_interval` inverts the likelihood-ratio test.
    """
    return Steps(*_steps(x, y)).fit()


def _reed_frost_setting(w: float, x0: int, y0: int) -> tuple[float, int, int]:
    return validate.probability("w", w), validate.count("x0", x0), validate.count("y0", y0)


def _steps(x: ArrayLike, y: ArrayLike) -> tuple[Ints, Ints, Ints]:
    """For each step of a path: the number infected, the number who escaped, and the exposure."""
    x, y = validate.counts("x", x), validate.counts("y", y)
    if x.ndim != 1 or x.shape != y.shape or x.size < 2:
        raise ValueError(
            f"x and y must be lists of one length, 2 or more, got shapes {x.shape} and {y.shape}"
        )
    if (wrong := np.flatnonzero(x[1:] != x[:-1] - y[1:])).size:
        raise ValueError(f"x must fall by the new cases y, but not so at generation {wrong[0] + 1}")
    return y[1:], x[1:], y[:-1]
