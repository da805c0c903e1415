"""What a learner sees, in a real kernel, when an answer is missing, wrong or endless."""

import re
from contextlib import closing

import pytest
from helpers import cell
from learning import practice_notebook

from epicourse.handin.running.kernel import Kernel

STUB = 'def f(x):\n    raise NotImplementedError("not answered yet")'
RIGHT = "def f(x): return [x, 2 * x]"
ENDLESS = "def f(x):\n    while x:\n        pass"
CHECK = """
@checks.scheme(seconds=0.1)
def test_f():
    with checks.example():
        checks.agrees(f, [[1, 2]], [(1,)])
"""
#: Presses Stop, in effect, on the tenth turn of a loop.
STOPPED = """\
def {name}(x):
    turns = 0
    while x:
        turns += 1
        if turns == 10: raise KeyboardInterrupt"""


@pytest.fixture(scope="module")
def kernel(tmp_path_factory):
    with closing(Kernel(tmp_path_factory.mktemp("kernel"))) as kernel:
        yield kernel


@pytest.fixture
def shown(kernel):
    """Runs cells in an empty notebook, and returns the lines that the last one shows."""

    def run(*sources):
        lines = []
        for output in [kernel.run(source, 60) for source in sources][-1].outputs:
            text = output.get("text") or output.get("data", {}).get("text/plain")
            lines += output.get("traceback") or text.splitlines()
        return [re.sub(r"\x1b\[[\d;]*m", "", line) for line in lines]

    forget = "for name in [n for n in globals() if n[0] != '_' or 'epicourse' in n]:\n"
    forget += "    if name not in ('In', 'Out', 'get_ipython'): del globals()[name]"
    run(forget, "from epicourse import checks, lesson\nlesson.begin()\nchecks.state.failed.clear()")
    run("del get_ipython().history_manager.input_hist_parsed[1:]")
    return run


@pytest.mark.parametrize("typed", ["", "lesson.needs('f')\n"], ids=["worked out", "typed"])
@pytest.mark.parametrize(
    ("answer", "figure", "words"),
    [
        (STUB, "f(1)[1]", "f is not answered yet."),
        (STUB + "\n    return [x, 2 * x]", "f(1)", "Delete that line: `raise NotImplementedError`"),
        ("def f(x): return x", "f(1)[1]", "This cell needs a working f"),
        (ENDLESS, "f(1)", "whose check had to stop it"),
        ("def f(x): return [x, x]", "y = f(1)[1]", "This may be wrong: it uses f"),
        ("f = ...", "f['day']", "f is not answered yet."),
        ("def f(x)\n    return x", "f(1)", "(SyntaxError at line 1: expected ':')"),
    ],
)
def test_it_is_one_line(shown, answer, figure, words, typed):
    (line,) = shown(answer, CHECK, typed + figure)
    assert words in line


def test_an_old_notebooks_typed_line_still_names_a_blank_answer(shown):
    assert shown(STUB, "lesson.needs('f')\nmade_above") == ["f is not answered yet."]


@pytest.mark.parametrize(
    "helper",
    [
        "def g(x): return f(x)",
        "g = lambda x: [f(k) for k in [x]]",
        "import functools\n@functools.cache\ndef g(x): return f(x)",
        "import functools\ng = functools.partial(f)",
        "class G:\n    def run(self, x): return f(x)\ng = G().run",
    ],
)
def test_an_endless_answer_is_found_behind_any_helper(shown, helper):
    assert shown(helper, ENDLESS, helper, CHECK, "g(1)") == [
        "This uses f, whose check had to stop it. Mend it first."
    ]


def test_a_result_that_was_kept_leads_back_to_its_answer(shown):
    assert shown(STUB, "a = f(1)", "b = a[0]", "print(b)") == ["f is not answered yet."]
    assert "Run All Above" in shown(RIGHT, "print(b)")[0]
    wrong = shown("def f(x): return [x, x]", CHECK, "a = f(1)\nother = 3", "b = a[0]")
    assert wrong == ["This may be wrong: it uses f, whose check failed."]
    assert shown("print(other)") == ["3"]


def test_a_mended_answer_or_helper_draws_in_silence(shown):
    assert shown("def f(x): return x", CHECK, RIGHT, "y = f(1)[1]") == []
    calls = "def f(x): return helper(x)"
    shown(ENDLESS.replace("def f", "def helper"), calls, CHECK)
    assert "had to stop it" in shown(calls, "f(1)")[0], "running its cell again mends nothing"
    assert shown("def helper(x): return [x, 2 * x]", "y = f(1)") == []


def test_an_error_is_shown_at_the_learners_line_without_a_librarys(shown):
    lines = shown("import numpy as np\ndef f(x):\n    return np.stack(x)", "y = 1\nf([])")
    assert lines == [
        "ValueError: need at least one array to stack",
        "at line 3 of f:",
        "    return np.stack(x)",
        "called from line 2 of this cell:",
        "    f([])",
    ]
    assert "numpy" in "".join(shown("%tb"))
    assert len(shown("def f(x): return f(x)", "f(1)")) == 5


