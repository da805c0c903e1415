import math

import numpy as np
import pandas as pd
from scipy import special, stats


def fitted(rows):
    rows = np.array(rows)
    return mle(rows[:, 0], rows[:, 1])


def by_steps(p, s0, replicates, rng, steps):
    return [fitted(simulate_outbreak(p, s0, 1, steps, rng)) for _ in range(replicates)]


def chain(s0, draw, steps=10**6):
    s, i = [s0], [1]
    while i[-1] > 0 and len(i) <= steps:
        i.append(draw(s[-1], i[-1]))
        s.append(s[-1] - i[-1])
    return np.array(s), np.array(i)


def binomial(p, rng):
    return lambda s, i: rng.binomial(s, 1 - (1 - p) ** i)


def on_grid(s, i, grid):
    p = np.asarray(grid)[:, None]
    loglik = special.xlogy(i[1:], 1 - (1 - p) ** i[:-1]) + special.xlog1py(s[1:] * i[:-1], -p)
    return grid[loglik.sum(axis=1).argmax()]


def right_plain_loops_on_their_own(p, s0, replicates, rng):
    estimates = []
    for _ in range(replicates):
        s, i = chain(s0, lambda s, i: sum(rng.random() > (1 - p) ** i for _ in range(s)))
        values = []
        for k in range(101):
            value = 1
            for t in range(len(s) - 1):
                f = 1 - (1 - k / 100) ** i[t]
                value *= math.comb(s[t], i[t + 1]) * f ** i[t + 1] * (1 - f) ** s[t + 1]
            values.append(value)
        estimates.append(values.index(max(values)) / 100)
    return estimates


def right_grid_of_likelihoods(p, s0, replicates, rng):
    estimates = []
    for _ in range(replicates):
        s, i, r = simulate_outbreak(p, s0, 1, s0, rng).T
        estimates.append(max(np.linspace(0, 1, 101), key=lambda x: likelihood(x, s, i)))
    return estimates


def right_grid_without_its_ends(p, s0, replicates, rng):
    grid, estimates = np.arange(1, 100) / 100, []
    for _ in range(replicates):
        s, i = chain(s0, binomial(p, rng))
        estimates.append(grid[np.argmin([negative_loglik(x, s, i) for x in grid])])
    return pd.Series(estimates)


def right_rounded_and_sorted(p, s0, replicates, rng):
    return np.sort(np.round(by_steps(p, s0, replicates, rng, 2 * s0 + 5), 2))


def right_rounded_down(p, s0, replicates, rng):
    return np.floor(100 * np.array(by_steps(p, s0, replicates, rng, s0))) / 100


def right_all_at_once(p, s0, replicates, rng):
    s, i = [np.full(replicates, s0)], [np.ones(replicates, dtype=int)]
    while i[-1].any():
        i.append(rng.binomial(s[-1], 1 - (1 - p) ** i[-1]))
        s.append(s[-1] - i[-1])
    grid = np.linspace(0, 1, 101)
    return [on_grid(a, b, grid) for a, b in zip(np.transpose(s), np.transpose(i))]


def right_scipy_survivors(p, s0, replicates, rng):
    def draw(s, i):
        return s - stats.binom.rvs(s, (1 - p) ** i, random_state=rng)

    return [mle(*chain(s0, draw)) for _ in range(replicates)]


def right_three_steps_at_a_time(p, s0, replicates, rng):
    estimates = []
    for _ in range(replicates):
        rows = [(s0, 1)]
        while rows[-1][1] > 0:
            rows += [(s, i) for s, i, r in simulate_outbreak(p, *rows[-1], 3, rng)[1:]]
        estimates.append(fitted(rows))
    return estimates


def right_a_draw_for_each_person(p, s0, replicates, rng):
    def draw(s, i):
        return rng.binomial(1, 1 - (1 - p) ** i, size=s).sum()

    return [mle(*chain(s0, draw)) for _ in range(replicates)]


