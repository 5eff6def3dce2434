"""Tables of a number for each pair of zones, such as flows or distances: a list or a matrix, read into one form."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from studio.data.matching.codes import Matcher
from studio.data.matching.direction import Order, order_of_axes
from studio.data.matching.margin_columns import list_margin, matrix_margins
from studio.data.matching.repeats import Mask
from studio.data.matching.shapes import POINT, Shape, Wanted, end_labels, find_shape, side_labels
from studio.data.matching.values import value_column
from studio.data.pointing import Pointed
from studio.data.tables.blocks import Cells, blocks, located, looked_up, part, rows_with
from studio.data.tables.cells import Kind
from studio.data.tables.names import (
    GROUPING,
    is_balance,
    is_margin,
    is_named,
    is_total,
    is_usual,
    place_named,
    squeezed,
)
from studio.data.tables.table import ACROSS, Table
from studio.data.tables.typed_files import TWIN
from studio.distances import Floats, Indices
from studio.problems import InputError, Note, Remedy, counted, first_few

SWAP_ENDS = Remedy("Swap origin and destination", "swap_ends", True)


@dataclass(frozen=True, eq=False)
class Pairs:
    """An entry for each cell that counts. `origins` and `destinations` are positions in `labels`; blanks are NaN.

    A matrix's empty cells have no entry, and those off its diagonal are counted in `empty`.
    """

    table: Table
    labels: list[str]
    origins: Indices
    destinations: Indices
    values: Floats
    cells: Indices
    rows: Indices
    further: tuple[str, ...]  # the columns that hold neither zones nor the numbers
    notes: tuple[Note, ...]
    column: str | None = None
    rows_are: str | None = None
    empty: int = 0
    shape: Shape = field(default_factory=Shape)
    counts: tuple[str, ...] = ()  # the columns that hold the numbers
    lookup: Floats | None = None  # the number that each of the table's texts stands for
    direction: Note | None = None  # how the origin was told from the destination; among `notes` if that is in doubt
    margins: tuple[str | None, ...] = ()  # for each of `counts`, the column of its margins of error, if any has one
    columns: Indices | None = None  # with margins in a matrix, each entry's place in `counts`


def read_pairs(table: Table, wanted: Wanted, zones: Matcher | None = None, zeros: bool = False) -> Pairs:
    """The entries of a list or a matrix. A matrix's zeros are left out, unless `zeros` is set."""
    shape = find_shape(table, wanted, zones)
    if not shape.is_matrix:
        pairs = _from_list(table, shape, wanted, zones)
    elif shape.side is None:
        pairs = _from_bare_matrix(table, shape, wanted, zones, zeros)
    else:
        pairs = _from_matrix(table, shape, wanted, zones, zeros)
    doubt = pairs.direction if pairs.direction and pairs.direction.level == "warning" else None
    if doubt and wanted.setting != "flow_column":
        doubt = (
            replace(doubt, level="info", remedies=()) if not shape.is_matrix or pairs.rows_are != "origins" else None
        )
    return replace(pairs, shape=shape, notes=(*([doubt] if doubt else []), *pairs.notes))


def swapped(pairs: Pairs) -> Pairs:
    """The user has then settled the direction."""
    text = f"Origins and destinations in {pairs.table.name} were swapped."
    direction = Note(text, "info", remedies=(replace(SWAP_ENDS, value=False),))
    notes = tuple(note for note in pairs.notes if note != pairs.direction)
    return replace(pairs, origins=pairs.destinations, destinations=pairs.origins, notes=notes, direction=direction)


