"""The sweep: many zonations at each of many scales."""

from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from scipy import sparse

from studio.aggregation.merging import for_model
from studio.data.estimated import estimate_notes, model_caution
from studio.distances import Distances
from studio.indicators.chance import sweep_notes
from studio.problems import Note, counted, first_few
from studio.progress import Cancelled, Progress
from studio.sweeps.measuring import Measured, Measurer
from studio.sweeps.planning import Batch, Plan, plan_sweep
from studio.sweeps.result import SweepResult
from studio.sweeps.settings import SweepSettings, WorkerSettings
from studio.sweeps.workers import Pool, open_pool
from studio.system import ZoneSystem, neighbour_matrix


def sweep(
    system: ZoneSystem,
    settings: SweepSettings | None = None,
    progress: Progress | None = None,
    workers: WorkerSettings | Pool | None = None,
) -> SweepResult:
    """The global indicators and β of random zonations, scale by scale, and last of the zones themselves.

    Cancelled, it returns the scales that were finished, or raises `Cancelled` if none was.

    >>> result = studio.sweep(studio.sample_country(40), studio.SweepSettings(scales=(10, 20), configurations=5))
    >>> result.scales, len(result.runs)
    ((10, 20, 40), 11)
    """
    settings, progress = settings or SweepSettings(), progress or Progress()
    system = for_model(system, settings.decay, settings.criterion)
    return _swept(system, plan_sweep(system, settings, progress), progress, workers)


def sweep_of_parts(
    system: ZoneSystem,
    parts: Mapping[str, ZoneSystem],
    settings: SweepSettings,
    progress: Progress,
    workers: WorkerSettings | None,
) -> SweepResult:
    """A sweep whose groups are `parts`: the same zones with other flows and people. It has the system's zonations."""
    system = for_model(system, settings.decay, settings.criterion)
    return _swept(system, plan_sweep(system, settings, progress, parts=parts), progress, workers)


def _swept(system: ZoneSystem, plan: Plan, progress: Progress, workers: WorkerSettings | Pool | None) -> SweepResult:
    batches, finished = plan.batches(), list[Measured]()
    total, done, whole = sum(batch.cost for batch in batches), 0, 0  # `whole` batches make up finished scales
    progress.report(f"Scale {plan.scales[0]:,} of {plan.scales[-1]:,}", done, total)
    try:
        with open_pool(workers) as pool, closing(pool.measure(plan, batches, progress)) as results:
            for batch, measured in zip(batches, results, strict=True):
                finished.append(measured)
                done += batch.cost
                if batch.configurations[-1] == plan.configurations(batch.scale):
                    whole = len(finished)
                so_far = partial(_result, system, plan, batches, finished, whole) if whole else None
                progress.report(f"Scale {batch.scale:,} of {plan.scales[-1]:,}", done, total, so_far)
    except Cancelled:
        if not whole:
            raise
    if whole == len(batches):
        return _result(system, plan, batches, finished, whole)
    text = f"The sweep was cancelled: it has the scales up to {batches[whole - 1].scale:,} of {plan.scales[-1]:,}."
    return _result(system, plan, batches, finished, whole, Note(text))


def warm_up() -> None:
    """Compile the kernels of a sweep, or load them from the cache, so that the first real one starts at once."""
    place = np.arange(50)
    system = ZoneSystem(
        name="",
        codes=tuple(map(str, place)),
        names=tuple(map(str, place)),
        flows=sparse.csr_array(1 / (1 + np.abs(place[:, None] - place))),
        population=np.ones(len(place)),
        area=np.ones(len(place)),
        distances=Distances(np.column_stack([place * 1000.0, place % 2]), "plane"),
        neighbours=neighbour_matrix(len(place), np.column_stack([place[1:], place[:-1]])),
    )
    by_default = SweepSettings(scales=(45,), configurations=1)
    effective = replace(by_default, region_distance="effective")
    whole = replace(system, flows=sparse.csr_array((100 * system.flows.toarray()).round()))
    others = replace(by_default, method="ira", criterion="mean-distance")
    for plan in map(plan_sweep, (whole, system, system, system), (by_default, by_default, effective, others)):
        for batch in plan.batches():
            Measurer(plan).measure(batch)


def _result(
    system: ZoneSystem, plan: Plan, batches: Sequence[Batch], finished: Sequence[Measured], count: int, *notes: Note
) -> SweepResult:
    """The result of the first `count` batches."""
    batches, finished, complete = batches[:count], finished[:count], batches[count - 1].scale == len(system)
    values = np.concatenate([measured.values for measured in finished]).swapaxes(0, 1)
    runs = pd.DataFrame(values.reshape(-1, values.shape[2]), columns=plan.indicators)
    scales = np.repeat([batch.scale for batch in batches], [len(batch.configurations) for batch in batches])
    numbers = np.concatenate([np.arange(batch.configurations.start, batch.configurations.stop) for batch in batches])
    runs.insert(0, "configuration", np.tile(numbers, len(plan.flows)))
    runs.insert(0, "scale", np.tile(scales, len(plan.flows)))
    if "" not in plan.flows:
        runs.insert(0, "group", np.repeat(np.array(list(plan.flows), dtype=object), len(scales)))
    notes = (*plan.notes, *_blanks(batches, finished), *sweep_notes(system, runs), *notes)
    if system.estimated:
        notes = (*estimate_notes(system), *([Note(model_caution(system))] if plan.settings.model else ()), *notes)
    return SweepResult(system, plan.settings, runs, notes, complete, rules=plan.rules)


def _blanks(batches: Sequence[Batch], finished: Sequence[Measured]) -> list[Note]:
    """A warning for each reason why β is blank, with how often and where."""
    by_reason: dict[str, Counter[int]] = {}
    for batch, measured in zip(batches, finished, strict=True):
        for reason, count in measured.failures.items():
            by_reason.setdefault(reason, Counter())[batch.scale] += count
    return [
        Note(
            f"β is blank for {counted(scales.total(), 'zonation')}, at scale{'s' * (len(scales) > 1)} "
            f"{first_few(scales)}: {reason}."
        )
        for reason, scales in by_reason.items()
    ]
