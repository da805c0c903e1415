"""Running a repaired notebook so that a hang or a crash costs only the cell that caused it."""

import ast
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_output

from epicourse.checks import failure
from epicourse.checks.marks import Marks
from epicourse.errors import CourseError
from epicourse.handin import MARKING_CALL, REPLACED, TEST_ENDING
from epicourse.handin.notebook import cells, criteria, dependencies
from epicourse.handin.notebook.outputs import MARKS, holds_marks
from epicourse.handin.notebook.variables import definitions
from epicourse.handin.repairing.data_files import DataFiles, encode
from epicourse.handin.running.kernel import Kernel, Result

_GUARD = '__import__("importlib").import_module("epicourse.handin.in_kernel.guard")'
_SETUP_SECONDS = 300  # imports are slow on a cold disk, which is no fault of the student's
#: A test with criteria stops endless calls itself, and needs the time to go on to its others.
MARKING_FACTOR = 4
SUSPICIONS = "suspicions"  # in a test's metadata, after a run


@dataclass(frozen=True)
class Limits:
    cell_seconds: float = 30
    memory_mb: int | None = 2048
    mended_share: float = 0.8  # of its mark, that an answer keeps if it had to be mended

    @property
    def added_seconds(self) -> float:
        """The time for all of a student's added cells that no answer depends on."""
        return 2 * self.cell_seconds


def execute(
    notebook: NotebookNode,
    start: Callable[[], Kernel],
    limits: Limits,
    *,
    hidden: Sequence[str] = (),
    modules: Mapping[str, str] | None = None,
    data: DataFiles | None = None,
) -> dict[str, float]:
    """Run the cells that a mark needs and those the student added, and score the tests.

    A test scores only if the kernel reports that it ran to its end. `modules` has the text
    of the Python files that came with the notebook, by path. `data` is put in the kernel's folder.
    """
    code = notebook.cells
    essential, names = dependencies.essential(code), dependencies.of(code)
    spared = set(_tagged(code, cells.OPTIONAL)) - essential
    behind = (dependencies.on(names, {k: k}) for k in _tagged(code, cells.ADDED))
    extra = {k for group in behind if spared.isdisjoint(group) for k in group}
    scores, spare, stuck = {}, limits.added_seconds, set[str]()
    settings = limits.memory_mb, list(hidden), dict(modules or {}), limits.mended_share
    prelude = f"{_GUARD}.begin{settings!r}"
    if data:
        prelude += f"\n{_GUARD}.provide({encode(data.lesson)!r}, {encode(data.own)!r})"
    runner = _Runner(start, limits, prelude)
    try:
        for count, k in enumerate(sorted(essential | extra), 1):
            cell, optional = code[k], k not in essential
            if optional and stuck & {cells.name(code[j]) for j in dependencies.on(names, {k: k})}:
                continue  # it calls an answer that has already hung or crashed
            charged = optional and cells.has_tag(cell, cells.ADDED)
            if charged and spare <= 0:
                continue
            result = runner.run(cell)
            if charged:
                spare -= result.seconds
            cell.execution_count, cell.outputs = count, result.outputs
            if result.status != "ok" or not _has_criteria(cell):  # then no marks are believed
                cell.outputs = [o for o in cell.outputs if not holds_marks(o)]
            _note_replaced(cell)
            if cells.is_test(cell):
                scores[cells.name(cell)] = _score(cell, result.status, limits.mended_share)
                if result.status in ("timeout", "died"):
                    stuck.add(cells.exercise_of(cells.name(cell)))
    finally:
        runner.stop()
    return scores


def error_of(cell: NotebookNode) -> NotebookNode | None:
    return next((o for o in cell.get("outputs", ()) if o.output_type == "error"), None)


def marks_of(test: NotebookNode) -> Marks | None:
    reports = [output.data[MARKS] for output in test.get("outputs", ()) if holds_marks(output)]
    return Marks.from_json(reports[-1]) if reports else None


def message_of(cell: NotebookNode) -> str:
    """Why a cell failed, with none of its code; "" if it did not."""
    error = error_of(cell)
    if error is None:
        return ""
    if error.ename in failure.KINDS:
        return error.evalue
    return f"{error.ename}: {error.evalue}".rstrip(": ")


