"""A test that is all or nothing, and what any test may ask of an answer as it runs."""

from collections.abc import Callable
from typing import Any

import numpy as np

from epicourse.checks import state
from epicourse.checks.attempt import PRINTED_CHARACTERS as PRINTED_CHARACTERS
from epicourse.checks.attempt import Attempt, attempts, exercise_and_part
from epicourse.checks.failure import CheckFailed, Crashed, Mended, TestError, fail, that
from epicourse.checks.mending import search
from epicourse.checks.values import number


def run(test: Callable[..., None]) -> None:
    """Decorator that runs a test at once, passing it a seeded `rng` if it takes an argument.

    Global generators are seeded too, so an answer always gets the same verdict. Warnings are
    ignored. Inside the test, `np`, `stats`, `special`, `checks`, `data` and Python's built-in
    names keep their usual meaning, whatever the student has assigned to them.
    """
    attempt = Attempt(test, use_stand_ins=True)
    failure = attempt.run()
    if failure and attempt.replaced:
        # A right answer may lean on a quirk of the student's own earlier one, such as its type.
        attempt = Attempt(test, use_stand_ins=False)
        second = attempt.run()
        if second is None or (
            type(failure) in (Crashed, TestError) and type(second) is CheckFailed
        ):
            failure = second
    attempt.show_printed()
    exercise, part = exercise_and_part(test)
    if failure:
        raise _with_mend(failure, test) if search.does_not_run(failure) else failure
    if attempt.has_compared or callable(test.__globals__.get(exercise, print)):
        print(f"Passed: {exercise} ({part.replace('_', ' ')})" if part else f"Passed: {exercise}")
    else:
        print(f"Recorded: {exercise} has the form of an answer. Marking decides if it is right.")


def _with_mend(failure: CheckFailed, test: Callable[..., None]) -> CheckFailed:
    def trial() -> search.Tried:
        left = Attempt(test, use_stand_ins=True).run()
        return search.Tried(left, 0, looks_right=left is None)

    exercise, _ = exercise_and_part(test)
    found = search.find(exercise, test.__globals__, trial, failure)
    if found is None:
        return failure
    told = found.mend.advice(exercise, failure)
    return Mended(told) if found.tried.looks_right else Crashed(told)


def stand_in(**right_answers: Callable[..., Any]) -> None:
    """Put right versions of earlier answers in place for the rest of this test.

    One mistake then costs once. If the test fails with them, it is tried again with the
    student's own, and the better result counts.
    """
    if not attempts:
        raise RuntimeError("stand_in works only inside a test decorated with checks.run or scheme")
    for name, function in right_answers.items():
        attempts[-1].stand_in(name, function)
        attempts[-1].leaned_on.add(name)


def holds(check: Callable[..., object], *arguments: Any, **options: Any) -> bool:
    """Whether a check passes. It decides no mark by itself, so it is not booked as an alarm."""
    return failure_of(check, *arguments, **options) is None


def failure_of(check: Callable[..., object], *arguments: Any, **options: Any) -> CheckFailed | None:
    """As `holds`, but it gives the failure. A crash or an endless call is still raised."""
    booked, read = len(state.ledger), set(state.readings)
    try:
        check(*arguments, **options)
    except CheckFailed as failure:
        if type(failure) is not CheckFailed:
            raise
        state.readings &= read
        return failure
    finally:
        del state.ledger[booked:]
    return None


def reproducible(draw: Callable[[np.random.Generator], Any]) -> None:
    """Check that `draw(rng)` takes all its randomness from `rng`.

    `draw` should return numbers that two honest runs are all but certain not to share.
    """

    def result(seed: int, global_seed: int) -> list[float]:
        with state.seeded_globals(global_seed):
            return _flatten(draw(np.random.default_rng(seed)))

    seed = int(state.noise.integers(2**31))
    first = result(seed, 1)
    that(
        np.array_equal(first, result(seed, 2), equal_nan=True),
        "Two generators with the same seed gave different results.",
        "some draws do not come from `rng`. Use rng.binomial(...), not np.random.binomial(...), "
        "and give SciPy's samplers random_state=rng.",
    )
    if all(first == result(seed + k, 1) for k in range(1, 6)):
        same = "Generators with different seeds all gave the same result."
        with state.seeded_globals(1), state.varied_seeds(lambda: True):
            again = [_flatten(draw(np.random.Generator(np.random.PCG64(seed)))) for _ in range(3)]
        that(
            np.array_equal(again[0], again[-1], equal_nan=True),
            same,
            "the function seeds a generator of its own. Draw from the `rng` that is passed in.",
        )
        fail(f"{same} The function draws nothing, or draws from a generator of its own.")


def _flatten(value: Any) -> list[float]:
    if isinstance(value, dict):
        value = list(value.values())
    if hasattr(value, "__array__"):
        value = np.asarray(value).tolist()
    if hasattr(value, "__iter__") and not isinstance(value, str):
        return [x for item in value for x in _flatten(item)]
    return [number(value, "The result")]
