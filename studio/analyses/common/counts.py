"""Long tables of people and events, as life tables and the population by birthplace read them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from studio.analyses.common.ages import without_totals
from studio.data.directions import stated_direction
from studio.data.matching.codes import Matcher
from studio.data.matching.crossing import crossed
from studio.data.matching.repeats import find_groups
from studio.data.matching.sums import find_totals, profiles, total_places, totals_note
from studio.data.tables import names
from studio.data.tables.cells import loose
from studio.data.tables.table import Table
from studio.data.tables.units import unit_of
from studio.distances import Floats, Indices
from studio.problems import InputError, Note, counted, first_few
from studio.system import code_order

MOST_CELLS = 40_000_000
NOT_STATED = "not stated"
_UNKNOWN_PLACE = 0.002  # the share by which a country may exceed its regions

# What each column may be called. The first name is the one that a message asks for.
HEADINGS = {
    "year": ("year", *names.PERIOD),
    "region": ("region", "region of residence", "residence", *names.ZONE),
    "residence": ("residence", "place of residence", "region of residence", "region", *names.ZONE),
    "origin": names.ORIGIN,
    "destination": names.DESTINATION,
    "birthplace": (*names.BIRTHPLACE, "birth region", "born in"),
    "sex": names.SEX,
    "age": names.AGE,
    "cohort": ("cohort", "year of birth", "birth year", "birth cohort"),
    "population": ("population", "mean population", "average population", "mid-year population", *names.POPULATION),
    "births": ("births", "birth", "live births"),
    "deaths": ("deaths", "death", "died"),
    "flow": names.FLOW,
    "start": ("start", "stock start", "population start"),
    "end": ("end", "stock end", "population end"),
}
MEASURES = (*names.POPULATION_TIERS[0], *names.FLOW_TIERS[0], "births", "deaths")


@dataclass(frozen=True, eq=False)
class Counts:
    """The rows of a table that count. Keys and values go by the names in `HEADINGS`."""

    table: Table
    columns: dict[str, str]
    values: dict[str, Floats]
    notes: tuple[Note, ...]

    def levels(self, key: str) -> tuple[Indices, list[str]]:
        positions, texts = self.table.levels(self.columns[key])
        return positions, [text or NOT_STATED for text in texts]

    def labels(self, key: str) -> tuple[str, ...]:
        return distinct(self.levels(key)[1])

    def positions(self, key: str, labels: Sequence[str]) -> Indices:
        """Where each row's label stands among `labels`, however it is spelled; -1 if nowhere."""
        rows, texts = self.levels(key)
        return Matcher(labels).positions(texts).astype(np.int64)[rows]

    def others(self, key: str, labels: Sequence[str]) -> list[str]:
        """The column's labels that are not among `labels`."""
        texts = self.levels(key)[1]
        return [text for text, position in zip(texts, Matcher(labels).positions(texts), strict=True) if position < 0]

    def whole_numbers(self, key: str) -> Indices:
        rows, texts = self.levels(key)
        for level, text in enumerate(texts):
            if not (loose(text).isascii() and loose(text).isdigit() and len(loose(text)) <= 4):
                place = self.table.place(int(np.argmax(rows == level)))
                raise self.error(f"{place}: “{text}” under “{self.columns[key]}” should be a year, such as 2011.")
        return np.array([int(loose(text)) for text in texts], dtype=np.int64)[rows]

    def error(self, message: str) -> InputError:
        return InputError(message, self.table.setting)

    def only(self, rows: NDArray[np.bool_]) -> "Counts":
        values = {name: counts[rows] for name, counts in self.values.items()}
        return replace(self, table=self.table.take(rows), values=values)


def has_column(table: Table, name: str) -> bool:
    return table.find(*HEADINGS[name]) is not None


def read_counts(table: Table, keys: Sequence[str], values: Sequence[str]) -> Counts:
    """Find the columns and leave out totals. Rows that differ in another column will add up, with a warning."""
    unnamed = {values[0]: ("value",)} if len(values) == 1 else {}
    columns = {name: table.require(*HEADINGS[name], *unnamed.get(name, ())) for name in (*keys, *values)}
    table, notes = without_totals(table, columns.get("age"))
    numbers = {name: table.numbers(columns[name]) for name in values}
    notes += [note for read in numbers.values() for note in read.notes]
    counts = Counts(table, columns, {name: read.values for name, read in numbers.items()}, ())
    for key in keys:
        counts = _without_total_levels(counts, key, notes)
    for key in keys:
        if key != "birthplace" and (empty := ~counts.table.filled(columns[key])).any():
            place = counts.table.place(int(empty.argmax()))
            raise counts.error(f"{place} has nothing under “{columns[key]}” ({counted(empty.sum(), 'row')} in all).")
    counts = _without_sums(counts, keys, notes)
    events = {table.find(*HEADINGS[name]) for name in ("births", "deaths")}
    further = [column for column in table.columns if column not in {*columns.values(), *events}]
    cells = crossed(np.zeros(len(counts.table), np.int32), *(counts.levels(key)[0] for key in keys))
    repeats = find_groups(counts.table, np.arange(len(cells)), cells, counts.values[values[0]], further, "cell")
    units = {name: unit_of(table, [columns[name]], "count") for name in values}
    counts = replace(counts, values={name: counts.values[name] * factor for name, (factor, _) in units.items()})
    notes += [note for _, said in units.values() for note in said]
    counts = counts.only(repeats.counted)
    direction = stated_direction(None, *_pooled_ends(counts), counts.values["flow"]) if "origin" in keys else []
    return replace(counts, notes=(*notes, *repeats.notes, *direction))


