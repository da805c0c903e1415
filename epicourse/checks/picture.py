"""A small picture of an answer's draws against their law. It is kept as numbers until shown."""

import base64
import io
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from epicourse import colours
from epicourse.validate import Floats

_BARS = 18


@dataclass(frozen=True)
class Picture:
    title: str
    labels: list[str]  # one for each bar
    seen: list[float]  # the share of the draws in it
    expected: list[float]

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Picture":
        rows = list(zip(stored["labels"], stored["seen"], stored["expected"], strict=True))[:50]
        shares = np.clip(np.nan_to_num(np.array([row[1:] for row in rows], dtype=float)), 0, 1)
        seen, expected = shares.reshape(len(rows), 2).T.tolist()
        if not rows:
            raise ValueError("a picture needs at least one bar")
        return cls(str(stored["title"])[:300], [str(row[0])[:20] for row in rows], seen, expected)

    @property
    def shows_a_difference(self) -> bool:
        """Whether the eye could tell the bars from the line."""
        gaps = np.abs(np.subtract(self.seen, self.expected))
        return bool(gaps.max() > 0.04 * max(*self.seen, *self.expected))

    @property
    def description(self) -> str:
        """The text alternative."""
        k = int(np.abs(np.subtract(self.seen, self.expected)).argmax())
        return (
            f"{self.title}: your draws as bars, and the model's law as a line. They differ most "
            f"at {self.labels[k]}, with {self.seen[k]:.0%} of your draws against "
            f"{self.expected[k]:.0%} expected."
        )

    def png(self) -> str:
        """The figure, in base 64."""
        from matplotlib.figure import Figure

        figure = Figure(figsize=(4.6, 2.2), dpi=150, layout="constrained")
        axes, x = figure.subplots(), np.arange(len(self.labels))
        axes.bar(x, self.seen, width=0.9, color=colours.SKY, label="your draws")
        axes.plot(
            x, self.expected, "o-", color=colours.VERMILION, ms=3.5, lw=1.2, label="the model"
        )
        every = 1 + sum(len(label) + 2 for label in self.labels) // 55
        axes.set_xticks(x[::every], self.labels[::every], parse_math=False)
        axes.set_ylabel("share of draws", fontsize=8)
        axes.set_xlabel(textwrap.fill(self.title, 62), fontsize=8, parse_math=False)
        axes.tick_params(labelsize=8)
        axes.spines[["top", "right"]].set_visible(False)
        figure.legend(loc="outside upper right", ncols=2, fontsize=8, frameon=False)
        file = io.BytesIO()
        figure.savefig(file, format="png", metadata={"Software": None})
        return base64.b64encode(file.getvalue()).decode()


def of_draws(x: Floats, law: Any, title: str, which: Any = None) -> Picture:
    """A histogram of `x`, or of the draws `which`, against the average of their laws."""
    title += "" if which is None else ", for those draws"
    shape, which = x.shape, slice(None) if which is None else which

    def chosen(values: Any) -> Floats:
        return np.broadcast_to(values, shape)[which]

    x, mean, reach = x[which], chosen(law.mean()), 2.5 * chosen(law.std())
    bottom, top = map(chosen, law.support())
    lows = np.append(np.quantile(np.maximum(mean - reach, bottom), 0.1), x[np.isfinite(x)])
    highs = np.append(np.quantile(np.minimum(mean + reach, top), 0.9), x[np.isfinite(x)])
    low, high = min(lows[0], np.quantile(lows, 0.02)), max(highs[0], np.quantile(highs, 0.98))
    if hasattr(law, "pmf"):
        width = np.ceil((np.ceil(high) - np.floor(low) + 1) / _BARS)
        edges = np.arange(np.floor(low), np.ceil(high) + width + 0.5, width) - 0.5
        labels = [f"{edge + 0.5:g}" for edge in edges[:-1]]
    else:
        edges = np.linspace(low, high, _BARS + 1)
        labels = [f"{middle:.3g}" for middle in (edges[1:] + edges[:-1]) / 2]
    expected = np.diff([np.mean(chosen(law.cdf(edge))) for edge in edges])
    return _rounded(title, labels, np.histogram(x, edges)[0] / x.size, expected)


def of_tally(
    counts: Floats, probabilities: ArrayLike, title: str, labels: Sequence[str] | None
) -> Picture:
    names = list(labels or map(str, range(counts.size)))
    return _rounded(title, names, counts / counts.sum(), probabilities)


def _rounded(title: str, labels: list[str], seen: Any, expected: Any) -> Picture:
    return Picture(title, labels, *np.nan_to_num([seen, expected]).round(4).tolist())
