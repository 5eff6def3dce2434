"""One model, fitted to each group of the flows."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from studio.aggregation.region_settings import run_on
from studio.analyses.common import by_group
from studio.analyses.model_trend.settings import ModelTrendSettings
from studio.data.grouped import period_groupings
from studio.data.groups import stacked
from studio.data.needs import require
from studio.interaction.models import ModelResult, fit_model
from studio.problems import InputError, Note, counted
from studio.progress import Progress
from studio.result import Result
from studio.settings import Run
from studio.system import ZoneSystem
from studio.tabular import FrameMakers


@dataclass(frozen=True, eq=False, repr=False)
class ModelTrendResult(Result):
    """`table` has a row for each group: `group`, then the `values` of its model."""

    system: ZoneSystem
    settings: ModelTrendSettings
    table: pd.DataFrame
    zone_betas: pd.DataFrame | None = None
    notes: tuple[Note, ...] = ()

    @property
    def by(self) -> str:
        return self.settings.by or ""

    @property
    def caption(self) -> str:
        return self.system.caption([self.by])

    def predicted_flows(self) -> Iterator[pd.DataFrame]:
        """Of each group that has a fit. The models are fitted again, as a result keeps only their values."""
        if self.table["beta"].isna().all():
            raise InputError(f"There are no predicted flows. {self.notes[-1].text}")
        for level, _, fit in _fits(self.system, self.settings, Progress()):
            yield from (stacked("group", {level: part}) for part in (fit.predicted_flows() if fit.factors else ()))

    def made_from(self) -> ZoneSystem:
        return self.system

    def repeat(self) -> Run:
        return run_on(self.system, "model", self.settings)

    def _frames(self) -> FrameMakers:
        betas = self.zone_betas
        return {
            **({} if betas is None else {"zone_betas": lambda: betas}),
            "values": lambda: by_group.long_values(self.table),
            "table": lambda: self.table,
            "predicted_flows": self.predicted_flows,
        }

    def _in_brief(self) -> str:
        return f"{self.caption}: {counted(len(self.table), 'model')} by {self.by}"


def model_trend(
    system: ZoneSystem, settings: ModelTrendSettings | None = None, progress: Progress | None = None
) -> ModelTrendResult:
    """The same model fitted to each year, age or sex. Where a mass is the population, it is the group's own.

    >>> result = studio.model_trend(studio.sample_years(20), studio.ModelTrendSettings(by="sex"))
    >>> result.table["group"].tolist(), result.table["beta"].between(1.4, 1.8).all().item()
    (['female', 'male'], True)
    """
    require(system, "flows", "A spatial interaction model")
    settings = settings or ModelTrendSettings()
    by = by_group.split_column(system, settings.by)
    settings = replace(settings, by=by)
    values, betas, said, counts = {}, {}, {}, []
    for level, part, fit in _fits(system, settings, progress or Progress()):
        values[level], said[level] = fit.values, fit.notes
        counts.append(by_group.moves_and_people(part))
        if fit.zone_betas is not None:
            betas[level] = fit.zone_betas
    notes = []
    if by in period_groupings(system):
        notes += [*by_group.zone_notes(system, list(values), np.array(counts), True), *by_group.period_notes([*values])]
    if None in settings.masses.values():
        own = f"each {by}'s own" if by_group.has_own_people(system, by) else f"the whole, which is not split by {by}"
        notes.append(Note(f"Where a mass is the population, it is {own}.", "info"))
    notes += by_group.gathered_notes(by, said)
    zone_betas = stacked("group", betas) if betas else None
    return ModelTrendResult(system, settings, by_group.wide_values(values), zone_betas, tuple(notes))


def _fits(
    system: ZoneSystem, settings: ModelTrendSettings, progress: Progress
) -> Iterator[tuple[str, ZoneSystem, ModelResult]]:
    for level, part in by_group.each_part(system, settings.by or "", progress):
        try:
            fit = fit_model(part, settings.of_model, progress.within())
        except InputError as error:
            raise InputError(f"Where {settings.by} is {level}: {error}", error.setting, error.remedies) from error
        yield level, part, fit
