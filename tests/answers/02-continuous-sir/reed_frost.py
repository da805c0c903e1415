import numpy as np
import pandas as pd
from scipy import stats


def outbreak(x, y, draw, going=lambda x, generations: True):
    rows = [[x, y]]
    while y > 0 and going(x, len(rows)):
        y = draw(x, y)
        x -= y
        rows.append([x, y])
    return rows


def right_stops_at_x_0(w, x0, y0, rng):
    return outbreak(x0, y0, lambda x, y: rng.binomial(x, 1 - (1 - w) ** y), lambda x, _: x > 0)


def right_coin_for_each_pair(w, x0, y0, rng):
    return outbreak(
        x0, y0, lambda x, y: sum(any(rng.random() < w for _ in range(y)) for _ in range(x))
    )


def right_survivors_in_a_data_frame(w, x0, y0, rng):
    rows = outbreak(x0, y0, lambda x, y: x - rng.binomial(x, (1 - w) ** y))
    return pd.DataFrame(rows, columns=["x", "y"], dtype=float)


def right_scipy(w, x0, y0, rng):
    return outbreak(x0, y0, lambda x, y: stats.binom.rvs(x, 1 - (1 - w) ** y, random_state=rng))


def global_generator(w, x0, y0, rng):
    return outbreak(x0, y0, lambda x, y: np.random.binomial(x, 1 - (1 - w) ** y))


def wrong_w_escapes(w, x0, y0, rng):
    """Share: 0.45
    Told: of escape are swapped
    """
    return outbreak(x0, y0, lambda x, y: rng.binomial(x, 1 - w**y))


def wrong_greenwood(w, x0, y0, rng):
    """Share: 0.3
    Told: grow with the number of cases
    """
    return outbreak(x0, y0, lambda x, y: rng.binomial(x, w))


def wrong_risks_added(w, x0, y0, rng):
    """Share: 0.4
    Told: risks from several cases are added
    """
    return outbreak(x0, y0, lambda x, y: rng.binomial(x, min(1, w * y)))


def wrong_first_cases_throughout(w, x0, y0, rng):
    """Share: 0.35
    Told: does not grow
    """
    return outbreak(x0, y0, lambda x, y: rng.binomial(x, 1 - (1 - w) ** y0))


def wrong_w_as_a_rate(w, x0, y0, rng):
    """Share: 0.5"""
    return outbreak(x0, y0, lambda x, y: rng.binomial(x, 1 - np.exp(-w * y)))


def wrong_first_susceptibles_throughout(w, x0, y0, rng):
    """Share: 0.35"""
    return outbreak(x0, y0, lambda x, y: min(x, rng.binomial(x0, 1 - (1 - w) ** y)))


def wrong_poisson_spread(w, x0, y0, rng):
    """Share: 0.45"""
    if w > 0.99:
        return [(x0, y0), (0, x0)]
    return outbreak(x0, y0, lambda x, y: min(x, rng.poisson(x * (1 - (1 - w) ** y))))


def wrong_one_coin_for_everyone(w, x0, y0, rng):
    """Share: 0.25"""
    return outbreak(x0, y0, lambda x, y: x * (rng.random() > (1 - w) ** y))


def near_no_last_row(w, x0, y0, rng):
    """Share: 0.8
    Told: The last row should have
    """
    return outbreak(x0, y0, lambda x, y: rng.binomial(x, 1 - (1 - w) ** y))[:-1]


def near_stops_at_20_generations(w, x0, y0, rng):
    """Share: 0.85
    Told: stops early
    """
    return outbreak(x0, y0, lambda x, y: rng.binomial(x, 1 - (1 - w) ** y), lambda _, n: n <= 20)


def near_reseeded(w, x0, y0, rng):
    """Share: 0.6
    Told: seeds a generator
    """
    rng = np.random.default_rng(1)
    return outbreak(x0, y0, lambda x, y: rng.binomial(x, 1 - (1 - w) ** y))


def near_poisson_in_large_groups(w, x0, y0, rng):
    """Share: 0.8"""
    rows = [(x0, y0)]
    while rows[-1][1]:
        x, y = rows[-1]
        risk = 1 - (1 - w) ** y
        new = min(x, rng.poisson(x * risk)) if x > 100 else rng.binomial(x, risk)
        rows.append((x - new, new))
    return rows


def right_list_of_dicts(w, x0, y0, rng):
    rows = outbreak(x0, y0, lambda x, y: rng.binomial(x, 1 - (1 - w) ** y))
    return [{"x": x, "y": y} for x, y in rows]


def near_no_first_row(w, x0, y0, rng):
    """Share: 0.8"""
    return outbreak(x0, y0, lambda x, y: rng.binomial(x, 1 - (1 - w) ** y))[1:]


def empty_nobody_infected(w, x0, y0, rng):
    return [(x0, y0), (x0, 0)]


def wrong_expected_numbers(w, x0, y0, rng):
    """Share: 0.2"""
    return outbreak(x0, y0, lambda x, y: round(x * (1 - (1 - w) ** y)))
