"""A course folder that the first release made: as it is, and upgraded."""

import sqlite3
import zipfile
from contextlib import closing

import nbformat
import pytest
from helpers import ROOT, cell, edit_master, epicourse, hand_in, marks_of, old_course, scores

from epicourse.teaching import gradebook
from epicourse.teaching.building import build
from epicourse.teaching.course import Course
from epicourse.teaching.demonstration import synthetic
from epicourse.teaching.folders import upgrade
from epicourse.teaching.grading import batch
from epicourse.teaching.results import pages

SIR, EDITED = "02-continuous-sir", "03-persistence"


def contents(folder):
    return {p: p.read_bytes() for p in folder.rglob("*") if p.is_file() and p.name != ".lock"}


def comments(mark):
    return {e.name: e.comment for e in mark.exercises if e.comment}


def test_a_folder_that_is_not_upgraded_goes_on_working(tmp_path):
    course = old_course(tmp_path)
    before = marks_of(course, SIR)
    assert (before["S001"].score, before["S002"].score) == (90, 68.5)
    assert "Half for the waits." in pages.feedback_page(course, before["S002"])
    assert len(batch.grade(course).graded) == 2
    after = marks_of(course, SIR)
    assert all(scores(after[student]) == scores(before[student]) for student in before)


@pytest.fixture(scope="module")
def upgraded(tmp_path_factory):
    """Lesson 3 has been edited; lesson 1 has only been run and saved."""
    course = old_course(tmp_path_factory.mktemp("old") / "my course")
    for lesson in course.lessons():
        notebook = nbformat.read(lesson.path("release"), 4)
        answers = synthetic.model_answers(lesson)
        for answer in (c for c in notebook.cells if c.id in answers):
            answer.source = answers[answer.id]
        hand_in(course, "old", notebook, f"{lesson.notebook}.ipynb", lesson.assignment)

    def save(master):
        cell(master, "setup").outputs = [nbformat.v4.new_output("stream", text="ran")]
        cell(master, "setup").metadata["editable"] = True
        master.cells.append(nbformat.v4.new_code_cell(""))

    edit_master(course, save, "01")
    edit_master(course, lambda master: master.cells[0].update(source="# My own title"), EDITED)
    (course.root / "tests/answers" / SIR / "final_size.py").write_text("# my own answers\n")
    before = contents(course.root)
    shown = epicourse("upgrade", "--dry-run", cwd=course.root)
    assert contents(course.root) == before
    assert f"{SIR}: the master and the solutions are replaced" in shown
    assert f"{EDITED}: you have edited the master" in shown
    return course, before, upgrade.apply(upgrade.plan(course), str)


def test_it_replaces_only_what_nobody_edited_and_keeps_a_backup(upgraded):
    course, before, backup = upgraded
    for new in Course(ROOT).lessons():
        own = course.lesson(new.assignment)
        folder = upgrade.NEW_MASTERS if new.assignment == EDITED else "source"
        assert own.path(folder).read_bytes() == new.path("source").read_bytes()
        assert new.assignment == EDITED or not build.stale(course, new.assignment)
    now = contents(course.root)
    changed = {path.relative_to(course.root) for path in before if now[path] != before[path]}
    assert not [p for p in changed if EDITED in p.parts or p.name == "final_size.py"]
    assert {p.name for p in changed if p.parts[0] == "course"} == {"gradebook.db"}
    with zipfile.ZipFile(backup) as archive:
        assert all(archive.read(p.as_posix()) == before[course.root / p] for p in changed)
    assert not upgrade.plan(course).has_work


def test_marks_and_comments_survive_and_old_hand_ins_earn_full_marks(upgraded):
    course = upgraded[0]
    edited = course.lesson(EDITED)
    edited.path(upgrade.NEW_MASTERS).replace(edited.path("source"))  # the lecturer takes it
    upgrade.apply(upgrade.plan(course), str)
    found = marks_of(course, SIR)
    assert (found["S001"].score, found["S002"].score) == (90, 68.5)
    assert not batch.grade(course).failures
    found = marks_of(course, SIR)
    assert found["S001"].score == 90 and comments(found["S001"]) == {"explain_minor": "Clear."}
    marks = scores(found["S002"])
    assert (marks["simulate_sir"], marks["reed_frost"]) == (10 + 4.5 + 1, 10 + 1)
    assert 0.7 * 13 < marks["wald_interval"] < 13
    assert comments(found["S002"]) == {"simulate_sir": "Half for the waits."}
    for lesson in course.lessons()[:5]:
        mark = marks_of(course, lesson.assignment)["old"]
        assert mark.autograded[0] == mark.autograded[1] > 85, lesson.assignment
        assert not mark.flags and len(mark.notes) <= 1, mark.notes
    with gradebook.connect(course), closing(sqlite3.connect(course.state / "gradebook.db")) as db:
        assert not db.execute("pragma foreign_key_check").fetchall()
