"""The rows of a gravity regression, and the variables that its terms can name."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from studio.analyses.common.factors import factor_of, without_level
from studio.analyses.common.zone_variables import all_pairs, zone_variables
from studio.analyses.gravity.settings import ENDS, GravitySettings
from studio.data.directions import stated_direction
from studio.data.groups import named_input
from studio.data.matching.codes import Matcher
from studio.data.matching.crossing import count_crossed, crossed
from studio.data.matching.pair_reading import read_pairs
from studio.data.matching.pairs import Pairs, swapped
from studio.data.matching.repeats import find_groups
from studio.data.matching.shapes import Wanted
from studio.data.matching.sums import total_places, totals_note
from studio.data.needs import refusal
from studio.data.tables import names
from studio.data.tables.cells import loose
from studio.data.tables.table import Table
from studio.data.tables.units import unit_of
from studio.distances import Floats, Indices
from studio.interaction.absorbing import Ends
from studio.interaction.terms import Part, parts_of
from studio.problems import InputError, Note, counted, first_few
from studio.system import ZoneSystem

AT_BIRTHPLACE = {"origin_is_birthplace": "origins", "destination_is_birthplace": "destinations"}
_NEEDS = {
    "population": ("population",),
    "area": ("area",),
    "density": ("population", "area"),
    "distance": ("distance",),
    "contiguous": ("neighbours",),
}
_BLOCK_ROWS = 500_000
TRUTHS = {"true": 1.0, "false": 0.0, "yes": 1.0, "no": 0.0}


@dataclass(frozen=True, eq=False)
class Observations:
    """Flows between different places, each with its row of `table`. Their ends are positions in `places`.

    Those `of_system` have no rows: their table has only a name.
    """

    table: Table
    places: list[str]
    origins: Indices
    destinations: Indices
    flows: Floats
    are_zones: bool = False  # whether the places are a system's zones, in their order

    @classmethod
    def of_system(cls, system: ZoneSystem) -> "Observations":
        """Every pair of zones. As text in a table, those of a large country would take gigabytes."""
        nothing = named_input(pd.DataFrame({"flow": [0]}), system.title).table.only_columns([])
        return cls(nothing, *all_pairs(system), are_zones=True)

    def zones_in(self, system: ZoneSystem) -> Indices:
        """The zone of each place, or -1."""
        if self.are_zones:
            return np.arange(len(system))
        return Matcher(system.codes, system.names).positions(self.places)

    @property
    def ends(self) -> Ends:
        return Ends(np.asarray(self.origins, np.int32), np.asarray(self.destinations, np.int32), len(self.places))

    def take(self, rows: NDArray[np.bool_]) -> "Observations":
        if rows.all():
            return self
        table, flows = self.table if self.are_zones else self.table.take(rows), self.flows[rows]
        return replace(self, table=table, origins=self.origins[rows], destinations=self.destinations[rows], flows=flows)

    def birthplaces(self) -> tuple[pd.Categorical, Indices] | None:
        """If the table says: each row's birthplace as typed, and its position in `places`, -1 for any other."""
        if not (column := self.table.find(*names.BIRTHPLACE)):
            return None
        positions, levels = self.table.levels(column)
        return factor_of(positions, levels), Matcher(self.places).positions(levels)[positions]


def read_flow_table(table: Table, settings: GravitySettings, zones: Matcher | None = None) -> Pairs:
    ends = [(column,) if column else () for column in (settings.origin_column, settings.destination_column)]
    value = settings.flow_column or table.find("flow", "migrants")
    wanted = Wanted(value=value, origin=ends[0], destination=ends[1], rows_are=settings.rows_are)
    pairs = read_pairs(table, wanted, zones, zeros=True)
    return swapped(pairs) if settings.swap_ends else pairs


