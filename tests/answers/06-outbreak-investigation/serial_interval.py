import numpy as np


def own_gaps():
    ill = people.dropna(subset="day")
    return (ill["day"] - ill["home"].map(ill.groupby("home")["day"].min())).to_numpy()


@value
def right_two_places():
    return round(np.mean([gap for gap in own_gaps() if 10 <= gap <= 14]), 2)


@value
def wrong_every_generation():
    """Share: 0.2
    Told: later generations"""
    return own_gaps()[own_gaps() > 6].mean()


@value
def wrong_second_first_cases():
    """Share: 0.3
    Told: second first cases"""
    return own_gaps()[(own_gaps() > 0) & (own_gaps() < 18)].mean()


empty_a_fortnight = 14
