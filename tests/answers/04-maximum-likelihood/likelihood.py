import math

import numpy as np
from scipy import special, stats


def factors(p, s, i):
    return stats.binom.pmf(i[1:], s[:-1], 1 - (1 - p) ** i[:-1])


def right_plain_loop(p, s, i):
    total = 1
    for t in range(len(s) - 1):
        f = 1 - (1 - p) ** i[t]
        total *= math.comb(s[t], i[t + 1]) * f ** i[t + 1] * (1 - f) ** s[t + 1]
    return total


def right_through_logs(p, s, i):
    return math.exp(stats.binom.logpmf(s[1:], s[:-1], (1 - p) ** i[:-1]).sum())


def near_no_coefficients(p, s, i):
    """Share: 0.7
    Told: coefficients are left out
    """
    return factors(p, s, i).prod() / special.comb(s[:-1], i[1:]).prod()


def wrong_last_step_dropped(p, s, i):
    """Share: 0.6
    Told: last step is left out
    """
    return factors(p, s, i)[:-1].prod()


def near_nine_steps(p, s, i):
    """The worksheet's fixed loop.
    Share: 0.8
    Told: first nine steps
    """
    return factors(p, s, i)[:9].prod()


def wrong_greenwood(p, s, i):
    """Share: 0.35
    Told: does not grow with the number
    """
    return stats.binom.pmf(i[1:], s[:-1], p * (i[:-1] > 0)).prod()


def wrong_added(p, s, i):
    """Share: 0.3
    Told: added, not multiplied
    """
    return factors(p, s, i).sum()


def near_assumes_the_end(p, s, i):
    """Share: 0.8
    Told: added at the end
    """
    return factors(p, np.append(s, s[-1]), np.append(i, 0)).prod()


def near_nan_after_the_end(p, s, i):
    """Share: 0.8
    Told: nan
    """
    f = 1 - (1 - p) ** i[:-1]
    logs = np.log(special.comb(s[:-1], i[1:])) + i[1:] * np.log(f) + s[1:] * np.log(1 - f)
    return np.exp(logs.sum())


def wrong_susceptibles_after_the_step(p, s, i):
    """Share: 0.35"""
    return stats.binom.pmf(i[1:], s[1:], 1 - (1 - p) ** i[:-1]).prod()


def near_rounded(p, s, i):
    """Share: 0.85"""
    return round(factors(p, s, i).prod(), 5)


def wrong_last_entry_for_all_but_the_first(p, s, i):
    """R's i[-1]. Share: 0.4
    Told: nothing"""
    return stats.binom.pmf(i[-1], s[:-1], 1 - (1 - p) ** i[:-1]).prod()


def empty_worked_example(p, s, i):
    return 126 * p**4 * (1 - p) ** 25


def near_factors_not_multiplied(p, s, i):
    """Share: 0.65"""
    return factors(p, s, i)


def near_station_arrays(p, s, i):
    """Share: 0.6"""
    return factors(p, station_s, station_i).prod()