def _from_list(table: Table, shape: Shape, wanted: Wanted, zones: Matcher | None) -> Pairs:
    taken = shape.origin + shape.destination
    column, notes = _count_column(table, taken, wanted)
    if wanted.rows_are and shape.order.settled:
        notes.append(Note(f"{table.name} is a list, so what a matrix has down its side makes no difference to it."))
    for end, rival in shape.rivals:
        text = f"“{getattr(shape, end)[0]}” in {table.name} was taken for the {end}, but “{rival}” could be it too."
        notes.append(Note(text, remedies=(Remedy(f"Use “{rival}”", f"{end}_column", rival),)))
    records = np.any([table.filled(name) for name in (*shape.destination, column)], axis=0)
    if not records.all():
        text = f"Left out of {table.name}: {counted((~records).sum(), 'row')} with no destination and no number"
        notes.append(Note(f"{text}, from row {table.row_numbers[records.argmin()]:,}. Check that nothing is cut off."))
        table = table.take(records)
    if not len(table):
        raise InputError(f"{table.name} has no rows with an origin, a destination and a number.", table.setting)
    (origins, side), (destinations, top) = (
        end_labels(table, code, zones) for code in (shape.origin, shape.destination)
    )
    origins, filled = _filled_down(origins, side, table)
    destinations, also_filled = _filled_down(destinations, top, table)
    labels, places = _pooled(side, top)
    origins, destinations = origins.astype(np.int32, copy=False), looked_up(places, destinations)

    def elsewhere() -> Mask:
        outside = _outside(labels, wanted, zones)
        return (outside[origins] | outside[destinations])[:, None]

    lookup, cells, number_notes = _decoded(table, [column], elsewhere)
    further = tuple(name for name in table.columns if name not in (*taken, column) and not is_margin(name))
    notes += [*filled, *also_filled, *number_notes]
    own, rows = cells[:, 0], np.arange(len(table), dtype=np.int32)
    pairs = Pairs(
        table, labels, origins, destinations, looked_up(lookup, own), own, rows, further, tuple(notes), column
    )
    margins = list_margin(table, column, taken) if wanted.setting == "flow_column" else ()
    unused = [name for name in table.columns if is_margin(name) and name not in (*taken, column, *margins)]
    if unused:
        notes.append(Note(f"Margins of error in {table.name} were left out: {first_few(unused)}.", "info"))
    direction = _list_direction(table.name, shape)
    return replace(pairs, counts=(column,), lookup=lookup, direction=direction, margins=margins, notes=tuple(notes))


def _count_column(table: Table, taken: tuple[str, ...], wanted: Wanted) -> tuple[str, list[Note]]:
    if chosen := wanted.value or next((name for name, role in table.roles.items() if role == "count"), None):
        column = table.require(chosen, setting=wanted.setting)
        if column in taken:
            raise InputError(f"“{column}” holds zones, so it can't hold {wanted.what} too.", wanted.setting)
        return column, []
    top = table.thinned()
    labels = [
        name
        for name in table.columns
        if name in table.roles or name.endswith(TWIN) or (place_named(name) and not top.is_numeric(name))
    ]
    return value_column(table, wanted.tiers, list(dict.fromkeys((*taken, *labels))), wanted.what, wanted.setting)


def _list_direction(name: str, shape: Shape) -> Note:
    first, second = " + ".join(shape.origin), " + ".join(shape.destination)
    text = f"“{first}” in {name} was taken for the origin, and “{second}” for the destination"
    if shape.order.settled:
        return Note(f"{text}.", "info", remedies=(SWAP_ENDS,))
    swap, keep = _turnings(shape.order.turned)
    if not shape.guessed:
        return Note(f"{text}.", "info", remedies=(swap,))
    return Note(f"{text}, since the names don't settle it.", remedies=(swap, keep))


def _turnings(turned: bool) -> tuple[Remedy, Remedy]:
    """The remedy that reads a table the other way round, and the one that confirms this way."""
    other, same = ("origins", "destinations") if turned else ("destinations", "origins")
    return Remedy(SWAP_ENDS.label, "rows_are", other), Remedy("That is right", "rows_are", same)


def _outside(labels: list[str], wanted: Wanted, zones: Matcher | None) -> Mask:
    return zones.positions(labels) < 0 if wanted.only_zones and zones is not None else np.zeros(len(labels), bool)


