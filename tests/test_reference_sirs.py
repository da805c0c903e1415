"""Lesson 3's reference and theory, against known values and a Markov chain solved exactly."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import linalg, stats

from epicourse.checks import sizing, timing
from epicourse.explore.sirs import within_reason
from epicourse.reference import islands, persistence, sirs, sirs_events
from epicourse.theory import sirs as theory
from epicourse.theory.sirs_transitions import Transitions

ALPHA = 1e-6  # the chance that one Monte Carlo comparison fails a right simulator
RATES = 2.5, 0.7, 0.4  # R0, gamma and delta, large enough for the order of the draws to matter


def assert_share(count, n, p, slack=0.0):
    """`count` is Binomial(n, x) for some x within `slack` of p, at level ALPHA.

    The binomial's quantiles rise with x, so the extreme values of x give the bounds. With
    n = 10,000 and p = 1/2 they are 0.0245 + slack from p.
    """
    low = stats.binom.ppf(ALPHA / 2, n, max(p - slack, 0))
    high = stats.binom.isf(ALPHA / 2, n, min(p + slack, 1))
    assert low <= count <= high


def exact_step(s, i, r, R0, gamma, delta):
    """P(tomorrow's I, tomorrow's R), by listing every outcome of the three draws."""
    n = s + i + r
    laws = [
        stats.binom.pmf(np.arange(trials + 1), trials, 1 - math.exp(-rate))
        for trials, rate in [(s, R0 * gamma * i / n), (i, gamma), (r, delta)]
    ]
    table = np.zeros((n + 1, n + 1))
    for (a, pa), (b, pb), (c, pc) in itertools.product(*map(enumerate, laws)):
        table[i + a - b, r + b - c] += pa * pb * pc
    return table


def exact_days(s0, i0, days, visits=0):
    """P(I, R) on each day from 0 to `days`, when each day ends with the cases from `visits`."""
    n = s0 + i0
    kernel, imports = np.zeros((2, *(n + 1,) * 4))
    for i in range(n + 1):
        for r in range(n + 1 - i):
            s = n - i - r
            kernel[i, r] = exact_step(s, i, r, *RATES)
            imports[i, r, i:, r] = stats.binom.pmf(range(n + 1 - i), s, 1 - math.exp(-visits / n))
    kernel = np.tensordot(kernel, imports)
    laws = [np.zeros((n + 1, n + 1))]
    laws[0][i0, 0] = 1
    for _ in range(days):
        laws.append(np.tensordot(laws[-1], kernel))
    return np.array(laws)


def assert_follows(i, r, table):
    seen = np.zeros_like(table)
    np.add.at(seen, (i, r), 1)
    for count, p in zip(seen.flat, table.flat):
        assert_share(count, len(i), p)


def test_threshold():
    assert persistence.threshold(1001) == approx(math.sqrt(1001))


@pytest.mark.parametrize(
    ("R0", "delta", "known"),
    [
        (1, 1 / 90, 1.000),
        (1.1, 1 / 90, 0.996),
        (2, 1 / 90, 0.492),
        (4, 1 / 90, 0.192),
        (4.5, 1 / 90, 0.165),
        (2, math.log(2) / 90, 0.736),
        (2, 1 / 365, 1.000),
    ],
)
def test_known_extinction_probabilities(R0, delta, known):
    # The known values come from 100,000 runs or more: allow two of their own standard errors,
    # and their rounding to three places.
    slack = 2 * math.sqrt(known * (1 - known) / 100_000) + 0.0005
    runs = persistence.simulate(1000, 1, R0, 1 / 8, delta, 730, replicates=10_000, rng=1)
    assert_share(runs.extinct().extinct, 10_000, known, slack)


def test_daily_steps_lengthen_an_illness_and_raise_r0():
    assert sirs.effective_R0(2, 1 / 8) == approx(2.13, abs=0.005)
    assert sirs.effective_R0(2, 1 / 8) / 0.25 == approx(8.51, abs=0.005)
    ill = sirs.simulate(0, 100_000, 2, 1 / 8, 0, 200, rng=1)[0, :, 1]
    assert ill.sum() / 100_000 == approx(8.51, abs=5 * 8 / math.sqrt(100_000))


def test_new_infections_use_the_rate_itself():
    draws = sirs.new_infections(np.full(20_000, 6), 0.5, 3, 0.5, rng=1)
    for k, count in enumerate(np.bincount(draws, minlength=7)):
        assert_share(count, 20_000, stats.binom.pmf(k, 6, 0.75))


def test_a_step_has_the_exact_joint_law():
    s, i, r = sirs.step(np.full(50_000, 4), 2, 3, *RATES, rng=1)
    assert (s + i + r == 9).all()
    assert_follows(i, r, exact_step(4, 2, 3, *RATES))


def test_both_simulators_follow_the_markov_chain():
    laws = exact_days(4, 2, 8)
    runs = sirs.simulate(4, 2, *RATES, 8, replicates=30_000, rng=1)
    assert_follows(runs[:, 8, 1], runs[:, 8, 2], laws[8])
    quick = persistence.simulate(4, 2, *RATES, 8, replicates=30_000, rng=2)
    stored = persistence.histories(runs)
    for day, law in enumerate(laws):
        assert stored.extinct(day).p == np.mean(runs[:, day, 1] == 0)
        assert_share(quick.extinct(day).extinct, 30_000, law[0].sum())
    assert stats.chi2_contingency([quick.fates(3), stored.fates(3)]).pvalue > ALPHA


@given(st.integers(0, 5), st.integers(0, 5), st.integers(1, 5))
def test_the_graders_law_is_the_exact_one(s, i, r):
    (R0, gamma, delta), n = RATES, s + i + r
    risks = 1 - np.exp(-np.array([R0 * gamma * i / n, gamma, delta]))
    next_i, next_r = np.indices((n + 1, n + 1)).reshape(2, -1)
    law = Transitions([(s, i, r)] * len(next_i), *risks)
    joint = law.infectious().pmf(next_i) * law.immune(next_i).pmf(next_r)
    exact = exact_step(s, i, r, *RATES)
    assert joint == approx(exact.ravel(), abs=1e-12)
    assert law.infectious().cdf(next_i) == approx(exact.sum(axis=1).cumsum()[next_i], abs=1e-12)
    assert law.infectious().mean() == approx(exact.sum(axis=1) @ np.arange(n + 1))


def test_the_deterministic_model_is_the_large_population_limit():
    run = sirs.simulate(10**12, 10**9, 2, 1 / 8, 1 / 90, 730, rng=1)[0]
    assert run / 1e9 == approx(theory.deterministic(1000, 1, 2, 1 / 8, 1 / 90, 730), rel=1e-3)


@pytest.mark.parametrize(("R0", "gamma", "i0"), [(2, 1 / 8, 1), (1.2, 1.5, 2)])
def test_early_extinction_is_what_happens_in_a_huge_population(R0, gamma, i0):
    runs = persistence.simulate(10**15, i0, R0, gamma, 0, 100, replicates=10_000, rng=1)
    assert_share(runs.fates(100).early, 10_000, theory.early_extinction(R0, gamma, i0))


def test_early_extinction_at_its_limits():
    assert theory.early_extinction(3, 1e-6) == approx(1 / 3, rel=1e-5)  # continuous time
    critical = 1 / sirs.effective_R0(1, 1 / 8)
    assert theory.early_extinction(0.999 * critical, 1 / 8) == 1
    assert 0.99 < theory.early_extinction(1.001 * critical, 1 / 8) < 1


def test_intervals_have_their_closed_forms_when_every_run_dies_out():
    share = persistence.Share(100, 100)
    assert share.interval(0.9) == approx((100 / (100 + stats.norm.ppf(0.95) ** 2), 1))
    assert share.interval(method="exact") == approx((0.025**0.01, 1))


def test_the_critical_size_has_even_odds():
    arguments = 2, 1 / 8, 1 / 90, 730
    found = persistence.critical_size([400, 500, 650, 800], *arguments, replicates=1000, rng=1)
    check = persistence.simulate(round(found.size) - 10, 10, *arguments, replicates=2000, rng=2)
    assert 500 < found.size < 650
    assert_share(check.extinct().extinct, 2000, 0.5, slack=0.03)  # two standard errors of 1000


def test_exact_events_follow_the_master_equation():
    (R0, gamma, delta), n = RATES, 6
    states = [(s, i) for s in range(n + 1) for i in range(n + 1 - s)]
    rates = np.zeros((len(states), len(states)))
    for k, (s, i) in enumerate(states):
        moves = {(s - 1, i + 1): R0 * gamma * s * i / n, (s, i - 1): gamma * i}
        for state, rate in (moves | {(s + 1, i): delta * (n - s - i)}).items():
            if rate:
                rates[k, [states.index(state), k]] += rate, -rate
    cases, start = np.array(states)[:, 1], states.index((4, 2))
    runs = sirs_events.simulate(4, 2, *RATES, 8, replicates=30_000, rng=1)
    for day in (1, 3, 8):
        assert_share(
            runs.extinct(day).extinct, 30_000, linalg.expm(day * rates)[start] @ (cases == 0)
        )
    rates[cases > 3] = 0  # a run that has passed 3 cases stays counted
    assert_share((runs.peak > 3).sum(), 30_000, linalg.expm(8 * rates)[start] @ (cases > 3))


def test_islands_follow_the_markov_chain_each_with_its_own_visits():
    runs = islands.simulate([(4, 2, 0)] * 30_000, *RATES, [0, 1.5] * 15_000, 4, rng=1)
    assert_follows(*runs[::2, 4, 1:].T, exact_days(4, 2, 4)[4])
    assert_follows(*runs[1::2, 4, 1:].T, exact_days(4, 2, 4, visits=1.5)[4])


def test_births_refill_an_island_to_the_threshold_when_the_lesson_says():
    mu = 1 / (50 * 365)
    s = islands.simulate([(0, 0, 10**12)], 15, 1 / 13, mu, 0, 1300, rng=1)[0, :, 0]
    assert np.argmax(s > 10**12 / 15) == math.ceil(-math.log(1 - 1 / 15) / mu)


def test_a_period_is_silent_only_if_every_day_of_it_is():
    runs = np.ones((2, 7, 3))
    runs[:, :, 1] = [0, 0, 0, 1, 0, 0, 5], [1, 0, 0, 2, 3, 0, 0]
    assert islands.silent_share(runs, 2) == approx([2 / 3, 0])


@pytest.mark.parametrize(
    ("loops", "seconds_a_step", "fewest", "most"),
    [(False, 0, 200, 200), (True, 1e-4, 25, 55), (False, 1, 10, 10)],
)
def test_a_figure_asks_a_slow_simulator_for_fewer_runs(
    loops, seconds_a_step, fewest, most, monkeypatch, capsys
):
    clock = [0.0]
    monkeypatch.setattr(timing.time, "process_time", lambda: clock[0])
    monkeypatch.setattr(sizing, "LINES_PER_SECOND", 20_000)  # two lines a step take 1e-4 s
    monkeypatch.setattr(sizing.state, "work_done", 0)

    def simulate(s0, i0, R0, gamma, delta, days, replicates, rng):
        for _ in range(days * replicates if loops else 0):
            pass
        clock[0] += seconds_a_step * days * replicates
        return np.zeros((replicates, days + 1, 3))

    runs = within_reason(simulate, 1000, 1, 2, 1 / 8, 1 / 90, 730, 200, None)
    assert fewest <= len(runs) <= most
    assert ("not 200" in capsys.readouterr().out) == (len(runs) < 200)


def test_no_first_case_and_no_days():
    assert sirs_events.simulate(5, 0, *RATES, 3, replicates=4).extinct(0).p == 1
    assert sirs_events.simulate(5, 2, *RATES, 0, replicates=2).peak.tolist() == [2, 2]
    assert persistence.simulate(5, 0, *RATES, 3, replicates=4).extinct(0).p == 1
    assert sirs.simulate(5, 2, *RATES, 0, replicates=2).tolist() == [[[5, 2, 0]]] * 2
    assert sirs.step(0, 0, 0, *RATES) == (0, 0, 0)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: sirs.new_infections(10, 0.9, 4, 0.5), "R0 x gamma x prevalence"),
        (lambda: sirs.step(1.5, 1, 0, *RATES), "s must be a whole number"),
        (lambda: sirs.step([1, 2], [1, 2, 3], 0, *RATES), "matching shapes"),
        (lambda: sirs.simulate(9, 1, 2, 0, 0.1, 5), "gamma must be positive"),
        (lambda: sirs.simulate(9, 1, 2, 0.1, -1, 5), "delta must be 0 or more"),
        (lambda: sirs.simulate(9, 1, *RATES, 5, replicates=0), "replicates must be"),
        (lambda: persistence.simulate(9, 1, *RATES, 5).extinct(6), "day must be at most 5"),
        (lambda: persistence.histories(np.ones((4, 3))), "runs must have shape"),
        (lambda: persistence.histories([[(3, 0, 0), (2, 1, 0)]]), "after a day with none"),
        (lambda: persistence.Share(5, 4), "extinct must be at most 4"),
        (lambda: persistence.Share(1, 4).interval(method="wald"), "method must be"),
        (lambda: persistence.critical_size([50, 20], *RATES, 5), "increasing order"),
        (lambda: persistence.critical_size([200, 300], *RATES, 5, rng=1), "must bracket"),
        (lambda: islands.simulate((4, 2, 0), *RATES, 1, 5), "start must be rows"),
        (lambda: islands.simulate([(4, 2, 0)], *RATES, [1, 2], 5), "visits must be"),
        (lambda: islands.simulate([(4, 2, 0)], *RATES, -1, 5), "visits must be 0 or more"),
        (lambda: islands.silent_share(np.ones((2, 7, 3))), "30 or more"),
        (lambda: theory.deterministic(0, 0, *RATES, 5), r"s0 \+ i0 must be positive"),
        (lambda: Transitions([1, 2, 3], 0.1, 0.1, 0.1), "rows of"),
        (lambda: Transitions([(1000, 1, 0)], 0.1, 0.1, 0.1), "tables allow"),
    ],
)
def test_bad_input_is_named(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
