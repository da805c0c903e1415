import numpy as np
from scipy import optimize


def takes_off(R):
    return optimize.brentq(lambda z: 1 - np.exp(-R * z) - z, 1e-9, 1) if R > 1 else 0


def reproduction_number(p, efficacy):
    return town.school_contacts * p * (1 - town.school_coverage * efficacy)


@value
def right_typed():
    return round(takes_off(reproduction_number(*np.round(estimates, 3))), 3)


@value
def wrong_minor():
    """Share: 0.3
    Told: minor"""
    return 1 - takes_off(reproduction_number(*estimates))


@value
def wrong_one_over_r():
    """Share: 0.3
    Told: SIR model"""
    return 1 - 1 / reproduction_number(*estimates)


@value
def wrong_no_vaccine():
    """Share: 0.3
    Told: vaccine is ignored"""
    return takes_off(reproduction_number(estimates[0], 0))


empty_evens = 0.25
