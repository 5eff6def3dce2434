"""Outlines for zones that have only centres: Voronoi cells, cut to the land that the areas imply."""

import numpy as np
import shapely
from scipy import sparse
from scipy.spatial import KDTree

from studio.data.geometry.centres import SKETCH_COLUMNS
from studio.data.geometry.measuring import Shapes
from studio.data.geometry.repair import united
from studio.distances import EARTH_RADIUS_KM, Floats, longitude_latitude, unit_vectors
from studio.system import Outlines, ZoneSystem


def outlines_of(system: ZoneSystem) -> Outlines:
    """The zones' own outlines or, if they have none, cells around their centres."""
    if system.outlines is not None:
        return system.outlines
    points, crs = _on_a_plane(system)
    points, radius = _apart(points, np.sqrt(system.area / np.pi) * 1000)
    return Outlines(_cut(_voronoi(points, radius), _land(points, radius, system.neighbours)), crs)


def _on_a_plane(system: ZoneSystem) -> tuple[Floats, str | None]:
    """The centres in metres, and their projection."""
    centres = system.distances.centres
    if np.isnan(centres).any():
        if set(SKETCH_COLUMNS) <= set(system.attributes):
            return system.attributes[SKETCH_COLUMNS].to_numpy(float), None
        return np.column_stack(np.divmod(np.arange(len(system)), np.ceil(np.sqrt(len(system))))) * 1e4, None
    if system.distances.metric == "plane":
        return centres, None
    from pyproj import Proj

    lon, lat = longitude_latitude(unit_vectors(centres).mean(axis=0, keepdims=True))[0]
    crs = f"+proj=laea +lon_0={lon:.4f} +lat_0={lat:.4f} +R={EARTH_RADIUS_KM * 1000} +type=crs"
    return np.column_stack(Proj(crs)(*centres.T)), crs


def _apart(points: Floats, radius: Floats) -> tuple[Floats, Floats]:
    """Points that no two zones share, and a radius for each: where the area is unknown, one from the spacing."""
    places, place = np.unique(points.round(), axis=0, return_inverse=True)
    gaps = KDTree(places).query(places, [2, 3])[0]
    spacing = np.where(np.isfinite(gaps), gaps, 1e4).mean(axis=1)[place]
    radius = np.where(radius > 0, radius, 0.6 * np.minimum(spacing, 1.5 * np.median(spacing)))
    shared = np.bincount(place)[place] > 1
    turn = np.arange(len(points)) * np.pi * (3 - np.sqrt(5))  # the golden angle never comes round again
    step = 0.3 * np.minimum(radius, spacing) * shared
    return points + step[:, None] * np.column_stack([np.cos(turn), np.sin(turn)]), radius


def _voronoi(points: Floats, radius: Floats) -> Shapes:
    frame = shapely.box(*points.min(axis=0) - 4 * radius.max(), *points.max(axis=0) + 4 * radius.max())
    return shapely.get_parts(shapely.voronoi_polygons(shapely.multipoints(points), extend_to=frame, ordered=True))


def _land(points: Floats, radius: Floats, neighbours: sparse.csr_array) -> shapely.Geometry:
    """A disc of each zone's area, with the gaps between neighbours filled and the notches of the coast rounded."""
    one, other = sparse.triu(neighbours).nonzero()
    # Neighbours that lie much further apart than their sizes allow are joined by a ferry, not by land.
    near = np.linalg.norm(points[one] - points[other], axis=1) < 1.7 * (radius[one] + radius[other])
    discs = shapely.buffer(shapely.points(points), radius * 0.95, quad_segs=8)
    cores = shapely.buffer(shapely.points(points), radius * 0.7, quad_segs=2)
    pairs = np.column_stack([one[near], other[near]])
    bridges = shapely.convex_hull(shapely.multipolygons(cores[pairs])) if len(pairs) else []
    parts = shapely.get_parts(shapely.union_all([*discs, *bridges]))
    rounding = 0.4 * np.median(radius)
    filled = shapely.union_all(shapely.polygons(shapely.get_exterior_ring(parts)))
    return filled.buffer(rounding, quad_segs=4).buffer(-rounding, quad_segs=4)


def _cut(cells: Shapes, land: shapely.Geometry) -> Shapes:
    shapely.prepare(land)
    for zone in np.flatnonzero(~shapely.contains(land, cells)):
        cells[zone] = united(np.array([cells[zone].intersection(land)]))
    return cells
