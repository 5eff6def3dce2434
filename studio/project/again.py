"""Making runs again from their data as it now is."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any

from studio.analyses import ANALYSES
from studio.problems import InputError
from studio.progress import Cancelled, Progress, Step
from studio.project.earlier import earlier_data, earlier_zones
from studio.project.kept_run import REGIONS, KeptRun, merged_alike, system_of
from studio.project.naming import named
from studio.project.project import Project

if TYPE_CHECKING:
    from studio.sweeps.settings import WorkerSettings
    from studio.system import ZoneSystem

_STEPS_A_RUN = 1000


@dataclass(frozen=True, eq=False)
class Outcome:
    """The new `results`, and why any run has none, by id. If it was `cancelled`, those that were finished."""

    results: dict[str, Any] = field(default_factory=dict)
    problems: dict[str, str] = field(default_factory=dict)
    cancelled: bool = False
    replaces: dict[str, KeptRun] = field(default_factory=dict)

    def applied_to(self, project: Project) -> Project:
        """The user may have gone on working: a run that she has deleted or replaced meanwhile stays as she left it."""
        for id, result in self.results.items():
            if id in project and _is_same_run(project.run(id), self.replaces[id]):
                project = project.with_rerun(id, result)
        return project


def run_again(
    project: Project, id: str, progress: Progress | None = None, workers: WorkerSettings | None = None
) -> Any:
    """A run's result with the same settings, from the present flows of its own group, in its regions as they now are.

    `Project.with_rerun` puts it in the run's place. A run that is stopped raises `Cancelled`, so that half a sweep
    never takes the place of a whole one.

    >>> country = studio.sample_country(40)
    >>> project = studio.Project(country, results={"model": studio.fit_model(country)})
    >>> run = project.runs[0].id
    >>> project.with_rerun(run, studio.run_again(project, run)).out_of_date(run)
    False
    """
    from studio.project.opening import read_system, with_parts_unswept

    run, progress = project.run(id), progress or Progress()
    if run.analysis not in ANALYSES:
        raise InputError(f"“{run.label}” is not the result of an analysis, so it can't be run again.")
    analysis, old, further = ANALYSES[run.analysis], run.result, dict[str, Any]()
    if analysis.takes == "countries":
        old, further["read"] = with_parts_unswept(old), read_system
    if (other := earlier_data(project, old)) and (zones := earlier_zones(old)):
        further["earlier"] = other.zones_in(other.group_of(zones))
    progress.check()
    result = analysis.again(old, _present_system(project, run), progress, workers, **further)
    progress.check()
    if run.analysis == REGIONS and run.zones and run.result.name == f"{run.zones.name}: {run.label}":
        return named(result, f"{result.merged_from[0].name}: {run.label}")
    return result


def all_again(
    project: Project,
    progress: Progress | None = None,
    workers: WorkerSettings | None = None,
    ids: Iterable[str] | None = None,
) -> Outcome:
    """Make these runs again, or by default all that are out of date. One that fails does not stop the others.

    Sets of regions come first, so that the runs on them get the new ones.

    >>> country = studio.sample_country(40)
    >>> project = studio.Project(country, results={"model": studio.fit_model(country)})
    >>> corrected = project.with_system("data-1", studio.sample_country(40, seed=1), None)
    >>> again = studio.all_again(corrected).applied_to(corrected)
    >>> corrected.out_of_date("run-2"), again.out_of_date("run-2")
    (True, False)
    """
    progress, results, problems = progress or Progress(), {}, {}
    wanted = [run.id for run in project.runs if project.out_of_date(run.id)] if ids is None else list(ids)
    runs = {run.id: run for run in sorted(map(project.run, wanted), key=lambda run: run.analysis != REGIONS)}

    def report(done: int, label: str, step: Step) -> None:
        share = step.done / step.total if step.total else 0
        text = f"{label} ({done + 1} of {len(runs)})" if len(runs) > 1 else label
        progress.report(text, round((done + share) * _STEPS_A_RUN), len(runs) * _STEPS_A_RUN)

    for done, run in enumerate(runs.values()):
        report(done, run.label, Step(""))
        try:
            results[run.id] = run_again(project, run.id, progress.within(partial(report, done, run.label)), workers)
            project = project.with_rerun(run.id, results[run.id])
        except InputError as error:
            problems[run.id] = str(error)
        except MemoryError:
            problems[run.id] = "It needs more memory than is free."
        except Cancelled:
            return Outcome(results, problems, True, runs)
    return Outcome(results, problems, False, runs)


def _present_system(project: Project, run: KeptRun) -> ZoneSystem | None:
    """What now stands for the zones or regions that a run was made from."""
    if run.zones is None:
        return None
    if run.data is None:
        raise InputError(f"The project no longer has the data that “{run.label}” was made from.")
    zones, made_from = project.data_set(run.data).zones_in(run.group), system_of(run.result)
    assert made_from is not None
    if run.zonation is None or made_from.merged_from is None:
        return zones
    if run.analysis == REGIONS:
        return _merged_again(made_from.merged_from[0], run.zones, zones)
    if run.regions:
        regions = project.run(run.regions).result
        if regions.merged_from[0].codes == zones.codes:
            return merged_alike(zones, regions, distances_as=made_from)
    return _merged_again(made_from, run.zones, zones)


def _merged_again(system: ZoneSystem, old: ZoneSystem, new: ZoneSystem) -> ZoneSystem:
    """The regions, or regions of regions, that `system` is of the `old` zones, made of the `new`."""
    if system is old or system.merged_from is None:
        return new
    return merged_alike(_merged_again(system.merged_from[0], old, new), system)


def _is_same_run(now: KeptRun, then: KeptRun) -> bool:
    """A new name gives a result new titles, but leaves it the very settings, or regions, that it had."""
    if now.analysis == REGIONS:
        return now.zonation is then.zonation
    return now.result is then.result or (now.kept and now.result.settings == then.result.settings)
