"""The second data set of a run that compares two. The run holds its own copy, and knows it by its name."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from studio.project.kept_run import KeptRun, zones_under
from studio.project.naming import Retitling
from studio.settings import PART, PROJECT_FILE

if TYPE_CHECKING:
    from studio.project.data_set import DataSet
    from studio.project.project import Project
    from studio.system import ZoneSystem


def source_of(project: Project, data_set: DataSet) -> str:
    """The one word by which a command reads a data set, in the group that is on view."""
    group, words = data_set.group, data_set.arguments()
    if words and len(words) == 1 and not group:
        return words[0]
    parts = (f"{column}={level}" for column, level in group)
    return PART.join([project.file or PROJECT_FILE, data_set.system.name, *parts])


def earlier_zones(result: Any) -> ZoneSystem | None:
    return zones_under(getattr(result, "earlier", None), None)


def earlier_data(project: Project, result: Any) -> DataSet | None:
    """The data set that a result's earlier zones came from, if the project has it."""
    zones = earlier_zones(result)
    return next((one for one in project.data_sets if zones and one.system.name == zones.name), None)


def earlier_has_changed(project: Project, result: Any) -> bool:
    other, zones = earlier_data(project, result), earlier_zones(result)
    return other is not None and zones is not None and not other.gives(zones)


def with_earlier_renamed(run: KeptRun, old: str, new: str) -> KeptRun:
    """A run that is compared with the data set of the `old` name must still know it by the `new`."""
    zones = earlier_zones(run.result)
    if zones is None or zones.name != old or new == old:
        return run
    earlier = Retitling(zones, new).system(run.result.earlier)
    source = run.result.earlier_source.replace(PART + old, PART + new, 1)
    return replace(run, result=replace(run.result, earlier=earlier, earlier_source=source))
