"""Polygons that lie over one another: other levels of the same map, and faults."""

import numpy as np
import shapely

from studio.data.geometry.measuring import Shapes
from studio.distances import Floats, Indices, Mask

# Of a zone's area. Levels that were generalised one by one don't fit exactly.
_COVERED = 0.8
# Of a zone's width.
_SLIVER, _SPACING = 1 / 1000, 1 / 8
_PAIRS_AT_ONCE = 5000


def overlaps(polygons: Shapes) -> tuple[Indices, Indices, Floats]:
    """Each pair that overlaps by more than a sliver, both ways round, with the share of the first under the second."""
    one, other = np.unique(np.sort(_reaching_in(polygons)), axis=0).T
    area = shapely.area(polygons)
    one, other = np.where(area[one] <= area[other], (one, other), (other, one))
    shared = area[one]
    partly = ~shapely.covers(polygons[other], polygons[one])
    shared[partly] = shapely.area(shapely.intersection(polygons[one[partly]], polygons[other[partly]]))
    return np.r_[one, other], np.r_[other, one], np.r_[shared / area[one], shared / area[other]]


def _reaching_in(polygons: Shapes) -> Indices:
    """Pairs of which the second holds a point from just inside the first. Intersecting them all is far slower."""
    points, owner = _just_inside(polygons)
    starts, boxes = np.searchsorted(owner, np.arange(len(polygons) + 1)), shapely.bounds(polygons)
    pairs = shapely.STRtree(polygons).query(polygons).T
    shapely.prepare(polygons)
    found = []
    for some in np.array_split(pairs[pairs[:, 0] != pairs[:, 1]], len(pairs) // _PAIRS_AT_ONCE + 1):
        sizes = np.diff(starts)[some[:, 0]]
        point = np.arange(sizes.sum()) + np.repeat(starts[some[:, 0]] - sizes.cumsum() + sizes, sizes)
        host, (x, y) = np.repeat(some[:, 1], sizes), points[point].T
        west, south, east, north = boxes[host].T
        hits = np.flatnonzero((x > west) & (x < east) & (y > south) & (y < north))
        # A point may have stepped right across a thin spit of its own polygon.
        for holder in (host, owner[point]):
            hits = hits[shapely.contains_xy(polygons[holder[hits]], x[hits], y[hits])]
        found.append(np.column_stack([owner[point[hits]], host[hits]]))
    return np.concatenate(found)


def _just_inside(polygons: Shapes) -> tuple[Floats, Indices]:
    """Points a sliver's width within each border, and the polygon of each."""
    width = np.sqrt(shapely.area(polygons))
    rough = shapely.orient_polygons(shapely.simplify(polygons, width * _SLIVER, preserve_topology=False))
    spacing = np.maximum(width * _SPACING, shapely.length(rough) / 1000).clip(min=1e-12)
    parts, zone_of_part = shapely.get_parts(shapely.segmentize(rough, spacing), return_index=True)
    rings, part_of_ring = shapely.get_rings(parts, return_index=True)
    points, ring = shapely.get_coordinates(rings, return_index=True)
    steps = np.diff(points, axis=0)
    edges = np.flatnonzero((np.diff(ring) == 0) & steps.any(axis=1))
    steps, owner = steps[edges], zone_of_part[part_of_ring[ring[edges]]]
    left = steps[:, ::-1] * (-1, 1) / np.linalg.norm(steps, axis=1)[:, None]
    return points[edges] + steps / 2 + left * 2 * _SLIVER * width[owner, None], owner


def other_levels(one: Indices, other: Indices, share: Floats, has_flows: Mask) -> tuple[Mask, Mask]:
    """From the `overlaps`: the polygons without flows that are of a higher level, and those of a lower one."""
    inside = share > _COVERED
    higher, lower = np.zeros((2, len(has_flows)), bool)
    equal, over = inside & np.roll(inside, len(inside) // 2), inside & has_flows[one] & ~has_flows[other]
    higher[other[over & ~equal]] = True
    # A town that lacks its hole is inside a zone too, but only a lower level fills it.
    within = inside & ~equal & ~has_flows[one] & ~higher[one] & has_flows[other]
    filled = np.bincount(other[within], np.roll(share, len(share) // 2)[within], len(has_flows)) > _COVERED
    lower[one[within & filled[other]]] = True
    (lower if lower.any() and not higher.any() else higher)[other[over & equal]] = True
    if higher.any():  # then so is one whose own parts have no flows either; of two equal ones, the second stays
        idle = ~has_flows & ~higher & ~lower
        higher[other[inside & idle[one] & idle[other] & (~equal | (other < one))]] = True
    return higher & ~lower, lower
