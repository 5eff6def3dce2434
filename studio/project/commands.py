"""The command that repeats a run of a project."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from studio.aggregation.region_settings import starting_from
from studio.project.data_set import DataSet, typed_arguments
from studio.settings import PART, PROJECT_FILE, REGIONS_FILE, Run

if TYPE_CHECKING:
    from studio.project.kept_run import KeptRun
    from studio.project.project import Project
    from studio.system import Group


def command_line(project: Project, run: Run, data_set: DataSet | None, group: Group, regions: KeptRun | None) -> str:
    """Regions that a command makes come first, on a line of their own; they may have been made from another group."""
    data = _data_arguments(project, data_set, run.data_flag) + _in_group(group)
    for_regions = _data_arguments(project, data_set, None) + _in_group(regions.group if regions else group)
    if data_set and data_set.arguments() is None:
        run = starting_from(data_set.system, run)
    return "\n".join(_naming_parts(project, run, regions).lines(data, for_regions))


def _naming_parts(project: Project, run: Run, regions: KeptRun | None) -> Run:
    """Regions and countries that came from no file are read from the project."""
    file, unsaved = project.file or PROJECT_FILE, PROJECT_FILE + PART
    names = {one.system.name for one in project.data_sets}
    further = (
        word.replace(PROJECT_FILE, file, 1)
        if any(f"{word}{PART}".startswith(f"{unsaved}{name}{PART}") for name in names)
        else word
        for word in run.further
    )
    run = replace(run, further=tuple(further))
    if not regions or REGIONS_FILE not in run.steps:
        return run
    *earlier, last = (f"{file}{PART}{regions.label}" if step == REGIONS_FILE else step for step in run.steps)
    return replace(run, zonation=last, earlier=tuple(earlier))


def _in_group(group: Group) -> list[str]:
    return [word for column, level in group for word in ("--in-group", f"{column}={level}")]


def _data_arguments(project: Project, data_set: DataSet | None, flag: str | None) -> list[str]:
    """The data's files where they give it and can be typed, which after a `flag` takes one path; else the project."""
    words = data_set.arguments() if data_set else typed_arguments(project.data)
    if words is None or (flag and len(words) != 1):
        words = [project.file or PROJECT_FILE]
        if data_set and len(project.data_sets) > 1:
            words += ["--data-set", data_set.system.name]
    return [flag, *words] if flag else words
