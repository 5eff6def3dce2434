"""Rates of moving, replaced by their fitted Rogers-Castro schedules."""

from dataclasses import dataclass, replace

import numpy as np

from studio.analyses.common.ages import AgeGroups
from studio.analyses.common.counts import first_cells
from studio.analyses.common.life_rates import rate
from studio.analyses.common.model_schedule import NAMES, group_rates
from studio.analyses.common.schedule_fitting import Fit, best_fit, fit_models, fit_near, model_sizes
from studio.analyses.projection.base import Base
from studio.distances import Floats
from studio.problems import InputError, Note, Remedy, counted
from studio.progress import Progress

MOST_FULL_FITS = 24  # with more, the model is chosen once, for the whole country


@dataclass(frozen=True, eq=False)
class Smoothed:
    """Rates of leaving [s, a, i], with one layer if the sexes share them. NaN where no schedule was fitted."""

    observed: Floats
    fitted: Floats


def smoothed(base: Base, years: float, notes: list[Note], progress: Progress) -> tuple[Base, Smoothed]:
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
    asked = observed.sum(axis=(0, 2)) > 0
    origins = np.argwhere(observed.any(axis=1))
    exposure, like = years * people * asked[:, None], None
    if len(origins) > MOST_FULL_FITS:
        everyone = exposure.sum(axis=(0, 2))
        like = _best(base.ages, rate((observed * exposure).sum(axis=(0, 2)), everyone, np.nan), everyone, progress)
    for done, (sex, region) in enumerate(origins):
        progress.check()
        progress.report("Fitting schedules", done, len(origins))
        own = sex, slice(None), region
        fitted[own] = _schedule(base.ages, observed[own], exposure[own], like, progress) * asked
    if (failed := np.isnan(fitted[:, 0]) & observed.any(axis=1)).any():
        listed = first_cells(failed.T, "{}" if shared else "{} ({})", base.regions, base.sexes)
        text = f"{counted(failed.sum(), 'schedule')} could not be fitted, so the observed rates were kept: {listed}."
        notes.append(Note(text))
    moving = tuple(map(_spread, layers, people, fitted))
    return replace(base, moving=moving * len(base.sexes) if shared else moving), Smoothed(observed, fitted)


def _best(ages: AgeGroups, rates: Floats, exposure: Floats, progress: Progress) -> Fit | None:
    sizes = [size for size in model_sizes(weighted=True) if size < np.count_nonzero(rates > 0)]
    return best_fit(fit_models(ages, rates, sizes, progress, exposure), rates) if sizes else None


def _schedule(ages: AgeGroups, rates: Floats, people: Floats, like: Fit | None, progress: Progress) -> Floats:
    """By Poisson likelihood, so that ages with few people count for little."""
    known, fit = np.where(people > 0, rates, np.nan), None
    if like and len(like.parameters) < np.count_nonzero(rates):
        fit = fit_near(ages, known, people, like.parameters)
    if fit is None or not fit.converged:
        fit = _best(ages, known, people, progress)
    if fit is None:
        return np.full_like(rates, np.nan)
    curve = group_rates(fit.parameters, ages)
    return curve * (rates @ people) / (curve @ people)


def _spread(moving: Floats, people: Floats, leaving: Floats) -> Floats:
    """At an age with no leavers, the destinations are those of all ages."""
    all_ages = np.einsum("aij,ai->ij", moving, people)
    shares = rate(moving, moving.sum(axis=2, keepdims=True), rate(all_ages, all_ages.sum(axis=1, keepdims=True), 0))
    return np.where(np.isnan(leaving)[..., None], moving, shares * leaving[..., None])
