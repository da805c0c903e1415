"""Lesson 2's figures of herd immunity and of superspreading."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.lines import Line2D
from scipy import stats

from epicourse.plots import style
from epicourse.theory import deterministic, final_size


def overshoot(R0: float) -> None:
    """The share infected so far in a large epidemic with R0 > 1, and the herd immunity level."""
    t, s, i = deterministic.sir(R0, 1, 1, 1e-3, np.linspace(0, 16 / (R0 - 1) + 6, 601)).T
    infected, threshold, peak = 1 - s, 1 - 1 / R0, i.argmax()
    _, ax = plt.subplots()
    ax.plot(t, infected, color=style.BLUE, label="infected so far")
    ax.plot(t, i, "--", color=style.INFECTIOUS, label="infectious now")
    ax.axhline(threshold, color=style.GREY, ls=":", label="herd immunity threshold")
    ax.plot([t[peak]] * 2, [i[peak], infected[peak]], "o:", color=style.GREY, ms=4)
    where = 0.72 * t[-1]
    ax.annotate("", (where, threshold), (where, infected[-1]), arrowprops={"arrowstyle": "<->"})
    ax.text(where, (threshold + infected[-1]) / 2, "  overshoot", va="center")
    ax.set(xlabel="time, in mean infectious periods", ylabel="share of the population")
    ax.set(title=f"$R_0$ = {R0:.2f}", ylim=(0, 1))
    ax.legend(loc="upper left")
    style.describe(
        f"An epidemic with R0 = {R0:.2f}. Cases peak as the share infected so far crosses the "
        f"herd immunity threshold, {threshold:.0%}, but that share goes on rising to "
        f"{infected[-1]:.0%}. The gap is the overshoot."
    )


def vaccination(
    attack_rate: Callable[[float, float], float], beta: float, gamma: float, s0: int, i0: int
) -> None:
    """Cases against the share vaccinated: by `attack_rate(R0, v)`, and the exact SIR mean."""
    R0, shares = beta * s0 / gamma, np.linspace(0, 1, 101)
    cases = s0 * np.array([attack_rate(R0, v) for v in shares], dtype=float).ravel()
    left = np.linspace(s0, 0, 11).round().astype(int)
    means = [final_size.markov_sir(beta, gamma, s, i0) @ np.arange(s + 1) for s in left]
    _, ax = plt.subplots()
    ax.plot(shares, cases[0] * (1 - shares), "--", color=style.GREY, label="direct protection only")
    ax.plot(shares, cases, color=style.BLUE, label="your attack_rate")
    ax.plot(1 - left / s0, means, "o", color=style.EXACT, label=f"exact mean, {i0} first cases")
    ax.set(xlabel="share vaccinated, v", ylabel=f"further cases among {s0} people")
    ax.legend()
    style.describe(
        f"Further cases against the share vaccinated. The curve from attack_rate starts at "
        f"{cases[0]:.0f} and is under one case from v = {shares[np.argmax(cases < 1)]:.2f}. A "
        "dashed line for direct protection alone reaches 0 only at v = 1. Dots for the exact mean "
        f"fall smoothly from {means[0]:.0f}, through {means[5]:.0f} at v = 0.5."
    )


def offspring(R0: float, dispersions: Sequence[float]) -> None:
    """For up to four values of k: the number that a case infects, and the chance of extinction."""
    _, (each, ending) = plt.subplots(1, 2, figsize=(9, 3.5))
    counts, u = np.arange(11), np.linspace(0.001, 0.999, 500)
    nobody = []
    for k, dashes, marker in zip(dispersions, style.DASHES, "os^d"):
        law = stats.nbinom(k, k / (k + R0))
        (line,) = each.plot(counts[:-1], law.pmf(counts[:-1]), dashes + marker, label=f"k = {k:g}")
        each.plot(11, law.sf(9), marker, color=line.get_color())
        R0s = k * np.expm1(-np.log(u) / k) / (1 - u)  # u = G(u), solved for R0
        ending.plot([0, *R0s[::-1]], [1, *u[::-1]], dashes)
        nobody.append(f"{law.pmf(0):.2f} at k = {k:g}")
    each.set_xticks([0, 2, 4, 6, 8, 11], ["0", "2", "4", "6", "8", "10 or more"])
    each.set(xlabel="number infected by one case", ylabel="probability", title=f"$R_0$ = {R0:g}")
    each.legend()
    ending.axvline(R0, color=style.GREY, lw=0.8)
    ending.text(R0, 0.03, f"$R_0$ = {R0:g} ", ha="right")
    ending.set(xlabel="$R_0$", ylabel="chance of dying out", xlim=(0, 5), ylim=(0, 1.03))
    ending.set_title("From one first case")
    style.describe(
        f"Left: the number that one case infects, with mean {R0:g}. The chance of none is "
        f"{', '.join(nobody)}. Right: the chance of dying out is 1 up to R0 = 1 and then falls, "
        "the more slowly the smaller k is."
    )


def family_trees(trees: Mapping[float, Sequence[Sequence[float]]]) -> None:
    """For each k, the cases in each generation of some trees, which end at 0 or have taken off."""
    axes = style.panels(len(trees), (9.6, 3.2), "cases in the generation")
    taken_off: dict[str, Any] = {"color": style.BLUE, "lw": 0.8}
    died_out: dict[str, Any] = {"color": style.INK, "ls": ":", "lw": 1.3, "zorder": 3}
    told = []
    for ax, (k, sample) in zip(axes, trees.items()):
        for sizes in sample[:100]:
            ax.plot(sizes, **(taken_off if sizes[-1] else died_out))
        lengths = [len(sizes) - 1 for sizes in sample if sizes[-1]]
        ended = f"k = {k:g}: {1 - len(lengths) / len(sample):.0%} died out"
        speed = f"take-off in {np.mean(lengths):.1f} generations (mean)" if lengths else "all ended"
        ax.set(title=f"{ended},\n{speed}", xlabel="generation", xlim=(0, 15), xticks=[0, 5, 10, 15])
        told.append(f"{ended}, {speed}")
    axes[0].set_ylim(0, 100)
    keys = [Line2D([], [], **taken_off), Line2D([], [], **died_out)]
    axes[-1].legend(keys, ["took off", "died out"], loc="upper right", handlelength=1.2)
    style.describe(
        "Cases in each generation of simulated family trees, dotted for those that die out. "
        f"{'; '.join(told)}."
    )
