"""PC-Axis (.px) files, as long tables: a column for each dimension, and the value."""

import codecs
import math
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from studio.data.settings import Dialect
from studio.data.tables.encodings import guess_encoding, is_legacy
from studio.data.tables.grid import Column, Grid, grid_of_columns
from studio.data.tables.text_files import guessed_encoding_notes
from studio.data.tables.typed_files import variables_of
from studio.data.tables.workbooks import check_size
from studio.distances import Indices
from studio.problems import InputError, Note, counted

_START = re.compile(
    rb"(\xef\xbb\xbf)?\s*(CHARSET|AXIS-VERSION|CODEPAGE|LANGUAGES?|CREATION-DATE|DECIMALS|MATRIX|SUBJECT-AREA"
    rb"|SUBJECT-CODE|TITLE|CONTENTS|DESCRIPTION|STUB|HEADING)\s*=[^;]*;\s*[A-Z]"
)
_ENTRY = re.compile(
    r'\s*(?P<word>[A-Za-z][\w-]*)\s*(?P<language>\[[^\]]*\])?\s*(?:\((?P<of>(?:"[^"]*"|[^")])*+)\))?\s*='
)
_VALUE = re.compile(r'((?:"[^"]*"|[^";]+)*+);+')
_CELL = re.compile(r'"[^"]*"|[^\s,;"]+')
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_PIECE_LETTERS = 1 << 21

Keywords = dict[tuple[str, str], list[str]]  # by the keyword and the dimension that it is about


def is_pc_axis(start: bytes) -> bool:
    return bool(_START.match(start))


def read_pc_axis(data: bytes, name: str, given: Dialect) -> tuple[Grid, Dialect, list[Note], tuple[str, ...]]:
    """The cells in the file's main language, how they were read, and its titles."""
    declared = given.encoding or _declared_encoding(data)
    encoding = declared or guess_encoding(data)
    try:
        text = data.decode(encoding).removeprefix("\ufeff")
    except (UnicodeError, LookupError):
        message = f"{name} is not {encoding} text. The file is damaged, or in another encoding."
        raise InputError(message, remedies=[given.remedy("Choose the encoding", "encoding")]) from None
    keywords, start = _keywords(text, name)
    stub, heading = keywords.get(("STUB", ""), []), keywords.get(("HEADING", ""), [])
    levels = {dimension: _levels(keywords, dimension, name) for dimension in (*stub, *heading)}
    if not levels:
        raise _damaged(name, "it names no dimensions")
    shape = [len(labels) for labels in levels.values()]
    cells = _cells(text, start)
    if any(word == "KEYS" for word, _ in keywords):
        positions, cells = _keyed(cells, keywords, stub, shape, name)
    elif len(cells.positions) != math.prod(shape):
        held = counted(len(cells.positions), "number")
        raise _damaged(name, f"it has {held}, where its dimensions call for {math.prod(shape):,}")
    else:
        positions = list(np.indices(shape, np.int32).reshape(len(shape), -1))
    check_size(2 * len(cells.positions) * len(shape), f"{name}, as a table,")
    names, columns = [], []
    for (dimension, labels), own in zip(levels.items(), positions, strict=True):
        codes = keywords.get(("CODES", dimension), [])
        if len(set(codes)) != len(labels) or len(codes) != len(labels) or _only_count(codes):
            codes = labels
        for variable in variables_of(dimension, dict(zip(codes, labels, strict=True))):
            names.append(variable.name)
            columns.append(variable.shown(Column(own, codes)))
    numbers = Column(cells.positions, list(map(_number, cells.values)))
    grid = grid_of_columns([*names, "value"], [[*columns, numbers]])
    notes = guessed_encoding_notes(grid, name, encoding, given) if not declared else []
    titles = [title for word in ("TITLE", "UNITS") for title in keywords.get((word, ""), []) if title]
    return grid, replace(given, encoding=encoding), notes, tuple(titles)


def _declared_encoding(data: bytes) -> str | None:
    """Files are saved again as UTF-8 with their old declaration, and no code page passes for that by chance."""
    declared = re.search(rb'CODEPAGE\s*=\s*"([\w-]+)"', data[:4000])
    if declared and is_legacy(guess_encoding(data)):
        with suppress(LookupError):
            encoding = codecs.lookup(declared[1].decode()).name
            return "cp1252" if encoding == "iso8859-1" else encoding if is_legacy(encoding) else None
    return None


