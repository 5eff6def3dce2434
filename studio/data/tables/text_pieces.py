"""The rows of a text file, a piece at a time. pyarrow splits the plain pieces, and Python's reader the rest."""

import codecs
import csv
import io
from collections import deque
from collections.abc import Generator, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import chain
from typing import IO

import numpy as np
import pyarrow as pa  # which pandas has imported already

from studio.data.tables.grid import Column, Rows
from studio.problems import InputError

_PIECE_BYTES = 1 << 21
_FEWEST_BYTES = 1 << 17  # below this, and beyond these columns, pyarrow saves no time
MOST_COLUMNS = 500
_THREADS = 3  # enough to keep two cores busy while the pieces are put together

# The lines of a piece, and its columns if it is plain.
_Split = tuple[int, list[Column] | None]


def split_rows(
    lines: Iterable[str], mark: str, name: str, strict: bool = False, before: int = 0
) -> Iterator[list[str]]:
    """`before` counts the lines above these."""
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
            f"{name}, row {before + finished + 1:,}, has a quotation mark that is not closed, or a cell that never "
            "ends. Mend that row, or save the file again."
        ) from None


def utf8_pieces(stream: IO[bytes], encoding: str) -> Generator[bytes, None, None]:
    """Whole lines in UTF-8, each ended by a line feed. Most files are in UTF-8 already, and need no decoding."""
    name = codecs.lookup(encoding).name
    if name not in ("utf-8", "utf-8-sig"):
        with io.TextIOWrapper(stream, encoding) as text:
            while piece := text.read(_PIECE_BYTES):
                yield (piece if piece.endswith("\n") else piece + text.readline()).encode()
        return
    left = stream.read(3).removeprefix(codecs.BOM_UTF8) if name == "utf-8-sig" else b""
    while data := stream.read(_PIECE_BYTES):
        # A last carriage return may be half of a line's end.
        if end := (data.rfind(b"\n") + 1 or data.rfind(b"\r", 0, -1) + 1):
            yield _checked(left + memoryview(data)[:end])
            left = b""
        left += data[end:]
    if left:
        yield _checked(left)


def _checked(data: bytes) -> bytes:
    if not data.isascii():
        data.decode()
    return data.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in data else data


class Pieces:
    """Each piece is its columns, if all its rows are alike, or else its rows. `lines` counts those read so far."""

    def __init__(self, pieces: Iterator[bytes], mark: str, name: str, strict: bool = False, skipped: int = 0) -> None:
        self._pieces, self._mark, self._name, self._strict = pieces, mark, name, strict
        self._ahead: deque[tuple[bytes, Future[_Split]]] = deque()
        self._unread = io.BytesIO()
        self.lines = skipped
        for _ in range(skipped):
            self._line_beyond()

    def __iter__(self) -> Iterator[list[Column] | Rows]:
        return self.read()

    def read(self, places: Sequence[int] | None = None, width: int | None = None) -> Iterator[list[Column] | Rows]:
        """With `places`, a plain piece has only those columns, and is plain only if its rows have this `width`."""
        with ThreadPoolExecutor(_THREADS) as pool:  # pyarrow lets go of the interpreter
            while True:
                while len(self._ahead) <= _THREADS and (text := self._next_text()):
                    self._ahead.append((text, pool.submit(_split, text, self._mark, places, width)))
                if not self._ahead:
                    break
                text, splitting = self._ahead.popleft()
                lines, columns = splitting.result()
                if columns:
                    self.lines += lines
                    yield columns
                else:
                    yield Rows(self._rows(text, self.lines + lines))
        pa.default_memory_pool().release_unused()

    def _next_text(self) -> bytes:
        return self._unread.read(_PIECE_BYTES) + self._unread.readline() or next(self._pieces, b"")

    def _line_beyond(self) -> str:
        """The pieces that were split ahead start in the middle of a row, so they are taken back."""
        if self._ahead:
            self._unread = io.BytesIO(b"".join(text for text, _ in self._ahead) + self._unread.read())
            self._ahead.clear()
        if not (line := self._unread.readline()):
            self._unread = io.BytesIO(next(self._pieces, b""))
            line = self._unread.readline()
        return line.decode()

    def _rows(self, text: bytes, end: int) -> Iterator[list[str]]:
        """The last row may run on beyond the piece."""

        def lines() -> Iterator[str]:
            for line in chain(io.StringIO(text.decode(), "\n"), iter(self._line_beyond, "")):
                self.lines += 1
                yield line

        for row in split_rows(lines(), self._mark, self._name, self._strict, self.lines):
            yield row
            if self.lines >= end:
                return


def _split(data: bytes, mark: str, places: Sequence[int] | None, width: int | None) -> _Split:
    lines = int(np.count_nonzero(np.frombuffer(data, np.uint8) == ord("\n"))) + (not data.endswith(b"\n"))
    return lines, _plain_columns(data, lines, mark, places, width)


def _plain_columns(
    data: bytes, lines: int, mark: str, places: Sequence[int] | None, width: int | None
) -> list[Column] | None:
    """None for anything on which the two readers could differ."""
    if len(data) < _FEWEST_BYTES or mark == " " or not mark.isascii():
        return None
    if data.startswith((b"\n", codecs.BOM_UTF8)) or b"\0" in data:
        return None
    try:
        width = width or len(next(split_rows([io.BytesIO(data).readline().decode().rstrip("\n")], mark, "")))
    except InputError:
        return None
    if not 1 < width <= MOST_COLUMNS:
        return None
    from pyarrow import csv as arrow_csv

    names = [str(place) for place in range(width)]
    wanted = names if places is None else [names[place] for place in places]
    quoted = b'"' in data
    included = names if quoted else list(dict.fromkeys(wanted))  # a stray quotation mark may be in any column
    types = dict.fromkeys(names, pa.string()) | dict.fromkeys(wanted, pa.dictionary(pa.int32(), pa.string()))
    try:
        table = arrow_csv.read_csv(
            pa.BufferReader(data),
            arrow_csv.ReadOptions(use_threads=False, block_size=len(data) + 1, column_names=names),
            arrow_csv.ParseOptions(delimiter=mark, quote_char=quoted and '"', newlines_in_values=quoted),
            arrow_csv.ConvertOptions(check_utf8=False, column_types=types, include_columns=included),
        )
    except pa.ArrowInvalid:
        return None
    if len(table) != lines:  # an empty line, or a cell of several
        return None
    for name in set(included) - set(wanted):
        letters = table[name].combine_chunks().buffers()[2].to_pybytes()
        if b'"' in letters or b"\n" in letters:
            return None
    columns = []
    for name in wanted:
        coded = table[name].combine_chunks()
        texts = coded.dictionary.to_numpy(zero_copy_only=False).tolist()
        letters = "".join(texts)
        if '"' in letters or "\n" in letters or max(map(len, texts)) >= csv.field_size_limit():
            return None
        columns.append(Column(coded.indices.to_numpy(), texts))
    return columns
