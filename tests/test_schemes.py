"""Mark schemes: partial credit, generous reading, stand-ins, and slow or endless answers."""

import numpy as np
import pytest
from scipy import stats

from epicourse import checks
from epicourse.checks import sizing, state
from epicourse.checks.marks import Marks

SCHEME = """
@checks.scheme(also="large numbers", seconds=0.2)
def test_f(rng):
    with checks.example():
        checks.close(f(1)[0], 1 / 3, "f(1)", atol=0.01)
    with checks.form("Order and precision", 1.5):
        found = checks.vector(f(2), 4, "f(2)")
        checks.that([found[0] < found[3], found[0] != round(found[0], 4)], "Out of form.")
    right = lambda x: [x / 3, x, 2 * x, 3 * x]
    with checks.idea("The four formulas", 6.5):
        mistakes = {"it is doubled.": lambda x: 2 * np.array(right(x))}
        checks.agrees(
            f, right, [(2,), (5,)], rounded=True, any_order=True, each="entry", mistakes=mistakes
        )
    with checks.generality("Large numbers", 2):
        checks.agrees(f, right, [(1000,)], rounded=True, any_order=True)
"""
RIGHT = "def f(x): return [x / 3, x, 2 * x, 3 * x]"


def run(answer, test=SCHEME, points=10, models=None):
    namespace = {"checks": checks, "np": np}
    exec(answer, namespace)
    if points:
        checks.marking(points, models or {})
    exec(test, namespace)
    return namespace["test_f"]


def scheme(*lines):
    return "@checks.scheme()\ndef test_f(rng):\n    " + "\n    ".join(lines)


@pytest.mark.parametrize(
    ("body", "earned"),
    [
        ("return [x / 3, x, 2 * x, 3 * x]", 10),
        ("yield from [x / 3, x, 2 * x, 3 * x]", 10),
        ("return [round(x / 3, 3), x, 2 * x, 3 * x]", 8.5),
        ("return [3 * x, x, 2 * x, x / 3]", 8.5),
        ("return [x / 3, x, 2 * x, min(3 * x, 99)]", 8),
        ("return [x / 3, x, 7 * x, 3 * x]", 1.5 + 4.88),
        ("return [x / 3, 4 * x, 5 * x, 6 * x]", 1.5 + 1.62),
        ("return [1 / 3, 1, 1, 3]", 0),
        ("return [0, 0, 0, 0]", 0),
        ("return 1 / 0", 0),
    ],
)
def test_a_slip_costs_its_own_criterion_and_no_content_earns_nothing(body, earned):
    assert run(f"def f(x): {body}").earned == pytest.approx(earned)


def test_a_wrong_idea_earns_its_right_parts_up_to_the_cap():
    lines = [
        "with checks.idea('jumps', 3): checks.fail('No.')",
        "with checks.idea('waits', 7): pass",
    ]
    marks = run("", scheme(*lines))
    assert (marks.earned, [c.earned for c in marks.criteria]) == (6, [0, 7])
    assert "at most 6" in marks.note


@pytest.mark.parametrize(("mistake", "earned"), [("this.", 4), ("that.", 0), (None, 0)])
def test_a_named_mistake_can_keep_part_of_a_criterion(mistake, earned):
    test = scheme(
        "with checks.idea('All', 10, partly={'this.': 0.4}):",
        f"    checks.fail('No.', {mistake!r})",
    )
    assert run(RIGHT, test).earned == earned


def test_the_visible_check_raises_or_says_what_else_is_tried(capsys):
    run(RIGHT, points=0)
    assert capsys.readouterr().out == "Passed: f\nThe hidden tests also try large numbers.\n"
    with pytest.raises(checks.CheckFailed, match="Out of form"):
        run("def f(x): return [x / 3, x, 2 * x, 0]", points=0)


def test_a_blank_is_not_answered_and_a_miscounted_scheme_is_refused():
    with pytest.raises(checks.NotAnswered, match="f is not answered yet"):
        run("def f(x): raise NotImplementedError")
    with pytest.raises(ValueError, match="add up to 10, not 12"):
        run(RIGHT, points=12)


@pytest.mark.parametrize("loop", ["pass", "\n  try: sum(range(999))\n  except Exception: pass"])
def test_an_endless_call_is_stopped_and_costs_only_its_criterion(loop):
    marks = run(f"def f(x):\n while x > 99: {loop}\n return [x / 3, x, 2 * x, 3 * x]")
    assert marks.earned == 8
    assert marks.messages[0].startswith("f(1000) was taking far too long")


