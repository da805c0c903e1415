import heapq
import math
import random

import numpy as np
import pandas as pd
from scipy import stats

EQUIVALENT = {
    "if rng.random() <= infection_rate / total_rate:": "a tie has probability 0",
}


def outbreak(s, i, event, going=lambda t, s, events: True):
    """`event(s, i)` gives the wait, and whether an infection ends it."""
    t, rows = 0, [[0, s, i]]
    while i > 0 and going(t, s, len(rows)):
        wait, infection = event(s, i)
        t, s, i = (t + wait, s - 1, i + 1) if infection else (t + wait, s, i - 1)
        rows.append([t, s, i])
    return rows


def direct(a, b, rng):
    return rng.exponential(1 / (a + b)), rng.random() * (a + b) < a


def right_two_clocks(beta, gamma, s0, i0, rng):
    def event(s, i):
        infection = rng.exponential(1 / (beta * s * i)) if s else np.inf
        removal = rng.exponential(1 / (gamma * i))
        return min(infection, removal), infection < removal

    return outbreak(s0, i0, event)


def right_event_first_in_a_data_frame(beta, gamma, s0, i0, rng):
    def event(s, i):
        rates = np.array([gamma * i, beta * s * i])
        infection = rng.choice(2, p=rates / rates.sum())
        return -math.log(1 - rng.random()) / rates.sum(), infection

    return pd.DataFrame(outbreak(s0, i0, event), columns=["t", "S", "I"])


def right_scipy(beta, gamma, s0, i0, rng):
    def event(s, i):
        total = beta * s * i + gamma * i
        wait = stats.expon.rvs(scale=1 / total, random_state=rng)
        return wait, stats.bernoulli.rvs(beta * s * i / total, random_state=rng)

    return outbreak(s0, i0, event)


def right_new_clock_for_each_person(beta, gamma, s0, i0, rng):
    def event(s, i):
        infection = min((rng.exponential(1 / (beta * i)) for _ in range(s)), default=math.inf)
        removal = min(rng.exponential(1 / gamma) for _ in range(i))
        return min(infection, removal), infection < removal

    return outbreak(s0, i0, event)


def right_queue_of_contacts(beta, gamma, s0, i0, rng):
    susceptible, queue = set(range(s0)), []

    def fall_ill(t):
        end = t + rng.exponential(1 / gamma)
        heapq.heappush(queue, (end, -1))
        for person in susceptible:
            if (contact := t + rng.exponential(1 / beta)) < end:
                heapq.heappush(queue, (contact, person))

    for _ in range(i0):
        fall_ill(0)
    rows = [(0, s0, i0)]
    while queue:
        t, person = heapq.heappop(queue)
        if person < 0:
            rows.append((t, len(susceptible), rows[-1][2] - 1))
        elif person in susceptible:
            susceptible.remove(person)
            fall_ill(t)
            rows.append((t, len(susceptible), rows[-1][2] + 1))
    return rows


def sellke(beta, s0, i0, period, rng):
    thresholds = sorted(rng.exponential(size=s0), reverse=True)
    removals = sorted(period() for _ in range(i0))
    t, pressure, rows = 0, 0, [(0, s0, i0)]
    while removals:
        force = beta * len(removals)
        infection = t + (thresholds[-1] - pressure) / force if thresholds else math.inf
        if infection < removals[0]:
            t, pressure = infection, thresholds.pop()
            heapq.heappush(removals, t + period())
        else:
            pressure += force * (removals[0] - t)
            t = heapq.heappop(removals)
        rows.append((t, len(thresholds), len(removals)))
    return rows


def right_sellke(beta, gamma, s0, i0, rng):
    return sellke(beta, s0, i0, lambda: rng.exponential(1 / gamma), rng)


def right_events_then_times(beta, gamma, s0, i0, rng):
    rows = outbreak(s0, i0, lambda s, i: (0, rng.random() < beta * s / (beta * s + gamma)))
    _, s, i = np.array(rows).T
    waits = rng.exponential(1 / (beta * s * i + gamma * i)[:-1])
    return np.column_stack([np.append(0, waits.cumsum()), s, i]).astype(np.float32)


def global_numpy(beta, gamma, s0, i0, rng):
    return outbreak(s0, i0, lambda s, i: direct(beta * s * i, gamma * i, np.random))


