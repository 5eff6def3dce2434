"""A worker's part of a sweep: grow a zonation, merge, and measure the regions."""

import threading
from collections import Counter
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

from studio.aggregation.merging_distances import centre_distances, distance_matrix, mean_distance_table
from studio.aggregation.merging_effective import ZoneModel
from studio.aggregation.merging_pairs import PairMerger, ZonePairs, is_symmetric
from studio.aggregation.merging_sums import Moves, Room, look_up, mean_distances, merge_flows, region_totals
from studio.distances import Floats, Indices
from studio.indicators.chance import chance_values
from studio.indicators.global_values import Sizes, global_values, totals_values
from studio.interaction.doubly import Fitter, size_failure
from studio.limits import MOST_DENSE_ZONES
from studio.progress import Cancelled
from studio.sampling import Sampling
from studio.sweeps.planning import Batch, Plan
from studio.sweeps.settings import MEAN_BETA
from studio.sweeps.zonations import Zonations
from studio.system import Totals, ZoneSystem


@dataclass(frozen=True, eq=False)
class Measured:
    """`values` is configurations × groups × indicators; `failures` counts the reasons for a blank β."""

    values: Floats
    failures: Counter[str]


class _Bench(threading.local):
    """The large arrays of one thread, used for one zonation after another."""

    def __init__(self, plan: Plan) -> None:
        variances = [own.variances for own in plan.samplings.values() if own and own.variances is not None]
        most = max(cells.nnz for cells in (*plan.flows.values(), *variances))
        self.room, self.lengths, self._tables = Room.for_flows(most), np.empty(most), [np.empty(0), np.empty(0)]
        self.fitter = Fitter(plan.settings.decay, plan.settings.criterion)
        self.pair_merger: PairMerger | None = None

    def table(self, scale: int, own: bool = False) -> Floats:
        """Room for distances: those that all groups share, or one group's `own`."""
        if len(self._tables[own]) < scale**2:
            self._tables[own] = np.empty(scale**2)
        return self._tables[own][: scale**2].reshape(scale, scale)


