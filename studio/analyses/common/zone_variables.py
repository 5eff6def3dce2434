"""What a zone system gives a gravity regression: its flows as a table, and variables of its zones and pairs."""

from collections.abc import Callable, Collection
from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

from studio.data.geometry.contiguity import unlinked
from studio.data.matching.codes import Matcher
from studio.data.needs import require
from studio.data.tables import names
from studio.distances import Floats, Indices
from studio.problems import InputError, counted
from studio.system import ZoneSystem, neighbour_matrix

MOST_PAIRS = 5_000_000  # in a table
MOST_PLAIN_PAIRS = 13_000_000  # where the flows are not split, and need no table


def zone_variables(system: ZoneSystem) -> dict[str, Callable[[Indices, Indices], NDArray]]:
    """Each variable as a function of origins and destinations. Whatever is unknown for every zone is not offered."""
    variables: dict[str, Callable[[Indices, Indices], NDArray]] = {}
    if system.distances.table is not None or not np.isnan(system.distances.centres).all():
        variables["distance"] = system.distance
    if system.neighbours.nnz:
        variables["contiguous"] = partial(_contiguous, system)
    density = system.population / np.where(system.area > 0, system.area, np.nan)
    own = {"population": system.population, "area": system.area, "density": density}
    further = {name: column for name, column in system.attributes.items() if name.casefold() not in own}
    for name, column in (own | further).items():
        values = np.asarray(column, float if pd.api.types.is_numeric_dtype(column) else object)
        if not pd.isna(values).all():
            variables[f"origin_{name}"] = partial(_at_end, values, 0)
            variables[f"destination_{name}"] = partial(_at_end, values, 1)
    return variables


def _at_end(values: NDArray, end: int, *ends: Indices) -> NDArray:
    return values[ends[end]]


def _contiguous(system: ZoneSystem, origins: Indices, destinations: Indices) -> NDArray:
    return shared_borders(system)[origins, destinations].astype(float)


def shared_borders(system: ZoneSystem) -> sparse.csr_array:
    """The neighbours, without the links that only let islands join regions: those may span an ocean."""
    if not system.merged_from:
        return unlinked(system)
    zones, zonation = system.merged_from
    return neighbour_matrix(len(system), zonation.labels[np.column_stack(shared_borders(zones).nonzero())])


def moves_table(system: ZoneSystem) -> pd.DataFrame:
    """The flows as they are held: origin and destination by name, flow, and any groups. Zeros may be lacking."""
    return _named(system, _moves(system))


def pairs_table(system: ZoneSystem, groupings: Collection[str]) -> pd.DataFrame:
    """As `moves_table`, but with a row for every pair in each group of these `groupings`, summed over the others."""
    moves, zones = _moves(system), len(system)
    layer = np.zeros(len(moves), int)
    if groupings:
        layer = moves.groupby(list(groupings), observed=True, dropna=False).ngroup().to_numpy()
    layers = int(layer.max(initial=0)) + 1
    _check_size(system, layers, MOST_PAIRS)
    cell = (layer * zones + moves["origin"].to_numpy(np.int64)) * zones + moves["destination"].to_numpy(np.int64)
    flows = np.bincount(cell, moves["flow"], layers * zones**2).reshape(layers, zones, zones)
    among, origins, destinations = np.nonzero(np.broadcast_to(~np.eye(zones, dtype=bool), flows.shape))
    examples = np.unique(layer, return_index=True)[1]
    pairs = {"origin": origins, "destination": destinations, "flow": flows[among, origins, destinations]}
    return _named(
        system, pd.DataFrame(pairs | {name: moves[name].iloc[examples].to_numpy()[among] for name in groupings})
    )


def all_pairs(system: ZoneSystem) -> tuple[list[str], Indices, Indices, Floats]:
    """What `pairs_table` holds for flows that are not split: the places, then origins, destinations and flows."""
    _check_size(system, 1, MOST_PLAIN_PAIRS)
    zones, between = np.arange(len(system), dtype=np.int32), ~np.eye(len(system), dtype=bool)
    origins, destinations = (np.broadcast_to(end, between.shape)[between] for end in (zones[:, None], zones))
    return list(_labels(system)), origins, destinations, system.flows.toarray()[between]


def _check_size(system: ZoneSystem, layers: int, most: int) -> None:
    if (rows := layers * len(system) * (len(system) - 1)) > most:
        raise InputError(
            f"These {counted(len(system), system.unit)} make {counted(rows, 'flow')}, and a regression takes "
            f"{most:,} at most. Merge them into regions, or use a constrained model."
        )


def birthplace_grouping(system: ZoneSystem) -> str | None:
    return next((name for name in system.groupings if names.is_named(name, names.BIRTHPLACE)), None)


def _moves(system: ZoneSystem) -> pd.DataFrame:
    require(system, "flows", "This analysis")
    if system.grouped_flows is None:
        flows = system.flows.tocoo()
        return pd.DataFrame({"origin": flows.row, "destination": flows.col, "flow": flows.data})
    if not (column := birthplace_grouping(system)):
        return system.grouped_flows
    # A birthplace that is a zone is called as origins are, and with regions becomes the region that holds it.
    zones, zonation = system.merged_from or (system, None)
    positions, levels = pd.factorize(system.grouped_flows[column])
    found = Matcher(zones.codes, zones.names).positions(list(levels))
    renamed = np.where(found < 0, levels, _labels(system)[zonation.labels[found] if zonation else found])
    return system.grouped_flows.assign(**{column: renamed[positions]})


def _named(system: ZoneSystem, table: pd.DataFrame) -> pd.DataFrame:
    labels = _labels(system)
    return table.assign(**{end: labels[table[end]] for end in ("origin", "destination")})


def _labels(system: ZoneSystem) -> NDArray[np.object_]:
    """The names, if each finds its own zone again; otherwise the codes."""
    distinct = (Matcher(system.codes, system.names).positions(system.names) == np.arange(len(system))).all()
    return np.array(system.names if distinct else system.codes, dtype=object)
