"""Whose names are most like a stranger's, without comparing it with every name in the class."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from epicourse.teaching.intake import names
from epicourse.teaching.intake.students import Student

_NEAREST = 10


class Namesakes:
    """Students, indexed by the pairs of letters in their names."""

    def __init__(self, students: Iterable[Student]) -> None:
        self._students = list(students)
        pairs = [_letter_pairs(student.name) for student in self._students]
        self._sizes = np.array([max(1, len(own)) for own in pairs])
        holders = defaultdict(list)
        for k, own in enumerate(pairs):
            for pair in own:
                holders[pair].append(k)
        self._holders = {pair: np.array(places) for pair, places in holders.items()}

    def near(self, name: str) -> list[Student]:
        """Those whose names are most like this one, or most nearly hold it or lie within it."""
        if len(self._students) <= 2 * _NEAREST:
            return self._students
        pairs, shared = _letter_pairs(name), np.zeros(len(self._students))
        for pair in pairs & self._holders.keys():
            shared[self._holders[pair]] += 1
        size = max(1, len(pairs))
        likeness, overlap = shared / (size + self._sizes), shared / np.minimum(size, self._sizes)
        best = [np.argpartition(-score, _NEAREST)[:_NEAREST] for score in (likeness, overlap)]
        return [self._students[k] for k in np.unique(best)]


def _letter_pairs(name: str) -> set[str]:
    return {word[k : k + 2] for word in names.words(name) for k in range(max(1, len(word) - 1))}
