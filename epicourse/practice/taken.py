"""Worked solutions that stand in for a learner's answers, which are kept aside meanwhile."""

import contextlib
import io
import linecache
from collections.abc import Sequence
from dataclasses import dataclass
from types import CodeType

from epicourse.checks import state
from epicourse.checks.failure import CheckFailed
from epicourse.lesson import live, messages
from epicourse.lesson.progress import Progress, Unmade

_ABSENT = object()


@dataclass
class _Swap:
    """One name that a solution has set."""

    own: object
    solution: object
    times_set: int  # by the notebook's cells: a learner's "b" is the very object that ours is
    unmade: Unmade | None


class Solutions:
    def __init__(self, namespace: live.Namespace) -> None:
        self._namespace = namespace
        self._progress = Progress.of(namespace)
        self._taken: dict[str, dict[str, _Swap]] = {}  # by exercise, and then by name

    @classmethod
    def of(cls, namespace: live.Namespace) -> "Solutions":
        """It is kept in the namespace, so that running the first cell again forgets nothing."""
        return namespace.setdefault("_epicourse_solutions", cls(namespace))

    def take(self, exercise: str, source: str, earlier: Sequence[str]) -> None:
        """Run a solution in the notebook. If it lacks something, fail and change nothing.

        A function calls the learner's own earlier answers. A value is worked out from the
        `earlier` solutions instead, since it may need their variables, which the learner lacks.
        """
        self.give_back(exercise)
        file, progress = f"{messages.SOLUTION} {exercise}>", self._progress
        linecache.cache[file] = len(source), None, source.splitlines(keepends=True), file
        code = compile(source, file, "exec")
        own = {name: self._namespace.get(name, _ABSENT) for name in live.sets(code)}
        unmade = {name: progress.unmade(name) for name in own}
        is_function = f"def {exercise}(" in source
        steps = [] if is_function else _behind(code, earlier)
        try:
            if steps:
                scratch = dict(self._namespace)
                with contextlib.redirect_stdout(io.StringIO()):
                    for step in steps:
                        exec(step, scratch)
                exec(code, scratch)
                self._namespace.update({name: scratch[name] for name in own if name in scratch})
            else:
                exec(code, self._namespace)
        except BaseException as error:
            for name, value in own.items():
                self._put(name, value)
            if not isinstance(error, Exception):
                raise
            given = {name for step in [*steps, code] for name in live.reads(step) - live.sets(step)}
            given -= {name for step in steps for name in live.sets(step)}
            cause = messages.cause(error, progress.needs(given), progress)
            raise cause or CheckFailed(f"To run them, {messages.RUN_ABOVE}.") from None
        progress.note_made(own)
        state.failed.pop(exercise, None)
        self._taken[exercise] = {
            name: _Swap(value, self._namespace.get(name), progress.times_set[name], unmade[name])
            for name, value in own.items()
        }

    def stands_in(self, exercise: str) -> bool:
        swap = self._taken.get(exercise, {}).get(exercise)
        return swap is not None and self._is_in_place(exercise, swap)

    def give_back(self, exercise: str) -> bool:
        """Put the learner's own answer back, if the solution still stands in for it."""
        if not self.stands_in(exercise):
            return False
        for name, swap in self._taken.pop(exercise).items():
            # A name that only the solution set is left, since later cells may have come to use it.
            if self._is_in_place(name, swap) and (name == exercise or swap.own is not _ABSENT):
                self._put(name, swap.own)
                if swap.unmade:
                    self._progress.note_unmade([name], own_error=swap.unmade.own_error)
        return True

    def _is_in_place(self, name: str, swap: _Swap) -> bool:
        if self._namespace.get(name) is not swap.solution:
            return False
        return callable(swap.solution) or self._progress.times_set[name] == swap.times_set

    def _put(self, name: str, value: object) -> None:
        if value is _ABSENT:
            self._namespace.pop(name, None)
        else:
            self._namespace[name] = value


def _behind(code: CodeType, earlier: Sequence[str]) -> list[CodeType]:
    """Those of the earlier solutions that make what this one reads, in their order."""
    found, wanted = [], live.reads(code)
    for source in reversed(earlier):
        step = compile(source, messages.SOLUTION, "exec")
        if live.sets(step) & wanted:
            found.append(step)
            wanted |= live.reads(step)
    return found[::-1]
