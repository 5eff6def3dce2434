"""A file's cells before any of them is taken for a heading.

Each distinct text is held and parsed once, and the grid holds only its position, so that a million rows take little
memory and columns are read by indexing.
"""

import re
from array import array
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain, count, islice, repeat
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

from studio.data.tables.blocks import Cells, SparseCells, looked_up
from studio.data.tables.cells import Kind, meaning, tidy
from studio.distances import Floats, Indices
from studio.limits import MOST_DENSE_ZONES
from studio.problems import InputError

_MOST_PADDING = 200_000_000
_MOST_DENSE_COLUMNS = MOST_DENSE_ZONES + 1  # a matrix, and its labels
# The cells of which a file may have millions. They are tidy as they are, and their meaning is plain.
_WHOLE, _DECIMAL, _CODE = 1, 2, 3
_PLAIN = re.compile(r"([0-9]{1,15})|([0-9]{1,20}\.(?:[0-9]{1,2}|[0-9]{4,20}))|([A-Za-z]{1,5}[0-9]{4,20})")


@dataclass(frozen=True, eq=False)
class Vocabulary:
    """The distinct texts of a file, the empty one first, with their kinds and their values by each decimal mark."""

    texts: NDArray[np.object_]
    kinds: NDArray[np.uint8]
    with_point: Floats
    with_comma: Floats


@dataclass(frozen=True, eq=False)
class Grid:
    """`cells` are positions in the vocabulary. `lengths` counts each row's cells as saved, empty ones too."""

    cells: Cells
    vocabulary: Vocabulary
    lengths: Indices


class Column(NamedTuple):
    """Each row's position among the `values`, which are texts, numbers or dates."""

    positions: Indices
    values: Sequence[Any]


class Rows(NamedTuple):
    """Rows of any length, as opposed to columns."""

    rows: Iterable[Sequence[Any]]


def new_positions() -> defaultdict[Any, int]:
    """Numbers each value as it is first asked for."""
    return defaultdict(count(1).__next__, {"": 0})


def grid_of_rows(rows: Iterable[Sequence[Any]], name: str) -> Grid:
    """Rows of any length, whose cells are texts or, from a workbook, numbers and dates."""
    rows = iter(rows)
    top = list(islice(rows, 100))
    if sum(len(row) > _MOST_DENSE_COLUMNS for row in top) > len(top) / 2:
        return _sparse_grid(chain(top, rows), new_positions())
    return grid_of_pieces([Rows(chain(top, rows))], name)


def grid_of_columns(names: Sequence[str], pieces: Iterable[list[Column]]) -> Grid:
    """The names of the columns are the first row."""
    # True and 1 are one key of a dict, so truth values become text first.
    texts = (
        [Column(own, [str(value) if isinstance(value, bool) else value for value in values]) for own, values in piece]
        for piece in pieces
    )
    return grid_of_pieces(chain([Rows([names])], texts), "")


def grid_of_pieces(pieces: Iterable[list[Column] | Rows], name: str) -> Grid:
    """Pieces of a file, one below the other."""
    positions = new_positions()
    held = [
        _held_rows(piece.rows, positions) if isinstance(piece, Rows) else _held_columns(piece, positions)
        for piece in pieces
    ]
    lengths = np.concatenate([np.zeros(0, np.int32), *(own for _, own in held)])
    width = int(lengths.max(initial=0))
    if width * len(lengths) - lengths.sum(dtype=np.int64) > _MOST_PADDING:
        raise InputError(f"{name} is not a table: row {lengths.argmax() + 1:,} has {width:,} cells, and most have few.")
    vocabulary, renumbered = vocabulary_of(positions)
    # A list is read by its columns, and a matrix by its rows.
    cells = np.zeros((len(lengths), width), renumbered.dtype, "F" if len(lengths) > 10 * width else "C")
    end, is_same = len(lengths), len(vocabulary.texts) == len(renumbered)
    while held:
        piece, own = held.pop()
        block, end = cells[end - len(own) : end], end - len(own)
        if piece.ndim == 1:
            block[np.arange(width) < own[:, None]] = renumbered[piece]
        else:
            for place, column in enumerate(piece):
                block[:, place] = column if is_same else looked_up(renumbered, column)
    return Grid(cells, vocabulary, lengths)


def _held_rows(rows: Iterable[Sequence[Any]], positions: defaultdict[Any, int]) -> tuple[Indices, Indices]:
    flat, lengths = array("i"), array("i")
    for row in rows:
        flat.extend(map(positions.__getitem__, row))
        lengths.append(len(row))
    return np.asarray(flat).astype(position_type(len(positions)), copy=False), np.asarray(lengths)


