"""Trying the mends that an error suggests, one after another, until the answer runs."""

import ast
import contextlib
import difflib
import itertools
import linecache
import re
import textwrap
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from epicourse.checks import state, timing
from epicourse.checks.attempt import explain, quiet, shell
from epicourse.checks.failure import (
    CheckFailed,
    Crashed,
    NotAnswered,
    NothingReturned,
    Stopped,
    Unfinished,
)
from epicourse.checks.mending import crashes, returns, syntax
from epicourse.checks.mending.clues import Clue
from epicourse.checks.mending.edits import syntax_error

MOST_SLIPS, MOST_TRIALS = 3, 30
_MOST_CHARACTERS = 20_000  # in a cell that is mended
_NEEDS_A_MEND = (Crashed, NotAnswered, NothingReturned, Unfinished)
_TEST = re.compile(r"^@checks\.|^ *practice\.", re.MULTILINE)
#: Runs the test up to its first failure. Gives the criteria that were met, and that failure.
Trial = Callable[[], tuple[int, CheckFailed | None]]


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
            lines += [line for line in changed if line[0] in "+-"]
        texts = textwrap.dedent("\n".join(line[1:] for line in lines[:24])).split("\n")
        return "\n".join(f"{line[0]} {text}" for line, text in zip(lines, texts))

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


def may_help(failure: CheckFailed | None) -> bool:
    return isinstance(failure, _NEEDS_A_MEND)


def passed_over(name: str) -> Crashed | None:
    """A failure for a value whose cell raised an error, though the grader went on past it."""
    with_errors = shell().meta.get("cells_with_errors", ()) if shell() else ()
    if _defining(name, _history()).strip() not in with_errors:
        return None
    failure = Crashed(f"The cell of {name} has an error.")
    failure.clue = Clue("")
    return failure


class Found(NamedTuple):
    mend: Mend
    met: int  # criteria, before the first that fails
    passes: bool


def find(name: str, namespace: dict[str, Any], trial: Trial, failure: CheckFailed) -> Found | None:
    """The first mend with which something is right; failing that, the first that runs."""
    first = None
    for found in _Search(name, namespace, trial).running(Mend(), failure, MOST_SLIPS):
        if found.met or found.passes:
            return found
        first = first or found
    return first


class _Search:
    def __init__(self, name: str, namespace: dict[str, Any], trial: Trial) -> None:
        self._name, self._namespace, self._trial = name, namespace, trial
        self._trials_left = MOST_TRIALS

    def running(self, so_far: Mend, failure: CheckFailed, slips: int) -> Iterator[Found]:
        """The mends with which the answer runs."""
        further = []
        for mend in self._proposals(so_far, failure):
            if self._trials_left <= 0:
                return
            met, left = self._try(mend)
            if left is None or type(left) is CheckFailed:
                if mend.changes:
                    yield Found(mend, met, left is None)
            elif may_help(left) and (left.clue, str(left)) != (failure.clue, str(failure)):
                further.append((mend, left))
        for mend, left in further if slips > 1 else ():
            yield from self.running(mend, left, slips - 1)

    def _try(self, mend: Mend) -> tuple[int, CheckFailed | None]:
        self._trials_left -= 1
        try:
            with mend.made(self._name, self._namespace):
                met, failure = self._trial()
        except CheckFailed as error:
            met, failure = 0, error
        if isinstance(failure, Stopped):
            self._trials_left -= MOST_TRIALS // 2  # each costs seconds
        return met, failure

    def _proposals(self, so_far: Mend, failure: CheckFailed) -> Iterator[Mend]:
        seen: list[Mend] = [so_far]
        with contextlib.suppress(SyntaxError, ValueError, RecursionError):  # in an odd cell
            for mend in self._suggested(so_far, failure):
                if mend.cells not in [other.cells for other in seen]:
                    seen.append(mend)
                    yield mend

    def _suggested(self, so_far: Mend, failure: CheckFailed) -> Iterator[Mend]:
        name, clue = self._name, failure.clue
        cells = [so_far.cells.get(cell, cell) for cell in _history()]
        own, wanted = _defining(name, cells), _defining(clue.name, cells) if clue else ""
        for broken in (cell for cell in (own, wanted) if syntax_error(cell)):
            yield from (so_far.then(broken, new) for new in _parsing(broken, MOST_SLIPS))
            return
        if clue and 0 < len(clue.source) < _MOST_CHARACTERS:
            source = clue.source
            yield from (so_far.then(source, n, is_free=True) for n in crashes.for_versions(clue))
            yield from (so_far.then(source, new) for new in crashes.mends(clue, self._namespace))
        if isinstance(failure, NothingReturned):
            yield from (so_far.then(own, new) for new in returns.mends(own))
        elif isinstance(failure, Unfinished):
            yield from (so_far.then(own, new) for new in returns.without_placeholder(own))
        elif isinstance(failure, NotAnswered):
            changed = returns.not_undone(own, name), returns.renamed(own, name, 0)
            yield from (so_far.then(own, new) for new in itertools.chain(*changed))
        elif clue and not clue.source and own:  # it could not be called, or its cell failed
            changed = returns.with_rng(own, name), returns.not_undone(own, name)
            yield from (so_far.then(own, new) for new in itertools.chain(*changed))
            yield replace(so_far, cells={own: own} | so_far.cells)  # to see the cell's own error
        elif clue and clue.name == name:
            for k, cell in enumerate(_since_the_last_test(cells, name)):
                changes = () if syntax_error(cell) else returns.renamed(cell, name, 0.5 if k else 0)
                yield from (so_far.then(cell, new) for new in changes)


def _parsing(source: str, slips: int) -> Iterator[str]:
    for new in itertools.islice(syntax.mends(source), 4):
        if not syntax_error(new):
            yield new
        elif slips > 1:
            yield from _parsing(new, slips - 1)


def _history() -> list[str]:
    """The cells that have been run, whether or not they worked."""
    cells = state.cells or (shell().history_manager.input_hist_parsed if shell() else [])
    return [cell for cell in cells if len(cell) < _MOST_CHARACTERS or _TEST.search(cell)]


def _defining(name: str, cells: list[str]) -> str:
    defines = re.compile(rf"^[ \t]*def +{name}\b|^ ?{name} *(=|<-)(?!=)", re.MULTILINE)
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
    statements = ast.parse(source).body
    is_value = not any(isinstance(s, ast.FunctionDef) and s.name == name for s in statements)
    is_value &= bool(_defining(name, [source]))
    kept = [s for s in statements if is_value or _is_a_definition(s)]
    code = compile(ast.Module(kept, []), file, "exec")
    with timing.watching(timing.CALL_SECONDS) as watch, quiet(), state.seeded_globals(0):
        try:
            watch.over(lambda: exec(code, namespace), "The cell")()
        except (Exception, SystemExit) as error:
            raise explain(error, name, namespace) or Crashed(str(error)) from None


def _is_a_definition(statement: ast.stmt) -> bool:
    if isinstance(statement, ast.Assign) and not isinstance(statement.value, ast.Lambda):
        return not any(isinstance(node, ast.Call) for node in ast.walk(statement))
    return isinstance(statement, ast.Import | ast.ImportFrom | ast.FunctionDef | ast.Assign)
