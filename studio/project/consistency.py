"""Checks on what was read from a project file. The compiled kernels trust sizes and positions, so these must hold."""

from dataclasses import fields, is_dataclass
from numbers import Real
from types import UnionType
from typing import Any, Literal, Union, get_args, get_origin

import numpy as np
import pandas as pd

from studio.data.settings import DataSettings
from studio.limits import MOST_ZONES
from studio.project.composing.pieces import Copy, Piece
from studio.project.data_set import DataSet
from studio.project.kept_run import KeptRun
from studio.project.project import Project
from studio.project.report_settings import ReportSettings
from studio.project.topics import analysis_key
from studio.sampling import Sampling
from studio.settings import Settings
from studio.system import Zonation, ZoneSystem

_TEXTS = tuple[str, ...]


def check_record(record: Any) -> None:
    """Raise ValueError if the parts of a record don't belong together."""
    for field in fields(record):
        check_that(_fits(getattr(record, field.name), field.type), f"“{field.name}” holds the wrong kind of value")
    match record:
        case ZoneSystem():
            _check_system(record)
        case Zonation():
            check_that(_are_positions(record.labels, record.scale), "a zone is in a region that does not exist")
        case Project():
            _check_project(record)
        case DataSet():
            check_that(isinstance(record.system, ZoneSystem), "its data is not a set of zones")
            check_that(_fits(record.settings, DataSettings | None), "its data has no settings")
            check_that(_fits((record.id, record.label, record.note), _TEXTS), "a data set's name is not text")
            check_that(_fits(record.group, tuple[_TEXTS, ...]), "a group is not text")
            record.zones_in(record.group)
            _check_styles(record.figures)
        case KeptRun():
            _check_run(record)
        case ReportSettings():
            check_that(_fits((record.title, record.notes, *record.left_out), tuple[str, ...]), "its title is not text")
        case Piece():
            check_that(_fits((record.text, record.title, record.owner, record.key), _TEXTS), "its report is not text")
            check_that(
                len(record.edited) in (0, 2) and _fits(record.copy, Copy | None), "a piece of its report is none"
            )


def _check_project(project: Project) -> None:
    check_that(_fits(project.data_sets, tuple[DataSet, ...]), "its data is not a set of zones")
    check_that(_fits(project.runs, tuple[KeptRun, ...]), "it holds a result that is none")
    check_that(isinstance(project.report, ReportSettings), "its report has no settings")
    data = [data_set.id for data_set in project.data_sets]
    ids = [*data, *(run.id for run in project.runs)]
    check_that(len(set(ids)) == len(ids), "two of its parts have one id")
    check_that(all(int(id.rpartition("-")[2]) <= project.ids_used for id in ids), "it has more ids than it has counted")
    check_that(project.current in data if data else project.current is None, "its current data set is missing")
    for styles in project.overlays.values():
        _check_styles(styles)
    for run in project.runs:
        check_that(run.data in (None, *data), f"the data of “{run.label}” is missing")
        regions = [None, *(one.id for one in project.regions_of(run.data))]
        check_that(run.regions in regions, f"the regions of “{run.label}” are missing")


def _check_run(run: KeptRun) -> None:
    check_that(_fits((run.id, run.label, run.note, run.key), _TEXTS), "a run's name is not text")
    check_that(_fits(run.group, tuple[_TEXTS, ...]), "a group is not text")
    check_that(is_dataclass(run.result), "it holds a result that is none")
    check_that(run.analysis == analysis_key(run.result), f"“{run.label}” holds the result of another analysis")
    check_that(_fits(run.zones, ZoneSystem | None), "its data is not a set of zones")
    _check_styles(run.figures)


def _check_styles(styles: Any) -> None:
    check_that(_fits(tuple(styles.values()), tuple[Settings, ...]), "a figure's style is none")


def _check_system(system: ZoneSystem) -> None:
    count = len(system)
    check_that(count <= MOST_ZONES, f"it has more than the limit of {MOST_ZONES:,} zones")
    check_that(len(set(system.codes)) == count, "two zones have one code")
    lists = [system.names, *([system.outlines.polygons] if system.outlines else [])]
    lists += [system.attributes] if system.attributes.shape[1] else []
    matrices = [system.flows, system.neighbours, *([] if system.distances.table is None else [system.distances.table])]
    check_that(
        all(len(values) == count for values in lists)
        and all(matrix.shape == (count, count) for matrix in matrices)
        and system.population.shape == system.area.shape == (count,)
        and system.distances.centres.shape == (count, 2),
        "its tables differ in their numbers of zones",
    )
    check_that(np.all(np.isfinite(system.flows.data) & (system.flows.data > 0)), "a flow is negative or not a number")
    check_that((system.neighbours != system.neighbours.T).nnz == 0, "its neighbours are not mutual")
    links = [link[:2] for link in (*system.links_added, *system.links_edited)]
    grouped = (system.grouped_flows, 2), (system.grouped_population, 1)
    ends = [links, *(rows.iloc[:, :places] for rows, places in grouped if rows is not None)]
    check_that(all(_are_positions(pairs, count) for pairs in ends), "a link or a flow ends at no zone")
    if totals := system.totals:
        sides = np.array([totals.inflow, totals.outflow], float)
        check_that(sides.shape == (2, count) and _are_counts(sides), "its totals don't fit its zones")
    if system.sampling:
        _check_sampling(system, system.sampling)
    if system.merged_from:
        zones, zonation = system.merged_from
        check_that((len(zonation.labels), zonation.scale) == (len(zones), count), "its regions don't match their zones")


def _check_sampling(system: ZoneSystem, sampling: Sampling) -> None:
    check_that(_are_counts([sampling.weight - 1, sampling.party_size - 1]), "its sample has a weight below 1")
    if (cells := sampling.variances) is not None:
        check_that(cells.shape == system.flows.shape and _are_counts(cells.data), "its variances don't fit its flows")
        if system.grouped_flows is not None:
            rows = np.asarray(sampling.row_variances, float)
            check_that(
                rows.shape == (len(system.grouped_flows),) and _are_counts(rows), "its variances don't fit its groups"
            )


def _are_counts(values: Any) -> bool:
    return bool(np.all(np.isfinite(values) & np.greater_equal(values, 0)))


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


def check_that(holds: Any, fault: str) -> None:
    if not holds:
        raise ValueError(fault)
