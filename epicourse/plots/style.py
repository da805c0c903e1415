"""One look for every figure."""

from typing import Any

import matplotlib as mpl
from cycler import cycler

from epicourse.colours import BLUE, GREEN, INK, ORANGE, PURPLE, SKY, VERMILION
from epicourse.colours import GREY as GREY

#: Colours that mean the same thing in every lesson.
SUSCEPTIBLE, INFECTIOUS, REMOVED = BLUE, VERMILION, GREEN
OBSERVED, SIMULATED, EXACT = INK, SKY, VERMILION
#: For telling curves apart without colour.
DASHES = ["-", "--", ":", "-."]


def use() -> None:
    """Make this style Matplotlib's default."""
    mpl.rcParams.update(
        {
            "axes.prop_cycle": cycler(color=[BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY]),
            "axes.spines.right": False,
            "axes.spines.top": False,
            "axes.titlesize": 11,
            "axes.titley": 1.0,  # or Matplotlib measures every label again, to place a title
            "figure.constrained_layout.use": True,
            "figure.dpi": 90,
            "figure.figsize": (7.5, 3.6),
            "font.size": 10.5,
            "image.cmap": "cividis",
            "legend.frameon": False,
            "lines.linewidth": 1.8,
        }
    )


def panels(count: int, size: tuple[float, float], ylabel: str, *, sharey: bool = True) -> Any:
    """The axes of a new figure, in a row. Only the first is given the `ylabel`."""
    import matplotlib.pyplot as plt

    _, (axes,) = plt.subplots(1, count, figsize=size, sharey=sharey, squeeze=False)
    axes[0].set_ylabel(ylabel)
    return axes


def describe(text: str) -> None:
    """Give the current figure a text alternative, for a reader who cannot see it."""
    import matplotlib.pyplot as plt

    figure = plt.gcf()
    figure.set_label(text)
    bundle = {"text/plain": text}, {"image/png": {"alt": text}}
    vars(figure)["_repr_mimebundle_"] = lambda **_: bundle
