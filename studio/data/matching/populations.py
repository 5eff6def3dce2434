"""A table of populations, matched with the zones."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from studio.data.grouped import group_levels, period_groupings
from studio.data.matching.crossing import crossed
from studio.data.matching.fields import field_texts, find_field
from studio.data.matching.locating import IGNORED, Located, described, locate
from studio.data.matching.periods import holds_periods, is_cohort, period_order, year_of
from studio.data.matching.repeats import find_groups
from studio.data.matching.sums import find_totals, profiles
from studio.data.matching.values import value_column
from studio.data.matching.wide_populations import long_population
from studio.data.tables.cells import loose
from studio.data.tables.levels import stacked_counts, stacked_facets
from studio.data.tables.names import GROUPING, NAME, PERIOD, POPULATION_TIERS, is_named, mentions
from studio.data.tables.reading import read_table
from studio.data.tables.table import Table
from studio.data.tables.units import unit_of
from studio.distances import Floats, Indices, Mask
from studio.problems import InputError, Note, Remedy, counted, first_few
from studio.system import ZoneSystem


def with_population(system: ZoneSystem, table: Table, column: str | None) -> ZoneSystem:
    """The system with the table's populations, NaN where it has none, and its other columns as attributes."""
    if not column:
        table = stacked_counts(table)
        column = next((name for name, role in table.roles.items() if role == "count"), None)
    year, column = column, _named_column(table, column)
    period = next(iter(period_groupings(system)), "")
    years = group_levels(system, period) if period else []
    located = locate(table, system, [column] if column else [])
    located, whole = _without_higher_levels(located, table), table
    table, zones, notes = located.table, located.zones, located.notes
    long, sources, said = (table, zones, []) if column else long_population(table, located.code, year, years)
    if long is not table:
        system = with_columns(system, table, zones, [name for name in table.columns if name not in located.code])
        zones, table = zones[sources], long
    elif year:
        column = table.require(year, setting="population_column")
    if column is None:
        column, chosen = value_column(table, POPULATION_TIERS, located.code, "the population", "population_column")
        notes += said + chosen
    people, read = table.numbers(column, "missing")
    if table is located.table and (sums := _summing_rows(whole, located, column, notes)).any():
        table, zones, people = table.take(~sums), zones[~sums], people[~sums]
    factor, said = unit_of(table, [column], "count")
    notes += said
    further = [name for name in table.columns if name not in (column, *located.code)]
    system = with_columns(system, table, zones, [column, *further])
    once = ~pd.DataFrame({"zone": zones, "people": people}).duplicated().to_numpy()
    if not once.all() and once.sum() == len(np.unique(zones)) and not table.find(*GROUPING):
        notes.append(Note(f"{table.name} repeats the same population for some zones. Each was counted once."))
        table, zones, people = table.take(once), zones[once], people[once]
    if dated := _column_with(years, table, further):
        wanted = np.isin([loose(text) for text in table.levels(dated)[1]], [loose(year) for year in years])
        wanted = wanted[table.levels(dated)[0]]
        table, zones, people = table.take(wanted), zones[wanted], people[wanted]
        text = f"{table.name} has populations for each {period} of the flows. Where those are added up, the"
        notes.append(Note(f"{text} population is their mean.", "info"))
    groups = find_groups(table, np.arange(len(table)), pd.factorize(zones)[0], np.nan_to_num(people), further, "zone")
    _refuse_repeats(system, table.take(groups.counted), zones[groups.counted], list(groups.levels), dated)
    rows = groups.counted & ~np.isnan(people)
    population = np.bincount(zones[rows], people[rows], len(system)).astype(float) * factor
    population /= len(years) if dated else 1
    population[np.bincount(zones[rows], minlength=len(system)) == 0] = np.nan
    if (blank := np.isnan(people) & ~np.isnan(population[zones])).any():
        notes.append(Note(f"There is no number in {counted(blank.sum(), 'row')} of {table.name}: taken as zero."))
    cells = crossed(np.zeros(len(zones), np.int32), *(positions for positions, _ in groups.levels.values()))
    totals, said = _total_zones(system, zones[rows], cells[rows], people[rows], table.name)
    population[totals], notes = np.nan, notes + said
    groups = replace(groups, finest=groups.finest & ~np.isin(zones, totals))
    grouped = groups.table(zone=zones, population=np.nan_to_num(people) * factor)
    if dated and grouped is not None:
        grouped = grouped if period in grouped else grouped.rename(columns={dated: period})
        groups = replace(groups, notes=[note for note in groups.notes if not note.remedies])  # of rows added up
    return replace(system, population=population, grouped_population=grouped).with_notes([*notes, *read, *groups.notes])


