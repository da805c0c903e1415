"""Answers that work out a number, or a short list of them, judged against a `Model`."""

import contextlib
import copy
import itertools
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from epicourse.checks import criteria, state
from epicourse.checks.failure import that
from epicourse.checks.formulas import Reading, agrees, evaluate, undone
from epicourse.checks.plain_tests import holds
from epicourse.checks.slips import COMMON, ROUNDED, Slip
from epicourse.checks.stated import Function, Model
from epicourse.checks.timing import call_text
from epicourse.checks.values import vector
from epicourse.validate import Floats

Cases = Sequence[Sequence[Any]]


class Formula:
    """An answer that should give what `model` gives. It may be rounded: that is for the form.

    `read` tidies each result: with `checks.NOT_ADDED`, terms that were never added up are added.
    The `options` are those of `checks.agrees`, and hold wherever a criterion gives no other.
    """

    def __init__(
        self,
        function: Function,
        model: Model,
        *,
        read: Slip | Callable[[Floats], Any] = np.asarray,
        **options: Any,
    ) -> None:
        self.function, self.model = function, model
        self._read = read if isinstance(read, Slip) else Slip("the result has another shape.", read)
        self._options: dict[str, Any] = {"rounded": True, "name": function.__name__} | options
        self._is_settled = False
        self._slip: Slip | None = None  # these two are what `reads_through` settles
        self._mistake: str | None = None

    def __call__(self, *case: Any) -> Floats:
        """The result as a flat array, read as it was meant."""
        given = vector(self.function(*copy.deepcopy(case)), None, "The result")
        found = np.ravel(self._read.undo(given))
        if found.shape != given.shape and not state.readings:  # `read` may have said more
            state.read_through(self._read.name)
        if self._slip:
            state.read_through(self._slip.name)
            return self._slip.undo(found)
        return found

    def reads_through(self, *slips: Slip | str, on: Cases) -> None:
        """Settle, before the criteria, which slips the answer makes on the cases `on`.

        Each is a `Slip`, or the name of one of the model's mistakes. One of each kind may be found,
        but only if the answer is right apart from it. Some criterion should then charge it.

        The common slips are tried too, if the answer has lost points for its form. Without this
        call, they are settled on the first cases that a criterion tries.
        """
        undoings = [slip for slip in slips if isinstance(slip, Slip)]
        undoings += COMMON if criteria.has_lost_for_form() else []
        mistakes = [slip for slip in slips if isinstance(slip, str)]
        if unknown := set(mistakes) - set(self.model.mistakes):
            raise ValueError(f"The model has no mistake named {unknown.pop()!r}.")
        self._is_settled, self._mistake, self._slip = True, None, None
        if undoings or mistakes:
            with contextlib.suppress(Exception):  # the criteria will meet it again, and say so
                self._find(mistakes, undoings, on)

    def _find(self, mistakes: list[str], slips: list[Slip], cases: Cases) -> None:
        """Settle on the first mistake and slip that account for the results."""
        reading = Reading(**{k: v for k, v in self._options.items() if k in vars(Reading())})
        found = [self(*case) for case in cases]
        places = _places_kept(found, evaluate(self.model.right, cases))
        if places and criteria.has_lost_for_form():
            self._slip = Slip(ROUNDED, np.asarray)  # so a tiny result may rightly come out as 0
            self._options["atol"] = max(reading.atol, 0.5 * 10.0**-places)
            return
        for mistake in [None, *mistakes]:
            targets = evaluate(self.model.mistakes[mistake] if mistake else self.model.right, cases)
            for slip in [None, *slips]:
                if reading.fits(undone(slip, found) if slip else found, targets):
                    self._mistake, self._slip = mistake, slip
                    return

    def _settle(self, cases: Cases) -> None:
        if not self._is_settled:
            self.reads_through(on=cases)

    def agrees(self, cases: Cases, *, despite: Sequence[str] = (), **options: Any) -> None:
        """Check the results, as settled. Those of a mistake in `despite` pass too."""
        self._settle(cases)
        whole = self._options | options | {"each": None, "slips": ()}

        def makes(mistake: str) -> bool:
            return holds(agrees, self, self.model.mistakes[mistake], cases, **whole)

        if self._mistake and makes(self._mistake):
            state.read_through(self._mistake)
        elif not any(map(makes, despite)):
            self.is_right(cases, **options)

    def is_right(self, cases: Cases, **options: Any) -> None:
        """As `agrees`, but it charges a mistake of the model's that the others read through."""
        self._settle(cases)
        options = {"slips": ()} | self._options | options  # the common ones are settled
        agrees(self, self.model.right, cases, mistakes=self.model.mistakes, **options)

    def has_curve(self, cases: Cases, *, despite: Sequence[str] = (), **options: Any) -> None:
        """As `agrees`, but for a constant, the sign, or the scale: give three cases or more."""
        self._settle(cases)
        found = np.array([self(*case)[0] for case in cases])
        for function in [self.model.right, *(self.model.mistakes[name] for name in despite)]:
            curve = np.array([function(*copy.deepcopy(case)) for case in cases])
            scaled = found * np.ptp(curve) / np.ptp(found)
            if any(np.ptp(sign * scaled - curve) <= 0.002 * np.ptp(curve) for sign in (1, -1)):
                return
        self.agrees(cases, **options)

    def differs(self, cases: Cases) -> None:
        """Each case gives a finite result, and no two give the same."""
        self._settle(cases)
        found = [self(*case) for case in cases]
        calls = [call_text(self._options["name"], case) for case in cases]
        for call, result in zip(calls, found):
            that(np.isfinite(result), f"The result of {call} is not finite.")
        for j, k in itertools.combinations(range(len(cases)), 2):
            are_same = np.array_equal(found[j], found[k])
            that(not are_same, f"{calls[j]} and {calls[k]} give the same result.")

    def falls(self, cases: Cases) -> None:
        """The result, or its first entry, is smaller in each case than in the one before."""
        self._settle(cases)
        for first, second in itertools.pairwise(cases):
            high, low = (call_text(self._options["name"], case) for case in (first, second))
            that(self(*second)[0] < self(*first)[0], f"{low} should give less than {high}.")


def _places_kept(found: list[Floats], right: list[Floats]) -> int | None:
    """The number of decimal places, if the results are the right ones rounded."""
    seen, exact = np.concatenate(found), np.concatenate(right)
    if seen.shape != exact.shape or not seen.any() or np.allclose(seen, exact, 1e-9, 0):
        return None
    return next((k for k in range(2, 9) if np.allclose(seen, exact.round(k), 1e-12, 0)), None)
