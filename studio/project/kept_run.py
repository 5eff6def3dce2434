"""One run of an analysis in a project, and what it was made from."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from studio.problems import InputError
from studio.settings import Run, Settings

if TYPE_CHECKING:
    from studio.system import Group, Zonation, ZoneSystem

# A set of regions is a run of this analysis, whose result is the merged `ZoneSystem`.
REGIONS = "regions"

_ORIGINS = {"optimise": "designed", "zonation": "picked"}


@dataclass(frozen=True, eq=False, repr=False)
class KeptRun:
    """A result in a project. `data` is the id of its data set; a run on tables of its own has none.

    `regions` is the id of the set of regions that it was made from, if any.
    `zones` is its data set as it then was, in its `group`. A run that is not `kept` makes way for the next of its
    analysis. `figures` holds the styles of its views, by their keys. `key` is a script's own name for it in
    `Project.results`.
    """

    id: str
    analysis: str
    result: Any
    label: str
    note: str = ""
    kept: bool = False
    data: str | None = None
    regions: str | None = None
    group: Group = ()
    zones: ZoneSystem | None = None
    figures: Mapping[str, Settings] = field(default_factory=dict)
    key: str = ""

    def __repr__(self) -> str:
        return f"<KeptRun {self.id} “{self.label}”: {self.analysis or type(self.result).__name__}>"

    @property
    def zonation(self) -> Zonation | None:
        """The regions that it is, or was run on."""
        system = system_of(self.result)
        return system.merged_from[1] if system and system.merged_from and system is not self.zones else None

    @property
    def origin(self) -> str:
        """Of a set of regions: "official" (from a table or a field), "designed", or "picked" from a sweep."""
        source = self.zonation and self.zonation.source
        return _ORIGINS.get(source.command, "official") if isinstance(source, Run) else "official"


def system_of(result: Any) -> ZoneSystem | None:
    """The zones or regions that a result was made from, or is."""
    system = result.made_from() if hasattr(result, "made_from") else result
    return system if hasattr(system, "merged_from") else None


def zones_under(result: Any, like: ZoneSystem | None) -> ZoneSystem | None:
    """The zones that a result was made from, or that its regions were. `like`, its data, may be regions itself."""
    levels = _levels(system_of(result))
    return levels[max(len(levels) - max(len(_levels(like)), 1), 0)] if levels else None


def merged_alike(zones: ZoneSystem, regions: ZoneSystem, distances_as: ZoneSystem | None = None) -> ZoneSystem:
    """Other flows between the same zones, in these regions. Distances are measured as between them, by default."""
    from studio.aggregation.merging import aggregate_like

    assert regions.merged_from is not None
    old, zonation = regions.merged_from
    if old.codes != zones.codes:
        raise InputError(
            f"The regions “{regions.name}” are made of other zones than the data now has. Run the regions again first."
        )
    merged = aggregate_like(zones, zonation, distances_as or regions)
    return replace(merged, name=zones.name + regions.name.removeprefix(old.name))


def same_regions(one: Zonation | None, other: Zonation | None) -> bool:
    if one is None or other is None:
        return False
    return one is other or (one.regions == other.regions and one.labels.tolist() == other.labels.tolist())


def _levels(system: ZoneSystem | None) -> list[ZoneSystem]:
    if system is None:
        return []
    return [system, *_levels(system.merged_from[0] if system.merged_from else None)]
