import numpy as np
from scipy import stats


def right_booleans(q, rng):
    return rng.random(len(q)) > 1 / (2 * q + 1)


def right_loop(q, rng):
    z = []
    for x in q:
        slow, fast = 2 * x * (1 - x) ** 2, (1 - x) ** 2
        z.append(1 if rng.random() < slow / (slow + fast) else 0)
    return z


def right_scipy(q, rng):
    return stats.bernoulli.rvs(q / (q + 0.5), random_state=rng).astype(float)


def right_race_of_two_clocks(q, rng):
    return rng.exponential(size=len(q)) < 2 * q * rng.exponential(size=len(q))


def global_generator(q, rng):
    return np.random.binomial(1, 2 * q / (2 * q + 1))


def wrong_no_factor_two(q, rng):
    """Share: 0.45
    Told: is missing"""
    return rng.binomial(1, q / (q + 1))


def wrong_not_conditioned(q, rng):
    """Share: 0.3
    Told: is not divided"""
    return rng.binomial(1, 2 * q * (1 - q) ** 2)


def wrong_q_itself(q, rng):
    """Share: 0.25
    Told: q itself"""
    return rng.binomial(1, q)


def wrong_flipped(q, rng):
    """Share: 0.55
    Told: 0 and 1 are swapped"""
    return rng.binomial(1, 1 / (2 * q + 1))


def wrong_shared_uniform(q, rng):
    """Share: 0.5
    Told: nothing"""
    return rng.random() < 2 * q / (2 * q + 1)


def wrong_mean_q(q, rng):
    """Share: 0.4"""
    return rng.binomial(1, 2 * q.mean() / (2 * q.mean() + 1), len(q))


def wrong_likelier_chain(q, rng):
    """Share: 0.2"""
    return q > 0.5


def near_reseeded(q, rng):
    """Share: 0.6
    Told: seeds a generator"""
    return np.random.default_rng(0).binomial(1, 2 * q / (2 * q + 1))


def near_275_built_in(q, rng):
    """Share: 0.8"""
    return rng.binomial(1, 2 * q / (2 * q + 1), size=275)


def near_named_chains(q, rng):
    """Share: 0.75"""
    return np.where(rng.random(len(q)) < 2 * q / (2 * q + 1), "1-1-1", "1-2")


def empty_one_chance_for_all(q, rng):
    return rng.binomial(1, 0.29, len(q))


def empty_coin_tosses(q, rng):
    return rng.binomial(1, 0.5, len(q))


def empty_its_input(q, rng):
    return q
