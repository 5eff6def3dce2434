"""A chart is a recipe: it can be drawn at any size, light or dark, on any thread."""

from __future__ import annotations

import io
import logging
import math
import threading
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from studio.charts import edits, lettering
from studio.charts.axes import STYLE, wrap_side_labels, write_plain_numbers
from studio.charts.fonts import set_scripts
from studio.charts.lettering import Line
from studio.charts.style import FORMATS, GREYSCALE, MM_PER_INCH, FigureStyle
from studio.charts.theme import LIGHT, Theme
from studio.files import FilePath, replacing
from studio.problems import InputError
from studio.tabular import one_line

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.backends.backend_pdf import PdfPages
    from matplotlib.figure import Figure
    from PIL.Image import Image

MOST_PIXELS = 120_000_000  # a two-column page at 1,200 dpi has fewer
LEAST_DPI = 24  # FreeType refuses type of less than a pixel

# matplotlib's settings and font cache are global, so one chart is drawn at a time.
_drawing = threading.RLock()

# `set_scripts` says on the figure itself which scripts no installed font has.
warnings.filterwarnings("ignore", message=r"Glyph \d+ .* missing from")
logging.getLogger("matplotlib.font_manager").setLevel(logging.ERROR)


@dataclass(frozen=True, eq=False)
class Points:
    """Points of a chart that answer to the mouse: `describe` gives a tooltip, and a click hands over `key`.

    Points that stand for `places` have their codes, and take part in the selection of the page.
    """

    axes: Axes
    x: Any
    y: Any
    describe: Callable[[int], str]
    key: Callable[[int], Any] | None = None
    places: Sequence[str] = ()


@dataclass(frozen=True, eq=False)
class Picture:
    """A chart as RGBA pixels, with each set of `Points` and where they fell, in pixels from the top left."""

    pixels: bytes
    width: int
    height: int
    points: Sequence[tuple[Points, Any]]
    axes: Mapping[str, edits.AxisFacts] = field(default_factory=dict)
    has_legend: bool = False
    millimetres: tuple[float, float] | None = None  # if it is a preview of a figure of that size

    def places_within(self, left: float, top: float, right: float, bottom: float) -> list[str]:
        inside = ((points, ((at >= (left, top)) & (at <= (right, bottom))).all(axis=1)) for points, at in self.points)
        return [points.places[point] for points, own in inside if points.places for point in own.nonzero()[0]]

    def point_near(self, x: float, y: float, reach: float) -> tuple[Points, int] | None:
        import numpy as np

        nearest = None
        for points, places in self.points:
            gaps = np.nan_to_num(np.hypot(*(places - (x, y)).T), nan=np.inf)
            if len(gaps) and gaps.min() < reach:
                reach, nearest = gaps.min(), (points, int(gaps.argmin()))
        return nearest


