"""The figures of a report, drawn."""

from collections.abc import Sequence
from weakref import WeakKeyDictionary

from studio.charts.chart import Chart
from studio.progress import Progress
from studio.reports.document import Figure, Part

# Kept for as long as the chart is, so that a preview draws nothing again when only the title has changed.
_drawn: WeakKeyDictionary[Chart, dict[int, bytes]] = WeakKeyDictionary()


def pictures_of(parts: Sequence[Part], dpi: int, progress: Progress) -> dict[int, bytes]:
    """A PNG for each figure, by its number."""
    figures = [part for part in parts if isinstance(part, Figure)]
    pictures = {}
    for done, figure in enumerate(figures):
        progress.check()
        by_dpi = _drawn.setdefault(figure.chart, {})
        if dpi not in by_dpi:
            progress.report(f"Drawing figure {done + 1} of {len(figures)}", done, len(figures))
            by_dpi[dpi] = figure.chart.to_bytes("png", titled=False, dpi=dpi)
        pictures[figure.number] = by_dpi[dpi]
    return pictures
