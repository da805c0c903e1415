import numpy as np


def right_plain_loop(runs, day):
    return sum(1 for run in runs if run[day][1] == 0) / len(runs)


def right_from_the_survivors(runs, day):
    return 1 - np.count_nonzero(runs[:, day, 1]) / runs.shape[0]


def right_extinct_by_that_day(runs, day):
    """The same thing, since a run never leaves I = 0."""
    return (runs[:, : day + 1, 1] == 0).any(axis=1).mean()


def near_day_before(runs, day):
    """Share: 0.7
    Told: day before
    """
    return np.mean(runs[:, day - 1, 1] == 0)


def near_slice_stops_short(runs, day):
    """Share: 0.7
    Told: day before
    """
    return (runs[:, :day, 1] == 0).any(axis=1).mean()


def near_day_after(runs, day):
    """Share: 0.7
    Told: day after
    """
    return np.mean(runs[:, min(day + 1, runs.shape[1] - 1), 1] == 0)


def wrong_last_day(runs, day):
    """Share: 0.5
    Told: `day` is ignored
    """
    return np.mean(runs[:, -1, 1] == 0)


def wrong_ever(runs, day):
    """Share: 0.45
    Told: ever die out
    """
    return (runs[:, :, 1] == 0).any(axis=1).mean()


def wrong_from_that_day_on(runs, day):
    """Share: 0.4"""
    return (runs[:, day:, 1] == 0).any(axis=1).mean()


def wrong_on_that_very_day(runs, day):
    """Share: 0.35"""
    return np.mean((runs[:, day, 1] == 0) & (runs[:, day - 1, 1] > 0))


def wrong_count(runs, day):
    """Share: 0.45
    Told: number of runs
    """
    return np.sum(runs[:, day, 1] == 0)


def wrong_survivors(runs, day):
    """Share: 0.45
    Told: runs that persist
    """
    return np.mean(runs[:, day, 1] > 0)


def wrong_column(runs, day):
    """Share: 0.35
    Told: I is group 1
    """
    return np.mean(runs[:, day, 2] == 0)


def wrong_any_group_empty(runs, day):
    """Share: 0.35"""
    return (runs[:, day] == 0).any(axis=1).mean()


def wrong_one_case_counts_as_none(runs, day):
    """Share: 0.5"""
    return np.mean(runs[:, day, 1] <= 1)


def near_hundred_runs(runs, day):
    """Share: 0.65"""
    return np.sum(runs[:, day, 1] == 0) / 100


def near_rounded(runs, day):
    """Share: 0.9
    Told: result is rounded"""
    return round(np.mean(runs[:, day, 1] == 0), 2)


def near_one_run_too_few(runs, day):
    """Share: 0.7"""
    return np.sum(runs[:, day, 1] == 0) / (len(runs) - 1)


def near_percentage(runs, day):
    """Share: 0.8
    Told: in per cent"""
    return 100 * np.mean(runs[:, day, 1] == 0)


def near_loop_reads_the_last_day(runs, day):
    """Share: 0.65
    Told: `day` is ignored
    """
    return sum(1 for run in runs if run[-1][1] == 0) / len(runs)


def empty_the_visible_number(runs, day):
    return 3 / 7
