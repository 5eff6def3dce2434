"""Sweeping one country after another."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path

import pandas as pd

from studio.aggregation.growing import pieces_of
from studio.analyses.comparison.countries import Country, CountrySweep, countries_of
from studio.analyses.comparison.result import Comparison
from studio.analyses.comparison.settings import ComparisonSettings
from studio.data.loading import load
from studio.data.needs import lacking
from studio.data.settings import DataSettings
from studio.files import FilePath
from studio.problems import InputError, Note
from studio.progress import Cancelled, Progress, Step
from studio.sweeps.running import sweep
from studio.sweeps.settings import SweepSettings, WorkerSettings
from studio.sweeps.workers import Pool, open_pool
from studio.system import ZoneSystem

FIRST_SCALE = 20
_STEPS_A_COUNTRY = 1000


def read_data(path: str) -> ZoneSystem:
    return load(DataSettings(path))


def compare(
    sources: Iterable[FilePath | ZoneSystem | Country],
    settings: ComparisonSettings | None = None,
    progress: Progress | None = None,
    workers: WorkerSettings | None = None,
    development: pd.DataFrame | None = None,
    read: Callable[[str], ZoneSystem] = read_data,
) -> Comparison:
    """Sweep each country that has not yet been swept with these settings; `read` turns a path into its zones.

    A country that can't be used keeps the reason as its `problem`. Cancelled, it returns the countries that were
    finished. With none to return, it raises `Cancelled` or `InputError`.

    >>> countries = [studio.sample_country(60, seed) for seed in (1, 2)]
    >>> comparison = studio.compare(countries, studio.ComparisonSettings(configurations=2, model=False))
    >>> len(comparison.to_frame())
    2
    """
    settings, progress = settings or ComparisonSettings(), progress or Progress()
    countries = list(countries_of(sources))
    if not countries:
        raise InputError("A comparison needs at least one country.")
    waiting = [place for place, country in enumerate(countries) if _needs_sweep(country, settings)]
    for place in waiting:
        countries[place] = replace(countries[place], sweep=None, problem="The comparison was stopped before its turn.")

    def report(done: int, dataset: str, step: Step) -> None:
        share = step.done / step.total if step.total else 0
        text = f"{dataset} ({done + 1} of {len(waiting)})"
        progress.report(text, round((done + share) * _STEPS_A_COUNTRY), len(waiting) * _STEPS_A_COUNTRY)

    with open_pool(workers if waiting else None) as pool:
        for done, place in enumerate(waiting):
            country = countries[place]
            try:
                part = progress.within(partial(report, done, country.dataset))
                countries[place] = _swept(country, settings, part, pool, read)
            except InputError as error:
                if error.setting == "scheduler":
                    raise
                countries[place] = replace(country, problem=str(error))
            except MemoryError:
                countries[place] = replace(country, problem="It needs more memory than is free.")
            except Cancelled:
                break
    if not any(country.sweep for country in countries):
        progress.check()
        raise InputError(
            "No country could be compared." + "".join(f"\n{one.dataset}: {one.problem}" for one in countries)
        )
    without_zones = tuple(replace(country, system=None) for country in countries)
    return Comparison(settings, without_zones, pd.DataFrame() if development is None else development)


def _needs_sweep(country: Country, settings: ComparisonSettings) -> bool:
    """A sweep by version 1.0 lacks the density slope, and is made again if its zones can be had."""
    if not (country.sweep and country.sweep.settings.sweeps_alike(settings)):
        return True
    at_hand = country.system is not None or bool(country.path and Path(country.path).exists())
    return at_hand and "density_slope" not in country.sweep.means


def again(
    result: Comparison,
    system: ZoneSystem | None,
    progress: Progress | None,
    workers: WorkerSettings | None,
    read: Callable[[str], ZoneSystem] = read_data,
) -> Comparison:
    """A country whose file is no longer there, or that never had one, keeps its sweep."""
    countries = [replace(one, sweep=None) if one.path and Path(one.path).exists() else one for one in result.countries]
    return compare(countries, result.settings, progress, workers, result.development, read)


def scales_for(zones: int) -> list[int]:
    """20, 30, 40 … regions, in finer steps for few zones and coarser for many, and last the zones themselves."""
    return [*range(FIRST_SCALE, zones, 2 if zones < 60 else 100 if zones > 1500 else 10), zones]


def _swept(
    country: Country, settings: ComparisonSettings, progress: Progress, pool: Pool, read: Callable[[str], ZoneSystem]
) -> Country:
    progress.check()
    progress.report("Reading")
    system = country.system or (read(country.path) if country.path else None)
    if system is None:
        raise InputError("Its zones and flows are not kept in a comparison. Load them, and add it again.")
    pieces = pieces_of(system.neighbours).max() + 1  # islands that are kept apart can't share a region
    scales = tuple(scale for scale in scales_for(len(system)) if scale >= pieces)
    asked = SweepSettings(
        scales=scales,
        configurations=settings.configurations,
        seed=settings.seed,
        model=settings.model,
        region_distance=settings.region_distance,
    )
    result = sweep(system, asked, progress, pool)
    if not result.complete:
        raise Cancelled
    weighty = [note for note in system.notes if note.level == "warning" or note.remedies]
    notes = [Note(note.text, note.level) for note in (*weighty, *result.notes)]
    if system.totals:
        text = "It has totals and no flows, so intensity and effectiveness are of its zones alone"
        notes.append(Note(f"{text}: take the measures made from them as rough. Distances and β need the flows."))
    elif "neighbours" in lacking(system):
        notes.append(Note("Without neighbours the zones are the only scale, so take the measures as rough."))
    elif len(system) <= FIRST_SCALE:
        notes.append(Note(f"With {FIRST_SCALE} zones or fewer there is only one scale, so take the measures as rough."))
    kept = CountrySweep(
        settings,
        result.summary,
        system.fingerprint,
        system.simulated,
        tuple(notes),
        rule=result.rule_of(),
        estimated=bool(system.estimated),
    )
    # A project has a name of its own, but may hold one of the repository's sets.
    known = country if country.name else country.as_catalogued(system.name)
    return replace(known, sweep=kept, problem="")
