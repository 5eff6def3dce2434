"""Values drawn along their groups: years at their dates, ages at their middles, and any others side by side."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from studio.analyses.common.age_labels import span_of
from studio.analyses.common.by_group import missing_years
from studio.charts.axes import inches, legend, say_nothing_to_show, shortened
from studio.charts.chart import Chart, Points
from studio.charts.theme import Theme
from studio.data.matching.periods import holds_periods, year_of
from studio.data.tables.names import AGE, mentions
from studio.distances import Floats
from studio.wording import capitalised, compact, number

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False)
class GroupAxis:
    """Groups that are `ordered` are joined by lines, which break at the `gaps`."""

    column: str
    levels: tuple[str, ...]
    places: Floats
    ordered: bool
    gaps: tuple[float, ...] = ()

    @classmethod
    def of(cls, column: str, levels: Sequence[str]) -> GroupAxis:
        own, steps = tuple(levels), np.arange(len(levels), dtype=float)
        if holds_periods(column, levels):
            years = np.array([year_of(level) or np.nan for level in levels], dtype=float)
            is_dated = bool((np.diff(years) > 0).all())
            return cls(column, own, years if is_dated else steps, True, tuple(missing_years(levels)))
        widths = age_widths(column, levels)
        if widths is None:
            return cls(column, own, steps, False)
        return cls(column, own, np.array([(span_of(level) or (0,))[0] for level in levels]) + widths / 2, True)

    @property
    def phrase(self) -> str:
        """What follows an indicator's name in a title."""
        return "over time" if holds_periods(self.column, self.levels) else f"by {self.column}"

    def broken(self, values: Floats) -> tuple[Floats, Floats]:
        """The places, and a value or a row of values for each, with a blank at each gap."""
        at = np.searchsorted(self.places, self.gaps)
        return np.insert(self.places, at, self.gaps), np.insert(values, at, np.nan, axis=0)

    def line(self, axes: Axes, values: Floats, **style: Any) -> Any:
        return axes.plot(*self.broken(values), **style)[0]

    def label(self, axes: Axes, room: float) -> None:
        """As many of the groups' own names as fit in so many inches."""
        names = [shortened(level, 18) for level in self.levels]
        span = np.ptp(self.places) or 1
        needed, shown = (0.08 * max(map(len, names)) + 0.12) * span / max(room, 1), [0]
        for position, place in enumerate(self.places):
            if position and (place - self.places[shown[-1]] >= needed or not self.ordered):
                shown.append(position)
        turned: dict[str, Any] = {"rotation": 35, "ha": "right"} if not self.ordered and needed > 1 else {}
        axes.set_xticks(self.places[shown], [names[position] for position in shown], **turned)
        axes.set_xlabel(capitalised(self.column))
        axes.grid(axis="x", visible=False)


def age_widths(column: str, levels: Sequence[str]) -> Floats | None:
    """In years, if these are ages in order. An open group counts as wide as the one before it."""
    spans = [span for level in levels if (span := span_of(level))]
    if not mentions(column, AGE) or len(spans) < max(len(levels), 2):
        return None
    steps = np.diff([start for start, _ in spans])
    if (steps <= 0).any():
        return None
    usual = [*steps, steps[-1]]
    return np.array(
        [end - start if end and end < math.inf else step for (start, end), step in zip(spans, usual, strict=True)],
        float,
    )


def squeeze_outliers(axes: Axes, side: Literal["x", "y"], values: Floats) -> str:
    """Keep one new town from flattening every other zone. `values` are groups × zones; returns words for the label."""
    reaches = np.abs(np.nan_to_num(values)).max(axis=0)
    usual = np.quantile(reaches, 0.9, method="lower")
    if not 0 < 6 * usual < reaches.max():
        return ""
    steps = np.outer(10 ** (np.floor(np.log10(usual)) + np.arange(-1, 6)), (1, 2, 5)).ravel()
    even = steps[steps >= usual][0]
    beyond = steps[steps >= even][:: 1 if side == "y" and reaches.max() < 30 * even else 3]
    ticks = np.array([0, *(sign * tick for tick in (even / 2, *beyond)[side == "x" :] for sign in (-1, 1))])
    getattr(axes, f"set_{side}scale")("symlog", linthresh=even, linscale=1.2)
    axes.autoscale_view()
    low, high = getattr(axes, f"get_{side}lim")()
    ticks = ticks[(ticks >= low) & (ticks <= high)]
    axis = getattr(axes, f"{side}axis")
    axis.set_ticks([], minor=True)
    axis.set_ticks(ticks, [compact(tick) for tick in ticks])
    return f", squeezed beyond ±{compact(even)}"


def series_chart(
    along: GroupAxis,
    values: Floats,
    title: str,
    heading: str,
    subtitle: str,
    why_blank: str = "",
    band: tuple[Floats, str] | None = None,
) -> Chart:
    """One value for each group. A `band` is half the width of each value's interval, and its name."""

    def draw(figure: Figure, theme: Theme) -> list[Points]:
        axes = figure.subplots()
        if not np.isfinite(values).any():
            say_nothing_to_show(axes, theme, why_blank or f"{heading} is not defined for this data.")
            return []
        if along.ordered:
            along.line(axes, values, marker="o" if len(values) <= 40 else "", color=theme.accent)
        else:
            axes.bar(along.places, values, 0.6, color=theme.accent)
        if band and np.isfinite(band[0]).any():
            bars = axes.errorbar(along.places, values, band[0], fmt="none", ecolor=theme.muted, elinewidth=1, capsize=2)
            legend(figure, [bars], [band[1]])
        if np.nanmin(values) < 0 < np.nanmax(values):
            axes.axhline(0, color=theme.muted, linewidth=0.8)
        elif np.ptp(axes.get_ylim()) < 0.2 * (middle := np.nanmean(values)) and along.ordered:
            # So that a wobble does not look like a swing.
            axes.set_ylim(min(0.9 * middle, 0.99 * axes.dataLim.y0), max(1.1 * middle, 1.01 * axes.dataLim.y1))
        along.label(axes, inches(figure)[0] - 0.9)
        axes.set_ylabel(heading)
        return [Points(axes, along.places, values, lambda at: f"{along.levels[at]}\n{heading}: {number(values[at])}")]

    return Chart(title, draw, subtitle, (6.8, 3.4))


def series_in_words(column: str, levels: Sequence[str], values: Floats, dated: bool, subject: str, unit: str) -> str:
    """Of years, the first and the last, and any beyond those; of other groups, the highest and the lowest."""
    known = np.flatnonzero(np.isfinite(values))
    if len(known) < 2:
        return ""
    first, last, low, high = known[0], known[-1], int(np.nanargmin(values)), int(np.nanargmax(values))

    def at(place: int) -> str:
        return f"{number(values[place], 3)}{unit} {'in' if dated else 'for'} {levels[place]}"

    if not dated:
        return f"By {column}, {subject} ranges from {at(low)} to {at(high)}."
    beyond = [
        f"a {word} of {at(place)}" for word, place in (("low", low), ("high", high)) if place not in (first, last)
    ]
    return (
        f"{capitalised(subject)} went from {at(first)} to {at(last)}{', with ' * bool(beyond)}{' and '.join(beyond)}."
    )
