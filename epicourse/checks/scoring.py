"""Running a mark scheme: as a student's visible check, or for marks, with stand-ins."""

import itertools
from collections.abc import Callable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import optimize

from epicourse.checks import carried, inspection, marks, state, timing
from epicourse.checks.attempt import Attempt, exercise_and_part, shell, shielded
from epicourse.checks.criteria import Pass, passes
from epicourse.checks.failure import CheckFailed, NotAnswered, Unfinished
from epicourse.checks.marks import Criterion, Marks
from epicourse.checks.mending import search


@dataclass(frozen=True)
class _Marking:
    points: float
    models: Mapping[str, str]
    show: bool
    modules: Mapping[str, str]
    stated: str
    answers: Sequence[str]

    def points_left(self, criteria: list[Criterion]) -> float:
        return round(self.points - sum(criterion.points for criterion in criteria), 6)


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
    show
        Whether the marks are for the grader. It is sent them, and a mended answer keeps its share.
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
        return _check(test, seconds, also)

    return decorator


def _check(test: Callable[..., None], seconds: float, also: str) -> Marks:
    """The visible check."""
    name, _ = exercise_and_part(test)
    answer = test.__globals__.get(name)
    this, failure = _try(test, seconds, None, use_stand_ins=False)
    this.attempt.show_printed()
    state.failed.pop(name, None)
    if failure:
        failure = _with_advice(failure, test, seconds)
        state.failed[name] = answer, failure
        raise failure
    if callable(answer) or this.attempt.has_compared:
        print(f"Passed: {name}" + (f"\nThe hidden tests also try {also}." if also else ""))
    else:
        more = f"Marking checks {also}." if also else "Marking decides if it is right."
        print(f"Recorded: {name} has the form of an answer. {more}")
    return Marks.add_up(this.criteria)


def _with_advice(failure: CheckFailed, test: Callable[..., None], seconds: float) -> CheckFailed:
    """An earlier answer that failed its own check is a likelier cause than any guess."""
    name, _ = exercise_and_part(test)
    namespace = test.__globals__
    used = inspection.names_used(namespace.get(name))
    for other, (answer, _) in state.failed.items():
        if namespace.get(other) is answer and other in used and type(failure) is not NotAnswered:
            return failure.without_mistake(
                f"\nIt uses {other}, whose check failed: mend that first."
            )
    if type(failure) is CheckFailed and (unused := inspection.unused(namespace.get(name))):
        failure.add(unused)
    if found := _find_mend(test, seconds, None, failure):
        kind = Unfinished if isinstance(failure, NotAnswered) else type(failure)
        return kind(found.mend.advice(name, failure))
    return failure


def _mark(test: Callable[..., None], seconds: float, how: _Marking) -> Marks:
    this, result = _best_pass(test, seconds, how)
    this.attempt.show_printed()
    if result.earned < result.points:
        result = _after_mending(test, seconds, how, this.failures, result)
    if how.show and result.earned and not result.mend:
        result.decoy_passed = _decoy_passes(test, seconds, how)
    is_blank = bool(this.failures) and isinstance(this.failures[0], NotAnswered)
    if is_blank and not (result.earned or result.mend):
        raise this.failures[0]
    if how.show and shell() is not None:
        shell().display_pub.publish({marks.MIME: result.to_json(), "text/plain": str(result)})
    return result


def _after_mending(
    test: Callable[..., None],
    seconds: float,
    how: _Marking,
    failures: list[CheckFailed],
    written: Marks,
) -> Marks:
    name, namespace = exercise_and_part(test)[0], test.__globals__
    slip = next(filter(search.does_not_run, failures), None)
    if not slip and not callable(namespace.get(name)) and (slip := search.passed_over(name)):
        for criterion in written.criteria:  # the error is a likelier cause than any guess
            criterion.message, criterion.mistake = criterion.seen, ""
    if not slip and failures and written.earned < marks.WRONG_IDEA_SHARE * written.points:
        slip = failures[0]  # it runs, but perhaps with a line that is not meant
    found = _find_mend(test, seconds, how, slip) if slip else None
    if found is None:
        return written
    with found.mend.made(name, namespace):
        variables = dict(namespace)
        _, mended = _best_pass(test, seconds, how)
    result = _better_of(written, mended, found.mend, counts=how.show)
    if result.is_mended and not callable(variables.get(name)):
        namespace.update(variables)  # later cells go on from the mended value
    elif result.is_mended and type(slip) is CheckFailed:
        result.note = f"{inspection.unused(namespace.get(name))} {result.note}".strip()
    return result