def test_a_crash_names_the_call():
    (message,) = run(RIGHT + " + [1 / (x - 1000)][:0]").messages
    assert "ZeroDivisionError" in message and message.endswith("The call was f(1000).")


DRAWS = scheme(
    "with checks.idea('The law', 10):",
    "    draws = checks.sample(lambda: f(rng), 4096)",
    "    sizes.append(len(draws))",
    "    checks.follows(draws, stats.binom(20, 0.3), 'The draws')",
)


def test_the_sample_fits_an_answer_that_plots(monkeypatch):
    import matplotlib.pyplot as plt

    monkeypatch.setattr(sizing, "SAMPLE_SECONDS", 0.1)
    plt.close("all")
    answer = "import matplotlib.pyplot as plt\nsizes = []\n"
    answer += "def f(rng): plt.subplots(); plt.show(); return rng.binomial(20, 0.3)"
    assert run(answer, DRAWS + "\nassert sizes[0] in [2**k for k in range(1, 10)]").earned == 10
    assert plt.get_fignums() == []


@pytest.mark.parametrize(
    ("draw", "earned"),
    [
        ("np.random.default_rng(int(rng.integers(2**32))).binomial(20, 0.3)", 11),
        ("np.random.binomial(20, 0.3)", 10),
        ("np.random.default_rng(42).binomial(20, 0.3)", 6.6),
        ("np.random.seed(seed=1) or np.random.binomial(20, 0.3)", 6.6),
        ("np.random.default_rng(42).binomial(20, 0.4)", 0),
    ],
)
def test_the_law_is_judged_through_a_fixed_seed(draw, earned):
    test = (
        DRAWS.replace("4096", "400") + "\n    checks.uses_rng(lambda g: [f(g) for _ in range(9)])"
    )
    assert run(f"sizes = []\ndef f(rng): return {draw}", test, 11).earned == earned


@pytest.mark.parametrize(
    ("body", "earned"),
    [
        ("np.random.default_rng(1).binomial(20, 0.3, 400)", 10),
        ("[np.random.default_rng(1).binomial(20, 0.3) for _ in range(400)]", 6.6),
    ],
)
def test_one_seed_for_a_whole_sample_costs_only_its_point(body, earned):
    test = scheme(
        "with checks.idea('L', 10): checks.follows([*f(rng), *f(rng)], stats.binom(20, 0.3), 'x')",
        "checks.uses_rng(f, whole_sample=True)",
    )
    assert run(f"def f(rng): return {body}", test, 11).earned == earned


def test_a_visible_failure_points_to_an_earlier_answer_that_failed():
    test = scheme("with checks.example(): checks.close(f(), 4, 'f', mistakes={'a guess': 6})")
    earlier = test.replace("test_f", "test_g").replace("f()", "g()")
    namespace = {"checks": checks}
    exec("def g(): return 3\ndef f(): return 2 * g()", namespace)
    for source, words in [
        (earlier, "gives 3"),
        (test, r"expected\.\nIt uses g, whose check failed"),
    ]:
        with pytest.raises(checks.CheckFailed, match=words):
            exec(source, namespace)


