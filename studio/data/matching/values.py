"""Which column of a table holds the numbers that are wanted."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from studio.data.matching.crossing import crossed
from studio.data.matching.periods import are_years
from studio.data.matching.sums import find_totals
from studio.data.tables.names import GROUPING, SEXES, counts_rows, is_margin, is_named, is_total, mentions, words
from studio.data.tables.table import Table
from studio.data.tables.wordlists import phrases
from studio.distances import Floats
from studio.problems import InputError, Note, Remedy, first_few

MICRODATA = Remedy("Each row is one person", "microdata", True)

_NEUTRAL, _PARTIAL = (phrases("qualifiers", kind) for kind in ("neutral", "partial"))
_IDENTIFIER, _WEIGHT = (phrases("columns", kind) for kind in ("identifier", "weight"))
_ROWS_TO_COMPARE, _MOST_OFFERED = 500, 6


def is_row_number(table: Table, column: str) -> bool:
    """The index that R and pandas write in front of a table."""
    place = table.columns.index(column)
    heading = "".join(table.headings[place])
    if place or len(table.columns) < 3 or not table.headings[0] or heading.lower() not in ("", "index", "unnamed: 0"):
        return False
    return table.is_numeric(column) and len(table.levels(column)[1]) == len(table)


def value_column(
    table: Table, tiers: Sequence[tuple[str, ...]], taken: Collection[str], what: str, setting: str
) -> tuple[str, list[Note]]:
    """The one column of numbers that holds `what`, with a note if there were others to choose from.

    The last of several `tiers` of names is weak: such a name counts only where the numbers say nothing.
    """
    free = [column for column in table.columns if column not in taken and not is_row_number(table, column)]
    margins = [column for column in free if is_margin(column)]
    free = [column for column in free if column not in margins and not is_named(column, GROUPING)]
    notes = []
    if margins and setting == "population_column":  # a table of pairs says what became of its own
        notes.append(Note(f"Margins of error in {table.name} were left out: {first_few(margins)}.", "info"))
    numeric = [column for column in free if table.is_numeric(column)]
    choice = _Choice(table, tiers, free, numeric, setting)
    best, is_clear = choice.best()
    if not best and len(table.columns) - len(taken) == 1 and not numeric:
        best = free  # the error about its cells says more than one about columns
    repeats = _Repeats()
    if setting == "flow_column" and (not is_clear or len(best) > 1):
        repeats = _Repeats.of(table, taken, best)
    elif setting == "flow_column" and _may_be_answers(table, best[0]):
        repeats = found if (found := _Repeats.of(table, taken, best)).of_groups > 0.1 else repeats
    is_known = len(best) == 1 and (choice.is_named(best[0]) or mentions(best[0], _WEIGHT))
    if len(best) != 1 or (repeats.like_answers and not is_known and not is_clear):
        raise _refusal(table, taken, best, numeric, what, setting, repeats)
    (column,) = best
    text = f"The column “{column}” of {table.name} was taken for {what}"
    others = [other for other in numeric if other != column]
    if repeats.of_pairs:
        is_tabulated = is_known and not repeats.of_groups
        text += f", though pairs repeat and {'its numbers are few and small' if is_clear else 'its name leaves doubt'}."
        notes.append(Note(text, "info" if is_tabulated else "warning", (), (MICRODATA, *_offers([], setting))))
    elif rivals := choice.wholes_above(column) if not is_clear else []:
        notes.append(Note(f"{text}, though it seems a part of “{rivals[0]}”.", remedies=_offers(rivals, setting)))
    elif choice.is_partial(column):
        notes.append(Note(f"{text}, though its heading speaks of a part.", remedies=_offers([], setting)))
    elif others:
        notes.append(Note(f"{text}, and not {first_few(others)}.", "info", remedies=_offers([], setting)))
    return column, notes


@dataclass(frozen=True, eq=False)
class _Choice:
    table: Table
    tiers: Sequence[tuple[str, ...]]
    free: list[str]
    numeric: list[str]
    setting: str

    def best(self) -> tuple[list[str], bool]:
        """The columns that fit equally well, and whether that is beyond doubt."""
        for tier in self.tiers[:-1] or self.tiers:
            if named := [column for column in self.free if is_named(column, tier)]:
                return named, True
        weak = [column for column in self.free if is_named(column, self.tiers[-1])]
        worded = [name for name in self.numeric if mentions(name, self.tiers[0]) and not self.is_partial(name)]
        if not self._are_counts:
            return worded or self.candidates, bool(worded)
        if plain := [column for column in worded if self._is_plain(column) and not weak]:
            return plain, True
        if len(worded) == 1 and not weak and (self.setting == "flow_column" or not self._above(worded[0])):
            return worded, not self.wholes_above(worded[0])
        if self._wholes:
            return self._wholes, len(self._wholes) == 1 and self._wholes[0] in self._sums
        return weak or self.candidates, False

    def is_named(self, column: str) -> bool:
        return is_total(column) or any(mentions(column, tier) for tier in self.tiers)

    def is_partial(self, column: str) -> bool:
        return mentions(column, SEXES) or (
            self._are_counts and mentions(column, self.tiers[0]) and (mentions(column, _PARTIAL) or "%" in column)
        )

    def wholes_above(self, column: str) -> list[str]:
        return [whole for whole in self._wholes if whole in self._above(column)] if self._are_counts else []

    @cached_property
    def candidates(self) -> list[str]:
        """Not the dates and ids; nor a constant, beside a column that varies."""
        kept = [column for column in self.numeric if self.is_named(column) or not _is_label(self._sample, column)]
        counting = [column for column in kept if self.is_named(column) or self.is_partial(column)]
        varying = [column for column in kept if column in counting or len(self.table.levels(column)[1]) > 1]
        return varying or kept

    @property
    def _are_counts(self) -> bool:
        return self.setting != "distance_column"

    def _is_plain(self, column: str) -> bool:
        rest = [word for word in words(column).split() if not word.isdigit() and word not in _NEUTRAL]
        has_ages = re.search(r"(?<![\d,.'’])\d\d?\s*(\+|[-–_]\s*\d\d?(?!\d))", column)
        return is_named(" ".join(rest), self.tiers[0]) and not has_ages

    @cached_property
    def _sample(self) -> Table:
        return self.table.take(np.arange(0, len(self.table), len(self.table) // _ROWS_TO_COMPARE + 1))

    @cached_property
    def _numbers(self) -> dict[str, Floats]:
        """Some rows of the candidates that could be counts."""
        numbers = {}
        for column in self.candidates:
            try:
                numbers[column] = self._sample.numbers(column).values
            except InputError:
                continue
        return numbers

    @cached_property
    def _sums(self) -> list[str]:
        """The columns that others add up to."""
        columns = list(self._numbers)
        if len(columns) < 3:
            return []
        return [columns[place] for place in find_totals(np.array(list(self._numbers.values())), columns)]

    @cached_property
    def _wholes(self) -> list[str]:
        """The columns that are named as the whole or, failing that, are sums with no column above them."""
        named = [column for column in self.candidates if is_total(re.sub(r"\d{4}", "", column))]
        named = [column for column in named if not set(self._above(column)) & set(self._sums)]
        summing = [column for column in self._sums if not self._above(column) and not self.is_partial(column)]
        # Of several years' sums one is the largest, but that is no reason to take it.
        apart = [column for column in self._sums if not any(self._is_well_below(column, other) for other in self._sums)]
        return named or (sorted(apart, key=self.free.index) if summing else [])

    def _above(self, column: str) -> list[str]:
        """The columns that this one could be a part of: never below it, and not of another order of size."""
        if (own := self._numbers.get(column)) is None:
            return []
        return [
            other
            for other, values in self._numbers.items()
            if (values >= own).mean() >= 0.98 and own.sum() < values.sum() <= 20 * own.sum()
        ]

    def _is_well_below(self, column: str, other: str) -> bool:
        own, values = self._numbers[column], self._numbers[other]
        return bool((values >= own).mean() >= 0.98 and own.sum() < 0.7 * values.sum())


def _may_be_answers(table: Table, column: str) -> bool:
    """A census question may be called "migrants" too, and has a few codes where counts would vary."""
    texts = table.levels(column)[1]
    return 1 < len(texts) <= 10 < len(table) / 5 and max(map(len, texts)) == 1


def _is_label(sample: Table, column: str) -> bool:
    """Whether a column's numbers are dates, or name the rows."""
    texts = [text for text in sample.levels(column)[1] if text]
    if counts_rows(column) or mentions(column, _IDENTIFIER) or are_years(texts):
        return True
    if not all(text.isascii() and text.isdigit() and len(text) < 18 for text in texts):
        return False
    steps = set(np.diff([int(text) for text in texts]).tolist())
    counts_up = len(texts) == len(sample) >= 10 and len(steps) == 1 and steps <= set(np.diff(sample.row_numbers))
    return counts_up or sum(len(text) > 1 and text[0] == "0" for text in texts) > len(texts) / 10


