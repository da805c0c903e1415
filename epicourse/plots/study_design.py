"""Figures for lesson 4's last section: planning a household study."""

import itertools
from collections.abc import Mapping

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.ticker import NullLocator, ScalarFormatter
from numpy.typing import ArrayLike

from epicourse.plots import style


def sample_sizes(guesses: ArrayLike, needed: Mapping[str, ArrayLike]) -> None:
    """The households needed at each guess of p: one labelled line for each kind of household."""
    p, found = np.asarray(guesses), []
    _, ax = plt.subplots()
    for (name, values), marks in zip(needed.items(), itertools.cycle(["o-", "s--", "^:", "D-."])):
        n = np.asarray(values, dtype=float)
        ax.plot(p, n, marks, ms=4)
        ax.annotate(name, (p[-1], n[-1]), (8, 0), textcoords="offset points", va="center")
        found.append(f"{name}, from {n[0]:.0f} to {n[-1]:.0f}")
    ax.set(xlabel="the guess at p", ylabel="households needed (log scale)", yscale="log")
    ax.set_yticks([10, 20, 50, 100, 200, 400])
    ax.yaxis.set(major_formatter=ScalarFormatter(), minor_locator=NullLocator())
    style.describe(
        f"Households needed as the guess at p goes from {p[0]:g} to {p[-1]:g}: {'; '.join(found)}."
    )


def rehearsal(estimates: ArrayLike, p: float, margin: float) -> None:
    """The estimates from simulated studies, against the margin that the plan promised."""
    values = np.asarray(estimates, dtype=float)
    share = np.mean(abs(values - p) <= margin)
    _, ax = plt.subplots(figsize=(7.5, 3.2))
    edges = p + margin * np.linspace(-2.2, 2.2, 23)  # two of them fall on the margins
    ax.hist(values, edges.tolist(), color=style.SIMULATED)
    ax.axvline(p, color=style.INK, ls="--", lw=1.2, label="true p")
    ax.axvline(p - margin, color=style.INK, ls=":", lw=1.2, label=f"p ± {margin:g}")
    ax.axvline(p + margin, color=style.INK, ls=":", lw=1.2)
    result = f"{share:.1%} of {values.size} studies land within {margin:g} of the truth"
    ax.set(xlabel="estimate of p", ylabel="studies", title=result)
    ax.legend()
    style.describe(f"A histogram of estimates from simulated studies at p = {p:g}: {result}.")
