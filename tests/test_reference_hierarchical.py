"""Lesson 5's samplers and exact posteriors, against known values and against each other."""

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, special, stats

from epicourse.lesson_checks.hierarchy import CENTRES
from epicourse.reference import augmented, hierarchical
from epicourse.theory import household_posterior as posterior

MEASLES = 34, 25, 275
LEVELS = [0.025, 0.5, 0.975]


@pytest.fixture(scope="module")
def grid():
    return posterior.hierarchical(*MEASLES)


def chain_law(q):
    return np.array([q * q, 2 * q * q * (1 - q), 2 * q * (1 - q) ** 2, (1 - q) ** 2])


def assert_follows(draws, cdf):
    assert stats.kstest(np.ravel(draws), cdf).pvalue > 1e-4


def assert_posterior(alpha, beta, grid):
    levels = np.linspace(0, 1, 2001)
    for draws, values in [
        (alpha, grid.alpha),
        (beta, grid.beta),
        (alpha / (alpha + beta), grid.mean_escape),
    ]:
        assert_follows(np.interp(draws, grid.quantile(values, levels), levels), "uniform")


def test_known_values_with_one_q():
    law = posterior.one_q(*MEASLES)
    assert (law.mean(), law.std()) == approx((0.272569, 0.017806), abs=5e-7)
    assert law.interval() == approx((0.2382, 0.3079), abs=5e-5)
    assert 334 * law.predictive() == approx([24.92, 36.14, 96.10, 176.84], abs=5e-3)


def test_known_values_of_the_hierarchical_model(grid):
    mean = np.average(grid.mean_escape, weights=grid.weights)
    variance = np.average((grid.mean_escape - mean) ** 2, weights=grid.weights)
    assert (mean, np.sqrt(variance)) == approx((0.2096, 0.0272), abs=5e-5)
    assert grid.quantile(grid.mean_escape, [0.025, 0.975]) == approx([0.160, 0.267], abs=1e-3)
    assert grid.quantile(grid.alpha, LEVELS) == approx([0.128, 0.357, 3.13], rel=2e-3)
    assert grid.quantile(grid.beta, LEVELS) == approx([0.581, 1.374, 9.09], rel=2e-3)
    assert 334 * grid.predictive() == approx([34.2, 25.3, 46.3, 228.2], abs=0.05)


def test_the_tail_is_too_heavy_for_a_mean(grid):
    far, farther = grid.quantile(grid.alpha + grid.beta, [1 - 1e-3, 1 - 0.5e-3])
    assert farther / far == approx(4, rel=0.1)  # P(alpha + beta > x) falls like 1 / sqrt(x)


def test_one_q_against_integration():
    def density(q):
        p1, p11, p111, p12 = chain_law(q)
        return p1**3 * p11 * (p111 + p12) ** 9 * stats.beta.pdf(q, 2.5, 0.7)

    law, area = posterior.one_q(3, 1, 9, a=2.5, b=0.7), integrate.quad(density, 0, 1)[0]
    assert law.pdf(0.3) == approx(density(0.3) / area)
    assert law.cdf(0.4) == approx(integrate.quad(density, 0, 0.4)[0] / area)


def test_chain_probabilities_against_integration():
    mixed = integrate.quad_vec(lambda q: chain_law(q) * stats.beta.pdf(q, 1.5, 4), 0, 1)[0]
    assert posterior.chain_probabilities(1.5, 4) == approx(mixed)
    assert posterior.chain_probabilities(3e200, 7e200) == approx(chain_law(0.3))


@pytest.mark.parametrize("counts", [(5, 3, 12), (0, 2, 6), (30_000, 9000, 61_000)])
def test_the_integrated_out_sampler_follows_the_quadrature(counts):
    run = hierarchical.sample(*counts, draws=200, rng=1)
    assert_posterior(run.alpha[:, -1], run.beta[:, -1], posterior.hierarchical(*counts))


def test_the_integrated_out_sampler_finds_the_tail(grid):
    run = hierarchical.sample(*MEASLES, rng=2)
    assert np.quantile(run.alpha, LEVELS) == approx(grid.quantile(grid.alpha, LEVELS), rel=0.1)
    assert run.mean_escape.mean() == approx(0.2096, abs=5e-4)
    r_hat, effective = hierarchical.diagnose(run.alpha[:50])
    assert r_hat < 1.015 and effective > 4000


def test_the_augmented_sampler_keeps_the_exact_posterior():
    counts = 12, 2, 10  # little tail to miss, and so small a beta that many q's round to 1
    grid, rng = posterior.hierarchical(*counts), np.random.default_rng(3)
    k = rng.choice(grid.weights.size, 1000, p=grid.weights.ravel())
    start = grid.alpha.ravel()[k], grid.beta.ravel()[k]  # it takes thousands of sweeps to get here
    run = augmented.sample(*counts, draws=300, chains=1000, step=0.2, start=start, rng=rng)
    assert stats.spearmanr(start[0], run.alpha[:, -1]).statistic < 0.7
    assert_posterior(run.alpha[:, -1], run.beta[:, -1], grid)


def test_the_augmented_sampler_mixes_badly_on_the_measles_data():
    run = augmented.sample(*MEASLES, draws=2000, rng=4).after(500)
    assert run.alpha.shape == (4, 1500)
    assert hierarchical.diagnose(run.alpha).effective_size < 100


