"""The report's section on a population projection."""

from collections.abc import Iterator

import numpy as np

from studio.analyses.common.sections import MOST_GROUPS, groups_left_out, of_group
from studio.analyses.projection.outlook import Outlook
from studio.analyses.projection.run import ProjectionResult
from studio.analyses.projection.views import effects_of_migration, views
from studio.problems import counted
from studio.reports.blocks import Section
from studio.wording import fixed

MOST_CHARTS = 3  # of totals; the tables have every region
MOST_CELLS = 1_000_000  # in the table by age, which only a workbook could hold

ROGERS = "Rogers, A. (1995). Multiregional Demography: Principles, Methods and Extensions. Wiley."
OPEN_GROUP = {
    "pooled": "The open age group z takes the survivors of itself and of the group below it, by "
    "(I + h/2 (I + P) P⁻¹ M[z])⁻¹, with the P of the group below.",
    "rogers": "The open age group z takes the group below it by (2/h) M[z]⁻¹ P (I + P)⁻¹, and those who were already "
    "in it are dropped, as in Rogers's book.",
}


def section(result: ProjectionResult) -> Section:
    shown = dict(list(result.parts.items())[:MOST_GROUPS])
    offered = [views(result, group) for group in shown]
    charts = []
    for own in offered:
        totals = own.blocks("totals")
        overview = own.blocks("change") if len(totals) > 1 else []
        charts += [
            *overview,
            *totals[:MOST_CHARTS],
            *own.blocks("pyramids", "pyramids_over_time", "stable_shares", "rates"),
        ]
    left_out = [f"{MOST_CHARTS} of {len(totals)} charts of totals are shown; the tables have every region."]
    small = sum(own.people[0].size for own in result.parts.values()) <= MOST_CELLS
    runs = [result.repeat_of(scenario, stable=False) for scenario in result.scenarios]
    runs += [result.repeat_of(scenario, stable=True) for scenario in result.scenarios if result.settings.stable]
    return Section(
        "Population projection",
        tuple(
            of_group(result.settings, group, text) for group, own in shown.items() for text in _findings(result, own)
        ),
        (
            *charts,
            *(left_out if len(totals) > MOST_CHARTS else []),
            *groups_left_out(len(result.parts)),
            *offered[0].blocks("summary", "stable"),
        ),
        result.notes,
        tuple(_methods(result)),
        (ROGERS,),
        tuple(runs),
        tuple(offered[0].blocks("by_year", *(["table"] if small else []))),
        result.title(),
    )


def _signed(percent: float) -> str:
    return f"{'+' if round(percent, 1) > 0 else ''}{fixed(percent, 1)}%"


def _span(percents: np.ndarray, regions: tuple[str, ...]) -> str:
    low, high = np.nanargmin(percents), np.nanargmax(percents)
    if _signed(percents[low]) == _signed(percents[high]):
        return f"{_signed(percents[low])} in every region"
    return f"between {_signed(percents[low])} ({regions[low]}) and {_signed(percents[high])} ({regions[high]})"


def _findings(result: ProjectionResult, outlook: Outlook) -> Iterator[str]:
    first, regions, totals = result.scenarios[0], outlook.regions, outlook.totals.sum(axis=2)
    condition = (
        "if the rates stayed as they are" if set(first.factors.values()) == {1} else f"in the scenario “{first.title}”"
    )
    condition += "" if outlook.with_births else " and nobody were born"
    whose = f" of “{outlook.sexes[0]}”" if len(outlook.sexes) == 1 and outlook.sexes[0] else ""
    spread = f" The change would be {_span(outlook.changes[0], regions)}." if len(regions) > 1 else ""
    yield (
        f"{condition}, the population{whose} would go from {fixed(totals[0, 0], 0)} in {outlook.when(0)} to "
        f"{fixed(totals[0, -1], 0)} in {outlook.when(-1)}.{spread} This is a projection, not a forecast."
    )
    effects = effects_of_migration(result, outlook)
    if effects is not None and len(regions) > 1 and np.isfinite(effects).any():
        yield (
            f"against the same projection with no internal migration, moves would change a region's population in "
            f"{outlook.when(-1)} by {_span(effects, regions)}, counting the migrants' children."
        )
    for at, scenario in enumerate(result.scenarios):
        if at and at != result.without_migration:
            spread = f", and the change {_span(outlook.changes[at], regions)}" if len(regions) > 1 else ""
            end = f"{fixed(totals[at, -1], 0)} in {outlook.when(-1)}"
            yield f"in the scenario “{scenario.title}”, the population would be {end}{spread}."
    if outlook.growth is not None and outlook.shares is not None and np.isfinite(outlook.shares[0]).all():
        start = outlook.people[0, 0].sum(axis=(0, 1))
        now, then = 100 * start / start.sum(), outlook.shares[0]
        most, yearly = int((then - now).argmax()), 100 * (outlook.growth[0] ** (1 / outlook.ages.bounds[1]) - 1)
        share = f", and {regions[most]}'s share would go from {fixed(now[most], 1)}% to {fixed(then[most], 1)}%"
        yield (
            f"in the stable population that “{first.title}” leads to, growth would be {fixed(yearly, 2)}% a "
            f"year{share if len(regions) > 1 else ''}."
        )


def _methods(result: ProjectionResult) -> Iterator[str]:
    outlooks, settings = list(result.parts.values()), result.settings
    yield (
        f"Each region's population was carried forward by age in {counted(settings.steps, 'step')}, each as long as an "
        "age group is wide (h), at one period's rates of birth, death and moving (Rogers 1995). People take the rates "
        "of the region that they are in. Rates never stay constant and the results have no intervals: they show what "
        "the rates imply, and not what will happen."
    )
    yield (
        "With the multiregional life table's matrices M and P, an age group x survives by "
        "S[x] = (I + P[x+h]) P[x] (I + P[x])⁻¹, and with birth rates F it gives the first group "
        f"(h/4) (I + P[0]) (F[x] + F[x+h] S[x]). {OPEN_GROUP[settings.open_group]}"
    )
    two, abroad = any(len(own.sexes) == 2 for own in outlooks), any(own.with_abroad for own in outlooks)
    yield (
        (
            "Women's rates give all births, 105 boys to 100 girls. "
            if two
            else "The population is projected as one sex. "
        )
        + (
            "Net migration from abroad is added at the end of each step."
            if abroad
            else "Nobody enters or leaves the country."
        )
    )
    if settings.smooth:
        yield (
            "Each region's rates of leaving were replaced by their Rogers-Castro schedule, fitted by Poisson "
            "likelihood, so that its leavers are as many as were observed. They go where those of their age "
            "were observed to go."
        )
    scenarios = (
        f"“{each.title}”: " + ", ".join(f"{name} × {factor:g}" for name, factor in each.factors.items())
        for each in result.scenarios
    )
    yield f"A scenario multiplies the rates of every age and region from the first step on. {'; '.join(scenarios)}."
    if settings.stable:
        yield "Stable growth is the largest eigenvalue of one step's matrix, and the shares are from its eigenvector."
