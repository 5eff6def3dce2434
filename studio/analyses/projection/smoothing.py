"""Rates of moving, replaced by their fitted Rogers-Castro schedules."""

from dataclasses import dataclass, replace

import numpy as np

from studio.analyses.common.ages import AgeGroups
from studio.analyses.common.counts import first_cells
from studio.analyses.common.life_rates import rate
from studio.analyses.common.model_schedule import NAMES, schedule_rates
from studio.analyses.common.schedule_fitting import best_fit, fit_models
from studio.analyses.projection.base import Base
from studio.distances import Floats
from studio.problems import InputError, Note, Remedy, counted
from studio.progress import Progress


@dataclass(frozen=True, eq=False)
class Smoothed:
    """Rates of leaving [s, a, i], with one layer if the sexes share them. NaN where no schedule was fitted."""

    observed: Floats
    fitted: Floats


def smoothed(base: Base, notes: list[Note], progress: Progress) -> tuple[Base, Smoothed]:
    """Each region's leavers follow a schedule, and are as many as before. They go where those of their age went."""
    if len(base.ages) <= min(NAMES):
        raise InputError(
            f"A schedule needs at least {min(NAMES) + 1} age groups, and there are only {len(base.ages)}.",
            "smooth",
            [Remedy("Use the rates as they are", "smooth", False)],
        )
    shared = base.moving[0] is base.moving[-1]
    layers, people = (base.moving[:1], base.people.sum(axis=0)[None]) if shared else (base.moving, base.people)
    observed = np.array([moving.sum(axis=2) for moving in layers])
    fitted = np.full_like(observed, np.nan)
    # Ages at which nobody in the country moves were not asked, as a five-year question leaves out the youngest.
    asked = observed.any(axis=(0, 2))
    origins = np.argwhere(observed.any(axis=1))
    for done, (sex, region) in enumerate(origins):
        progress.report("Fitting schedules", done, len(origins))
        own = sex, slice(None), region
        fitted[own] = _schedule(base.ages, observed[own], people[own] * asked, progress) * asked
    if (failed := np.isnan(fitted[:, 0]) & observed.any(axis=1)).any():
        listed = first_cells(failed.T, "{}" if shared else "{} ({})", base.regions, base.sexes)
        text = f"{counted(failed.sum(), 'schedule')} could not be fitted, so the observed rates were kept: {listed}."
        notes.append(Note(text))
    moving = tuple(map(_spread, layers, people, fitted))
    return replace(base, moving=moving * len(base.sexes) if shared else moving), Smoothed(observed, fitted)


def _schedule(ages: AgeGroups, rates: Floats, people: Floats, progress: Progress) -> Floats:
    known = np.where(people > 0, rates, np.nan)
    sizes = [size for size in NAMES if size < np.count_nonzero(rates)]
    fit = best_fit(fit_models(ages, known, sizes, progress), known) if sizes else None
    if fit is None:
        return np.full_like(rates, np.nan)
    curve = ages.means(schedule_rates(fit.parameters, np.arange(ages.bounds[-1])))
    return curve * (rates @ people) / (curve @ people)


def _spread(moving: Floats, people: Floats, leaving: Floats) -> Floats:
    """At an age with no leavers, the destinations are those of all ages."""
    all_ages = np.einsum("aij,ai->ij", moving, people)
    shares = rate(moving, moving.sum(axis=2, keepdims=True), rate(all_ages, all_ages.sum(axis=1, keepdims=True), 0))
    return np.where(np.isnan(leaving)[..., None], moving, shares * leaving[..., None])