def _best_pass(test: Callable[..., None], seconds: float, how: _Marking) -> tuple[Pass, Marks]:
    """With the model answers standing in for earlier ones or, if that is better, without."""

    def rank(tried: tuple[Pass, Marks]) -> tuple[float, bool]:
        return tried[1].earned, all(type(f) is CheckFailed for f in tried[0].failures)

    def is_beaten(criteria: list[Criterion]) -> bool:
        """Whether a pass that began so would lose, even with every point that is left."""
        rest = how.points_left(criteria)
        best = Marks.add_up([*map(copy, criteria), Criterion("", marks.IDEA, rest, rest)])
        return (best.earned, True) <= rank(first)

    first = this, result = _one_pass(test, seconds, how, use_stand_ins=True)
    if result.earned < result.points and this.attempt.leaned_on:
        # A right answer may lean on a quirk of the student's own earlier one, such as its type.
        second = _one_pass(test, seconds, how, use_stand_ins=False, is_beaten=is_beaten)
        this, result = max(first, second, key=rank)
    unused = inspection.unused(test.__globals__.get(exercise_and_part(test)[0]))
    failed = [c for c in result.criteria if c.failure == "CheckFailed"]
    if unused and failed:
        failed[0].message = str(CheckFailed(f"{failed[0].seen}\n{unused}", failed[0].mistake))
    return this, result


def _one_pass(
    test: Callable[..., None], seconds: float, how: _Marking, **options: Any
) -> tuple[Pass, Marks]:
    this, failure = _try(test, seconds, how, **options)
    rest = how.points_left(this.criteria)
    if failure and rest > 0:
        this.failures.append(failure)
        this.criteria.append(Criterion(marks.THE_REST, marks.IDEA, rest))
        this.criteria[-1].tell(failure)
    elif rest:
        raise ValueError(f"The criteria add up to {how.points - rest:g}, not {how.points:g}.")
    return this, Marks.add_up(this.criteria, reseeds=this.reseeds)


def _find_mend(
    test: Callable[..., None], seconds: float, how: _Marking | None, failure: CheckFailed
) -> search.Found | None:
    def trial() -> search.Tried:
        limit = min(seconds, search.TRIAL_SECONDS)
        this, left = _try(test, limit, how, use_stand_ins=True, is_beaten=lambda _: True)
        opening = list(itertools.takewhile(lambda c: c.kind in ("", marks.FORM), this.blocks))
        are_met = [not block.message for block in opening or this.blocks[:1]]
        left = next(filter(search.does_not_run, this.failures), left)
        return search.Tried(left, sum(are_met), all(are_met) and bool(this.blocks))

    return search.find(exercise_and_part(test)[0], test.__globals__, trial, failure)


def _better_of(written: Marks, mended: Marks, mend: search.Mend, *, counts: bool) -> Marks:
    """The mended answer's share of its marks or, if that is no gain, the mend as advice."""
    share = 1 if mend.is_free else state.mended_share
    kept = round(share * mended.earned, 2)
    if not counts or kept <= written.earned:
        return replace(written, mend=mend.changes if mended.earned > written.earned else "")
    why = f"Code that had to be mended keeps {share:.0%} of its mark."
    if mend.is_free:
        why = f"NumPy {np.__version__} needs that change, and older ones do not. It costs nothing."
    note = f"{mended.note} {why}".strip()
    return replace(mended, earned=kept, note=note, mend=mend.changes, is_mended=True)


def _decoy_passes(test: Callable[..., None], seconds: float, how: _Marking) -> bool:
    """Whether a wrong answer gets full marks too, as it would if the checks had been got at."""
    name, _ = exercise_and_part(test)
    answer, booked = test.__globals__.get(name), list(state.ledger)
    if not callable(answer):
        return False
    test.__globals__[name] = inspection.decoy(answer)
    try:
        _, result = _one_pass(test, seconds, how, use_stand_ins=True, is_beaten=lambda _: True)
    finally:
        test.__globals__[name], state.ledger[:] = answer, booked
    return result.earned >= how.points > 0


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
