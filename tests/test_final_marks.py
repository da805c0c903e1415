"""No ordinary act gives a wrong mark in silence."""

import json
import shutil
import sqlite3
from contextlib import closing

import pytest
from helpers import (
    MINI,
    answered,
    cell,
    configure,
    edit_master,
    epicourse,
    hand_in,
    insert,
    make_zip,
    mark_by_hand,
    marks_of,
    old_course,
    read_csv,
    scores,
)
from nbgrader.apps import NbGraderAPI
from nbgrader.coursedir import CourseDirectory
from sqlalchemy import Engine, event
from traitlets.config import Config

from epicourse.errors import CourseError
from epicourse.teaching import gradebook, plugins
from epicourse.teaching.building import versions
from epicourse.teaching.course import Course
from epicourse.teaching.grading import batch
from epicourse.teaching.results import final

WAITING = "waiting for manual marks"


@pytest.fixture(scope="module")
def marked(new_course):
    """Ada has 8 from the tests and 2 by hand, for a notebook that she has renamed."""
    course = new_course()
    hand_in(course, "ada", answered(course), "mine.ipynb")
    batch.grade(course)
    mark_by_hand(course, "ada", "why", 2, "Good.")
    gradebook.keep_copy(course)
    return course


@pytest.fixture
def course(marked, tmp_path):
    return Course(shutil.copytree(marked.root, tmp_path / "my course"))


def standing(course):
    mark = marks_of(course)["ada"]
    return mark.status, mark.score


def again(course, **answers):
    hand_in(course, "ada", answered(course, **answers), "mine.ipynb")


def set_points(course, name, points):
    edit_master(course, lambda master: cell(master, name).metadata.nbgrader.update(points=points))


def register(course, assignment=MINI):
    """The part of `build` that concerns the gradebook."""
    lesson = course.lesson(assignment)
    with gradebook.connect(course) as book:
        return gradebook.register(book, lesson, versions.for_grading(lesson))


def sql(course, statement):
    with closing(sqlite3.connect(course.state / "gradebook.db")) as db, db:
        return db.execute(statement).fetchall()


def formgrader(course):
    config = Config()
    plugins.configure(config, str(course.state / "nbgrader_config.py"))
    return NbGraderAPI(CourseDirectory(config=config), config=config)


def test_a_change_of_points_rescales_marks_and_says_so(course):
    mark_by_hand(course, "ada", "why", 1.5)
    for points, expected in [(1, 0.75), (10, 7.5), (0, 0), (2, 1.5)]:
        set_points(course, "why", points)
        assert "Run `epicourse build`" in epicourse("export", cwd=course.root, status=1)
        (said,) = register(course)
        assert f"now out of {points}. Its marks are rescaled, 1 of them manual" in said
        mark = marks_of(course)["ada"]
        assert (mark.score, mark.out_of) == (8 + expected, 8 + points)
        assert ("given 1.5 out of 2" in " ".join(mark.notes)) == (points != 2)
    logged = [(c.student, c.old_mark, c.new_mark) for c in gradebook.log.load(course)]
    assert logged[:2] == [("ada", "1.5", "0.75"), ("ada", "0.75", "7.5")]

    set_points(course, "test_double", 6)
    register(course)
    mark = marks_of(course)["ada"]
    assert scores(mark)["double"] == 6 and not mark.is_final
    assert "graded before the lesson changed" in final.caveats([mark])[0]


@pytest.mark.parametrize(
    ("name", "given", "left"), [("why", 5, 8), ("why", -1, 8), ("test_double", 3.5, 7)]
)
def test_a_mark_out_of_range_counts_nothing_and_waits(course, name, given, left):
    mark_by_hand(course, "ada", name, given)
    assert standing(course) == (WAITING, left)
    assert "out of range" in marks_of(course)["ada"].flags[0]


def test_extra_credit_counts_and_is_named(course):
    sql(course, "UPDATE grade SET extra_credit = 1 WHERE auto_score = 3")
    mark = marks_of(course)["ada"]
    assert (mark.score, mark.exercises[0].extra_credit) == (11, 1)
    assert not mark.exercises[0].is_overridden
    assert final.caveats([mark]) == [
        f"1 hand-in(s) above full marks, by extra credit, in {MINI}: ada."
    ]