def test_gibbs_follows_the_exact_posterior():
    q = hierarchical.gibbs(2, 1, 20, a=0.5, b=3, draws=40, chains=5000, rng=5)
    assert_follows(q[:, -1], posterior.one_q(2, 1, 20, a=0.5, b=3).cdf)


def test_the_household_updates():
    q = augmented.update_q(0.6, 1.5, 1, 1, np.tile([1, 0], (5000, 1)), rng=6)
    for draws, (escapes, infections) in zip(q.T, [(2, 0), (2, 1), (1, 2), (0, 2)]):
        assert_follows(draws, stats.beta(0.6 + escapes, 1.5 + infections).cdf)
    z = augmented.update_z(np.tile([0, 0.25, 1], (40_000, 1)), rng=7)
    assert z.mean(axis=0) == approx([0, 1 / 3, 2 / 3], abs=0.01)


def test_a_q_that_rounds_to_one_does_no_harm():
    assert (np.random.default_rng(8).beta(2.3, 0.3, 500_000) == 1).any()
    assert augmented.update_q(0.3, 0.01, 1000, 0, [], rng=8).max() < 1
    assert np.isfinite(augmented.log_hyper_conditional(0.3, 0.3, [0, 0.5, 1]))


def test_the_hyperparameters_conditional():
    q = [0.1, 0.5, 0.8]
    expected = stats.beta.logpdf(q, 0.4, 2).sum() - 2.5 * np.log(2.4)
    found = augmented.log_hyper_conditional([0.4, 0, -1, 1], [2, 1, 3, -2], q)
    assert found == approx([expected, -np.inf, -np.inf, -np.inf])


def test_update_hyper_settles_on_the_conditional():
    q, alpha, beta = [0.02, 0.3, 0.6, 0.97], np.ones(2000), np.ones(2000)
    rng = np.random.default_rng(10)
    for _ in range(150):
        alpha, beta = augmented.update_hyper(alpha, beta, q, step=0.6, rng=rng)
    x = np.linspace(-8, 4, 400)
    logs = augmented.log_hyper_conditional(np.exp(x[:, None]), np.exp(x), q) + x[:, None] + x
    for draws, axis in [(alpha, 1), (beta, 0)]:
        mass = special.softmax(logs).sum(axis=axis)
        assert_follows(np.interp(np.log(draws), x, mass.cumsum() - mass / 2), "uniform")


def test_predictive_counts():
    one = hierarchical.predictive_counts(np.full(20_000, 0.3), 50, rng=9)
    many = hierarchical.predictive_counts_hierarchical(np.full(20_000, 0.5), 2, 50, rng=9)
    powers = [(1, 2, 0), (2, 2, 1), (2, 1, 2), (1, 0, 2)]
    mixed = np.array([k * special.beta(0.5 + e, 2 + f) for k, e, f in powers])
    for counts, law in [(one, chain_law(0.3)), (many, mixed / special.beta(0.5, 2))]:
        assert counts.mean(axis=0) == approx(50 * law, rel=0.02)
        assert counts.var(axis=0) == approx(50 * law * (1 - law), rel=0.05)


def test_the_lessons_bounds_on_a_whole_chain_hold_the_posterior():
    assert len(CENTRES) == 3
    for counts, (low, high) in CENTRES.items():
        grid = posterior.hierarchical(*counts)
        assert grid.weights[(grid.mean_escape < low) | (grid.mean_escape > high)].sum() < 7e-6


def test_a_seed_fixes_the_draws():
    for draw in [
        lambda seed: hierarchical.gibbs(*MEASLES, draws=5, rng=seed),
        lambda seed: hierarchical.sample(*MEASLES, draws=5, chains=1, rng=seed).alpha,
        lambda seed: augmented.sample(*MEASLES, draws=5, rng=seed).alpha,
    ]:
        assert np.array_equal(draw(1), draw(1)) and not np.array_equal(draw(1), draw(2))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: posterior.one_q(-1, 2, 3), "n1 must"),
        (lambda: posterior.one_q(1, 2, 3, b=0), "b must be positive"),
        (lambda: posterior.hierarchical(4, 0, 3), "improper"),
        (lambda: posterior.chain_probabilities([1, 2], [1, 2, 3]), "pair up"),
        (lambda: hierarchical.gibbs(1, 2, 3.5), "n3 must"),
        (lambda: hierarchical.sample(1, 2, 3, warm_up=0), "warm_up must"),
        (lambda: hierarchical.sample(1, 2, 3, draws=5, chains=2).after(5), "burn_in must"),
        (lambda: hierarchical.diagnose(np.arange(50)), "2 or more chains"),
        (lambda: hierarchical.predictive_counts([1.2], 10), "q must"),
        (lambda: hierarchical.predictive_counts_hierarchical(0, 1, 10), "alpha must be positive"),
        (lambda: augmented.update_q(1, 1, 2, 2, [2]), "z must"),
        (lambda: augmented.update_z([np.nan]), "q must"),
        (lambda: augmented.update_hyper(1, 1, [0.5], step=0), "step must"),
        (lambda: augmented.sample(1, 2, 3, start=([1, 2], 1)), "start must"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
