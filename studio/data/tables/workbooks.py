"""Excel and OpenDocument workbooks as grids."""

import zipfile
from dataclasses import replace
from typing import IO, Any

from studio.data.settings import Dialect
from studio.data.tables.cells import loose
from studio.data.tables.grid import Grid, grid_of_rows
from studio.data.tables.names import FLOW_TIERS, POPULATION_TIERS, mentions
from studio.data.tables.stray_cells import rows_without_strays, xlsx_without_strays
from studio.limits import MOST_FILE_BYTES
from studio.problems import InputError, Note, first_few

# What a sheet may be called in a workbook that holds several of the tables.
_SHEETS = {"flows": FLOW_TIERS[0], "population": POPULATION_TIERS[0], "distances": ("distance", "distances")}


def is_workbook(start: bytes) -> bool:
    """By the first bytes, since exports often have the wrong ending."""
    return start[:4] in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def check_size(size: int, name: str, setting: str | None = None) -> None:
    if size > MOST_FILE_BYTES:
        raise InputError(
            f"{name} holds {size / 1024**3:,.1f} GB, and the limit for one file is {MOST_FILE_BYTES / 1024**3:g} GB. "
            "Save only the rows and columns that you need.",
            setting,
        )


def read_workbook(
    stream: IO[bytes], name: str, given: Dialect, role: str | None
) -> tuple[Grid, Dialect, list[Note], tuple[str, ...]]:
    """The cells of the chosen sheet, and all the sheets' names.

    By default it is the first that is named after the table's `role`, or else that is more than a cover.
    """
    sheets, strays = _sheets(stream, name)
    sizes = {title: sum(cell != "" for row in rows for cell in row) for title, rows in sheets.items()}
    large = [title for title in sheets if sizes[title] >= max(sizes.values()) / 3]
    named = [title for title in sheets if role and mentions(title, _SHEETS.get(role, (role,)))]
    large = list(dict.fromkeys([*(title for title in named if _has_numbers(sheets[title])), *large]))

    def offers(titles: list[str]) -> tuple[Any, ...]:
        return tuple(given.remedy(f"Read the sheet “{title}”", "sheet", title) for title in titles[:4])

    wanted = [title for title in sheets if loose(title) == loose(given.sheet)] if given.sheet else large
    if not wanted:
        raise InputError(f"{name} has no sheet “{given.sheet}”. It has: {first_few(sheets, 12)}.", None, offers(large))
    chosen, notes = wanted[0], []
    if strays:
        notes.append(Note(f"Cells of {name} far from the rest of their sheet were left out: {first_few(strays)}."))
    if not given.sheet and (others := [title for title in sheets if title != chosen and sizes[title]]):
        text = f"The sheet “{chosen}” of {name} was read, and not {first_few(f'“{title}”' for title in others)}."
        notes.append(Note(text, "warning" if len(large) > 1 else "info", remedies=offers(large[1:])))
    # True and 1 are one key of a dict, so truth values become text first.
    rows = ([str(cell) if isinstance(cell, bool) else cell for cell in row] for row in sheets[chosen])
    return grid_of_rows(rows, name), replace(given, sheet=chosen), notes, tuple(sheets)


def _has_numbers(rows: list[list[Any]]) -> bool:
    """A sheet of notes may be named after the table too."""
    return 2 * sum(any(isinstance(cell, float | int) for cell in row) for row in rows) > len(rows)


def _sheets(stream: IO[bytes], name: str) -> tuple[dict[str, list[list[Any]]], list[str]]:
    """Each sheet's rows, and the addresses of the stray cells that they lack."""
    from python_calamine import CalamineWorkbook

    sheets: dict[str, list[list[Any]]] = {}
    strays: list[str] = []
    try:
        stream.seek(0)
        if stream.read(2) == b"PK":
            members = zipfile.ZipFile(stream).infolist()
            check_size(sum(member.file_size for member in members), f"{name}, unpacked,")
            stream, strays = xlsx_without_strays(stream)
        stream.seek(0)
        workbook = CalamineWorkbook.from_filelike(stream)
        for title in workbook.sheet_names:
            sheets[title], own = rows_without_strays(workbook.get_sheet_by_name(title))
            strays += own
    except (InputError, KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:  # a panic in calamine's Rust is not an Exception
        raise InputError(
            f"{name} could not be opened as a workbook: it is damaged, cut off or protected by a password. "
            "Open it in a spreadsheet and save it again."
        ) from error
    if not sheets:
        raise InputError(f"{name} has no sheets.")
    return sheets, strays
