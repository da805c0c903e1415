"""The feedback page and the class report, for a small class marked by a scheme."""

import re

import nbformat
import pytest
from helpers import (
    MINI,
    answered,
    cell,
    configure,
    edit_master,
    epicourse,
    hand_in,
    mark_by_hand,
    marks_of,
)

from epicourse.errors import CourseError
from epicourse.teaching.building import build, lint
from epicourse.teaching.grading import batch
from epicourse.teaching.intake import roster
from epicourse.teaching.intake.students import Student
from epicourse.teaching.results import marks, pages

TASK = "Earlier words.\n\n### Exercise 2: halves (5 points)\n\nReturn $x / 2$.\n\n"
TASK += "<details><summary>Hint</summary>Divide.</details>"
SCHEME = """\
@checks.scheme(also="odd numbers")
def test_halve(rng):
    with checks.form("A float", 1):
        checks.that(isinstance(halve(4), float), "The result should be a float.")
    ### BEGIN HIDDEN TESTS
    with checks.idea("Even numbers", 2):
        secret_cases = [(8,), (-6,)]
        checks.agrees(halve, [4, -3], secret_cases)
    with checks.generality("Random numbers", 2):
        draws = [halve(x) for x in rng.normal(size=2000)]
        checks.follows(draws, stats.norm(0, 0.5), "The halves")
    ### END HIDDEN TESTS"""
SQUARES = "def double(x): return x * x  # </pre><script> ```"
CLASS = {
    "right": {},
    "late": {"double": SQUARES, "halve": "def halve(x): return 0.5 * x * double(1) / 2"},
    "floors": {"double": SQUARES, "halve": "def halve(x): return x // 2"},
    "rounds": {"halve": "def halve(x): return round(x / 2)"},
}


def use_scheme(master, source=SCHEME):
    cell(master, "halve-text").source, cell(master, "test_halve").source = TASK, source


@pytest.fixture(scope="module")
def graded(new_course):
    course = new_course()
    edit_master(course, use_scheme)
    build.build(course, say=str)
    settings = 'timezone = "America/New_York"\nlate_percent_per_day = 10\n'
    configure(course, settings + "due.00 = 2030-07-01 17:00:00")
    roster.add(course, [Student("absent", "<b>x</b>")])
    for student, answers in CLASS.items():
        hand_in(course, student, answered(course, **answers))
    hand_in(course, "late", "2030-07-02 17:00:01 -0400", "timestamp.txt")
    hand_in(course, "broken", "")
    batch.grade(course)
    for student in ("right", "late"):
        mark_by_hand(course, student, "why", 2, "Good: <i>p</i> & q")
    return course


def words_of(page):
    return " ".join(re.sub("<[^>]+>", " ", page).split())


def test_partial_marks_reach_the_gradebook_and_a_mistake_costs_once(graded):
    found = marks_of(graded)
    assert {s: found[s].exercises[2].score for s in CLASS} == dict(zip(CLASS, [5, 5, 2, 2]))


def test_feedback_shows_the_task_the_code_the_criteria_and_the_draws(graded):
    page = pages.feedback_page(graded, marks_of(graded)["floors"])
    for words in ["Exercise 2: halves 2 / 5", "Even numbers 2 / 2", "should be a float. 0 / 1"]:
        assert words in words_of(page)
    assert "<math" in page and re.search(r"<span style=[^>]+>return</span>", page)
    assert page.count('alt="The halves: your draws as bars') == 1
    assert not re.search("Earlier words|Divide|secret_cases|stats.norm|Mark scheme", page)


def test_pages_are_whole_and_show_peoples_text_as_text(graded, tmp_path):
    assert len(pages.write_feedback(graded, marks.load(graded))) == 5
    feedback = (graded.state / "feedback/late" / MINI / "mini.html").read_text()
    for words in ["<strong>5 / 10", "Late by 2 days", "17:00 EDT", "&lt;i&gt;p", "&lt;script&gt;"]:
        assert words in feedback
    pages.write_report(marks.load(graded), tmp_path / "r.html")
    report = (tmp_path / "r.html").read_text()
    for words in [
        "median 5,",
        "3.5 / 5 50% (2 of 4 marked)",
        "2 double it is squared.",
        "halve , 2 students: A float; Random numbers",
        "broken : mini.ipynb is empty",
        "&lt;b&gt;x",
    ]:
        assert words in words_of(report)
    assert "double , 2 students" not in words_of(report)
    assert not re.search(r'<script|<link|src="(?!data:)|https?:', feedback + report)


