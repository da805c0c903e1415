"""The lines of a mark scheme: named criteria, each a `with` block that earns its own points."""

import contextlib
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from epicourse import moves
from epicourse.checks import inspection, marks, state, timing
from epicourse.checks.attempt import Attempt, exercise_and_part
from epicourse.checks.failure import NO_RETURN, CheckFailed, NotAnswered, NothingReturned, TestError
from epicourse.checks.marks import Criterion
from epicourse.checks.plain_tests import reproducible

moves.keep_old_names(__name__)

Block = contextlib.AbstractContextManager[None]


@dataclass
class Pass:
    """One pass through a scheme."""

    attempt: Attempt
    watch: timing.Watch
    is_marking: bool
    models: dict[str, Any] = field(default_factory=dict)
    criteria: list[Criterion] = field(default_factory=list)
    parts: list[CheckFailed | None] = field(default_factory=list)  # of the criterion under way
    failures: list[CheckFailed] = field(default_factory=list)
    seeded: list[list[object]] = field(default_factory=list)  # for each fixed seed, its calls
    whole_sample: bool = False
    is_beaten: Callable[[list[Criterion]], bool] = lambda criteria: False  # by an earlier pass
    blocks: list[Criterion] = field(default_factory=list)  # the criteria, and the examples too

    @property
    def reseeds(self) -> bool:
        """Whether a fixed seed has made runs alike that should be independent."""
        return any(
            len(calls) > (len(set(calls)) if self.whole_sample else 1) for calls in self.seeded
        )

    def explain(self, error: BaseException) -> CheckFailed:
        failure = self.attempt.explain(error)
        if self.is_marking:
            # Its traceback would keep alive whatever the answer made, which may fill the memory.
            failure.__traceback__ = failure.__context__ = failure.__cause__ = None
        if self.watch.gave_none and type(failure) in (CheckFailed, NothingReturned, TestError):
            exercise, _ = exercise_and_part(self.attempt.test)
            if inspection.is_empty(self.attempt.namespace.get(exercise)):
                return NotAnswered(f"{exercise} is not answered yet.")
            return NothingReturned(f"{self.watch.gave_none} returns None.", NO_RETURN)
        if isinstance(error, NameError) and self.failures and type(failure) is TestError:
            return self.failures[0]  # it builds on a criterion that did not reach its end
        return failure


passes: list[Pass] = []


def idea(name: str, points: float, *, partly: Mapping[str, float] | None = None) -> Block:
    """The right law or formula, or a part of it, on the lesson's kind of input, read generously.

    `partly` gives, for some named mistakes, the share of the points that an answer keeps.
    """
    return _criterion(Criterion(name, marks.IDEA, points), partly)


def generality(name: str, points: float) -> Block:
    """Other sizes, levels and first cases; boundaries; long outbreaks; large numbers."""
    return _criterion(Criterion(name, marks.GENERALITY, points))


def form(name: str, points: float) -> Block:
    """Order, shape, first and closing rows, and precision, as the docstring gives them."""
    return _criterion(Criterion(name, marks.FORM, points))


def example() -> Block:
    """A visible case with no points, so that an answer gains nothing by copying its numbers."""
    return _criterion(Criterion("", "", 0))


def uses_rng(
    draw: Callable[[np.random.Generator], Any], points: float = 1, *, whole_sample: bool = False
) -> None:
    """The criterion that `draw(rng)` takes all its randomness from `rng`.

    If one call of the answer gives a `whole_sample`, a seed set once in a call costs only this.
    """
    _current().whole_sample = whole_sample
    with _criterion(Criterion("Every draw comes from rng", marks.RNG, points)):
        reproducible(draw)


@contextlib.contextmanager
def part() -> Iterator[None]:
    """One of a criterion's equal parts. A failure outside its parts loses the whole of it."""
    this = _current()
    try:
        yield
    except (Exception, SystemExit) as error:
        if not this.is_marking:
            raise
        this.parts.append(this.explain(error))
    else:
        this.parts.append(None)


def model(name: str) -> Callable[..., Any]:
    """The model answer to an earlier exercise, for use in a hidden region."""
    this = _current()
    return (this.models if this.is_marking else this.attempt.namespace)[name]


def is_marking() -> bool:
    return bool(passes) and passes[-1].is_marking


def has_lost_for_form() -> bool:
    """Whether the scheme under way has charged the answer for its form."""
    so_far = passes[-1].criteria if passes else []
    return any(criterion.kind == marks.FORM and criterion.message for criterion in so_far)


@contextlib.contextmanager
def _criterion(criterion: Criterion, partly: Mapping[str, float] | None = None) -> Iterator[None]:
    this = _current()
    # With seeds of its own, a criterion does not depend on how far the ones before it got.
    this.attempt.seed(f"{this.attempt.test.__name__} {criterion.name}")
    this.parts = []
    this.blocks.append(criterion)
    state.readings.clear()
    state.cuts.clear()
    this.watch.gave_none = ""
    is_generous = this.is_marking and criterion.kind != marks.RNG
    try:
        with state.varied_seeds(lambda: is_generous and this.watch.deadline) as seeds:
            yield
    except (Exception, SystemExit) as error:
        if not this.is_marking:
            criterion.message = "It failed."
            raise
        this.parts = [this.explain(error)]
    this.seeded += seeds.values()
    failures = [failure for failure in this.parts if failure]
    this.failures += failures
    criterion.earned, criterion.read_through = criterion.points, sorted(state.readings)
    criterion.cut_for = sorted(state.cuts)
    if failures:
        kept = min((partly or {}).get(failure.mistake, 0) for failure in failures)
        share = max(kept, 1 - len(failures) / len(this.parts))
        criterion.earned = round(criterion.points * share, 2)
        criterion.tell(failures[0])
        with contextlib.suppress(ArithmeticError, AttributeError, ValueError):  # an unusual law
            picture = failures[0].picture() if failures[0].picture else None
            criterion.picture = picture if picture and picture.shows_a_difference else None
    if criterion.kind:
        this.criteria.append(criterion)
    if failures and this.is_beaten(this.criteria):
        raise failures[0]


def _current() -> Pass:
    if not passes:
        raise RuntimeError("criteria work only inside a test decorated with checks.scheme()")
    return passes[-1]
