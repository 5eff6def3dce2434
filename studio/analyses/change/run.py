"""Comparing two groups of the flows, or two data sets."""

from dataclasses import replace

import numpy as np
import pandas as pd

from studio.aggregation.groups import in_group
from studio.analyses.change.formulas import dissimilarity, redistribution_parts
from studio.analyses.change.pairing import names_of, on_same_zones, with_groups_named
from studio.analyses.change.result import ChangeResult
from studio.analyses.change.scales import paired_changes
from studio.analyses.change.settings import ChangeSettings
from studio.analyses.change.strata import strata_of
from studio.analyses.common import by_group
from studio.data.estimated import estimate_notes
from studio.data.grouped import period_groupings
from studio.data.needs import require
from studio.data.tables.cells import loose
from studio.indicators.chance import ERRORS_IN_INTERVAL, chance_notes, net_variances
from studio.indicators.concentration import all_indicators
from studio.problems import InputError, Note, Remedy
from studio.progress import Cancelled, Progress
from studio.sweeps.result import SweepResult
from studio.sweeps.running import sweep_of_parts
from studio.sweeps.settings import WorkerSettings
from studio.system import ZoneSystem
from studio.wording import number

UNNAMED_SOURCE = "EARLIER.mstudio"


def change(
    system: ZoneSystem,
    settings: ChangeSettings | None = None,
    progress: Progress | None = None,
    workers: WorkerSettings | None = None,
    *,
    earlier: ZoneSystem | None = None,
    sweep: SweepResult | None = None,
) -> ChangeResult:
    """Compare two groups of the flows, by default the first year and the last; or an `earlier` data set with this.

    With `by_scale`, both are measured in the same random zonations. A `sweep` by the same column has those already.

    >>> country = studio.sample_years(20)
    >>> values = studio.change(country, studio.ChangeSettings(standardise="age")).values
    >>> values["cmi_by_rates"] < 0, values["cmi_by_composition"] < 0
    (True, True)
    >>> table = studio.change(country, studio.ChangeSettings(scales=(5, 10), configurations=20)).to_frame()
    >>> table.query("name == 'cmi_change'")["falling"].tolist()
    [100.0, 100.0, 100.0]
    """
    settings, progress = settings or ChangeSettings(), progress or Progress()
    progress.report("Comparing")
    if earlier is None:
        settings = with_groups_named(system, settings)
        by, labels = settings.by or "", (settings.first or "", settings.last or "")
        _check_strata(system, by, settings.standardise)
        parts = [in_group(system, {by: label}) for label in labels]
        dated, notes = by in period_groupings(system), by_group.base_notes(system, by)
        notes += by_group.period_notes(labels) if dated else []
    else:
        if settings.by or settings.first or settings.last or sweep:
            raise InputError("Compare either two groups of the flows or two data sets, but not both at once.", "by")
        labels, dated = names_of(earlier, system), True
        earlier, notes = on_same_zones(earlier, system)
        parts = [earlier, system]
        notes += _pooled_notes(labels, parts)
    counts = np.array([by_group.moves_and_people(part) for part in parts])
    notes = [*by_group.zone_notes(system, labels, counts, dated), *notes]
    notes += (note for part in parts for note in estimate_notes(part))
    found = {label: all_indicators(part) for label, part in zip(labels, parts, strict=True)}
    values = {**redistribution_parts(*found.values()), "dissimilarity": dissimilarity(*parts)}
    notes += _sample_notes(parts, found, values["cmi_change"])
    strata = runs = None
    if settings.standardise:
        strata, said = strata_of(parts, labels, settings.standardise)
        values |= {name: float(strata[name].sum()) for name in ("cmi_by_rates", "cmi_by_composition")}
        notes += said
    progress.check()
    if sweep is not None or settings.by_scale:
        settings, runs, said = _by_scale(
            system, settings, dict(zip(labels, parts, strict=True)), sweep, progress, workers
        )
        notes += said
    table, source = by_group.wide_values(found), UNNAMED_SOURCE if earlier else ""
    return ChangeResult(system, settings, values, table, strata, runs, earlier, source, tuple(dict.fromkeys(notes)))