def _column_with(years: list[str], table: Table, columns: list[str]) -> str | None:
    """The column that has the years of the flows. One that has several of them must have them all."""
    for name in columns if years else ():
        texts = table.levels(name)[1]
        if len(texts) > 1 and holds_periods(name, texts):
            own = set(map(loose, texts))
            lacking = [year for year in years if loose(year) not in own]
            if not lacking:
                return name
            if len(had := [year for year in years if year not in lacking]) > 1:
                raise InputError(
                    f"{table.name} has no populations for {name} {first_few(lacking)}, which the flows have. Add them, "
                    "or go on without those flows.",
                    table.setting,
                    [Remedy(f"Only {name} {first_few(had, 3)}", "where", tuple(f"{name}={year}" for year in had))],
                )
    return None


def _named_column(table: Table, name: str | None) -> str | None:
    """None also for a year that stands over several columns."""
    try:
        return table.require(name, setting="population_column") if name else None
    except InputError:
        if name and year_of(name) and stacked_facets(table) is not table:
            return None
        raise


def _without_higher_levels(located: Located, whole: Table) -> Located:
    """A province may be called as its capital is. Its row goes, if a column puts it with the rows of other places."""
    table, zones = located.table, located.zones
    present = len(np.unique(zones))
    for column in table.columns[:12] if present < len(zones) < 1.5 * present else ():
        positions = table.levels(column)[0]
        usual = positions == np.bincount(positions).argmax()
        odd = set(table.text(column)[~usual])
        outside = sum(text in odd for text in whole.text(column)) - (~usual).sum()
        if usual.sum() == len(np.unique(zones[usual])) == present and outside >= (~usual).sum():
            text = f"{IGNORED} {table.name}: {counted((~usual).sum(), 'row')} with a zone's name or code"
            note = Note(f"{text}, but with {first_few(sorted(odd))} under “{column}”.")
            return Located(table.take(usual), zones[usual], located.code, [*located.notes, note])
    return located


def _summing_rows(whole: Table, located: Located, column: str, notes: list[Note]) -> Mask:
    """Or no column tells the two apart, but the province's number is the sum of the rows beside it."""
    table, zones = located.table, located.zones
    is_twice = np.bincount(zones)[zones] > 1
    if not 0 < is_twice.mean() < 0.9 or len(np.unique(whole.row_numbers)) < len(whole):
        return np.zeros(len(table), bool)
    try:
        people = whole.numbers(column).values
    except InputError:  # in a row for another place
        whole, people = table, table.numbers(column).values
    own = pd.Index(whole.row_numbers).get_indexer(table.row_numbers)
    others = np.setdiff1d(np.arange(len(whole)), own)
    totals = find_totals(people[:, None], whole.text(located.code[0]).tolist(), [*own[is_twice], *others])
    sums = np.isin(own, list(totals))
    sums &= np.isin(zones, zones[~sums])
    if sums.any():
        text = f"{IGNORED} {table.name}: {counted(sums.sum(), 'row')} with a zone's name or code, but with the sum of"
        notes.append(Note(f"{text} other rows ({first_few(table.text(located.code[0])[sums])})."))
    return sums


