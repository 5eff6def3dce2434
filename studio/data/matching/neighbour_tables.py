"""Neighbours in a table: pairs, a list for each zone, or a matrix."""

import re

import numpy as np
import pandas as pd

from studio.data.matching.codes import Matcher
from studio.data.matching.pair_reading import read_pairs
from studio.data.matching.shapes import Wanted, find_shape
from studio.data.tables.table import Table
from studio.distances import Indices
from studio.problems import InputError


def numbered(pairs: np.ndarray) -> tuple[list[str], Indices]:
    """Pairs of labels as the distinct labels, and pairs of positions among them."""
    positions, labels = pd.factorize(pairs.ravel())
    return list(labels), positions.reshape(-1, 2)


def table_pairs(table: Table, zones: Matcher) -> tuple[list[str], Indices]:
    if listed := _listed_neighbours(table, zones):
        return numbered(np.array(listed, dtype=object))
    wanted = Wanted("the links", (), "neighbours")
    shape = find_shape(table, wanted, zones) if len(table.columns) > 2 else None
    if shape and shape.is_matrix:
        pairs = read_pairs(table, wanted, zones)
        return pairs.labels, np.column_stack([pairs.origins, pairs.destinations])[pairs.values > 0]
    columns = [*shape.origin, *shape.destination] if shape else list(table.columns)
    if len(columns) != 2:
        raise InputError(f"{table.name} needs two columns: a zone, and its neighbour.", "neighbours")
    table = _linked_rows(table, columns)
    return numbered(np.column_stack([table.text(name) for name in columns]))


def _listed_neighbours(table: Table, zones: Matcher) -> list[tuple[str, str]]:
    """The pairs of a table with one row for each zone, and its neighbours in numbered columns or all in one cell."""
    own = table.levels(table.columns[0])[1]
    if len(own) < len(table) or not 1 < len(table.columns) < 200:
        return []
    stems = [re.sub(r"\d", "", "".join(parts)) for parts in table.headings]
    columns = [name for name, stem in zip(table.columns[1:], stems[1:], strict=True) if stem in ("", stems[-1])]
    rows = [[text for text in row if text] for row in zip(*map(table.text, columns), strict=True)]
    if len(columns) == 1:
        rows = [[part for text in row for part in re.findall(r"[^\s,;|\[\]']+", text)] for row in rows]
    labels = list({label for row in rows for label in row})
    is_list = any(len(row) > 1 for row in rows) and all(len(set(row)) == len(row) for row in rows)
    if not is_list or zones.count(labels) < 0.8 * len(labels):
        return []
    return [(zone, other) for zone, row in zip(own, rows, strict=True) for other in row]


def _linked_rows(table: Table, columns: list[str]) -> Table:
    """Not an island's row with no neighbour, nor a row whose weight says that the two don't touch."""
    table = table.take(table.filled(columns[0]) & table.filled(columns[1]))
    flag = table.find("weight", "contig", "contiguous", "contiguity", "adjacent", "border")
    if flag is None or flag in columns:
        return table
    return table.take(
        np.array([text.lower() not in ("0", "0.0", "0,0", "false", "no") for text in table.text(flag)], bool)
    )
