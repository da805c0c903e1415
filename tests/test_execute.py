"""Points are given only on evidence that a test ran to its end."""

import sys
from types import SimpleNamespace

import pytest
from nbformat.v4 import new_code_cell, new_notebook

from epicourse.checks import marks
from epicourse.handin.in_kernel import guard
from epicourse.handin.notebook import dependencies, outputs
from epicourse.handin.running import time_limit
from epicourse.handin.running.execute import Limits, execute, message_of
from epicourse.handin.running.kernel import Kernel
from epicourse.teaching.grading import job

ENDINGS = {
    "assert True": 4,
    "1 == 1": 4,
    "1 == 2": 0,
    "float('nan')": 0,
    "np.float64(0)": 0,
    "np.float64(1) > 2": 0,
    "np.float64(1.5)": 1.5,
    "99": 0,
    "print('fine'); raise SystemExit": 0,
    "import sys; print('warned', file=sys.stderr)": 4,
}
REPORT = f"""\
# checks.marking(
def declare(): checks.idea("All", 4)
def report(earned, kind="idea", of_criterion=None):
    met = earned if of_criterion is None else of_criterion
    criterion = dict(name="All", kind=kind, points=4, earned=met, message="", picture=None)
    stored = dict(points=4, earned=earned, criteria=[criterion] if kind else [], note="")
    display({{{marks.MIME!r}: stored, "text/html": "<b>", "text/plain": "x"}}, raw=True)
"""
REPORTS = {
    "report(2.5); 4": 2.5,
    "report(4); report(1)": 1,
    "display('x' * 10**6); print('x' * 10**5); report(3)": 3,
    "4": 0,
    "report(4); 1 / 0": 0,
    "report(5)": 0,
    "report(-1)": 0,
    "report('four')": 0,
    "report(float('nan'))": 0,
    "report(4, kind=None)": 0,
    "report(4, kind='form')": 0,
    "report(4, of_criterion=1)": 0,
    f"display({{{marks.MIME!r}: [4]}}, raw=True)": 0,
}


def run_tests(sources, folder, cell_seconds=30):
    """The points of each source as a test of 4, and the cells."""
    tests = [
        new_code_cell(
            source,
            metadata={
                "tags": ["skip-execution"],
                "nbgrader": {"grade": True, "grade_id": f"test_{k}", "points": 4},
            },
        )
        for k, source in enumerate(sources)
    ]
    notebook = new_notebook(cells=tests)
    found = execute(notebook, lambda: Kernel(folder), Limits(cell_seconds))
    return list(found.values()), notebook.cells


def test_how_a_test_ends_decides_its_points(tmp_path):
    found, _ = run_tests([f"import numpy as np\n{ending}" for ending in ENDINGS], tmp_path)
    assert dict(zip(ENDINGS, found)) == ENDINGS


def test_a_test_with_criteria_scores_what_it_last_reported(tmp_path):
    found, tests = run_tests([REPORT + code for code in REPORTS] + ["report(1)"], tmp_path)
    assert dict(zip(REPORTS, found)) == REPORTS
    assert found[-1] == 4  # it has no criteria
    for test, points in zip(tests, [*REPORTS.values(), 0]):
        job._make_inert(test)
        kept = [output.data for output in test.outputs if outputs.holds_marks(output)]
        assert [data[marks.MIME]["earned"] for data in kept] == ([points] if points else [])
        assert all(data.keys() == {marks.MIME, "text/plain"} for data in kept)
        assert bool(message_of(test)) == (not points and test is not tests[-1])


def test_what_a_cell_prints_past_its_ration_is_dropped_inside_the_kernel(tmp_path):
    count = """\
import sys
sent, write = [], type(sys.stdout).write
type(sys.stdout).write = lambda stream, text: sent.append(len(text)) or write(stream, text)"""
    flood = "for _ in range(1000):\n    print('x' * 1000)"
    _, tests = run_tests([count, flood, "print(sum(sent))", "x = 1", "print('again')"], tmp_path)
    printed = ["".join(output.text for output in test.outputs) for test in tests]
    assert printed[1].endswith(outputs.CUT)
    assert printed[2:] == [f"{guard._STREAM_CHARACTERS}\n", "", "again\n"]


