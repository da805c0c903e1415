"""Grading: against stock nbgrader, at ten times the class, and again with one hand-in changed.

Every time is that of a whole command, start-up included, on two cores with the sandbox required.
"""

import shutil
import statistics
import sys
import tempfile
from pathlib import Path

from benchmarks.classes import (
    CORES,
    auto_scores,
    cells_alone,
    graded_copy,
    hand_in,
    measure,
    new_course,
)
from epicourse.handin.notebook import cells
from epicourse.teaching.building import versions
from epicourse.teaching.course import Course, Lesson

CLASS, STOCK_CLASS = 30, 3
SCALED = "01-chain-binomial"
FOLDERS_ONLY = """\
c = get_config()
c.CourseDirectory.source_directory = "../source"
c.CourseDirectory.release_directory = "../release"
"""


def report(what: str, value: float, *, least: float = 0, most: float = float("inf")) -> None:
    target = f"at least {least:g}" if least else f"at most {most:g}"
    print(f"{what}: {value:.3g} (target {target}: {'met' if least <= value <= most else 'MISSED'})")


def throughput(
    size: int = CLASS, stock_size: int = STOCK_CLASS, assignment: str | None = None
) -> None:
    """Our class is stock nbgrader's over and over, so that both sides do the same work."""
    stock_size = min(stock_size, size)
    with tempfile.TemporaryDirectory() as folder:
        ours = new_course(Path(folder, "ours"), assignment)
        stock = Course(shutil.copytree(ours.root, Path(folder, "stock")))
        (stock.state / "nbgrader_config.py").write_text(FOLDERS_ONLY)
        print(f"{size} hand-ins of each lesson. nbgrader's time is scaled up from {stock_size}.")
        print(f"{'':48}{'core s a hand-in':>18}")
        print(f"{'':22} nbgrader s  epicourse s  ratio  whole  cells  marks")
        rows, differences = [], 0
        for lesson in ours.lessons():
            for student in range(size):
                hand_in(ours, lesson, student, student % stock_size)
            for student in range(stock_size):
                hand_in(stock, lesson, student, student)
            slow = _stock_seconds(stock, lesson, size / stock_size)
            fast = measure(ours, "epicourse", "grade", lesson.assignment).seconds
            alone = [cells_alone(graded_copy(ours, lesson, k)) for k in range(stock_size)]
            rows.append((slow, fast, statistics.fmean(alone[k % stock_size] for k in range(size))))
            theirs, mine = auto_scores(stock, lesson), auto_scores(ours, lesson)
            both = {student for student, _ in theirs}
            compared = sorted(key for key in theirs | mine if key[0] in both)
            differ = [key for key in compared if theirs.get(key) != mine.get(key)]
            agreement = f"differ at {differ}" if differ else f"all {len(compared)} the same"
            print(f"{_row(lesson.assignment, *rows[-1], size)}  {agreement}", flush=True)
            differences += len(differ)
    slow, fast, bare = map(statistics.fmean, zip(*rows))
    print(_row("mean", slow, fast, bare, size))
    report("Throughput over stock nbgrader", slow / fast, least=15)
    report("Marks that differ", differences, most=0)
    print(f"Grading takes {CORES * fast / size / bare:.1f} times the cost of the cells alone.")


def _row(label: str, slow: float, fast: float, bare: float, size: int) -> str:
    times = f"{slow:10.1f} {fast:12.1f} {slow / fast:6.1f}"
    return f"{label:22} {times} {CORES * fast / size:6.2f} {bare:6.2f}"


def _stock_seconds(stock: Course, lesson: Lesson, scale: float) -> float:
    """Stock nbgrader's time for a class `scale` times as large, with its start-up counted once."""
    whole = measure(stock, "nbgrader", "autograde", lesson.assignment).seconds
    start_up = measure(stock, "nbgrader", "autograde", lesson.assignment).seconds  # skips them all
    # It takes the tests from the gradebook, where our build put them.
    tests = [c.source for c in versions.for_grading(lesson).cells if cells.is_test(c)]
    for student in range(len(stock.handed_in(lesson))):
        ran = [c.source for c in graded_copy(stock, lesson, student).cells if cells.is_test(c)]
        if ran != tests:
            sys.exit(f"{lesson.assignment}: stock nbgrader ran other tests than ours.")
    return start_up + (whole - start_up) * scale


def scale() -> None:
    costs = []
    with tempfile.TemporaryDirectory() as folder:
        for size in (CLASS, 10 * CLASS):
            course = new_course(Path(folder, str(size)), SCALED)
            lesson = course.lesson(SCALED)
            for student in range(size):
                hand_in(course, lesson, student, student % CLASS)  # ten times the same work
            costs.append(measure(course, "epicourse", "grade", memory=True))
        hand_in(course, lesson, 0, seed=CLASS + 1)
        costs.append(measure(course, "epicourse", "grade", memory=True))
    small, large, again = costs
    for label, cost in zip([f"{CLASS} hand-ins", f"{10 * CLASS} hand-ins", "one changed"], costs):
        print(f"{label:13} {cost.seconds:6.1f} s, {cost.total_mb:.0f} MB at the peak")
    report("Time, for ten times the class", large.seconds / small.seconds, most=11)
    report("Peak memory, for ten times the class", large.total_mb / small.total_mb, most=1.5)
    report("Largest worker, in GB", large.worker_mb / 1024, most=1)
    report("One changed, in % of the full run", 100 * again.seconds / large.seconds, most=3)
