"""How a check fails: with a message for the student, and none of the test's code."""

import linecache
import traceback
from collections.abc import Callable, Iterable
from types import TracebackType
from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike

MISTAKE = "Likely mistake: "


class CheckFailed(AssertionError):
    """An answer did not pass a check."""

    #: Makes a `Picture` of the draws against their law, if that is what failed.
    picture: Callable[[], Any] | None = None

    def __init__(self, seen: str = "", mistake: str | None = None) -> None:
        super().__init__(f"{seen}\n{MISTAKE}{mistake}" if mistake else seen)
        self.seen, self.mistake = seen, mistake or ""

    def without_mistake(self, more: str = "") -> "CheckFailed":
        """The same failure with no guess at its cause, and with `more` after what was seen."""
        failure = type(self)(f"{self.seen}{more}")
        failure.picture = self.picture
        return failure

    def _render_traceback_(self) -> list[str]:
        # IPython shows these lines in place of a traceback, which would quote hidden tests.
        return str(self).splitlines()


class NotAnswered(CheckFailed):
    """An exercise still holds its placeholder."""

    @classmethod
    def at(cls, trace: TracebackType | None) -> CheckFailed:
        """Name the function whose placeholder ended this traceback."""
        frame = traceback.extract_tb(trace)[-1]
        name = "This exercise" if frame.name == "<module>" else frame.name
        lines = linecache.getlines(frame.filename)[(frame.lineno or 1) - 1 :]
        depths = [len(s) - len(s.lstrip()) for s in lines if s.strip()[:1] not in ("", "#")]
        if len(depths) > 1 and depths[0] == depths[1] > 0:
            return CheckFailed(
                f"{name} stops at line {frame.lineno}, before it reaches your code. "
                "Delete that line: `raise NotImplementedError`."
            )
        return cls(f"{name} is not answered yet.")


class Crashed(CheckFailed):
    """An answer raised an exception while it was being checked."""


class Stopped(CheckFailed):
    """One call of an answer went on for too long."""


class TestError(CheckFailed):
    """The test's own code raised an exception. That is for its author to mend."""


def fail(
    message: str, mistake: str | None = None, *, picture: Callable[[], Any] | None = None
) -> NoReturn:
    """Fail with what was seen and, where the evidence fits one, the likely mistake."""
    failure = CheckFailed(message, mistake)
    failure.picture = picture
    raise failure


def that(condition: ArrayLike, message: str, mistake: str | None = None) -> None:
    """Fail unless `condition` holds, in every entry if it is an array."""
    if condition is not True and not np.all(condition):
        fail(message, mistake)


def sole(fitting: Iterable[str]) -> str | None:
    """The one mistake that fits the evidence. If several do, naming any would be a guess."""
    found = list(fitting)
    return found[0] if len(found) == 1 else None
