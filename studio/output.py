"""Tables out: CSV and workbooks in which users' text stays text."""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO

import pandas as pd

from studio.files import FilePath, replacing
from studio.place_tables import GEOPACKAGE, not_of_places, write_places
from studio.problems import InputError

if TYPE_CHECKING:
    from studio.system import ZoneSystem

MOST_SHEET_ROWS = 1_048_576

# What a spreadsheet would run. Apostrophes already in front count too, so that taking one off is always right.
_RUNS = re.compile(r"'*(?:[\t\r]|\s*[=+\-@])")
_NUMBER = re.compile(r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?")
_CSV_ENCODING = ContextVar("CSV encoding", default="utf-8")


@contextmanager
def for_spreadsheets() -> Iterator[None]:
    """CSV files that are saved meanwhile get a byte-order mark. Excel needs it to read accents; scripts trip on it."""
    before = _CSV_ENCODING.set("utf-8-sig")
    try:
        yield
    finally:
        _CSV_ENCODING.reset(before)


def guarded(text: str) -> str:
    """Text for a CSV cell: an apostrophe in front of what a spreadsheet would take for a formula."""
    return f"'{text}" if _RUNS.match(text) and not _NUMBER.fullmatch(text) else text


def unguarded(text: str) -> str:
    """The inverse of `guarded`."""
    return text[1:] if text.startswith("'") and guarded(text[1:]) == text else text


def write_csv(
    table: pd.DataFrame | Iterable[pd.DataFrame], stream: TextIO, separator: str = ",", decimal: str = "."
) -> None:
    """Write a table, or its parts one after another, with numbers to 15 digits and blanks empty."""
    for position, part in enumerate([table] if isinstance(table, pd.DataFrame) else table):
        cells = pd.DataFrame({place: _csv_cells(part.iloc[:, place]) for place in range(part.shape[1])})
        header = [guarded(str(name)) for name in part.columns] if position == 0 else False
        cells.to_csv(
            stream,
            sep=separator,
            decimal=decimal,
            header=header,
            index=False,
            float_format="%.15g",
            lineterminator="\n",
        )


def _csv_cells(column: pd.Series) -> pd.Series:
    if pd.api.types.is_numeric_dtype(column):
        return column.reset_index(drop=True)
    positions, values = pd.factorize(column)
    texts = [f"{value:.15g}" if isinstance(value, float) else guarded(str(value)) for value in values]
    return pd.Series(pd.Series([*texts, ""], dtype=object).to_numpy()[positions], dtype=object)


def check_table_name(path: FilePath, of_places: bool = False) -> None:
    """Refuse a name that promises another format."""
    if (suffix := Path(path).suffix.lower()) in (".xls", ".ods", ".docx", ".pdf", ".html", ".mstudio"):
        raise InputError(f"A table can't be saved as {suffix}. End the name of {path} in .csv or .xlsx.")
    if suffix == GEOPACKAGE and not of_places:
        raise not_of_places(path)


def write_table(
    table: pd.DataFrame | Iterable[pd.DataFrame],
    path: FilePath,
    title: str = "Result",
    places: "ZoneSystem | None" = None,
) -> None:
    """Save a table, or its parts, as CSV unless the name ends in .xlsx; or in .gpkg, where its rows are `places`."""
    check_table_name(path, isinstance(table, pd.DataFrame))
    suffix = Path(path).suffix.lower()
    if suffix == GEOPACKAGE:
        write_places(table, places, path)
        return
    if suffix == ".xlsx":
        write_workbook({title: table}, path)
        return
    with replacing(path) as draft, draft.open("w", encoding=_CSV_ENCODING.get(), newline="") as stream:
        write_csv(table, stream, "\t" if suffix == ".tsv" else ",")


def write_workbook(sheets: Mapping[str, pd.DataFrame | Iterable[pd.DataFrame]], path: FilePath) -> None:
    """Save each table on a sheet of its own. Titles are cut and numbered to fit Excel's rules."""
    import xlsxwriter
    from xlsxwriter.exceptions import FileCreateError

    with replacing(path) as draft:
        try:
            with xlsxwriter.Workbook(str(draft), {"constant_memory": True}) as workbook:
                heading = workbook.add_format({"bold": True, "bottom": 1, "text_wrap": True, "valign": "top"})
                for name, table in zip(sheet_names(sheets), sheets.values(), strict=True):
                    _fill(workbook.add_worksheet(name), [table] if isinstance(table, pd.DataFrame) else table, heading)
        except FileCreateError as error:
            raise OSError(str(error)) from error


def sheet_names(titles: Iterable[str]) -> list[str]:
    """Names that Excel takes: 31 characters, none of []:*?/\\, and no two alike."""
    names: list[str] = []
    for title in titles:
        plain = re.sub(r"[\[\]:*?/\\\s]+", " ", title).strip(" '") or "Table"
        name, copy = plain[:31].strip(" '"), 1
        while name.lower() in ("history", *map(str.lower, names)):
            copy += 1
            name = f"{plain[:27]} {copy}"
        names.append(name)
    return names


def _fill(sheet: Any, parts: Iterable[pd.DataFrame], heading: Any) -> None:
    row = 0
    for part in parts:
        if row == 0:
            for column, name in enumerate(part.columns):
                longest = max((len(cell) for cell in part.iloc[:200, column] if isinstance(cell, str)), default=0)
                sheet.set_column(column, column, min(max(longest, min(len(str(name)), 24), 10) + 2, 70))
                sheet.write_string(0, column, str(name), heading)
            sheet.freeze_panes(1, 0)
            row = 1
        if row + len(part) > MOST_SHEET_ROWS:
            raise InputError(f"A workbook's sheet holds {MOST_SHEET_ROWS:,} rows at most. Save this table as .csv.")
        for cells in part.itertuples(index=False, name=None):
            for column, cell in enumerate(cells):
                if pd.isna(cell):
                    continue
                if pd.api.types.is_number(cell) and not pd.api.types.is_bool(cell) and abs(cell) != float("inf"):
                    sheet.write_number(row, column, cell)
                else:
                    sheet.write_string(row, column, str(cell))
            row += 1


def name_value_table(values: Mapping[str, Any] | pd.Series) -> pd.DataFrame:
    return pd.DataFrame(list(values.items()), columns=["name", "value"])
