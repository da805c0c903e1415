"""A term on the real first lesson, by the commands alone."""

import functools
import json

import helpers
from helpers import answered, as_bytes, cell, edit_master, make_zip, mark_by_hand, read_csv

from epicourse.teaching.demonstration import synthetic
from epicourse.teaching.folders import start

LESSON = "01-chain-binomial"
ROSTER = "Student ID;Username;Name\n" + "".join(
    f"00{k};user_{k};Sÿnthetic, No{k}\n" for k in range(1, 8)
)


def test_from_the_download_to_the_marks(tmp_path):
    course = start.init(tmp_path / "term", assignment=LESSON)
    lesson = course.lesson(LESSON)

    epicourse = functools.partial(helpers.epicourse, cwd=course.root)

    def with_bank(**labels):
        chosen = {
            name: synthetic.bank_answer(lesson, name, label) for name, label in labels.items()
        }
        return answered(course, LESSON, **chosen)

    def table():
        epicourse("export")
        return {
            r["student_id"]: (r["score"], r["status"]) for r in read_csv(course.state / "marks.csv")
        }

    def set_right_answer(letter):
        def change(master):
            test = cell(master, "test_larger_q")
            test.source = f"assert larger_q == {letter!r}"
            cell(
                master, "larger_q"
            ).source = f"### BEGIN SOLUTION\nlarger_q = {letter!r}\n### END SOLUTION"
            master.cells = [
                c for c in master.cells if c.cell_type != "code" or c.metadata.get("nbgrader")
            ]

        edit_master(course, change, LESSON)
        epicourse("build")

    stripped = json.loads(as_bytes(with_bank(simulate_chain="global_generator")))
    for c in stripped["cells"]:
        c["metadata"] = {}
        del c["id"]
    files = {
        (1, 9, "chain-binomial.ipynb"): with_bank(make_loglik="right_warns_at_log_zero"),
        (2, 8, "chain-binomial.ipynb"): lesson.path("release").read_bytes(),
        (2, 9, "mine (1).ipynb"): with_bank(simulate_chain="wrong_always_greenwood"),
        (3, 11, "chain-binomial.ipynb"): stripped,
        (4, 9, "chain-binomial.ipynb"): lesson.path("release").read_bytes(),
        (5, 9, "chain-binomial.ipynb"): as_bytes(with_bank())[:9999],
        (6, 9, "chain-binomial.pdf"): "%PDF-1.7",
    }
    name = "Lesson 1_user_{}_attempt_2030-01-{:02}-10-00-00_{}"
    make_zip(tmp_path / "d.zip", {name.format(*key): content for key, content in files.items()})
    (tmp_path / "roster.csv").write_bytes(ROSTER.encode("cp1252"))
    (course.state / "settings.toml").write_text("late_percent_per_day = 5\ndue.01 = 2030-01-10")
    set_right_answer("a")  # the instructor's mistake, which fails every right answer

    assert "Students read: 7" in epicourse("roster", tmp_path / "roster.csv")
    assert "New attempts: 7" in epicourse("collect", LESSON, tmp_path / "d.zip")
    assert "Graded: 6." in epicourse("grade")
    waiting = "waiting for manual marks"
    no_mark = {"005": ("", "unreadable"), "006": ("", "unreadable"), "007": ("", "missing")}
    assert table() == no_mark | {
        "001": ("88", waiting),
        "002": ("79.5", waiting),  # less 6.5 for the Reed-Frost law, and 2 for other sizes
        "003": ("82", f"late, {waiting}"),
        "004": ("0", "graded"),
    }

    for student in ("001", "003"):
        mark_by_hand(course, student, "explain_misfit", 5, assignment=LESSON)
        mark_by_hand(course, student, "compare_models", 3, "Say why.", assignment=LESSON)
    set_right_answer("b")
    epicourse("grade")
    assert table() == no_mark | {
        "001": ("98", "graded"),
        "002": ("81.5", waiting),
        "003": ("92", "late"),
        "004": ("0", "graded"),
    }
    assert "Graded: 0. Unchanged: 6." in epicourse("grade")

    epicourse("feedback")
    told = "the risk does not grow with the number of cases"
    pages = {p.parts[-3]: p.read_text() for p in course.state.glob("feedback/*/*/*.html")}
    assert len(pages) == 6
    assert "Say why." in pages["001"] and "No1 Sÿnthetic" in pages["001"]
    assert told in pages["002"]
    assert "truncated" in pages["005"]
    epicourse("report")
    assert told in (course.state / "report.html").read_text()
