"""Figures for lesson 6: onsets within homes, and a likelihood with two parameters."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes

from epicourse.lesson_checks import outbreak as read
from epicourse.plots import style
from epicourse.validate import Floats

_CUT_OFF = 120
#: The home of the worked example: each person's gap from its first onset, if they fall ill.
_HOME = {"A": 0, "B": 1, "C": 13, "D": 23, "E (vaccinated)": 38, "F (immune)": None}
#: The coach of the worked example: (ill, well) among the unvaccinated and the vaccinated.
_COACH = (6, 4), (9, 51)


def gaps(people: Any) -> None:
    """How long after the first onset in their home each case fell ill."""
    table = read.table(people, read.PEOPLE, "people")
    found = (table["day"] - table.groupby("home")["day"].transform("min")).dropna()
    _, ax = plt.subplots(figsize=(7.5, 3.2))
    end = max(40, found.max() + 3)
    ax.hist(found[found > 0], np.arange(-0.5, end).tolist(), color=style.INFECTIOUS, rwidth=0.85)
    ax.set(xlabel="gap: days since the first onset in the home", ylabel="cases", xlim=(-1, end))
    ax.set(xticks=np.arange(0, end, 6), title="Your cases, leaving out those with a gap of 0")
    near = np.mean(abs(found - 12 * np.round(found / 12)) <= 2)
    style.describe(
        f"A histogram of the gaps, which run up to {found.max():.0f} days. "
        f"{near:.0%} of them are within 2 days of a multiple of 12, so they form separate humps."
    )


def one_home(first_day: int = 85) -> None:
    """The onsets in one home, with the window of each generation and the cut-off."""
    _, ax = plt.subplots(figsize=(7.5, 3.5))
    over = [g for g in (1, 2, 3) if first_day + 12 * g + 2 <= _CUT_OFF]
    for g in (1, 2, 3):
        due = first_day + 12 * g
        window = ax.axvspan(due - 2.5, due + 2.5, color=style.GREY, alpha=0.35, lw=0)
        if g not in over:
            window.set(hatch="//", fill=False)
        ax.text(due, -0.8, f"generation {g}\n{'over' if g in over else 'not over'}", ha="center")
    ax.text(first_day + 0.5, -0.8, "first cases\n", ha="center")
    for row, gap in enumerate(_HOME.values()):
        day = first_day + (50 if gap is None else gap)
        ax.plot([first_day - 4, min(day, _CUT_OFF)], [row, row], color=style.SUSCEPTIBLE, lw=1.2)
        if gap is not None:
            face = style.INFECTIOUS if day <= _CUT_OFF else "white"
            ax.plot(day, row, "o", color=style.INFECTIOUS, mfc=face, ms=9, mew=1.8)
    ax.plot([], [], "o", color=style.INFECTIOUS, ms=8, label="onset")
    ax.plot([], [], "o", color=style.INFECTIOUS, mfc="white", ms=8, label="onset still to come")
    ax.axvline(_CUT_OFF + 0.5, color=style.INK, ls="--", lw=1.3, label="the end of day 120")
    ax.set(xlabel="day", xlim=(first_day - 4, max(first_day + 43, _CUT_OFF + 3)), ylim=(5.6, -0.6))
    ax.set_yticks(range(len(_HOME)), list(_HOME))
    plt.gcf().legend(loc="outside lower center", ncols=3)
    days = {name[0]: first_day + gap for name, gap in _HOME.items() if gap is not None}
    seen = ", ".join(f"{name} on day {day}" for name, day in days.items() if day <= _CUT_OFF)
    unseen = ", ".join(name for name, day in days.items() if day > _CUT_OFF) or "nobody"
    style.describe(
        f"A timeline of a home of six. The files show the onsets of {seen}. Still to fall ill: "
        f"{unseen}. Generations over by day 120: {', '.join(map(str, over)) or 'none'}."
    )


def coach(efficacy: float = 0.5) -> None:
    """The coach's log-likelihood as a map, and its profile, with one efficacy picked out."""
    efficacies, ps = np.linspace(0.1, 0.97, 175), np.linspace(0.1, 0.99, 357)
    heights = _coach_loglik(ps[:, None], efficacies) - _coach_loglik(0.6, 0.75)
    ridge, profile = ps[heights.argmax(axis=0)], heights.max(axis=0)
    held = _coach_loglik(0.6, efficacies) - _coach_loglik(0.6, 0.75)
    at = int(np.argmin(abs(efficacies - efficacy)))
    _, (left, right) = plt.subplots(1, 2, figsize=(9, 3.9))

    levels, widths = [-6, -4, -1.92, -0.5], [0.7, 0.7, 1.8, 0.7]
    look = {"colors": style.GREY, "linewidths": widths, "linestyles": "solid"}
    left.clabel(left.contour(efficacies, ps, heights, levels, **look), fmt="%g", colors=style.INK)
    left.plot(0.75, 0.6, "+", color=style.INK, ms=12, mew=2, zorder=5)
    _two_paths(left, efficacies, ridge, np.full_like(ridge, 0.6), at)
    left.set(ylabel="p", title=f"At efficacy {efficacy:.2f}, the best p is {ridge[at]:.2f}")

    _two_paths(right, efficacies, profile, held, at)
    right.axhline(-1.92, color=style.INK, ls=":", lw=1.2)
    right.text(0.11, -1.8, "1.92 down")
    right.set(ylabel="log-likelihood, relative to its peak", ylim=(-6, 0.4))
    right.set_title(f"There, the profile is {abs(profile[at]):.2f} below the peak")
    plt.gcf().legend(handles=right.lines[:2], loc="outside lower center", ncols=2)
    wide, narrow = efficacies[profile > -1.92], efficacies[held > -1.92]
    style.describe(
        "Left: tilted contours of the log-likelihood, around p = 0.6 and efficacy 0.75. At "
        f"efficacy {efficacy:.2f} the best p is {ridge[at]:.2f}. Right: the profile is within 1.92 "
        f"of the peak from {wide[0]:.2f} to {wide[-1]:.2f}; with p held at 0.6, the curve is so "
        f"only from {narrow[0]:.2f} to {narrow[-1]:.2f}."
    )


def _coach_loglik(p: Any, efficacy: Any) -> Any:
    risks = p, p * (1 - efficacy)
    return sum(ill * np.log(f) + well * np.log(1 - f) for (ill, well), f in zip(_COACH, risks))


def _two_paths(ax: Axes, efficacies: Floats, fitted: Floats, held: Floats, at: int) -> None:
    ax.plot(efficacies, fitted, color=style.BLUE, label="p fitted again: the profile")
    ax.plot(efficacies, held, "--", color=style.VERMILION, label="p held at its estimate")
    ax.plot(efficacies[at], fitted[at], "o", color=style.BLUE, ms=8)
    ax.set(xlabel="efficacy")
