"""What many zonations say that one can't: robust local values, regions against chance, and scale against zonation."""

from dataclasses import KW_ONLY, dataclass, replace

import numpy as np
import pandas as pd

from studio.aggregation.growing import check_scale
from studio.aggregation.merging import for_model
from studio.aggregation.region_settings import run_on
from studio.arguments import check_choice
from studio.data.needs import lacking, why_lacking
from studio.distances import Floats
from studio.indicators.catalogue import LOCAL, SWEPT
from studio.indicators.global_values import global_indicators
from studio.indicators.local import local_counts, local_indicators, ratio
from studio.interaction.doubly import fit_doubly
from studio.problems import InputError, Note, first_few
from studio.progress import Progress
from studio.result import Result
from studio.settings import Run
from studio.sweeps.planning import plan_sweep
from studio.sweeps.result import SweepResult
from studio.sweeps.running import sweep
from studio.sweeps.settings import SweepSettings, WorkerSettings
from studio.sweeps.zonations import Zonations
from studio.system import Zonation, ZoneSystem
from studio.tabular import FrameMakers

# Values this close differ only by the order in which they were summed.
_TIED = 1e-9


@dataclass(frozen=True, eq=False, repr=False)
class RobustLocal(Result):
    """`table` has a row for each zone: zone, name, and over the `configurations` in which the value of its region is
    defined, that value's `mean`, its `sd`, and the per cent of them in which it is `above_zero`.
    """

    system: ZoneSystem
    scale: int
    indicator: str
    group: str | None
    table: pd.DataFrame
    settings: SweepSettings
    _: KW_ONLY
    notes: tuple[Note, ...] = ()
    rule: str = ""  # how distances between regions were measured, for an indicator that has them

    def _in_brief(self) -> str:
        group = f", {self.group}" if self.group else ""
        return f"{self.system.caption([self.settings.by])}: {self.indicator} at {self.scale:,} regions{group}"

    def _frames(self) -> FrameMakers:
        return {"table": lambda: self.table}

    def made_from(self) -> ZoneSystem:
        return self.system

    def repeat(self) -> Run:
        choices = {"--scale": str(self.scale), "--indicator": self.indicator, "--group": self.group}
        further = tuple(word for flag, value in choices.items() if value for word in (flag, value))
        return replace(run_on(self.system, "robust", self.settings), further=further)


def robust_local(
    result: SweepResult, scale: int, indicator: str, group: str | None = None, progress: Progress | None = None
) -> RobustLocal:
    """A local indicator of the region that holds each zone, over the sweep's zonations of one scale.

    `group` picks one group of a sweep whose flows were split; without it, all the flows count.

    >>> result = studio.sweep(studio.sample_country(40), studio.SweepSettings(scales=(10, 20), configurations=5))
    >>> list(studio.robust_local(result, scale=10, indicator="net_rate").to_frame())
    ['zone', 'name', 'mean', 'sd', 'above_zero', 'configurations']
    """
    return robust_values(result.system, result.settings, scale, indicator, group, progress)


def robust_values(
    zones: ZoneSystem,
    settings: SweepSettings,
    scale: int,
    indicator: str,
    group: str | None = None,
    progress: Progress | None = None,
) -> RobustLocal:
    """As `robust_local`, for a sweep that need not have been run."""
    check_choice(indicator, LOCAL, "a local indicator", "indicator")
    if wants := LOCAL[indicator].wants({"sample"} & lacking(zones) | ({"flows", "totals"} if zones.totals else set())):
        raise InputError(why_lacking(f"{LOCAL[indicator].label} of regions", wants), "indicator")
    measured = "distance" in LOCAL[indicator].needs
    names = ["configurations", "seed", "method", "region_distance", "equalise"]
    if settings.region_distance == "effective" or zones.distances.effective_for:
        names += ["decay", "criterion"]
        zones = for_model(zones, settings.decay, settings.criterion)
    kept = {name: getattr(settings, name) for name in names}
    settings = SweepSettings(**kept, by=settings.by if group else None)
    progress, zonations = progress or Progress(), Zonations(zones, settings)
    check_scale(scale, zonations.pieces, "scale")
    rule = settings.region_distance if measured or settings.region_distance != "effective" else None
    plan = plan_sweep(zones, replace(settings, scales=(scale,), region_distance=rule), progress, group)
    if group and group not in plan.flows:
        known = f"They are: {first_few(plan.flows, 20)}." if settings.by else "The flows were not split."
        raise InputError(f"There is no group “{group}”. {known}", "group")
    if not measured:  # then the quickest distances will do
        bare = replace(plan.system, distances=replace(plan.system.distances, table=None))
        plan = replace(plan, system=bare, region_distance="centre")
    merge = plan.merger(group or "")
    system = replace(plan.zones_of(group or ""), population=plan.populations[group or ""])
    total = plan.configurations(scale)
    count, mean, squares, above = np.zeros((4, len(system)))
    for done in range(total):
        progress.check()
        progress.report(f"Zonation {done + 1:,} of {total:,}", done, total)
        labels = zonations.labels(scale, done + 1)
        regions = merge(Zonation.numbered(labels)) if scale < len(system) else system
        counts = local_counts(regions)  # the usual choices, and much quicker than all the indicators
        values = (counts[indicator] if indicator in counts else local_indicators(regions)[indicator].to_numpy())[labels]
        count, above = count + np.isfinite(values), above + (values > 0)
        deviation = np.nan_to_num(values - mean)  # Welford's update, which needs no configurations × zones array
        mean += deviation / np.maximum(count, 1)
        squares += deviation * np.nan_to_num(values - mean)
    table = {
        "zone": system.codes,
        "name": system.names,
        "mean": np.where(count > 0, mean, np.nan),
        "sd": np.sqrt(ratio(squares, np.maximum(count - 1, 0))),
        "above_zero": 100 * ratio(above, count),
        "configurations": count.astype(int),
    }
    robust = RobustLocal(zones, scale, indicator, group, pd.DataFrame(table), settings)
    return replace(robust, notes=plan.distance_notes, rule=plan.rules[group or ""]) if measured else robust


