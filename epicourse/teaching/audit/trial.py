"""Running one answer through its real test cells, without the cost of starting a kernel.

The bank is the instructor's own code, so it runs in a plain worker process, with no sandbox.
"""

import contextlib
import functools
import gc
import io
import linecache
import signal
import sys
import time
import zlib
from dataclasses import dataclass, field
from types import CodeType

from nbformat import NotebookNode, from_dict

from epicourse.checks import state, timing
from epicourse.checks.failure import CheckFailed, Mended, Stopped
from epicourse.checks.marks import Marks
from epicourse.handin.notebook import cells
from epicourse.handin.notebook.dependencies import needed
from epicourse.handin.running import second_look
from epicourse.teaching.audit import truth
from epicourse.teaching.building import lint

_SIGNAL = getattr(signal, "SIGUSR1", signal.SIGTERM)  # not the one that stops a single call


@dataclass(frozen=True)
class Trial:
    template: list[NotebookNode]
    exercise: str
    answers: dict[str, str]  # by exercise; one that is left out stays blank
    seconds: float
    seed_offset: int = 0
    also_visible: bool = False  # find out too whether the released check passes
    sample_share: float = 1  # of the time that marking allows for a sample
    call_share: float = 1  # and for one call
    folder: str = "."  # to run in, with a copy of the lesson's data


@dataclass
class Verdict:
    lost: float = 0
    messages: list[str] = field(default_factory=list)
    seconds: float = 0  # processor time of the slowest test cell
    ledger: list[state.Entry] = field(default_factory=list)
    visible: str = ""  # why the released check fails
    mistakes: set[str] = field(default_factory=set)  # that the messages name
    falsehoods: list[str] = field(default_factory=list)  # in what the answer is told
    second_look: str = ""  # why a person would be asked to look at it
    marks: Marks | None = None  # if its test is a mark scheme


class _OutOfTime(BaseException):
    pass


@dataclass
class _Runner:
    seconds: float  # for each cell
    namespace: dict[str, object] = field(default_factory=lambda: {"__name__": "__main__"})
    deadline: float | None = None

    def run(self, source: str) -> CheckFailed | None:
        """Why this code failed, if it did."""
        try:
            with contextlib.redirect_stdout(io.StringIO()):
                try:
                    self.deadline = time.process_time() + self.seconds
                    exec(_compiled(source), self.namespace)
                finally:
                    self.deadline = None
        except _OutOfTime:
            self.deadline = None
            return Stopped("Ran out of time.")
        except CheckFailed as failure:
            return failure
        except Exception as error:
            return CheckFailed(str(error) or "It failed.")
        return None


def prepare_worker() -> None:
    import matplotlib

    matplotlib.use("agg")
    gc.freeze()  # the collector need not go through the libraries again
    gc.set_threshold(50_000)  # nor through each sample as it grows
    if sys.platform == "linux":
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (2**31, 2**31))  # for mutants that never stop


def filled_in(template: list[NotebookNode], answers: dict[str, str]) -> list[NotebookNode]:
    return [from_dict({**c, "source": answers.get(cells.name(c), c.source)}) for c in template]


def run(trial: Trial) -> Verdict:
    notebook = filled_in(trial.template, trial.answers)
    tests = [notebook.index(test) for test in cells.tests_of(trial.exercise, notebook)]
    notebook = notebook[: tests[-1] + 1]
    roots = [
        k for k, c in enumerate(notebook) if cells.has_tag(c, cells.SETUP) or cells.is_answer(c)
    ]
    state.seed_offset = trial.seed_offset
    timing.sample_share, timing.call_share = trial.sample_share, trial.call_share
    runner = _Runner(trial.seconds)
    alarm = timing.interrupting(lambda: runner.deadline, _OutOfTime, _SIGNAL)
    with contextlib.chdir(trial.folder), alarm:
        try:
            return _verdict(notebook, needed(notebook, roots + tests), runner, trial)
        finally:
            state.cells, state.calls = [], None
            timing.close_figures()


def _verdict(notebook: list[NotebookNode], ran: set[int], runner: _Runner, trial: Trial) -> Verdict:
    verdict = Verdict()
    for k, cell in enumerate(notebook):
        if k in ran or cells.is_test(cell):
            state.cells.append(cell.source)
        if k in ran and cells.is_test(cell):
            _test(cell, runner, trial, verdict)
        elif k in ran:
            runner.run(cell.source)
    return verdict


def _test(cell: NotebookNode, runner: _Runner, trial: Trial, verdict: Verdict) -> None:
    """Run one test cell, and add what came of it to the verdict."""
    start, points, calls = time.process_time(), cells.points(cell), list[state.Call]()
    state.ledger.clear()
    state.calls = calls
    failure, marks = runner.run(cell.source), runner.namespace.get(cells.name(cell))
    state.calls = None
    verdict.seconds = max(verdict.seconds, time.process_time() - start)
    verdict.ledger += state.ledger
    marks = marks if isinstance(marks, Marks) else None
    earned = points
    if failure:
        earned = state.mended_share * points if isinstance(failure, Mended) else 0
        verdict.messages.append(str(failure))
        verdict.mistakes |= {failure.mistake} - {""}
    elif marks:
        earned, written = marks.earned, "\n".join(c for c in state.cells if "@checks." not in c)
        verdict.marks = marks
        verdict.messages += marks.messages
        verdict.mistakes |= {criterion.mistake for criterion in marks.criteria} - {""}
        verdict.falsehoods += truth.falsehoods(marks, trial.exercise, written, calls)
    verdict.lost += points - earned
    source, kind = trial.answers.get(trial.exercise, ""), type(failure).__name__
    verdict.second_look += second_look.why(source, earned / (points or 1), marks, kind)
    if trial.also_visible and not verdict.visible:
        verdict.visible = str(runner.run("\n".join(lint.split(cell.source)[0])) or "")


@functools.lru_cache(maxsize=256)
def _compiled(source: str) -> CodeType:
    """Under a name by which its lines can be read back, as in a notebook."""
    file = f"<cell {zlib.crc32(source.encode())}>"
    linecache.cache[file] = len(source), None, source.splitlines(keepends=True), file
    return compile(source, file, "exec")
