"""Whose work is whose: no file goes to anyone on a guess, and none is dropped in silence."""

import json
import shutil
import tarfile
from datetime import UTC, datetime

import pytest
from helpers import MINI, ROOT, make_zip, marks_of

from epicourse.errors import CourseError
from epicourse.teaching import gradebook
from epicourse.teaching.course import Course
from epicourse.teaching.intake import folder, records, roster
from epicourse.teaching.intake.collect import collect
from epicourse.teaching.results import export, returns

PLAIN = "id,name,email\nada,Ada Example,a@example.org\nbo,Bo Sample,b@example.org\n"
NUMBERED = "id,name\n4101,Bo Sample\n4177,Ada Example\n"
USERNAMES = "username,name\n20270001,Ada Example\n20270002,Bo Sample\n"
TWINS = "id,name,email\nada,Ada Example,a@example.org\nada2,Ada Example,a2@example.org\n"
CANVAS = "Student,ID,SIS User ID,SIS Login ID,Section\n"
CANVAS += '"Example, Ada",4101,ada,aex,A\n"Sample, Bo",1,bo,bsa,A\n'
SHEET = "Identifier,Full name,Email address,Status,Group,Last modified (submission)\n"
WHEN = '"Friday, 29 January 2027, 4:59 PM"'
AT = datetime(2027, 1, 29, 16, 59, tzinfo=UTC)


def sheet(*rows):
    return SHEET + "".join(f"Participant {n},{who},Submitted,{g},{WHEN}\n" for n, who, g in rows)


SHEET_12 = sheet(
    (701, "Ada Example,a@example.org", "Owls"), (12, "Bo Sample,b@example.org", "Owls")
)


def moodle(name, number):
    return f"{name}_{number}_assignsubmission_file/x.ipynb"


def blackboard(user):
    return f"Lesson_1_{user}_attempt_2027-01-29-16-59-00_x.ipynb"


def enrol(course, text):
    (course.root / "roster.csv").write_text(text, encoding="utf-8")
    roster.add(course, roster.read(course.root / "roster.csv"))


def bring(course, files, worksheet=None, lesson=MINI, **options):
    """Collect files that hold their own names."""
    if worksheet:
        options["times_file"] = course.root / "worksheet.csv"
        options["times_file"].write_text(worksheet, encoding="utf-8")
    path = make_zip(course.root / "d.zip", {name: name for name in files})
    return collect(course, lesson, path, **options)


def filed(course, lesson=MINI):
    handins = (course.state / "submitted").glob(f"*/{lesson}")
    return {path.parent.name: folder.files(path)[-1].read_text() for path in handins}


def class_of(course):
    with gradebook.connect(course) as book:
        return {student.id for student in book.students}