def test_feedback_as_a_notebook(graded):
    notebook = nbformat.reads(pages.feedback_notebook(graded, marks_of(graded)["floors"]), 4)
    nbformat.validate(notebook)
    top, double, _, halve = notebook.cells
    assert "**2 / 10**" in top.source and f"````python\n{SQUARES}\n````" in double.source
    assert "Even numbers: met" in halve.source and len(halve.attachments) == 1


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"A float", 1', '"A float", 2', "add up to 6 points, but the cell has 5"),
        ("def test_halve", "def test_it", "should be named test_halve"),
        ("    ### BEGIN", "    with checks.example():\n    ### BEGIN", "expected an indented"),
    ],
)
def test_a_faulty_scheme_stops_the_build(course, old, new, words):
    edit_master(course, lambda master: use_scheme(master, SCHEME.replace(old, new)))
    with pytest.raises(CourseError, match=words):
        lint.check(course.lesson(MINI))


def test_a_written_answer_and_a_comment_are_rendered(course):
    hand_in(course, "a", answered(course, why="**Since** $x^2$ <b>x</b> [a](b)"))
    batch.grade(course)
    mark_by_hand(course, "a", "why", 1, "Missed:\n\n- $R_0$, as 2*3*4")
    mark = marks_of(course)["a"]
    page = pages.feedback_page(course, mark)
    assert "<strong>Since</strong>" in page and "<msup>" in page and "<msub>" in page
    assert "&lt;b&gt;x&lt;/b&gt; [a](b)" in page and "2*3*4</li>" in page
    source = nbformat.reads(pages.feedback_notebook(course, mark), 4).cells[2].source
    assert "> **Since** $x^2$ < b>x< /b> [a] (b)" in source and "> - $R_0$, as 2 * 3" in source

    epicourse("feedback", cwd=course.root)
    hand_in(course, "a", answered(course, why="Another answer."))
    assert "old pages were removed" in epicourse("feedback", cwd=course.root)
    assert not list(course.state.glob("feedback/a/*/*.html"))


def test_a_markers_own_mark_and_extra_credit_are_named(graded):
    mark = marks_of(graded)["floors"]
    halve = mark.exercises[2]
    halve.marks.note = "An answer earns at most 2 points."
    assert "at most 2" in pages.feedback_page(graded, mark)
    halve.score, halve.extra_credit, halve.is_overridden = 4.5, 0.5, True
    for page in (pages.feedback_page(graded, mark), pages.feedback_notebook(graded, mark)):
        assert "answer to 4, in place of" in page and "0.5 of extra credit" in page
        assert "at most 2" not in page


def test_who_is_named_in_the_report_and_what_no_student_sees(graded, tmp_path):
    found = marks_of(graded)
    found["right"].is_flagged, found["right"].suspicions = True, ["It pries <here>."]
    found["floors"].worth_a_look = {"halve": "It earns little."}
    for mark in (found["right"], found["late"]):
        mark.exercises[1].is_waiting = True
    for exercise in found["rounds"].exercises:
        exercise.is_blank, exercise.is_waiting, exercise.score = True, False, 0
    pages.write_report(list(found.values()), tmp_path / "r.html")
    report = words_of((tmp_path / "r.html").read_text())
    for words in [
        "Flagged in formgrader : right",
        "nothing answered : rounds",
        "Late : late",
        "right : It pries &lt;here&gt;.",
        "floors , halve , 2 / 5: It earns little.",
        "why none marked yet",
        "late 5 5 ? −2 late",
    ]:
        assert words in report
    assert "pries" not in pages.feedback_page(graded, found["right"])
    assert "pries" not in pages.feedback_notebook(graded, found["right"])
    pages.write_report(list(found.values()), tmp_path / "r.html", anonymous=True)
    report = words_of((tmp_path / "r.html").read_text())
    assert "it is squared" in report
    assert not re.search("floors|rounds|broken|absent|pries|def ", report)
