"""Figures for lesson 1: outbreaks in households."""

import math
from collections.abc import Callable, Mapping, Sequence

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from epicourse.plots import style
from epicourse.theory import final_size

_MARKS: dict[str, dict] = {
    "susceptible": {"marker": "o", "ms": 11, "mfc": "white", "mec": style.SUSCEPTIBLE, "mew": 1.8},
    "infectious": {"marker": "o", "ms": 12, "color": style.INFECTIOUS},
    "removed": {"marker": "s", "ms": 6, "color": style.REMOVED},
}
_FILLS = [(style.SKY, ""), (style.ORANGE, "//")]


def diagrams(chains: Sequence[str], size: int) -> None:
    """Draw each chain as a picture: one line a person, one column a generation."""
    rows = math.ceil(len(chains) / 4)
    figure, axes = plt.subplots(
        rows, 4, figsize=(9, 0.4 + rows * (0.9 + 0.33 * size)), squeeze=False
    )
    for ax, chain in zip(axes.flat, chains):
        _diagram(ax, [int(cases) for cases in chain.split("-")], size)
    for ax in axes[-1]:
        ax.set_xlabel("generation", loc="left")
    for ax in axes.flat[len(chains) :]:
        ax.set_visible(False)
    keys = [Line2D([], [], ls="", label=state, **mark) for state, mark in _MARKS.items()]
    keys.append(Line2D([], [], color=style.INK, lw=1, label="may have infected"))
    figure.legend(handles=keys, loc="outside lower center", ncols=4)
    style.describe(
        f"Diagrams of the chains {', '.join(chains)} in a household of {size}. Each person is a "
        "line of marks, one a generation: susceptible, then infectious once, then removed. "
        "Arrows lead from each case to those of the next generation."
    )


def _diagram(ax: Axes, cases: list[int], size: int) -> None:
    onset = np.repeat([*range(len(cases)), np.inf], [*cases, size - sum(cases)])
    for person, start in enumerate(onset):
        ax.plot([0, len(cases)], [person, person], color="0.88", lw=1, zorder=0)
        for t in range(len(cases) + 1):
            state = "susceptible" if t < start else "infectious" if t == start else "removed"
            ax.plot(t, person, **_MARKS[state])
        if start == np.inf:  # never infected
            continue
        for source in np.flatnonzero(onset == start - 1):
            arrow = {"arrowstyle": "->", "color": style.INK, "shrinkA": 7, "shrinkB": 7}
            ax.annotate("", (start, person), (start - 1, float(source)), arrowprops=arrow)
    ax.set(xlim=(-0.4, size + 0.4), ylim=(size - 0.5, -0.5), yticks=[])
    ax.set_xticks(range(len(cases) + 1))
    ax.set_title("-".join(map(str, cases)), loc="left", weight="bold")
    ax.spines[["left", "bottom"]].set_visible(False)


def loglik_curves(logliks: Mapping[str, Callable[[float], float]], grid: ArrayLike) -> None:
    """Plot the top of each log-likelihood over a grid of p, and mark its peak."""
    p = np.asarray(grid)
    _, ax = plt.subplots()
    peaks, told = [], []
    for (label, loglik), dashes, (colour, _) in zip(logliks.items(), ["-", "--"], _FILLS):
        with np.errstate(divide="ignore", invalid="ignore"):
            values = np.array([loglik(value) for value in p], dtype=float)
        peaks.append(np.nanmax(values))
        ax.plot(p, values, dashes, color=colour, label=label)
        ax.plot(p[values == peaks[-1]], values[values == peaks[-1]], "o", color=colour)
        told.append(f"{label} peaks at p = {p[np.nanargmax(values)]:.3f}, height {peaks[-1]:.1f}")
    ax.set(xlim=(0, 1), ylim=(min(peaks) - 250, max(peaks) + 25))
    ax.set(xlabel="transmission probability p", ylabel="log-likelihood")
    ax.legend(loc="upper left")
    style.describe(f"Log-likelihood against p: {'; '.join(told)}.")