def observations_of(
    table: Table, settings: GravitySettings, zones: Matcher | None = None
) -> tuple[Observations, list[Note]]:
    """The table's flows, without the diagonal and without totals. A blank flow is NaN."""
    pairs = read_flow_table(table, settings, zones)
    if pairs.column and any(column_named(table, part.column) == pairs.column for part in parts_of(settings.terms)):
        message = f"“{pairs.column}” in {table.name} was taken for the migrants, so it can't be in a term too."
        raise InputError(f"{message} Choose their column, or leave out the term.", "flow_column")
    known = (zones or Matcher(())).positions(pairs.labels)
    keys = [zone if zone >= 0 else loose(label) for label, zone in zip(pairs.labels, known, strict=True)]
    place = pd.factorize(np.array(keys, dtype=object))[0]
    places = [pairs.labels[first] for first in np.unique(place, return_index=True)[1]]
    found = Observations(
        pairs.table.take(pairs.rows), places, place[pairs.origins], place[pairs.destinations], pairs.values
    )
    is_total = (known < 0) & np.array([names.is_total(label) for label in pairs.labels], dtype=bool)
    totals = is_total[pairs.origins] | is_total[pairs.destinations]
    notes = [note for note in pairs.notes if note != pairs.direction]
    if totals.any():
        notes.append(Note(f"Left out of {table.name}: {counted(totals.sum(), 'row')} of totals.", "info"))
    unnamed = np.array([not name for name in places])
    found = replace(found, flows=np.where(unnamed[found.origins] | unnamed[found.destinations], np.nan, found.flows))
    found = found.take(~totals)
    if (known < 0).any():
        found = _without_total_places(found, place[known >= 0], notes)
    found = _without_total_groups(found, pairs.further, unnamed, notes)
    factor, said = unit_of(pairs.table, [pairs.column] if pairs.column else pairs.table.columns[1:], "count")
    found, notes = replace(found, flows=found.flows * factor), notes + said
    if settings.swap_ends and pairs.column:
        notes.append(Note(f"A term that names a column of {table.name} still means that column, whatever is swapped."))
    if table.setting or settings.swap_ends:  # a system's own flows had their direction stated when they were loaded
        notes += stated_direction(pairs.direction, places, (found.origins, found.destinations), found.flows)
    return found.take(found.origins != found.destinations), notes + _lacking_pairs(found, settings, unnamed)


def _groupings(table: Table) -> list[str]:
    return [column for column in table.columns if names.is_named(column, names.GROUPING)]


def _without_total_places(found: Observations, zones: Indices, notes: list[Note]) -> Observations:
    """A country or regions among the places. Those known to be `zones` stay."""
    totals = total_places(found.origins, found.destinations, np.nan_to_num(found.flows), found.places)
    totals = {place: parts for place, parts in totals.items() if place not in zones}
    notes += totals_note(found.table.name, totals, found.places)
    return found.take(~np.isin(found.origins, list(totals)) & ~np.isin(found.destinations, list(totals)))


def _without_total_groups(
    found: Observations, further: Sequence[str], unnamed: NDArray[np.bool_], notes: list[Note]
) -> Observations:
    """The rows for both sexes, all ages and so on go, where their parts are there too."""
    rows = np.flatnonzero(~unnamed[found.origins] & ~unnamed[found.destinations])
    keys = crossed(found.origins[rows], found.destinations[rows])
    groups = find_groups(found.table, rows, keys, np.nan_to_num(found.flows[rows]), further, "pair", added=False)
    notes += groups.notes
    kept = np.ones(len(found.flows), bool)
    kept[rows] = groups.finest
    return found.take(kept)


def _lacking_pairs(found: Observations, settings: GravitySettings, unnamed: NDArray[np.bool_]) -> list[Note]:
    found = found.take(~unnamed[found.origins] & ~unnamed[found.destinations])
    origins, destinations = set(found.origins.tolist()), set(found.destinations.tolist())
    # Rows that were picked by their origin or destination are not meant to hold every pair.
    picked = settings.picking_columns
    if not any(map(names.end_named, picked)):
        origins = destinations = origins | destinations
    found = found.take(found.origins != found.destinations)
    if not len(found.flows):
        return []
    layers = crossed(
        np.zeros(len(found.flows), int), *(found.table.levels(name)[0] for name in _groupings(found.table))
    )
    possible = (len(origins) * len(destinations) - len(origins & destinations)) * (int(layers.max()) + 1)
    lacking = possible - count_crossed(layers, found.origins, found.destinations)
    text = (
        f"{found.table.name} lacks {lacking:,} of the {possible:,} possible pairs of origin and destination. They "
        "were not added. Leaving out zeros biases the fit: if nobody moved there, give them rows with a flow of 0."
    )
    return [Note(text)] if lacking else []


def column_named(table: Table, name: str) -> str | None:
    """Stricter than `Table.find`, which overlooks punctuation, and would take the term -x for x."""
    alike = [column for column in table.columns if column.casefold() == name.casefold()]
    return name if name in alike else next(iter(alike), None)


