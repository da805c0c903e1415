"""Figures for the end of lesson 1: a vaccine in the household."""

from collections.abc import Callable, Mapping

import matplotlib.pyplot as plt
import numpy as np
from numpy.typing import ArrayLike

from epicourse import checks
from epicourse.plots import style
from epicourse.theory import vaccination


def effects(contact_risks: Callable[[float, float], ArrayLike], efficacy: float) -> None:
    """Two contacts' risks against p, when one is vaccinated, and the effects that they imply."""
    p = np.linspace(0.01, 1, 100)

    def risks(e: float) -> np.ndarray:
        pairs = [checks.vector(contact_risks(x, e), 2, "contact_risks(...)") for x in p]
        return np.transpose(pairs)

    vaccinated, other = risks(efficacy)
    _, control = risks(0.0)
    direct, indirect = 1 - vaccinated / other, 1 - other / control
    _, (left, right) = plt.subplots(1, 2, figsize=(9, 3.6))
    left.plot(p, control, ":", color=style.INK, label="either, with no vaccine")
    left.plot(p, other, "--", color=style.VERMILION, label="brother, unvaccinated")
    left.plot(p, vaccinated, color=style.BLUE, label="sister, vaccinated")
    left.set_ylabel("risk of infection")
    right.plot(p, direct, color=style.BLUE, label="direct")
    right.plot(p, indirect, "--", color=style.VERMILION, label="indirect")
    right.set_ylabel("effect: share of risk removed")
    for ax, place in [(left, "upper left"), (right, "center")]:
        ax.set(xlabel="transmission probability p", xlim=(0, 1), ylim=(0, 1.02))
        ax.legend(loc=place)
    style.describe(
        f"Two panels of curves against p, for a vaccine of efficacy {efficacy:g}. Left: the risks. "
        f"At p = 0.5 they are {control[49]:.2f} with no vaccine, {other[49]:.2f} for the brother "
        f"and {vaccinated[49]:.2f} for his vaccinated sister. Right: the direct effect goes from "
        f"{direct[0]:.2f} to {direct[-1]:.2f} as p rises; the indirect effect peaks at "
        f"{indirect.max():.2f}, at p = {p[indirect.argmax()]:.2f}."
    )


def shielding(diseases: Mapping[str, float], efficacy: float, size: int) -> None:
    """An unvaccinated contact's exact risk as more of the others are vaccinated, for each p."""
    _, ax = plt.subplots()
    others, told = range(size - 1), []
    for (name, p), marker in zip(diseases.items(), "os^Dv"):
        risk = [vaccination.risks(p, efficacy, size, vaccinated=k).unvaccinated for k in others]
        (line,) = ax.plot(others, risk, marker=marker, clip_on=False)
        ax.hlines(p, 0, others[-1], color=line.get_color(), ls=":", lw=1.2)
        label = f"{name}, p = {p:g}"
        ax.annotate(label, (others[-1], risk[-1]), (10, -3), textcoords="offset points")
        told.append(f"{label}: from {risk[0]:.2f} to {risk[-1]:.2f}")
    ax.set(xlabel="other contacts vaccinated", xticks=others, ylim=(0, 1.02))
    ax.set(ylabel="risk to an unvaccinated contact", title=f"A household of {size}")
    style.describe(
        f"The risk to an unvaccinated contact in a household of {size}, as 0 to {others[-1]} of "
        f"the others are vaccinated. Each line falls towards a dotted one at p. {'; '.join(told)}."
    )
