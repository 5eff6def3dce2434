"""The page that the PDF and the Word document share, and the sizes of things on it, in points."""

import unicodedata
from functools import cache

from studio.charts.chart import Chart
from studio.charts.fonts import own_font

MARGIN = 62
WIDTH, HEIGHT = 595.28 - 2 * MARGIN, 841.89 - 2 * MARGIN  # of the text, on A4
MOST_ROWS = 5_000
LONGEST_FOOTER = 90  # letters
DPI = 300
TABLE_POINTS = 8.5

HIGHEST_FIGURE = HEIGHT - 130  # leaves room for a heading and the caption
HALF_PAGE = HEIGHT / 2 - 68  # the same, for each of two figures
LOWEST_SHARE = 0.75  # of a figure's own height


def figure_size(chart: Chart) -> tuple[float, float]:
    """The height in inches to draw it at, and its width on the page. A size that the user has set is kept if it fits.

    Other figures are drawn a little lower, with type of the same size, if two can then share a page.
    """
    across, up = chart.size
    scale = min(72, WIDTH / across)  # points to an inch
    if not chart.style.is_sized and LOWEST_SHARE * up * scale <= HALF_PAGE:
        up = min(up, HALF_PAGE / scale)
    return up, across * min(scale, HIGHEST_FIGURE / up)


def width_of(text: str, bold: bool = False) -> float:
    """In a table. It is measured in a face like Times; letters that this lacks are given ample room."""
    widths = _widths("STIXGeneralBol" if bold else "STIXGeneral")
    return TABLE_POINTS * sum(widths.get(letter) or _guessed(letter) for letter in text)


def _guessed(letter: str) -> float:
    if unicodedata.category(letter) in ("Mn", "Cf"):
        return 0
    return 1 if unicodedata.east_asian_width(letter) in "WF" else 0.7


@cache
def _widths(name: str) -> dict[str, float]:
    from matplotlib.ft2font import FT2Font, LoadFlags

    font = FT2Font(str(own_font(name)))
    letters = (code for code in font.get_charmap() if code < 0x2300)
    return {chr(code): font.load_char(code, LoadFlags.NO_SCALE).horiAdvance / font.units_per_EM for code in letters}
