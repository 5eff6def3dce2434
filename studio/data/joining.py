"""Several tables of flows as one: lists or matrices, one below the other."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace

import numpy as np
import pandas as pd
from scipy import sparse

from studio.data.matching.pair_reading import read_pairs
from studio.data.matching.shapes import Wanted, find_shape
from studio.data.tables.blocks import Cells, SparseCells, blocks, located
from studio.data.tables.cells import loose
from studio.data.tables.columns import column_names
from studio.data.tables.grid import Vocabulary, position_type, text_of, vocabulary_of
from studio.data.tables.names import FLOW, end_named, is_named, words
from studio.data.tables.table import Table
from studio.data.tables.units import unit_of
from studio.distances import Indices
from studio.limits import MOST_DENSE_ZONES
from studio.problems import InputError, Note, counted, first_few

_ROWS_TO_JUDGE = 5_000


@dataclass(frozen=True, eq=False)
class Joined(Table):
    """`files` has each file's name by its texts in the columns `told_by`."""

    told_by: tuple[str, ...] = ()
    files: Mapping[tuple[str, ...], str] = field(default_factory=dict)

    def place(self, row: int) -> str:
        own = self.take(slice(row, row + 1))
        texts = tuple(own.text(column)[0] for column in self.told_by if column in self.columns)
        return f"{self.files.get(texts, self.name)}, row {self.row_numbers[row]:,}"


def joined(tables: Sequence[Table], labels: Mapping[str, Sequence[str]]) -> Table:
    """Columns are matched by their names, never by their places. `labels` are further columns, with a text a file."""
    first = tables[0]
    sides = [_side(table) for table in tables]
    keys = [
        _keys(table, side, [own[at] for own in labels.values()])
        for at, (table, side) in enumerate(zip(tables, sides, strict=True))
    ]
    _check_alike(tables, sides, keys)
    _check_units(tables)
    headings: dict[str, tuple[str, ...]] = {}
    titles: dict[str, str] = {}
    depth = max(len(table.headings[0]) for table in tables)
    for table, own in zip(tables, keys, strict=True):
        for key, title, parts in zip(own, table.columns, table.headings, strict=True):
            headings.setdefault(key, ("",) * (depth - len(parts)) + parts)
            titles.setdefault(key, title)
    places = {key: place for place, key in enumerate(headings)}
    added = ["0", *(text for own in labels.values() for text in own)]
    vocabulary, renumbered, (zero, *marks) = _pooled(tables, added)
    # A matrix for one state has no columns for the zones of the others.
    cells = _stacked(
        tables,
        renumbered,
        [np.array([places[key] for key in own]) for own in keys],
        np.reshape(marks, (len(labels), len(tables))).T,
        zero if sides[0] else 0,
    )
    every = (*headings.values(), *((("",) * depth + (name,))[1:] for name in labels))
    columns = column_names([(title,) for title in (*titles.values(), *labels)])
    names = [table.name for table in tables]
    name = f"{names[0]} with {names[1] if len(names) == 2 else counted(len(names) - 1, 'more file')}"
    told = "; ".join(f"“{column}” ({first_few(dict.fromkeys(own), 3)})" for column, own in labels.items())
    note = Note(f"{counted(len(tables), 'file')} of flows were read as one table, told apart by {told}.", "info")
    decimals = {table.dialect.decimal for table in tables} - {None}
    table = replace(
        first,
        name=name,
        columns=columns,
        headings=every,
        cells=cells,
        vocabulary=vocabulary,
        row_numbers=np.concatenate([table.row_numbers for table in tables]),
        header_rows=max((table.header_rows for table in tables), key=len),
        column_numbers=(*first.column_numbers, *[0] * len(columns))[: len(columns)],
        dialect=replace(first.dialect, decimal=max(map(str, decimals), default=None)),
        notes=(note, *(note for table in tables for note in table.notes)),
    )
    files = dict(zip(zip(*(map(text_of, own) for own in labels.values()), strict=True), names, strict=True))
    return Joined(
        **{own.name: getattr(table, own.name) for own in fields(Table)}, told_by=columns[len(headings) :], files=files
    )


def form_of(table: Table) -> frozenset[str]:
    """Equal for the tables that can be joined."""
    side = _side(table)
    if side:
        return frozenset([_down_the_side(table)])
    return frozenset(_keys(table, None, re.findall(r"\d{4}", table.name)))


def _side(table: Table) -> str | None:
    """The column down the side of a matrix; None for a list, and no name if it has no labels."""
    try:
        shape = find_shape(table.take(slice(_ROWS_TO_JUDGE)), Wanted())
    except InputError:
        return None
    return (shape.side or "") if shape.is_matrix else None


def _keys(table: Table, side: str | None, labels: list[str]) -> list[str]:
    """What a column is matched by: the zone that it is for, the role that its name gives it, or else its name."""
    if side:
        keys = ["\tside" if name == side else loose(name) for name in table.columns]
    else:
        # "Moves 2019" in one year's file goes with "Moves 2020" in the next.
        own = {word for label in labels for word in words(label).split()}
        keys = ["".join(word for word in words(name).split() if word not in own) or name for name in table.columns]
        roles = [
            end_named(name) or ("count" if is_named(key, FLOW) else "")
            for name, key in zip(table.columns, keys, strict=True)
        ]
        keys = [f"\t{role}" if role and roles.count(role) == 1 else key for role, key in zip(roles, keys, strict=True)]
    uses = Counter(keys)
    return [key if uses[key] == 1 else f"\t{name}" for key, name in zip(keys, table.columns, strict=True)]