def _decoded(table: Table, columns: list[str], elsewhere: Callable[[], Mask]) -> tuple[Floats, Cells, tuple[Note, ...]]:
    """As `Table.decoded`; but a fault in a cell that is left out anyway is no error."""
    try:
        return table.decoded(columns)
    except InputError:
        if not isinstance(table.cells, np.ndarray) or not (outside := elsewhere()).any():
            raise
    cells, places = table.cells.copy(), [table.columns.index(column) for column in columns]
    cells[:, places] = np.where(outside & ~(table.vocabulary.with_point >= 0)[cells[:, places]], 0, cells[:, places])
    return replace(table, cells=cells).decoded(columns)


def _filled_down(positions: Indices, labels: list[str], table: Table) -> tuple[Indices, list[Note]]:
    """A pivot table, or merged cells, name a zone only in the first of its rows."""
    if "" not in labels:
        return positions, []
    named = np.array([label != "" for label in labels])[positions]
    heads = positions[named]
    if named.mean() > 0.7 or not named[0] or (heads[1:] == heads[:-1]).any():
        return positions, []
    text = (
        f"In {counted((~named).sum(), 'row')} of {table.name} a zone is left blank, and was taken from the row above."
    )
    return heads[named.cumsum() - 1], [Note(text)]


def _pooled(side: list[str], top: list[str]) -> tuple[list[str], Indices]:
    """One list of labels that starts with `side`, and the place of each of `top` in it."""
    places = {label: place for place, label in enumerate(side)}
    labels = [*side, *dict.fromkeys(label for label in top if label not in places)]
    places = {label: place for place, label in enumerate(labels)}
    return labels, np.array([places[label] for label in top], dtype=np.int32)


def _from_matrix(table: Table, shape: Shape, wanted: Wanted, zones: Matcher | None, zeros: bool) -> Pairs:
    assert shape.side is not None
    places, further, notes = _matrix_columns(table, shape, wanted, zones)
    positions, side = side_labels(table, shape)
    is_zone = (zones or Matcher(shape.across)).positions(side) >= 0
    subheadings = ~rows_with(part(table.cells, columns=places)) & ~is_zone[positions]
    balances = (~is_zone & np.array(list(map(is_balance, side))))[positions]
    if balances.any():
        labels = first_few(table.take(balances).levels(shape.side)[1])
        notes.append(Note(f"Rows of {table.name} beside the matrix were left out: {labels}.", "info"))
    if (subheadings | balances).all():
        raise InputError(f"{table.name} has no numbers for its zones.", table.setting)
    headings = [side[positions[0]]] if subheadings[0] else []
    rows_are, direction = _orientation(table, shape, places, headings, wanted)
    table = table.take(~subheadings & ~balances)
    positions, side = side_labels(table, shape)
    positions, filled = _filled_down(positions, side, table)
    top = [shape.across[place] for place in places]

    def elsewhere() -> Mask:
        return _outside(side, wanted, zones)[positions, None] | _outside(top, wanted, zones)

    margins = matrix_margins(table, shape, places) if wanted.setting == "flow_column" else ()
    pairs = _entries(table, places, positions, side, top, zeros, elsewhere, margins)
    notes += _lopsided(table.name, side, top, zones) if zones and not zeros else []
    pairs = replace(pairs, further=further, notes=(*notes, *filled, *pairs.notes), direction=direction)
    return _oriented(pairs, rows_are)


def _lopsided(name: str, side: list[str], top: list[str], zones: Matcher) -> list[Note]:
    """A matrix may leave out zones that nobody leaves or reaches; but it may also have been cut off."""
    rows, columns = (set(zones.positions(labels).tolist()) - {-1} for labels in (side, top))
    return [
        Note(f"{name} has no {what} for {counted(len(lacking), 'zone')} ({first_few(lacking)}): taken as zeros.")
        for what, found in (("row", columns - rows), ("column", rows - columns))
        if (lacking := [zones.codes[zone] for zone in sorted(found)])
    ]