def busy(lines):
    for _ in range(int(lines) // 2):
        pass


def test_samples_are_sized_by_their_work_and_not_by_a_clock(monkeypatch):
    monkeypatch.setattr(sizing, "SAMPLE_SECONDS", 20_000 / sizing.LINES_PER_SECOND)
    monkeypatch.setattr(sizing.time, "process_time", lambda: 0)
    for each, size in [(2, 4000), (60, 500), (100_000, 3)]:
        state.work_done = 0
        assert checks.affordable(lambda n, lines=each: busy(n * lines), 4000) == size
    state.work_done = 0
    state.cuts.clear()
    assert len(checks.sample(lambda: busy(100), 1024)) == 128
    assert state.cuts == {"work"}


def test_work_that_is_not_python_is_cut_by_processor_time_and_that_is_recorded(monkeypatch):
    seconds = iter(range(1000))
    monkeypatch.setattr(sizing.time, "process_time", lambda: 5 * next(seconds))
    state.cuts.clear()
    assert len(checks.sample(lambda: 1, 1024)) < 1024
    assert state.cuts == {"time"}


def test_a_failed_law_has_a_picture_that_survives_storage():
    marks = run("sizes = []\ndef f(rng): return rng.binomial(20, 0.5)", DRAWS)
    picture = marks.criteria[0].picture
    k = picture.labels.index("6")
    assert picture.expected[k] == pytest.approx(stats.binom.pmf(6, 20, 0.3), abs=1e-4)
    assert picture.seen[k] == pytest.approx(stats.binom.pmf(6, 20, 0.5), abs=0.015)
    assert Marks.from_json(marks.to_json()) == marks
    assert 'alt="The draws: your draws as bars' in marks.html()
    assert Marks.from_json({"criteria": [{"name": 1}]}) is None


def test_model_answers_stand_in_but_never_sink_an_answer_that_suits_its_own():
    test = scheme("with checks.idea('Twice g', 10): checks.close(f(), 4, 'f')")
    models = {"g": "def g(): return [2]"}
    assert run("def g(): return [0]\ndef f(): return 2 * g()[0]", test, 10, models).earned == 10
    own = "def g(): return {'x': 2}\ndef f(): return %d * g()['x']"
    assert run(own % 2, test, 10, models).earned == 10
    faster = test.replace("    with", "    checks.stand_in(g=lambda: [2])\n    with")
    assert run(own % 2, faster, 10, models).earned == 10
    assert "gives 6" in run(own % 3, test, 10, models).messages[0]


@pytest.mark.parametrize(
    ("with_model", "with_own", "earned", "criteria_run"),
    [
        ("-++", "-++", 7, 4),  # a tie at best, so the second pass ends with its first criterion
        ("+-+", "-++", 8, 4),
        ("++-", "-++", 7, 6),  # behind at first, and ahead in the end
        ("+--", "-+-", 3, 6),
        ("+--", "--+", 5, 6),
    ],
)
def test_the_pass_with_a_students_own_answers_ends_once_it_cannot_win(
    with_model, with_own, earned, criteria_run
):
    lines = [
        f"with checks.form('Part {k}', {points}): checks.that(f({k}) == '+', 'No.')"
        for k, points in enumerate([3, 2, 5])
    ]
    answer = f"def g(): return {with_own!r}\ndef f(k): calls.append(k); return g()[k]"
    namespace = {"checks": checks, "calls": []}
    exec(answer, namespace)
    checks.marking(10, {"g": f"def g(): return {with_model!r}"}, show=False)  # so no decoy
    exec(scheme(*lines), namespace)
    assert (namespace["test_f"].earned, len(namespace["calls"])) == (earned, criteria_run)


def test_a_mistake_is_named_only_if_it_alone_explains_every_case():
    def told(function, mistakes):
        with pytest.raises(checks.CheckFailed) as failure:
            checks.agrees(function, lambda x: x + 1, [(2,), (3,)], mistakes=mistakes)
        return str(failure.value).partition("Likely mistake: ")[2]

    assert told(lambda x: 2 * x, {"doubled": lambda x: 2 * x, "squared": [4, 9]}) == "doubled"
    assert told(lambda x: 2 * x, {"squared": lambda x: x * x}) == ""
    assert told(lambda x: 2 * x, {"doubled": lambda x: 2 * x, "added": lambda x: x + x}) == ""


def test_a_try_that_may_fail_is_not_booked_as_an_alarm():
    state.ledger.clear()
    assert not checks.holds(lambda: checks.follows(np.ones(999), stats.norm(), "x"))
    assert checks.holds(lambda: None) and state.ledger == []


CHAINS = [np.array([(9, 1), (6, 3), (4, 2), (4, 0)]), np.array([(9, 1), (9, 0)])]


@pytest.mark.parametrize(
    "change",
    [
        lambda rows: rows,
        lambda rows: rows[:, ::-1],
        lambda rows: rows[1:],
        lambda rows: rows[:-1],
        lambda rows: np.vstack([rows[:1], rows, rows[-1:]]),
        lambda rows: rows.T,
        lambda rows: np.column_stack([np.arange(len(rows)), rows]),
        lambda rows: {"I": rows[:, 1], "S": rows[:, 0]},
    ],
)
def test_paths_are_read_as_a_marker_would(change):
    found = checks.paths(
        [change(rows) for rows in CHAINS],
        (9, 1),
        lambda before, after: (before[1] > 0) & (after[0] == before[0] - after[1]),
        closing=lambda last: (last[0], 0) if last[1] else None,
    )
    assert [rows.tolist() for rows in found] == [rows.tolist() for rows in CHAINS]


def test_checks_survive_a_numpy_without_its_private_source_of_entropy(monkeypatch):
    monkeypatch.setattr(state, "_entropy", dict)
    assert run(RIGHT).earned == 10


def test_a_number_with_units_is_told_so():
    with pytest.raises(checks.CheckFailed, match="bare number"):
        checks.number("130 days", "x")
