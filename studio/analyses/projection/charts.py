"""The charts of a projection. `titles` are those of its scenarios; a `region` of None is all of them together."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from studio.analyses.common.panels import panel_grid
from studio.analyses.projection.outlook import Outlook
from studio.charts.axes import inches, legend, shortened
from studio.charts.chart import Chart, Points
from studio.charts.style import FigureStyle
from studio.charts.theme import MARKERS, Theme
from studio.distances import Floats
from studio.wording import compact, fixed, number

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

WHOLE = "All regions"
MOST_PANELS, MOST_NAMED = 12, 25
NARROW_INCHES = 4.6
_DASHES: tuple[Any, ...] = ("-", "--", "-.", ":", (0, (6, 1.5)), (0, (3, 1, 1, 1, 1, 1)))


def pages_of(outlook: Outlook) -> list[list[int | None]]:
    """The panels of each chart of totals: the whole, then the regions."""
    panels: list[int | None] = [None, *range(len(outlook.regions))] if len(outlook.regions) > 1 else [0]
    return [panels[first : first + MOST_PANELS] for first in range(0, len(panels), MOST_PANELS)]


def name_of(outlook: Outlook, region: int | None) -> str:
    return WHOLE if region is None else outlook.regions[region]


def _of(values: Floats, region: int | None) -> Floats:
    return values.sum(axis=-1) if region is None else values[..., region]


def _heading(axes: Axes, text: str, room: float) -> None:
    axes.set_title(textwrap.fill(text, max(12, int(room * 11)), max_lines=2, placeholder="…"), size=9, pad=4)


def totals_chart(outlook: Outlook, titles: Sequence[str], page: int, subtitle: str) -> Chart:
    pages = pages_of(outlook)
    panels = pages[page]
    wide = len(panels) if len(panels) <= 3 else 2 if len(panels) == 4 else 3 if len(panels) <= 9 else 4

    def columns_in(width: float) -> int:
        """Each panel has its own numbers up the side, so one column of a journal has room for only two."""
        return wide if width > NARROW_INCHES else min(wide, 2)

    def draw(figure: Figure, theme: Theme) -> list[Points]:
        from matplotlib.ticker import MaxNLocator

        totals, years, points = outlook.totals, np.array(outlook.years), []
        width, height = inches(figure)
        columns = columns_in(width) if height > 0.6 * width else wide
        for axes, region in zip(panel_grid(figure, len(panels), columns, sharex=True), panels, strict=True):
            own, name = _of(totals, region), name_of(outlook, region)
            lines = [
                axes.plot(years, line, color=theme.colour(at), linestyle=_DASHES[at])[0] for at, line in enumerate(own)
            ]
            _heading(axes, name, width / columns - 0.6)
            if np.ptp(own) < 0.01 * own.max():  # or a few people would look like a trend
                axes.set_ylim(0.99 * own.min(), 1.01 * own.max())
            axes.xaxis.set_major_locator(MaxNLocator(4, integer=True, steps=[1, 2, 5, 10]))
            axes.yaxis.set_major_locator(MaxNLocator(4 if len(panels) > columns else 6, steps=[1, 2, 5, 10]))
            if own.max() >= 1e6:  # one unit down the axis
                axes.yaxis.set_major_formatter(lambda value, _: f"{compact(value / 1e6)} M")
            axes.tick_params(labelsize=8)

            def words(at: int, own: Floats = own, name: str = name) -> str:
                scenario, step = divmod(at, len(years))
                return f"{name}, {outlook.when(step)}\n{titles[scenario]}: {fixed(own[scenario, step], 0)}"

            points.append(Points(axes, np.tile(years, len(own)), own.ravel(), words))
            if not years[0] and axes.xaxis.get_tick_params().get("labelbottom", True):
                axes.set_xlabel("Years on")
        figure.supylabel("People", size=9)
        legend(figure, lines, titles)
        return points

    title = "Population by scenario" + (f" ({page + 1} of {len(pages)})" if len(pages) > 1 else "")
    size = 6.8, 1.5 + 1.3 * math.ceil(len(panels) / wide)
    chart = Chart(title, draw, f"{subtitle} · each panel has its own scale", size, "The scales do not start at zero.")

    def restyle(style: FigureStyle) -> Chart:
        width, height = style.inches(size)
        if (columns := columns_in(width / style.text_scale)) < wide and not style.height:
            height = 0.8 + math.ceil(len(panels) / columns)
        return replace(chart, size=(width, height))

    return replace(chart, restyle=restyle)


def ranked_chart(
    title: str, subtitle: str, label: str, regions: Sequence[str], series: dict[str, Floats], muted: str = ""
) -> Chart:
    """A value in per cent for each region in each series, in the order of the first. One series may be `muted`."""
    order = np.argsort(-np.nan_to_num(next(iter(series.values())), nan=-np.inf), kind="stable")
    named, places = len(regions) <= MOST_NAMED, np.arange(1, len(regions) + 1)

    def draw(figure: Figure, theme: Theme) -> list[Points]:
        axes, marks, points = figure.subplots(), [], []
        values = np.array(list(series.values()))[:, order]
        if named:
            axes.hlines(places, np.fmin.reduce(values), np.fmax.reduce(values), color=theme.blank, linewidth=1.5)
        for at, (name, own) in enumerate(zip(series, values, strict=True)):
            look: dict[str, Any] = {
                "color": theme.colour(at),
                "marker": MARKERS[at % len(MARKERS)],
                "zorder": 2 if at else 3,
            }
            look |= {"color": theme.text, "marker": "|"} if name == muted else {}
            x, y = (own, places) if named else (places, own)
            fill: Any = "none" if at else "full"
            marks += axes.plot(x, y, linestyle="", markersize=7 if named else 3, fillstyle=fill, **look)

            def words(place: int, name: str = name, own: Floats = own) -> str:
                return f"{regions[order[place]]}\n{name}: {fixed(own[place], 1)}%"

            points.append(Points(axes, x, y, words))
        if named:
            axes.axvline(0, color=theme.muted, linewidth=0.8)
            axes.set_yticks(places, [shortened(regions[at], 28) for at in order], size=8.5)
            axes.set(xlabel=label, ylim=(len(regions) + 0.7, 0.3))
        else:
            axes.axhline(0, color=theme.muted, linewidth=0.8)
            axes.set(ylabel=label, xlabel=f"Regions, ranked by “{shortened(next(iter(series)), 40)}”")
        legend(figure, marks, list(series))
        return points

    return Chart(title, draw, subtitle, (6.8, max(2.0, 1.2 + 0.2 * len(regions)) if named else 3.4))


def pyramids_chart(outlook: Outlook, titles: Sequence[str], region: int | None, step: int, subtitle: str) -> Chart:
    """The scenarios side by side in one year."""
    panels = [(title, scenario, step) for scenario, title in enumerate(titles)]
    return _pyramids(f"{name_of(outlook, region)} by age in {outlook.when(step)}", subtitle, outlook, region, panels)


def pyramids_over_time(outlook: Outlook, titles: Sequence[str], region: int | None, subtitle: str) -> Chart:
    """What the slider shows, for paper: the first scenario in a few years."""
    last = len(outlook.years) - 1
    count = next((count for count in (4, 3, 5) if last % (count - 1) == 0), min(4, last + 1))
    steps = np.linspace(0, last, count).round().astype(int)
    panels = [(outlook.when(step).capitalize(), 0, step) for step in steps]
    return _pyramids(
        f"{name_of(outlook, region)} by age over time", f"{subtitle} · {titles[0]}", outlook, region, panels
    )


def _pyramids(
    title: str, subtitle: str, outlook: Outlook, region: int | None, panels: list[tuple[str, int, int]]
) -> Chart:
    """`panels` are a heading, a scenario and a step. All years share one scale, so that the bars can be compared."""
    edges, two = np.array(outlook.ages.bounds, dtype=float), len(outlook.sexes) == 2
    middles, columns = (edges[:-1] + edges[1:]) / 2, len(panels) if len(panels) <= 5 else 3
    sides = [(1, -1, "Men"), (0, 1, "Women")] if two else [(0, 1, outlook.sexes[0].capitalize() or "People")]

    def draw(figure: Figure, theme: Theme) -> list[Points]:
        from matplotlib.patches import Patch
        from matplotlib.ticker import MaxNLocator

        people, points = _of(outlook.people, region), []
        widest, room = 1.05 * (people.max() or 1), (inches(figure)[0] - 0.7) / columns
        grid = panel_grid(figure, len(panels), columns, sharex=True, sharey=True)
        for axes, (heading, scenario, step) in zip(grid, panels, strict=True):
            for place, (sex, side, whose) in enumerate(sides):
                own = people[scenario, step, sex]
                look: dict[str, Any] = {"color": theme.colour(place), "alpha": 0.8, "linewidth": 0}
                if len(own) <= 30:
                    axes.barh(middles, side * own, 0.88 * edges[1], **look)
                else:
                    axes.stairs(side * own, edges, orientation="horizontal", fill=True, **look)
                start = side * people[0, 0, sex]
                outline = axes.stairs(start, edges, orientation="horizontal", color=theme.text, linewidth=0.9)

                def words(age: int, own: Floats = own, whose: str = f"{heading}\n{whose}") -> str:
                    return f"{whose}, age {outlook.ages.labels[age]}: {fixed(own[age], 0)}"

                points.append(Points(axes, side * own, middles, words))
            _heading(axes, heading, room)
            axes.set_xlabel(f"{fixed(people[scenario, step].sum(), 0)} people", size=8.5)
            axes.tick_params(labelsize=8)
        for axes in grid[::columns]:
            axes.set_ylabel("Age")
        axes.set(xlim=(-widest if two else 0, widest), ylim=(0, edges[-1]))
        ticks = MaxNLocator(max(2, int(room / 0.6)), steps=[1, 2, 5, 10], symmetric=two, min_n_ticks=3 if two else 2)
        axes.xaxis.set_major_locator(ticks)
        axes.xaxis.set_major_formatter(lambda value, _: compact(abs(value)))
        _age_ticks(axes, edges)
        keys = [Patch(color=theme.colour(place), alpha=0.8, linewidth=0) for place in range(len(sides))]
        legend(figure, [*keys, outline], [*(whose for _, _, whose in sides), f"In {outlook.when(0)}"])
        return points

    explanation = f"The line is the population at the start. The top bar holds everyone aged {edges[-2]:.0f} and over."
    return Chart(title, draw, subtitle, (6.8, 1.0 + 2.3 * math.ceil(len(panels) / columns)), explanation)


def _age_ticks(axes: Axes, edges: Floats) -> None:
    top, width = int(edges[-2]), int(edges[1])
    every = width * math.ceil((10 if top > 30 else 1) / width)
    ages = [age for age in range(0, top, every) if top - age > 0.04 * top]
    axes.set_yticks([*ages, top + width / 2], [*map(str, ages), f"{top}+"])


def rates_chart(outlook: Outlook, region: int, subtitle: str) -> Chart:
    """A region's observed rates of leaving, and the schedule that took their place."""
    curves, ages = outlook.smoothed, outlook.ages
    assert curves
    middles = ages.middles
    sexes = [(1, "Men"), (0, "Women")] if len(curves.observed) == 2 else [(0, "")]

    def draw(figure: Figure, theme: Theme) -> list[Points]:
        axes, points = figure.subplots(), []
        for place, (sex, whose) in enumerate(sexes):
            observed, fitted = curves.observed[sex, :, region], curves.fitted[sex, :, region]
            kept = np.isnan(fitted).all()
            label = f"{whose} observed{', and kept' if kept else ''}".strip().capitalize()
            axes.plot(middles, observed, MARKERS[place], color=theme.colour(place), alpha=0.6, label=label)
            if not kept:
                axes.plot(middles, fitted, color=theme.colour(place), label=f"{whose} fitted".strip().capitalize())

            def words(age: int, observed: Floats = observed, label: str = label) -> str:
                return f"{label}, age {ages.labels[age]}: {number(observed[age])}"

            points.append(Points(axes, middles, observed, words))
        axes.set(xlabel="Age", ylabel="Moves per person and year", ylim=(0, None))
        legend(figure, *axes.get_legend_handles_labels())
        return points

    return Chart(f"Rates of leaving {outlook.regions[region]}", draw, subtitle, (6.8, 3.0))
