"""Figures for lesson 3: persistence and fade-out."""

import math
from collections.abc import Iterable, Mapping, Sequence

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import StrMethodFormatter
from numpy.typing import ArrayLike
from scipy import stats

from epicourse.plots import style
from epicourse.theory import sirs as theory
from epicourse.validate import Floats

_STATES = {
    "S": (style.SUSCEPTIBLE, "--"),
    "I": (style.INFECTIOUS, "-"),
    "R": (style.REMOVED, ":"),
}
_SERIES = [(style.BLUE, "-", "o"), (style.VERMILION, "--", "s"), (style.GREEN, "-.", "^")]
_RUN: dict = {"color": style.SIMULATED, "lw": 0.7}
_END: dict = {"color": style.INK, "marker": "x", "ls": "", "clip_on": False, "zorder": 5}
_END["in_layout"] = False  # an unclipped line with no points would collapse the layout
_THRESHOLD: dict = {"color": style.INK, "ls": "--", "lw": 1.2}


def coin_tosses(tosses: Sequence[int]) -> None:
    """The exact distribution of the share of heads, for each number of tosses of a fair coin."""
    axes = style.panels(len(tosses), (9, 2.6), "probability", sharey=False)
    for ax, n in zip(axes, tosses):
        heads = np.arange(n + 1)
        ax.vlines(heads / n, 0, stats.binom.pmf(heads, n, 0.5), color=style.BLUE)
        ax.set(title=f"{n} tosses", xlabel="share of heads", ylim=(0, None))
    style.describe(f"The distribution of the share of heads in {_listed(tosses)} tosses.")


def flows() -> None:
    """The three compartments, and the rate at which one person moves along each arrow."""
    _, ax = plt.subplots(figsize=(7.5, 2.3))
    arrow = {"arrowstyle": "-|>", "color": style.INK, "lw": 1.5, "mutation_scale": 16}
    words = {"S": "susceptible", "I": "infectious", "R": "immune"}
    for x, (letter, word) in enumerate(words.items()):
        colour, _ = _STATES[letter]
        box = plt.Rectangle((x - 0.22, -0.4), 0.44, 0.8, fill=False, ec=colour, lw=2.5)
        ax.add_patch(box)
        ax.text(x, 0.1, f"${letter}$", ha="center", va="center", size=18)
        ax.text(x, -0.22, word, ha="center", va="center")
    for x, label in enumerate(["infection\n" r"$\beta I / N$", "recovery\n" r"$\gamma$"]):
        ax.annotate("", (x + 0.77, 0), (x + 0.23, 0), arrowprops=arrow)
        ax.text(x + 0.5, 0.08, label, ha="center", va="bottom")
    ax.plot([2, 2, 0, 0], [-0.42, -0.9, -0.9, -0.7], color=style.INK, lw=1.5)
    ax.annotate("", (0, -0.41), (0, -0.8), arrowprops=arrow)
    ax.text(1, -0.83, r"loss of immunity  $\delta$", ha="center", va="bottom")
    ax.set(xlim=(-0.35, 2.35), ylim=(-1, 0.55))
    ax.axis("off")
    style.describe(
        "Three boxes in a loop: infection leads from S to I at rate beta I / N, recovery from I "
        "to R at rate gamma, and loss of immunity from R back to S at rate delta."
    )


def illness(gamma: float) -> None:
    """The share of cases still ill after each time, with the median and the mean marked."""
    _, ax = plt.subplots(figsize=(7.5, 3))
    t = np.linspace(0, 4 / gamma, 200)
    ax.plot(t, np.exp(-gamma * t), color=style.INFECTIOUS)
    for name, time in {"median": np.log(2) / gamma, "mean": 1 / gamma}.items():
        share = np.exp(-gamma * time)
        ax.plot([0, time, time], [share, share, 0], ":o", color=style.INK, lw=1, markevery=[1])
        label = f"{name}, {time:.1f} days: {share:.0%} are still ill"
        ax.annotate(label, (time, share), (8, 4), textcoords="offset points")
    ax.set(xlabel="days since infection", ylabel="share still ill", xlim=(0, t[-1]), ylim=(0, 1))
    style.describe(
        f"The share still ill falls exponentially, to a half at the median, {np.log(2) / gamma:.1f}"
        f" days, and to 37% at the mean, {1 / gamma:.1f} days."
    )


