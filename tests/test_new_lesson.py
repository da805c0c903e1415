"""`epicourse new` makes a lesson that builds and passes the audit."""

import pytest
from helpers import epicourse


@pytest.mark.long
def test_it_builds_and_passes_the_audit_with_no_advice(course):
    epicourse("new", "07-herd_immunity", cwd=course.root)
    epicourse("build", "07", cwd=course.root)
    release = course.lesson("07").path("release").read_text()
    assert "# Herd immunity" in release and "For the author" not in release
    said = epicourse("audit", "07", "--jobs", "1", cwd=course.root)
    assert "No problems." in said and "Advice" not in said
    assert "wrong caught: 10 of 10" in said


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("vaccination", "two digits"),
        ("07-two words", "two digits"),
        ("07-../up", "two digits"),
        ("07-", "two digits"),
        ("00-other", "number is taken by 00-mini"),
        ("08-Mini", "name is taken by 00-mini"),
        ("09-removed", "is in use"),
    ],
)
def test_a_bad_or_taken_name_is_refused(course, name, words):
    course.root.joinpath("tests/answers/09-removed").mkdir(parents=True)
    course.root.joinpath("tests/answers/09-removed/mine.py").touch()
    assert words in epicourse("new", name, cwd=course.root, status=1)
    assert len(course.lessons()) == 1
