import math

import numpy as np
from scipy import special, stats


def beta_terms(alpha, beta, q):
    return stats.beta.logpdf(q, alpha, beta).sum() if min(alpha, beta) > 0 else -np.inf


def prior(alpha, beta, power=2.5):
    return -power * np.log(alpha + beta) if min(alpha, beta) > 0 else 0


def right_scipy_plus_a_constant(alpha, beta, q):
    return beta_terms(alpha, beta, q) + prior(alpha, beta) + 17


def right_loop_with_a_constant_that_depends_on_q(alpha, beta, q):
    if not (alpha > 0 and beta > 0):
        return float("-inf")
    total = -2.5 * math.log(alpha + beta)
    for x in q:
        total += alpha * math.log(x) + beta * math.log(1 - x)
        total += math.lgamma(alpha + beta) - math.lgamma(alpha) - math.lgamma(beta)
    return total


def right_clips(alpha, beta, q):
    return beta_terms(alpha, beta, np.clip(q, 1e-6, 1 - 1e-6)) + prior(alpha, beta)


def wrong_no_prior(alpha, beta, q):
    """Share: 0.55
    Told: prior is missing"""
    return beta_terms(alpha, beta, q)


def wrong_prior_for_each(alpha, beta, q):
    """Share: 0.6
    Told: for every household"""
    return beta_terms(alpha, beta, q) + len(q) * prior(alpha, beta)


def near_flat_in_one_over_the_sum(alpha, beta, q):
    """The prior that the worksheet's words describe.
    Share: 0.75
    Told: nothing"""
    return beta_terms(alpha, beta, q) + prior(alpha, beta, 3)


def wrong_swapped(alpha, beta, q):
    """Share: 0.55
    Told: are swapped"""
    return beta_terms(beta, alpha, q) + prior(alpha, beta)


def wrong_beta_function_once(alpha, beta, q):
    """Share: 0.5
    Told: counted once"""
    extra = (len(q) - 1) * special.betaln(alpha, beta)
    return beta_terms(alpha, beta, q) + prior(alpha, beta) + extra


def near_no_guard(alpha, beta, q):
    """Share: 0.8
    Told: not -np.inf"""
    return stats.beta.logpdf(q, alpha, beta).sum() - 2.5 * np.log(alpha + beta)


def near_guards_only_alpha(alpha, beta, q):
    """Share: 0.85
    Told: not -np.inf"""
    if alpha <= 0:
        return -np.inf
    return stats.beta.logpdf(q, alpha, beta).sum() - 2.5 * np.log(alpha + beta)


def near_product(alpha, beta, q):
    """Share: 0.7
    Told: nothing"""
    if min(alpha, beta) <= 0:
        return -np.inf
    return np.log(stats.beta.pdf(q, alpha, beta).prod()) + prior(alpha, beta)


def near_log_of_each_density(alpha, beta, q):
    """Share: 0.92"""
    if alpha > 0 and beta > 0:
        return sum(np.log(stats.beta.pdf(q, alpha, beta))) - (5 / 2) * np.log(alpha + beta)
    return -np.inf


def near_334_built_in(alpha, beta, q):
    """Share: 0.75"""
    extra = (len(q) - 334) * special.betaln(alpha, beta) if min(alpha, beta) > 0 else 0
    return beta_terms(alpha, beta, q) + prior(alpha, beta) + extra


def near_negated(alpha, beta, q):
    """Share: 0.65
    Told: minus the log density"""
    return -beta_terms(alpha, beta, q) - prior(alpha, beta)


def empty_only_the_guard(alpha, beta, q):
    return 0.0 if min(alpha, beta) > 0 else -np.inf


EQUIVALENT = {
    "if alpha < 0 or beta <= 0:": ("betaln is infinite at 0, so the result is still -inf"),
    "if alpha <= 0 or beta < 0:": ("betaln is infinite at 0, so the result is still -inf"),
    "densities = (alpha - 1) * np.log(q) + (beta - 1) * np.log(1 - q) "
    "- special.betaln(beta, alpha)": ("betaln is symmetric"),
    "densities = (alpha + 1) * np.log(q) + (beta - 1) * np.log(1 - q) "
    "- special.betaln(alpha, beta)": ("it changes only a constant that depends on q"),
    "densities = (alpha - 1) * np.log(q) + (beta + 1) * np.log(1 - q) "
    "- special.betaln(alpha, beta)": ("it changes only a constant that depends on q"),
    "densities = (alpha - 2) * np.log(q) + (beta - 1) * np.log(1 - q) "
    "- special.betaln(alpha, beta)": ("it changes only a constant that depends on q"),
    "densities = (alpha - 0) * np.log(q) + (beta - 1) * np.log(1 - q) "
    "- special.betaln(alpha, beta)": ("it changes only a constant that depends on q"),
    "densities = (alpha - 1) * np.log(q) + (beta - 2) * np.log(1 - q) "
    "- special.betaln(alpha, beta)": ("it changes only a constant that depends on q"),
    "densities = (alpha - 1) * np.log(q) + (beta - 0) * np.log(1 - q) "
    "- special.betaln(alpha, beta)": ("it changes only a constant that depends on q"),
}
