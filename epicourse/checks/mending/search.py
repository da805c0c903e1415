"""Trying the mends that an error suggests, one after another, until the answer runs."""

import ast
import contextlib
import difflib
import linecache
import re
import textwrap
import zlib
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from epicourse.checks import marks, state, timing
from epicourse.checks.attempt import explain, quiet, shell
from epicourse.checks.failure import (
    CheckFailed,
    Crashed,
    NotAnswered,
    NothingReturned,
    Stopped,
    Unfinished,
)
from epicourse.checks.mending import crashes, loops, names, returns, syntax
from epicourse.checks.mending.clues import Clue
from epicourse.checks.mending.edits import is_a_definition, syntax_error

MOST_SLIPS, MOST_TRIALS = 6, 120
TRIAL_SECONDS = 1.0  # for one call, of processor time
_MOST_CHARACTERS = 20_000  # in a cell that is mended
_DOES_NOT_RUN = (Crashed, NotAnswered, NothingReturned, Stopped, Unfinished)
_TEST = re.compile(r"^@checks\.|^ *practice\.", re.MULTILINE)


class Tried(NamedTuple):
    """How a test went, up to its first failure."""

    failure: CheckFailed | None
    met: int  # of the form criteria and examples that it opens with
    looks_right: bool  # all of those are met. What comes after them never chooses a mend.


@dataclass(frozen=True)
class Mend:
    cells: dict[str, str] = field(default_factory=dict)  # each as it was written: as it is mended
    is_free: bool = True  # if it only makes up for a newer NumPy

    def then(self, old: str, new: str, *, is_free: bool = False) -> "Mend":
        written = next((cell for cell, mended in self.cells.items() if mended == old), old)
        return Mend(self.cells | {written: new}, self.is_free and is_free)

    @property
    def changes(self) -> str:
        """The lines that go, after a minus, and those that come, after a plus."""
        lines = []
        for written, mended in self.cells.items():
            both = written.splitlines(), mended.splitlines()
            changed = list(difflib.unified_diff(*both, n=0))[2:]
            lines += [line for line in changed if line[0] in "+-" and line[1:].strip()]
        texts = textwrap.dedent("\n".join(line[1:] for line in lines[:50])).split("\n")
        return "\n".join(f"{line[0]} {text}" for line, text in zip(lines, texts))

    def advice(self, name: str, failure: CheckFailed) -> str:
        seen = f"{name} is not finished." if isinstance(failure, NotAnswered) else failure
        return f"{seen}\n{marks.SUGGESTED}\n{self.changes}"

    @contextlib.contextmanager
    def made(self, name: str, namespace: dict[str, Any]) -> Iterator[None]:
        """For a while, the notebook has the mended cells. They may raise a `CheckFailed`."""
        before = dict(namespace)
        try:
            for source in self.cells.values():
                _run(source, name, namespace)
            yield
        finally:
            for key in namespace.keys() - before.keys():
                del namespace[key]
            namespace.update(before)


class Found(NamedTuple):
    mend: Mend
    tried: Tried


def does_not_run(failure: CheckFailed | None) -> bool:
    return isinstance(failure, _DOES_NOT_RUN)


def passed_over(name: str) -> Crashed | None:
    """A failure for a value whose cell raised an error, though the grader went on past it."""
    with_errors = shell().meta.get("cells_with_errors", ()) if shell() else ()
    if _defining(name, _history()).strip() not in with_errors:
        return None
    failure = Crashed(f"The cell of {name} has an error.")
    failure.clue = Clue("")
    return failure


def find(
    name: str, namespace: dict[str, Any], trial: Callable[[], Tried], failure: CheckFailed
) -> Found | None:
    """The first mend with which the answer looks right; failing that, the best that runs."""
    running = []
    for found in _Search(name, namespace, trial).running(Mend(), failure, MOST_SLIPS):
        if found.tried.looks_right:
            return found
        running.append(found)
    if not does_not_run(failure):
        return None
    return max(running, key=lambda found: found.tried.met, default=None)


