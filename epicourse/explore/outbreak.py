"""Explorers for lesson 6: follow-up that is cut short, and a profile likelihood."""

from epicourse.explore.sliders import Slider, show
from epicourse.plots import outbreak as plots


def one_home() -> None:
    """What the files show of one home, as its outbreak starts earlier or later."""
    show(plots.one_home, first_day=Slider("day of the first onset", 85, 76, 118, 1))


def coach() -> None:
    """Walk along the ridge of a likelihood with two parameters."""
    show(plots.coach, efficacy=Slider("efficacy", 0.5, 0.2, 0.93, 0.01))
