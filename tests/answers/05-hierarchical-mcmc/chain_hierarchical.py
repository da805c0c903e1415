import math

import numpy as np
import pandas as pd


def assemble(n1, n11, n3, draws, rng, *, start=(1.0, 1.0), step=0.1, z=None, skip="", take=None):
    """The model answer's sweep. `skip` names the updates whose results are dropped."""
    z = np.zeros(n3, int) if z is None else z
    pair, rows = start, []
    q = update_q(*pair, n1, n11, z, rng)
    for _ in range(draws):
        if "q" not in skip:
            q = update_q(*(start if "feedback" in skip else pair), n1, n11, z, rng)
        if "z" not in skip:
            z = update_z(q[take or slice(n1 + n11, None)], rng)
        pair = update_hyper(*(start if "memory" in skip else pair), q, step, rng)
        rows.append(pair)
    return rows


def inline(n1, n11, n3, draws, rng, pair, step, *, log_scale=False, power=2.5, draw=None):
    """A sampler that calls no earlier answer, and does not clip q. It has no Hastings factor."""
    escapes, infections = np.repeat([[2, 2, 1.0], [0, 1, 2]], [n1, n11, n3], axis=1)
    pair, rows = list(pair), []
    for moves, slacks in zip(
        *np.array([rng.normal(0, step, (draws, 2)), rng.exponential(1, (draws, 2))]).tolist()
    ):
        q = (draw or rng.beta)(pair[0] + escapes, pair[1] + infections)
        escapes[n1 + n11 :] = rng.random(n3) < q[n1 + n11 :] / (q[n1 + n11 :] + 0.5)
        given = q.size, float(np.log(q).sum()), float(np.log1p(-q).sum()), power
        now = height(*pair, *given)
        for k in (0, 1):
            new = pair.copy()
            new[k] = pair[k] * math.exp(moves[k]) if log_scale else pair[k] + moves[k]
            if new[k] > 0 and now - slacks[k] < (proposed := height(*new, *given)):
                pair, now = new, proposed
        rows.append(pair)
    return rows


def height(a, b, n, log_q, log_p, power):
    log_b = math.lgamma(a) + math.lgamma(b) - math.lgamma(a + b)
    return (a - 1) * log_q + (b - 1) * log_p - n * log_b - power * math.log(a + b)


def right_other_order_start_stored(n1, n11, n3, draws, rng):
    rows, q = [(2.0, 5.0)], rng.random(n1 + n11 + n3)
    while len(rows) < draws:
        rows.append(update_hyper(*rows[-1], q, 0.5, rng))
        q = update_q(*rows[-1], n1, n11, update_z(q[-n3:], rng), rng)
    return pd.DataFrame(rows, columns=["alpha", "beta"])


def right_far_start_small_step(n1, n11, n3, draws, rng):
    return assemble(n1, n11, n3, draws, rng, start=(100, 100), step=0.01, z=np.ones(n3, int))


def right_tiny_start_large_step(n1, n11, n3, draws, rng):
    return assemble(n1, n11, n3, draws, rng, start=(0.01, 0.01), step=2)


def right_inline_plain_loop(n1, n11, n3, draws, rng):
    def draw(first, second):
        return np.array([rng.beta(a, b) for a, b in zip(first.tolist(), second.tolist())])

    return inline(n1, n11, n3, draws, rng, (1.0, 1.0), 0.2, draw=draw)


def right_inline_small_step(n1, n11, n3, draws, rng):
    return inline(n1, n11, n3, draws, rng, (2.0, 5.0), 0.05)


def right_inline_large_step(n1, n11, n3, draws, rng):
    return inline(n1, n11, n3, draws, rng, (10.0, 10.0), 1.0)


def global_generator(n1, n11, n3, draws, rng):
    return assemble(n1, n11, n3, draws, np.random)


def wrong_z_stays_zero(n1, n11, n3, draws, rng):
    """Share: 0.45
    Told: same z's"""
    return assemble(n1, n11, n3, draws, rng, skip="z")


def wrong_z_stays_at_coin_tosses(n1, n11, n3, draws, rng):
    """Share: 0.45
    Told: same z's"""
    return assemble(n1, n11, n3, draws, rng, skip="z", z=rng.binomial(1, 0.5, n3))


def wrong_z_stays_at_a_good_guess(n1, n11, n3, draws, rng):
    """Share: 0.45
    Told: same z's"""
    return assemble(n1, n11, n3, draws, rng, skip="z", z=rng.binomial(1, 0.17, n3))


def wrong_q_never_updated(n1, n11, n3, draws, rng):
    """Share: 0.3
    Told: same q's"""
    return assemble(n1, n11, n3, draws, rng, skip="q", start=(0.4, 1.4))


