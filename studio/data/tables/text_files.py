"""CSV and other text files as grids."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, islice

from studio.data.settings import SEPARATORS, Dialect
from studio.data.tables.encodings import guess_encoding, is_legacy
from studio.data.tables.grid import Grid, grid_of_rows
from studio.problems import InputError, Note, first_few

_DECLARATION = re.compile(r'\ufeff?"?sep=(.)"?[,;\t]*\s*', re.IGNORECASE)


def read_text(data: bytes, name: str, given: Dialect) -> tuple[Grid, Dialect, list[Note]]:
    """The cells, and the encoding and separator by which they were read."""
    encoding = given.encoding or guess_encoding(data)
    _check_text(data, name, encoding, given)
    start = list(islice(_lines(data, encoding), 300))
    declared = _DECLARATION.fullmatch(start[0]) if start else None
    mark = SEPARATORS[given.separator] if given.separator else declared[1] if declared else _guess_separator(start)

    def rows(strict: bool) -> Iterator[list[str]]:
        lines = _lines(data, encoding)
        return _rows(chain([""], islice(lines, 1, None)) if declared else lines, mark, name, strict)

    grid = grid_of_rows(rows(strict=False), name)
    if b'"' in data and len(grid.cells) < sum(1 for _ in _lines(data, encoding)):
        # A cell runs over several lines: make sure that no stray quotation mark has swallowed rows.
        for _ in rows(strict=True):
            pass
    notes = []
    if is_legacy(encoding) and not given.encoding:
        examples = first_few((text for text in grid.vocabulary.texts if not text.isascii()), 3)
        text = f"{name} does not say how its letters are encoded. It was read as {encoding}, which gives: {examples}."
        notes.append(Note(text, remedies=(given.remedy("Choose the encoding", "encoding"),)))
    separator = next((word for word in SEPARATORS if SEPARATORS[word] == mark), None)
    return grid, replace(given, encoding=encoding, separator=separator), notes


def _check_text(data: bytes, name: str, encoding: str, given: Dialect) -> None:
    remedies = [given.remedy("Choose the encoding", "encoding")]
    try:
        start = data[:4000].decode(encoding, "ignore")
        if len(re.findall(r"[\x00-\x08\x0e-\x19]", start)) > len(start) / 50 or start.startswith("%PDF"):
            raise InputError(f"{name} is not a table. Save it as CSV, or as an .xlsx, .xls or .ods workbook.")
        if re.match(r"\s*<(\?xml|!doctype|html|table)", start, re.IGNORECASE):
            raise InputError(f"{name} is a web page or XML, not a table. Open it in a spreadsheet and save it as CSV.")
        data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "ignore").count("\n") + 1
        message = f"{name}, row {line:,}, is not {encoding} text. The file is damaged, or in another encoding."
        raise InputError(message, remedies=remedies) from None
    except (LookupError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"There is no encoding called “{encoding}”. Try utf-8 or cp1252.", None, remedies) from None


def _lines(data: bytes, encoding: str) -> Iterator[str]:
    return io.TextIOWrapper(io.BytesIO(data), encoding)


def _rows(lines: Iterable[str], mark: str, name: str, strict: bool = False) -> Iterator[list[str]]:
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


def _guess_separator(lines: list[str]) -> str:
    """The mark that splits most lines into the same number of cells. Commas and spaces also occur inside cells."""
    lines = [line[:100_000] for line in lines if line.strip() and not line.startswith("#")]

    def agreement(mark: str) -> float:
        bare = (re.sub(r'"[^"]*"', "q", line) for line in lines)
        widths = Counter(len(line.split(None if mark == " " else mark)) for line in bare)
        split = sum(rows for width, rows in widths.items() if width > 1)
        alike = max((rows for width, rows in widths.items() if width > 1), default=0)
        return (split + alike) * {",": 0.85, " ": 0.3}.get(mark, 1)

    best = max(",\t;| ", key=agreement)
    return best if agreement(best) > 0.4 * len(lines) else ","
