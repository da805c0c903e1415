"""Figures for lesson 5: households that differ. Those of Markov chains come from `mcmc`."""

from collections.abc import Mapping

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike
from scipy import stats

from epicourse import data
from epicourse.plots import mcmc, style
from epicourse.theory import household_posterior
from epicourse.theory import withheld as predictions
from epicourse.theory.household_posterior import BetaMixture, Grid
from epicourse.validate import Floats

one_q_chain, step_sizes, traces = mcmc.one_q_chain, mcmc.step_sizes, mcmc.traces
posterior, ridge, ranks = mcmc.posterior, mcmc.ridge, mcmc.ranks

_Q = np.linspace(0, 1, 501)[1:-1]


def beta_laws(laws: Mapping[str, tuple[float, float]]) -> None:
    """The densities of up to four Beta laws for q, each given by its two parameters."""
    _, ax = plt.subplots()
    for (label, (a, b)), dashes in zip(laws.items(), style.DASHES):
        ax.plot(_Q, stats.beta.pdf(_Q, a, b), dashes, label=f"{label}: Beta({a:g}, {b:g})")
    ax.set(xlabel="escape probability q", ylabel="density", xlim=(0, 1), ylim=(0, None))
    ax.legend()
    curves = [f"{label}, Beta({a:g}, {b:g}), {_middle(a, b)}" for label, (a, b) in laws.items()]
    style.describe(f"Densities of the escape probability q: {'; '.join(curves)}.")


def _middle(a: float, b: float) -> str:
    low, high = stats.beta.interval(0.95, a, b)
    return f"with its middle 95% from {low:.2f} to {high:.2f}"


def predictive_check(counts: ArrayLike, title: str) -> None:
    """Simulated surveys (rows of 4 counts) by their chains 1 and 1-1, with Providence marked."""
    x, y = np.asarray(counts, dtype=float).T[:2]
    jitter = np.random.default_rng(0).uniform(-0.35, 0.35, (2, x.size))  # so that ties show
    _, ax = plt.subplots(figsize=(6.5, 4))
    ax.plot(x + jitter[0], y + jitter[1], ".", ms=4, color=style.SIMULATED, label="replicates")
    ax.plot(*data.measles().iloc[:2], "*", ms=16, color=style.OBSERVED, label="Providence")
    ax.update_datalim([(5, 5), (65, 65)])
    ax.set(xlabel="households with chain 1", ylabel="households with chain 1-1", title=title)
    ax.legend(loc="upper right", frameon=True)
    style.describe(
        f"A cloud of {x.size} surveys simulated with {title}. In 95% of them the chain 1 occurs "
        f"{mcmc.span(x, '.0f')} times, and in 95% the chain 1-1 occurs {mcmc.span(y, '.0f')} "
        "times. A star marks Providence, at 34 and 25."
    )


def households(mean: float, total: float) -> None:
    """A Beta law for the households' q, and the counts that it predicts for Providence."""
    alpha, beta = mean * total, (1 - mean) * total
    _, (left, right) = plt.subplots(1, 2, figsize=(9, 3.4))
    edges = np.linspace(0, 1, 21)
    shares = np.diff(stats.beta.cdf(edges, alpha, beta))
    left.bar(edges[:-1], shares, 0.05, align="edge", color=style.BLUE, edgecolor="white")
    left.set(xlabel="escape probability q", ylabel="share of households", xlim=(0, 1))
    left.set_title(f"α = {alpha:.2f}, β = {beta:.2f}")
    seen = data.measles().to_numpy()
    expected = seen.sum() * household_posterior.chain_probabilities(alpha, beta)
    for counts, shift, label, colour, hatch in [
        (seen, -0.2, "observed", style.OBSERVED, ""),
        (expected, 0.2, "expected", style.SKY, "//"),
    ]:
        merged = [counts[0], counts[1], counts[2] + counts[3]]
        bars = right.bar(np.arange(3) + shift, merged, 0.4, color=colour, hatch=hatch, label=label)
        right.bar_label(bars, fmt="%.0f")
    right.set_xticks(range(3), ["1", "1-1", "1-1-1 or 1-2"])
    right.set(xlabel="chain", ylabel="households", ylim=(0, 360))
    right.legend(loc="upper left")
    style.describe(
        f"Left: the households' q under Beta({alpha:.2f}, {beta:.2f}), {_middle(alpha, beta)}. "
        "Right: bars for the chain 1, the chain 1-1 and three cases. The observed counts are 34, "
        f"25 and 275; the expected ones are {merged[0]:.0f}, {merged[1]:.0f} and {merged[2]:.0f}."
    )


def new_household(q: ArrayLike, kinds: Mapping[float, float] | None = None) -> None:
    """A histogram of new households' q. `kinds` maps each q of a rival law to its probability."""
    counts, edges = np.histogram(q, 20, (0, 1))
    shares = counts / counts.sum()
    _, ax = plt.subplots(figsize=(7.5, 3))
    ax.bar(edges[:-1], shares, 0.05, align="edge", color=style.SKY, ec="w", label="Beta model")
    ax.set(xlabel="escape probability q of a new household", ylabel="probability", xlim=(0, 1))
    text = (
        f"A histogram of a new household's q: {shares[0]:.0%} of the draws are below 0.05, "
        f"and {shares[10:].sum():.0%} above 0.5."
    )
    if kinds:
        ax.vlines(list(kinds), 0, list(kinds.values()), color=style.INK)
        ax.plot(list(kinds), list(kinds.values()), "o", color=style.INK, label="rival model")
        ax.legend()
        spikes = " and ".join(f"{share:.0%} at {at:g}" for at, share in kinds.items())
        text += f" Spikes show a rival with {spikes}."
    style.describe(text)


