"""A model age schedule for those who leave each place, with its level and its peak (Brinkworth, tables 2 and 3)."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from studio.aggregation.region_settings import run_on
from studio.analyses.common.ages import AgeGroups
from studio.analyses.common.counts import long_table
from studio.analyses.common.model_schedule import NAMES, RETIREMENT_FROM, group_rates, peaks_of, schedule_rates
from studio.analyses.common.schedule_fitting import Fit, fit_models, fit_near
from studio.analyses.regional_schedules.profiles import age_profiles
from studio.analyses.regional_schedules.settings import RegionalScheduleSettings
from studio.distances import Floats
from studio.indicators.local import ratio
from studio.problems import Note, counted, first_few
from studio.progress import Progress
from studio.result import Result
from studio.settings import Run
from studio.system import ZoneSystem
from studio.tabular import FrameMakers

FEWEST_MIGRANTS, LARGEST_PEAK_ERROR = 100, 2.5
FITTED, THIN, FEW_AGES, NO_PEOPLE = "fitted", "too few migrants", "too few age groups", "no population"
DRIFTING, VAGUE = "did not converge", "peak not determined"
_REASONS = {
    THIN: f"No curve, as fewer than {FEWEST_MIGRANTS} migrants were counted",
    NO_PEOPLE: "No rates, as the population is unknown or zero at some age",
    DRIFTING: "No curve, as the fit did not converge",
    VAGUE: f"No peak age, as the curve has none or its standard error is over {LARGEST_PEAK_ERROR} years",
}
_STEP = 0.1  # years


@dataclass(frozen=True, eq=False, repr=False)
class RegionalScheduleResult(Result):
    """`migrants` and `exposure` are by place and age group. `whole` has the parameters of all places together.

    Without person-years, the curves are of each year of age's share of a place's migrants.
    """

    system: ZoneSystem
    settings: RegionalScheduleSettings
    groups: AgeGroups
    migrants: Floats
    exposure: Floats | None
    table: pd.DataFrame
    whole: dict[str, float]
    notes: tuple[Note, ...] = ()

    @cached_property
    def observed(self) -> Floats:
        return ratio(self.migrants, _exposure(self.groups, self.migrants, self.exposure))

    @property
    def overall(self) -> Floats:
        """The observed rates of all places together."""
        return ratio(*_together(self.migrants, _exposure(self.groups, self.migrants, self.exposure)))

    @cached_property
    def curves(self) -> dict[int, dict[str, float]]:
        """The parameters of the places that have a curve."""
        return self.table[list(NAMES[int(self.settings.parameters)])].dropna().to_dict("index")

    def _frames(self) -> FrameMakers:
        return {"table": lambda: self.table, "fitted": self._by_age}

    def _by_age(self) -> pd.DataFrame:
        fitted = np.full_like(self.migrants, np.nan)
        for place, curve in self.curves.items():
            fitted[place] = group_rates(curve, self.groups)
        axes = {"zone": self.system.codes, "age": self.groups.labels}
        return long_table(axes, migrants=self.migrants, observed=self.observed, fitted=fitted)

    def _in_brief(self) -> str:
        return (
            f"{self.system.caption()}: curves for {len(self.curves):,} of {counted(len(self.system), self.system.unit)}"
        )

    def made_from(self) -> ZoneSystem:
        return self.system

    def repeat(self) -> Run:
        return run_on(self.system, "schedules", self.settings)


def regional_schedules(
    system: ZoneSystem, settings: RegionalScheduleSettings | None = None, progress: Progress | None = None
) -> RegionalScheduleResult:
    """Fit Rogers and Castro's model, by Poisson likelihood, to the rates at which people leave each place.

    >>> result = studio.regional_schedules(studio.sample_years(8))
    >>> list(result.to_frame())[:7]
    ['zone', 'name', 'migrants', 'gmr', 'peak_age', 'peak_se', 'median_age']
    """
    settings, progress = settings or RegionalScheduleSettings(), progress or Progress()
    notes: list[Note] = []
    groups, migrants, person_years = age_profiles(system, settings.interval, notes)
    exposure, size = _exposure(groups, migrants, person_years), int(settings.parameters)
    rates, weight = ratio(migrants, exposure), _weights(system)
    outcomes = np.select(
        [
            np.full(len(system), len(groups) <= size),
            migrants.sum(axis=1) < FEWEST_MIGRANTS * weight,
            np.isnan(rates).any(axis=1),
        ],
        [FEW_AGES, THIN, NO_PEOPLE],
        FITTED,
    )
    rows: list[dict[str, Any]] = [{"fit": str(outcome)} for outcome in outcomes]
    whole: dict[str, float] = {}
    if len(places := np.flatnonzero(outcomes == FITTED)):
        moved, exposed = _together(migrants, exposure)
        start = fit_models(groups, moved / exposed, [size], progress, exposed)[size]
        whole = start.parameters if start.converged else {}
    for done, place in enumerate(places):
        progress.check()
        progress.report("Fitting schedules", done, len(places))
        fit = fit_near(groups, rates[place], exposure[place], start.parameters)
        rows[place] = _row(groups, fit, exposure[place], weight[place])
    table = pd.DataFrame(rows).reindex(columns=["peak_age", "peak_se", "fit", *NAMES[size]])
    gmr = np.nan if person_years is None else rates @ groups.widths
    totals = {"zone": system.codes, "name": system.names, "migrants": migrants.sum(axis=1), "gmr": gmr}
    table.insert(2, "median_age", _median_ages(groups, migrants))
    table = pd.concat([pd.DataFrame(totals), table], axis=1)
    notes += _left_out(system, table["fit"], len(groups), size)
    return RegionalScheduleResult(system, settings, groups, migrants, person_years, table, whole, tuple(notes))


def peak_age(parameters: Mapping[str, float], groups: AgeGroups) -> float:
    """Of the highest local maximum before retirement, to a tenth of a year."""
    ages = np.arange(groups.bounds[0], min(groups.bounds[-1], RETIREMENT_FROM), _STEP)
    rates = schedule_rates(parameters, ages)
    peaks = peaks_of(rates)
    return round(float(ages[peaks[rates[peaks].argmax()]]), 1) if len(peaks) else np.nan


def _weights(system: ZoneSystem) -> Floats:
    """How many of each place's migrants one independent observation stands for: in a full count, one."""
    turnover = system.inflow + system.outflow
    variances = system.sampling.net_variances(turnover) if system.sampling else 0
    return 1 + variances / np.where(turnover > 0, turnover, 1)


