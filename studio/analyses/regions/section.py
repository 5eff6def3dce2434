"""The user's own regions, or designed ones, and where they stand among random ones."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from studio.aggregation.design_settings import DesignSettings
from studio.aggregation.hierarchy import intramax
from studio.aggregation.region_settings import measured_by, run_on
from studio.analyses.overview.findings import indicator_parts
from studio.analyses.overview.indicators import indicator_notes
from studio.analyses.regions.line import intramax_line
from studio.analyses.regions.views import chance_view, views
from studio.analyses.sweep import views as sweep_views
from studio.analyses.sweep.headlines import HEADLINES, amount, charted
from studio.analyses.sweep.section import CHART_SIZE, EFFECTIVE_METHOD, OPENSHAW, REGION_DISTANCES
from studio.data.needs import lacking
from studio.display import Listing
from studio.indicators.catalogue import BELL, REES, REFERENCES
from studio.indicators.local import local_indicators
from studio.problems import InputError, Note, counted
from studio.progress import Progress
from studio.reports.blocks import Block, Entry, Heading, Section
from studio.sweeps import running
from studio.sweeps.findings import against_chance
from studio.sweeps.result import SweepResult
from studio.system import Zonation, ZoneSystem, code_order
from studio.wording import fixed

MOST_ZONES_IN_PROSE = 1_000
# With fewer, a value of the regions is often beyond them all by chance.
FEWEST_FOR_CHANCE = 20
MASSER = (
    "Masser, I. and Brown, P. J. B. (1975). Hierarchical aggregation procedures for interaction data. Environment and "
    "Planning A, 7(5), 509–523."
)

_OBJECTIVES = {
    "equal-population": "the least sum of squared populations",
    "equal-area": "the least sum of squared areas",
    "flows": "the greatest modularity: the share of moves that stay inside a region, less the share expected by chance",
}


def section(regions: ZoneSystem, sweep: SweepResult | None = None, progress: Progress | None = None) -> Section:
    """With a `sweep` of the same zones, the regions are set against its random ones."""
    assert regions.merged_from
    zones, zonation = regions.merged_from
    design = DesignSettings.of(zonation)
    findings, blocks, supplements = indicator_parts(regions)
    own = views(regions)
    blocks = (*own.blocks("map", title=f"The {counted(len(regions), 'region')}"), *own.blocks("dendrogram"), *blocks)
    supplements += tuple(own.blocks("merges"))
    if design:
        findings = (
            f"The {counted(len(zones), 'zone')} were merged into {_designed(zonation, design)}. {findings[0]}",
            *findings[1:],
        )
    findings += tuple(filter(None, [_containment(regions)]))
    notes, methods = (*regions.notes, *indicator_notes(regions)), [_method(regions, design)]
    try:
        sweep = _with_scale(sweep, zonation.scale, progress) if sweep else None
        chance = against_chance(sweep, zonation, progress) if sweep else None
    except InputError as error:
        chance, notes = None, (*notes, Note(f"The regions could not be set against random ones. {error}", "info"))
    if sweep and chance is not None:
        findings = (findings[0], *_against_chance(sweep, chance, design), *findings[1:])
        blocks += (Heading("Against random regions"), *_marked(sweep, regions, chance), _chance_table(chance))
        methods.append(
            "A percentile is the share of random zonations of the same scale with a lower value; ties count half."
        )
    members = own["members"].block()
    if len(members.frame) <= MOST_ZONES_IN_PROSE:
        blocks += (Heading(members.title), *_in_prose(regions, members.frame))
        supplements += (members,)
    else:
        blocks += (members,)
    return Section(
        "Designed regions" if design else f"Regions: {zonation.name}" if zonation.name else "Regions",
        findings,
        blocks,
        notes,
        tuple(methods),
        (
            REFERENCES[BELL],
            REFERENCES[REES],
            *([MASSER if design.objective == "intramax" else OPENSHAW] if design else []),
        ),
        (run_on(regions, "indicators"),),
        supplements,
    )


def _in_prose(regions: ZoneSystem, members: pd.DataFrame) -> Iterator[Entry]:
    zone_labels = (regions.merged_from[0] if regions.merged_from else regions).labels
    names = members.assign(name=zone_labels).groupby("region")["name"].agg(list)
    for code, name in zip(regions.codes, regions.names, strict=True):
        zones = sorted(names[code], key=lambda zone: code_order(zone.casefold()))
        yield Entry(f"{name} ({counted(len(zones), 'zone')}):", f"{'; '.join(zones)}.")


def _with_scale(sweep: SweepResult, scale: int, progress: Progress | None) -> SweepResult:
    """The sweep with zonations of this scale too, so that its charts reach the regions' mark."""
    if scale in sweep.scales:
        return sweep
    more = running.sweep(sweep.system, replace(sweep.settings, scales=(scale,)), progress).runs
    runs = pd.concat([sweep.runs, more[more["scale"] == scale]])
    return replace(sweep, runs=runs.sort_values("scale", kind="stable", ignore_index=True))


