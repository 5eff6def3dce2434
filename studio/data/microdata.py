"""Census answers, a row for each person, read in pieces and reduced to a table of flows."""

from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from itertools import combinations, product

import numpy as np

from studio.data.matching.margins import FULL_COUNT
from studio.data.settings import DataSettings
from studio.data.tables.cells import loose
from studio.data.tables.grid import Column, text_of
from studio.data.tables.names import AGE, PERIOD, SEX, end_named, is_named, mentions, place_named, words
from studio.data.tables.reading import open_sheet, read_sheet, table_of_sheet
from studio.data.tables.records import own_columns, pieces_of
from studio.data.tables.table import Table, levels_like
from studio.data.tables.tally import ERRORS, Tally, Weights
from studio.data.tables.typed_files import TWIN
from studio.data.tables.wordlists import phrases
from studio.files import FilePath
from studio.problems import InputError, Note, Remedy, counted, first_few
from studio.wording import compact

_PEOPLE = ("people", "persons", "respondents")  # for the column of counts: the first that the file does not use
_MOST_LIGHT = 0.1  # calibration leaves a few weights below 1
_ENDS = ("origin", "destination")
_KEPT_APART = (*PERIOD, *AGE, *SEX)


def read_microdata(path: FilePath, settings: DataSettings) -> Table:
    """A row for each origin, destination and group, with the number of its people or the sum of their weights.

    The columns that `where` picks by are groups too, so that the receipt can account for the other rows.
    """
    dialect, stands_for = settings.dialect_of("flows"), settings.sample_weight or 1.0
    with open_sheet(path, dialect, "flows") as (sheet, file):
        if file and dialect.block:  # which may end anywhere
            sheet, file = read_sheet(path, dialect, "flows"), None
        top = table_of_sheet(sheet, dialect, "flows")
        top = own_columns(top) if file else top
        chosen = top.require(settings.flow_column, setting="flow_column") if settings.flow_column else None
        weight = chosen or next(iter(_pointed(top, "count")), None)
        ends = _ends(top, settings, weight)
        wanted = top.values_wanted(settings.where)
        keys = list(dict.fromkeys([*ends.kept, *_groups(top, settings), *wanted]))
        if weight in keys:
            raise InputError(f"“{weight}” holds zones or groups, so it can't hold the weights too.", "flow_column")
        keys.sort(key=top.columns.index)
        tally, weights = Tally(len(keys)), Weights(top, weight)
        with closing(pieces_of(top, sheet, file, [*keys, *([weight] if weight else [])])) as pieces:
            for rows, columns in pieces:
                if weight:
                    in_use = _meeting(wanted, dict(zip(keys, columns, strict=False)), len(rows))
                    tally.add(rows, columns[:-1], weights.of(rows, columns[-1], in_use))
                else:
                    tally.add(rows, columns, np.full(len(rows), stands_for))
    is_scaled = tally.light > _MOST_LIGHT * tally.rows
    count = weight or next((name for name in _PEOPLE if not top.find(name)), _PEOPLE[0])
    table = tally.table(top, keys, count, with_errors=bool(weight) and not is_scaled)
    each = f"{compact(stands_for)} people" if stands_for > 1 else "one person"
    how = f"weighted by “{weight}”" if weight else f"{each} each"
    places = " and ".join(f"“{end[0]}”" for end in (ends.one, ends.other))
    note = Note(f"{top.name} was read as census answers to {places}: {counted(tally.rows, 'row')}, {how}.", "info")
    # What lies below the top of a file is not under its table.
    notes = (*(sheet.notes if file else top.notes), note, *weights.notes(), *_unused_weights(top, weight))
    notes += tuple(_error_notes(table, weight, is_scaled))
    return _with_both_ends(replace(table, notes=notes), ends, settings)


@dataclass(frozen=True)
class _Ends:
    """The columns of the two ends; where only their contents tell them, either may be the origin."""

    one: tuple[str, ...]
    other: tuple[str, ...]

    @property
    def kept(self) -> tuple[str, ...]:
        return self.one + self.other


