"""Figures of Markov chains and their draws, for lesson 5."""

from collections.abc import Mapping, Sequence
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FormatStrFormatter, NullFormatter
from numpy.typing import ArrayLike
from scipy import special, stats

from epicourse.plots import style
from epicourse.theory.household_posterior import BetaMixture, Grid

_LIMITS = {"α": (0.04, 60), "β": (0.2, 200)}


def one_q_chain(draws: ArrayLike, burn_in: int, exact: BetaMixture) -> None:
    """The start of a chain of q, and its histogram after the burn-in under the exact posterior."""
    q = np.asarray(draws, dtype=float)
    _, (left, right) = plt.subplots(1, 2, figsize=(9, 3.3))
    left.plot(q[: 3 * burn_in], lw=1)
    left.axvspan(0, burn_in, color="0.92", label="burn-in")
    left.set(xlabel="draw", ylabel="q", title="the start of the trace")
    left.legend()
    right.hist(q[burn_in:], 40, density=True, color=style.SIMULATED, label="draws")
    x = np.linspace(*exact.interval(0.9999), 200)
    right.plot(x, exact.pdf(x), color=style.EXACT, label="exact")
    right.set(xlabel="escape probability q", ylabel="density", title="the posterior")
    right.legend()
    style.describe(
        f"Left: the first {q[: 3 * burn_in].size} draws of q in order, with the burn-in shaded. "
        f"Right: a histogram of the draws after it, 95% of them from {span(q[burn_in:], '.3f')}, "
        "under the curve of the exact posterior."
    )


def step_sizes(chains: Mapping[float, ArrayLike]) -> None:
    """One Metropolis trace of q for each step size, with the share of proposals accepted."""
    _, axes = plt.subplots(1, len(chains), figsize=(9, 3), sharey=True, squeeze=False)
    for ax, (step, q) in zip(axes.flat, chains.items()):
        ax.plot(q, lw=0.8)
        ax.set(xlabel="draw", title=f"step {step:g}: {np.mean(np.diff(q) != 0):.0%} accepted")
    axes[0, 0].set_ylabel("q")
    seen = [
        f"{ax.get_title()}, {np.unique(q).size} different values from {np.min(q):.2f} to "
        f"{np.max(q):.2f}"
        for ax, q in zip(axes.flat, map(np.asarray, chains.values()))
    ]
    style.describe(f"A trace of q for each step size. {'; '.join(seen).capitalize()}.")


def traces(chains: ArrayLike) -> None:
    """Alpha and beta along each chain, from an array (chains, draws, 2): one column a chain."""
    paths = np.asarray(chains, dtype=float)
    _, axes = plt.subplots(2, len(paths), figsize=(9, 4), sharex=True, sharey="row", squeeze=False)
    for row, name, values in zip(axes, _LIMITS, paths.transpose(2, 0, 1)):
        for ax, path in zip(row, values):
            ax.plot(path, lw=0.7)
        row[0].set_ylabel(name)
    for k, (top, bottom) in enumerate(axes.T, 1):
        top.set_title(f"chain {k}" if len(paths) > 1 else "")
        bottom.set_xlabel("draw")
    seen = [f"from {span(path[:, 0], '.2f')} in chain {k}" for k, path in enumerate(paths, 1)]
    style.describe(
        f"Traces of alpha (above) and beta (below) over {paths.shape[1]} draws. "
        f"The middle 95% of alpha runs {', '.join(seen)}."
    )


