"""Attach sliders to a function that draws one figure."""

import base64
import html
import io
from collections.abc import Callable
from typing import NamedTuple

import matplotlib.pyplot as plt
from IPython.core.getipython import get_ipython
from IPython.display import display

from epicourse.lesson import messages
from epicourse.lesson.progress import Progress


class Slider(NamedTuple):
    """A labelled range. It holds whole numbers if `step` is an int."""

    label: str
    value: float
    low: float
    high: float
    step: float


def show(draw: Callable[..., object], **sliders: Slider) -> None:
    """Show one slider for each keyword of `draw`, and redraw when one is let go.

    Without ipywidgets, show the figure for the values at which the sliders would start.
    """
    try:
        import ipywidgets  # slow to import, and only these cells need it
    except ImportError:
        draw(**{name: slider.value for name, slider in sliders.items()})
        print(f"Sliders need the package ipywidgets. This is the figure for {_settings(sliders)}.")
        plt.show()
        return

    controls = {}
    for name, slider in sliders.items():
        whole = isinstance(slider.step, int)
        decimals = len(f"{slider.step:f}".rstrip("0").partition(".")[2])
        controls[name] = (ipywidgets.IntSlider if whole else ipywidgets.FloatSlider)(
            value=slider.value,
            min=slider.low,
            max=slider.high,
            step=slider.step,
            description=slider.label,
            readout_format="d" if whole else f".{decimals}f",
            continuous_update=False,
            style={"description_width": "15em"},
            layout={"width": "38em"},
        )

    # An Image widget has no text alternative, and nbclient (so `nbgrader validate`) can stall
    # on an Output widget.
    picture = ipywidgets.HTML()

    def redraw() -> None:
        draw(**{name: control.value for name, control in controls.items()})
        now = {name: s._replace(value=controls[name].value) for name, s in sliders.items()}
        picture.value = _as_html(plt.gcf().get_label() or f"The figure for {_settings(now)}.")

    def on_move(_: object) -> None:
        open_before = set(plt.get_fignums())
        try:
            redraw()
        except (Exception, KeyboardInterrupt) as error:  # it has no cell to be shown under
            for number in set(plt.get_fignums()) - open_before:
                plt.close(number)
            picture.value = _in_place_of_a_figure(error)

    redraw()
    for control in controls.values():
        control.observe(on_move, "value")
    display(ipywidgets.VBox([*controls.values(), picture]))


def _settings(sliders: dict[str, Slider]) -> str:
    return ", ".join(f"{slider.label} = {slider.value:g}" for slider in sliders.values())


def _in_place_of_a_figure(error: BaseException) -> str:
    progress = Progress.of(getattr(get_ipython(), "user_ns", {}))
    if isinstance(error, KeyboardInterrupt):
        lines = [messages.interrupted(error, progress)]
    else:
        lines = messages.own_error(error, (), progress)
    told = html.escape("\n".join(lines))
    return (
        '<div role="alert" style="line-height: 1.4"><p>There is no figure for these settings.</p>'
        f'<pre style="white-space: pre-wrap">{told}</pre>'
        "<p>Move a slider to try others. If you change your code, run this cell again.</p></div>"
    )


def _as_html(alternative: object) -> str:
    """Close the current figure, and give it as an image with this text alternative."""
    png = io.BytesIO()
    plt.gcf().savefig(png, format="png")  # `plt.savefig` would draw it again afterwards
    plt.close()
    source = "data:image/png;base64," + base64.b64encode(png.getvalue()).decode()
    return f'<img alt="{html.escape(str(alternative))}" style="max-width: 100%" src="{source}">'
