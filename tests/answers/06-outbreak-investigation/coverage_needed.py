from scipy import optimize


@value
def right_by_search():
    p, efficacy = estimates
    return optimize.brentq(lambda v: town.school_contacts * p * (1 - v * efficacy) - 1, -9, 9)


@value
def wrong_perfect_vaccine():
    """Share: 0.3
    Told: perfect"""
    return 1 - 1 / (town.school_contacts * estimates[0])


@value
def wrong_multiplied():
    """Share: 0.2
    Told: multiplied"""
    return (1 - 1 / (town.school_contacts * estimates[0])) * estimates[1]


empty_everyone = 1
