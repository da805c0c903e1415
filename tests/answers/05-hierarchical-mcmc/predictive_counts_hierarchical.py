import numpy as np
import pandas as pd
from scipy import special


def law(q, two=2):
    return np.array([q * q, two * q * q * (1 - q), two * q * (1 - q) ** 2, (1 - q) ** 2]).T


def survey(q, rng, two=2):
    return rng.multinomial(1, law(q, two)).sum(axis=0)


def right_loop(alphas, betas, households, rng):
    rows = [[0, 0, 0, 0] for _ in alphas]
    for row, alpha, beta in zip(rows, alphas, betas):
        for _ in range(households):
            row[rng.choice(4, p=law(rng.beta(alpha, beta)))] += 1
    return rows


def right_q_integrated_out(alphas, betas, households, rng):
    powers = [(1, 2, 0), (2, 2, 1), (2, 1, 2), (1, 0, 2)]
    table = np.column_stack([k * special.beta(alphas + e, betas + f) for k, e, f in powers])
    return pd.DataFrame(rng.multinomial(households, table / table.sum(axis=1, keepdims=True)))


def right_uses_exercise_2(alphas, betas, households, rng):
    draws = [rng.beta(a, b, households) for a, b in zip(alphas, betas)]
    return [predictive_counts(q, 1, rng).sum(axis=0) for q in draws]


def right_a_multinomial_for_each_home(alphas, betas, households, rng):
    surveys, homes = np.zeros((len(alphas), 4)), np.zeros((households, 4))
    for k in range(len(alphas)):
        for j in range(households):
            homes[j, :] = rng.multinomial(1, law(rng.beta(alphas[k], betas[k])))
        surveys[k, :] = np.apply_along_axis(sum, 0, homes)
    return surveys


def global_generator(alphas, betas, households, rng):
    return [survey(np.random.beta(a, b, households), rng) for a, b in zip(alphas, betas)]


def wrong_one_q_for_a_survey(alphas, betas, households, rng):
    """Share: 0.25
    Told: one q is shared"""
    return rng.multinomial(households, law(rng.beta(alphas, betas)))


def wrong_mean_q(alphas, betas, households, rng):
    """Share: 0.25
    Told: the mean q"""
    return rng.multinomial(households, law(alphas / (alphas + betas)))


def near_averages_the_households(alphas, betas, households, rng):
    """The right means with too much spread.
    Share: 0.65
    Told: vary too much"""
    tables = [law(rng.beta(a, b, households)) for a, b in zip(alphas, betas)]
    return [rng.multinomial(households, table.mean(axis=0)) for table in tables]


def wrong_swapped(alphas, betas, households, rng):
    """Share: 0.55
    Told: are swapped"""
    return [survey(rng.beta(b, a, households), rng) for a, b in zip(alphas, betas)]


def near_no_factor_two(alphas, betas, households, rng):
    """Share: 0.65
    Told: binomial coefficients"""
    return [survey(rng.beta(a, b, households), rng, 1) for a, b in zip(alphas, betas)]


def near_middle_chains_swapped(alphas, betas, households, rng):
    """Share: 0.75
    Told: ahead of 1-1-1"""
    return [survey(rng.beta(a, b, households), rng)[[0, 2, 1, 3]] for a, b in zip(alphas, betas)]


def wrong_first_pair_throughout(alphas, betas, households, rng):
    """Share: 0.45"""
    return [survey(rng.beta(alphas[0], betas[0], households), rng) for _ in alphas]


def near_334_built_in(alphas, betas, households, rng):
    """Share: 0.8
    Told: add up"""
    return [survey(rng.beta(a, b, 334), rng) for a, b in zip(alphas, betas)]


def near_reseeded(alphas, betas, households, rng):
    """Share: 0.85
    Told: seeds a generator"""
    rng = np.random.default_rng(0)
    return [survey(rng.beta(a, b, households), rng) for a, b in zip(alphas, betas)]


def wrong_new_q_in_the_second_generation(alphas, betas, households, rng):
    """Share: 0.5
    Told: drawn again"""
    rows = []
    for alpha, beta in zip(alphas, betas):
        first = rng.binomial(2, 1 - rng.beta(alpha, beta, households))
        none, one, two = np.bincount(first, minlength=3)
        escaped = rng.binomial(1, rng.beta(alpha, beta, one)).sum()
        rows.append([none, escaped, one - escaped, two])
    return rows


def empty_the_observed_counts(alphas, betas, households, rng):
    return [[34, 25, 36, 239] for _ in alphas]


EQUIVALENT = {
    "table = np.column_stack([q ** 2, 2 * q ** 2 * p, 2 * q * p ** 2, p ** 3])": (
        "NumPy gives the last chain whatever probability is left"
    ),
    "table = np.column_stack([q ** 2, 2 * q ** 2 * p, 2 * q * p ** 2, p ** 1])": (
        "NumPy gives the last chain whatever probability is left"
    ),
}
