"""Running a mark scheme: as a student's visible check, or for marks, with stand-ins."""

from collections.abc import Callable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass
from typing import Any

from scipy import optimize

from epicourse.checks import carried, marks, state, timing
from epicourse.checks.attempt import Attempt, exercise_and_part, shell, shielded
from epicourse.checks.criteria import Pass, passes
from epicourse.checks.failure import CheckFailed, NotAnswered
from epicourse.checks.marks import Criterion, Marks


@dataclass(frozen=True)
class _Marking:
    points: float
    models: Mapping[str, str]
    show: bool
    modules: Mapping[str, str]
    stated: str
    answers: Sequence[str]


_next: list[_Marking] = []


def marking(
    points: float,
    models: Mapping[str, str],
    *,
    show: bool = True,
    modules: Mapping[str, str] | None = None,
    stated: str = "",
    answers: Sequence[str] = (),
) -> None:
    """Make the next `scheme` give marks. The build writes this call, in a hidden region.

    Parameters
    ----------
    models
        The source of the model answers to the earlier exercises, by name.
    modules, stated
        The source of what the test uses from `epicourse.models`, and from solution-only cells.
    answers
        The names of the lesson's answers.
    """
    _next[:] = [_Marking(points, models, show, modules or {}, stated, answers)]


def scheme(
    *, also: str = "", seconds: float = timing.CALL_SECONDS
) -> Callable[[Callable[..., None]], Marks]:
    """Decorator that runs `test_<exercise>` at once, as `run` does, and adds up its criteria.

    In a student's notebook it raises the first failure, or says "Passed" and what the hidden
    tests `also` try. A call of the answer is stopped after `seconds` of processor time, or later
    if the answer has shown itself to be slow.
    """

    def decorator(test: Callable[..., None]) -> Marks:
        if _next:
            return _mark(test, seconds, _next.pop())
        name, _ = exercise_and_part(test)
        this, failure = _try(test, seconds, None, use_stand_ins=False)
        this.attempt.show_printed()
        state.failed.pop(name, None)
        if failure:
            failure = _with_cause(failure, name, test.__globals__)
            state.failed[name] = test.__globals__.get(name), failure
            raise failure
        print(f"Passed: {name}" + (f"\nThe hidden tests also try {also}." if also else ""))
        return Marks.add_up(this.criteria)

    return decorator


def _with_cause(failure: CheckFailed, name: str, namespace: dict[str, Any]) -> CheckFailed:
    """An earlier answer that failed its own check is a likelier cause than any guess."""
    code = getattr(namespace.get(name), "__code__", None)
    codes = [code, *(c for c in code.co_consts if hasattr(c, "co_names"))] if code else []
    for other, (answer, _) in state.failed.items():
        if namespace.get(other) is answer and any(other in c.co_names for c in codes):
            if isinstance(failure, NotAnswered):
                break
            return failure.without_mistake(
                f"\nIt uses {other}, whose check failed: mend that first."
            )
    return failure


def _mark(test: Callable[..., None], seconds: float, how: _Marking) -> Marks:
    def points_left(criteria: list[Criterion]) -> float:
        return round(how.points - sum(criterion.points for criterion in criteria), 6)

    def marked(use_stand_ins: bool, **options: Any) -> tuple[Pass, Marks]:
        this, failure = _try(test, seconds, how, use_stand_ins, **options)
        rest = points_left(this.criteria)
        if failure and rest > 0:
            this.failures.append(failure)
            this.criteria.append(Criterion("The other criteria", marks.IDEA, rest))
            this.criteria[-1].tell(failure)
        elif rest:
            raise ValueError(f"The criteria add up to {how.points - rest:g}, not {how.points:g}.")
        return this, Marks.add_up(this.criteria, reseeds=this.reseeds)

    def rank(tried: tuple[Pass, Marks]) -> tuple[float, bool]:
        return tried[1].earned, all(type(f) is CheckFailed for f in tried[0].failures)

    def is_beaten(criteria: list[Criterion]) -> bool:
        """Whether a pass that began so would lose, even with every point that is left."""
        rest = points_left(criteria)
        best = Marks.add_up([*map(copy, criteria), Criterion("", marks.IDEA, rest, rest)])
        return (best.earned, True) <= rank((this, result))

    this, result = marked(use_stand_ins=True)
    if result.earned < result.points and this.attempt.leaned_on:
        # A right answer may lean on a quirk of the student's own earlier one, such as its type.
        second = marked(use_stand_ins=False, is_beaten=is_beaten)
        this, result = max((this, result), second, key=rank)
    this.attempt.show_printed()
    if not result.earned and this.failures and isinstance(this.failures[0], NotAnswered):
        raise this.failures[0]
    if how.show and shell() is not None:
        shell().display_pub.publish({marks.MIME: result.to_json(), "text/plain": str(result)})
    return result


def _try(
    test: Callable[..., None],
    seconds: float,
    how: _Marking | None,
    use_stand_ins: bool,
    **options: Any,
) -> tuple[Pass, CheckFailed | None]:
    with timing.watching(seconds) as watch, carried.importable(how.modules if how else {}):
        this = Pass(Attempt(test, use_stand_ins), watch, is_marking=how is not None, **options)
        name, _ = exercise_and_part(test)
        own = _prepare(this, name, how) if how else {}
        answer = test.__globals__.get(name)
        passes.append(this)
        try:
            if callable(answer):
                own[name] = watch.over(answer, name)
            failure = this.attempt.run(**own)
        finally:
            passes.pop()
        return this, failure and this.explain(failure)


def _prepare(this: Pass, exercise: str, how: _Marking) -> dict[str, Any]:
    """Put the model answers in place, and give the names that are stated for the test alone."""
    this.attempt.answers = {exercise, *how.models, *how.answers}
    this.models = shielded(this.attempt.namespace) | {"optimize": optimize}
    for name, source in how.models.items():
        exec(source, this.models)
        this.attempt.stand_in(name, _noting(this, name))
    if not how.stated:
        return {}
    before = dict(this.models)
    exec(how.stated, this.models)
    return {name: value for name, value in this.models.items() if value is not before.get(name)}


def _noting(this: Pass, name: str) -> Callable[..., Any]:
    def stand_in(*arguments: Any, **options: Any) -> Any:
        this.attempt.leaned_on.add(name)
        return this.models[name](*arguments, **options)

    stand_in.__name__ = name
    return stand_in
