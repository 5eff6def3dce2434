"""A chart is a recipe: it can be drawn at any size, light or dark, on any thread."""

from __future__ import annotations

import io
import logging
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from studio.charts.fonts import set_scripts
from studio.charts.style import FigureStyle
from studio.charts.theme import LIGHT, Theme
from studio.files import FilePath, replacing
from studio.problems import InputError
from studio.tabular import one_line

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from PIL.Image import Image

FORMATS = ("png", "svg", "pdf", "tif", "tiff")
_FINE_DPI = 600  # what journals ask of a TIFF with lines and text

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
    """`draw` fills an empty figure with the theme's colours, and may return `Points`. It draws no title.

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

    def styled(self, style: FigureStyle) -> Chart:
        """The chart with a user's edits. Its titles, notes and `size` are then the edited ones."""
        drawn = self.restyle(style) if self.restyle else replace(self, size=style.inches(self.size))
        return replace(
            self,
            title=style.title_for(self.title),
            subtitle=style.subtitle_for(self.subtitle),
            footnotes=drawn.footnotes if style.show_notes else (),
            draw=drawn.draw,
            size=drawn.size,
            style=style,
        )

    @contextmanager
    def _drawn(
        self, theme: Theme, size: tuple[float, float], dpi: float, titled: bool
    ) -> Iterator[tuple[Figure, Sequence[Points]]]:
        import matplotlib
        from matplotlib.backends.backend_agg import FigureCanvasAgg
        from matplotlib.figure import Figure
        from matplotlib.layout_engine import ConstrainedLayoutEngine

        from studio.charts.axes import draw_footnotes, draw_titles, wrap_side_labels, write_plain_numbers

        with _drawing, matplotlib.rc_context(theme.matplotlib_settings()):
            layout = ConstrainedLayoutEngine(w_pad=0.09, h_pad=0.06)
            figure = Figure(figsize=size, dpi=dpi, layout=layout)
            FigureCanvasAgg(figure)
            # The titles have a strip of their own, so that legends outside the axes never run into them.
            strip = draw_titles(figure, theme, self.title, self.subtitle) if titled else 0
            foot = draw_footnotes(figure, theme, self.footnotes) if titled else 0
            shares = [strip, 1 - strip - foot, *([foot] if foot else [])]
            parts: Any = figure.subfigures(len(shares), height_ratios=shares, hspace=0) if strip else [None, figure]
            body = parts[1]
            points = self.draw(body, theme) or ()
            write_plain_numbers(figure)
            wrap_side_labels(body)
            set_scripts(figure)
            yield figure, points

    def figure(self, theme: Theme = LIGHT) -> Figure:
        """The chart as a matplotlib figure, to change further."""
        with self._drawn(theme, self.size, 100, titled=True) as (figure, _):
            return figure

    def to_bytes(self, format: str = "png", dpi: int = 200, *, titled: bool = True) -> bytes:
        """A report has it not `titled`, at just its `size`: the titles and the source line are its caption."""
        if format in ("tif", "tiff"):
            return _as_tiff(self.to_bytes("png", dpi, titled=titled), dpi)
        undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(format)
        stream = io.BytesIO()
        height = self.size[1] + (1.1 if self.footnotes else 0.5) * (titled and not self.style.height)
        with self._drawn(LIGHT, (self.size[0], height), dpi, titled) as (figure, _):
            figure.savefig(stream, format=format, dpi=dpi, metadata=undated)
        return stream.getvalue()

    def image(self, dpi: int, height: float | None = None) -> Image:
        """Without its titles, for a report; if a `height` in inches is given, laid out for that."""
        from PIL.Image import frombuffer

        with self._drawn(LIGHT, (self.size[0], height or self.size[1]), dpi, titled=False) as (figure, _):
            pixels = _rendered(figure)
            return frombuffer("RGBA", pixels.shape[1::-1], pixels).convert("RGB")

    def save(self, path: FilePath) -> None:
        """Save as PNG, TIFF, SVG or PDF, by the name's ending."""
        format = Path(path).suffix.lower().lstrip(".")
        if format not in FORMATS:
            raise InputError(f"End the name of {path} in .tif, .png, .svg or .pdf.")
        with replacing(path) as draft:
            draft.write_bytes(self.to_bytes(format, dpi=_FINE_DPI if format.startswith("tif") else 300))

    def picture(self, width: int, height: int, dpi: float, theme: Theme) -> Picture:
        import numpy as np

        with self._drawn(theme, (width / dpi, height / dpi), dpi, titled=True) as (figure, marked):
            pixels = _rendered(figure)
            height, width = pixels.shape[:2]
            places = [points.axes.transData.transform(np.column_stack([points.x, points.y])) for points in marked]
            from_top = [place * (1, -1) + (0, height) for place in places]
            return Picture(bytes(pixels), width, height, list(zip(marked, from_top, strict=True)))

    def __repr__(self) -> str:
        return one_line(self, f"{self.title}: {self.subtitle}".strip(": "))

    def _repr_png_(self) -> bytes:
        return self.to_bytes(dpi=110)


def _as_tiff(png: bytes, dpi: int) -> bytes:
    """Compressed without loss, and without the transparency that publishers' systems refuse."""
    from PIL import Image

    stream = io.BytesIO()
    Image.open(io.BytesIO(png)).convert("RGB").save(stream, "TIFF", compression="tiff_lzw", dpi=(dpi, dpi))
    return stream.getvalue()


def _rendered(figure: Figure) -> Any:
    with warnings.catch_warnings():
        # In a very small pane the layout gives up; the chart is still drawn.
        warnings.filterwarnings("ignore", message="constrained_layout not applied")
        figure.canvas.draw()
    return figure.canvas.buffer_rgba()  # type: ignore[attr-defined]