def variable(
    part: Part, found: Observations, system: ZoneSystem | None
) -> tuple[Floats | pd.Categorical, tuple[Note, ...]]:
    """A part's column for each row, before any logarithm is taken. What is blank is NaN."""
    table = found.table
    if column := column_named(table, part.column):
        return _from_table(part, table, column)
    places = np.array(found.places, dtype=object)
    makers: dict[str, Callable[[], NDArray]] = {
        "origin": lambda: places[found.origins],
        "destination": lambda: places[found.destinations],
    }
    if table.find(*names.BIRTHPLACE):
        makers |= {name: partial(_at_birthplace, found, end) for name, end in AT_BIRTHPLACE.items()}
    if system:
        makers |= {
            name.casefold(): partial(_of_zones, found, system, of) for name, of in zone_variables(system).items()
        }
    if part.column.casefold() not in makers:
        if system and (need := _NEEDS.get(part.column.casefold().removeprefix("origin_").removeprefix("destination_"))):
            for lack in filter(None, (refusal(system, own, f"The term “{part.text}”") for own in need)):
                raise InputError(str(lack), "terms", lack.remedies)
        known = first_few(dict.fromkeys([*table.columns, *makers]), 30)
        hint = " A term is a column, log(column), factor(column) or a product a:b." * (not part.column.isidentifier())
        raise InputError(f"The term “{part.text}” names no column of {table.name}.{hint} There are: {known}.", "terms")
    if part.form == "factor" and part.column.casefold() in ENDS:
        return factor_of(getattr(found, f"{part.column.casefold()}s"), found.places), ()
    values = makers[part.column.casefold()]()
    if part.form == "factor":
        positions, levels = pd.factorize(values)
        return factor_of(
            positions, [f"{level:.15g}" if isinstance(level, float) else str(level) for level in levels]
        ), ()
    if values.dtype == object:
        raise _words_error(part)
    return values, ()


def _from_table(part: Part, table: Table, column: str) -> tuple[Floats | pd.Categorical, tuple[Note, ...]]:
    if part.form == "factor":
        positions, levels = table.levels(column)
        holds_codes = names.end_named(column) or names.is_named(column, names.BIRTHPLACE)  # NA is a code
        return factor_of(
            positions if holds_codes else np.where(without_level(table, column), -1, positions), levels
        ), ()
    if (values := truths(table, column)) is not None:
        return values, ()
    if not table.is_numeric(column) and not table.blank(column).all():
        raise _words_error(part)
    return table.numbers(column, blank="missing", negative=True)


def _words_error(part: Part) -> InputError:
    factor = Part.of("factor", part.column).text
    return InputError(f"The term “{part.text}” needs numbers, but the column holds words. Try {factor}.", "terms")


def truths(table: Table, column: str) -> Floats | None:
    """A column of true and false as 1 and 0; None if it holds anything else."""
    if table.is_numeric(column):
        return None
    positions, levels = table.levels(column)
    values = np.array([TRUTHS.get(level.casefold(), np.nan) for level in levels])[positions]
    unknown = np.isnan(values)
    return values if (unknown == table.blank(column)).all() and not unknown.all() else None


def _at_birthplace(found: Observations, end: str) -> Floats:
    birthplaces = found.birthplaces()
    assert birthplaces is not None
    return np.where(birthplaces[0].isna(), np.nan, birthplaces[1] == getattr(found, end))


def _of_zones(found: Observations, system: ZoneSystem, values: Callable[[Indices, Indices], NDArray]) -> NDArray:
    matcher, zones = Matcher(system.codes, system.names), found.zones_in(system)
    unknown = [place for place in np.flatnonzero(zones < 0) if found.places[place]]
    used = np.intersect1d(unknown, np.r_[found.origins, found.destinations]) if unknown else np.empty(0, int)
    if strange := [found.places[place] for place in used]:
        raise InputError(
            f"The terms need the {system.unit}s of {system.title}, but {found.table.name} has "
            f"{counted(len(strange), 'place')} that is not among them: {matcher.with_nearest(strange)}.",
            "terms",
        )
    blocks = (slice(first, first + _BLOCK_ROWS) for first in range(0, len(found.flows), _BLOCK_ROWS))
    return np.concatenate([values(zones[found.origins[rows]], zones[found.destinations[rows]]) for rows in blocks])
