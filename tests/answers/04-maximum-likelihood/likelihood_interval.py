import numpy as np
from scipy import stats


def ends(grid, nll, cutoff):
    return grid[nll - nll.min() <= cutoff][[0, -1]]


def right_plain_loop(grid, nll, level):
    limit = min(nll) + stats.chi2.ppf(level, df=1) / 2
    inside = [p for p, value in zip(grid, nll) if value < limit]
    return [inside[0], inside[-1]]


def right_by_the_ratio(grid, nll, level):
    z = stats.norm.ppf(0.5 + level / 2)
    return grid[np.exp(nll.min() - nll) >= np.exp(-z * z / 2)][[0, -1]]


def wrong_not_halved(grid, nll, level):
    """Share: 0.55
    Told: not halved
    """
    return ends(grid, nll, stats.chi2.ppf(level, 1))


def near_built_in_level(grid, nll, level):
    """Share: 0.8
    Told: 95% is used"""
    return ends(grid, nll, 1.92)


def wrong_normal_quantile(grid, nll, level):
    """Share: 0.55"""
    return ends(grid, nll, stats.norm.ppf(0.5 + level / 2))


def near_positions(grid, nll, level):
    """Share: 0.75
    Told: positions in the grid
    """
    return ends(np.arange(len(grid)), nll, stats.chi2.ppf(level, 1) / 2)


def wrong_symmetric(grid, nll, level):
    """Share: 0.35"""
    low, high = ends(grid, nll, stats.chi2.ppf(level, 1) / 2)
    return 2 * grid[nll.argmin()] - high, high


def near_needs_two_crossings(grid, nll, level):
    """Share: 0.8"""
    crossings = np.flatnonzero(np.diff(nll - nll.min() <= stats.chi2.ppf(level, 1) / 2))
    return grid[crossings[0] + 1], grid[crossings[-1]]


EQUIVALENT = {
    "inside = grid[nll - nll.min() < stats.chi2.ppf(level, 1) / 2]": "differs only on an exact tie",
}


def near_skips_the_first_grid_value(grid, nll, level):
    """Share: 0.9"""
    inside = grid[1:][nll[1:] <= nll.min() + stats.chi2.ppf(level, 1) / 2]
    return inside[0], inside[-1]


def near_highest_first(grid, nll, level):
    """Share: 0.85
    Told: another order"""
    return ends(grid, nll, stats.chi2.ppf(level, 1) / 2)[::-1]


def empty_whole_grid(grid, nll, level):
    return grid[0], grid[-1]


def near_walks_off_the_top(grid, nll, level):
    """Share: 0.82"""
    inside = nll - nll.min() <= stats.chi2.ppf(level, 1) / 2
    high = nll.argmin()
    while inside[high + 1]:
        high += 1
    return grid[inside][0], grid[high]


def wrong_central_quantiles(grid, nll, level):
    """Share: 0.25"""
    area = np.exp(nll.min() - nll).cumsum()
    return grid[np.searchsorted(area / area[-1], [(1 - level) / 2, (1 + level) / 2])]


def near_relative_likelihood_rounded(grid, nll, level):
    """Share: 0.6"""
    kept = grid[np.exp(nll.min() - nll) >= 0.146]
    return np.round([kept.min(), kept.max()], 2)
