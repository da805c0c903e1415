import numpy as np


def own_gaps():
    ill = people.dropna(subset="day")
    return (ill["day"] - ill["home"].map(ill.groupby("home")["day"].min())).astype(int)


@value
def right_counts_by_label():
    return ((own_gaps() + 6) // 12).value_counts()


@value
def right_with_zeros_after():
    return [sum(abs(own_gaps() - 12 * g) <= 2) for g in range(8)]


@value
def wrong_rounded_down():
    """Share: 0.4
    Told: rounded down"""
    return np.bincount(own_gaps() // 12)


empty_a_guess = [300, 200, 100]
