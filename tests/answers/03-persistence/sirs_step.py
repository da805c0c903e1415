import math

import numpy as np
import pandas as pd
from scipy import stats


def chance(rate):
    return 1 - np.exp(-rate)


def chances(s, i, r, R0, gamma, delta):
    return chance(R0 * gamma * i / (s + i + r)), chance(gamma), chance(delta)


def move(s, i, r, a, b, c):
    return s - a + c, i + a - b, r + b - c


def day(s, i, r, risks, draw):
    return move(s, i, r, *[draw(n, p) for n, p in zip((s, i, r), risks)])


def right_person_by_person(s, i, r, R0, gamma, delta, rng):
    def coins(n, p):
        return sum(rng.random() < p for _ in range(n))

    def one(s, i, r):
        return day(s, i, r, chances(s, i, r, R0, gamma, delta), coins)

    if np.ndim(s) == 0:
        return list(one(s, i, r))
    return [list(group) for group in zip(*map(one, s, i, r))]


def right_scipy(s, i, r, R0, gamma, delta, rng):
    risks = chances(s, i, r, R0, gamma, delta)
    return day(s, i, r, risks, lambda n, p: stats.binom.rvs(n, p, random_state=rng))


def right_stayers_in_a_data_frame(s, i, r, R0, gamma, delta, rng):
    c = r - rng.binomial(r, math.exp(-delta))
    b = i - rng.binomial(i, math.exp(-gamma))
    a = s - rng.binomial(s, np.exp(-R0 * gamma * i / (s + i + r)))
    columns = dict(zip("SIR", move(s, i, r, a, b, c)))
    return pd.DataFrame(columns, dtype=float) if np.ndim(s) else columns


def right_exponential_clocks(s, i, r, R0, gamma, delta, rng):
    def rung(n, rate):
        return int((rng.exponential(1 / rate, n) < 1).sum()) if rate > 0 else 0

    rates = R0 * gamma * i / (s + i + r), gamma, delta
    return np.array(day(s, i, r, rates, np.vectorize(rung, otypes=[int])))


def right_in_place(s, i, r, R0, gamma, delta, rng):
    a, b, c = map(rng.binomial, (s, i, r), chances(s, i, r, R0, gamma, delta))
    s += c - a
    i += a - b
    r += b - c
    return s, i, r


def right_through_new_infections(s, i, r, R0, gamma, delta, rng):
    pa, pb, pc = chances(s, i, r, R0, gamma, delta)
    a = new_infections(s, pa, 1, 1, rng)
    return move(s, i, r, a, rng.binomial(i, pb), rng.binomial(r, pc))


def global_generator(s, i, r, R0, gamma, delta, rng):
    return day(s, i, r, chances(s, i, r, R0, gamma, delta), np.random.binomial)


def wrong_rates_as_probabilities(s, i, r, R0, gamma, delta, rng):
    """Share: 0.5
    Told: rate is used as a probability
    """
    return day(s, i, r, (R0 * gamma * i / (s + i + r), gamma, delta), rng.binomial)


def near_calls_new_infections(s, i, r, R0, gamma, delta, rng):
    """Share: 0.75
    Told: rate is used as a probability
    """
    a = new_infections(s, i / (s + i + r), R0, gamma, rng)
    return move(s, i, r, a, rng.binomial(i, chance(gamma)), rng.binomial(r, chance(delta)))


def wrong_recover_on_the_day_of_infection(s, i, r, R0, gamma, delta, rng):
    """Share: 0.55
    Told: infected today can recover today
    """
    pa, pb, pc = chances(s, i, r, R0, gamma, delta)
    a = rng.binomial(s, pa)
    return move(s, i, r, a, rng.binomial(i + a, pb), rng.binomial(r, pc))


def wrong_wane_on_the_day_of_recovery(s, i, r, R0, gamma, delta, rng):
    """Share: 0.55
    Told: recover today can lose immunity today
    """
    pa, pb, pc = chances(s, i, r, R0, gamma, delta)
    b = rng.binomial(i, pb)
    return move(s, i, r, rng.binomial(s, pa), b, rng.binomial(r + b, pc))