def _exposure(groups: AgeGroups, migrants: Floats, person_years: Floats | None) -> Floats:
    return np.outer(migrants.sum(axis=1), groups.widths) if person_years is None else person_years


def _together(migrants: Floats, exposure: Floats) -> tuple[Floats, Floats]:
    return migrants.sum(axis=0, where=exposure > 0), exposure.sum(axis=0, where=exposure > 0)


def _row(groups: AgeGroups, fit: Fit, exposure: Floats, weight: float) -> dict[str, Any]:
    if not fit.converged:
        return {"fit": DRIFTING}
    peak = peak_age(fit.parameters, groups)
    error = _peak_error(groups, fit, peak, exposure / max(fit.dispersion, weight)) if np.isfinite(peak) else np.nan
    found = {"peak_age": peak, "peak_se": error, "fit": FITTED} if error <= LARGEST_PEAK_ERROR else {"fit": VAGUE}
    return found | fit.parameters


def _peak_error(groups: AgeGroups, fit: Fit, peak: float, exposure: Floats) -> float:
    """By the delta method: a parameter shifts the peak by the slope that it adds there, over the curvature."""
    around, nudge = peak + _STEP * np.array([-1, 0, 1]), 1e-6
    means, top = group_rates(fit.parameters, groups), schedule_rates(fit.parameters, around)
    free = [name for name in fit.parameters if name not in fit.on_bound]
    nudged = [fit.parameters | {name: fit.parameters[name] * (1 + nudge)} for name in free]
    slopes = np.array([group_rates(other, groups) - means for other in nudged]) * np.sqrt(exposure / means.clip(1e-12))
    tilts = np.array([(schedule_rates(other, around) - top) @ [-1, 0, 1] for other in nudged])
    shifts = tilts * _STEP / 2 / (top @ [1, -2, 1])
    _, singular, directions = np.linalg.svd(slopes.T, full_matrices=False)
    return float(np.linalg.norm(directions @ shifts / singular.clip(1e-9 * singular[0])))


def _median_ages(groups: AgeGroups, migrants: Floats) -> Floats:
    """Of the migrants, spread evenly within each group."""
    sums = np.pad(migrants.cumsum(axis=1), ((0, 0), (1, 0)))
    return np.array([np.interp(own[-1] / 2, own, groups.bounds) if own[-1] else np.nan for own in sums])


def _left_out(system: ZoneSystem, outcomes: pd.Series, ages: int, size: int) -> list[Note]:
    if ages <= size:
        text = f"A schedule of {size} parameters needs at least {size + 1} age groups, and the flows have {ages}."
        return [Note(f"{text} There are no curves and no peak ages.")]
    notes = []
    for outcome, reason in _REASONS.items():
        if len(places := np.flatnonzero(outcomes == outcome)):
            names = first_few(system.labels[place] for place in places)
            advice = " Larger regions have more migrants." if outcome == THIN else ""
            text = f"{reason}, in {counted(len(places), system.unit)}: {names}.{advice}"
            notes.append(Note(text, zones=tuple(system.codes[place] for place in places)))
    return notes
