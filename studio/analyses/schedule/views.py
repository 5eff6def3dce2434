"""Model age schedules as charts and tables."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from studio.analyses.common.model_schedule import MEANINGS, MODELS, peak_class, schedule_parts, schedule_rates
from studio.analyses.schedule.run import Schedule, ScheduleResult
from studio.analyses.view import View, Views
from studio.charts.axes import legend
from studio.charts.chart import Chart, Points
from studio.charts.theme import Theme
from studio.data.groups import stacked
from studio.display import Listing
from studio.distances import Floats
from studio.wording import number

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MOST_COMPARED = 20
_LANDMARKS = {"low_point": "Low point", "high_peak": "High peak", "retirement_peak": "Retirement peak"}
_SUMMARY = {
    "parameters": "Parameters",
    "mu2": "mu2 (age)",
    "high_peak": "High peak (age)",
    "retirement_peak": "Retirement peak (age)",
    "mean_age": "Mean age",
    "gmr": "Moves in a lifetime",
    "e_index": "Error of the fit (%)",
}


def views(result: ScheduleResult, group: str) -> Views:
    compared = [View.of_chart("compared", comparison_chart(result))] if len(result.parts) > 1 else []
    return Views(
        [
            View.of_chart("curve", schedule_chart(result, group)),
            *compared,
            View("parameters", "Parameters and measures", "table", partial(parameter_listing, result)),
            View("summary", "The schedules in brief", "table", partial(summary_listing, result)),
            View.of_frame("single_years", "Rates in single years of age", result.fitted),
        ],
        result.title(),
    )


def schedule_chart(result: ScheduleResult, group: str = "") -> Chart:
    part = result.parts[group]
    kind = f"{len(part.parameters)} parameters, {peak_class(part.parameters['mu2'])} peak"
    if part.errors:
        kind += ", weighted fit" if result.settings.weighted else ", unweighted fit"
    subtitle = f"{result.title(group)} · {kind}"
    return Chart("Migration by age: the curve and its parts", partial(_draw_one, result, part), subtitle, (6.8, 3.5))


def comparison_chart(result: ScheduleResult) -> Chart:
    some = f" · the first {MOST_COMPARED} groups" if len(result.parts) > MOST_COMPARED else ""
    subtitle = result.title() + some
    return Chart(f"Schedules compared by {result.settings.by}", partial(_draw_all, result), subtitle, (6.8, 3.5))


def _axes(result: ScheduleResult, figure: Figure) -> Axes:
    unit = "Share of a lifetime's moves" if result.settings.standardise else "Moves per person and year"
    axes = figure.subplots()
    axes.set(xlabel="Age", ylabel="Share of migrants in each year of age" if result.of_shares else unit)
    return axes


def _fine_ages(part: Schedule) -> Floats:
    return np.linspace(part.ages[0], part.ages[-1], 400)


def _observed(axes: Axes, part: Schedule, whose: str, **style: Any) -> list[Points]:
    groups, rates = part.groups, part.observed
    if groups is None or rates is None:
        return []
    ages = groups.middles
    axes.plot(ages, rates, "o", **style)
    return [Points(axes, ages, rates, lambda point: f"{whose}, age {groups.labels[point]}: {number(rates[point])}")]


def _draw_one(result: ScheduleResult, part: Schedule, figure: Figure, theme: Theme) -> list[Points]:
    axes, ages, values = _axes(result, figure), _fine_ages(part), part.values
    points = _observed(axes, part, "Observed", color=theme.muted, markersize=3.5, label="Observed")
    axes.plot(ages, schedule_rates(part.parameters, ages), color=theme.accent, linewidth=2.2, label="Model schedule")
    for position, (label, rates) in enumerate(schedule_parts(part.parameters, ages).items(), 1):
        colour = theme.muted if position == len(MODELS[len(part.parameters)]) else theme.colour(position)
        axes.plot(ages, rates, "--", color=colour, linewidth=1.1, label=label)
    legend(figure, *axes.get_legend_handles_labels())
    for name, words in _LANDMARKS.items():
        if np.isfinite(age := values[name]):
            axes.axvline(age, color=theme.muted, linewidth=0.7, linestyle=":", ymax=0.93)
            side = "right" if name == "low_point" else "left"
            axes.text(age, 0.94, f"{words} {age:.0f}", transform=axes.get_xaxis_transform(), ha=side, size=8)
    axes.set_ylim(0, axes.get_ylim()[1] * 1.06)
    rates = part.rates
    return [*points, Points(axes, part.ages, rates, lambda at: f"Model, age {part.ages[at]}: {number(rates[at])}")]


def _draw_all(result: ScheduleResult, figure: Figure, theme: Theme) -> list[Points]:
    axes, points, lines = _axes(result, figure), [], {}
    for position, (group, part) in enumerate(list(result.parts.items())[:MOST_COMPARED]):
        ages = _fine_ages(part)
        if len(result.parts) <= 5:
            points += _observed(axes, part, group, color=theme.colour(position), markersize=3, alpha=0.4)
        (lines[group],) = axes.plot(ages, schedule_rates(part.parameters, ages), **theme.line(position))
    axes.set_ylim(bottom=0)
    legend(figure, list(lines.values()), list(lines))
    return points


def parameter_listing(result: ScheduleResult) -> Listing:
    """Every parameter and measure that is defined, with the groups side by side."""
    table = pd.DataFrame({"name": list(MEANINGS), "meaning": list(MEANINGS.values())})
    headings = {"se": "Standard error"}
    for group, part in result.parts.items():
        value, error = (f"{result.settings.by} {group}", f"se {group}") if group else ("value", "se")
        table[value] = table["name"].map(part.values)
        if part.errors:
            table[error], headings[error] = table["name"].map(part.errors), "Standard error"
    table = table.dropna(how="all", subset=table.columns[2:]).reset_index(drop=True)
    return Listing("Parameters and measures", table, headings, mixed=tuple(table.columns))


def summary_listing(result: ScheduleResult) -> Listing:
    frames = {
        group: pd.DataFrame([part.values], columns=list(_SUMMARY)).assign(
            peak=peak_class(part.parameters["mu2"]).title()
        )
        for group, part in result.parts.items()
    }
    hints = {**MEANINGS, "peak": "Early if mu2 is below 19, late if it is above 22."}
    return Listing(
        "The schedules in brief", stacked(result.settings.by, frames).dropna(axis=1, how="all"), _SUMMARY, hints
    )
