"""The way back to a platform: marks that import cleanly, and feedback in bulk."""

import csv
import io
import zipfile
from datetime import UTC, datetime

import nbformat
import pytest
from helpers import MINI
from test_matching import CANVAS, PLAIN, SHEET_12, bring, enrol, moodle

from epicourse.errors import CourseError
from epicourse.teaching import gradebook
from epicourse.teaching.course import Lesson
from epicourse.teaching.grading.lateness import Lateness
from epicourse.teaching.intake import attempts
from epicourse.teaching.intake.students import Student
from epicourse.teaching.results import export, returns, worksheet
from epicourse.teaching.results.marks import GRADED, Exercise, Mark

EXPORTS = {
    "canvas": "LastName;FirstName;ID;SIS User ID;SIS Login ID;Section;Quiz (7);Lesson 0 (501);"
    "Current Score\n    Points Possible;;;;;;5,00;20,00;(read only)\n"
    "Example;Ada;4101;ada;aex;A;3,00;12,50;1\nSample;Bo;4102;bo;bsa;A;4,00;7,00;2\n",
    "blackboard": "Last Name\tFirst Name\tUsername\tStudent ID\tMini [Total Pts: 10 Score] |55501\n"
    "Example\tAda\taex\tada\t\nSample\tBo\tbsa\tbo\t4\n",
    "brightspace": "OrgDefinedId,Username,Last Name,First Name,"
    "Mini Points Grade <Numeric MaxPoints:100 Weight:5>,End-of-Line Indicator\n"
    "#ada,#aex,Example,Ada,,#\n#bo,#bsa,Sample,Bo,,#\n",
    "moodle": "First name,Last name,ID number,Email address,Assignment: Mini (Real)\n"
    "Ada,Example,,ada@moodle.example.org,-\nBo,Sample,,b@example.org,3.00\n",
}
WORKSHEET = (
    "Identifier,Full name,Email address,Status,Grade,Maximum grade,Grade can be changed,"
    "Last modified (submission),Last modified (grade),Feedback comments\n"
    "Participant 701,Ada Example,a@example.org,Submitted,50.00,100.00,Yes,-,-,"
    '"- one\n- two  words"\n'
    "Participant 12,Bo Sample,b@example.org,No submission,40.00,100.00,Yes,-,-,\n"
)


def marked(course, lesson=MINI, **scores):
    """Marks out of 10 for the class, as if graded. Ada's has lost a point for lateness."""
    with gradebook.connect(course) as book:
        everyone = [Student.from_gradebook(row) for row in book.students]
    marks = [Mark(student, Lesson(course.root, lesson), 10) for student in everyone]
    for mark in marks:
        if (score := scores.get(mark.student.id.replace("-", "_"))) is not None:
            mark.status = GRADED
            mark.exercises = [Exercise("double", False, "", score=score, out_of=10)]
            mark.late = Lateness(penalty=mark.student.id == "ada")
    return marks


def written(course, marks, layout, template=None, **options):
    """The rows of an export, and what was said of it."""
    if template:
        options["template"] = course.root / "template.csv"
        options["template"].write_text(template, encoding="utf-8")
    said = []
    export.write(marks, course.root / "m.csv", layout, say=said.append, **options)
    with (course.root / "m.csv").open(newline="", encoding="utf-8") as file:
        return list(csv.reader(file)), "\n".join(said)


@pytest.mark.parametrize(
    ("layout", "expected"),
    [
        (
            "canvas",
            "Student|ID|SIS User ID|SIS Login ID|Section|Lesson 0 (501)\nPoints Possible|||||20\n"
            "Example, Ada|4101|ada|aex||15.33",
        ),
        (
            "blackboard",
            "Last Name|First Name|Username|Mini [Total Pts: 10 Score] |55501\nExample|Ada|aex|7.67",
        ),
        (
            "brightspace",
            "OrgDefinedId|Username|Mini Points Grade <Numeric MaxPoints:100 Weight:5>|"
            "End-of-Line Indicator\n#ada|#aex|76.67|#",
        ),
        (
            "moodle",
            "First name|Last name|ID number|Email address|Assignment: Mini (Real)\n"
            "Ada|Example|ada@moodle.example.org|ada@moodle.example.org|7.67",
        ),
    ],
)
def test_a_platform_gets_its_own_ids_heading_and_scale_and_no_blank(course, layout, expected):
    enrol(course, PLAIN)
    bring(course, ["cy/x"])
    rows, said = written(course, marked(course, ada=26 / 3, cy=5), layout, EXPORTS[layout])
    assert "\n".join(map("|".join, rows)) == expected
    assert "would not know them: cy." in said and "could erase one: Bo Sample (bo)." in said
    assert ("replaces a mark that Canvas has for: ada (12,50" in said) == (layout == "canvas")


