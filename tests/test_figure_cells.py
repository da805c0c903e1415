"""What a student sees from a teaching cell that uses an answer which is missing or wrong."""

from contextlib import closing

import pytest

from epicourse.handin.running.kernel import Kernel

STUB = 'def f(x):\n    raise NotImplementedError("not answered yet")'
CHECK = """
@checks.scheme(seconds=0.2)
def test_f():
    with checks.example():
        checks.agrees(f, [[1, 2]], [(1,)])
"""


@pytest.fixture(scope="module")
def shown(tmp_path_factory):
    """Runs cells, and returns the lines that the last one shows."""

    def run(*sources):
        outputs = [kernel.run(source, 60) for source in sources][-1].outputs
        return [line for o in outputs for line in o.get("traceback") or o.text.splitlines()]

    with closing(Kernel(tmp_path_factory.mktemp("kernel"))) as kernel:
        run("from epicourse import checks, lesson\nlesson.begin()")
        yield run


@pytest.mark.parametrize(
    ("answer", "figure", "words"),
    [
        (STUB, "f(1)[1]", "f is not answered yet."),
        (STUB, "made_by_an_earlier_cell", "f is not answered yet."),
        (STUB + "\n    return [x, 2 * x]", "f(1)", "Delete that line: `raise NotImplementedError`"),
        ("def f(x): return x", "f(1)[1]", "This cell needs a working f"),
        ("def f(x):\n    while x: pass", "f(1)", "whose check had to stop it"),
        ("def f(x): return [x, x]", "y = f(1)[1]", "This may be wrong: it uses f"),
    ],
)
def test_it_is_one_line(shown, answer, figure, words):
    (line,) = shown(answer, CHECK, f"lesson.needs('f')\n{figure}")
    assert words in line


def test_a_mended_answer_draws_in_silence_and_other_cells_keep_their_tracebacks(shown):
    figure = "lesson.needs('f')\ny = f(1)[1]"
    assert shown("def f(x): return x", CHECK, "def f(x): return [x, 2 * x]", figure) == []
    assert len(shown(figure, "1 / 0")) > 3
