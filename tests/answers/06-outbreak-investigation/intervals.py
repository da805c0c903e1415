import numpy as np
from scipy import optimize


def loglik_of(table, risk=lambda p, share, sources: 1 - (1 - p * share) ** sources):
    counts = table.groupby(["vaccinated", "sources"])["infected"].agg(["size", "sum"]).reset_index()
    vaccinated, sources, rows, ill = counts.to_numpy(float).T

    def loglik(p, efficacy):
        f = np.clip(risk(p, 1 - efficacy * vaccinated, sources), 1e-12, 1 - 1e-12)
        return (ill * np.log(f) + (rows - ill) * np.log(1 - f)).sum(axis=-1)

    return loglik


def peak_of(loglik):
    bounds, options = [(0.01, 0.99)] * 2, {"xtol": 1e-6, "ftol": 1e-10}
    search = optimize.minimize(
        lambda x: -loglik(*x), [0.4, 0.7], method="Powell", bounds=bounds, options=options
    )
    return search.x


def on_a_grid(step=0.001, drop=1.92):
    loglik = loglik_of(exposures)
    p, efficacy = peak_of(loglik).round(2)
    ps = np.arange(p - 0.09, p + 0.09, step)
    efficacies = np.arange(efficacy - 0.2, min(efficacy + 0.16, 0.995), step)
    heights = loglik(ps[:, None, None], efficacies[:, None])
    inside = heights >= heights.max() - drop
    return [ps[inside.any(axis=1)][[0, -1]], efficacies[inside.any(axis=0)][[0, -1]]]


@value
def right_on_a_grid():
    return on_a_grid()


@value
def right_by_name():
    for_p, for_efficacy = on_a_grid(step=0.0005)
    return {"efficacy": for_efficacy.round(3), "p": for_p.round(3)}


@value
def near_coarse_grid():
    """Share: 0.8
    Told: nothing"""
    return on_a_grid(step=0.004)


@value
def near_per_cent():
    """Share: 0.95"""
    return 100 * np.array(on_a_grid())


@value
def wrong_other_held_fixed():
    """Share: 0.6
    Told: held fixed"""
    loglik = loglik_of(exposures)
    p, efficacy = peak_of(loglik)
    line = loglik(p, efficacy) - 1.92
    return [
        [optimize.brentq(lambda x: loglik(x, efficacy) - line, p, far) for far in (0.01, 0.99)],
        [optimize.brentq(lambda x: loglik(p, x) - line, efficacy, far) for far in (0.01, 0.99)],
    ]


@value
def wrong_wald():
    """Share: 0.55
    Told: Wald"""
    loglik = loglik_of(exposures)
    peak = peak_of(loglik)

    def slope(x):
        return optimize.approx_fprime(x, lambda y: loglik(*y), 1e-5)

    errors = np.sqrt(np.diag(np.linalg.inv(-optimize.approx_fprime(peak, slope, 1e-5))))
    return np.column_stack([peak - 1.96 * errors, peak + 1.96 * errors])


@value
def wrong_not_halved():
    """Share: 0.55
    Told: 3.84"""
    return on_a_grid(step=0.0005, drop=3.84)


empty_a_guess = [(0.3, 0.6), (0.5, 0.95)]

EQUIVALENT = {
    "return [optimize.brentq(lambda x: profile(x) - line, estimate, far) "
    "for far in (0.02, 0.99)]": ("the end is still inside the bounds"),
    "return [optimize.brentq(lambda x: profile(x) - line, estimate, far) "
    "for far in (0.005, 0.99)]": ("the end is still inside the bounds"),
    "return -optimize.minimize_scalar(lambda other: -f(value, other), bounds=(0.02, 0.99)).fun": (
        "the peak is still inside the bounds"
    ),
    "return -optimize.minimize_scalar(lambda other: -f(value, other), bounds=(0.005, 0.99)).fun": (
        "the peak is still inside the bounds"
    ),
    "return -optimize.minimize_scalar(lambda other: -f(value, other), bounds=(0.01, 1.98)).fun": (
        "the peak is still inside the bounds"
    ),
}
