"""A report as a Word document to go on writing in: its look is all in styles, and its numbers are fields."""

import io
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any

import docx
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Mm, Pt

from studio.charts.axes import shortened
from studio.files import FilePath, replacing
from studio.locations import RESOURCES
from studio.progress import Progress
from studio.reports.document import Contents, Figure, Part, Report, Table, Text, Title, Values, parts_of, printable
from studio.reports.panels import fitted
from studio.reports.paper import DPI, LONGEST_FOOTER, MARGIN, MOST_ROWS, WIDTH, figure_size
from studio.reports.word_tables import panel_table, values_table
from studio.reports.word_text import FIELD_END, TAB, field, field_start, line, paragraph, runs, side

_STYLES = {
    "body": "Normal",
    "finding": "ListBullet",
    "warning": "Warning",
    "info": "Note",
    "aside": "SmallText",
    "entry": "SmallText",
    "source": "Bibliography",
    "command": "Command",
}
# The bullets of findings are list 1, and the numbers of chapters list 2.
_LISTS = "".join(
    f'<w:abstractNum w:abstractNumId="{id}"><w:lvl w:ilvl="0"><w:start w:val="1"/><w:numFmt w:val="{kind}"/>'
    f'<w:lvlText w:val="{text}"/><w:pPr><w:ind w:left="{indent}" w:hanging="{indent}"/></w:pPr></w:lvl></w:abstractNum>'
    for id, kind, text, indent in ((1, "bullet", "•", 280), (2, "decimal", "%1", 460))
) + "".join(f'<w:num w:numId="{id}"><w:abstractNumId w:val="{id}"/></w:num>' for id in (1, 2))
_NUMBERED = '<w:numPr><w:ilvl w:val="0"/><w:numId w:val="2"/></w:numPr>'
# Without this, Word opens the document in its compatibility mode.
_WORD_2013 = '<w:compatSetting w:name="compatibilityMode" w:uri="http://schemas.microsoft.com/office/word" w:val="15"/>'
# Word joins tables that have no paragraph between them.
_GAP = paragraph("", "TableText", '<w:spacing w:before="0" w:after="0" w:line="120" w:lineRule="exact"/>')


def write_docx(report: Report, path: FilePath, progress: Progress) -> None:
    with replacing(path) as draft:
        document = _blank(report)
        _Body(document, progress).write(report, parts_of(report, MOST_ROWS))
        document.save(str(draft))


def _blank(report: Report) -> Any:
    """A4 pages with the report's styles and footer, and nothing left of whoever made python-docx's template."""
    document: Any = docx.Document()
    for owner in (document.part.package, document.part):
        for id, link in list(owner.rels.items()):
            if link.reltype.endswith(("/thumbnail", "/stylesWithEffects", "/customXml", "/extended-properties")):
                del owner.rels[id]
    styles = list(parse_xml((RESOURCES / "report_word.xml").read_bytes()))
    document.styles.element[:] = [styles[0], document.styles.element.find(qn("w:latentStyles")), *styles[1:]]
    document.part.numbering_part.element[:] = _elements(_LISTS)
    document.settings.element.find(qn("w:compat"))[:] = _elements(_WORD_2013)

    about, title = document.core_properties, printable(report.title)
    about.title, about.subject, about.language = title[:255], printable(report.subtitle)[:255], "en-GB"
    about.author = about.last_modified_by = about.comments = ""
    about.created = about.modified = datetime.now(UTC)

    page = document.sections[0]
    page.page_width, page.page_height, page.footer_distance = Mm(210), Mm(297), Pt(MARGIN / 2)
    page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Pt(MARGIN)
    footer = runs(shortened(title, LONGEST_FOOTER)) + TAB + field("PAGE", "1")
    page.footer.part.element[:] = _elements(paragraph(footer, "Footer"))
    return document


