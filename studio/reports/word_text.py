"""Text in Word's own markup, as strings: python-docx's objects are too slow for tables of thousands of rows."""

import re
from collections.abc import Iterable
from xml.sax.saxutils import escape

from studio.reading_order import FROM_THE_RIGHT, MARK, reads_from_right
from studio.reports.document import printable

_END = '<w:fldChar w:fldCharType="end"/>'
FIELD_END, TAB = f"<w:r>{_END}</w:r>", "<w:r><w:tab/></w:r>"
_BOLD = "<w:b/><w:bCs/>"
# In text that reads from the right: from one Latin letter to the last that follows before another script's.
_LATIN = re.compile(r"([A-Za-zÀ-ɏ](?:[ -~À-ɏ]*[A-Za-zÀ-ɏ0-9])?)")


def runs(text: str, bold: bool = False) -> str:
    """Text as it is. Word joins and orders right-to-left letters properly only in runs that are marked so."""
    found, whole = [], reads_from_right(text)
    for place, stretch in enumerate((_LATIN if whole else FROM_THE_RIGHT).split(printable(text))):
        if stretch:
            if place and not place % 2 and not whole:  # or “A → B” would be shown with B first
                stretch = MARK + stretch
            marks = _BOLD * bold + "<w:rtl/>" * (place % 2 != whole)
            marks = marks and f"<w:rPr>{marks}</w:rPr>"
            found.append(f'<w:r>{marks}<w:t xml:space="preserve">{escape(stretch)}</w:t></w:r>')
    return "".join(found)


def side(text: str) -> str:
    """The layout of a paragraph that starts from the right, if this text does."""
    return "<w:bidi/>" if reads_from_right(text) else ""


def line(text: str, style: str) -> str:
    return paragraph(runs(text), style, side(text))


def paragraph(content: str, style: str, layout: str = "") -> str:
    return f'<w:p><w:pPr><w:pStyle w:val="{style}"/>{layout}</w:pPr>{content}</w:p>'


def field(instruction: str, shown: str, bold: bool = False) -> str:
    """Something that Word works out, with what it shows until then."""
    return field_start(instruction, bold) + runs(shown, bold) + _steps([_END], bold)


def field_start(instruction: str, bold: bool = False) -> str:
    steps = (
        '<w:fldChar w:fldCharType="begin"/>',
        f'<w:instrText xml:space="preserve"> {instruction} </w:instrText>',
        '<w:fldChar w:fldCharType="separate"/>',
    )
    return _steps(steps, bold)


def _steps(steps: Iterable[str], bold: bool) -> str:
    marks = f"<w:rPr>{_BOLD}</w:rPr>" * bold
    return "".join(f"<w:r>{marks}{step}</w:r>" for step in steps)
