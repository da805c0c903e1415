"""Testing a sampler on surveys whose true escape probability is known (lesson 5).

If q is drawn from the prior and a survey from q, then q is a draw from that survey's posterior.
Its rank among independent draws from a right sampler is therefore uniform (Talts, Betancourt,
Simpson, Vehtari and Gelman 2018, arXiv:1804.06788).
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from epicourse import validate
from epicourse.reference.hierarchical import predictive_counts
from epicourse.validate import Ints, Seed


def ranks(
    sampler: Callable[[int, int, int, np.random.Generator], ArrayLike],
    households: int,
    *,
    a: float = 1,
    b: float = 1,
    surveys: int = 1000,
    rng: Seed = None,
) -> Ints:
    """For each survey, how many of the sampler's draws lie below the q that made it.

    Each q comes from Beta(a, b). `sampler(n1, n11, n3, rng)` returns draws of q, thinned until
    they are all but independent.
    """
    rng = np.random.default_rng(rng)
    shapes = validate.positive("a", a), validate.positive("b", b)
    truths = rng.beta(*shapes, validate.count("surveys", surveys, 1))
    counts = predictive_counts(truths, households, rng=rng).tolist()
    found = []
    for q, (n1, n11, n111, n12) in zip(truths, counts):
        draws = validate.probabilities("the draws", sampler(n1, n11, n111 + n12, rng))
        found.append(np.sum(draws < q))
    return np.array(found)