# The class list, Moodle's worksheet, and for each file its owner or (words from the reason,).
CASES = {
    "an id that is someone else's Canvas number": (
        NUMBERED, None, {"exampleada_4101_90001_x.ipynb": "4177"}),
    "a stranger whose Canvas number is someone's id": (
        NUMBERED, None,
        {"strangercy_4101_1_x.ipynb": ("may be from Bo Sample",), "exampleada_7_2_x": "4177"}),
    "Canvas's number and the name are two students'": (
        CANVAS, None,
        {"samplebo_4101_1_x.ipynb": ("its number is that of Ada",), "samplebo_1_2_x": "bo"}),
    "a new surname": (CANVAS, None, {"marriedada_4101_1_x.ipynb": "ada"}),
    "a namesake with another Canvas number": (
        CANVAS, None,
        {"exampleada_4199_1_x.ipynb": ("may be from Ada",), "samplebo_1_2_x": "bo"}),
    "numeric usernames": (
        USERNAMES, None,
        {"exampleada_4101_1_x.ipynb": "20270001", "samplebo_LATE_4102_2_x.ipynb": "20270002"}),
    "a roster of Canvas's numbers alone": (
        "id\n4101\n4102\n", None, {"exampleada_4101_1_x": "4101", "samplebo_4102_2_x": "4102"}),
    "namesakes are not told apart by ids that are not Canvas's": (
        "id,name\n4101,Ada Example\n4177,Ada Example\nbo,Bo Sample\n", None,
        {"exampleada_4101_1_x": ("it fits Ada",), "samplebo_5_2_x": "bo"}),
    "Canvas groups": (
        CANVAS, None,
        {"team_1_4101_90001_x.ipynb": ("--give 4101=ID,ID",), "samplebo_1_2_x": "bo",
         "owls_2_4555_90002_x.ipynb": ("owls_2 looks like a group",)}),
    "a Canvas group with no telling name": (
        CANVAS, None, {"owls_4101_1_x.ipynb": ("its name is owls",), "samplebo_1_2_x": "bo"}),
    "numbers in the student's own file name": (
        PLAIN, None, {"exampleada_4101_90001_20270001_1_x": "ada", "new_4105_90002_01_x": "4105"}),
    "anonymous on Canvas": (
        CANVAS, None,
        {"LATE_anon_Qr7Tk_90002_01_x.ipynb": "anonymous-Qr7Tk",
         "anon_04101_90003_x.ipynb": "anonymous-04101"}),
    "typed on Canvas": (
        CANVAS, None, {"exampleada_4101_text.html": ("typed text",), "samplebo_1_2_x": "bo"}),
    "a surname of several words": (
        "id,name\nada,Ada de la Muestra\n", None, {"delamuestraada_4101_1_x": "ada"}),
    "a Moodle group with a participant's number": (
        SHEET_12, None,
        {moodle("Team Red", 12): ("looks like a group",), moodle("Owls", 13): ("fits no student",),
         "Default group_assignsubmission_file/x": ("--give 'Default group=ID,ID'",),
         moodle("Ada Example", 701): "a@example.org"}),
    "Moodle groups whose names are not like the class's": (
        PLAIN, None,
        {moodle("Pair 3", 3): ("looks like a group",), moodle("Bo Sample", 2): "bo",
         moodle("Night Owls", 4): ("fits no student",)}),
    "a group that the worksheet names": (
        PLAIN, SHEET_12,
        {moodle("Owls", 12): ("--give 12=ada,bo",), moodle("Ada Example", 701): "ada"}),
    "a participant's number is not an id": (
        "id,name\n701,Bo Sample\nada,Ada Example\n", None, {moodle("Ada Example", 701): "ada"}),
    "a middle name, with no worksheet": (
        PLAIN, None,
        {moodle("Ada Mary Example", 701): ("grading worksheet",), moodle("Bo Sample", 2): "bo"}),
    "another spelling": (
        PLAIN + "cy,Cy Müller,\n", None,
        {moodle("Cy Mueller", 3): ("may be from Cy Müller",), moodle("Bo Sample", 2): "bo"}),
    "a middle name, with the worksheet": (
        PLAIN, sheet((701, "Ada Mary Example,A@example.org", "")),
        {moodle("Ada Mary Example", 701): "ada"}),
    "namesakes, with the worksheet": (
        TWINS, sheet((1, "Ada Example,a2@example.org", ""), (2, "Ada Example,a@example.org", "")),
        {moodle("Ada Example", 1): "ada2", moodle("Ada Example", 2): "ada"}),
    "a namesake who is not on the roster": (
        PLAIN, sheet((1, "Ada Example,a2@example.org", ""), (2, "Ada Example,a@example.org", "")),
        {moodle("Ada Example", 1): "a2@example.org", moodle("Ada Example", 2): "ada"}),
    "namesakes whom the worksheet cannot tell apart": (
        "id,name\nada,Ada Example\nbo,Bo Sample\n",
        sheet((1, "Ada Example,x@y", ""), (2, "Ada Example,z@y", ""), (3, "Bo Sample,", "")),
        {moodle("Ada Example", 1): ("may be from Ada",), moodle("Bo Sample", 3): "bo"}),
    "blind, with names on the worksheet": (
        PLAIN, SHEET_12, {moodle("Participant", 701): "ada", moodle("Teilnehmer in", 12): "bo"}),
    "blind, with a blind worksheet": (
        PLAIN, f"Identifier,Last modified (submission)\nDeelnemer 7,{WHEN}\nDeelnemer 8,{WHEN}\n",
        {moodle("Deelnemer", 7): "participant-7", moodle("Deelnemer", 8): "participant-8"}),
    "blind, and the roster is some assignment's worksheet": (
        SHEET_12, None, {moodle("Participant", 12): "participant-12"}),
    "a Blackboard username that ends in another": (
        PLAIN, None,
        {blackboard("ada"): "ada", blackboard("bo"): "bo", blackboard("j_bo"): "j_bo",
         blackboard("ada_previewuser"): ("preview user",)}),
    "a Blackboard username is not a Canvas number": (
        CANVAS, None, {blackboard("4101"): "4101", blackboard("bsa"): "bo"}),
    "Brightspace, with numbers for namesakes": (
        "id,name\nS001,Ada Example\nS002,Ada Example\nbo,Bo Sample-Two\n", None,
        {"31001-77001 - S002 Ada Example - Jan 29, 2027 459 PM/x.ipynb": "S002",
         "31002-77001 - Ada Example - Jan 29, 2027 459 PM/x.ipynb": ("it fits Ada",),
         "31003-77001 - Bo Sample-Two- 29 January, 2027 1659 - x.ipynb": "bo"}),
    "folders": (
        PLAIN, None,
        {"ADA/x": "ada", "Sample, Bo/x": "bo", "aux/x": ("cannot be",), "Group 2/x": ("group",)}),
}  # fmt: skip


