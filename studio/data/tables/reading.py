"""Reading a table from a file or a DataFrame."""

import os
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd

from studio.data.held import Held
from studio.data.settings import Dialect
from studio.data.tables.columns import column_names
from studio.data.tables.grid import Grid, grid_of_columns, grid_of_frame, grid_of_rows, text_of
from studio.data.tables.layout import table_of_grid
from studio.data.tables.packing import Content, Inner, Packed, first_bytes, inner_table, on_disk, opened
from studio.data.tables.pc_axis import is_pc_axis, read_pc_axis
from studio.data.tables.survey import NoRows
from studio.data.tables.table import Table
from studio.data.tables.text_files import TextFile, guess_separator, open_text, read_text
from studio.data.tables.text_pieces import split_rows
from studio.data.tables.typed_files import TypedFile, open_typed, typed_format
from studio.data.tables.workbooks import check_size, is_workbook, read_workbook
from studio.files import FilePath
from studio.problems import InputError, Note, Remedy

TableSource: TypeAlias = FilePath | pd.DataFrame | Table

_MOST_BYTES_HELD = 1 << 24
_TOP_CELLS = 500_000
_TOP_PIECES = 16


@dataclass(frozen=True, eq=False)
class Sheet:
    """A file's cells, and how they were read. The tables in a zip count as its `sheets`.

    A file with `named_columns` has those names as its first row, and may have `titles` that are not among its cells.
    """

    name: str
    grid: Grid
    found: Dialect
    notes: list[Note]
    sheets: tuple[str, ...] = ()
    named_columns: bool = False
    titles: tuple[str, ...] = ()


def read_table(source: TableSource, dialect: Dialect | None = None, setting: str | None = None) -> Table:
    """Read a file of any of the formats, or a DataFrame, guessing whatever `dialect` leaves open.

    Errors carry `setting`. They and the notes offer to change the dialect only if the caller passes one.
    """
    if isinstance(source, Table):
        return source
    if isinstance(source, pd.DataFrame):
        return _from_frame(source, setting)
    if isinstance(source, Held):
        return replace(_from_frame(source.content, setting), given=dialect)
    return table_of_sheet(read_sheet(source, dialect, setting), dialect, setting)


def read_sheet(source: FilePath, dialect: Dialect | None = None, setting: str | None = None) -> Sheet:
    with _file(source, dialect, setting, limited=True) as inner:
        return _whole_sheet(inner, dialect or Dialect(), setting)


def read_top(source: FilePath, dialect: Dialect | None = None, setting: str | None = None) -> Sheet:
    """As `read_sheet`, but only the first rows of a long file, which may be of any size."""
    with open_sheet(source, dialect, setting, whole=False) as (top, _):
        return top