def compartments(runs: ArrayLike) -> None:
    """S, I and R against time, in one panel for each of the first six runs."""
    shown = np.asarray(runs, dtype=float)[:6]
    columns = min(3, len(shown))
    rows = math.ceil(len(shown) / columns)
    figure, axes = plt.subplots(
        rows, columns, figsize=(9, 0.6 + 2.2 * rows), sharex=True, sharey=True, squeeze=False
    )
    for k, (ax, run) in enumerate(zip(axes.flat, shown)):
        _compartments(ax, run)
        days_without_cases = np.flatnonzero(run[:, 1] == 0)
        if days_without_cases.size:
            ax.plot(days_without_cases[0], 0, **_END)
            ax.set_title(f"run {k}: dies out on day {days_without_cases[0]}")
        else:
            ax.set_title(f"run {k}")
        ax.label_outer()
    for ax in axes.flat[len(shown) :]:
        ax.set_visible(False)
    figure.legend(handles=axes[0, 0].lines[:3], loc="outside upper center", ncols=3)
    style.describe(
        f"S, I and R against time in {len(shown)} runs, a panel for each, with a cross where one "
        f"dies out. Their largest values of I are {_listed(shown[:, :, 1].max(axis=1))}."
    )


def _compartments(ax: Axes, run: Floats) -> None:
    for counts, (letter, (colour, dashes)) in zip(run.T, _STATES.items()):
        ax.plot(counts, dashes, color=colour, lw=1.5, label=letter)
    ax.set(xlabel="day", ylabel="people")


def deterministic(R0: float, immunity: float, population: int = 1001) -> None:
    """Two years of disease X from one case, with no chance, and its first trough marked.

    `immunity` is the mean length of immunity, in days.
    """
    run = theory.deterministic(population - 1, 1, R0, 1 / 8, 1 / immunity, 730)
    figure, (left, right) = plt.subplots(1, 2, figsize=(9, 3.5))
    figure.suptitle(f"$R_0$ = {R0:g}, mean immunity {immunity:g} days, N = {population}", size=11)
    _compartments(left, run)
    left.set_ylim(0, 1.15 * population)
    left.legend(loc="upper right", ncols=3)
    # I turns when infections, about beta S I / N, equal the day's recoveries.
    beta, recovery = R0 / 8, 1 - np.exp(-1 / 8)
    turning = population * recovery / beta if beta else np.inf
    if turning < population:
        left.axhline(turning, color="0.4", lw=0.8, zorder=0)
        left.text(1.01, turning, "I turns", va="center", transform=left.get_yaxis_transform())
    i = run[:, 1]
    right.semilogy(i, color=style.INFECTIOUS)
    right.axhspan(0.001, 1, color="0.92", zorder=0)
    right.text(720, 0.0015, "less than one person", ha="right", color="0.3")
    troughs = 1 + np.flatnonzero((i[1:-1] < i[:-2]) & (i[1:-1] < i[2:]))
    trough = "has no trough"
    if troughs.size:
        day = troughs[0]
        size = f"{i[day]:.0f}" if i[day] >= 10 else f"{i[day]:.2g}"
        right.plot(day, i[day], "v", color=style.INK, label=f"first trough: {size} on day {day}")
        right.legend(loc="upper right")
        trough = f"has a first trough of {size} on day {day}"
    right.set(xlabel="day", ylabel="infectious people (log scale)", ylim=(0.001, 5 * population))
    right.yaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    style.describe(
        f"Two years of the deterministic model, with R0 = {R0:g} and immunity of {immunity:g} days:"
        f" S, I and R, then I on a log scale. I peaks at {i.max():.0f} and {trough}."
    )


