"""Answers for `epicourse audit`. `Share` is what one deserves; `Told`, what it must hear."""

from scipy import stats


def right_from_the_binomial(s, p):
    return stats.binom.sf(0, s, p)


def right_by_who_is_first(s, p):
    return sum(p * (1 - p) ** k for k in range(s))


def near_fails_when_certain(s, p):
    """Share: 0.7"""
    return 1 - (1 - p) ** s if p < 1 else 0


def near_at_least_one_at_risk(s, p):
    """Share: 0.8"""
    return 1 - (1 - p) ** max(s, 1)


def near_per_cent(s, p):
    """Share: 0.85
    Told: per cent"""
    return 100 * (1 - (1 - p) ** s)


def wrong_nobody(s, p):
    """Share: 0.4
    Told: nobody is infected"""
    return (1 - p) ** s


def wrong_added(s, p):
    """Share: 0.3
    Told: risks are added"""
    return s * p


def wrong_exactly_one(s, p):
    """Share: 0.3"""
    return stats.binom.pmf(1, s, p)


def empty_constant(s, p):
    return 0.75
