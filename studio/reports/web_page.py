"""A report as one HTML page that needs no other file and runs no script."""

import base64
import io
from collections.abc import Sequence
from functools import cache
from weakref import WeakKeyDictionary

import jinja2

from studio.files import FilePath, replacing
from studio.limits import MOST_ZONES
from studio.locations import RESOURCES
from studio.progress import Progress
from studio.reading_order import embedded, in_order, reads_from_right
from studio.reports.document import MOST_ROWS_IN_TEXT, Figure, Part, Report, encodable, parts_of

_FULL_WIDTH = 6.8  # the inches of a figure that fills the page's width
# By a chart's `draw`, so that a preview draws nothing again when only words have changed.
_drawn: WeakKeyDictionary[object, dict[object, str]] = WeakKeyDictionary()


def write_html(report: Report, path: FilePath, progress: Progress) -> None:
    with replacing(path) as draft:
        draft.write_text(_page(report, progress, "report.css", MOST_ZONES, 760, 1.8), encoding="utf-8")


def preview(report: Report, progress: Progress, width: int, pixel_ratio: float) -> str:
    """The page in the plain HTML that Qt's text view shows, with long tables cut short and figures `width` wide."""
    return _page(report, progress, "report_preview.css", MOST_ROWS_IN_TEXT, width, pixel_ratio)


def _page(report: Report, progress: Progress, style: str, most_rows: int, width: int, pixel_ratio: float) -> str:
    parts = parts_of(report, most_rows)
    pictures = _pictures(parts, width, pixel_ratio, progress)
    return encodable(_template().render(report=report, parts=parts, pictures=pictures, style=style))


def _pictures(parts: Sequence[Part], width: int, ratio: float, progress: Progress) -> dict[int, tuple[int, str]]:
    """Each figure's width on the page and its PNG in base 64, by its number."""
    figures = [part for part in parts if isinstance(part, Figure)]
    pictures = {}
    for done, figure in enumerate(figures):
        progress.check()
        chart = figure.chart
        shown = int(width * min(chart.size[0] / _FULL_WIDTH, 1))
        pixels = round(shown * ratio)  # exactly: Qt would scale it by leaving out columns, and strokes of letters too
        known, look = _drawn.setdefault(chart.draw, {}), (pixels, chart.size, chart.style)
        if look not in known:
            progress.report(f"Drawing figure {done + 1} of {len(figures)}", done, len(figures))
            chart.image(pixels / chart.size[0]).save(png := io.BytesIO(), "png", compress_level=4)
            known[look] = base64.b64encode(png.getvalue()).decode()
        pictures[figure.number] = shown, known[look]
    return pictures


@cache
def _template() -> jinja2.Template:
    loader = jinja2.FunctionLoader(lambda name: (RESOURCES / name).read_text(encoding="utf-8"))
    environment = jinja2.Environment(
        loader=loader, autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters |= {"inline": embedded, "ordered": in_order}
    environment.filters["side"] = lambda text: {"dir": "rtl"} if reads_from_right(text) else {}
    environment.filters["kind"] = lambda part: type(part).__name__
    return environment.get_template("report.html")
