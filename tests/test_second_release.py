"""What commit ba3f042 stored: a graded course folder, and its notebooks in three editions."""

import json
import shutil
import tarfile

import nbformat
import pytest
from helpers import ROOT, epicourse, hand_in, marks_of, read_csv, scores

from epicourse.handin.notebook import cells, dependencies, reading
from epicourse.handin.repairing.repair import EARLIER, repair
from epicourse.teaching.building import build, versions
from epicourse.teaching.course import Course, Lesson, material
from epicourse.teaching.demonstration import synthetic
from epicourse.teaching.folders import upgrade
from epicourse.teaching.grading import batch
from epicourse.teaching.results import pages

FIRST = "01-chain-binomial"
LESSONS = [lesson.assignment for lesson in material().lessons()[:5]]


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    folder = tmp_path_factory.mktemp("ba3f042")
    with tarfile.open(ROOT / "tests/released/ba3f042.tar.xz") as archive:
        archive.extractall(folder, filter="data")
    return Course(folder)


@pytest.fixture
def course(original, tmp_path):
    return Course(shutil.copytree(original.root, tmp_path / "my course"))


def solved(original, assignment, edition="release"):
    lesson = original.lesson(assignment)
    notebook, answers = nbformat.read(lesson.path(edition), 4), synthetic.model_answers(lesson)
    for cell in filter(cells.is_answer, notebook.cells):
        cell.source = answers[cells.name(cell)]
    return notebook


def assert_exports_as_it_did(course):
    epicourse("export", "--to", "now.csv", cwd=course.root)
    before, now = read_csv(course.state / "marks.csv"), read_csv(course.root / "now.csv")
    assert [row["score"] for row in before] == ["98.5", "74.5", ""]
    assert [{key: row[key] for key in before[0]} for row in now] == before


def test_the_folder_opens_whole_and_grades_the_same(course):
    assert_exports_as_it_did(course)
    before = marks_of(course, FIRST)
    page = pages.feedback_page(course, before["S002"])
    assert "Say which chains." in page and "the two models are swapped" in page
    epicourse("feedback", "01", cwd=course.root)
    assert list(course.state.glob("feedback/S001/*/*.html"))
    assert len(batch.grade(course, jobs=1).graded) == 2
    assert_exports_as_it_did(course)
    after = marks_of(course, FIRST)
    assert all(scores(after[student]) == scores(before[student]) for student in before)


@pytest.mark.parametrize("assignment", LESSONS)
def test_each_edition_is_read_as_the_same_answers_even_by_a_new_course(
    original, assignment, tmp_path
):
    shutil.copytree(ROOT / "source" / assignment, tmp_path / "source" / assignment)
    release = versions.for_comparing(Lesson(tmp_path, assignment))
    answers = synthetic.model_answers(original.lesson(assignment))
    for edition in ("release", "standalone", "practice"):
        text = json.dumps(solved(original, assignment, edition)).encode()
        found = repair(release, release, reading.parse(text, ROOT))
        own = found.notebook.cells
        assert {cells.name(c): c.source for c in own if cells.is_answer(c)} == answers, edition
        run = [own[k] for k in dependencies.essential(own)]
        assert not [cell.source for cell in run if cells.has_tag(cell, cells.ADDED)], edition
        if edition != "practice":  # whose checks are other cells
            assert not found.flags and set(found.notes) <= {EARLIER}
            assert not [cell.source for cell in own if cells.has_tag(cell, cells.ADDED)]


def assert_full_marks(course, original, assignments):
    for name in assignments:
        hand_in(course, "old", solved(original, name), "lesson.ipynb", name)
        hand_in(course, "old", "2027-01-01 09:00:00 UTC", "timestamp.txt", name)
    assert not batch.grade(course).failures
    for name in assignments:
        mark = marks_of(course, name)["old"]
        assert mark.autograded[0] == mark.autograded[1] > 85 and not mark.flags, name


@pytest.mark.long
def test_its_other_masters_still_give_their_model_answers_full_marks(course, original):
    shutil.rmtree(course.state / "submitted")
    assert_full_marks(course, original, LESSONS[1:])


@pytest.mark.long
def test_it_upgrades_with_its_marks_and_its_notebooks_earn_full_marks(course, original):
    said = epicourse("upgrade", "--yes", cwd=course.root)
    assert "edited" not in said
    assert [each.assignment for each in course.lessons()] == [
        each.assignment for each in material().lessons()
    ]
    assert not build.stale(course, None) and not upgrade.plan(course).has_work
    found = marks_of(course, FIRST)
    assert (found["S001"].score, found["S002"].score) == (98.5, 74.5)
    assert_full_marks(course, original, LESSONS)
    found = marks_of(course, FIRST)
    assert found["S001"].score == 98.5
    assert (scores(found["S002"])["which_model"], scores(found["S002"])["explain_misfit"]) == (1, 2)
    assert "Say which chains." in pages.feedback_page(course, found["S002"])
