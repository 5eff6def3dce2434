"""The entries of a matrix: which of its rows and columns are zones, and which way it runs."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from studio.data.matching.codes import Matcher
from studio.data.matching.direction import Order, order_of_axes
from studio.data.matching.margin_columns import matrix_margins
from studio.data.matching.pairs import (
    Pairs,
    decoded_counts,
    filled_down,
    other_places,
    pooled_labels,
    turnings,
)
from studio.data.matching.shapes import POINT, Shape, Wanted, side_labels
from studio.data.pointing import Pointed
from studio.data.tables.blocks import blocks, located, part, rows_with
from studio.data.tables.cells import Kind
from studio.data.tables.names import (
    GROUPING,
    is_balance,
    is_margin,
    is_named,
    is_total,
    is_usual,
    squeezed,
)
from studio.data.tables.table import ACROSS, Table
from studio.distances import Indices, Mask
from studio.problems import InputError, Note, Remedy, counted, first_few


def pairs_of_matrix(table: Table, shape: Shape, wanted: Wanted, zones: Matcher | None, zeros: bool) -> Pairs:
    assert shape.side is not None
    places, further, margins, notes = _matrix_columns(table, shape, wanted, zones)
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
    positions, filled = filled_down(positions, side, table)
    top = [shape.across[place] for place in places]

    def elsewhere() -> Mask:
        return other_places(side, wanted, zones)[positions, None] | other_places(top, wanted, zones)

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
) -> tuple[list[int], tuple[str, ...], tuple[str | None, ...], list[Note]]:
    """The places of the columns of numbers; the columns that describe the rows; the margins; and what was left out."""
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
    used = matrix_margins(table, shape, places) if wanted.setting == "flow_column" else ()
    if margins and not used:
        notes.append(Note(f"Left out of {table.name}: {counted(len(margins), 'column')} of margins of error.", "info"))
    if outside:
        notes.append(Note(f"Columns of {table.name} beside the matrix were left out: {first_few(outside)}.", "info"))
    return places, tuple(further), used, notes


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
    swap, keep = turnings(order.turned)
    if order.settled:
        return rows_are, Note(text, "info", remedies=(swap,))
    return rows_are, Note(text if order.because else f"{text}, since no heading says.", remedies=(swap, keep))


def _other_levels(table: Table, shape: Shape, place: int) -> list[str]:
    return [text for level, text in enumerate(table.headings[place]) if level != shape.level][::-1]


def _oriented(pairs: Pairs, rows_are: str) -> Pairs:
    if rows_are == "destinations":
        pairs = replace(pairs, origins=pairs.destinations, destinations=pairs.origins)
    return replace(pairs, rows_are=rows_are)


def pairs_of_bare_matrix(table: Table, shape: Shape, wanted: Wanted, zones: Matcher | None, zeros: bool) -> Pairs:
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
    swap, keep = turnings(rows_are == "destinations")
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
    lookup, cells, notes = decoded_counts(table, named, elsewhere) if elsewhere else table.decoded(named)
    labels, tops = pooled_labels(side, top)
    counts = (table.vocabulary.kinds != Kind.EMPTY) & (zeros | bool(margins) | (lookup != 0))
    rows, columns, kept = located(cells, counts)
    own = Matcher(side).positions(top)
    empty = sum(
        int(((block == 0) & (own != positions[first : first + len(block), None])).sum())
        for first, block in blocks(cells)
    )
    pairs = Pairs(table, labels, positions[rows], tops[columns], lookup[kept], kept, rows, (), notes, empty=empty)
    return replace(pairs, counts=tuple(named), lookup=lookup, margins=margins, columns=columns if margins else None)
