"""A file's cells before any of them is taken for a heading.

Each distinct text is held and parsed once, and the grid holds only its position, so that a million rows take little
memory and columns are read by indexing.
"""

from array import array
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain, count, islice
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

from studio.data.tables.blocks import Cells, SparseCells
from studio.data.tables.cells import Kind, meaning, tidy
from studio.distances import Floats, Indices
from studio.limits import MOST_DENSE_ZONES
from studio.problems import InputError

_MOST_PADDING = 200_000_000
_MOST_DENSE_COLUMNS = MOST_DENSE_ZONES + 1  # a matrix, and its labels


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


def grid_of_rows(rows: Iterable[Sequence[Any]], name: str) -> Grid:
    """Rows of any length, whose cells are texts or, from a workbook, numbers and dates."""
    positions: defaultdict[Any, int] = defaultdict(count(1).__next__, {"": 0})
    rows = iter(rows)
    top = list(islice(rows, 100))
    if sum(len(row) > _MOST_DENSE_COLUMNS for row in top) > len(top) / 2:
        return _sparse_grid(chain(top, rows), positions)
    flat, row_lengths = array("i"), array("i")
    for row in chain(top, rows):
        flat.extend(map(positions.__getitem__, row))
        row_lengths.append(len(row))
    lengths = np.asarray(row_lengths)
    width = int(lengths.max(initial=0))
    if width * len(lengths) - len(flat) > _MOST_PADDING:
        raise InputError(f"{name} is not a table: row {lengths.argmax() + 1:,} has {width:,} cells, and most have few.")
    vocabulary, renumbered = _vocabulary(positions)
    cells = np.zeros((len(lengths), width), renumbered.dtype)
    cells[np.arange(width) < lengths[:, None]] = renumbered[np.asarray(flat)]
    return Grid(cells, vocabulary, lengths)


def _sparse_grid(rows: Iterable[Sequence[Any]], positions: defaultdict[Any, int]) -> Grid:
    commonest, lengths, places, others = [], [], [], []
    for row in rows:
        cells = np.fromiter(map(positions.__getitem__, row), np.int32, len(row))
        distinct, counts = np.unique(cells[::19] if len(row) else 0, return_counts=True)
        commonest.append(distinct[counts.argmax()])
        lengths.append(len(row))
        places.append(np.flatnonzero(cells != commonest[-1]).astype(np.int32))
        others.append(cells[places[-1]])
    vocabulary, renumbered = _vocabulary(positions)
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
    vocabulary, renumbered = _vocabulary(values)
    return Grid(renumbered[cells], vocabulary, np.full(len(frame), frame.shape[1]))


def text_of(value: Any) -> str:
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() and abs(value) < 1e18 else str(value)
    return tidy(value) if isinstance(value, str) else tidy(str(value)).removesuffix(" 00:00:00")


def _vocabulary(values: Iterable[Any]) -> tuple[Vocabulary, Indices]:
    """The vocabulary of raw values, and the position of each in it."""
    positions: dict[str, int] = {}
    renumbered, meanings = array("i"), array("d")
    for value in values:
        text = text_of(value)
        if text not in positions:
            positions[text] = len(positions)
            # A number that was stored as one has no decimal mark to doubt.
            meanings.extend((Kind.NUMBER, value, value) if isinstance(value, float) else meaning(text))
        renumbered.append(positions[text])
    kinds, with_point, with_comma = np.asarray(meanings).reshape(-1, 3).T
    vocabulary = Vocabulary(np.array(list(positions), dtype=object), kinds.astype(np.uint8), with_point, with_comma)
    return vocabulary, np.asarray(renumbered).astype(np.uint16 if len(positions) < 2**16 else np.int32)
