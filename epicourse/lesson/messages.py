"""A failure in words: the learner's own error at their own line, or what to do about it."""

import ast
import builtins
import linecache
import re
import textwrap
import traceback
from collections.abc import Collection
from types import FrameType, ModuleType
from typing import NamedTuple

from epicourse.checks.failure import CheckFailed, NotAnswered, Stopped
from epicourse.lesson import live
from epicourse.lesson.progress import Progress

PLACEHOLDER = "not answered yet"
RUN_ABOVE = "choose Run > Run All Above Selected Cell (in Colab, Runtime > Run before)"
#: The file names under which the practice edition runs code that the learner did not write.
TEST, SOLUTION = "<test>", "<solution"


class StoppedByHand(Stopped):
    """The learner pressed Stop while an answer was running. Its text says where."""


class Place(NamedTuple):
    """A line of the notebook that was running when something went wrong."""

    file: str
    function: str  # "" outside any function
    line: int

    def __str__(self) -> str:
        if self.file.startswith(SOLUTION):
            return f"line {self.line} of the worked solution for {self.function or 'this'}"
        return f"line {self.line} of {self.function or 'this cell'}"

    @property
    def code(self) -> str:
        return linecache.getline(self.file, self.line).strip()

    def loop(self) -> "Place | None":
        """The head of the outermost `while` loop that holds this line."""
        try:
            tree = ast.parse("".join(linecache.getlines(self.file)))
        except SyntaxError:
            return None
        for node in ast.walk(tree):
            if isinstance(node, ast.While) and node.lineno <= self.line <= (node.end_lineno or 0):
                return self._replace(line=node.lineno)
        return None


def places(error: BaseException, namespace: live.Namespace) -> list[Place]:
    """The notebook's own lines in a traceback, outermost first, and each only once."""
    found = [
        Place(frame.f_code.co_filename, _function(frame), line or frame.f_code.co_firstlineno)
        for frame, line in traceback.walk_tb(error.__traceback__)
        if live.is_own(frame.f_globals, namespace) and frame.f_code.co_filename != TEST
    ]
    return list(dict.fromkeys(found))


def cause(error: BaseException, needs: Collection[str], progress: Progress) -> CheckFailed | None:
    """One sentence, if the failure is that of an answer or an earlier cell that this code needs."""
    if isinstance(error, AttributeError):
        owners = [name for name in needs if progress.namespace.get(name) is error.obj]
        if lost := overwritten(owners, progress):
            return lost
    if type(error) is NameError:
        return unmade(error.name or "", progress)
    if isinstance(error, SyntaxError):
        return None
    if isinstance(error, NotImplementedError) and str(error) == PLACEHOLDER:
        name = traceback.extract_tb(error.__traceback__)[-1].name
        return unmade(name, progress) or NotAnswered.at(error.__traceback__)
    if blank := sorted(name for name in needs if progress.namespace.get(name) is Ellipsis):
        return unmade(blank[0], progress) or NotAnswered(f"{blank[0]} is {PLACEHOLDER}.")
    where = places(error, progress.namespace)
    if any(place.function for place in where):
        return None  # the line inside the function is the thing to see
    for name in sorted(needs):
        left = progress.unmade(name)
        if left and left.cause:
            return left.cause
    if failed := progress.failures(needs):
        return CheckFailed(
            f"This cell needs a working {' and '.join(failed)}: see the check under the exercise, "
            f"and run the cells from there down. ({summary(error, progress.namespace)})"
        )
    return None


def unmade(name: str, progress: Progress) -> CheckFailed | None:
    """What to do about a name whose cell did not finish."""
    found = progress.unmade(name)
    if found is None:
        return None
    if found.own_error:
        return CheckFailed(
            f"The cell that makes {name} has an error: mend it, and run it again. "
            f"({found.own_error})"
        )
    return found.cause or CheckFailed(f"The cell that makes {name} did not finish: {RUN_ABOVE}.")


def overwritten(names: Collection[str], progress: Progress) -> CheckFailed | None:
    """What to do if a variable has taken the name of a library, as in `data = [1, 2]`."""
    for name in sorted(progress.namespace.keys() & set(names)):
        value = progress.namespace[name]
        if name in progress.libraries and not isinstance(value, ModuleType):
            return CheckFailed(
                f"A variable has replaced the library {name}: give yours another name, and run "
                "the lesson's cell of imports again."
            )
    return None


