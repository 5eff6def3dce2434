"""A zone system as DataFrames and a GeoDataFrame, in the forms that `from_frames` reads back."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from studio.limits import MOST_DENSE_ZONES
from studio.problems import InputError

if TYPE_CHECKING:
    from geopandas import GeoDataFrame
    from numpy.typing import NDArray

    from studio.system import ZoneSystem
    from studio.tabular import FrameMakers

# The key in a frame's `attrs` under which it says what its rows can't: its name, and whether it is simulated.
ABOUT = "migration_studio"


def frames_of(system: ZoneSystem) -> FrameMakers:
    def made(name: str) -> pd.DataFrame:
        return _described(FRAMES[name](system), system)

    return {name: partial(made, name) for name in FRAMES}


def geodataframe_of(system: ZoneSystem) -> GeoDataFrame:
    """Polygons imply centres and neighbours. Without any, the centres are points, and a column lists neighbours."""
    import geopandas

    zones, centres = _sizes(system), system.distances.centres
    if drawn := polygons_of(system):
        return _described(geopandas.GeoDataFrame(zones, geometry=drawn[0], crs=drawn[1]), system)
    if system.neighbours.nnz:
        touching = _neighbours(system).groupby("zone")["neighbour"].agg(list)
        zones["neighbours"] = [touching.get(code, []) for code in system.codes]
    points = np.where(np.isnan(centres).any(axis=1), np.array(None), geopandas.points_from_xy(*centres.T))
    crs = None if system.distances.metric == "plane" else "EPSG:4326"
    return _described(geopandas.GeoDataFrame(zones, geometry=geopandas.GeoSeries(points), crs=crs), system)


def polygons_of(system: ZoneSystem) -> tuple[NDArray[Any], str | None] | None:
    """The boundaries at full detail, dissolved for regions, and their coordinate system."""
    if not system.merged_from:
        return (system.outlines.polygons.copy(), system.outlines.crs) if system.outlines else None
    drawn = polygons_of(system.merged_from[0])
    return (system.merged_from[1].dissolved(drawn[0]), drawn[1]) if drawn else None


def _described(frame: Any, system: ZoneSystem) -> Any:
    frame.attrs[ABOUT] = {
        "name": system.name,
        "simulated": system.simulated,
        "estimated": system.estimated,
        "picked": [list(pair) for pair in (*system.picked, *system.group)],
        "distances": system.distances.table is not None,
        "neighbours": bool(system.links_edited),
    }
    if system.sampling and system.sampling.source == "weight":
        frame.attrs[ABOUT]["sample"] = [system.sampling.weight, system.sampling.party_size]
    return frame


def _codes(system: ZoneSystem, positions: Any) -> NDArray[Any]:
    return np.array(system.codes, object)[positions]


def _totals(system: ZoneSystem) -> pd.DataFrame:
    """All groups added up. Data that has no flows gives each zone's inflow and outflow."""
    if system.totals:
        return pd.DataFrame({"zone": system.codes, "inflow": system.inflow, "outflow": system.outflow})
    variances = system.sampling.variances if system.sampling else None
    cells = (system.flows if variances is None else system.flows + variances).tocoo()
    rows = _coded(system, pd.DataFrame({"origin": cells.row, "destination": cells.col, "flow": cells.data}))
    if variances is None:
        return rows
    ends = tuple(pd.Index(system.codes).get_indexer(rows[end]) for end in ("origin", "destination"))
    return rows.assign(flow=system.flows[ends], standard_error=np.sqrt(variances[ends]))


def _flows(system: ZoneSystem) -> pd.DataFrame:
    if system.grouped_flows is None:
        return _totals(system)
    rows = _coded(system, system.grouped_flows)
    if system.sampling and (variances := system.sampling.row_variances) is not None:
        return rows.assign(standard_error=np.sqrt(np.pad(variances, (0, len(rows) - len(variances)))))
    return rows


def _coded(system: ZoneSystem, rows: pd.DataFrame) -> pd.DataFrame:
    """A zone that no row names gets one with no migrants, so that it is not lost."""
    if len(absent := np.setdiff1d(np.arange(len(system)), rows[["origin", "destination"]])):
        further = {column: rows[column].iloc[0] for column in rows.columns[3:]}
        empty = pd.DataFrame({"origin": absent, "destination": absent, "flow": 0.0, **further})
        rows = pd.concat([rows, empty], ignore_index=True)
    return rows.assign(**{end: _codes(system, rows[end]) for end in ("origin", "destination")})


def _matrix(system: ZoneSystem) -> pd.DataFrame:
    if system.totals:
        raise InputError("A matrix needs the flows between zones, and the data has only each zone's totals.", "name")
    return _square(system, system.flows.toarray)


def _distances(system: ZoneSystem) -> pd.DataFrame:
    return _square(system, system.distance_matrix)


def _square(system: ZoneSystem, cells: Callable[[], NDArray[Any]]) -> pd.DataFrame:
    if len(system) > MOST_DENSE_ZONES:
        raise InputError(
            f"A matrix can have {MOST_DENSE_ZONES:,} zones at most, and there are {len(system):,}.", "name"
        )
    return pd.DataFrame(cells(), pd.Index(system.codes, name="origin"), pd.Index(system.codes, name="destination"))


def _population(system: ZoneSystem) -> pd.DataFrame:
    if system.grouped_population is None:
        return pd.DataFrame({"zone": system.codes, "population": system.population})
    return system.grouped_population.assign(zone=_codes(system, system.grouped_population["zone"]))


def _sizes(system: ZoneSystem) -> pd.DataFrame:
    """A field named like one of the first columns, in any letter case, is left out if equal, or else renamed."""
    columns = {"zone": system.codes, "name": system.names, "population": system.population, "area": system.area}
    taken = {*columns, "geometry", "neighbours"}
    for field, values in system.attributes.items():
        name = str(field)
        if list(columns.get(name.casefold(), ())) != values.tolist():
            while name.casefold() in taken:
                name += "_field"
            columns[name] = values.to_numpy()
            taken.add(name.casefold())
    return pd.DataFrame(columns)


def _centres(system: ZoneSystem) -> pd.DataFrame:
    axes = ["x", "y"] if system.distances.metric == "plane" else ["longitude", "latitude"]
    return pd.DataFrame({"zone": system.codes, **dict(zip(axes, system.distances.centres.T, strict=True))})


def _neighbours(system: ZoneSystem) -> pd.DataFrame:
    """Both ways round, and without the links that join islands, which are made again on reading."""
    added = {*system.links_added, *(link[::-1] for link in system.links_added)}
    pairs = np.array([pair for pair in zip(*system.neighbours.nonzero(), strict=True) if pair not in added], int)
    return pd.DataFrame(_codes(system, pairs.reshape(-1, 2)), columns=["zone", "neighbour"])


FRAMES: dict[str, Callable[[ZoneSystem], pd.DataFrame]] = {
    "flows": _flows,
    "totals": _totals,
    "matrix": _matrix,
    "zones": _sizes,
    "population": _population,
    "centres": _centres,
    "neighbours": _neighbours,
    "distances": _distances,
    "members": lambda system: system.members(),
}
