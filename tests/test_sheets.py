"""Sheets that go out to markers, and the tables that come back."""

import json
import shutil

import openpyxl
import pytest
from helpers import MINI, ROOT, cell, edit_master, epicourse, hand_in, mark_by_hand, marks_of
from marking_class import graded, rows_of, save_rows, with_scheme

from epicourse.handin.notebook import cells
from epicourse.teaching import gradebook
from epicourse.teaching.building import versions
from epicourse.teaching.course import Course
from epicourse.teaching.intake import refile
from epicourse.teaching.marking import scheme

WHYS = {"ada": "Ada's reason.", "bo": '=HYPERLINK("x"); "two"\n|"halves × 2', "cy": "Cy's reason."}


@pytest.fixture(scope="module")
def made(new_course):
    course = graded(with_scheme(new_course()), WHYS | {"di": cells.TEXT_STUB})
    graded(course, {"ada": WHYS["ada"]}, worth_a_look={"halve": "It crashes."})
    epicourse("sheets", "00", cwd=course.root)
    return course


@pytest.fixture
def course(made, tmp_path):
    return Course(shutil.copytree(made.root, tmp_path / "my course"))


def sheet(course, number=1):
    return course.state / f"sheets/{MINI}-marker-{number}.csv"


def filled(course, name="jo.csv", question="why", **given):
    """A copy of the sheet, with a mark, or a mark and a comment, for each student named."""
    rows = rows_of(sheet(course))
    for student, value in given.items():
        (row,) = [
            row
            for row in rows
            if row["question"] == question
            and (question != "why" or row["answer"].endswith(WHYS[student]))
        ]
        row["mark"], row["comment"] = value if isinstance(value, tuple) else (value, row["comment"])
    return save_rows(course.root / name, rows)


def take(course, *arguments, status=0):
    return epicourse("marks", *arguments, cwd=course.root, status=status)


def whys(course):
    found = {student: mark.exercises[1] for student, mark in marks_of(course).items()}
    return {s: e.score for s, e in found.items() if not (e.is_waiting or e.is_blank)}


def test_every_scheme_of_the_course_can_be_ticked():
    for lesson in Course(ROOT).lessons():
        for written in filter(cells.is_written, lesson.master().cells):
            found = scheme.read(written.source, cells.points(written))
            items = [item for point in found.points for item in point.items]
            assert sum(item.points for item in items) == cells.points(written), cells.name(written)
            assert not any("Accept" in item.words for item in items), cells.name(written)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1: a ratio of 2: 1. Accept b. 2: c (1), and d (1).", ["a ratio of 2: 1", "c", "and d"]),
        ("Be kind.\n\n- 2: $f (1). G$, e.g. H\n- 1: two\n  lines\n\nNote.",
         ["$f (1). G$, e.g. H", "two lines"]),
        ("3: equation (1) holds.", ["equation (1) holds"]),
        ("Up to 3 for anything sensible.", []),
        ("2: a. 2: b.", []),
    ],
)  # fmt: skip
def test_the_forms_of_a_scheme(text, expected):
    found = scheme.read(f"Model.\n\n**Mark scheme.** {text}", 3)
    assert [item.words for point in found.points for item in point.items] == expected
    assert found.model_answer == "Model." and (expected or found.prose == text)


def test_answers_are_shared_out_once_each_anonymous_and_inert(course):
    said = epicourse("sheets", "00", "--markers=2", cwd=course.root)
    first, second = rows_of(sheet(course, 1)), rows_of(sheet(course, 2))
    assert [row["question"] for row in first + second] == ["why", "why", "why", "halve"]
    assert len(first) == 2 and "why: 1, halve: 1" in said
    assert f"'{WHYS['bo']}" in [row["answer"] for row in first + second]
    for path in sheet(course).parent.iterdir():
        assert '"ada"' not in path.read_text() and ",ada," not in path.read_text()
    epicourse("sheets", "00", cwd=course.root)
    assert not sheet(course, 2).exists() and rows_of(sheet(course)) == first + second


def test_marks_go_where_formgrader_reads_them_and_are_logged(course):
    comment = "- Say why;\n  «twice», please."
    path = filled(course, ada=("1.5", comment), bo="0")
    before = (course.state / "gradebook.db").read_bytes()
    assert "why of ada: no mark -> 1.5 (jo)" in take(course, path, "--dry-run")
    assert (course.state / "gradebook.db").read_bytes() == before
    assert "Taken in: 2." in take(course, path)
    with gradebook.connect(course) as book:
        grade = book.find_grade("why", "mini", MINI, "ada")
        assert (grade.score, grade.needs_manual_grade) == (1.5, False)
        assert book.find_comment("why", "mini", MINI, "ada").comment == comment
    assert whys(course) == {"ada": 1.5, "bo": 0}
    assert "Taken in: 0. In the gradebook already: 2." in take(course, path)

    epicourse("sheets", "00", cwd=course.root)  # a moderator's sheet has the marks on it
    assert "1.5 -> 2 (head)" in take(course, filled(course, "head.csv", ada="2"))
    last = gradebook.log.load(course)[-1]
    assert (last.by, last.student, last.old_mark, last.new_mark) == ("head", "ada", "1.5", "2")
    assert last.old_comment == last.new_comment == comment
    assert "2 in the gradebook, from head" in take(course, path, status=1)
    gradebook.log.forget(course, "ada")
    assert [change.student for change in gradebook.log.load(course)] == ["bo"]


