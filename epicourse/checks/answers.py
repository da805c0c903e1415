"""Answers that work out a number, or a short list of them, judged against a `Model`."""

import contextlib
import copy
import itertools
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from epicourse.checks import state
from epicourse.checks.failure import that
from epicourse.checks.formulas import agrees
from epicourse.checks.plain_tests import holds
from epicourse.checks.slips import Slip
from epicourse.checks.stated import Function, Model
from epicourse.checks.timing import call_text
from epicourse.checks.values import vector
from epicourse.validate import Floats

Cases = Sequence[Sequence[Any]]


class Formula:
    """An answer that should give what `model` gives. It may be rounded: that is for the form.

    `read` tidies each result: with `np.sum`, terms that were never added up are added.
    The `options` are those of `checks.agrees`, and hold wherever a criterion gives no other.
    """

    def __init__(
        self,
        function: Function,
        model: Model,
        *,
        read: Callable[[Floats], Any] | None = None,
        **options: Any,
    ) -> None:
        self.function, self.model, self._read = function, model, read
        self._options: dict[str, Any] = {"rounded": True, "name": function.__name__} | options
        self._slip: Slip | None = None  # these two are settled by `reads_through`
        self._mistake: str | None = None

    def __call__(self, *case: Any) -> Floats:
        """The result as a flat array, read as it was meant."""
        given = vector(self.function(*copy.deepcopy(case)), None, "The result")
        found = np.ravel(self._read(given)) if self._read else given
        if found.shape != given.shape:
            state.read_through("the result has another shape.")
        if self._slip:
            state.read_through(self._slip.name)
            return self._slip.undo(found)
        return found

    def reads_through(self, *slips: Slip | str, on: Cases) -> None:
        """Settle, before the criteria, which of these the answer makes on the cases `on`.

        Each is a `Slip`, or the name of one of the model's mistakes. One of each kind may be found,
        but only if the answer is right apart from it. Some criterion should then charge it.
        """
        undoings = [None, *(slip for slip in slips if isinstance(slip, Slip))]
        mistakes = [None, *(slip for slip in slips if isinstance(slip, str))]
        if unknown := set(mistakes) - {None, *self.model.mistakes}:
            raise ValueError(f"The model has no mistake named {unknown.pop()!r}.")
        with contextlib.suppress(Exception):  # the criteria will meet it again, and say so
            for mistake, slip in itertools.product(mistakes, undoings):
                self._mistake, self._slip = mistake, slip
                if holds(self.agrees, on):
                    return
        self._mistake = self._slip = None

    def agrees(self, cases: Cases, *, despite: Sequence[str] = (), **options: Any) -> None:
        """Check the results, as settled. Those of a mistake in `despite` pass too."""
        options = self._options | options
        whole = options | {"each": None}
        forgiven = [*despite, self._mistake] if self._mistake else despite
        if not any(holds(agrees, self, self.model.mistakes[m], cases, **whole) for m in forgiven):
            self.is_right(cases, **options)

    def is_right(self, cases: Cases, **options: Any) -> None:
        """As `agrees`, but it charges a mistake of the model's that the others read through."""
        options = self._options | options
        agrees(self, self.model.right, cases, mistakes=self.model.mistakes, **options)

    def has_curve(self, cases: Cases, *, despite: Sequence[str] = (), **options: Any) -> None:
        """As `agrees`, but for a constant, the sign, or the scale: give three cases or more."""
        found = np.array([self(*case)[0] for case in cases])
        for function in [self.model.right, *(self.model.mistakes[name] for name in despite)]:
            curve = np.array([function(*copy.deepcopy(case)) for case in cases])
            scaled = found * np.ptp(curve) / np.ptp(found)
            if any(np.ptp(sign * scaled - curve) <= 0.002 * np.ptp(curve) for sign in (1, -1)):
                return
        self.agrees(cases, **options)

    def differs(self, cases: Cases) -> None:
        """Each case gives a finite result, and no two give the same."""
        found = [self(*case) for case in cases]
        calls = [call_text(self._options["name"], case) for case in cases]
        for call, result in zip(calls, found):
            that(np.isfinite(result), f"The result of {call} is not finite.")
        for j, k in itertools.combinations(range(len(cases)), 2):
            are_same = np.array_equal(found[j], found[k])
            that(not are_same, f"{calls[j]} and {calls[k]} give the same result.")

    def falls(self, cases: Cases) -> None:
        """The result, or its first entry, is smaller in each case than in the one before."""
        for first, second in itertools.pairwise(cases):
            high, low = (call_text(self._options["name"], case) for case in (first, second))
            that(self(*second)[0] < self(*first)[0], f"{low} should give less than {high}.")