@dataclass(frozen=True, eq=False, repr=False)
class Chart:
    """A figure that is drawn when it is saved or shown.

    `draw` fills an empty figure with the theme's colours and no title, and may return `Points`.

    The `title` and the `subtitle` (whose data it is) are drawn above it, except in reports, where they are the
    caption, with the `explanation` of how to read it. `size` is in inches, for files and reports; the window draws at
    whatever size it has.
    """

    title: str
    draw: Callable[[Figure, Theme], Sequence[Points] | None]
    subtitle: str = ""
    size: tuple[float, float] = (6.8, 4.0)
    explanation: str = ""
    key: str = ""  # of the `View` that made it
    footnotes: tuple[str, ...] = field(default=(), kw_only=True)  # drawn below it, where its titles are above
    style: FigureStyle = field(default=FigureStyle(), kw_only=True)
    # For the chart of a map, whose classes and extent are part of its style: the same map in another.
    restyle: Callable[[FigureStyle], Chart] | None = field(default=None, kw_only=True)
    panel: Any = field(default=None, kw_only=True)  # for a chart of several maps, one that stands for them all
    # In place of `draw` for files, where that marks what the user has picked in the window.
    draw_unmarked: Callable[[Figure, Theme], Any] | None = field(default=None, kw_only=True)
    # Its "owner" and the choices on its page, where a composed report can make it again from those.
    made_with: Mapping[str, Any] = field(default_factory=dict, kw_only=True)

    def styled(self, style: FigureStyle) -> Chart:
        """The chart with a user's edits. Its titles, notes and `size` are then the edited ones."""
        drawn = self.restyle(style) if self.restyle else replace(self, size=style.inches(self.size))
        return replace(
            self,
            title=style.title_for(self.title),
            subtitle=style.subtitle_for(self.subtitle),
            footnotes=drawn.footnotes if style.show_notes else (),
            draw=drawn.draw,
            panel=drawn.panel,
            size=drawn.size,
            style=style,
        )

    def paper_size(self) -> tuple[float, float]:
        """Of a saved file, in inches. Unless the style gives a height, the titles and the notes add theirs."""
        if self.style.height:
            return self.size
        with _settled(LIGHT):
            return self.size[0], self.size[1] + sum(map(lettering.height_of, self._lines(LIGHT, self.size[0], None)))

    def _lines(self, theme: Theme, width: float, height: float | None) -> tuple[list[Line], list[Line]]:
        """Above and below. In a `height` that can't grow, the chart's own words give way to the plot."""
        style = self.style
        most, room = None if height is None or style.title or style.subtitle else 2, (height or math.inf) / 3
        return (
            lettering.head_lines(theme, self.title, self.subtitle, width, style.text_scale, most),
            lettering.foot_lines(theme, self.footnotes, style.source, width, style.text_scale, room),
        )

    @contextmanager
    def _drawn(
        self, theme: Theme, size: tuple[float, float], dpi: float, titled: bool, on_paper: bool = True
    ) -> Iterator[tuple[Figure, Sequence[Points], dict[str, edits.AxisFacts]]]:
        from matplotlib.backends.backend_agg import FigureCanvasAgg
        from matplotlib.figure import Figure
        from matplotlib.layout_engine import ConstrainedLayoutEngine

        from studio.charts.fitting import fit_text
        from studio.charts.inks import make_grey

        style, scale, theme = self.style, self.style.text_scale, theme.in_palette(self.style.palette)
        with _settled(theme, style):
            layout = ConstrainedLayoutEngine(w_pad=0.05 if style.is_sized else 0.09, h_pad=0.06)
            # At first the figure is as much larger as its type is to be smaller, so `draw` can reckon in 9 pt.
            figure = Figure(figsize=(size[0] / scale, size[1] / scale), dpi=dpi, layout=layout)
            FigureCanvasAgg(figure)
            fixed = style.height or not (on_paper or style.is_sized)
            head, foot = self._lines(theme, size[0], size[1] if fixed else None) if titled else ([], [])
            # The titles have a strip of their own, so that legends outside the axes never run into them.
            top, bottom = (min(lettering.height_of(lines) / size[1], 0.45) for lines in (head, foot))
            shares = [share for share in (top, 1 - top - bottom, bottom) if share]
            parts: Any = figure.subfigures(len(shares), height_ratios=shares, hspace=0) if head or foot else [figure]
            body = parts[1 if head else 0]
            points = self.draw(body, theme) or ()
            axes = edits.edit_axes(body, style)
            write_plain_numbers(figure)
            wrap_side_labels(body)
            if scale != 1:
                figure.set_size_inches(size)
                edits.scale_text(figure, scale)
                edits.thin_lines(figure, min(scale, 1))
            if axes and (style.is_sized or scale > 1):
                fit_text(figure, body)
            lettering.write(figure, head, foot)
            if style.palette == GREYSCALE:
                make_grey(figure, theme)
            set_scripts(figure)
            yield figure, points, axes

    def figure(self, theme: Theme = LIGHT) -> Figure:
        """The chart as a matplotlib figure, to change further."""
        size = self.paper_size() if self.style.is_sized else self.size
        with self._drawn(theme, size, 100, titled=True, on_paper=False) as (figure, *_):
            return figure

    def to_bytes(self, format: str = "png", dpi: int = 200, *, titled: bool = True) -> bytes:
        """A report has it not `titled`, at just its `size`: the titles and the source line are its caption."""
        chart = replace(self, draw=self.draw_unmarked) if self.draw_unmarked else self
        size, stream = self.paper_size() if titled else self.size, io.BytesIO()
        if format in ("png", "tif", "tiff"):
            # Without loss, and without the transparency that publishers' systems refuse.
            kind = {"format": "PNG"} if format == "png" else {"format": "TIFF", "compression": "tiff_lzw"}
            image = chart._image(size, dpi, titled)
            (image.convert("L") if self.style.palette == GREYSCALE else image).save(stream, dpi=(dpi, dpi), **kind)
            return stream.getvalue()
        undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(format)
        with chart._drawn(LIGHT, size, dpi, titled) as (figure, *_):
            if format == "eps":
                from studio.charts.inks import make_opaque

                make_opaque(figure)
            figure.savefig(stream, format=format, dpi=dpi, metadata=undated)
        return stream.getvalue()

    def add_to(self, pages: PdfPages, dpi: int) -> bool:
        """Draw it as a further page, without its titles; unless its fonts can't be embedded as the others' are."""
        import matplotlib

        with self._drawn(LIGHT, self.size, dpi, titled=False) as (figure, *_):
            if matplotlib.rcParams["pdf.fonttype"] != LIGHT.matplotlib_settings()["pdf.fonttype"]:
                return False
            if layout := figure.get_layout_engine():  # now, or saving would draw all of it twice
                layout.execute(figure)
                figure.set_layout_engine(None)
            pages.savefig(figure, dpi=dpi)
            return True

    def image(self, dpi: float, height: float | None = None) -> Image:
        """Without its titles, for a report; if a `height` in inches is given, laid out for that."""
        return self._image((self.size[0], height or self.size[1]), dpi, titled=False)

    def _image(self, size: tuple[float, float], dpi: float, titled: bool) -> Image:
        from PIL.Image import frombuffer

        across, down = (round(inches * dpi) for inches in size)
        if across * down > MOST_PIXELS:
            raise InputError(f"{across:,} × {down:,} pixels are too many. Lower the resolution or the size.", "dpi")
        # matplotlib rounds down.
        with self._drawn(LIGHT, ((across + 0.01) / dpi, (down + 0.01) / dpi), dpi, titled) as (figure, *_):
            pixels = _rendered(figure)
            return frombuffer("RGBA", pixels.shape[1::-1], pixels).convert("RGB")

    def save(self, path: FilePath) -> None:
        """Save as PNG, TIFF, SVG, PDF or EPS, by the name's ending."""
        format = Path(path).suffix.lower().lstrip(".")
        if format not in (*FORMATS, "tiff"):
            raise InputError(f"End the name of {path} in .eps, .tif, .png, .svg or .pdf.")
        with replacing(path) as draft:
            draft.write_bytes(self.to_bytes(format, self.style.dpi_for(format)))

    def picture(self, width: int, height: int, dpi: float, theme: Theme) -> Picture:
        """For the window. A chart that has been given a size is as it will be printed, as large as fits."""
        import numpy as np

        size = width / dpi, height / dpi
        if self.style.is_sized:
            size, theme = self.paper_size(), LIGHT
            dpi = max(min(width / size[0], height / size[1], 2 * dpi), LEAST_DPI)
        with self._drawn(theme, size, dpi, titled=True, on_paper=False) as (figure, marked, axes):
            pixels = _rendered(figure)
            height, width = pixels.shape[:2]
            places = [_places(points) * np.array((1, -1)) + (0, height) for points in marked]
            found = list(zip(marked, places, strict=True))
            printed = (size[0] * MM_PER_INCH, size[1] * MM_PER_INCH) if self.style.is_sized else None
            return Picture(bytes(pixels), width, height, found, axes, bool(edits.legends(figure)), printed)

    def __repr__(self) -> str:
        return one_line(self, f"{self.title}: {self.subtitle}".strip(": "))

    def _repr_png_(self) -> bytes:
        return self.to_bytes(dpi=110)


