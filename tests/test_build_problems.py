"""The build names all of a master's problems at once, each where an author will find it."""

import shutil

import pytest
from helpers import MINI, cell, edit_master, epicourse, insert

from epicourse.teaching.building import build, lint


def spoil(master):
    cell(master, "double-text").source = "## Doubling\n\nDouble a number."
    cell(master, "halve-text").source = "```\n# no heading\n```\n## Halving"
    cell(master, "constant").source = "FACTOR = 2\nwidth = FACTOR / 0\nheight = 3"
    cell(master, "double").source = cell(master, "double").source.replace("2 * x", "x * TWO")
    cell(master, "sweep").source = "\nprint(height * width)"  # follows from `constant`
    test = cell(master, "test_halve")
    test.source = test.source.replace("BEGIN HIDDEN", "BEGIN HIDEN").replace("0.5", "0.6")
    insert(master, "private", "assert halve(1) == 0.6")  # follows from the doubtful `halve`
    insert(master, "private", "print(halve(2))\nprint(hlave(2))")
    insert(master, "private", "x = 1\nfor x in y")


def test_every_problem_is_listed_once_and_none_that_follows_from_another(course):
    for name in ("01-sound", "02-stray"):
        (course.root / "source" / name).mkdir()
        shutil.copy(course.lesson(MINI).path("source"), course.lesson(name).path("source"))
    (course.root / "source/02-stray/cases.csv").touch()
    edit_master(course, spoil)
    said = epicourse("build", cwd=course.root, status=1)
    assert not build.stale(course, "01")
    first, second = said[said.index(f"{MINI} cannot be built") :].split("\n\n")
    expected = [
        f"{MINI} cannot be built:",
        'Under "A tiny lesson',
        "cell 3 (`FACTOR = 2`), line 2: ZeroDivisionError",
        'Under "Doubling"',
        "cell 5 (double), line 4: NameError: name 'TWO' is not defined",
        "It was called from cell 6 (test_double).",
        'Under "Halving"',
        "cell 13 (test_halve), line 2: '### BEGIN HIDEN TESTS' looks like a mistyped marker",
        "cell 13 (test_halve), line 3: the model answer fails this check. halve(1) should not",
        "line 2: NameError: name 'hlave' is not defined",
        "cell 16 (`x = 1`), line 2: SyntaxError",
    ]
    assert len(first.splitlines()) == len(expected), first
    for words, line in zip(expected, first.splitlines()):
        assert words in line, first
    assert "02-stray cannot be built" in second and "data/ folder" in second


@pytest.mark.parametrize(
    ("name", "source", "words"),
    [
        ("double", "def double(x)\n### BEGIN SOLUTION\n### END SOLUTION", "line 1: SyntaxError"),
        ("setup", "import nmupy\nfrom epicourse import checks", "line 1: ModuleNotFoundError"),
        ("sweep", "import os; os._exit(1)", "Python crashed. The cells below it were not run."),
    ],
)
def test_one_slip_is_one_problem(course, name, source, words):
    edit_master(course, lambda master: cell(master, name).update(source=source))
    said = epicourse("build", cwd=course.root, status=1)
    assert words in said and said.count("  - ") == 1, said


def test_stated_points_must_be_the_cells_own(course):
    def state(master):
        cell(master, "title").source = "# Tiny\nThe lesson is worth 10 points.\n## All (10 points)"
        cell(master, "double-text").source = "### Double (3 points)\n#### A hint"
        cell(master, "why-text").source = "### Why (2 points)"
        cell(master, "halve-text").source = "### Halve (5 points)"

    edit_master(course, state)
    assert not lint.problems(course.lesson(MINI))
    edit_master(course, lambda master: cell(master, "why").metadata.nbgrader.update(points=1.5))
    assert [(p.cell, p.line, p.words) for p in lint.problems(course.lesson(MINI))] == [
        (0, 3, "it says 10 points, but the cells under this heading add up to 9.5"),
        (8, 1, "it says 2 points, but the cells under this heading add up to 1.5"),
        (0, 2, "it says 10 points, but the lesson's cells add up to 9.5"),
    ]
