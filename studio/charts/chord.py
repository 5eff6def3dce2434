"""Flows between places as ribbons across a circle (Sander et al. 2014)."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from studio.charts.axes import inches, shortened
from studio.charts.chart import Chart, Points
from studio.charts.theme import Theme
from studio.distances import Floats
from studio.wording import number

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Radii: ribbons leave from just inside the ring, and end in an arrowhead that stops short of it.
RING, RING_WIDTH, TAIL, HEAD, TIP = 1.0, 0.055, 0.99, 0.91, 0.965
GAPS = 0.11 * 2 * np.pi
LABEL_POINTS, SMALL_POINTS = 8.5, 7.0
WIDEST_NAME = 0.27  # of the chart's width


def chord_diagram(flows: pd.DataFrame, title: str, subtitle: str) -> Chart:
    """`flows` has origin, destination and flow for every pair, origin by origin, in clockwise order."""
    names = list(dict.fromkeys(flows["origin"]))
    matrix = flows["flow"].to_numpy().reshape(len(names), len(names))

    def draw(figure: Figure, theme: Theme) -> list[Points]:
        axes = figure.subplots()
        colours = _colours(len(names), theme)
        arcs, tails, heads = _angles(matrix)
        _draw_ribbons(axes, matrix, tails, heads, colours)
        for (start, end), colour in zip(arcs, colours, strict=True):
            axes.fill(*np.r_[_arc(start, end, RING), _arc(end, start, RING + RING_WIDTH)].T, color=colour, linewidth=0)
        _draw_names(axes, theme, names, arcs.mean(axis=1), inches(figure))
        origins, destinations = np.nonzero(matrix)

        def describe(point: int) -> str:
            pair = origins[point % len(origins)], destinations[point % len(origins)]
            return f"{names[pair[0]]} → {names[pair[1]]}: {number(matrix[pair])}"

        x, y = _at(np.r_[tails[origins, destinations], heads[origins, destinations]].mean(axis=1), HEAD).T
        return [Points(axes, x, y, describe)]

    return Chart(title, draw, subtitle, (6.8, 4.8), "Each ribbon is as wide as its flow, and points to the destination")


def _colours(count: int, theme: Theme) -> Floats:
    """The theme's colours, and when they have run out the same ones paler, and then darker."""
    from matplotlib.colors import to_rgba_array

    plain = to_rgba_array(theme.series)[:, :3]
    return np.resize(np.vstack([plain, 0.55 * plain + 0.42, 0.6 * plain]), (count, 3))


def _angles(matrix: Floats) -> tuple[Floats, Floats, Floats]:
    """Start and end of each place's arc, and of each flow at its origin and at its destination."""
    count = len(matrix)
    places = np.arange(count)[:, None]
    # Partners in anticlockwise order keep one place's ribbons from crossing each other.
    partners = (places - 1 - np.arange(count)) % count
    widths = np.hstack([matrix[places, partners], matrix[partners, places]]) * (2 * np.pi - GAPS) / (2 * matrix.sum())
    ends = widths.cumsum().reshape(widths.shape) + (places + 0.5) * GAPS / count
    spans = np.stack([ends - widths, ends], axis=-1)
    tails, heads = np.zeros((2, count, count, 2))
    tails[places, partners], heads[partners, places] = spans[:, :count], spans[:, count:]
    return np.column_stack([spans[:, 0, 0], spans[:, -1, 1]]), tails, heads


def _draw_ribbons(axes: Axes, matrix: Floats, tails: Floats, heads: Floats, colours: Floats) -> None:
    """The largest are drawn last, and most opaque."""
    from matplotlib.collections import PolyCollection
    from matplotlib.colors import to_rgba

    pairs = sorted(zip(*np.nonzero(matrix), strict=True), key=lambda pair: matrix[pair])
    outlines = [_ribbon(tails[pair], heads[pair]) for pair in pairs]
    fills = [to_rgba(colours[pair[0]], 0.35 + 0.5 * np.sqrt(matrix[pair] / matrix.max())) for pair in pairs]
    axes.add_collection(PolyCollection(outlines, facecolors=fills, linewidths=0))


def _ribbon(tail: Floats, head: Floats) -> Floats:
    there, back = _curve(_at(tail[1], TAIL), _at(head[0], HEAD)), _curve(_at(head[1], HEAD), _at(tail[0], TAIL))
    return np.vstack([_arc(tail[0], tail[1], TAIL), there, _at(head.mean(), TIP), back])


def _curve(start: Floats, end: Floats) -> Floats:
    """A cubic that leaves the ring at right angles, and keeps near it between close ends."""
    pull, t = max(0.1, 0.72 - 0.4 * float(np.hypot(*(start - end)))), np.linspace(0, 1, 40)[:, None]
    return ((1 - t) ** 3 + 3 * pull * t * (1 - t) ** 2) * start + (3 * pull * t**2 * (1 - t) + t**3) * end


def _draw_names(axes: Axes, theme: Theme, names: list[str], angles: Floats, size: tuple[float, float]) -> None:
    """Level names beside the ring, moved apart where they would touch; the ring takes the room that they leave."""
    points = LABEL_POINTS if size[0] > 5.5 else SMALL_POINTS
    letter, line = points * 0.57 / 72, points * 1.2 / 72
    texts = [shortened(name, max(8, int(WIDEST_NAME * size[0] / letter))) for name in names]
    margin = max(map(len, texts)) * letter
    width, height = size[0] - 0.2, size[1] - 0.15
    radius = max(0.3, min((width / 2 - margin) / 1.15, (height / 2 - line) / 1.13))  # in inches
    places = _at(angles, RING + RING_WIDTH + 0.05)
    for side in (places[:, 0] >= 0, places[:, 0] < 0):
        downwards = np.flatnonzero(side)[np.argsort(-places[side, 1])]
        places[downwards, 1] = _apart(places[downwards, 1], line / radius)
    places[:, 0] = np.copysign(np.sqrt(np.maximum(1.12**2 - (np.abs(places[:, 1]) - 0.03) ** 2, 0.002)), places[:, 0])
    for text, (x, y), edge in zip(texts, places, _at(angles, RING + RING_WIDTH), strict=True):
        axes.plot(*np.transpose([edge, edge + 0.75 * ((x, y) - edge)]), color=theme.muted, linewidth=0.5)
        axes.text(x, y, text, size=points, ha="left" if x > 0 else "right", va="center", in_layout=False)
    across, up = width / 2 / radius, height / 2 / radius
    axes.set(xlim=(-across, across), ylim=(-up, up), aspect="equal")
    axes.set_axis_off()


def _apart(descending: Floats, gap: float) -> Floats:
    """The nearest heights that are at least `gap` apart."""
    from scipy.optimize import isotonic_regression

    steps = gap * np.arange(len(descending))
    return isotonic_regression(descending + steps, increasing=False).x - steps if len(steps) else descending


def _arc(start: float, end: float, radius: float) -> Floats:
    return _at(np.linspace(start, end, 2 + int(abs(end - start) * 40)), radius)


def _at(angle: Floats | float, radius: float) -> Floats:
    """Angles run clockwise from the top."""
    return radius * np.stack([np.sin(angle), np.cos(angle)], axis=-1)
