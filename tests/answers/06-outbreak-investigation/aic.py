import numpy as np
import pandas as pd
from scipy import optimize, special


def maxima(start=(-1, 1), by="home"):
    """On the logit scale, with no bounds."""
    kinds = [exposures[column].astype(int) for column in ["vaccinated", "sources", "infected"]]
    table = pd.crosstab(exposures[by], kinds) if by == "home" else None
    if table is None:
        table = pd.get_dummies(pd.MultiIndex.from_arrays(kinds).to_flat_index())
    vaccinated, sources, infected = np.array(list(table.columns)).T
    counts = table.to_numpy(float)

    def homes(p, efficacy, sources=sources):
        escape = (1 - p * (1 - efficacy * vaccinated)) ** sources
        return counts @ np.log(np.where(infected, 1 - escape, escape))

    def mixed(efficacy, p1, p2):
        return np.logaddexp(homes(p1, efficacy), homes(p2, efficacy)) - np.log(2)

    def top(model, x):
        return -optimize.minimize(lambda x: -model(*special.expit(x)).sum(), x).fun

    greenwood = top(lambda p, efficacy: homes(p, efficacy, 1), [0, 1])
    return np.array([top(homes, [0, 1]), greenwood, top(mixed, [1, *start])])


@value
def right_logit_scale():
    return [4, 4, 6] - 2 * maxima()


@value
def right_by_name():
    one, greenwood, two = ([4, 4, 6] - 2 * maxima(start=(1, -0.5))).round(1)
    return {"greenwood": greenwood, "two_kinds": two, "reed-frost": one}


@value
def near_log_likelihoods():
    """Share: 0.8
    Told: these are the log-likelihoods"""
    return maxima()


@value
def near_no_charge():
    """Share: 0.8
    Told: not charged for"""
    return -2 * maxima()


@value
def wrong_averaged_row_by_row():
    """Share: 0.55
    Told: row by row"""
    return [4, 4, 6] - 2 * maxima(by="row")


@value
def wrong_one_fit_for_all():
    """Share: 0.3"""
    return [4, 4, 6] - 2 * maxima()[0]


@value
def wrong_order():
    """Share: 0.5"""
    return ([4, 4, 6] - 2 * maxima())[[1, 0, 2]]


empty_the_coach = [68.2, 74.7, 70]

EQUIVALENT = {
    "bounds = [(0.02, 0.99)] * len(start)": "the peak is still inside the bounds",
    "bounds = [(0.005, 0.99)] * len(start)": "the peak is still inside the bounds",
}
