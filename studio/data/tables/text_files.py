"""CSV and other text files as grids."""

import io
import re
from collections import Counter
from collections.abc import Generator, Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, replace
from itertools import chain, islice, takewhile

from studio.data.settings import SEPARATORS, Dialect
from studio.data.tables.encodings import guess_encoding, is_legacy
from studio.data.tables.grid import Grid, Rows, grid_of_pieces, grid_of_rows
from studio.data.tables.packing import Content, opened
from studio.data.tables.text_pieces import MOST_COLUMNS, Pieces, split_rows, utf8_pieces
from studio.problems import InputError, Note, first_few

_DECLARATION = re.compile(r'\ufeff?"?sep=(.)"?[,;\t]*\s*', re.IGNORECASE)
_PIECE_BYTES = 1 << 20


@dataclass(frozen=True)
class TextFile:
    """`declared` is whether the first line only names the separator. `start` has the first lines."""

    content: Content
    name: str
    given: Dialect
    encoding: str
    mark: str
    declared: bool
    start: list[str]

    @contextmanager
    def pieces(self, strict: bool = False) -> Iterator[Pieces]:
        """The rows, but for a declaration."""
        try:
            with opened(self.content) as stream, closing(utf8_pieces(stream, self.encoding)) as pieces:
                yield Pieces(pieces, self.mark, self.name, strict, skipped=self.declared)
        except UnicodeError:
            raise _undecodable(self.content, self.name, self.encoding, self.given) from None

    def rows(self, strict: bool = False) -> Generator[list[str], None, None]:
        lines = _lines(self.content, self.encoding)
        try:
            below = chain([""], islice(lines, 1, None)) if self.declared else lines
            yield from split_rows(below, self.mark, self.name, strict)
        except UnicodeError:
            raise _undecodable(self.content, self.name, self.encoding, self.given) from None
        finally:
            lines.close()


def open_text(content: Content, name: str, given: Dialect, most_pieces: int | None = None) -> TextFile:
    """Find the encoding and the separator; the first by no more than `most_pieces` of the file."""
    sample = _telling_bytes(content, most_pieces)
    encoding = given.encoding or guess_encoding(sample)
    _check_text(sample[:4000], name, encoding, given)
    try:
        with closing(_lines(content, encoding)) as lines:
            start = list(islice(lines, 300))
    except UnicodeError:
        raise _undecodable(content, name, encoding, given) from None
    declared = _DECLARATION.fullmatch(start[0]) if start else None
    mark = SEPARATORS[given.separator] if given.separator else declared[1] if declared else guess_separator(start)
    return TextFile(content, name, given, encoding, mark, bool(declared), start)


def read_text(file: TextFile, most_cells: int | None = None) -> tuple[Grid, Dialect, list[Note]]:
    """The cells, or the rows that hold about the first `most_cells`, and how they were read."""
    name, given, encoding, mark = file.name, file.given, file.encoding, file.mark
    width = max((line.count(mark) + 1 for line in file.start), default=1)
    if most_cells:
        with closing(file.rows()) as rows:
            grid = grid_of_rows(islice(rows, max(len(file.start), most_cells // width)), name)
    else:
        if width > MOST_COLUMNS:
            grid, lines = grid_of_rows(file.rows(), name), sum(1 for _ in _lines(file.content, encoding))
        else:
            with file.pieces() as pieces:
                grid, lines = grid_of_pieces(chain([Rows([[]] * file.declared)], pieces), name), pieces.lines
        if len(grid.cells) < lines:
            # A cell runs over several lines: make sure that no stray quotation mark has swallowed rows.
            for _ in file.rows(strict=True):
                pass
    notes = guessed_encoding_notes(grid, name, encoding, given) if not given.encoding else []
    separator = next((word for word in SEPARATORS if SEPARATORS[word] == mark), None)
    return grid, replace(given, encoding=encoding, separator=separator), notes


def guessed_encoding_notes(grid: Grid, name: str, encoding: str, given: Dialect) -> list[Note]:
    """A code page may be guessed wrongly, and only the user can tell from the letters that it gives."""
    if not is_legacy(encoding):
        return []
    examples = first_few((text for text in grid.vocabulary.texts if not text.isascii()), 3)
    text = f"{name} does not say how its letters are encoded. It was read as {encoding}, which gives: {examples}."
    return [Note(text, remedies=(given.remedy("Choose the encoding", "encoding"),))] if examples else []


def _telling_bytes(content: Content, most_pieces: int | None) -> bytes:
    """What shows the encoding: a file's start, and the first lines that go beyond ASCII."""
    with opened(content) as stream:
        pieces = islice(iter(lambda: stream.read(_PIECE_BYTES) + stream.readline(_PIECE_BYTES), b""), most_pieces)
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


def _lines(content: Content, encoding: str, errors: str = "strict") -> Generator[str, None, None]:
    with opened(content) as stream, io.TextIOWrapper(stream, encoding, errors) as lines:
        yield from lines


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
