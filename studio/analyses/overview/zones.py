"""What a zone system holds, for checking it: a summary in words, its zones, its pieces and its neighbour counts."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from studio.charts.chart import Chart, Points
from studio.charts.theme import Theme
from studio.data.directions import largest_flow
from studio.data.geometry.contiguity import check_figures, neighbour_counts, pieces, unlinked
from studio.data.needs import lacking
from studio.data.receipt import receipt_in_words
from studio.display import Listing
from studio.problems import counted, first_few
from studio.system import ZoneSystem
from studio.wording import number

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# A line for a list, and the positions of the zones that it is about.
Place = tuple[str, list[int]]


def summary(system: ZoneSystem) -> dict[str, str]:
    """A sentence each for the zones, the flows and, if they are known, the population and the neighbours."""
    figures = check_figures(system)
    area = "" if np.isnan(figures["area"]) else f", covering {number(figures['area'])} km²"
    largest = f" The largest flow is {largest_flow(system)}." if system.flows_between.nnz else ""
    linked = f", joined by {counted(figures['links_added'], 'added link')}" if system.links_added else ""
    lines = {
        "zones": f"{counted(len(system), 'zone')}{area}.",
        "flows": f"{counted(system.migrants, 'migrant')} between zones.{largest}",
        "arrivals": f"{counted(system.migrants, 'arrival')} and {counted(system.outflow.sum(), 'departure')}."
        if system.totals
        else "",
        "sample": f"They come from {system.sampling.words}." if system.sampling and system.is_sample else "",
        "receipt": receipt_in_words(system),
        "population": f"A population of {figures['population']:,.0f}.",
        "neighbours": (
            f"{counted(figures['neighbour_pairs'], 'pair')} of neighbours, "
            f"in {counted(figures['pieces'], 'piece')}{linked}."
        ),
    }
    unknown = lacking(system) | ({"population"} if np.isnan(figures["population"]) else set())
    return {topic: line for topic, line in lines.items() if line and topic not in unknown}


def zones_listing(system: ZoneSystem) -> Listing:
    columns = {
        "zone": system.codes,
        "name": system.names,
        "population": system.population,
        "area": system.area,
        "inflow": system.inflow,
        "outflow": system.outflow,
        "neighbours": neighbour_counts(system.neighbours),
    }
    if "neighbours" in lacking(system):
        del columns["neighbours"]
    headings = {"zone": "Code", "area": "Area (km²)"}
    return Listing(
        "The zones", pd.DataFrame(columns), headings, zone_column="zone", places=system, subtitle=system.caption()
    )


def places_to_check(system: ZoneSystem) -> dict[str, list[Place]]:
    """What deserves a look, by kind: the pieces apart from the largest, and the links that no border explains."""
    names = system.labels

    def piece(zones: list[int]) -> Place:
        listed = first_few((names[zone] for zone in zones), 3)
        return listed if len(zones) == 1 else f"{counted(len(zones), 'zone')}: {listed}", zones

    def link(zones: list[int], state: str = "") -> Place:
        return f"{names[zones[0]]} – {names[zones[1]]}{state}", zones

    kinds = {
        "Islands and separate pieces": [piece(zones.tolist()) for zones in pieces(unlinked(system))[1:]],
        "Links added to join them": [link(list(pair)) for pair in system.links_added],
        "Changed by hand": [
            link([one, other], " (added)" if linked else " (removed)") for one, other, linked in system.links_edited
        ],
    }
    return {kind: places for kind, places in kinds.items() if places}


def neighbours_histogram(system: ZoneSystem) -> Chart:
    counts = neighbour_counts(system.neighbours)
    zones = np.bincount(counts)

    def draw(figure: Figure, theme: Theme) -> list[Points]:
        axes, bars = figure.subplots(), np.arange(len(zones))
        axes.bar(bars, zones, color=[theme.accent if bar else theme.highlight for bar in bars])
        axes.set(xlabel="Neighbours", ylabel="Zones")
        axes.locator_params(integer=True)
        axes.grid(False, axis="x")
        return [
            Points(axes, bars, zones, lambda bar: f"{counted(zones[bar], 'zone')} with {counted(bar, 'neighbour')}")
        ]

    return Chart("Neighbours of each zone", draw, f"{system.caption()} · mean {counts.mean():.1f}")
