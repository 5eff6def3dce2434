"""The figures of a report, drawn."""

from collections.abc import Sequence
from weakref import WeakKeyDictionary

from studio.charts.chart import Chart
from studio.progress import Progress
from studio.reports.document import Figure, Part

# Kept for as long as the chart is, so that a preview draws nothing again when only the title has changed.
_drawn: WeakKeyDictionary[Chart, tuple[int, bytes]] = WeakKeyDictionary()


def pictures_of(parts: Sequence[Part], dpi: int, progress: Progress) -> dict[int, bytes]:
    """A PNG for each figure, by its number."""
    figures = [part for part in parts if isinstance(part, Figure)]
    pictures = {}
    for done, figure in enumerate(figures):
        progress.check()
        drawn_at, png = _drawn.get(figure.chart, (0, b""))
        if drawn_at != dpi:
            progress.report(f"Drawing figure {done + 1} of {len(figures)}", done, len(figures))
            png = figure.chart.to_bytes("png", titled=False, dpi=dpi)
            _drawn.setdefault(figure.chart, (dpi, png))
        pictures[figure.number] = png
    return pictures
