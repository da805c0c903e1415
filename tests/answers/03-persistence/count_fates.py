import numpy as np


def tally(extinct, rose):
    return np.array([np.sum(extinct & ~rose), np.sum(extinct & rose), np.sum(~extinct)])


def parts(runs, threshold):
    return runs[:, -1, 1] == 0, runs[:, :, 1].max(axis=1) > threshold


def right_plain_loop(runs, threshold):
    counts = {"early": 0, "faded": 0, "persisting": 0}
    for run in runs:
        cases = [row[1] for row in run]
        kind = "faded" if max(cases) > threshold else "early"
        counts["persisting" if cases[-1] else kind] += 1
    return counts


def right_any_day(runs, threshold):
    i = runs[..., 1]
    return tally((i == 0).any(axis=1), (i > threshold).any(axis=1))


def right_through_extinction_probability(runs, threshold):
    extinct = len(runs) * extinction_probability(runs, runs.shape[1] - 1)
    faded = sum(run[-1, 1] == 0 and run[:, 1].max() > threshold for run in runs)
    return round(extinct - faded), faded, round(len(runs) - extinct)


def near_at_the_threshold(runs, threshold):
    """Share: 0.85
    Told: equal to the threshold
    """
    return tally(runs[:, -1, 1] == 0, runs[:, :, 1].max(axis=1) >= threshold)


def near_shares(runs, threshold):
    """Share: 0.8
    Told: numbers of runs
    """
    return tally(*parts(runs, threshold)) / len(runs)


def wrong_low_survivors_are_early(runs, threshold):
    """Share: 0.55
    Told: counted as early
    """
    extinct, rose = parts(runs, threshold)
    return np.sum(~rose), np.sum(extinct & rose), np.sum(~extinct & rose)


def wrong_low_survivors_twice(runs, threshold):
    """Share: 0.6
    Told: counted twice
    """
    extinct, rose = parts(runs, threshold)
    return np.sum(~rose), np.sum(extinct & rose), np.sum(~extinct)


def wrong_persisting_means_above_the_threshold(runs, threshold):
    """Share: 0.4"""
    return tally(runs[:, -1, 1] <= threshold, parts(runs, threshold)[1])


def wrong_peak_of_all_runs(runs, threshold):
    """Share: 0.45"""
    return tally(runs[:, -1, 1] == 0, runs[:, :, 1].max() > threshold)


def near_own_threshold(runs, threshold):
    """Share: 0.7"""
    return tally(*parts(runs, np.sqrt(runs[0, 0].sum())))


def near_skips_day_0(runs, threshold):
    """Share: 0.85
    Told: day 0 is left out
    """
    return tally(*parts(runs[:, 1:], threshold))


def near_truncates_share_times_total(runs, threshold):
    """Share: 0.9
    Told: round()
    """
    extinct = int(extinction_probability(runs, runs.shape[1] - 1) * len(runs))
    faded = sum(run[-1, 1] == 0 and run[:, 1].max() > threshold for run in runs)
    return extinct - faded, faded, len(runs) - extinct


def near_another_order(runs, threshold):
    """Share: 0.85
    Told: another order"""
    return tally(*parts(runs, threshold))[::-1]


def near_low_survivors_left_out(runs, threshold):
    """Share: 0.78
    Told: left out
    """
    extinct, rose = parts(runs, threshold)
    return np.sum(extinct & ~rose), np.sum(extinct & rose), np.sum(~extinct & rose)


def empty_the_visible_numbers(runs, threshold):
    return 4, 1, 2
