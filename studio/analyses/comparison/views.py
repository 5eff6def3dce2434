"""The views of a comparison. All but the last tables show the countries of one interval."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Literal

from studio.analyses.comparison import charts
from studio.analyses.comparison.leagues import league_chart
from studio.analyses.comparison.listings import (
    correlations_listing,
    countries_listing,
    measures_listing,
    scales_listing,
)
from studio.analyses.comparison.result import Comparison, Interval, interval_words
from studio.analyses.view import View, Views
from studio.indicators.catalogue import SWEPT

INTENSITY_AND_IMPACT = ("cmi_slope", "anmr_slope", "courgeau_k", "acmi", "mean_mei", "slope_ratio", "mei_ratio", "inmi")
PATTERN = ("density_slope", "mei_slope")


def views(
    comparison: Comparison,
    years: Interval | Literal["first"] = "first",
    indicators: Sequence[str] = ("cmi", "mei", "anmr"),
    along: str = "regions",
    correlated: Sequence[str] | None = None,
) -> Views:
    """The `indicators` get curves `along` one of `MEASURES`. The correlations are of the measures `correlated`."""
    first = next(iter(comparison.groups))
    interval = first if years == "first" else years
    other = None if interval == first else interval_words(interval)
    drawn = (replace(view, variant=(*view.variant, other)) for view in _charts(comparison, interval, indicators, along))
    return Views([*drawn, *_tables(comparison, interval, correlated)])


def _charts(comparison: Comparison, years: Interval, indicators: Sequence[str], along: str) -> Iterator[View]:
    group, axis = (comparison, years), () if along == "regions" else (along,)
    for name in indicators:
        curves = partial(charts.scale_curves, *group, name, along)
        yield View(f"curves/{name}", f"Scale curves: {SWEPT[name].label}", "chart", curves, variant=axis)
    yield View("courgeau", "Courgeau's lines", "chart", partial(charts.courgeau_chart, *group))
    yield View("acmi", "All moves (ACMI)", "chart", partial(charts.acmi_chart, *group))
    yield View("inmi", "Impact (INMI)", "chart", partial(charts.inmi_chart, *group))
    yield View("distance", "Distance by area", "chart", partial(charts.distance_chart, *group))
    yield View("beta", "β by population", "chart", partial(charts.scale_curves, *group, "beta", "population"))
    for name, measure in comparison.measures.items():
        yield View(f"league/{name}", f"League table: {measure.label}", "chart", partial(league_chart, *group, name))
    for indicator in comparison.indicators:
        for name, measure in comparison.measures.items():
            scatter = partial(charts.correlation_chart, *group, name, indicator)
            yield View(f"development/{name}/{indicator}", f"{measure.label} against {indicator}", "chart", scatter)


def _tables(comparison: Comparison, years: Interval, correlated: Sequence[str] | None) -> Iterator[View]:
    group = comparison, years
    yield View("measures", "Measures", "table", partial(measures_listing, *group))
    distance = [name for name in comparison.measures if name not in (*INTENSITY_AND_IMPACT, *PATTERN)]
    parts = {
        "intensity": ("Intensity and impact", INTENSITY_AND_IMPACT),
        "friction": ("Distance and its friction", distance),
        "pattern": ("Concentration, and effectiveness by scale", ("zones", *PATTERN)),
    }
    for key, (title, names) in parts.items():
        known = [name for name in names if comparison.values(name, years)]
        if set(known) - {"zones"}:
            yield View(key, title, "table", partial(measures_listing, *group, known, title))
    if comparison.indicators:
        correlations = partial(correlations_listing, *group, correlated)
        yield View("correlations", "Correlations with development", "table", correlations)
    yield View("countries", "The countries", "table", partial(countries_listing, comparison))
    headings = {name: measure.heading for name, measure in comparison.measures.items()}
    headings |= {"dataset": "Data set", "acmi_source": "ACMI is"}
    yield View.of_frame("all/measures", "All measures", lambda: comparison.table, headings=headings)
    yield View("all/scales", "Means by country and scale", "table", partial(scales_listing, comparison))
    if comparison.indicators:
        headings = {"n": "Countries", "r": "r", "p": "p"}
        yield View.of_frame("all/correlations", "All correlations", lambda: comparison.correlations, headings=headings)
