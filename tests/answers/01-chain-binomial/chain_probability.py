from math import comb

import numpy as np
from scipy import stats


def product(chain, s, p, model, last=(0,), ways=comb):
    result, steps = 1, [*chain, *last]
    for cases, new in zip(steps, steps[1:]):
        escape = (1 - p) ** (cases if model == "reed-frost" else 1)
        result *= ways(s, new) * (1 - escape) ** new * escape ** (s - new)
        s -= new
    return result


def right_by_hand(chain, s0, p, model):
    return product(chain, s0, p, model)


def right_recursion(chain, s0, p, model):
    risk = 1 - (1 - p) ** chain[0] if model == "reed-frost" else p
    if len(chain) == 1:
        return (1 - risk) ** s0
    rest = right_recursion(chain[1:], s0 - chain[1], p, model)
    return np.exp(stats.binom.logpmf(chain[1], s0, risk)) * rest


def wrong_no_last_step(chain, s0, p, model):
    """Share: 0.6. Told: last step"""
    return product(chain, s0, p, model, last=())


def near_no_coefficient(chain, s0, p, model):
    """Share: 0.5. Told: binomial coefficients"""
    return product(chain, s0, p, model, ways=lambda s, new: 1)


def wrong_ignores_model(chain, s0, p, model):
    """Share: 0.55. Told: Reed-Frost risk is used for Greenwood"""
    return product(chain, s0, p, "reed-frost")


def near_one_first_case(chain, s0, p, model):
    """Share: 0.8. Told: nothing"""
    return product((1, *chain[1:]), s0, p, model)


def near_looks_up_the_generation_by_its_size(chain, s0, p, model):
    """Share: 0.75"""
    probability, later = 1, [*chain[1:], 0]
    for new in later:
        cases = chain[later.index(new)] if model == "reed-frost" else 1
        probability *= stats.binom.pmf(new, s0, 1 - (1 - p) ** cases)
        s0 -= new
    return probability


def near_s0_counts_the_first_cases(chain, s0, p, model):
    """Share: 0.65"""
    return product(chain, s0 - chain[0], p, model)


def empty_constant(chain, s0, p, model):
    return 0.126


def near_logarithm(chain, s0, p, model):
    """Share: 0.75. Told: logarithm of the result"""
    return np.log(product(chain, s0, p, model))


def wrong_susceptibles_leave_too_soon(chain, s0, p, model):
    """Share: 0.45. Told: before their step"""
    probability = 1
    for cases, new in zip(chain, [*chain[1:], 0]):
        s0 -= new
        probability *= stats.binom.pmf(
            new, s0, 1 - (1 - p) ** cases if model == "reed-frost" else p
        )
    return probability
