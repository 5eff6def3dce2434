"""Whether migration concentrates people or disperses them: net rates against density, as a chart, a table and words."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from studio.charts.axes import inches, legend, on_two_lines, say_nothing_to_show
from studio.charts.chart import Chart, Points
from studio.charts.theme import Theme
from studio.data.needs import refusal
from studio.display import Listing
from studio.distances import Floats
from studio.indicators.catalogue import LOCAL
from studio.indicators.density import DensityLine, density_line
from studio.problems import counted
from studio.system import ZoneSystem
from studio.wording import fixed, number

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

TITLE = "Net migration by population density"
DENSITY_METHOD = (
    "The density slope is that of the net migration rate on log₁₀ of population density, by least squares weighted by "
    "population, over the places that have people and an area (Rees et al. 2017). Its standard error (HC1) allows for "
    "unequal variances but takes places as independent, which neighbours are not, so its interval may be too narrow."
)
FEWEST_FOR_VERDICT = 10
# A few tiny places with wild rates would otherwise flatten the line.
_OUTLYING_SHARE = 0.002


def density_chart(system: ZoneSystem) -> Chart:
    """A bubble for each place, with the line whose slope is `density_slope`.

    >>> studio.density_chart(studio.sample_country(40)).save("density.png")
    """
    line = density_line(system)
    people, names = system.population[line.places], [system.labels[place] for place in line.places]

    def describe(bubble: int) -> str:
        return (
            f"{names[bubble]}\n{counted(people[bubble], 'person', 'people')}, {number(line.density[bubble], 3)} per km²"
            f"\n{LOCAL['net_rate'].heading}: {number(line.net_rate[bubble], 3)}"
        )

    def draw(figure: Figure, theme: Theme) -> list[Points]:
        from studio.charts.labels import PointLabels

        axes = figure.subplots()
        if reason := why_no_line(system, line):
            say_nothing_to_show(axes, theme, reason)
            return []
        axes.set(xscale="log", xlabel=LOCAL["density"].heading, ylabel=LOCAL["net_rate"].heading)
        axes.axhline(0, color=theme.muted, linewidth=0.8)
        heights, ends = _within_reach(line.net_rate, people), np.array([line.density.min(), line.density.max()])
        (fitted,) = axes.plot(ends, line.intercept + line.slope * np.log10(ends), color=theme.highlight, zorder=3)
        keys = {_figures(line): fitted} | _draw_bubbles(axes, theme, line, heights, people, math.prod(inches(figure)))
        axes.margins(0.06, 0.09)
        # The largest place, and those at the cloud's edges, where a name hides nothing.
        edges = (int(pick(values)) for values in (line.net_rate, line.density) for pick in (np.argmin, np.argmax))
        named = list(dict.fromkeys([int(people.argmax()), *edges]))
        places = np.column_stack([line.density, heights])[named]
        PointLabels(axes, theme, places, [on_two_lines(names[bubble]) for bubble in named])
        legend(figure, list(keys.values()), list(keys))
        return [Points(axes, line.density, heights, describe, places=[system.codes[place] for place in line.places])]

    explanation = (
        f"A bubble is a {system.unit}, with an area in proportion to its population. A line that rises means that "
        "migration favours the denser places"
    )
    return Chart(TITLE, draw, system.caption(), explanation=explanation)


def why_no_line(system: ZoneSystem, line: DensityLine) -> str:
    if not math.isnan(line.slope):
        return ""
    lack = refusal(system, "population", "The density slope") or refusal(system, "area", "The density slope")
    return str(lack or f"The density slope needs {system.unit}s with people and an area that differ in density.")


def _within_reach(rates: Floats, people: Floats) -> Floats:
    low, high = np.quantile(rates, [_OUTLYING_SHARE, 1 - _OUTLYING_SHARE], weights=people, method="inverted_cdf")
    return np.clip(rates, low - (high - low) / 2, high + (high - low) / 2) if high > low else rates


def _draw_bubbles(
    axes: Axes, theme: Theme, line: DensityLine, heights: Floats, people: Floats, square_inches: float
) -> dict[str, Any]:
    from matplotlib.lines import Line2D

    sizes = np.maximum(people * min(30 / people.max(), 450 / people.sum()) * square_inches, 1.5)
    order = np.argsort(-people, kind="stable")
    side = np.sign(line.net_rate - heights)
    order = order[side[order] == 0]
    look: dict[str, Any] = {"facecolors": [(theme.accent, 0.3)], "edgecolors": [(theme.accent, 0.8)], "linewidths": 0.4}
    axes.scatter(line.density[order], heights[order], sizes[order], rasterized=len(order) > 2000, **look)
    key = Line2D([], [], ls="", marker="o", ms=8, mfc=(theme.accent, 0.3), mec=theme.accent, mew=0.5)
    keys = {"Sized by population": key}
    for sign, marker in ((1, "^"), (-1, "v")):
        if (beyond := side == sign).any():
            (mark,) = axes.plot(line.density[beyond], heights[beyond], marker, color=theme.muted, markersize=3.5)
            keys.setdefault("Off the scale", mark)
    return keys


def _figures(line: DensityLine) -> str:
    error = "" if math.isnan(line.se) else f" (HC1 error {number(line.se, 2)})"
    return f"Slope {number(line.slope, 3)}{error}" + (
        "" if math.isnan(line.r2) else f", weighted r² {fixed(line.r2, 2)}"
    )


def density_listing(system: ZoneSystem) -> Listing:
    line = density_line(system)
    low, high = line.interval
    values = {"places": len(line.places), "slope": line.slope, "slope_se_hc1": line.se, "low": low, "high": high}
    headings = {"places": f"{system.unit.capitalize()}s", "slope_se_hc1": "Standard error (HC1)", "r2": "Weighted r²"}
    headings |= {"low": "95% interval: from", "high": "to"}
    frame = pd.DataFrame([values | {"intercept": line.intercept, "r2": line.r2}])
    title = "The line of net migration rate on log₁₀ density"
    return Listing(title, frame, headings, {"slope_se_hc1": DENSITY_METHOD}, subtitle=system.caption())


def density_finding(system: ZoneSystem) -> str:
    """Empty where there is no line."""
    line = density_line(system)
    if math.isnan(line.r2):
        return ""
    low, high = line.interval
    places = counted(len(line.places), system.unit)
    rate = f"the net migration rate was {number(abs(line.slope), 2)} points {'higher' if line.slope > 0 else 'lower'}"
    if len(line.places) < FEWEST_FOR_VERDICT:
        return (
            f"With ten times the density {rate}, but {places} are too few to tell whether migration concentrated "
            "people or dispersed them."
        )
    if low <= 0 <= high:
        verdict = "neither clearly concentrated people nor clearly dispersed them"
    else:
        verdict = f"on balance moved people towards the {'denser' if line.slope > 0 else 'less dense'} ones"
    return (
        f"Among these {places}, migration {verdict}: with ten times the density, {rate} (95% interval of the slope "
        f"{number(low, 2)} to {number(high, 2)}; weighted r² {fixed(line.r2, 2)}). Other scales may differ."
    )
