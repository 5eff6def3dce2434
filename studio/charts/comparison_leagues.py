"""League tables: the countries of one interval in order, as charts and as tables."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from studio.charts.axes import inches, legend, say_nothing_to_show
from studio.charts.chart import Chart
from studio.charts.theme import Theme
from studio.comparison.countries import DATA_TYPES, Country
from studio.comparison.courgeau import CourgeauFit
from studio.comparison.measures import AREAS_KM2, extrapolates
from studio.comparison.result import Comparison, Interval, interval_words
from studio.display import Listing
from studio.indicators.catalogue import SWEPT
from studio.problems import first_few
from studio.wording import fixed

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

ROW_INCHES = 0.135
# The measures that are a mean over scales, and of which indicator.
MEANS = {"mean_mei": "mei", "beta_mean": "beta"}
_DISTANCES = dict.fromkeys(("mmd_a", *(f"mmd_{area}" for area in AREAS_KM2)), 1)
_DETAILS = {"name": "Country", "dataset": "Data set", "interval_years": "Interval (years)", "data_type": "Counts"}

# Draws one country's row at a height, and returns what it needs of the legend.
Row = Callable[["Axes", Theme, Country, int], dict[str, Any]]


def league_chart(comparison: Comparison, years: Interval, column: str) -> Chart:
    """Bars; or for a mean over scales, a box plot of those scales; or for a measure at set sizes, all the sizes."""
    sizes = _sizes_beside(comparison, column)
    if column in sizes:
        return _sizes_chart(comparison, years, column, sizes)
    values, measure = comparison.values(column, years), comparison.measures[column]
    decimals = sum(max(values.values(), default=0) < size for size in (100, 10, 1))

    def bar(axes: Axes, theme: Theme, country: Country, height: int) -> dict[str, Any]:
        bars = axes.barh(height, values[country], 0.7, color=theme.accent)
        axes.bar_label(bars, [fixed(values[country], decimals)], padding=3, size=7.5)
        axes.margins(x=0.14)
        return {}

    def box(axes: Axes, theme: Theme, country: Country, height: int) -> dict[str, Any]:
        line = {"color": theme.accent, "linewidth": 0.9}
        parts = axes.boxplot(
            [country.swept.curve(MEANS[column])[1]],
            positions=[height],
            orientation="horizontal",
            widths=0.62,
            whis=(0, 100),
            patch_artist=True,
            manage_ticks=False,
            boxprops={"facecolor": (theme.accent, 0.25), "edgecolor": theme.accent, "linewidth": 0.9},
            **dict.fromkeys(("whiskerprops", "capprops", "medianprops"), line),  # type: ignore[arg-type]
        )
        (mean,) = axes.plot(values[country], height, "D", color=theme.highlight, markersize=3.5, zorder=3)
        return {"Mean": mean, "Middle half of the scales": parts["boxes"][0], "All scales": parts["whiskers"][0]}

    heading = SWEPT[MEANS[column]].heading if column in MEANS else measure.heading
    return _league(comparison, years, measure.label, heading, list(values), box if column in MEANS else bar)


def _sizes_beside(comparison: Comparison, column: str) -> dict[str, int]:
    """The columns of the same quantity at each of its sizes of region."""
    quantity = column.partition("_")[0]
    sizes = AREAS_KM2 if quantity == "mmd" else comparison.settings.populations if quantity == "beta" else ()
    return {f"{quantity}_{size}": size for size in sizes}


def _sizes_chart(comparison: Comparison, years: Interval, first: str, sizes: dict[str, int]) -> Chart:
    values = {column: comparison.values(column, years) for column in (first, *sizes)}
    ranked = list(dict.fromkeys(country for own in values.values() for country in own))
    is_distance = first.startswith("mmd")

    def dots(axes: Axes, theme: Theme, country: Country, height: int) -> dict[str, Any]:
        keys = {}
        for position, (column, size) in enumerate(sizes.items()):
            if country in values[column]:
                beyond = is_distance and extrapolates(country.swept, size)
                style: dict[str, Any] = {"color": theme.colour(position), "markerfacecolor": "none" if beyond else None}
                words = f"{size:,} {'km²' if is_distance else 'people'}{', extrapolated' * beyond}"
                (keys[words],) = axes.plot(values[column][country], height, "os^Dv"[position % 5], ms=5, **style)
        axes.grid(axis="y", visible=True)
        return keys

    quantity, heading = ("Mean distance", "Mean distance (km)") if is_distance else (SWEPT["beta"].label,) * 2
    title = f"{quantity} among regions of a given {'area' if is_distance else 'population'}"
    return _league(comparison, years, title, heading, ranked, dots)


def _league(
    comparison: Comparison, years: Interval, title: str, heading: str, ranked: Sequence[Country], row: Row
) -> Chart:
    """Highest first, in as many columns as it takes for the names to stay legible."""

    def draw(figure: Figure, theme: Theme) -> None:
        if not ranked:
            say_nothing_to_show(figure.subplots(), theme, "None of these countries has this measure.")
            return
        columns = min(math.ceil(len(ranked) * ROW_INCHES / max(inches(figure)[1] - 0.9, 0.5)), 4, len(ranked))
        rows, keys = math.ceil(len(ranked) / columns), dict[str, Any]()
        parts = [ranked[first : first + rows] for first in range(0, len(ranked), rows)]
        for axes, part in zip(figure.subplots(1, len(parts), sharex=True, squeeze=False)[0], parts, strict=True):
            axes.grid(axis="y", visible=False)
            for height, country in enumerate(part):
                keys |= row(axes, theme, country, height)
            axes.set_yticks(range(len(part)), [comparison.label(country) for country in part], size=8)
            axes.tick_params(axis="y", length=0)
            axes.set(ylim=(rows - 0.4, -0.6), xlabel=heading)
        if keys:
            legend(figure, [keys[words] for words in sorted(keys)], sorted(keys))

    size = (6.8, min(1.15 + 0.19 * max(len(ranked), 2), 8))
    lacking = [comparison.label(country) for country in comparison.groups[years] if country not in ranked]
    subtitle = interval_words(years).capitalize() + (f" · no value for {first_few(lacking)}" if lacking else "")
    return Chart(f"{title}: league table", draw, subtitle, size)


def measures_listing(
    comparison: Comparison, years: Interval, columns: Sequence[str] | None = None, title: str = "Measures"
) -> Listing:
    """One interval's countries by name, with these measures or all. Extrapolated distances are pointed out."""
    countries = sorted(comparison.groups[years], key=comparison.label)
    shown = list(columns or ("zones", *comparison.measures))
    frame = comparison.table.set_index("dataset").loc[[country.dataset for country in countries], shown]
    frame = frame.reset_index(drop=True)
    frame.insert(0, "name", [comparison.label(country) for country in countries])
    if (last := f"mmd_{AREAS_KM2[-1]}") in shown:
        beyond = [", ".join(str(area) for area in AREAS_KM2 if extrapolates(one.swept, area)) for one in countries]
        frame.insert(shown.index(last) + 2, "extrapolated", beyond)
    headings = {name: measure.heading for name, measure in comparison.measures.items()}
    hints = {name: measure.hint for name, measure in comparison.measures.items()}
    hints["extrapolated"] = "At these areas the distance is read off the curve beyond the scales that were swept."
    headings |= {**_DETAILS, "extrapolated": "Extrapolated at (km²)"}
    return Listing(f"{title}, {interval_words(years)}", frame, headings, hints, decimals=_DISTANCES)


