"""A change as waterfalls, and as the ages, zones and flows that changed most."""

from __future__ import annotations

import textwrap
from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from studio.analyses.change.findings import signed
from studio.analyses.change.result import ChangeResult
from studio.analyses.common.panels import extremes, name_rows
from studio.analyses.common.series import GroupAxis, squeeze_outliers
from studio.charts.axes import inches, legend, say_nothing_to_show, shortened
from studio.charts.chart import Chart, Points
from studio.charts.theme import Theme
from studio.distances import Floats
from studio.indicators.catalogue import GLOBAL, LOCAL
from studio.indicators.local import local_counts
from studio.wording import number

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def waterfall(result: ChangeResult, name: str, parts: Mapping[str, float], title: str) -> Chart:
    """From the earlier value of an indicator to the later, by way of the parts of its change."""
    (before, after), steps = result.table[name], np.array(list(parts.values()))
    levels = before + np.r_[0, steps.cumsum()]
    heights, bottoms = np.r_[before, steps, after], np.r_[0, levels[:-1], 0]
    names = [result.labels[0], *parts, result.labels[1]]
    words = [number(before, 3), *(signed(step, 2) for step in steps), number(after, 3)]

    def draw(figure: Figure, theme: Theme) -> list[Points]:
        axes, places = figure.subplots(), np.arange(len(names))
        colours = [theme.muted, *(theme.highlight if step < 0 else theme.accent for step in steps), theme.muted]
        axes.bar(places, heights, 0.62, bottoms, color=colours)
        axes.hlines(levels, places[:-1] - 0.31, places[1:] + 0.31, color=theme.text, linewidth=0.6)
        tops = np.maximum(bottoms, bottoms + heights)
        for place, top, text in zip(places, tops, words, strict=True):
            axes.annotate(text, (place, top), (0, 3), textcoords="offset points", ha="center", va="bottom")
        letters = max(8, int((inches(figure)[0] - 0.9) / len(names) * 13))
        axes.set_xticks(places, [textwrap.fill(text, letters, max_lines=4, break_long_words=False) for text in names])
        axes.set(ylabel=GLOBAL[name].heading, ylim=(min(0, levels.min()), 1.12 * tops.max() or 1))
        axes.grid(axis="x", visible=False)
        axes.tick_params(axis="x", length=0)
        return [Points(axes, places, bottoms + heights / 2, lambda bar: f"{names[bar]}: {words[bar]}")]

    return Chart(title, draw, result.caption, (6.8, 3.6), "The coloured bars add up to the change, in points")


def strata_chart(result: ChangeResult, what: str, heading: str, title: str) -> Chart:
    """Each stratum's "rate", or its "share" of the people, at both dates."""
    strata = result.strata
    assert strata is not None
    along = GroupAxis.of(result.settings.standardise or "", list(strata["stratum"]))
    values = strata[[f"{what}_before", f"{what}_after"]].to_numpy().T

    def draw(figure: Figure, theme: Theme) -> list[Points]:
        axes, keys = figure.subplots(), []
        for side, (own, colour) in enumerate(zip(values, (theme.muted, theme.accent), strict=True)):
            if along.ordered:
                keys.append(along.line(axes, own, color=colour, marker="o" if len(own) <= 40 else "", markersize=3))
            else:
                keys.append(axes.bar(along.places + 0.36 * side - 0.18, own, 0.34, color=colour))
        along.label(axes, inches(figure)[0] - 0.9)
        axes.set(ylabel=heading, ylim=(0, None))
        legend(figure, keys, [shortened(label, 50) for label in result.labels])

        def describe(at: int) -> str:
            side, stratum = divmod(at, len(along.levels))
            return f"{along.levels[stratum]}, {result.labels[side]}\n{heading}: {number(values[side, stratum])}"

        return [Points(axes, np.tile(along.places, 2), values.ravel(), describe)]

    return Chart(title, draw, result.caption, (6.8, 3.6))


def zones_chart(result: ChangeResult, name: str, title: str) -> Chart:
    """The zones whose value rose and fell most, each as a line from the earlier to the later."""
    before, after = (local_counts(part)[name] for part in result.pair)
    changes, system = result.local[f"{name}_change"].to_numpy(), result.system

    def draw(figure: Figure, theme: Theme) -> list[Points]:
        axes = figure.subplots()
        zones, places = extremes(changes, 5.6 * (inches(figure)[1] - 1))
        if not len(zones):
            say_nothing_to_show(axes, theme, f"No {system.unit} has a value at both dates.")
            return []
        colours = [theme.highlight if changes[zone] < 0 else theme.accent for zone in zones]
        axes.hlines(places, before[zones], after[zones], colors=colours, linewidth=1.6)
        axes.scatter(before[zones], places, 22, theme.background, edgecolors=theme.muted, zorder=3)
        axes.scatter(after[zones], places, 26, colours, zorder=4)
        _label_axes(axes, theme, places, [shortened(system.labels[zone], 23) for zone in zones], LOCAL[name].heading)
        if name.endswith("_rate"):
            axes.set_xlabel(LOCAL[name].heading + squeeze_outliers(axes, "x", np.array([before[zones], after[zones]])))
        keys = [axes.scatter([], [], 22, fill, edgecolors=theme.muted) for fill in (theme.background, theme.muted)]
        legend(figure, keys, [shortened(label, 50) for label in result.labels])

        def describe(row: int) -> str:
            return f"{system.labels[zones[row]]}: from {number(before[zones[row]])} to {number(after[zones[row]])}"

        return [Points(axes, after[zones], places, describe, places=[system.codes[zone] for zone in zones])]

    return Chart(title, draw, result.caption, (6.8, 4.6))


def flows_chart(result: ChangeResult, title: str) -> Chart:
    table, labels = result.flow_changes(), result.system.labels
    changes = table["change"].to_numpy()

    def draw(figure: Figure, theme: Theme) -> list[Points]:
        axes = figure.subplots()
        if table.empty:
            say_nothing_to_show(axes, theme, "No flow has changed.")
            return []
        rows, places = extremes(changes, 5.6 * (inches(figure)[1] - 0.7))
        letters, shown = int(np.clip(2.9 * inches(figure)[0], 8, 22)), table.iloc[rows]
        ends = list(zip(shown["origin"], shown["destination"], strict=True))
        axes.barh(
            places, changes[rows], color=[theme.highlight if size < 0 else theme.accent for size in changes[rows]]
        )
        names = [" → ".join(shortened(labels[end], letters) for end in pair) for pair in ends]
        _label_axes(axes, theme, places, names, "Change in migrants")

        def describe(row: int) -> str:
            sizes = f"from {number(shown['before'].iat[row])} to {number(shown['after'].iat[row])}"
            return f"{labels[ends[row][0]]} → {labels[ends[row][1]]}: {sizes}"

        return [Points(axes, changes[rows], places, describe)]

    return Chart(title, draw, result.caption, (6.8, 4.6))


def _label_axes(axes: Axes, theme: Theme, places: Floats, names: list[str], heading: str) -> None:
    axes.axvline(0, color=theme.text, linewidth=0.8)
    name_rows(axes, names, places, upward=True)
    axes.set_xlabel(heading)
    axes.locator_params(axis="x", nbins=4)
