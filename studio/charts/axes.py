"""Numbers, labels and legends, done the same way on every chart."""

from __future__ import annotations

import math
import re
import textwrap
from collections.abc import Sequence
from contextvars import ContextVar
from itertools import accumulate
from typing import TYPE_CHECKING, Any

from studio.charts.style import GREYSCALE, FigureStyle
from studio.charts.theme import LEGEND_POINTS, Theme
from studio.wording import compact

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure, SubFigure

# The style of the chart that is being drawn, which its `draw` function need not know.
STYLE: ContextVar[FigureStyle] = ContextVar("style")
_OUTSIDE: dict[str, Any] = {
    "below": "outside lower center",
    "above": "outside upper center",
    "right": "outside right upper",
}


def inches(figure: Figure | SubFigure) -> tuple[float, float]:
    """The width and height that a `draw` function has to fill."""
    return figure.bbox.width / figure.dpi, figure.bbox.height / figure.dpi


def write_plain_numbers(figure: Figure) -> None:
    """Thousands separators in place of matplotlib's default numbers, and no powers of ten on log axes."""
    from matplotlib import ticker

    for axes in figure.axes:
        for axis, smallest in ((axes.xaxis, 3000), (axes.yaxis, 1000)):  # across, less than 3,000 may be a year
            formatter = axis.get_major_formatter()
            low, high = sorted(axis.get_view_interval())
            if isinstance(formatter, ticker.LogFormatter):
                if axis.get_scale() == "log" and high / low < 3000:
                    steps = ticker.LogLocator(subs=(1, 2, 5))
                    axis.set_major_locator(steps if high / low > 6 else ticker.MaxNLocator(6, steps=[1, 2, 5, 10]))
                axis.set_major_formatter(lambda value, _: compact(value))
                axis.set_minor_formatter(ticker.NullFormatter())
            elif type(formatter) is ticker.ScalarFormatter and max(-low, high) >= smallest and high - low >= 10:
                axis.set_major_formatter(lambda value, _: compact(value))


def wrap_side_labels(figure: Figure | SubFigure) -> None:
    """Break the upright labels that would run off a low chart."""

    def wrapped(text: str, room: float) -> str:
        lines = math.ceil(inches_of(text, 9) / max(room, 1))
        return textwrap.fill(text, len(text) // lines + 6, break_long_words=False) if lines > 1 else text

    height = inches(figure)[1]
    boxes = [drawn.get_window_extent() for drawn in figure.legends]
    stacked = (box for box in boxes if 2 * box.x0 < sum(figure.bbox.intervalx))  # and not beside the axes
    taken = max([0.7, *(0.6 + box.height / figure.dpi for box in stacked)])
    for axes in figure.axes:
        rows = place.get_geometry()[0] if (place := axes.get_subplotspec()) else 1
        axes.yaxis.label.set_text(wrapped(axes.get_ylabel(), (height - taken) / rows))
    if shared := figure.get_supylabel():
        figure.supylabel(wrapped(shared, height - 0.2), size=9)


def legend(figure: Figure, handles: Sequence[Any], labels: Sequence[str], beside: bool = False) -> None:
    """A legend outside the axes: below them in as many columns as fit, or beside them. A style may move it."""
    style, (width, height) = STYLE.get(FigureStyle()), inches(figure)
    place = style.legend if style.legend != "auto" else "right" if beside else "below"
    if place == "none":
        return
    # matplotlib would drop a label that starts with an underscore.
    texts = ["\u200b" + label if label.startswith("_") else label for label in labels]
    handle = 2.8 if style.palette == GREYSCALE else 1.8  # long enough to show its dashes
    look: dict[str, Any] = {"columnspacing": 1.4, "handlelength": handle, "fontsize": LEGEND_POINTS * style.text_scale}
    if place not in _OUTSIDE:
        panel: Any = figure.axes[0]
        ground = {"frameon": True, "edgecolor": "none", "framealpha": 0.85}
        panel.legend(handles, texts, loc=place, **ground, **look).set_in_layout(False)
        return
    key = (handle + 2.2) * LEGEND_POINTS / 72
    if place == "right":
        columns = -(-len(texts) // max(1, int(height / 0.2)))
    else:
        texts = [_fitted(text, width - key - 0.1) for text in texts]
        widths = sorted((key + inches_of(text, LEGEND_POINTS) for text in texts), reverse=True)
        fitting = max(1, sum(total < width for total in accumulate(widths)))
        columns = math.ceil(len(texts) / max(1, math.ceil(len(texts) / fitting)))  # rows of even length
    figure.legend(handles, texts, loc=_OUTSIDE[place], ncols=max(1, columns), **look)


def _fitted(text: str, room: float) -> str:
    long = inches_of(text, LEGEND_POINTS) / max(room, 0.5)
    return textwrap.fill(text, max(8, int(0.92 * len(text) / long))) if long > 1 and "\n" not in text else text


def inches_of(text: str, points: float, weight: Any = "normal") -> float:
    from matplotlib.font_manager import FontProperties
    from matplotlib.textpath import text_to_path

    font = FontProperties(size=points, weight=weight)
    return text_to_path.get_text_width_height_descent(text.replace("\n", " "), font, ismath=False)[0] / 72


def shortened(text: str, letters: int) -> str:
    return text if len(text) <= letters else f"{text[: letters - 1].rstrip()}…"


def on_two_lines(name: str, letters: int = 22) -> str:
    """A name that is longer than `letters`, broken before what tells it from its namesakes, or else near its middle."""
    breaks = [found.end() for found in re.finditer(r"[ /-](?=\S)", name)]
    if len(name) <= letters or not breaks:
        return shortened(name, 2 * letters)
    telling = [at for at in breaks if name[at] == "(" or name[:at].endswith(", ")]
    at = min(telling or breaks, key=lambda at: abs(2 * at - len(name)))
    return "\n".join(shortened(line.strip(), 3 * letters // 2) for line in (name[:at], name[at:]))


def say_nothing_to_show(axes: Axes, theme: Theme, reason: str) -> None:
    axes.set_axis_off()
    axes.text(
        0.5, 0.5, textwrap.fill(reason, 50), ha="center", va="center", color=theme.muted, transform=axes.transAxes
    )
