"""The text files of an IMAGE archive. Their layout is fixed, so they are read strictly, and fast."""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain

import numpy as np
import pyarrow as pa
from scipy import sparse

from studio.data.bundles import Member
from studio.data.tables.encodings import guess_encoding
from studio.distances import Floats, Indices
from studio.output import unguarded
from studio.problems import InputError, first_few

_BLANK_CELL = re.compile(rb"(?<![^,\n]) *-? *(?=[,\n])")
_NOT_AVAILABLE = re.compile(rb"(?i), *(?:NA|#?N/A|NaN|n\.a\.) *(?=[,\n])")
_EMPTY_ROW = re.compile(rb"^[, ]*\n", re.MULTILINE)
_GROUPED = re.compile(rb"(?<![\d.,])[1-9]\d{0,2}[.,]\d{3}(?!\d)")
_BLOCK_BYTES = 1 << 20


class NumberFile:
    """A member that holds a heading, then rows of numbers. It is read in blocks, and never held whole."""

    def __init__(self, member: Member) -> None:
        self.member = member
        self.ends_abruptly = False  # known once its rows have been read
        self.not_available = 0  # likewise: the cells of flows that say NA
        encoding = guess_encoding(member.read(4000))
        self._encoding = encoding if encoding.startswith("utf") else "utf-8"
        with self._text() as text:
            first = text.readline()
            self._skipped = 2 if first.lower().startswith("sep=") else 1
            first = text.readline() if self._skipped == 2 else first
        self._resaved = "," not in first or (first[:1].isdigit() and bool(re.search("[;\t]", first)))
        self.heading = [cell.strip() for cell in re.split("[;\t]" if self._resaved else ",", first.replace('"', ""))]
        if member.ending != ".csv" and self.heading[0].isdigit():  # no heading, so this is already a row
            self._skipped, self.heading = self._skipped - 1, [""] * len(self.heading)

    @contextmanager
    def _text(self) -> Iterator[io.TextIOWrapper]:
        with self.member.open() as stream:
            yield io.TextIOWrapper(stream, self._encoding, "replace")

    def _blocks(self) -> Iterator[bytes]:
        """Whole lines under the heading, with commas between the cells and no quotes; at least one block."""
        self.not_available = 0
        with self._text() as text:
            for _ in range(self._skipped):
                text.readline()
            blocks = iter(lambda: (text.read(_BLOCK_BYTES) + text.readline()).encode(), b"")
            for block in chain([next(blocks, b"\n")], blocks):
                self.ends_abruptly = not block.endswith(b"\n")
                block = block.replace(b'"', b"") + b"\n" * self.ends_abruptly
                yield self._without_marks(self._with_commas(block) if self._resaved else block)

    def _without_marks(self, block: bytes) -> bytes:
        """R writes NA for a flow that is not known, which is a blank like any other."""
        if self.member.ending in (".csv", ".flw") and (b"N" in block or b"n" in block):
            block, marks = _NOT_AVAILABLE.subn(b",-", block)
            self.not_available += marks
        return block

    def _with_commas(self, block: bytes) -> bytes:
        """Lines that a spreadsheet has saved again, with semicolons or tabs and perhaps decimal commas."""
        if self.member.ending != ".cen" and (doubtful := _GROUPED.search(block)):
            raise self.error(f"has “{doubtful[0].decode()}”, where the mark could stand for thousands or for decimals")
        return block.translate(bytes.maketrans(b",;\t", b".,,"))

    def error(self, fault: str) -> InputError:
        return InputError(f"{self.member} {fault}. Mend the file, or get a fresh copy of the archive.")

    def rows(self, columns: int, zeros: bool = True) -> Floats:
        """The first `columns` columns, with NaN for a blank or a dash. Any further ones must be empty.

        Without `zeros`, rows that end in one are left out.
        """
        parts = []
        for block in self._blocks():
            numbers = self._numbers(block, len(self.heading)) if len(self.heading) >= columns else None
            if numbers is None or not np.isnan(numbers[:, columns:]).all():
                raise self.error(f"should have {columns} columns, but has {len(self.heading)}")
            parts.append(numbers[zeros | (numbers[:, columns - 1] != 0), :columns])
        return np.concatenate(parts)

    def positions(self, codes: Floats, zones: Floats, complete: bool = False) -> Indices:
        """Where the codes stand among the sorted `zones`. If `complete`, each zone must be there, once."""
        places = np.searchsorted(zones, codes).clip(max=len(zones) - 1)
        if (unknown := zones[places] != codes).any():
            raise self.error(
                f"has codes that are not among the zones of the .cen file: {first_numbers(codes[unknown])}"
            )
        if complete:
            uses = np.bincount(places, minlength=len(zones))
            if (uses > 1).any():
                raise self.error(f"lists zones more than once: {first_numbers(zones[uses > 1])}")
            if (uses == 0).any():
                raise self.error(f"may be cut off, since it lacks these zones: {first_numbers(zones[uses == 0])}")
        return places

    def counts(self, values: Floats) -> Floats:
        if (wrong := values < 0).any():
            raise self.error(f"has negative counts: {first_numbers(values[wrong])}")
        return np.nan_to_num(values)

    def flow_list(self, zones: Floats) -> sparse.csr_array:
        rows = self.rows(3, zeros=False)
        ends = self.positions(rows[:, 0], zones), self.positions(rows[:, 1], zones)
        return sparse.csr_array((self.counts(rows[:, 2]), ends), shape=(len(zones), len(zones)))

    def flow_matrix(self, zones: Floats) -> sparse.csr_array:
        """Matched by its labels."""
        labels = ",".join(self.heading[1:]).rstrip(",").split(",")
        if strange := [label for label in labels if not re.fullmatch(r"[0-9]{1,15}(\.0*)?", label)]:
            raise self.error(f"should have the zones' numbers along its top, but has “{first_few(strange)[:80]}”")
        columns = self.positions(np.array(labels, dtype=float), zones, complete=True)
        cells = sparse.vstack([self._cells(block) for block in self._blocks()], format="csr")
        if np.nan_to_num(cells[:, 1 + len(labels) :].data).any():
            raise self.error("has numbers in a column with no heading")
        rows = self.positions(cells[:, [0]].toarray().ravel(), zones, complete=True)
        flows = cells[:, 1 : 1 + len(labels)].tocoo()
        return sparse.csr_array((self.counts(flows.data), (rows[flows.row], columns[flows.col])), shape=flows.shape)

    def _cells(self, block: bytes) -> sparse.csr_array:
        """Rows of the matrix. Most cells are a plain 0, and skipping those unparsed is several times as fast."""
        width = len(self.heading)
        lines = [line for line in block.split(b"\n") if line.strip(b", ")]
        if any(line.count(b",") != width - 1 for line in lines):
            raise self._first_fault()
        text = np.frombuffer(b",".join([b"", *lines, b""]), dtype=np.uint8)
        comma = text == ord(",")
        zero = np.zeros_like(comma)
        zero[1:-1] = comma[:-2] & (text[1:-1] == ord("0")) & comma[2:]
        places = np.flatnonzero(~zero[1:][np.flatnonzero(comma[:-1])])
        others = text[1:][~(zero[1:] | zero[:-1])].tobytes()
        values = self._numbers(others[:-1] + b"\n", len(places)).ravel()
        return sparse.csr_array((values, np.divmod(places[: len(values)], width)), shape=(len(lines), width))

    def _numbers(self, text: bytes, width: int) -> Floats:
        numbers = _parsed(text)
        if numbers is None:
            numbers = _parsed(_BLANK_CELL.sub(b"nan", _EMPTY_ROW.sub(b"", text)))
        elif np.isnan(numbers).any():  # spelt out, which no blank cell is
            raise self._first_fault()
        if numbers is None or (numbers.size and numbers.shape[1] != width) or np.isinf(numbers).any():
            raise self._first_fault()
        return numbers if numbers.size else np.empty((0, width))

    def _first_fault(self) -> InputError:
        lines = (line for block in self._blocks() for line in block.decode().split("\n")[:-1])
        for number, line in enumerate(lines, start=self._skipped + 1):
            cells = [cell.strip() for cell in line.split(",")]
            if any(cells) and len(cells) != len(self.heading):
                return self.error(f"may be cut off: line {number:,} has {len(cells):,} of {len(self.heading):,} cells")
            for cell in cells:
                if not re.fullmatch(r"-?|[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]{1,2})?", cell):
                    return self.error(f"has “{cell[:30]}” in line {number:,}, where a number should be")
        return self.error("is not a table of numbers")


