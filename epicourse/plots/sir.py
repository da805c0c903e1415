"""Figures for lesson 2: events in continuous time, and final size."""

from collections.abc import Callable, Mapping, Sequence

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike
from scipy import special

from epicourse.checks.values import floats, table
from epicourse.plots import style
from epicourse.plots.sir_further import family_trees, offspring, overshoot, vaccination
from epicourse.plots.sir_sizes import size_histograms, size_law, size_laws, staircase
from epicourse.theory import deterministic
from epicourse.validate import Floats

__all__ = [
    "against_ode", "eyam", "family_trees", "ode", "offspring", "overshoot", "paths", "race",
    "size_histograms", "size_law", "size_laws", "staircase", "vaccination", "wald",
]  # fmt: skip


def race(infection: ArrayLike, removal: ArrayLike, total_rate: float) -> None:
    """Races between two clocks: the first few, and the winning times of them all, by winner."""
    times = np.array([infection, removal])
    first, winner = times.min(axis=0), times.argmin(axis=0)
    _, (few, every) = plt.subplots(1, 2, figsize=(9, 3.5))
    rows, edges = np.arange(1, 9), np.linspace(0, 5 / total_rate, 21)
    few.hlines(rows, 0, first[:8], color=style.INK, label="the wait")
    few.hlines(rows, first[:8], times.max(axis=0)[:8], color="0.8", ls=":")
    looks = [("infection", style.INFECTIOUS, "o", "-"), ("removal", style.REMOVED, "s", "--")]
    for k, (name, colour, marker, dashes) in enumerate(looks):
        few.plot(times[k, :8], rows, marker, color=colour, label=f"{name} clock rings")
        wins = first[winner == k]
        density = np.histogram(wins, edges)[0] / (wins.size * edges[1])
        every.stairs(density, edges, color=colour, ls=dashes, lw=1.8, label=f"{name} won")
    t = np.linspace(0, edges[-1])
    label = f"exponential, rate {total_rate:g}"
    every.plot(t, total_rate * np.exp(-total_rate * t), color=style.INK, lw=1, label=label)
    few.set(xlabel="time", ylabel="race", ylim=(8.6, -2.4), yticks=rows, title="Eight races")
    every.set(xlabel="the wait", ylabel="density", title=f"{first.size:,} races")
    few.legend(loc="upper right")
    every.legend()
    style.describe(
        "Left: eight races, each a line from time 0 to the first clock that rings. Right: the "
        "waits in races won by infection and in races won by removal have the same histogram, "
        f"that of an exponential distribution with rate {total_rate:g}."
    )


def paths(outbreaks: Sequence[ArrayLike]) -> None:
    """Step plots of S and I for up to four outbreaks, each given as rows (t, S, I)."""
    tables = [_rows(rows) for rows in outbreaks]
    axes = _two_panels("time t")
    end = 1.05 * max(rows[-1, 0] for rows in tables)
    colours = [style.BLUE, style.VERMILION, style.GREEN, style.INK]
    for k, (rows, dashes, colour) in enumerate(zip(tables, style.DASHES, colours), 1):
        label = f"outbreak {k}: {rows[0, 1] - rows[-1, 1]:.0f} infected"
        for ax, column in zip(axes, (1, 2)):
            ax.step(*_held(rows, column, end), dashes, where="post", color=colour, label=label)
            if len(tables) == 1:
                ax.plot(rows[:, 0], rows[:, column], "o", color="C0")
            ax.yaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    axes[0].set_ylim(bottom=-0.05 * tables[0][0, 1])
    if len(tables) > 1:
        axes[1].legend()
    told = "; ".join(
        f"S goes from {s[0]:.0f} to {s[-1]:.0f}, I peaks at {i.max():.0f}, and it ends at "
        f"t = {t[-1]:.1f}"
        for t, s, i in (rows.T for rows in tables)
    )
    style.describe(f"Step plots of S and I against time, for each outbreak: {told}.")


def ode(R0: float, first_cases: int) -> None:
    """The deterministic epidemic among 1000 susceptibles, with gamma = 1."""
    t, s, i = deterministic.sir(R0 / 1000, 1, 1000, first_cases, np.linspace(0, 30, 601)).T
    _, ax = plt.subplots()
    ax.plot(t, s, color=style.SUSCEPTIBLE, label="susceptible S")
    ax.plot(t, i, "--", color=style.INFECTIOUS, label="infectious I")
    if R0 > 1:
        ax.axhline(1000 / R0, color=style.GREY, ls=":", label=r"$\gamma / \beta$")
        ax.plot([t[i.argmax()]] * 2, [i.max(), s[i.argmax()]], "o:", color=style.GREY, ms=4)
    ax.set(xlabel="time, in mean infectious periods", ylabel="people", ylim=(0, 1030))
    ax.set_title(f"$R_0$ = {R0:.1f}: {1000 - s[-1]:.0f} of 1000 infected by t = 30")
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1))
    style.describe(
        f"The differential equations at R0 = {R0:.1f}. S falls from 1000 to {s[-1]:.0f}; I is "
        f"highest at t = {t[i.argmax()]:.1f}, with {i.max():.0f} cases, when S = "
        f"{s[i.argmax()]:.0f}."
    )


