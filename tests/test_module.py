"""The end of term: the module's mark, and forgetting a student."""

import io
import shutil
import tomllib

import pytest
from helpers import MINI, answered, configure, epicourse, hand_in, make_zip, mark_by_hand, read_csv

from epicourse.teaching import gradebook
from epicourse.teaching.building import build
from epicourse.teaching.course import Course
from epicourse.teaching.grading import batch, outcome
from epicourse.teaching.intake import records

SECOND, RESIT = "01-mini", "02-mini"
WRONG = {"double": "def double(x): return x * x"}  # loses 3 of 10
ROSTER = """id,first name,last name,email
S001,Zebedee,Forgettable,zf@example.org
S0011,Synthetic,Second,two@example.org
S003,Synthetic,Third,three@example.org
S004,Synthetic,Fourth,four@example.org
"""


@pytest.fixture(scope="module")
def term(new_course):
    """Out of 10 for the two lessons: S001 has 10 and 7; S0011 6, none; S003 8 so far, none."""
    course = new_course()
    for name in (SECOND, RESIT):
        shutil.copytree(course.root / "source" / MINI, course.root / "source" / name)
        shutil.copytree(course.root / "solutions" / MINI, course.root / "solutions" / name)
    build.build(course, say=str)
    (course.root / "class.csv").write_text(ROSTER)
    epicourse("roster", "class.csv", cwd=course.root)
    files = {"S001": {}, "S0011": WRONG, "S003": {}}
    files = {f"{name}/mini.ipynb": answered(course, **own) for name, own in files.items()}
    epicourse("collect", "00", make_zip(course.root / "download.zip", files), cwd=course.root)
    hand_in(course, "S001", answered(course, SECOND, **WRONG), assignment=SECOND)
    batch.grade(course)
    mark_by_hand(course, "S001", "why", 2, "An unrepeatable remark")
    mark_by_hand(course, "S001", "why", 2, assignment=SECOND)
    mark_by_hand(course, "S0011", "why", 1)
    return course


@pytest.fixture
def course(term, tmp_path):
    return Course(shutil.copytree(term.root, tmp_path / "course"))


def module(course, settings, *options, status=0):
    configure(course, settings)
    return epicourse("export", "--module", *options, cwd=course.root, status=status)


def table(course):
    return {row["student_id"]: row for row in read_csv(course.state / "module.csv")}


def test_weights_excusals_missing_work_and_unfinished_marking(course):
    said = module(course, 'weights = {"01" = 3}\nexcused = {"01" = ["S0011"]}')
    found = {s: [r[MINI], r[SECOND], r["module"], r["status"]] for s, r in table(course).items()}
    assert found == {
        "S001": ["100", "70", "77.5", "final"],
        "S0011": ["60", "excused", "60", "final"],
        "S003": ["80", "0", "20", "not final"],
        "S004": ["0", "0", "0", "final"],
    }
    assert f"{SECOND} is missing, and counts 0, for: S003, S004." in said
    assert "not final for: S003." in said and f"{RESIT} is left out" in said
    assert "waiting for manual marks" in table(course)["S003"]["notes"]


def test_which_lessons_count(course):
    module(course, 'held_back = ["01"]')
    assert table(course)["S001"]["module"] == "100"
    module(course, 'weights = {"00" = 0, "02" = 1}\nexcused = {"01" = ["S004"], "02" = ["S004"]}')
    assert table(course)["S001"]["module"] == "35" and MINI not in table(course)["S001"]
    assert [table(course)["S004"][key] for key in ("module", "status")] == ["", "excused"]
    assert "No lesson counts" in module(course, 'weights = {"00" = 0, "01" = 0}', status=1)
    assert "'S01' is excused but" in module(course, 'excused = {"00" = ["S01"]}', status=1)


def test_an_extension_that_has_not_run_out(course):
    module(course, 'extensions."01".S004 = 9999-12-31\nextensions."01".S0011 = 2001-01-01')
    assert [table(course)[s]["status"] for s in ("S004", "S0011")] == ["not final", "final"]


def test_a_deadline_that_is_still_to_come(course):
    module(course, 'due."01" = 9000-01-01\nextensions."01".S0011 = 2001-01-01')
    statuses = [table(course)[s]["status"] for s in ("S001", "S004", "S0011")]
    assert statuses == ["final", "not final", "final"]


