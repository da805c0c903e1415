"""Slow is not wrong: a sample is halved until the answer can afford it.

An answer's work is counted in lines of Python, which are the same however busy the machine is.
Processor time is only a backstop, for work that is done in compiled code.
"""

import sys
import time
from collections.abc import Callable
from typing import Any, TypeVar

from epicourse.checks import state, timing

LINES_PER_SECOND = 3_000_000  # roughly, for code that draws random numbers
SAMPLE_SECONDS = 2.0  # the work allowed for a sample
TEST_SECONDS = 15.0  # once a test has done this much, a sample gets a tenth of that
_BACKSTOP = 4  # times the allowance, in processor time
_PROBE_CALLS, _PROBE_LINES = 8, 20_000
_QUICK_LINES = 200_000
T = TypeVar("T")


def sample(draw: Callable[[], T], size: int, *, least: int = 2) -> list[T]:
    """`size` results of `draw()`; or, if it is slow, a half of that, a quarter, and so on."""
    least = max(least, 1)
    allowed, began = _allowed_seconds(), time.process_time()
    results = [draw() for _ in range(min(size, 1))]  # not counted: it may import a library
    if size >= 2 * least:
        lines, most = 0, allowed * LINES_PER_SECOND / least
        while len(results) <= min(_PROBE_CALLS, size - 1) and lines < _PROBE_LINES:
            lines += _lines(lambda: results.append(draw()), most)
        size = _halved(size, least, lines / (len(results) - 1), allowed)
    stops = {size >> k for k in range(size.bit_length()) if size >> k >= least}
    while len(results) < size:
        if len(results) in stops and time.process_time() - began > _BACKSTOP * allowed:
            state.cuts.add("time")
            break
        results.append(draw())
    return results


def affordable(run: Callable[[int], object], size: int, *, least: int = 2) -> int:
    """The largest of `size`, its half, its quarter... for which `run(size)` would be quick.

    It is for an answer that does all its work in one call, and is judged from trials of `run`.
    """
    trial, allowed = least, 2 * _allowed_seconds()
    most = allowed * LINES_PER_SECOND
    run(trial)  # not counted: it may import a library
    while True:
        began = time.process_time()
        each = _lines(lambda n=trial: run(n), most) / trial  # type: ignore[misc]
        seconds = (time.process_time() - began) / trial
        is_cheap = each * size <= most and seconds * size <= _BACKSTOP * allowed
        if is_cheap or each * trial > most / 50 or 4 * trial > size or seconds * trial > allowed:
            break
        trial *= 4
    size = _halved(size, least, each, allowed)
    while size // 2 >= least and seconds * size > 2 * _BACKSTOP * allowed:  # counting is slow too
        state.cuts.add("time")
        size //= 2
    return size


def is_quick(call: Callable[[], object]) -> bool:
    """Make the call, and say whether one that is ten times as long could be afforded."""
    return _lines(call, _QUICK_LINES) < _QUICK_LINES


def _halved(size: int, least: int, lines_each: float, seconds: float) -> int:
    while size // 2 >= least and lines_each * size > seconds * LINES_PER_SECOND:
        state.cuts.add("work")
        size //= 2
    state.work_done += lines_each * size
    return size


def _lines(call: Callable[[], object], most: float) -> int:
    """How many lines of Python the call runs. Counting ends at `most`, but the call goes on."""
    count = 0

    def tally(frame: Any, event: str, _: Any) -> Any:
        nonlocal count
        count += 1
        if count >= most:
            sys.settrace(None)
        return tally

    before = sys.gettrace()
    sys.settrace(tally)
    try:
        call()
    finally:
        sys.settrace(before)
    return count


def _allowed_seconds() -> float:
    is_late = state.work_done > TEST_SECONDS * LINES_PER_SECOND
    return timing.sample_share * (SAMPLE_SECONDS / 10 if is_late else SAMPLE_SECONDS)
