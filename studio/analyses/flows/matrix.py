"""The flows among a few places at once: as a heat map, and as a chord diagram."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from studio.analyses.common.chosen_flows import ChosenFlows
from studio.charts.axes import inches, say_nothing_to_show, shortened
from studio.charts.chart import Chart, Points
from studio.charts.chord import chord_diagram
from studio.charts.theme import Theme
from studio.distances import Floats, Indices
from studio.wording import compact, fixed, number

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MOST_IN_MATRIX, MOST_IN_CHORD = 30, 20
SMALLEST_NUMBERS = 4.7  # in points


def _among(chosen: ChosenFlows, most: int) -> tuple[list[str], Floats, str]:
    """The names and the gross flows of the busiest places, or of one and its partners; and a subtitle that says so."""
    system, place, flows = chosen.system, chosen.choice.place, chosen.system.flows_between
    traffic, which = system.inflow + system.outflow, f"the {most} busiest {system.unit}s"
    if place is not None:
        traffic = (flows[[place]] + flows[:, [place]].T).toarray().ravel()
        traffic[place], which = np.inf, f"{system.labels[place]} and its {most - 1} main partners"
    zones = np.sort(np.argsort(-traffic, kind="stable")[:most])
    matrix = flows[zones][:, zones].toarray()
    part = f" · {which}, with {fixed(100 * matrix.sum() / system.migrants, 1)}% of moves" if len(system) > most else ""
    return [system.labels[zone] for zone in zones], matrix, system.caption() + part


def chord_chart(chosen: ChosenFlows) -> Chart:
    names, matrix, subtitle = _among(chosen, MOST_IN_CHORD)
    is_net = chosen.choice.kind == "net"
    matrix, title = np.maximum(matrix - matrix.T, 0) if is_net else matrix, "Net flows" if is_net else "Flows"
    if not matrix.any():
        reason = f"There are no {title.lower()} among these places."
        return Chart(title, lambda figure, theme: say_nothing_to_show(figure.subplots(), theme, reason), subtitle)
    pairs = {"origin": np.repeat(names, len(names)), "destination": names * len(names), "flow": matrix.ravel()}
    return chord_diagram(pd.DataFrame(pairs), f"{title}, coloured by origin", subtitle)


def heat_map(chosen: ChosenFlows) -> Chart:
    names, gross, subtitle = _among(chosen, MOST_IN_MATRIX)
    is_net, count = chosen.choice.kind == "net", len(names)
    matrix = np.ma.masked_array(gross - gross.T if is_net else gross, np.eye(count, dtype=bool))
    largest = float(np.abs(matrix).max()) or 1.0

    def draw(figure: Figure, theme: Theme) -> list[Points]:
        from matplotlib.colors import FuncNorm, LinearSegmentedColormap

        axes, (width, height) = figure.subplots(), inches(figure)
        shades = [theme.highlight, theme.background, theme.accent] if is_net else [theme.background, theme.accent]
        # By square roots, or all but the few largest flows would be blank.
        roots: Any = (lambda size: np.sign(size) * np.sqrt(np.abs(size)), lambda root: np.sign(root) * root**2)
        colours = LinearSegmentedColormap.from_list("flows", shades).with_extremes(bad=theme.blank)
        norm = FuncNorm(roots, -largest if is_net else 0, largest)
        mesh = axes.pcolormesh(matrix, cmap=colours, norm=norm, edgecolors=theme.background, linewidth=0.3)
        size = float(np.clip(52 * (min(width, height) - 1.3) / count, 4.5, 8))
        texts, middles = [shortened(name, 22 if width > 5 else 13) for name in names], np.arange(count) + 0.5
        axes.set_xticks(middles, texts, size=size, rotation=90)
        axes.set_yticks(middles, texts, size=size)
        axes.set(xlabel="To", ylabel="From", ylim=(count, 0))
        axes.grid(visible=False)
        axes.tick_params(length=0)
        axes.spines[:].set_visible(False)
        steps = [float(f"{largest * share:.1g}") for share in (0.04, 0.25, 0.7)]
        ticks = [*(-step for step in steps if is_net), 0, *steps]
        label = "Net migrants" if is_net else "Migrants"
        bar = figure.colorbar(mesh, ax=axes, label=label, aspect=28, pad=0.02, ticks=sorted(set(ticks)))
        bar.ax.yaxis.set_major_formatter(lambda value, _: compact(value))
        bar.outline.set_visible(False)  # type: ignore[operator]
        rows, columns = np.nonzero(~matrix.mask)
        _write_cells(axes, theme, rows, columns, matrix.data[rows, columns], 72 * (width - 2.6) / count, size)

        def describe(cell: int) -> str:
            one, other = rows[cell], columns[cell]
            return f"{names[one]} → {names[other]}: {number(gross[one, other])}\nIn return: {number(gross[other, one])}"

        return [Points(axes, columns + 0.5, rows + 0.5, describe)]

    title = "Net flows: each column's gain from each row" if is_net else "The matrix of flows"
    explanation = "Colour deepens with the square root of the flow. Moves within a place are left out"
    return Chart(title, draw, subtitle, (6.8, 5.6), explanation)


def _write_cells(
    axes: Axes, theme: Theme, rows: Indices, columns: Indices, sizes: Floats, room: float, points: float
) -> None:
    """Each number, if a cell is enough points wide. Or else only minus signs, which greyscale needs."""
    texts = [number(size, 2) for size in sizes]
    points = min(points, 7, room / (0.66 * max(map(len, texts))))
    if points < SMALLEST_NUMBERS:
        axes.scatter(columns[sizes < 0] + 0.5, rows[sizes < 0] + 0.5, 10, theme.text, marker="_", linewidths=0.5)
        return
    deep = np.abs(sizes) > np.abs(sizes).max() / 2
    for row, column, text, is_deep in zip(rows, columns, texts, deep, strict=True):
        ink = theme.background if is_deep else theme.text
        axes.text(column + 0.5, row + 0.5, text, size=points, color=ink, ha="center", va="center", in_layout=False)
