"""The schedules by region as maps, charts and tables."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from studio.analyses.common.loaded import age_column
from studio.analyses.common.model_schedule import MEANINGS, schedule_rates
from studio.analyses.regional_schedules.run import FITTED, RegionalScheduleResult
from studio.analyses.view import View, Views
from studio.charts.axes import legend
from studio.charts.chart import Chart, Points
from studio.charts.maps import Map, choropleth
from studio.charts.theme import Theme
from studio.data.needs import lacking
from studio.distances import Floats
from studio.indicators.chance import ERRORS_IN_INTERVAL
from studio.wording import fixed, number

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

HEADINGS = {
    "gmr": "Moves in a lifetime (gmr)",
    "peak_age": "Peak age of leaving",
    "median_age": "Median age of leavers",
}
_HINTS = MEANINGS | {
    "gmr": "The observed rates of leaving, added up over the ages.",
    "peak_age": "Where the fitted curve is highest, before age 50.",
    "median_age": "Of the migrants themselves, so it also reflects the ages of the place's people.",
}


def views(result: RegionalScheduleResult) -> Views:
    system, table = result.system, result.table
    subject = system.caption([age_column(system)])
    known = [name for name in HEADINGS if table[name].notna().any()]
    made = [View(f"map/{name}", HEADINGS[name], "map", partial(_map, result, name)) for name in known]
    made = [] if "position" in lacking(system) else made
    meaning = "A thin line for each place" + (" that has a curve" if result.curves else "")
    made.append(View.of_chart("all", Chart("All the schedules", partial(_all, result), subject, (6.8, 3.5), meaning)))
    if {"gmr", "peak_age"} <= set(known):
        chart = Chart("Level and peak age", partial(_scatter, result), subject, (6.8, 3.5), "Lines are 95% intervals")
        made.append(View.of_chart("level_and_peak", chart))
    for place in sorted(range(len(system)), key=system.labels.__getitem__):
        chart = Chart(place_title(result, place), partial(_one, result, place), subject, (6.8, 3.2))
        made.append(View.of_chart(f"place/{system.codes[place]}", chart))
    listing = partial(View.of_frame, zone_column="zone", places=system, hints=_HINTS)
    shown = table.loc[:, :"fit"].dropna(axis="columns", how="all")
    decimals = {"gmr": 2} | dict.fromkeys(("peak_age", "peak_se", "median_age"), 1)
    headings = HEADINGS | {"peak_se": "Its standard error", "migrants": "Out-migrants"}
    made.append(listing("table", "Level and peak by place", lambda: shown, headings=headings, decimals=decimals))
    if result.curves:
        parameters = table.drop(columns=table.loc[:, "migrants":"fit"].columns)
        names = {name: name for name in parameters.columns[2:]}
        made.append(listing("parameters", "Parameters", lambda: parameters, headings=names))
    made.append(listing("rates", "Rates by age", partial(result.to_frame, "fitted"), places=None))
    return Views(made, subject)


def place_title(result: RegionalScheduleResult, place: int) -> str:
    return f"Leaving {result.system.labels[place]}"


def _map(result: RegionalScheduleResult, name: str) -> Map:
    values, outcomes = result.table[name].to_numpy(), result.table["fit"].tolist()
    rule: dict[str, Any] = {"blank": "Not fitted", "breaks": _peak_breaks(result)} if name == "peak_age" else {}
    shown = choropleth(result.system, values, HEADINGS[name], **rule)

    def describe(place: int) -> str:
        return shown.describe(place) + ("" if outcomes[place] == FITTED else f"\nThe curve: {outcomes[place]}")

    return replace(shown, describe=describe, split_by=age_column(result.system))


def _peak_breaks(result: RegionalScheduleResult) -> tuple[float, ...]:
    """Whole years, at least two typical standard errors apart: narrower classes would map chance."""
    low, high = result.table["peak_age"].agg(["min", "max"])
    step = math.ceil(max(1, 2 * result.table["peak_se"].median(), (high - low) / 5))
    first = step * (int(low // step) + 1)
    return tuple(map(float, range(first, max(first, int(high)) + 1, step)))


def _axes(result: RegionalScheduleResult, figure: Figure) -> Axes:
    axes, unit = figure.subplots(), "Share of leavers in each year of age"
    axes.set(xlabel="Age", ylabel=unit if result.exposure is None else "Moves out per person and year")
    return axes


def _curve(result: RegionalScheduleResult, parameters: dict[str, float]) -> tuple[Floats, Floats]:
    ages = np.linspace(result.groups.bounds[0], result.groups.bounds[-1] - 1, 240)
    return ages, schedule_rates(parameters, ages)


def _finish(result: RegionalScheduleResult, figure: Figure, axes: Axes, **style: Any) -> None:
    whole = _curve(result, result.whole) if result.whole else (result.groups.middles, result.overall)
    axes.plot(*whole, label=f"All {result.system.unit}s together", **style)
    axes.set_ylim(bottom=0)
    legend(figure, *axes.get_legend_handles_labels())


def _all(result: RegionalScheduleResult, figure: Figure, theme: Theme) -> list[Points]:
    from matplotlib.collections import LineCollection

    axes, system = _axes(result, figure), result.system
    lines = {place: np.column_stack(_curve(result, curve)) for place, curve in result.curves.items()}
    label = f"Each {system.unit}" + ("" if lines else ", as observed")
    observed = ((place, rates) for place, rates in enumerate(result.observed) if np.isfinite(rates).all())
    lines = lines or {place: np.column_stack([result.groups.middles, rates]) for place, rates in observed}
    alpha = float(np.clip(4 / np.sqrt(len(lines) or 1), 0.08, 0.7))
    axes.add_collection(LineCollection(list(lines.values()), colors=theme.accent, lw=0.7, alpha=alpha))
    axes.plot([], [], color=theme.accent, lw=0.7, label=label)
    _finish(result, figure, axes, color=theme.highlight, linewidth=2.2)
    places = list(lines)
    ages, rates = np.array([line[line[:, 1].argmax()] for line in lines.values()]).reshape(-1, 2).T
    return [Points(axes, ages, rates, lambda at: system.labels[places[at]], places=[system.codes[at] for at in places])]


def _one(result: RegionalScheduleResult, place: int, figure: Figure, theme: Theme) -> list[Points]:
    axes, row, rates = _axes(result, figure), result.table.iloc[place], result.observed[place]
    axes.plot(result.groups.middles, rates, "o", color=theme.text, label="Observed")
    if place in result.curves:
        axes.plot(*_curve(result, result.curves[place]), color=theme.accent, linewidth=2.2, label="Its curve")
    words = f"Peak at {fixed(row['peak_age'], 1)}" if row["fit"] == FITTED else row["fit"].capitalize()
    axes.text(0.98, 0.96, words, transform=axes.transAxes, ha="right", va="top", size=8.5)
    _finish(result, figure, axes, color=theme.muted, linestyle="--", linewidth=1.1)
    return [
        Points(axes, result.groups.middles, rates, lambda at: f"Age {result.groups.labels[at]}: {number(rates[at])}")
    ]


def _scatter(result: RegionalScheduleResult, figure: Figure, theme: Theme) -> list[Points]:
    axes, table = figure.subplots(), result.table.dropna(subset=["gmr", "peak_age"])
    names, table = [result.system.labels[place] for place in table.index], table.reset_index(drop=True)
    ages, levels, margin = table["peak_age"], table["gmr"], ERRORS_IN_INTERVAL * table["peak_se"]
    axes.hlines(levels, ages - margin, ages + margin, color=theme.accent, linewidth=0.7, alpha=0.35)
    axes.plot(ages, levels, "o", color=theme.accent, markersize=3.5)
    axes.set(xlabel=HEADINGS["peak_age"], ylabel=HEADINGS["gmr"], ylim=(0, 1.06 * levels.max()))

    def describe(at: int) -> str:
        return f"{names[at]}\n{fixed(levels[at], 2)} moves, peak at {fixed(ages[at], 1)}"

    return [Points(axes, ages, levels, describe, places=table["zone"].tolist())]
