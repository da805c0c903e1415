"""Figures for lesson 4: estimating p from one outbreak."""

import math
from collections.abc import Callable, Mapping, Sequence

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike
from scipy import stats

from epicourse import checks
from epicourse.plots import chains, style
from epicourse.theory import coverage as theory

_P = "transmission probability p"


def _step(ax: Axes, p: float, s: int, cases: int) -> np.ndarray:
    chances = stats.binom.pmf(np.arange(s + 1), s, 1 - (1 - p) ** cases)
    ax.bar(np.arange(s + 1), chances, color=style.SIMULATED)
    ax.set(title=f"S = {s}, I = {cases}", xlabel="new cases")
    ax.xaxis.set_major_locator(MaxNLocator(7, integer=True))
    return chances


def new_cases(p: float, s: int, cases: Sequence[int]) -> None:
    """The distribution of the new cases among s susceptibles, for each number of current cases."""
    axes = style.panels(len(cases), (9, 2.6), "probability")
    peaks = []
    for ax, i in zip(axes, cases):
        chances = _step(ax, p, s, i)
        peaks.append(f"{chances.argmax()} when I = {i}")
    style.describe(
        f"Bar charts of the number of new cases among {s} susceptibles at p = {p:g}. "
        f"The likeliest number is {', '.join(peaks)}."
    )


def steps(s: ArrayLike, i: ArrayLike, p: float) -> None:
    """The distribution of each step of an outbreak at p, with what happened picked out."""
    s, i = np.asarray(s), np.asarray(i)
    count = len(s) - 1
    rows = math.ceil(count / 3)
    figure, grid = plt.subplots(rows, 3, figsize=(8, 0.4 + 2.3 * rows), sharey=True, squeeze=False)
    figure.set_layout_engine("constrained", hspace=0.08)
    for spare in grid.flat[count:]:
        spare.set_visible(False)
    chances = []
    for t, (ax, left, cases, new) in enumerate(zip(grid.flat, s, i, i[1:]), 1):
        chance = _step(ax, p, left, cases)[new]
        ax.set_title(f"step {t}: S = {left}, I = {cases}")
        ax.bar(new, chance, color=style.OBSERVED)
        ax.plot(new, chance + 0.05, "v", color=style.OBSERVED, label="what happened")
        chances.append(f"{chance:.2g}")
        label = f"{new} new: {chance:.2g}"
        ax.text(0.5, 0.9, label, ha="center", weight="bold", transform=ax.transAxes)
    for ax in grid[:, 0]:
        ax.set(ylabel=f"probability if p = {p:.2f}", ylim=(0, 1.3))
    figure.legend(handles=grid[0, 0].lines, loc="outside lower center")
    style.describe(
        f"A bar chart of the possible new cases at each step of the outbreak, if p = {p:.2f}. "
        f"The bars of what happened are marked, and have probabilities {', '.join(chances)}."
    )


def outbreaks(runs: Mapping[str, ArrayLike]) -> None:
    """One panel for each outbreak, given as rows (S, I, R)."""
    lines = [
        ("susceptible", style.SUSCEPTIBLE, "^--"),
        ("infectious", style.INFECTIOUS, "o-"),
        ("removed", style.REMOVED, "s:"),
    ]
    tables = {title: checks.table(rows, 3, title.capitalize()) for title, rows in runs.items()}
    axes = style.panels(len(runs), (9, 3.1), "people")
    chains_seen = []
    for ax, (title, rows) in zip(axes, tables.items()):
        for column, (label, colour, marks) in zip(rows.T, lines):
            ax.plot(column, marks, color=colour, ms=4, label=label)
        ax.set(title=title, xlabel="generation")
        ax.xaxis.set_major_locator(MaxNLocator(7, integer=True))
        cases = np.trim_zeros(rows[:, 1], "b")
        chains_seen.append(title + ", " + "-".join(f"{n:g}" for n in cases))
    plt.gcf().legend(handles=axes[0].lines, loc="outside lower center", ncols=3)
    style.describe(
        "Susceptible, infectious and removed people against the generation. "
        f"Cases in each: {'; '.join(chains_seen)}."
    )


def curves(grid: ArrayLike, values: Mapping[str, ArrayLike], *, lowest: bool = False) -> None:
    """One panel for each curve over a grid of p, with its highest (or lowest) point marked."""
    p, found = np.asarray(grid), []
    quantity = "negative log-likelihood" if lowest else "likelihood"
    extreme = "lowest" if lowest else "highest"
    axes = style.panels(len(values), (9, 3.1), quantity, sharey=False)
    for ax, (title, curve) in zip(axes, values.items()):
        y = np.asarray(curve, dtype=float)
        best = np.nanargmin(y) if lowest else np.nanargmax(y)
        ax.plot(p, y)
        ax.plot(p[best], y[best], "o", color=style.INK)
        height = "" if lowest else f", height {y[best]:.2g}"
        ax.set_title(f"{title}\nbest p = {p[best]:.2f}{height}", y=1.08)  # above the power of ten
        ax.set(xlabel=_P, ylabel=quantity, xlim=(0, 1))
        ax.ticklabel_format(axis="y", scilimits=(-3, 6))
        shape = f"{extreme} at p = {p[best]:.2f}" if y.any() else "flat at 0"
        found.append(f"{title}, {shape}")
    style.describe(f"The {quantity} against p, in panels: {'; '.join(found)}.")