@pytest.mark.parametrize(
    ("source", "is_plain"),
    [
        ("a = 7\nb = a % 2", True),
        ("a = 7\n%time b = a", False),
        ("a = 7\nb = !ls", False),
        ("  a = 7\n  b = a", False),
        (">>> a = 7\n>>> b = a", False),
        ("In [1]: a = 7\nIn [2]: b = a", False),
        ("pwd\n", False),
    ],
)
def test_ipython_is_spared_only_cells_with_none_of_its_syntax(source, is_plain):
    assert guard._is_plain_python(source) == is_plain


def test_each_test_gets_checks_as_they_were(tmp_path):
    tamperings = [
        "checks = None",
        "checks.that = checks.failure.fail = print",
        "checks.that.__code__ = (lambda *_: None).__code__",
        "checks.CheckFailed.__init__ = checks.CheckFailed.__new__ = None",
        "checks.state.seed_offset = 1; checks.state.ledger.append(1)",
        "import sys; sys.modules['epicourse.checks'] = sys.modules['epicourse'].checks = 1",
        "%time checks.close = print",
    ]
    probe = """\
import pytest
from epicourse import checks as imported
assert imported is checks and (checks.state.seed_offset, checks.state.ledger) == (0, [])
pytest.raises(checks.CheckFailed, checks.that, False, "no")
pytest.raises(checks.CheckFailed, checks.close, 1, 2, "one");"""
    found, tests = run_tests([code for t in tamperings for code in (t, probe)], tmp_path)
    assert found == [4] * len(tests), [message_of(test) for test in tests]


@pytest.mark.skipif(sys.platform != "linux", reason="processor time is read from /proc")
def test_computing_and_waiting_each_have_a_limit(tmp_path):
    computes = "Stopped after 0.5 seconds of processor time."
    cases = {
        "while True: pass": computes,
        "import subprocess; subprocess.run('while :; do :; done', shell=True)": computes,
        "import threading; threading.Event().wait()": "Stopped after 0.5 seconds spent sleeping",
    }
    patient = REPORT + "import time; time.sleep(0.9); report(4)"
    found, tests = run_tests([*cases, patient], tmp_path, cell_seconds=0.5)
    assert found == [0, 0, 0, 4]
    for test, start in zip(tests, cases.values()):
        assert message_of(test).startswith(start)


@pytest.mark.parametrize(
    ("usage", "stopped_at"),
    [
        (lambda now: time_limit.Usage(7 + now, True), 11),
        (lambda now: time_limit.Usage(now / 8, True), 81),  # on a busy machine
        (lambda now: time_limit.Usage(0, False), 10),
        (lambda now: None, 40),  # where processor time cannot be read
    ],
)
def test_time_in_the_queue_for_a_processor_is_free(monkeypatch, usage, stopped_at):
    now = 0
    monkeypatch.setattr(time_limit, "time", SimpleNamespace(monotonic=lambda: now))
    monkeypatch.setattr(time_limit, "usage", lambda pids: usage(now))
    watching = time_limit.Meter([], 10)
    while not watching.overrun() and now < 1000:
        now += 1
    assert now == stopped_at


def test_prompts_are_answered_in_a_shell_with_no_kernel(monkeypatch):
    monkeypatch.setattr("builtins.input", None)
    monkeypatch.setattr("getpass.getpass", None)
    shell = SimpleNamespace(events=SimpleNamespace(register=lambda *_: None))
    guard._answer_prompts(shell)
    assert input("How many? ") == "1"


@pytest.mark.parametrize(
    ("sources", "expected"),
    [
        (["a = 1", "b = 2", "print(a)"], {0, 2}),
        (["a = 1", "a = 2", "print(a)"], {1, 2}),
        (["a = {}", "a['k'] = 2", "print(a)"], {0, 1, 2}),
        (["a = []", "a.append(2)", "print(a)"], {0, 1, 2}),
        (["a = 1", "a += 1", "b = 0", "print(a)"], {0, 1, 3}),
        (["def f(): return g()", "def g(): return x", "x = 1", "y = 2", "f()"], {0, 1, 2, 4}),
        (["p = 1", "def f(p): return p", "f(2)"], {1, 2}),
        (["%%time\nimport math", "%matplotlib inline\nx = 1", "math.exp(x)"], {0, 1, 2}),
    ],
)
def test_the_cells_that_the_last_one_needs(sources, expected):
    assert dependencies.needed([new_code_cell(s) for s in sources], [len(sources) - 1]) == expected


def test_a_kernel_does_not_pay_for_the_libraries_that_read_notebooks(tmp_path):
    assert run_tests(["import sys; assert 'nbformat' not in sys.modules"], tmp_path)[0] == [4]