@contextmanager
def open_sheet(
    source: FilePath, dialect: Dialect | None, setting: str | None, whole: bool = True
) -> Iterator[tuple[Sheet, TextFile | TypedFile | None]]:
    """The top of a file of any size, and the file, to be read in pieces. With None, the top is all of it.

    Unless the `whole` is to be read, the encoding is told from the top too.
    """
    with _file(source, dialect, setting, limited=False) as inner:
        given, name, start = dialect or Dialect(), inner.name, first_bytes(inner.content)
        if kind := typed_format(start):
            with on_disk(inner.content, name, limited=False) as path:
                typed = open_typed(path, name, kind, given)
                with closing(typed.pieces(rows=max(1, _TOP_CELLS // max(1, len(typed.names))))) as pieces:
                    grid = grid_of_columns(typed.names, islice(pieces, 1))
                yield _in_its_packing(Sheet(name, grid, given, [], named_columns=True), inner), typed
        elif is_workbook(start) or is_pc_axis(start):
            if isinstance(inner.content, Path):
                check_size(inner.content.stat().st_size, name)
            yield _whole_sheet(inner, given, setting), None
        else:
            text = open_text(inner.content, name, given, None if whole else _TOP_PIECES)
            top = Sheet(name, *read_text(text, _TOP_CELLS))
            if top.grid.cells.shape[1] == 1:
                yield _whole_sheet(inner, given, setting), None
            else:
                yield _in_its_packing(top, inner), text


def table_of_sheet(sheet: Sheet, dialect: Dialect | None = None, setting: str | None = None) -> Table:
    given = dialect or Dialect()
    if sheet.named_columns and given.header_row is None:
        given = replace(given, header_row=1)
    with _blamed_on(setting, dialect):
        table = table_of_grid(sheet.grid, sheet.name, given, sheet.found)
    notes = tuple(note if dialect else replace(note, remedies=()) for note in (*sheet.notes, *table.notes))
    titles = (*sheet.titles, *table.titles)
    return replace(table, given=dialect, titles=titles, sheets=sheet.sheets, notes=notes, setting=setting)


@contextmanager
def _file(source: FilePath, dialect: Dialect | None, setting: str | None, limited: bool) -> Iterator[Inner]:
    path = Path(source)
    try:
        with _blamed_on(setting, dialect):
            size = path.stat().st_size
            if limited:
                check_size(size, path.name)
            # A small file is read just once, so it may be a pipe.
            content = path if size > _MOST_BYTES_HELD else path.read_bytes()
            yield inner_table(content, path.name, dialect or Dialect(), setting)
    except FileNotFoundError:
        raise InputError(f"There is no file {path}. Check its name and folder.", setting) from None
    except OSError as error:
        reason = "it is a folder" if os.path.isdir(path) else error.strerror or error  # noqa: PTH112
        raise InputError(f"{path} could not be read: {reason}.", setting) from error


def _whole_sheet(inner: Inner, given: Dialect, role: str | None) -> Sheet:
    given = replace(given, sheet=inner.sheet)
    if not isinstance(inner.content, Packed):
        return _sheet(inner.content, inner.name, given, role)
    with on_disk(inner.content, inner.name) as path:
        return _in_its_packing(_sheet(path, inner.name, given, role), inner)


def _sheet(content: Content, name: str, given: Dialect, role: str | None) -> Sheet:
    start = first_bytes(content)
    if kind := typed_format(start):
        with on_disk(content, name) as path:
            typed = open_typed(path, name, kind, given)
            check_size(typed.size, f"{name}, unpacked,")
            return Sheet(name, grid_of_columns(typed.names, typed.pieces()), given, [], named_columns=True)
    if is_pc_axis(start):
        with opened(content) as stream:
            grid, found, notes, titles = read_pc_axis(stream.read(), name, given)
        return Sheet(name, grid, found, notes, named_columns=True, titles=titles)
    if is_workbook(start):
        with opened(content) as stream:
            sheet = Sheet(name, *read_workbook(stream, name, given, role))
    else:
        sheet = Sheet(name, *read_text(open_text(content, name, given)))
    return sheet if given.separator else replace(sheet, grid=_unpacked(sheet.grid, name))


def _in_its_packing(sheet: Sheet, inner: Inner) -> Sheet:
    """Where a zip has several tables, a workbook's sheets go by the member's name and their own."""
    if not inner.member:
        return sheet

    def renamed(remedy: Remedy) -> Remedy:
        for title in sheet.sheets:
            if remedy == sheet.found.remedy(remedy.label, "sheet", title):
                return sheet.found.remedy(remedy.label, "sheet", f"{inner.member}/{title}")
        return remedy

    own = [f"{inner.member}/{title}" for title in sheet.sheets] or [inner.member]
    sheets = tuple(title for member in inner.members for title in (own if member == inner.member else [member]))
    found = replace(sheet.found, sheet=f"{inner.member}/{sheet.found.sheet}" if sheet.sheets else inner.member)
    notes = [replace(note, remedies=tuple(map(renamed, note.remedies))) for note in sheet.notes]
    return replace(sheet, found=found, notes=[*inner.notes, *notes], sheets=sheets)


@contextmanager
def _blamed_on(setting: str | None, dialect: Dialect | None) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise type(error)(str(error), error.setting or setting, error.remedies if dialect else ()) from error.__cause__


def _unpacked(grid: Grid, name: str) -> Grid:
    """A spreadsheet that expects another separator puts each whole line into one cell, and saves it so."""
    if grid.cells.shape[1] != 1:
        return grid
    lines = list(grid.vocabulary.texts[grid.cells[:, 0]])
    mark = guess_separator(lines[:300])
    packed = mark != " " and all(mark in line for line in lines if line)
    return grid_of_rows(split_rows(lines, mark, name), name) if packed else grid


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
        name, column_names(headings), tuple(headings), grid.cells, grid.vocabulary, rows, Dialect(), setting=setting
    )
