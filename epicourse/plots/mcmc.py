"""Figures of Markov chains and their draws, for lesson 5."""

from collections.abc import Mapping, Sequence
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import FormatStrFormatter, NullFormatter
from numpy.typing import ArrayLike
from scipy import special, stats

from epicourse.plots import style
from epicourse.theory.household_posterior import BetaMixture, Grid
from epicourse.validate import Floats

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
    axes = style.panels(len(chains), (9, 3), "q")
    seen = []
    for ax, (step, chain) in zip(axes, chains.items()):
        q = np.asarray(chain, dtype=float)
        title = f"step {step:g}: {np.mean(np.diff(q) != 0):.0%} accepted"
        ax.plot(q, lw=0.8)
        ax.set(xlabel="draw", title=title)
        values = f"{np.unique(q).size} different values from {q.min():.2f} to {q.max():.2f}"
        seen.append(f"{title}, {values}")
    style.describe(f"A trace of q for each step size. {'; '.join(seen).capitalize()}.")


def traces(chains: ArrayLike) -> None:
    """Alpha and beta along each chain, from an array (chains, draws, 2): one row a chain."""
    paths = np.asarray(chains, dtype=float)
    size = (9, 1.8 + 1.1 * len(paths))
    _, axes = plt.subplots(len(paths), 2, figsize=size, sharex=True, sharey="col", squeeze=False)
    seen = []
    for number, (row, path) in enumerate(zip(axes, paths), 1):
        for ax, name, values in zip(row, _LIMITS, path.T):
            ax.plot(values, lw=0.7)
            ax.set_ylabel(f"{name}, chain {number}" if len(paths) > 1 else name)
        seen.append(f"from {span(path[:, 0], '.2f')} in chain {number}")
    for ax in axes[-1]:
        ax.set_xlabel("sweep")
    style.describe(
        f"Traces of alpha (left) and beta (right) over {paths.shape[1]} sweeps. "
        f"The middle 95% of alpha runs {', '.join(seen)}."
    )


def posterior(alphas: ArrayLike, betas: ArrayLike, exact: Grid | None = None) -> None:
    """Draws of alpha, of beta, of both and of the mean escape probability; and the exact curves."""
    alpha, beta = np.ravel(alphas), np.ravel(betas)
    mean = alpha / (alpha + beta)
    _, ((for_alpha, for_beta), (joint, for_mean)) = plt.subplots(2, 2, figsize=(9, 6))
    _marginal(for_alpha, alpha, np.geomspace(*_LIMITS["α"], 46), exact, "alpha")
    _marginal(for_beta, beta, np.geomspace(*_LIMITS["β"], 46), exact, "beta")
    _marginal(for_mean, mean, np.linspace(0.1, 0.35, 36), exact, "mean_escape")
    for ax, name in [(for_alpha, "α"), (for_beta, "β")]:
        ax.set(xlabel=name, xscale="log")
        _plain_numbers(ax.xaxis)
    for_mean.set_xlabel("mean escape probability α / (α + β)")
    every = max(1, alpha.size // 4000)
    joint.plot(alpha[::every], beta[::every], ".", ms=2, color=style.SIMULATED, zorder=0)
    _joint(joint, exact)
    text = (
        f"Histograms of the draws of alpha (95% from {span(alpha, '.2f')}), of beta "
        f"({span(beta, '.2f')}) and of the mean escape probability "
        f"({span(mean, '.2f')}), and beta against alpha on logarithmic axes."
    )
    if exact is not None:
        text += " Curves and contours show the exact posterior."
    style.describe(text)


def _marginal(ax: Axes, draws: Floats, edges: Floats, exact: Grid | None, quantity: str) -> None:
    """A histogram of the draws, under the exact posterior of the grid's attribute `quantity`."""
    shares = np.histogram(draws, edges)[0] / draws.size
    ax.stairs(shares, edges, fill=True, color=style.SIMULATED, label="draws")
    ax.set_ylabel("share of draws")
    if exact is not None:
        levels = np.linspace(0, 1, 10_001)
        below = np.interp(edges, exact.quantile(getattr(exact, quantity), levels), levels)
        ax.plot((edges[1:] + edges[:-1]) / 2, np.diff(below), color=style.EXACT, label="exact")
        ax.legend()


def _plain_numbers(axis: Axis) -> None:
    axis.set(major_formatter=FormatStrFormatter("%g"), minor_formatter=NullFormatter())


def _joint(ax: Axes, exact: Grid | None) -> None:
    """Axes for (alpha, beta), with contours round 50%, 90% and 99% of the exact posterior."""
    ax.set(xscale="log", yscale="log")
    _plain_numbers(ax.xaxis)
    _plain_numbers(ax.yaxis)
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
        alphas, betas = pair[:, None] * np.exp(root @ circle)
        ax.fill(alphas, betas, color=style.BLUE, label=label, zorder=3)
    ax.legend(loc="upper left")
    style.describe(
        "Contours of the exact posterior of alpha and beta on logarithmic axes form a long "
        f"diagonal ridge. Along it lie {len(points)} small filled ovals, each the room that one "
        f"set of {households} q's leaves."
    )


def ranks(samplers: Mapping[str, ArrayLike], draws: int) -> None:
    """For each sampler, how often the true value had each rank among `draws` of its draws."""
    axes = style.panels(len(samplers), (9, 3), "trials", sharey=False)
    seen = []
    for ax, (name, found) in zip(axes, samplers.items()):
        counts = np.bincount(np.ravel(found).astype(int), minlength=draws + 1)
        ax.bar(range(counts.size), counts, color=style.SIMULATED)
        for end in stats.binom.interval(0.99, counts.sum(), 1 / (draws + 1)):
            ax.axhline(end, color=style.INK, ls="--", lw=1)
        ax.set(xlabel="draws below the true q", xticks=range(counts.size))
        ax.set_title(f"{name}\n({counts.sum()} trials)")
        seen.append(f"{name}: {', '.join(map(str, counts))}")
    style.describe(
        f"Bar charts of the number of trials with each rank from 0 to {draws}, with dashed lines "
        f"round the range that chance allows. {'; '.join(seen)}."
    )


def span(values: ArrayLike, form: str) -> str:
    """The middle 95% of some draws, in words."""
    low, high = np.quantile(np.asarray(values), [0.025, 0.975])
    return f"{low:{form}} to {high:{form}}"