def _parsed(text: bytes) -> Floats | None:
    if not text or text.isspace():
        return np.empty((0, 0))
    try:
        if not text.translate(None, b"0123456789,\n"):
            return _whole_numbers(text)
        return np.loadtxt(io.BytesIO(text), float, None, ",", ndmin=2, encoding="ascii")
    except ValueError:
        return None


def _whole_numbers(text: bytes) -> Floats:
    """Lines of digits and commas, several times as fast as NumPy reads them. A blank cell is a `ValueError`."""
    letters = np.frombuffer(text, np.uint8)
    ends = np.flatnonzero(letters < ord("0"))
    is_last = letters[ends] == ord("\n")
    lines = int(is_last.sum())
    if not is_last.reshape(lines, -1)[:, -1].all():
        raise ValueError("The lines differ in length.")
    starts, digits = np.r_[0, ends - np.arange(len(ends))], text.translate(None, b",\n")
    cells = pa.LargeStringArray.from_buffers(len(ends), pa.py_buffer(starts), pa.py_buffer(digits))
    return np.asarray(cells.cast(pa.int64()), dtype=float).reshape(lines, -1)


def read_labels(member: Member) -> dict[float, str]:
    """Names by zone number. Their quotes are not escaped, so all that follows the first comma is the name."""
    raw = member.read()
    text = raw.decode(guess_encoding(raw), "replace")
    rows = re.findall(r'^ *"?([0-9]{1,15})(?:\.0+)?"? *[,;\t](.*)$', text.replace("\r", "\n"), re.MULTILINE)
    return {float(code): _unquoted(label.strip().rstrip(",")) for code, label in rows}


def _unquoted(label: str) -> str:
    if len(label) > 1 and label[0] == label[-1] == '"':
        label = label[1:-1].replace('""', '"')
    return unguarded(label[1:].removesuffix("'") if label.startswith("'") else label).strip()


def first_numbers(numbers: Floats) -> str:
    return first_few("a blank" if np.isnan(number) else f"{number:.15g}" for number in np.unique(numbers))
