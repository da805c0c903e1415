import numpy as np
import pandas as pd
from scipy import stats


def law(q, two=2):
    return np.array([q * q, two * q * q * (1 - q), two * q * (1 - q) ** 2, (1 - q) ** 2]).T


def right_all_at_once(q_draws, households, rng):
    return pd.DataFrame(rng.multinomial(households, law(q_draws)), columns=list("abcd"))


def right_acts_out_each_household(q_draws, households, rng):
    rows = []
    for q in q_draws:
        counts = [0, 0, 0, 0]
        for _ in range(households):
            first = int(rng.random() > q) + int(rng.random() > q)
            counts[[0, 1 + int(rng.random() > q), 3][first]] += 1
        rows.append(counts)
    return rows


def right_scipy(q_draws, households, rng):
    return [stats.multinomial.rvs(households, law(q), random_state=rng) for q in q_draws]


def global_generator(q_draws, households, rng):
    return [np.random.multinomial(households, law(q)) for q in q_draws]


def wrong_p_for_q(q_draws, households, rng):
    """Share: 0.5
    Told: infection and of escape are swapped"""
    return rng.multinomial(households, law(1 - q_draws))


def wrong_no_factor_two(q_draws, households, rng):
    """Share: 0.5
    Told: binomial coefficients"""
    return rng.multinomial(households, law(q_draws, 1))


def near_middle_chains_swapped(q_draws, households, rng):
    """Share: 0.75
    Told: ahead of 1-1-1"""
    return rng.multinomial(households, law(q_draws)[:, [0, 2, 1, 3]])


def wrong_posterior_mean(q_draws, households, rng):
    """Share: 0.4
    Told: mean of the draws"""
    return rng.multinomial(households, law(q_draws.mean()), size=len(q_draws))


def wrong_expected_counts(q_draws, households, rng):
    """Share: 0.3
    Told: whole numbers"""
    return households * law(q_draws)


def wrong_separate_binomials(q_draws, households, rng):
    """Share: 0.45
    Told: add up"""
    return rng.binomial(households, law(q_draws))


def near_334_built_in(q_draws, households, rng):
    """Share: 0.8
    Told: add up to 12"""
    return rng.multinomial(334, law(q_draws))


def wrong_reseeded_for_each_row(q_draws, households, rng):
    """Share: 0.55"""
    return [np.random.default_rng(0).multinomial(households, law(q)) for q in q_draws]


def near_reseeded(q_draws, households, rng):
    """Share: 0.85
    Told: seeds a generator"""
    return np.random.default_rng(0).multinomial(households, law(q_draws))


def near_rows_and_columns_exchanged(q_draws, households, rng):
    """Share: 0.85"""
    return rng.multinomial(households, law(q_draws)).T


def near_shares(q_draws, households, rng):
    """Share: 0.8"""
    return rng.multinomial(households, law(q_draws)) / households


def near_first_draw_skipped(q_draws, households, rng):
    """Share: 0.8"""
    return rng.multinomial(households, law(q_draws[1:]))


def near_last_two_columns_swapped(q_draws, households, rng):
    """Share: 0.85
    Told: last count"""
    q = np.asarray(q_draws)
    p = 1 - q
    return rng.multinomial(households, np.transpose([q * q, 2 * q * q * p, p * p, 2 * q * p * p]))


def empty_equal_chances(q_draws, households, rng):
    return rng.multinomial(households, [0.25] * 4, len(q_draws))


EQUIVALENT = {
    "rows.append(rng.multinomial(households, [q ** 2, 2 * q ** 2 * p, 2 * q * p ** 2, p ** 3]))": (
        "NumPy gives the last chain whatever probability is left"
    ),
    "rows.append(rng.multinomial(households, [q ** 2, 2 * q ** 2 * p, 2 * q * p ** 2, p ** 1]))": (
        "NumPy gives the last chain whatever probability is left"
    ),
}
