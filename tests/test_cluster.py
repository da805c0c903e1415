"""Grading on a real Dask scheduler and workers, on loopback."""

import json
import os
import signal
import socket
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest
from helpers import BIN, MINI, answered, hand_in, marks_of, run, scores, wait_for

from epicourse.errors import CourseError
from epicourse.teaching.course import write_files
from epicourse.teaching.grading import batch, workers

distributed = pytest.importorskip("distributed")
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def test_with_a_worker_killed_mid_run_the_marks_equal_the_local_ones(new_course, tmp_path):
    local, remote = new_course(), new_course()
    for course in (local, remote):
        write_files(course.root / "source" / MINI, {"data/four.txt": b"4"})
        for k in range(8):
            double = f"import time; time.sleep(0.5)\ndef double(x): return {k % 3} * x"
            halve = f"def halve(x): return x {'//' if k % 2 else '/'} TWO\n"
            halve += "TWO = int(open('data/four.txt').read()) - int(open('two.txt').read())"
            hand_in(course, f"s{k}", "2", "two.txt")
            hand_in(course, f"s{k}", halve, "mine.py")
            halve = "from mine import halve"
            hand_in(course, f"s{k}", answered(course, double=double, halve=halve))
    batch.grade(local)

    with ExitStack() as stack:

        def dask(*arguments):
            command = [BIN / "dask", *arguments, *LOOPBACK]
            process = subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL)
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        file = tmp_path / "scheduler.json"
        dask("scheduler", "--port", "0", "--scheduler-file", file)
        wait_for(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        address = json.loads(file.read_text())["address"]
        for _ in range(2):
            dask("worker", address, "--nthreads", "1", "--no-nanny")
        client = stack.enter_context(distributed.Client(address))
        client.wait_for_workers(2, timeout=120)
        victim, pid = client.run(os.getpid).popitem()
        pool = stack.enter_context(ThreadPoolExecutor(1))
        grading = pool.submit(run, "epicourse", "grade", "--scheduler", address, cwd=remote.root)
        wait_for(lambda: (remote.state / "outcomes").exists() or grading.done())
        assert not grading.done(), grading.result()
        wait_for(lambda: client.processing()[victim])
        os.kill(pid, signal.SIGKILL)
        assert "Graded: 8." in grading.result()
        assert len(client.nthreads()) == 1

    expected = {student: scores(mark) for student, mark in marks_of(local).items()}
    assert {student: scores(mark) for student, mark in marks_of(remote).items()} == expected
    assert {sum(points.values()) for points in expected.values()} == {0, 3, 5, 8}


def test_an_address_with_no_scheduler_is_named(course, monkeypatch):
    monkeypatch.setattr(workers, "CONNECT_SECONDS", 0.2)
    hand_in(course, "a", answered(course))
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # held, but not listening
        with pytest.raises(CourseError, match="No Dask scheduler answers"):
            batch.grade(course, scheduler=f"tcp://127.0.0.1:{ours.getsockname()[1]}")


def test_a_worker_with_other_checks_refuses():
    with pytest.raises(CourseError, match="another version"):
        workers._on_worker(None, "another digest")