def countries_listing(comparison: Comparison) -> Listing:
    rows = [
        (
            comparison.label(country),
            country.dataset,
            country.swept.zones,
            years or np.nan,
            DATA_TYPES.get(country.data_type, "Not stated"),
            country.households or np.nan,
        )
        for years, countries in comparison.groups.items()
        for country in sorted(countries, key=comparison.label)
    ]
    frame = pd.DataFrame(rows, columns=["name", "dataset", "zones", "interval_years", "data_type", "households"])
    return Listing("The countries", frame.dropna(axis=1, how="all"), _DETAILS)


def correlations_listing(comparison: Comparison, years: Interval, columns: Sequence[str] | None = None) -> Listing:
    table = comparison.correlations
    table = table[
        table["interval_years"].fillna(0).eq(years or 0) & table["measure"].isin(columns or comparison.measures)
    ]
    table = table.drop(columns="interval_years").replace(
        {"measure": {k: m.label for k, m in comparison.measures.items()}}
    )
    headings = {"indicator": "Development indicator", "n": "Countries", "r": "Pearson's r", "p": "p"}
    return Listing(f"Correlations with development, {interval_words(years)}", table, headings, decimals={"r": 2})


def scales_listing(comparison: Comparison) -> Listing:
    """The mean of every indicator, for each country and scale."""
    means = {country.dataset: country.swept.means for country in comparison.compared}
    frame = pd.concat(means, names=["dataset"]).reset_index()
    frame = frame[["dataset", "scale", *(name for name in SWEPT if name in frame)]]
    headings = {**_DETAILS, "scale": "Regions", **{name: indicator.heading for name, indicator in SWEPT.items()}}
    return Listing("Means by country and scale", frame, headings, {name: one.hint for name, one in SWEPT.items()})


def levels_listing(fit: CourgeauFit) -> Listing:
    """The levels that were typed in, and last the estimate for one household in each region."""
    order = np.argsort(fit.regions)
    regions = np.r_[fit.regions[order], fit.households]
    sizes = fit.households / regions
    frame = pd.DataFrame({"regions": regions, "size": sizes.round(), "cmi": np.r_[fit.intensities[order], np.nan]})
    headings = {"size": "Households in a region", "cmi": "Observed intensity (%)", "fitted": "Fitted intensity (%)"}
    return Listing("Intensity at each level", frame.assign(fitted=fit.acmi + fit.slope * np.log(sizes)), headings)
