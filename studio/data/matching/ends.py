"""Which columns of a list hold its two ends. Every pair of columns is a reading, and contents beat names."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations

import numpy as np

from studio.data.matching.affixes import affix_of
from studio.data.matching.codes import Matcher, labels_of, zones_found
from studio.data.matching.columns import Code
from studio.data.matching.crossing import count_crossed
from studio.data.matching.direction import Order, order_of
from studio.data.matching.values import is_row_number
from studio.data.tables import names
from studio.data.tables.cells import loose
from studio.data.tables.table import Table
from studio.distances import Indices

_SAMPLED_ROWS, _MOST_UNNAMED = 2_000, 24
_FAIR = 0.6  # of the best reading's share of rows with zones


@dataclass(frozen=True, eq=False)
class _End:
    """A column, or the columns of a split code, on a sample of the rows."""

    code: Code
    heading: str  # its own, that of its labels, or that of the names beside these codes
    labels: set[str]
    positions: Indices
    zones: Indices
    numeric: bool

    @property
    def place(self) -> str | None:
        return names.place_named(self.heading)

    @cached_property
    def fit(self) -> tuple[int, float]:
        return zones_found(self.zones), float((self.zones >= 0).mean())


@dataclass(frozen=True)
class Ends:
    """`rivals` are other columns that are named for one of the ends and hold zones too, each with that end."""

    origin: Code
    destination: Code
    order: Order
    fit: float
    rivals: tuple[tuple[str, str], ...] = ()


def best_ends(
    table: Table, zones: Matcher | None, origin: Code = (), destination: Code = (), taken: Code = ()
) -> Ends | None:
    """The best reading. The user may have given one of the ends, and have `taken` columns for other things."""
    if len(table) > _SAMPLED_ROWS:
        table = table.take(np.sort(np.random.default_rng(0).choice(len(table), _SAMPLED_ROWS, replace=False)))
    given = origin or destination
    ends = [_end(table, code, zones) for code in _codes(table, zones, (*taken, *given))]
    ends = _finest(_with_headings_shared(ends, len(zones) if zones else 0))
    if given:
        fixed = replace(_end(table, given, zones), heading="origin" if origin else "destination")
        readings = [(fixed, end) for end in ends]
    else:
        readings = [pair for pair in combinations(ends, 2) if not set(pair[0].code) & set(pair[1].code)]
    readings = [pair for pair in readings if not _one_place(*pair)] or readings
    if not readings:
        return None
    one, other = _best(table, readings, zones)
    order = Order(not origin, True) if given else order_of(one.heading, other.heading)
    first, second = (other, one) if order.turned else (one, other)
    rivals = tuple(
        (role, end.code[0])
        for role, chosen in (("origin", first), ("destination", second))
        for end in ends
        if end not in (one, other) and end.place and end.place == chosen.place and chosen.code != given
        if end.fit[1] > 0.9 * chosen.fit[1] > 0 and not _related(end, chosen) and (end.zones != chosen.zones).any()
    )
    return Ends(first.code, second.code, order, _fit(one, other, zones), rivals)


def _codes(table: Table, zones: Matcher | None, taken: Code) -> list[Code]:
    free = [column for column in table.columns if column not in taken and column not in table.roles]
    paired = {names.squeezed(name) for pair in names.END_PAIRS if all(map(table.find, pair)) for name in pair}
    named = [name for name in free[:400] if names.place_named(name) or names.squeezed(name) in paired]
    unnamed = [
        column
        for column in free[:_MOST_UNNAMED]
        if not (names.is_named(column, (*names.GROUPING, *names.FLOW)) or names.is_margin(column))
        and not (is_row_number(table, column) or names.counts_rows(column))
    ]
    singles = [column for column in free if column in named[:_MOST_UNNAMED] or column in unnamed]
    codes: list[Code] = [(column,) for column in (singles if len(singles) + bool(taken) > 1 else free[:2])]
    if zones is None:
        return codes
    for place in names.PLACES:
        parts = [column for column in named if names.place_named(column) == place and table.is_numeric(column)][:3]
        codes += [way for size in (2, 3) for way in combinations(parts, size)]
    if not named and len(table.columns) > 4 and set(table.columns[:4]) <= set(singles):
        codes += [table.columns[:2], table.columns[2:4]]
    return codes


def _end(table: Table, code: Code, zones: Matcher | None) -> _End:
    positions, labels = labels_of(table, code, zones)
    numeric = table.is_numeric(code[0])
    affix = affix_of([] if numeric else labels, zones)
    labels = affix.cut(labels)
    found = zones.positions(labels) if zones is not None else np.full(len(labels), -1)
    spanning = table.headings[table.columns.index(code[0])][::-1]
    heading = next((text for text in (affix.text, code[0], *spanning) if names.place_named(text)), code[0])
    return _End(code, heading, set(map(loose, labels)), positions, found[positions], numeric)


def _determines(fine: _End, coarse: _End) -> bool:
    """Whether the rows that agree in one column agree in the other, and enough of them do for that to tell."""
    distinct = int(fine.positions.max()) + 1
    if len(coarse.labels) < 2 or distinct > 0.8 * len(fine.positions) or len(fine.labels) < len(coarse.labels):
        return False
    return count_crossed(fine.positions, coarse.positions) == distinct


def _related(one: _End, other: _End) -> bool:
    """A code and its name, or a zone and its region."""
    return _determines(one, other) or _determines(other, one) or bool(set(one.code) & set(other.code))


def _named_apart(one: _End, other: _End) -> bool:
    return order_of(one.heading, other.heading).settled and bool(one.place) == bool(other.place)


def _one_place(one: _End, other: _End) -> bool:
    if _named_apart(one, other):
        return False
    both = (one.zones >= 0) & (other.zones >= 0)
    same = both.any() and (one.zones == other.zones)[both].all()
    return bool(same or _related(one, other) or (one.place and one.place == other.place))


def _with_headings_shared(ends: list[_End], zones: int) -> list[_End]:
    """A column headed just "Code" is the origin's, if it goes with the names that are headed "Origin"."""
    named = [end for end in ends if end.place]

    def goes_with(end: _End, other: _End) -> bool:
        is_region = _is_convincing(end, min(len(other.labels), zones)) and _determines(other, end)
        return is_region or _determines(end, other)

    def headed(end: _End) -> _End:
        alike = [] if end.place else [other for other in named if goes_with(end, other)]
        return replace(end, heading=alike[0].heading) if len({other.place for other in alike}) == 1 else end

    return list(map(headed, ends))


