"""What the style of a map takes from its project: the maps that share its classes, and the regions to outline."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import product
from typing import TYPE_CHECKING, Any
from weakref import WeakKeyDictionary

from studio.charts.map_style import ALONE, GROUPS, PROJECT, MapStyle, ProjectMapStyle
from studio.problems import InputError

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
    """Each is worked out when it is asked for, which may be slow."""

    def __init__(self, project: Project, owner: str) -> None:
        self._project, self._owner = project, owner

    def __iter__(self) -> Iterator[str]:
        keys = (key for owner in _owners(self._project, self._owner) for key in self._project.figures_of(owner))
        return (key for key in dict.fromkeys(keys) if style_of(self._project, self._owner, key))

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def __getitem__(self, key: str) -> Settings:
        project, style = self._project, style_of(self._project, self._owner, key)
        if style is None:
            raise KeyError(key)
        if not isinstance(style, MapStyle):
            return style
        pool = _pool(project, self._owner, key, style.sharing)
        regions = project.run(style.outlines).result if style.outlines in outline_sets(project) else None
        return ProjectMapStyle(**style.own_fields(), pool=pool, regions=regions)


def styles_in(project: Project, owner: str) -> Styles:
    """The styles of an owner's figures, ready to be applied."""
    return _Styles(project, owner)


def style_of(project: Project, owner: str, key: str) -> Settings | None:
    """A figure's own style, with the classes that another map shares with it."""
    own = project.figures_of(owner).get(key)
    for other in _owners(project, owner):
        style = project.figures_of(other).get(key)
        if isinstance(style, MapStyle) and style.sharing == PROJECT:
            return MapStyle.like(own or MapStyle()).sharing_with(style)
    return own


def stored(style: Settings | None) -> Settings | None:
    return MapStyle(**style.own_fields()) if isinstance(style, ProjectMapStyle) else style


def sharers_after(project: Project, owner: str, key: str, style: Settings | None) -> dict[str, MapStyle]:
    """By their owners, the other styles that change with this one, since they share its classes."""
    changed = {}
    for other in _owners(project, owner)[1:]:
        old = project.figures_of(other).get(key)
        if isinstance(old, MapStyle) and old.sharing == PROJECT:
            if isinstance(style, MapStyle) and style.sharing == PROJECT:
                changed[other] = old.sharing_with(style)
            else:
                changed[other] = replace(old, sharing=ALONE)
    return changed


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


def _pool(project: Project, owner: str, key: str, sharing: str) -> tuple[Floats, ...]:
    if sharing == ALONE or owner not in project:
        return ()
    owners = _owners(project, owner)
    if sharing == GROUPS:
        # A run is of one group, so the other groups are other runs on the same data.
        owners = [owner] if _is_local(project, owner, key) else _on_same_data(project, owners)
    found = [shading for one in owners for shading in _values_of(project, one, key) if shading]
    # Two runs of one analysis may map different things.
    return tuple(shading.values for shading in found if shading.heading == found[0].heading)


def _on_same_data(project: Project, owners: list[str]) -> list[str]:
    data = [one if project.is_data_set(one) else project.run(one).data for one in owners]
    return [one for one, own in zip(owners, data, strict=True) if own == data[0]]


def _is_local(project: Project, owner: str, key: str) -> bool:
    """Whether it is the map of an indicator, which follows the group on view."""
    from studio.project.kept_run import REGIONS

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
