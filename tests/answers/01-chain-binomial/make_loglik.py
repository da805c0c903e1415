import math

import numpy as np
from scipy import special, stats


def right_warns_at_log_zero(counts, chain_probabilities):
    return lambda p: np.dot(counts, np.log(chain_probabilities(p)))


def right_plain_loop(counts, chain_probabilities):
    def loglik(p):
        total = 0.0
        for count, chance in zip(counts, chain_probabilities(p)):
            if count:
                total += count * math.log(chance) if chance > 0 else -math.inf
        return total

    return loglik


def right_xlogy(counts, chain_probabilities):
    return lambda p: special.xlogy(counts, chain_probabilities(p)).sum()


def near_negative(counts, chain_probabilities):
    """Share: 0.55. Told: sign is reversed"""
    return lambda p: -np.sum(counts * np.log(chain_probabilities(p)))


def wrong_ignores_counts(counts, chain_probabilities):
    """Share: 0.3. Told: counts are left out"""
    return lambda p: np.sum(np.log(chain_probabilities(p)))


def near_log_of_product(counts, chain_probabilities):
    """Share: 0.75"""
    return lambda p: np.log(np.prod(chain_probabilities(p) ** counts))


def near_built_in_households_of_three(counts, chain_probabilities):
    """Share: 0.65"""
    return lambda p: np.sum(counts * np.log(chain_probabilities_3(p)))


def near_with_coefficient(counts, chain_probabilities):
    """Share: 0.85. Told: multinomial coefficient"""
    return lambda p: stats.multinomial.logpmf(counts, sum(counts), chain_probabilities(p))


def near_data_in_a_global(counts, chain_probabilities):
    """A second log-likelihood overwrites the first. Share: 0.75"""
    global stored
    stored = counts, chain_probabilities
    return lambda p: np.sum(stored[0] * np.log(stored[1](p)))


def near_skips_impossible_chains(counts, chain_probabilities):
    """Share: 0.85"""
    return lambda p: sum(n * np.log(x) for n, x in zip(counts, chain_probabilities(p)) if x > 0)


def wrong_log_of_the_sum(counts, chain_probabilities):
    """Share: 0.2. Told: nothing"""
    return lambda p: np.log(np.sum(counts * np.array(chain_probabilities(p))))


def wrong_weights_the_probabilities(counts, chain_probabilities):
    """Share: 0.25. Told: nothing"""
    return lambda p: np.sum(counts * np.array(chain_probabilities(p)))


def empty_constant(counts, chain_probabilities):
    return lambda p: np.log(0.25)


def near_terms_not_added(counts, chain_probabilities):
    """Share: 0.6. Told: add its terms up"""
    return lambda p: counts * np.log(chain_probabilities(p))