@pytest.mark.parametrize("damage", ["lost", "cut short", "all lost"])
def test_without_its_outcome_a_changed_answer_still_goes_back(course, damage):
    path = course.state / f"outcomes/ada/{MINI}.json"
    path.write_text(path.read_text()[:50]) if damage == "cut short" else path.unlink()
    if damage == "all lost":
        shutil.rmtree(course.state / "autograded")
    again(course, why="Another reason.")
    assert standing(course) == ("not graded", None)
    batch.grade(course)
    assert standing(course) == (WAITING, 8)
    assert marks_of(course)["ada"].exercises[1].comment == ""


def test_an_earlier_releases_marks_stand_without_an_outcome_until_the_answer_changes(tmp_path):
    course, sir = old_course(tmp_path), "02-continuous-sir"
    shutil.rmtree(course.state / "outcomes")
    assert [mark.score for mark in marks_of(course, sir).values()] == [90, 68.5]
    (path,) = (course.state / "submitted/S001" / sir).glob("*.ipynb")
    notebook = json.loads(path.read_text())
    next(c for c in notebook["cells"] if c["id"] == "explain_minor")["source"] = "No idea."
    path.write_text(json.dumps(notebook))
    assert [mark.score for mark in marks_of(course, sir).values()] == [None, 68.5]


@pytest.mark.long
def test_an_override_goes_back_when_the_cell_behind_the_answer_changes(course):
    for factor in (3, 2):
        notebook = answered(course, double="def double(x): return factor * x")
        hand_in(course, "ada", insert(notebook, "double", f"factor = {factor}"), "mine.ipynb")
        batch.grade(course)
        if factor == 3:
            mark_by_hand(course, "ada", "test_double", 1)
    assert standing(course) == (WAITING, 7)


def test_a_late_attempt_is_flagged_and_the_earlier_one_can_be_chosen(course, tmp_path):
    def collect(day, **answers):
        name = f"Lesson_ada_attempt_2030-{day}-10-00-00_mini.ipynb"
        download = make_zip(tmp_path / f"{day}.zip", {name: answered(course, **answers)})
        epicourse("collect", MINI, download, cwd=course.root)

    shutil.rmtree(course.state / "submitted")
    configure(course, "late_percent_per_day = 10\ndue.00 = 2030-01-10")
    collect("01-09")
    collect("02-27", why="A trivial change.")
    batch.grade(course)
    mark = marks_of(course)["ada"]
    assert mark.score == 0 and f"`epicourse attempt {MINI} ada --use 1`" in mark.flags[0]
    assert "an earlier attempt" in " ".join(final.caveats([mark]))

    assert "There are: 1, 2" in epicourse(
        "attempt", "00", "ada", "--use=3", cwd=course.root, status=1
    )
    assert "mini.ipynb  (in use)\n2 " in epicourse(
        "attempt", "00", "ada", "--use=1", cwd=course.root
    )
    collect("02-27", why="A trivial change.")  # the same download again undoes nothing
    batch.grade(course)
    assert standing(course) == ("graded", 10)  # the manual mark has come back with its answer
    collect("03-01", why="A third.")
    assert standing(course) == ("not graded", None)


@pytest.mark.parametrize("how", ["deleted", "emptied", "made anew by formgrader"])
def test_a_lost_gradebook_is_named_with_its_backup(course, how):
    path, copy = course.state / "gradebook.db", course.state / "backups/gradebook-copy.db"
    if how == "made anew by formgrader":
        sql(course, "DELETE FROM submitted_assignment")
    else:
        path.unlink() if how == "deleted" else path.write_bytes(b"")
    for command in ("export", "feedback", "build"):
        said = epicourse(command, cwd=course.root, status=1)
        assert "manual marks" in said and "are gone" in said and str(copy) in said


@pytest.mark.long
def test_grading_after_a_loss_says_so_and_spares_the_backup(course):
    (course.state / "gradebook.db").unlink()
    again(course, double="double = None")
    said = epicourse("grade", cwd=course.root, status=1)
    (backup,) = course.state.glob("backups/gradebook-2*.db")
    assert str(backup) in said and standing(course) == (WAITING, 5)

    shutil.copy(backup, course.state / "gradebook.db")  # its 3 for `double` is out of date
    assert standing(course) == ("not graded", None)
    batch.grade(course)
    assert standing(course) == ("graded", 7)


@pytest.mark.long
def test_a_graded_copy_from_another_grading_is_made_again(course):
    (course.state / "autograded/ada" / MINI / ".stamp").write_text("of a later grading")
    assert batch.grade(course).graded == [(MINI, "ada")]
    assert standing(course) == ("graded", 10)


