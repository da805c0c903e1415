"""SciPy's laws, for a test that makes hundreds: SciPy takes half a millisecond to freeze one."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special, stats


class Law:
    """`Law(stats.binom, n, p)` has the methods of `stats.binom(n, p)`."""

    def __init__(self, dist: Any, *args: Any) -> None:
        self.dist, self.args = dist, args

    def __getattr__(self, name: str) -> Callable[..., Any]:
        method = getattr(self.dist, name)
        return lambda *values: method(*values, *self.args)


@dataclass
class CappedPoisson:
    """The law of min(Poisson(average), cap), with what `laws.follows` asks of a law."""

    average: Any
    cap: Any

    def cdf(self, x: Any) -> Any:
        return np.where(x < self.cap, special.pdtr(x, self.average), 1)

    def pmf(self, x: Any) -> Any:
        return self.cdf(x) - np.where(x > 0, special.pdtr(x - 1, self.average), 0)

    def logpmf(self, x: Any) -> Any:
        return np.log(self.pmf(x))

    def mean(self) -> Any:  # these two only word a failure, so the cap can be left out
        return self.average

    def std(self) -> Any:
        return np.sqrt(self.average)


def binom(n: Any, p: Any) -> Law:
    return Law(stats.binom, n, p)


def beta(a: Any, b: Any) -> Law:
    return Law(stats.beta, a, b)
