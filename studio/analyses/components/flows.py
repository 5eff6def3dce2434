"""A table of flows as one array: periods × origins × destinations × ages."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from studio.analyses.common.ages import AgeGroups, age_groups, without_totals
from studio.analyses.components.settings import ComponentSettings
from studio.data.directions import stated_direction
from studio.data.matching.crossing import crossed
from studio.data.matching.pair_reading import read_pairs
from studio.data.matching.pairs import Pairs, swapped
from studio.data.matching.repeats import find_groups
from studio.data.matching.shapes import Wanted
from studio.data.matching.sums import total_places, totals_note
from studio.data.matching.totals import total_labels
from studio.data.tables import names
from studio.data.tables.cells import loose, without_footnote
from studio.data.tables.table import Table
from studio.data.tables.units import unit_of
from studio.distances import Floats, Indices
from studio.limits import MOST_COMPONENT_FLOWS
from studio.problems import InputError, Note, counted, first_few
from studio.system import code_order


@dataclass(frozen=True, eq=False)
class FlowCube:
    """`counts` has nothing on the diagonal. A table without periods has the one period ''; one without ages, None."""

    periods: tuple[str, ...]
    regions: tuple[str, ...]
    ages: AgeGroups | None
    counts: Floats

    @property
    def age_labels(self) -> tuple[str, ...]:
        return self.ages.labels if self.ages else ("",)

    @property
    def years(self) -> Floats | None:
        """When each period starts, if the labels say so."""
        years = np.array([_year(period) for period in self.periods])
        return years if np.isfinite(years).all() and (np.diff(years) > 0).all() else None

    def period(self, text: str, setting: str) -> int:
        """The position of a period, named in full or by its first year."""
        for same in (loose, _year):
            found = [place for place, period in enumerate(self.periods) if same(period) == same(text.strip())]
            if len(found) == 1:
                return found[0]
        known = f"The periods are: {first_few(self.periods, 12)}." if any(self.periods) else "The table has no periods."
        raise InputError(f"There is no period “{text.strip()}”. {known}", setting)


def _year(period: str) -> float:
    """1995, 1995-96 and 1995/1996 all start in 1995; 2020Q3 starts in 2020.5."""
    if within := re.fullmatch(r"(\d{4})[- ]?([QM])(\d\d?)", period, re.IGNORECASE):
        return int(within[1]) + (int(within[3]) - 1) / (4 if within[2] in "Qq" else 12)
    number = re.fullmatch(r"\d+(?:\.\d+)?", period) or re.search(r"(?<!\d)\d{4}(?!\d)", period)
    return float(number[0]) if number else np.nan


def _period_order(period: str) -> tuple[float, Any]:
    return np.nan_to_num(_year(period), nan=np.inf), code_order(period)


def read_flow_cube(table: Table, settings: ComponentSettings) -> tuple[FlowCube, list[Note]]:
    """A list or a matrix. Totals and the diagonal are left out; repeated rows add up, and missing ones are zero."""
    age, period = table.find(*names.AGE), table.find(*names.PERIOD)
    table, notes = without_totals(table, age, period)
    pairs = read_pairs(table, Wanted(value=settings.flow_column, rows_are=settings.rows_are), zeros=True)
    pairs = _between_regions(swapped(pairs) if settings.swap_ends else pairs, notes)
    table, values = pairs.table, np.nan_to_num(pairs.values)
    regions, (origins, destinations) = _labelled(pairs, pairs.labels, [pairs.origins, pairs.destinations], code_order)
    _check_ends(table, regions, origins, destinations)
    (periods, times), (groups, ages) = _periods(pairs, period), _ages(pairs, age)
    shape = (len(periods), len(regions), len(regions), len(groups) if groups else 1)
    _check_size(table, shape)
    between = origins != destinations
    if not values[between].any():
        raise InputError(f"{table.name} has no moves from one region to another.", table.setting)
    if len(blank := pairs.cells[between & np.isnan(pairs.values)]) or pairs.empty:
        notes.append(table.blanks_note(blank, table.name, pairs.empty))
    cells, values = np.ravel_multi_index((times, origins, destinations, ages), shape)[between], values[between]
    further = [column for column in pairs.further if column not in (age, period)]
    repeats = find_groups(table, pairs.rows[between], crossed(*np.unravel_index(cells, shape)), values, further, "flow")
    factor, said = unit_of(table, [pairs.column] if pairs.column else table.columns[1:], "count")
    notes, values = notes + said, values * factor
    counts = np.bincount(cells, values * repeats.counted, np.prod(shape)).astype(float, copy=False).reshape(shape)
    ends = origins[between], destinations[between]
    direction = stated_direction(pairs.direction, regions, ends, values * repeats.counted)
    cube = FlowCube(periods, regions, groups, counts)
    notes += _absences(periods, times, regions, (origins, destinations)) + _absences(
        periods, times, cube.age_labels, (ages,)
    )
    return cube, [*notes, *repeats.notes, *(groups.notes if groups else ()), *direction]


def _periods(pairs: Pairs, column: str | None) -> tuple[tuple[str, ...], Indices]:
    if column is None:
        return ("",), np.zeros_like(pairs.rows)
    positions, labels = pairs.table.levels(column)
    periods, (times,) = _labelled(pairs, labels, [positions[pairs.rows]], _period_order, "period")
    return periods, times


def _ages(pairs: Pairs, column: str | None) -> tuple[AgeGroups | None, Indices]:
    if column is None:
        return None, np.zeros_like(pairs.rows)
    positions, labels = pairs.table.levels(column)
    groups = age_groups(labels, pairs.table.name)
    return groups, groups.positions(labels)[positions[pairs.rows]]


def _between_regions(pairs: Pairs, notes: list[Note]) -> Pairs:
    """Without the totals: those that say so, and a country or regions whose flows are the sums of others'."""
    totals = total_labels(pairs, np.array([not names.is_total(label) for label in pairs.labels]))
    notes += [note for note in pairs.notes if note != pairs.direction]
    if totals.any():
        labels = first_few(f"“{pairs.labels[place]}”" for place in np.flatnonzero(totals))
        notes.append(Note(f"Totals in {pairs.table.name} were left out: {labels}.", "info"))
    values = np.nan_to_num(pairs.values) * (~totals[pairs.origins] & ~totals[pairs.destinations])
    sums = total_places(pairs.origins, pairs.destinations, values, pairs.labels)
    notes += totals_note(pairs.table.name, sums, pairs.labels)
    totals[list(sums)] = True
    if not totals.any():
        return pairs
    kept = ~totals[pairs.origins] & ~totals[pairs.destinations]
    return replace(
        pairs, **{name: getattr(pairs, name)[kept] for name in ("origins", "destinations", "values", "cells", "rows")}
    )


