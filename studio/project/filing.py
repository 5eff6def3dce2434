"""Where a new run belongs in a project, what it is called, and which run it takes the place of."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from studio.problems import counted
from studio.project import naming
from studio.project.kept_run import REGIONS, KeptRun, same_regions, system_of, zones_under
from studio.project.topics import title_of

if TYPE_CHECKING:
    from studio.project.project import Project


def makes_way(project: Project, old: KeptRun, new: KeptRun) -> bool:
    """Only a run that was on view: one of another data set or group stays."""
    if old.kept or old.analysis != new.analysis:
        return False
    if new.data is None and old.data and project.current:
        return (old.data, old.group) == (project.current, project.data_set().group)
    return old.data is None or (old.data, old.group) == (new.data, new.group)


def with_sources(project: Project, run: KeptRun, data: str | None) -> KeptRun:
    """The run with the data set, the group and the regions that its result was made from."""
    if system_of(run.result) is None:
        return replace(run, data=None, regions=None, group=(), zones=None)
    if (data := data or data_giving(project, run.result) or project.current) is None:
        return replace(run, zones=zones_under(run.result, None))
    data_set = project.data_set(data)
    zones = zones_under(run.result, data_set.system)
    assert zones is not None
    run = replace(run, data=data, zones=zones, group=data_set.group_of(zones))
    if run.analysis == REGIONS or run.regions or run.zonation is None:
        return run
    alike = (one.id for one in project.regions_of(data) if same_regions(one.zonation, run.zonation))
    return replace(run, regions=next(alike, None))


def data_giving(project: Project, result: Any) -> str | None:
    """The data set that a result is up to date with; the current one first."""
    for data_set in sorted(project.data_sets, key=lambda one: one.id != project.current):
        zones = zones_under(result, data_set.system)
        if zones is not None and data_set.gives(zones):
            return data_set.id
    return None


def label_for(project: Project, run: KeptRun) -> str:
    if run.analysis == REGIONS and run.zonation:
        return naming.tidy(run.zonation.name) or counted(run.zonation.scale, "region")
    return naming.default_label(title_of(run.analysis), run, next(iter(project.runs_of(run.data, run.analysis)), None))