def test_a_column_is_never_guessed(course):
    enrol(course, PLAIN)
    marks, template = marked(course, bo=8), EXPORTS["canvas"].replace("Lesson 0", "Homework")
    template = template.replace("Quiz", "Mini quiz")
    with pytest.raises(CourseError, match=r"--column.*'Mini quiz \(7\)', 'Homework \(501\)'"):
        written(course, marks, "canvas", template)
    assert written(course, marks, "canvas", template, column="home")[0][0][-1] == "Homework (501)"
    assert "new text column" in written(course, marks, "blackboard")[1]
    with pytest.raises(CourseError, match="from Canvas, not from Moodle"):
        written(course, marks, "moodle", template)


def test_blanks_are_announced_or_filled_with_what_the_platform_has(course):
    enrol(course, PLAIN)
    marks = marked(course, ada=9, bo=8) + marked(course, "01-quiz", ada=9)
    rows, said = written(course, marks, "canvas")
    assert rows[-1][-2:] == ["8", ""] and "01-quiz has blank cells, which erase" in said
    rows, said = written(course, marks, "canvas", EXPORTS["canvas"].replace("12,50", "EX"))
    assert [row[-2:] for row in rows[2:]] == [["EX", "4"], ["16", "4"]]
    assert "blank cells" not in said and "stays excused for: ada" in said


def test_the_penalty_can_be_left_to_canvas(course):
    enrol(course, CANVAS)
    rows, said = written(course, marked(course, ada=9), "canvas")
    assert rows[-1][-1] == "8" and "deduct again: export with --no-penalty" in said
    rows, said = written(course, marked(course, ada=9), "canvas", penalty=False)
    assert rows[-1][-1] == "9" and "No late penalty is taken" in said


def test_a_numeric_username_is_not_sent_as_canvass_number(course):
    enrol(course, "id,username,name\nada,4102,Ada Example\n")
    assert written(course, marked(course, ada=9), "canvas")[0][-1][1:4] == ["", "ada", "4102"]


@pytest.mark.parametrize(
    ("listed", "sent", "advice"),
    [
        (PLAIN, ["ada", "bo"], "Email address to the user's email"),
        ("id,name\nada,Ada Example\nbo,Bo Sample\n", ["ada", "bo"], "ID number to the user's id"),
        ("username,name\nada,Ada Example\nbo,Bo Sample\n", ["ada", "bo"], "the user's username"),
        (
            "ID number,Name,Email address\nada,Ada Example,a@x\n,Bo Sample,bo\n",
            ["ada", ""],
            "Email",
        ),
    ],
)
def test_moodles_import_gets_no_row_that_would_abort_it(course, listed, sent, advice):
    enrol(course, listed)
    bring(course, [moodle("Ada Example", 1), moodle("Cy New", 2), moodle("Participant", 3)])
    rows, said = written(course, marked(course, ada=9, bo=8, cy_new=7, participant_3=6), "moodle")
    assert [row[2] for row in rows[1:]] == sent and advice in said
    assert "would not know them: Cy New (cy-new), Participant (participant-3)" in said


def test_the_worksheet_gets_marks_and_no_other_change(course):
    enrol(course, PLAIN + "cy,Cy Other,c@example.org\n")
    rows, said = written(course, marked(course, ada=9.75, cy=1), "moodle", "\ufeff" + WORKSHEET)
    assert rows == list(csv.reader(io.StringIO(WORKSHEET.replace("50.00", "87.50"))))
    assert "50.00 by 87.50" in said and "no row is surely theirs: Cy Other" in said
    locked = WORKSHEET.replace("50.00,100.00,Yes", "50.00,100.00,No")
    rows, said = written(course, marked(course, ada=9, bo=11), "moodle", locked)
    assert [row[4] for row in rows[1:]] == ["50.00", "100.00"]
    assert "locked their marks: Ada" in said and "skips any above: Bo" in said


def test_moodles_traps_are_named(course):
    enrol(course, PLAIN)
    marks = marked(course, ada=12, bo=0)
    said = written(course, marks, "moodle", WORKSHEET)[1]
    assert "take for no mark (look afterwards, and type it in if so): Bo" in said
    assert "marks first" in said and "marks first" in returns.WHERE["Moodle"]
    warnings = []
    worksheet.warn_of_maximum(marks, warnings.append)
    assert "out of 10" in warnings[0] and warnings[1].endswith("may abort: Ada Example (ada).")


def test_an_extension_that_was_never_collected_is_pointed_out(course):
    enrol(course, PLAIN)
    marks = marked(course, ada=9)
    marks[0].late = Lateness(due=datetime(2027, 1, 29, tzinfo=UTC), penalty=1)
    text = WORKSHEET.replace("Submitted", "Extension granted until: 5 February 2027 5:00 PM")
    assert "despite an extension" in written(course, marks, "moodle", text)[1]