def _held_columns(columns: list[Column], positions: defaultdict[Any, int]) -> tuple[Indices, Indices]:
    size = len(columns[0].positions)
    found = [np.fromiter(map(positions.get, values, repeat(-1)), np.int32, len(values)) for _, values in columns]
    # New values are numbered in the order of reading, as those of rows are: messages take their examples from it.
    new, order = [], []
    for place, ((own, values), known) in enumerate(zip(columns, found, strict=True)):
        if len(unknown := np.flatnonzero(known < 0)):
            first, rows = np.full(len(values), size), np.flatnonzero(looked_up(known < 0, own))[::-1]
            first[own[rows]] = rows
            new += [values[position] for position in unknown.tolist()]
            order.append(first[unknown] * len(columns) + place)
    if new:
        turns, numbers = np.concatenate(order).argsort(kind="stable"), np.empty(len(new), np.int32)
        numbers[turns] = [positions[new[turn]] for turn in turns.tolist()]
        for known in found:
            unknown = np.flatnonzero(known < 0)
            known[unknown], numbers = numbers[: len(unknown)], numbers[len(unknown) :]
    cells = np.empty((len(columns), size), position_type(len(positions)))
    for place, (column, known) in enumerate(zip(columns, found, strict=True)):
        cells[place] = looked_up(known.astype(cells.dtype), column.positions)
    return cells, np.broadcast_to(np.int32(len(columns)), size)


def position_type(texts: int) -> type[np.uint16 | np.int32]:
    return np.uint16 if texts < 2**16 else np.int32


def _sparse_grid(rows: Iterable[Sequence[Any]], positions: defaultdict[Any, int]) -> Grid:
    commonest, lengths, places, others = [], [], [], []
    for row in rows:
        cells = np.fromiter(map(positions.__getitem__, row), np.int32, len(row))
        distinct, counts = np.unique(cells[::19] if len(row) else 0, return_counts=True)
        commonest.append(distinct[counts.argmax()])
        lengths.append(len(row))
        places.append(np.flatnonzero(cells != commonest[-1]).astype(np.int32))
        others.append(cells[places[-1]])
    vocabulary, renumbered = vocabulary_of(positions)
    shape, starts = (len(lengths), max(lengths)), np.cumsum([0, *map(len, places)])
    held = sparse.csr_array((renumbered[np.concatenate(others)] + 1, np.concatenate(places), starts), shape)
    whole = SparseCells(renumbered[commonest], np.array(lengths), held)
    return Grid(whole, vocabulary, whole.lengths)


def grid_of_frame(frame: pd.DataFrame) -> Grid:
    """A DataFrame's cells, without its column names."""
    values: list[Any] = [""]
    cells = np.zeros(frame.shape, np.int32)
    for place in range(frame.shape[1]):
        column = frame.iloc[:, place]
        try:
            positions, distinct = pd.factorize(column)
        except TypeError:  # lists or other values that can't be hashed
            positions, distinct = pd.factorize(column.map(str))
        cells[:, place] = np.where(positions < 0, 0, positions + len(values))
        values += distinct.tolist()
    vocabulary, renumbered = vocabulary_of(values)
    return Grid(renumbered[cells], vocabulary, np.full(len(frame), frame.shape[1]))


def text_of(value: Any) -> str:
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() and abs(value) < 1e18 else str(value)
    return tidy(value) if isinstance(value, str) else tidy(str(value)).removesuffix(" 00:00:00")


def vocabulary_of(values: Iterable[Any]) -> tuple[Vocabulary, Indices]:
    """The vocabulary of raw values, the empty text first, and the position of each in it."""
    raw = np.fromiter(values, object)
    forms = np.array(
        [plain.lastindex if type(value) is str and (plain := _PLAIN.fullmatch(value)) else 0 for value in raw], np.uint8
    )
    spelled = raw.copy()
    spelled[forms == 0] = np.fromiter(map(text_of, raw[forms == 0]), object)
    renumbered, texts = pd.factorize(spelled)
    firsts = np.unique(renumbered, return_index=True)[1]
    raw, forms = raw[firsts], forms[firsts]
    meanings = np.full((3, len(texts)), np.nan)
    meanings[0] = np.where(forms == _CODE, Kind.TEXT, Kind.NUMBER)
    meanings[1:, forms == _WHOLE] = texts[forms == _WHOLE].astype(float)
    meanings[1, forms == _DECIMAL] = texts[forms == _DECIMAL].astype(float)
    others = array("d")
    for value, text in zip(raw[forms == 0], texts[forms == 0], strict=True):
        # A number that was stored as one has no decimal mark to doubt.
        others.extend((Kind.NUMBER, value, value) if isinstance(value, float) else meaning(text))
    meanings[:, forms == 0] = np.asarray(others).reshape(-1, 3).T
    vocabulary = Vocabulary(texts, meanings[0].astype(np.uint8), meanings[1], meanings[2])
    return vocabulary, renumbered.astype(position_type(len(texts)))