class _Search:
    def __init__(self, name: str, namespace: dict[str, Any], trial: Callable[[], Tried]) -> None:
        self._name, self._namespace, self._trial = name, namespace, trial
        self._trials_left, self._seen = MOST_TRIALS, list[dict[str, str]]()

    def running(self, so_far: Mend, failure: CheckFailed, slips: int) -> Iterator[Found]:
        """The mends with which the answer runs. Those that only get it further are built on."""
        further = []
        for mend in self._proposals(so_far, failure):
            if self._trials_left <= 0:
                return
            tried = self._try(mend)
            left = tried.failure
            if mend.changes and (left is None or type(left) is CheckFailed):
                yield Found(mend, tried)
            if left and _symptom(left) != _symptom(failure):
                further.append((mend, left))
        if slips > 1:
            for mend, left in further[:3]:
                yield from self.running(mend, left, slips - 1)

    def _try(self, mend: Mend) -> Tried:
        try:
            with mend.made(self._name, self._namespace):
                tried = self._trial()
        except CheckFailed as error:
            tried = Tried(error, 0, looks_right=False)
        self._trials_left -= MOST_TRIALS // 4 if isinstance(tried.failure, Stopped) else 1
        return tried

    def _proposals(self, so_far: Mend, failure: CheckFailed) -> Iterator[Mend]:
        cells = [so_far.cells.get(cell, cell) for cell in _history()]
        for cell, changed, is_free in self._suggested(cells, failure):
            for new in _sound(changed):
                mend = so_far.then(cell, new, is_free=is_free)
                if new != cell and mend.cells not in self._seen:
                    self._seen.append(mend.cells)
                    yield mend
        own = _defining(self._name, cells)
        if failure.clue and not failure.clue.source and not so_far.cells and _parses(own):
            yield Mend({own: own})  # to see whether its cell has an error

    def _suggested(
        self, cells: list[str], failure: CheckFailed
    ) -> Iterator[tuple[str, Iterable[str], bool]]:
        """A cell, the changes to try in it, and whether they cost nothing."""
        name, clue = self._name, failure.clue
        own, wanted = _defining(name, cells), _defining(clue.name, cells) if clue else ""
        for broken in (cell for cell in (own, wanted) if cell and not _parses(cell)):
            yield broken, syntax.mends(broken), False
            return
        if clue and 0 < len(clue.source) < _MOST_CHARACTERS:
            yield clue.source, crashes.for_versions(clue), True
            yield clue.source, crashes.mends(clue, self._namespace), False
        if isinstance(failure, NothingReturned):
            yield own, returns.mends(own), False
        elif isinstance(failure, Unfinished):
            yield own, returns.without_placeholder(own), False
        elif isinstance(failure, NotAnswered):
            yield own, returns.not_undone(own, name), False
            yield own, returns.renamed(own, name, 0), False
        elif clue and not clue.source and own:  # it could not be called
            yield own, returns.not_undone(own, name), False
            yield own, returns.with_arguments(own, name, clue), False
        elif clue and clue.name == name:
            for k, cell in enumerate(_since_the_last_test(cells, name)):
                if _parses(cell):
                    yield cell, returns.renamed(cell, name, 0.5 if k else 0), False
                elif not k:
                    yield cell, syntax.mends(cell), False
        else:
            yield own, loops.unmeant(own), False
            yield own, names.for_arguments(own, self._namespace), False
        if isinstance(failure, Stopped):
            yield own, loops.endless(own), False


def _sound(changed: Iterable[str]) -> Iterator[str]:
    """Those that parse. Code so odd that it trips up a mend is left for a person."""
    with contextlib.suppress(Exception):
        yield from filter(_parses, changed)


def _parses(source: str) -> bool:
    return bool(source) and syntax_error(source) is None


def _symptom(failure: CheckFailed) -> object:
    """What must change for a mend to count as a step forward."""
    if failure.clue:
        return failure.clue.error, len(failure.clue.source.split("\n")) - failure.clue.line
    return type(failure), failure.seen if type(failure) is CheckFailed else ""


def _history() -> list[str]:
    """The cells that have been run, whether or not they worked."""
    cells = state.cells or (shell().history_manager.input_hist_parsed if shell() else [])
    return [cell for cell in cells if len(cell) < _MOST_CHARACTERS or _TEST.search(cell)]


def _defining(name: str, cells: list[str]) -> str:
    defines = re.compile(rf"^[ \t>]*def +{name}\b|^ ?{name} *(=|<-)(?!=)", re.MULTILINE)
    found = [cell for cell in cells if name and defines.search(cell) and not _TEST.search(cell)]
    return found[-1] if found else ""


def _since_the_last_test(cells: list[str], name: str) -> Iterator[str]:
    """The latest cell first. This exercise's own test may have been run before."""
    for cell in reversed(cells):
        if not _TEST.search(cell):
            yield cell
        elif not re.search(rf'def test_{name}(\(|__)|check\("{name}"', cell):
            return


def _run(source: str, name: str, namespace: dict[str, Any]) -> None:
    """Run a cell. If it defines a function, what it goes on to try is left out."""
    file = f"<mended {zlib.crc32(source.encode())}>"
    linecache.cache[file] = len(source), None, source.splitlines(keepends=True), file
    with timing.watching(timing.CALL_SECONDS) as watch, quiet(), state.seeded_globals(0):
        statements = ast.parse(source).body
        is_function = any(isinstance(s, ast.FunctionDef) and s.name == name for s in statements)
        if is_function or not _defining(name, [source]):
            statements = list(filter(is_a_definition, statements))
        code = compile(ast.Module(statements, []), file, "exec")
        try:
            watch.over(lambda: exec(code, namespace), "The cell")()
        except (Exception, SystemExit) as error:
            raise explain(error, name, namespace) or Crashed(str(error)) from None
