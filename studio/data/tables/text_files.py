"""CSV and other text files as grids."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import chain, islice, takewhile
from pathlib import Path
from typing import BinaryIO

from studio.data.settings import SEPARATORS, Dialect
from studio.data.tables.encodings import guess_encoding, is_legacy
from studio.data.tables.grid import Grid, grid_of_rows
from studio.problems import InputError, Note, first_few

_DECLARATION = re.compile(r'\ufeff?"?sep=(.)"?[,;\t]*\s*', re.IGNORECASE)
_PIECE_BYTES = 1 << 20

# A file's bytes, or the path of one that is too large to hold and is read in pieces.
Content = bytes | Path


def opened(content: Content) -> BinaryIO:
    return content.open("rb") if isinstance(content, Path) else io.BytesIO(content)


def read_text(content: Content, name: str, given: Dialect) -> tuple[Grid, Dialect, list[Note]]:
    """The cells, and the encoding and separator by which they were read."""
    sample = _telling_bytes(content)
    encoding = given.encoding or guess_encoding(sample)
    _check_text(sample[:4000], name, encoding, given)
    try:
        start = list(islice(_lines(content, encoding), 300))
        declared = _DECLARATION.fullmatch(start[0]) if start else None
        mark = SEPARATORS[given.separator] if given.separator else declared[1] if declared else guess_separator(start)

        def rows(strict: bool) -> Iterator[list[str]]:
            lines = _lines(content, encoding)
            return split_rows(chain([""], islice(lines, 1, None)) if declared else lines, mark, name, strict)

        grid = grid_of_rows(rows(strict=False), name)
        if len(grid.cells) < sum(1 for _ in _lines(content, encoding)):
            # A cell runs over several lines: make sure that no stray quotation mark has swallowed rows.
            for _ in rows(strict=True):
                pass
    except UnicodeError:
        raise _undecodable(content, name, encoding, given) from None
    notes = []
    if is_legacy(encoding) and not given.encoding:
        examples = first_few((text for text in grid.vocabulary.texts if not text.isascii()), 3)
        text = f"{name} does not say how its letters are encoded. It was read as {encoding}, which gives: {examples}."
        notes.append(Note(text, remedies=(given.remedy("Choose the encoding", "encoding"),)))
    separator = next((word for word in SEPARATORS if SEPARATORS[word] == mark), None)
    return grid, replace(given, encoding=encoding, separator=separator), notes


def _telling_bytes(content: Content) -> bytes:
    """What shows the encoding: a file's start, and the first lines that go beyond ASCII."""
    with opened(content) as stream:
        pieces = iter(lambda: stream.read(_PIECE_BYTES) + stream.readline(_PIECE_BYTES), b"")
        return b"".join([next(pieces, b""), *islice((piece for piece in pieces if not piece.isascii()), 7)])


def _check_text(head: bytes, name: str, encoding: str, given: Dialect) -> None:
    try:
        start = head.decode(encoding, "ignore")
        io.TextIOWrapper(io.BytesIO(), encoding)  # no bytes at all decode under any name
    except (LookupError, ValueError):
        message = f"There is no encoding called “{encoding}”. Try utf-8 or cp1252."
        raise InputError(message, remedies=[given.remedy("Choose the encoding", "encoding")]) from None
    if len(re.findall(r"[\x00-\x08\x0e-\x19]", start)) > len(start) / 50 or start.startswith("%PDF"):
        raise InputError(f"{name} is not a table. Save it as CSV, or as an .xlsx, .xls or .ods workbook.")
    if re.match(r"\s*<(\?xml|!doctype|html|table)", start, re.IGNORECASE):
        raise InputError(f"{name} is a web page or XML, not a table. Open it in a spreadsheet and save it as CSV.")


def _undecodable(content: Content, name: str, encoding: str, given: Dialect) -> InputError:
    row = 1
    with suppress(UnicodeError):  # UTF-16 with no byte-order mark is refused whatever is to be replaced
        row += sum(1 for _ in takewhile(lambda line: "\ufffd" not in line, _lines(content, encoding, "replace")))
    message = f"{name}, row {row:,}, is not {encoding} text. The file is damaged, or in another encoding."
    return InputError(message, remedies=[given.remedy("Choose the encoding", "encoding")])


def _lines(content: Content, encoding: str, errors: str = "strict") -> Iterator[str]:
    with io.TextIOWrapper(opened(content), encoding, errors) as lines:
        yield from lines


def split_rows(lines: Iterable[str], mark: str, name: str, strict: bool = False) -> Iterator[list[str]]:
    if mark == " ":
        lines = (line.strip().replace("\t", " ") for line in lines)
    reader = csv.reader(lines, delimiter=mark, skipinitialspace=True, strict=strict)
    finished = 0
    try:
        for row in reader:
            finished = reader.line_num
            yield row
    except csv.Error:
        raise InputError(
            f"{name}, row {finished + 1:,}, has a quotation mark that is not closed, or a cell that never ends. "
            "Mend that row, or save the file again."
        ) from None


def guess_separator(lines: list[str]) -> str:
    """The mark that splits most lines into the same number of cells. Commas and spaces also occur inside cells."""
    lines = [line[:100_000] for line in lines if line.strip() and not line.startswith("#")]

    bare = [re.sub(r'"[^"]*"', "q", line) for line in lines]
    if 2 * sum(";" in line or "\t" in line for line in bare) > len(bare):  # commas between digits are then decimal
        bare = [re.sub(r"(?<=\d),(?=\d)", "", line) for line in bare]

    def agreement(mark: str) -> float:
        widths = Counter(len(line.split(None if mark == " " else mark)) for line in bare)
        split = sum(rows for width, rows in widths.items() if width > 1)
        alike = max((rows for width, rows in widths.items() if width > 1), default=0)
        return (split + alike) * {",": 0.85, " ": 0.3}.get(mark, 1)

    best = max(",\t;| ", key=agreement)
    return best if agreement(best) > 0.4 * len(lines) else ","
