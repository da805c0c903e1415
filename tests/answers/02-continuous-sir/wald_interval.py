import numpy as np
from scipy import differentiate, optimize, special, stats

EQUIVALENT = {
    "theta = optimize.minimize_scalar(lambda theta: -loglik(theta), bounds=(-15, 11)).x": (
        "with 200 people the peak lies well inside these bounds"
    ),
    "theta = optimize.minimize_scalar(lambda theta: -loglik(theta), bounds=(-15, 9)).x": (
        "with 200 people the peak lies well inside these bounds"
    ),
    "theta = optimize.minimize_scalar(lambda theta: -loglik(theta), bounds=(-16, 10)).x": (
        "with 200 people the peak lies well inside these bounds"
    ),
    "theta = optimize.minimize_scalar(lambda theta: -loglik(theta), bounds=(-14, 10)).x": (
        "with 200 people the peak lies well inside these bounds"
    ),
    "h = 0.002": "any small step gives the curvature",
    "h = 0.0005": "any small step gives the curvature",
    "information = -(loglik(theta + h) - 2 * loglik(theta) + loglik(theta + h)) / h ** 2": (
        "the slope at the peak is 0, so one side of it gives the curvature"
    ),
    "information = -(loglik(theta - h) - 2 * loglik(theta) + loglik(theta - h)) / h ** 2": (
        "the slope at the peak is 0, so one side of it gives the curvature"
    ),
}


def curve(x, y):
    return lambda theta: reed_frost_loglik(theta, x, y)


def peak_and_error(loglik, h=1e-4):
    top = optimize.minimize_scalar(lambda theta: -loglik(theta), bounds=(-10, 10)).x
    return top, h / np.sqrt(2 * loglik(top) - loglik(top + h) - loglik(top - h))


def ends(top, error, level):
    return special.expit([top, *stats.norm.interval(level, top, error)])


def right_bounded_search(x, y, level):
    return ends(*peak_and_error(curve(x, y)), level)


def right_bfgs(x, y, level):
    fit = optimize.minimize(lambda theta: -reed_frost_loglik(theta, x, y), 0, method="BFGS")
    return ends(fit.x[0], np.sqrt(fit.hess_inv[0, 0]), level)


def right_l_bfgs_b_in_arrays(x, y, level):
    fit = optimize.minimize(lambda theta: -reed_frost_loglik(theta, x, y), [-2], method="L-BFGS-B")
    margin = stats.norm.isf((1 - level) / 2) * np.sqrt(fit.hess_inv.todense()[0])
    return special.expit(fit.x), special.expit(fit.x - margin), special.expit(fit.x + margin)


def right_nelder_mead_and_scipys_derivative(x, y, level):
    loglik = np.vectorize(curve(x, y))
    top = optimize.minimize(lambda theta: -loglik(theta[0]), [0], method="Nelder-Mead").x[0]
    bend = differentiate.derivative(lambda u: (loglik(u + 1e-4) - loglik(u - 1e-4)) / 2e-4, top).df
    return ends(top, (-bend) ** -0.5, level)


def right_grid_loop_with_a_coarse_step(x, y, level):
    loglik = curve(x, y)
    top = max((k / 100 for k in range(-700, 300)), key=loglik)
    error = 0.1 / np.sqrt(2 * loglik(top) - loglik(top + 0.1) - loglik(top - 0.1))
    return dict(zip(["estimate", "lower", "upper"], ends(top, error, level).round(4)))


def right_delta_method_with_its_own_likelihood(x, y, level):
    def loglik(w):
        return stats.binom.logpmf(y[1:], x[:-1], 1 - (1 - w) ** y[:-1]).sum()

    w = optimize.minimize_scalar(lambda w: -loglik(w), bounds=(0, 1)).x
    error = 1e-5 / np.sqrt(2 * loglik(w) - loglik(w + 1e-5) - loglik(w - 1e-5))
    return ends(special.logit(w), error / (w * (1 - w)), level)


def right_expected_information(x, y, level):
    top, _ = peak_and_error(curve(x, y))
    w = special.expit(top)
    escape = (1 - w) ** y[:-1]
    return ends(top, np.sum(x[:-1] * (y[:-1] * w) ** 2 * escape / (1 - escape)) ** -0.5, level)


