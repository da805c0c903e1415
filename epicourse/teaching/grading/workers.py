"""Where jobs run: kernels on this machine, or on the workers of a Dask cluster."""

import functools
import os
import threading
from collections.abc import Callable, Iterator
from concurrent import futures
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from epicourse.errors import CourseError
from epicourse.handin.running import kernel
from epicourse.teaching import settings, student_half
from epicourse.teaching.course import Course
from epicourse.teaching.grading import job
from epicourse.teaching.grading.job import Done, Job
from epicourse.teaching.grading.sandbox import Sandbox

CONNECT_SECONDS = 10
CLUSTER_SECONDS = 60  # how long to wait for a cluster that has no workers
_making_sandbox = threading.Lock()


@dataclass(frozen=True)
class Workers:
    submit: Callable[[Job], Any]  # returns a future of `Done`
    wait: Callable[[list[Any]], set[Any]]  # returns some that have ended
    capacity: Callable[[], int]  # how many jobs may be under way, which bounds memory


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def warm_up(course: Course) -> None:
    """Call this before importing nbgrader, which then loads while the kernels' libraries do."""
    with suppress(CourseError):  # grading will say so, if it has anything to grade
        Sandbox(course.root, settings.load(course).sandbox).warm_up()


@contextmanager
def local(course_root: Path, sandbox_mode: str, jobs: int | None) -> Iterator[Workers]:
    """Each job is a kernel process; a thread does no more than talk to it."""
    jobs = jobs or cores() + 1  # between cells, a kernel leaves its core idle
    sandbox = Sandbox(course_root, sandbox_mode)
    with futures.ThreadPoolExecutor(jobs) as pool:
        try:
            yield Workers(
                submit=lambda work: pool.submit(job.run, work, sandbox),
                wait=lambda running: futures.wait(running, return_when="FIRST_COMPLETED").done,
                capacity=lambda: 2 * jobs,
            )
        except BaseException:
            with kernel.abandoning():
                pool.shutdown(cancel_futures=True)
            raise


@contextmanager
def cluster(address: str) -> Iterator[Workers]:
    """Jobs travel whole, so workers need the package but not the course folder."""
    try:
        import distributed
    except ImportError:
        raise CourseError('--scheduler needs the dask extra: pip install ".[dask]"') from None
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS)
    except (OSError, ValueError) as error:
        raise CourseError(f"No Dask scheduler answers at {address}: {error}") from None

    def wait(running: list[Any]) -> set[Any]:
        while not (ended := {future for future in running if future.done()}):
            try:
                client.wait_for_workers(1, timeout=CLUSTER_SECONDS)
            except (TimeoutError, OSError, RuntimeError):
                raise CourseError(
                    f"The cluster at {address} has no workers. Marks so far are saved."
                ) from None
            with suppress(TimeoutError, futures.CancelledError):
                distributed.wait(running, timeout=5, return_when="FIRST_COMPLETED")
        return ended

    with client:
        yield Workers(
            submit=lambda work: client.submit(_on_worker, work, student_half.digest(), pure=False),
            wait=wait,
            capacity=lambda: 2 * max(1, sum(client.nthreads().values())),
        )


def _on_worker(work: Job, digest: str) -> Done:
    if digest != student_half.digest():
        raise CourseError("A worker has another version of epicourse, and might mark differently.")
    with _making_sandbox:
        sandbox = shared_sandbox(work.course_root, work.sandbox_mode)
    return job.run(work, sandbox)


@functools.cache
def shared_sandbox(course_root: Path, mode: str) -> Sandbox:
    """A sandbox for the life of the process, for callers that are given one job at a time."""
    return Sandbox(course_root, mode)
