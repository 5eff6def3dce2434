"""The family of spatial interaction models, fitted to the flows between different zones."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import sparse

from studio.aggregation.merging import for_model
from studio.aggregation.region_settings import run_on
from studio.data.estimated import model_caution
from studio.data.needs import require
from studio.data.tables.names import squeezed
from studio.distances import Floats, Indices
from studio.files import FilePath
from studio.interaction import doubly
from studio.interaction.assessment import MEASURES, Assessment, assess
from studio.interaction.masses import fit_masses
from studio.interaction.poisson import NotConverged
from studio.interaction.precision import Precision, beta_precision, precision
from studio.interaction.prediction import Access, Factors, all_cells, cost_of, row_blocks
from studio.interaction.settings import ModelSettings
from studio.interaction.zone_betas import fit_zone_betas
from studio.limits import MOST_DENSE_ZONES, MOST_MODEL_REGIONS
from studio.output import MOST_SHEET_ROWS, name_value_table, write_table
from studio.problems import InputError, Note, Remedy, counted, first_few
from studio.progress import Progress
from studio.result import Result
from studio.settings import Run
from studio.system import ZoneSystem
from studio.tabular import FrameMakers
from studio.wording import number

NOT_IDENTIFIED = (
    "the fit did not converge, as no one set of finite parameters fits the flows. "
    "The flows may be too few, two terms may say the same thing (collinearity), or everybody may move to the nearest "
    "or the largest place (separation)"
)


@dataclass(frozen=True, eq=False, repr=False)
class ModelResult(Result):
    """`values` has each parameter and its standard error, β first, then the measures of fit,
    the errors by zone and the dispersion.

    Where there is no fit they are NaN, `factors` and `assessment` are None, and the last note says why.
    With a β for each zone, `zone_betas` has them; `beta` is then the common one, and the measures are of their model.
    """

    system: ZoneSystem
    settings: ModelSettings
    values: dict[str, float]
    factors: Factors | None = None
    assessment: Assessment | None = None
    notes: tuple[Note, ...] = ()
    zone_betas: pd.DataFrame | None = field(default=None, kw_only=True)

    @property
    def fitted(self) -> tuple[Factors, Assessment]:
        """The fit, for whatever can't do without one."""
        if self.factors is None or self.assessment is None:
            raise InputError(f"There are no predicted flows. {self.notes[-1].text}")
        return self.factors, self.assessment

    def predicted_flows(self, progress: Progress | None = None) -> Iterator[pd.DataFrame]:
        """Origin, destination, observed, predicted, residual and distance of every flow, a few origins at a time."""
        progress = progress or Progress()
        for cells in all_cells(self.system, self.fitted[0]):
            progress.check()
            progress.report("Predicting flows", int(cells.origins[0]), len(self.system))
            yield cells.table(self.system)

    def save_predicted(self, path: FilePath, progress: Progress | None = None) -> None:
        cells = len(self.system) * (len(self.system) - 1)
        if Path(path).suffix.lower() == ".xlsx" and cells >= MOST_SHEET_ROWS:
            raise InputError(f"{cells:,} flows don't fit in a sheet's {MOST_SHEET_ROWS:,} rows. Save them as .csv.")
        write_table(self.predicted_flows(progress), path, "Predicted flows")

    def save_frame(self, path: FilePath, name: str | None = None, progress: Progress | None = None) -> None:
        if name == "predicted_flows":
            self.save_predicted(path, progress)
        else:
            super().save_frame(path, name)

    def made_from(self) -> ZoneSystem:
        return self.system

    def repeat(self) -> Run:
        return run_on(self.system, "model", self.settings)

    def _frames(self) -> FrameMakers:
        predicted = {"predicted_flows": self.predicted_flows} if self.factors else {}
        betas = self.zone_betas
        own = {} if betas is None else {"zone_betas": lambda: betas}
        return {**own, "values": lambda: name_value_table(self.values), **predicted}

    def _in_brief(self) -> str:
        beta = f"β {number(self.values['beta'], 3)}" if self.factors else "no fit"
        return f"{self.system.caption()}: {self.settings.description.lower()}, {beta}"


