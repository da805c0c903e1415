import numpy as np
from scipy import optimize, special


def search(f, low=0, high=1):
    return optimize.minimize_scalar(f, bounds=(low, high), method="bounded")


def right_plain_loop_on_a_fine_grid(s, i):
    best, lowest = None, np.inf
    for k in range(1, 10000):
        value = negative_loglik(k / 10000, s, i)
        if value < lowest:
            best, lowest = k / 10000, value
    return best


def right_boundaries_by_hand(s, i):
    if i[1] == 0:
        return 0
    if s[1] == 0:
        return 1
    return round(optimize.fminbound(negative_loglik, 1e-9, 1 - 1e-9, args=(s, i)), 4)


def right_on_its_own(s, i):
    p = np.linspace(0, 1, 20001)[:, None]
    loglik = special.xlogy(i[1:], 1 - (1 - p) ** i[:-1]) + special.xlog1py(s[1:] * i[:-1], -p)
    return p[loglik.sum(axis=1).argmax()]


def right_nelder_mead(s, i):
    bounds, options = [(1e-8, 1 - 1e-8)], {"xatol": 1e-7}
    start = [np.clip(i[1] / s[0] / i[0], 1e-3, 0.9)]
    return optimize.minimize(
        negative_loglik, start, (s, i), "Nelder-Mead", bounds=bounds, options=options
    ).x[0]


def right_logit_scale(s, i):
    return special.expit(search(lambda x: negative_loglik(special.expit(x), s, i), -15, 15).x)


def right_grids_that_zoom_in(s, i):
    low, high = 0, 1
    for _ in range(4):
        grid = np.linspace(low, high, 41)
        k = np.argmin([negative_loglik(p, s, i) for p in grid])
        low, high = grid[max(k - 1, 0)], grid[min(k + 1, 40)]
    return grid[k]


def near_coarse_grid(s, i):
    """Share: 0.7
    Told: result is rounded"""
    return min(np.linspace(0, 1, 101), key=lambda p: negative_loglik(p, s, i))


def near_grid_of_a_thousandth(s, i):
    """Share: 0.8"""
    return min(np.linspace(0, 1, 1001), key=lambda p: negative_loglik(p, s, i))


def near_narrow_bounds(s, i):
    """Share: 0.7
    Told: stops short
    """
    return search(lambda p: negative_loglik(p, s, i), 0.001, 0.999).x


def wrong_height(s, i):
    """Share: 0.4
    Told: best value"""
    return search(lambda p: negative_loglik(p, s, i)).fun


def wrong_maximises(s, i):
    """Share: 0.35
    Told: nothing
    """
    return search(lambda p: -negative_loglik(p, s, i)).x


def wrong_last_step_dropped(s, i):
    """Share: 0.55
    Told: last step is left out
    """
    return search(lambda p: negative_loglik(p, s[:-1], i[:-1])).x


def wrong_infections_over_exposures(s, i):
    """Share: 0.3
    Told: infections over exposures
    """
    return i[1:].sum() / (s[:-1] @ i[:-1])


def near_no_logarithm(s, i):
    """Share: 0.7
    Told: underflows
    """
    return search(lambda p: -likelihood(p, s, i)).x


def wrong_one_if_everyone_is_infected(s, i):
    """Share: 0.6"""
    return 1 if s[-1] == 0 else search(lambda p: negative_loglik(p, s, i)).x


def near_exact_at_the_ends_but_blind_near_them(s, i):
    """Share: 0.85"""
    from scipy.optimize import minimize_scalar

    if i[1] == 0 or s[1] == 0:
        return float(s[1] == 0)
    return minimize_scalar(negative_loglik, bounds=(1e-3, 0.999), args=(s, i), method="bounded").x


EQUIVALENT = {
    "search = optimize.minimize_scalar(lambda p: negative_loglik(p, s, i), bounds=(0, 2), "
    "method='bounded')": "above 1 the function is nan, so the search turns back to the same point",
}


def near_whole_report(s, i):
    """Share: 0.8"""
    return search(lambda p: negative_loglik(p, s, i))


def empty_worked_example(s, i):
    return 4 / 29


def near_chance_of_escape(s, i):
    """Share: 0.65
    Told: chance of escape
    """
    return search(lambda q: negative_loglik(1 - q, s, i)).x


def right_golden_section(s, i):
    low, high, ratio = 1e-9, 1 - 1e-9, (5**0.5 - 1) / 2
    while high - low > 1e-6:
        a, b = high - ratio * (high - low), low + ratio * (high - low)
        if negative_loglik(a, s, i) < negative_loglik(b, s, i):
            high = b
        else:
            low = a
    return (low + high) / 2
