"""Cells that lie far from the rest of their sheet. A sheet is read as a rectangle, which one of them can make huge."""

import io
import re
import zipfile
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from studio.data.pointing import column_at, letters

_MANY_CELLS = 1_000_000  # a smaller rectangle is read as it is
_FAR_ROWS, _FAR_COLUMNS = 1_000, 100
_MOST_STRAYS = 20  # more may be a table
_DIMENSION = re.compile(rb'<(?:\w+:)?dimension ref="[A-Z]+\d+:([A-Z]+)(\d+)"')
_CELL = re.compile(rb'<(?:\w+:)?c\b[^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!/)>.*?</(?:\w+:)?c>', re.DOTALL)
_BYTES_OF_A_CELL = 15  # at the least, so a sheet with fewer for each cell of its rectangle is mostly empty


def xlsx_without_strays(stream: IO[bytes]) -> tuple[IO[bytes], list[str]]:
    """The workbook without them, and their addresses. They have to go before calamine makes room for the rectangle."""
    archive, mended, addresses = zipfile.ZipFile(stream), {}, []
    for member in archive.infolist():
        if re.fullmatch(r"xl/worksheets/[^/]+\.xml", member.filename) and _may_be_mostly_empty(archive, member):
            text = archive.read(member)
            cells = list(_CELL.finditer(text))
            far = _strays(np.array([int(cell[2]) for cell in cells]), np.array([_number(cell[1]) for cell in cells]))
            for cell in (cells[place] for place in far[::-1]):
                mended[member.filename] = text = text[: cell.start()] + text[cell.end() :]
            addresses += [(cells[place][1] + cells[place][2]).decode() for place in far]
    if not mended:
        return stream, []
    with zipfile.ZipFile(copy := io.BytesIO(), "w") as written:
        for name in archive.namelist():
            written.writestr(name, mended.get(name) or archive.read(name))
    return copy, addresses


def rows_without_strays(sheet: Any) -> tuple[list[list[Any]], list[str]]:
    """The rows of one of calamine's sheets from A1 on, and the addresses of what was left out."""
    if sheet.height * sheet.width < _MANY_CELLS:
        return sheet.to_python(skip_empty_area=False), []
    (_, left), empty = sheet.start, [""] * sheet.width
    rows: list[list[Any]] = [[] if row == empty else [""] * left + row for row in sheet.iter_rows()]
    if sheet.width < _FAR_COLUMNS and all(rows[-_FAR_ROWS:]):  # a long list
        return [row or empty for row in rows], []
    filled = [np.flatnonzero(np.array(row, object) != "") for row in rows]
    down, across = np.repeat(np.arange(len(rows)), list(map(len, filled))), np.concatenate(filled)
    far = _strays(down + 1, across + 1)
    height, width = np.delete(down, far).max(initial=0) + 1, np.delete(across, far).max(initial=0) + 1
    addresses = [f"{letters(across[place])}{down[place] + 1}" for place in far]
    return [(row or [""] * width)[:width] for row in rows[:height]], addresses


def _may_be_mostly_empty(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bool:
    with archive.open(member) as sheet:
        corner = _DIMENSION.search(sheet.read(4096))
    return not corner or _number(corner[1]) * int(corner[2]) > max(_MANY_CELLS, member.file_size / _BYTES_OF_A_CELL)


def _strays(rows: NDArray[np.int64], columns: NDArray[np.int64]) -> NDArray[np.intp]:
    """Of cells at these rows and columns, the few that lie beyond a wide gap."""
    far = np.zeros(len(rows), bool)
    if len(rows) and int(rows.max()) * int(columns.max()) >= _MANY_CELLS:
        for places, gap in ((rows, _FAR_ROWS), (columns, _FAR_COLUMNS)):
            used = np.unique(places)
            edges = (edge for edge in used[:-1][np.diff(used) > gap] if (places > edge).sum() <= _MOST_STRAYS)
            far |= places > next(edges, used[-1])
    return np.flatnonzero(far & (2 * far.sum() < len(far)))


def _number(column: bytes) -> int:
    return column_at(column.decode()) + 1