def test_a_deadline_in_formgrader_that_is_still_to_come(course):
    with gradebook.connect(course) as book:
        book.update_or_create_assignment(SECOND, duedate="9000-01-01 00:00:00")
    module(course, "")
    assert [table(course)[s]["status"] for s in ("S001", "S004")] == ["final", "not final"]
    module(course, 'due."01" = 2001-01-01')  # the settings decide
    assert table(course)["S004"]["status"] == "final"


def test_an_extension_on_moodle_that_has_not_run_out(course):
    kept = records.load(course)
    kept.standing[SECOND] = {"S004": {"due": "9000-01-01T00:00:00+00:00", "draft": False}}
    kept.save(course)
    module(course, 'due."01" = 2001-01-01')
    assert [table(course)[s]["status"] for s in ("S004", "S0011")] == ["not final", "final"]


def test_a_platform_gets_only_final_marks(course):
    said = module(course, "", "--format", "blackboard")
    rows = read_csv(course.state / "module-blackboard.csv")
    assert {r["Username"]: r["module"] for r in rows} == {"S001": "85", "S0011": "30", "S004": "0"}
    assert "not final for: S003" in said


def test_forget_leaves_no_trace_but_those_that_it_names(course):
    configure(course, '[extensions]\n"00"."S001" = 2030-01-01\n[excused]\n"01" = ["S001", "S003"]')
    found = outcome.load(course, "S003", course.lesson(MINI))
    found.suspicions = ["It has the data of Zebedee Forgettable (S001)."]
    outcome.save(course, "S003", course.lesson(MINI), found)
    for command in ("feedback", "report", "export", "export --module", "sheets 00"):
        epicourse(*command.split(), cwd=course.root)
    shutil.copy(course.state / "gradebook.db", course.state / "backups" / "gradebook-old.db")
    before = read_csv(course.state / "marks.csv")

    said = epicourse("forget", "S001", "--yes", cwd=course.root)
    traces = [b"Zebedee", b"Forgettable", b"zf@example", b"unrepeatable", b'S001"', b"S001/"]
    left = [
        path.relative_to(course.root).as_posix()
        for path in course.root.rglob("*")
        if path.name == "S001" or path.is_file() and any(t in path.read_bytes() for t in traces)
    ]
    sheet = f"course/sheets/{MINI}-marker-1.csv"
    assert sorted(left) == ["class.csv", "course/backups/gradebook-old.db", sheet, "download.zip"]
    assert all(name in said.partition("has been removed")[2] for name in left)
    assert "Graded: 0" in epicourse("grade", cwd=course.root)
    epicourse("export", "00", cwd=course.root)
    others = [r for r in before if r["student_id"] != "S001" and r["assignment"] == MINI]
    assert read_csv(course.state / "marks.csv") == others


@pytest.mark.parametrize(("name", "typed"), [("S001", "n\n"), ("S001", ""), ("..", "y\n")])
def test_forget_removes_nothing_without_a_student_and_a_yes(course, monkeypatch, name, typed):
    monkeypatch.setattr("sys.stdin", io.StringIO(typed))
    before = sorted(course.state.rglob("*"))
    epicourse("forget", name, cwd=course.root, status=1)
    assert sorted(course.state.rglob("*")) == before


@pytest.mark.parametrize(
    ("before", "after"),
    [
        (
            "[extensions]\n00.S001 = 2030-01-01 # ill\n00.S0011 = 2030-01-02",
            "00.S0011 = 2030-01-02",
        ),
        ("[extensions.00]\r\n'S001' = 2030-01-01\r\n# kept\r\n", "[extensions.00]\r\n# kept\r\n"),
        ("[extensions]\n00 = {S001 = 2030-01-01, S003 = 2030-01-02}", "{S003 = 2030-01-02}"),
        ("[extensions]\n00 = {S003 = 2030-01-02, S001 = 2030-01-01}", "{S003 = 2030-01-02}"),
        ('[excused]\n00 = ["S0011", "S001"]\n01 = ["S001"]', '00 = ["S0011"]\n01 = []'),
        ('[excused]\n00 = [\n  "S001",  # bereaved\n  "S003",\n]', '[\n  "S003",\n]'),
    ],
)
def test_forget_edits_the_settings_and_keeps_the_rest(course, before, after):
    (course.state / "settings.toml").write_bytes(before.encode())
    epicourse("forget", "S001", "--yes", cwd=course.root)
    text = (course.state / "settings.toml").read_bytes().decode()
    assert text.endswith(after) and tomllib.loads(text) and "ill" not in text