def against_chance(
    result: SweepResult, zonation: Zonation, progress: Progress | None = None, workers: WorkerSettings | None = None
) -> pd.DataFrame:
    """Where a zonation stands among random ones of its scale, which are made now if the sweep lacks them.

    A row for each indicator (in each `group`, if the flows were split): its `value`, measured as the sweep measures;
    its `percentile`, with ties counting half; and the random ones' `mean`, `p5`, `p95` and `configurations`.

    >>> result = studio.sweep(studio.sample_country(40), studio.SweepSettings(scales=(10, 20), configurations=5))
    >>> table = studio.against_chance(result, result.zonation(scale=10, configuration=3))
    >>> print(table.set_index("indicator").loc["cmi", "percentile"])
    90.0
    """
    progress, scale = progress or Progress(), zonation.scale
    settings = replace(result.settings, scales=(scale,), also_mean=None)
    plan = plan_sweep(result.system, settings, progress)
    runs = (result if scale in result.scales else sweep(result.system, settings, progress, workers)).runs
    rows = []
    for group, random in _by_group(runs[runs["scale"] == scale]).items():
        progress.check()
        own = own_values(settings, plan.merger(group)(zonation))
        for name in _varying(result):
            values = random[name].dropna()
            spread = values.mean(), values.quantile(0.05), values.quantile(0.95), len(values)
            rows.append((group, name, own[name], _percentile(own[name], values.to_numpy()), *spread))
    return _table(result, rows, "value", "percentile", "mean", "p5", "p95", "configurations")


def own_values(settings: SweepSettings, regions: ZoneSystem) -> dict[str, float]:
    """What a sweep with these settings measures, for one set of regions."""
    beta = {"beta": fit_doubly(regions, settings.decay, settings.criterion).beta} if settings.model else {}
    return global_indicators(regions).to_dict() | beta


def scale_or_zonation(result: SweepResult) -> pd.DataFrame:
    """The per cent of each indicator's sum of squares that lies between scales and within them.

    The columns are `scale_effect` and `zonation_effect`, blank for an indicator that never changes.

    >>> result = studio.sweep(studio.sample_country(40), studio.SweepSettings(scales=(10, 20), configurations=5))
    >>> shares = studio.scale_or_zonation(result).set_index("indicator")
    >>> print(shares.loc["flow_mean", "scale_effect"] > 90)
    True
    """
    rows = []
    for group, runs in _by_group(result.runs).items():
        values = runs[list(_varying(result))]
        total = ((values - values.mean()) ** 2).sum()
        within = ((values - values.groupby(runs["scale"]).transform("mean")) ** 2).sum()
        changes = values.max() - values.min() > _TIED * values.abs().max()
        shares = (100 * within / total).clip(upper=100).where(changes)
        rows += [(group, name, 100 - share, share) for name, share in shares.items()]
    return _table(result, rows, "scale_effect", "zonation_effect")


def _percentile(value: float, others: Floats) -> float:
    if np.isnan(value) or len(others) < 2:
        return np.nan
    return float(100 * np.where(np.isclose(others, value, rtol=_TIED, atol=0), 0.5, others < value).mean())


def _varying(result: SweepResult) -> list[str]:
    return [name for name in result.indicators if SWEPT[name].changes_with_scale]


def _by_group(runs: pd.DataFrame) -> dict[str, pd.DataFrame]:
    return {str(group): own for group, own in runs.groupby("group", sort=False)} if "group" in runs else {"": runs}


def _table(result: SweepResult, rows: list[tuple], *columns: str) -> pd.DataFrame:
    table = pd.DataFrame(rows, columns=["group", "indicator", *columns])
    return table if result.groups else table.drop(columns="group")
