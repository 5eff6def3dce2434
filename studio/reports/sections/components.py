"""The report's section on the multiplicative components."""

from collections.abc import Iterator

import numpy as np

from studio.charts.components import component_charts
from studio.charts.components_tables import full_listings, summary_listings
from studio.data.groups import data_title
from studio.demography.components import ComponentResult, Decomposition
from studio.demography.components_model import net_migration
from studio.output import MOST_SHEET_ROWS
from studio.problems import counted
from studio.reports.blocks import Block, Heading, Section
from studio.wording import fixed, number

TITLE = "Multiplicative components"
MOST_GROUPS_CHARTED = 4
RAYMER = (
    "Raymer, J., Bonaguidi, A. and Valentini, A. (2005). Describing and projecting the age and spatial structures of "
    "interregional migration in Italy. Southampton Statistical Sciences Research Institute, Working Paper A05/06."
)
DECOMPOSITION = (
    "Each flow between two regions is written as a product: the level T (all migrants), the shares O, D and A of its "
    "origin, destination and age group, and the interactions OD, OA, DA and ODA. An interaction is the observed flow "
    "over the flow that the simpler components imply, so 1 means no association. Moves within a region are left out."
)
PROJECTION = (
    "A projection starts from the last period. Components that follow their trend are read from a least-squares line "
    "through the periods, and not allowed below zero; values set by judgement then take their place. Shares are "
    "rescaled to add up to one. Unless a scenario says otherwise, the product is then scaled to the level and the "
    "origins' shares; a fully balanced one meets the shares of destinations and ages too, by iterative proportional "
    "fitting. A projection shows where past trends lead, and is not a forecast."
)


def section(result: ComponentResult) -> Section:
    groups = list(result.parts)[:MOST_GROUPS_CHARTED]
    blocks: list[Block] = []
    for group in groups:
        blocks += [Heading(f"{result.settings.by}: {group}")] if group else []
        blocks += component_charts(result, group)
    if len(groups) < len(result.parts):
        blocks.append(f"The first {len(groups)} of {len(result.parts):,} groups are charted; the tables have them all.")
    return Section(
        TITLE,
        tuple(finding for group in groups for finding in _findings(result, group)),
        (*blocks, *summary_listings(result)),
        result.notes,
        (DECOMPOSITION, PROJECTION) if result.scenarios else (DECOMPOSITION,),
        (RAYMER,),
        result.runs,
        tuple(listing for listing in full_listings(result) if len(listing.frame) < MOST_SHEET_ROWS),
    )


def _findings(result: ComponentResult, group: str) -> Iterator[str]:
    part = result.parts[group]
    cube, levels = part.cube, part.components["T"].ravel()
    when = f" in {cube.periods[-1]}" if cube.periods[-1] else ""
    before = f", against {fixed(levels[0], 0)} in {cube.periods[0]}" if len(levels) > 1 else ""
    yield (
        f"In {data_title(result.inputs, result.settings, group)}, {counted(levels[-1], 'migrant')} moved between "
        f"{counted(len(cube.regions), 'region')}{when}{before}."
    )
    if levels[-1]:
        yield _structure(part)
    if part.compared:
        earlier, later = (cube.periods[place] for place in part.compared)
        if np.isfinite(ratio := part.ratios["T"].item()):
            yield f"The level in {later} was {number(ratio, 3)} times that of {earlier}."
    for name, projection in zip(result.scenario_names, part.projections, strict=True):
        observed, projected = (net_migration(flows).sum(axis=1) for flows in (cube.counts[-1], projection.flows))
        region = np.abs(projected - observed).argmax()
        yield (
            f"In the projection “{name}”, net migration changes most in {cube.regions[region]}: "
            f"from {fixed(observed[region], 0)} to {fixed(projected[region], 0)}."
        )


def _structure(part: Decomposition) -> str:
    regions, last = part.cube.regions, {name: np.nan_to_num(values[-1]) for name, values in part.components.items()}
    origin, destination, _ = np.unravel_index(last["OD"].argmax(), last["OD"].shape)
    return (
        f"{regions[last['O'].argmax()]} sent the most ({last['O'].max():.0%}), and {regions[last['D'].argmax()]} "
        f"received the most ({last['D'].max():.0%}). The closest tie is from {regions[origin]} to "
        f"{regions[destination]}, with {number(last['OD'].max(), 3)} times the flow that their shares imply."
    )
