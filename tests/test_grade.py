"""`epicourse grade` over time: skipping, resubmitting, being killed, and running twice."""

import contextlib
import json
import signal
import subprocess

import psutil
import pytest
from helpers import BIN, MINI, answered, epicourse, hand_in, mark_by_hand, marks_of, wait_for

from epicourse.errors import CourseError
from epicourse.teaching.grading import batch, grader, outcome


def running(processes):
    """The names of those that have not ended."""
    names = []
    for process in processes:
        with contextlib.suppress(psutil.NoSuchProcess):
            if process.status() != psutil.STATUS_ZOMBIE:
                names.append(process.name())
    return names


def test_only_what_changed_is_graded_and_manual_marks_stay(course):
    for student in "ab":
        hand_in(course, student, answered(course))
    batch.grade(course)
    for student in "ab":
        mark_by_hand(course, student, "why", 2)
    assert (batch.grade(course).graded, batch.grade(course).unchanged) == ([], 2)

    hand_in(course, "a", answered(course, double="double = None"))
    assert (marks_of(course)["a"].status, marks_of(course)["a"].score) == ("not graded", None)
    assert batch.grade(course).graded == [(MINI, "a")]
    assert (marks_of(course)["a"].status, marks_of(course)["a"].score) == ("graded", 7)

    hand_in(course, "b", "")
    batch.grade(course)
    assert (marks_of(course)["b"].status, marks_of(course)["b"].score) == ("unreadable", None)
    hand_in(course, "b", answered(course, why="Another reason."))
    batch.grade(course)
    mark = marks_of(course)["b"]
    assert (mark.status, mark.score) == ("waiting for manual marks", 8)
    assert mark.flags == ["why has changed since it was given a manual mark."]


def test_a_lost_gradebook_is_filled_again(course):
    hand_in(course, "a", answered(course))
    batch.grade(course)
    (course.state / "gradebook.db").unlink()
    batch.grade(course)
    assert marks_of(course)["a"].score == 8


def test_killed_mid_run_it_leaves_no_process_resumes_and_refuses_a_second_run(course):
    slow = "import subprocess, time; subprocess.Popen(['sleep', '600']); time.sleep(0.3)\n"
    slow += "def double(x): return 2 * x"
    for student in "abcdef":
        hand_in(course, student, answered(course, double=slow))
    command = [BIN / "epicourse", "grade", "--jobs", "1"]
    with subprocess.Popen(command, cwd=course.root, stdout=subprocess.DEVNULL) as first:
        wait_for(lambda: (course.state / "outcomes/b").exists())
        wait_for(lambda: "sleep" in running(psutil.Process(first.pid).children(recursive=True)))
        first.send_signal(signal.SIGSTOP)
        family = psutil.Process(first.pid).children(recursive=True)
        assert "Another epicourse command" in epicourse("grade", cwd=course.root, status=1)
        first.kill()
    wait_for(lambda: not running(family))
    assert {mark.score for mark in marks_of(course).values()} == {8, None}
    assert batch.grade(course).unchanged >= 1
    assert [mark.score for mark in marks_of(course).values()] == [8] * 6


@pytest.mark.parametrize("step", ["_save_notebook", "_save_marks", "last"])
def test_cut_short_at_each_step_of_recording_no_mark_is_half_written(course, monkeypatch, step):
    hand_in(course, "a", answered(course))
    save = outcome.save

    def stop(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        if step == "last":
            patch.setattr(outcome, "save", lambda *a: stop() if a[-1].handin else save(*a))
        else:
            patch.setattr(grader.Grader, step, stop)
        batch.grade(course)
    assert (marks_of(course)["a"].status, marks_of(course)["a"].score) == ("not graded", None)
    batch.grade(course)
    assert marks_of(course)["a"].score == 8


def test_a_fault_with_one_hand_in_does_not_stop_the_class(course, monkeypatch):
    for student in "ab":
        hand_in(course, student, answered(course))
    prepare = grader.Grader.prepare
    monkeypatch.setattr(grader.Grader, "prepare", lambda g, s: 1 / 0 if s == "a" else prepare(g, s))
    summary = batch.grade(course)
    assert summary.graded == [(MINI, "b")]
    assert "a: ZeroDivisionError" in summary.failures[0]


@pytest.mark.parametrize(("faults", "graded"), [(1, [(MINI, "a")]), (2, [])])
def test_a_fault_in_python_itself_gets_one_more_try(course, monkeypatch, faults, graded):
    hand_in(course, "a", answered(course))
    prepare, calls = grader.Grader.prepare, []

    def unreliable(*arguments):
        calls.append(arguments)
        if len(calls) <= faults:
            raise SystemError("AST constructor recursion depth mismatch")
        return prepare(*arguments)

    monkeypatch.setattr(grader.Grader, "prepare", unreliable)
    summary = batch.grade(course)
    assert (summary.graded, len(summary.failures), len(calls)) == (graded, faults - 1, 2)


@pytest.mark.parametrize(
    ("stored", "share"),
    [
        ({"format": 2, "grader": "g Limits(cell_seconds=30, memory_mb=2048)"}, None),
        ({"format": 3, "grader": "g Limits(cell_seconds=30, mended_share=0.5)"}, 0.5),
        ({"format": 4, "grader": "g", "mended_share": 0.25}, 0.25),
    ],
)
def test_an_outcome_of_any_format_has_the_share_that_it_was_graded_under(course, stored, share):
    path = course.state / "outcomes/a" / f"{MINI}.json"
    path.parent.mkdir(parents=True)
    path.write_text(json.dumps(stored))
    assert outcome.load(course, "a", course.lesson(MINI)).mended_share == share


def test_stored_files_of_this_format_open_and_others_are_named(course):
    path = course.state / "outcomes/a" / f"{MINI}.json"
    path.parent.mkdir(parents=True)
    stored = """{"format": 1, "handin": "h", "tests": "t", "grader": "g", "unreadable": "",
        "notes": ["n"], "flags": ["f"], "messages": {"test_double": "m"},
        "answers": {"double": "a"}, "helpers": ["x = 1"]}"""
    path.write_text(stored)
    found = outcome.load(course, "a", course.lesson(MINI))
    assert (found.handin, found.messages, found.helpers) == ("h", {"test_double": "m"}, ["x = 1"])
    path.write_text(stored.replace("1,", f"{outcome.FORMAT + 1},", 1))
    with pytest.raises(CourseError, match="a later epicourse"):
        outcome.load(course, "a", course.lesson(MINI))
    (course.state / "gradebook.db").write_text("not a database " * 20)
    with pytest.raises(CourseError, match="gradebook.db cannot be opened"):
        batch.grade(course)
