"""The maps of the impact and its two parts, their bars, and the table."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from studio.analyses.common.panels import extremes, name_rows
from studio.analyses.composition.run import CompositionResult
from studio.analyses.overview.views import is_mapped
from studio.analyses.view import View, Views
from studio.charts.axes import inches, legend, say_nothing_to_show, shortened
from studio.charts.chart import Chart, Points
from studio.charts.maps import Map, choropleth
from studio.charts.theme import Theme
from studio.display import Listing
from studio.wording import capitalised, number

if TYPE_CHECKING:
    from matplotlib.figure import Figure

HEADINGS = {
    "factual": "With migration",
    "counterfactual": "Without migration",
    "impact": "Impact of migration",
    "by_inflow": "Through arrivals",
    "by_outflow": "Through departures",
}
_HINTS = {
    "factual": "Among those who live there at the end.",
    "counterfactual": "Among those who lived there at the start, as if nobody had moved.",
    "impact": "With migration, less without it.",
    "by_inflow": "With migration, less the value among those who stayed.",
    "by_outflow": "The value among those who stayed, less that without migration.",
}
_PARTS = ("by_inflow", "by_outflow")


def views(found: CompositionResult) -> Views:
    mapped = ("impact", *_PARTS, "factual") if is_mapped(found.system) else ()
    maps = [View(f"map/{name}", f"Map: {HEADINGS[name].lower()}", "map", partial(_map, found, name)) for name in mapped]
    others = [
        View("parts", "Arrivals and departures", "chart", partial(_bars, found)),
        View("table", "Each place's make-up", "table", partial(_listing, found)),
    ]
    return Views([*maps, *others], found.caption())


def unit_of(found: CompositionResult) -> str:
    """Of an impact."""
    return found.statistic if found.settings.per else "percentage points"


def _map(found: CompositionResult, name: str) -> Map:
    is_level = name == "factual"
    statistic = found.statistic if is_level else found.statistic.replace("(%)", "(points)")
    heading, centre = f"{HEADINGS[name]}: {statistic}", None if is_level else 0
    no_data = np.zeros(len(found.system), bool) if is_level else None
    shown = choropleth(found.system, found.table[name].to_numpy(), heading, centre, no_data=no_data)
    return replace(shown, describe=partial(_describe, found), split_by=found.settings.by)


def _bars(found: CompositionResult) -> Chart:
    """The highest and lowest impacts, as many as there is room for."""
    system, known = found.system, found.table.dropna(subset="impact")

    def draw(figure: Figure, theme: Theme) -> list[Points]:
        axes = figure.subplots()
        if known.empty:
            say_nothing_to_show(axes, theme, f"No {system.unit} has a value.")
            return []
        shown, heights = extremes(known["impact"].to_numpy(), 4.8 * (inches(figure)[1] - 1.1))
        rows, room = known.iloc[shown], len(shown) // 2
        arrivals, departures = (rows[part].fillna(0).to_numpy() for part in _PARTS)
        starts = np.where(arrivals * departures > 0, arrivals, 0)
        keys = [
            axes.barh(heights, arrivals, 0.7, color=theme.series[2]),
            axes.barh(heights, departures, 0.7, left=starts, color=theme.series[4]),
            axes.scatter(rows["impact"], heights, 24, theme.text, edgecolors=theme.background, lw=0.6, zorder=3),
        ]
        axes.use_sticky_edges = False
        axes.axvline(0, color=theme.muted, linewidth=0.8)
        places = rows.index.tolist()
        name_rows(axes, [shortened(system.labels[place], 32) for place in places], heights, upward=True)
        ends = f"\nThe {room} highest and the {room} lowest of {len(known):,}" if len(rows) < len(known) else ""
        axes.set_xlabel(f"Change, in {unit_of(found)}{ends}")
        axes.locator_params(axis="x", nbins=5)
        legend(figure, keys, ["Arrivals", "Departures", "Both"])

        def describe(dot: int) -> str:
            return f"{system.labels[places[dot]]}\n{_describe(found, places[dot])}"

        return [Points(axes, rows["impact"].to_numpy(), heights, describe, places=rows["zone"].tolist())]

    explanation = "Arrivals raise it if they hold more of the group than stayers do, and departures if they hold less"
    size = 6.8, min(4.8, 1.8 + 0.3 * len(known))
    return Chart(f"Impact of migration: {found.statistic}", draw, found.caption(), size, explanation)


def _describe(found: CompositionResult, place: int) -> str:
    row = found.table.iloc[place]
    return "\n".join(f"{heading}: {number(row[name]) or 'no value'}" for name, heading in HEADINGS.items())


def _listing(found: CompositionResult) -> Listing:
    decimals = dict.fromkeys(HEADINGS, 3)
    title = f"{capitalised(found.statistic)}, with and without migration"
    return Listing(
        title,
        found.table,
        {"zone": "Code", **HEADINGS},
        _HINTS,
        zone_column="zone",
        decimals=decimals,
        places=found.system,
    )
