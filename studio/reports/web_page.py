"""A report as one HTML page that needs no other file and runs no script."""

import base64
from functools import cache
from importlib.resources import files

import jinja2

from studio.files import FilePath, replacing
from studio.limits import MOST_ZONES
from studio.progress import Progress
from studio.reports.document import MOST_ROWS_IN_TEXT, Report, encodable, parts_of
from studio.reports.pictures import pictures_of


def write_html(report: Report, path: FilePath, progress: Progress) -> None:
    with replacing(path) as draft:
        draft.write_text(_page(report, progress, "report.css", MOST_ZONES, dpi=200), encoding="utf-8")


def preview(report: Report, progress: Progress, width: int, dpi: int) -> str:
    """The page in the plain HTML that Qt's text view shows, with long tables cut short and figures `width` wide."""
    return _page(report, progress, "report_preview.css", MOST_ROWS_IN_TEXT, dpi, width)


def _page(report: Report, progress: Progress, style: str, most_rows: int, dpi: int, width: int = 760) -> str:
    parts = parts_of(report, most_rows)
    pictures = {number: base64.b64encode(png).decode() for number, png in pictures_of(parts, dpi, progress).items()}
    return encodable(_template().render(report=report, parts=parts, pictures=pictures, style=style, width=width))


@cache
def _template() -> jinja2.Template:
    loader = jinja2.FunctionLoader(lambda name: (files("resources") / name).read_text(encoding="utf-8"))
    environment = jinja2.Environment(
        loader=loader, autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["kind"] = lambda part: type(part).__name__
    return environment.get_template("report.html")