@pytest.mark.parametrize("form", ["semicolons", "utf-16", "cp1252", "workbook"])
def test_however_a_spreadsheet_has_saved_it(course, form):
    rows = rows_of(filled(course, ada=("1,5", "Très bien"), bo="1/2"))[::-1]
    path = course.root / "jo.csv"
    if form == "workbook":
        book, path = openpyxl.Workbook(), path.with_suffix(".xlsx")
        for row in [list(rows[0]), *(list(row.values()) for row in rows)]:
            book.active.append([1.5 if value == "1,5" else value for value in row])
        book.save(path)
    elif form == "semicolons":
        save_rows(
            path,
            [{k.title(): row[k] for k in ("comment", "mark", "id", "out_of")} for row in rows],
            delimiter=";",
        )
    else:
        save_rows(path, rows, form, delimiter="\t" if form == "utf-16" else ",")
    take(course, path)
    assert whys(course) == {"ada": 1.5, "bo": 1}
    assert marks_of(course)["ada"].exercises[1].comment == "Très bien"


@pytest.mark.parametrize("typed", ["2.5", "-1", "nan", "01-May", "1/4", "50%"])
def test_a_bad_mark_is_refused_by_name_and_the_rest_are_taken(course, typed):
    said = take(course, filled(course, ada=typed, cy="1"), status=1)
    assert "jo.csv, row" in said and "why of ada has " in said and typed in said
    assert whys(course) == {"cy": 1}


def test_a_mark_for_an_answer_that_has_changed_is_refused(course):
    path = filled(course, ada="2", bo="2", cy="2")
    graded(course, {"ada": "A new reason."})
    hand_in(course, "bo", "{}")
    said = take(course, path, status=1)
    assert (
        "why of ada has changed" in said and "why of bo: the latest hand-in is not graded" in said
    )
    assert marks_of(course)["cy"].score == 6 and marks_of(course)["ada"].exercises[1].is_waiting


def test_marks_that_disagree_are_refused(course):
    jo, al = (
        filled(course, ada="1", cy=("2", "A.")),
        filled(course, "al.csv", ada="2", cy=("2", "B.")),
    )
    assert "why of ada disagree: 1 from jo and 2 from al" in take(course, jo, al, status=1)
    assert whys(course) == {"cy": 2} and marks_of(course)["cy"].exercises[1].comment == "A.\n\nB."
    mark_by_hand(course, "ada", "why", 0.5)
    assert "0.5 in the gradebook, from formgrader" in take(course, al, status=1)
    take(course, al, "--replace")
    assert whys(course) == {"ada": 2, "cy": 2}


def test_a_marker_may_correct_their_own_mark_but_an_older_file_undoes_nothing(course):
    first, second = (
        filled(course, "jo-marks.csv", ada="1"),
        filled(course, "jo-marks (1).csv", ada="2"),
    )
    take(course, first)
    take(course, second)
    assert "disagree" in take(course, first, status=1) and whys(course) == {"ada": 2}


def test_a_mark_follows_a_change_of_points_and_a_change_of_id(course):
    path = filled(course, ada="1")
    with gradebook.connect(course) as book:
        book.add_student("cyril")
        refile.move(course, book, "cy", "cyril")
    assert "the very why of cyril" in take(course, filled(course, "al.csv", cy="2"))
    edit_master(course, lambda master: cell(master, "why").metadata.nbgrader.update(points=4))
    lesson = course.lesson(MINI)
    with gradebook.connect(course) as book:
        gradebook.register(book, lesson, versions.for_grading(lesson))
    assert "marks are rescaled" in take(course, path)
    assert whys(course) == {"ada": 2, "cyril": 4}
    assert "add up to 2, not 4" in epicourse("sheets", "00", cwd=course.root)


def test_a_groups_answer_comes_once_and_its_mark_goes_to_each(course):
    graded(course, {"ed": WHYS["cy"]})
    for student in ("cy", "ed"):
        hand_in(course, student, json.dumps({"key": "owls", "shared": True}), ".receipt.json")
    epicourse("sheets", "00", cwd=course.root)
    take(course, filled(course, cy="1"))
    assert whys(course) == {"cy": 1, "ed": 1}


def test_code_worth_a_look_is_overridden_only_by_another_mark(course):
    take(course, filled(course, question="halve", ada="1"))
    assert not gradebook.log.load(course)
    take(course, filled(course, question="halve", ada="4"))
    assert marks_of(course)["ada"].exercises[2].is_overridden
    assert marks_of(course)["ada"].score == 7
    take(course, filled(course, question="halve", ada="1"))
    with gradebook.connect(course) as book:
        assert book.find_grade("test_halve", "mini", MINI, "ada").manual_score is None


def test_new_sheets_never_overwrite_marks_that_are_not_taken_in(course):
    shutil.copy(filled(course, ada="1"), sheet(course))
    assert "would be overwritten" in epicourse("sheets", "00", cwd=course.root, status=1)
    take(course, sheet(course))
    epicourse("sheets", "00", "--unmarked", cwd=course.root)
    assert len(rows_of(sheet(course))) == 3


def test_a_file_with_no_comment_column_erases_no_comment(course):
    take(course, filled(course, ada=("1", "Kept.")))
    epicourse("sheets", "00", cwd=course.root)
    rows = [{"id": row["id"], "mark": row["mark"]} for row in rows_of(filled(course, ada="2"))]
    assert "only its marks" in take(course, save_rows(course.root / "head.csv", rows))
    assert whys(course) == {"ada": 2} and marks_of(course)["ada"].exercises[1].comment == "Kept."


def test_the_wrong_file_is_named(course):
    (course.root / "class.csv").write_text("name,email\nAda,a@example.org\n")
    assert "one headed mark" in take(course, "class.csv", status=1)
    assert "is the page" in take(course, sheet(course).with_suffix(".html"), status=1)
    (course.root / "own.csv").write_text("id,mark\nada,2\n")
    assert "no answer in this course has the id 'ada'" in take(course, "own.csv", status=1)
