"""SciPy's laws, for a test that makes hundreds: SciPy takes half a millisecond to freeze one."""

from collections.abc import Callable
from typing import Any

from scipy import stats


class Law:
    """`Law(stats.binom, n, p)` has the methods of `stats.binom(n, p)`."""

    def __init__(self, dist: Any, *args: Any) -> None:
        self.dist, self.args = dist, args

    def __getattr__(self, name: str) -> Callable[..., Any]:
        method = getattr(self.dist, name)
        return lambda *values: method(*values, *self.args)


def binom(n: Any, p: Any) -> Law:
    return Law(stats.binom, n, p)


def beta(a: Any, b: Any) -> Law:
    return Law(stats.beta, a, b)
