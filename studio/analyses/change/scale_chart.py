"""A change across all scales, with the band of its zonations."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from studio.analyses.change.findings import MEASURES, borders, verdict
from studio.analyses.change.result import ChangeResult
from studio.analyses.change.scales import directions
from studio.analyses.sweep.views import MOST_DOTS
from studio.charts.axes import legend
from studio.charts.chart import Chart, Points
from studio.charts.theme import Theme
from studio.problems import counted

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PAIRED = "The band is of paired differences: each zonation measures both."


def scale_chart(result: ChangeResult, name: str) -> Chart:
    """Zero is always on the axis, since the question is which side of it the band lies on."""
    assert result.by_scale is not None and result.runs is not None
    rows = result.by_scale[(result.by_scale["name"] == name) & (result.by_scale["configurations"] > 0)]
    dots = result.runs[result.runs["configuration"] <= max(1, MOST_DOTS // len(rows))]
    measure, zones = MEASURES[name], len(result.system)
    scales, means = rows["scale"].to_numpy(float), rows["mean"].to_numpy()

    def draw(figure: Figure, theme: Theme) -> list[Points]:
        axes = figure.subplots()
        keys: dict[str, Any] = {}
        (keys["Mean"],) = axes.plot(scales, means, color=theme.accent, marker="o" if len(rows) < 12 else "", zorder=3)
        keys["5–95% of zonations"] = axes.fill_between(
            scales, rows["p5"], rows["p95"], color=theme.accent, alpha=0.22, lw=0
        )
        keys["Extremes"] = axes.plot(scales, rows[["min", "max"]], ":", color=theme.accent, linewidth=1)[0]
        axes.plot(dots["scale"], dots[name], ".", color=theme.accent, ms=2.2, alpha=0.08, mew=0, rasterized=True)
        if scales[-1] == zones:
            mark = {"color": theme.text, "markeredgecolor": theme.background, "markersize": 7, "zorder": 5}
            (keys[f"The {counted(zones, result.system.unit)}"],) = axes.plot(zones, means[-1], "D", **mark)  # type: ignore[arg-type]
        edges = np.r_[scales[0], (scales[1:] + scales[:-1]) / 2, scales[-1]]
        for at in np.flatnonzero((directions(rows) == 0) & (rows["falling"] + rows["rising"] > 0)):
            shade = axes.axvspan(edges[at], edges[at + 1], color=theme.highlight, alpha=0.13, lw=0, zorder=0)
            shade.set_antialiased(False)  # or a seam would show between two
            keys["The borders decide the sign"] = shade
        axes.axhline(0, color=theme.text, linewidth=0.9)
        axes.set(xlabel="Number of regions", ylabel=measure.heading)
        axes.margins(y=0.1)
        axes.set_xlim(left=0)
        legend(figure, list(keys.values()), list(keys))

        def describe(at: int) -> str:
            row = rows.iloc[at]
            head = f"{counted(row['scale'], 'region')}: {measure.amount(row['mean'])}"
            if row["configurations"] == 1:
                return head
            band = f"5–95%: {measure.amount(row['p5'])} to {measure.amount(row['p95'])}"
            return f"{head}\n{band}\nA fall in {row['falling']:.0f}% of {row['configurations']:,} zonations"

        return [Points(axes, scales, means, describe)]

    notes = tuple(filter(None, (borders(result), verdict(result, name), _PAIRED)))
    return Chart(f"{measure.label}, by scale", draw, result.caption, explanation=_PAIRED, footnotes=notes)
