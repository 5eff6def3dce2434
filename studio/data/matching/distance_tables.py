"""A table of the distances between zones."""

from dataclasses import replace

import numpy as np

from studio.data.matching.codes import Matcher
from studio.data.matching.locating import IGNORED, matcher_for
from studio.data.matching.pair_reading import read_pairs
from studio.data.matching.pairs import Pairs
from studio.data.matching.shapes import Wanted, find_shape, zone_labels
from studio.data.tables import names
from studio.data.tables.table import Table
from studio.data.tables.units import unit_of
from studio.distances import Floats
from studio.limits import MOST_DENSE_ZONES
from studio.problems import InputError, Note, counted, first_few
from studio.system import ZoneSystem

WANTED_DISTANCES = Wanted("the distances", (names.DISTANCE,), "distance_column")


def check_distance_count(system: ZoneSystem) -> None:
    if len(system) > MOST_DENSE_ZONES:
        raise InputError(
            f"A table of distances can serve {MOST_DENSE_ZONES:,} zones at most, and there are {len(system):,}. "
            "Leave it out, to measure between the centres.",
            "distances",
        )


def with_distance_table(system: ZoneSystem, table: Table, column: str | None) -> ZoneSystem:
    """The system with distances from a list or a matrix. One that is given one way only holds both ways."""
    wanted = replace(WANTED_DISTANCES, value=column)
    zones = _matcher_for_pairs(system, table, wanted)
    pairs = read_pairs(table, wanted, zones, zeros=True)
    found = zones.positions(pairs.labels)
    one, other = found[pairs.origins], found[pairs.destinations]
    kept = (one >= 0) & (other >= 0) & (one != other) & ~np.isnan(pairs.values)
    one, other, values = one[kept], other[kept], pairs.values[kept]
    matrix = np.full((len(system), len(system)), np.nan)
    matrix[one, other] = values
    if (clash := matrix[one, other] != values).any():
        at = clash.argmax()
        raise InputError(
            f"{pairs.table.place(pairs.rows[kept][at])} gives one of several distances from {system.names[one[at]]} "
            f"to {system.names[other[at]]}. Keep one row for each pair.",
            "distances",
        )
    if not ((matrix > 0) & (matrix.T > 0)).any():  # half a matrix is often filled up with zeros
        matrix[(matrix == 0) & (matrix.T > 0)] = np.nan
    matrix = np.where(np.isnan(matrix), matrix.T, matrix)
    np.fill_diagonal(matrix, 0)
    if len(lacking := np.argwhere(np.triu(np.isnan(matrix)))):
        examples = first_few(f"{system.names[a]} to {system.names[b]}" for a, b in lacking[:3])
        message = f"{table.name} has no distance for {counted(len(lacking), 'pair')} of zones, such as {examples}."
        raise InputError(f"{message} Every pair needs one, in either direction.", "distances")
    factor, said = _unit(pairs)
    matrix *= factor
    notes = [*table.notes, *pairs.notes, *(said or _unit_note(system, matrix, table))]
    if others := [pairs.labels[place] for place in np.flatnonzero(found < 0)]:
        notes.append(Note(f"{IGNORED} {table.name}: the distances of other places ({first_few(others)}).", "info"))
    return replace(system, distances=replace(system.distances, table=matrix)).with_notes(notes)


def _matcher_for_pairs(system: ZoneSystem, table: Table, wanted: Wanted) -> Matcher:
    def found(zones: Matcher) -> int:
        return zones.count(zone_labels(table, find_shape(table, wanted, zones), zones))

    return matcher_for(system, found, len(system))


def _unit(pairs: Pairs) -> tuple[float, list[Note]]:
    """A matrix may give its unit over its columns, or in its corner."""
    table = pairs.table
    if pairs.column:
        return unit_of(table, [pairs.column], "length")
    factor, notes = unit_of(table, table.columns[1:], "length")
    return (factor, notes) if notes else unit_of(table, table.columns[:1], "length")


def _unit_note(system: ZoneSystem, matrix: Floats, table: Table) -> list[Note]:
    direct = system.distances.measured(np.array(0), np.arange(len(system))).sum()
    if not matrix[0].sum() > 100 * direct > 0:
        return []
    text = f"The distances in {table.name} are used as km, but are so large that they may be metres."
    return [Note(text, remedies=(table.given.remedy("Read them as metres", "unit", "metres"),) if table.given else ())]
