"""A digest of all that a result can depend on in a zone system."""

from __future__ import annotations

import hashlib
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

if TYPE_CHECKING:
    from studio.system import ZoneSystem


def fingerprint_of(system: ZoneSystem) -> str:
    """It leaves out what tells of the data without being part of it: its name, its notes and how it was read.

    It is the same after saving and opening, and whatever the order of the rows that the groups were read from.
    """
    digest = hashlib.sha256()
    for part in _parts(system):
        digest.update(len(part).to_bytes(8, "little"))  # so that no part can run into the next
        digest.update(part)
    return digest.hexdigest()


def _parts(system: ZoneSystem) -> Iterator[bytes]:
    distances, flows, links = system.distances, system.flows, system.neighbours
    yield from map(_texts, (system.codes, system.names, (distances.metric, bool(distances.floored))))
    yield from map(_numbers, (flows.data, flows.indices, flows.indptr, system.population, system.area))
    yield from map(_numbers, (links.indices, links.indptr, sorted(map(sorted, system.links_added))))
    yield from map(_numbers, (distances.centres, () if distances.table is None else distances.table))
    yield _outlines(system)
    for name, column in sorted(system.attributes.items(), key=lambda field: str(field[0])):
        yield from (_texts([name]), _cells(column).tobytes())
    for grouped in (system.grouped_flows, system.grouped_population):
        yield b"" if grouped is None else _texts(grouped.columns) + _rows(grouped)
    if system.estimated:  # results on them carry warnings
        yield b"estimated"
    if totals := system.totals:
        yield from (b"totals", *map(_numbers, (totals.inflow, totals.outflow, [totals.summed])))
    if sampling := system.sampling:
        yield from (b"sampling", _numbers([sampling.weight, sampling.party_size]))
        if (cells := sampling.variances) is not None:
            yield from map(_numbers, (cells.data, cells.indices, cells.indptr))
        if sampling.row_variances is not None and system.grouped_flows is not None:
            yield _rows(system.grouped_flows.assign(flow=sampling.row_variances))


def _texts(values: Any) -> bytes:
    return ascii(list(map(str, values))).encode()


def _numbers(values: Any) -> bytes:
    return _floats(values).tobytes()


def _floats(values: Any) -> np.ndarray:
    """With one NaN and one zero, as each has several forms in bits."""
    numbers = np.asarray(values, dtype=np.float64) + 0.0
    numbers[np.isnan(numbers)] = np.nan
    return numbers


def _outlines(system: ZoneSystem) -> bytes:
    if system.outlines is None:
        return b""
    import shapely

    polygons = system.outlines.polygons
    corners = _numbers(shapely.get_num_coordinates(polygons)) + _numbers(shapely.get_coordinates(polygons))
    return _texts([system.outlines.crs]) + corners


def _cells(column: pd.Series) -> np.ndarray:
    """A number of 64 bits for each cell, which does not depend on the type that holds the column."""
    if pd.api.types.is_numeric_dtype(column):
        return _floats(column.to_numpy(np.float64, na_value=np.nan)).view(np.uint64)
    codes, values = pd.factorize(column.map(str, na_action="ignore") if column.dtype == object else column)
    digests = b"".join(hashlib.sha256(_texts([value])).digest()[:8] for value in values)
    return np.frombuffer(digests + bytes(8), "<u8")[codes]  # a blank has the code -1


def _rows(table: pd.DataFrame) -> bytes:
    rows = np.zeros(len(table), np.uint64)
    for _, column in table.items():
        rows = pd.util.hash_array(rows ^ _cells(column))
    return np.sort(rows).tobytes()
