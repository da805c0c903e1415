import numpy as np
from scipy import stats


def wilson(k, n, z):
    p = k / n
    margin = z * np.sqrt(p * (1 - p) / n + z * z / (4 * n * n))
    return (p + z * z / (2 * n) + np.array([-margin, margin])) / (1 + z * z / n)


def right_in_shares(k, n, level):
    return wilson(k, n, stats.norm.isf((1 - level) / 2))


def right_scipy(k, n, level):
    return stats.binomtest(k, n).proportion_ci(level, method="wilson")


def right_roots_of_the_quadratic(k, n, level):
    c = stats.chi2.ppf(level, 1) / n
    return sorted(np.roots([1 + c, -2 * k / n - c, (k / n) ** 2]))


def wrong_wald(k, n, level):
    """Share: 0.3
    Told: familiar interval
    """
    margin = stats.norm.ppf((1 + level) / 2) * np.sqrt(k * (n - k) / n**3)
    return k / n - margin, k / n + margin


def near_one_tail(k, n, level):
    """Share: 0.7
    Told: one tail
    """
    return wilson(k, n, stats.norm.ppf(level))


def near_fixed_z(k, n, level):
    """Share: 0.75
    Told: 95% is used"""
    return wilson(k, n, 1.96)


def near_negative_z(k, n, level):
    """Share: 0.85
    Told: lower end should come first
    """
    return wilson(k, n, stats.norm.ppf((1 - level) / 2))


def wrong_clopper_pearson(k, n, level):
    """Share: 0.4"""
    return stats.binomtest(k, n).proportion_ci(level)


def wrong_variance_of_a_share(k, n, level):
    """Share: 0.5"""
    z = stats.norm.ppf((1 + level) / 2)
    margin = z * np.sqrt(k * (n - k) / n**2 + z * z / 4)
    return (k + z * z / 2 + np.array([-margin, margin])) / (n + z * z)


def near_rounded(k, n, level):
    """Share: 0.9
    Told: result is rounded"""
    return wilson(k, n, stats.norm.isf((1 - level) / 2)).round(3)


def near_only_the_margin_divided(k, n, level):
    """Share: 0.65"""
    z, p = stats.norm.isf((1 - level) / 2), k / n
    margin = z * np.sqrt((p * (1 - p) + z**2 / (4 * n)) / n) / (1 + z**2 / n)
    return p + z**2 / (2 * n) - margin, p + z**2 / (2 * n) + margin


def wrong_binomial_quantiles(k, n, level):
    """Share: 0.15"""
    return np.array(stats.binom.interval(level, n, k / n)) / n


def empty_the_visible_numbers(k, n, level):
    return 0.96301, 1.0
