"""Random draws that are the same on every Python and every system.

Python promises that of `random.Random(seed).random()`, and of none of its other methods; NumPy
promises it of none of `Generator`'s. So every draw here is made from that one.
"""

import random
from collections.abc import Iterable, Mapping, Sequence
from typing import TypeVar

T = TypeVar("T")


class Dice:
    def __init__(self, seed: int) -> None:
        self._next = random.Random(seed).random

    def happens(self, probability: float) -> bool:
        return self._next() < probability

    def between(self, low: float, high: float) -> float:
        return low + (high - low) * self._next()

    def whole(self, low: int, high: int) -> int:
        """A whole number from `low` to `high`, both included."""
        return low + int((high - low + 1) * self._next())

    def one_of(self, options: Sequence[T]) -> T:
        return options[self.whole(0, len(options) - 1)]

    def weighted(self, weights: Mapping[T, int]) -> T:
        ticket = self.whole(1, sum(weights.values()))
        for option, weight in weights.items():
            ticket -= weight
            if ticket <= 0:
                return option
        raise ValueError("the weights must be positive")

    def shuffled(self, items: Iterable[T]) -> list[T]:
        return sorted(items, key=lambda _: self._next())

    def distinct(self, count: int, low: int, high: int) -> list[int]:
        """Different whole numbers from `low` to `high`, in rising order."""
        found: set[int] = set()
        while len(found) < count:
            found.add(self.whole(low, high))
        return sorted(found)
