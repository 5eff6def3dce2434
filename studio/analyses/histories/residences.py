"""Reading where people lived at three dates."""

import re

import numpy as np

from studio.analyses.common.age_labels import is_unknown_age
from studio.analyses.common.counts import distinct
from studio.analyses.common.factors import without_level
from studio.analyses.histories.settings import HistorySettings
from studio.data.matching.codes import Matcher
from studio.data.tables import names
from studio.data.tables.cells import loose
from studio.data.tables.table import Table
from studio.data.tables.units import unit_of
from studio.distances import Floats, Indices
from studio.problems import InputError, Note, counted, first_few

_ORDINALS = ("first", "second", "third")
_NOW = ("now", "current", "present", "today", "usual residence", "residence")
_AGO = re.compile(r"\b(\d+|one|two|five|ten) (?:years?|yrs?|y) (?:ago|before|earlier|prior)\b")
_YEAR = re.compile(r"\b(?:1[89]|20)\d\d\b")
_NUMBERS = {"one": 1, "two": 2, "five": 5, "ten": 10}
_COUNTS = ("count", "people", "persons", "population", "weight", "n", "frequency", "freq", *names.FLOW)
_NO_PLACE = re.compile(r"(same|no change|did not move|not moved|non ?movers?)\b")
_UNBORN = re.compile(r"not (yet )?(born|alive|applicable)|unborn")


def read_residences(
    table: Table, settings: HistorySettings, notes: list[Note]
) -> tuple[tuple[str, ...], tuple[str, ...], Indices, Floats]:
    """The three columns; the regions of the last date; each row's places [date, row], -1 if unknown; its people."""
    columns = [table.require(name, setting="dates") for name in settings.dates] or _dated_columns(table)
    count = table.require(settings.count, setting="count") if settings.count else table.find(*_COUNTS)
    table = _without_totals(table, [column for column in table.columns if column != count], notes)
    if count:
        people, said = table.numbers(count)
        factor, unit = unit_of(table, [count], "count")
        people = people * factor
        notes += [*said, *unit]
    else:
        people = np.ones(len(table))
        numeric = [name for name in table.columns if name not in columns and table.is_numeric(name)]
        numeric = [name for name in numeric if not names.is_named(name, (*names.GROUPING, "id"))]
        advice = f" If {first_few(numeric)} counts people, name it as the count column." if numeric else ""
        notes.append(Note(f"Each row of {table.name} counts as one person.{advice}", "warning" if numeric else "info"))
    return tuple(columns), *_places(table, columns, notes), people


def _dated_columns(table: Table) -> list[str]:
    """By their headings alone: taken in the wrong order, a return would pass for a single move."""
    words = {column: names.words(column) for column in table.columns if not names.mentions(column, names.AGE)}
    ordered = {column: at for column in words for at, word in enumerate(_ORDINALS) if word in words[column].split()}
    years = {column: int(found[0]) for column in words if (found := _YEAR.search(words[column]))}
    ago = {column: -int(_NUMBERS.get(found[1], found[1])) for column in words if (found := _AGO.search(words[column]))}
    now = {column: 9999 for column in words if column not in years | ago and names.mentions(column, _NOW)}
    for times in (ordered, years, years | now, ago | now):
        if len(times) == len(set(times.values())) == 3:
            return sorted(times, key=times.__getitem__)
    raise InputError(
        f"The headings of {table.name} don't show which three columns are the places, or their order. Name them, "
        f"the earliest first. Its columns are: {first_few(table.columns, 20)}.",
        "dates",
    )


def _without_totals(table: Table, columns: list[str], notes: list[Note]) -> Table:
    totals = np.zeros(len(table), bool)
    for column in columns:
        if not table.is_numeric(column):
            rows, texts = table.levels(column)
            if not (found := np.array([names.is_total(text) for text in texts], bool)).all():
                totals |= found[rows]
    if totals.any():
        notes.append(Note(f"Totals in {table.name} were left out: {counted(totals.sum(), 'row')}.", "info"))
    return table.take(~totals)


def _places(table: Table, columns: list[str], notes: list[Note]) -> tuple[tuple[str, ...], Indices]:
    levels = [table.levels(column) for column in columns]
    known = [[text for text in texts if _is_place(text, table)] for _, texts in levels]
    regions = distinct(known[-1])
    if not regions:
        raise InputError(f"{table.name} has no places under “{columns[-1]}”.", "dates")
    if {len(region) for region in regions} == {2} and any("NA" in texts for _, texts in levels):
        text = f"“NA” in {table.name} was taken for an unknown place."
        notes.append(Note(f"{text} If it is a code, as for Naples or Namibia, write that place's name instead."))
    matcher, found = Matcher(regions), []
    others: dict[str, tuple[int, str]] = {}
    for column, (rows, texts), labels in zip(columns, levels, known, strict=True):
        places = dict(zip(labels, matcher.positions(labels).tolist(), strict=True))
        if max(places.values(), default=-1) < 0:
            raise InputError(
                f"No place under “{column}” is among those under “{columns[-1]}”, so everybody would seem to have "
                f"moved. It has {first_few(labels) or 'none'}. Use the same codes or names for all three dates.",
                "dates",
            )
        for label in (label for label in labels if places[label] < 0):
            places[label] = others.setdefault(loose(label), (len(regions) + len(others), label))[0]
        found.append(
            np.where(without_level(table, column), -1, np.array([places.get(text, -1) for text in texts])[rows])
        )
    if others:
        text = (
            f"Nobody lives in these at the last date: {matcher.with_nearest([label for _, label in others.values()])}."
        )
        notes.append(Note(f"{text} Each counts as a place of its own, so everybody who lived there has moved."))
    return regions, np.array(found)


def _is_place(text: str, table: Table) -> bool:
    if _NO_PLACE.match(words := names.words(text)):
        raise InputError(f"{table.name} has “{text}” for a place. Put the place itself there.", table.setting)
    return bool(words) and words not in ("na", "n a") and not is_unknown_age(text) and not _UNBORN.match(words)
