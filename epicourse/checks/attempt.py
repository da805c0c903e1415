"""One run of a test: seeds, stand-ins, quiet, and crashes put into plain words."""

import builtins
import contextlib
import io
import linecache
import re
import sys
import threading
import time
import traceback
import types
import warnings
import zlib
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy import special, stats

from epicourse.checks import state, timing
from epicourse.checks.failure import CheckFailed, Crashed, NotAnswered, TestError
from epicourse.checks.mending.clues import Clue

PRINTED_CHARACTERS = 1000
_ABSENT = object()
_CARET = "`^` is used for a power. In Python that is `**`."


class _Excerpt(io.StringIO):
    """Keeps the start of what an answer prints. Tests call an answer thousands of times."""

    def write(self, text: str) -> int:
        super().write(text[: max(0, PRINTED_CHARACTERS - self.tell())])
        return len(text)


@dataclass
class Attempt:
    test: Callable[..., None]
    use_stand_ins: bool
    replaced: dict[str, Any] = field(default_factory=dict)
    leaned_on: set[str] = field(default_factory=set)  # the stand-ins that may have been called
    has_compared: bool = False  # a value with the right one
    printed: _Excerpt = field(default_factory=_Excerpt)
    rng: np.random.Generator = field(default_factory=lambda: np.random.default_rng(0))
    answers: Collection[str] | None = None  # in marking, the names that a student defines

    @property
    def namespace(self) -> dict[str, Any]:
        return self.test.__globals__

    def run(self, **overrides: Any) -> CheckFailed | None:
        """Run the test, in which `overrides` take the place of the notebook's own names."""
        state.ledger.clear()
        state.work_done = 0
        attempts.append(self)
        with state.seeded_globals(0), quiet(self.printed):
            self.seed(self.test.__name__)
            names = shielded(self.namespace) | overrides
            test = types.FunctionType(self.test.__code__, names, closure=self.test.__closure__)
            try:
                test(*[self.rng][: self.test.__code__.co_argcount])
            except (Exception, SystemExit) as error:
                failure = self.explain(error)
                if failure is not error:
                    failure.__cause__ = error  # by which the build finds the line
                return failure
            finally:
                attempts.pop()
                for name, original in self.replaced.items():
                    self.namespace[name] = original
                    if original is _ABSENT:
                        del self.namespace[name]
        return None

    def seed(self, label: str) -> None:
        seed = zlib.crc32(label.encode()) + state.seed_offset
        state.seed_globals(seed)
        state.noise = np.random.default_rng([seed, 1])
        self.rng.bit_generator.state = np.random.default_rng([seed, 2]).bit_generator.state

    def stand_in(self, name: str, function: Callable[..., Any]) -> None:
        if self.use_stand_ins:
            self.replaced.setdefault(name, self.namespace.get(name, _ABSENT))
            self.namespace[name] = function

    def show_printed(self) -> None:
        if printed := self.printed.getvalue():
            print(f"Your code printed (at most {PRINTED_CHARACTERS} characters are shown):")
            print(printed.rstrip())

    def explain(self, error: BaseException) -> CheckFailed:
        """Any exception as a failure in plain words: the answer's, or else the test's own."""
        exercise, _ = exercise_and_part(self.test)
        if failure := explain(error, exercise, self.namespace):
            return failure
        if type(error) is NameError and (self.answers is None or error.name in self.answers):
            return self._undefined(error)
        if isinstance(error, AssertionError):
            return CheckFailed(str(error) or "A test failed.")
        places = traceback.extract_tb(error.__traceback__)
        lines = [place for place in places if place.filename == self.test.__code__.co_filename]
        where = f" at its line {lines[-1].lineno}" if lines else ""
        if lines and lines[-1].line and self.answers is None:  # in marking, the line is hidden
            where += f", `{lines[-1].line}`"
        return TestError(
            f"The test could not judge this answer: it failed{where} ({Clue.of(error).error}). "
            "See that the answer returns what its docstring says."
        )

    def _undefined(self, error: NameError) -> Crashed:
        message = (
            f"`{error.name}` is not defined. See that the answer's cell has run without an "
            "error, and that it keeps the name it was given."
        )
        if {"option", "choice"} & set(self.test.__code__.co_names):
            message += ' Put the letter in quotation marks, as in "a".'
        failure = Crashed(message)
        failure.clue = Clue.of(error)
        return failure