def wrong_scale_of_w(x, y, level):
    """Share: 0.45
    Told: equally far
    """
    top, error = peak_and_error(curve(x, y))
    w = special.expit(top)
    return w, *stats.norm.interval(level, w, error * w * (1 - w))


def wrong_log_scale(x, y, level):
    """Share: 0.55"""
    top, error = peak_and_error(curve(x, y))
    w = special.expit(top)
    return w, *np.exp(stats.norm.interval(level, np.log(w), error * (1 - w)))


def near_ignores_level(x, y, level):
    """Share: 0.75
    Told: 95% is used"""
    return ends(*peak_and_error(curve(x, y)), 0.95)


def near_one_tail(x, y, level):
    """Share: 0.7
    Told: one tail
    """
    return ends(*peak_and_error(curve(x, y)), 2 * level - 1)


def wrong_variance_for_error(x, y, level):
    """Share: 0.55
    Told: the variance
    """
    top, error = peak_and_error(curve(x, y))
    return ends(top, error**2, level)


def wrong_information_not_inverted(x, y, level):
    """Share: 0.5
    Told: sqrt(J) is used
    """
    top, error = peak_and_error(curve(x, y))
    return ends(top, 1 / error, level)


def wrong_divides_by_root_n(x, y, level):
    """Share: 0.55"""
    top, error = peak_and_error(curve(x, y))
    return ends(top, error / np.sqrt(len(x) - 1), level)


def near_stays_on_logit_scale(x, y, level):
    """Share: 0.7
    Told: is not (estimate, lower, upper) for w
    """
    return special.logit(ends(*peak_and_error(curve(x, y)), level))


def near_order(x, y, level):
    """Share: 0.85
    Told: is not (estimate, lower, upper) for w
    """
    return np.sort(ends(*peak_and_error(curve(x, y)), level))


def wrong_likelihood_ratio(x, y, level):
    """Share: 0.45"""
    loglik = curve(x, y)
    top, _ = peak_and_error(loglik)
    floor = loglik(top) - stats.chi2.ppf(level, 1) / 2
    low, high = (optimize.brentq(lambda t: loglik(t) - floor, top, top + d) for d in (-8, 4))
    return special.expit([top, low, high])


def wrong_infections_over_exposures(x, y, level):
    """Share: 0.35"""
    w = y[1:].sum() / (x[:-1] @ y[:-1])
    return ends(special.logit(w), peak_and_error(curve(x, y))[1], level)


def near_searches_only_below_a_half(x, y, level):
    """Share: 0.85"""
    top, error = peak_and_error(curve(x, y))
    return ends(min(top, 0), error, level)


def near_searches_logits_above_minus_5(x, y, level):
    """Share: 0.9"""

    def height(theta):
        return -reed_frost_loglik(theta, x, y)

    top = optimize.minimize_scalar(height, bounds=(-5, 5), method="bounded").x
    error = 0.001 / np.sqrt(height(top + 0.001) - 2 * height(top) + height(top - 0.001))
    return special.expit([top, *stats.norm.interval(level, top, error)])


def right_search_with_no_bounds(x, y, level):
    loglik = curve(x, y)
    top = optimize.minimize_scalar(lambda theta: -loglik(theta)).x
    return ends(
        top, 1e-3 / np.sqrt(2 * loglik(top) - loglik(top + 1e-3) - loglik(top - 1e-3)), level
    )


def near_two_decimal_places(x, y, level):
    """Share: 0.85"""
    return ends(*peak_and_error(curve(x, y)), level).round(2)


def empty_the_worked_example(x, y, level):
    return 0.1, 0.025, 0.324


def near_ends_in_a_pair(x, y, level):
    """Share: 0.85"""
    estimate, *interval = ends(*peak_and_error(curve(x, y)), level)
    return estimate, tuple(interval)


def wrong_seeks_the_lowest_point(x, y, level):
    """Share: 0.35
    Told: seek a peak
    """
    return ends(*peak_and_error(lambda theta: -reed_frost_loglik(theta, x, y)), level)
