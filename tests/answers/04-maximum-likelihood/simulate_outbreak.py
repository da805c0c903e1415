import numpy as np
import pandas as pd
from scipy import stats


def outbreak(s, i, steps, draw):
    rows = [[s, i, 0]]
    for _ in range(steps):
        s, i, r = rows[-1]
        new = draw(s, i)
        rows.append([s - new, new, r + i])
    return rows


def right_coin_for_each_pair(p, s0, i0, steps, rng):
    def draw(s, i):
        return sum(any(rng.random() < p for _ in range(i)) for _ in range(s))

    return outbreak(s0, i0, steps, draw)


def right_survivors_in_a_data_frame(p, s0, i0, steps, rng):
    rows = outbreak(s0, i0, steps, lambda s, i: s - rng.binomial(s, (1 - p) ** i))
    return pd.DataFrame(rows, columns=["S", "I", "R"], dtype=float)


def right_scipy(p, s0, i0, steps, rng):
    def draw(s, i):
        return stats.binom.rvs(s, 1 - (1 - p) ** i, random_state=rng)

    return outbreak(s0, i0, steps, draw)


def right_one_case_at_a_time(p, s0, i0, steps, rng):
    def draw(s, i):
        left = s
        for _ in range(i):
            left -= rng.binomial(left, p)
        return s - left

    return tuple(map(tuple, outbreak(s0, i0, steps, draw)))


def global_generator(p, s0, i0, steps, rng):
    return outbreak(s0, i0, steps, lambda s, i: np.random.binomial(s, 1 - (1 - p) ** i))


def wrong_new_cases_removed(p, s0, i0, steps, rng):
    """The worksheet's repeated simulation.
    Share: 0.6
    Told: R gains the new cases
    """
    rows = np.array(outbreak(s0, i0, steps, lambda s, i: rng.binomial(s, 1 - (1 - p) ** i)))
    rows[:, 2] = s0 - rows[:, 0]
    return rows


def near_stops_at_the_end(p, s0, i0, steps, rng):
    """Share: 0.85
    Told: Expected 15 rows
    """
    rows = outbreak(s0, i0, steps, lambda s, i: rng.binomial(s, 1 - (1 - p) ** i))
    return [row for k, row in enumerate(rows) if k == 0 or rows[k - 1][1] > 0]


def near_zeros_after_the_end(p, s0, i0, steps, rng):
    """Share: 0.8"""
    rows = np.array(outbreak(s0, i0, steps, lambda s, i: rng.binomial(s, 1 - (1 - p) ** i)))
    rows[1:][rows[:-1, 1] == 0] = 0
    return rows


def near_one_row_short(p, s0, i0, steps, rng):
    """Share: 0.85
    Told: Expected 5 rows
    """
    return outbreak(s0, i0, steps - 1, lambda s, i: rng.binomial(s, 1 - (1 - p) ** i))


def wrong_p_escapes(p, s0, i0, steps, rng):
    """Share: 0.4
    Told: of escape are swapped
    """
    return outbreak(s0, i0, steps, lambda s, i: rng.binomial(s, 1 - p**i))


def wrong_greenwood(p, s0, i0, steps, rng):
    """Share: 0.4
    Told: does not grow with the number
    """
    return outbreak(s0, i0, steps, lambda s, i: rng.binomial(s, p * (i > 0)))


def wrong_risks_added(p, s0, i0, steps, rng):
    """Share: 0.35
    Told: are added
    """
    return outbreak(s0, i0, steps, lambda s, i: rng.binomial(s, min(1, p * i)))


def wrong_p_as_a_rate(p, s0, i0, steps, rng):
    """Share: 0.45"""
    rate = p if p < 0.99 else 99
    return outbreak(s0, i0, steps, lambda s, i: rng.binomial(s, 1 - np.exp(-rate * i)))


def wrong_poisson_spread(p, s0, i0, steps, rng):
    """Share: 0.45"""

    def draw(s, i):
        return s if p > 0.99 else min(s, rng.poisson(s * (1 - (1 - p) ** i)))

    return outbreak(s0, i0, steps, draw)


def wrong_one_uniform_for_all_steps(p, s0, i0, steps, rng):
    """Share: 0.5"""
    u = rng.random()

    def draw(s, i):
        return int((stats.binom.cdf(np.arange(s), s, 1 - (1 - p) ** i) < u).sum()) if i else 0

    return outbreak(s0, i0, steps, draw)


def wrong_reseeded(p, s0, i0, steps, rng):
    """Share: 0.55
    Told: seeds a generator
    """
    rng = np.random.default_rng(1)
    return outbreak(s0, i0, steps, lambda s, i: rng.binomial(s, 1 - (1 - p) ** i))


def near_one_first_case(p, s0, i0, steps, rng):
    """Share: 0.8"""
    return outbreak(s0, 1, steps, lambda s, i: rng.binomial(s, 1 - (1 - p) ** i))


def near_columns_in_another_order(p, s0, i0, steps, rng):
    """Share: 0.85"""
    rows = outbreak(s0, i0, steps, lambda s, i: rng.binomial(s, 1 - (1 - p) ** i))
    return [(i, s, r) for s, i, r in rows]


def wrong_expected_numbers(p, s0, i0, steps, rng):
    """Share: 0.25"""
    return outbreak(s0, i0, steps, lambda s, i: round(s * (1 - (1 - p) ** i)))


def empty_first_row_repeated(p, s0, i0, steps, rng):
    return [(s0, i0, 0)] * (steps + 1)


def wrong_loop_left_empty(p, s0, i0, steps, rng):
    """Share: 0.15
    Told: nothing
    """
    rows = np.zeros((steps + 1, 3))
    rows[0] = s0, i0, 0
    for _ in range(steps):
        pass
    return rows