@dataclass(frozen=True, eq=False)
class _Fit:
    factors: Factors
    parameters: dict[str, float]
    precision: Precision  # in the same order
    iterations: int
    own_betas: Floats | None = None  # the estimates, then their errors


class _NoFit(Exception):
    """The text completes "β is blank: …"."""


def fit_model(
    system: ZoneSystem, settings: ModelSettings | None = None, progress: Progress | None = None
) -> ModelResult:
    """Fit a model. Masses that can't be used are an `InputError`; a model with no solution is blank, with a warning.

    >>> result = studio.fit_model(studio.sample_country(40), studio.ModelSettings(decay="power"))
    >>> print(f"{result.values['beta']:.1f}")
    1.6
    """
    require(system, "flows", "A spatial interaction model")
    settings, progress = settings or ModelSettings(), progress or Progress()
    system = for_model(system, settings.decay, settings.criterion)
    masses = {name: _mass(system, name, column) for name, column in settings.masses.items()}
    notes = _cautions(system, settings, masses)
    names = parameter_names(settings)
    values = dict.fromkeys([*(name + end for name in names for end in ("", "_se")), *MEASURES, "iterations"], np.nan)
    values |= dict.fromkeys([*(f"{name}_se_zone" for name in names), "dispersion"], np.nan)
    progress.report("Fitting the model")
    try:
        distances = _distances(system, settings)
        distance_range = float(distances.min()), float(distances.max())
        if masses:
            fit = _fit_with_masses(system, settings, masses, distances, progress)
        else:
            fit = _fit_doubly(system, settings, distances, progress)
        del distances
        if settings.beta_by:
            fit = _with_zone_betas(system, settings, fit, notes, progress)
    except _NoFit as reason:
        blank = _zone_table(system, np.full((2, len(system)), np.nan)) if settings.beta_by else None
        return ModelResult(system, settings, values, notes=(*notes, Note(f"β is blank: {reason}.")), zone_betas=blank)
    for place, (name, estimate) in enumerate(fit.parameters.items()):
        values[name], values[f"{name}_se"] = float(estimate), float(fit.precision.poisson[place])
        values[f"{name}_se_zone"] = float(fit.precision.zone[place])
    assessment = assess(system, fit.factors, distance_range, progress)
    values |= {**assessment.measures, "iterations": fit.iterations, "dispersion": float(fit.precision.dispersion)}
    own = None if fit.own_betas is None else _zone_table(system, fit.own_betas)
    return ModelResult(system, settings, values, fit.factors, assessment, tuple(notes), zone_betas=own)


def parameter_names(settings: ModelSettings) -> list[str]:
    intercept = ["intercept"] if settings.constraint == "none" else []
    return ["beta", *intercept, *settings.masses, *(["competition"] if settings.competing else [])]


def mass_columns(system: ZoneSystem) -> list[str]:
    """The columns that can serve as a mass in place of the population."""
    return list(system.attributes.select_dtypes("number").columns)


def _distances(system: ZoneSystem, settings: ModelSettings) -> Floats:
    """All the distances. The diagonal, which no model uses, repeats one of the others."""
    if len(system) > MOST_MODEL_REGIONS:
        raise _NoFit(doubly.TOO_MANY)
    if settings.beta_by and len(system) > MOST_DENSE_ZONES:
        raise _NoFit(f"one for each {settings.beta_by} is fitted to {MOST_DENSE_ZONES:,} {system.unit}s at most")
    if settings.constraint == "doubly" and len(system) < doubly.FEWEST_REGIONS:
        raise _NoFit(doubly.TOO_FEW)
    if not system.migrants:
        raise _NoFit(doubly.NO_MIGRANTS)
    distances = system.distance_matrix()
    np.fill_diagonal(distances, distances[0, 1])
    if not 0 < distances.min() <= distances.max() < np.inf:
        raise _NoFit(doubly.NO_DISTANCES)
    return distances


