import functools
import math

import numpy as np
from scipy import special, stats


@functools.cache
def sums(key):
    q = np.frombuffer(key)
    return q.size, float(np.log(q).sum()), float(np.log1p(-q).sum())


def conditional(a, b, q):
    """As log_hyper_conditional, but quicker: an answer with a slip is marked twice over."""
    if a <= 0 or b <= 0:
        return -math.inf
    n, log_q, log_p = sums(q.tobytes())
    log_b = math.lgamma(a) + math.lgamma(b) - math.lgamma(a + b)
    return (a - 1) * log_q + (b - 1) * log_p - n * log_b - 2.5 * math.log(a + b)


def sweep(pair, q, propose, rng, *, order=(0, 1), jacobian=(), stale=False, target=None):
    """Update each coordinate in `order`. Those in `jacobian` get the factor new / old."""
    target = target or conditional
    pair = list(pair)
    height = target(*pair, q)
    for k in order:
        new = pair.copy()
        new[k] = propose(pair[k])
        new_height = target(*new, q)
        extra = math.log(new[k] / pair[k]) if k in jacobian else 0
        if math.log(rng.random()) < new_height - height + extra:
            pair, height = new, height if stale else new_height
    return pair


def positive(draw):
    while (x := draw()) <= 0:
        pass
    return x


def right_uniform_beta_first(alpha, beta, q, step, rng):
    return sweep((alpha, beta), q, lambda x: rng.uniform(x - step, x + step), rng, order=(1, 0))


def right_uniform_of_width_step(alpha, beta, q, step, rng):
    return np.array(sweep((alpha, beta), q, lambda x: x + step * (rng.random() - 0.5), rng))


def right_log_scale(alpha, beta, q, step, rng):
    return sweep((alpha, beta), q, lambda x: x * rng.lognormal(0, step), rng, jacobian=(0, 1))


def right_reflected(alpha, beta, q, step, rng):
    return sweep((alpha, beta), q, lambda x: abs(rng.normal(x, step)), rng)


def right_scipy(alpha, beta, q, step, rng):
    return sweep((alpha, beta), q, lambda x: stats.norm.rvs(x, step, random_state=rng), rng)


def right_both_at_once(alpha, beta, q, step, rng):
    a, b = rng.normal([alpha, beta], step)
    gain = log_hyper_conditional(a, b, q) - log_hyper_conditional(alpha, beta, q)
    return (a, b) if rng.random() < min(1, math.exp(gain)) else (alpha, beta)


def right_redraws_with_the_correction(alpha, beta, q, step, rng):
    def target(a, b, q):
        return log_hyper_conditional(a, b, q) - special.log_ndtr([a / step, b / step]).sum()

    def propose(x):
        return positive(lambda: rng.normal(x, step))

    return sweep((alpha, beta), q, propose, rng, target=target)


def right_own_density_in_a_plain_loop(alpha, beta, q, step, rng):
    def target(a, b, q):
        if a <= 0 or b <= 0:
            return -math.inf
        log_b = math.lgamma(a) + math.lgamma(b) - math.lgamma(a + b)
        terms = [a * math.log(x) + b * math.log(1 - x) - log_b for x in q]
        return sum(terms) - 2.5 * math.log(a + b)

    return sweep((alpha, beta), q, lambda x: rng.normal(x, step), rng, target=target)


def global_generator(alpha, beta, q, step, rng):
    return sweep((alpha, beta), q, lambda x: np.random.normal(x, step), np.random)


def global_only_to_accept(alpha, beta, q, step, rng):
    return sweep((alpha, beta), q, lambda x: rng.normal(x, step), np.random)


def wrong_no_jacobian(alpha, beta, q, step, rng):
    """Share: 0.4
    Told: Hastings factor"""
    return sweep((alpha, beta), q, lambda x: x * rng.lognormal(0, step), rng)


def near_one_jacobian(alpha, beta, q, step, rng):
    """Share: 0.65"""
    return sweep((alpha, beta), q, lambda x: x * rng.lognormal(0, step), rng, jacobian=(0,))


def wrong_needless_jacobian(alpha, beta, q, step, rng):
    """Share: 0.5"""
    return sweep((alpha, beta), q, lambda x: abs(rng.normal(x, step)), rng, jacobian=(0, 1))


def near_stale_density(alpha, beta, q, step, rng):
    """Share: 0.7
    Told: not worked out again"""
    return sweep((alpha, beta), q, lambda x: rng.normal(x, step), rng, stale=True)


def near_stale_density_narrow_beta_first(alpha, beta, q, step, rng):
    """Share: 0.7
    Told: not worked out again"""

    def propose(x):
        return x + step * (rng.random() - 0.5)

    return sweep((alpha, beta), q, propose, rng, order=(1, 0), stale=True)


