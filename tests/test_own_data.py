"""Data that differ for each student, in a lecturer's own tiny lesson: whose, and which version."""

import nbformat
import pytest
from helpers import (
    MINI,
    answered,
    cell,
    configure,
    edit_master,
    hand_in,
    insert,
    make_zip,
    marks_of,
    scores,
)

from epicourse import data
from epicourse.teaching.building import build
from epicourse.teaching.grading import batch
from epicourse.teaching.intake import collect, roster
from epicourse.teaching.results import pages

ROSTER = """id,first name,last name,email
ada,Ada,Example,a.example@school.test
bo,Bo,Sample,
cy,Cy,Specimen,
di,Di,Dummy,
"""
CHECK_ID = """@checks.run
def test_student_id():
    from epicourse.checks import own_data

    own_data.check_id(student_id)
    ### BEGIN HIDDEN TESTS
    own_data.for_marker("why", f"Their secret is **{data.seed(student_id) % 10**6}** <b>.")
    ### END HIDDEN TESTS"""
CHECK_NUMBER = """@checks.run
def test_number():
    checks.close(number, data.seed(student_id) % 10**6, "number", rtol=0)"""


def number_of(student, version=1):
    return data.seed(student, version) % 10**6


def add_own_data(master):
    def add(name, source, **role):
        role = {"grade": False, "solution": False, "locked": False, "task": False} | role
        role |= {"grade_id": name, "schema_version": 3}
        made = nbformat.v4.new_code_cell(source, id=name, metadata={"nbgrader": role})
        insert(master, "constant", made)

    solution = "### BEGIN SOLUTION\n{}\n### END SOLUTION".format
    cell(master, "setup").source = "from epicourse import checks, data"
    add("student_id", solution('student_id = "example"'), solution=True)
    add("test_student_id", CHECK_ID, grade=True, locked=True, points=0)
    add("number", solution("number = data.seed(student_id) % 10**6"), solution=True)
    add("test_number", CHECK_NUMBER, grade=True, locked=True, points=4)


@pytest.fixture(scope="module")
def graded(new_course, tmp_path_factory):
    """Everyone works on version 1. The course has moved to 2 when the resit and grading come."""
    course, folder = new_course(), tmp_path_factory.mktemp("downloads")
    edit_master(course, add_own_data)
    build.build(course, say=str)
    (folder / "roster.csv").write_text(ROSTER)
    roster.add(course, roster.read(folder / "roster.csv"))

    def work(typed, version=1):
        number = f"number = {number_of(typed, version)}"
        return answered(course, student_id=f"student_id = {typed!r}", number=number)

    group = make_zip(folder / "group.zip", {"Owls_12_assignsubmission_file/a.ipynb": work("cy")})
    collect.collect(course, MINI, group, give={"12": ["cy", "di"]}, say=str)
    hand_in(course, "ada", work(" A.Example "))
    hand_in(course, "bo", work("ADA"))
    hand_in(course, "twin-1", work("banana"))
    hand_in(course, "twin-2", work("Banana "))
    hand_in(course, "blank", answered(course, student_id="student_id = ..."))
    switched = work("switcher")
    cell(switched, "number").source = f"student_id = 'b' + 'o'\nnumber = {number_of('bo')}"
    hand_in(course, "switcher", switched)

    configure(course, "data_version = 2")
    assert build.stale(course, MINI) == [course.lesson(MINI).path("release")]
    build.build(course, say=str)
    hand_in(course, "resit", work("resit", 2))
    without = work("tidy")
    cell(without, "setup").source = "from epicourse import checks, data"
    hand_in(course, "tidy", without)
    assert not batch.grade(course, jobs=1).failures
    return course, marks_of(course)


def notes_on(words, mark):
    return [note for note in mark.notes if words in note]


def test_work_is_marked_on_the_data_that_it_used(graded):
    _, marks = graded
    earned = {student: scores(mark)["number"] for student, mark in marks.items()}
    assert earned == dict.fromkeys(marks, 4) | {"blank": 0}
    assert "uses version 1" in notes_on("version", marks["ada"])[0]
    assert not notes_on("version", marks["resit"])
    assert [student for student, mark in marks.items() if mark.flags] == ["blank"]


def test_a_classmates_id_is_flagged_naming_both_but_not_within_a_group(graded):
    _, marks = graded
    suspected = {student: mark.suspicions for student, mark in marks.items() if mark.suspicions}
    assert suspected == {
        "bo": ['Bo Sample (bo) worked on the data of Ada Example (ada): student_id is "ada".'],
        "switcher": ['switcher worked on the data of Bo Sample (bo): student_id is "bo".'],
        "twin-1": ['twin-1 has the same data as twin-2: student_id is "banana".'],
        "twin-2": ['twin-2 has the same data as twin-1: student_id is "banana".'],
    }
    noted = {student for student, mark in marks.items() if notes_on("not the id", mark)}
    assert noted == set(suspected)


def test_the_marker_is_told_each_students_figures_and_the_student_is_not(graded):
    course, marks = graded
    assert marks["resit"].for_marker == {"why": f"Their secret is **{number_of('resit', 2)}** <b>."}
    assert marks["blank"].for_marker == {}
    copy = course.folder("autograded", "bo", course.lesson(MINI)) / "mini.ipynb"
    notebook = nbformat.read(copy, 4)
    shown = notebook.cells[notebook.cells.index(cell(notebook, "why")) + 1]
    assert str(number_of("ada")) in shown.outputs[0].text
    assert "[own data]" not in copy.read_text() and ".report(" not in copy.read_text()
    page = pages.feedback_page(course, marks["bo"])
    assert "not the id" in page and "Their secret" not in page and "Ada Example" not in page
