"""The areas, centres, distances and neighbours of the zones that have data."""

from dataclasses import replace

from studio.data.geometry.centres import centre_notes
from studio.data.geometry.contiguity import with_contiguity, with_neighbours
from studio.data.matching.centre_tables import with_centres
from studio.data.matching.distance_tables import check_distance_count, with_distance_table
from studio.data.needs import lacking, lacking_notes
from studio.data.settings import DataSettings
from studio.data.sources import read_role
from studio.data.study_area import meeting
from studio.data.tables.table import Table
from studio.problems import InputError, Remedy
from studio.system import ZoneSystem


def with_places(system: ZoneSystem, settings: DataSettings, tables: dict[str, Table]) -> ZoneSystem:
    """The system with its areas, centres, distances and neighbours."""
    centres = tables.get("centres")
    if centres and settings.only and not (settings.boundaries or settings.path):
        centres = centres.take(meeting(centres.frame(), settings.only, centres.name))
    system = measured(system, settings, centres)
    if settings.distances and settings.distances != "ellipsoid":
        check_distance_count(system)
        table = tables.get("distances") or read_role(settings, "distances")
        system = with_distance_table(system, table, settings.distance_column)
    elif settings.distances:
        if system.distances.metric == "plane":
            message = "Distances can't be measured on the ellipsoid while the projection of the coordinates is unknown."
            raise InputError(message, "distances", [Remedy("Name the coordinate system", "crs")])
        system = replace(system, distances=replace(system.distances, metric="ellipsoid"))
    system = replace(system, distances=replace(system.distances, floored=settings.floor_distances))
    # Where no neighbours are known, the zones are not islands to be linked.
    if settings.neighbours or "neighbours" not in lacking(system):
        system = _linked(system, settings)
    lacks = lacking(system) & ({"neighbours"} if settings.path else {"neighbours", "distance", "flows"})
    return system.with_notes([*centre_notes(system), *(lacking_notes(system) if lacks else [])])


def measured(system: ZoneSystem, settings: DataSettings, centres: Table | None) -> ZoneSystem:
    """The system with its areas and centres, and without polygons of other levels than that of the flows."""
    if system.outlines and not settings.path:
        from studio.data.geometry.measuring import measure
        from studio.data.geometry.strays import pulled_overseas
        from studio.data.overlapping import one_level

        system = one_level(system, settings.boundaries or "")
        assert system.outlines is not None
        area, distances = measure(system.outlines)
        system = replace(system, area=area, distances=distances)
        if not centres and settings.distances in (None, "ellipsoid"):
            system = system.with_notes(pulled_overseas(system))
    if centres:
        system = with_centres(system, centres, settings.crs or (system.outlines.crs if system.outlines else None))
    return system


def _linked(system: ZoneSystem, settings: DataSettings) -> ZoneSystem:
    """The system with its neighbours, and the links that join its islands."""
    if system.outlines and not settings.neighbours and (not settings.path or settings.asks_for_contiguity):
        system = with_contiguity(system, settings.contiguity, settings.tolerance, settings.islands)
    else:
        system = with_neighbours(system, system.neighbours, settings.islands)
    return system
