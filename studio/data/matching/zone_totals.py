"""A table of each zone's inflow and outflow, matched with the zones. It stands in for flows that are not published."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from studio.data.grouped import picked_levels
from studio.data.matching.centre_tables import with_areas
from studio.data.matching.codes import Matcher, labels_of
from studio.data.matching.columns import code_columns
from studio.data.matching.populations import with_columns, with_population
from studio.data.matching.recoder import Recoder
from studio.data.matching.repeats import find_groups
from studio.data.matching.sums import find_totals
from studio.data.matching.unmatched import CHOOSE_MATCHES, DROP_UNMATCHED, Strays, UnmatchedError
from studio.data.matching.values import is_row_number
from studio.data.settings import DataSettings
from studio.data.tables import names
from studio.data.tables.table import Table
from studio.data.tables.units import unit_of
from studio.data.tables.wordlists import phrases
from studio.distances import Floats, Indices, Mask
from studio.problems import InputError, Note, counted, first_few
from studio.system import Totals, ZoneSystem
from studio.wording import number

_SIDES = ("inflow", "outflow")
_NOT_COUNTS = ("rate", "rates", "per", "percent", "pct", "share", "ratio", "mean", "median", "max", "distance")
_ABROAD = ("international", "abroad", "overseas", "foreign", "external")
_ROUNDING = 1e-6


def _candidates(table: Table, side: str) -> list[str]:
    """The columns that are named as one side; failing that, those whose names speak of it."""
    columns = [name for name in table.columns[:60] if not names.is_margin(name) and "%" not in name]
    usual = phrases("columns", side)
    found = [name for name in columns if names.is_named(name, (*usual, side.removesuffix("flow")))] or [
        name for name in columns if names.mentions(name, usual) and not names.mentions(name, _NOT_COUNTS + _ABROAD)
    ]
    return [name for name in found if table.is_numeric(name)]


def total_columns(table: Table) -> list[str]:
    """The columns that could hold inflows or outflows, if there are some of each."""
    inflows, outflows = (_candidates(table, side) for side in _SIDES)
    return list(dict.fromkeys(inflows + outflows)) if inflows and outflows and inflows != outflows else []


def _sides(table: Table) -> list[str]:
    found = [_candidates(table, side) for side in _SIDES]
    for side, columns in zip(_SIDES, found, strict=True):
        if len(columns) != 1:
            problem = f"several columns that could hold the {side}s" if columns else f"no column of {side}s"
            raise InputError(
                f"{table.name} has {problem}. Totals need a column of zones, and one each headed “inflow” and "
                f"“outflow”. Its columns are: {first_few(columns or table.columns, 20)}.",
                table.setting,
            )
    return [columns[0] for columns in found]


def _measures(table: Table) -> tuple[str | None, str | None]:
    """The columns of populations and of areas. In front of the others, "Area" heads the zones' codes."""
    numeric = [name for name in table.columns[1:] if table.is_numeric(name)]
    numeric = [name for name in numeric if not names.mentions(name, (*_NOT_COUNTS, "density", "change", "code", "id"))]
    people, areas = (
        [name for name in numeric if names.is_named(name, usual)]
        or [name for name in numeric if names.mentions(name, usual)]
        for usual in (names.POPULATION_TIERS[0], names.AREA)
    )
    return people[0] if len(people) == 1 else None, next(iter(areas), None)


def label_columns(table: Table) -> list[str]:
    """The columns that could hold the zones."""
    taken = {*_sides(table), *_measures(table)}
    free = [name for name in table.columns if name not in taken and not names.is_named(name, names.GROUPING)]
    free = [name for name in free if not is_row_number(table, name)] or free
    if not free:
        raise InputError(f"{table.name} has no column for the zones, only {first_few(table.columns)}.", table.setting)
    return free


def row_labels(table: Table, zones: Matcher) -> list[str]:
    """The labels in the column that finds most zones; with none to find, in the first that tells most rows apart."""
    free = label_columns(table)
    if any(zones.codes):
        code = code_columns(table, zones, [name for name in table.columns if name not in free])[0]
        return labels_of(table, code, zones)[1]
    labelling = [name for name in free if name == free[0] or not table.is_numeric(name)]
    return max((table.levels(name)[1] for name in labelling), key=len)


def own_zones(table: Table) -> list[str]:
    """The zones of totals that come with no boundaries or centres: their labels, without the sums of others."""
    labels = [label for label in row_labels(table, Matcher([""])) if label and not names.is_total(label)]
    zones = _rows(table, Matcher(labels))[0]
    known = zones >= 0
    sums = np.column_stack([_sums(zones[known], side[known], len(labels)) for side in _numbers(table)[0]])
    wholes = _wholes(sums, labels)
    return [label for place, label in enumerate(labels) if place not in wholes]


def _sums(places: Indices, counts: Floats, size: int) -> Floats:
    return np.bincount(places, counts, size).astype(np.float64)


def _wholes(sums: Floats, labels: list[str]) -> set[int]:
    """The country among its zones. Two numbers a row are too few to tell smaller sums from chance."""
    largest = int(sums.sum(axis=1).argmax()) if len(sums) > 4 else None
    return set() if largest is None else set(find_totals(sums, labels, [largest]))


def _rows(table: Table, zones: Matcher) -> tuple[Indices, list[str], tuple[str, ...]]:
    """Each row's zone or -1, its label, and the columns that the labels are from."""
    code = code_columns(table, zones, [name for name in table.columns if name not in label_columns(table)])[0]
    positions, labels = labels_of(table, code, zones)
    return zones.positions(labels)[positions], [labels[place] for place in positions], code


