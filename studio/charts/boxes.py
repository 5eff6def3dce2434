"""Box plots. matplotlib's own has five artists for each box, which makes forty of them slow to draw."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from studio.distances import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LEVELS = ("whislo", "q1", "med", "q3", "whishi")


def add_boxes(axes: Axes, samples: Sequence[Floats], places: np.ndarray, width: float, colour: str) -> None:
    """The quartiles, whiskers to the last values within one and a half boxes, and a dot for each value beyond."""
    from matplotlib.cbook import boxplot_stats
    from matplotlib.collections import PolyCollection

    boxes = [boxplot_stats(sample)[0] for sample in samples]
    low, first, median, third, high = np.array([[box[name] for name in _LEVELS] for box in boxes]).T
    left, right = places - width / 2, places + width / 2
    corners = np.array([[left, first], [right, first], [right, third], [left, third]]).transpose(2, 0, 1)
    drawn = list(corners[np.isfinite(median)])
    axes.add_collection(PolyCollection(drawn, facecolors=[(colour, 0.25)], edgecolors=colour, linewidths=0.8))
    axes.vlines(np.tile(places, 2), np.r_[low, third], np.r_[first, high], colour, linewidths=0.8)
    axes.hlines(median, left, right, colour, linewidths=1.5, capstyle="butt")
    beyond = [box["fliers"] for box in boxes]
    x = np.repeat(places, list(map(len, beyond)))
    axes.plot(x, np.concatenate(beyond), ".", color=colour, markersize=3, markeredgewidth=0)