def _ends(top: Table, settings: DataSettings, weight: str | None) -> _Ends:
    """As the user says, or by their names, or as the only two columns that share their values."""
    chosen = [
        [top.require(name, setting=f"{end}_column") for name in getattr(settings, f"{end}_column")]
        or _pointed(top, end)
        for end in _ENDS
    ]
    taken = {weight, *chosen[0], *chosen[1]}
    free = [name for name in top.columns if name not in taken and not name.endswith(TWIN)]
    free = [name for name in free if not is_named(name, _KEPT_APART)]
    values = {name: set(map(loose, top.levels(name)[1])) - {""} for name in (*free, *chosen[0], *chosen[1])}

    def shared(one: str, other: str) -> int:
        """A file may be sorted by one end, which then has few values at its top."""
        both = len(values[one] & values[other])
        return both if 2 * both > min(len(values[one]), len(values[other])) else 0

    named = [[name for name in free if end_named(name) == end] for end in _ENDS]
    if chosen[0] or named[0]:
        named[1] = named[1] or [name for name in free if place_named(name) == "residence"]
    one, other = (own or by_name for own, by_name in zip(chosen, named, strict=True))
    if one and other:
        # A name such as "current job" misleads, but its values are not the other end's.
        pairs = [pair for pair in product(one, other) if shared(*pair)] or list(product(one, other))
        one, other = (
            own or list(dict.fromkeys(side)) for own, side in zip(chosen, zip(*pairs, strict=True), strict=True)
        )
    else:
        known = one or other
        ways = product(known, (name for name in free if name not in known)) if known else combinations(free, 2)
        scores = {way: shared(*way) for way in ways}
        best = [way for way, score in scores.items() if score > max(2, max(scores.values()) / 2)]
        if len(best) != 1 or len(chosen[0] or chosen[1]) > 1:
            lacking = [end for end, own in zip(_ENDS, chosen, strict=True) if not own]
            raise InputError(
                f"Nothing in {top.name} says which column holds the {' and which the '.join(lacking)}. "
                f"Choose from: {first_few(top.columns, 60)}.",
                f"{lacking[0]}_column",
                [Remedy(f"Choose the {end}'s column", f"{end}_column") for end in lacking],
            )
        one, other = [best[0][0]], [best[0][1]]
    return _Ends(*(_with_twins(top, names) for names in (one, other)))


def _pointed(top: Table, role: str) -> list[str]:
    return [name for name in top.columns if top.roles.get(name) == role]


def _with_twins(top: Table, names: Sequence[str]) -> tuple[str, ...]:
    return (*names, *(name + TWIN for name in names if name + TWIN in top.columns))


def _groups(top: Table, settings: DataSettings) -> list[str]:
    chosen = [top.require(name, setting="group_column") for name in settings.group_column] + _pointed(top, "group")
    # Years are never added up unseen.
    return chosen + [name for name in top.columns if is_named(name, PERIOD if chosen else _KEPT_APART)]


def _meeting(wanted: dict[str, list[str]], columns: dict[str, Column], size: int) -> np.ndarray:
    meeting = np.ones(size, bool)
    for name, values in wanted.items():
        positions, own = columns[name]
        texts = list(map(text_of, own))
        meeting &= np.isin(positions, [place for value in values for place in levels_like(value, texts)])
    return meeting


def _is_weight(heading: str) -> bool:
    weights = phrases("columns", "weight")
    return mentions(heading, weights) or any(word in words(heading) for word in weights if len(word) > 5)


def _unused_weights(top: Table, weight: str | None) -> list[Note]:
    found = [name for name in top.columns if _is_weight(name) and top.is_numeric(name)]
    if weight or not found:
        return []
    text = f"Each row of {top.name} counts as one person, though it has what may be weights: {first_few(found)}."
    return [Note(text, remedies=tuple(Remedy(f"Weight by “{name}”", "flow_column", name) for name in found[:3]))]


def _error_notes(table: Table, weight: str | None, is_scaled: bool) -> Iterator[Note]:
    if is_scaled:
        yield Note(
            f"Many weights under “{weight}” in {table.name} are below 1, and nobody stands for less than one person: "
            "they may have been scaled to the size of the sample. So they give no errors for the flows, and counts and "
            "rates may be too low.",
            "info",
        )
    elif ERRORS in table.columns:
        text = f"The weights under “{weight}” were taken for those of a sample, and give each flow an error."
        yield Note(text, "info", remedies=(FULL_COUNT,))


def _with_both_ends(table: Table, ends: _Ends, settings: DataSettings) -> Table:
    """Those who did not move are often not asked where from."""

    def placed(rows: Table) -> np.ndarray:
        return np.all([np.any([rows.filled(name) for name in end], axis=0) for end in (ends.one, ends.other)], axis=0)

    if (kept := placed(table)).all():
        return table
    columns = f"“{ends.one[0]}” or “{ends.other[0]}”"
    if not kept.any():
        raise InputError(f"Every row of {table.name} lacks {columns}. Choose other columns.", "origin_column")
    in_use = table.where(settings.where)
    lost = in_use.take(~placed(in_use))
    if not len(lost):
        return table.take(kept)
    people = counted(lost.numbers(lost.columns[-1]).values.sum(), "person", "people")
    text = f"Left out of {table.name}: {people} with nothing under {columns}, from row {lost.row_numbers[0]:,}."
    return replace(table.take(kept), notes=(*table.notes, Note(text)))