def _total_zones(
    system: ZoneSystem, zones: Indices, cells: Indices, people: Floats, name: str
) -> tuple[list[int], list[Note]]:
    """The zones that are a country or a region among its parts. One that has flows of its own stays, with a warning."""
    places, listed = pd.factorize(zones)
    has_flows = system.has_moves[listed]
    rows = profiles(places, cells, people, len(listed))[0]
    suspects = {*np.flatnonzero(~has_flows).tolist(), int(rows.sum(axis=1).argmax())} if len(listed) else set()
    totals = listed[list(find_totals(rows, [system.codes[zone] for zone in listed], sorted(suspects)))]
    kept = np.isin(totals, listed[has_flows])
    sums = "whose population is the sum of other zones'"
    notes = [Note(f"{IGNORED} {name}: {described(system, totals[~kept])} {sums}.")] if (~kept).any() else []
    if kept.any():
        text = f"{name} has {described(system, totals[kept])} {sums}, so people may be counted twice."
        notes.append(Note(text, zones=tuple(system.codes[zone] for zone in totals[kept])))
    return totals[~kept].tolist(), notes


def _refuse_repeats(system: ZoneSystem, table: Table, zones: Indices, groupings: list[str], dated: str | None) -> None:
    """The populations of age groups add up; those of several years, or of a row that is there twice, don't.

    The years in the column `dated` are those of the flows, so each has its use.
    """
    periods = [name for name in groupings if mentions(name, PERIOD) or holds_periods(name, table.levels(name)[1])]
    periods = [name for name in periods if not is_cohort(name) and name != dated]
    parts = pd.DataFrame({name: table.levels(name)[0] for name in groupings if name not in periods})
    again = parts.reindex(range(len(zones))).assign(**{"": zones}).duplicated().to_numpy()
    if not again.any():
        return
    problem = f"{table.name} has more than one population for {described(system, np.unique(zones[again]))}"
    for name in periods:
        if len(levels := sorted(table.levels(name)[1], key=period_order)) > 1:
            remedies = [Remedy(f"Only {name} {level}", "where", f"{name}={level}") for level in levels[::-1][:4]]
            raise InputError(f"{problem}, for each {name}: {first_few(levels)}. Pick one.", table.setting, remedies)
    raise InputError(
        f"{problem}, first in row {table.row_numbers[again.argmax()]:,}. Keep one row each.", table.setting
    )


def with_columns(system: ZoneSystem, table: Table, zones: Indices, columns: Sequence[str]) -> ZoneSystem:
    """The system with the columns that have one value for each zone as attributes, and as names if it lacks them."""
    distinct, first, inverse = np.unique(zones, return_index=True, return_inverse=True)
    added, names = {}, system.names
    for column in columns:
        positions = table.levels(column)[0]
        if (positions == positions[first][inverse]).all() and (column not in system.attributes or not system.outlines):
            added[column] = pd.Series(_attribute(table, column)[first], distinct).reindex(range(len(system)))
            if names == system.codes and is_named(column, NAME):
                names = tuple(name or code for name, code in zip(field_texts(added[column]), names, strict=True))
    if not added:
        return system
    attributes = pd.concat(
        [system.attributes.drop(columns=list(added), errors="ignore").reindex(range(len(system))), pd.DataFrame(added)],
        axis=1,
    )
    return replace(system, names=names, attributes=attributes)


def _attribute(table: Table, column: str) -> np.ndarray:
    """Numbers where the column has nothing else; but codes keep their leading zeros."""
    texts = table.text(column)
    if not table.is_numeric(column) or any(text[:1] == "0" and text[1:2].isdigit() for text in texts):
        return texts
    try:
        return table.numbers(column, "missing", negative=True).values
    except InputError:
        return texts


def field_population(system: ZoneSystem, name: str) -> tuple[Floats, tuple[Note, ...]]:
    """Populations from one of the zones' attributes, NaN where there is none."""
    field = find_field(system.attributes, name)
    if field is None:
        fields = f"Its fields are: {first_few(system.attributes, 30)}." if len(system.attributes.columns) else ""
        message = f"No table of populations is given, and {system.name} has no field “{name}”. {fields}"
        raise InputError(message.strip(), "population_column", [Remedy("Choose a table of populations", "population")])
    table = read_table(system.attributes[[field]], setting="population_column")
    table = replace(table, name=system.name)
    (people, notes), (factor, said) = table.numbers(table.columns[0], "missing"), unit_of(table, table.columns, "count")
    return people * factor, (*notes, *said)
