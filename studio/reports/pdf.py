"""A report as a PDF, set by Typst. All its words go to resources/report.typ as JSON, so none is taken for markup."""

import json
import tempfile
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace
from pathlib import Path
from typing import Any

import typst
from matplotlib.backends.backend_pdf import PdfPages

from studio.charts.axes import shortened
from studio.charts.chart import pdf_pages
from studio.charts.fonts import fonts_for, missing_in_words, own_font
from studio.files import FilePath, replacing
from studio.locations import RESOURCES
from studio.problems import InputError, Note
from studio.progress import Progress
from studio.reading_order import embedded, in_order, reads_from_right
from studio.reports.document import Contents, Figure, Part, Report, Table, Text, Title, Values, parts_of, printable
from studio.reports.panels import FEWEST_ROWS_TOGETHER, INDENT, PADDING, fitted
from studio.reports.paper import DPI, LONGEST_FOOTER, MARGIN, MOST_ROWS, TABLE_POINTS, WIDTH, figure_size

LONGEST_CELL = 400
_FIGURES = "figures.pdf"


def write_pdf(report: Report, path: FilePath, progress: Progress) -> list[Note]:
    """Gives a warning, which the first page has too, if some of its characters are in no installed font."""
    with replacing(path) as draft, tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        title = printable(report.title)
        with pdf_pages(Path(folder, _FIGURES)) as pages:
            parts = list(_parts(parts_of(report, MOST_ROWS), Path(folder), pages, progress))
        document = {
            "name": title,
            "title": _line(title),
            "subtitle": _line(report.subtitle),
            "imprint": report.imprint,
            "footer": _inline(shortened(title, LONGEST_FOOTER)),
            "sizes": {"margin": MARGIN, "padding": PADDING, "indent": INDENT, "table": TABLE_POINTS},
            "parts": parts,
        }
        fonts, missing = fonts_for([json.dumps(document, ensure_ascii=False)])
        notes = [Note(missing_in_words(missing))] if missing else []
        parts[:0] = [_text(Text(note.text, "warning", "Warning.")) for note in notes]
        document["fonts"] = [font.name for font in fonts]
        Path(folder, "report.json").write_text(json.dumps(document), encoding="utf-8")
        Path(folder, "report.typ").write_bytes((RESOURCES / "report.typ").read_bytes())
        font_folders = {own_font("DejaVuSans").parent, *(Path(font.fname).parent for font in fonts)}
        draft.write_bytes(_typeset(Path(folder), sorted(font_folders), progress))
    return notes


def _typeset(folder: Path, font_folders: list[Path], progress: Progress) -> bytes:
    """On a thread of its own, since Typst can't be stopped and Cancel must not wait for it."""
    progress.report("Setting the pages")
    pool = ThreadPoolExecutor(1)
    setting = pool.submit(
        lambda: typst.compile(folder / "report.typ", font_paths=font_folders, ignore_system_fonts=True, pdf_tags=False)
    )
    pool.shutdown(wait=False)
    while not setting.done():
        progress.check()
        wait([setting], 0.1)
    try:
        return setting.result()
    except typst.TypstError as error:
        raise InputError(f"The PDF could not be set: {error.message}. Save the report in another format.") from error


def _parts(parts: Sequence[Part], folder: Path, pages: PdfPages, progress: Progress) -> Iterator[dict[str, Any]]:
    figures = sum(isinstance(part, Figure) for part in parts)
    for part in parts:
        progress.check()
        match part:
            case Title():
                place = {"level": part.level, "number": part.number, "marked": bool(part.anchor)}
                yield {"kind": "title", **_line(part.text), **place}
            case Text():
                yield _text(part)
            case Contents():
                yield {"kind": "contents"}
            case Values():
                yield {"kind": "values", "cells": [_inline(text) for pair in part.pairs for text in pair]}
            case Figure():
                progress.report(f"Drawing figure {part.number} of {figures}", part.number - 1, figures)
                yield _figure(part, folder, pages)
            case Table():
                yield from _panels(part)


def _text(part: Text) -> dict[str, Any]:
    words = {"text": _inline(part.text), "rtl": False} if part.lead else _line(part.text)
    if part.role == "command":  # it will be copied, so it gets no invisible marks
        words = {"text": printable(part.text), "rtl": False}
    return {"kind": "text", "role": part.role, "lead": _inline(part.lead), **words}


def _figure(figure: Figure, folder: Path, pages: PdfPages) -> dict[str, Any]:
    height, width = figure_size(figure.chart)
    chart = replace(figure.chart, size=(figure.chart.size[0], height))
    if chart.add_to(pages, DPI):
        file, page = _FIGURES, pages.get_pagecount()
    else:
        file, page = f"figure-{figure.number}.pdf", 1
        (folder / file).write_bytes(chart.to_bytes("pdf", DPI, titled=False))
    return {
        "kind": "figure",
        "file": file,
        "page": page,
        "width": width,
        "lead": f"Figure {figure.number}.",
        "text": _inline(figure.caption),
        "source": _inline(figure.source),
    }


def _panels(table: Table) -> Iterator[dict[str, Any]]:
    panels = list(fitted(table, WIDTH)) or [([], [])]
    for place, (columns, widths) in enumerate(panels):
        rows = zip(*(column.cells for column in columns), strict=True)
        continued = f"Table {table.number}, continued."
        yield {
            "kind": "table",
            "lead": continued if place else f"Table {table.number}.",
            "text": "Further columns." if place else _inline(table.caption),
            "continued": continued,
            "whole": table.rows <= 2 * FEWEST_ROWS_TOGETHER,
            "widths": widths,
            "numeric": [column.numeric for column in columns],
            "heads": [_inline(shortened(column.heading, LONGEST_CELL)) for column in columns],
            "cells": [_inline(shortened(text, LONGEST_CELL)) for row in rows for text in row],
        }


def _line(text: str) -> dict[str, Any]:
    """A paragraph, with the side that it starts from."""
    return {"text": in_order(printable(text)), "rtl": reads_from_right(text)}


def _inline(text: str) -> str:
    return embedded(printable(text))