def wrong_z_from_the_first_households(n1, n11, n3, draws, rng):
    """Share: 0.6
    Told: last n3"""
    return assemble(n1, n11, n3, draws, rng, take=slice(n3))


def wrong_q_from_the_starting_values(n1, n11, n3, draws, rng):
    """Share: 0.4
    Told: same alpha"""
    return assemble(n1, n11, n3, draws, rng, skip="feedback", start=(0.4, 1.4))


def wrong_restarts_every_sweep(n1, n11, n3, draws, rng):
    """The worksheet's "repeat from (b)".
    Share: 0.25"""
    return assemble(n1, n11, n3, draws, rng, skip="z feedback memory")


def near_counts_built_in(n1, n11, n3, draws, rng):
    """Share: 0.7
    Told: nothing"""
    return assemble(34, 25, 275, draws, rng)


def near_counts_swapped(n1, n11, n3, draws, rng):
    """Share: 0.7"""
    return assemble(n11, n1, n3, draws, rng)


def near_columns_swapped(n1, n11, n3, draws, rng):
    """Share: 0.8
    Told: another order"""
    return np.array(assemble(n1, n11, n3, draws, rng))[:, ::-1]


def near_burn_in_removed(n1, n11, n3, draws, rng):
    """Share: 0.85
    Told: sweeps gave"""
    return assemble(n1, n11, n3, draws, rng)[draws // 5 :]


def near_reseeded(n1, n11, n3, draws, rng):
    """Share: 0.85
    Told: seeds a generator"""
    return assemble(n1, n11, n3, draws, np.random.default_rng(0))


def near_slice_one_place_early(n1, n11, n3, draws, rng):
    """Share: 0.8
    Told: last n3"""
    rows, z = [(1.0, 1.0)], np.zeros(n3, int)
    for _ in range(draws):
        q = update_q(*rows[-1], n1, n11, z, rng)
        z = update_z(q[n1 + n11 - 1 : -1], rng)
        rows.append(update_hyper(*rows[-1], q, 0.1, rng))
    return rows[1:]


def near_q_of_the_sweep_before(n1, n11, n3, draws, rng):
    """Share: 0.7
    Told: earlier sweep"""
    rows, z, q = [(1.0, 1.0)], np.zeros(n3, int), np.linspace(0.01, 0.6, n1 + n11 + n3)
    for _ in range(draws):
        new_q = update_q(*rows[-1], n1, n11, z, rng)
        z = update_z(new_q[n1 + n11 :], rng)
        rows.append(update_hyper(*rows[-1], q, 0.1, rng))
        q = new_q
    return rows[1:]


def right_z_drawn_for_everyone_then_sliced(n1, n11, n3, draws, rng):
    rows, z = [(1.0, 1.0)], np.zeros(n3, int)
    for _ in range(draws):
        q = update_q(*rows[-1], n1, n11, z, rng)
        z = update_z(q=q, rng=rng)[n1 + n11 :]
        rows.append(update_hyper(*rows[-1], q=q, step=0.1, rng=rng))
    return rows[1:]


def wrong_own_update_without_the_hastings_factor(n1, n11, n3, draws, rng):
    """Share: 0.45
    Told: is below"""
    return inline(n1, n11, n3, draws, rng, (1.0, 1.0), 0.2, log_scale=True)


def wrong_own_update_without_the_prior(n1, n11, n3, draws, rng):
    """Share: 0.4
    Told: is above"""
    return inline(n1, n11, n3, draws, rng, (1.0, 1.0), 0.1, power=0)


def wrong_own_update_ignores_the_chains(n1, n11, n3, draws, rng):
    """Share: 0.25"""
    rows = [(0.4, 1.4)]
    for _ in range(draws):
        q = rng.beta(*rows[-1], n1 + n11 + n3).clip(1e-300, 1 - 1e-16)
        rows.append(update_hyper(*rows[-1], q, 0.1, rng))
    return rows[1:]


def empty_the_posterior_medians(n1, n11, n3, draws, rng):
    return np.tile([0.36, 1.37], (draws, 1))


def empty_noise_around_the_medians(n1, n11, n3, draws, rng):
    return rng.lognormal(np.log([0.36, 1.37]), 0.2, (draws, 2))


def empty_noise(n1, n11, n3, draws, rng):
    return rng.random((draws, 2))


def empty_the_start(n1, n11, n3, draws, rng):
    return np.ones((draws, 2))


EQUIVALENT = {
    "alpha, beta, z = (2.0, 1.0, np.zeros(n3, dtype=int))": ("any start will do"),
    "alpha, beta, z = (1.0, 2.0, np.zeros(n3, dtype=int))": ("any start will do"),
    "alpha, beta = update_hyper(alpha, beta, q, 0.2, rng)": ("any reasonable step will do"),
    "alpha, beta = update_hyper(alpha, beta, q, 0.05, rng)": ("any reasonable step will do"),
}