def _damaged(name: str, fault: str) -> InputError:
    return InputError(f"{name} is not a whole PC-Axis file: {fault}. Fetch it again.")


def _keywords(text: str, name: str) -> tuple[Keywords, int]:
    """The keywords of the main language, and where the data starts."""
    keywords: Keywords = {}
    place = 0
    while entry := _ENTRY.match(text, place):
        if entry["word"].upper() == "DATA":
            return keywords, entry.end()
        if not (value := _VALUE.match(text, entry.end())):
            break
        if not entry["language"]:
            keywords[entry["word"].upper(), ",".join(_texts(entry["of"] or ""))] = _texts(value[1])
        place = value.end()
    line = text.count("\n", 0, len(text) - len(text[place:].lstrip())) + 1
    raise _damaged(name, f"it breaks off at line {line:,}, before its data")


def _texts(value: str) -> list[str]:
    """Commas part the texts of a list. A long text goes on in further quotation marks, with no comma."""
    items = re.findall(r'(?:"[^"]*"|[^",]+)+', value)
    return [
        ("".join(re.findall(r'"([^"]*)"', item)) if '"' in item else item).strip() for item in items if item.strip()
    ]


def _levels(keywords: Keywords, dimension: str, name: str) -> list[str]:
    times = [text for text in keywords.get(("TIMEVAL", dimension), []) if not text.startswith("TLIST")]
    if not (labels := keywords.get(("VALUES", dimension)) or keywords.get(("CODES", dimension)) or times):
        raise _damaged(name, f"it lists no values of “{dimension}”")
    return labels


def _only_count(codes: list[str]) -> bool:
    """Programs number the values from 0 where the publisher gave no codes, and such numbers would match other zones."""
    return codes == [str(place) for place in range(len(codes))]


def _cells(text: str, start: int) -> Column:
    def pieces(place: int) -> Iterator[list[str]]:
        while place < len(text):
            end = text.find("\n", place + _PIECE_LETTERS) + 1 or len(text)
            yield _CELL.findall(text[place:end].replace("\x1a", ""))
            place = end

    known: dict[str, int] = {}
    positions = [np.zeros(0, np.int32)]
    for piece in pieces(start):
        own, distinct = pd.factorize(np.array(piece, object))
        places = [known.setdefault(cell.strip('"').strip(), len(known)) for cell in distinct]
        positions.append(np.array(places, np.int32)[own])
    return Column(np.concatenate(positions), list(known))


def _number(cell: str) -> float | str:
    """The format's decimal mark is a point, and its dash means exactly zero. Dots are for what is not known."""
    return float(cell) if _NUMBER.fullmatch(cell) else 0.0 if cell == "-" else "..." if set(cell) == {"."} else cell


def _keyed(
    cells: Column, keywords: Keywords, stub: list[str], shape: list[int], name: str
) -> tuple[list[Indices], Column]:
    """With KEYS, each row starts with its values of the stub, and rows of zeros are left out."""
    across = math.prod(shape[len(stub) :])
    if len(cells.positions) % (len(stub) + across):
        raise _damaged(name, f"not all of its rows have {counted(across, 'number')}")
    rows = cells.positions.reshape(-1, len(stub) + across)
    positions = []
    for place, dimension in enumerate(stub):
        keys = keywords.get(((keywords.get(("KEYS", dimension)) or ["VALUES"])[0].upper(), dimension), [])
        found = {key: level for level, key in enumerate(keys[: shape[place]])}
        own = np.array([found.get(cell, -1) for cell in cells.values], np.int32)[rows[:, place]]
        if (own < 0).any():
            raise _damaged(name, f"“{cells.values[rows[own.argmin(), place]]}” is not among its “{dimension}”")
        positions.append(own.repeat(across))
    top = np.indices(shape[len(stub) :], np.int32).reshape(-1, across)
    return [*positions, *np.tile(top, len(rows))], Column(rows[:, len(stub) :].ravel(), cells.values)
