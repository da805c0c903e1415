import math

import numpy as np
from scipy import special, stats


def risk(w_logit, y):
    return 1 - special.expit(-w_logit) ** y


def right_loop(w_logit, x, y):
    w, total = 1 / (1 + math.exp(-w_logit)), 0
    for t in range(len(x) - 1):
        r = 1 - (1 - w) ** y[t]
        total += math.log(math.comb(x[t], y[t + 1]) * r ** y[t + 1] * (1 - r) ** x[t + 1])
    return total


def right_survivors(w_logit, x, y):
    return sum(stats.binom.logpmf(x[1:], x[:-1], special.expit(-w_logit) ** y[:-1]))


def right_logs_of_probabilities(w_logit, x, y):
    return np.log(stats.binom.pmf(y[1:], x[:-1], risk(w_logit, y[:-1]))).sum()


def near_negative(w_logit, x, y):
    """Share: 0.75
    Told: sign is reversed
    """
    return -stats.binom.logpmf(y[1:], x[:-1], risk(w_logit, y[:-1])).sum()


def near_no_coefficients(w_logit, x, y):
    """Share: 0.75
    Told: coefficients are left out
    """
    r = risk(w_logit, y[:-1])
    return np.sum(y[1:] * np.log(r) + x[1:] * np.log(1 - r))


def wrong_logit_as_w(w_logit, x, y):
    """Share: 0.45
    Told: without expit
    """
    return stats.binom.logpmf(y[1:], x[:-1], 1 - (1 - w_logit) ** y[:-1]).sum()


def near_one_step_short(w_logit, x, y):
    """Share: 0.7
    Told: last step is left out
    """
    return stats.binom.logpmf(y[1:-1], x[:-2], risk(w_logit, y[:-2])).sum()


def wrong_next_generations_risk(w_logit, x, y):
    """Share: 0.4
    Told: next generation's cases
    """
    return stats.binom.logpmf(y[1:], x[:-1], risk(w_logit, y[1:])).sum()


def wrong_susceptibles_after_the_step(w_logit, x, y):
    """Share: 0.4"""
    return stats.binom.logpmf(y[1:], x[1:], risk(w_logit, y[:-1])).sum()


def wrong_w_escapes(w_logit, x, y):
    """Share: 0.5
    Told: of escape are swapped
    """
    return stats.binom.logpmf(y[1:], x[:-1], risk(-w_logit, y[:-1])).sum()


def wrong_greenwood(w_logit, x, y):
    """Share: 0.3
    Told: grow with the number of cases
    """
    return stats.binom.logpmf(y[1:], x[:-1], special.expit(w_logit)).sum()


def near_log_of_the_product(w_logit, x, y):
    """Share: 0.85
    Told: underflows
    """
    return np.log(stats.binom.pmf(y[1:], x[:-1], risk(w_logit, y[:-1])).prod())


def near_closes_an_unfinished_outbreak(w_logit, x, y):
    """Share: 0.8
    Told: added at the end
    """
    return stats.binom.logpmf([*y[1:], 0], x, 1 - special.expit(-w_logit) ** y).sum()


def near_terms_not_added(w_logit, x, y):
    """Share: 0.7"""
    return stats.binom.logpmf(y[1:], x[:-1], risk(w_logit, y[:-1]))


def wrong_negative_index_as_in_r(w_logit, x, y):
    """Share: 0.4
    Told: as in R
    """
    return stats.binom.logpmf(y[-1], x[:-1], risk(w_logit, y[:-1])).sum()


def empty_the_visible_numbers(w_logit, x, y):
    return np.log(3 / 32 if w_logit == 0 else 45 / 512 * 675 / 4096)