def _numbers(table: Table) -> tuple[list[Floats], list[Note]]:
    sides = _sides(table)
    factor, notes = unit_of(table, sides, "count")
    read = [table.numbers(name, "missing") for name in sides]
    # Half of a zone's totals would make all of the other half its net migration.
    if (halved := np.isnan(read[0].values) != np.isnan(read[1].values)).any():
        notes.append(
            Note(
                f"Only one of the two totals is given in {counted(halved.sum(), 'row')}, first in "
                f"{table.place(int(halved.argmax()))}. Both were taken as zero."
            )
        )
    blank = np.isnan(read[0].values + read[1].values)
    return [np.where(blank, 0, factor * side.values) for side in read], [*notes, *read[0].notes, *read[1].notes]


def with_totals(system: ZoneSystem, table: Table, zones: Matcher, settings: DataSettings) -> tuple[ZoneSystem, Mask]:
    """The system with the table's totals, and its populations and areas if it has any; and the zones that it names."""
    system, table = replace(system, picked=picked_levels(table, settings.where)), table.where(settings.where)
    sides, (found, labels, code) = _sides(table), _rows(table, zones)
    counts, notes = _numbers(table)
    notes += _unmatched(table, found, labels, counts, zones, settings)
    table, places, counts = table.take(found >= 0), found[found >= 0], [side[found >= 0] for side in counts]
    if (blank := table.blank(sides[0]) & table.blank(sides[1])).any():
        rows = f"{counted(blank.sum(), 'row')}, first in {table.place(int(blank.argmax()))}"
        notes.append(Note(f"Neither total is given in {rows}. Both were taken as zero."))
    people, area = _measures(table)
    further = [name for name in table.columns if name not in (*code, *sides, people, area)]
    groups = find_groups(table, np.arange(len(table)), pd.factorize(places)[0], counts[0] + counts[1], further, "zone")
    inflow, outflow = (_sums(places, side * groups.counted, len(system)) for side in counts)
    system = replace(system, totals=Totals(outflow, inflow) if settings.swap_ends else Totals(inflow, outflow))
    system = with_columns(system, table, places, further)
    if not settings.population and (people := _chosen(table, settings.population_column) or people):
        kept = [place for place, name in enumerate(table.columns) if name in (*code, people, *groups.levels)]
        system = replace(with_population(system, table.only_columns(kept), people), grouped_population=None)
    if area and system.outlines is None:
        system = with_areas(system, table, places, area)
    inflows, outflows = sides[::-1] if settings.swap_ends else sides
    read = Note(
        f"“{inflows}” in {table.name} was taken for each zone's inflow, and “{outflows}” for its outflow.", "info"
    )
    notes = [*table.notes, read, *notes, *groups.notes]
    return system.with_notes(notes), np.isin(np.arange(len(system)), places)


def _chosen(table: Table, column: str | None) -> str | None:
    """A column of populations that the user has named may be a field of the boundaries instead."""
    return table.find(column) if column else None


def _unmatched(
    table: Table, found: Indices, labels: list[str], counts: list[Floats], zones: Matcher, settings: DataSettings
) -> Iterator[Note]:
    positions, distinct = pd.factorize(np.array(labels, object))
    sums = np.column_stack([_sums(positions, side, len(distinct)) for side in counts])
    is_sum = np.array([not label or names.is_total(label) for label in distinct])
    others = np.flatnonzero(~is_sum)
    is_sum[others[list(_wholes(sums[others], list(distinct[others])))]] = True
    if summing := first_few(f"“{label}”" for label in distinct[np.unique(positions[(found < 0) & is_sum[positions]])]):
        yield Note(f"Rows of {table.name} that are no zone's were left out: {summing}.", "info")
    strange = (found < 0) & ~is_sum[positions]
    if not strange.any():
        return
    places = np.unique(positions[strange])
    places, today = places[np.argsort(-sums[places, 0], kind="stable")], Recoder.of(zones).today
    taken = np.isin(np.arange(len(today)), found)[None]
    strays = Strays(table.name, list(distinct[places]), sums[places, 0], np.ones((len(places), 1), bool), taken, today)
    problem = f"{table.name} has {counted(len(places), 'code')} that no zone has: {strays.described()}"
    arrivals = counted(strays.migrants.sum(), "arrival")
    remedies = [strays.accepting(f"finds {counted(len(strays.proposed), 'more zone')}")] if strays.proposed else []
    if (found < 0).all():
        message = f"{problem}. Check that the files belong together."
        raise UnmatchedError(message, table.setting, [*remedies, CHOOSE_MATCHES], strays)
    if not settings.drop_unmatched:
        message = f"{problem}. At stake: {arrivals}. Correct the codes, or go on without them."
        raise UnmatchedError(message, table.setting, [*remedies, DROP_UNMATCHED, CHOOSE_MATCHES], strays)
    yield Note(f"{problem}. Left out, with {arrivals}.", remedies=(*remedies, CHOOSE_MATCHES))


def balance_notes(system: ZoneSystem) -> Iterator[Note]:
    """Every move inside a country is one zone's departure and another's arrival."""
    arrivals, departures = system.inflow.sum(), system.outflow.sum()
    if abs(arrivals - departures) > _ROUNDING * arrivals:
        share = number(100 * abs(arrivals - departures) / max(arrivals, departures), 2)
        yield Note(
            f"The inflows add up to {number(arrivals)} and the outflows to {number(departures)}, which is {share}% "
            "apart. Moves between the zones would make them equal, so the totals are rounded, or count moves to or "
            "from other places. The difference counts as net migration, and the migrants are the sum of the inflows."
        )
