"""The outline of a table whose block, rows or columns the user has pointed out."""

from dataclasses import replace

import numpy as np

from studio.data.pointing import Block, Pointed, block_at, column_at, letters, pointed_at
from studio.data.settings import Dialect
from studio.data.tables.blocks import filled_columns, part, rows_with
from studio.data.tables.cells import Kind
from studio.data.tables.grid import Grid
from studio.data.tables.survey import Outline, find_outline, spanned
from studio.data.tables.table import ACROSS, Table
from studio.problems import InputError, Note, counted

_ENDS = ("origin", "destination")
_LEFT_OUT = ("nothing", "margin")


def outline_as_pointed(grid: Grid, name: str, given: Dialect) -> tuple[Grid, Outline, list[Note]]:
    """The grid without what is to be left out, and where the table is in it."""
    pointed = list(map(pointed_at, given.role))
    for entry in pointed:
        if entry.rows.start >= len(grid.cells) or entry.columns.start >= grid.cells.shape[1]:
            raise InputError(f"{name} ends at {_corner(grid)}, so “{entry}” points at nothing.")
    grid = _without(grid, [entry for entry in pointed if entry.role in _LEFT_OUT])
    levels = [entry for entry in pointed if entry.rows and entry.role not in _LEFT_OUT]
    if not given.block and not levels:
        return grid, find_outline(grid, name, given), []
    header = sorted({row for entry in levels for row in entry.rows if row < len(grid.cells)})
    block = block_at(given.block) if given.block else _block_under(grid, name, given, header)
    rows, columns = np.arange(len(grid.cells))[_slice(block.rows)], np.arange(grid.cells.shape[1])
    rows = rows[rows_with(part(grid.cells, rows))] if len(rows) else rows
    inside = np.isin(columns, columns[_slice(block.columns)])
    if not len(rows) or not inside.any():
        raise InputError(f"{name} ends at {_corner(grid)}, and has nothing in the block {block}.")
    if header and header[-1] >= block.rows.start:
        raise InputError(f"Row {header[-1] + 1} of {name} can't be a heading, as it is not above the block {block}.")
    chosen = np.isin(columns, [column for entry in pointed for column in entry.columns])
    beside = ((columns < block.columns.start) | chosen) & filled_columns(part(grid.cells, rows))
    header = sorted({*header, *_rows_above(grid, block, given, header)})
    headings, tops = _headings(grid, header, levels)
    used = np.flatnonzero(beside | (inside & filled_columns(part(grid.cells, np.r_[header, rows].astype(int)))))
    above = [row for row in np.flatnonzero(rows_with(grid.cells[: block.rows.start])).tolist() if row not in header]
    outline = Outline(header, [headings[place] for place in used], rows, used, above, [], tops)
    return grid, outline, _outside(grid, name, block, rows, used) if given.block else []


def _slice(places: range) -> slice:
    return slice(places.start, places.stop)


def _corner(grid: Grid) -> str:
    return f"{letters(grid.cells.shape[1] - 1)}{len(grid.cells)}"


def _without(grid: Grid, entries: list[Pointed]) -> Grid:
    if not any(entry.rows or entry.columns for entry in entries):
        return grid
    cells = np.array(grid.cells[:])
    for entry in entries:
        cells[_slice(entry.rows)] = 0
        cells[:, _slice(entry.columns)] = 0
    return replace(grid, cells=cells)


def _block_under(grid: Grid, name: str, given: Dialect, header: list[int]) -> Block:
    """With no block dragged out, the rows under the pointed headings, as far as the notes."""
    found = find_outline(grid, name, given)
    start = max([header[-1], *found.header]) + 1
    return Block(range(start, int(found.rows[-1]) + 1), range(0, grid.cells.shape[1]))


def _rows_above(grid: Grid, block: Block, given: Dialect, pointed: list[int]) -> list[int]:
    """The header runs up from the block as far as an empty row, or a title at the left."""
    if given.header_row is not None:
        return [given.header_row - 1] if 0 < given.header_row <= block.rows.start else []
    found: list[int] = []
    for row in range(min(block.rows.start, len(grid.cells)) - 1, -1, -1):
        over = grid.cells[row, max(1, block.columns.start) : block.columns.stop].any()
        if over and (not found or found[-1] == row + 1):
            found.append(row)
        elif found and (not pointed or row < pointed[0]):
            break
    return found


def _headings(grid: Grid, header: list[int], levels: list[Pointed]) -> tuple[list[tuple[str, ...]], list[int]]:
    """Each column's headings, and each level's first row. Rows with one role are one label, wrapped over them."""
    texts: dict[int, list[str]] = {}
    for row in header:
        first = next((entry.rows.start for entry in levels if row in entry.rows), row)
        own = list(grid.vocabulary.texts[grid.cells[row]])
        texts[first] = list(map(_joined, texts[first], own)) if first in texts else own
    return spanned(list(texts.values()), grid.cells.shape[1]), list(texts)


def _joined(upper: str, lower: str) -> str:
    return upper + lower if upper.endswith("-") else f"{upper} {lower}".strip()


def _outside(grid: Grid, name: str, block: Block, rows: np.ndarray, used: np.ndarray) -> list[Note]:
    """Next year's table may be longer or wider than the block."""
    under = grid.cells[block.rows.stop : block.rows.stop + 1, _slice(block.columns)]
    further = np.setdiff1d(np.arange(grid.cells.shape[1])[block.columns.stop : block.columns.stop + 1], used)
    beside = part(grid.cells, rows[:2000], further)[:]
    return [
        Note(f"The numbers in {name} go on {side} the block {block}. {counted(found, 'number')} next to it left out.")
        for side, cells in (("under", under), ("to the right of", beside))
        if (found := int((grid.vocabulary.kinds[cells] == Kind.NUMBER).sum())) > cells.size / 2
    ]


def with_roles(table: Table, given: Dialect) -> Table:
    """The table with the role of each column that was pointed at, and without those that are to be left out."""
    roles: dict[str, str] = {}
    for entry in map(pointed_at, given.role):
        if entry.rows and entry.role in _ENDS:
            roles[ACROSS] = entry.role
        places = entry.columns
        if entry.name and not table.find(entry.name) and entry.name.isascii() and entry.name.isupper():
            places = range(column_at(entry.name), column_at(entry.name) + 1)
        named = [name for name, at in zip(table.columns, table.column_numbers, strict=True) if at - 1 in places]
        roles |= dict.fromkeys(named or ([table.require(entry.name)] if entry.name else []), entry.role)
    kept = [place for place, column in enumerate(table.columns) if roles.get(column) not in _LEFT_OUT]
    if len(kept) < len(table.columns):
        if not kept:
            raise InputError(f"Every column of {table.name} is marked to be left out.")
        table = table.only_columns(kept)
    return replace(table, roles={column: role for column, role in roles.items() if role not in _LEFT_OUT})
