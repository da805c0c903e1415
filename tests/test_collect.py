"""Downloads, as the platforms name them. What the files hold does not matter here."""

import zipfile
from datetime import UTC, datetime

import pytest
from helpers import MINI, configure, hand_in, make_zip

from epicourse.errors import CourseError
from epicourse.handin.notebook import reading
from epicourse.teaching.intake import download, folder, roster
from epicourse.teaching.intake.collect import collect
from epicourse.teaching.intake.students import Student

CLASS = [Student("00123", "Uno", "Synthétic", lms_id="501"), Student("s_2", "Two", "Demo")]
BLACKBOARD = "Week_1_{}_attempt_2030-07-0{}-09-30-00_mini.ipynb"
LAYOUTS = {
    "Canvas": ["syntheticuno_501_9001_mini.ipynb", "demotwo_LATE_502_9002_mini.ipynb"],
    "Moodle": [
        "Uno Synthetic_71_assignsubmission_file_/mini.ipynb",
        "Two Demo_72_assignsubmission_file/mini.ipynb",
    ],
    "Moodle, flat": [
        "Uno Synthétic_71_assignsubmission_file_mini.ipynb",
        "Demo Two_72_assignsubmission_file_mini.ipynb",
    ],
    "Blackboard": [BLACKBOARD.format("00123", 1), BLACKBOARD.format("s_2", 1)],
    "folders": ["00123/mini.ipynb", "s_2/mini.ipynb"],
    "nbgrader": [f"00123/{MINI}/mini.ipynb", f"s_2/{MINI}/mini.ipynb"],
}


@pytest.fixture
def course(course):
    roster.add(course, CLASS)
    return course


def submitted(course, step="submitted"):
    top = course.state / step
    files = [path for student in top.glob("*") for path in folder.files(student / MINI)]
    return {p.relative_to(top).as_posix().replace(f"/{MINI}", ""): p.read_text() for p in files}


def time_of(course, student):
    return folder.time(course.state / "submitted" / student / MINI)


