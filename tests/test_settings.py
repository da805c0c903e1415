"""What `course/settings.toml` may say, and what it may not."""

from datetime import UTC, datetime

import pytest
from helpers import ROOT, configure

from epicourse.errors import CourseError
from epicourse.teaching import settings
from epicourse.teaching.course import Course


@pytest.fixture
def read(tmp_path):
    for folder in ("course", "source/01-first", "source/02-second"):
        (tmp_path / folder).mkdir(parents=True)

    def read(text):
        configure(Course(tmp_path), text)
        return settings.load(Course(tmp_path))

    return read


def test_a_new_courses_file_states_the_defaults(read):
    given = (ROOT / "epicourse/teaching/folders/new_course/settings.toml").read_text()
    assert read(given) == read("")


def test_both_spellings_of_a_lesson_count(read):
    chosen = read("""
        held_back = ["02", "02-second"]
        due = {"01" = 2027-01-29, "01-first" = 2027-01-29 23:59:59}
        weights = {"01" = 3, "01-first" = 3.0, "02" = 0}
        excused = {"01" = ["b"], "01-first" = ["a", "b"]}
        [extensions]
        "01"."a" = 2027-02-01
        "01-first"."b" = 2027-02-02
    """)
    assert chosen.held_back == ["02-second"]
    assert chosen.due == {"01-first": datetime(2027, 1, 29, 23, 59, 59, tzinfo=UTC)}
    assert chosen.weights == {"01-first": 3, "02-second": 0}
    assert chosen.excused == {"01-first": ["a", "b"]}
    assert {who: due.day for who, due in chosen.extensions["01-first"].items()} == {"a": 1, "b": 2}


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ('due = {"01" = 2027-01-29, "01-first" = 2027-01-30}', "01-first twice"),
        ('weights = {"01" = 1, "01-first" = 2}', "01-first twice"),
        ("[extensions]\n01.a = 2027-02-01\n01-first.a = 2027-02-02", "a two different deadlines"),
        ('weights = {"01" = -1}', "a weight must be a number"),
        ('weights = {"01" = nan}', "a weight must be a number"),
        ('weights = {"03" = 1}', "No assignment '03'"),
        ('excused = {"01" = "a"}', "must be a list"),
        ('excused = {"01" = [123]}', "in quotes"),
        ('held_back = "02"', "must be a list"),
        ('[excused]\nheld_back = ["02"]', "Move it above"),
        ("mended_share = 80", "from 0 to 1"),
        ("data_version = 1.5", "whole number"),
    ],
)
def test_refusals(read, text, said):
    with pytest.raises(CourseError, match=said):
        read(text)


@pytest.mark.parametrize("zone", ["America/Los_Angeles", "UTC", "Pacific/Auckland"])
@pytest.mark.parametrize(("day", "year"), [("9999-12-31", 9999), ("0001-01-01 00:00:00", 1)])
def test_a_deadline_at_an_end_of_the_calendar(read, zone, day, year):
    chosen = read(f'timezone = "{zone}"\n[due]\n"01" = {day}')
    assert chosen.due["01-first"].astimezone(chosen.zone).year == year


def test_the_share_for_a_mended_answer_reaches_the_limits(read):
    assert read("mended_share = 0.5").limits.mended_share == 0.5
