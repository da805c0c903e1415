"""How a check fails: with a message for the student, and none of the test's code."""

import linecache
import traceback
from collections.abc import Callable, Iterable
from types import TracebackType
from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from epicourse.checks.mending.clues import Clue

MISTAKE = "Likely mistake: "


class CheckFailed(AssertionError):
    """An answer did not pass a check."""

    #: Makes a `Picture` of the draws against their law, if that is what failed.
    picture: Callable[[], Any] | None = None
    #: After a crash, what its exception says about the slip.
    clue: Clue | None = None

    def __init__(self, seen: str = "", mistake: str | None = None) -> None:
        super().__init__(f"{seen}\n{MISTAKE}{mistake}" if mistake else seen)
        self.seen, self.mistake = seen, mistake or ""

    def add(self, sentence: str) -> None:
        """Say more of what was seen."""
        self.seen += f"\n{sentence}"
        self.args = CheckFailed(self.seen, self.mistake).args

    def without_mistake(self, more: str = "") -> "CheckFailed":
        """The same failure with no guess at its cause, and with `more` after what was seen."""
        failure = type(self)(f"{self.seen}{more}")
        failure.picture, failure.clue = self.picture, self.clue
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
        lines, at = linecache.getlines(frame.filename), (frame.lineno or 1) - 1
        depths = [len(line) - len(line.lstrip()) for line in lines[at:] if _is_code(line)]
        marks = [k for k, line in enumerate(lines[:at]) if "# YOUR CODE HERE" in line]
        delete = "Delete that line: `raise NotImplementedError`."
        if len(depths) > 1 and depths[0] == depths[1] > 0:
            return Unfinished(
                f"{name} stops at line {at + 1}, before it reaches your code. {delete}"
            )
        if marks and any(map(_is_code, lines[marks[-1] : at])):
            return Unfinished(f"{name} runs on into line {at + 1}. {delete}")
        return cls(f"{name} is not answered yet.")


class Unfinished(CheckFailed):
    """An exercise holds an answer, and its placeholder too."""


class NothingReturned(CheckFailed):
    """An answer gave None."""


class Mended(CheckFailed):
    """An answer does not run, but passes an all-or-nothing test once a slip is mended."""


class Crashed(CheckFailed):
    """An answer raised an exception while it was being checked."""


class Stopped(CheckFailed):
    """One call of an answer went on for too long."""


class TestError(CheckFailed):
    """The test's own code raised an exception. That is for its author to mend."""


KINDS = {"CheckFailed", *(kind.__name__ for kind in CheckFailed.__subclasses__())}
NO_RETURN = "the `return` statement is missing."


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


def _is_code(line: str) -> bool:
    return line.strip()[:1] not in ("", "#")
