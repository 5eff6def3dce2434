"""A sweep: how the indicators change with the number of regions, and with where their borders run."""

from collections.abc import Iterator
from dataclasses import replace

from studio.analyses.robust.section import section as robust_section
from studio.analyses.sweep.beta import has_mean_line
from studio.analyses.sweep.findings import findings as sweep_findings
from studio.analyses.sweep.headlines import charted, middle_scale
from studio.analyses.sweep.views import views
from studio.data.needs import lacking
from studio.indicators.catalogue import REFERENCES, STILLWELL, STILLWELL_DISTANCE
from studio.interaction.doubly import FEWEST_STEADY_REGIONS
from studio.limits import MOST_DENSE_ZONES
from studio.problems import counted
from studio.progress import Progress
from studio.reports.blocks import Block, Heading, Section
from studio.settings import Run
from studio.sweeps.beta_by_scale import FEWEST_FOR_A_BAND
from studio.sweeps.findings import RobustLocal, robust_local
from studio.sweeps.result import SweepResult

OPENSHAW = "Openshaw, S. (1984). The Modifiable Areal Unit Problem. CATMOG 38. Norwich: Geo Books."

CHART_SIZE = (6.8, 3.0)
EFFECTIVE_METHOD = (
    "An effective distance is that at which the zones' doubly constrained model, with its own factors summed by "
    "region, gives the flow that it expects between two regions. It differs by direction, and flows that follow one β "
    "give that β back at every scale. The idea is that of Head and Mayer's effective distance in trade; this form is "
    "Migration Studio's own."
)
REGION_DISTANCES = {
    "effective": "their effective distance",
    "mean": "the mean over all pairs of their zones",
    "centre": "that between their population-weighted centres",
}
_GROWTH = {
    "wave": "in waves, each taking in turn all the free neighbours of its newest zones (IRA-wave)",
    "ira": "one zone at a time, a random region taking a random free neighbour (IRA)",
}


def section(result: SweepResult, progress: Progress | None = None) -> Section:
    """With robust maps of its own, at a middle scale."""
    names, scale, own = charted(result), middle_scale(result), views(result)
    findings = list(sweep_findings(result, scale))
    blocks: list[Block] = [*own.blocks("scale", size=CHART_SIZE), own["means"].block()]
    supplements, methods, runs = own.blocks("summary", "runs"), list(_methods(result)), [result.repeat()]
    if result.runs["configuration"].max() > 1:
        boxes = own.blocks("boxes/mei", "boxes/beta", size=CHART_SIZE)
        blocks += [Heading("The zonation effect"), *boxes, own["one_scale"].block()]
        if len(result.scales) > 1:
            blocks.append(own["effects"].block())
            supplements.append(own["shares"].block())
        part = robust_section(_robust_gains(result, scale, progress))
        findings += part.findings
        blocks += [Heading(part.title), *part.blocks] if part.blocks else []
        supplements += part.supplements
        methods += part.methods
        runs += map(_as_command_only, part.runs)
    return Section(
        "Scale and zonation",
        tuple(findings),
        tuple(blocks),
        result.notes,
        tuple(methods),
        (OPENSHAW, REFERENCES[STILLWELL], *([REFERENCES[STILLWELL_DISTANCE]] if "beta" in names else [])),
        tuple(runs),
        tuple(supplements),
        highlights=("scale/mei", "scale/beta", "scale/cmi", "mean", "scale"),
    )


def _robust_gains(result: SweepResult, scale: int, progress: Progress | None) -> RobustLocal:
    """From no more zonations than take a few seconds."""
    most = 200 if len(result.system) <= MOST_DENSE_ZONES else 20
    settings = replace(result.settings, configurations=min(result.settings.configurations, most))
    indicator = "net_rate" if result.system.population.sum() > 0 else "net" if result.system.totals else "mei"
    return robust_local(replace(result, settings=settings), scale, indicator, progress=progress)


def _as_command_only(run: Run) -> Run:
    """Listed below the sweep's own, its settings would seem to contradict them."""
    arguments = [word for settings in run.settings for word in settings.arguments()]
    return replace(run, settings=(), further=(*arguments, *run.further))


def _scales_in_words(result: SweepResult) -> str:
    merged = [scale for scale in result.scales if scale < len(result.system)] or result.scales
    if len(merged) == 1:
        return f"{merged[0]:,} regions"
    return f"each of {len(merged):,} scales from {merged[0]:,} to {merged[-1]:,} regions"


def _methods(result: SweepResult) -> Iterator[str]:
    settings = result.settings
    making = [
        "An indicator depends on the number of regions, the scale effect, and on where their borders run, the zonation "
        "effect (Openshaw 1984). Following the IMAGE Studio (Stillwell et al. 2014), the zones were merged at random "
        f"into connected regions, {counted(settings.configurations, 'time')} at {_scales_in_words(result)}, with the "
        f"seed {settings.seed}. Regions start from randomly drawn zones and grow {_GROWTH[settings.method]}."
    ]
    if settings.equalise:
        making.append(f"Borders were then moved until the regions were about equal in {settings.equalise}.")
    if settings.by:
        making.append(f"The same zonations serve for each {settings.by}.")
    yield " ".join(making)
    rules = list(dict.fromkeys(map(result.rule_of, result.groups or [""])))
    rules.sort(key=lambda rule: rule != "effective")
    ways = " or, for a group that has none, ".join(REGION_DISTANCES[rule] for rule in rules)
    between = f", and the distance between two regions is {ways}"
    between = "" if lacking(result.system) & {"distance", "flows"} else between
    yield (
        f"{'Net migration' if result.system.totals else 'Flows'}, populations and areas add up{between}. "
        "Lines in the charts are means over a scale's zonations. Boxes span the quartiles, with whiskers of up to one "
        "and a half times that span. The scale and zonation effects are the shares of an indicator's sum of squares "
        "that lie between scales and within them, so they depend on the scales that were swept."
    )
    if "effective" in rules:
        yield EFFECTIVE_METHOD + (f" Each {settings.by} has a model of its own." if settings.by else "")
    if "beta" in charted(result):
        second = min(settings.also_mean or 0, settings.configurations) if has_mean_line(result) else 0
        mean = f" β from mean distances is of the first {counted(second, 'zonation')} of each scale." if second else ""
        criterion = "Poisson likelihood" if settings.criterion == "likelihood" else "matching the mean distance"
        yield (
            f"β is the {settings.decay} distance decay of a doubly constrained spatial interaction model (Stillwell et "
            f"al. 2016), fitted to each zonation by {criterion}. It is said to change with scale only where the middle "
            "90% of a scale's zonations lie wholly outside the 95% interval of the zones' own β, from its error by "
            f"zone. Scales of under {FEWEST_STEADY_REGIONS} regions, or with under {FEWEST_FOR_A_BAND} zonations, are "
            f"not judged.{mean}"
        )