def test_a_blind_german_worksheet_is_filled_by_number(course):
    text = "ID;Status;Bewertung;Bestwertung;Zuletzt geändert (Abgabe);Zuletzt geändert (Bewertung)"
    text += "\nTeilnehmer/in7;;;10,00;-;-\nTeilnehmer/in8;;;10,00;-;-\n"
    bring(course, [moodle("Teilnehmerin", 8)])
    rows, _ = written(course, marked(course, participant_8=7.5), "moodle", text)
    assert [row[:3] for row in rows[1:]] == [
        ["Teilnehmer/in7", "", ""],
        ["Teilnehmer/in8", "", "7,50"],
    ]


def test_another_assignments_worksheet_is_refused(course):
    enrol(course, PLAIN)
    bring(course, [moodle("Ada Example", 12)])
    with pytest.raises(CourseError, match="another assignment's"):
        written(course, marked(course, ada=9), "moodle", WORKSHEET)


def sent(course, layout, **scores):
    result = returns.write(course, marked(course, **scores), course.root / "f.zip", layout)
    with zipfile.ZipFile(course.root / "f.zip") as archive:
        return {name: archive.read(name) for name in archive.namelist()}, result.unreached


def test_canvas_gets_a_file_of_the_kind_that_it_will_be_named_as(course):
    enrol(course, PLAIN + "cy,Cy Other,\ndi,Di Absent,\ned,Ed Folder,\n")
    files = ["exampleada_LATE_4101_1_link.ipynb", "exampleada_LATE_4101_2_notes.pdf"]
    bring(course, [*files, "samplebo_4102_3_x.zip", "othercy_4103_4_x.pdf", "anon_Qr7Tk_5_x.ipynb"])
    bring(course, ["ed/x.ipynb"])
    files, unreached = sent(course, "canvas", ada=9, bo=8, cy=0, ed=1, anonymous_Qr7Tk=7)
    assert files.keys() == {
        "exampleada_LATE_4101_1_feedback.ipynb",
        "samplebo_4102_3_feedback.zip",
        "anon_Qr7Tk_5_feedback.ipynb",
    }
    notebook = nbformat.reads(files["exampleada_LATE_4101_1_feedback.ipynb"].decode(), 4)
    assert "Ada Example" in "".join(cell.source for cell in notebook.cells)
    inner = zipfile.ZipFile(io.BytesIO(files["samplebo_4102_3_feedback.zip"]))
    assert b"Bo Sample" in inner.read("feedback.html")
    assert [*unreached.values()] == [["Cy Other (cy)"], ["Di Absent (di)"], ["Ed Folder (ed)"]]


def test_canvas_reaches_a_notebook_under_another_name_by_the_latest_files_id(course):
    enrol(course, PLAIN)
    bring(course, ["exampleada_4101_1_x.ipynb.txt", "samplebo_4102_2_x.ipynb"])
    bring(course, ["samplebo_4102_3_y.json"])
    attempts.choose(course, "bo", course.lesson(MINI), 1)
    files, _ = sent(course, "canvas", ada=9, bo=8)
    assert files.keys() == {"exampleada_4101_1_feedback.txt", "samplebo_4102_3_feedback.ipynb"}
    text = files["exampleada_4101_1_feedback.txt"].decode()
    assert "Ada Example" in text and "cell_type" not in text


def test_a_groups_number_never_carries_feedback_to_a_participant(course):
    enrol(course, PLAIN)
    bring(course, [moodle("Owls", 12)], give={"12": ["ada"]})
    with pytest.raises(CourseError, match="number in this assignment is not known"):
        sent(course, "moodle", ada=9)
    bring(course, [moodle("Owls", 12)], SHEET_12, give={"12": ["ada"]})
    files, _ = sent(course, "moodle", ada=9)
    assert b"Ada Example" in files.pop("Ada Example_701_assignsubmission_file/feedback.html")
    assert not files


def test_brightspace_gets_the_latest_attempts_folder(course):
    enrol(course, PLAIN)
    ada = [f"31001-77001 - Ada Example - Jan {day}, 2027 459 PM" for day in (10, 9)]
    bo = "31002-77001 - Bo Sample - Jan 9, 2027 459 PM"
    bring(course, [f"{ada[0]}/x.ipynb", f"{ada[1]}/x.ipynb", f"{bo} - x.ipynb"])
    files, _ = sent(course, "brightspace", ada=9, bo=8)
    assert b"Ada" in files[f"{ada[0]}/feedback.html"] and b"Bo" in files[f"{bo}/feedback.html"]
    with pytest.raises(CourseError, match="Blackboard takes no feedback files"):
        sent(course, "blackboard", ada=9)
