"""A table that has been read: named columns of text, which can be had as numbers."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from studio.data.settings import Dialect
from studio.data.tables.blocks import Cells, in_use, located, looked_up, part, stretches
from studio.data.tables.cells import Kind, loose
from studio.data.tables.grid import Vocabulary
from studio.data.tables.names import is_margin, mentions, squeezed
from studio.distances import Floats, Indices
from studio.problems import InputError, Note, Remedy, counted, first_few

_MANY_ROWS = 1_000_000  # from here, positions are held in half the memory
_EVERY = 97  # and some rows show what a column holds; a prime, so as not to fall in step with the groups
_TELLING_ROWS = 20_000
ACROSS = ""  # in `Table.roles`, the labels across the top of a matrix


class Numbers(NamedTuple):
    values: Floats
    notes: tuple[Note, ...]


@dataclass(frozen=True, eq=False)
class Table:
    """The rows of data in a file, without its titles and notes.

    `columns` are distinct names; `headings` keeps each column's cell in every row of the header. `dialect` is what
    was guessed or given. Errors name `setting`, so that the window shows them beside the file's field.
    """

    name: str
    columns: tuple[str, ...]
    headings: tuple[tuple[str, ...], ...]
    cells: Cells
    vocabulary: Vocabulary
    row_numbers: Indices  # as a spreadsheet shows them
    dialect: Dialect
    given: Dialect | None = None
    titles: tuple[str, ...] = ()
    sheets: tuple[str, ...] = ()
    notes: tuple[Note, ...] = ()
    setting: str | None = None
    header_rows: tuple[int, ...] = ()  # the row in the file of each level of `headings`
    column_numbers: tuple[int, ...] = ()  # of each column in the file, from 1; 0 for one that was made
    stacked_numbers: tuple[int, ...] = ()  # the columns of the file that were stacked into made ones
    roles: dict[str, str] = field(default_factory=dict)  # as the user has pointed them out, by column or `ACROSS`

    def __len__(self) -> int:
        return len(self.cells)

    def place(self, row: int) -> str:
        """For a message: 'flows.csv, row 12'."""
        return f"{self.name}, row {self.row_numbers[row]:,}"

    def find(self, *names: str) -> str | None:
        """The column that has the first of these names, in any letter case and with any punctuation."""
        for name in names:
            if found := [name] if name in self._places else self._by_words[0].get(squeezed(name)):
                return found[0]
        for name in names:
            if len(found := self._by_words[1].get(squeezed(name), [])) == 1:
                return found[0]
        return None

    @cached_property
    def _by_words(self) -> tuple[dict[str, list[str]], dict[str, list[str]]]:
        """The columns by their whole names, and by their headings in any one row of the header."""
        by_name: dict[str, list[str]] = {}
        by_heading: dict[str, list[str]] = {}
        for column, parts in zip(self.columns, self.headings, strict=True):
            if name := squeezed(column):
                by_name.setdefault(name, []).append(column)
            for heading in () if is_margin(column) else set(map(squeezed, parts)) - {""}:
                by_heading.setdefault(heading, []).append(column)
        return by_name, by_heading

    def require(self, *names: str, setting: str | None = None) -> str:
        """As `find`, but an error lists the columns if there is none. The first name is the one that it asks for."""
        column = self.find(*names) or self._with_word(names[0])
        if column is None:
            message = f"{self.name} has no column “{names[0]}”. Its columns are: {first_few(self.columns, 20)}."
            raise InputError(message, setting or self.setting)
        return column

    def _with_word(self, name: str) -> str | None:
        """The one column whose name has this as a word, as 'Y2020 2020' has 2020."""
        found = [column for column in self.columns if squeezed(name) and mentions(column, (name,))]
        return found[0] if len(found) == 1 else None

    def text(self, column: str) -> NDArray[np.object_]:
        """A column's cells, trimmed; an empty cell is ''."""
        return self.vocabulary.texts[self._cells(column)]

    def levels(self, column: str) -> tuple[Indices, list[str]]:
        """Each row’s position among a column’s distinct texts, and those texts in the order of the file."""
        cells = self._cells(column)
        if len(cells) < _MANY_ROWS:
            positions, distinct = pd.factorize(cells)
        else:
            distinct, positions = cells[:0], np.empty(len(cells), np.int32)
            places = np.full(len(self.vocabulary.texts), -1, np.int32)
            for some in stretches(len(cells)):
                if (found := places.take(cells[some], out=positions[some], mode="wrap")).min() < 0:
                    new = pd.unique(cells[some][found < 0])
                    places[new] = len(distinct) + np.arange(len(new))
                    distinct, positions[some] = np.append(distinct, new), places.take(cells[some])
        return positions, list(self.vocabulary.texts[distinct])

    def blank(self, column: str) -> NDArray[np.bool_]:
        """Which cells are empty, or hold a sign for nothing such as -, NA or .."""
        return self.vocabulary.kinds[self._cells(column)] <= Kind.BLANK

    def filled(self, column: str) -> NDArray[np.bool_]:
        return self._cells(column) != 0

    def is_numeric(self, column: str) -> bool:
        """Whether a column has more numbers than words. Codes may be numbers too."""
        cells = self._cells(column)
        kinds = self.vocabulary.kinds[cells[::_EVERY]]
        if np.count_nonzero(kinds > Kind.BLANK) < _MANY_ROWS // _EVERY:
            kinds = looked_up(self.vocabulary.kinds, cells)
        return bool(np.count_nonzero(kinds == Kind.NUMBER.value) > np.count_nonzero(kinds == Kind.TEXT.value))

    def frame(self) -> pd.DataFrame:
        """All the cells as text, indexed by their rows' numbers in the file."""
        return pd.DataFrame(self.vocabulary.texts[self.cells[:]], self.row_numbers, list(self.columns), dtype=object)

    def take(self, rows: NDArray[np.bool_] | Indices | slice) -> "Table":
        return replace(self, cells=part(self.cells, rows), row_numbers=self.row_numbers[rows])

    def thinned(self) -> "Table":
        """Some rows from all over a long table, which are enough to show what its columns hold."""
        return self.take(slice(None, None, max(1, len(self) // _TELLING_ROWS)))

    def only_columns(self, places: Sequence[int]) -> "Table":
        return replace(
            self,
            columns=tuple(self.columns[place] for place in places),
            headings=tuple(self.headings[place] for place in places),
            cells=part(self.cells, columns=list(places)),
            column_numbers=tuple(self.column_numbers[place] for place in places if self.column_numbers),
        )

    def where(self, conditions: Iterable[str]) -> "Table":
        """The rows that meet conditions such as 'year=2020'. Several values for one column are alternatives.

        A condition on a column that this table lacks is passed over: see `check_conditions`.
        """
        kept = self.meeting(conditions)
        return self if kept.all() else self.take(kept)

    def values_wanted(self, conditions: Iterable[str]) -> dict[str, list[str]]:
        """The values that the conditions give for each of this table's columns."""
        wanted: dict[str, list[str]] = {}
        for name, value in map(_condition, conditions):
            if column := self.find(name):
                wanted.setdefault(column, []).append(value)
        return wanted

    def meeting(self, conditions: Iterable[str]) -> NDArray[np.bool_]:
        """Which rows `where` keeps."""
        kept = np.ones(len(self), bool)
        for column, values in self.values_wanted(conditions).items():
            cells, keep = self._cells(column), np.zeros(len(self.vocabulary.texts), bool)
            distinct = pd.unique(cells[kept])
            levels = list(self.vocabulary.texts[distinct])
            for value in values:
                if not (fits := levels_like(value, levels)):
                    message = f"No row of {self.name} has {column} = “{value}”. There are: {first_few(levels, 12)}."
                    raise InputError(message, "where")
                keep[distinct[fits]] = True
            kept &= keep[cells]
        return kept

    def numbers(self, column: str, blank: Literal["zero", "missing"] = "zero", negative: bool = False) -> Numbers:
        """A column as numbers, with the notes to pass on. Words, infinities and (unless allowed) negatives are errors.

        Blanks become zero, counted in a warning, or NaN, which is the caller's to report.
        """
        lookup, cells, notes = self.decoded([column], negative)
        values = lookup[cells[:, 0]]
        if blank == "zero" and (missing := np.isnan(values)).any():
            values[missing] = 0
            notes += (self.blanks_note(cells[missing, 0], f"“{column}” in {self.name}"),)
        return Numbers(values, notes)

    def decoded(self, columns: Sequence[str], negative: bool = False) -> tuple[Floats, Cells, tuple[Note, ...]]:
        """Columns that share one style of numbers, such as a matrix's: their values are `lookup[cells]`."""
        cells = part(self.cells, columns=[self._place(column) for column in columns])
        used = in_use(cells, len(self.vocabulary.texts))
        decimal, notes = self._decimal(used, f"“{columns[0]}” in {self.name}" if len(columns) == 1 else self.name)
        lookup = self.vocabulary.with_comma if decimal == "comma" else self.vocabulary.with_point
        kinds = self.vocabulary.kinds
        if not negative and set(lookup[used & (lookup < 0)]) == {-1}:  # a code for "suppressed"
            lookup, kinds = np.where(lookup == -1, np.nan, lookup), np.where(lookup == -1, Kind.BLANK, kinds)
        for faulty, fault in (
            (kinds == Kind.TEXT, "is not a number"),
            ((kinds == Kind.NUMBER) & np.isnan(lookup), f"is not a number with a decimal {decimal}, as the others are"),
            (np.abs(lookup) > 1e100, "is infinite, or as good as"),
            ((lookup < 0) & (not negative), "is negative"),
        ):
            if (faulty & used).any():
                raise self._cell_error(*located(cells, faulty), columns, fault)
        return lookup, cells, notes

    def decimal_of(self, columns: Sequence[str]) -> str:
        """The decimal mark that these columns are read with."""
        cells = part(self.cells, columns=[self._place(column) for column in columns])
        return self._decimal(in_use(cells, len(self.vocabulary.texts)), self.name)[0]

    def blanks_note(self, cells: Indices, where: str, empty: int = 0) -> Note:
        """The warning about these blank cells, and a number of further empty ones."""
        texts = self.vocabulary.texts[np.union1d(cells, [0] if empty else cells)]
        signs = first_few(f"“{text}”" if text else "empty" for text in texts)
        return Note(f"There is no number in {counted(len(cells) + empty, 'cell')} of {where} ({signs}): taken as zero.")

    def _cells(self, column: str) -> Indices:
        return self.cells[:, self._place(column)]

    def _place(self, column: str) -> int:
        return self._places[column if column in self._places else self.require(column)]

    @cached_property
    def _places(self) -> dict[str, int]:
        return {column: place for place, column in enumerate(self.columns)}

    def _cell_error(
        self, rows: Indices, places: Indices, cells: Indices, columns: Sequence[str], fault: str
    ) -> InputError:
        first, *others = self.vocabulary.texts[pd.unique(cells)]
        further = f" So it is in {counted(len(cells) - 1, 'more cell')}" if len(cells) > 1 else ""
        further += f" ({first_few(text[:40] for text in others)})." if others else "." if further else ""
        return InputError(
            f"{self.place(rows[0])}, column “{columns[places[0]]}”: “{first[:80]}” {fault}.{further} "
            "Correct the file, or leave such cells empty.",
            self.setting,
        )

    def _decimal(self, used: NDArray[np.bool_], where: str) -> tuple[str, tuple[Note, ...]]:
        """The decimal mark of some cells, with a warning if they could be read either way."""
        if self.given and self.given.decimal:
            return self.given.decimal, ()
        if settled := settled_decimal(self.vocabulary, used):
            return settled, ()
        point, comma = self.vocabulary.with_point, self.vocabulary.with_comma
        doubtful = np.flatnonzero(used & (self.vocabulary.kinds == Kind.NUMBER) & (point != comma))
        if not len(doubtful):
            return "point", ()
        example = self.vocabulary.texts[doubtful[0]]
        mark, other = ("point", "comma") if "." in example else ("comma", "point")
        # Decimals that are written to three places throughout leave no whole numbers among them.
        has_whole = bool((used & (point == comma) & (point > 0)).any())
        usual = {"comma": "point", "semicolon": "comma"}.get(self.dialect.separator or "", "point")
        decimal = self.dialect.decimal or (other if has_whole and self.dialect.separator != "comma" else usual)
        read, unread = (
            f"{values[doubtful[0]]:g}" for values in ((point, comma) if decimal == "point" else (comma, point))
        )
        text = f"Nothing in {where} settles what the {mark} in “{example}” means. It was read as {read}, not {unread}."
        # Many numbers with a mark, all above the many without one, leave little doubt that it marks thousands.
        plain = point[used & (point == comma)]
        is_clear = decimal == other and min(len(doubtful), len(plain)) >= 20 and plain.max() < 1000
        remedies = self._offer_decimal(decimal, f"Read it as {unread}")
        return decimal, (Note(text, "info" if is_clear else "warning", remedies=remedies),)

    def _offer_decimal(self, taken: str, label: str) -> tuple[Remedy, ...]:
        return (self.given.remedy(label, "decimal", "comma" if taken == "point" else "point"),) if self.given else ()


def levels_like(value: str, levels: Sequence[str]) -> list[int]:
    """The places of the levels that are spelled like a value; failing that, but for spaces, as 2019 / 2020 is."""
    alike = [place for place, level in enumerate(levels) if loose(level) == loose(value)]
    bare = loose(value).replace(" ", "")
    return alike or [place for place, level in enumerate(levels) if loose(level).replace(" ", "") == bare]


def settled_decimal(vocabulary: Vocabulary, used: NDArray[np.bool_]) -> str | None:
    """The decimal mark that most of the texts in use can only be read with, if any."""
    point, comma = ~np.isnan(vocabulary.with_point) & used, ~np.isnan(vocabulary.with_comma) & used
    only_point, only_comma = (point & ~comma).sum(), (comma & ~point).sum()
    return None if only_point == only_comma == 0 else "comma" if only_comma > only_point else "point"


def check_conditions(conditions: Iterable[str], *tables: Table) -> None:
    """Refuse a condition on a column that none of the tables has."""
    for name, _ in map(_condition, conditions):
        if not any(table.find(name) for table in tables):
            if not tables:
                raise InputError(
                    f"These flows are not split by “{name}”, or by anything else to pick rows by.", "where"
                )
            columns = first_few(dict.fromkeys(column for table in tables for column in table.columns), 20)
            files = " or ".join(table.name for table in tables)
            raise InputError(f"There is no column “{name}” in {files} to pick rows by. There are: {columns}.", "where")


def _condition(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals or not name.strip():
        raise InputError(f"“{text}” should be a column and a value, such as year=2020.", "where")
    return name.strip(), value.strip()
