"""Charts and tables of who moves."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from studio.analyses.common.panels import name_rows
from studio.analyses.movers.run import MoversResult
from studio.analyses.view import View, Views
from studio.charts.axes import inches, legend, shortened
from studio.charts.chart import Chart, Points
from studio.charts.theme import Theme
from studio.wording import fixed, number

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

GROUPS_TO_A_CHART = 6

_HEADINGS = {
    "term": "Factor",
    "low": "95% from",
    "high": "95% to",
    "p": "p",
    "share_moving": "Moved, weighted (%)",
    "pseudo_r2": "McFadden's pseudo R²",
}
_HINTS = {
    "odds_ratio": "The odds of having moved against those at the reference level, the other factors being equal.",
    "p": "Two-sided, from HC0 standard errors.",
    "pseudo_r2": "1 − the model's log-likelihood over that of a model with no factors.",
}


def views(result: MoversResult, group: str) -> Views:
    """The forest plot is the one that has this group in it."""
    groups = list(result.parts)
    first = groups.index(group) // GROUPS_TO_A_CHART * GROUPS_TO_A_CHART
    shares = _HEADINGS | {"movers": "Of movers (%)", "stayers": "Of stayers (%)"}
    return Views(
        [
            View.of_chart("forest", _forest(result, groups[first : first + GROUPS_TO_A_CHART])),
            View.of_chart("profile", profile_chart(result, group)),
            View.of_frame("odds", "Odds ratios", result.table, headings=_HEADINGS, hints=_HINTS),
            View.of_frame("fit", "Cases and fit", result.summary, headings=_HEADINGS, hints=_HINTS),
            View.of_frame("shares", "Profile of movers and stayers", result.profile, headings=shares),
        ],
        result.title(),
    )


def _forest(result: MoversResult, groups: list[str]) -> Chart:
    rows = _rows([result.parts[group].levels for group in groups])

    def draw(figure: Figure, theme: Theme) -> list[Points]:
        axes, points, marks, labels = figure.subplots(), [], [], []
        axes.axvline(1, color=theme.muted, linewidth=1)
        for place in [place for place, (_, level) in enumerate(rows) if level is not None][::2]:
            axes.axhspan(place - 0.5, place + 0.5, color=theme.grid, alpha=0.45, linewidth=0, zorder=0)
        for at, group in enumerate(groups):
            fit, colour = result.parts[group], theme.colour(at)
            levels, name = fit.levels, f"{group}: " if group else ""
            y = _places(rows, levels) + (at - (len(groups) - 1) / 2) * min(0.3, 0.72 / len(groups))
            odds = levels["odds_ratio"].where(~levels["reference"], 1)
            axes.hlines(y, levels["low"], levels["high"], color=colour, linewidth=1.4)
            marks += axes.plot(levels["odds_ratio"], y, "osD^vP"[at], color=colour, markersize=5)
            axes.plot(odds.where(levels["reference"]), y, "osD^vP"[at], color=colour, markerfacecolor=theme.background)
            for place in y[odds.isna()]:
                axes.annotate(
                    "no estimate", (1, place), (5, 0), textcoords="offset points", va="center", size=7, color=colour
                )
            labels.append(name + fit.in_words().rstrip("."))
            points.append(
                Points(axes, odds, y, [name + _described(level) for _, level in levels.iterrows()].__getitem__)
            )
        axes.set(xscale="log", xlabel="Odds ratio with its 95% interval; hollow marks are references")
        low, high = axes.get_xlim()
        axes.set_xlim(min(low, 0.8), max(high, 1.25))
        _label_rows(axes, rows)
        legend(figure, marks, labels)
        return points

    by = f", by {result.settings.by}" if result.settings.by else ""
    which = f": {groups[0]} to {groups[-1]}" if len(groups) < len(result.parts) else ""
    height = min(8.5, 1.1 + 0.2 * len(groups) + len(rows) * max(0.22, 0.1 * len(groups)))
    return Chart(f"Odds of having moved{by}{which}", draw, result.title(), (6.8, height))


def _described(level: pd.Series) -> str:
    odds = f"{number(level['odds_ratio'], 3)} ({number(level['low'], 3)} to {number(level['high'], 3)})"
    return (
        f"{level['term']} = {level['level']}\n{'Reference' if level['reference'] else odds}; {level['cases']:,} cases"
    )


def profile_chart(result: MoversResult, group: str) -> Chart:
    levels = result.parts[group].levels
    rows = _rows([levels])

    def draw(figure: Figure, theme: Theme) -> list[Points]:
        axes, points, bars = figure.subplots(), [], []
        for who, shift, colour in (("movers", -0.2, theme.accent), ("stayers", 0.2, theme.muted)):
            y = _places(rows, levels) + shift
            bars.append(axes.barh(y, levels[who], 0.38, color=colour))
            texts = [
                f"{level}: {fixed(share, 1)}% of {who}"
                for level, share in zip(levels["level"], levels[who], strict=True)
            ]
            points.append(Points(axes, levels[who], y, texts.__getitem__))
        axes.set_xlabel("Weighted share (%)" if result.settings.weight else "Share (%)")
        _label_rows(axes, rows)
        legend(figure, bars, ["Movers", "Stayers"])
        return points

    subtitle = result.title(group)
    return Chart("Profile of movers and stayers", draw, subtitle, (6.8, min(8.5, 1.2 + 0.22 * len(rows))))


def _rows(tables: list[pd.DataFrame]) -> list[tuple[str, str | None]]:
    """A heading for each factor, with no level, and then its levels."""
    levels = pd.concat(sorted(tables, key=len, reverse=True)).groupby("term", sort=False)["level"].unique()
    return [(term, level) for term, own in levels.items() for level in (None, *own)]


def _places(rows: list[tuple[str, str | None]], levels: pd.DataFrame) -> np.ndarray:
    return np.array([rows.index(row) for row in zip(levels["term"], levels["level"], strict=True)], dtype=float)


def _label_rows(axes: Axes, rows: list[tuple[str, str | None]]) -> None:
    texts = [term if level is None else level for term, level in rows]
    size = float(np.clip(inches(axes.figure)[1] * 55 / len(rows), 4, 9))
    name_rows(axes, [shortened(text, 35) for text in texts], size=size)
    for label, (_, level) in zip(axes.get_yticklabels(), rows, strict=True):
        label.set_fontweight("bold" if level is None else "normal")
