"""A file's own grid with the role of each cell, beside the tidy table that results."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from studio.data.directions import largest_of_rows, stating
from studio.data.flow_files import listed_files
from studio.data.matching.codes import Matcher
from studio.data.matching.flows import tidy_flows
from studio.data.matching.locating import matcher_of
from studio.data.matching.pairs import Pairs
from studio.data.matching.shapes import side_labels
from studio.data.matching.totals import total_labels
from studio.data.pointing import ROLES, TO_THE_END, Block, block_at, pointed_at
from studio.data.preview import Reading, reading_of
from studio.data.saved_layouts import with_saved_layout
from studio.data.settings import DataSettings, Dialect
from studio.data.sources import read_role
from studio.data.tables.facets import facets_of
from studio.data.tables.names import is_margin, is_total
from studio.data.tables.reading import read_sheet, read_top, table_of_sheet
from studio.data.tables.table import Table
from studio.display import Listing
from studio.problems import InputError, Note, counted
from studio.system import ZoneSystem

# What a cell can be: one of the `ROLES`, a heading that has none, or a number that is left out.
CELL_ROLES = ("nothing", *(role for role in ROLES if role != "nothing"), "heading", "unused")
_AT = {role: place for place, role in enumerate(CELL_ROLES)}
_MOST_ROWS, _MOST_COLUMNS, _TIDY_ROWS = 2_000, 600, 1_000


@dataclass(frozen=True, eq=False)
class SheetView:
    """`texts` are the top left of a grid of `size`, and `roles` their places in `CELL_ROLES`."""

    name: str
    texts: NDArray[np.object_]
    roles: NDArray[np.uint8]
    size: tuple[int, int]
    sheets: tuple[str, ...]
    found: Dialect
    tidy: Listing | None = None
    groups: dict[str, list[str]] = field(default_factory=dict)
    direction: Note | None = None
    problem: InputError | None = None

    def block(self, rows: range, columns: range) -> Block:
        """Selected cells as a block. One cell, or a selection up to the edge of what is shown, runs on to the end."""
        alone = len(rows) == len(columns) == 1
        rows, columns = (
            range(own.start, TO_THE_END) if alone or whole > own.stop >= shown else own
            for own, shown, whole in zip((rows, columns), self.texts.shape, self.size, strict=True)
        )
        return Block(rows, columns)


def sheet_view(settings: DataSettings, role: str, system: ZoneSystem | None = None) -> SheetView:
    """Of the settings' table of this `role`; of several files of flows, the first."""
    settings = with_saved_layout(settings)
    files = listed_files(settings.flow_files)[0] if role == "flows" else [getattr(settings, role)]
    in_part = role == "flows" and settings.microdata
    dialect = settings.dialect_of(role)
    sheet = (read_top if in_part else read_sheet)(files[0], dialect, role)
    texts = sheet.grid.vocabulary.texts[sheet.grid.cells[:_MOST_ROWS, :_MOST_COLUMNS]]
    size = (TO_THE_END if in_part else len(sheet.grid.cells)), sheet.grid.cells.shape[1]
    view = SheetView(sheet.name, texts, np.zeros(texts.shape, np.uint8), size, sheet.sheets, sheet.found)
    try:
        own = table_of_sheet(sheet, dialect, role)
        own = tidy_flows(own, settings) if role == "flows" else own
        _colour_outline(view, own, dialect)
        whole = read_role(settings, role) if in_part or len(files) > 1 else own
    except InputError as error:
        return replace(view, problem=error)
    zones = matcher_of(system) if system else None
    reading = reading_of(whole, settings, role, system)
    view = replace(view, groups=reading.groups, problem=reading.problem)
    if reading.pairs is None:
        _colour_columns(view, own, _roles_of_zone_table(reading))
        return replace(view, tidy=_as_read(whole))
    pairs = reading.pairs
    used = _labels_in_use(pairs, zones)
    _colour_pairs(view, own, pairs)
    if whole is own:
        _dim_unused(view, own, pairs, used, reading.groups)
    kept = np.flatnonzero(used[pairs.origins] & used[pairs.destinations] & ~np.isnan(pairs.values))
    pairs = replace(pairs, origins=pairs.destinations, destinations=pairs.origins) if settings.swap_ends else pairs
    direction = _direction(pairs, kept, settings.swap_ends) if role == "flows" else None
    return replace(view, tidy=_tidy(pairs, kept, list(reading.groups), role), direction=direction)


