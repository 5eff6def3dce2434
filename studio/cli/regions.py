"""What --zonation does, for the commands that take it."""

from __future__ import annotations

from typing import TYPE_CHECKING

from studio.aggregation.region_settings import RegionSettings, has_decay, merges_further
from studio.cli.common import show_notes
from studio.problems import InputError
from studio.settings import Settings

if TYPE_CHECKING:
    from studio.system import ZoneSystem


def in_regions(system: ZoneSystem, regions: RegionSettings, settings: Settings | None = None) -> ZoneSystem:
    """The regions that the flags name, with their notes shown; or else the zones. `settings` are the analysis's."""
    from studio.aggregation.merging import aggregate
    from studio.data.matching.zonations import read_zonation
    from studio.project.opening import file_and_part, is_project, zonation_in_project

    further = merges_further(settings)
    if regions.zonation is None and regions.zonation_column:
        raise InputError("--zonation-column names a column of a table of regions, so it needs --zonation.")
    sources = [] if regions.zonation is None else [regions.zonation, *regions.further_zonations]
    if regions.zonation_distance and len(sources) + further < 2:
        raise InputError(
            "--zonation-distance is for the regions of --zonation where they are merged further. "
            "Otherwise, use --region-distance."
        )
    last_rule = getattr(settings, "region_distance", regions.region_distance)
    own = regions.effective_decay, regions.effective_criterion
    decay, criterion = (vars(settings)["decay"], vars(settings)["criterion"]) if has_decay(settings) else own
    if own != ("power", "likelihood") and "effective" not in (last_rule, regions.zonation_distance):
        raise InputError("--effective-decay and --effective-criterion need --region-distance effective.")
    for place, source in enumerate(sources, 1):
        if is_project(file_and_part(source)[0]):
            if regions.zonation_column and place == 1:
                raise InputError("--zonation-column names a column of a table of regions, and a project has none.")
            zonation = zonation_in_project(source, system)
        else:
            zonation = read_zonation(source, system, column=regions.zonation_column if place == 1 else None)
        is_last = place == len(sources) and not further
        rule = last_rule if is_last else regions.zonation_distance or last_rule
        system = aggregate(system, zonation, rule, decay=decay, criterion=criterion)
        show_notes(system.notes)
    return system
