"""Tables for the PDF. A wide one is set in panels, each starting with the columns that name a row."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from reportlab import platypus

from studio.reports.document import Table, Values
from studio.reports.pdf_text import INK, SERIF, SHADE, STYLES, paragraph, runs_of, width_of

PADDING = 3.5
INDENT = 7  # of text, which would otherwise run on from the numbers to its left
WIDEST_TEXT = 190  # points; longer text wraps
NARROWEST_TEXT = 75  # text may be squeezed to this, if the table then fits
MOST_HEAD_LINES = 4
MOST_SPARE = 36  # added to a column; with more, the eye loses the row
FEWEST_ROWS_TOGETHER = 6  # on each side of a page break

_CELLS = [
    ("FONT", (0, 0), (-1, -1), SERIF, STYLES["cell"].fontSize, STYLES["cell"].leading),
    ("TEXTCOLOR", (0, 0), (-1, -1), INK),
    ("VALIGN", (0, 0), (-1, -1), "TOP"),
    *((side, (0, 0), (-1, -1), PADDING) for side in ("LEFTPADDING", "RIGHTPADDING")),
    ("TOPPADDING", (0, 0), (-1, -1), 0.5),
    ("BOTTOMPADDING", (0, 0), (-1, -1), 1.5),
]
_RULES = [
    ("VALIGN", (0, 0), (-1, 0), "BOTTOM"),
    *((side, (0, 0), (-1, 0), 3) for side in ("TOPPADDING", "BOTTOMPADDING")),
    ("LINEABOVE", (0, 0), (-1, 0), 0.8, INK),
    ("LINEBELOW", (0, 0), (-1, 0), 0.4, INK),
    ("LINEBELOW", (0, -1), (-1, -1), 0.8, INK),
    ("ROWBACKGROUNDS", (0, 1), (-1, -1), [None, SHADE]),
]


@dataclass(frozen=True)
class _Column:
    """`least` is the width that it can't do without, and `wanted` the width at which no cell wraps."""

    heading: str
    cells: Sequence[str]
    numeric: bool
    least: float
    wanted: float


class _Table(platypus.LongTable):
    """Says on each further page which table it is."""

    number = 0

    def onSplit(self, part: "_Table", byRow: int = 1) -> None:
        part.number = self.number

    def split(self, width: float, height: float) -> list[Any]:
        parts = super().split(width, height)
        if len(parts) == 2:
            parts[1:1] = [platypus.FrameBreak(), continued(self.number)]
        return parts


def continued(number: int, text: str = "") -> platypus.Paragraph:
    return paragraph(text, "table caption", f"Table {number}, continued.")


def panels_of(table: Table, room: float) -> Iterator[platypus.Table]:
    listing, rows = table.listing, table.listing.texts()
    columns = [
        _measured(listing.heading(name), [row[place] for row in rows], numeric)
        for place, (name, numeric) in enumerate(zip(listing.frame.columns, table.numeric, strict=True))
    ]
    for panel in _divided(columns, room) if columns else []:
        widths = _widths(panel, room)
        heads = [paragraph(column.heading, "number head" if column.numeric else "text head") for column in panel]
        cells = [
            [_cell(text, column, width) for text in column.cells] for column, width in zip(panel, widths, strict=True)
        ]
        sides = [
            ("ALIGN", (place, 0), (place, -1), "RIGHT")
            if column.numeric
            else ("LEFTPADDING", (place, 0), (place, -1), PADDING + INDENT)
            for place, column in enumerate(panel)
            if place or column.numeric
        ]
        body = [heads, *map(list, zip(*cells, strict=True))]
        typeset = _Table(
            body,
            widths,
            style=[*_CELLS, *_RULES, *sides],
            repeatRows=1,
            rowSplitRange=(1, -FEWEST_ROWS_TOGETHER) if len(rows) > 2 * FEWEST_ROWS_TOGETHER else None,
            spaceAfter=12,
            hAlign="LEFT",
        )
        typeset.number = table.number
        yield typeset


def values_table(values: Values, room: float) -> platypus.Table:
    rows = [[paragraph(text, "cell") for text in pair] for pair in values.pairs]
    style = [*_CELLS, ("LEFTPADDING", (0, 0), (0, -1), 0)]
    return platypus.Table(rows, [0.35 * room, 0.65 * room], style=style, splitInRow=1)


def _measured(heading: str, cells: Sequence[str], numeric: bool) -> _Column:
    longest = max((width_of(text, "cell") for text in sorted(set(cells), key=len)[-50:]), default=0)
    words = [width_of(word, "text head") for word in heading.split()]
    head = min(max([*words, 1.3 * sum(words) / MOST_HEAD_LINES]), WIDEST_TEXT)
    least, wanted = (longest, longest) if numeric else (min(longest, NARROWEST_TEXT), min(longest, WIDEST_TEXT))
    around = 2 * PADDING + (1 if numeric else INDENT + 1)
    return _Column(heading, cells, numeric, max(least, head) + around, max(wanted, head) + around)


def _divided(columns: list[_Column], room: float) -> list[list[_Column]]:
    if sum(column.least for column in columns) <= room:
        return [columns]
    keys = columns[: 1 if columns[1].numeric else 2]
    free, rest = room - sum(column.wanted for column in keys), columns[len(keys) :]
    panels = _filled(rest, free)
    # As even as they can be without becoming more.
    while free > 0 and len(tighter := _filled(rest, free - 10)) == len(panels):
        panels, free = tighter, free - 10
    return [[*keys, *panel] for panel in panels]


def _filled(columns: list[_Column], room: float) -> list[list[_Column]]:
    panels: list[list[_Column]] = [[]]
    for column in columns:
        if panels[-1] and sum(placed.least for placed in (*panels[-1], column)) > room:
            panels.append([])
        panels[-1].append(column)
    return panels


def _widths(columns: Sequence[_Column], room: float) -> list[float]:
    least, wanted = sum(column.least for column in columns), sum(column.wanted for column in columns)
    if wanted <= room:
        return [column.wanted + min((room - wanted) / len(columns), MOST_SPARE) for column in columns]
    if least >= room:
        return [column.least * room / least for column in columns]
    return [column.least + (column.wanted - column.least) * (room - least) / (wanted - least) for column in columns]


def _cell(text: str, column: _Column, width: float) -> Any:
    """A plain string where that will do, since a paragraph takes twenty times as long to set."""
    if runs_of(text, SERIF) == [(SERIF, text)] and (
        column.numeric or width_of(text, "cell") <= width - 2 * PADDING - INDENT
    ):
        return text
    return paragraph(text if len(text) < 400 else f"{text[:400]}…", "number cell" if column.numeric else "cell")