def _matrix_columns(
    table: Table, shape: Shape, wanted: Wanted, zones: Matcher | None
) -> tuple[list[int], tuple[str, ...], list[Note]]:
    """The places of the columns of numbers; the columns that describe the rows; and what was left out."""
    assert shape.side is not None
    first = table.columns.index(shape.side)
    known = [Matcher(side_labels(table, shape)[1]), *([zones] if zones else [])]
    top = list(dict.fromkeys(shape.across))
    matched = {label for matcher in known for label, at in zip(top, matcher.positions(top), strict=True) if at >= 0}
    places, further, margins, outside = [], [], [], []
    for place, (column, label) in enumerate(zip(table.columns, shape.across, strict=True)):
        if place == first:
            continue
        if any(map(is_margin, table.headings[place])) and not (label in matched and label == column):
            margins.append(column)
        elif table.roles.get(column) == "group":
            further.append(column)
        elif (label and label in matched) or table.roles.get(column) == "count":
            places.append(place)
        elif (place < first and not places) or not table.is_numeric(column) or is_named(column, GROUPING):
            further.append(column)
        elif (
            (not label and any(table.headings[place])) or (is_usual(label) and not is_total(label)) or is_balance(label)
        ):
            outside.append(column)
        else:
            places.append(place)
    places, notes = _one_measure(table, shape, places, matched, wanted), []
    if margins and not (wanted.setting == "flow_column" and matrix_margins(table, shape, places)):
        notes.append(Note(f"Left out of {table.name}: {counted(len(margins), 'column')} of margins of error.", "info"))
    if outside:
        notes.append(Note(f"Columns of {table.name} beside the matrix were left out: {first_few(outside)}.", "info"))
    return places, tuple(further), notes


def _one_measure(table: Table, shape: Shape, places: list[int], matched: set[str], wanted: Wanted) -> list[int]:
    """Where each zone has several columns, such as a number and a share, those under the chosen heading."""
    if wanted.value:
        places = [place for place in places if squeezed(wanted.value) in map(squeezed, table.headings[place])]
        if len(places) < 2:
            message = f"{table.name} is a matrix, and has no set of columns headed “{wanted.value}” to choose."
            raise InputError(message, wanted.setting)
    by_zone: dict[str, set[tuple[str, ...]]] = {}
    for place in places:
        if shape.across[place] in matched:
            by_zone.setdefault(shape.across[place], set()).add(table.headings[place])
    if not by_zone:
        raise InputError(f"{table.name} has no column of numbers under a zone's label.", table.setting)
    if len(several := max(by_zone.values(), key=len)) > 1:
        if sum(len(own) > 1 for own in by_zone.values()) < len(by_zone) / 4:
            label = next(label for label, own in by_zone.items() if own is several)
            raise InputError(
                f"{table.name} has more than one column headed “{label}”, though most zones have one. If the labels "
                "run over several rows, point those rows out together as the origin or the destination.",
                table.setting,
                [POINT] if table.setting == "flows" else [],
            )
        levels = {at: set(level) for at, level in enumerate(zip(*several, strict=True)) if len(set(level)) > 1}
        measures = sorted(set().union(*levels.values()))
        remedies = [Remedy(f"Use “{measure}”", wanted.setting, measure) for measure in measures[:4]]
        if table.given and table.header_rows and len(levels) == 1 and wanted.setting == "flow_column":
            row = table.header_rows[min(levels)]
            remedies.append(
                table.given.remedy("They are groups: add them up", "role", str(Pointed("group", range(row - 1, row))))
            )
        raise InputError(
            f"{table.name} has several columns for each zone. Choose one of: {first_few(measures, 30)}.",
            wanted.setting,
            remedies,
        )
    return places


