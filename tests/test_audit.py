"""The audit finds what is wrong with a test, and the manual's worked example passes it."""

import re

import nbformat
from helpers import MINI, ROOT, cell, edit_master

from epicourse.handin.notebook import cells
from epicourse.teaching.audit import run, tables
from epicourse.teaching.audit.mutants import mutants
from epicourse.teaching.building import build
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
== 00 secondary_cases near 0.8: earns 0.4
def secondary_cases(s, p, rng): return rng.binomial(s, p**2)
== 00 secondary_cases wrong 0.45: earns 0.9
def secondary_cases(s, p, rng): return np.random.binomial(s, p)
== 00 secondary_cases wrong 0: earns 0.4
def secondary_cases(s, p, rng): return double(rng.binomial(s, p))
-- also double
def double(x): return 0
"""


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
        coded = [c for c in lesson.master().cells if cells.is_answer(c) and not cells.is_written(c)]
        assert set(run.OURS[lesson.notebook]) == set(map(cells.name, coded)), "see audit/ours.toml"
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
            ("double", "secondary_cases", answer),
            ("test_double", "test_secondary_cases", test),
        ]:
            new = nbformat.from_dict(cell(master, like))
            new.id, new.metadata.nbgrader.grade_id, new.source = name, name, source.strip()
            master.cells.append(new)
        new.metadata.nbgrader.points = 10

    edit_master(course, add)
    write_bank(course, "secondary_cases", bank)
    build.build(course)
    options = {"seconds": 30, "exercise": "secondary_cases", "jobs": 1}
    (found,) = run.audit(course.lessons(), seeds=2, **options)
    assert found.problems == []
    kinds = ("right", "near", "wrong", "empty", "seed")
    assert [str(found.tally(kind)) for kind in kinds] == ["3/3", "2/2", "5/5", "1/1", "2/2"]
    assert found.level == 2e-9

    (course.root / "list.txt").write_text(MISJUDGED)
    (found,) = run.audit(course.lessons(), answers=course.root / "list.txt", **options)
    for problem, words in zip(found.problems, ["passed the visible", "at most 60%", "at most 15%"]):
        assert words in problem
    assert len(found.problems) == 3
    assert "mean distance from the fair share: 0.42, over 3 answers" in tables.tables([found])
