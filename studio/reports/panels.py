"""Fitting a table to a page. A wide one is set in panels, each starting with the columns that name a row."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from studio.reports.document import Table
from studio.reports.paper import width_of

PADDING = 3.5
INDENT = 7  # of text, which would otherwise run on from the numbers to its left
WIDEST_TEXT = 190  # points; longer text wraps
NARROWEST_TEXT = 75  # text may be squeezed to this, if the table then fits
MOST_HEAD_LINES = 4
MOST_SPARE = 36  # added to a column; with more, the eye loses the row
FEWEST_ROWS_TOGETHER = 6  # on each side of a page break


@dataclass(frozen=True)
class Column:
    """`least` is the width that it can't do without, and `wanted` the width at which no cell wraps."""

    heading: str
    cells: Sequence[str]
    numeric: bool
    least: float
    wanted: float


def fitted(table: Table, room: float) -> Iterator[tuple[list[Column], list[float]]]:
    """Each panel's columns, and their widths in points."""
    listing, rows = table.listing, table.listing.texts()
    columns = [
        _measured(listing.heading(name), [row[place] for row in rows], numeric)
        for place, (name, numeric) in enumerate(zip(listing.frame.columns, table.numeric, strict=True))
    ]
    for panel in _divided(columns, room) if columns else []:
        yield panel, _widths(panel, room)


def _measured(heading: str, cells: Sequence[str], numeric: bool) -> Column:
    longest = max((width_of(text) for text in sorted(set(cells), key=len)[-50:]), default=0)
    words = [width_of(word, bold=True) for word in heading.split()]
    head = min(max([*words, 1.3 * sum(words) / MOST_HEAD_LINES]), WIDEST_TEXT)
    least, wanted = (longest, longest) if numeric else (min(longest, NARROWEST_TEXT), min(longest, WIDEST_TEXT))
    around = 2 * PADDING + (1 if numeric else INDENT + 1)
    return Column(heading, cells, numeric, max(least, head) + around, max(wanted, head) + around)


def _divided(columns: list[Column], room: float) -> list[list[Column]]:
    if sum(column.least for column in columns) <= room:
        return [columns]
    keys = columns[: 1 if columns[1].numeric else 2]
    free, rest = room - sum(column.wanted for column in keys), columns[len(keys) :]
    panels = _filled(rest, free)
    # As even as they can be without becoming more.
    while free > 0 and len(tighter := _filled(rest, free - 10)) == len(panels):
        panels, free = tighter, free - 10
    return [[*keys, *panel] for panel in panels]


def _filled(columns: list[Column], room: float) -> list[list[Column]]:
    panels: list[list[Column]] = [[]]
    for column in columns:
        if panels[-1] and sum(placed.least for placed in (*panels[-1], column)) > room:
            panels.append([])
        panels[-1].append(column)
    return panels


def _widths(columns: Sequence[Column], room: float) -> list[float]:
    least, wanted = sum(column.least for column in columns), sum(column.wanted for column in columns)
    if wanted <= room:
        return [column.wanted + min((room - wanted) / len(columns), MOST_SPARE) for column in columns]
    if least >= room:
        return [column.least * room / least for column in columns]
    return [column.least + (column.wanted - column.least) * (room - least) / (wanted - least) for column in columns]
