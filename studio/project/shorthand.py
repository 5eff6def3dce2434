"""A project as if it had one data set: what lies behind its `system`, `data` and `results`."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from studio.project.data_set import check_data
from studio.project.kept_run import KeptRun

if TYPE_CHECKING:
    from studio.data.settings import DataSettings
    from studio.project.project import Project
    from studio.system import ZoneSystem


def at_hand(project: Project) -> list[KeptRun]:
    """The runs of the current data set, and those on tables of their own."""
    return [run for run in project.runs if run.data in (None, project.current)]


def by_key(project: Project) -> dict[str, KeptRun]:
    """The latest of those for each analysis, or for each key that a script has given."""
    return {run.key or run.analysis: run for run in at_hand(project)}


def with_own_data(project: Project, system: ZoneSystem | None, settings: DataSettings | None) -> Project:
    """Runs outlive their data here, and are out of date until the project has data again."""
    check_data(system, settings, optional=True)
    if system is None:
        runs = tuple(replace(run, data=None) if run.data == project.current else run for run in project.runs)
        emptied = replace(project, runs=runs, unread=settings)
        return emptied.without(project.current) if project.current else emptied
    if project.current:
        return project.with_system(project.current, system, settings)
    project = project.with_data(system, settings)
    return replace(
        project, runs=tuple(replace(run, data=project.current) if run.zones else run for run in project.runs)
    )
