"""The largest estimated flows, how the estimate compares with other flows, and its tables."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy import sparse

from studio.analyses.common.chosen_flows import FlowChoice, choose_flows, largest_flow_map
from studio.analyses.common.panels import name_rows
from studio.analyses.common.zone_variables import moves_table
from studio.analyses.estimate.run import EstimateResult
from studio.analyses.estimate.seeds import aligned
from studio.analyses.overview.views import is_mapped
from studio.analyses.view import View, Views
from studio.charts.axes import inches, legend, say_nothing_to_show, shortened
from studio.charts.chart import Chart, Points
from studio.charts.theme import Theme
from studio.display import Listing
from studio.distances import Floats, Indices
from studio.system import ZoneSystem
from studio.wording import number

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MANY_ZONES, MOST_ARROWS, MOST_DOTS, MOST_ROWS = 100, 50, 5_000, 20_000


def views(found: EstimateResult) -> Views:
    zones = found.estimated
    is_long = len(zones) > MANY_ZONES  # between many small zones the largest flows are too short to see
    drawn = partial(largest_flow_map, zones, MOST_ARROWS, long=is_long)
    own = [View("map", "Map of the largest flows", "map", drawn)] if is_mapped(zones) else []
    own.append(View("largest", "The largest flows", "chart", partial(_bars, found)))
    if found.counted:
        against = partial(_scatter, zones, found.counted.flows_between, "Counted")
        own.append(View("counted", "Against the counted flows", "chart", against))
    if found.pattern:
        against = partial(_scatter, zones, aligned(found.pattern, zones)[0], "In the pattern")
        own.append(View("pattern", "Against the pattern", "chart", against))
    own.append(View("flows", "Estimated flows", "table", partial(_flows_listing, found)))
    totals = {"headings": {"zone": "Code"}, "zone_column": "zone", "places": zones}
    own.append(View.of_frame("zones", "Each zone's totals", partial(found.to_frame, "zones"), **totals))
    if found.birthplaces is not None:
        hints = {"unexplained": "The end less births, minus the start less deaths. It was scaled away."}
        own.append(View.of_frame("birthplaces", "Each birthplace", partial(found.to_frame, "birthplaces"), hints=hints))
    if found.pattern and not found.like:
        own.append(View.of_frame("like", "Table used: Pattern", partial(pattern_table, found)))
    if (stocks := found.inputs.get("stocks")) and not stocks.path:
        own.append(View.of_frame("stocks", "Table used: Stocks", stocks.table.frame))
    return Views(own, zones.caption())


def pattern_table(found: EstimateResult) -> pd.DataFrame:
    assert found.pattern
    zones = found.estimated
    return moves_table(replace(zones, flows=aligned(found.pattern, zones)[0]))


def largest(zones: ZoneSystem, most: int) -> tuple[Indices, Indices, Floats]:
    chosen = choose_flows(zones, FlowChoice(most=most))
    return chosen.origins, chosen.destinations, chosen.sizes


def _route(zones: ZoneSystem, origin: int, destination: int, letters: int = 80) -> str:
    return " → ".join(shortened(zones.labels[zone], letters) for zone in (origin, destination))


def _bars(found: EstimateResult) -> Chart:
    zones, counted = found.estimated, found.counted
    origins, destinations, sizes = largest(zones, 40)

    def draw(figure: Figure, theme: Theme) -> list[Points]:
        axes, shown = figure.subplots(), min(len(sizes), max(3, int((inches(figure)[1] - 0.8) * 4.5)))
        ends, heights = (origins[:shown], destinations[:shown]), np.arange(shown)
        bars = axes.barh(heights, sizes[:shown], 0.72, color=theme.accent)
        if counted:
            dots = axes.scatter(
                counted.flows[ends], heights, 22, theme.highlight, edgecolors=theme.background, zorder=3
            )
            legend(figure, [bars, dots], ["Estimated", "Counted"])
        name_rows(axes, [_route(zones, *pair, 18) for pair in zip(*ends, strict=True)])
        axes.set_xlabel("Migrants" if counted else "Estimated migrants")
        axes.locator_params(axis="x", nbins=4)

        def describe(bar: int) -> str:
            return f"{_route(zones, origins[bar], destinations[bar])}: about {number(sizes[bar], 3)}"

        return [Points(axes, sizes[:shown], heights, describe)]

    return Chart("The largest estimated flows", draw, zones.caption(), (6.8, min(4.2, 1.6 + 0.25 * len(sizes))))


def _scatter(zones: ZoneSystem, other: sparse.csr_array, name: str) -> Chart:
    """Of many pairs, an even sample: the largest on one axis would lie to one side of the line."""
    both = sparse.coo_array(other.multiply(zones.flows > 0))
    step = -(-both.nnz // MOST_DOTS) or 1
    origins, destinations, theirs = both.row[::step], both.col[::step], both.data[::step]
    own = zones.flows[origins, destinations] if both.nnz else np.zeros(0)

    def draw(figure: Figure, theme: Theme) -> list[Points]:
        axes = figure.subplots()
        if not both.nnz:
            say_nothing_to_show(axes, theme, "The two have no route in common.")
            return []
        size = float(np.clip(300 / np.sqrt(len(own)), 5, 28))
        axes.scatter(theirs, own, size, theme.accent, alpha=0.7 if len(own) < 500 else 0.3, linewidths=0)
        ends = min(theirs.min(), own.min()), max(theirs.max(), own.max())
        axes.plot(ends, ends, color=theme.text, linewidth=0.9)
        axes.set(xscale="log", yscale="log", xlabel=name, ylabel="Estimated")

        def describe(dot: int) -> str:
            route = _route(zones, origins[dot], destinations[dot])
            return f"{route}\nEstimated: {number(own[dot], 3)}\n{name}: {number(theirs[dot])}"

        return [Points(axes, theirs, own, describe)]

    sample = f", for one pair in {step:,}" if step > 1 else ""
    explanation = f"A dot is a flow{sample}, and on the line the two agree. Flows of zero are not shown"
    return Chart(f"Flows as estimated, and as {name.lower()}", draw, zones.caption(), explanation=explanation)


def _flows_listing(found: EstimateResult) -> Listing:
    zones = found.estimated
    origins, destinations, sizes = largest(zones, MOST_ROWS)
    labels = np.array(zones.labels, object)
    frame = pd.DataFrame({"origin": labels[origins], "destination": labels[destinations], "estimated_flow": sizes})
    if found.counted:
        frame["counted"] = found.counted.flows[origins, destinations]
    title = "Estimated flows" if len(sizes) == zones.flows.nnz else f"The {len(sizes):,} largest estimated flows"
    return Listing(title, frame, decimals={"estimated_flow": 1})
