import numpy as np
import pandas as pd
from scipy import stats


def risk(q, i, model):
    return 1 - q ** (i if model == "reed-frost" else 1)


def outbreak(s, i, draw, generations=10**6):
    rows = [[s, i]]
    while i > 0 and len(rows) <= generations:
        i = draw(s, i)
        s -= i
        rows.append([s, i])
    return rows


def right_coin_for_each_pair(q, s0, i0, model, rng):
    def draw(s, i):
        exposures = i if model == "reed-frost" else 1
        return sum(any(rng.random() >= q for _ in range(exposures)) for _ in range(s))

    return outbreak(s0, i0, draw)


def right_survivors_in_a_data_frame(q, s0, i0, model, rng):
    rows = outbreak(s0, i0, lambda s, i: s - rng.binomial(s, 1 - risk(q, i, model)))
    return pd.DataFrame(rows, columns=["S", "I"], dtype=float)


def right_scipy(q, s0, i0, model, rng):
    return outbreak(s0, i0, lambda s, i: stats.binom.rvs(s, risk(q, i, model), random_state=rng))


def global_generator(q, s0, i0, model, rng):
    return outbreak(s0, i0, lambda s, i: np.random.binomial(s, risk(q, i, model)))


def wrong_always_greenwood(q, s0, i0, model, rng):
    """Share: 0.4. Told: does not grow with the number"""
    return outbreak(s0, i0, lambda s, i: rng.binomial(s, 1 - q))


def wrong_always_reed_frost(q, s0, i0, model, rng):
    """Share: 0.5. Told: used for Greenwood's model"""
    return outbreak(s0, i0, lambda s, i: rng.binomial(s, 1 - q**i))


def wrong_q_infects(q, s0, i0, model, rng):
    """Share: 0.45. Told: of escape are swapped"""
    return outbreak(s0, i0, lambda s, i: rng.binomial(s, risk(1 - q, i, model)))


def wrong_risks_added(q, s0, i0, model, rng):
    """Share: 0.45. Told: risks from several cases are added"""
    k = model == "reed-frost"
    return outbreak(s0, i0, lambda s, i: rng.binomial(s, min(1, (1 - q) * i**k)))


def wrong_poisson_spread(q, s0, i0, model, rng):
    """The right mean with the wrong spread. Share: 0.4"""
    if q == 0:
        return [(s0, i0), (0, s0), (0, 0)]
    return outbreak(s0, i0, lambda s, i: min(s, rng.poisson(s * risk(q, i, model))))


def wrong_reseeded(q, s0, i0, model, rng):
    """Share: 0.5. Told: seeds a generator"""
    rng = np.random.default_rng(1)
    return outbreak(s0, i0, lambda s, i: rng.binomial(s, risk(q, i, model)))


def wrong_first_cases_throughout(q, s0, i0, model, rng):
    """Share: 0.45"""
    return outbreak(s0, i0, lambda s, i: rng.binomial(s, risk(q, i0, model)))


def near_stops_at_100_generations(q, s0, i0, model, rng):
    """The worksheet's cap. Share: 0.85. Told: nothing"""
    return outbreak(s0, i0, lambda s, i: rng.binomial(s, risk(q, i, model)), generations=100)


def wrong_q_two_percent_low(q, s0, i0, model, rng):
    """Share: 0.5"""
    return outbreak(s0, i0, lambda s, i: rng.binomial(s, risk(q if q == 1 else 0.98 * q, i, model)))


def near_closes_after_50_generations(q, s0, i0, model, rng):
    """Share: 0.8"""
    rows = [(s0, i0)]
    while rows[-1][1]:
        s, i = rows[-1]
        risk = 1 - (q**i if model == "reed-frost" else q)
        new = rng.binomial(s, risk) if len(rows) < 50 else 0
        rows.append((s - new, new))
    return rows


def right_stops_with_no_susceptibles(q, s0, i0, model, rng):
    rows = outbreak(s0, i0, lambda s, i: rng.binomial(s, risk(q, i, model)))
    return rows[:-1] if rows[-1][0] == 0 else rows


def near_no_closing_row(q, s0, i0, model, rng):
    """Share: 0.85. Told: nothing"""
    return outbreak(s0, i0, lambda s, i: rng.binomial(s, risk(q, i, model)))[:-1]


def near_columns_exchanged(q, s0, i0, model, rng):
    """Share: 0.85. Told: another order"""
    return np.fliplr(outbreak(s0, i0, lambda s, i: rng.binomial(s, risk(q, i, model))))


def near_one_first_case(q, s0, i0, model, rng):
    """Share: 0.75. Told: nothing"""
    return outbreak(s0, 1, lambda s, i: rng.binomial(s, risk(q, i, model)))


def empty_nobody_is_infected(q, s0, i0, model, rng):
    return [(s0, i0), (s0, 0)]


def wrong_one_generation(q, s0, i0, model, rng):
    """Share: 0.3"""
    return outbreak(s0, i0, lambda s, i: rng.binomial(s, risk(q, i, model)), generations=1)
