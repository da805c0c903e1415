"""`epicourse grade`: every hand-in that is new or changed, with one writer to the gradebook."""

from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from nbgrader import api
from sqlalchemy.exc import SQLAlchemyError

from epicourse.errors import CourseError
from epicourse.teaching import gradebook, settings
from epicourse.teaching.course import Course, Say
from epicourse.teaching.grading import lateness, sandbox, workers
from epicourse.teaching.grading.grader import Grader, Pending


@dataclass
class Summary:
    graded: list[tuple[str, str]] = field(default_factory=list)  # (assignment, student)
    unchanged: int = 0
    failures: list[str] = field(default_factory=list)  # of the grader, not of a student
    loss: str = ""  # what to know, if the gradebook was lost and has been made anew


def grade(
    course: Course,
    assignment: str | None = None,
    *,
    jobs: int | None = None,
    force: bool = False,
    scheduler: str | None = None,
    progress: Callable[[int, int], object] = lambda done, total: None,
    warn: Say = print,
) -> Summary:
    chosen, summary = settings.load(course), Summary()
    with course.lock(), _gradebook(course, summary, warn) as book:
        waiting: deque[tuple[Grader, str]] = deque()
        lessons = [lesson for lesson in course.lessons(assignment) if course.handed_in(lesson)]
        for lesson in lessons:
            grader = Grader(course, lesson, book, chosen)
            for student in course.handed_in(lesson):
                if force or not grader.is_up_to_date(student):
                    waiting.append((grader, student))
                else:
                    summary.unchanged += 1
        if waiting:
            local = workers.local(course.root, chosen.sandbox, jobs)
            with workers.cluster(scheduler) if scheduler else local as pool:
                _work_through(waiting, pool, summary, progress, warn)
        for lesson in lessons:
            lateness.store(course, lesson, book, chosen)
        gradebook.keep_copy(course)
    return summary


def _gradebook(course: Course, summary: Summary, warn: Say) -> api.Gradebook:
    """Of all the commands, only this one makes a lost gradebook anew, since it can fill it."""
    if gradebook.loss(course):
        gradebook.set_copy_aside(course)
        summary.loss = gradebook.loss(course)
        warn(summary.loss)
    return gradebook.connect(course, even_if_lost=True)


def _work_through(
    waiting: deque[tuple[Grader, str]],
    pool: workers.Workers,
    summary: Summary,
    progress: Callable[[int, int], object],
    warn: Say,
) -> None:
    total, warned = len(waiting), False
    running: dict[Any, tuple[Grader, Pending]] = {}
    tried_again: set[tuple[Grader, str]] = set()

    @contextmanager
    def alone(grader: Grader, student: str) -> Iterator[None]:
        """Whatever goes wrong with one hand-in, the rest of the class is graded."""
        try:
            yield
        except (CourseError, SQLAlchemyError):
            raise
        except Exception as error:
            # Python 3.11's parser now and then raises SystemError, if two threads use it at once.
            if isinstance(error, SystemError) and (grader, student) not in tried_again:
                tried_again.add((grader, student))
                waiting.append((grader, student))
            else:
                summary.failures.append(f"{grader.lesson.assignment}, {student}: {error!r}")

    while waiting or running:
        progress(total - len(waiting) - len(running), total)
        while waiting and len(running) < pool.capacity():
            grader, student = waiting.popleft()
            with alone(grader, student):
                pending = grader.prepare(student)
                if pending.job is None:
                    grader.record(pending, None)
                    summary.graded.append((grader.lesson.assignment, student))
                else:
                    running[pool.submit(pending.job)] = grader, pending
        for future in pool.wait(list(running)) if running else ():
            grader, pending = running.pop(future)
            with alone(grader, pending.student):
                done = future.result()
                if not done.was_isolated and not warned:
                    warn(sandbox.WARNING)
                    warned = True
                grader.record(pending, done)
                summary.graded.append((grader.lesson.assignment, pending.student))
    progress(total, total)
