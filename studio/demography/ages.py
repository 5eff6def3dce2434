"""Age groups as people type them: 0-4, 5 to 9, 95+, under 1, Y_GE85, or just the age at which each starts."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from studio.data.tables.names import is_total
from studio.data.tables.table import Table
from studio.distances import Floats, Indices
from studio.limits import OLDEST
from studio.problems import InputError, Note, counted, first_few

_UNITS = re.compile(
    r"^y_?(?=\d|lt|ge)|(?<![a-z])(?:aged?s?|years?|yrs?|y|old|of|from|ans?|anni|años|jahre|세|歳|岁)(?![a-z])"
)
_AGE = r"(\d+)(?:\.0+)?"
_UNDER = r"(?:under|below|less than|younger than|unter|moins de|<|lt)"
# Each form, and the first age and the age after the last that it stands for.
_FORMS = [
    (re.compile(pattern), span)
    for pattern, span in (
        (_AGE, lambda age: (age, None)),
        (rf"{_AGE} ?(?:-+|to|t|_|~|à|a|bis|\.\.) ?{_AGE}", lambda first, last: (first, last + 1)),
        (rf"{_AGE} ?(?:-|to|bis|and) ?{_UNDER} ?{_AGE}", lambda first, end: (first, end)),
        (rf"\[{_AGE} ?[,;-] ?{_AGE} ?[)\[]", lambda first, end: (first, end)),
        (rf"{_UNDER} ?{_AGE}", lambda end: (0, end)),
        (rf"(?:<=|≤|up to) ?{_AGE}", lambda last: (0, last + 1)),
        (rf"{_AGE} (?:and|or) (?:under|younger|less)", lambda last: (0, last + 1)),
        (
            rf"{_AGE} ?(?:\+|-|plus|(?:and|or|&) (?:over|older|above|more|up)|et plus|e più|y más|und älter|이상|以上)",
            lambda first: (first, math.inf),
        ),
        (rf"(?:>=|≥|ge) ?{_AGE}", lambda first: (first, math.inf)),
        (rf"(?:>|over|above|more than) ?{_AGE}", lambda age: (age + 1, math.inf)),
    )
]
_ALL_AGES = re.compile(r"(?:grand )?(?:totale?s?|all|sum|_t|insgesamt|ensemble|계|합계)(?: groups)?")
_UNKNOWN = re.compile(r"unk(?:nown)?|not (?:stated|known|reported|specified)|unspecified|missing|n/?a|999")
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
    text = _plain(label)
    for form, span in _FORMS:
        if match := form.fullmatch(text):
            start, end = span(*map(int, match.groups()))
            if start <= OLDEST and (end is None or end > start):
                return start, math.inf if end is not None and end > OLDEST + 1 else end
    advice = "Write ages as 20, 20-24 or 85+."
    if _DATE.fullmatch(text):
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
    if len(spans) > 2 and all(end == start + 1 for (_, end), start in zip(spans, starts[1:], strict=False)):
        ends = [end - 1 for end in ends]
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
    for pattern, words in ((_ALL_AGES, "for all ages together"), (_UNKNOWN, "of unknown age")):
        if found := [label for label in distinct if pattern.fullmatch(_plain(label))]:
            rows = labels.isin(found)
            keep &= ~rows
            text = f"{source}: left out {counted(rows.sum(), 'row')} {words} ({first_few(found)})."
            notes.append(Note(text, "info" if pattern is _ALL_AGES else "warning"))
    return keep, tuple(notes)


def without_totals(table: Table, age: str | None, period: str | None = None) -> tuple[Table, list[Note]]:
    """The rows of a table that are about one known age, and one period."""
    notes: list[Note] = []
    if age:
        keep, said = rows_with_an_age(pd.Series(table.text(age), dtype=object), table.name)
        table, notes = table.take(keep.to_numpy()), list(said)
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


def _plain(label: object) -> str:
    text = re.sub("[‐-―−]", "-", unicodedata.normalize("NFKC", str(label)).casefold())
    return " ".join(_UNITS.sub(" ", text.strip()).split()) if not pd.isna(label) else ""
