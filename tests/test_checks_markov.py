"""The checks on Markov chain samplers."""

import numpy as np
import pytest
from pytest import approx
from scipy import signal, stats

from epicourse.checks import CheckFailed
from epicourse.lesson_checks import markov, sweeps
from epicourse.reference import augmented
from epicourse.theory import household_posterior

POINTS = np.linspace(-8, 8, 4001)
NORMAL = POINTS, stats.norm.pdf(POINTS) / stats.norm.pdf(POINTS).sum()
TRIPS = [(0, 1.5), (0, -1.5)]


def autoregression(rng, rho, start, centre=0):
    """Runs of a chain whose target is N(centre, 1)."""

    def run():
        noise = rng.normal(0, np.sqrt(1 - rho**2), 300)
        return centre + signal.lfilter([1], [1, -rho], np.append(start - centre, noise))

    return run


@pytest.mark.parametrize(("rho", "start"), [(0, 0), (0.9, 3), (0.99, -5), (0.9999, 6), (1, -4)])
def test_a_right_sampler_passes_however_slow_and_wherever_it_starts(rho, start):
    rng = np.random.default_rng(1)
    for _ in range(30):
        markov.tails(autoregression(rng, rho, start), *NORMAL, TRIPS, "x")
        assert markov.state.ledger.pop().p_value > 1e-3


@pytest.mark.parametrize(("centre", "told"), [(2, "x is above 1.5"), (-2, "x is below -1.5")])
def test_a_sampler_of_another_law_fails(centre, told):
    run = autoregression(np.random.default_rng(2), 0.9, -centre, centre)
    with pytest.raises(CheckFailed, match=f"{told} .* 6.7% of the exact posterior"):
        markov.tails(run, *NORMAL, TRIPS, "x")


@pytest.mark.parametrize(
    ("counts", "gate", "edge", "step"), [((1, 2, 1), 1.5, 0.12, 0.3), ((20, 1, 20), 0.35, 1.2, 0.1)]
)
def test_the_lessons_sampler_keeps_within_the_bound_when_it_starts_at_a_gate(
    counts, gate, edge, step
):
    grid, side = household_posterior.hierarchical(*counts, points=200), np.sign(edge - gate)
    tail, gated = (
        grid.weights[side * (grid.alpha + grid.beta - x) > 0].sum() for x in (edge, gate)
    )
    start = gate / 2, gate / 2
    run = augmented.sample(*counts, draws=400, chains=100, step=step, start=start, rng=3)
    assert 0 < np.mean(side * (run.alpha + run.beta - edge) > 0) < tail / gated


def test_a_mixture_against_the_exact_posterior():
    exact = household_posterior.one_q(3, 1, 9)
    law = markov.Mixture(exact.weights, stats.beta(exact.a, exact.b))
    found = law.cdf(0.4), np.exp(law.logpdf(0.4)), law.mean(), law.std()
    assert found == approx((exact.cdf(0.4), exact.pdf(0.4), exact.mean(), exact.std()))


def test_calls_are_logged_and_the_updates_put_back():
    names = {}
    exec("def double(x): return 2 * x\ndef sampler(): return double(1) + double(x=5)", names)
    double = names["double"]
    with sweeps.calls(names["sampler"], double="x", absent="y") as log:
        assert names["sampler"]() == 12
    assert [(call["x"], *call["result"]) for call in log] == [(1, 2), (5, 10)]
    assert names["double"] is double and "absent" not in names


def test_columns_are_put_in_order_only_if_another_order_fits():
    rng, chances = np.random.default_rng(4), np.array([0.5, 0.3, 0.15, 0.05])
    rows, expected = rng.multinomial(334, chances, 30), 334 * chances
    assert np.array_equal(markov.in_order(rows[:, [0, 2, 1, 3]], expected), rows)
    wrong = rng.multinomial(334, [0.5, 0.1, 0.22, 0.18], 30)  # nearer when reordered, but no fit
    assert np.array_equal(markov.in_order(wrong, expected), wrong)
