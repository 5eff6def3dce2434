"""Whether a table of pairs is a list or a matrix, and where its zones are."""

from dataclasses import dataclass, replace

from studio.data.matching.affixes import Affix, affix_of, spelled_like, without_letters
from studio.data.matching.codes import Matcher, labels_of
from studio.data.matching.columns import Code
from studio.data.matching.direction import Order
from studio.data.matching.ends import Ends, best_ends
from studio.data.tables.names import FLOW_TIERS
from studio.data.tables.table import ACROSS, Table
from studio.data.tables.typed_files import TWIN
from studio.distances import Indices
from studio.problems import InputError, Remedy, first_few

POINT = Remedy("Point out the layout", "block")
_WIDEST_LIST = 150  # a wider table is tried as a matrix first


@dataclass(frozen=True)
class Wanted:
    """What the numbers are, and what the user has said about their columns."""

    what: str = "the migrants"
    tiers: tuple[tuple[str, ...], ...] = FLOW_TIERS
    setting: str = "flow_column"
    value: str | None = None
    origin: Code = ()
    destination: Code = ()
    rows_are: str | None = None
    order: tuple[str, ...] | None = None  # the zones of a matrix without labels, if the user has confirmed them
    only_zones: bool = False  # whatever is about other places will be left out, so it may hold anything


@dataclass(frozen=True)
class Shape:
    """A list has an `origin` and a `destination`. A matrix has a `side`, and a label `across` each column."""

    origin: Code = ()
    destination: Code = ()
    guessed: bool = False
    side: str | None = None
    across: tuple[str, ...] = ()
    level: int = -1  # of the headings that are `across`
    cut: tuple[Affix, Affix] = (Affix(), Affix())  # off the labels of a matrix's side and top
    order: Order = Order()  # noqa: RUF009
    rivals: tuple[tuple[str, str], ...] = ()

    @property
    def is_matrix(self) -> bool:
        return not self.origin


def find_shape(table: Table, wanted: Wanted, zones: Matcher | None = None) -> Shape:
    """Knowing the zones settles doubtful cases."""
    zones = zones if zones is not None and any(zones.codes) else None
    origin, destination = (
        tuple(table.require(name, setting=f"{end}_column") for name in named)
        or tuple(column for column in table.columns if table.roles.get(column) == end)
        for end, named in (("origin", wanted.origin), ("destination", wanted.destination))
    )
    if origin and origin == destination:
        raise InputError(f"“{origin[0]}” can't be both the origin and the destination.", "destination_column")
    origin, destination = (_labels_or_codes(table, code, zones) for code in (origin, destination))
    if origin and destination:
        return Shape(origin, destination, order=Order(settled=True))
    pointed = [column for column in (*origin, *destination) if column in table.roles]
    wide = len(table.columns) > _WIDEST_LIST or ACROSS in table.roles
    if wide and (matrix := _matrix_shape(table, zones, pointed)):
        return matrix
    value = table.find(wanted.value) if wanted.value else None
    ends = best_ends(table, zones, origin, destination, (value,) if value else ())
    is_plain = ends and (ends.order.settled or _lists_pairs(table, ends))
    is_plain = ends and is_plain and _share_labels(table, ends.origin, ends.destination, bool(pointed))
    if not is_plain and not wide and (matrix := _matrix_shape(table, zones, pointed)):
        return matrix
    if ends is None or (len(table.columns) < 3 and not (ends.order.settled and ends.fit > 0.5)):
        raise InputError(
            f"{table.name} is neither a list of origin, destination and number nor a matrix with the same zones down "
            f"the side and across the top. Its columns are: {first_few(table.columns, 12)}.",
            table.setting,
            [POINT] if table.setting == "flows" else [],
        )
    unsure = not ends.order.settled
    if unsure and wanted.rows_are:
        first, second = (ends.destination, ends.origin) if ends.order.turned else (ends.origin, ends.destination)
        first, second = (second, first) if wanted.rows_are == "destinations" else (first, second)
        return Shape(first, second, order=Order(wanted.rows_are == "destinations"))
    return Shape(ends.origin, ends.destination, unsure, order=ends.order, rivals=ends.rivals)


