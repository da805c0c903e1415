"""Answers that draw at random: what all of them share, and those that return one draw."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from epicourse.checks import laws, state
from epicourse.checks.failure import that
from epicourse.checks.plain_tests import holds
from epicourse.checks.sizing import sample
from epicourse.checks.stated import Function, Model
from epicourse.checks.timing import arguments_text
from epicourse.checks.values import floats, number
from epicourse.validate import Floats

Case = tuple[Any, ...]


class Simulator:
    """An answer that is called as `function(*case, rng)`.

    `arguments` turns a case into the answer's own arguments, if they are not the model's.
    """

    def __init__(
        self, function: Function, rng: np.random.Generator, *, arguments: Function | None = None
    ) -> None:
        self.function, self.rng = function, rng
        self._arguments = arguments or (lambda *case: case)
        self._samples: dict[tuple[Case, int], list[Any]] = {}

    def __call__(self, case: Case, rng: np.random.Generator | None = None) -> Any:
        return self.function(*self._arguments(*case), rng or self.rng)

    def results(self, case: Case, runs: int) -> list[Any]:
        """What `runs` calls return, or fewer if they are slow. Criteria that ask alike share."""
        if (case, runs) not in self._samples:
            self._samples[case, runs] = sample(lambda: self(case), runs, least=min(runs, 16))
        return self._samples[case, runs]

    def setting(self, case: Case) -> str:
        """The opening of a message: "With p = 0.3, s0 = 9"."""
        return f"With {arguments_text(self.function, self._arguments(*case))}"


class Draws(Simulator):
    """An answer that returns one random number. Its `model` gives a SciPy law for each case.

    `read` turns a result into that number: with `np.sum`, a coin for each person is added up.
    """

    def __init__(
        self,
        function: Function,
        model: Model,
        rng: np.random.Generator,
        *,
        read: Callable[[Floats], Any] | None = None,
    ) -> None:
        super().__init__(function, rng)
        self.model, self._read = model, read

    def draws(self, case: Case, runs: int) -> Floats:
        results = self.results(case, runs)
        if self._read is None:
            return np.array([number(result, "The result") for result in results])
        given = [floats(result, "The result") for result in results]
        if any(result.size != 1 for result in given):
            state.read_through("the result has another shape.")
        return np.array([self._read(result) for result in given])

    def varies(self, case: Case) -> None:
        found = self.draws(case, 40)
        that(np.ptp(found) > 0, f"{self.setting(case)}, every call gives {found[0]:g}.")

    def follows(self, case: Case, runs: int = 1000, *, despite: Sequence[str] = ()) -> None:
        """Check the law of the draws, or that of a mistake which another criterion charges."""
        found, what = self.draws(case, runs), f"{self.setting(case)}, the draws"
        mistakes = {name: wrong(*case) for name, wrong in self.model.mistakes.items()}
        forgiven = [wrong(*case) for wrong in self.model.listed(despite)]
        if not any(holds(laws.follows, found, law, what) for law in forgiven):
            laws.follows(found, self.model(*case), what, mistakes=mistakes)
