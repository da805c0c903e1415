import numpy as np
import pandas as pd
from scipy import stats


def right_step_by_step(p):
    first = stats.binom(2, p).pmf
    return first(0), first(1) * (1 - p), first(1) * p, first(2)


def right_series_with_a_complement(p):
    chances = {"1": (1 - p) ** 2, "1-1": 2 * p * (1 - p) ** 2, "1-1-1": 2 * p * p * (1 - p)}
    return pd.Series({**chances, "1-2": 1 - sum(chances.values())})


def right_single_precision(p):
    q = 1 - p
    return np.array([q * q, 2 * p * q * q, 2 * p * p * q, p * p], dtype=np.float32)


def near_drops_the_two(p):
    """The worksheet's multinomial call. Share: 0.7. Told: the 2 is left out of 1-1:"""
    q = 1 - p
    return [q**2, p * q**2, 2 * p**2 * q, p**2]


def wrong_drops_the_two_and_rescales(p):
    """What R then does silently. Share: 0.45"""
    q = 1 - p
    weights = np.array([q**2, p * q**2, 2 * p**2 * q, p**2])
    return weights / weights.sum()


def wrong_p_is_escape(p):
    """Share: 0.45. Told: p and q are swapped"""
    q = 1 - p
    return [p**2, 2 * q * p**2, 2 * q**2 * p, q**2]


def near_order(p):
    """Share: 0.85. Told: 1-2 is listed before"""
    q = 1 - p
    return [q**2, 2 * p * q**2, p**2, 2 * p**2 * q]


def near_no_last_escape(p):
    """Share: 0.7. Told: last step is left out"""
    q = 1 - p
    return [q**2, 2 * p * q, 2 * p**2 * q, p**2]


def near_rounded(p):
    """Share: 0.9"""
    return np.round([(1 - p) ** 2, 2 * p * (1 - p) ** 2, 2 * p**2 * (1 - p), p**2], 3)


def wrong_counts_only_the_infections(p):
    """Share: 0.3"""
    return [1 - p, p, p * p, p * p]


def empty_the_visible_numbers(p):
    return [0, 0, 0, 1] if p == 1 else [0.0729, 0.106434, 0.287766, 0.5329]


def near_leaves_out_the_worked_example(p):
    """Share: 0.65"""
    return (1 - p) ** 2, 2 * p**2 * (1 - p), p**2


def near_refuses_the_ends(p):
    """Share: 0.85"""
    if not 0 < p < 1:
        raise ValueError("p must be between 0 and 1")
    return (1 - p) ** 2, 2 * p * (1 - p) ** 2, 2 * p**2 * (1 - p), p**2