class _Body:
    def __init__(self, document: Any, progress: Progress) -> None:
        self.document, self.progress = document, progress
        self.end = document.element.body.sectPr
        self.latest = {"Figure": 0, "Table": 0}
        self.bookmarks = 0

    def write(self, report: Report, parts: Sequence[Part]) -> None:
        opening = ((report.title, "Title"), (report.subtitle, "Subtitle"), (report.imprint, "Date"))
        self._add(*(line(text, style) for text, style in opening if text))
        figures = sum(isinstance(part, Figure) for part in parts)
        for part, following in zip(parts, [*parts[1:], None], strict=False):
            self.progress.check()
            match part:
                case Title() if isinstance(following, Contents):
                    self._add(paragraph(runs(part.text), "TOCHeading"))
                case Title():
                    self._heading(part)
                case Text() if part.lead:
                    self._add(paragraph(runs(f"{part.lead} ", bold=True) + runs(part.text), _STYLES[part.role]))
                case Text():
                    self._add(line(part.text, _STYLES[part.role]))
                case Contents():
                    self._contents(part.titles)
                case Values():
                    self._add(values_table(part, WIDTH), _GAP)
                case Figure():
                    self.progress.report(f"Drawing figure {part.number} of {figures}", part.number - 1, figures)
                    self._figure(part)
                case Table():
                    self._table(part)

    def _add(self, *markup: str) -> None:
        for element in _elements("".join(markup)):
            self.end.addprevious(element)

    def _heading(self, title: Title) -> None:
        text = runs(title.text)
        if title.anchor:
            self.bookmarks += 1
            start = f'<w:bookmarkStart w:id="{self.bookmarks}" w:name="{_bookmark(title)}"/>'
            text = f'{start}{text}<w:bookmarkEnd w:id="{self.bookmarks}"/>'
        self._add(paragraph(text, f"Heading{title.level}", _NUMBERED if title.number else side(title.text)))

    def _contents(self, titles: Sequence[Title]) -> None:
        """Only the program that lays out the pages knows their numbers, so those are blank until it fills them in."""
        lines = [
            f'<w:hyperlink w:anchor="{_bookmark(title)}">{runs(title.number)}{TAB}{runs(title.text)}{TAB}'
            + field(f"PAGEREF {_bookmark(title)} \\h", "")
            + "</w:hyperlink>"
            for title in titles
        ]
        lines[0] = field_start('TOC \\o "1-1" \\h \\z') + lines[0]
        lines[-1] += FIELD_END
        self._add(*(paragraph(line, "TOC1") for line in lines))

    def _label(self, kind: str, number: int) -> str:
        """A table in the appendix is numbered where the text names it, so there Word is told where to count from."""
        restart = "" if number == self.latest[kind] + 1 else f" \\r {number}"
        self.latest[kind] = number
        counter = field(f"SEQ {kind} \\* ARABIC{restart}", str(number), bold=True)
        return runs(f"{kind} ", bold=True) + counter + runs(". ", bold=True)

    def _figure(self, figure: Figure) -> None:
        height, width = figure_size(figure.chart)
        figure.chart.image(DPI, height).save(png := io.BytesIO(), "png", compress_level=4, dpi=(DPI, DPI))
        picture = self.document.add_paragraph(style="Figure").add_run().add_picture(png, Pt(width))
        picture._inline.attrib.update({f"dist{side}": "0" for side in "TBLR"})
        caption = f"{figure.caption} {figure.source}".strip()
        picture._inline.docPr.attrib.update({"name": f"Figure {figure.number}", "descr": printable(caption)})
        self._add(paragraph(self._label("Figure", figure.number) + runs(caption), "Caption"))

    def _table(self, table: Table) -> None:
        self._add(paragraph(self._label("Table", table.number) + runs(table.caption), "TableCaption"))
        for place, (columns, widths) in enumerate(fitted(table, WIDTH)):
            if place:
                further = runs(f"Table {table.number}, continued. ", bold=True) + runs("Further columns.")
                self._add(paragraph(further, "TableCaption"))
            start, *rows, end = panel_table(columns, widths)
            self._add(start, end)
            added = self.end.getprevious()
            for row in rows:  # one by one: lxml takes quadratic time to move a large tree to another document
                self.progress.check()
                added.extend(_elements(row))
        self._add(_GAP)


def _bookmark(title: Title) -> str:
    return f"_Toc{title.anchor.removeprefix('part-')}"


def _elements(markup: str) -> list[Any]:
    return list(parse_xml(f"<w:body {nsdecls('w')}>{markup}</w:body>"))
