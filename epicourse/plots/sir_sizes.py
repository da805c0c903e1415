"""Lesson 2's figures of the final size, and of why some outbreaks die out."""

from collections.abc import Callable, Mapping, Sequence

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from epicourse.plots import style
from epicourse.theory import final_size
from epicourse.validate import Floats


def size_histograms(sizes: Mapping[float, ArrayLike], x0: int) -> None:
    """For nine values of w, simulated Reed-Frost final sizes from (x0, 1), and their exact law."""
    figure, axes = plt.subplots(3, 3, figsize=(9, 6.6), sharex=True, sharey=True)
    edges = np.linspace(0, x0, 51)
    for ax, (w, values) in zip(axes.flat, sizes.items()):
        seen = np.histogram(np.asarray(values), edges)[0]
        law = np.histogram(np.arange(x0 + 1), edges, weights=final_size.reed_frost(w, x0))[0]
        ax.stairs(seen / seen.sum(), edges, fill=True, color=style.SIMULATED, label="simulated")
        ax.stairs(law, edges, color=style.EXACT, lw=1.2, label="exact")
        ax.set_title(f"w = {w:g}, $R_0$ = {w * x0:g}")
    axes[0, 0].legend()
    figure.supxlabel("final size Z", size="medium")
    figure.supylabel("share of outbreaks", size="medium")
    style.describe(
        f"Histograms of simulated final sizes among {x0} susceptibles, for w from {min(sizes):g} "
        f"to {max(sizes):g}, each with the outline of the exact distribution."
    )


def size_laws(R0: float, s0: int, first_cases: int) -> None:
    """The exact final-size law of each model at one R0."""
    laws = {
        "Reed-Frost": final_size.reed_frost(R0 / s0, s0, first_cases),
        "SIR": final_size.markov_sir(R0 / s0, 1, s0, first_cases),
    }
    _, (each, so_far) = plt.subplots(1, 2, figsize=(9, 3.5))
    for (name, law), dashes in zip(laws.items(), ["-", "--"]):
        each.plot(law, dashes, drawstyle="steps-mid", label=name)
        so_far.plot(law.cumsum(), dashes, drawstyle="steps-post", label=name)
    each.set(xlabel="final size Z", ylabel="probability of this size", ylim=(0, None))
    each.set_title(f"$R_0$ = {R0:.1f}, {s0} susceptible, {first_cases} infectious")
    so_far.set(xlabel="final size Z", ylabel="probability of this size or less", ylim=(0, 1.02))
    so_far.set_title("The same, added up")
    so_far.grid(axis="y", color="0.9")
    each.legend()
    style.describe(
        f"The exact final-size distributions at R0 = {R0:.1f} with {s0} susceptibles, solid for "
        "Reed-Frost and dashed for SIR. Left: the probability of each size. Right: the "
        "probability of that size or less."
    )


def size_law(law: ArrayLike, *, observed: int | None = None, sizes: ArrayLike = ()) -> None:
    """An exact final-size law, with any simulated sizes and an observed one."""
    chances, simulated = np.asarray(law), np.asarray(sizes, dtype=int)
    _, ax = plt.subplots()
    edges = np.arange(chances.size + 1) - 0.5
    if simulated.size:
        shares = np.bincount(simulated, minlength=chances.size) / simulated.size
        ax.stairs(shares, edges, fill=True, color=style.SIMULATED, label="simulated")
    ax.stairs(chances, edges, color=style.EXACT, lw=1.5, label="exact")
    if observed is not None:
        ax.axvline(observed, color=style.OBSERVED, ls="--", label=f"observed: {observed}")
    ax.set(xlabel="final size Z", ylabel="probability")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    ax.legend(loc="upper center" if chances.argmax() == 0 else "upper left")
    style.describe(
        f"The exact distribution of the final size, from 0 to {chances.size - 1}, as an outline "
        f"that is highest at {chances.argmax()}."
        + (f" Filled bars show {simulated.size} simulated outbreaks." if simulated.size else "")
        + ("" if observed is None else f" A dashed line marks the observed size, {observed}.")
    )


def staircase(generating: Callable[[Floats], Floats], steps: Sequence[float]) -> None:
    """A generating function, the diagonal, and the given iterates climbing between them."""
    _, ax = plt.subplots(figsize=(6, 4))
    u, corners = np.linspace(0, 1, 101), np.repeat(steps, 2)
    ax.plot(u, generating(u), label="G(u)")
    ax.plot(u, u, "--", color=style.GREY, label="the diagonal")
    ax.plot(corners[:-1], corners[1:], ".-", color=style.EXACT, lw=1, label="the iteration")
    ax.set(xlim=(-0.01, 1), ylim=(0, 1), xlabel="u: chance of having ended by generation n")
    ax.set_ylabel("chance of having ended by generation n + 1")
    ax.legend()
    style.describe(
        "The curve G(u) and the diagonal. A staircase between them climbs from "
        f"{steps[0]:g} to {steps[-1]:.2f}, in ever smaller steps, towards where they first meet."
    )
