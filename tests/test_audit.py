"""The audit finds what is wrong with a test, and the manual's worked example passes it."""

import re

import nbformat
from helpers import MINI, ROOT, cell, edit_master

from epicourse.handin.notebook import cells
from epicourse.teaching.audit import run, tables
from epicourse.teaching.audit.mutants import mutants
from epicourse.teaching.building import build, versions
from epicourse.teaching.course import material

BANK = '''
def right_sum(x): return x + x
def right_but_only_for_small_x(x): return 2 * x if x < 10 else 0
def wrong_square(x):
    """Told: it is cubed"""
    return x * x
def wrong_and_unseen(x): return 2 * abs(x)
def wrong_zero(x): return 0
'''
MISJUDGED = """\
== 00 simulate_sis near 0.8: earns 0.46
def simulate_sis(b, g, s, i, days, rng): return with_rates(b, g, s, i, days, rng)
-- also double
{bank}
== 00 simulate_sis wrong 0.45: earns 0.92
def simulate_sis(b, g, s, i, days, rng): return global_generator(b, g, s, i, days, rng)
-- also double
{bank}
== 00 simulate_sis wrong 0: earns 0.46
def simulate_sis(b, g, s, i, days, rng): return with_rates(b, g, s, i, days, rng)
-- also double
{bank}
"""
STATED = """\
@checks.scheme()
def test_double():
    with checks.example():
        checks.close(double(2), 4, "double(2)")
    ### BEGIN HIDDEN TESTS
    with checks.idea("Twice x", 3):
        checks.Formula(double, TWICE).agrees([[3], [5]])
    ### END HIDDEN TESTS"""


def write_bank(course, exercise, text):
    path = course.root / "tests/answers" / MINI / f"{exercise}.py"
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)


def test_it_reports_each_kind_of_unfairness(course):
    write_bank(course, "double", BANK)

    def weaken(master):
        cell(master, "test_halve").source = "assert halve(double(0)) == 0"

    edit_master(course, weaken)
    double, halve = run.audit(course.lessons(), seconds=5, mutate=True, jobs=1)
    assert (str(double.tally("right")), str(double.tally("wrong"))) == ("2/3", "2/3")
    problems = "\n".join(double.problems + halve.problems)
    for words in [
        "`right_but_only_for_small_x` lost 3 of 3",
        "`wrong_and_unseen` lost 0 of 3",
        "`wrong_square` should be told 'it is cubed'",
        "`with all other answers blank` lost 5 of 5",
        "mutant: `return x * 2` lost 0 of 5",
    ]:
        assert words in problems
    assert "the bank needs 2 right_* answer(s)" in halve.advice and "bank needs" not in problems


def test_the_quotas_bind_every_exercise_of_ours(course, monkeypatch):
    for lesson in material().lessons():
        tests = [c for c in lesson.master().cells if cells.is_test(c) and cells.points(c)]
        marked = {cells.exercise_of(cells.name(test)) for test in tests}
        assert set(run.OURS[lesson.notebook]) == marked, "see audit/ours.toml"
    monkeypatch.setitem(run.OURS, "mini", ["halve"])
    (halve,) = run.audit(course.lessons(), seconds=5, exercise="halve", jobs=1)
    assert "the bank needs 2 right_* answer(s)" in halve.problems and not halve.advice


def test_mutants_change_one_thing_each():
    assert set(mutants("def f(x):\n    return x[0] < -x[1]")) == {
        "return x[0] <= -x[1]",
        "return x[0] > -x[1]",
        "return x[0] < +x[1]",
        "return x[1] < -x[1]",
        "return x[-1] < -x[1]",
        "return x[0] < -x[2]",
        "return x[0] < -x[0]",
    }


def test_the_worked_example_in_the_manual(course):
    page = (ROOT / "docs/writing-exercises.md").read_text()
    answer, test, bank = re.findall(r"```python\n(.*?)```", page, re.DOTALL)

    def add(master):
        for like, name, source in [
            ("double", "simulate_sis", answer),
            ("test_double", "test_simulate_sis", test),
        ]:
            new = nbformat.from_dict(cell(master, like))
            new.id, new.metadata.nbgrader.grade_id, new.source = name, name, source.strip()
            master.cells.append(new)
        new.metadata.nbgrader.points = 12

    edit_master(course, add)
    write_bank(course, "simulate_sis", bank)
    build.build(course)
    options = {"seconds": 30, "exercise": "simulate_sis", "jobs": 1}
    (found,) = run.audit(course.lessons(), seeds=2, **options)
    assert found.problems == []
    kinds = ("right", "near", "wrong", "empty", "seed")
    assert [str(found.tally(kind)) for kind in kinds] == ["2/2", "2/2", "2/2", "1/1", "2/2"]
    assert len(test.splitlines()) <= 25

    (course.root / "list.txt").write_text(MISJUDGED.format(bank=bank))
    (found,) = run.audit(course.lessons(), answers=course.root / "list.txt", **options)
    for problem, words in zip(found.problems, ["passed the visible", "at most 60%", "at most 15%"]):
        assert words in problem
    assert len(found.problems) == 3
    assert "mean distance from the fair share: 0.42, over 3 answers" in tables.tables([found])


def test_a_model_in_a_solution_only_cell_reaches_the_test_and_not_the_student(course):
    def state_model(master):
        stated = "TWICE = checks.Model(lambda x: x + x, {'it is squared.': lambda x: x * x})"
        own = nbformat.v4.new_code_cell(stated, metadata={"tags": ["solution-only"]})
        master.cells.insert(master.cells.index(cell(master, "test_double")), own)
        cell(master, "test_double").source = STATED

    edit_master(course, state_model)
    write_bank(course, "double", 'def wrong_square(x):\n "Told: squared"\n return x * x')
    (found,) = run.audit(course.lessons(), seconds=5, exercise="double", jobs=1)
    assert found.problems == [] and found.named == {"it is squared."}
    assert "TWICE" not in nbformat.writes(versions.for_students(course.lesson(MINI)))
