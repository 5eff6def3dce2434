"""Making a piece's figure or table afresh from the project, so that it follows edits and runs that are made again."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from studio.analyses import ANALYSES
from studio.analyses.overview import views as overview
from studio.analyses.overview.indicators import local_map, ranking_chart
from studio.analyses.regions.line import marks_of
from studio.analyses.sweep import views as sweep_views
from studio.analyses.view import View, Views
from studio.charts.maps import neighbour_map
from studio.indicators.catalogue import LOCAL, SWEPT
from studio.project.kept_run import REGIONS
from studio.project.project import Project
from studio.project.together import compared
from studio.system import ZoneSystem


def views_of(project: Project, owner: str, key: str, options: Mapping[str, Any]) -> Views:
    """Among which is the view with this key, if the owner still has it."""
    name = key.partition("/")[2]
    if owner not in project:
        return compared(project, options["runs"], options.get("indicator"))
    if project.is_data_set(owner):
        zones = project.data_set(owner).zones_in(options.get("group", ()))
        return _with_local(overview.views(zones), zones, name)
    run = project.run(owner)
    if run.analysis == REGIONS:
        regions = project.regions_in(owner, options["group"]) if "group" in options else run.result
        return _with_local(ANALYSES[REGIONS].views(regions), regions, name)
    if run.analysis == "sweep":
        return sweep_views.views(run.result, [name] if name in SWEPT else None, **_marks(project, owner, name, options))
    part = options.get("part", "")
    if run.analysis not in ANALYSES or (part and part not in run.result.parts):
        return Views([])
    return ANALYSES[run.analysis].views(run.result, part)


def _with_local(views: Views, system: ZoneSystem, name: str) -> Views:
    """The window offers every local indicator, and a section only the main ones."""
    further = [View("zones", "The zones", "map", partial(neighbour_map, system))]
    if name in LOCAL:
        further.append(View(f"local/{name}", LOCAL[name].label, "map", partial(local_map, system, name)))
        further.append(View(f"ranking/{name}", LOCAL[name].label, "chart", partial(ranking_chart, system, name)))
    return Views([*views, *(view for view in further if view.key not in views)])


def _marks(project: Project, sweep: str, indicator: str, options: Mapping[str, Any]) -> dict[str, Any]:
    """A scale chart's axis, and the regions that it marks for as long as they are of the sweep's own data."""
    marks: dict[str, Any] = {"axis": sweep_views.ScaleAxis(*options.get("axis", ()))}
    id, run = options.get("regions", ""), project.run(sweep)
    if id in project and not (project.out_of_date(id) or project.out_of_date(sweep)):
        marks |= marks_of(run.result, project.regions_in(id, run.group), project.run(id).label, indicator)
    return marks
