"""Model age schedules: a curve through migration rates by age, and what it says."""

import math
from dataclasses import KW_ONLY, dataclass, replace

import numpy as np
import pandas as pd

from studio.analyses.common.ages import AgeGroups
from studio.analyses.common.model_schedule import MEANINGS, MODELS, derived_measures, schedule_rates
from studio.analyses.common.results import TableResult
from studio.analyses.common.schedule_fitting import Fit, best_fit, criteria, fit_models, model_sizes
from studio.analyses.schedule.settings import ScheduleFiles, ScheduleSettings
from studio.analyses.schedule.tables import MEASURES, has_shares, read_parameters, read_rates
from studio.data.groups import Inputs, Source, each_group, lengthened, read_inputs, stacked
from studio.data.tables.table import Table
from studio.distances import Floats, Indices
from studio.problems import InputError, Note, Remedy, counted, first_few
from studio.progress import Progress
from studio.tabular import FrameMakers

_GIVEN_LAST_AGE = 100
_POOR_FIT = 25  # per cent


@dataclass(frozen=True, eq=False)
class Schedule:
    """One curve over the whole `ages`. A fitted one has the `observed` rate of each of its `groups`, as fitted.

    Only a weighted fit has a `deviance` and a `dispersion`.
    """

    parameters: dict[str, float]
    errors: dict[str, float]
    ages: Indices
    gmr: float
    groups: AgeGroups | None = None
    observed: Floats | None = None
    _: KW_ONLY
    deviance: float | None = None
    dispersion: float | None = None

    @property
    def rates(self) -> Floats:
        return schedule_rates(self.parameters, self.ages)

    @property
    def values(self) -> dict[str, float]:
        """The parameters, then the measures."""
        found = {**self.parameters, "parameters": len(self.parameters), "sse": math.nan, "e_index": math.nan}
        if self.groups is not None and self.observed is not None:
            misses = self.groups.means(self.rates) - self.observed
            found["sse"] = float(np.nansum(misses**2))
            found["e_index"] = float(100 * np.nansum(np.abs(misses)) / np.nansum(self.observed))
        if self.deviance is not None and self.dispersion is not None:
            found |= {"deviance": self.deviance, "dispersion": self.dispersion}
        found |= {"gmr": self.gmr, **derived_measures(self.parameters, self.ages)}
        return {name: found[name] for name in MEANINGS if name in found}


@dataclass(frozen=True, eq=False, repr=False)
class ScheduleResult(TableResult):
    """`parts` are by group."""

    inputs: Inputs
    settings: ScheduleSettings
    parts: dict[str, Schedule]
    notes: tuple[Note, ...] = ()

    @property
    def of_shares(self) -> bool:
        return "rates" in self.inputs and has_shares(self.inputs["rates"].table)

    def _frames(self) -> FrameMakers:
        return {"table": self.table, "fitted": self.fitted}

    def table(self) -> pd.DataFrame:
        """Name, value and standard error."""
        frames = {
            group: pd.DataFrame(
                [(name, value, part.errors.get(name, math.nan)) for name, value in part.values.items()],
                columns=["name", "value", "se"],
            )
            for group, part in self.parts.items()
        }
        return stacked(self.settings.by, frames)

    def fitted(self) -> pd.DataFrame:
        """The curve in single years: age and rate."""
        frames = {group: pd.DataFrame({"age": part.ages, "rate": part.rates}) for group, part in self.parts.items()}
        return stacked(self.settings.by, frames)


def age_schedule(
    rates: Source | None = None,
    settings: ScheduleSettings | None = None,
    progress: Progress | None = None,
    *,
    given: Source | None = None,
) -> ScheduleResult:
    """Fit Rogers and Castro's model to a table of `rates`, or describe the schedule whose parameters are `given`.

    >>> rates = studio.example_tables("schedule")["rates"]
    >>> result = studio.age_schedule(rates, studio.ScheduleSettings(where="sex=female", parameters=7))
    >>> list(result.fitted())
    ['age', 'rate']
    """
    chosen, line = settings or ScheduleSettings(), progress or Progress()
    if (rates is None) == (given is None):
        raise InputError(
            "Give either a table of rates by age, to fit, or a table of parameters; one of the two.", "rates"
        )
    inputs = lengthened(read_inputs(ScheduleFiles, chosen, rates=rates, given=given), MEASURES, "rates")

    def analyse(tables: dict[str, Table]) -> tuple[Schedule, list[Note]]:
        return _fitted(tables["rates"], chosen, line) if given is None else _given(tables["given"], chosen)

    return ScheduleResult(inputs, chosen, *each_group(inputs, chosen, analyse, line))


