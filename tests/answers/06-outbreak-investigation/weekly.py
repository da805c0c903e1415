import numpy as np


@value
def right_histogram():
    return np.histogram(people["day"].dropna(), np.arange(0.5, 127, 7))[0]


@value
def right_counts_by_label():
    return np.ceil(people["day"] / 7).value_counts()


@value
def wrong_day_seven_in_week_two():
    """Share: 0.5
    Told: day 7"""
    return np.bincount(people["day"].dropna().astype(int) // 7, minlength=18)


@value
def wrong_running_totals():
    """Share: 0.3
    Told: running totals"""
    return [(people["day"] <= 7 * week).sum() for week in range(1, 19)]


empty_level = [40] * 18
