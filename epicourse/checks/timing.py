"""Watching each call of an answer, and stopping an endless one. Time is processor time."""

import _thread
import contextlib
import functools
import gc
import inspect
import math
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from epicourse import moves
from epicourse.checks import state
from epicourse.checks.failure import Stopped

CALL_SECONDS = 5.0  # the least that one call is allowed
sample_share = call_share = 1.0  # of the allowances for samples and calls: the audit lowers them
_SIGNAL = getattr(signal, "SIGUSR2", signal.SIGABRT)  # only ever simulated

moves.keep_old_names(__name__)


class _Interrupt(BaseException):
    """Not an Exception, so that an answer's `except Exception` lets it through."""


@dataclass
class Watch:
    """Times each call of an answer."""

    seconds: float = CALL_SECONDS
    began: float = field(default_factory=time.process_time)
    slowest: float = 0
    has_stopped: bool = False
    deadline: float | None = None  # of the call under way
    crashed_in: str = ""  # the last call that raised an exception
    gave_none: str = ""  # the last call, if it returned None
    _read: tuple[float, float] = field(default=(0, -math.inf), init=False)  # processor, and clock

    def _now(self) -> float:
        """Processor time, to a millisecond. To ask the system takes longer than a quick answer."""
        processor, clock = self._read
        if (since := time.perf_counter() - clock) < 0.001:
            return processor + since
        self._read = time.process_time(), time.perf_counter()
        return self._read[0]

    def _limit(self) -> float:
        """An answer that has been slow on small cases may take long over a large one."""
        least, factor = (self.seconds / 5, 20) if self.has_stopped else (self.seconds, 200)
        scaled = factor * self.slowest
        return least if scaled < least else min(scaled, 6 * self.seconds)

    def over(self, function: Callable[..., Any], name: str) -> Callable[..., Any]:
        @functools.wraps(function, updated=())
        def watched(*arguments: Any, **options: Any) -> Any:
            if self.deadline is not None:
                return function(*arguments, **options)
            began, kept = self._now(), figures()
            try:
                try:
                    self.deadline = began + self._limit()
                    result = function(*arguments, **options)
                    if hasattr(result, "__next__"):
                        result = list(result)
                finally:
                    self.deadline = None
            except (_Interrupt, MemoryError) as error:
                self.deadline, self.has_stopped = None, True
                full = isinstance(error, MemoryError)
                end = "ran out of memory" if full else "was taking far too long, and was stopped"
                end += _last_line(error, function)
            except Exception as error:
                self.crashed_in = vars(error)["answer_call"] = call_text(name, arguments)
                raise
            else:
                self.slowest = max(self.slowest, self._now() - began)
                self.gave_none = call_text(name, arguments) if result is None else ""
                if state.calls is not None:
                    state.calls.append(state.Call(function, name, arguments, result))
                return self.over(result, f"{name}(...)") if callable(result) else result
            finally:
                close_figures(keep=kept)
            raise Stopped(
                f"{call_text(name, arguments)} {end}. The usual cause is a loop whose condition "
                "never becomes false: see that what it tests is updated inside the loop."
            )

        watched.__name__ = name
        return watched


_watches: list[Watch] = []


@contextlib.contextmanager
def watching(seconds: float) -> Iterator[Watch]:
    watch = Watch(seconds * call_share)
    _watches.append(watch)
    try:
        with interrupting(lambda: watch.deadline, _Interrupt, _SIGNAL):
            yield watch
    finally:
        _watches.pop()
        if watch.has_stopped:
            gc.collect()  # an endless loop may have filled the memory


@contextlib.contextmanager
def interrupting(
    deadline: Callable[[], float | None], error: type[BaseException], sign: signal.Signals
) -> Iterator[None]:
    """Raise `error` whenever the processor time is past `deadline()`.

    A thread looks at the time and simulates the signal, since Windows has no timer signals.
    """
    done = threading.Event()

    def is_overdue() -> bool:
        return not done.is_set() and time.process_time() > (deadline() or float("inf"))

    def look() -> None:
        while not done.wait(0.1):
            if is_overdue():
                _thread.interrupt_main(sign)

    def interrupt(*_: object) -> None:
        if is_overdue():
            raise error

    with contextlib.ExitStack() as stack:
        if threading.current_thread() is threading.main_thread():
            before = signal.signal(sign, interrupt)
            stack.callback(signal.signal, sign, signal.SIG_DFL if before is None else before)
            thread = threading.Thread(target=look, daemon=True)
            thread.start()
            stack.callback(thread.join)
            stack.callback(done.set)
        yield


def call_text(name: str, arguments: Sequence[Any]) -> str:
    """A call as a student would type it, with long arguments cut."""
    return f"{name}({', '.join(map(_argument_text, arguments))})"


def arguments_text(function: Callable[..., Any], arguments: Sequence[Any]) -> str:
    """The arguments by the names that the function gives them: "p = 0.3, s0 = 9"."""
    code = getattr(inspect.unwrap(function), "__code__", None)
    if code is None or code.co_argcount < len(arguments):
        return call_text("the arguments ", arguments)
    return ", ".join(f"{n} = {_argument_text(a)}" for n, a in zip(code.co_varnames, arguments))


def close_figures(keep: Sequence[int] = ()) -> None:
    for number in figures():
        if number not in keep:
            sys.modules["matplotlib.pyplot"].close(number)


def figures() -> list[int]:
    """The open figures' numbers. This runs twice for each call, so `get_fignums` is too slow."""
    helpers = sys.modules.get("matplotlib._pylab_helpers")
    return list(helpers.Gcf.figs) if helpers else []


def _last_line(error: BaseException, function: Callable[..., Any]) -> str:
    """Where in the student's code a call had got to."""
    notebook = getattr(function, "__globals__", None)
    frames = traceback.walk_tb(error.__traceback__)
    own = [(frame.f_code.co_name, line) for frame, line in frames if frame.f_globals is notebook]
    return " (in {}, at line {})".format(*own[-1]) if own else ""


def _argument_text(value: Any) -> str:
    if isinstance(value, np.random.Generator):
        return "rng"
    if callable(value):
        return getattr(value, "__name__", "a function").replace("<lambda>", "a function")
    if isinstance(value, np.ndarray | np.generic):
        if value.ndim > 1 and value.size > 16:
            return f"an array of shape {value.shape}"
        value = value.tolist()
    if isinstance(value, list | tuple):
        shown = [*map(_argument_text, value[:4]), "..."] if len(value) > 12 else None
        items = ", ".join(shown or map(_argument_text, value))
        return f"[{items}]" if isinstance(value, list) else f"({items}{',' * (len(value) == 1)})"
    return f"{value:.12g}" if isinstance(value, float) else repr(value)[:60]