def global_for_the_wait_only(beta, gamma, s0, i0, rng):
    def event(s, i):
        return random.expovariate((beta * s + gamma) * i), direct(beta * s, gamma, rng)[1]

    return outbreak(s0, i0, event)


def with_wait(beta, gamma, s0, i0, rng, wait):
    """Right events; `wait(a, b, infection)` is given the two rates and the event."""

    def event(s, i):
        infection = direct(beta * s, gamma, rng)[1]
        return wait(beta * s * i, gamma * i, infection), infection

    return outbreak(s0, i0, event)


def wrong_rate_as_mean(beta, gamma, s0, i0, rng):
    """Share: 0.55
    Told: rate in place of the mean
    """
    return with_wait(beta, gamma, s0, i0, rng, lambda a, b, _: rng.exponential(a + b))


def wrong_mean_wait(beta, gamma, s0, i0, rng):
    """Share: 0.5
    Told: just its mean
    """
    return with_wait(beta, gamma, s0, i0, rng, lambda a, b, _: 1 / (a + b))


def wrong_uniform_wait(beta, gamma, s0, i0, rng):
    """Share: 0.55
    Told: nothing
    """
    return with_wait(beta, gamma, s0, i0, rng, lambda a, b, _: rng.uniform(0, 2 / (a + b)))


def wrong_winners_own_rate(beta, gamma, s0, i0, rng):
    """Share: 0.6
    Told: rate of the event that was chosen
    """
    return with_wait(beta, gamma, s0, i0, rng, lambda a, b, e: rng.exponential(1 / (a if e else b)))


def wrong_larger_rate(beta, gamma, s0, i0, rng):
    """Share: 0.55"""
    return with_wait(beta, gamma, s0, i0, rng, lambda a, b, _: rng.exponential(1 / max(a, b)))


def wrong_waits_a_tenth_long(beta, gamma, s0, i0, rng):
    """Share: 0.6"""
    return with_wait(beta, gamma, s0, i0, rng, lambda a, b, _: rng.exponential(1.1 / (a + b)))


def near_one_clock_once_s_is_0(beta, gamma, s0, i0, rng):
    """Share: 0.8"""

    def wait(a, b, _):
        return rng.exponential(1 / (a + b if a else gamma))

    return with_wait(beta, gamma, s0, i0, rng, wait)


def wrong_one_exponential_for_all(beta, gamma, s0, i0, rng):
    """Share: 0.55"""
    draw = rng.exponential()
    return with_wait(beta, gamma, s0, i0, rng, lambda a, b, _: draw / (a + b))


def wrong_wait_after_the_update(beta, gamma, s0, i0, rng):
    """Share: 0.6
    Told: uses the rates after it
    """

    def event(s, i):
        infection = direct(beta * s, gamma, rng)[1]
        s, i = (s - 1, i + 1) if infection else (s, max(i - 1, 1))
        return rng.exponential(1 / (beta * s * i + gamma * i)), infection

    return outbreak(s0, i0, event)


def wrong_one_uniform_for_both(beta, gamma, s0, i0, rng):
    """Share: 0.6
    Told: should be independent
    """

    def event(s, i):
        u, total = rng.random(), beta * s * i + gamma * i
        return -np.log(u) / total, u < beta * s * i / total

    return outbreak(s0, i0, event)


def wrong_divides_by_n(beta, gamma, s0, i0, rng):
    """Share: 0.45
    Told: divided by the population
    """
    return outbreak(s0, i0, lambda s, i: direct(beta * s * i / (s0 + i0), gamma * i, rng))


def wrong_one_removal_clock(beta, gamma, s0, i0, rng):
    """Share: 0.4
    Told: removal rate lacks its factor I
    """
    return outbreak(s0, i0, lambda s, i: direct(beta * s * i, gamma, rng))


def near_one_susceptible_too_few(beta, gamma, s0, i0, rng):
    """Share: 0.7"""
    return outbreak(s0, i0, lambda s, i: direct(beta * max(s - 1, 0) * i, gamma * i, rng))


def wrong_lessons_rates(beta, gamma, s0, i0, rng):
    """Share: 0.45"""
    return outbreak(s0, i0, lambda s, i: direct(0.1 * s * i, 0.3 * i, rng))


