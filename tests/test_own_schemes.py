"""Schemes that a lecturer might write, for models that the course does not have."""

import numpy as np
import pytest

from epicourse import checks
from epicourse.checks import state

FORMULA = """
@checks.scheme()
def test_f():
    model = checks.Model(lambda p: [(1 - p) ** 2, 2 * p * (1 - p), p**2])
    answer = checks.Formula(f, model)
    with checks.form("Three probabilities", 1.5):
        answer.has_form([(1 / 7,), (3 / 11,)])
    with checks.idea("It depends on p", 2):
        answer.differs([(0.1,), (0.2,)])
    with checks.idea("The formulas", 6.5):
        answer.agrees([(0.13,), (0.004,)])
"""
BINOMIAL = "def f(p):\n    r = np.array([(1 - p) ** 2, 2 * p * (1 - p), p**2])\n    return {}"

EVENTS = """
@checks.scheme()
def test_f(rng):
    jumps = {"an infection": (-1, 1, 0), "an onset": (0, -1, 1), "a removal": (0, 0, -1)}
    answer = checks.Events(f, rng, jumps, timed=True, infected=2)
    seir = checks.Model(lambda b, a, g, s, e, i, n: (b * s * i / n, a * e, g * i))
    case = (2.0, 0.8, 0.5, 25, 0, 1, 8)
    with checks.form("Rows", 1.5):
        answer.has_form(case)
        answer.starts_with((2.0, 0.8, 0.5, 6, 1, 1, 1), rates=(1.5, 0.8, 0.5))
    with checks.idea("Events and waits", 6.5):
        answer.events_follow(seir, case, runs=100)
        answer.waits_follow(seir, case, runs=100)
    with checks.generality("To the end", 2):
        answer.lasts(seir, case, runs=100)
"""
SEIR = """
def f(beta, sigma, gamma, s, e, i, days, rng):
    n, t, rows = s + e + i, 0, [(0, s, e, i)]
    while e + i > 0:
        rates = np.array([beta * s * i / n, sigma * e, gamma * i])
        t += rng.exponential(1 / rates.sum())
        if t > days:
            break
        k = np.searchsorted(rates.cumsum(), rng.random() * rates.sum())
        s, e, i = np.add((s, e, i), [(-1, 1, 0), (0, -1, 1), (0, 0, -1)][k])
        rows.append((t, s, e, i))
    return rows
"""


def run(answer, test, *, marking=True):
    namespace = {"checks": checks, "np": np}
    exec(answer, namespace)
    if marking:
        checks.marking(10, {})
    exec(test, namespace)
    return namespace["test_f"]


@pytest.mark.parametrize(
    ("result", "earned", "told"),
    [
        ("r", 10, ""),
        ("r.round(12)", 10, ""),
        ("100 * r", 8.5, "per cent"),
        ("r.round(3)", 8.5, "rounded"),
        ("r.round(4 if p > 0.2 else 5)", 8.5, "rounded"),
        ("(100 * r).round(2)", 8.5, "per cent"),
        ("np.log(r)", 8.5, "logarithm"),
        ("r[[0, 2, 1]]", 8.5, "another order"),
        ("r[[1, 2, 0]]", 8.5, "another order"),
        ("r / [1, 2, 1]", 3.5, ""),
        ("[0.25, 0.5, 0.25]", 0, ""),
    ],
)
def test_a_formulas_form_pays_for_what_its_idea_reads_through(result, earned, told):
    marks = run(BINOMIAL.format(result), FORMULA)
    named = " ".join(criterion.mistake for criterion in marks.criteria).strip()
    assert marks.earned == earned
    assert told in named if told else not named


def test_rounding_within_the_authors_tolerance_is_no_slip():
    lenient = FORMULA.replace("Formula(f, model)", "Formula(f, model, atol=0.001)")
    marks = run(BINOMIAL.format("r.round(3)"), lenient)
    assert marks.earned == 10
    assert not any(criterion.read_through for criterion in marks.criteria)


@pytest.mark.parametrize("seed", range(4))
def test_a_right_seir_simulator_with_a_time_limit_gets_every_point(seed, monkeypatch):
    monkeypatch.setattr(state, "seed_offset", seed)
    assert run(SEIR, EVENTS).earned == 10


@pytest.mark.parametrize(
    ("right", "wrong", "is_named"),
    [("while e + i > 0", "while i > 0", True), ("t > days", "t > days - 1", False)],
)
def test_a_simulator_that_stops_too_soon_loses_that_criterion(right, wrong, is_named):
    marks = run(SEIR.replace(right, wrong), EVENTS)
    assert marks.criteria[-1].earned == 0
    assert "the ends of the runs" in marks.criteria[-1].message
    assert ("last count is 0" in marks.criteria[-1].mistake) == is_named


def test_a_step_that_is_no_event_is_shown():
    closed = SEIR.replace("return rows", "return rows + [(days, s, e, i)] * int(e + i > 0)")
    assert "is followed by (8, " in run(closed, EVENTS).criteria[0].message


@pytest.mark.parametrize(
    ("test", "old", "new", "words"),
    [
        (EVENTS, ", a * e, g * i))", ", a * e))", "3 jumps, but 2 rates"),
        (EVENTS, "(1.5, 0.8, 0.5)", "(1.5, 0.8)", "3 jumps, but 2 rates"),
        (EVENTS, "g * i))", "g * i), {'x': lambda *_: (1, 1)})", "3 jumps, but 2 rates"),
        (EVENTS, "(0, 0, -1)", "(0, -1)", "one number for each count"),
        (EVENTS, "lasts(seir, case, runs=100)", "finishes(case)", "use lasts"),
        (FORMULA, "p**2])", "p**2], {'x': lambda p, q: p})", "missing 1 required"),
        (FORMULA, "(0.004,)])", "(0.004,)], despite=['typo'])", "no mistake named 'typo'"),
        (FORMULA, "(0.004,)])", "(0.004,)], despite='typo')", "in a list"),
        (FORMULA, "[(0.13,), (0.004,)]", "(0.13, 0.004)", "a list of cases"),
    ],
)
def test_an_authors_mistake_is_explained_when_the_model_answer_runs(test, old, new, words):
    answer = SEIR if test is EVENTS else BINOMIAL.format("r")
    with pytest.raises(checks.CheckFailed, match=words):
        run(answer, test.replace(old, new), marking=False)
