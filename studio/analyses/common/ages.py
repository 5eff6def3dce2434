"""Age groups as people type them: 0-4, 5 to 9, 95+, under 1, Y_GE85, or just the age at which each starts."""

import math
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from studio.analyses.common.age_labels import is_all_ages, is_unknown_age, plain, span_of
from studio.data.matching.sums import adds_up
from studio.data.tables.names import is_total
from studio.data.tables.table import Table
from studio.distances import Floats, Indices
from studio.limits import OLDEST
from studio.problems import InputError, Note, counted, first_few

MOST_MOVES_IN_A_LIFE = 30
_DATE = re.compile(r"\d{4}-\d\d-\d\d.*|\d+[-/. ]+[a-z]{3}|[a-z]{3}[-/. ]+\d+|\d+/\d+/\d+")


@dataclass(frozen=True)
class AgeGroups:
    """Groups in order of age, with no overlap and no gap. `labels` are as typed.

    A last group that is open, or given only by its start, is as wide as the one before it.
    """

    labels: tuple[str, ...]
    bounds: tuple[int, ...]  # each group's first age, then the age after the last group
    notes: tuple[Note, ...] = ()

    def __len__(self) -> int:
        return len(self.labels)

    @property
    def starts(self) -> Indices:
        return np.array(self.bounds[:-1])

    @property
    def widths(self) -> Floats:
        return np.diff(self.bounds).astype(float)

    @property
    def middles(self) -> Floats:
        """The mean of each group's whole ages."""
        return self.starts + (self.widths - 1) / 2

    def means(self, values: Floats) -> Floats:
        """Each group's mean of values for single ages, which run along the last axis."""
        return np.add.reduceat(values, self.starts - self.bounds[0], axis=-1) / self.widths

    def positions(self, labels: Iterable[object], source: str = "The table") -> Indices:
        """The group of each label, which may be from another table and typed another way."""
        rows, distinct = pd.factorize(pd.Series(labels), use_na_sentinel=False)
        found = [self.position(label, source) for label in distinct]
        if strangers := [label for label, position in zip(distinct, found, strict=True) if position < 0]:
            raise InputError(
                f"{source} has age groups that the other table lacks: {first_few(strangers)}. "
                f"Use the same groups in both: {first_few(self.labels)}."
            )
        return np.array(found, dtype=np.int64)[rows]

    def position(self, label: object, source: str) -> int:
        """-1 if the label is none of these groups."""
        if str(label) in self.labels:
            return self.labels.index(str(label))
        start, end = age_span(label, source)
        for position, (first, after) in enumerate(pairwise(self.bounds)):
            if start == first and (end in (None, after) or (end == math.inf and after == self.bounds[-1])):
                return position
        return -1


def age_span(label: object, source: str = "The table") -> tuple[int, float | None]:
    """A label's first age, and the age after its last: infinite if the group is open, None for a bare number."""
    if (span := span_of(label)) and span[0] <= OLDEST:
        start, end = span
        return start, math.inf if end is not None and end > OLDEST + 1 else end
    advice = "Write ages as 20, 20-24 or 85+."
    if _DATE.fullmatch(plain(label)):
        advice = "A spreadsheet may have turned a group such as 5-9 into a date. Type it again as “5 to 9”."
    raise InputError(f"{source} has the age “{'' if pd.isna(label) else label}”, which can't be read. {advice}")


def age_groups(labels: Iterable[object], source: str = "The table") -> AgeGroups:
    """The groups that a column of ages holds. Overlaps and gaps are errors that name `source`."""
    typed: dict[tuple[int, float | None], str] = {}
    for label in pd.Series(labels).unique():
        typed.setdefault(age_span(label, source), str(label))
    if not typed:
        raise InputError(f"{source} has no rows with an age.")
    spans = sorted(typed, key=lambda span: (span[0], span[1] or 0))
    names = tuple(typed[span] for span in spans)
    starts, ends = [start for start, _ in spans], _ends(spans)
    notes: tuple[Note, ...] = ()
    if len(spans) > 1 and spans[-1][1] == math.inf and re.findall(r"\d+", names[-1]) == [str(starts[-1] - 1)]:
        starts[-1] -= ends[-2] == starts[-1] - 1 or _share_ends(spans[:-1], starts[:-1])  # "over 85" after "80-84"
    if _share_ends(spans, starts):
        ends = [end - (place > 0 or end > starts[1]) for place, end in enumerate(ends)]
        notes = (Note(f"{source}: each age group ends where the next starts, so “{names[1]}” was read as ending "
                      f"just before age {starts[2]}."),)  # fmt: skip
    for (before, after), end, start in zip(pairwise(names), ends, starts[1:], strict=False):
        if end > start:
            raise InputError(f"{source} has age groups that overlap: “{before}” and “{after}”. Keep only one of them.")
        if end < start:
            missing = f"age {end:.0f}" if start - end == 1 else f"ages {end:.0f} to {start - 1}"
            raise InputError(
                f"{source} is missing {missing}, between “{before}” and “{after}”. "
                "Add the rows, or write groups of unequal width as ranges, such as 25-34."
            )
    last = ends[-1] if ends[-1] < math.inf else starts[-1] + (starts[-1] - starts[-2] if len(starts) > 1 else 1)
    return AgeGroups(names, (*starts, int(last)), notes)


