"""The pattern that an estimate from totals starts with: other flows, distances, or ones."""

import os
from dataclasses import replace

import numpy as np
from scipy import sparse

from studio.analyses.common.by_group import ordered_levels
from studio.analyses.estimate.settings import EstimateSettings, dialect_of
from studio.data.directions import is_direction
from studio.data.grouped import in_group, period_groupings
from studio.data.matching.codes import Matcher
from studio.data.matching.flows import tidy_flows, with_flows
from studio.data.matching.periods import holds_periods
from studio.data.needs import require
from studio.data.settings import DataSettings
from studio.data.tables.cells import loose
from studio.data.tables.reading import TableSource, read_table
from studio.data.tables.table import check_conditions
from studio.data.zones import bare_zones
from studio.distances import Floats, Indices
from studio.limits import MOST_DENSE_ZONES
from studio.problems import InputError, Note, Remedy, counted, first_few
from studio.system import ZoneSystem


def read_pattern(like: TableSource | ZoneSystem, zones: ZoneSystem, settings: EstimateSettings) -> ZoneSystem:
    """Only its flows, named after their source. Where the totals are of one sex or age, so are these if they can be."""
    if isinstance(like, ZoneSystem):
        require(like, "flows", "A pattern")
        whole, notes = in_group(like, settings.like_where), []
    else:
        whole = _read(like, zones, settings)
        notes = [_mendable(note) for note in whole.notes if note.level == "warning" or is_direction(note)]
    kinds = [(column, level) for column, level in (*zones.picked, *zones.group) if not holds_periods(column, [level])]
    own = in_group(whole, [pair for pair in kinds if loose(pair[0]) in map(loose, whole.groupings)])
    notes = [note for note in notes if not any(remedy.setting == "like_where" for remedy in note.remedies)]
    for column in period_groupings(own):
        levels = ordered_levels(own, column)
        remedy = Remedy(f"Only {column} {levels[-1]}", "like_where", f"{column}={levels[-1]}")
        notes.append(Note(f"The pattern adds up every {column}: {first_few(levels, 12)}.", remedies=(remedy,)))
    return replace(bare_zones(own.caption(), own.codes, own.names), flows=own.flows_between, notes=tuple(notes))


def _read(like: TableSource, zones: ZoneSystem, settings: EstimateSettings) -> ZoneSystem:
    """A zone that the totals lack is left out: if it is only misspelt, its empty row is an error later."""
    table = read_table(like, dialect_of(settings, "like"), "like")
    reading = DataSettings(flows=table.name, where=settings.like_where, drop_unmatched=True)
    try:
        table = tidy_flows(table, reading)
        check_conditions(reading.where, table)
        empty = bare_zones(table.name, zones.codes, zones.names)
        return with_flows(empty, table, Matcher(zones.codes, zones.names), reading)[0]
    except InputError as error:
        raise InputError(str(error), "like", _mendable(Note("", remedies=error.remedies)).remedies) from error


def _mendable(note: Note) -> Note:
    """The other remedies are settings of the data, which would change the totals and not the pattern."""
    remedies = (replace(each, setting="like_where") if each.setting == "where" else each for each in note.remedies)
    return replace(note, remedies=tuple(each for each in remedies if each.setting in ("like_where", "read_as")))


def path_of(source: object) -> str | None:
    return os.fspath(source) if isinstance(source, str | os.PathLike) else None


def aligned(pattern: ZoneSystem, zones: ZoneSystem) -> tuple[sparse.csr_array, list[Note]]:
    """The pattern's flows between these zones, found by their codes or else by their names."""
    if pattern.codes == zones.codes:
        return pattern.flows, []
    found = find_zones(zones, pattern.codes, pattern.names)
    if (found < 0).all():
        raise InputError(
            f"No zone of {pattern.name} is among those of the totals. It has {first_few(pattern.codes, 3)}; they have "
            f"{first_few(zones.codes, 3)}.",
            "like",
        )
    known, others = np.flatnonzero(found >= 0), [pattern.labels[zone] for zone in np.flatnonzero(found < 0)]
    places = sparse.csr_array((np.ones(len(known)), (known, found[known])), (len(pattern), len(zones)))
    text = f"Left out of the pattern: {counted(len(others), 'zone')} with no totals ({first_few(others)})."
    return replace(zones, flows=places.T @ pattern.flows @ places).flows_between, [Note(text)] if others else []


def find_zones(zones: ZoneSystem, *labels: tuple[str, ...]) -> Indices:
    """By whichever of these lists of labels finds most."""
    matcher = Matcher(zones.codes, zones.names)
    return max(map(matcher.positions, labels), key=lambda found: np.count_nonzero(found >= 0))


def full_seed(zones: ZoneSystem, beta: float | None) -> Floats:
    """Distance to the power -β between every two zones, or with no β ones."""
    if len(zones) > MOST_DENSE_ZONES:
        raise InputError(
            f"An estimate with a flow for every pair takes {MOST_DENSE_ZONES:,} zones at most, and there are "
            f"{len(zones):,}. Give other flows as the pattern, or use larger zones."
        )
    if beta is None:
        return 1 - np.eye(len(zones))
    require(zones, "distance", "A pattern of distance decay")
    seed = zones.distance_matrix()
    np.fill_diagonal(seed, np.inf)
    if not (seed > 0).all():
        one, other = (zones.labels[zone] for zone in np.argwhere(~(seed > 0))[0])
        raise InputError(f"The distance from {one} to {other} is zero or unknown, so it has no decay.", "beta")
    np.power(seed, -beta, out=seed)
    np.fill_diagonal(seed, 0)
    return seed