@pytest.mark.parametrize("case", CASES)
def test_each_file_reaches_its_owner_or_is_listed(course, case):
    listed, worksheet, files = CASES[case]
    enrol(course, listed)
    before = class_of(course)
    owners = {owner: file for file, owner in files.items() if isinstance(owner, str)}
    for is_first in (True, False):
        result = bring(course, files, worksheet)
        assert filed(course) == owners
        assert class_of(course) == before | owners.keys()
        assert len(result.new) == len(owners) * is_first
        assert len(result.left_out) == len(files) - len(owners)
        for file, (words,) in (pair for pair in files.items() if pair[1] not in owners):
            assert any(line.startswith(file) and words in line for line in result.left_out)
    if worksheet:
        assert {folder.time(course.state / "submitted" / s / MINI) for s in owners} == {AT}


def test_a_number_that_disagrees_with_the_name_is_mentioned(course):
    enrol(course, NUMBERED)
    (note,) = bring(course, ["exampleada_4101_90001_x.ipynb"]).notes
    assert "4101 is also an id of Bo Sample" in note


def test_moodles_numbers_hold_for_one_assignment(course):
    shutil.copytree(course.root / "source" / MINI, course.root / "source/01-mini")
    enrol(course, PLAIN)
    bring(course, [moodle("Participant", 701)], SHEET_12)
    bring(course, [moodle("Participant", 701), moodle("Ada Example", 12)], lesson="01")
    assert filed(course).keys() == {"ada"}
    assert filed(course, "01-mini") == {
        "ada": moodle("Ada Example", 12),
        "participant-701": moodle("Participant", 701),
    }
    with pytest.raises(CourseError, match="another assignment's worksheet"):
        bring(course, [moodle("Ada Example", 12)], SHEET_12, lesson="01")


def test_a_download_of_strangers_alone_does_not_double_the_class(course):
    enrol(course, PLAIN)
    with pytest.raises(CourseError, match="nobody in this download fits the roster"):
        bring(course, [moodle("Night Owls", 1), moodle("Early Larks", 2)])


def test_work_is_given_as_the_lecturer_says(course):
    enrol(course, PLAIN)
    file = moodle("Team Red", 12)
    for give, words in [({"13": ["ada"]}, "one sender"), ({"12": ["adda"]}, "not a student")]:
        with pytest.raises(CourseError, match=words):
            bring(course, [file], give=give)
    bring(course, [file], SHEET_12, give={"12": ["ada", "bo"]})
    assert filed(course) == {"ada": file, "bo": file}


def test_a_dry_run_stores_nothing(course):
    def stored():
        return {p: p.read_bytes() for p in course.state.rglob("*") if p.is_file()}

    enrol(course, PLAIN)
    before, files = stored(), [moodle("Participant", 701), moodle("Cy New", 9)]
    result = bring(course, files, SHEET_12 + "Participant 9,Cy New,,,,-\n", dry_run=True)
    assert [(who.id, file) for who, file in result.files] == [*zip(["ada", "cy-new"], files)]
    assert stored() == before


def test_brightspace_attempts_are_one_students_and_the_latest_counts(course):
    enrol(course, PLAIN)
    times = ["Jan 29, 2027 459 PM", "Jan 29, 2027 1205 AM", "Jan 9, 2027 1159 PM"]
    files = [f"31001-77001 - Ada Example - {time}/x.ipynb" for time in times]
    result = bring(course, [*files, "index.html"])
    assert (result.new, result.left_out) == (["ada"] * 3, [])
    assert filed(course) == {"ada": files[0]}
    assert folder.time(course.state / "submitted/ada" / MINI) == AT


