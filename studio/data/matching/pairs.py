"""Tables of a number for each pair of zones, such as flows or distances: the form that lists and matrices share."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from studio.data.matching.codes import Matcher
from studio.data.matching.shapes import Shape, Wanted
from studio.data.tables.blocks import Cells
from studio.data.tables.table import Table
from studio.distances import Floats, Indices, Mask
from studio.problems import InputError, Note, Remedy, counted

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


def swapped(pairs: Pairs) -> Pairs:
    """The user has then settled the direction."""
    text = f"Origins and destinations in {pairs.table.name} were swapped."
    direction = Note(text, "info", remedies=(replace(SWAP_ENDS, value=False),))
    notes = tuple(note for note in pairs.notes if note != pairs.direction)
    return replace(pairs, origins=pairs.destinations, destinations=pairs.origins, notes=notes, direction=direction)


def turnings(turned: bool) -> tuple[Remedy, Remedy]:
    """The remedy that reads a table the other way round, and the one that confirms this way."""
    other, same = ("origins", "destinations") if turned else ("destinations", "origins")
    return Remedy(SWAP_ENDS.label, "rows_are", other), Remedy("That is right", "rows_are", same)


def other_places(labels: list[str], wanted: Wanted, zones: Matcher | None) -> Mask:
    """The labels that will be left out, as no zone has them."""
    return zones.positions(labels) < 0 if wanted.only_zones and zones is not None else np.zeros(len(labels), bool)


def decoded_counts(
    table: Table, columns: list[str], elsewhere: Callable[[], Mask]
) -> tuple[Floats, Cells, tuple[Note, ...]]:
    """As `Table.decoded`; but a fault in a cell that is left out anyway is no error."""
    try:
        return table.decoded(columns)
    except InputError:
        if not isinstance(table.cells, np.ndarray) or not (outside := elsewhere()).any():
            raise
    cells, places = table.cells.copy(), [table.columns.index(column) for column in columns]
    cells[:, places] = np.where(outside & ~(table.vocabulary.with_point >= 0)[cells[:, places]], 0, cells[:, places])
    return replace(table, cells=cells).decoded(columns)


def filled_down(positions: Indices, labels: list[str], table: Table) -> tuple[Indices, list[Note]]:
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


def pooled_labels(side: list[str], top: list[str]) -> tuple[list[str], Indices]:
    """One list of labels that starts with `side`, and the place of each of `top` in it."""
    places = {label: place for place, label in enumerate(side)}
    labels = [*side, *dict.fromkeys(label for label in top if label not in places)]
    places = {label: place for place, label in enumerate(labels)}
    return labels, np.array([places[label] for label in top], dtype=np.int32)