def withheld(one_q: BetaMixture, exact: Grid, *, cases_differ: bool = False) -> None:
    """Each model's exact predictive law for the number of chains 1-1-1, and the true number."""
    seen = data.measles().to_numpy()
    n1, n11, n111, n12 = seen
    laws = {
        "hierarchical": predictions.homes_differ(exact, seen.sum()),
        "one q": predictions.one_q(one_q, seen.sum()),
    }
    if cases_differ:
        laws["cases differ"] = predictions.cases_differ(n1, n11, n111 + n12)
    _, ax = plt.subplots()
    ranges = _predictions(ax, laws, n111)
    style.describe(f"Predicted numbers of chains 1-1-1, by model: {ranges}. Providence had {n111}.")


def _predictions(ax: Axes, laws: Mapping[str, Floats], observed: int) -> str:
    """Draw laws for the number of chains 1-1-1, and return their means and ranges in words."""
    labels = []
    for (name, law), dashes in zip(laws.items(), ["-", "--", "-."]):
        low, high = np.searchsorted(law.cumsum(), [0.025, 0.975])
        labels.append(f"{name}: mean {law @ np.arange(law.size):.0f}, 95% {low} to {high}")
        ax.plot(law[:141], dashes, label=labels[-1])
    ax.axvline(observed, 0, 0.6, color=style.OBSERVED, ls=":", label="Providence")
    ax.set(xlabel="households with chain 1-1-1", ylabel="probability", ylim=(0, 0.07))
    ax.legend(loc="upper left")
    return "; ".join(labels)


def priors(grids: Mapping[str, Grid]) -> None:
    """The posterior of alpha + beta under up to three priors, and the chains 1-1-1 predicted."""
    seen = data.measles()
    _, (left, right) = plt.subplots(1, 2, figsize=(10, 3.7), width_ratios=[2, 3])
    levels, medians = np.linspace(0.001, 0.999, 300), []
    for (name, grid), dashes in zip(grids.items(), ["-", "--", "-."]):
        totals = grid.quantile(grid.alpha + grid.beta, levels)
        left.plot(totals, levels, dashes)
        medians.append(f"{np.median(totals):.3g} ({name})")
    left.set(xscale="log", xlim=(0.3, 1000), ylim=(0, 1))
    left.set(xlabel="x", ylabel="P(similarity α + β < x)")
    left.xaxis.set_major_formatter("{x:g}")
    laws = {name: predictions.homes_differ(grid, seen.sum()) for name, grid in grids.items()}
    ranges = _predictions(right, laws, seen["1-1-1"])
    style.describe(
        f"Left: cumulative posteriors of alpha + beta, with medians {', '.join(medians)}. Right: "
        f"predicted numbers of chains 1-1-1, by prior: {ranges}."
    )


def shrinkage(alpha: float, beta: float, estimates: ArrayLike) -> None:
    """A simulated town's true q's by chain, with each chain's own estimate and the shrunk one.

    `estimates` has one value for each of the chains 1, 1-1, 1-1-1 and 1-2.
    """
    rng, rows = np.random.default_rng(0), np.arange(4)
    q = rng.beta(alpha, beta, 334)
    first, second, again = rng.random((3, q.size)) < q  # the three chances of escape
    both, either = first & second, first | second
    chain = np.select([both, either & again, either], [0, 1, 2], default=3)  # the first that holds
    own, shrunk = 1 - rows / 3, np.ravel(estimates)
    _, ax = plt.subplots(figsize=(8, 4))
    ax.plot(q, chain + rng.uniform(0.12, 0.4, q.size), ".", color=style.SKY, label="true q")
    ax.hlines(rows, own, shrunk, color=style.GREY, lw=1)
    errors = []
    for name, values, marker, face in [
        ("own chain alone", own, "s", "white"),
        ("shrunk", shrunk, "o", style.INK),
    ]:
        error = np.sqrt(np.mean((values[chain] - q) ** 2))
        errors.append(f"{name} (typical error {error:.2f})")
        ax.plot(values, rows, marker, ms=8, color=style.INK, mfc=face, label=errors[-1])
    ax.axvline(alpha / (alpha + beta), color=style.INK, ls=":", lw=1, label="the town's mean")
    ax.set_yticks(rows, data.measles().index)
    ax.set(xlabel="escape probability q", ylabel="chain", ylim=(3.6, -0.4))
    ax.figure.legend(loc="outside upper center", ncols=2)
    moves = ", ".join(f"from {a:.2f} to {b:.2f}" for a, b in zip(own, shrunk))
    style.describe(
        "The true q's of 334 simulated homes, in one row for each of the chains 1, 1-1, 1-1-1 and "
        f"1-2. Shrinkage moves the rows' estimates {moves}. Compared: {' and '.join(errors)}."
    )