def posterior(alphas: ArrayLike, betas: ArrayLike, exact: Grid | None = None) -> None:
    """Draws of alpha, of beta, of both and of the mean escape probability; and the exact laws."""
    alpha, beta = np.ravel(alphas), np.ravel(betas)
    _, axes = plt.subplots(2, 2, figsize=(9, 6))
    laws = [None] * 3 if exact is None else [exact.alpha, exact.beta, exact.mean_escape]
    for ax, draws, law, name, edges in zip(
        [*axes[0], axes[1, 1]],
        [alpha, beta, alpha / (alpha + beta)],
        laws,
        [*_LIMITS, "mean escape probability α / (α + β)"],
        [*(np.geomspace(*ends, 46) for ends in _LIMITS.values()), np.linspace(0.1, 0.35, 36)],
    ):
        shares = np.histogram(draws, edges)[0] / draws.size
        ax.stairs(shares, edges, fill=True, color=style.SIMULATED, label="draws")
        if exact is not None and law is not None:
            levels = np.linspace(0, 1, 10_001)
            shares = np.diff(np.interp(edges, exact.quantile(law, levels), levels))
            ax.plot((edges[1:] + edges[:-1]) / 2, shares, color=style.EXACT, label="exact")
            ax.legend()
        ax.set(xlabel=name, ylabel="share of draws")
        if name in _LIMITS:
            _logarithmic(ax, "x")
    joint, every = axes[1, 0], max(1, alpha.size // 4000)
    joint.plot(alpha[::every], beta[::every], ".", ms=2, color=style.SIMULATED, zorder=0)
    _joint(joint, exact)
    style.describe(
        f"Histograms of the draws of alpha (95% from {span(alpha, '.2f')}), of beta "
        f"({span(beta, '.2f')}) and of the mean escape probability "
        f"({span(alpha / (alpha + beta), '.2f')}), and beta against alpha on logarithmic axes."
        + ("" if exact is None else " Curves and contours show the exact posterior.")
    )


def _logarithmic(ax: Axes, axes: str) -> None:
    for name in axes:
        ax.set(**{f"{name}scale": "log"})
        getattr(ax, f"{name}axis").set_major_formatter(FormatStrFormatter("%g"))
        getattr(ax, f"{name}axis").set_minor_formatter(NullFormatter())


def _joint(ax: Axes, exact: Grid | None) -> None:
    """Axes for (alpha, beta), with contours round 50%, 90% and 99% of the exact posterior."""
    _logarithmic(ax, "xy")
    ax.set(xlabel="α", ylabel="β", xlim=_LIMITS["α"], ylim=_LIMITS["β"])
    if exact is not None:
        mean, v = exact.mean_escape, 1 / (1 + np.sqrt(exact.alpha + exact.beta))
        density = exact.weights * mean * (1 - mean) * v * (1 - v)  # of (log alpha, log beta)
        order = np.argsort(-density, axis=None)
        inside = np.searchsorted(exact.weights.ravel()[order].cumsum(), [0.99, 0.9, 0.5])
        levels = density.ravel()[order[inside]]
        lines: dict[str, Any] = {"colors": style.EXACT, "linestyles": [":", "--", "-"]}
        ax.contour(exact.alpha, exact.beta, density, levels, linewidths=1.4, **lines)


def ridge(exact: Grid, points: Sequence[tuple[float, float]], households: int) -> None:
    """The exact posterior, and the room that (alpha, beta) has at each point if the q's are fixed.

    Each oval is the 90% region of a normal approximation to the law of (log alpha, log beta)
    given that many q's, from the Beta law's Fisher information.
    """
    _, ax = plt.subplots(figsize=(7.5, 4.4))
    _joint(ax, exact)
    ax.plot([], [], color=style.EXACT, lw=1.2, label="given the data (50%, 90% and 99%)")
    angle = np.linspace(0, 2 * np.pi, 60)
    circle = np.sqrt(stats.chi2.ppf(0.9, 2)) * np.array([np.cos(angle), np.sin(angle)])
    for k, pair in enumerate(np.asarray(points, dtype=float)):
        fisher = np.diag(special.polygamma(1, pair)) - special.polygamma(1, pair.sum())
        root = np.linalg.cholesky(np.linalg.inv(households * fisher * np.outer(pair, pair)))
        label = None if k else f"given one set of {households} q's (90%)"
        ax.fill(*(pair[:, None] * np.exp(root @ circle)), color=style.BLUE, label=label, zorder=3)
    ax.legend(loc="upper left")
    style.describe(
        "Contours of the exact posterior of alpha and beta on logarithmic axes form a long "
        f"diagonal ridge. Along it lie {len(points)} small filled ovals, each the room that one "
        f"set of {households} q's leaves."
    )


def ranks(samplers: Mapping[str, ArrayLike], draws: int) -> None:
    """For each sampler, how often the true value had each rank among `draws` of its draws."""
    _, axes = plt.subplots(1, len(samplers), figsize=(9, 3), squeeze=False)
    seen = []
    for ax, (name, found) in zip(axes.flat, samplers.items()):
        counts = np.bincount(np.ravel(found).astype(int), minlength=draws + 1)
        ax.bar(range(counts.size), counts, color=style.SIMULATED)
        for end in stats.binom.interval(0.99, counts.sum(), 1 / (draws + 1)):
            ax.axhline(end, color=style.INK, ls="--", lw=1)
        ax.set(xlabel="draws below the true q", title=name, xticks=range(counts.size))
        seen.append(f"{name}: {', '.join(map(str, counts))}")
    axes[0, 0].set_ylabel("surveys")
    style.describe(
        f"Bar charts of the number of surveys with each rank from 0 to {draws}, with dashed lines "
        f"round the range that chance allows. {'; '.join(seen)}."
    )


def span(values: ArrayLike, form: str) -> str:
    """The middle 95% of some draws, in words."""
    low, high = np.quantile(np.asarray(values), [0.025, 0.975])
    return f"{low:{form}} to {high:{form}}"
