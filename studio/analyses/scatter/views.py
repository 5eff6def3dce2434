"""The scatter plot, maps of what it plots, and its tables."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from studio.analyses.overview.indicators import no_data_for
from studio.analyses.overview.views import is_mapped
from studio.analyses.scatter.run import ScatterResult
from studio.analyses.scatter.variables import heading_of
from studio.analyses.view import View, Views
from studio.charts.axes import legend, on_two_lines
from studio.charts.chart import Chart, Points
from studio.charts.maps import Map, choropleth
from studio.charts.theme import Theme
from studio.display import Listing
from studio.indicators.catalogue import LOCAL
from studio.wording import fixed, number

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_NAMED = 20
_MAPS = {"y": "Vertical axis", "x": "Horizontal axis", "residual": "Above or below the line"}


def views(found: ScatterResult) -> Views:
    maps = [View(f"map/{column}", title, "map", partial(_map, found, column)) for column, title in _MAPS.items()]
    return Views(
        [
            View("scatter", "Scatter plot", "chart", partial(scatter_chart, found)),
            *(maps if is_mapped(found.system) else ()),
            View("table", "The places", "table", partial(_places_listing, found)),
            View("line", "The line", "table", partial(line_listing, found)),
        ],
        found.system.caption(),
    )


def headings_of(found: ScatterResult) -> dict[str, str]:
    settings = found.settings
    axes = {axis: heading_of(found.system, getattr(settings, axis), settings.fields_as) for axis in "xy"}
    return axes | {"fitted": "On the line", "residual": "Above the line" + (" (log₁₀)" if settings.log_y else "")}


def title_of(found: ScatterResult) -> str:
    y, x = found.settings.y, found.settings.x
    across = LOCAL[x].label[0].lower() + LOCAL[x].label[1:] if x in LOCAL else headings_of(found)["x"]
    return f"{LOCAL[y].label if y in LOCAL else headings_of(found)['y']} against {across}"


def scatter_chart(found: ScatterResult) -> Chart:
    system, settings, headings = found.system, found.settings, headings_of(found)
    rows = found.table.dropna(subset="residual")
    x, y, names = rows["x"].to_numpy(), rows["y"].to_numpy(), [system.labels[place] for place in rows.index]

    def describe(dot: int) -> str:
        return f"{names[dot]}\n{headings['x']}: {number(x[dot])}\n{headings['y']}: {number(y[dot])}"

    def draw(figure: Figure, theme: Theme) -> list[Points]:
        from studio.charts.labels import PointLabels

        axes = figure.subplots()
        axes.set(xscale="log" if settings.log_x else "linear", yscale="log" if settings.log_y else "linear")
        axes.set(
            xlabel=headings["x"] + ", log scale" * settings.log_x, ylabel=headings["y"] + ", log scale" * settings.log_y
        )
        for values, rule in ((x, axes.axvline), (y, axes.axhline)):
            if values.min() < 0 < values.max():
                rule(0, color=theme.muted, linewidth=0.7)
        size = float(np.clip(500 / np.sqrt(len(rows)), 8, 36))
        axes.scatter(x, y, size, facecolors=[(theme.accent, 0.3 + size / 80)], linewidths=0, zorder=2)
        ends = [x.argmin(), x.argmax()]
        lines = axes.plot(x[ends], rows["fitted"].to_numpy()[ends], color=theme.text, linewidth=1.3)
        axes.margins(0.06, 0.09)
        # Among many, only those at the cloud's edges, where a name hides nothing.
        edges = dict.fromkeys(int(pick(values)) for values in (x, y) for pick in (np.argmin, np.argmax))
        named = list(range(len(rows)) if len(rows) <= MOST_NAMED else edges)
        PointLabels(axes, theme, np.column_stack([x, y])[named], [on_two_lines(names[dot]) for dot in named])
        slope = "Slope" + {0: "", 1: " (one axis in log₁₀)", 2: " (of the logarithms)"}[settings.log_x + settings.log_y]
        legend(figure, lines, [f"{slope} {number(found.slope, 3)}, r = {fixed(found.r, 2)}, n = {found.n:,}"])
        return [Points(axes, x, y, describe, places=rows["zone"].tolist())]

    explanation = f"A dot is a {system.unit}. The line is fitted by least squares, with all counting alike"
    return Chart(title_of(found), draw, system.caption(), explanation=explanation)


def _map(found: ScatterResult, column: str) -> Map:
    system, values, name = found.system, found.table[column].to_numpy(), getattr(found.settings, column, "")
    heading = headings_of(found)[column] + ("" if name else f": {title_of(found)}")
    signed = LOCAL[name].signed if name in LOCAL else np.nanmin(values) < 0 < np.nanmax(values)
    no_data = no_data_for(system, name) if name in LOCAL else np.zeros(len(system), bool)
    return choropleth(system, values, heading, 0 if signed else None, no_data=no_data)


def _places_listing(found: ScatterResult) -> Listing:
    headings = {"zone": "Code", **headings_of(found)}
    return Listing(title_of(found), found.table, headings, zone_column="zone", places=found.system)


def line_listing(found: ScatterResult) -> Listing:
    line = found.to_frame("line")
    words = {"r": "Correlation, r", "rank_r": "Correlation of the ranks", "n": f"{found.system.unit.capitalize()}s, n"}
    figures = [words.get(name, name.capitalize()) for name in line["name"]]
    return Listing(f"{title_of(found)}: the line", pd.DataFrame({"figure": figures, "value": line["value"]}))
