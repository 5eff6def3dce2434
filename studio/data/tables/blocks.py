"""A table's cells, a block of rows at a time, so that a matrix of many thousands of zones is never held whole."""

from collections.abc import Callable, Iterator
from copy import copy
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from studio.distances import Indices

_BLOCK_CELLS = 2_000_000
_AT_A_TIME = 1 << 16


class SparseCells:
    """Each row's commonest cell, such as 0, and the cells that differ from it. Indexing gives a plain array.

    `others` holds its cells plus one, as a sparse array drops zeros. `rows` and `columns` are those on view.
    """

    def __init__(self, commonest: Indices, lengths: Indices, others: sparse.csr_array) -> None:
        self.commonest, self.lengths, self.others = commonest, lengths, others
        self.rows, self.columns = map(np.arange, others.shape)

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.rows), len(self.columns)

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, key: Any) -> Any:
        down, across = key if isinstance(key, tuple) else (key, slice(None))
        shape = self.rows[down].shape + self.columns[across].shape
        rows, columns = self.rows[down].reshape(-1), self.columns[across].reshape(-1)
        cells = self.commonest[rows, None] * (columns < self.lengths[rows, None])
        others = self.others[rows][:, columns].tocoo()
        cells[others.row, others.col] = others.data - 1
        return cells.reshape(shape)[()]


Cells = Indices | SparseCells


def part(cells: Cells, rows: Any = slice(None), columns: Any = slice(None)) -> Cells:
    """Some rows and columns, as sparse as the whole."""
    if isinstance(cells, SparseCells):
        view = copy(cells)
        view.rows, view.columns = cells.rows[rows], cells.columns[columns]
        return view
    rows, columns = _as_slice(rows), _as_slice(columns)
    if isinstance(rows, slice) or cells.strides[0] >= cells.strides[1]:
        return cells[rows][:, columns]
    # Cells that are held by their columns stay so.
    rows, across = np.flatnonzero(rows) if rows.dtype == bool else rows, cells[:, columns].T
    taken = np.empty((len(across), len(rows)), cells.dtype)
    for place, column in enumerate(across):
        taken[place] = column.take(rows)
    return taken.T


def _as_slice(chosen: Any) -> Any:
    """A run of rows or columns needs no copy."""
    if isinstance(chosen, slice):
        return chosen
    chosen = np.asarray(chosen, None if len(chosen) else int)
    if chosen.dtype == bool:
        return slice(len(chosen)) if chosen.all() else chosen
    is_run = len(chosen) and chosen[0] >= 0 and chosen[-1] - chosen[0] == len(chosen) - 1
    return slice(int(chosen[0]), int(chosen[-1]) + 1) if is_run and (chosen[1:] > chosen[:-1]).all() else chosen


def rows_in_a_block(cells: Cells) -> int:
    return max(1, _BLOCK_CELLS // max(1, cells.shape[1]))


def blocks(cells: Cells) -> Iterator[tuple[int, Indices]]:
    """Blocks of rows, at least one, each with the position of its first."""
    size = rows_in_a_block(cells)
    return ((first, cells[first : first + size]) for first in range(0, max(1, len(cells)), size))


def rows_with(cells: Cells, test: Callable[[Indices], np.ndarray] = np.asarray) -> NDArray[np.bool_]:
    """Which rows have a cell that passes the test; by default, one that is not empty."""
    return np.concatenate([test(block).any(axis=1) for _, block in blocks(cells)])


def stretches(length: int) -> Iterator[slice]:
    """Parts of a long column. NumPy makes a wide copy of any narrow positions, and a part's stays in the cache."""
    return (slice(start, start + _AT_A_TIME) for start in range(0, length, _AT_A_TIME))


def looked_up(values: NDArray, positions: Indices) -> NDArray:
    """`values[positions]`, for a long column."""
    found = np.empty(len(positions), values.dtype)
    for some in stretches(len(positions)):
        # NumPy's own check of each position takes longer than this one.
        if positions[some].max() >= len(values):
            raise IndexError(f"position {positions[some].max()} among {len(values)} values")
        values.take(positions[some], out=found[some], mode="wrap")
    return found


def summed_by(positions: Indices, values: NDArray | None = None, size: int | None = None) -> NDArray[np.float64]:
    """`np.bincount`, for a long column."""
    sums = np.zeros(int(positions.max(initial=-1)) + 1 if size is None else size)
    for some in stretches(len(positions)):
        np.add.at(sums, positions[some].astype(np.intp), 1.0 if values is None else values[some])
    return sums


def filled_columns(cells: Cells) -> NDArray[np.bool_]:
    return np.any([block.any(axis=0) for _, block in blocks(cells)], axis=0)


def in_use(cells: Cells, texts: int) -> NDArray[np.bool_]:
    """Which of the vocabulary's texts occur."""
    used = np.zeros(texts, bool)
    for _, block in blocks(cells):
        for line in block.T if block.strides[0] < block.strides[1] else [block.ravel()]:
            for some in stretches(len(line)):
                used[line[some].astype(np.intp)] = True
                if used.all():
                    return used
    return used


def located(cells: Cells, wanted: NDArray[np.bool_]) -> tuple[Indices, Indices, Indices]:
    """The row, the column and the cell, wherever one of the `wanted` texts stands."""
    found = []
    for first, block in blocks(cells):
        rows, columns = (indices.astype(np.int32) for indices in np.nonzero(wanted[block]))
        found.append((rows + first, columns, block[rows, columns]))
    rows, columns, kept = map(np.concatenate, zip(*found, strict=True))
    return rows, columns, kept