def _labels_or_codes(table: Table, code: Code, zones: Matcher | None) -> Code:
    """A labelled column that the user has named stands for its codes too."""
    twin = tuple(name + TWIN if name + TWIN in table.columns else name for name in code)
    if zones is None or twin == code:
        return code
    return max(code, twin, key=lambda way: zones.count(labels_of(table, way, zones)[1]))


def end_labels(table: Table, code: Code, zones: Matcher | None) -> tuple[Indices, list[str]]:
    """As `labels_of`, without the text that they all share."""
    zones = zones if zones is not None and any(zones.codes) else None
    positions, labels = labels_of(table, code, zones)
    return positions, affix_of(labels, zones).cut(labels)


def side_labels(table: Table, shape: Shape) -> tuple[Indices, list[str]]:
    assert shape.side is not None
    positions, labels = table.levels(shape.side)
    return positions, shape.cut[0].cut(labels)


def _lists_pairs(table: Table, ends: Ends) -> bool:
    """Whether both ends repeat more zones than a matrix has room for. R's "Var1, Var2" are not the zones 1 and 2."""
    top = table.thinned()
    zones = [len(labels_of(top, code, None)[1]) for code in (ends.origin, ends.destination)]
    return len(table.columns) - 1 <= min(zones) and max(zones) <= len(top) / 2


def _share_labels(table: Table, origin: Code, destination: Code, pointed: bool) -> bool:
    """Names alone can mislead: a matrix may have a zone called D, or a column "Same house a year ago"."""
    top = table.thinned()
    one, other = (set(end_labels(top, code, None)[1]) for code in (origin, destination))
    alike = len(one & other) > max(len(one), len(other)) / 2
    is_side = len(one if len(one) > len(other) else other) == len(table) > 2 and pointed
    return alike and not is_side and not (one | other) >= set(table.columns[1:])


def _matrix_shape(table: Table, zones: Matcher | None, pointed: list[str]) -> Shape | None:
    top = table.take(slice(None, None, max(1, len(table) // 5_000)))
    numeric = [place for place, column in enumerate(table.columns[:200]) if top.is_numeric(column)]
    levels = [tuple(parts[level] for parts in table.headings) for level in range(len(table.headings[0]))]
    sides = pointed or dict.fromkeys((*table.columns[: 8 if len(table.columns) > 40 else 40], table.columns[-1]))
    tops = [affix_of([across[place] for place in numeric], zones) for across in levels]
    best, most = None, 1
    for side in sides if len(numeric) > 1 else ():
        if len(labels := table.levels(side)[1]) > 100 * len(table.columns) + 1000:
            continue
        cut = affix_of(labels, zones)
        own = Matcher(labels := cut.cut(labels))
        for level in reversed(range(len(levels))):
            across = tuple(without_letters(tops[level].cut(levels[level]), labels))
            distinct = list(dict.fromkeys(across))
            shared = own.count(distinct)
            if zones is not None and shared < len(labels) / 2 and (across_top := zones.count(distinct)) > shared:
                shared = max(shared, min(zones.count(labels), across_top))
            enough = ACROSS in table.roles or shared >= min(len(labels), len({across[at] for at in numeric})) / 3
            if shared > most and enough:
                best, most = Shape(side=side, across=across, level=level, cut=(cut, tops[level])), shared
    if best and best.side:
        return replace(best, across=spelled_like(best.across, side_labels(table, best)[1]))
    if ACROSS in table.roles and levels:
        return Shape(side=next(iter(sides)), across=levels[-1], level=len(levels) - 1)
    if len(table) <= len(table.columns) <= len(table) + 1 and len(numeric) >= min(len(table), 199):
        square = len(table) == len(table.columns)
        if (len(table) == len(zones) and (square or len(table) > 3)) if zones is not None else len(table) > 4:
            return Shape(across=levels[-1] if levels else ())
    return None


def zone_labels(table: Table, shape: Shape, zones: Matcher | None = None) -> list[str]:
    """Every label that should be a zone's."""
    if shape.is_matrix:
        lists = [side_labels(table, shape)[1], list(shape.across)] if shape.side else []
    else:
        lists = [end_labels(table, code, zones)[1] for code in (shape.origin, shape.destination)]
    return list(dict.fromkeys(label for labels in lists for label in labels if label))
