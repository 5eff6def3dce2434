"""The views of any set of zones or regions."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from studio.analyses.overview.density import TITLE, density_chart
from studio.analyses.overview.indicators import global_listing, local_listing, local_map
from studio.analyses.view import View, Views
from studio.charts.flows import flow_map
from studio.data.needs import lacking
from studio.display import Listing, decimals_for
from studio.distances import Floats, Indices
from studio.indicators.catalogue import LOCAL
from studio.indicators.density import density_line
from studio.indicators.local import local_indicators
from studio.problems import counted
from studio.system import ZoneSystem

# As many as fit across a page; the workbook has the rest.
PRINTED = ("population", "inflow", "outflow", "net", "net_se", "net_rate", "turnover_rate", "mei")
MAPPED_FLOWS, LISTED_FLOWS = 40, 10
# Among more zones, the largest flows are too short to see on a map of the country.
MOST_ZONES_WITH_ARROWS = 120


def views(system: ZoneSystem, local: pd.DataFrame | None = None) -> Views:
    """`local` saves computing the `local_indicators` again."""
    local = local_indicators(system) if local is None else local
    mapped = [name for name in ("net_rate", "turnover_rate") if local[name].notna().any()]
    mapped = mapped or ["mei" if local["mei"].notna().any() else "net"]
    maps = [View(f"local/{name}", LOCAL[name].label, "map", partial(local_map, system, name, local)) for name in mapped]
    title = f"All local indicators of the {system.unit}s"
    has_line = np.isfinite(density_line(system).slope)
    return Views(
        [
            *(maps if is_mapped(system) else ()),
            *([View("density", TITLE, "chart", partial(density_chart, system))] if has_line else ()),
            View("global", "Global indicators", "table", partial(global_listing, system)),
            *(_largest_flows(system) if system.flows_between.nnz else ()),
            View("main_indicators", "Main local indicators", "table", partial(_main_indicators, system, local)),
            View("indicators", title, "table", lambda: replace(local_listing(system, local), title=title)),
        ],
        system.caption(),
    )


def is_mapped(system: ZoneSystem) -> bool:
    """Whether the zones have boundaries, or at least centres."""
    return "position" not in lacking(system)


def _main_indicators(system: ZoneSystem, local: pd.DataFrame) -> Listing:
    listing = local_listing(system, local, [name for name in PRINTED if name in local and local[name].notna().any()])
    if tuple(system.codes) == tuple(system.names):
        return replace(listing, frame=listing.frame.drop(columns="zone"), zone_column=None, places=None)
    return listing


def _largest_flows(system: ZoneSystem) -> Iterator[View]:
    flows = system.flows_between.tocoo()
    order = np.argsort(-flows.data, kind="stable")[:MAPPED_FLOWS]
    largest = flows.row[order], flows.col[order], flows.data[order]
    if len(system) <= MOST_ZONES_WITH_ARROWS and is_mapped(system):
        title = f"The {counted(len(order), 'largest flow')} between {system.unit}s"
        yield View("flows", "Largest flows", "map", partial(flow_map, system, *largest, title))
    listed = (column[:LISTED_FLOWS] for column in largest)
    yield View("largest_flows", "Largest flows", "table", partial(_flows_listing, system, *listed))


def _flows_listing(system: ZoneSystem, origins: Indices, destinations: Indices, sizes: Floats) -> Listing:
    table = pd.DataFrame(
        {
            "origin": [system.labels[zone] for zone in origins],
            "destination": [system.labels[zone] for zone in destinations],
            "migrants": sizes,
            "back": system.flows[destinations, origins],
            "distance": system.distance(origins, destinations),
        }
    )
    return Listing(
        f"The largest flows between {system.unit}s",
        table.drop(columns="distance") if "distance" in lacking(system) else table,
        {"back": "Flow in return", "distance": "Distance (km)"},
        decimals={"distance": decimals_for(table["distance"])},
    )