def compare(
    observed: pd.Series,
    others: Mapping[str, ArrayLike],
    *,
    xlabel: str = "chain",
    ylabel: str = "households",
) -> Axes:
    """Bars of observed households beside one or two sets of expected or simulated ones."""
    _, ax = plt.subplots(figsize=(7.5 if len(observed) < 10 else 9, 3.6))
    x, width = np.arange(len(observed)), 0.8 / (1 + len(others))
    ax.bar(x, observed, width, color=style.OBSERVED, label="observed")
    for k, ((label, values), (colour, hatch)) in enumerate(zip(others.items(), _FILLS), 1):
        ax.bar(x + k * width, np.asarray(values), width, color=colour, hatch=hatch, label=label)
    ax.set_xticks(x + width * len(others) / 2, observed.index, rotation=0 if len(x) < 10 else 60)
    ax.set(xlabel=xlabel, ylabel=ylabel)
    ax.legend()
    told = [
        f"{label}: {', '.join(f'{count:.0f}' for count in np.asarray(values))}"
        for label, values in {"observed": observed, **others}.items()
    ]
    groups = ", ".join(map(str, observed.index))
    style.describe(f"Bars of {ylabel} by {xlabel} ({groups}); {'; '.join(told)}.")
    return ax


def further_cases(chains: pd.Series, p: float) -> None:
    """Households of three by their number of further cases: observed, and expected at p."""
    further = [sum(map(int, chain.split("-"))) - 1 for chain in chains.index]
    expected = chains.sum() * final_size.reed_frost(p, 2)
    ax = compare(
        chains.groupby(further).sum(),
        {f"expected at p = {p:.2f}": expected},
        xlabel="further cases in the household",
    )
    ax.set_ylim(0, 1.05 * chains.sum())
    ax.legend(loc="upper center")


def null_statistics(simulated: ArrayLike, observed: float) -> None:
    """Where an observed chi-square falls among those of data simulated from the model."""
    _, ax = plt.subplots()
    bins = np.arange(0, observed * 1.1 + 1).tolist()
    ax.hist(simulated, bins, color=style.SIMULATED, label="simulated from the model")
    ax.axvline(observed, color=style.OBSERVED, ls="--", label="Providence")
    ax.set(xlabel="Pearson's $X^2$", ylabel="data sets")
    ax.legend(loc="upper center")
    middle, top = np.quantile(np.asarray(simulated, dtype=float), [0.5, 1])
    style.describe(
        f"Histogram of Pearson's statistic in simulated surveys: half are below {middle:.1f} and "
        f"the largest is {top:.1f}. A dashed line marks Providence, at {observed:.1f}."
    )


def outbreak_sizes(sizes: Mapping[str, ArrayLike], populations: Sequence[int]) -> None:
    """One histogram for each set of simulated outbreaks, with the size of its group."""
    axes = style.panels(len(sizes), (9, 2.9), "share of outbreaks")
    told = []
    for ax, (title, values), n in zip(axes, sizes.items(), populations):
        width = max(1, n // 20)
        cases = np.asarray(values)
        bins = np.arange(0, n + width, width) - 0.5
        shares = np.full(cases.size, 1 / cases.size)
        ax.hist(cases, bins, weights=shares, color=style.SIMULATED, edgecolor="white")
        bar = f" ({width} to a bar)" if width > 1 else ""
        ax.set(title=title, xlabel=f"further cases{bar}", ylim=(0, 1))
        ax.xaxis.set_major_locator(MaxNLocator(5, integer=True))
        thirds = np.histogram(cases, np.linspace(0, n - 1, 4), weights=shares)[0]
        plain = title.replace("$R_0$", "R0")
        told.append(f"{plain}: {', '.join(f'{share:.0%}' for share in thirds)}")
    style.describe(
        "Histograms of the number of further cases. The shares of outbreaks in the lowest, middle "
        f"and highest third of the range are, for {'; for '.join(told)}."
    )


def size_laws(q: float, size: int) -> None:
    """The exact law of the number of further cases, under each model."""
    _, ax = plt.subplots()
    x, told = np.arange(size), []
    laws = {"Reed-Frost": final_size.reed_frost, "Greenwood": final_size.greenwood}
    for (name, law), (colour, hatch), shift in zip(laws.items(), _FILLS, (-0.2, 0.2)):
        chances = law(1 - q, size - 1)
        label = f"{name} (mean {chances @ x:.1f})"
        ax.bar(x + shift, chances, 0.4, color=colour, hatch=hatch, label=label)
        told.append(f"{label} has its tallest bar, {chances.max():.2f}, at {chances.argmax()}")
    ax.set(xlabel="further cases", ylabel="probability", title=f"q = {q:.2f}, N = {size}")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.legend()
    style.describe(
        f"Bars of the probability of each number of further cases, for q = {q:.2f} and {size} "
        f"people. {'. '.join(told)}."
    )