def _against_chance(sweep: SweepResult, chance: pd.DataFrame, design: DesignSettings | None) -> Iterator[str]:
    rows = chance[chance["indicator"].isin(charted(sweep)) & chance["percentile"].notna()]
    if sweep.groups or rows.empty:
        return
    row = rows.loc[(rows["percentile"] - 50).abs().idxmax()]
    name, others = row["indicator"], counted(row["configurations"], "random zonation")
    side, share = ("higher", row["percentile"]) if row["percentile"] >= 50 else ("lower", 100 - row["percentile"])
    how_many = "all" if share == 100 else f"{min(share, 99):.0f}% of"
    finding = (
        f"Of {counted(len(rows), 'main indicator')}, these regions differ most from random ones in "
        f"{HEADLINES[name][0]}: at {amount(name, row['value'])} it is {side} than in {how_many} {others} of their "
        f"scale, whose mean is {amount(name, row['mean'])}."
    )
    if row["configurations"] < FEWEST_FOR_CHANCE:
        finding += " So few zonations can't show whether that is unusual."
    elif share <= 95:
        finding += " That is inside their 5–95% band, and so not unusual."
    elif design and design.objective in ("flows", "intramax"):
        finding += " Regions that are made to keep moves inside them differ from random ones by design."
    else:
        finding += " That is outside their 5–95% band, though one of several indicators may be so by chance."
    yield finding


def _designed(zonation: Zonation, design: DesignSettings) -> str:
    """A zonation's name says what was aimed at, which may not have been reached."""
    aims = {
        "equal-population": "designed for equal populations",
        "equal-area": "designed for equal areas",
        "flows": "designed to keep moves inside them",
        "intramax": "formed by Intramax from the places that exchange most migrants for their size",
    }
    return f"{counted(zonation.scale, 'region')}, {aims[design.objective]}"


def _containment(regions: ZoneSystem) -> str:
    assert regions.merged_from
    zones, shares = regions.merged_from[0], local_indicators(regions)["containment_out"].dropna()
    if shares.empty:
        return ""
    moves = "all moves, with those within zones," if zones.flows.diagonal().any() else "the moves between zones,"
    inside = 100 * regions.flows.diagonal().sum() / regions.flows.sum()
    return (
        f"Of {moves} {fixed(inside, 1)}% stayed inside a region: from {fixed(shares.min(), 1)}% to "
        f"{fixed(shares.max(), 1)}% of those that started in each. Larger regions keep more, whatever their borders."
    )


def _chance_table(chance: pd.DataFrame) -> Listing:
    listing = chance_view(chance).block()
    title = f"The regions against {counted(chance['configurations'].max(), 'random zonation')} of their scale"
    return replace(listing, title=title, frame=listing.frame.drop(columns="configurations"))


def _marked(sweep: SweepResult, regions: ZoneSystem, chance: pd.DataFrame) -> Iterator[Block]:
    own = len(regions), dict(zip(chance["indicator"], chance["value"], strict=True))
    marks = {"axis": sweep_views.ScaleAxis(log=True), "own": own, "own_name": "These regions"}
    for name in [] if sweep.groups else charted(sweep)[:2]:
        chart = sweep_views.views(sweep, [name], **marks, intramax=intramax_line(sweep, regions, name))[
            f"scale/{name}"
        ].block()
        yield replace(chart, title=f"{chart.title}, with these regions marked", size=CHART_SIZE)


def _method(regions: ZoneSystem, design: DesignSettings | None) -> str:
    merging = (
        "The flows, populations and areas of a region's zones add up, and moves between them become moves within the "
        "region. The indicators are those of the zones (Bell et al. 2002)."
    )
    if not lacking(regions) & {"distance", "flows"}:
        merging += f" The distance between two regions is {REGION_DISTANCES[measured_by(regions)]}."
        merging += f" {EFFECTIVE_METHOD}" if regions.distances.effective else ""
    if design is None:
        return merging
    if design.objective == "intramax":
        assert regions.merged_from
        pairs = (
            "neighbouring regions"
            if intramax(regions.merged_from[0], design.connected).of_neighbours
            else "regions, neighbours or not,"
        )
        return (
            f"Intramax (Masser and Brown 1975) starts from the zones, and merges again and again the two {pairs} with "
            "the greatest M[i,j] / (R[i] C[j]) + M[j,i] / (R[j] C[i]), where the row and column sums R and C include "
            "the moves within a region. Ties go to the first in the order of the codes. A merge is never undone, so "
            f"other regions of this number may keep more moves inside them. {merging}"
        )
    penalty = " A penalty on the length of borders keeps them compact." * bool(design.border_weight)
    return (
        "The regions were designed by simulated annealing from random zonations, in the manner of automatic zoning "
        "(Openshaw 1984): zones on a border change region, and no region is split or emptied. The aim was "
        f"{_OBJECTIVES[design.objective]}.{penalty} The search gives a good zonation, but not provably the best. "
        f"{merging}"
    )