def explain(error: BaseException, exercise: str, namespace: dict[str, Any]) -> CheckFailed | None:
    """An exception that came from the student's code, in plain words. Any other gives None."""
    if isinstance(error, CheckFailed):
        return error
    if isinstance(error, NotImplementedError):
        return NotAnswered.at(error.__traceback__)
    frames = list(traceback.walk_tb(error.__traceback__))
    own = [(frame, line) for frame, line in frames if frame.f_globals is namespace]
    clue, call = Clue.of(error, *own[-1]) if own else Clue.of(error), vars(error).get("answer_call")
    seen = f"Your code raised {clue.error}".rstrip(": ")
    if own:
        frame, line = own[-1]
        seen += f"\nin {frame.f_code.co_name}, line {line}"
        if text := linecache.getline(frame.f_code.co_filename, line).strip():
            seen += f"\n    {text}"
    elif _is_about_the_call(error, exercise, namespace):
        seen = (
            f"{exercise} could not be called ({clue.error}). Keep its first line as it was given."
        )
    elif not call:
        return None
    is_caret = re.search(r"^TypeError.*('bitwise_xor'|for \^)", clue.error)
    failure = Crashed(
        f"{seen}\nThe call was {call}." if call else seen, _CARET if is_caret else None
    )
    failure.clue = clue
    return failure


def _is_about_the_call(error: BaseException, exercise: str, namespace: dict[str, Any]) -> bool:
    """Whether the answer is no function, or does not take the arguments that it should."""
    if not isinstance(error, TypeError):
        return False
    is_no_function = "is not callable" in str(error) and not callable(namespace.get(exercise))
    return is_no_function or str(error).startswith(f"{exercise}()")


attempts: list[Attempt] = []


def exercise_and_part(test: Callable[..., None]) -> tuple[str, str]:
    """Of a function named `test_<exercise>` or `test_<exercise>__<part>`."""
    exercise, _, part = test.__name__.removeprefix("test_").partition("__")
    return exercise, part


def shielded(namespace: dict[str, Any]) -> dict[str, Any]:
    """A notebook's names, but with the usual meaning for those that tests rely on."""
    from epicourse import checks, data

    names = {k: v for k, v in namespace.items() if k not in vars(builtins)}
    return names | dict(np=np, stats=stats, special=special, checks=checks, data=data)


def shell() -> Any:
    """The running IPython, if there is one."""
    return sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None


@contextlib.contextmanager
def quiet(printed: io.StringIO | None = None) -> Iterator[None]:
    """No warnings, no sleeping, and nothing printed or shown."""
    pyplot, publisher = sys.modules.get("matplotlib.pyplot"), getattr(shell(), "display_pub", None)
    printed, sleep = printed or _Excerpt(), time.sleep

    def sleep_in_other_threads(seconds: float) -> None:
        if threading.current_thread() is not threading.main_thread():
            sleep(seconds)

    with contextlib.ExitStack() as stack:
        stack.callback(setattr, time, "sleep", sleep)
        vars(time)["sleep"] = sleep_in_other_threads
        stack.enter_context(warnings.catch_warnings(action="ignore"))
        stack.enter_context(np.errstate(all="ignore"))
        stack.enter_context(contextlib.redirect_stdout(printed))
        stack.enter_context(contextlib.redirect_stderr(printed))
        stack.callback(timing.close_figures, keep=timing.figures())
        silenced = [(pyplot, "show"), (pyplot, "pause"), (pyplot, "savefig")]
        for owner, name in [*silenced, (publisher, "publish"), (publisher, "clear_output")]:
            if hasattr(owner, name):
                stack.callback(setattr, owner, name, getattr(owner, name))
                setattr(owner, name, lambda *_, **__: None)
        yield
