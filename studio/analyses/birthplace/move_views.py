"""Charts of where the people came from, how readily they move, in which direction, and of which sex they are."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from studio.analyses.birthplace import measures
from studio.analyses.birthplace.estimates import KINDS, Estimates
from studio.analyses.birthplace.measures import ALL_REGIONS, DIRECTIONS, RANKS
from studio.analyses.birthplace.run import places_among
from studio.analyses.common.panels import name_rows
from studio.analyses.view import View
from studio.charts.axes import inches, legend, shortened
from studio.charts.chart import Chart, Points
from studio.charts.maps import Map, choropleth
from studio.charts.theme import Theme
from studio.indicators.chance import ERRORS_IN_INTERVAL
from studio.system import ZoneSystem
from studio.wording import fixed

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MOST_ROWS = 22
KIND_LABELS = dict(zip(KINDS, ("Natives", "Born in another region", "Born abroad"), strict=True))
DIRECTION_LABELS = dict(
    zip(DIRECTIONS, ("Leaving the region of birth", "Returning to it", "Moving on", "Born abroad"), strict=True)
)
_RATIO_BREAKS = (90, 95, 100, 105, 110)  # quantiles would make much of differences that are chance
_ENDS = {"arrivals": "Arrivals", "departures": "Departures"}


def move_views(estimates: Estimates, subtitle: str, zones: ZoneSystem | None) -> Iterator[View]:
    """Those that the tables allow."""
    regions = np.array(estimates.labels.regions, dtype=object)
    shown = regions[np.sort(np.argsort(-estimates.population[-1].sum(axis=(1, 2, 3)), kind="stable")[:MOST_ROWS])]
    some = subtitle + (f" · the {MOST_ROWS} largest regions" if len(shown) < len(regions) else "")

    def by_region(key: str, title: str, draw: partial[list[Points]], explanation: str) -> View:
        size = 6.8, max(2.8, 1.4 + 0.24 * len(shown))
        return View.of_chart(key, Chart(title, partial(draw, estimates, shown.tolist()), some, size, explanation))

    if len(regions) > 1:
        title = f"Leading birthplaces, 1 January {estimates.labels.years[-1]}"
        yield by_region("leading", title, partial(_leading), "The rest of each region's people were born in it")
    if estimates.period is None:
        return
    when = estimates.period.name
    meaning = f"The rate adds up the yearly rates of leaving at each age from {measures.first_age(estimates.labels)}"
    yield by_region("emigration", f"Total emigration rate and mean age, {when}", partial(_emigration), meaning)
    if estimates.directions is not None:
        meaning = "Leaving is per 1,000 natives; returning and moving on are per 1,000 who live in another region"
        draw = partial(_directions, estimates)
        yield View.of_chart(
            "directions", Chart("Leaving, returning and moving on", draw, subtitle, (6.8, 3.4), meaning)
        )
    if measures.males_and_females(estimates.labels):
        if zones:
            # The zones lend only their outlines, so the map names the tables and not the zones' flows.
            plain = replace(zones, name=subtitle, simulated=False, grouped_flows=None, picked=(), group=())
            for end in _ENDS:
                title = f"Males per 100 females among {end}, {when}"
                yield View(f"sex_ratio_map/{end}", title, "map", partial(_sex_ratio_map, estimates, plain, end, title))
        meaning = "Lines are 95% intervals, taking each move as independent"
        yield by_region("sex_ratio", f"Migrants' sex ratio, {when}", partial(_sex_ratios), meaning)


def _name_rows(axes: Axes, regions: list[str]) -> None:
    name_rows(axes, [shortened(region, 24) for region in regions], size=8.5)


def _leading(estimates: Estimates, regions: list[str], figure: Figure, theme: Theme) -> list[Points]:
    table, axes = measures.leading_birthplaces(estimates).set_index("region").loc[regions].fillna(0), figure.subplots()
    ranks = [rank for rank in RANKS if rank in table]
    layers = {rank.capitalize(): (table[f"{rank}_share"], table[rank]) for rank in ranks}
    rest = (table["born_elsewhere"] - sum(share for share, _ in layers.values())).clip(0)
    if rest.max() > 1e-9:
        layers["Other regions"] = rest, pd.Series("Other regions", table.index)
    if table["born_abroad"].any():
        layers["Abroad"] = table["born_abroad"], pd.Series("Abroad", table.index)
    rows, left, points = np.arange(len(table)), np.zeros(len(table)), []
    letter = 0.075 * (table["born_elsewhere"] + table["born_abroad"]).max() / (inches(figure)[0] - 1.5)
    for at, (label, (shares, names)) in enumerate(layers.items()):
        colour = theme.muted if label == "Other regions" else theme.colour(3 if label == "Abroad" else at)
        bars = axes.barh(rows, shares, 0.8, left=left, color=colour, edgecolor=theme.background, lw=0.5, label=label)
        if at < len(ranks):
            room = [int(share / letter) if share else 0 for share in shares]
            inside = [
                shortened(name, most) if most >= min(4, len(name) + 1) else ""
                for name, most in zip(names, room, strict=True)
            ]
            axes.bar_label(bars, inside, label_type="center", color=theme.background, size=7.5)
        texts = [f"{region}\n{names[region]}: {fixed(share, 1)}%" for region, share in shares.items()]
        points.append(Points(axes, left + shares / 2, rows, texts.__getitem__))
        left = left + shares.to_numpy()
    _name_rows(axes, regions)
    axes.set(xlabel="Share of the region's people (%)", ylabel="Living in", xlim=(0, left.max() * 1.03 or 1))
    legend(figure, *axes.get_legend_handles_labels())
    return points


def _emigration(estimates: Estimates, regions: list[str], figure: Figure, theme: Theme) -> list[Points]:
    table, sexes = (
        measures.total_emigration(estimates).set_index(["birthplace", "sex", "region"]),
        estimates.labels.sexes,
    )
    table, panels, points = table.sort_index(), figure.subplots(1, 2, sharey=True), []
    for axes, column, words in zip(panels, ("ter", "mean_age"), ("Moves per 1,000 lives", "Mean age"), strict=True):
        for at, kind in enumerate(KINDS):
            for place, sex in enumerate(sexes):
                values = table.loc[(kind, sex), column][regions]
                if values.isna().all():
                    continue
                rows = np.arange(len(regions)) + 0.36 * ((place + 0.5) / len(sexes) - 0.5)
                label = KIND_LABELS[kind] + (f", {sex}" if len(sexes) > 1 else "")
                face = theme.background if place % 2 else theme.colour(at)
                axes.plot(values, rows, "oos"[min(place, 2)], color=theme.colour(at), mfc=face, ms=5.5, label=label)
                texts = [f"{region} · {label}\n{words}: {fixed(value, 1)}" for region, value in values.items()]
                points.append(Points(axes, values, rows, texts.__getitem__))
        axes.set_xlabel(words)
        _name_rows(axes, regions)
        axes.set_yticks(np.arange(len(regions) - 1) + 0.5, minor=True)
        axes.tick_params(axis="y", which="both", length=0)
        axes.grid(axis="y", which="minor")
    panels[0].set(ylabel="Region left", xlim=(0, None))
    middle, reach = np.mean(panels[1].get_xlim()), max(3, np.ptp(panels[1].get_xlim()) / 2)
    panels[1].set_xlim(middle - reach, middle + reach)  # a few months must not look like a gulf
    if points:
        legend(figure, *panels[0].get_legend_handles_labels())
    return points


def _directions(estimates: Estimates, figure: Figure, theme: Theme) -> list[Points]:
    from matplotlib.ticker import MaxNLocator

    rates = measures.direction_rates(estimates)
    rates = rates[rates.pop("birthplace") == ALL_REGIONS].set_index("year").dropna(axis="columns", how="all")
    rates = rates.reindex(range(rates.index[0], rates.index[-1] + 1))  # no line across years without figures
    axes, points = figure.subplots(), []
    for way, rate in rates.items():
        label = DIRECTION_LABELS[way]
        axes.plot(rates.index, rate, marker="o", label=label, **theme.line(DIRECTIONS.index(way)))
        texts = [f"{label}, {year}: {fixed(value, 1)} per 1,000" for year, value in rate.items()]
        points.append(Points(axes, rates.index, rate, texts.__getitem__))
    axes.set(ylabel="Moves per 1,000 who could make them", xlim=(rates.index[0] - 0.5, rates.index[-1] + 0.5))
    axes.set_ylim(0, 1.08 * axes.get_ylim()[1])
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    legend(figure, *axes.get_legend_handles_labels())
    return points


def _sex_ratios(estimates: Estimates, regions: list[str], figure: Figure, theme: Theme) -> list[Points]:
    table, axes, points = measures.sex_ratios(estimates).set_index("region").loc[regions], figure.subplots(), []
    axes.axvline(100, color=theme.muted, linewidth=0.9, gid="guide")
    for at, (end, label) in enumerate(_ENDS.items()):
        ratio, rows = table[f"{end}_ratio"], np.arange(len(regions)) + 0.3 * (at - 0.5)
        females = table[end] / (1 + ratio / 100)
        reach = np.exp(ERRORS_IN_INTERVAL * np.sqrt(1 / females + 1 / (table[end] - females).where(ratio > 0)))
        axes.hlines(rows, ratio / reach, ratio * reach, color=theme.colour(at), linewidth=1)
        axes.plot(ratio, rows, "os"[at], color=theme.colour(at), ms=5.5, label=label)
        texts = [f"{region}, {end}: {fixed(value, 1)} males per 100 females" for region, value in ratio.items()]
        points.append(Points(axes, ratio, rows, texts.__getitem__))
    _name_rows(axes, regions)
    axes.set_xlabel("Males per 100 females")
    legend(figure, *axes.get_legend_handles_labels())
    return points


def _sex_ratio_map(estimates: Estimates, zones: ZoneSystem, end: str, title: str) -> Map:
    places, values = places_among(estimates.labels.regions, zones), np.full(len(zones), np.nan)
    values[places] = measures.sex_ratios(estimates)[f"{end}_ratio"]
    return choropleth(zones, values, title, centre=100, breaks=_RATIO_BREAKS, no_data=np.zeros(len(zones), bool))
