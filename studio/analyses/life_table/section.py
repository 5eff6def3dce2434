"""The report's section on a multiregional life table."""

from itertools import zip_longest

import numpy as np

from studio.analyses.common.sections import BUONOMO, MOST_GROUPS, groups_left_out, of_group
from studio.analyses.life_table.run import LifeTable, LifeTableResult, why_incomparable
from studio.analyses.life_table.views import span_in_words, views
from studio.reports.blocks import Section
from studio.wording import fixed

MOST_CHARTS = 4  # of one kind; the tables have every cohort

METHODS = {
    "matrix": "For an age group h years wide, the matrix M has each region's rate of dying or leaving on its diagonal, "
    "and minus the rates of moving off it. Survivors advance by P = (I + hM/2)⁻¹ (I − hM/2), which allows several "
    "moves within a group (Rogers's method). The years lived in the open group are M⁻¹ times its survivors.",
    "single": "Nobody moves more than once within an age group h years wide. With rates m of dying and e of moving, "
    "dying has the probability hm/d and moving he/d, where d = 1 + h(m + Σe)/2. The years lived in the open group are "
    "its survivors over m. With single ages and known births, age 0 takes deaths and moves over births.",
}


def section(result: LifeTableResult) -> Section:
    shown = dict(list(result.parts.items())[:MOST_GROUPS])
    first, *others = (views(result, group) for group in shown)
    series = [first.blocks("groups")]
    families = ["with_and_without", "survivors"] if series[0] else ["lives", "with_and_without", "survivors"]
    series += [own.blocks(family) for own in (first, *others) for family in families]
    series[1:1] = [first.blocks(family) for family in ("difference", "away", "stage")]
    findings = [
        [of_group(result.settings, group, finding) for finding in _findings(result, table)]
        for group, table in shown.items()
    ]
    return Section(
        "Multiregional life table",
        tuple(finding for rank in zip_longest(*findings) for finding in rank if finding) + _difference(result),
        (
            first["expectancy"].block(),
            *(chart for charts in series for chart in charts[:MOST_CHARTS]),
            *groups_left_out(len(result.parts)),
            first["by_region"].block(),
        ),
        result.notes,
        _methods(result),
        (BUONOMO,),
        (result.repeat(),),
        tuple(first.blocks("differences", "stages", "table", "probabilities")),
        result.title(),
    )


def _findings(result: LifeTableResult, table: LifeTable) -> list[str]:
    summary = table.summary()
    years, home = summary["expectancy"].to_numpy(), summary["share_at_home"].to_numpy()
    if np.isnan(years).all():
        return []
    born, start = table.regions, f"at the period's rates, life expectancy {span_in_words(result)}"
    if len(born) == 1:
        return [f"{start} is {fixed(years[0], 1)} years."]
    short, long, leaving, staying = (pick(values) for values in (years, home) for pick in (np.nanargmin, np.nanargmax))
    least, most = fixed(years[short], 1), fixed(years[long], 1)
    span = f"runs from {least} years for those born in {born[short]} to {most} for those born in {born[long]}"
    findings = [
        f"{start} {span if least != most else f'is {least} years wherever people were born'}. The share spent in the "
        f"region of birth runs from {fixed(home[leaving], 1)}% ({born[leaving]}) to {fixed(home[staying], 1)}% "
        f"({born[staying]})."
    ]
    if table.ordinary:
        findings.append(
            f"as a plain mean over the cohorts, {fixed(np.nanmean(home), 1)}% of those years would be spent in the "
            "region of birth. A table that ignores birthplace makes it "
            f"{fixed(summary['ordinary_share_at_home'].mean(), 1)}%."
        )
    else:
        findings[0] += " The rates take no account of birthplace, so any pull of the home region is missed."
    return findings


def _difference(result: LifeTableResult) -> tuple[str, ...]:
    if why_incomparable(result.parts):
        return ()
    (earlier, first), *_, (later, last) = result.parts.items()
    years, shares = last.less(first)
    totals, away = years.sum(axis=1), -shares.diagonal()
    if len(totals) < 2 or np.isnan(away).any():
        return ()
    low, high = away.argmin(), away.argmax()
    return (
        f"Taking {later} less {earlier}, the cohorts' life expectancy {span_in_words(result)} differs by "
        f"{fixed(totals.min(), 1)} to {fixed(totals.max(), 1)} years, and the share of it that is lived away by "
        f"{fixed(away[low], 1)} percentage points (born in {first.regions[low]}) to {fixed(away[high], 1)} "
        f"({first.regions[high]}). These have no intervals, and small ones may be chance.",
    )


def _methods(result: LifeTableResult) -> tuple[str, ...]:
    rates = (
        "Each cohort has the rates of the people who were born where it was; those born abroad have no cohort."
        if any(table.ordinary for table in result.parts.values())
        else "All of a region's residents have the same rates, wherever they were born."
    )
    return (
        "A cohort of 100,000 starts in each region, and lives through the period's rates: events over person-years. "
        f"{rates} Moves from and to abroad are ignored (Buonomo 2018). No real cohort lives through one period's "
        "rates, and the results have no intervals: where deaths or moves are few, small differences may be chance.",
        METHODS[result.settings.method],
        "The years lived in a closed group are its width times the mean of the survivors at its ends. Expectancy is "
        f"the years lived in a region {span_in_words(result)}, for each of the cohort's survivors at the start.",
    )