def _bins(s0: int) -> list[float]:
    """Edges about 0.033 apart, in step with the values k / s0 at which estimates gather."""
    gap = 1 / s0
    gaps_in_a_bin = 0.033 / gap
    if gaps_in_a_bin > 0.5:
        width = gap * round(gaps_in_a_bin)
    else:
        bins_in_a_gap = round(1 / gaps_in_a_bin)
        width = gap / bins_in_a_gap
    return np.arange(-min(width, gap) / 2, 1 + width, width).tolist()


def estimates(samples: Mapping[tuple[float, int], ArrayLike]) -> None:
    """A histogram of the estimates for each pair (true p, s0), with the truth marked."""
    axes = style.panels(len(samples), (9, 3.1), "share of outbreaks")
    found = []
    for ax, ((p, s0), sample) in zip(axes, samples.items()):
        values = np.asarray(sample, dtype=float).ravel()
        shares = np.full(values.size, 1 / values.size)
        ax.hist(values, _bins(s0), weights=shares, color=style.SIMULATED)
        ax.axvline(p, color=style.INK, ls="--", lw=1.2, label="true p")
        ax.set(title=f"p = {p:g}, {s0} susceptibles", xlabel="estimate of p")
        low, high = np.quantile(values, [0.05, 0.95])
        found.append(f"{low:.2f} to {high:.2f} for p = {p:g} and {s0} susceptibles")
    axes[0].legend()
    style.describe(f"Histograms of estimates of p. The middle 90% run from {'; '.join(found)}.")


def two_intervals(grid: ArrayLike, nll: ArrayLike, estimate: float, error: float) -> None:
    """A negative log-likelihood, the parabola with this standard error, and the 95% cut-off."""
    p, y = np.asarray(grid), np.asarray(nll, dtype=float)
    wide = np.linspace(estimate - 3 * error, estimate + 3 * error, 200)
    figure, ax = plt.subplots()
    ax.plot(p, y - y.min(), label="the real curve (likelihood ratio)")
    ax.plot(wide, ((wide - estimate) / error) ** 2 / 2, "--", label="the parabola (Wald)")
    ax.axhline(stats.chi2.ppf(0.95, 1) / 2, color=style.INK, ls=":", lw=1.2, label="cut-off, 1.92")
    if wide[0] < 0:
        ax.axvspan(wide[0], 0, color="0.92", zorder=0)
        ax.text(wide[0] / 2, 0.15, "impossible", ha="center")
    ax.set(xlim=(wide[0], min(1, estimate + 5 * error)), ylim=(0, 4.2))
    ax.set(xlabel=_P, ylabel="negative log-likelihood,\nabove its minimum")
    figure.legend(loc="outside lower center", ncols=3)
    style.describe(
        f"A negative log-likelihood with its minimum at p = {estimate:.2f}, the parabola that "
        "fits it there, and a level line 1.92 higher. Each curve's interval is where it lies "
        "below the line."
    )


def coverage(s0: int, level: float = 0.95) -> None:
    """Exact coverage of both intervals when only the first generation is observed."""
    p = np.linspace(0.002, 0.998, 499)
    exact = theory.binomial(p, s0, level)
    axes = style.panels(2, (9, 3.3), "coverage")
    for ax, name, values in zip(axes, ["Wald", "likelihood ratio"], exact):
        ax.plot(p, values, lw=1.3, label="real")
        ax.axhline(level, color=style.INK, ls="--", lw=1, label=f"promised: {level:.0%}")
        ax.set(title=f"{name}, {s0} susceptibles", xlabel="true p", xlim=(0, 1), ylim=(0, 1.02))
    axes[1].legend(loc="lower center")
    style.describe(
        f"Jagged curves of coverage against the true p, for {s0} susceptibles and a promise of "
        f"{level:.0%}. Wald's falls as low as {exact.wald.min():.0%}, and the likelihood "
        f"ratio's to {exact.likelihood_ratio.min():.0%}."
    )


def households(observed: pd.Series, expected: Mapping[str, ArrayLike]) -> None:
    """Households by their final number of cases: observed, and expected under each model."""
    chains.compare(observed, expected, xlabel="cases in the household")
    bars = {"observed": observed, **expected}
    heights = [f"{name} {np.round(np.asarray(n), 1).tolist()}" for name, n in bars.items()]
    style.describe(
        f"Bars of households by their number of cases, from 0 upwards: {'; '.join(heights)}."
    )


def surface(nll: Callable[[Sequence[float]], float], best: Sequence[float]) -> None:
    """Contours of a negative log-likelihood in (b, q), measured from its minimum at `best`."""
    bs, qs = np.linspace(0.75, 0.98, 40), np.linspace(0.5, 0.995, 40)
    height = np.array([[nll([b, q]) for b in bs] for q in qs]) - nll(best)
    _, ax = plt.subplots(figsize=(6, 3.9))
    lines = ax.contour(bs, qs, height, [0.5, 1.92, 4, 8], colors=style.BLUE, linewidths=1.2)
    lines.set_linewidth([1, 2.4, 1, 1])
    ax.clabel(lines, fmt="%g")
    ax.plot(*best, "o", color=style.INK)
    ax.annotate("estimate", (best[0], best[1]), (0, 7), textcoords="offset points", ha="center")
    ax.set(xlabel="community escape b", ylabel="household escape q")
    ax.set_title("negative log-likelihood, above its minimum")
    style.describe(
        f"Contours of the negative log-likelihood around b = {best[0]:.3f}, q = {best[1]:.3f}. "
        "The bold one, at 1.92, spans a much wider range of q than of b."
    )
