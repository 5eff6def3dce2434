"""Finding an installed font for every script, and owning up to those that have none."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from studio.charts.theme import installed_fallback_fonts
from studio.reading_order import MARK, in_order
from studio.wording import listed

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.figure import Figure
    from matplotlib.font_manager import FontEntry

_SCRIPTS = {"Cjk": "Chinese", "Hiragana": "Japanese", "Katakana": "Japanese", "Hangul": "Korean"}
_UNSEEN = ("Cc", "Cf", "Cs", "Zs", "Zl", "Zp")
_MARK_BEFORE_SPACE = re.compile(rf"(?<=.){MARK}([^\w ]*) ")
# Chinese, Japanese and Korean fonts share many characters, each in its own forms.
_OWN_FORMS = {"Chinese": ("CJK SC", "YaHei", "PingFang SC"), "Japanese": ("CJK JP", "Yu Gothic", "Hiragino Sans")}


def own_font(name: str) -> Path:
    """One that comes with matplotlib, and so is on every system."""
    import matplotlib

    return Path(matplotlib.get_data_path(), "fonts", "ttf", f"{name}.ttf")


def fonts_for(texts: Iterable[str]) -> tuple[list[FontEntry], list[str]]:
    """The installed fonts that have what DejaVu Sans lacks, and the characters that none has."""
    characters = {character for text in texts if not text.isascii() for character in text}
    wanted = sorted(
        character
        for character in characters
        if ord(character) not in _covered(str(own_font("DejaVuSans")))
        and unicodedata.category(character) not in _UNSEEN
        and not unicodedata.name(character, "").startswith("VARIATION")
    )
    found: list[FontEntry] = []
    missing = []
    for character in wanted:
        candidates = (*found, *_installed(_script(character)))
        if (font := next((font for font in candidates if ord(character) in _covered(font.fname)), None)) is None:
            missing.append(character)
        elif font not in found:
            found.append(font)
    return found, missing


def missing_in_words(characters: Iterable[str]) -> str:
    scripts = dict.fromkeys(
        _script(one) if unicodedata.category(one)[0] in "LMN" else f"the sign U+{ord(one):04X}" for one in characters
    )
    return (
        f"No font on this computer has {listed(list(scripts)[:5])}, so boxes show instead. Install one, such as "
        "a Noto font, and start Migration Studio again."
    )


def set_scripts(figure: Figure) -> None:
    """Give the texts of a finished figure the fonts and the order that their scripts need. matplotlib shapes them."""
    import matplotlib
    from matplotlib.text import Text
    from matplotlib.ticker import FixedFormatter, FuncFormatter

    words = list(_words(figure))
    for axis in (axis for axes in figure.axes for axis in (axes.xaxis, axes.yaxis)):
        formatter = axis.get_major_formatter()
        if axis.units is not None or isinstance(formatter, FixedFormatter | FuncFormatter):
            places = axis.get_majorticklocs()
            names = formatter.format_ticks(list(places))  # the ticks get them only as they are drawn
            words += names
            if (ordered := [_in_order(name) for name in names]) != names:
                axis.set_ticks(places, ordered)
    fonts, missing = fonts_for(words)
    is_plain = not fonts and all(_in_order(word) == word for word in words)
    for text in [] if is_plain else figure.findobj(Text):
        text.set_text(_in_order(text.get_text()))
        if fonts:
            text.set_fontfamily(["DejaVu Sans", *(font.name for font in fonts), "sans-serif"])
    if any(_has_postscript_outlines(font.fname) for font in fonts):
        # matplotlib would embed such a font as TrueType, which makes a faulty file. This lasts for one drawing.
        matplotlib.rcParams.update({"pdf.fonttype": 3, "ps.fonttype": 3})
    if missing:
        box = {"facecolor": "#fdf3e3", "linewidth": 0, "pad": 2}
        figure.text(0.01, 0.01, missing_in_words(missing), size=7, color="#1f2933", bbox=box, wrap=True, va="bottom")


def _words(artist: Artist) -> Iterator[str]:
    """All but those of ticks, which are slow to make."""
    from matplotlib.axis import Axis
    from matplotlib.text import Text

    if isinstance(artist, Text):
        yield artist.get_text()
    for child in [artist.label] if isinstance(artist, Axis) else artist.get_children():
        yield from _words(child)


def _in_order(text: str) -> str:
    """In matplotlib's PDF a mark swallows a space, so a blank that counts as a left-to-right letter stands for both."""
    blank = "\N{BRAILLE PATTERN BLANK}"
    if text.isascii() or blank in text:
        return text
    return "\n".join(_MARK_BEFORE_SPACE.sub(rf"\1{blank}", in_order(line)) for line in text.split("\n"))


def _script(character: str) -> str:
    first = unicodedata.name(character, "unknown").split()[0].capitalize()
    return _SCRIPTS.get(first, first)


@cache
def _installed(script: str) -> tuple[FontEntry, ...]:
    """One of each family, the likeliest first: those known to be good, and those named after the script."""
    from matplotlib.font_manager import fontManager

    known = installed_fallback_fonts()

    def rank(font: FontEntry) -> tuple[object, ...]:
        place = known.index(font.name) if font.name in known else len(known)
        place = -1 if font.name.endswith(_OWN_FORMS.get(script, ())) else place
        plain = font.weight == 400 and font.style == "normal"
        return script not in font.name, place, "Sans" not in font.name, len(font.name), font.name, not plain

    families: dict[str, FontEntry] = {}
    for font in sorted(fontManager.ttflist, key=rank):
        if not font.name.replace(" ", "").lstrip(".").startswith(("LastResort", "cm")):  # these have only stand-ins
            families.setdefault(font.name, font)
    return tuple(families.values())


@cache
def _covered(file: str) -> frozenset[int]:
    from matplotlib.ft2font import FT2Font

    try:
        return frozenset(FT2Font(file).get_charmap())
    except (OSError, RuntimeError):  # removed or damaged since matplotlib listed it
        return frozenset()


@cache
def _has_postscript_outlines(file: str) -> bool:
    with Path(file).open("rb") as font:
        return b"OTTO" in font.read(256)
