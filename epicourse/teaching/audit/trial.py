"""Running one answer through its real test cells, without the cost of starting a kernel.

The bank is the instructor's own code, so it runs in a plain worker process, with no sandbox.
"""

import contextlib
import functools
import gc
import io
import signal
import sys
import time
from dataclasses import dataclass, field
from types import CodeType

from nbformat import NotebookNode, from_dict

from epicourse.checks import state, timing
from epicourse.checks.marks import Marks
from epicourse.handin.notebook import cells
from epicourse.handin.notebook.dependencies import needed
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


class _OutOfTime(BaseException):
    pass


@dataclass
class _Runner:
    seconds: float  # for each cell
    namespace: dict[str, object] = field(default_factory=lambda: {"__name__": "__main__"})
    deadline: float | None = None

    def run(self, source: str) -> str | None:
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
            return "Ran out of time."
        except Exception as error:
            return str(error)
        return None


def prepare_worker() -> None:
    import matplotlib

    matplotlib.use("agg")
    gc.freeze()  # the collector need not go through the libraries again
    gc.set_threshold(50_000)  # nor through each sample as it grows
    if sys.platform == "linux":
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (2**31, 2**31))  # for mutants that never stop


def run(trial: Trial) -> Verdict:
    notebook = [
        from_dict({**cell, "source": trial.answers.get(cells.name(cell), cell.source)})
        for cell in trial.template
    ]
    roots = [
        k
        for k, cell in enumerate(notebook)
        if cells.has_tag(cell, cells.SETUP)
        or cells.is_answer(cell)
        or (cells.is_test(cell) and cells.exercise_of(cells.name(cell)) == trial.exercise)
    ]
    state.seed_offset = trial.seed_offset
    timing.sample_share, timing.call_share = trial.sample_share, trial.call_share
    runner = _Runner(trial.seconds)
    alarm = timing.interrupting(lambda: runner.deadline, _OutOfTime, _SIGNAL)
    with contextlib.chdir(trial.folder), alarm:
        return _verdict([notebook[k] for k in sorted(needed(notebook, roots))], runner, trial)


def _verdict(code: list[NotebookNode], runner: _Runner, trial: Trial) -> Verdict:
    verdict = Verdict()
    for cell in code:
        start = time.process_time()
        state.ledger.clear()
        message = runner.run(cell.source)
        if not cells.is_test(cell):
            continue
        verdict.seconds = max(verdict.seconds, time.process_time() - start)
        verdict.ledger += state.ledger
        if message is not None:
            verdict.lost += cells.points(cell)
            verdict.messages.append(message)
        elif isinstance(marks := runner.namespace.get(cells.name(cell)), Marks):
            verdict.lost += cells.points(cell) - marks.earned
            verdict.messages += marks.messages
        if trial.also_visible and not verdict.visible:
            message = runner.run("\n".join(lint.split(cell.source)[0]))
            verdict.visible = "" if message is None else message or "It failed."
    return verdict


@functools.lru_cache(maxsize=256)
def _compiled(source: str) -> CodeType:
    return compile(source, "<cell>", "exec")