def _check_alike(tables: Sequence[Table], sides: Sequence[str | None], keys: Sequence[list[str]]) -> None:
    first = tables[0]
    first_side = _down_the_side(first) if sides[0] else None
    for table, side, own in zip(tables, sides, keys, strict=True):
        if side == "":
            problem = f"{table.name} is a matrix without the zones' codes"
        elif bool(side) != bool(sides[0]) and set(own) != set(keys[0]):
            matrix, other = (table, first) if side else (first, table)
            problem = f"{matrix.name} is a matrix, and {other.name} is not"
        elif side and sides[0]:
            if (mine := _down_the_side(table)) == first_side:
                continue
            problem = f"{first.name} has {first_side} down its side, and {table.name} has {mine}"
        elif set(own) != set(keys[0]):
            odd = [
                f"only {one.name} has {first_few(f'“{name}”' for name in names)}"
                for one, mine, others in ((first, keys[0], own), (table, own, keys[0]))
                if (names := [name for name, key in zip(one.columns, mine, strict=True) if key not in others])
            ]
            problem = ", and ".join(odd)
        else:
            continue
        raise InputError(
            f"The files of flows can't be read as one table: {problem}. Give them the same headings, or leave one out.",
            first.setting,
        )


def _check_units(tables: Sequence[Table]) -> None:
    """The joined table has the first file's titles, and so would have its unit throughout."""
    by_factor = {unit_of(table, table.columns[1:], "count")[0]: table for table in reversed(tables)}
    if len(by_factor) > 1:
        small, large = by_factor[min(by_factor)], by_factor[max(by_factor)]
        raise InputError(
            f"The files of flows can't be read as one table: {large.name} says that its numbers are in units of "
            f"{max(by_factor):,.0f}, and {small.name} does not. Give them one unit.",
            large.setting,
            [large.given.remedy("Say which unit they all have", "unit")] if large.given else [],
        )


def _down_the_side(matrix: Table) -> str:
    try:
        return read_pairs(matrix.take(slice(_ROWS_TO_JUDGE)), Wanted()).rows_are or "origins"
    except InputError:  # which will be met again, once the zones are known
        return "origins"


def _pooled(tables: Sequence[Table], added: list[str]) -> tuple[Vocabulary, list[Indices], Indices]:
    """One vocabulary, and the places in it of each table's texts and of the `added` ones."""
    mixed = len({table.dialect.decimal for table in tables} - {None}) > 1
    further, places = vocabulary_of(["", *added])
    own = [_with_points(table) if mixed else table.vocabulary for table in tables] + [further]
    texts, kinds, point, comma = (
        np.concatenate([getattr(one, part.name) for one in own]) for part in fields(Vocabulary)
    )
    positions, distinct = pd.factorize(texts)
    firsts = np.unique(positions, return_index=True)[1]
    *renumbered, last = np.split(
        positions.astype(position_type(len(distinct))), np.cumsum([len(one.texts) for one in own])[:-1]
    )
    return Vocabulary(distinct, kinds[firsts], point[firsts], comma[firsts]), renumbered, last[places[1:]]


def _with_points(table: Table) -> Vocabulary:
    """Each file's numbers are read by its own decimal mark."""
    own = table.vocabulary
    if table.dialect.decimal != "comma":
        return own
    changed = ~np.isnan(own.with_comma) & (own.with_comma != own.with_point)
    texts = own.texts.copy()
    texts[changed] = [text_of(value) for value in own.with_comma[changed].tolist()]
    return Vocabulary(texts, own.kinds, np.where(changed, own.with_comma, own.with_point), own.with_comma)


def _stacked(
    tables: Sequence[Table], renumbered: list[Indices], places: list[Indices], marks: Indices, filler: int
) -> Cells:
    """Each table's columns go to its `places`, and its `marks` into the last columns."""
    starts = np.cumsum([0, *map(len, tables)])
    width = int(max(own.max() for own in places)) + 1
    shape = int(starts[-1]), width + marks.shape[1]
    parts = list(zip(tables, starts, renumbered, places, marks, strict=False))
    if width <= MOST_DENSE_ZONES + 1:
        cells = np.full(shape, filler, renumbered[0].dtype, "F")
        for table, start, texts, columns, own in parts:
            cells[start : start + len(table), width:] = own
            for first, block in blocks(table.cells):
                cells[start + first : start + first + len(block), columns] = texts[block]
        return cells
    entries = []
    for table, start, texts, columns, own in parts:
        down, across, kept = located(table.cells, texts != filler)
        entries.append((start + down, columns[across], texts[kept]))
        rows = start + np.arange(len(table))
        entries += [(rows, np.full(len(rows), width + at), np.full(len(rows), mark)) for at, mark in enumerate(own)]
    down, across, kept = map(np.concatenate, zip(*entries, strict=True))
    others = sparse.csr_array((kept.astype(np.int32) + 1, (down, across)), shape)
    return SparseCells(np.full(shape[0], filler, np.int32), np.full(shape[0], shape[1]), others)