@contextmanager
def _settled(theme: Theme, style: FigureStyle | None = None) -> Iterator[None]:
    """The theme's settings over matplotlib's own defaults: a user's matplotlibrc has no say."""
    import matplotlib

    with _drawing, matplotlib.rc_context(), warnings.catch_warnings():
        # In a very small pane or figure the layout gives up; the chart is still drawn.
        warnings.filterwarnings("ignore", message="constrained_layout not applied")
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(theme.matplotlib_settings())
        token = STYLE.set(style or FigureStyle())
        try:
            yield
        finally:
            STYLE.reset(token)


def _places(points: Points) -> Any:
    """In pixels. Points that the limits of an axis leave out have none."""
    import numpy as np

    places = points.axes.transData.transform(np.column_stack([points.x, points.y]))
    (left, bottom), (right, top) = points.axes.bbox.padded(2).get_points()
    inside: Any = ((places >= (left, bottom)) & (places <= (right, top))).all(axis=1)
    return np.where(inside[:, None] | (not points.axes.axison), places, np.nan)


def _rendered(figure: Figure) -> Any:
    figure.canvas.draw()
    return figure.canvas.buffer_rgba()  # type: ignore[attr-defined]


@contextmanager
def pdf_pages(path: Path) -> Iterator[PdfPages]:
    """One file for many charts. Embedding a font takes as long as drawing a chart, and is then done only once."""
    from matplotlib.backends.backend_pdf import PdfPages

    pages = PdfPages(path, metadata={"CreationDate": None})
    try:
        yield pages
    finally:
        with _settled(LIGHT):
            pages.close()
