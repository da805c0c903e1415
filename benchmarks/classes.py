"""Synthetic classes, and what it costs to grade them."""

import contextlib
import importlib
import io
import multiprocessing
import os
import random
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import nbformat
import psutil
from nbformat import NotebookNode

from epicourse.handin import MARKING_CALL
from epicourse.handin.notebook import cells
from epicourse.handin.running.execute import MARKING_FACTOR, Limits
from epicourse.teaching import gradebook
from epicourse.teaching.audit import bank, trial
from epicourse.teaching.building import schemes
from epicourse.teaching.course import Course, Lesson, write_notebook
from epicourse.teaching.demonstration import synthetic
from epicourse.teaching.folders import start

CORES = 2


class Cost(NamedTuple):
    seconds: float
    total_mb: float  # peak of the command and all its children together, shared pages once
    worker_mb: float  # peak of any one child, shared pages included


def new_course(folder: Path, assignment: str | None = None) -> Course:
    course = start.init(folder, lambda text: None, assignment)
    (course.state / "settings.toml").write_text('sandbox = "required"')
    return course


def name_of(student: int) -> str:
    return f"synthetic-{student:03}"


def hand_in(course: Course, lesson: Lesson, student: int, seed: int) -> None:
    """A clean notebook: the model answers, with one near or wrong answer if the seed is odd.

    If the seed leaves 2 when divided by 3, one answer has a misspelt name too, and must be mended.
    The bank's slow right answers are left out. They make the lessons' sweeps time out under stock
    nbgrader, which would flatter us.
    """
    rng, answers = random.Random(seed), synthetic.model_answers(lesson)
    if seed % 2:
        known = [(name, a) for name in answers for a in bank.read(lesson, name).answers]
        wrong = [(name, a.source) for name, a in known if a.kind in ("near", "wrong")]
        answers.update([rng.choice(wrong)])
    if seed % 3 == 2:
        tests = [cell for cell in lesson.master().cells if schemes.is_scheme(cell)]
        marked = [cells.exercise_of(cells.name(test)) for test in tests]
        name = rng.choice([name for name in marked if "np." in answers[name]])
        answers[name] = answers[name].replace("np.", "npp.", 1)
    folder = course.folder("submitted", name_of(student), lesson)
    answers = synthetic.signed(answers, name_of(student))
    write_notebook(folder / f"{lesson.notebook}.ipynb", synthetic.answered(lesson, answers))


def measure(course: Course, program: str, *arguments: str, memory: bool = False) -> Cost:
    """Run a whole command. Watching its `memory` slows it a little."""
    command = [str(Path(sys.executable).parent / program), *arguments]
    cores = sorted(os.sched_getaffinity(0))[:CORES]
    total = worker = 0
    with tempfile.TemporaryFile() as log:
        began = time.perf_counter()
        process = psutil.Popen(command, cwd=course.state, stdout=log, stderr=subprocess.STDOUT)
        process.cpu_affinity(cores)
        while True:
            with contextlib.suppress(psutil.Error):
                family = [process, *process.children(recursive=True)] if memory else []
                sizes = [member.memory_full_info() for member in family]
                total = max(total, sum(size.pss for size in sizes))
                worker = max([worker, *(size.rss for size in sizes[1:])])
            with contextlib.suppress(psutil.TimeoutExpired):
                status = process.wait(0.25)
                break
        seconds = time.perf_counter() - began
        if status:
            log.seek(0)
            sys.exit(f"{program} failed:\n{log.read().decode()[-3000:]}")
    return Cost(seconds, total / 2**20, worker / 2**20)


def auto_scores(course: Course, lesson: Lesson) -> dict[tuple[str, str], float | None]:
    with gradebook.connect(course) as book:
        notebooks = book.notebook_submissions(lesson.notebook, lesson.assignment)
        return {(n.student.id, g.name): g.auto_score for n in notebooks for g in n.grades}


def graded_copy(course: Course, lesson: Lesson, student: int) -> NotebookNode:
    folder = course.folder("autograded", name_of(student), lesson)
    return nbformat.read(folder / f"{lesson.notebook}.ipynb", as_version=4)


def cells_alone(graded: NotebookNode) -> float:
    """The processor time of the cells that grading ran, with no kernel and the imports made."""
    for name in ("matplotlib.pyplot", "pandas", "scipy.stats"):
        importlib.import_module(name)
    ran = [cell for cell in graded.cells if cell.get("execution_count")]
    with multiprocessing.get_context("fork").Pool(1, trial.prepare_worker) as pool:
        return pool.apply(_run, [ran])


def _run(ran: list[NotebookNode]) -> float:
    namespace, seconds = {"__name__": "__main__"}, 0.0
    signal.signal(signal.SIGALRM, signal.default_int_handler)
    for cell in ran:
        factor = MARKING_FACTOR if MARKING_CALL in cell.source else 1
        signal.alarm(int(Limits().cell_seconds * factor))
        began = time.process_time()
        with contextlib.suppress(BaseException), contextlib.redirect_stdout(io.StringIO()):
            exec(cell.source, namespace)
        seconds += (time.process_time() - began) * (not cells.has_tag(cell, cells.SETUP))
    return seconds