def wrong_infected_on_the_day_of_waning(s, i, r, R0, gamma, delta, rng):
    """Share: 0.55
    Told: lose immunity today can be infected today
    """
    pa, pb, pc = chances(s, i, r, R0, gamma, delta)
    c = rng.binomial(r, pc)
    return move(s, i, r, rng.binomial(s + c, pa), rng.binomial(i, pb), c)


def wrong_force_after_recoveries(s, i, r, R0, gamma, delta, rng):
    """Share: 0.55
    Told: taken out of I first
    """
    b = rng.binomial(i, chance(gamma))
    a = rng.binomial(s, chance(R0 * gamma * (i - b) / (s + i + r)))
    return move(s, i, r, a, b, rng.binomial(r, chance(delta)))


def wrong_n_without_the_immune(s, i, r, R0, gamma, delta, rng):
    """Share: 0.55
    Told: leaves out the immune
    """
    return day(s, i, r, chances(s, i, 0, R0, gamma, delta), rng.binomial)


def near_n_of_the_island(s, i, r, R0, gamma, delta, rng):
    """Share: 0.75
    Told: fixed at about 1000
    """
    return day(s, i, r, chances(1001 - i, i, 0, R0, gamma, delta), rng.binomial)


def near_n_less_one(s, i, r, R0, gamma, delta, rng):
    """Share: 0.85"""
    return day(s, i, r, chances(s, i, r - 1, R0, gamma, delta), rng.binomial)


def near_n_over_all_replicates(s, i, r, R0, gamma, delta, rng):
    """Share: 0.75
    Told: over all the replicates
    """
    risks = chance(R0 * gamma * i / np.sum([s, i, r])), chance(gamma), chance(delta)
    return day(s, i, r, risks, rng.binomial)


def near_prevalence_pooled(s, i, r, R0, gamma, delta, rng):
    """Share: 0.75"""
    risks = chance(R0 * gamma * np.sum(i) / np.sum([s, i, r])), chance(gamma), chance(delta)
    return day(s, i, r, risks, rng.binomial)


def near_numbers_only(s, i, r, R0, gamma, delta, rng):
    """Share: 0.75"""
    risks = 1 - math.exp(-R0 * gamma * i / (s + i + r)), chance(gamma), chance(delta)
    return day(s, i, r, risks, rng.binomial)


def wrong_prevalence_outside_the_exponential(s, i, r, R0, gamma, delta, rng):
    """Share: 0.5"""
    risks = chance(R0 * gamma) * i / (s + i + r), chance(gamma), chance(delta)
    return day(s, i, r, risks, rng.binomial)


def wrong_beta_from_the_daily_chance(s, i, r, R0, gamma, delta, rng):
    """Share: 0.55"""
    risks = chance(R0 * chance(gamma) * i / (s + i + r)), chance(gamma), chance(delta)
    return day(s, i, r, risks, rng.binomial)


def wrong_poisson_spread(s, i, r, R0, gamma, delta, rng):
    """Share: 0.4"""
    risks = chances(s, i, r, R0, gamma, delta)
    return day(s, i, r, risks, lambda n, p: np.minimum(n, rng.poisson(n * p)))


def wrong_expected_flows(s, i, r, R0, gamma, delta, rng):
    """Share: 0.2"""
    return day(s, i, r, chances(s, i, r, R0, gamma, delta), lambda n, p: n * p)


def wrong_flows_drawn_twice(s, i, r, R0, gamma, delta, rng):
    """Share: 0.45
    Told: add up to
    """
    risks = chances(s, i, r, R0, gamma, delta)
    return [day(s, i, r, risks, rng.binomial)[group] for group in range(3)]


def near_infection_and_waning_share_a_draw(s, i, r, R0, gamma, delta, rng):
    """Share: 0.7"""
    pa, pb, pc = chances(s, i, r, R0, gamma, delta)
    u = rng.random(np.shape(s))
    a, c = stats.binom.ppf(u, [s, r], [pa, pc + 0 * pa])
    return move(s, i, r, a, rng.binomial(i, pb), c)


def near_replicates_share_their_waning(s, i, r, R0, gamma, delta, rng):
    """Share: 0.75"""
    pa, pb, pc = chances(s, i, r, R0, gamma, delta)
    c = stats.binom.ppf(rng.random(), r, pc) if np.ndim(r) else rng.binomial(r, pc)
    return move(s, i, r, rng.binomial(s, pa), rng.binomial(i, pb), c)