def test_an_older_canvas_download_does_not_displace_a_newer(course):
    for number in (90002, 90001):
        bring(course, [f"exampleada_4101_{number}_x.ipynb"])
    assert filed(course) == {"4101": "exampleada_4101_90002_x.ipynb"}


@pytest.mark.parametrize(
    ("hidden", "shown"),
    [
        ("anon_Qr7Tk_90002_x.ipynb", "exampleada_4101_90002_x.ipynb"),
        (moodle("Participant", 701), moodle("Ada Example", 701)),
    ],
)
def test_anonymous_work_moves_to_its_student_when_names_are_shown(course, hidden, shown):
    enrol(course, PLAIN)
    first, second = (
        collect(course, MINI, make_zip(course.root / "d.zip", {name: "work"}))
        for name in (hidden, shown)
    )
    assert "Anonymous hand-ins: 1" in first.notes[0]
    assert (second.new, filed(course), class_of(course)) == ([], {"ada": "work"}, {"ada", "bo"})


def test_damaged_records_are_named(course):
    for text, words in [("{", "is damaged"), (json.dumps({"format": 2}), "later epicourse")]:
        (course.state / "platforms.json").write_text(text)
        with pytest.raises(CourseError, match=words):
            records.load(course)


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    """Courses that c6b99f7 made and graded, each beside its `roster.csv` and `download.zip`."""
    top = tmp_path_factory.mktemp("released")
    with tarfile.open(ROOT / "tests/released/platforms.tar.xz") as archive:
        archive.extractall(top, filter="data")
    return lambda name: Course(top / name)


def again(course):
    return collect(course, MINI, course.root / "download.zip")


def exported(course, layout):
    export.write([*marks_of(course).values()], course.root / "m.csv", layout)
    return (course.root / "m.csv").read_text().splitlines()[1:]


def send(course, layout):
    return returns.write(course, [*marks_of(course).values()], course.root / "f.zip", layout)


def test_a_released_canvas_course_keeps_its_numbers_and_gains_its_keys(released):
    course = released("canvas")
    assert exported(course, "canvas")[1:] == ['"Example, Ada",4102,S2,S2,,9']
    with pytest.raises(CourseError, match="collect it again: Ada Example"):
        send(course, "canvas")
    assert again(course).unchanged == ["S2"]
    assert send(course, "canvas").sent == {"S2": "exampleada_4102_90001_feedback.ipynb"}
    result = bring(course, ["exampleada_4101_2_x", "samplebo_4999_3_x"])
    assert result.new == ["S1"] and "may be from Bo" in result.left_out[0]


def test_a_released_moodle_course_leaves_its_stranger_out_and_gains_its_keys(released):
    course = released("moodle")
    assert exported(course, "moodle") == ["Ada,Example,ada@example.org,ada@example.org,8"]
    assert again(course).unchanged == ["ada@example.org", "cy-stranger"]
    assert [name.split("_")[1] for name in send(course, "moodle").sent.values()] == ["701", "703"]


@pytest.mark.parametrize(("name", "student"), [("usernames", "20270001"), ("brightspace", "S1")])
def test_a_released_courses_false_student_gives_way_with_the_marks_kept(released, name, student):
    course = released(name)
    assert again(course).unchanged == [student]
    assert class_of(course) == {s.id for s in roster.read(course.root / "roster.csv")}
    mark = marks_of(course)[student]
    assert mark.score == 9 and "Half of it." in [exercise.comment for exercise in mark.exercises]


def test_work_that_a_released_course_misfiled_is_moved_or_pointed_out(released, tmp_path):
    course = released("misfiled")
    copy = Course(shutil.copytree(course.root, tmp_path / "copy"))
    assert "work of 4177 was filed under 4101" in again(course).notes[-1]
    assert {name: mark.score for name, mark in marks_of(course).items()} == {
        "4101": None,
        "4177": 8,
    }
    (copy.state / "attempts/4101" / MINI / "002").mkdir()  # which may be his own
    assert "4101 has the very files that 4177" in again(copy).notes[-1]
