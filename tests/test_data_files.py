"""A lesson's data goes wherever the lesson does, and a student's own files go with a hand-in."""

import contextlib
import shutil
import zipfile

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
    insert,
    make_zip,
    marks_of,
    scores,
)

from epicourse.errors import CourseError
from epicourse.handin import self_check
from epicourse.handin.repairing import data_files
from epicourse.teaching.audit import run
from epicourse.teaching.building import build, lint
from epicourse.teaching.course import Course, write_files
from epicourse.teaching.editions import Edition, bundle, loader
from epicourse.teaching.grading import batch
from epicourse.teaching.results import marks

DATA = {"data/counts.csv": b"8\n", "data/by year/\xe9t\xe9.bin": bytes(range(256))}
TEST = 'assert halve(int(open("data/counts.csv").read())) == 4'


@pytest.fixture(scope="module")
def built(new_course):
    course = new_course()
    write_files(course.root / "source" / MINI, DATA | {"data/.DS_Store": b""})
    edit_master(course, lambda master: cell(master, "test_halve").update(source=TEST))
    build.build(course, say=str)
    return course


@pytest.fixture
def course(built, tmp_path):
    return Course(shutil.copytree(built.root, tmp_path / "course"))


def reading(path):
    return f"def double(x):\n    return x * int(open({path}).read())"


def test_every_edition_has_the_data(course, tmp_path, monkeypatch):
    lesson = course.lesson(MINI)
    assert lesson.data("release") == lesson.data("solutions") == DATA
    practice = Edition(practice=True).files([lesson])
    assert all(practice[f"{MINI}/{name}"] == content for name, content in DATA.items())
    bundle.write(course, tmp_path / "all.zip")
    with zipfile.ZipFile(tmp_path / "all.zip") as archive:
        archive.extractall(tmp_path)
    unzipped = tmp_path / bundle.NAME
    assert (unzipped / MINI / "data/counts.csv").read_bytes() == b"8\n"

    monkeypatch.setattr(self_check, "RELEASED", unzipped / "package/epicourse/handin/released")
    notebook = answered(course, double=reading('"two.txt"'))
    nbformat.write(notebook, tmp_path / "moved.ipynb")
    write_files(tmp_path, {"two.txt": b"2", "data/counts.csv": b"1"})
    report = self_check.check(tmp_path / "moved.ipynb")
    assert report.is_complete
    assert report.damage == ["Hand in these files with the notebook, which uses them: two.txt."]

    alone = Edition(standalone=True, public=True).files([lesson])
    assert set(alone) == {"welcome.ipynb", f"{MINI}/mini.ipynb"}
    with contextlib.chdir(tmp_path):
        exec(cell(nbformat.reads(alone[f"{MINI}/mini.ipynb"], 4), "carried-package").source, {})
        loader.unpack(DATA)
    assert all((tmp_path / name).read_bytes() == content for name, content in DATA.items())
    assert [path.read_bytes() for path in tmp_path.glob("data/counts-*.csv")] == [b"1"]


@pytest.mark.parametrize("sandbox", ["auto", "off"])
def test_grading_has_the_lessons_data_and_the_students_own(course, sandbox):
    configure(course, f'sandbox = "{sandbox}"')
    notebook = answered(course, double=reading('"mine/two.txt"'))
    insert(notebook, "test_halve", 'open("data/counts.csv", "w").write("0")\n%cd data')
    hand_in(course, "a", notebook)
    hand_in(course, "a", "2", "two-1.txt")  # as an upload leaves it
    hand_in(course, "a", "100", "data/counts.csv")
    batch.grade(course, warn=str)
    mark = marks_of(course)["a"]
    assert (scores(mark)["double"], scores(mark)["halve"], mark.flags) == (3, 5, [])
    assert mark.notes == [
        "The lesson's own data/counts.csv is used, and not your changed copy.",
        "Data from the hand-in: mine/two.txt.",
    ]


def test_a_lesson_with_data_may_be_named_as_a_shell_completes_it(course):
    assert build.stale(course, f"{MINI}/") == []
    stray = course.lesson(MINI).path("release").with_name("answers.txt")
    stray.touch()
    assert build.stale(course, f"{MINI}/") == [stray]


def test_a_change_of_data_makes_the_build_stale_and_the_marks_out_of_date(course):
    folder = hand_in(course, "a", "").parent
    (folder / "mini.ipynb").unlink()
    make_zip(folder / "all.zip", {"l/mini.ipynb": answered(course), "l/data/counts.csv": "8\n"})
    batch.grade(course, warn=str)
    assert len(marks_of(course)["a"].notes) == 1  # that it was zipped
    (course.root / "source" / MINI / "data/by year/\xe9t\xe9.bin").unlink()
    assert f"release/{MINI}/data" in epicourse("build", "--check", cwd=course.root, status=1)
    assert marks.OUTDATED in marks_of(course)["a"].flags
    build.build(course, say=str)
    build.require_fresh(course)
    assert list(course.lesson(MINI).data("release")) == ["data/counts.csv"]
    assert batch.grade(course, warn=str).graded == [(MINI, "a")]


def test_the_audit_has_the_data(built):
    (found,) = run.audit(built.lessons(), seconds=5, exercise="halve", jobs=1)
    assert str(found.tally("right")) == "1/1"
    assert found.problems == [] and "the bank needs 2 right_* answer(s)" in found.advice


def test_data_that_cannot_be_released_stops_the_build(course, monkeypatch):
    write_files(course.root / "source" / MINI, {"data/answers.ipynb": b"{}"})
    monkeypatch.setattr(lint, "MAX_DATA_BYTES", 100)
    with pytest.raises(CourseError, match="(?s)answers.ipynb is a notebook.*The limit is"):
        build.build(course)


@pytest.mark.parametrize(
    ("code", "taken", "left_out"),
    [
        ("read('./a.csv')", ["a.csv"], ""),
        ("read(f'{town}.csv')", ["a.csv", "sub/b.csv"], ""),
        ("read(town + '.txt')", ["big.txt"], ""),
        ("read(Path('mine') / 'a.csv')", ["mine/a.csv"], ""),
        ("read(os.path.join(HERE, 'b.csv'))", ["sub/b.csv"], ""),
        ("os.listdir('sub')", ["sub/b.csv"], ""),
        ("read('a.csv').to_csv('big.txt')", ["a.csv"], ""),
        ("print(f'{n} cases', 'a', '*', '.'); open('helper.py')", [], ""),
        ("read('C:/Users/me/a.csv')", [], "outside the notebook's folder"),
        ("read('../a.csv')", [], "outside the notebook's folder"),
        ("read('a.csv'), read('big.txt')", ["a.csv"], "big.txt was left out: the limit is"),
    ],
)
def test_which_of_a_students_files_are_taken(code, taken, left_out, monkeypatch):
    monkeypatch.setattr(data_files, "MAX_BYTES", 10)
    files = {"a.csv": b"1", "b.csv": b"2", "big.txt": b"0123456789", "helper.py": b""}
    found = data_files.gather(
        nbformat.v4.new_notebook(),
        [code],
        ["a.csv", "sub/b.csv", "big.txt", "helper.py"],
        lambda path: files.get(path.rpartition("/")[2]),
    )
    assert list(found.own) == taken
    assert [left_out in why for why in found.left_out.values()] == ([True] if left_out else [])