def wrong_fixed_infectious_period(beta, gamma, s0, i0, rng):
    """Share: 0.35"""
    return sellke(beta, s0, i0, lambda: 1 / gamma, rng)


def near_stops_at_s_0(beta, gamma, s0, i0, rng):
    """Share: 0.8
    Told: should have no cases
    """
    return outbreak(
        s0, i0, lambda s, i: direct(beta * s * i, gamma * i, rng), lambda t, s, events: s > 0
    )


def near_stops_at_1000_events(beta, gamma, s0, i0, rng):
    """Share: 0.85
    Told: stops early
    """
    return outbreak(
        s0, i0, lambda s, i: direct(beta * s * i, gamma * i, rng), lambda t, s, n: n <= 1000
    )


def near_stops_at_day_1000(beta, gamma, s0, i0, rng):
    """Share: 0.9
    Told: stops early
    """
    return outbreak(
        s0, i0, lambda s, i: direct(beta * s * i, gamma * i, rng), lambda t, s, events: t < 1000
    )


def near_waits_not_added(beta, gamma, s0, i0, rng):
    """Share: 0.7
    Told: running total
    """
    rows = np.array(outbreak(s0, i0, lambda s, i: direct(beta * s * i, gamma * i, rng)))
    rows[1:, 0] = np.diff(rows[:, 0])
    return rows


def near_no_first_row(beta, gamma, s0, i0, rng):
    """Share: 0.85
    Told: first row
    """
    return outbreak(s0, i0, lambda s, i: direct(beta * s * i, gamma * i, rng))[1:]


def near_reseeded(beta, gamma, s0, i0, rng):
    """Share: 0.6
    Told: seeds a generator
    """
    rng = np.random.default_rng(1)
    return outbreak(s0, i0, lambda s, i: direct(beta * s * i, gamma * i, rng))


def near_divides_by_zero_once_s_is_0(beta, gamma, s0, i0, rng):
    """Share: 0.75"""

    def event(s, i):
        infection, removal = rng.exponential(1 / (beta * s * i)), rng.exponential(1 / (gamma * i))
        return min(infection, removal), infection < removal

    return outbreak(s0, i0, event)


def near_rounded_times(beta, gamma, s0, i0, rng):
    """Share: 0.9"""
    return np.round(outbreak(s0, i0, lambda s, i: direct(beta * s * i, gamma * i, rng)), 2)


def near_time_last(beta, gamma, s0, i0, rng):
    """Share: 0.85"""
    return np.roll(outbreak(s0, i0, lambda s, i: direct(beta * s * i, gamma * i, rng)), -1, axis=1)


def near_no_last_row(beta, gamma, s0, i0, rng):
    """Share: 0.8"""
    return outbreak(s0, i0, lambda s, i: direct(beta * s * i, gamma * i, rng))[:-1]


def wrong_uniform_is_always_1(beta, gamma, s0, i0, rng):
    """Share: 0.35
    Told: nothing
    """

    def event(s, i):
        total = beta * s * i + gamma * i
        return rng.exponential(1 / total), rng.uniform(1) < beta * s * i / total

    return outbreak(s0, i0, event)


def empty_everyone_recovers_on_the_hour(beta, gamma, s0, i0, rng):
    return [(k, s0, i0 - k) for k in range(i0 + 1)]


def near_padded_with_zeros(beta, gamma, s0, i0, rng):
    """Share: 0.8"""
    rows = outbreak(s0, i0, lambda s, i: direct(beta * s * i, gamma * i, rng))
    return rows + [[0, 0, 0]] * (2 * s0 + i0 + 1 - len(rows))


def wrong_returns_inside_the_loop(beta, gamma, s0, i0, rng):
    """Share: 0.3"""
    return outbreak(s0, i0, lambda s, i: direct(beta * s * i, gamma * i, rng))[:2]


def near_last_row_only(beta, gamma, s0, i0, rng):
    """Share: 0.6
    Told: should be rows of 3 numbers
    """
    return tuple(outbreak(s0, i0, lambda s, i: direct(beta * s * i, gamma * i, rng))[-1])


def wrong_larger_rate_always_wins(beta, gamma, s0, i0, rng):
    """Share: 0.4
    Told: first event never varies
    """
    return outbreak(
        s0, i0, lambda s, i: (direct(beta * s * i, gamma * i, rng)[0], beta * s > gamma)
    )