def _pooled_ends(counts: Counts) -> tuple[list[str], tuple[Indices, Indices]]:
    """The places at either end, and each row's origin and destination among them."""
    (origins, side), (destinations, top) = counts.levels("origin"), counts.levels("destination")
    places, labels = pd.factorize(np.array([*side, *top], dtype=object))
    return labels.tolist(), (places[origins], places[len(side) + destinations])


def _without_total_levels(counts: Counts, key: str, notes: list[Note]) -> Counts:
    """A level is a total if it says so and is about the largest."""
    rows, texts = counts.levels(key)
    sums = np.bincount(rows, next(iter(counts.values.values())), len(texts))
    totals = [level for level, text in enumerate(texts) if names.is_total(text) and sums[level] >= 0.9 * sums.max()]
    if not totals or len(totals) == len(texts):
        return counts
    listed = first_few(f"“{texts[level]}”" for level in totals)
    notes.append(Note(f"Totals in {counts.table.name} were left out: {listed} under “{counts.columns[key]}”.", "info"))
    return counts.only(~np.isin(rows, totals))


def _without_sums(counts: Counts, keys: Sequence[str], notes: list[Note]) -> Counts:
    """Totals that don't say so: a country among its regions, regions among their zones, T beside M and F."""
    if "origin" in keys:
        labels, (origins, destinations) = _pooled_ends(counts)
        totals = total_places(origins, destinations, counts.values["flow"], labels)
        notes += totals_note(counts.table.name, totals, labels)
        counts = counts.only(~np.isin(origins, list(totals)) & ~np.isin(destinations, list(totals)))
    for key in (key for key in keys if key in ("region", "residence", "birthplace", "sex") and len(counts.table)):
        rows, texts = counts.levels(key)
        cells = crossed(np.zeros_like(rows), *(counts.levels(other)[0] for other in keys if other != key))
        sums = np.hstack([profiles(rows, cells, values, len(texts))[0] for values in counts.values.values()])
        totals = find_totals(sums, texts, slack=_UNKNOWN_PLACE)
        notes += totals_note(counts.table.name, totals, texts)
        counts = counts.only(~np.isin(rows, list(totals)))
    return counts


def distinct(texts: Sequence[str]) -> tuple[str, ...]:
    """One spelling of each label, in their natural order."""
    spellings = {loose(text): text for text in sorted(texts, reverse=True)}
    return tuple(sorted(spellings.values(), key=lambda text: code_order(text.casefold())))


def summed(values: Floats, positions: Sequence[Indices], shape: tuple[int, ...]) -> Floats:
    """Add up each row's value in its cell of an array. Rows with a position of -1 are passed over."""
    check_cells(shape)
    known = np.logical_and.reduce([axis >= 0 for axis in positions])
    cells = np.ravel_multi_index([axis[known] for axis in positions], shape)
    return np.bincount(cells, values[known], math.prod(shape)).astype(float).reshape(shape)


def check_cells(shape: tuple[int, ...]) -> None:
    if math.prod(shape) > MOST_CELLS:
        raise InputError(
            f"This needs a table of {' × '.join(f'{size:,}' for size in shape if size > 1)} cells, and the limit is "
            f"{MOST_CELLS:,}. Use fewer regions, birthplaces or ages."
        )


def long_table(axes: Mapping[str, Any], **values: Floats | Indices) -> pd.DataFrame:
    """Arrays as a table with a row for each cell. `axes` are their labels."""
    positions = np.indices([len(labels) for labels in axes.values()], dtype=np.int32).reshape(len(axes), -1)
    keys = {name: pd.Index(labels).take(rows) for (name, labels), rows in zip(axes.items(), positions, strict=True)}
    return pd.DataFrame(keys | {name: array.ravel() for name, array in values.items()})


def first_cells(chosen: ArrayLike, wording: str, *axes: Sequence[object]) -> str:
    """For a message: the first few chosen cells, each put in `wording` by its labels."""
    cells = np.argwhere(chosen)
    texts = [wording.format(*(labels[at] for labels, at in zip(axes, cell, strict=True))) for cell in cells[:3]]
    return "; ".join(texts) + (f"; and {len(cells) - 3:,} more" if len(cells) > 3 else "")