def _paint(view: SheetView, rows: object, columns: object, role: str) -> None:
    """Rows and columns as the file numbers them. Those that are not on view, or not in the file, are passed over."""
    down, across = (np.atleast_1d(np.asarray(numbers, dtype=int)) - 1 for numbers in (rows, columns))
    down, across = (
        np.unique(at[(at >= 0) & (at < most)]) for at, most in zip((down, across), view.texts.shape, strict=True)
    )
    view.roles[np.ix_(down, across)] = _AT[role]


def _colour_outline(view: SheetView, table: Table, dialect: Dialect) -> None:
    columns = [*table.column_numbers, *table.stacked_numbers]
    header = range(table.header_rows[0], (table.dialect.header_row or 0) + 1) if table.header_rows else ()
    _paint(view, header, columns, "heading")
    _paint(view, table.row_numbers, columns, "unused")
    if dialect.block:
        block = block_at(dialect.block)
        inside = [number for number in columns if number - 1 in block.columns]
        _paint(view, table.row_numbers, inside, "count")
    for entry in map(pointed_at, dialect.role):
        if entry.rows:
            _paint(view, [row + 1 for row in entry.rows[:_MOST_ROWS]], columns[1:], entry.role)
        elif entry.columns:
            _paint(view, table.row_numbers, [column + 1 for column in entry.columns], entry.role)


def _number_of(table: Table, column: str) -> int:
    return table.column_numbers[table.columns.index(column)] if table.column_numbers and column in table.columns else 0


def _colour_columns(view: SheetView, table: Table, roles: dict[str, str]) -> None:
    for role in dict.fromkeys(roles.values()):
        numbers = [_number_of(table, column) for column in roles if roles[column] == role]
        _paint(view, table.row_numbers, numbers, role)


def _roles_of_zone_table(reading: Reading) -> dict[str, str]:
    count = reading.guesses.get("population_column")
    return dict.fromkeys(reading.groups, "group") | ({str(count): "count"} if count else {})


def _colour_pairs(view: SheetView, table: Table, pairs: Pairs) -> None:
    shape, turned = pairs.shape, pairs.rows_are == "destinations"
    side, top = ("destination", "origin") if turned else ("origin", "destination")
    roles = {column: "margin" for column in table.columns if is_margin(column)}
    roles |= {column: "group" for column in pairs.further if column in view.groups}
    roles |= dict.fromkeys(pairs.counts, "count") | dict.fromkeys(shape.origin, "origin")
    roles |= dict.fromkeys(shape.destination, "destination") | ({shape.side: side} if shape.side else {})
    _colour_columns(view, table, roles)
    _paint(view, table.row_numbers, table.stacked_numbers, "count")
    for row, _ in zip(table.header_rows, table.headings[0], strict=False):
        cells = set(view.texts[row - 1, [at - 1 for at in table.stacked_numbers if at <= view.texts.shape[1]]])
        if any(_levels_in(text) & {level for own in view.groups.values() for level in own} for text in cells):
            _paint(view, row, table.stacked_numbers, "group")
    if shape.side and table.header_rows:
        first, *later = (*table.header_rows[shape.level :], (table.dialect.header_row or 0) + 1)
        counts = [*(_number_of(table, column) for column in pairs.counts), *table.stacked_numbers]
        _paint(view, range(first, later[0]), counts, top)
    # Rows that head others are the labels of the columns in front, which the file lacks.
    if table.column_numbers and not table.column_numbers[0]:
        heads = np.setdiff1d(np.arange(table.row_numbers.min() - 1, table.row_numbers.max()), table.row_numbers)
        heads = np.setdiff1d(heads[heads <= len(view.texts)], table.header_rows)
        first_column = next(filter(None, table.column_numbers))
        named = [row for row in heads if view.texts[row - 1, first_column - 1]]
        _paint(view, named, first_column, roles.get(table.columns[0], "group"))


