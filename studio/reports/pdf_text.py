"""Type for the PDF: its area on the page, styles, and for each character a font that has it."""

import re
import unicodedata
from contextlib import suppress
from functools import cache
from itertools import groupby
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape

import matplotlib
from matplotlib.font_manager import fontManager
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.cidfonts import UnicodeCIDFont
from reportlab.pdfbase.ttfonts import TTFError, TTFont
from reportlab.platypus import Paragraph

from studio.charts.theme import installed_fallback_fonts

MARGIN = 62
WIDTH, HEIGHT = A4[0] - 2 * MARGIN, A4[1] - 2 * MARGIN

# These come with matplotlib, so a report looks the same on every system.
SERIF, SERIF_BOLD, SANS, SANS_BOLD, MONO = (
    "STIXGeneral",
    "STIXGeneralBol",
    "DejaVuSans",
    "DejaVuSans-Bold",
    "DejaVuSansMono",
)
INK, MUTED, ACCENT, SHADE = "#1f2933", "#56616d", "#0b4f7c", "#f1f4f7"

# ReportLab can't embed the CJK fonts of many systems. A reader's viewer supplies these from the fonts that it has.
_VIEWER_FONTS = {
    "HANGUL": "HYSMyeongJo-Medium",
    "CJK": "STSong-Light",
    "HIRAGANA": "HeiseiMin-W3",
    "KATAKANA": "HeiseiMin-W3",
}
_BLANKS = re.compile(r"[\x00-\x20\x7f-\x9f\u2028\u2029]+")


def _style(font: str, size: float, leading: float, **details: Any) -> ParagraphStyle:
    return ParagraphStyle("", fontName=font, fontSize=size, leading=leading, **{"textColor": INK, **details})


_BOXED = {"borderPadding": (4, 6, 5), "leftIndent": 6, "rightIndent": 6, "spaceBefore": 12, "spaceAfter": 12}
STYLES = {
    "title": _style(SANS_BOLD, 20, 25, spaceAfter=8),
    "subtitle": _style(SANS, 11, 15, spaceAfter=4),
    "imprint": _style(SANS, 8, 11, textColor=MUTED, spaceAfter=10),
    "heading 1": _style(SANS_BOLD, 12.5, 16, textColor=ACCENT, spaceBefore=20, spaceAfter=8),
    "heading 2": _style(SANS_BOLD, 9.5, 13, spaceBefore=14, spaceAfter=5),
    "body": _style(SERIF, 11, 14.5, spaceAfter=6, allowWidows=0),
    "finding": _style(SERIF, 11, 14.5, spaceAfter=4, leftIndent=14, bulletIndent=2, bulletFontName=SERIF),
    "warning": _style(SERIF, 9.5, 12, backColor="#fdf3e3", **_BOXED),
    "info": _style(SERIF, 9.5, 12, backColor=SHADE, **_BOXED),
    "command": _style(MONO, 7.5, 10.5, backColor=SHADE, **_BOXED),
    "aside": _style(SERIF, 9.5, 12, spaceBefore=6, spaceAfter=6),
    "entry": _style(SERIF, 9, 11, spaceAfter=5),
    "source": _style(SERIF, 10, 12.5, spaceAfter=4, leftIndent=16, firstLineIndent=-16),
    "figure caption": _style(SERIF, 9.5, 12),
    "table caption": _style(SERIF, 9.5, 12, spaceBefore=12, spaceAfter=4),
    "cell": _style(SERIF, 8.5, 10),
    "number cell": _style(SERIF, 8.5, 10, alignment=2),
    "text head": _style(SERIF_BOLD, 8.5, 10),
    "number head": _style(SERIF_BOLD, 8.5, 10, alignment=2),
}


@cache
def register_fonts() -> None:
    for name in (SERIF, SERIF_BOLD, SANS, SANS_BOLD, MONO):
        pdfmetrics.registerFont(TTFont(name, str(Path(matplotlib.get_data_path(), "fonts", "ttf", f"{name}.ttf"))))


def paragraph(text: str, role: str, lead: str = "", tail: str = "") -> Paragraph:
    """Text as it is, after a bold `lead` and before a grey `tail`. Nothing in them is taken for markup."""
    style = STYLES[role]
    markup = (_markup(f"{lead} ", SERIF_BOLD) if lead else "") + _markup(text, style.fontName)
    if tail:
        markup += f'<font color="{MUTED}">{_markup(f" {tail}", style.fontName)}</font>'
    return Paragraph(markup, style, bulletText="•" if role == "finding" else None)


def _markup(text: str, font: str) -> str:
    return "".join(f'<font name="{name}">{escape(run)}</font>' for name, run in runs_of(text, font))


def runs_of(text: str, font: str) -> list[tuple[str, str]]:
    """The text in stretches, each with the font that shows it."""
    text = _BLANKS.sub(" ", text)
    if text.isascii():
        return [(font, text)]
    shown = [_shown(character, font) for character in unicodedata.normalize("NFC", text)]
    return [(name, "".join(character for _, character in run)) for name, run in groupby(shown, lambda pair: pair[0])]


def width_of(text: str, role: str) -> float:
    style = STYLES[role]
    return sum(pdfmetrics.stringWidth(run, font, style.fontSize) for font, run in runs_of(text, style.fontName))


@cache
def _shown(character: str, preferred: str) -> tuple[str, str]:
    for font in (preferred, SANS):
        if _has(font, character):
            return font, character
    script = unicodedata.name(character, "unnamed").split()[0]
    for file in _system_fonts(script):
        if (embedded := _embedded(file)) and _has(embedded, character):
            return embedded, character
    if script in _VIEWER_FONTS and ord(character) <= 0xFFFF:
        pdfmetrics.registerFont(UnicodeCIDFont(_VIEWER_FONTS[script]))
        return _VIEWER_FONTS[script], character
    return SANS, "\ufffd"


def _has(font: str, character: str) -> bool:
    return bool(pdfmetrics.getFont(font).face.charToGlyph.get(ord(character)))


def _system_fonts(script: str) -> list[str]:
    """The files of the fonts that charts fall back on, and of any named after the script; regular ones first."""
    known = installed_fallback_fonts()
    fonts = [font for font in fontManager.ttflist if font.name in known or script in font.name.upper().split()]
    return [
        font.fname for font in sorted(fonts, key=lambda font: (font.weight != 400, font.style != "normal", font.fname))
    ]


@cache
def _embedded(file: str) -> str | None:
    name = re.sub(r"[^a-z0-9]", "", f"system{Path(file).stem.lower()}")
    with suppress(TTFError, OSError):  # PostScript outlines, or a licence that forbids embedding
        pdfmetrics.registerFont(TTFont(name, file))
        return name
    return None
