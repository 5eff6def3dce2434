"""A report as a typeset PDF."""

import io
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from reportlab import platypus, rl_config
from reportlab.lib.pagesizes import A4
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import Flowable

from studio.files import FilePath, replacing
from studio.progress import Progress
from studio.reports.document import (
    MOST_ROWS_IN_TEXT,
    Contents,
    Figure,
    Part,
    Report,
    Table,
    Text,
    Title,
    Values,
    encodable,
    parts_of,
)
from studio.reports.pdf_tables import panels_of, values_table
from studio.reports.pdf_text import ACCENT, INK, MUTED, SANS, SERIF, paragraph, register_fonts, runs_of, width_of
from studio.reports.pictures import pictures_of
from studio.version import __version__

MARGIN = 62
WIDTH, HEIGHT = A4[0] - 2 * MARGIN, A4[1] - 2 * MARGIN
MOST_ROWS = 5_000

rl_config.useA85 = 0  # pictures as binary: a fifth smaller, and much quicker to write


def write_pdf(report: Report, path: FilePath, progress: Progress) -> None:
    with replacing(path) as draft:
        _typeset(report, draft, progress)


def _typeset(report: Report, path: Path, progress: Progress) -> None:
    register_fonts()
    parts = parts_of(report, MOST_ROWS)
    story = [
        paragraph(report.title, "title"),
        paragraph(report.subtitle, "subtitle"),
        paragraph(report.imprint, "imprint"),
        platypus.HRFlowable(width="100%", thickness=1.2, color=ACCENT, spaceAfter=12),
        *_story(parts, pictures_of(parts, 300, progress)),
    ]

    def start_page(canvas: Canvas, document: Any) -> None:
        progress.check()
        progress.report(f"Setting page {document.page}")
        if document.page > 1:
            _draw_footer(canvas, report.title, document.page)

    frame = platypus.Frame(MARGIN, MARGIN, WIDTH, HEIGHT, 0, 0, 0, 0)
    platypus.BaseDocTemplate(
        str(path),
        pagesize=A4,
        pageTemplates=[platypus.PageTemplate(frames=[frame], onPage=start_page)],
        title=encodable(report.title),
        subject=encodable(report.subtitle),
        author="",
        creator=f"Migration Studio {__version__}",
        lang="en-GB",
        initialFontName=SERIF,
    ).build(story)


def _story(parts: Sequence[Part], pictures: dict[int, bytes]) -> Iterator[Flowable]:
    headings: list[Flowable] = []
    for part in parts:
        if isinstance(part, Title):
            text = f"{part.number}\u00a0\u00a0{part.text}" if part.number else part.text
            headings += [paragraph(text, f"heading {part.level}"), *([_Anchor(part)] if part.anchor else [])]
            continue
        for group in _groups(part, pictures):
            # A heading stays with what follows it. So does a caption, but a long table starts wherever there is room.
            if isinstance(part, Table) and part.rows > MOST_ROWS_IN_TEXT:
                yield from (platypus.CondPageBreak(HEIGHT / 3), *headings, *group)
            else:
                yield platypus.KeepTogether([*headings, *group])
            headings = []
        if isinstance(part, Contents):
            yield platypus.PageBreak()


def _groups(part: Part, pictures: dict[int, bytes]) -> Iterator[list[Flowable]]:
    """A part as groups of flowables that belong on one page."""
    match part:
        case Text():
            yield [paragraph(part.text, part.role, part.lead)]
        case Values():
            yield [values_table(part, WIDTH)]
        case Contents():
            yield [_ContentsLine(title) for title in part.titles]
        case Figure():
            picture = platypus.Image(io.BytesIO(pictures[part.number]), *_fitted(*part.chart.size), mask=None)
            yield [platypus.Spacer(0, 6), picture, paragraph(part.caption, "figure caption", f"Figure {part.number}.")]
        case Table():
            for place, panel in enumerate(panels_of(part, WIDTH)):
                caption = "Further columns." if place else part.caption
                yield [paragraph(caption, "table caption", f"Table {part.number}{', continued' * bool(place)}."), panel]


def _fitted(width: float, height: float) -> tuple[float, float]:
    """A figure's size in points, from inches. It shrinks a little more if two will then share a page."""
    points, halved = min(72, WIDTH / width, 0.82 * HEIGHT / height), 0.43 * HEIGHT / height
    points = halved if 0.8 * points < halved < points else points
    return width * points, height * points


class _Anchor(Flowable):
    """Marks where a chapter starts, and fills in its page number in the contents, so the text is set only once."""

    def __init__(self, title: Title) -> None:
        super().__init__()
        self.title = title

    def wrap(self, *room: float) -> tuple[float, float]:
        return 0, 0

    def draw(self) -> None:
        canvas, anchor = self.canv, self.title.anchor
        canvas.bookmarkHorizontal(anchor, 0, 40)
        canvas.addOutlineEntry(encodable(f"{self.title.number} {self.title.text}".strip()), anchor)
        canvas.beginForm(anchor, -50, -5, 1, 15)
        canvas.setFont(SERIF, 11)
        canvas.setFillColor(INK)
        canvas.drawRightString(0, 0, str(canvas.getPageNumber()))
        canvas.endForm()


class _ContentsLine(Flowable):
    def __init__(self, title: Title) -> None:
        super().__init__()
        self.title, self.text = title, paragraph(title.text, "body")

    def wrap(self, *room: float) -> tuple[float, float]:
        self.height = self.text.wrap(WIDTH - 60, HEIGHT)[1] + 2
        return WIDTH, self.height

    def draw(self) -> None:
        canvas, baseline = self.canv, self.height - 13
        self.text.drawOn(canvas, 20, 0)
        canvas.setFont(SERIF, 11)
        canvas.setFillColor(INK)
        canvas.drawString(0, baseline, self.title.number)
        canvas.linkRect("", self.title.anchor, (0, 0, WIDTH, self.height), relative=1)
        canvas.setStrokeColor(MUTED)
        canvas.setLineWidth(0.6)
        canvas.setDash(0.6, 3)
        canvas.line(min(26 + width_of(self.title.text, "body"), WIDTH - 20), baseline, WIDTH - 20, baseline)
        canvas.translate(WIDTH, baseline)
        canvas.doForm(self.title.anchor)


def _draw_footer(canvas: Canvas, title: str, page: int) -> None:
    canvas.saveState()
    canvas.setFillColor(MUTED)
    line = canvas.beginText(MARGIN, MARGIN / 2)
    for font, run in runs_of(title if len(title) <= 60 else f"{title[:59]}…", SANS):
        line.setFont(font, 7)
        line.textOut(run)
    canvas.drawText(line)
    canvas.setFont(SANS, 7)
    canvas.drawRightString(MARGIN + WIDTH, MARGIN / 2, str(page))
    canvas.restoreState()
