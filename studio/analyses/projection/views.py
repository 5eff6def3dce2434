"""The charts and tables that a projection offers."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from studio.analyses.common.life_rates import rate
from studio.analyses.projection import charts
from studio.analyses.projection.outlook import Outlook
from studio.analyses.projection.run import ProjectionResult
from studio.analyses.view import View, Views
from studio.display import Listing
from studio.distances import Floats
from studio.problems import counted


def views(result: ProjectionResult, group: str) -> Views:
    """Those that show one region have the one that migration changes most, in the last year."""
    outlook = result.parts[group]
    totals = [totals_view(result, group, page) for page in range(len(charts.pages_of(outlook)))]
    others = figures(result, group, most_affected(result, outlook), len(outlook.years) - 1)
    return Views([*totals, *others, *_tables(result, outlook)], result.title())


def effects_of_migration(result: ProjectionResult, outlook: Outlook) -> Floats | None:
    """By how many per cent each region ends larger in the first scenario than with no migration."""
    if result.without_migration is None:
        return None
    moving, still = outlook.people[[0, result.without_migration], -1].sum(axis=(1, 2))
    return 100 * rate(moving - still, still, np.nan)


def most_affected(result: ProjectionResult, outlook: Outlook) -> int:
    effects = effects_of_migration(result, outlook)
    return int(np.nan_to_num(np.abs(outlook.changes[0] if effects is None else effects)).argmax())


def _subtitle(result: ProjectionResult, group: str) -> str:
    return result.title(group) + ("" if result.parts[group].with_births else " · with no births")


def totals_view(result: ProjectionResult, group: str, page: int) -> View:
    chart = charts.totals_chart(result.parts[group], result.titles, page, _subtitle(result, group))
    return View.of_chart(f"totals/{page + 1}", chart)


def figures(result: ProjectionResult, group: str, region: int | None, step: int) -> Iterator[View]:
    """All but the totals. Their titles in a list stay the same in every region and year.

    Their keys don't, so that a figure's edits, and its place in a report, go with what it shows.
    """
    outlook, titles, subtitle = result.parts[group], result.titles, _subtitle(result, group)
    usual, name = most_affected(result, outlook), charts.name_of(outlook, region)
    of_region = "" if region == usual else f"/{name}"
    of_year = of_region if step == len(outlook.years) - 1 else f"/{name}/{outlook.years[step]}"
    pyramids = partial(charts.pyramids_chart, outlook, titles, region, step, subtitle)
    yield View(f"pyramids{of_year}", "Pyramids by scenario", "chart", pyramids)
    over_time = partial(charts.pyramids_over_time, outlook, titles, region, subtitle)
    yield View(f"pyramids_over_time{of_region}", "Pyramids over time", "chart", over_time)
    if len(outlook.regions) > 1:
        label = f"Change from {outlook.when(0)} to {outlook.when(-1)} (%)"
        changes = dict(zip(titles, outlook.changes, strict=True))
        yield View.of_chart(
            "change", charts.ranked_chart("Change by region", subtitle, label, outlook.regions, changes)
        )
    if outlook.shares is not None and len(outlook.regions) > 1 and np.isfinite(outlook.shares[0]).all():
        now, start = f"Actual, in {outlook.when(0)}", outlook.people[0, 0].sum(axis=(0, 1))
        # With no migration one region ends with everybody, which would flatten the rest.
        moving = [at for at, scenario in enumerate(result.scenarios) if scenario.migration or not at]
        shares = {titles[at]: outlook.shares[at] for at in moving} | {now: 100 * start / start.sum()}
        title, label = "Shares of the stable population", "Share of all people (%)"
        yield View.of_chart("stable_shares", charts.ranked_chart(title, subtitle, label, outlook.regions, shares, now))
    if outlook.smoothed:
        shown = usual if region is None else region
        yield View(
            f"rates{of_region}", "Smoothed rates", "chart", partial(charts.rates_chart, outlook, shown, subtitle)
        )


def _tables(result: ProjectionResult, outlook: Outlook) -> Iterator[View]:
    same = len({(own.years, own.old_age) for own in result.parts.values()}) == 1
    first, last = (f"in {outlook.when(0)}", f"in {outlook.when(-1)}") if same else ("at the start", "at the end")
    old = f"Aged {outlook.old_age}+" if same else "Old"
    headings = {"start": f"People {first}", "end": f"People {last}", "change": "Change (%)"}
    headings |= {"old_at_start": f"{old} {first} (%)", "old_at_end": f"{old} {last} (%)"}
    decimals = {name: int("%" in words) for name, words in headings.items()}
    yield View.of_frame("summary", "The regions in brief", result.summary, headings=headings, decimals=decimals)
    if result.settings.stable:
        yield View("stable", "Stable population", "table", partial(_stable, result))
    yield View("by_year", "Totals by year", "table", partial(_by_year, result))
    yield View("table", "Population by age", "table", partial(_by_age, result))


def _side_by_side(title: str, result: ProjectionResult, keys: pd.DataFrame, columns: list[Floats]) -> Listing:
    """A column for each scenario. Their plain names are numbered, as a user's own could be "year" or "age"."""
    names = [f"scenario_{at} {title}" for at, title in enumerate(result.titles, 1)]
    frame = keys.assign(**dict(zip(names, columns, strict=True)))
    return Listing(title, frame, dict(zip(names, result.titles, strict=True)), decimals=dict.fromkeys(names, 0))


def _by_year(result: ProjectionResult) -> Listing:
    totals = result.totals()
    parts = [totals[totals["scenario"] == title] for title in result.titles]
    keys = parts[0].drop(columns=["scenario", "population"]).reset_index(drop=True)
    return _side_by_side("Totals by year", result, keys, [part["population"].to_numpy() for part in parts])


def _by_age(result: ProjectionResult) -> Listing:
    people = np.hstack(
        [own.people.transpose(0, 2, 1, 4, 3).reshape(len(own.people), -1) for own in result.parts.values()]
    )
    keys = result.table(by_sex=True).drop(columns="population")
    # Millions of separate texts would hold up the window.
    return _side_by_side(
        "Population by age", result, keys.astype({"region": "category", "age": "category"}), list(people)
    )


def _stable(result: ProjectionResult) -> Listing:
    tables = [result.stable(at) for at in range(len(result.scenarios))]
    keys = tables[0].drop(columns="value")
    keys["name"] = [
        name
        for own in result.parts.values()
        for name in (
            f"Growth factor in {counted(own.ages.bounds[1], 'year')}",
            *(f"{each} (%)" for each in own.regions),
        )
    ]
    listing = _side_by_side("Stable population", result, keys, [table["value"].to_numpy() for table in tables])
    return replace(listing, decimals=dict.fromkeys(listing.decimals, 4))