@dataclass(frozen=True)
class _Repeats:
    """The shares of a list's rows that repeat an earlier one's pair, and its pair and groups."""

    of_pairs: float = 0.0
    of_groups: float = 0.0

    @classmethod
    def of(cls, table: Table, ends: Collection[str], counts: Collection[str]) -> "_Repeats":
        if not len(table):
            return cls()
        pairs = crossed(np.zeros(len(table), np.int32), *(table.levels(column)[0] for column in ends))
        cells = pairs
        for column in table.columns[:40] if pairs.max() + 1 < len(table) else ():
            if column not in ends and column not in counts:
                positions, texts = table.levels(column)
                # A person's age or income tells rows apart too, but has a value for every few rows.
                if len(texts) <= 3 * len(table) / (pairs.max() + 1) or is_named(column, GROUPING):
                    cells = crossed(cells, positions)
        return cls(*(1 - (int(keys.max()) + 1) / len(table) for keys in (pairs, cells)))

    @property
    def like_answers(self) -> bool:
        return self.of_groups > 1 / 3


def _refusal(
    table: Table, taken: Collection[str], best: list[str], numeric: list[str], what: str, setting: str, found: _Repeats
) -> InputError:
    answers = (MICRODATA,) if found.of_pairs else ()
    hint = " Pairs repeat, so each row may be one person." if answers else ""
    if len(table.columns) == len(taken):
        message = f"{table.name} has no column for {what}, only {first_few(taken)}.{hint or ' Add one.'}"
        return InputError(message, setting, answers)
    if not best:
        problem = f"no column of numbers for {what}"
    elif len(best) == 1:
        problem = f"no column that clearly holds {what}"
    else:
        problem = f"several columns that could hold {what}"
    usable = [column for column in best if column in numeric or len(best) > 1]
    offers = _offers(usable if len(usable) <= _MOST_OFFERED else [], setting)
    return InputError(
        f"{table.name} has {problem}.{hint} Choose one of: {first_few(numeric or table.columns, 60)}.",
        setting,
        (*answers, *offers) if found.like_answers or not best else (*offers, *answers),
    )


def _offers(columns: Sequence[str], setting: str) -> tuple[Remedy, ...]:
    return tuple(Remedy(f"Use “{name}”", setting, name) for name in columns) or (Remedy("Choose the column", setting),)