def _levels_in(heading: str) -> set[str]:
    return {heading, *facets_of(heading)[0].values()} - {""}


def _labels_in_use(pairs: Pairs, zones: Matcher | None) -> NDArray[np.bool_]:
    """Labels that no zone has stay in view, as they may yet be matched; totals don't."""
    named = np.array([bool(label) and not is_total(label) for label in pairs.labels])
    return named if zones is None else named & ~total_labels(pairs, zones.positions(pairs.labels) >= 0)


def _dim_unused(view: SheetView, table: Table, pairs: Pairs, used: np.ndarray, groups: dict[str, list[str]]) -> None:
    """Totals, and the levels that were not picked."""
    shape, read = pairs.shape, pairs.table
    in_use = {label for label, own in zip(pairs.labels, used, strict=True) if own}
    if shape.side:
        positions, labels = side_labels(read, shape)
        rows = np.array([label in in_use for label in labels])[positions]
    else:
        rows = np.zeros(len(read), bool)
        rows[pairs.rows] = used[pairs.origins] & used[pairs.destinations]
    unused: np.ndarray = np.ones(view.texts.shape, bool)
    numbers = read.row_numbers[rows]
    unused[numbers[numbers <= len(unused)] - 1] = False
    left = {level for column, levels in groups.items() for level in set(levels) - set(read.levels(column)[1])}
    header, label = [row - 1 for row in table.header_rows], ""
    for place in range(view.texts.shape[1]) if shape.side or left else ():
        if shape.side and table.header_rows and place + 1 in table.stacked_numbers:
            label = shape.cut[1].cut([view.texts[header[shape.level], place]])[0] or label
            unused[:, place] |= label in pairs.labels and label not in in_use
        if place + 1 in table.stacked_numbers:
            unused[:, place] |= any(_levels_in(text) & left for text in view.texts[header, place])
    for number, own in zip(read.column_numbers, shape.across, strict=False):
        if 0 < number <= unused.shape[1] and own in pairs.labels and own not in in_use:
            unused[:, number - 1] = True
    view.roles[unused & (view.roles == _AT["count"])] = _AT["unused"]


def _tidy(pairs: Pairs, kept: np.ndarray, groups: list[str], role: str) -> Listing:
    top, labels = kept[:_TIDY_ROWS], np.array(pairs.labels, dtype=object)
    rows = pairs.table.take(pairs.rows[top])
    columns = {"origin": labels[pairs.origins[top]], "destination": labels[pairs.destinations[top]]}
    columns |= {f"{name} ": rows.text(name) for name in groups if name in rows.columns}
    columns["count" if role == "flows" else "distance"] = pairs.values[top]
    part = f"the first {len(top):,} of " if len(top) < len(kept) else ""
    return Listing(f"As read: {part}{counted(len(kept), 'row')}", pd.DataFrame(columns))


def _as_read(table: Table) -> Listing:
    frame = table.take(slice(_TIDY_ROWS)).only_columns(range(min(60, len(table.columns)))).frame()
    return Listing(f"As read: {counted(len(table), 'row')}", frame, {name: name for name in frame})


def _direction(pairs: Pairs, kept: np.ndarray, swapped: bool) -> Note | None:
    largest = largest_of_rows(pairs.labels, (pairs.origins[kept], pairs.destinations[kept]), pairs.values[kept])
    return stating(largest, None if swapped else pairs.direction) if largest else None
