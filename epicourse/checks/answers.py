"""Answers that work out a number, or a short list of them, judged against a `Model`."""

import contextlib
import copy
import itertools
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import optimize

from epicourse.checks import criteria, state
from epicourse.checks.failure import fail, that
from epicourse.checks.formulas import Reading, agrees, evaluate, overlooked, undone
from epicourse.checks.plain_tests import holds
from epicourse.checks.slips import COMMON, OTHER_ORDER, REVERSED, ROUNDED, Slip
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
        self._declared: tuple[Slip | str, ...] = ()
        self._is_settled = False
        self._slip: Slip | None = None  # these two are what is settled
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
        """Settle, before the idea is judged, which slips the answer makes on the cases `on`.

        Each is a `Slip`, or the name of one of the model's mistakes. One of each kind may be found,
        but only if the answer is right apart from it. Some criterion should then charge it.

        The common slips are tried too, if the answer has lost points for its form. Without this
        call, they are settled on the first cases that a criterion tries.
        """
        self.model.listed([slip for slip in slips if isinstance(slip, str)])  # or it is mistyped
        self._declared, self._is_settled = slips, False
        self._settle(on)

    def has_form(self, cases: Cases) -> None:
        """Charge whatever the other checks will read through. A wrong idea has the right form."""
        reading, targets = self._reading(), evaluate(self.model.right, cases)
        self._is_settled, self._mistake, self._slip = True, None, None
        found = [self(*case) for case in cases]
        for case, result, target in zip(cases, found, targets):
            vector(result, target.size, call_text(self._options["name"], case))
        if not replace(reading, rounded=False).fits(found, targets):
            self._find(cases, with_common=True)
            state.readings.update(overlooked(reading, found, targets))
            holds(self.agrees, cases)  # which notes what has been settled
        if slips := sorted(state.readings):
            state.readings.clear()
            fail("The result is not in the form that the docstring gives.", " Also, ".join(slips))

    def _reading(self) -> Reading:
        return Reading(**{k: v for k, v in self._options.items() if k in vars(Reading())})

    def _settle(self, cases: Cases) -> None:
        is_charged = criteria.has_lost_for_form()
        if not self._is_settled and (is_charged or self._declared):
            with contextlib.suppress(Exception):  # the criteria will meet it again, and say so
                self._find(cases, with_common=is_charged)
        self._is_settled = True

    def _find(self, cases: Cases, *, with_common: bool) -> None:
        """Settle on the first mistake and slip that account for the results."""
        self._is_settled, self._mistake, self._slip = True, None, None
        reading, right = self._reading(), evaluate(self.model.right, cases)
        found = [self(*case) for case in cases]
        if with_common and (places := _places_kept(found, right)):
            self._slip = Slip(ROUNDED, np.asarray)  # so a tiny result may rightly come out as 0
            self._options["atol"] = max(reading.atol, 0.5 * 10.0**-places)
            return
        mistakes = [slip for slip in self._declared if isinstance(slip, str)]
        slips = [slip for slip in self._declared if isinstance(slip, Slip)]
        if with_common:
            slips += [*COMMON, _best_order(found, right)]
        for mistake in [None, *mistakes]:
            targets = evaluate(self.model.mistakes[mistake], cases) if mistake else right
            for slip in [None, *slips]:
                if reading.fits(undone(slip, found) if slip else found, targets):
                    self._mistake, self._slip = mistake, slip
                    return

    def agrees(self, cases: Cases, *, despite: Sequence[str] = (), **options: Any) -> None:
        """Check the results, as settled. Those of a mistake in `despite` pass too."""
        self._settle(cases)
        whole = self._options | options | {"each": None, "slips": ()}

        def makes(mistake: Function) -> bool:
            return holds(agrees, self, mistake, cases, **whole)

        if self._mistake and makes(self.model.mistakes[self._mistake]):
            state.read_through(self._mistake)
        elif not any(map(makes, self.model.listed(despite))):
            self.is_right(cases, **options)

    def is_right(self, cases: Cases, **options: Any) -> None:
        """As `agrees`, but it charges a mistake of the model's that the others read through."""
        self._settle(cases)
        if not criteria.is_marking():  # so that the build meets any error in a mistake
            for mistake in self.model.mistakes.values():
                evaluate(mistake, cases)
        options = {"slips": ()} | self._options | options  # the common ones are settled
        agrees(self, self.model.right, cases, mistakes=self.model.mistakes, **options)

    def has_curve(self, cases: Cases, *, despite: Sequence[str] = (), **options: Any) -> None:
        """As `agrees`, but for a constant, the sign, or the scale: give three cases or more."""
        self._settle(cases)
        found = np.array([self(*case)[0] for case in cases])
        for function in [self.model.right, *self.model.listed(despite)]:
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


def _best_order(found: list[Floats], right: list[Floats]) -> Slip:
    """The one rearrangement that brings the results nearest to the right ones, in all cases."""
    if len({result.size for result in found + right}) > 1:
        return REVERSED  # the only one that suits every length
    gaps = sum(abs(exact[:, None] - seen) for seen, exact in zip(found, right))
    _, order = optimize.linear_sum_assignment(np.nan_to_num(gaps, nan=1e300, posinf=1e300))
    return Slip(OTHER_ORDER, lambda seen: seen[order] if seen.size == order.size else seen)
