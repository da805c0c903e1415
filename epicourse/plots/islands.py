"""The figure for lesson 3's closing section: measles with births and imported cases."""

from collections.abc import Sequence

import matplotlib.pyplot as plt
import numpy as np
from numpy.typing import ArrayLike

from epicourse.plots import style


def records(runs: ArrayLike, names: Sequence[str], R0: float) -> None:
    """A row for each named run: the share of people ill, and the share susceptible beside 1/R0."""
    counts = np.asarray(runs, dtype=float)
    if counts.ndim != 3 or (len(counts), counts.shape[2]) != (len(names), 3):
        raise ValueError(f"runs must have shape ({len(names)}, days + 1, 3), got {counts.shape}")
    percent = 100 * counts / counts.sum(axis=2, keepdims=True)
    years = np.arange(counts.shape[1]) / 365
    figure, axes = plt.subplots(
        len(names), 2, figsize=(9, 0.7 + 1.7 * len(names)), sharex=True, squeeze=False
    )
    seen = []
    for (left, right), name, (s, i, _) in zip(axes, names, percent.transpose(0, 2, 1)):
        silent = f"no cases on {np.mean(i == 0):.0%} of days"
        left.plot(years, i, color=style.INFECTIOUS, lw=1.2)
        left.set_title(f"{name}: peak {i.max():.2g}%, {silent}", size=10)
        left.set(ylabel="% ill", ylim=(0, None))
        right.plot(years, s, color=style.SUSCEPTIBLE, lw=1.2)
        line = right.axhline(100 / R0, color=style.INK, ls="--", lw=1)
        right.set(ylabel="% susceptible", ylim=(0, 1.1 * percent[:, :, 0].max()))
        seen.append(f"{name}, {silent} and at most {i.max():.2g}% ill")
    axes[0, 1].set_title("epidemics start only above the dashed line", size=10)
    axes[-1, 1].legend([line], ["$1/R_0$"], loc="upper right")
    for ax in axes[-1]:
        ax.set_xlabel("year")
    figure.align_ylabels()
    style.describe(f"Shares ill and susceptible over {years[-1]:.0f} years: {'; '.join(seen)}.")
