"""From settings to a list of work: the scales, the groups of flows, and batches of zonations."""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import pandas as pd
from scipy import sparse

from studio.aggregation.growing import check_scale
from studio.aggregation.merging import checked_labels, merged, region_distances
from studio.aggregation.merging_distances import distance_rule
from studio.aggregation.merging_effective import ZoneModel, fallback_note, why_not_effective, zones_fit
from studio.aggregation.merging_sums import region_totals
from studio.data.grouped import group_flows, group_populations, group_samplings
from studio.distances import Floats, Indices
from studio.indicators.catalogue import BETA, SWEPT, names_for
from studio.interaction.doubly import FEWEST_STEADY_REGIONS, DoublyFit, size_failure
from studio.limits import MOST_DENSE_ZONES, MOST_ZONATIONS
from studio.problems import InputError, Note, first_few
from studio.progress import Progress
from studio.sampling import Sampling
from studio.sweeps.settings import MEAN_BETA, SweepSettings
from studio.sweeps.zonations import Zonations
from studio.system import Zonation, ZoneSystem

_BATCH_MICROSECONDS = 100_000
_MOST_MODEL_BYTES = 2**30  # beyond this, the flows that the zones' models expect are computed afresh for each zonation


@dataclass(frozen=True)
class Batch:
    """Zonations of one scale that one worker makes in a row. `cost` is roughly in microseconds."""

    scale: int
    configurations: range
    cost: int


