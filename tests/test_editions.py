"""Standalone notebooks, the practice edition, and the learner's own folder."""

import re
import subprocess
import sys
import zipfile

import nbformat
import pytest
from helpers import MINI, ROOT, cell, edit_master, epicourse, hand_in, marks_of, run, scores
from old_libraries import bare, run_cells
from old_libraries import old_python as old_python

from epicourse.checks import CheckFailed, state
from epicourse.checks.failure import Stopped
from epicourse.handin.notebook import cells
from epicourse.handin.self_check import check
from epicourse.practice import session, taken
from epicourse.teaching.building import lint, versions
from epicourse.teaching.course import Course
from epicourse.teaching.editions import Edition, bundle, learner, packed_cells
from epicourse.teaching.grading import batch

COURSE = Course(ROOT)
WIDGET = "application/vnd.jupyter.widget-view+json"
SCHEME = """\
@checks.scheme(seconds=0.1)
def test_double(rng):
    with checks.form("A whole number", 1):
        checks.that(double(2) % 1 == 0, "It is not whole.")
    ### BEGIN HIDDEN TESTS
    with checks.idea("It grows", 0.5):
        checks.that(double(3) > double(2), "It does not grow.")
    with checks.idea("It doubles", 1.5):
        drawn = [double(x) for x in rng.integers(2, size=400)]
        law = {"it is tripled.": [0.5, 0, 0, 0.5]}
        checks.frequencies(np.bincount(drawn, minlength=4), [0.5, 0, 0.5, 0], "They", mistakes=law)
    ### END HIDDEN TESTS"""


def solved(lesson, edition):
    """The edition's notebook with every model answer typed in, the optional ones too."""
    notebook = edition.notebook(lesson)
    for master in filter(cells.is_filled_in, lesson.master().cells):
        cell(notebook, master.id).source = lint.without_markers(master.source)
    return notebook


def code_of(notebook):
    return [c for c in notebook.cells if c.cell_type == "code"]


@pytest.mark.long
@pytest.mark.parametrize("lesson", COURSE.lessons(), ids=lambda lesson: lesson.assignment)
def test_every_cell_and_test_runs_by_itself_on_the_oldest_libraries(lesson, old_python, tmp_path):
    notebook = solved(lesson, Edition(practice=True, standalone=True))
    nbformat.validate(notebook)
    code = code_of(notebook)
    outputs = run_cells(old_python, [c.source for c in code], tmp_path)
    for ran, shown in zip(code, outputs):
        assert not [o.evalue for o in shown if o.output_type == "error"], ran.id
        if cells.is_test(ran) and cells.points(ran):
            assert "✓ Right" in shown[-1].data["text/html"], shown[-1].data["text/plain"]
        if ran.id.startswith("figures-"):
            assert "The right figures for your data" in shown[-1].data["text/markdown"]
    kinds = {kind for shown in outputs for o in shown for kind in o.get("data", ())}
    assert {"image/png", WIDGET} <= kinds
    points = sum(map(cells.points, filter(cells.is_test, lesson.master().cells)))
    assert f"so far: {points:g} of {points:g} points" in outputs[-1][0].data["text/plain"]


def test_a_blank_standalone_lesson_needs_no_ipywidgets(old_python, tmp_path):
    edition = Edition(standalone=True)
    code = code_of(edition.notebook(COURSE.lesson("01"))) + code_of(edition.welcome())
    absent = """if True:
        import importlib.util, sys
        assert not any(map(importlib.util.find_spec, ["epicourse", "arviz_stats"]))
        sys.modules.update(dict.fromkeys(["ipywidgets", "nbformat", "rich", "typer"]))
    """
    before, *outputs = run_cells(old_python, [absent, *(c.source for c in code)], tmp_path)
    assert before == []
    errors = {o.ename for shown in outputs for o in shown if o.output_type == "error"}
    assert errors == {"NotAnswered"}
    note, figure = next(o for c, o in zip(code, outputs) if "explore.measles()" in c.source)
    assert "Sliders need" in note.text and "image/png" in figure.data


@pytest.mark.parametrize(
    ("before", "grading", "expected"),
    [("", "", "carried/"), ("import epicourse", "", str(ROOT)), ("", "autograde", str(ROOT))],
)
def test_the_carried_package_goes_ahead_of_any_but_a_graders(before, grading, expected, tmp_path):
    package = packed_cells.package().source
    script = f"{before}\n{package}\nimport epicourse.errors as e; print(e.__file__)"
    env = bare(PYTHONPATH=str(ROOT), NBGRADER_EXECUTION=grading)
    found = subprocess.check_output(
        [sys.executable], input=script, text=True, env=env, cwd=tmp_path
    )
    assert found.splitlines()[-1].startswith(expected)


def test_a_standalone_hand_in_is_graded_like_any_other_and_what_it_carries_is_not_run(course):
    lesson = course.lesson(MINI)
    for student, edition in {
        "plain": Edition(False, True),
        "practice": Edition(True, True),
    }.items():
        notebook = solved(lesson, edition)
        hand_in(course, student, notebook)
        cell(notebook, "double").source = "def double(x): return 4"
        cell(notebook, "carried-package").source += "\ndef halve(x): return 2\nFACTOR = 1 / 0"
        cell(notebook, "halve").source = "def halve(x): return x / FACTOR"
        hand_in(course, f"{student}-edited", notebook)
        for stripped in notebook.cells:
            stripped.update(metadata={}, id=f"new-{stripped.id}")
        hand_in(course, f"{student}-stripped", notebook)
    assert not batch.grade(course, jobs=1).failures
    for student, mark in marks_of(course).items():
        earned = scores(mark)
        assert (earned["double"], earned["halve"]) == (0 if "-" in student else 3, 5), student
        graded = course.folder("autograded", student, lesson) / "mini.ipynb"
        assert (
            packed_cells.MARK not in graded.read_text() and "Model answer" not in graded.read_text()
        )
    path = course.folder("submitted", "plain", lesson) / "mini.ipynb"
    report = check(path, [versions.for_students(lesson)])
    assert report.is_complete and not report.damage


