"""Charts and tables of the population by birthplace."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from studio.analyses.birthplace import measures
from studio.analyses.birthplace.estimates import KINDS, Estimates
from studio.analyses.birthplace.measures import EVERYONE, RANKS
from studio.analyses.birthplace.move_views import DIRECTION_LABELS, KIND_LABELS, move_views
from studio.analyses.birthplace.run import BirthplaceResult
from studio.analyses.common.results import of_groups
from studio.analyses.view import View, Views
from studio.charts.axes import legend
from studio.charts.chart import Chart, Points
from studio.charts.theme import Theme
from studio.wording import compact, fixed

if TYPE_CHECKING:
    from matplotlib.figure import Figure

OPEN_GROUP_YEARS = 10

_HINTS = {
    "natives": "Living in the region where they were born.",
    "ratio": "The estimate before scaling (in a census year, the census) over the official figure.",
    "gap": "The mean difference from the official figures before scaling, by region, sex and age.",
    "ter": "The moves that 1,000 people would make if they lived in the region through all these ages.",
    "mean_age": "Of the rates, so that it does not depend on how many people there are of each age.",
    "leaving": "Per 1,000 who live in their region of birth.",
    **dict.fromkeys(("returning", "moving_on"), "Per 1,000 who live in another region than that of their birth."),
}
_HEADINGS = {
    "ter": "Total emigration rate (per 1,000)",
    "arrivals_ratio": "Arrivals: males per 100 females",
    "departures_ratio": "Departures: males per 100 females",
    **{f"{rank}_share": f"{rank.capitalize()} (%)" for rank in RANKS},
}
_SHARES = {kind: f"{label} (%)" for kind, label in KIND_LABELS.items()} | {"gap": "Gap before scaling (%)"}


def views(result: BirthplaceResult, group: str) -> Views:
    estimates, subtitle = result.parts[group], result.title(group)
    charts = {"over_time": _over_time, "pyramids": _pyramids} | ({"moving": _out_migration} if estimates.period else {})
    plain = [View.of_chart(key, chart(estimates, subtitle)) for key, chart in charts.items()]
    return Views([*plain, *move_views(estimates, subtitle, result.zones), *_tables(result)], result.title())


def _tables(result: BirthplaceResult) -> Iterator[View]:
    def maker(frame: Callable[[Estimates], pd.DataFrame], parts: Mapping[str, Estimates] | None = None) -> Any:
        return partial(of_groups, result, frame, parts)

    years = maker(lambda own: own.summary().assign(gap=own.mean_gaps().round(4)))
    yield View.of_frame("by_year", "Birthplace by year", years, headings=_SHARES, hints=_HINTS, decimals={"gap": 2})
    regions = maker(lambda own: own.summary(by_region=True).tail(len(own.labels.regions)))
    yield View.of_frame("by_region", "Birthplace by region in the last year", regions, headings=_SHARES, hints=_HINTS)
    headings, leading = _SHARES | _HEADINGS, maker(measures.leading_birthplaces)
    table = partial(
        View.of_frame, hints=_HINTS, decimals=dict.fromkeys([*headings, *DIRECTION_LABELS, "mean_age"], 1) | {"ter": 0}
    )
    yield table("leading_table", "Leading birthplaces in the last year", leading, headings=headings)
    if with_moves := {group: own for group, own in result.parts.items() if own.period}:
        title, rates = "Moves to other regions per 1,000 people a year", maker(Estimates.out_migration, with_moves)
        yield View.of_frame("rates", title, rates, headings=KIND_LABELS, hints=_HINTS, decimals=dict.fromkeys(KINDS, 1))
        title = f"Total emigration rates from age {measures.first_age(next(iter(with_moves.values())).labels)}"
        yield table("emigration_table", title, maker(_emigration, with_moves), headings=_HEADINGS)
    if yearly := {group: own for group, own in with_moves.items() if own.directions is not None}:
        title, rates = "Leaving, returning and moving on, per 1,000", maker(measures.direction_rates, yearly)
        yield table("directions_table", title, rates, headings=DIRECTION_LABELS)
    if sexed := {group: own for group, own in with_moves.items() if measures.males_and_females(own.labels)}:
        yield table("sex_ratio_table", "Migrants' sex ratio", maker(measures.sex_ratios, sexed), headings=_HEADINGS)
    yield View.of_frame("population", "Population by birthplace", result.table)
    yield View.of_frame("closure", "Closure", result.closure, hints=_HINTS)


def _emigration(estimates: Estimates) -> pd.DataFrame:
    table = measures.total_emigration(estimates)
    return table.assign(
        birthplace=table["birthplace"].map(KIND_LABELS | {EVERYONE: "All"}), moves=table["moves"].round()
    )


def _over_time(estimates: Estimates, subtitle: str) -> Chart:
    shares = estimates.summary()

    def draw(figure: Figure, theme: Theme) -> list[Points]:
        from matplotlib.ticker import MaxNLocator

        years, points = shares["year"], []
        census = years.isin(estimates.census_years)
        # One scale, shifted for each panel: natives would otherwise flatten the other two.
        reach = max(0.5, 0.6 * max(np.ptp(shares[kind].fillna(0)) for kind in KINDS))
        for at, (axes, kind) in enumerate(zip(figure.subplots(1, 3), KINDS, strict=True)):
            share, middle = shares[kind], np.clip((shares[kind].max() + shares[kind].min()) / 2, reach, 100 - reach)
            axes.plot(years, share, "o-", color=theme.colour(at), markerfacecolor=theme.background, clip_on=False)
            axes.plot(years[census], share[census], "o", color=theme.colour(at), markersize=6, clip_on=False)
            axes.set_title(KIND_LABELS[kind], size=9)
            axes.set(ylim=(middle - reach, middle + reach), ylabel="" if at else "Share of the population (%)")
            axes.set_xlim(years.min() - 0.6, years.max() + 0.6)
            axes.xaxis.set_major_locator(MaxNLocator(3, integer=True, min_n_ticks=1))
            texts = [f"1 January {year}: {fixed(value, 2)}%" for year, value in zip(years, share, strict=True)]
            points.append(Points(axes, years, share, texts.__getitem__))
        marks = [
            axes.plot([], [], "o", color=theme.muted, markerfacecolor=face)[0]
            for face in (theme.muted, theme.background)
        ]
        legend(figure, marks, ["Census", "Estimate"])
        return points

    return Chart(
        "Birthplace over time",
        draw,
        subtitle,
        (6.8, 3.0),
        "The panels have the same scale, but start at different shares",
    )


def _pyramids(estimates: Estimates, subtitle: str) -> Chart:
    labels = estimates.labels
    shown = sorted({0, len(labels.years) - 1})
    people = estimates.by_kind(estimates.population[shown]).sum(axis=1)  # year, kind, sex, age
    people[..., -1] /= OPEN_GROUP_YEARS
    two_sexes = len(labels.sexes) == 2
    sides = {1: people[:, :, 0], -1: people[:, :, 1]} if two_sexes else {1: people.sum(axis=2)}

    def draw(figure: Figure, theme: Theme) -> None:
        edges = np.append(np.arange(len(labels.ages)), len(labels.ages) - 1 + OPEN_GROUP_YEARS)
        for at, axes in enumerate(figure.subplots(1, len(shown), sharex=True, sharey=True, squeeze=False)[0]):
            for side, counts in sides.items():
                outer = side * counts[at].cumsum(axis=0)
                layers = [
                    axes.stairs(outer[kind], edges, orientation="horizontal", fill=True, color=theme.colour(kind))
                    for kind in (2, 1, 0)
                ]
            axes.set_title(f"1 January {labels.years[shown[at]]}", size=9)
            axes.set(
                xlabel="People per year of age",
                ylabel="" if at else f"Age ({labels.ages[-1]} spread over {OPEN_GROUP_YEARS} years)",
                ylim=(0, edges[-1] * 1.09),
            )
            axes.xaxis.set_major_formatter(lambda value, _: compact(abs(value)))
            axes.locator_params(axis="x", nbins=5)
            if two_sexes:
                axes.axvline(0, color=theme.background, linewidth=1)
                for sex, x, align in zip(labels.sexes, (0.97, 0.03), ("right", "left"), strict=True):
                    axes.text(x, 0.99, sex, ha=align, va="top", color=theme.muted, transform=axes.transAxes)
        legend(figure, layers[::-1], list(KIND_LABELS.values()))

    return Chart("Age pyramid by birthplace", draw, subtitle)


def _out_migration(estimates: Estimates, subtitle: str) -> Chart:
    rates = estimates.out_migration().set_index("age").dropna(axis="columns", how="all")

    def draw(figure: Figure, theme: Theme) -> list[Points]:
        axes, middles, points = figure.subplots(), 2.5 + 5 * np.arange(len(rates)), []
        for kind, rate in rates.items():
            axes.plot(middles, rate, marker="o", **theme.line(KINDS.index(kind)))
            texts = [f"{KIND_LABELS[kind]}, aged {age}: {fixed(value, 1)} per 1,000" for age, value in rate.items()]
            points.append(Points(axes, middles, rate, texts.__getitem__))
        axes.set(xlabel="Age", ylabel="Moves per 1,000 people a year", xlim=(0, None), ylim=(0, None))
        legend(figure, axes.lines, [KIND_LABELS[kind] for kind in rates])
        return points

    assert estimates.period
    return Chart(f"Moves to other regions by age and birthplace, {estimates.period.name}", draw, subtitle, (6.8, 3.4))
