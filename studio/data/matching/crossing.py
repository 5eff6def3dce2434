"""A number for each combination of keys, such as origin, destination and year. Keys are positions, from 0."""

import numpy as np
import pandas as pd

from studio.data.tables.blocks import stretches
from studio.distances import Indices, Mask


def crossed(keys: Indices, *others: Indices) -> Indices:
    """Each row's place among the combinations that occur, in their order. With no `others`, the keys as they are."""
    return _without_gaps(*_spread(keys, others))[0] if others else keys


def count_crossed(keys: Indices, *others: Indices) -> int:
    """How many combinations occur."""
    return int(np.count_nonzero(_occurring(*_spread(keys, others))))


def _spread(keys: Indices, others: tuple[Indices, ...]) -> tuple[Indices, int]:
    """A number for each combination, with gaps, and the size that all are below."""
    cells: Indices = keys.astype(np.int32)
    size, most = int(keys.max(initial=0)) + 1, min(4 * len(keys), 2**31 - 1)
    for positions in others:
        width = int(positions.max(initial=0)) + 1
        if size * width > most:
            cells, size = _without_gaps(cells, size)
        if size * width >= 2**31:
            cells = cells.astype(np.int64)
        cells *= width
        cells += positions
        size *= width
        if size > most:  # only a table that lacks most combinations needs hashing, which takes time and memory
            numbers, distinct = pd.factorize(cells, sort=True)
            cells, size = numbers.astype(np.int32), len(distinct)
    return cells, size


def _occurring(cells: Indices, size: int) -> Mask:
    occurs = np.zeros(size, bool)
    for some in stretches(len(cells)):
        occurs[cells[some].astype(np.intp)] = True
    return occurs


def _without_gaps(cells: Indices, size: int) -> tuple[Indices, int]:
    """The cells, renumbered in place, and how many differ."""
    occurs = _occurring(cells, size)
    if occurs.all():
        return cells, size
    ranks = occurs.astype(np.int32)
    np.cumsum(ranks, out=ranks)
    for some in stretches(len(cells)):
        cells[some] = ranks.take(cells[some]) - 1
    return cells, int(ranks[-1])