def near_frozen_without_cases(s, i, r, R0, gamma, delta, rng):
    """Share: 0.8"""
    pa, pb, pc = chances(s, i, r, R0, gamma, delta)
    return day(s, i, r, (pa, pb, pc * (i > 0)), rng.binomial)


def wrong_reseeded(s, i, r, R0, gamma, delta, rng):
    """Share: 0.5"""
    return day(s, i, r, chances(s, i, r, R0, gamma, delta), np.random.default_rng(1).binomial)


def near_delta_three_percent_high(s, i, r, R0, gamma, delta, rng):
    """Share: 0.8"""
    return day(s, i, r, chances(s, i, r, R0, gamma, 1.03 * delta), rng.binomial)


def near_n_of_the_first_replicate(s, i, r, R0, gamma, delta, rng):
    """Share: 0.85"""
    rates = R0 * gamma * i / np.ravel(s + i + r)[0], gamma, delta
    a, b, c = (rng.binomial(n, 1 - np.exp(-rate)) for n, rate in zip((s, i, r), rates))
    return s - a + c, i + a - b, r + b - c


def near_waning_rate_as_probability(s, i, r, R0, gamma, delta, rng):
    """Share: 0.75
    Told: rate is used as a probability
    """
    pa, pb, _ = chances(s, i, r, R0, gamma, delta)
    return day(s, i, r, (pa, pb, delta), rng.binomial)


def near_another_order(s, i, r, R0, gamma, delta, rng):
    """Share: 0.85
    Told: another order"""
    s, i, r = day(s, i, r, chances(s, i, r, R0, gamma, delta), rng.binomial)
    return i, s, r


def wrong_returns_the_flows(s, i, r, R0, gamma, delta, rng):
    """Share: 0.55"""
    return list(map(rng.binomial, (s, i, r), chances(s, i, r, R0, gamma, delta)))


def wrong_chance_of_escaping_infection(s, i, r, R0, gamma, delta, rng):
    """Share: 0.55
    Told: exp(-rate) is used for 1 - exp(-rate)
    """
    pa, pb, pc = chances(s, i, r, R0, gamma, delta)
    return day(s, i, r, (1 - pa, pb, pc), rng.binomial)


def wrong_chance_of_staying_ill(s, i, r, R0, gamma, delta, rng):
    """Share: 0.55
    Told: exp(-rate) is used for 1 - exp(-rate)
    """
    pa, pb, pc = chances(s, i, r, R0, gamma, delta)
    return day(s, i, r, (pa, 1 - pb, pc), rng.binomial)


def wrong_chance_of_staying_immune(s, i, r, R0, gamma, delta, rng):
    """Share: 0.55
    Told: exp(-rate) is used for 1 - exp(-rate)
    """
    pa, pb, pc = chances(s, i, r, R0, gamma, delta)
    return day(s, i, r, (pa, pb, 1 - pc), rng.binomial)


def wrong_chance_of_staying_everywhere(s, i, r, R0, gamma, delta, rng):
    """Share: 0.4
    Told: exp(-rate) is used for 1 - exp(-rate)
    """
    pa, pb, pc = chances(s, i, r, R0, gamma, delta)
    return day(s, i, r, (1 - pa, 1 - pb, 1 - pc), rng.binomial)


def near_recovery_rate_inverted(s, i, r, R0, gamma, delta, rng):
    """Share: 0.7
    Told: 1 / gamma for gamma
    """
    pa, _, pc = chances(s, i, r, R0, gamma, delta)
    return day(s, i, r, (pa, chance(1 / gamma), pc), rng.binomial)


def wrong_beta_divided(s, i, r, R0, gamma, delta, rng):
    """Share: 0.55
    Told: 1 / gamma for gamma
    """
    return day(s, i, r, chances(s, i, r, R0 / gamma**2, gamma, delta), rng.binomial)


def wrong_global_coins_with_rates_as_probabilities(s, i, r, R0, gamma, delta, rng):
    """Share: 0.45
    Told: rate is used as a probability
    """

    def coins(n, p):
        return np.sum(np.random.choice(range(2), n, p=[1 - p, p]) == 1)

    return day(s, i, r, (R0 * gamma * i / (s + i + r), gamma, delta), coins)


def empty_its_input(s, i, r, R0, gamma, delta, rng):
    return s, i, r
