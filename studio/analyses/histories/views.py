"""The histories as charts and tables."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from studio.analyses.common.panels import name_rows
from studio.analyses.histories.run import KINDS, HistoryResult
from studio.analyses.view import View, Views
from studio.charts.axes import legend, shortened
from studio.charts.chart import Chart, Points
from studio.charts.theme import Theme
from studio.distances import Floats
from studio.wording import capitalised, fixed

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_BARS = 24
_LABELS = dict(zip((*KINDS, "unknown"), ("Stayed", "Moved once", "Returned", "Moved on", "Unknown"), strict=True))
_HEADINGS = {"share": "Share (%)", "share_of_movers": "Share of movers (%)"} | {
    kind: f"{_LABELS[kind]} (%)" for kind in KINDS
}
_HINTS = {
    "share": "Of those whose place is known at all three dates.",
    "returned": "Away at the second date, and back at the third.",
    "moved_on": "In a different place at each date.",
}


def views(result: HistoryResult, group: str) -> Views:
    def chart(title: str, rows: dict[str, Floats], what: str, subtitle: str) -> Chart:
        kept = set(sorted(rows, key=lambda row: -rows[row].sum())[:MOST_BARS])
        some = f" · the {MOST_BARS} largest" if len(kept) < len(rows) else ""
        draw = partial(_bars, {row: people for row, people in rows.items() if row in kept and people.any()}, what)
        return Chart(title, draw, subtitle + some, (6.8, max(2.4, 1.4 + 0.26 * len(kept))), "The rest stayed")

    def table() -> pd.DataFrame:
        frame = result.to_frame()
        return frame.assign(history=frame["history"].map(_LABELS))

    own, by = result.parts[group], result.settings.by or ""
    groups = {name or "Everyone": part.kinds.sum(axis=0) for name, part in result.parts.items()}
    regions = dict(zip(own.regions, own.kinds, strict=True))
    listing = partial(View.of_frame, headings=_HEADINGS, hints=_HINTS, decimals=dict.fromkeys(_HEADINGS, 2))
    return Views(
        [
            View.of_chart("histories", chart("Moved once, returned or moved on", groups, by, result.title())),
            View.of_chart("regions", chart("By region at the last date", regions, "Living in", result.title(group))),
            listing("table", "Histories", table),
            listing("by_region", "Histories by region at the last date", partial(result.to_frame, "by_region")),
        ],
        result.title(),
    )


def _bars(rows: dict[str, Floats], what: str, figure: Figure, theme: Theme) -> list[Points]:
    """Stayers would dwarf the rest, so they are left out."""
    axes, places, points = figure.subplots(), np.arange(len(rows)), []
    people = np.array(list(rows.values())).reshape(-1, len(KINDS))
    shares = 100 * people[:, 1:] / people.sum(axis=1, keepdims=True)
    ends, longest = shares.cumsum(axis=1), shares.sum(axis=1).max(initial=0) or 1
    for at, (kind, widths) in enumerate(zip(KINDS[1:], shares.T, strict=True)):
        look: dict[str, Any] = {"color": theme.colour(at), "edgecolor": theme.background, "lw": 0.5}
        bars = axes.barh(places, widths, 0.75, left=ends[:, at] - widths, label=_LABELS[kind], **look)
        inside = [fixed(width, 1) if width > longest / 20 else "" for width in widths]
        axes.bar_label(bars, inside, label_type="center", color=theme.background, size=8)
        texts = [f"{row}\n{_LABELS[kind]}: {fixed(width, 2)}%" for row, width in zip(rows, widths, strict=True)]
        points.append(Points(axes, ends[:, at] - widths / 2, places, texts.__getitem__))
    name_rows(axes, [shortened(row, 24) for row in rows], size=8.5)
    axes.set(xlabel="Share of the people (%)", ylabel=capitalised(what), xlim=(0, 1.04 * longest))
    legend(figure, *axes.get_legend_handles_labels())
    return points
