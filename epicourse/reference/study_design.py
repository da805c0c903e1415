r"""How many households a study needs to estimate the transmission probability p (lesson 4).

A household with outcome probabilities $P_j(\theta)$ carries the Fisher information

$$\mathcal{I} = \sum_j \nabla P_j \, \nabla P_j^\top / P_j,$$

and the estimates from $n$ households have covariance $\mathcal{I}^{-1} / n$ when $n$ is large.
The outcome here is the final size. A plan for only a few households, or for a p within its
margin of 0 or 1, is outside that theory: rehearse it by simulation.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy import special

from epicourse import validate
from epicourse.reference import longini_koopman
from epicourse.theory import final_size
from epicourse.validate import Floats


def variance_after_a_case(p: float, s0: int) -> float:
    """n times the variance of the estimate from n homes with one first case and s0 contacts."""
    s0 = validate.count("s0", s0, 1)
    return _first_variance(lambda p: final_size.reed_frost(p, s0), p=p)


def variance_over_a_season(p: float, size: int, b: float) -> float:
    """The same for homes of `size` susceptibles, when the community escape b is estimated too."""
    size = validate.count("size", size, 2)
    return _first_variance(lambda p, b: longini_koopman.probabilities(size, b, 1 - p), p=p, b=b)


def households_needed(variance: float, margin: float, level: float = 0.95) -> int:
    """The fewest households for which the interval is the estimate plus or minus `margin`."""
    z = special.ndtri((1 + validate.level(level)) / 2)
    variance, margin = validate.positive("variance", variance), validate.positive("margin", margin)
    return math.ceil(variance * (z / margin) ** 2)


def _first_variance(law: Callable[..., Floats], **parameters: float) -> float:
    """For the first of the parameters, the entry of the inverse of one home's information."""
    for name, value in parameters.items():
        if validate.probability(name, value) in (0, 1):
            raise ValueError(f"{name} must be strictly between 0 and 1, got {value:g}")
    at = np.array([*parameters.values()], dtype=float)
    steps = np.diag(1e-5 * np.minimum(at, 1 - at))  # each row moves one parameter
    chances = law(*at)
    slopes = np.array([(law(*(at + h)) - law(*(at - h))) / (2 * h.sum()) for h in steps])
    possible = chances > 0
    slopes, chances = slopes[:, possible], chances[possible]
    information = (slopes / chances) @ slopes.T
    return float(np.linalg.inv(information)[0, 0])
