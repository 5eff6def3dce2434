"""The entries of a list of origin, destination and number."""

from dataclasses import replace

import numpy as np

from studio.data.matching.codes import Matcher
from studio.data.matching.margin_columns import list_margin
from studio.data.matching.pairs import (
    SWAP_ENDS,
    Pairs,
    decoded_counts,
    filled_down,
    other_places,
    pooled_labels,
    turnings,
)
from studio.data.matching.shapes import Shape, Wanted, end_labels
from studio.data.matching.values import value_column
from studio.data.tables.blocks import looked_up
from studio.data.tables.names import (
    is_margin,
    place_named,
)
from studio.data.tables.table import Table
from studio.data.tables.typed_files import TWIN
from studio.distances import Mask
from studio.problems import InputError, Note, Remedy, counted, first_few


def pairs_of_list(table: Table, shape: Shape, wanted: Wanted, zones: Matcher | None) -> Pairs:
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
    origins, filled = filled_down(origins, side, table)
    destinations, also_filled = filled_down(destinations, top, table)
    labels, places = pooled_labels(side, top)
    origins, destinations = origins.astype(np.int32, copy=False), looked_up(places, destinations)

    def elsewhere() -> Mask:
        outside = other_places(labels, wanted, zones)
        return (outside[origins] | outside[destinations])[:, None]

    lookup, cells, number_notes = decoded_counts(table, [column], elsewhere)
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
    swap, keep = turnings(shape.order.turned)
    if not shape.guessed:
        return Note(f"{text}.", "info", remedies=(swap,))
    return Note(f"{text}, since the names don't settle it.", remedies=(swap, keep))
