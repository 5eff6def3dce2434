"""Charts that set the sexes or the periods of a life table against each other (Buonomo 2018, figures 2.2 to 2.5)."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from studio.analyses.common.panels import name_rows, panel_grid
from studio.analyses.life_table.run import LifeTable, LifeTableResult
from studio.charts.axes import legend, shortened
from studio.charts.chart import Chart, Points
from studio.charts.theme import LIGHT, Theme
from studio.indicators.local import ratio
from studio.wording import fixed

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Panel = Callable[["Axes", Theme, int, dict[str, LifeTable]], list[Points]]


def difference_chart(result: LifeTableResult, span: str, title: str, cohorts: range) -> Chart:
    """The last group less the first."""
    first, *_, last = result.parts.values()
    years, shares = last.less(first)
    regions, rows = first.regions, np.arange(len(cohorts))
    totals, away = years[cohorts].sum(axis=1), (shares * (1 - np.eye(len(regions))))[cohorts]
    layers = {f"In {region}": away[:, at] for at, region in enumerate(regions)}
    if len(regions) > len(LIGHT.series):
        layers = {"In other regions": away.sum(axis=1)}

    def draw(figure: Figure, theme: Theme) -> list[Points]:
        left, right = figure.subplots(1, 2, sharey=True, width_ratios=(2, 3))
        bars = left.barh(rows, totals, 0.7, color=theme.muted)
        left.bar_label(bars, [fixed(total, 2) for total in totals], padding=3, size=8)
        left.set(xlabel=f"Difference in years lived\n{span}", ylabel="Born in", xmargin=0.3)
        gained, lost, points = np.zeros(len(rows)), np.zeros(len(rows)), []
        for at, (label, widths) in enumerate(layers.items()):
            starts = np.where(widths > 0, gained, lost)
            right.barh(rows, widths, 0.7, left=starts, color=theme.colour(at), label=label)
            gained, lost = gained + widths.clip(0), lost + widths.clip(None, 0)
            texts = [f"Born in {regions[born]}\n{label}: {fixed(widths[row], 2)}" for row, born in enumerate(cohorts)]
            points.append(Points(right, np.where(widths, starts + widths / 2, np.nan), rows, texts.__getitem__))
        if len(layers) > 1:
            right.plot(away.sum(axis=1), rows, "D", color=theme.text, mec=theme.background, ms=6, label="Away in all")
        right.set(xlabel="Difference in the share lived away\n(percentage points)")
        right.use_sticky_edges = False
        for axes in (left, right):
            axes.axvline(0, color=theme.muted, linewidth=0.8, gid="guide")
            name_rows(axes, [shortened(regions[born], 24) for born in cohorts], size=8.5)
        legend(figure, *right.get_legend_handles_labels())
        return points

    return Chart(title, draw, result.title(), (6.8, max(2.6, 1.5 + 0.26 * len(cohorts))))


def away_chart(result: LifeTableResult, title: str, cohorts: range) -> Chart:
    return _panels(result, title, cohorts, _away, "Survivors away (%)")


def stages_chart(result: LifeTableResult, title: str, cohorts: range) -> Chart:
    return _panels(result, title, cohorts, _stages, "Years away")


def cohort_panels(figure: Figure, regions: tuple[str, ...], cohorts: range, label: str) -> list[Axes]:
    """One for each cohort, with age across and this `label` up the side."""
    columns = -(-len(cohorts) // _rows(cohorts))
    grid = panel_grid(figure, len(cohorts), columns, sharey=True)
    for axes, born in zip(grid, cohorts, strict=True):
        axes.set_title(f"Born in {shortened(regions[born], 22)}", size=9, pad=4)
    for axes in grid[-columns:]:
        axes.set_xlabel("Age")
    for axes in grid[::columns]:
        axes.set_ylabel(label)
    return grid


def size_of_panels(cohorts: range) -> tuple[float, float]:
    return 6.8, 1.4 + 1.6 * _rows(cohorts)


def _rows(cohorts: range) -> int:
    return 1 + (len(cohorts) > 3)


def _panels(result: LifeTableResult, title: str, cohorts: range, panel: Panel, label: str) -> Chart:
    def draw(figure: Figure, theme: Theme) -> list[Points]:
        grid, points = cohort_panels(figure, next(iter(result.parts.values())).regions, cohorts, label), []
        for axes, born in zip(grid, cohorts, strict=True):
            points += panel(axes, theme, born, result.parts)
        grid[0].set_ylim(0, None)
        if len(result.parts) > 1:
            legend(figure, *grid[0].get_legend_handles_labels())
        return points

    return Chart(title, draw, result.title(), size_of_panels(cohorts))


def _away(axes: Axes, theme: Theme, born: int, parts: dict[str, LifeTable]) -> list[Points]:
    points = []
    for at, (group, table) in enumerate(parts.items()):
        alive = table.survival.survivors[born].sum(axis=1)
        away = 100 - ratio(100 * table.survival.survivors[born, :, born], alive)
        axes.plot(table.ages.starts, away, label=group, **theme.line(at))
        words = partial(_words, group, table.ages.starts.tolist(), away.tolist(), "%")
        points.append(Points(axes, table.ages.starts, away, words))
    return points


def _stages(axes: Axes, theme: Theme, born: int, parts: dict[str, LifeTable]) -> list[Points]:
    points, width = [], 0.8 / len(parts)
    for at, (group, table) in enumerate(parts.items()):
        stages, years = table.years_away()
        places = np.arange(len(stages)) - 0.4 + width * (at + 0.5)
        axes.bar(places, years[born], width, color=theme.colour(at), label=group)
        points.append(Points(axes, places, years[born], partial(_words, group, stages, years[born].tolist(), " years")))
    axes.set_xticks(range(len(stages)), stages, size=8)
    axes.grid(axis="x", visible=False)
    return points


def _words(group: str, ages: list[int] | list[str], values: list[float], unit: str, at: int) -> str:
    return f"{group}\nAge {ages[at]}: {fixed(values[at], 2)}{unit}".strip()
