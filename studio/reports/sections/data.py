"""The data: what was read, every warning, and the indicators of the zones themselves."""

from __future__ import annotations

from typing import TYPE_CHECKING

from studio.charts.maps import neighbour_map
from studio.indicators.catalogue import BELL, PLANE, REFERENCES, ROGERS, STILLWELL
from studio.problems import counted
from studio.reports.blocks import Section
from studio.reports.sections.indicators import DEFINITIONS, indicator_parts, is_mapped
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
    opening = [neighbour_map(system).chart()] if is_mapped(system) else []
    reading = Run("check", (data,), on_data=False) if data else Run("check")
    return Section(
        "The data",
        findings,
        (*opening, *blocks),
        system.notes,
        (_geometry(system), *DEFINITIONS),
        tuple(REFERENCES[source] for source in (BELL, STILLWELL, PLANE, ROGERS)),
        (reading, Run("indicators"), Run("indicators", further=("--local",))),
        supplements,
    )


def _geometry(system: ZoneSystem) -> str:
    distances = system.distances
    between = "come from a table" if distances.table is not None else f"are measured {_METRICS[distances.metric]}"
    floor = " No distance is below the mean of that length in its two zones." if distances.floored else ""
    links = f", {len(system.links_added):,} of them added to join zones that do not touch" * bool(system.links_added)
    cells = "" if system.outlines else " The data has no boundaries, so any map shows cells around the zones' centres."
    return (
        f"Distances between zones {between}. A move within a zone is given the length √(area / 2π).{floor} "
        f"The zones form {counted(system.neighbours.nnz // 2, 'pair')} of neighbours{links}.{cells}"
    )