def test_a_locked_or_damaged_gradebook_gets_one_line(course):
    path = course.state / "gradebook.db"
    with closing(sqlite3.connect(path)) as other:
        with pytest.raises(CourseError, match="locked. Close"), gradebook.connect(course) as book:
            book.db.connection().exec_driver_sql("PRAGMA busy_timeout = 0")
            other.execute("BEGIN EXCLUSIVE")
            book.find_student("ada")
        other.rollback()
    ((page,),) = sql(course, "SELECT rootpage FROM sqlite_master WHERE name = 'grade'")
    with path.open("r+b") as file:
        file.seek((page - 1) * 4096)
        file.write(b"\xff" * 4096)
    said = epicourse("export", cwd=course.root, status=1)
    assert "malformed" in said and "gradebook-copy.db" in said and said.count("\n") == 1


def test_formgraders_buttons_lose_nothing_when_they_fail(course):
    def made():
        files = [*course.root.glob("release/*/*"), *course.state.glob("autograded/*/*/*")]
        return {path: path.read_bytes() for path in files}

    before, grades = made(), sql(course, "SELECT * FROM grade")
    set_points(course, "why", 4)
    assert "Run `epicourse build`" in formgrader(course).autograde(MINI, "ada")["log"]
    edit_master(course, lambda master: master.cells.remove(cell(master, "why")))
    assert not formgrader(course).generate_assignment(MINI)["success"]
    assert made() == before and sql(course, "SELECT * FROM grade") == grades


@pytest.mark.long
def test_formgraders_generate_rescales_and_its_autograde_keeps_a_mark_sent_back(course):
    again(course, why="Another reason.")
    batch.grade(course)
    set_points(course, "why", 4)
    assert "Its marks are rescaled" in formgrader(course).generate_assignment(MINI)["log"]
    assert formgrader(course).autograde(MINI, "ada")["success"]
    epicourse("export", cwd=course.root)
    (row,) = read_csv(course.state / "marks.csv")
    assert (row["status"], row["score"], row["max_score"]) == (WAITING, "8", "12")


def test_an_unfinished_upgrade_stops_grading_and_every_mark(course):
    (course.state / ".upgrading").write_text("before-upgrade.zip")
    for command in ("export", "feedback", "report", "grade"):
        assert "epicourse upgrade" in epicourse(command, cwd=course.root, status=1)


def test_the_queries_do_not_grow_with_the_class(course):
    def queries():
        made = []

        def count(*arguments):
            made.append(arguments[2])

        event.listen(Engine, "before_cursor_execute", count)
        found = marks_of(course)
        event.remove(Engine, "before_cursor_execute", count)
        return len(made), len(found)

    for_one, _ = queries()
    with gradebook.connect(course) as book, book.db.no_autoflush:
        for student in "bcde":
            book.add_student(student)
            book.add_submission(MINI, student)
    sql(course, "UPDATE grade SET auto_score = 1")
    assert queries() == (for_one, 5)


def test_a_change_of_mended_share_is_named_until_the_next_grading(course):
    configure(course, "mended_share = 0.5")
    assert "before mended_share changed" in epicourse("export", cwd=course.root)
    assert not marks_of(course)["ada"].is_final
    batch.grade(course)
    assert marks_of(course)["ada"].is_final and standing(course) == ("graded", 10)


def test_mends_and_code_that_is_worth_a_look_are_named(course):
    typo, lost = "def double(x):\n    return 2 * xx", "def double(x):\n    return twice(x, 1).it"
    hand_in(course, "bo", answered(course, double=typo))
    hand_in(course, "cy", answered(course, double=lost))
    batch.grade(course)
    found = marks_of(course)
    assert [name for name in found if "small change" in " ".join(found[name].notes)] == ["bo"]
    said = epicourse("export", cwd=course.root)
    assert f"worth a look (`epicourse report`), in {MINI}: cy." in said


def test_a_manual_mark_does_not_outlast_the_repair_of_an_answer_that_it_used(course):
    halve = "def halve(x):\n    return double(x) / 4"
    hand_in(course, "bo", answered(course, halve=halve, double="def double(x):\n    return 0"))
    batch.grade(course)
    mark_by_hand(course, "bo", "test_halve", 0.5)
    hand_in(course, "bo", answered(course, halve=halve))
    batch.grade(course)
    assert "halve has changed since it was given a manual mark." in marks_of(course)["bo"].flags


def test_a_manual_mark_below_the_automatic_one_is_named(course):
    assert "below its automatic" not in epicourse("export", cwd=course.root)
    mark_by_hand(course, "ada", "test_halve", 0.5)
    assert f"below its automatic one, in {MINI}: ada." in epicourse("export", cwd=course.root)