def _share_ends(spans: list[tuple[int, float | None]], starts: list[int]) -> bool:
    """Whether the groups run as 0-5, 5-10, 10-15. The first may be "under 5"."""
    shared = [end == start + 1 for (_, end), start in zip(spans, starts[1:], strict=False)]
    return len(spans) > 2 and all(shared[1:]) and (shared[0] or len(spans) > 3)


def _ends(spans: list[tuple[int, float | None]]) -> list[float]:
    """Where each group ends. A bare number is a single age beside ranges, and otherwise the start of a group."""
    if any(start and end not in (None, math.inf) for start, end in spans):
        return [end or start + 1 for start, end in spans]
    starts = [start for start, _ in spans]
    steps = [after - start for start, after in pairwise(starts)]
    abridged = 2 if starts[:3] == [0, 1, 5] else 0
    counts = Counter(sorted(step for step in steps[abridged:] if step))
    usual = counts.most_common(1)[0][0] if counts else 0
    # A step of several usual ones is a missing group, not a wide one.
    widths = [
        (usual if usual and position >= abridged and step % usual == 0 else step) or 1
        for position, step in enumerate(steps)
    ]
    return [end or start + width for (start, end), width in zip(spans, [*widths, math.inf], strict=True)]


def rows_with_an_age(labels: pd.Series, source: str = "The table") -> tuple[pd.Series, tuple[Note, ...]]:
    """Which rows to keep: not the totals over all ages, nor those of unknown age. The notes say what goes."""
    keep, notes = pd.Series(True, index=labels.index), []
    distinct = labels.unique()
    for fits, words in ((is_all_ages, "for all ages together"), (is_unknown_age, "of unknown age")):
        if found := [label for label in distinct if fits(label)]:
            rows = labels.isin(found)
            keep &= ~rows
            text = f"{source}: left out {counted(rows.sum(), 'row')} {words} ({first_few(found)})."
            notes.append(Note(text, "info" if fits is is_all_ages else "warning"))
    return keep, tuple(notes)


def without_totals(table: Table, age: str | None, period: str | None = None) -> tuple[Table, list[Note]]:
    """The rows of a table that are about one known age, and one period."""
    notes: list[Note] = []
    if age:
        keep, said = rows_with_an_age(pd.Series(table.text(age), dtype=object), table.name)
        table, notes = table.take(keep.to_numpy()), list(said)
        table = _without_sum_of_ages(table, age, notes)
    if period:
        positions, labels = table.levels(period)
        if (totals := np.array([is_total(label) for label in labels], dtype=bool)[positions]).any():
            notes.append(
                Note(f"{table.name}: left out {counted(totals.sum(), 'row')} for all periods together.", "info")
            )
            table = table.take(~totals)
    if not len(table):
        raise InputError(f"{table.name} has only totals, and no rows for single ages or periods.", table.setting)
    return table, notes


def _without_sum_of_ages(table: Table, age: str, notes: list[Note]) -> Table:
    """In any language, the one label that is no age is the total if some column's numbers say so."""
    positions, labels = table.levels(age)
    strange = [place for place, label in enumerate(labels) if span_of(label) is None]
    if len(strange) != 1 or len(labels) < 4:
        return table
    rows = positions == strange[0]
    for column in filter(table.is_numeric, (column for column in table.columns if column != age)):
        try:
            values = table.numbers(column).values
        except InputError:
            continue
        if adds_up(values[rows].sum(), values[~rows].sum(), 0.01):
            text = f"{table.name}: left out {counted(rows.sum(), 'row')} with the sum of all ages"
            notes.append(Note(f"{text} ({labels[strange[0]] or 'no label'}).", "info"))
            return table.take(~rows)
    return table
