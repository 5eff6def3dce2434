"""Some columns of a file that is too long to hold, a piece at a time."""

from collections.abc import Generator, Iterator, Sequence
from itertools import islice

import numpy as np
import pandas as pd

from studio.data.tables.grid import Column, Rows
from studio.data.tables.reading import Sheet
from studio.data.tables.table import Table
from studio.data.tables.text_files import TextFile
from studio.data.tables.typed_files import TypedFile
from studio.distances import Indices
from studio.problems import InputError

_ROWS_AT_A_TIME = 20_000

Batch = tuple[Indices, list[Column]]  # the rows' numbers in the file, and the columns that are wanted


def own_columns(top: Table) -> Table:
    """The table at the top of a file, without the columns that were made for it."""
    if all(top.column_numbers):
        return top
    return top.only_columns([place for place, number in enumerate(top.column_numbers) if number])


def pieces_of(
    top: Table, sheet: Sheet, file: TextFile | TypedFile | None, names: list[str]
) -> Generator[Batch, None, None]:
    """These columns in all the rows under the header. With no `file`, the top is the whole table."""
    if file is None:
        yield top.row_numbers, [_of_table(top, name) for name in names]
        return
    places = [top.column_numbers[top.columns.index(name)] - 1 for name in names]
    start = int(top.row_numbers[0])
    if isinstance(file, TypedFile):
        yield from _numbered(file.pieces(places), 2, start)
    else:
        width = max(*top.column_numbers, int(sheet.grid.lengths[top.row_numbers - 1].max()))
        yield from _text_pieces(file, places, width, start)


def _of_table(table: Table, name: str) -> Column:
    """Numbers stay as they were stored: their texts might be read by another decimal mark."""
    positions, distinct = pd.factorize(table.cells[:, table.columns.index(name)])
    texts, point, comma = (
        own[distinct] for own in (table.vocabulary.texts, table.vocabulary.with_point, table.vocabulary.with_comma)
    )
    return Column(positions, np.where((point == comma) & (point % 1 > 0), point.astype(object), texts).tolist())


def _numbered(pieces: Iterator[list[Column]], first: int, start: int) -> Iterator[Batch]:
    """The pieces begin with row `first`, and are wanted from row `start`."""
    for columns in pieces:
        size, above = len(columns[0].positions), max(0, start - first)
        if above < size:
            yield np.arange(first + above, first + size), [Column(own[above:], values) for own, values in columns]
        first += size


def _text_pieces(file: TextFile, places: list[int], width: int, start: int) -> Iterator[Batch]:
    first = 1 + file.declared
    with file.pieces(strict=True) as pieces:
        for piece in pieces.read(places, width):
            if not isinstance(piece, Rows):
                yield from _numbered(iter([piece]), first, start)
                first += len(piece[0].positions)
                continue
            numbered = enumerate(piece.rows, first)
            while rows := list(islice(numbered, _ROWS_AT_A_TIME)):
                first += len(rows)
                if rows := [(number, row) for number, row in rows if number >= start and any(row)]:
                    yield _of_rows(rows, places, width, file.name)


def _of_rows(rows: list[tuple[int, Sequence[str]]], places: list[int], width: int, name: str) -> Batch:
    for number, row in rows:
        if len(row) > width and "".join(row[width:]).strip():
            raise InputError(
                f"{name}, row {number:,}, has {len(row):,} cells where the table has {width:,} columns: "
                f"{' | '.join(row[:8])}. A number or name that contains the separator needs quotation marks around it."
            )
    columns = [
        pd.factorize(np.array([row[place] if place < len(row) else "" for _, row in rows], object)) for place in places
    ]
    return np.array([number for number, _ in rows]), [Column(own, values.tolist()) for own, values in columns]