def again(
    result: ChangeResult,
    system: ZoneSystem,
    progress: Progress | None,
    workers: WorkerSettings | None,
    earlier: ZoneSystem | None = None,
) -> ChangeResult:
    """`earlier` is the other data set as it now is."""
    made = change(system, result.settings, progress, workers, earlier=earlier or result.earlier)
    return replace(made, earlier_source=result.earlier_source)


def serves(sweep: SweepResult, system: ZoneSystem, by: str | None) -> bool:
    """Whether a sweep has measured these groups of these very flows."""
    is_alike = sweep.complete and loose(sweep.settings.by or "") == loose(by or "?")
    return is_alike and (sweep.system is system or sweep.system.fingerprint == system.fingerprint)


def _by_scale(
    system: ZoneSystem,
    settings: ChangeSettings,
    parts: dict[str, ZoneSystem],
    sweep: SweepResult | None,
    progress: Progress,
    workers: WorkerSettings | None,
) -> tuple[ChangeSettings, pd.DataFrame, list[Note]]:
    if sweep is None:
        for part in parts.values():
            require(part, "flows", "The change by scale")
        require(system, "neighbours", "The change by scale")
        sweep = sweep_of_parts(system, parts, settings.of_sweep, progress, workers)
        if not sweep.complete:  # a verdict on some of the scales would pass for one on all
            raise Cancelled
    elif serves(sweep, system, settings.by):
        settings = settings.like(sweep.settings)
    else:
        raise InputError(f"The sweep must be a whole one of the same flows, split by {settings.by}.", "sweep")
    warnings = [note for note in sweep.notes if note.level == "warning"]
    return settings, paired_changes(sweep.runs, list(parts)), warnings


def _check_strata(system: ZoneSystem, by: str, column: str | None) -> None:
    if column and loose(column) == loose(by):
        raise InputError(
            f"The groups that are compared differ in {by} itself, so that can't be allowed for.", "standardise"
        )
    if column and not by_group.has_own_people(system, by):
        raise InputError(
            f"Allowing for {column} needs populations by {by} and by {column}, and they are not split by {by}.",
            "standardise",
            [Remedy("Choose another table of populations", "population")],
        )


def _pooled_notes(labels: tuple[str, str], parts: list[ZoneSystem]) -> list[Note]:
    """Nothing in two data sets says that they count moves over equally long times."""
    pooled = [label for label, part in zip(labels, parts, strict=True) if period_groupings(part)]
    notes = [Note(f"In {label}, the flows of several years are added up. Choose one year of it.") for label in pooled]
    return [
        *notes,
        Note("Two data sets can be compared only if they count moves alike, over equally long times.", "info"),
    ]


def _sample_notes(parts: list[ZoneSystem], found: dict[str, dict[str, float]], cmi_change: float) -> list[Note]:
    if not any(part.is_sample for part in parts):
        return []
    # Each migrant adds to the variance of two zones.
    error = np.sqrt(sum(net_variances(part).sum() / 2 * (100 / part.population.sum()) ** 2 for part in parts))
    doubts = {label: chance_notes(part, own) for part, (label, own) in zip(parts, found.items(), strict=True)}
    notes = by_group.gathered_notes("the group", doubts)
    if np.isfinite(margin := ERRORS_IN_INTERVAL * error):
        is_chance = abs(cmi_change) < margin
        text = (
            f"The flows are from a sample: the change in intensity is {number(cmi_change, 2)} ± {number(margin, 2)} "
            f"points at 95%{', and could be chance' if is_chance else ''}. The spread over zonations leaves that out."
        )
        notes.append(Note(text, "warning" if is_chance else "info"))
    return notes
