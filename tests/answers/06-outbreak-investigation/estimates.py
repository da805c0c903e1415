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


@value
def right_by_name():
    p, efficacy = peak_of(loglik_of(exposures))
    return {"efficacy": efficacy, "p": p}


@value
def right_on_a_grid():
    grid = np.arange(0.2, 0.96, 0.002)
    heights = loglik_of(exposures)(grid[:, None, None], grid[:, None])
    return grid[list(np.unravel_index(heights.argmax(), heights.shape))]


@value
def near_two_places():
    """Share: 0.9"""
    return peak_of(loglik_of(exposures)).round(2)


@value
def near_per_cent():
    """Share: 0.95"""
    return 100 * peak_of(loglik_of(exposures))


@value
def wrong_greenwood():
    """Share: 0.3
    Told: does not grow"""
    return peak_of(loglik_of(exposures, lambda p, share, sources: p * share))


@value
def wrong_risk_ratio():
    """Share: 0.6
    Told: ratio of the two risks"""
    p, efficacy = peak_of(loglik_of(exposures))
    return p, 1 - efficacy


@value
def wrong_only_homes_with_spread():
    """Share: 0.3
    Told: nobody else fell ill"""
    gap = people["day"] - people.groupby("home")["day"].transform("min")
    return peak_of(loglik_of(exposures[exposures["home"].isin(people["home"][gap > 6])]))


@value
def wrong_risks_added():
    """Share: 0.3
    Told: added"""
    return peak_of(loglik_of(exposures, lambda p, share, sources: p * share * sources))


empty_the_coach = (0.6, 0.5)

EQUIVALENT = {
    "return np.log(np.where(infected, risk, 1 - risk)).mean()": "the peak is in the same place",
}