def near_stale_density_log_scale(alpha, beta, q, step, rng):
    """Share: 0.7
    Told: not worked out again"""

    def propose(x):
        return x * rng.lognormal(0, step)

    return sweep((alpha, beta), q, propose, rng, jacobian=(0, 1), stale=True)


def near_beta_given_the_old_alpha(alpha, beta, q, step, rng):
    """Share: 0.7
    Told: nothing"""
    return [
        sweep((alpha, beta), q, lambda x: rng.normal(x, step), rng, order=[k])[k] for k in (0, 1)
    ]


def near_redraws_negative_proposals(alpha, beta, q, step, rng):
    """Share: 0.7
    Told: nothing"""
    return sweep((alpha, beta), q, lambda x: positive(lambda: rng.normal(x, step)), rng)


def near_uniform_cut_at_zero(alpha, beta, q, step, rng):
    """Share: 0.7"""
    return sweep((alpha, beta), q, lambda x: rng.uniform(max(0, x - step / 2), x + step / 2), rng)


def wrong_always_accepts(alpha, beta, q, step, rng):
    """Share: 0.2
    Told: nothing"""
    return abs(rng.normal([alpha, beta], step))


def wrong_only_uphill(alpha, beta, q, step, rng):
    """Share: 0.35
    Told: nothing"""
    for move in np.diag(rng.normal(0, step, 2)):
        a, b = move + [alpha, beta]
        if conditional(a, b, q) > conditional(alpha, beta, q):
            alpha, beta = a, b
    return alpha, beta


def empty_adds_the_step(alpha, beta, q, step, rng):
    return alpha + step, beta + step


def empty_never_moves(alpha, beta, q, step, rng):
    """Told: never move"""
    return alpha, beta


def wrong_only_alpha(alpha, beta, q, step, rng):
    """Share: 0.5
    Told: never moves"""
    return sweep((alpha, beta), q, lambda x: rng.normal(x, step), rng, order=[0])


def near_step_ignored(alpha, beta, q, step, rng):
    """Share: 0.8
    Told: usual move"""
    return sweep((alpha, beta), q, lambda x: rng.normal(x, 0.1), rng)


def near_valid_proposal_that_ignores_step(alpha, beta, q, step, rng):
    """Share: 0.8"""
    now = conditional(alpha, beta, q)
    new = rng.uniform(alpha / 2, alpha * 2)
    then = conditional(new, beta, q)
    if rng.random() < np.exp(then - now) * alpha / new:
        alpha, now = new, then
    new = rng.uniform(beta / 2, beta * 2)
    if rng.random() < np.exp(conditional(alpha, new, q) - now) * beta / new:
        beta = new
    return alpha, beta


def near_one_move_for_both(alpha, beta, q, step, rng):
    """Share: 0.7
    Told: very same move"""
    move = rng.normal(0, step)
    return sweep((alpha, beta), q, lambda x: x + move, rng)


def wrong_reseeded(alpha, beta, q, step, rng):
    """Share: 0.5
    Told: seeds a generator"""
    rng = np.random.default_rng(0)
    return sweep((alpha, beta), q, lambda x: rng.normal(x, step), rng)


def near_arguments_swapped(alpha, beta, q, step, rng):
    """Share: 0.65"""
    return sweep((beta, alpha), q, lambda x: rng.normal(x, step), rng)[::-1]


def near_one_uniform_for_both(alpha, beta, q, step, rng):
    """Share: 0.8
    Told: own uniform number"""
    now, log_u = np.array([alpha, beta]), np.log(rng.random())
    for direction in np.eye(2):
        new = now + direction * rng.normal(0, step)
        if log_u < conditional(*new, q) - conditional(*now, q):
            now = new
    return now


def near_divides_the_densities(alpha, beta, q, step, rng):
    """Share: 0.7
    Told: Work with logs"""

    def target(alpha, beta, q):
        return np.log(np.exp(conditional(alpha, beta, q)))

    return sweep((alpha, beta), q, lambda x: rng.normal(x, step), rng, target=target)


def near_returned_the_other_way_round(alpha, beta, q, step, rng):
    """Share: 0.8"""
    return sweep((alpha, beta), q, lambda x: rng.normal(x, step), rng)[::-1]


EQUIVALENT = {
    "proposal = alpha - rng.normal(0, step)": "the proposal is symmetric",
    "proposal = beta - rng.normal(0, step)": "the proposal is symmetric",
    "if np.log(rng.random()) <= gain:": "a tie has probability 0",
    "if np.log(rng.random()) <= gain: (again)": "a tie has probability 0",
}
