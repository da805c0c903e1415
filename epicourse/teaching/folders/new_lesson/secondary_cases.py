import numpy as np


def right_coin_for_each(s, p, rng):
    return sum(rng.random() < p for _ in range(s))


def right_counts_escapes(s, p, rng):
    return s - rng.binomial(s, 1 - p)


def global_generator(s, p, rng):
    return np.random.binomial(s, p)


def near_coins_not_added_up(s, p, rng):
    """Share: 0.8"""
    return rng.random(s) < p


def near_capped(s, p, rng):
    """Share: 0.8"""
    return min(rng.binomial(s, p), 100)


def wrong_escapes(s, p, rng):
    """Share: 0.35
    Told: people who escape"""
    return rng.binomial(s, 1 - p)


def wrong_poisson(s, p, rng):
    """Share: 0.45
    Told: Poisson"""
    return rng.poisson(s * p)


def wrong_mean(s, p, rng):
    """Share: 0.15"""
    return round(s * p)


def wrong_all_or_none(s, p, rng):
    """Share: 0.25
    Told: nothing"""
    return s * (rng.random() < p)


def wrong_one_too_few(s, p, rng):
    """Share: 0.55"""
    return rng.binomial(s - 1, p)


def empty_input(s, p, rng):
    return s