def _orientation(
    table: Table, shape: Shape, places: list[int], captions: list[str], wanted: Wanted
) -> tuple[str, Note]:
    """What runs down the side: as the user says, or as the labels, the headings or the titles do."""
    assert shape.side is not None
    side, top = table.roles.get(shape.side), table.roles.get(ACROSS)
    if wanted.rows_are or side in ("origin", "destination") or top:
        turned = wanted.rows_are == "destinations" if wanted.rows_are else side == "destination" or top == "origin"
        order = Order(turned, True)
    else:
        corner = table.headings[table.columns.index(shape.side)]
        above = [text for at in (places[0], places[len(places) // 2]) for text in _other_levels(table, shape, at)]
        beside = [shape.cut[0].text, *captions, *(text for text in corner[::-1] if text not in above)]
        order = order_of_axes(beside, [shape.cut[1].text, *above], table.titles)
    rows_are = "destinations" if order.turned else "origins"
    text = f"The rows of {table.name} were read as {rows_are}"
    text += f", because of the heading “{order.because[:80]}”." if order.because else "." if order.settled else ""
    swap, keep = _turnings(order.turned)
    if order.settled:
        return rows_are, Note(text, "info", remedies=(swap,))
    return rows_are, Note(text if order.because else f"{text}, since no heading says.", remedies=(swap, keep))


def _other_levels(table: Table, shape: Shape, place: int) -> list[str]:
    return [text for level, text in enumerate(table.headings[place]) if level != shape.level][::-1]


def _oriented(pairs: Pairs, rows_are: str) -> Pairs:
    if rows_are == "destinations":
        pairs = replace(pairs, origins=pairs.destinations, destinations=pairs.origins)
    return replace(pairs, rows_are=rows_are)


def _from_bare_matrix(table: Table, shape: Shape, wanted: Wanted, zones: Matcher | None, zeros: bool) -> Pairs:
    if wanted.order is None or zones is None:
        problem = f"{table.name} is a matrix without the zones' codes down its side and across its top"
        problem += ", so nothing says which zone is which. Add them"
        if wanted.setting != "flow_column":
            raise InputError(f"{problem}.", table.setting)
        raise InputError(
            f"{problem}, or confirm that the zones stand in the order of the boundaries.",
            table.setting,
            [Remedy("They are in the boundaries' order", "in_boundary_order", True)],
        )
    order = list(wanted.order)
    places = list(range(len(table.columns)))[-len(order) :]
    top = list(shape.across[-len(order) :])
    pairs = _entries(
        table, places, np.arange(len(table)), order, top if zones.count(top) == len(order) else order, zeros
    )
    note = Note(f"{table.name} has no labels, so its zones were taken in the order of the boundaries.")
    rows_are = wanted.rows_are or "origins"
    swap, keep = _turnings(rows_are == "destinations")
    text = f"The rows of {table.name} were read as {rows_are}."
    direction = Note(text, "info", remedies=(swap,)) if wanted.rows_are else Note(text, remedies=(swap, keep))
    return _oriented(replace(pairs, notes=(note, *pairs.notes), direction=direction), rows_are)


def _entries(
    table: Table,
    places: list[int],
    positions: Indices,
    side: list[str],
    top: list[str],
    zeros: bool,
    elsewhere: Callable[[], Mask] | None = None,
    margins: tuple[str | None, ...] = (),
) -> Pairs:
    """A flow of zero has an entry if it has a margin of error."""
    named = [table.columns[place] for place in places]
    lookup, cells, notes = _decoded(table, named, elsewhere) if elsewhere else table.decoded(named)
    labels, tops = _pooled(side, top)
    counts = (table.vocabulary.kinds != Kind.EMPTY) & (zeros | bool(margins) | (lookup != 0))
    rows, columns, kept = located(cells, counts)
    own = Matcher(side).positions(top)
    empty = sum(
        int(((block == 0) & (own != positions[first : first + len(block), None])).sum())
        for first, block in blocks(cells)
    )
    pairs = Pairs(table, labels, positions[rows], tops[columns], lookup[kept], kept, rows, (), notes, empty=empty)
    return replace(pairs, counts=tuple(named), lookup=lookup, margins=margins, columns=columns if margins else None)
