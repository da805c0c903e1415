import functools
import math

import numpy as np
from scipy import stats


def table(n, term):
    everyone = [1]
    for size in range(1, n + 1):
        law = [term(size, j, everyone[j]) for j in range(size)]
        everyone.append(1 - sum(law))
    return law + everyone[-1:]


def right_recursive(n, b, q):
    def chance(j, size):
        if j == size:
            return 1 - sum(chance(k, size) for k in range(size))
        return math.comb(size, j) * chance(j, j) * b ** (size - j) * q ** (j * (size - j))

    return [chance(j, n) for j in range(n + 1)]


def right_by_generations(n, b, q):
    law, going = np.zeros(n + 1), [(n, 1 - b, 1.0)]
    while going:
        s, risk, chance = going.pop()
        steps = chance * stats.binom.pmf(np.arange(s + 1), s, risk)
        law[n - s] += steps[0]
        going += [(s - k, 1 - q**k, steps[k]) for k in range(1, s + 1)]
    return law


def wrong_no_coefficient(n, b, q):
    """Share: 0.45
    Told: coefficients are left out
    """
    return table(n, lambda size, j, whole: whole * (b * q**j) ** (size - j))


def wrong_swapped(n, b, q):
    """Share: 0.45
    Told: swapped
    """
    return table(n, lambda size, j, whole: math.comb(size, j) * whole * (q * b**j) ** (size - j))


def wrong_independent(n, b, q):
    """Share: 0.2
    Told: within the household
    """
    return stats.binom.pmf(np.arange(n + 1), n, 1 - b)


def wrong_one_escape_from_each_case(n, b, q):
    """Share: 0.4"""
    return table(n, lambda size, j, whole: math.comb(size, j) * whole * b ** (size - j) * q**j)


def wrong_all_from_the_community(n, b, q):
    """Share: 0.3
    Told: is taken to be
    """
    return table(n, lambda size, j, _: math.comb(size, j) * (1 - b) ** j * (b * q**j) ** (size - j))


def near_last_entry_missing(n, b, q):
    """Share: 0.8"""
    return table(n, lambda size, j, whole: math.comb(size, j) * whole * (b * q**j) ** (size - j))[
        :-1
    ]


def near_always_three(n, b, q):
    """Share: 0.65"""
    return table(3, lambda size, j, whole: math.comb(size, j) * whole * (b * q**j) ** (size - j))


def empty_equal_chances(n, b, q):
    return [1 / (n + 1)] * (n + 1)


def near_one_size_short(n, b, q):
    """Share: 0.65"""
    return table(
        n - 1, lambda size, j, whole: math.comb(size, j) * whole * (b * q**j) ** (size - j)
    )


def right_memoised(n, b, q):
    @functools.cache
    def chance(j, size):
        if j == size:
            return 1 - sum(chance(k, size) for k in range(size))
        return math.comb(size, j) * chance(j, j) * (b * q**j) ** (size - j)

    return [chance(j, n) for j in range(n + 1)]
