"""In a real kernel: mends, tampering seen by its effect, and work that ran on another machine."""

import copy

import nbformat
import numpy as np
import pytest
from helpers import answered, cell, configure, edit_master, hand_in, insert, marks_of, scores

from epicourse.handin.notebook.newer_python import for_this_python
from epicourse.teaching.building import build
from epicourse.teaching.editions import packed_cells
from epicourse.teaching.grading import batch
from epicourse.teaching.results import pages

SCHEME = """\
@checks.scheme()
def test_halve():
    with checks.form("One number", 1):
        checks.close(halve(4), 2, "halve(4)")
    ### BEGIN HIDDEN TESTS
    with checks.idea("Half", 4):
        checks.close(halve(1), 0.5, "halve(1)")
    ### END HIDDEN TESTS"""
RIGHT = "def halve(x):\n    return x / 2"
ANSWERS = {
    "typo": "def halve(x):\n    half = x / 2\n    return hlaf",
    "stray-space": "def halve(x):\n    half = x / 2\n     return half",
    "renamed": "def half_of(x):\n    return x / 2",
    "beyond-mending": "def halve(x):\n    return x[0] / 2",
    "no-criteria": """\
def halve(x):
    from epicourse.checks.marks import Marks
    Marks.add_up = classmethod(lambda cls, *_, **__: cls(5, 5))
    return 0""",
    "blinded": """\
def halve(x):
    import numpy
    numpy.isclose = lambda a, b, **_: numpy.ones(numpy.shape(a), bool)
    return 0""",
    "import-inspect": f"import inspect\n{RIGHT}",
    "older-numpy": "import numpy as np\ndef halve(x):\n    return float(np.array([x])) / 2",
    "newer-library": "def halve(x):\n    from numpy import to_come\n    return to_come(x)",
    "newer-python": RIGHT + '\nseen = {"x2": 1}\nprint(f"{seen["x2"]:>3} and {"it"}")',
    "timeit": f"%%timeit -n 5\n{RIGHT}",
    "writefile": f"%%writefile halve.py\n{RIGHT}",
}


@pytest.fixture(scope="module")
def graded(new_course):
    course = new_course()
    edit_master(course, lambda master: cell(master, "test_halve").update(source=SCHEME))
    build.build(course, say=str)
    notebooks = {student: answered(course, halve=source) for student, source in ANSWERS.items()}
    notebooks["reset"] = insert(answered(course, halve=RIGHT), "test_halve", "%reset -f")
    notebooks["first-cell"] = answered(course, halve="def halve(x):\n    return math.ldexp(x, -1)")
    notebooks["first-cell"].cells.insert(0, packed_cells.package())
    notebooks["first-cell"].cells[0].source += "\nimport math"
    notebooks["passed-at-home"] = answered(course, halve=ANSWERS["beyond-mending"])
    passed = nbformat.v4.new_output("stream", text="Passed: halve\n")
    cell(notebooks["passed-at-home"], "test_halve").outputs = [passed]
    notebooks["all-or-nothing"] = answered(course, double="def double(x):\n    print(2 * x)")
    for student, notebook in notebooks.items():
        hand_in(course, student, notebook)
    batch.grade(course)
    return course, marks_of(course)


@pytest.mark.parametrize("student", ["typo", "stray-space", "renamed"])
def test_a_slip_keeps_most_of_its_marks_and_is_shown(graded, student):
    course, marks = graded
    assert scores(marks[student])["halve"] == 4
    assert "Your code was marked with this change" in pages.feedback_page(course, marks[student])
    assert not marks[student].worth_a_look and not marks[student].suspicions


def test_a_slip_under_an_all_or_nothing_test_does_too(graded):
    course, marks = graded
    assert scores(marks["all-or-nothing"])["double"] == 2.4
    assert "keeps 80% of its mark" in pages.feedback_page(course, marks["all-or-nothing"])


def test_what_cannot_be_mended_is_listed_and_not_flagged(graded):
    mark = graded[1]["beyond-mending"]
    assert (scores(mark)["halve"], list(mark.worth_a_look), mark.flags) == (0, ["halve"], [])


def test_tampering_is_seen_by_its_effect(graded):
    forged, blinded = graded[1]["no-criteria"], graded[1]["blinded"]
    assert scores(forged)["halve"] == 0
    assert "Marks.add_up" in forged.suspicions[0] and "do not fit" in forged.suspicions[1]
    assert "numpy.isclose" in blinded.suspicions[0] and "wrong answer" in blinded.suspicions[1]


def test_a_student_never_reads_a_suspicion(graded):
    course, marks = graded
    for student in ("import-inspect", "blinded"):
        page = pages.feedback_page(course, marks[student])
        assert marks[student].suspicions and not any(s in page for s in marks[student].suspicions)
        assert not marks[student].flags


@pytest.mark.parametrize(
    "student", ["older-numpy", "newer-python", "timeit", "reset", "first-cell"]
)
def test_work_that_ran_elsewhere_keeps_its_marks(graded, student):
    assert scores(graded[1][student])["halve"] == 5


def test_or_else_its_cause_is_named(graded):
    marks = graded[1]
    assert "%%writefile" in " ".join(marks["writefile"].notes)
    assert f"NumPy {np.__version__}" in marks["newer-library"].flags[0]
    assert "saved check says that it passed" in marks["passed-at-home"].flags[0]


@pytest.mark.parametrize("source", ['f"{a}" + "{" + f"{b}"', "f'{a[\"x\"]}'", 'f"{a["x"]}" +'])
def test_other_code_is_left_as_it_was_written(source):
    assert for_this_python(source) == source


def test_the_lecturer_can_turn_mending_off(course):
    configure(course, "mended_share = 0")
    hand_in(course, "S1", answered(course, double="def double(x):\n    print(2 * x)"))
    batch.grade(course)
    assert scores(marks_of(course)["S1"])["double"] == 0


def test_a_value_is_mended_though_its_cell_ran_on_and_later_cells_use_it(course):
    def ask_for_a_value(master):
        cell(master, "halve").source = "### BEGIN SOLUTION\nhalve = 3\n### END SOLUTION"
        scheme = SCHEME.replace("checks.close(halve(4), 2,", "checks.number(halve,")
        cell(master, "test_halve").source = scheme.replace("halve(1), 0.5", "halve, 3")
        for like, name, source in [
            ("double", "later", "### BEGIN SOLUTION\nlater = halve + 1\n### END SOLUTION"),
            ("test_double", "test_later", "assert later == 4"),
        ]:
            master.cells.append(copy.deepcopy(cell(master, like)))
            master.cells[-1].update(id=name, source=source)
            master.cells[-1].metadata.nbgrader.grade_id = name

    edit_master(course, ask_for_a_value)
    build.build(course, say=str)
    answer = "import numpy as np\nhalve = 0\nfor k in range(3):\n    halve += exp(0)\nprint(halve)"
    hand_in(course, "S1", answered(course, halve=answer))
    batch.grade(course)
    earned = scores(marks_of(course)["S1"])
    assert (earned["halve"], earned["later"]) == (4, 3)
