"""Charts and tables of a multiregional life table."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from studio.analyses.common.panels import name_rows
from studio.analyses.common.results import of_groups
from studio.analyses.life_table.comparing import (
    away_chart,
    cohort_panels,
    difference_chart,
    size_of_panels,
    stages_chart,
)
from studio.analyses.life_table.run import LifeTable, LifeTableResult, why_incomparable
from studio.analyses.view import View, Views
from studio.charts.axes import inches, legend
from studio.charts.chart import Chart, Points
from studio.charts.theme import LIGHT, Theme
from studio.distances import Floats
from studio.wording import fixed

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_BARS, MOST_PANELS = 20, 6  # to a chart

_HEADINGS = {
    "born": "Born in",
    "region": "Living in",
    "years_lived": "Years lived",
    "expectancy": "Expectancy (years)",
    "share": "Share (%)",
    "at_home": "At home (years)",
    "elsewhere": "Elsewhere (years)",
    "share_at_home": "At home (%)",
    "ordinary_expectancy": "Ordinary table (years)",
    "ordinary_share_at_home": "At home, ordinary table (%)",
    "difference": "Difference (years)",
    "share_difference": "Difference in share (points)",
    "years_away": "Away (years)",
}
_DECIMALS = {column: 1 for column, words in _HEADINGS.items() if "(" in words} | dict.fromkeys(
    ("difference", "share_difference", "years_away"), 2
)
_HINTS = {
    "survivors": "Of 100,000 born, those who live in the region at the start of the age group.",
    "years_lived": "Person-years that the cohort lives in the region within the age group.",
    "expectancy": "Years still to be lived, for each survivor of the cohort anywhere.",
    "years_away": "Years lived outside the region of birth at these ages, for each survivor at their start.",
    "at_home": "Years lived in the region of birth.",
    "ordinary_expectancy": "With the same rates for all of a region's residents, wherever they were born.",
    "probability": "Of being in the destination, or dead, at the end of the age group.",
}


def span_in_words(result: LifeTableResult) -> str:
    """'from birth', 'from age 60' or 'between ages 20 and 40'."""
    first, end = result.settings.ages_between() or (next(iter(result.parts.values())).ages.bounds[0], None)
    return f"between ages {first} and {end}" if end else f"from age {first}" if first else "from birth"


def views(result: LifeTableResult, group: str) -> Views:
    """A kind of chart takes several where there are many cohorts, so each is a family: "survivors/1" and so on."""
    families = {
        "lives": lives_lived(result, group),
        "groups": groups_side_by_side(result),
        "with_and_without": with_and_without(result, group),
        "survivors": survivors(result, group),
        **_comparisons(result),
    }
    charts = [View.of_chart(f"{key}/{at}", chart) for key, own in families.items() for at, chart in enumerate(own, 1)]
    return Views([*charts, *_tables(result)], result.title())


def lives_lived(result: LifeTableResult, group: str) -> list[Chart]:
    return _bar_charts("Where each cohort's life is lived", result, group, {"": result.parts[group].expectancy()})


def with_and_without(result: LifeTableResult, group: str) -> list[Chart]:
    table = result.parts[group]
    both = {"by birthplace": table.expectancy(), "ordinary": table.expectancy(ordinary=True)}
    return _bar_charts("With rates by birthplace and without", result, group, both) if table.ordinary else []


def groups_side_by_side(result: LifeTableResult) -> list[Chart]:
    """The sexes, or whatever else the groups are, if they have the same regions."""
    if not 1 < len(result.parts) <= MOST_BARS or len({table.regions for table in result.parts.values()}) > 1:
        return []
    years = {group: table.expectancy() for group, table in result.parts.items()}
    return _bar_charts(f"Where life is lived, by {result.settings.by}", result, "", years)


def survivors(result: LifeTableResult, group: str) -> list[Chart]:
    table, subtitle = result.parts[group], result.title(group)
    pages = _pages("Survivors by region of residence", len(table.regions), MOST_PANELS)
    return [_survivors(title, subtitle, table, cohorts) for title, cohorts in pages.items()]


def _comparisons(result: LifeTableResult) -> dict[str, list[Chart]]:
    """Of life away from the region of birth; with groups, only if they can stand side by side."""
    groups, tables = list(result.parts), list(result.parts.values())
    cohorts, several = len(tables[0].regions), len(groups) > 1
    if several and why_incomparable(result.parts):
        return {}

    def paged(chart: Callable[..., Chart], title: str, most: int = MOST_PANELS) -> list[Chart]:
        return [chart(*page) for page in _pages(title, cohorts, most).items()]

    charts = {}
    if several:
        difference = partial(difference_chart, result, span_in_words(result))
        charts["difference"] = paged(difference, f"Differences: {groups[-1]} less {groups[0]}", MOST_BARS)
    if cohorts > 1 and len(groups) <= len(LIGHT.series):
        charts["away"] = paged(partial(away_chart, result), "Living outside the region of birth, by age")
        if len({tuple(table.years_away()[0]) for table in tables}) == 1:
            charts["stage"] = paged(partial(stages_chart, result), "Years away in each stage of life")
    return charts


def _tables(result: LifeTableResult) -> Iterator[View]:
    table, span = partial(View.of_frame, headings=_HEADINGS, hints=_HINTS, decimals=_DECIMALS), span_in_words(result)
    yield table("expectancy", f"Life expectancy {span}", result.summary)
    yield table("by_region", f"Years in each region {span}", partial(of_groups, result, LifeTable.by_region))
    if not why_incomparable(result.parts):
        title = f"Differences by {result.settings.by}, in years lived {span}"
        yield table("differences", title, partial(result.to_frame, "differences"))
    yield table("stages", "Years away in each stage of life", partial(result.to_frame, "stages"))
    yield table("table", "Life table", result.table)
    yield table("probabilities", "Probabilities", result.probabilities)


def _layers(regions: tuple[str, ...], born: int, people: Floats, main: int) -> dict[str, Floats]:
    """Values [..., region] as the layers of a stack, home first. With more regions than colours, three layers."""
    if len(regions) <= len(LIGHT.series):
        return {regions[at]: people[..., at] for at in sorted(range(len(regions)), key=lambda at: at != born)}
    home, second = people[..., born], people[..., main]
    return dict(zip(_keys(regions), (home, second, people.sum(axis=-1) - home - second), strict=True))


def _keys(regions: tuple[str, ...]) -> tuple[str, ...]:
    return regions if len(regions) <= len(LIGHT.series) else ("Region of birth", "Main destination", "Other regions")


def _main_destination(years: Floats, born: int) -> int:
    return int(np.where(np.arange(len(years)) == born, -1, years).argmax())


def _region_legend(figure: Figure, theme: Theme, regions: tuple[str, ...]) -> None:
    from matplotlib.patches import Patch

    keys = _keys(regions)
    labels = [f"In {key}" for key in keys] if keys is regions else keys
    legend(figure, [Patch(color=theme.colour(at)) for at in range(len(keys))], labels)


def _pages(title: str, cohorts: int, most: int) -> dict[str, range]:
    """The cohorts, shared evenly among as few charts as hold them, by title."""
    size = math.ceil(cohorts / math.ceil(cohorts / most))
    pages = [range(cohorts)[first : first + size] for first in range(0, cohorts, size)]
    return {f"{title} ({at} of {len(pages)})" if len(pages) > 1 else title: page for at, page in enumerate(pages, 1)}


def _bar_charts(title: str, result: LifeTableResult, group: str, tables: Mapping[str, Floats]) -> list[Chart]:
    regions = result.parts[group or next(iter(result.parts))].regions
    subtitle, label = result.title(group), f"Years lived {span_in_words(result)}"
    pages = _pages(title, len(regions), MOST_BARS // len(tables))
    return [_bars(name, subtitle, label, regions, cohorts, tables) for name, cohorts in pages.items()]


def _bars(
    title: str, subtitle: str, label: str, regions: tuple[str, ...], cohorts: range, tables: Mapping[str, Floats]
) -> Chart:
    """A stacked bar for each cohort in each of the `tables` of years [born, region]."""
    keys, step = _keys(regions), len(tables) + 0.45 * (len(tables) > 1)

    def draw(figure: Figure, theme: Theme) -> list[Points]:
        axes = figure.subplots()
        longest = max(np.nansum(years, axis=1).max() for years in tables.values())
        rows, pieces = [], []
        for born in cohorts:
            for place, (name, table) in enumerate(tables.items()):
                years, y, left = np.nan_to_num(table[born]), (born - cohorts.start) * step + place, 0.0
                main = _main_destination(years, born)
                rows.append((y, f"{regions[born]} · {name}" if name else regions[born]))
                for key, width in _layers(regions, born, years, main).items():
                    where = regions[main] if keys is not regions and key == keys[1] else key
                    pieces.append((y, left, float(width), keys.index(key), f"Born in {rows[-1][1]}\n{where}"))
                    left += float(width)
                axes.annotate(fixed(left, 1), (left, y), (4, 0), textcoords="offset points", va="center", size=8)
        ys, lefts, widths, colours, texts = zip(*pieces, strict=True)
        bars = axes.barh(
            ys, widths, 0.8, left=lefts, color=list(map(theme.colour, colours)), edgecolor=theme.background, lw=0.4
        )
        inside = [fixed(width, 1) if width > 0.4 * longest / inches(figure)[0] else "" for width in widths]
        axes.bar_label(bars, inside, label_type="center", color=theme.background, size=7.5)
        name_rows(axes, [name for _, name in rows], [y for y, _ in rows], size=8.5)
        axes.set(xlabel=label, ylabel="Born in", xlim=(0, longest * 1.08))
        _region_legend(figure, theme, regions)
        middles = np.add(lefts, np.divide(widths, 2))
        return [Points(axes, middles, ys, lambda at: f"{texts[at]}: {fixed(widths[at], 2)} years")]

    return Chart(title, draw, subtitle, (6.8, float(np.clip(1.4 + 0.22 * step * len(cohorts), 2.4, 8))))


def _survivors(title: str, subtitle: str, table: LifeTable, cohorts: range) -> Chart:
    regions, keys = table.regions, _keys(table.regions)

    def draw(figure: Figure, theme: Theme) -> None:
        for axes, born in zip(cohort_panels(figure, regions, cohorts, "Survivors (%)"), cohorts, strict=True):
            main = _main_destination(table.survival.years_lived[born].sum(axis=0), born)
            layers = _layers(regions, born, table.survival.survivors[born] / 1000, main)
            colours = [theme.colour(keys.index(key)) for key in layers]
            axes.stackplot(table.ages.starts, *layers.values(), colors=colours, linewidth=0)
            axes.set(ylim=(0, 100), xmargin=0)
        _region_legend(figure, theme, regions)

    return Chart(title, draw, subtitle, size_of_panels(cohorts))
