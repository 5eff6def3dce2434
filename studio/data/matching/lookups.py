"""A recoding table: other codes, the codes that they go to, and perhaps shares."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from studio.data.matching.codes import Matcher, zones_found
from studio.data.matching.values import is_row_number
from studio.data.settings import Dialect
from studio.data.tables.cells import loose
from studio.data.tables.names import mentions
from studio.data.tables.reading import read_table
from studio.data.tables.table import Table
from studio.data.tables.wordlists import phrases
from studio.distances import Floats
from studio.problems import InputError, Note, first_few

_FROM, _TO, _SHARE = (phrases("recoding", kind) for kind in ("from", "to", "share"))
BY_AREA = "share by area"  # the heading of shares that were made from boundaries
EVEN_SPREAD = (
    "Shares by area assume that people are spread evenly over each old zone. Where a town lies in one part, they give "
    "that part too few migrants and people."
)
_ROUNDING = 0.011  # thirds may be written as 0.33

# The codes that an old one goes to, with shares that add up to one, or are all NaN.
Targets = dict[str, float]


@dataclass(frozen=True, eq=False)
class Lookup:
    name: str
    targets: dict[str, Targets]
    notes: tuple[Note, ...]


class LookupFile:
    """Which of its columns holds today's codes depends on the zones. `labels` gives some of those to be recoded."""

    def __init__(self, path: str, labels: Callable[[], list[str]]) -> None:
        self._path, self._find_labels = path, labels
        self._table = read_table(path, None, "recode")
        self._read: dict[tuple[Table, str, str], Lookup] = {}
        if len(self._table.columns) < 2:
            raise InputError(f"{self._table.name} needs two columns: from, and to.", "recode")

    def lookup(self, zones: Matcher) -> Lookup:
        table = self._table
        if not any(mentions(name, _FROM + _TO) and not zones.count([name]) for name in table.columns):
            table = self._headless if zones.count(table.columns) and any(table.headings[0]) else table
        old, new, notes = self._ends(table, zones)
        if (table, old, new) not in self._read:
            self._read[table, old, new] = _lookup(table, old, new, notes)
        return self._read[table, old, new]

    @cached_property
    def _headless(self) -> Table:
        return read_table(self._path, Dialect(header_row=0), "recode")

    @cached_property
    def _labels(self) -> list[str]:
        return self._find_labels()

    def _ends(self, table: Table, zones: Matcher) -> tuple[str, str, list[Note]]:
        free = [name for name in table.columns[:20] if not is_row_number(table, name)]
        free = [name for name in free if not mentions(name, _SHARE)] if len(free) > 2 else free
        olds, news = ([name for name in free if mentions(name, names)] for names in (_FROM, _TO))
        olds, news = [name for name in olds if name not in news], [name for name in news if name not in olds]
        is_named = bool(olds or news)
        olds = olds or [name for name in free if name not in news] or free
        old = olds[0]
        if len(olds) > 1:
            # Most codes may not have changed, so those that no zone has tell best which column is the old one.
            strange = [
                label for label, zone in zip(self._labels, zones.positions(self._labels), strict=True) if zone < 0
            ]
            for labels in (self._labels, strange):
                met = {name: Matcher(table.levels(name)[1]).count(labels) for name in olds}
                old = next((name for name in olds if 3 * met[name] >= max(met.values()) > 0), old)
        news = [name for name in news or free if name != old] or [name for name in table.columns if name != old]
        found = {name: zones.positions(table.levels(name)[1]) for name in news}
        new = max(news, key=lambda name: ((found[name] >= 0).mean(), zones_found(found[name])))
        if is_named and len(olds) == len(news) == 1:
            return old, new, []
        text = f"{table.name} was read as leading from “{old}” to “{new}”."
        if is_named or (zones.positions(table.levels(old)[1]) < 0).any():
            return old, new, [Note(text, "info")]
        return old, new, [Note(f"{text} If it leads the other way, call its columns “from” and “to”.")]


def _lookup(table: Table, old: str, new: str, notes: list[Note]) -> Lookup:
    table = table.take(table.filled(old) & table.filled(new))
    column = _share_column(table, old, new)
    shares = _numbers(table, column) if column else np.full(len(table), np.nan)
    spelled: dict[str, str] = {}
    rows: dict[str, list[int]] = defaultdict(list)
    for row, code in enumerate(table.text(old)):
        rows[spelled.setdefault(loose(code), code)].append(row)
    whole = 100 if np.median([np.nansum(shares[own]) for own in rows.values()] or 0) > 50 or (shares > 1.5).any() else 1
    news, targets = table.text(new), {}
    for code, own in rows.items():
        given = shares[own] / whole
        if not np.isnan(given).all() and not abs(given.sum() - 1) <= _ROUNDING:
            found = "are partly blank" if np.isnan(given).any() else f"add up to {given.sum() * whole:g}"
            raise InputError(
                f"{table.place(own[0])}: the shares of “{code}” in “{column}” {found}. They must add up to {whole}: "
                f"each is the part of the old zone that goes to {first_few(news[own], 3)}.",
                "recode",
            )
        parts: Targets = defaultdict(float)
        for target, part in zip(news[own], given / given.sum(), strict=True):
            if part != 0:
                parts[target] += part
        targets[code] = dict(parts) if len(parts) > 1 else dict.fromkeys(parts, 1.0)
    if column and not mentions(column, _SHARE):
        notes = [*notes, Note(f"The shares in {table.name} were taken from “{column}”.", "info")]
    if column == BY_AREA and any(len(parts) > 1 for parts in targets.values()):
        notes = [*notes, Note(f"{table.name}: {EVEN_SPREAD}")]
    return Lookup(table.name, targets, (*table.notes, *notes))


def _share_column(table: Table, old: str, new: str) -> str | None:
    """The column that is called so or, among several or none, one that adds up to a whole for each old code."""
    others = [name for name in table.columns if name not in (old, new)]
    named = [name for name in others if mentions(name, _SHARE)]
    fitting, codes = [], table.levels(old)[0]
    for name in named or others:
        try:
            sums = np.bincount(codes, _numbers(table, name))
        except InputError:
            continue
        if len(sums) and any((abs(sums / whole - 1) <= _ROUNDING).mean() > 0.9 for whole in (1, 100)):
            fitting.append(name)
    if len(fitting) > 1 and any((table.text(name) != table.text(fitting[0])).any() for name in fitting):
        raise InputError(f"{table.name} has several columns of shares: {first_few(fitting)}. Keep one.", "recode")
    return next(iter(fitting or named), None)


def _numbers(table: Table, column: str) -> Floats:
    texts = table.text(column)
    if all(text.endswith("%") for text in texts):
        try:
            return np.abs([float(text[:-1].replace(",", ".")) for text in texts])
        except ValueError:
            pass
    return table.numbers(column, "missing").values
