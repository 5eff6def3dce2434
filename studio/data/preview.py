"""A look at one of the user's tables, with what was guessed about it, for her to confirm or overrule."""

from dataclasses import dataclass, replace

import pandas as pd

from studio.data.flow_files import listed_files
from studio.data.matching.crossing import crossed
from studio.data.matching.distance_tables import WANTED_DISTANCES
from studio.data.matching.flows import wanted_flows, with_level_picked
from studio.data.matching.locating import matcher_of
from studio.data.matching.pair_reading import read_pairs
from studio.data.matching.pairs import Pairs
from studio.data.matching.repeats import grouping_columns
from studio.data.matching.shapes import find_shape
from studio.data.matching.values import value_column
from studio.data.saved_layouts import with_saved_layout
from studio.data.settings import DataSettings, Dialect
from studio.data.sources import read_role
from studio.data.tables import names
from studio.data.tables.reading import read_top, table_of_sheet
from studio.data.tables.table import Table
from studio.problems import InputError, Note
from studio.system import ZoneSystem, level_order

_PREVIEW_ROWS, _PREVIEW_COLUMNS = 100, 60


@dataclass(frozen=True, eq=False)
class Preview:
    """The top of a table as it was read, with what was guessed.

    `guesses` maps fields of `DataSettings` to the values in force, and `groups` maps columns such as age or year to
    their values. `problem` is why the guessing stopped early, if it did.
    """

    name: str
    rows: pd.DataFrame
    size: int
    columns: tuple[str, ...]
    sheets: tuple[str, ...]
    dialect: Dialect
    notes: tuple[Note, ...]
    is_matrix: bool
    guesses: dict[str, str | tuple[str, ...]]
    groups: dict[str, list[str]]
    problem: InputError | None


@dataclass(frozen=True, eq=False)
class Reading:
    """What is made of a table, as far as that goes."""

    guesses: dict[str, str | tuple[str, ...]]
    groups: dict[str, list[str]]
    is_matrix: bool = False
    pairs: Pairs | None = None
    problem: InputError | None = None


def preview(settings: DataSettings, role: str, system: ZoneSystem | None = None) -> Preview:
    """A look at one of the settings' tables. With the system that was loaded from them, the guesses are those made."""
    settings = with_saved_layout(settings)
    try:
        table = read_role(settings if role == "flows" else replace(settings, where=()), role)
        shown = _top(settings) if role == "flows" and settings.microdata else table
        reading = reading_of(table, settings, role, system)
    except InputError as error:
        if role != "flows" or not settings.microdata:
            raise
        table = shown = _top(settings)  # its columns are there to choose from
        reading = Reading({}, {}, problem=error)
    return Preview(
        shown.name,
        shown.take(slice(_PREVIEW_ROWS)).only_columns(range(min(_PREVIEW_COLUMNS, len(shown.columns)))).frame(),
        len(shown),
        shown.columns,
        shown.sheets,
        shown.dialect,
        table.notes,
        reading.is_matrix,
        reading.guesses,
        reading.groups,
        reading.problem,
    )


def _top(settings: DataSettings) -> Table:
    dialect = settings.dialect_of("flows")
    return table_of_sheet(read_top(listed_files(settings.flow_files)[0][0], dialect, "flows"), dialect, "flows")


def reading_of(table: Table, settings: DataSettings, role: str, system: ZoneSystem | None) -> Reading:
    groups = {name: table.levels(name)[1] for name in table.columns[:40] if names.is_named(name, names.GROUPING)}
    reading = Reading({}, groups)
    try:
        if role == "population":
            reading.guesses["population_column"] = _population_column(table, settings)
        elif role in ("flows", "distances") and not (system and system.totals and role == "flows"):
            zones, settings = matcher_of(system) if system else None, with_level_picked(table, settings)
            wanted = replace(WANTED_DISTANCES, value=settings.distance_column)
            wanted = wanted_flows(settings, system.codes if system else None) if role == "flows" else wanted
            shape = find_shape(table, wanted, zones)
            reading = replace(reading, is_matrix=shape.is_matrix)
            if role == "flows" and not shape.is_matrix:
                reading.guesses.update(origin_column=shape.origin, destination_column=shape.destination)
            pairs = read_pairs(table.where(settings.where), wanted, zones)
            made = {wanted.setting: pairs.column, "rows_are": pairs.rows_are if role == "flows" else None}
            reading.guesses.update({name: value for name, value in made.items() if value})
            reading = replace(reading, groups=_groups(table, pairs, settings), pairs=pairs)
    except InputError as error:
        reading = replace(reading, problem=error)
    groups = {name: sorted(levels, key=level_order) for name, levels in reading.groups.items() if len(levels) > 1}
    return replace(reading, groups=groups)


def _population_column(table: Table, settings: DataSettings) -> str:
    if settings.population_column:
        return table.require(settings.population_column, setting="population_column")
    return value_column(table, names.POPULATION_TIERS, table.columns[:1], "the population", "population_column")[0]


def _groups(table: Table, pairs: Pairs, settings: DataSettings) -> dict[str, list[str]]:
    """The columns that split the rows that were picked, and those that they were picked by."""
    splitting = grouping_columns(pairs.table, pairs.rows, crossed(pairs.origins, pairs.destinations), pairs.further)
    picked = {table.find(condition.partition("=")[0].strip()) for condition in settings.where}
    return {name: table.levels(name)[1] for name in table.columns if name in splitting[0] or name in picked}
