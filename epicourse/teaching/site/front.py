"""The front page, and the page on how to run a notebook."""

from pathlib import Path

import jinja2
import numpy as np

from epicourse import checks
from epicourse.reference import sir
from epicourse.teaching.site.page import Page

TITLE = "Stochastic epidemic models"
_TOWN, _FIRST_CASES, _OUTBREAKS, _DAYS = 300, 8, 30, 70


def pages(lessons: list[Page], practice: bool, *, colab: str = "") -> dict[str, str]:
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        trim_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    values = {"title": TITLE, "lessons": lessons, "practice": practice, "curves": _curves()}
    values |= {"town": _TOWN, "days": _DAYS, "diagnosis": _diagnosis(), "colab": colab}
    return {name: templates.get_template(name).render(values) for name in ("index.md", "start.md")}


def _diagnosis() -> str:
    """The real checks at work on the front page's die, which is no lesson's exercise."""
    checks.marking(5, {}, show=False)

    @checks.scheme()
    def test_roll(rng: np.random.Generator) -> None:
        with checks.idea("Each roll is a face of the die, drawn at random", 2):
            rolls = rng.integers(1, 6, size=600)
            checks.that(len(set(rolls)) > 1 and set(rolls) <= set(range(1, 7)), "It is not a die.")
        with checks.idea("All six faces are equally likely", 3):
            checks.frequencies(
                np.bincount(rolls, minlength=7)[1:],
                [1 / 6] * 6,
                "The rolls",
                labels=list("123456"),
                mistakes={"rng.integers leaves out its upper end.": [0.2] * 5 + [0]},
            )

    return test_roll.html().replace("\n", "<br>")


def _curves() -> list[str]:
    """SIR outbreaks, as points in a box of 700 by 220.

    They start from several cases, so all take off: the picture settles no lesson's question.
    """
    runs = sir.simulate(
        0.4 / _TOWN, 1 / 6, _TOWN - _FIRST_CASES, _FIRST_CASES, replicates=_OUTBREAKS, rng=1666
    )
    days = np.linspace(0, _DAYS, 141)
    ill = np.array([run[np.searchsorted(run[:, 0], days, side="right") - 1, 2] for run in runs])
    across, down = 700 * days / _DAYS, 220 - 215 * ill / ill.max()
    return [" ".join(f"{x:.0f},{y:.0f}" for x, y in zip(across, curve)) for curve in down]