@pytest.mark.parametrize(
    ("before", "source", "words"),
    [
        ("checks = [1]", "checks.close(1, 1, 'x')", "A variable has replaced the library checks"),
        ("sum = 0", "sum([1])", "run `del sum`"),
        ("", "choice = b  # replace the dots", 'in quotation marks: "b"'),
        ("", "choice = beta", "Check the spelling"),
    ],
)
def test_a_slip_with_a_name_is_explained(shown, before, source, words):
    assert words in shown(before, source)[-1]


def test_a_check_does_not_judge_an_answer_whose_cell_has_since_failed(shown):
    (line,) = shown(RIGHT, "def f(x):\n    y = x\nreturn [y, y]", CHECK)
    assert "The cell that makes f has an error" in line and "line 3" in line
    assert shown(RIGHT, CHECK) == ["Passed: f"]


def test_a_check_suggests_a_mend_for_a_cell_that_does_not_parse(shown):
    lines = shown(STUB, "def f(x)\n    return [x, 2 * x]", CHECK)
    assert "SyntaxError at line 1" in lines[0] and lines[-1] == "+ def f(x):"


def test_stop_is_one_line_and_is_remembered(shown):
    (line,) = shown(STOPPED.format(name="f"), CHECK)
    assert line.startswith("Stopped in the loop at line 3 of f, `while x:`")
    assert "which you stopped at line 3 of f" in shown("f(1)")[0]
    assert shown(STOPPED.format(name="f") + "\nprint(f(0))") == ["None"], "it can be tried out"


def test_stopping_a_slow_cell_costs_an_answer_that_has_passed_nothing(shown):
    slow = "def f(x):\n    if x > 1: raise KeyboardInterrupt\n    return [x, 2 * x]"
    assert shown(slow, CHECK, "f(2)")[0].startswith("Stopped at line 2 of f")
    assert shown("f(1)") == ["[1, 2]"]


def test_ordinary_cells_behave_as_they_did(shown):
    assert shown("from __future__ import annotations\nx: Unknown = 2\nx + 1") == ["3"]
    assert shown("x + 1;") == []
    assert shown("import asyncio\nawait asyncio.sleep(0, 5)") == ["5"]
    assert shown("%time x * 2")[-1] == "4"
    assert shown("lesson.begin()", "lesson.begin()", STUB, "f(1)") == ["f is not answered yet."]


@pytest.fixture(scope="module")
def notebook(new_course):
    return practice_notebook(new_course(), seconds=0.1)


@pytest.fixture
def practise(shown, notebook):
    """Runs the practice notebook's cells by their ids, or else code. Gives what the last shows."""
    sources = {c.id: c.source for c in notebook.cells}

    def run(*steps):
        return "\n".join(shown(*(sources.get(step, step) for step in steps)))

    run("carried-practice", "setup")
    return run


@pytest.mark.parametrize("name", ["double", "pick"])
def test_a_solution_that_was_taken_never_earns_anything(practise, name):
    take = f"practice.check('{name}', use_solution=True)"
    assert f"{name}: solution taken" in practise(
        name, take, take, "carried-practice", "practice-score"
    )
    assert "0 of 13" in practise("practice-score")
    assert practise(f"test_{name}").endswith(f"{name} is not answered yet.")
    assert "0 of 13" in practise("practice-score")


def test_ones_own_answer_counts_though_it_is_the_solutions_very_letter(practise):
    take = "practice.check('pick', use_solution=True)"
    assert "the first letter" in practise("pick = 'a'", take, "test_pick")
    assert "5 of 13" in practise(take, "pick = 'b'", "practice-score")


@pytest.mark.parametrize(
    ("answer", "wrong", "right"),
    [
        ("def double(x): return twice(x)", "def twice(x): return x", "def twice(x): return 2 * x"),
        ("def double(x): return K * x", "K = 3", "K = 2"),
        ("def double(x): return table[0] * x", "table = [3]", "table[0] = 2"),
    ],
)
def test_the_score_follows_a_change_in_any_cell(practise, answer, wrong, right):
    assert "0 of 13" in practise(wrong, answer, "test_double", "practice-score")
    assert "3 of 13" in practise(right, "practice-score")


def test_the_score_says_which_cells_have_an_error_or_have_not_run(practise):
    assert "Run All Above" in practise("practice-score") and " of 13" not in practise(
        "practice-score"
    )
    score = practise("double", "def halve(x)\n    return x / 2", "practice-score")
    assert "halve: its cell has an error: SyntaxError at line 1" in score
    assert "pick: not run since" in score and "double: not answered yet" in score
    assert "4.0" in practise("practice.check('halve', use_solution=True)", "halve(8)")


def test_practice_suggests_a_mend_but_gives_it_no_points(practise):
    assert "+ def double(x):" in practise("def doubel(x):\n    return 2 * x", "test_double")
    told = practise("def double(x): return x + x", "def double(x)\n    return 2 * x", "test_double")
    assert "SyntaxError at line 1" in told and "+ def double(x):" in told
    assert "0 of 13" in practise("practice-score")


def test_a_typo_in_a_drawing_is_the_learners_own(practise, notebook):
    typo = re.sub("raise .*", "print(valeus)", cell(notebook, "draw").source)
    told = practise("def double(x): return 2 * x", "sweep", typo)
    assert told.startswith("NameError: name 'valeus'") and "line 3 of draw" in told
    assert "double" not in told.replace("doubled", "")