def _labelled(
    pairs: Pairs, texts: Sequence[str], entries: Sequence[Indices], order: Callable[[str], Any], what: str = "region"
) -> tuple[tuple[str, ...], list[Indices]]:
    """The labels in use, however each is spelt, and where `entries` (positions in `texts`) stand among them."""
    used = [texts[place] for place in np.flatnonzero(np.bincount(np.concatenate(entries))).tolist()]
    if "" in used:
        entry = np.any([positions == texts.index("") for positions in entries], axis=0).argmax()
        place = pairs.table.place(int(pairs.rows[entry]))
        raise InputError(f"{place} lacks a {what}. Fill it in, or remove the row.", pairs.table.setting)
    typed: dict[str, str] = {}
    for text in sorted(used, key=lambda text: (without_footnote(text) != text, not text.istitle(), text)):
        typed.setdefault(region_key(text), text)
    labels = tuple(sorted(typed.values(), key=order))
    places = {region_key(label): place for place, label in enumerate(labels)}
    found = np.array([places.get(region_key(text), -1) for text in texts])
    return labels, [found[positions] for positions in entries]


def region_key(label: str) -> str:
    """Equal for the spellings of one label. Brackets stay, since “Newport (1)” and “Newport (2)” are two places."""
    return loose(label if label.endswith((")", "]")) else without_footnote(label))


def _check_ends(table: Table, regions: Sequence[str], origins: Indices, destinations: Indices) -> None:
    """Origins and destinations that were only guessed, and share no place, are some other kind of table."""
    named = {names.end_named(column) for column in table.columns} >= {"origin", "destination"}
    if len(origins) and not named and not np.isin(origins, destinations).any():
        raise InputError(
            f"{table.name} does not seem to hold flows: “{regions[origins[0]]}” would be an origin and "
            f"“{regions[destinations[0]]}” a destination, and no place is both. It needs the columns origin, "
            f"destination and flow. Its columns are: {first_few(table.columns, 20)}.",
            table.setting,
        )


def _check_size(table: Table, shape: tuple[int, int, int, int]) -> None:
    if np.prod(shape, dtype=float) > MOST_COMPONENT_FLOWS:
        periods, regions, _, ages = shape
        raise InputError(
            f"{table.name} has {regions:,} × {regions:,} regions × {counted(ages, 'age group')} × "
            f"{counted(periods, 'period')}, and the limit is {MOST_COMPONENT_FLOWS:,} flows. Use fewer regions.",
            table.setting,
        )


def _absences(periods: Sequence[str], times: Indices, labels: Sequence[str], places: Sequence[Indices]) -> list[Note]:
    """A region or age group that a period never mentions may be a change of definition, not a true zero."""
    present = np.zeros((len(periods), len(labels)), dtype=bool)
    for positions in places:
        present[times, positions] = True
    absent = [f"{labels[label]} in {periods[period]}" for period, label in np.argwhere(~present)]
    return [Note(f"There are no rows for {first_few(absent)}. Those flows count as zero.")] if absent else []
