"""The build, on the tiny lesson: what it releases, and what stops it."""

import nbformat
import pytest
from helpers import (
    MINI,
    answered,
    cell,
    edit_master,
    hand_in,
    insert,
    mark_by_hand,
    marks_of,
    scores,
)

from epicourse.errors import CourseError
from epicourse.teaching.building import build
from epicourse.teaching.folders import start
from epicourse.teaching.grading import batch


def replace(cell_id, old, new):
    def change(master):
        assert old in cell(master, cell_id).source
        cell(master, cell_id).source = cell(master, cell_id).source.replace(old, new)

    return change


def test_the_release_holds_no_secret_and_the_solutions_hold_them_all(course):
    release, solutions = (course.lesson("00").path(f).read_text() for f in ("release", "solutions"))
    for secret in [
        "2 * x",
        "secret_input",
        "be rounded",
        "two halves",
        "scheme",
        "instructors only",
    ]:
        assert secret not in release
        assert secret in solutions
    assert "double(5) is 10" in solutions


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (replace("test_double", "BEGIN HIDDEN TESTS", "BEGIN HIDEN TESTS"), "mistyped marker"),
        (replace("test_double", "HIDDEN TESTS", "HIDDEN TEST"), "mistyped marker"),
        (replace("test_double", "HIDDEN TESTS", "hidden tests"), "mistyped marker"),
        (replace("test_double", "### END HIDDEN TESTS", ""), "never ended"),
        (replace("test_double", "### BEGIN HIDDEN TESTS", ""), "no partner"),
        (replace("double", "SOLUTION", "SOLUTOIN"), "mistyped marker"),
        (lambda m: cell(m, "double").metadata.clear(), "not marked as an answer"),
        (lambda m: cell(m, "test_double").metadata.clear(), "not marked as a test"),
        (lambda m: cell(m, "why").metadata.clear(), "mark scheme"),
        (lambda m: insert(m, "sweep", "def double(x):\n    return x + x"), "defines double"),
        (lambda m: insert(m, "sweep", "from epicourse import reference"), "instructor half"),
        (lambda m: insert(m, "sweep", cell(m, "test_double").source.replace("###", "#")), "marker"),
        (lambda m: cell(m, "test_halve").metadata.update(tags=["skip-execution"]), "unrun"),
        (lambda m: cell(m, "table").metadata.update(tags=["keep-figure"]), "depends on an answer"),
        (replace("halve", "x / 2", "x // 2"), r"test_halve\), line 3: the model answer fails"),
    ],
)
def test_a_bad_master_stops_the_build_and_the_release_stays(course, change, words):
    before = course.lesson(MINI).path("release").read_bytes()
    edit_master(course, change)
    with pytest.raises(CourseError, match=words):
        build.build(course)
    assert course.lesson(MINI).path("release").read_bytes() == before


@pytest.mark.parametrize("name", ["00-mini/answers.py", "00-mini/mini-Copy1.ipynb", "notes.txt"])
def test_a_stray_file_stops_the_build(course, name):
    (course.root / "source" / name).write_text("{}")
    with pytest.raises(CourseError, match=f"stray file source/{name}"):
        build.build(course)


def test_stale_output_is_noticed(course):
    build.require_fresh(course)
    edit_master(course, replace("test_double", "21", "21.0"))
    with pytest.raises(CourseError, match="solutions/00-mini/mini.ipynb"):
        build.require_fresh(course)
    build.build(course)
    build.require_fresh(course)
    nbformat.write(answered(course), course.lesson(MINI).path("release"))
    with pytest.raises(CourseError, match="release/00-mini/mini.ipynb"):
        build.require_fresh(course)


def test_tests_can_be_fixed_added_and_removed_after_hand_in(course):
    hand_in(course, "a", answered(course, halve="def halve(x): return abs(x) / 2"))
    batch.grade(course)
    mark_by_hand(course, "a", "why", 1.5, "Nearly.")

    def add_test(master):
        extra = nbformat.from_dict(cell(master, "test_halve"))
        extra.id = extra.metadata.nbgrader.grade_id = "test_halve__negative"
        extra.source = "assert halve(-2) == -1"
        master.cells.append(extra)
        cell(master, "test_double").metadata.nbgrader.points = 4

    edit_master(course, add_test)
    with pytest.raises(CourseError, match="Run `epicourse build`"):
        batch.grade(course)
    build.build(course)
    assert batch.grade(course).graded == [(MINI, "a")]
    mark = marks_of(course)["a"]
    assert (scores(mark), mark.out_of) == ({"double": 4, "why": 1.5, "halve": 5}, 16)
    assert (mark.status, mark.exercises[1].comment) == ("graded", "Nearly.")

    edit_master(course, lambda master: master.cells.remove(cell(master, "why")))
    with pytest.raises(CourseError, match="manual mark"):
        build.build(course)
    assert "Why does" in course.lesson(MINI).path("release").read_text()
    build.build(course, drop_marks=True)
    batch.grade(course)
    assert marks_of(course)["a"].score == 9


def test_init_leaves_a_used_folder_alone(tmp_path):
    (tmp_path / "thesis.tex").write_text("mine")
    with pytest.raises(CourseError, match="in use"):
        start.init(tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["thesis.tex"]