def own_error(error: BaseException, needs: Collection[str], progress: Progress) -> list[str]:
    """The error and the notebook's lines that led to it, without those of any library."""
    lines = [_headline(error)]
    for k, place in enumerate(reversed(places(error, progress.namespace)[-6:])):
        lines += [f"{'called from' if k else 'at'} {place}:", f"    {place.code}"]
    if type(error) is NameError and re.search(rf"= *{error.name}(?<!\w\w) *(#|$)", lines[-1]):
        lines.append(f'If you mean the letter, put it in quotation marks: "{error.name}".')
    elif type(error) is NameError:
        lines.append(f"Check the spelling. If a cell above makes {error.name}, {RUN_ABOVE}.")
    elif isinstance(error, TypeError) and (hidden := _hidden_builtins(needs, progress.namespace)):
        lines.append(
            f"A variable has replaced Python's own {hidden[0]}: give yours another name, "
            f"and run `del {hidden[0]}`."
        )
    elif failed := progress.failures(needs):
        lines.append(f"This uses {' and '.join(failed)}, whose check failed: mend that first.")
    return lines


def summary(error: BaseException, namespace: live.Namespace) -> str:
    """An error and its line, in a few words."""
    if isinstance(error, SyntaxError):
        return f"{type(error).__name__} at line {error.lineno}: {error.msg}"
    text = textwrap.shorten(str(error), 120, placeholder=" ...")
    where = places(error, namespace)
    if not where:
        return f"{type(error).__name__}: {text}"
    at = where[-1] if where[-1].function else f"line {where[-1].line}"
    return f"{type(error).__name__} at {at}: {text}"


def interrupted(error: KeyboardInterrupt, progress: Progress) -> str:
    """Say where Stop found the learner's code, and remember an answer that may never end."""
    running = places(error, progress.namespace)
    callers = [frame.f_code.co_name for frame, _ in traceback.walk_tb(error.__traceback__)]
    is_check = any(name.startswith("test_") for name in callers)
    if is_check:
        running = [place for place in running if place.function]
    if not running:
        return "Stopped. Run the cell again when you are ready."
    loops = list(filter(None, (place.loop() for place in running)))
    functions = [place for place in running if place.function]
    where = loops[-1] if loops else (functions or running)[0]
    # The nearest exercise to that line, which may itself be in a helper.
    above = running[: [place.function for place in running].index(where.function) + 1]
    answers = [place.function for place in above if place.function in progress.exercises]
    if answers and (is_check or not progress.has_passed(answers[-1])):
        progress.note_failed(answers[-1], StoppedByHand(str(where)))
    if loops:
        return (
            f"Stopped in the loop at {where}, `{where.code}`. If it never ends, see that what it "
            "tests is changed inside it."
        )
    return f"Stopped at {where}, `{where.code}`."


def endless(names: Collection[str], progress: Progress) -> CheckFailed | None:
    """Why code that calls these had better not be run."""
    for name, failure in progress.failures(names).items():
        if isinstance(failure, StoppedByHand):
            return CheckFailed(
                f"This uses {name}, which you stopped at {failure}. "
                "Mend it if it never ends, and run its check."
            )
        if isinstance(failure, Stopped):
            return CheckFailed(f"This uses {name}, whose check had to stop it. Mend it first.")
    return None


def is_blank(answer: object) -> bool:
    constants = getattr(getattr(answer, "__code__", None), "co_consts", ())
    return answer is Ellipsis or PLACEHOLDER in constants


def _hidden_builtins(names: Collection[str], namespace: live.Namespace) -> list[str]:
    taken = namespace.keys() & vars(builtins).keys() & set(names)
    return sorted(n for n in taken if callable(vars(builtins)[n]) and not callable(namespace[n]))


def _headline(error: BaseException) -> str:
    if isinstance(error, CheckFailed):
        return str(error)
    # Unlike str(error), this has Python's "Did you mean".
    told = "".join(traceback.TracebackException.from_exception(error).format_exception_only())
    return "\n".join(line[:300] for line in told.strip().splitlines()[:8])


def _function(frame: FrameType) -> str:
    """The top-level function that a frame's code is in."""
    name = frame.f_code.co_qualname.partition(".")[0]
    return "" if name.startswith("<") else name
