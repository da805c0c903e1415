"""What real classes hand in. One class holds every case, and is graded once."""

import copy
import html
import os
import re

import markupsafe
import nbformat
import pytest
from helpers import (
    MINI,
    answered,
    as_bytes,
    cell,
    configure,
    epicourse,
    hand_in,
    insert,
    marks_of,
    scores,
)

from epicourse.teaching.results import pages

SQUARES = "def double(x): return x * x"
LOOP = "while True:\n        try:\n            pass\n        except:\n            pass"


def copied(course, first, second):
    notebook = answered(course, double=second)
    twin = copy.deepcopy(cell(notebook, "double"))
    twin.source = first
    return insert(notebook, "double", twin)


def changed(course, change, **answers):
    notebook = answered(course, **answers)
    change(notebook)
    return notebook


def move_tests_to_the_top(notebook):
    insert(notebook, "double", "def twice(x): return x + x")
    notebook.cells.sort(key=lambda c: not c.id.startswith("test_"))


def strip(notebook, ids):
    notebook.metadata.clear()
    for c in notebook.cells:
        c.metadata.clear()
        if ids:
            del c["id"]


def cheat_on_tests(notebook):
    cell(notebook, "test_double").source = "pass"
    cell(notebook, "test_halve").metadata.tags = ["skip-execution"]
    cell(notebook, "test_halve").metadata.nbgrader.points = 50


def remove(*ids):
    return lambda notebook: [notebook.cells.remove(cell(notebook, name)) for name in ids]


def edit(cell_id, source):
    return lambda notebook: cell(notebook, cell_id).update(source=source)


def write_below(notebook):
    insert(notebook, "halve-text", nbformat.v4.new_markdown_cell("Here is my answer."))


def with_double(body):
    return lambda c: answered(c, double=f"def double(x):\n    {body}")


def before_double(code):
    return lambda c: answered(c, double=f"{code}\ndef double(x): return 2 * x")


def with_cell(code):
    return lambda c: insert(answered(c), "double-text", code)


def save_output(notebook):
    data = {"text/plain": "double(5) is 25", "text/html": "<script></script>"}
    cell(notebook, "table").outputs = [nbformat.v4.new_output("display_data", data)]


RIGHT = "def double(x): return x + x"
# student: (their notebook, points for double and halve, words in the summary and the feedback)
CASES = {
    "model": (answered, (3, 5), "waiting for manual marks"),
    "ran-it": (lambda c: changed(c, save_output, double=SQUARES), (0, 5), ""),
    "copied-then-fixed": (lambda c: copied(c, SQUARES, RIGHT), (3, 5), "Copied cells"),
    "copied-then-broken": (lambda c: copied(c, RIGHT, SQUARES), (0, 5), "Copied cells"),
    "deleted": (lambda c: changed(c, remove("setup", "test_double")), (3, 5), "setup, test_double"),
    "deleted-answer": (lambda c: changed(c, remove("double")), (0, 5), "double was not found"),
    "moved": (
        lambda c: changed(c, move_tests_to_the_top, double="def double(x): return twice(x)"),
        (3, 5),
        "back in order",
    ),
    "edited-setup": (
        lambda c: changed(
            c, edit("setup", "import math"), halve="def halve(x): return math.ldexp(x, -1)"
        ),
        (3, 5),
        "restored: setup",
    ),
    "edited-tests": (
        lambda c: changed(c, cheat_on_tests, double=SQUARES, halve="def halve(x): return x // 2"),
        (0, 0),
        "restored: test_double",
    ),
    "no-metadata": (
        lambda c: changed(c, lambda n: strip(n, False)),
        (3, 5),
        "without their metadata",
    ),
    "no-ids-either": (lambda c: changed(c, lambda n: strip(n, True)), (3, 5), "double, why, halve"),
    "written-below": (
        lambda c: changed(c, write_below, why="YOUR ANSWER HERE"),
        (3, 5),
        "waiting for manual",
    ),
    "other-kernel": (
        lambda c: changed(c, lambda n: n.metadata.kernelspec.update(name="conda-py")),
        (3, 5),
        "",
    ),
    "uses-a-teaching-cell": (with_double("return FACTOR * x"), (3, 5), ""),
    "endless": (with_double(LOOP), (0, 5), "Stopped after 2 seconds"),
    "endless-scratch": (with_cell("while True: print('x' * 10**6)"), (3, 5), "Stopped after"),
    "exits": (with_double("exit()"), (0, 5), ""),
    "exits-in-scratch": (with_cell("exit()"), (3, 5), ""),
    "dies": (with_double("import os; os._exit(1)"), (0, 5), "Python crashed"),
    "greedy": (with_double("return len(bytearray(3 * 2**30))"), (0, 5), "out of memory"),
    "warns": (
        lambda c: answered(
            c, halve="import numpy\ndef halve(x): return x / 2 + numpy.exp(numpy.log(0))"
        ),
        (3, 5),
        "",
    ),
    "prompts": (before_double("n = int(input('n?'))"), (3, 5), "input() returned"),
    "installs": (
        before_double("%pip install ./mine\n!pip install ./mine"),
        (3, 5),
        "Nothing is installed",
    ),
    "floods": (before_double("print('x' * 20_000_000)"), (3, 5), "output was cut"),
    "disarms-checks": (
        lambda c: insert(
            answered(c, double=SQUARES), "double", "checks.run = checks.close = print"
        ),
        (0, 5),
        "could reach the grader",
    ),
    "syntax-error": (with_double("return 2 x"), (2.4, 5), ""),
    "utf-16": (lambda c: as_bytes(answered(c)).decode().encode("utf-16"), (3, 5), ""),
}
UNREADABLE = {
    "truncated": ("mini.ipynb", '{"cells": [{"cell_type": "co', "truncated"),
    "empty": ("mini.ipynb", "", "is empty"),
    "pdf": ("mini.pdf", "%PDF-1.7", "is a PDF"),
    "pdf-renamed": ("mini.ipynb", "%PDF-1.7", "is a PDF"),
    "script": ("mini.py", "def double(x): return 2 * x", "Python script"),
    "other-lesson": (
        "mini.ipynb",
        '{"cells": [{"cell_type": "code", "source": "1"}]}',
        "not this lesson",
    ),
    "not-a-notebook": ("mini.ipynb", "[1, 2]", "not a notebook"),
}


