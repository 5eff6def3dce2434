"""Reading a table from a file or a DataFrame."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd

from studio.data.settings import Dialect
from studio.data.tables.grid import Grid, grid_of_frame, text_of
from studio.data.tables.layout import Layout, NoRows, find_layout
from studio.data.tables.table import Table, settled_decimal
from studio.data.tables.text_files import read_text
from studio.data.tables.workbooks import check_size, is_workbook, read_workbook
from studio.files import FilePath
from studio.problems import InputError, Note, counted

TableSource: TypeAlias = FilePath | pd.DataFrame | Table


def read_table(source: TableSource, dialect: Dialect | None = None, setting: str | None = None) -> Table:
    """Read a text file, a workbook or a DataFrame, guessing whatever `dialect` leaves open.

    Errors carry `setting`. They and the notes offer to change the dialect only if the caller passes one.
    """
    if isinstance(source, Table):
        return source
    if isinstance(source, pd.DataFrame):
        return _from_frame(source, setting)
    path = Path(source)
    return table_of_bytes(read_bytes(path, setting), path.name, dialect, setting)


def read_bytes(path: Path, setting: str | None = None) -> bytes:
    """A file's contents, if it is there and within the limit."""
    try:
        check_size(path.stat().st_size, path.name)
        return path.read_bytes()
    except InputError as error:
        raise InputError(str(error), setting) from None
    except FileNotFoundError:
        raise InputError(f"There is no file {path}. Check its name and folder.", setting) from None
    except (OSError, ValueError) as error:
        reason = "it is a folder" if Path.is_dir(path) else getattr(error, "strerror", None) or error
        raise InputError(f"{path} could not be read: {reason}.", setting) from error


def table_of_bytes(data: bytes, name: str, dialect: Dialect | None = None, setting: str | None = None) -> Table:
    """As `read_table`, for a file that is already in memory."""
    given = dialect or Dialect()
    sheets: tuple[str, ...] = ()
    try:
        if is_workbook(data):
            grid, found, notes, sheets = read_workbook(data, name, given)
        else:
            grid, found, notes = read_text(data, name, given)
        layout = find_layout(grid, name, given)
    except InputError as error:
        raise type(error)(str(error), setting, error.remedies if dialect else ()) from error.__cause__
    notes += _layout_notes(grid, layout, name, given)
    cells = grid.cells[layout.rows][:, layout.columns]
    used = np.zeros(len(grid.vocabulary.texts), bool)
    used[cells] = True
    decimal = given.decimal or settled_decimal(grid.vocabulary, used)
    return Table(
        name,
        _column_names(layout.headings),
        tuple(layout.headings),
        cells,
        grid.vocabulary,
        layout.rows + 1,
        replace(found, decimal=decimal, header_row=layout.header[-1] + 1 if layout.header else 0),
        dialect,
        tuple(_line(grid, row) for row in layout.above),
        sheets,
        tuple(note if dialect else replace(note, remedies=()) for note in notes),
        setting,
    )


def _from_frame(frame: pd.DataFrame, setting: str | None) -> Table:
    name = f"the {setting.replace('_', ' ')} table" if setting else "the table"
    if frame.empty:
        raise (NoRows if len(frame.columns) else InputError)(f"{name.capitalize()} is empty.", setting)
    # An index holds labels if it is named, is not made of whole numbers, or is the side of a matrix.
    if any(frame.index.names) or frame.index.dtype.kind not in "iu" or frame.index.equals(frame.columns):
        frame = frame.reset_index(allow_duplicates=True, names=[level or "" for level in frame.index.names])
    headings = [tuple(map(text_of, label if isinstance(label, tuple) else (label,))) for label in frame.columns]
    grid = grid_of_frame(frame)
    rows = np.arange(1, len(frame) + 1)
    return Table(
        name, _column_names(headings), tuple(headings), grid.cells, grid.vocabulary, rows, Dialect(), setting=setting
    )


def _column_names(headings: Sequence[tuple[str, ...]]) -> tuple[str, ...]:
    """Distinct names, from as few of the header's lower rows as tell the columns apart."""
    names = [""] * len(headings)
    for depth in range(1, len(headings[0]) + 1):
        names = [" ".join(dict.fromkeys(filter(None, parts[-depth:]))) for parts in headings]
        if all(names) and len(set(names)) == len(names):
            break
    seen: Counter[str] = Counter()
    for place, name in enumerate(names):
        names[place] = name = name or f"Column {place + 1}"
        while seen[names[place]]:
            seen[name] += 1
            names[place] = f"{name} [{seen[name]}]"
        seen[names[place]] += 1
    return tuple(names)


def _line(grid: Grid, row: int) -> str:
    return " ".join(dict.fromkeys(filter(None, grid.vocabulary.texts[grid.cells[row]])))


def _layout_notes(grid: Grid, layout: Layout, name: str, given: Dialect) -> list[Note]:
    notes = []
    other_header = (given.remedy("Choose the header", "header_row"),)
    if not layout.header and given.header_row is None:
        notes.append(
            Note(f"{name} seems to have no header, so its first row was read as data.", "info", (), other_header)
        )
    for rows, side, remedies in ((layout.above, "above", other_header), (layout.below, "below", ())):
        if rows:
            text = f"Left out of {name}: {counted(len(rows), 'row')} of text {side} the table"
            notes.append(Note(f"{text}, from “{_line(grid, rows[0])[:60]}”.", "info", remedies=remedies))
    return notes