def right_hits_on_each_person(p, s0, replicates, rng):
    def draw(s, i):
        return (rng.binomial(i, p, size=s) > 0).sum()

    return [mle(*chain(s0, draw)) for _ in range(replicates)]


def right_a_generator_for_each(p, s0, replicates, rng):
    return [by_steps(p, s0, 1, child, s0)[0] for child in rng.spawn(replicates)]


def global_generator(p, s0, replicates, rng):
    return [mle(*chain(s0, binomial(p, np.random))) for _ in range(replicates)]


def near_nine_steps(p, s0, replicates, rng):
    """The worksheet's nine steps, for any size of group.
    Share: 0.8
    Told: cut off after 9 steps
    """
    return by_steps(p, s0, replicates, rng, 9)


def near_twenty_steps_on_its_own(p, s0, replicates, rng):
    """Share: 0.85
    Told: cut off after 20 steps
    """
    grid = np.linspace(0, 1, 101)
    return [on_grid(*chain(s0, binomial(p, rng), 20), grid) for _ in range(replicates)]


def near_nine_steps_by_coins(p, s0, replicates, rng):
    """Share: 0.8
    Told: cut off after 9 steps
    """

    def draw(s, i):
        return (rng.random(s) < 1 - (1 - p) ** i).sum()

    return [mle(*chain(s0, draw, 9)) for _ in range(replicates)]


def near_three_steps(p, s0, replicates, rng):
    """Share: 0.65"""
    return by_steps(p, s0, replicates, rng, 3)


def near_fits_nine_steps(p, s0, replicates, rng):
    """Share: 0.8
    Told: one case in each generation
    """
    return [fitted(simulate_outbreak(p, s0, 1, s0, rng)[:10]) for _ in range(replicates)]


def wrong_last_step_dropped(p, s0, replicates, rng):
    """Share: 0.5
    Told: last step
    """
    runs = [chain(s0, binomial(p, rng)) for _ in range(replicates)]
    return [mle(s[:-1], i[:-1]) if len(s) > 2 else 0 for s, i in runs]


def wrong_zeros_dropped(p, s0, replicates, rng):
    """Share: 0.55
    Told: 0 are left out
    """
    return [x for x in by_steps(p, s0, replicates, rng, s0) if x > 0.001]


def wrong_zeros_replaced(p, s0, replicates, rng):
    """Share: 0.55
    Told: 0 are left out
    """
    estimates = []
    while len(estimates) < replicates:
        estimates += [x for x in by_steps(p, s0, 1, rng, s0) if x > 0.001]
    return estimates


def wrong_nine_susceptibles(p, s0, replicates, rng):
    """Share: 0.5"""
    return by_steps(p, 9, replicates, rng, 10)


def wrong_built_in_p(p, s0, replicates, rng):
    """Share: 0.45
    Told: p = 0.3 is built in
    """
    return by_steps(0.3, s0, replicates, rng, s0)


def wrong_p_escapes(p, s0, replicates, rng):
    """Share: 0.45
    Told: of escape are swapped
    """
    return by_steps(1 - p, s0, replicates, rng, s0)


def wrong_greenwood(p, s0, replicates, rng):
    """Share: 0.4
    Told: does not grow with the number
    """
    return [mle(*chain(s0, lambda s, i: rng.binomial(s, p))) for _ in range(replicates)]


def wrong_first_generation_only(p, s0, replicates, rng):
    """Share: 0.25"""
    return rng.binomial(s0, p, replicates) / s0


def wrong_attack_rate(p, s0, replicates, rng):
    """Share: 0.3"""
    return [1 - chain(s0, binomial(p, rng))[0][-1] / s0 for _ in range(replicates)]


def wrong_infections_over_exposures(p, s0, replicates, rng):
    """Share: 0.4"""
    runs = [chain(s0, binomial(p, rng)) for _ in range(replicates)]
    return [i[1:].sum() / (s @ i) for s, i in runs]


def near_coarse_grid(p, s0, replicates, rng):
    """Share: 0.75
    Told: too coarse
    """
    return [on_grid(*chain(s0, binomial(p, rng)), np.linspace(0, 1, 21)) for _ in range(replicates)]