class _Runner:
    """A kernel that is replaced when it is lost, and brought back to where it was."""

    def __init__(self, start: Callable[[], Kernel], limits: Limits, prelude: str) -> None:
        self._start, self._limits, self._prelude = start, limits, prelude
        self._kernel: Kernel | None = None
        self._history: list[NotebookNode] = []

    def run(self, cell: NotebookNode) -> Result:
        while self._kernel is None:
            self._restart()
        result = self._run(self._kernel, cell)
        if cells.is_test(cell):
            return result
        if self._kernel is not None:
            self._history.append(cell)
        elif kept := definitions(cell.source):  # a slow trial below an answer does not undo it
            self._history.append(new_code_cell(kept))
        return result

    def stop(self) -> None:
        if self._kernel is not None:
            self._kernel.close()
            self._kernel = None

    def _restart(self) -> None:
        kernel = self._kernel = self._start()
        result = kernel.run(self._prelude, _SETUP_SECONDS, silent=True)
        if result.status != "ok":
            cause = "".join(output.get("evalue", "") for output in result.outputs)
            raise CourseError(f"The kernel could not be prepared ({cause or result.status}).")
        for k, cell in enumerate(self._history):
            self._run(kernel, cell)
            if self._kernel is None:
                del self._history[k]
                return

    def _run(self, kernel: Kernel, cell: NotebookNode) -> Result:
        seconds = self._limits.cell_seconds * (MARKING_FACTOR if _has_criteria(cell) else 1)
        source = cell.source + TEST_ENDING if cells.is_test(cell) else cell.source
        is_setup = cells.has_tag(cell, cells.SETUP) and not self._history
        result = kernel.run(source, _SETUP_SECONDS if is_setup else seconds)
        errors = [f"{o.ename} {o.evalue}" for o in result.outputs if o.output_type == "error"]
        if result.status == "timeout":
            _fail(result, f"{result.overrun} The code may be very slow, or may never end.")
        elif result.status == "died":
            _fail(result, "Python crashed or was told to exit while running this code.")
        elif any("MemoryError" in error for error in errors):
            result.status = "error"
            _fail(result, "The code ran out of memory. Look for a list that never stops growing.")
        else:
            return result
        self.stop()
        return result


def _tagged(code: list[NotebookNode], tag: str) -> list[int]:
    return [
        k for k, cell in enumerate(code) if cells.has_tag(cell, tag) and cell.cell_type == "code"
    ]


def _has_criteria(cell: NotebookNode) -> bool:
    return cells.is_test(cell) and MARKING_CALL in cell.source


def _fail(ran: Result | NotebookNode, message: str) -> None:
    error = new_output("error", ename="Stopped", evalue=message, traceback=[message])
    ran.outputs = [o for o in ran.outputs if o.output_type != "error"] + [error]


def _suspect(cell: NotebookNode, words: str) -> None:
    cell.metadata[SUSPICIONS] = [*cell.metadata.get(SUSPICIONS, ()), words]


def _note_replaced(cell: NotebookNode) -> None:
    """Take out the kernel's word on functions that were replaced, which is for the lecturer."""
    for output in [o for o in cell.outputs if REPLACED in o.get("data", ())]:
        cell.outputs.remove(output)
        _suspect(cell, f"the student's code had replaced {str(output.data[REPLACED])[:300]}.")


def _score(cell: NotebookNode, status: str, mended_share: float) -> float:
    """A test's points. As in nbgrader, a number at its end is partial credit."""
    full = cells.points(cell)
    if status != "ok":
        error = error_of(cell)
        if error is None:
            _fail(cell, "The test did not run to its end.")
        elif error.ename == "Mended" and mended_share:
            error.evalue += f"\nIt is then right, and keeps {mended_share:.0%} of its mark."
            return round(mended_share * full, 2)
        return 0.0
    if _has_criteria(cell):
        return _earned(cell)
    values = [o.data.get("text/plain") for o in cell.outputs if o.output_type == "execute_result"]
    if not values or not _ends_in_expression(cell.source):
        return full
    text = re.sub(r"^np\.\w+\((.*)\)$|^np\.(\w+)_$", r"\1\2", str(values[-1]))
    try:
        score = float("nan" if text == "False" else text)
    except ValueError:
        return full
    if not 0 <= score <= full:
        _fail(cell, f"The test ended in {text}.")
        return 0.0
    return score


def _earned(cell: NotebookNode) -> float:
    """What a scheme reports, if its own criteria account for that."""
    marks = marks_of(cell)
    if marks and marks.earned <= cells.points(cell) and criteria.could_give(cell.source, marks):
        if marks.decoy_passed:
            _suspect(cell, "a wrong answer, tried in the same kernel, got full marks too.")
        return marks.earned
    _suspect(cell, "the marks that came back do not fit the test's criteria, so it was given 0.")
    cell.outputs = [o for o in cell.outputs if not holds_marks(o)]
    _fail(cell, "The test did not report marks that fit its criteria.")
    return 0.0


def _ends_in_expression(source: str) -> bool:
    try:
        return isinstance(ast.parse(source).body[-1], ast.Expr)
    except (SyntaxError, IndexError):
        return True
