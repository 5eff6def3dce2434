"""Making a chart's text fit a size that it was not designed for."""

from __future__ import annotations

import math
import textwrap
from itertools import pairwise
from typing import Any

from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import LogLocator, MaxNLocator

from studio.charts.axes import inches_of
from studio.charts.edits import plots


def fit_text(figure: Figure, body: Any) -> None:
    """Lay the chart out once, then break the labels that are too long and part the numbers that touch."""
    figure.draw_without_rendering()
    dpi, frame, panels = figure.dpi, body.bbox, plots(figure)
    for axes in panels:
        box = axes.bbox
        beside = any(other is not axes and other.bbox.overlaps(box.expanded(20, 0.5)) for other in panels)
        middle = (box.x0 + box.x1) / 2
        _break(axes.xaxis.label, (1.1 * box.width if beside else 2 * min(middle, frame.x1 - middle)) / dpi - 0.05)
        _break(axes.yaxis.label, box.height / dpi + 0.15)
        for text in axes.get_children():
            if isinstance(text, Text) and text not in axes.texts:  # its titles
                _break(text, box.width / dpi + 0.1)
        _part_ticks(axes)
    for text in body.texts:  # the labels that its panels share
        _break(text, (frame.height if text.get_rotation() else frame.width) / dpi - 0.15)


def _break(text: Text, room: float) -> None:
    words = " ".join(text.get_text().split())
    length = inches_of(words, float(text.get_fontsize()), text.get_fontweight()) if words else 0
    if length > room > 0.3:
        letters = len(words) / math.ceil(length / room)
        text.set_text(textwrap.fill(words, int(min(letters + 6, len(words) * room / length)), break_long_words=False))


def _part_ticks(axes: Any) -> None:
    low, high = sorted(axes.get_xlim())
    labels = [label for label in axes.get_xticklabels() if label.get_text() and low <= label.get_position()[0] <= high]
    boxes = sorted((label.get_window_extent() for label in labels), key=lambda box: box.x0)
    gap = 0.03 * axes.figure.dpi
    if any(label.get_rotation() for label in labels) or all(
        left.x1 + gap < right.x0 for left, right in pairwise(boxes)
    ):
        return
    room = int(axes.bbox.width / (max(box.width for box in boxes) + 2 * gap))
    if room >= 3 and isinstance(axes.xaxis.get_major_locator(), MaxNLocator):
        whole = all(label.get_position()[0] % 1 == 0 for label in labels)
        axes.xaxis.set_major_locator(MaxNLocator(room, steps=[1, 2, 5, 10], integer=whole))
    elif room >= 3 and axes.get_xscale() == "log" and high / low > 100:
        axes.xaxis.set_major_locator(LogLocator())
    else:
        axes.tick_params(axis="x", labelrotation=90)
