import numpy as np
import pandas as pd
from scipy import special, stats


def share(q):
    return 2 * q / (2 * q + 1)


def gibbs(n1, n11, n3, draws, a, b, rng, split=None, q=0.5):
    chain = []
    for _ in range(draws):
        n111 = split(q) if split else rng.binomial(n3, share(q))
        q = rng.beta(a + 2 * n1 + 2 * n11 + n111, b + n11 + 2 * n3)
        chain.append(q)
    return chain


def right_coin_for_each_household(n1, n11, n3, draws, a, b, rng):
    def split(q):
        return sum(rng.random() < share(q) for _ in range(n3))

    return gibbs(n1, n11, n3, draws, a, b, rng, split, q=0.999)


def right_start_is_the_first_draw(n1, n11, n3, draws, a, b, rng):
    return pd.Series([0.0, *gibbs(n1, n11, n3, draws - 1, a, b, rng, q=0.0)])


def right_scipy_from_a_guess_at_the_split(n1, n11, n3, draws, a, b, rng):
    chain, n12 = np.empty((draws, 1)), 0
    for k in range(draws):
        p = stats.beta.rvs(b + n11 + 2 * n3, a + 2 * (n1 + n11) + n3 - n12, random_state=rng)
        n12 = stats.binom.rvs(n3, 1 / (3 - 2 * p), random_state=rng)
        chain[k] = 1 - p
    return chain


def right_two_sweeps_a_draw(n1, n11, n3, draws, a, b, rng):
    return gibbs(n1, n11, n3, 2 * draws, a, b, rng)[1::2]


def right_independent_posterior_draws(n1, n11, n3, draws, a, b, rng):
    k = np.arange(n3 + 1)
    first, second = a + 2 * (n1 + n11) + k, b + n11 + 2 * n3
    weights = special.softmax(stats.binom.logpmf(k, n3, 2 / 3) + special.betaln(first, second))
    return rng.beta(rng.choice(first, draws, p=weights), second)


def global_generator(n1, n11, n3, draws, a, b, rng):
    return gibbs(n1, n11, n3, draws, a, b, np.random)


def near_flat_prior(n1, n11, n3, draws, a, b, rng):
    """Share: 0.7
    Told: prior is ignored"""
    return gibbs(n1, n11, n3, draws, 1, 1, rng)


def near_prior_swapped(n1, n11, n3, draws, a, b, rng):
    """Share: 0.75
    Told: a and b are swapped"""
    return gibbs(n1, n11, n3, draws, b, a, rng)


def near_counts_built_in(n1, n11, n3, draws, a, b, rng):
    """Share: 0.65
    Told: nothing"""
    return gibbs(34, 25, 275, draws, a, b, rng)


def wrong_no_factor_two(n1, n11, n3, draws, a, b, rng):
    """Share: 0.5
    Told: 2q / (2q + 1)"""
    return gibbs(n1, n11, n3, draws, a, b, rng, lambda q: rng.binomial(n3, q / (q + 1)))


def wrong_expected_split(n1, n11, n3, draws, a, b, rng):
    """The right mean with too little spread.
    Share: 0.45
    Told: nothing"""
    return gibbs(n1, n11, n3, draws, a, b, rng, lambda q: n3 * share(q))


def wrong_split_from_a_fixed_q(n1, n11, n3, draws, a, b, rng):
    """Share: 0.35
    Told: nothing"""
    return gibbs(n1, n11, n3, draws, a, b, rng, lambda q: rng.binomial(n3, share(0.27)))


def near_exponents_for_parameters(n1, n11, n3, draws, a, b, rng):
    """Share: 0.55"""
    return gibbs(n1, n11, n3, draws, a - 1, b - 1, rng)


def near_one_infection_too_many(n1, n11, n3, draws, a, b, rng):
    """Share: 0.7
    Told: nothing"""
    return gibbs(n1, n11, n3, draws, a, b + 1, rng)


def near_burn_in_removed(n1, n11, n3, draws, a, b, rng):
    """Share: 0.85
    Told: were asked for"""
    return gibbs(n1, n11, n3, draws, a, b, rng)[draws // 10 :]


def wrong_draws_of_p(n1, n11, n3, draws, a, b, rng):
    """Share: 0.5"""
    return 1 - np.array(gibbs(n1, n11, n3, draws, a, b, rng))


def near_reseeded(n1, n11, n3, draws, a, b, rng):
    """Share: 0.85
    Told: seeds a generator"""
    return gibbs(n1, n11, n3, draws, a, b, np.random.default_rng(1))


def near_normal_in_place_of_beta(n1, n11, n3, draws, a, b, rng):
    """Share: 0.5"""
    chain = [0.5]
    for _ in range(draws):
        escapes = a + 2 * (n1 + n11) + rng.binomial(n3, 2 * chain[-1] / (2 * chain[-1] + 1))
        total = escapes + b + n11 + 2 * n3
        mean = escapes / total
        q = rng.normal(mean, np.sqrt(mean * (1 - mean) / (total + 1)))
        chain.append(min(max(q, 1e-9), 1 - 1e-9))
    return chain[1:]


def near_start_stored_too(n1, n11, n3, draws, a, b, rng):
    """Share: 0.9"""
    return [0.5, *gibbs(n1, n11, n3, draws, a, b, rng)]


def near_275_left_in_a_loop_over_arrays(n1, n11, n3, draws, a, b, rng):
    """Share: 0.7"""
    q, n111 = np.zeros(draws), np.zeros(draws)
    q[0] = 0.5
    n111[0] = round(275 * 2 * q[0] / (2 * q[0] + 1))
    for k in range(1, draws):
        q[k] = rng.beta(2 * n1 + 2 * n11 + n111[k - 1] + a, n11 + 2 * n3 + b)
        n111[k] = rng.binomial(275, 2 * q[k] / (2 * q[k] + 1))
    return q


def near_rounded(n1, n11, n3, draws, a, b, rng):
    """Share: 0.9"""
    return np.round(gibbs(n1, n11, n3, draws, a, b, rng), 2)


def near_275_left_in_the_split(n1, n11, n3, draws, a, b, rng):
    """Share: 0.7"""
    return gibbs(n1, n11, n3, draws, a, b, rng, lambda q: rng.binomial(275, share(q)))


def near_first_500_removed(n1, n11, n3, draws, a, b, rng):
    """Share: 0.85"""
    return gibbs(n1, n11, n3, draws, a, b, rng)[500:]


def wrong_no_split(n1, n11, n3, draws, a, b, rng):
    """Share: 0.25"""
    return rng.beta(a + 2 * n1 + 2 * n11, b + n11 + 2 * n3, draws)


def empty_noise_around_the_visible_mean(n1, n11, n3, draws, a, b, rng):
    return rng.normal(0.273, 0.018, draws)


def empty_prior_draws(n1, n11, n3, draws, a, b, rng):
    return rng.beta(a, b, draws)


def empty_the_posterior_mean(n1, n11, n3, draws, a, b, rng):
    return np.full(draws, 0.273)


EQUIVALENT = {
    "q, chain = (1.0, [])": "any start will do",
    "q, chain = (0.25, [])": "any start will do",
}