def wrong_reseeded(p, s0, replicates, rng):
    """Share: 0.35"""
    return [by_steps(p, s0, 1, np.random.default_rng(3), s0)[0] for _ in range(replicates)]


def wrong_p_overwritten(p, s0, replicates, rng):
    """The grid's loop variable is also called p, so later outbreaks have p = 1.
    Share: 0.45
    """
    estimates = []
    for _ in range(replicates):
        s, i = chain(s0, binomial(p, rng))
        for p in [0.0, 1.0]:
            pass
        estimates.append(mle(s, i))
    return estimates


def wrong_two_first_cases(p, s0, replicates, rng):
    """Share: 0.55"""
    return [fitted(simulate_outbreak(p, s0, 2, s0, rng)) for _ in range(replicates)]


def near_ten_steps_by_single_coins(p, s0, replicates, rng):
    """Share: 0.8
    Told: cut off after 10 steps
    """

    def draw(s, i):
        return sum(rng.uniform() < 1 - (1 - p) ** i for _ in range(s))

    return [mle(*chain(s0, draw, 10)) for _ in range(replicates)]


def right_coin_for_each_pair(p, s0, replicates, rng):
    def draw(s, i):
        return (rng.random((i, s)) < p).any(axis=0).sum()

    return [mle(*chain(s0, draw)) for _ in range(replicates)]


def right_thresholds_drawn_first(p, s0, replicates, rng):
    estimates = []
    for thresholds in rng.uniform(size=(replicates, s0)):
        s, i = [s0], [1]
        while i[-1]:
            s.append((thresholds > 1 - (1 - p) ** sum(i)).sum())
            i.append(s[-2] - s[-1])
        estimates.append(mle(np.array(s), np.array(i)))
    return estimates


def right_inverse_transform(p, s0, replicates, rng):
    def draw(s, i):
        return int(stats.binom.ppf(rng.random(), s, 1 - (1 - p) ** i))

    return [mle(*chain(s0, draw)) for _ in range(replicates)]


def right_coins_for_everyone(p, s0, replicates, rng):
    estimates = []
    for _ in range(replicates):
        well, s, i = np.ones(s0, dtype=bool), [s0], [1]
        while i[-1]:
            well &= rng.random(s0) >= 1 - (1 - p) ** i[-1]
            s.append(well.sum())
            i.append(s[-2] - s[-1])
        estimates.append(mle(np.array(s), np.array(i)))
    return estimates


EQUIVALENT = {
    "rows = simulate_outbreak(p, s0, 1, s0 + 2, rng)": "one more row after the end adds nothing",
    "rows = simulate_outbreak(p, s0, 1, s0 + 0, rng)": "after s0 steps nobody is left at risk",
}


def empty_the_truth(p, s0, replicates, rng):
    return np.full(replicates, p)


def near_one_step_too_few(p, s0, replicates, rng):
    """Share: 0.8"""
    return by_steps(p, s0, replicates, rng, s0 - 1)


def wrong_only_the_mean(p, s0, replicates, rng):
    """Share: 0.4"""
    return np.mean(by_steps(p, s0, replicates, rng, s0))


def empty_uniform_numbers(p, s0, replicates, rng):
    return rng.random(replicates)


def near_one_decimal_place(p, s0, replicates, rng):
    """Share: 0.75
    Told: too coarse
    """
    return np.round(by_steps(p, s0, replicates, rng, s0), 1)


def empty_a_half(p, s0, replicates, rng):
    return np.full(replicates, 0.5)


def near_seeded_once(p, s0, replicates, rng):
    """Share: 0.92
    Told: seeds a generator
    """
    return by_steps(p, s0, replicates, np.random.default_rng(42), s0)


def near_one_susceptible_too_few(p, s0, replicates, rng):
    """Share: 0.8
    Told: s0 is taken to include the first
    """
    return by_steps(p, s0 - 1, replicates, rng, s0)