def against_ode(ensembles: Sequence[Sequence[ArrayLike]], R0: float) -> None:
    """One panel for each set of outbreaks with gamma = 1: I as a share of s0, and the ODE."""
    sets = [[_rows(rows) for rows in outbreaks] for outbreaks in ensembles]
    axes = style.panels(len(ensembles), (9, 2.9), "infectious, $I / s_0$")
    for ax, tables in zip(axes, sets):
        _, s0, i0 = tables[0][0]
        for rows in tables:
            t, i = _held(rows, 2, 18)
            (line,) = ax.step(t, i / s0, where="post", color=style.SIMULATED, lw=0.9)
        t, _, i = deterministic.sir(R0 / s0, 1, s0, i0, np.linspace(0, 18, 361)).T
        (curve,) = ax.plot(t, i / s0, "--", color=style.EXACT)
        died = sum(rows[-1, 1] > 0.8 * s0 for rows in tables)
        title = f"$s_0$ = {s0:.0f}, $i_0$ = {i0:.0f}\n{died} of {len(tables)} stayed small"
        ax.set(title=title, xlabel="time t", xlim=(0, 18))
    axes[-1].legend([line, curve], ["simulated", "ODE"])
    panels = "; ".join(ax.get_title().replace("$", "").replace("\n", ": ") for ax in axes)
    style.describe(
        "Simulated curves of the share infectious against time, and the dashed curve of the "
        f"differential equations, in one panel for each population ({panels})."
    )


def wald(loglik: Callable[[float], float], interval: ArrayLike, z: float = 1.96) -> None:
    """A log-likelihood in logit w, and the parabola behind (estimate, lower, upper) for w."""
    top, low, high = special.logit(np.asarray(interval, dtype=float).ravel())
    error = (high - low) / (2 * z)
    logits = top + error * np.linspace(-5, 5, 101)
    drop = np.array([loglik(value) for value in logits], dtype=float).ravel() - loglik(top)
    in_view = (drop > -4.8) | (np.abs(logits - top) < 3.05 * error)
    logits, drop = logits[in_view], drop[in_view]
    axes = style.panels(2, (9, 3.5), "log-likelihood, less its maximum")
    for ax, scale, name in zip(axes, (np.asarray, special.expit), (r"$\theta$ = logit w", "w")):
        ax.plot(scale(logits), drop, label="log-likelihood")
        ax.plot(scale(logits), -(((logits - top) / error) ** 2) / 2, "--", label="parabola in θ")
        ax.axhline(-(z**2) / 2, color=style.GREY, ls=":", lw=1, label=f"a drop of {z**2 / 2:.2f}")
        ends = scale([low, high])
        ax.plot(ends, [-(z**2) / 2] * 2, "|-", color=style.INK, ms=10, label="Wald interval")
        ax.set(xlabel=name, ylim=(-4.5, 0.3))
        ax.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    axes[0].legend(loc="lower center")
    estimate, lower, upper = special.expit([top, low, high])
    style.describe(
        "The log-likelihood and a dashed parabola that matches it at the peak, against logit w "
        f"and against w. The peak is at w = {estimate:.3f}, and the parabola has dropped by "
        f"{z**2 / 2:.2f} at the ends of the Wald interval, {lower:.3f} and {upper:.3f}."
    )


def eyam(observed: pd.DataFrame, outbreaks: Sequence[ArrayLike] = ()) -> None:
    """The counts from Eyam, over any simulated outbreaks."""
    tables = [_rows(rows) for rows in outbreaks]
    axes = _two_panels("months after 18 June 1666")
    for ax, column in zip(axes, (1, 2)):
        for k, rows in enumerate(tables):
            t, people = _held(rows, column, 5)
            label = None if k else "simulated"
            ax.step(t, people, where="post", color=style.SIMULATED, lw=0.7, label=label)
        ax.plot(observed["t"], observed.iloc[:, column], "o", color=style.OBSERVED, label="Eyam")
        ax.set_xlim(-0.1, 5)
        ax.set_ylim(bottom=-0.03 * ax.get_ylim()[1])
    if len(outbreaks):
        axes[1].legend()
    t, s, i = observed.to_numpy().T[:3]
    style.describe(
        f"The counts from Eyam as dots: susceptibles fall from {s[0]:g} to {s[-1]:g} in {t[-1]:g} "
        f"months, and cases peak at {i.max():g} after {t[i.argmax()]:g} months."
        + (f" Thin lines show {len(outbreaks)} simulated outbreaks." if len(outbreaks) else "")
    )


def _rows(outbreak: ArrayLike) -> Floats:
    """Rows (t, S, I), from any container that the checks accept. Further columns are ignored."""
    if isinstance(outbreak, Mapping):
        return table(outbreak, 3, "An outbreak")
    return floats(outbreak, "An outbreak")[:, :3]


def _two_panels(xlabel: str) -> Sequence[Axes]:
    _, axes = plt.subplots(1, 2, figsize=(9, 3.4))
    for ax, name in zip(axes, ["susceptible S", "infectious I"]):
        ax.set(xlabel=xlabel, ylabel=name)
    return axes


def _held(rows: Floats, column: int, end: float) -> tuple[Floats, Floats]:
    """The times and one column of a path, its last value held until `end`."""
    times = np.append(rows[:, 0], max(end, rows[-1, 0]))
    return times, np.append(rows[:, column], rows[-1, column])
