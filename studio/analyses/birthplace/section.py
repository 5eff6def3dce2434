"""The report's section on the population by birthplace."""

import numpy as np

from studio.analyses.birthplace.estimates import Estimates
from studio.analyses.birthplace.measures import direction_rates
from studio.analyses.birthplace.run import BirthplaceResult
from studio.analyses.birthplace.views import views
from studio.analyses.common.sections import BUONOMO, MOST_GROUPS, groups_left_out, of_group
from studio.reports.blocks import Block, Section
from studio.wording import fixed

METHODS = (
    "Each census is scaled to the official population of its 1 January, by region, sex and age. Each cohort is then "
    "carried through the year by birthplace, with its births, deaths and moves, and scaled to the next official "
    "figures. A later census starts the chain afresh. Where official totals of births and deaths are given, the "
    "recorded ones are first scaled to them. The method is that of Buonomo (2018).",
    "A negative estimate is set to zero. Where the estimate is zero and the official figure is not, those people count "
    "as natives. The gap is the mean absolute difference between the estimate before scaling and the official figure.",
    "Rates of moving are the period's moves over its mean population. A cohort has two ages in a year, and half of its "
    "events go to each; those of the newborn all go to age 0.",
    "The total emigration rate is the sum of a region's rates of leaving at each age from 15, the open group counting "
    "as one year, and the mean age is that of those rates. Both are blank where over a tenth of the ages have nobody. "
    "Leaving is over the mean number of natives; returning and moving on are over that of those who live in another "
    "region than their birthplace. None of these three is standardised for age.",
)


def section(result: BirthplaceResult) -> Section:
    shown = list(result.parts)[:MOST_GROUPS]
    first, *others = (views(result, group) for group in shown)
    charts = [chart for own in (first, *others) for chart in own.only("chart", "map").blocks()]
    findings = [
        of_group(result.settings, group, finding) for group in shown for finding in _findings(result.parts[group])
    ]
    blocks: tuple[Block, ...] = (
        first["by_year"].block(),
        *charts,
        *groups_left_out(len(result.parts)),
        *first.blocks("by_region", "leading_table", "rates", "emigration_table", "sex_ratio_table"),
    )
    return Section(
        "Population by birthplace",
        tuple(findings),
        blocks,
        result.notes,
        METHODS,
        (BUONOMO,),
        (result.repeat(),),
        tuple(first.blocks("directions_table", "population", "closure")),
        result.title(),
    )


def _findings(estimates: Estimates) -> tuple[str, ...]:
    first, last = (estimates.summary().iloc[at] for at in (0, -1))
    years, gaps = estimates.labels.years, np.nan_to_num(estimates.mean_gaps())
    shares = (
        f"on 1 January {years[-1]}, an estimated {fixed(last['natives'], 1)}% of the population lived in their region "
        f"of birth, {fixed(last['born_elsewhere'], 1)}% were born in another region and "
        f"{fixed(last['born_abroad'], 1)}% abroad."
    )
    if len(years) > 1:
        shares += f" In {years[0]} the shares were {fixed(first['natives'], 1)}%, {fixed(first['born_elsewhere'], 1)}% "
        shares += f"and {fixed(first['born_abroad'], 1)}%."
    missed = f"{fixed(gaps.max(), 2)}% on average in the worst year, {years[gaps.argmax()]}"
    missed = missed if gaps.max() >= 0.005 else "under 0.005% on average in every year"
    closure = (
        f"before scaling, the estimates by region, sex and age missed the official figures by {missed}. That tests the "
        "totals, and not how they are split by birthplace."
    )
    return shares, closure, *_of_moves(estimates)


def _of_moves(estimates: Estimates) -> list[str]:
    if estimates.period is None or estimates.directions is None:
        return []
    last = direction_rates(estimates).iloc[-1 - len(estimates.labels.regions)]
    if last[["leaving", "returning"]].isna().any():
        return []
    return [
        f"in {last['year']}, {fixed(last['leaving'], 1)} in 1,000 natives left their region. Of 1,000 people who lived "
        f"in another region than that of their birth, {fixed(last['returning'], 1)} returned to it and "
        f"{fixed(last['moving_on'], 1)} moved on. The two groups may differ in age."
    ]