def _fit_doubly(system: ZoneSystem, settings: ModelSettings, distances: Floats, progress: Progress) -> _Fit:
    fit = doubly.fit_doubly(system, settings.decay, settings.criterion, distances)
    if fit.failure:
        raise _NoFit(fit.failure)
    factors = Factors(fit.push, fit.pull, fit.beta, settings.decay)
    errors = beta_precision(system, factors, settings.criterion, progress, distances)
    return _Fit(factors, {"beta": fit.beta}, errors, fit.iterations)


def _with_zone_betas(
    system: ZoneSystem, settings: ModelSettings, common: _Fit, notes: list[Note], progress: Progress
) -> _Fit:
    observed, costs = system.flows_between.toarray(), cost_of(_distances(system, settings), settings.decay)
    turned, factors = settings.beta_by == "destination", common.factors
    progress.report(f"Fitting a β for each {settings.beta_by}")
    try:
        if turned:
            observed, costs = observed.T.copy(), costs.T.copy()
            fit = fit_zone_betas(observed, costs, factors.beta, factors.origins, progress)
            factors = replace(factors, origins=fit.pull, destinations=fit.push, destination_betas=fit.betas)
        else:
            fit = fit_zone_betas(observed, costs, factors.beta, factors.destinations, progress)
            factors = replace(factors, origins=fit.push, destinations=fit.pull, origin_betas=fit.betas)
    except NotConverged as reason:
        raise _NoFit(f"one for each {settings.beta_by} could not be fitted, as {reason}") from None
    idle = observed.sum(axis=1) == 0
    few = (
        "no finite value fits, as when all migrants move between nearest neighbours. The model uses the common β there"
    )
    for blank, why in ((idle, f"nobody {'arrives' if turned else 'leaves'}"), (~fit.free & ~idle, few)):
        if len(zones := np.flatnonzero(blank)):
            named = f"{counted(len(zones), system.unit)} ({first_few(system.labels[zone] for zone in zones)})"
            notes.append(Note(f"β is blank in {named}: {why}.", "warning", tuple(system.codes[zone] for zone in zones)))
    errors, own = (
        common.precision._replace(dispersion=fit.dispersion),
        np.where(fit.free, [fit.betas, fit.errors], np.nan),
    )
    return _Fit(factors, common.parameters, errors, common.iterations + fit.iterations, own)


def _zone_table(system: ZoneSystem, betas: Floats) -> pd.DataFrame:
    return pd.DataFrame({"zone": system.codes, "name": system.names, "beta": betas[0], "se": betas[1]})


def _fit_with_masses(
    system: ZoneSystem, settings: ModelSettings, masses: dict[str, Floats], distances: Floats, progress: Progress
) -> _Fit:
    access = _access(system, masses["destination_mass"], distances) if settings.competing else None
    costs = [np.log(distances, out=distances) if settings.decay == "power" else distances]
    if access:
        zones = np.arange(len(system))
        costs.insert(0, np.concatenate([-access.logarithms(rows[:, None], zones) for rows in row_blocks(len(zones))]))
    turned = settings.constraint == "destinations"  # that is the origin-constrained model of the reversed flows
    if turned:
        fit = fit_masses(sparse.csr_array(system.flows_between.T), [costs[0].T], None, masses["origin_mass"], progress)
    else:
        fit = fit_masses(system.flows_between, costs, masses.get("origin_mass"), masses["destination_mass"], progress)
    if fit is None:
        raise _NoFit(_why_not(system, masses, costs[-1]))
    push, pull = (fit.column_factors, fit.row_factors) if turned else (fit.row_factors, fit.column_factors)
    beta, *others = parameter_names(settings)
    estimates = dict(zip([*others, beta], map(float, fit.estimates), strict=True))
    factors = Factors(
        push, pull, estimates[beta], settings.decay, access=access, competition=estimates.get("competition", 0.0)
    )
    logarithms = {name: np.log(np.where(mass > 0, mass, 1)) for name, mass in masses.items()}

    def terms(origins: Indices, destinations: Indices, km: Floats) -> list[Floats]:
        ends = {"origin_mass": origins, "destination_mass": destinations}
        intercept = [np.ones(1)] if "intercept" in estimates else []
        rivals = [access.logarithms(origins, destinations)] if access else []
        return [*intercept, *(logarithms[name][ends[name]] for name in masses), *rivals, -cost_of(km, settings.decay)]

    return _Fit(factors, estimates, precision(system, factors, terms, settings.constraint, progress), fit.iterations)


