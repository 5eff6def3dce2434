"""What the style of a map takes from its project: the maps that share its classes, and the regions to outline."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import product
from typing import TYPE_CHECKING, Any
from weakref import WeakKeyDictionary

from studio.charts.map_style import ALONE, PROJECT, UNEDITED, MapStyle, ProjectMapStyle
from studio.charts.style import view_key
from studio.problems import InputError
from studio.project.kept_run import REGIONS

if TYPE_CHECKING:
    from studio.charts.maps import Shading
    from studio.charts.style import Styles
    from studio.distances import Floats
    from studio.project.project import Project
    from studio.settings import Settings
    from studio.system import Group, ZoneSystem

_LOCAL = "local/"

# By the system or the result that they are of.
_values: WeakKeyDictionary[Any, dict[Any, Shading | None]] = WeakKeyDictionary()


class _Styles(Mapping[str, Any]):
    """Each is worked out when it is asked for."""

    def __init__(self, project: Project, owner: str) -> None:
        self._project, self._owner, self._own = project, owner, shared_styles(project, owner)

    def __iter__(self) -> Iterator[str]:
        return iter(self._own)

    def __len__(self) -> int:
        return len(self._own)

    def __getitem__(self, key: str) -> Settings:
        project, style = self._project, self._own[key]
        if not isinstance(style, MapStyle):
            return style
        pool = _pool(project, self._owner, view_key(key), style.sharing)
        regions = project.run(style.outlines).result if style.outlines in outline_sets(project) else None
        return ProjectMapStyle(**style.own_fields(), pool=pool, regions=regions)


def styles_in(project: Project, owner: str) -> Styles:
    """The styles of an owner's figures, ready to be applied. It may be slow to get one."""
    return _Styles(project, owner)


def shared_styles(project: Project, owner: str) -> Styles:
    """An owner's styles, with the rules for classes that other maps share with its own."""
    styles = dict(project.figures_of(owner))
    for _, key, leader in _sharing_with(project, owner):
        for own in [own for own in styles if view_key(own) == view_key(key)] or [view_key(key)]:
            styles[own] = MapStyle.like(styles.get(own, UNEDITED)).sharing_with(leader)
    return styles


def _sharing_with(project: Project, owner: str) -> Iterator[tuple[str, str, MapStyle]]:
    """The styles whose classes reach the owner's maps, with their own owners and keys."""
    for other in _owners(project, owner):
        for key, style in project.figures_of(other).items():
            if isinstance(style, MapStyle) and owner in _reached(project, other, view_key(key), style.sharing):
                yield other, key, style


def stored(style: Settings | None) -> Settings | None:
    return MapStyle(**style.own_fields()) if isinstance(style, ProjectMapStyle) else style


def sharers_after(project: Project, owner: str, key: str, new: Settings | None) -> Iterator[tuple[str, str, MapStyle]]:
    """The styles that change with this one, since they have shared its classes."""
    for other, own, old in _sharing_with(project, owner):
        if view_key(own) == view_key(key):
            if isinstance(new, MapStyle) and other in _reached(project, owner, view_key(key), new.sharing):
                yield other, own, old.sharing_with(new)
            else:
                yield other, own, replace(old, sharing=ALONE)


def outline_sets(project: Project, zones: ZoneSystem | None = None) -> dict[str, str]:
    """The project's sets of regions, by their ids, with their names: all, or those that have most of these zones."""
    codes = set(zones.codes if zones else ())
    return {
        run.id: run.label if data_set.id == project.current else f"{run.label} ({data_set.name})"
        for data_set in project.data_sets
        if 2 * len(codes.intersection(data_set.system.codes)) >= len(codes)
        for run in project.regions_of(data_set.id)
    }


def _owners(project: Project, owner: str) -> list[str]:
    """The owner, and then those that have the same figures: all data sets, or all runs of one analysis."""
    if owner not in project:  # an overlay
        return [owner]
    if project.is_data_set(owner):
        others = [data_set.id for data_set in project.data_sets]
    else:
        others = [run.id for run in project.runs if run.analysis == project.run(owner).analysis]
    return list(dict.fromkeys([owner, *others]))


def _reached(project: Project, owner: str, key: str, sharing: str) -> list[str]:
    """The owners whose maps share classes with this one, itself first."""
    if sharing == ALONE or owner not in project:
        return []
    if sharing == PROJECT:
        return _owners(project, owner)
    if project.is_data_set(owner) or _is_local(project, owner, key):
        return [owner]
    # A run is of one group, so the other groups are other runs on the same data.
    return [one for one in _owners(project, owner) if project.run(one).data == project.run(owner).data]


def _pool(project: Project, owner: str, key: str, sharing: str) -> tuple[Floats, ...]:
    owners = _reached(project, owner, key, sharing)
    found = [shading for one in owners for shading in _values_of(project, one, key) if shading]
    # Two runs of one analysis may map different things.
    return tuple(shading.values for shading in found if shading.heading == found[0].heading)


def _is_local(project: Project, owner: str, key: str) -> bool:
    """Whether it is the map of an indicator, which follows the group on view."""
    return key.startswith(_LOCAL) and (project.is_data_set(owner) or project.run(owner).analysis == REGIONS)


def _values_of(project: Project, owner: str, key: str) -> Iterator[Shading | None]:
    from studio.analyses import ANALYSES
    from studio.analyses.overview.indicators import local_map

    if not _is_local(project, owner, key):
        if not project.is_data_set(owner) and (run := project.run(owner)).analysis in ANALYSES:
            yield _kept(run.result, key, lambda: ANALYSES[run.analysis].views(run.result)[key].make())
        return
    is_zones = project.is_data_set(owner)
    data_set = project.data_set(owner if is_zones else project.run(owner).data)
    for group in _groups_like(data_set.system, data_set.group):

        def make(group: Group = group) -> Any:
            system = data_set.zones_in(group) if is_zones else project.regions_in(owner, group)
            return local_map(system, key.removeprefix(_LOCAL), hatch=False)

        yield _kept(data_set.system, (key, group, None if is_zones else project.run(owner).zonation), make)


def _groups_like(system: ZoneSystem, group: Group) -> list[Group]:
    """Each choice of levels in the columns that the group has: every year, if it is a year."""
    from studio.data.grouped import group_levels

    return list(product(*([(column, level) for level in group_levels(system, column)] for column, _ in group)))


def _kept(holder: Any, key: Any, make: Any) -> Shading | None:
    known = _values.setdefault(holder, {})
    if key not in known:
        try:
            known[key] = getattr(make(), "shading", None)
        except InputError:  # this one has no such map
            known[key] = None
    return known[key]