def _finest(ends: list[_End]) -> list[_End]:
    """Of the columns about one end, those that find most zones."""

    def gives_way(end: _End, other: _End) -> bool:
        return (
            other.fit > end.fit
            and end.place in (None, other.place)
            and _related(end, other)
            and not _named_apart(end, other)
        )

    return [end for end in ends if not any(gives_way(end, other) for other in ends)]


def _fit(one: _End, other: _End, zones: Matcher | None) -> float:
    if zones is None:
        return len(one.labels & other.labels) / len(one.labels | other.labels)
    return min(one.fit[1], other.fit[1])


def _naming(one: _End, other: _End) -> float:
    """How well the headings bear a reading out. A birthplace or a workplace may stand beside the ends of a move."""
    places = {one.place, other.place}
    if _named_apart(one, other):
        return 2 if "birthplace" in places else 3 if "workplace" in places else 4
    return -0.5 if "birthplace" in places else float(order_of(one.heading, other.heading).because != "")


def _best(table: Table, readings: list[tuple[_End, _End]], zones: Matcher | None) -> tuple[_End, _End]:
    named = [pair for pair in readings if _naming(*pair) >= 2 and len(pair[0].labels | pair[1].labels) > 1]
    if named:
        # Small counts can pass for codes, so they take a named column's place only by finding about as many zones.
        wanted = min(max(len(end.labels) for pair in named for end in pair), len(zones) if zones else 0)
        readings = [
            pair
            for pair in readings
            if pair in named or (zones and all(end.place or _is_convincing(end, wanted) for end in pair))
        ]
    fits = {pair: _fit(*pair, zones) for pair in readings}
    best = max(fits.values())
    fair = [pair for pair in readings if fits[pair] >= _FAIR * best or (pair in named and zones is None)]

    def rank(pair: tuple[_End, _End]) -> tuple[float, ...]:
        usual = sum(names.is_named(end.code[0], (*names.ORIGIN, *names.DESTINATION)) for end in pair)
        found = sum(end.fit[0] for end in pair) if _naming(*pair) >= 2 else 0
        places = sorted(table.columns.index(end.code[0]) for end in pair)
        return _naming(*pair), found, usual, -places[0], -places[1], -len(pair[0].code + pair[1].code)

    return max(fair, key=rank)


def _is_convincing(end: _End, zones_wanted: int) -> bool:
    found, share = end.fit
    return not end.numeric or (share >= 0.8 and found > zones_wanted / 2)