def _access(system: ZoneSystem, mass: Floats, distances: Floats) -> Access:
    if np.count_nonzero(mass) < 3:
        raise _NoFit(f"destinations can compete only where at least 3 {system.unit}s have a mass")
    return Access.of(system, mass, distances)


def _why_not(system: ZoneSystem, masses: dict[str, Floats], costs: Floats) -> str:
    """Why a model with masses has no solution."""
    for name, mass in masses.items():
        if np.ptp(mass[mass > 0]) <= 1e-7 * mass.max():
            return f"the fit did not converge, as the {name.replace('_', ' ')} is the same in every {system.unit}"
    if np.ptp(costs) <= 1e-7 * np.abs(costs).max():
        return "the fit did not converge, as all the distances are the same"
    return NOT_IDENTIFIED


def _mass(system: ZoneSystem, name: str, column: str | None) -> Floats:
    mass, words = _mass_values(system, name, column), f"“{column}”" if column else "The population"
    flows, moving = (system.outflow, "leave") if name == "origin_mass" else (system.inflow, "arrive")
    remedies = [Remedy("Fit the model that needs no masses", "constraint", "doubly")]
    if column is None and np.isnan(mass).all():
        raise InputError(f"This model needs each {system.unit}'s population, and the data has none.", name, remedies)
    for faulty, fault in (
        (~np.isfinite(mass), "unknown"),
        (mass < 0, "negative"),
        ((mass == 0) & (flows > 0), f"zero, so that the model would let nobody {moving} although some do,"),
    ):
        if faulty.any():
            zones = f"{counted(faulty.sum(), system.unit)} ({first_few(np.array(system.names)[faulty])})"
            raise InputError(
                f"{words} is {fault} in {zones}. Correct it, or choose another {name.replace('_', ' ')}.",
                name,
                remedies,
            )
    return mass


def _mass_values(system: ZoneSystem, name: str, column: str | None) -> Floats:
    columns = mass_columns(system)
    alike = [known for known in columns if column and squeezed(known) == squeezed(column)]
    if alike:
        return system.attributes[column if column in alike else alike[0]].to_numpy(float, na_value=np.nan)
    if column is None or squeezed(column) == "population":
        return system.population
    known = f"There are: {first_few(columns, 20)}." if columns else "There are none but the population."
    raise InputError(f"The {system.unit}s have no column of numbers called “{column}”. {known}", name)


def _cautions(system: ZoneSystem, settings: ModelSettings, masses: dict[str, Floats]) -> list[Note]:
    notes = [Note(model_caution(system))] if system.estimated else []
    if not masses and doubly.FEWEST_REGIONS <= len(system) < doubly.FEWEST_STEADY_REGIONS:
        notes.append(Note(f"With only {len(system)} {system.unit}s, β depends heavily on where the borders run."))
    for name, mass in masses.items():
        if zones := tuple(system.codes[zone] for zone in np.flatnonzero(mass == 0)):
            text = f"The {name.replace('_', ' ')} is zero in {counted(len(zones), system.unit)} ({first_few(zones)})"
            notes.append(Note(f"{text}. None of those flows has migrants, and none are predicted.", "info", zones))
    for name in ("origin_mass", "destination_mass"):
        if getattr(settings, name) and name not in masses:
            end = name.removesuffix("_mass")
            notes.append(Note(f"The {end} mass is not used: this model keeps each {end}'s total.", "info"))
    return notes