def test_each_zip_has_its_own_name_and_practice_comes_with_a_warning(course):
    printed = epicourse("bundle", "--practice", "--standalone", cwd=course.root)
    assert "gives away every answer" in printed
    names = zipfile.ZipFile(course.root / "epicourse-practice-standalone.zip").namelist()
    assert sorted(name.partition("/")[2] for name in names) == [
        f"{MINI}/mini.ipynb",
        "README.txt",
        "welcome.ipynb",
    ]
    bundle.write(course, course.root / "b.zip", practice=True)
    names = zipfile.ZipFile(course.root / "b.zip").namelist()
    assert "epicourse-practice/package/epicourse/practice/session.py" in names


@pytest.mark.parametrize("lesson", COURSE.lessons(), ids=lambda lesson: lesson.assignment)
def test_every_answer_is_folded_below_its_place_and_no_test_is_in_sight(lesson):
    notebook = Edition(practice=True).notebook(lesson)
    ids = [c.id for c in notebook.cells]
    for master in filter(cells.is_filled_in, lesson.master().cells):
        if master.id == "student_id":
            assert f"solution-{master.id}" not in ids
            continue
        solution = cell(notebook, f"solution-{master.id}")
        assert solution.source.startswith("<details>") and "</details>" in solution.source
        assert lint.without_markers(master.source).strip() in solution.source
        assert ids.index(solution.id) > ids.index(master.id)
    released = {c.id for c in versions.for_students(lesson).cells}
    assert all(cells.has_tag(c, "practice") == (c.id not in released) for c in notebook.cells)
    assert not [c.id for c in notebook.cells if cells.points(c) and "checks." in c.source]
    for test in (c for c in lesson.master().cells if "checks.choice(" in c.source):
        letters = re.search(r'checks\.option\(\w+, "(\w+)"', test.source)[1]
        solution = cell(notebook, f"solution-{cells.exercise_of(cells.name(test))}")
        assert solution.source.count("\n- **(") == len(letters) - 1, test.id


@pytest.fixture
def type_in(course, monkeypatch, capsys):
    """Runs code in the tiny lesson's practice notebook, and gives all that it shows."""
    edit_master(course, lambda master: cell(master, "test_double").update(source=SCHEME))
    monkeypatch.setattr(session, "display", lambda shown, raw: print(*shown.values()))
    monkeypatch.setattr(state, "failed", {})
    namespace = {}

    def type_in(source):
        exec(source, namespace)
        return capsys.readouterr().out

    for blank in code_of(Edition(practice=True).notebook(course.lesson(MINI))):
        if blank.id != "table":
            type_in(blank.source)
    return type_in


def test_practice_shows_the_criteria_the_diagnosis_and_the_picture(type_in):
    assert type_in("practice.check('double')") == "double is not answered yet.\n"
    shown = type_in("def double(x): return 3 * x\npractice.check('double')")
    for words in ["1.5 of 3 points", "It doubles: not met", "mistake: it is tripled", "<img alt="]:
        assert words in shown
    assert "bincount" not in shown and type(state.failed["double"][1]) is CheckFailed
    type_in("def double(x):\n while True: pass\npractice.check('double')")
    assert type(state.failed["double"][1]) is Stopped
    assert "Right: 3 of 3" in type_in("def double(x): return x + x\npractice.check('double')")
    assert not state.failed
    assert "should not be rounded" in type_in("halve = lambda x: x // 2\npractice.check('halve')")
    with pytest.raises(CheckFailed, match="There are: double, halve"):
        type_in("practice.check('why')")


def test_a_solution_that_is_taken_lets_one_go_on_and_earns_nothing(type_in):
    assert "0 of 8 points. Written answers are worth 2" in type_in("practice.score()")
    assert type_in("practice.check('double', use_solution=True); print(double(21))")[-3:] == "42\n"
    shown = type_in("def halve(x): return x * 0.5\npractice.score()")
    assert "5 of 8 points" in shown and "double: solution taken" in shown
    assert "8 of 8 points" in type_in("def double(x): return x + x\npractice.score()")
    assert "3 of 8 points" in type_in("def halve(x): return x\npractice.score()")


def test_a_solution_that_is_a_value_needs_none_of_the_learners_earlier_answers():
    namespace = {"town": 10, "people": ..., "share": "mine"}
    solutions = taken.Solutions(namespace)
    solutions.take("share", "share = ill / people", ["ill = town // 2\npeople = town"])
    assert (namespace["share"], namespace["people"]) == (0.5, ...) and "ill" not in namespace
    assert solutions.give_back("share") and namespace["share"] == "mine"
    with pytest.raises(CheckFailed, match="people is not answered yet"):
        solutions.take("share", "share = 1 / people", [])
    assert namespace["share"] == "mine"


def test_a_second_run_leaves_the_learners_work_alone(course, monkeypatch):
    monkeypatch.chdir(course.root)
    folder = course.root / "my-lessons"
    assert learner.fill(folder) == (2, 0)
    work = folder / MINI / "mini.ipynb"
    assert "practice.score()" in work.read_text()
    work.write_text("my work")
    (folder / "welcome.ipynb").unlink()
    assert "1 new, 1 left as they were" in run("epicourse", "learn", "--version", cwd=course.root)
    assert work.read_text() == "my work" and (folder / "welcome.ipynb").exists()
