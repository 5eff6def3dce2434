"""The data: what was read, every warning, and the indicators of the zones themselves."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from studio.analyses.overview.density import DENSITY_METHOD
from studio.analyses.overview.findings import DEFINITIONS, indicator_parts, sample_method
from studio.analyses.overview.indicators import indicator_notes
from studio.analyses.overview.views import is_mapped
from studio.analyses.view import View
from studio.charts.maps import neighbour_map
from studio.data.geometry.contiguity import links_together
from studio.data.needs import lacking
from studio.data.receipt import receipt_in_words
from studio.indicators.catalogue import BELL, PLANE, REES, REFERENCES, ROGERS, STILLWELL
from studio.problems import counted
from studio.reports.blocks import Section
from studio.settings import Run
from studio.system import ZoneSystem

if TYPE_CHECKING:
    from studio.data.settings import DataSettings

_METRICS = {
    "sphere": "along the great circle between their centres",
    "ellipsoid": "on the WGS 84 ellipsoid, between their centres",
    "plane": "in a straight line between their centres, in the coordinates as given",
}


def section(system: ZoneSystem, data: DataSettings | None = None) -> Section:
    """`data` says how the system was read."""
    findings, blocks, supplements = indicator_parts(system)
    opening = [View("zones", "The zones", "map", partial(neighbour_map, system)).block()] if is_mapped(system) else []
    reading = Run("check", (data,), on_data=False) if data else Run("check")
    methods = [receipt_in_words(system), _geometry(system), *DEFINITIONS, DENSITY_METHOD, sample_method(system)]
    return Section(
        "The data",
        findings,
        (*opening, *blocks),
        (*links_together(system.notes), *indicator_notes(system)),
        tuple(filter(None, methods)),
        tuple(REFERENCES[source] for source in (BELL, STILLWELL, PLANE, ROGERS, REES)),
        (reading, Run("indicators"), Run("indicators", further=("--local",))),
        supplements,
        highlights=("local/net_rate", "flows", "density", "local", "largest_flows"),
    )


def _geometry(system: ZoneSystem) -> str:
    distances, lacks = system.distances, lacking(system)
    sentences = []
    if "flows" in lacks:
        sentences.append(
            "The data has each zone's inflow and outflow, and no flows between zones. The migrants M are the sum of "
            "the inflows, and effectiveness is 100 Σ abs(D − O) / Σ (D + O)."
        )
    elif "distance" not in lacks:
        between = "come from a table" if distances.table is not None else f"are measured {_METRICS[distances.metric]}"
        sentences.append(f"Distances between zones {between}.")
    if not lacks & {"area", "flows"}:
        floor = " No distance is below the mean of that length in its two zones." if distances.floored else ""
        sentences.append(f"A move within a zone is given the length √(area / 2π).{floor}")
    if "neighbours" not in lacks:
        added = len(system.links_added)
        links = f", {added:,} of them added to join zones that do not touch" if added else ""
        sentences.append(f"The zones form {counted(system.neighbours.nnz // 2, 'pair')} of neighbours{links}.")
    if "position" in lacks:
        sentences.append("The data has neither boundaries nor centres, so there are no maps.")
    elif not system.outlines:
        sentences.append("The data has no boundaries, so any map shows cells around the zones' centres.")
    return " ".join(sentences)
