"""Layouts that many charts share: a named row for each place, and a grid of small panels."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from studio.distances import Floats, Indices

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from numpy.typing import ArrayLike


def name_rows(
    axes: Axes, names: Sequence[str], places: ArrayLike | None = None, size: float = 8, upward: bool = False
) -> None:
    """The first row is at the top, unless `upward`. A few rows get the room of four, or their bars would be slabs."""
    at = np.arange(len(names)) if places is None else np.asarray(places)
    last = at.max(initial=0)
    margin = max(0.6, (3 - last) / 2 + 0.5)
    axes.set_yticks(at, names, size=size)
    axes.set_ylim((-margin, last + margin) if upward else (last + margin, -margin))
    axes.grid(axis="y", visible=False)
    axes.tick_params(axis="y", length=0)


def extremes(values: Floats, rows: float) -> tuple[Indices, Floats]:
    """The lowest and the highest values that fill so many rows, in order; and their places, with a gap for the rest."""
    order = np.argsort(values, kind="stable")[: np.count_nonzero(~np.isnan(values))]
    room = max(2, int(rows / 2))
    if len(order) <= 2 * room + 1:
        return order, np.arange(len(order), dtype=float)
    return np.r_[order[:room], order[-room:]], np.r_[:room, room + 0.8 + np.arange(room)]


def panel_grid(figure: Figure, panels: int, columns: int, **shared: Any) -> list[Axes]:
    """Row by row. Each panel that has none below it keeps its numbers across."""
    grid = list(figure.subplots(math.ceil(panels / columns), columns, squeeze=False, **shared).flat)
    for axes in grid[panels:]:
        axes.remove()
    for axes in grid[max(0, panels - columns) : panels]:
        axes.tick_params(labelbottom=True)
    return grid[:panels]
