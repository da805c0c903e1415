import numpy as np
import pandas as pd


def right_max_with_key(loglik, grid):
    return max(grid, key=loglik)


def right_running_best(loglik, grid):
    best, height = None, -np.inf
    for p in grid:
        if loglik(p) > height:
            best, height = p, loglik(p)
    return best


def right_mask_as_in_r(loglik, grid):
    values = pd.Series(grid).map(loglik).to_numpy()
    return grid[values >= values.max()]


def near_position(loglik, grid):
    """Share: 0.55. Told: positions in the grid"""
    return np.argmax([loglik(p) for p in grid])


def wrong_height(loglik, grid):
    """Share: 0.4. Told: best value"""
    return max(loglik(p) for p in grid)


def wrong_minimum(loglik, grid):
    """Share: 0.35. Told: smallest"""
    return min(grid, key=loglik)


def near_drops_the_ends(loglik, grid):
    """Share: 0.8"""
    return max(grid[(grid > 0) & (grid < 1)], key=loglik)


def near_finite_start(loglik, grid):
    """Share: 0.85"""
    best, height = 0, -10000
    for p in grid:
        if loglik(p) > height:
            best, height = p, loglik(p)
    return best


def near_own_grid(loglik, grid):
    """Share: 0.65"""
    return max(np.linspace(0, 1, 201), key=loglik)


def near_with_the_height(loglik, grid):
    """Share: 0.8"""
    best = max(grid, key=loglik)
    return best, loglik(best)


def empty_middle(loglik, grid):
    return grid[len(grid) // 2]


def empty_the_measles_estimate(loglik, grid):
    return 0.79


def wrong_likelihood_weighted_mean(loglik, grid):
    """Share: 0.35"""
    logs = np.array([loglik(p) for p in grid])
    return np.average(grid, weights=np.exp(logs))
