"""The indicators of the groups as charts, maps and tables."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from studio.analyses.common.series import GroupAxis, series_chart, squeeze_outliers
from studio.analyses.trend.run import OF_TOTALS, TrendResult
from studio.analyses.view import View, Views
from studio.charts.axes import inches, legend, say_nothing_to_show, shortened
from studio.charts.chart import Chart, Points
from studio.charts.maps import choropleth
from studio.charts.theme import Theme
from studio.data.needs import lacking
from studio.display import Listing
from studio.indicators.catalogue import LOCAL, OF_ONE_ZONATION
from studio.problems import counted
from studio.wording import capitalised, number

if TYPE_CHECKING:
    from matplotlib.figure import Figure

HEADLINES = ("cmi", "mei", "anmr", "migrants", "distance_mean_between", "density_slope")
MOST_NAMED, MOST_MAPS = 6, 12


def views(result: TrendResult) -> Views:
    return Views([*_of_country(result), *_of_zones(result), *_tables(result)], result.caption)


def known(result: TrendResult) -> list[str]:
    """The global indicators that have values, the headline ones first."""
    names = dict.fromkeys([*HEADLINES, *result.table.columns[1:]])
    return [name for name in names if name in OF_ONE_ZONATION and result.table[name].notna().any()]


def _of_country(result: TrendResult) -> Iterator[View]:
    along = GroupAxis.of(result.by, result.groups)
    for name in known(result):
        own, values = OF_ONE_ZONATION[name], result.table[name].to_numpy(float)
        chart = series_chart(along, values, f"{own.label} {along.phrase}", own.heading, result.caption)
        yield View.of_chart(f"trend/{name}", chart)


def _of_zones(result: TrendResult) -> Iterator[View]:
    along, unit = GroupAxis.of(result.by, result.groups), result.system.unit
    for name in (name for name in OF_TOTALS if np.isfinite(result.of_zones(name)).any()):
        title = f"{LOCAL[name].label} of each {unit} {along.phrase}"
        yield View(f"zones/{name}", title, "chart", partial(zones_chart, result, name, title))
        if "position" not in lacking(result.system):
            title = f"{LOCAL[name].heading}: a map for each {result.by}"
            yield View(f"maps/{name}", title, "chart", partial(map_series, result, name, title))


def _tables(result: TrendResult) -> Iterator[View]:
    headings = {"group": capitalised(result.by), **{name: OF_ONE_ZONATION[name].heading for name in known(result)}}
    hints = {name: OF_ONE_ZONATION[name].hint for name in known(result)}
    brief = ["group", *(name for name in HEADLINES if name in headings)]
    for key, title, names in (("headlines", "Main indicators", brief), ("table", "All indicators", list(headings))):
        frame = partial(result.table.filter, names)
        yield View.of_frame(key, f"{title} by {result.by}", frame, headings=headings, hints=hints)
    for name in (name for name in OF_TOTALS if np.isfinite(result.of_zones(name)).any()):
        title = f"{LOCAL[name].heading} of each {result.system.unit}"
        yield View(f"local/{name}", title, "table", partial(_local_listing, result, name, title))


def _local_listing(result: TrendResult, name: str, title: str) -> Listing:
    columns = [f"{result.by} {group}" if group in ("zone", "name") else group for group in result.groups]
    values = dict(zip(columns, result.of_zones(name), strict=True))
    frame = pd.DataFrame({"zone": result.system.codes, "name": result.system.names, **values})
    headings = {"zone": "Code", **{column: column for column in columns}}
    return Listing(title, frame, headings, zone_column="zone", places=result.system)


def zones_chart(result: TrendResult, name: str, title: str) -> Chart:
    """A line for each zone (Raymer's figure 1). Those with the most net migration are named."""
    along, values, system = GroupAxis.of(result.by, result.groups), result.of_zones(name), result.system
    named = np.argsort(-np.nansum(np.abs(result.of_zones("net")), axis=0), kind="stable")[:MOST_NAMED]
    others = np.setdiff1d(np.arange(len(system)), named)

    def draw(figure: Figure, theme: Theme) -> list[Points]:
        from matplotlib.collections import LineCollection

        axes = figure.subplots()
        if not np.isfinite(values).any():
            say_nothing_to_show(axes, theme, f"{LOCAL[name].label} is not defined for this data.")
            return []
        keys = {
            shortened(system.labels[zone], 30): along.line(
                axes, values[:, zone], marker="o", markersize=3, zorder=3, **theme.line(place)
            )
            for place, zone in enumerate(named)
        }
        if len(others):
            across, up = along.broken(values[:, others])
            lines = np.stack(np.broadcast_arrays(across, up.T), axis=-1)
            faint = float(np.clip(4 / np.sqrt(len(others)), 0.06, 0.6))
            rest = LineCollection(
                list(lines), colors=theme.muted, linewidths=0.7, alpha=faint, rasterized=len(others) > 500
            )
            axes.add_collection(rest)
            keys[counted(len(others), f"other {system.unit}")] = axes.plot([], [], color=theme.muted, lw=0.7)[0]
            axes.autoscale_view()
        if LOCAL[name].signed:
            axes.axhline(0, color=theme.text, linewidth=0.8)
        along.label(axes, inches(figure)[0] - 0.9)
        axes.set_ylabel(LOCAL[name].heading + (squeeze_outliers(axes, "y", values) if name.endswith("_rate") else ""))
        legend(figure, list(keys.values()), list(keys))
        groups, zones = np.nonzero(np.isfinite(values))

        def describe(at: int) -> str:
            value = number(values[groups[at], zones[at]])
            return f"{system.labels[zones[at]]}, {along.levels[groups[at]]}\n{LOCAL[name].heading}: {value}"

        codes = np.array(system.codes, dtype=object)[zones].tolist()
        return [Points(axes, along.places[groups], values[groups, zones], describe, places=codes)]

    explanation = f"The {system.unit}s that gain or lose the most people are named" if len(others) else ""
    return Chart(title, draw, result.caption, (6.8, 4.2), explanation)


def map_series(result: TrendResult, name: str, title: str) -> Chart:
    """A small map for each group, all with the same classes. Of many groups, some at even steps."""
    from studio.charts.map_panels import small_multiples

    values, idle = result.of_zones(name), ~(result.inflow + result.outflow > 0)
    shown = np.unique(np.linspace(0, len(values) - 1, min(len(values), MOST_MAPS)).round().astype(int))
    centre = 0 if LOCAL[name].signed else None
    maps = {
        result.groups[at]: choropleth(result.system, values[at], LOCAL[name].heading, centre, idle[at]) for at in shown
    }
    some = f" · {len(shown)} of {len(values)} groups" if len(shown) < len(values) else ""
    return small_multiples(title, maps, result.caption + some)