def infectious(runs: Mapping[str, ArrayLike], threshold: float) -> None:
    """I against time in every run, with a cross where a run dies out: a panel for each title."""
    axes = style.panels(len(runs), (9, 3.7), "infectious (square-root scale)")
    level, top = np.asarray(threshold, dtype=float).item(), 10.0
    for ax, (title, values) in zip(axes, runs.items()):
        i = np.asarray(values, dtype=float)[:, :, 1]
        ax.plot(i.T, alpha=0.8 if len(i) <= 30 else 0.45, **_RUN)
        ends = np.nonzero((i[:, :-1] > 0) & (i[:, 1:] == 0))[1] + 1
        ax.plot(ends, np.zeros_like(ends), **_END)
        ax.axhline(level, **_THRESHOLD)
        ax.set(title=f"{title}\n{np.sum(i[:, -1] == 0)} of {len(i)} runs die out", xlabel="day")
        top = max(top, i.max(), level)
    axes[0].set_yscale("function", functions=(lambda y: np.sqrt(np.maximum(y, 0)), np.square))
    axes[0].set(ylim=(0, 1.1 * top), yticks=_root_ticks(top))
    keys = {"one run": _RUN, "a run dies out": _END, f"threshold, {level:.1f}": _THRESHOLD}
    handles = [Line2D([], [], label=label, **look) for label, look in keys.items()]
    plt.gcf().legend(handles=handles, loc="outside lower center", ncols=3)
    style.describe(
        f"Cases against time in each run, with a dashed line at the threshold, {level:.0f}, and a "
        f"cross where a run dies out. Panels: {'; '.join(runs).replace('$', '')}."
    )


def _root_ticks(top: float) -> list[int]:
    """Round numbers up to about `top` that are not crowded on a square-root scale."""
    ticks = [0]
    for power in range(7):
        for digit in (1, 2, 5):
            tick = digit * 10**power
            has_room = np.sqrt(tick) - np.sqrt(ticks[-1]) > np.sqrt(top) / 10
            if has_room and tick <= 1.1 * top:
                ticks.append(tick)
    return ticks


def extinction_curves(days: Sequence[int], shares: Mapping[str, ArrayLike], early: float) -> None:
    """The share of runs extinct on each day, over the theoretical chance of early extinction."""
    _, ax = plt.subplots()
    for (label, values), (colour, dashes, _) in zip(shares.items(), _SERIES):
        ax.plot(days, np.asarray(values, dtype=float), dashes, color=colour, label=label)
    ax.axhline(early, color=style.INK, ls=":", lw=1.2, label=f"early extinction, {early:.2f}")
    ax.set(xlabel="day", ylabel="share of runs extinct", ylim=(0, 1.02))
    ax.legend(loc="lower right")
    last = "; ".join(f"{label}, {np.ravel(values)[-1]:.2f}" for label, values in shares.items())
    style.describe(
        f"The share of runs extinct against time, beside the chance of early extinction, "
        f"{early:.2f}. On day {days[-1]} the shares are: {last}."
    )


def community_size(estimates: Mapping[str, Mapping[int, Sequence[float]]]) -> None:
    """The chance of extinction against N. Each label maps N to (estimate, lower, upper)."""
    _, ax = plt.subplots()
    for (label, points), (colour, dashes, marker) in zip(estimates.items(), _SERIES):
        p, low, high = np.array(list(points.values()), dtype=float).T
        ax.vlines(list(points), low, high, color=colour, lw=1.2)
        ax.plot(list(points), p, ls=dashes, marker=marker, color=colour, label=label)
    ax.axhline(0.5, color=style.INK, ls=":", lw=1.2)
    ax.set(xscale="log", xlabel="population N (log scale)", ylim=(-0.02, 1.02))
    ax.set_ylabel("chance of extinction in two years")
    sizes = sorted({n for points in estimates.values() for n in points})
    if sizes[-1] <= 30 * sizes[0]:
        ax.set_xticks(sizes)
        ax.minorticks_off()
    ax.xaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    ax.figure.legend(loc="outside upper center", ncols=len(estimates))
    style.describe(
        f"The chance of extinction in two years, with intervals, for populations from {sizes[0]:,} "
        f"to {sizes[-1]:,}. It is one half at the critical size. Curves: {'; '.join(estimates)}."
    )


def _listed(numbers: Iterable[float]) -> str:
    return ", ".join(f"{number:g}" for number in numbers)