def _given(table: Table, settings: ScheduleSettings) -> tuple[Schedule, list[Note]]:
    parameters, notes = read_parameters(table)
    first, last = settings.age_range
    ages = np.arange(first, int(max(_GIVEN_LAST_AGE, first + 1) if last == math.inf else last) + 1)
    with np.errstate(over="ignore"):
        gmr = float(schedule_rates(parameters, ages).sum())
    if not 0 < gmr < 1e100:
        raise InputError(f"The parameters in {table.name} give no usable rates: they add up to {gmr:g}.", "given")
    for part in MODELS[len(parameters)]:
        parameters[part.height] /= gmr if settings.standardise else settings.interval
    return Schedule(parameters, {}, ages, gmr / settings.interval), notes


def _fitted(table: Table, settings: ScheduleSettings, progress: Progress) -> tuple[Schedule, list[Note]]:
    groups, rates, exposure, notes = read_rates(table, settings)
    gmr = float(np.nansum(rates * groups.widths))
    if settings.standardise:
        rates, exposure = rates / gmr, None if exposure is None else exposure * gmr
    fit = _chosen_fit(groups, rates, exposure, settings, progress, notes)
    schedule = Schedule(fit.parameters, fit.errors, np.arange(groups.bounds[0], groups.bounds[-1]), gmr, groups, rates)
    if fit.weighted and not has_shares(table):  # shares don't say how many were counted
        schedule = replace(schedule, deviance=fit.deviance, dispersion=fit.dispersion)
    if fit.on_bound:
        notes.append(Note(f"On a bound, and so without a standard error: {first_few(fit.on_bound, 13)}.", "info"))
    if loose := [name for name, error in fit.errors.items() if math.isnan(error) and name not in fit.on_bound]:
        notes.append(Note(f"These rates do not determine {first_few(loose, 13)}: other values fit as well."))
    if (error := schedule.values["e_index"]) > _POOR_FIT:
        notes.append(Note(f"The curve misses the rates by {error:.0f}% of their sum, so it describes them poorly."))
    return schedule, notes


def _chosen_fit(
    groups: AgeGroups,
    rates: Floats,
    exposure: Floats | None,
    settings: ScheduleSettings,
    progress: Progress,
    notes: list[Note],
) -> Fit:
    count = int(np.isfinite(rates).sum())
    asked = model_sizes(settings.weighted) if settings.parameters == "auto" else [int(settings.parameters)]
    sizes = [size for size in asked if size < count]
    if not sizes:
        raise InputError(
            f"A schedule of {asked[0]} parameters needs at least {asked[0] + 1} age groups, "
            f"and there {'is' if count == 1 else 'are'} only {counted(count, 'group')}.",
            "ages" if settings.ages else "rates",
        )
    fits = fit_models(groups, rates, sizes, progress, exposure)
    fit = best_fit(fits, rates) if settings.parameters == "auto" else fits[sizes[0]]
    if fit is None or not fit.converged:
        remedies = [Remedy("Try other ages", "ages")]
        if settings.parameters != "auto":
            remedies.insert(0, Remedy("Take the best model", "parameters", "auto"))
        raise InputError(
            "The fit did not converge: its parameters kept drifting, so there is no result. "
            "The rates may lack a peak that the model has, or be too few or too uneven to fix its shape.",
            "parameters",
            remedies,
        )
    scores = criteria(fits, rates)
    for size, other in fits.items():
        if not other.converged:
            notes.append(Note(f"The model of {size} parameters was passed over, as it did not converge.", "info"))
        elif other.unsettled and scores[size] < scores[len(fit.parameters)]:
            reason = f"{first_few(other.unsettled)} came to lie on a bound or could not be determined"
            notes.append(Note(f"The model of {size} parameters fits better, but was passed over: {reason}.", "info"))
    return fit
