import numpy as np


def seen_and_expected(table, p, efficacy):
    quiet, chance = {}, {}
    for row in table.itertuples():
        quiet[row.home] = quiet.get(row.home, True) and not row.infected
        escape = (1 - p * (1 - efficacy if row.vaccinated else 1)) ** row.sources
        chance[row.home] = chance.get(row.home, 1) * escape
    return sum(quiet.values()), sum(chance.values())


@value
def right_typed():
    first = exposures[exposures["generation"] == 1]
    return np.round(seen_and_expected(first, *np.round(estimates, 3)), 1)


@value
def wrong_no_vaccine():
    """Share: 0.4
    Told: vaccine is ignored"""
    return seen_and_expected(exposures[exposures["generation"] == 1], estimates[0], 0)


@value
def wrong_every_generation():
    """Share: 0.4
    Told: every generation"""
    return seen_and_expected(exposures, *estimates)


empty_a_guess = (150, 150)