class Measurer:
    """Measures the batches of one plan, on any number of threads at once."""

    def __init__(self, plan: Plan) -> None:
        self._plan, self._system = plan, plan.system
        self._zonations, self._bench = Zonations(plan.system, plan.settings), _Bench(plan)
        self._sizes = [Sizes.of(people, plan.system.area) for people in plan.populations.values()]
        self._matrix: Floats | None = None
        self._models: dict[str, ZoneModel] = {}
        self._pairs: dict[str, tuple[ZonePairs, Floats]] = {}
        self._in_pairs = _suits_pairs(plan)
        self._matrix_lock, self._pairs_lock, self._stop = threading.Lock(), threading.Lock(), threading.Event()

    def __reduce__(self) -> tuple[Any, ...]:
        return Measurer, (self._plan,)  # all else is quicker to make than to send

    def stop(self) -> None:
        self._stop.set()

    def measure(self, batch: Batch) -> Measured:
        plan, scale = self._plan, batch.scale
        names = plan.indicators
        values, failures = np.empty((len(batch.configurations), len(plan.flows), len(names))), Counter[str]()
        # All grown first: between fits, the code for it would have left the processor's cache each time.
        zonations = [self._zonations.labels(scale, configuration) for configuration in batch.configurations]
        for row, configuration, labels in zip(values, batch.configurations, zonations, strict=True):
            if totals := self._system.totals:
                found = self._of_totals(totals.merged(labels), labels)
                row[0] = [found[name] for name in names]
                continue
            shared = None
            for group, (key, flows) in enumerate(plan.flows.items()):
                if self._stop.is_set():
                    raise Cancelled
                if self._in_pairs and scale < len(self._system) and key not in plan.zone_fits:
                    own, moves, lengths, (beta, failure) = self._by_pairs(key, labels, scale)
                else:
                    if key in plan.zone_fits and scale < len(self._system):
                        distances: Floats | ZoneSystem = self._effective(key, labels, scale)
                    else:
                        distances = shared = self._distances(labels, scale) if shared is None else shared
                    own, moves = labels, merge_flows(flows, labels, scale, self._bench.room)
                    lengths = self._lengths(moves, distances)
                    beta, failure = self._beta(key, moves, lengths, distances, scale)
                found = global_values(moves, lengths, self._sizes[group].merged(own)) | {"beta": beta}
                failures[failure] += 1
                if plan.settings.has_two_betas:
                    found[MEAN_BETA] = beta if scale == len(self._system) else np.nan
                    if configuration <= (plan.settings.also_mean or 0) and scale < len(self._system):
                        found[MEAN_BETA] = self._mean_beta(key, moves, labels, scale)
                if sampling := plan.samplings[key]:  # last, as it takes the room of the moves
                    found |= self._chance(sampling, moves.inflow + moves.outflow, own, found)
                row[group] = [found[name] for name in names]
        del failures[""]
        return Measured(values, failures)

    def _by_pairs(self, group: str, labels: Indices, scale: int) -> tuple[Indices, Moves, Floats, tuple[float, str]]:
        """What `PairMerger.merge` gives, and β."""
        bench, matrix = self._bench, self._zone_matrix()
        merger = bench.pair_merger = bench.pair_merger or PairMerger(matrix, self._system.area, len(bench.lengths))
        if group not in self._pairs:
            with self._pairs_lock:
                self._pairs[group] = self._pairs.get(group) or self._zone_pairs(group, merger)
        pairs, start = self._pairs[group]
        merge = partial(merger.merge, pairs, labels, scale)
        if not self._plan.fits(scale):
            own, moves, lengths = merge()
            return own, moves, lengths, self._beta(group, moves, lengths, matrix, scale)
        if (triangle := bench.fitter.triangle(scale)) is not None:
            own, moves, lengths = merge(triangle=triangle)
            if len(fit := bench.fitter.symmetric_fit(moves, lengths, start, own)):
                return own, moves, lengths, (fit[-1], "")
        own, moves, lengths = merge(table=(table := bench.table(scale, own=True)))
        return own, moves, lengths, self._beta(group, moves, lengths, table, scale)

    def _zone_pairs(self, group: str, merger: PairMerger) -> tuple[ZonePairs, Floats]:
        """With the zones' own rough fit, from which each fit of regions starts."""
        pairs, zones, fitter = ZonePairs(self._plan.flows[group]), len(self._system), self._bench.fitter
        if not self._plan.fits(zones) or (triangle := fitter.triangle(zones)) is None:
            return pairs, np.empty(0)
        labels, moves, lengths = merger.merge(pairs, np.arange(zones, dtype=np.int32), zones, triangle)
        return pairs, fitter.symmetric_fit(moves, lengths, np.empty(0), labels)

    def _of_totals(self, totals: Totals, labels: Indices) -> dict[str, float]:
        if self._stop.is_set():
            raise Cancelled
        found = totals_values(totals, self._sizes[0].merged(labels)) | {"beta": np.nan, MEAN_BETA: np.nan}
        if sampling := self._system.sampling:
            found |= self._chance(sampling, totals.between(totals.inflow + totals.outflow), labels, found)
        return found

    def _chance(
        self, sampling: Sampling, turnover: Floats, labels: Indices, found: dict[str, float]
    ) -> dict[str, float]:
        if sampling.variances is None:
            variances = sampling.net_variances(turnover)
        else:
            merged = merge_flows(sampling.variances, labels, len(turnover), self._bench.room)
            variances = merged.inflow + merged.outflow
        return chance_values(variances, float(turnover.sum()), found)

    def _distances(self, labels: Indices, scale: int) -> Floats | ZoneSystem:
        """All distances between the regions, or where only a few are needed, a system that measures them."""
        system, dense = self._system, len(self._system) <= MOST_DENSE_ZONES
        if scale == len(system):
            regions = system
        elif self._plan.region_distance == "centre":
            regions = _placed(system, labels, scale)
        else:
            return self._means(labels, self._bench.table(scale))
        if not self._plan.fits(scale) or (regions is system and len(self._plan.zone_fits) == len(self._plan.flows)):
            return regions
        return (
            self._zone_matrix() if regions is system and dense else distance_matrix(regions, self._bench.table(scale))
        )

    def _means(self, labels: Indices, table: Floats) -> Floats:
        if len(self._system) > MOST_DENSE_ZONES:
            return mean_distance_table(self._system, labels, len(table))
        mean_distances(self._zone_matrix(), labels.view(np.uint32), self._system.area, table)
        return table

    def _effective(self, group: str, labels: Indices, scale: int) -> Floats:
        with self._matrix_lock:
            if group not in self._models:
                self._models[group] = self._plan.zone_model(group)
        return self._models[group].distances(labels, self._bench.table(scale, own=True), unused=1.0)

    def _zone_matrix(self) -> Floats:
        with self._matrix_lock:
            if self._matrix is None:
                self._matrix = distance_matrix(self._system)
            return self._matrix

    def _lengths(self, moves: Moves, distances: Floats | ZoneSystem) -> Floats:
        if isinstance(distances, ZoneSystem):
            return distances.distance(moves.origins, moves.destinations)
        lengths = self._bench.lengths[: len(moves.flows)]
        look_up(distances, moves.origins, moves.destinations, lengths)
        return lengths

    def _mean_beta(self, group: str, moves: Moves, labels: Indices, scale: int) -> float:
        if self._in_pairs:
            return self._by_pairs(group, labels, scale)[3][0]
        means = self._means(labels, self._bench.table(scale, own=True))
        return self._beta(group, moves, self._lengths(moves, means), means, scale)[0]

    def _beta(
        self, group: str, moves: Moves, lengths: Floats, distances: Floats | ZoneSystem, scale: int
    ) -> tuple[float, str]:
        if not self._plan.settings.model:
            return np.nan, ""
        if scale == len(self._system) and group in self._plan.zone_fits:
            return self._plan.zone_fits[group].beta, ""
        if isinstance(distances, ZoneSystem) or not self._plan.fits(scale):
            return np.nan, size_failure(scale)
        fit = self._bench.fitter.fit(moves, lengths, distances, rough=scale < len(self._system))
        return fit.beta, fit.failure


def _suits_pairs(plan: Plan) -> bool:
    """Whether to merge with `PairMerger`. It measures distances for each group, which only a fit makes up for."""
    settings, system = plan.settings, plan.system
    if plan.region_distance != "mean" or len(system) > MOST_DENSE_ZONES or not is_symmetric(system.distances):
        return False
    if not settings.model:
        return len(plan.flows) == 1
    return settings.criterion == "likelihood" or settings.decay == "exponential"


def _placed(system: ZoneSystem, labels: Indices, scale: int) -> ZoneSystem:
    """Regions with nothing but what their distances depend on."""
    nothing, area = sparse.csr_array((scale, scale)), region_totals(labels, system.area)
    codes = ("",) * scale
    return ZoneSystem(
        "", codes, codes, nothing, np.full(scale, np.nan), area, centre_distances(system, labels), nothing
    )