@pytest.mark.parametrize("packing", ["zip", "zip of a folder", "folder"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_is_recognised_and_strays_are_listed(course, tmp_path, layout, packing):
    files = dict(zip(LAYOUTS[layout], ["one", "two"])) | {"stray.txt": "", ".DS_Store": ""}
    wrapper = "download/" * (packing == "zip of a folder")
    path = make_zip(tmp_path / "d.zip", {wrapper + name: text for name, text in files.items()})
    if packing == "folder":
        zipfile.ZipFile(path).extractall(path := tmp_path / "d")
    result = collect(course, "00", path)
    assert submitted(course) == {"00123/mini.ipynb": "one", "s_2/mini.ipynb": "two"}
    assert result.newcomers == []
    assert [line.split(":")[0] for line in result.left_out] == [f"{wrapper}stray.txt"]
    assert collect(course, "00", path).new == []


def test_attempts_and_times_are_kept_in_whatever_order_they_come(course, tmp_path):
    configure(course, 'timezone = "Europe/Berlin"')
    for day in (2, 3, 1, 2):
        collect(
            course, MINI, make_zip(tmp_path / "d.zip", {BLACKBOARD.format("s_2", day): f"{day}"})
        )
    assert submitted(course) == {"s_2/mini.ipynb": "3"}
    assert time_of(course, "s_2") == datetime(2030, 7, 3, 7, 30, tzinfo=UTC)
    kept = submitted(course, "attempts")
    assert [text for name, text in sorted(kept.items()) if name.endswith("ipynb")] == [
        "2",
        "3",
        "1",
    ]


def test_a_folder_filled_by_other_means_is_kept_as_an_attempt(course, tmp_path):
    hand_in(course, "s_2", "by hand")
    collect(course, MINI, make_zip(tmp_path / "d.zip", {"s_2/new.ipynb": "new"}))
    assert submitted(course) == {"s_2/new.ipynb": "new"}
    assert submitted(course, "attempts")["s_2/001/mini.ipynb"] == "by hand"


def test_a_downloads_own_date_is_not_taken_for_the_hand_in_time(course, tmp_path):
    entry = zipfile.ZipInfo(LAYOUTS["Moodle"][1], (2030, 3, 9, 12, 0, 0))
    forged = "Two Demo_72_assignsubmission_file/timestamp.txt"
    path = make_zip(tmp_path / "d.zip", {entry: "two", forged: "2001-01-01 00:00:00 UTC"})
    assert (collect(course, MINI, path).untimed, time_of(course, "s_2")) == (1, None)
    collect(course, MINI, path, file_times=True)
    assert time_of(course, "s_2") == datetime(2030, 3, 9, 12, tzinfo=UTC)

    times = tmp_path / "worksheet.csv"
    heading = "Identifier,Full name,Last modified (submission)\nParticipant 72,Two Demo,"
    times.write_text(heading + '"Tuesday, 5 March 2030, 2:15 PM"')
    assert collect(course, MINI, path, times_file=times).new == []
    assert time_of(course, "s_2") == datetime(2030, 3, 5, 14, 15, tzinfo=UTC)
    times.write_text(heading + "05/03/2030 14:15")
    with pytest.raises(CourseError, match="row 2.*more than one time"):
        collect(course, MINI, path, times_file=times)


def test_strangers_are_added_and_namesakes_are_not_guessed(course, tmp_path):
    roster.add(course, [Student("twin", "Two", "Demo")])
    files = {LAYOUTS["Moodle"][1]: "?", "New Synthetic_73_assignsubmission_file_/a.ipynb": "new"}
    result = collect(course, MINI, make_zip(tmp_path / "d.zip", files))
    assert submitted(course) == {"new-synthetic/a.ipynb": "new"}
    assert "fits Two Demo (s_2) and Two Demo (twin)" in result.left_out[0]


def test_canvas_files_are_ordered_as_they_were_uploaded(course, tmp_path):
    files = {"syntheticuno_501_10_a.ipynb": "later", "syntheticuno_501_9_b.ipynb": "earlier"}
    collect(course, MINI, make_zip(tmp_path / "d.zip", files))
    assert list(submitted(course).values()) == ["earlier", "later"]


def link(name):
    entry = zipfile.ZipInfo(name)
    entry.external_attr = 0o120777 << 16
    return entry


@pytest.mark.parametrize(
    "name", ["../out", "s_2/../../out", "/out", "..\\out", "C:\\out", link("s_2/a")]
)
def test_a_path_that_leaves_the_folder_refuses_the_archive(course, tmp_path, name):
    path = make_zip(tmp_path / "d.zip", {"00123/mini.ipynb": "fine", name: "x"})
    with pytest.raises(CourseError, match="leads out of the folder"):
        collect(course, MINI, path)
    assert submitted(course) == {}


def test_a_link_in_a_folder_is_refused(course, tmp_path):
    (tmp_path / "s_2").mkdir()
    (tmp_path / "s_2/mini.ipynb").symlink_to(course.lesson(MINI).path("solutions"))
    with pytest.raises(CourseError, match="is a link"):
        collect(course, MINI, tmp_path)


def test_size_limits(course, tmp_path, monkeypatch):
    path = make_zip(tmp_path / "d.zip", {"00123/a.ipynb": "x" * 2000, "s_2/a.ipynb": "small"})
    with monkeypatch.context() as patch, pytest.raises(CourseError, match="nothing was collected"):
        patch.setattr(download, "MAX_BYTES", 1000)
        collect(course, MINI, path)
    monkeypatch.setattr(reading, "MAX_BYTES", 1000)
    assert "00123: a.ipynb was left out" in collect(course, MINI, path).left_out[0]
    assert submitted(course) == {"s_2/a.ipynb": "small"}


def test_nothing_to_collect_is_an_error(course, tmp_path):
    with pytest.raises(CourseError, match="(?s)holds no hand-ins.*whose.ipynb"):
        collect(course, MINI, make_zip(tmp_path / "d.zip", {"whose.ipynb": ""}))
    (tmp_path / "d.zip").write_bytes(b"PK\x03\x04")
    with pytest.raises(CourseError, match="whole zip archive"):
        collect(course, MINI, tmp_path / "d.zip")