@dataclass(frozen=True, eq=False)
class Plan:
    """A sweep whose settings have been checked against its data. It holds what workers need, and no more."""

    system: ZoneSystem
    settings: SweepSettings
    scales: tuple[int, ...]
    region_distance: str
    flows: dict[str, sparse.csr_array]  # by group; the only one is called "" if the flows are not split
    populations: dict[str, Floats]  # of the zones, for each of those groups
    notes: tuple[Note, ...]
    samplings: dict[str, Sampling | None]  # of each group's flows
    zone_fits: dict[str, DoublyFit]  # for the groups that have effective distances; the others have `region_distance`
    distance_notes: tuple[Note, ...]  # those of the `notes` that are about distances

    @property
    def indicators(self) -> list[str]:
        """The columns of the result."""
        names = names_for(SWEPT, self.system.sampling is not None)
        names = [name for name in names if name != BETA.name or self.settings.model]
        return [*names, MEAN_BETA] if self.settings.has_two_betas else names

    @property
    def rules(self) -> dict[str, str]:
        """How each group's distances between regions are measured."""
        return {group: "effective" if group in self.zone_fits else self.region_distance for group in self.flows}

    def zone_model(self, group: str) -> ZoneModel:
        dense = 8 * len(self.zone_fits) * len(self.system) ** 2 <= _MOST_MODEL_BYTES
        return ZoneModel.of(self.system, self.zone_fits[group], dense)

    def merger(self, group: str) -> Callable[[Zonation], ZoneSystem]:
        """A function that makes regions as the sweep does, with one group's flows, people and distances."""
        zones = self.zones_of(group)
        rule = self.zone_model(group) if group in self.zone_fits else self.region_distance

        def merge(zonation: Zonation) -> ZoneSystem:
            labels = checked_labels(zones, zonation)
            regions = merged(zones, zonation, region_distances(zones, labels, rule))
            return replace(regions, population=region_totals(labels, self.populations[group]))

        return merge

    def zones_of(self, group: str) -> ZoneSystem:
        """The zones with one group's flows."""
        return replace(self.system, flows=self.flows[group], sampling=self.samplings[group])

    def configurations(self, scale: int) -> int:
        return 1 if scale == len(self.system) else self.settings.configurations

    def batches(self) -> list[Batch]:
        batches = []
        for scale in self.scales:
            cost, numbers = self._cost(scale), range(1, self.configurations(scale) + 1)
            size = math.ceil(len(numbers) / math.ceil(len(numbers) * cost / _BATCH_MICROSECONDS))
            parts = (numbers[first : first + size] for first in range(0, len(numbers), size))
            batches += [Batch(scale, part, len(part) * cost) for part in parts]
        return batches

    def fits(self, scale: int) -> bool:
        return self.settings.model and not size_failure(scale)

    @property
    def worker_bytes(self) -> int:
        """About the most memory that one worker needs."""
        tabled = self.region_distance == "mean" or self.zone_fits
        dense = [scale for scale in self.scales[:-1] if self.fits(scale) or tabled]
        return (24 if self.zone_fits else 16) * max(dense, default=0) ** 2 + 50 * self.system.flows.nnz

    def _cost(self, scale: int) -> int:
        zones, cells = len(self.system), scale**2
        nanoseconds = 100 * zones + (2000 * zones if self.settings.equalise else 0)
        if self.zone_fits:
            nanoseconds += len(self.zone_fits) * (zones * (zones // 4 + scale) + 2 * cells)
        elif self.region_distance == "mean":
            nanoseconds += zones * (zones // 4 + scale) if zones <= MOST_DENSE_ZONES else 30 * zones**2
        elif self.fits(scale):
            nanoseconds += 20 * cells
        for flows in self.flows.values():
            nanoseconds += 50_000 + flows.nnz + 4 * min(flows.nnz, cells) + (2 * cells if self.fits(scale) else 0)
        return nanoseconds // 1000


def plan_sweep(
    system: ZoneSystem,
    settings: SweepSettings,
    progress: Progress | None = None,
    only: str | None = None,
    parts: Mapping[str, ZoneSystem] | None = None,
) -> Plan:
    """Raises `InputError` for anything that would stop the sweep, before any work is done.

    For effective distances it then fits the zones: for each group, or `only` for one. `parts` are other flows and
    people of the same zones, which stand in for the system's own groups.
    """
    zones, pieces = len(system), Zonations(system, settings).pieces
    chosen = default_scales(pieces) if settings.scales is None else settings.scales
    for scale in (*chosen[-1:], *chosen[:1]):
        check_scale(scale, pieces)
    coarser = [scale for scale in chosen if scale < zones]
    if (count := len(coarser) * settings.configurations) > MOST_ZONATIONS:
        raise InputError(
            f"That would be {count:,} zonations, and the limit for one sweep is {MOST_ZONATIONS:,}. "
            "Choose fewer scales or zonations.",
            "configurations",
        )
    rule, distance_notes = distance_rule(system, settings.region_distance, max(coarser, default=0))
    notes = list(distance_notes)
    flows, populations = {"": system.flows}, {"": system.population}
    samplings = {"": system.sampling and replace(system.sampling, row_variances=None)}
    bare_sampling = samplings[""]
    if parts:
        flows = {name: part.flows for name, part in parts.items()}
        populations = {name: part.population for name, part in parts.items()}
        samplings = {
            name: replace(part.sampling, row_variances=None)
            if part.sampling and all(one.sampling for one in parts.values())
            else None
            for name, part in parts.items()
        }
        bare_sampling = next(iter(samplings.values()))
    elif by := settings.by:
        flows, samplings = group_flows(system, by), group_samplings(system, by)
        own = group_populations(system, pd.DataFrame({by: list(flows)}))
        populations = dict(zip(flows, own, strict=True)) if own else dict.fromkeys(flows, system.population)
        base = "its own population" if own else "the whole population, which is not split into the same groups"
        notes.append(Note(f"The rates of each group of “{by}” are per 100 of {base}.", "info"))
    unsteady = [scale for scale in (*coarser, zones) if scale < FEWEST_STEADY_REGIONS and not size_failure(scale)]
    if system.totals and coarser:
        text = (
            "The data has only each zone's totals, which don't say how many of those moves stay inside a region. So "
            "regions have net migration, its rate and its slope on density, but no intensity, effectiveness or β."
        )
        notes.append(Note(text, "info"))
    elif settings.model and unsteady:
        text = f"β is unreliable with fewer than {FEWEST_STEADY_REGIONS} regions: here at {first_few(unsteady, 6)}."
        notes.append(Note(text))
    bare = replace(
        system,
        outlines=None,
        attributes=pd.DataFrame(),
        grouped_flows=None,
        grouped_population=None,
        merged_from=None,
        notes=(),
        sampling=bare_sampling,
    )
    fits: dict[str, DoublyFit] = {}
    if rule == "effective":
        rule, _ = distance_rule(system, None, max(coarser, default=0))
        wanted = {group: own for group, own in flows.items() if coarser and (not only or group == only)}
        fits, refused = _zone_fits(system, bare, wanted, settings, progress or Progress())
        distance_notes = [
            fallback_note(reason, rule, tuple(filter(None, groups))) for reason, groups in refused.items()
        ]
        notes += distance_notes
    if settings.also_mean and not settings.has_two_betas:
        notes.append(Note("There is no second β from mean distances: it goes with a β from effective ones.", "info"))
    return Plan(
        bare,
        settings,
        (*coarser, zones) if settings.zones or not coarser else tuple(coarser),
        rule,
        flows,
        populations,
        tuple(notes),
        samplings,
        fits,
        tuple(distance_notes),
    )


def _zone_fits(
    system: ZoneSystem,
    bare: ZoneSystem,
    flows: dict[str, sparse.csr_array],
    settings: SweepSettings,
    progress: Progress,
) -> tuple[dict[str, DoublyFit], dict[str, list[str]]]:
    """The fit of each group that has effective distances, and the other groups by the reason why they have none."""
    fits, refused = {}, defaultdict(list)
    for group, own in flows.items():
        progress.check()
        progress.report("Fitting the zones")
        zones = replace(bare, flows=own) if own is not system.flows else system
        fit = zones_fit(zones, settings.decay, settings.criterion)
        if reason := why_not_effective(zones, fit):
            refused[reason].append(group)
        else:
            fits[group] = fit
    return fits, refused


def default_scales(pieces: Indices) -> tuple[int, ...]:
    """About 40 round numbers of regions, for zones that lie in these pieces. If it can, from where β is steady."""
    zones = len(pieces)
    steps = [digits * 10**power for power in range(4) for digits in (1, 2, 5)] + [25, 250]
    step = min(steps, key=lambda step: abs(math.log(zones / step / 40)))
    least = max(int(pieces.max()) + 1, FEWEST_STEADY_REGIONS if zones > 2 * FEWEST_STEADY_REGIONS else 2)
    return tuple(scale for scale in range(step, zones, step) if scale >= least)
