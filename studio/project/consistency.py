"""Checks on what was read from a project file. The compiled kernels trust sizes and positions, so these must hold."""

from dataclasses import fields, is_dataclass
from numbers import Real
from types import UnionType
from typing import Any, Literal, Union, get_args, get_origin

import numpy as np
import pandas as pd

from studio.limits import MOST_ZONES
from studio.project.project import Project, ReportSettings
from studio.system import Zonation, ZoneSystem


def check_record(record: Any) -> None:
    """Raise ValueError if the parts of a record don't belong together."""
    for field in fields(record):
        _require(_fits(getattr(record, field.name), field.type), f"“{field.name}” holds the wrong kind of value")
    match record:
        case ZoneSystem():
            _check_system(record)
        case Zonation():
            _require(_are_positions(record.labels, record.scale), "a zone is in a region that does not exist")
        case Project():
            _require(_fits(record.system, ZoneSystem | None), "its data is not a set of zones")
            _require(isinstance(record.report, ReportSettings), "its report has no settings")
            _require(all(map(is_dataclass, record.results.values())), "it holds a result that is none")
        case ReportSettings():
            _require(_fits((record.title, record.notes, *record.left_out), tuple[str, ...]), "its title is not text")


def _check_system(system: ZoneSystem) -> None:
    count = len(system)
    _require(count <= MOST_ZONES, f"it has more than the limit of {MOST_ZONES:,} zones")
    _require(len(set(system.codes)) == count, "two zones have one code")
    lists = [system.names, *([system.outlines.polygons] if system.outlines else [])]
    lists += [system.attributes] if system.attributes.shape[1] else []
    matrices = [system.flows, system.neighbours, *([] if system.distances.table is None else [system.distances.table])]
    _require(
        all(len(values) == count for values in lists)
        and all(matrix.shape == (count, count) for matrix in matrices)
        and system.population.shape == system.area.shape == (count,)
        and system.distances.centres.shape == (count, 2),
        "its tables differ in their numbers of zones",
    )
    _require(np.all(np.isfinite(system.flows.data) & (system.flows.data > 0)), "a flow is negative or not a number")
    _require((system.neighbours != system.neighbours.T).nnz == 0, "its neighbours are not mutual")
    links = [link[:2] for link in (*system.links_added, *system.links_edited)]
    grouped = (system.grouped_flows, 2), (system.grouped_population, 1)
    ends = [links, *(rows.iloc[:, :places] for rows, places in grouped if rows is not None)]
    _require(all(_are_positions(pairs, count) for pairs in ends), "a link or a flow ends at no zone")
    if system.merged_from:
        zones, zonation = system.merged_from
        _require((len(zonation.labels), zonation.scale) == (len(zones), count), "its regions don't match their zones")


def _are_positions(values: Any, count: int) -> bool:
    values = np.asarray(values)
    return not values.size or (values.dtype.kind in "iu" and values.min() >= 0 and values.max() < count)


def _fits(value: Any, hint: Any) -> bool:
    """Whether a value is of its declared type, as far as that is text, a number, a tuple, a table or a record."""
    origin, members = get_origin(hint), get_args(hint)
    if origin in (Union, UnionType):
        return any(_fits(value, member) for member in members)
    if origin is Literal:
        return value in members
    if origin is tuple:
        return isinstance(value, tuple) and (... not in members or all(_fits(part, members[0]) for part in value))
    if hint in (int, float):
        return isinstance(value, Real)
    if hint in (str, type(None), pd.DataFrame) or (isinstance(hint, type) and is_dataclass(hint)):
        return isinstance(value, hint)
    return True


def _require(holds: Any, fault: str) -> None:
    if not holds:
        raise ValueError(fault)