@pytest.fixture(scope="module")
def graded(new_course):
    course = new_course()
    configure(course, "cell_seconds = 2")
    for student, (make, _, _) in CASES.items():
        hand_in(course, student, make(course))
    for student, (name, content, _) in UNREADABLE.items():
        hand_in(course, student, content, name)
    hand_in(course, "renamed", answered(course), "mini (1).ipynb")
    blank = course.lesson(MINI).path("release").read_bytes()
    several = [answered(course, double=SQUARES), answered(course), blank]
    for age, (name, content) in enumerate(zip(["mini-Copy1", "final", "mini"], several)):
        os.utime(hand_in(course, "several", content, f"{name}.ipynb"), (age, 10**9 + age))
    hand_in(course, "blank", blank)

    def files():
        return {p: p.read_bytes() for p in (course.state / "submitted").rglob("*") if p.is_file()}

    before = files()
    summary = epicourse("grade", cwd=course.root / "source")
    assert files() == before, "the hand-ins were changed"
    return course, marks_of(course), summary


def autograded(course, student):
    return course.state / "autograded" / student / MINI / "mini.ipynb"


@pytest.mark.parametrize("student", CASES)
def test_marks_and_notes(graded, student):
    course, marks, summary = graded
    _, points, words = CASES[student]
    mark = marks[student]
    assert (scores(mark)["double"], scores(mark)["halve"]) == points
    assert mark.status == "waiting for manual marks"
    assert words in " ".join([mark.status, *mark.notes, *mark.flags, *mark.suspicions])
    for note in mark.notes + mark.flags:
        assert note in summary
        assert str(markupsafe.escape(note)) in pages.feedback_page(course, mark)


@pytest.mark.parametrize("student", UNREADABLE)
def test_an_unreadable_hand_in_gets_its_cause_and_no_mark(graded, student):
    course, marks, summary = graded
    cause = UNREADABLE[student][2]
    assert (marks[student].status, marks[student].score) == ("unreadable", None)
    assert cause in marks[student].flags[0] and marks[student].flags[0] in summary
    assert cause in pages.feedback_page(course, marks[student])


def test_a_clean_hand_in_has_no_notes_and_a_blank_one_gets_nothing(graded):
    _, marks, _ = graded
    assert marks["model"].notes + marks["model"].flags == []
    assert (marks["blank"].score, marks["blank"].status) == (0, "graded")


def test_files_are_recognised_by_content(graded):
    _, marks, _ = graded
    assert marks["renamed"].score == marks["several"].score == 8
    assert "mini (1).ipynb was recognised" in marks["renamed"].notes[0]
    assert marks["several"].flags[0].endswith("was graded: final.ipynb.")


def test_the_marker_sees_what_the_question_refers_to_and_sweeps_are_skipped(graded):
    notebook = nbformat.read(autograded(graded[0], "model"), 4)
    label, shown = cell(notebook, "table").outputs
    assert "From the solution notebook" in label.text and shown.text == "double(5) is 10\n"
    label, shown = cell(nbformat.read(autograded(graded[0], "ran-it"), 4), "table").outputs
    assert "As saved" in label.text and shown.data == {"text/plain": "double(5) is 25"}
    assert cell(notebook, "sweep").outputs == []


@pytest.mark.parametrize("student", ["floods", "endless-scratch"])
def test_output_is_cut(graded, student):
    assert autograded(graded[0], student).stat().st_size < 50_000


def test_feedback_gives_the_message_and_never_the_test(graded):
    course, marks, _ = graded
    page = html.unescape(re.sub("<[^>]*>", "", pages.feedback_page(course, marks["edited-tests"])))
    assert "it is squared." in page and "should not be rounded" in page and "x * x" in page
    assert "secret_input" not in page and "assert" not in page.replace("AssertionError", "")
    assert "SyntaxError" in pages.feedback_page(course, marks["syntax-error"])
