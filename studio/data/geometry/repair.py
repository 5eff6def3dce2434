"""Shapes as they were saved, made into valid polygons."""

import numpy as np
import shapely
from numpy.typing import NDArray

from studio.data.geometry.measuring import Shapes
from studio.data.geometry.nesting import by_nesting
from studio.distances import Floats


def repaired(shapes: Shapes, geographic: bool, by_winding: bool = False) -> tuple[Shapes, NDArray[np.bool_], Floats]:
    """Valid polygons, empty where a feature has no area; which of them needed repair; and their areas before it.

    `by_winding` is for a format that tells holes from shells only by the way that their rings turn.
    """
    polygons = np.where(shapely.get_dimensions(shapes) == 2, shapes, shapely.Polygon())
    if geographic:
        west, _, east, _ = shapely.bounds(polygons).T
        for wide in np.flatnonzero(east - west > 180):
            polygons[wide] = _unwrapped(polygons[wide])
    saved, invalid = polygons.copy(), ~shapely.is_valid(polygons)
    polygons[invalid] = shapely.make_valid(polygons[invalid], method="structure", keep_collapsed=False)
    for mixed in np.flatnonzero(shapely.get_type_id(polygons) == shapely.GeometryType.GEOMETRYCOLLECTION):
        polygons[mixed] = united(polygons[[mixed]])
    for place in np.flatnonzero(invalid).tolist():
        nested = by_nesting(saved[place])
        if nested and (by_winding or _is_borne_out(nested, saved[place], place, polygons)):
            polygons[place] = nested
    return polygons, invalid & ~shapely.is_empty(polygons), shapely.area(saved)


def _is_borne_out(nested: shapely.Geometry, saved: shapely.Geometry, place: int, polygons: Shapes) -> bool:
    """A part inside another may be a hole or just drawn twice. It is a hole if other features fill it."""
    if (shapely.area(shapely.get_parts(saved)) < 0).any():  # a hole larger than its shell
        return True
    holes, others = shapely.difference(polygons[place], nested), np.delete(polygons, place)
    fillers = others[shapely.STRtree(others).query(holes, "intersects")]
    fillers = fillers[shapely.is_valid(fillers) & (shapely.area(fillers) < polygons[place].area)]
    return bool(shapely.area(shapely.intersection(fillers, holes)).sum() >= holes.area / 2)


def united(shapes: Shapes) -> shapely.Geometry:
    """One polygon or multipolygon from all that has an area."""
    parts = shapely.get_parts(shapes)
    parts = parts[shapely.area(parts) > 0]
    return shapely.union_all(parts) if len(parts) else shapely.Polygon()


def _unwrapped(shape: shapely.Geometry) -> shapely.Geometry:
    """A part whose ring jumps from 179° to −179° goes on to 181° instead, and not round the world."""

    def eastwards(points: Floats) -> Floats:
        return np.column_stack([points[:, 0] % 360, points[:, 1]])

    parts = shapely.get_parts(shapely.get_parts(shape))
    parts = parts[shapely.get_dimensions(parts) == 2]
    for place, part in enumerate(parts):
        steps = np.abs(np.diff(shapely.get_coordinates(part.exterior)[:, 0]))
        if ((steps > 180) & (steps < 360)).any():
            parts[place] = shapely.transform(part, eastwards)
    return shapely.multipolygons(parts)
