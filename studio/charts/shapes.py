"""Zones made ready to draw: projected, simplified, and for regions dissolved."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import shapely
from numpy.typing import NDArray

from studio.charts.insets import Bounds as Bounds
from studio.charts.insets import Inset, with_insets
from studio.data.geometry.voronoi import outlines_of
from studio.data.needs import require
from studio.distances import Floats, Indices, longitude_latitude, unit_vectors
from studio.system import Outlines, ZoneSystem

# With fewer vertices than this, a map is quick to draw as it is.
MOST_PLAIN_VERTICES = 60_000
MOST_KEPT = 6

_ready: WeakKeyDictionary[Any, dict[bool, "Shapes"]] = WeakKeyDictionary()
_preparing = threading.RLock()


@dataclass(frozen=True, eq=False)
class Shapes:
    """A polygon for each zone, in metres. `approximate` ones are cells around the centres, not real boundaries.

    Parts that are in `insets` have been moved and scaled, so nothing may be measured on these polygons.
    """

    polygons: NDArray[Any]
    approximate: bool
    insets: tuple[Inset, ...] = ()
    _derived: dict[Any, "Shapes"] = field(default_factory=dict, repr=False)

    @cached_property
    def anchors(self) -> Floats:
        """Where links and flows end: the centroid of each zone's largest part, or failing that a point inside it."""
        parts, owners = shapely.get_parts(self.polygons, return_index=True)
        areas = shapely.area(parts)
        for inset in self.insets:
            areas[shapely.covers(shapely.box(*inset.frame), parts)] /= inset.scale**2
        by_size = np.argsort(areas, kind="stable")
        largest = self.polygons.copy()
        largest[owners[by_size]] = parts[by_size]
        centroids = shapely.centroid(largest)
        points = np.where(shapely.contains(largest, centroids), centroids, shapely.point_on_surface(largest))
        places, present = shapely.get_coordinates(points, return_index=True)
        anchors = np.full((len(points), 2), np.nan)
        anchors[present] = places
        return anchors

    @cached_property
    def _tree(self) -> shapely.STRtree:
        return shapely.STRtree(self.polygons)

    @cached_property
    def _whole(self) -> Bounds:
        frames = [shapely.box(*inset.frame) for inset in self.insets]
        return tuple(shapely.total_bounds([*self.polygons, *frames]).tolist())

    def prepare(self) -> None:
        """Do now what the first hover or the first link would otherwise wait for."""
        _ = self.anchors, self._tree, self._whole

    def bounds(self, zones: Any = None) -> Bounds:
        """Of some zones, or of the whole map with its insets."""
        return self._whole if zones is None else tuple(shapely.total_bounds(self.polygons[zones]).tolist())

    def dissolved(self, labels: Indices) -> "Shapes":
        """A polygon for each label. Zones with a label of -1 are left out."""
        inside = labels >= 0
        return self._kept(labels.tobytes(), lambda: _dissolved(self.polygons[inside], labels[inside]))

    def coarser(self, metres: float) -> "Shapes":
        """Without details that are smaller than about this. Neighbours keep their common border."""
        step = np.floor(2 * np.log2(metres))
        return self._kept(step, lambda: _thinned(self.polygons, 2 ** (step / 2)))

    def _kept(self, key: Any, make: Callable[[], NDArray[Any]]) -> "Shapes":
        with _preparing:
            if key not in self._derived:
                if len(self._derived) >= MOST_KEPT:
                    del self._derived[next(iter(self._derived))]
                self._derived[key] = Shapes(shapely.orient_polygons(make()), self.approximate, self.insets)
            return self._derived[key]

    def zone_at(self, x: float, y: float) -> int | None:
        hits = self._tree.query(shapely.Point(x, y), predicate="intersects")
        return int(min(hits, key=lambda zone: self.polygons[zone].area)) if len(hits) else None

    def zones_in(self, bounds: Bounds) -> Indices:
        return np.sort(self._tree.query(shapely.box(*bounds)))

    def zones_within(self, outline: Sequence[Any]) -> Indices:
        """The zones whose anchors a line that was drawn by hand encloses. It may cross itself."""
        if len(outline) < 3:
            return np.array([], dtype=int)
        enclosed = shapely.make_valid(shapely.Polygon(outline), method="structure")
        return np.flatnonzero(shapely.contains_xy(enclosed, *self.anchors.T))

    def rings(self, zone: int) -> list[Floats]:
        """Outer rings run anticlockwise and holes clockwise, so that either fill rule draws them right."""
        return [shapely.get_coordinates(ring) for ring in shapely.get_rings(shapely.get_parts(self.polygons[zone]))]


def shapes_of(system: ZoneSystem, insets: bool = True) -> Shapes:
    """Kept for as long as the outlines are, so that editing a link or changing an indicator redraws at once."""
    require(system, "position", "A map")
    key = system.merged_from[1] if system.merged_from else system.outlines or system.distances
    with _preparing:
        ready = _ready.setdefault(key, {})
        if insets not in ready:
            if system.merged_from:
                zones = shapes_of(system.merged_from[0], insets)
                polygons = _dissolved(zones.polygons, system.merged_from[1].labels)
                approximate, frames = zones.approximate, zones.insets
            else:
                polygons, frames = _laid_out(outlines_of(system), insets)
                approximate = system.outlines is None
            ready[insets] = Shapes(shapely.orient_polygons(polygons), approximate, frames)
        return ready[insets]


def _laid_out(outlines: Outlines, insets: bool) -> tuple[NDArray[Any], tuple[Inset, ...]]:
    source = outlines.polygons if outlines.crs is None else _in_degrees(outlines.polygons, outlines.crs)
    project = np.copy if outlines.crs is None else _projected
    polygons, frames = project(source), tuple[Inset, ...]()
    if insets:
        parts = shapely.get_parts(source)
        polygons, frames = with_insets(polygons, lambda some: project(parts[some]))
    return _simplified(polygons), frames


def _in_degrees(polygons: NDArray[Any], crs: str) -> NDArray[Any]:
    """On their own datum. A change of datum is too small to see, and slow to look up."""
    from pyproj import CRS, Transformer

    globe = CRS(crs).geodetic_crs or CRS("EPSG:4326")
    to_globe = Transformer.from_crs(crs, globe, always_xy=True).transform
    degrees = np.degrees(globe.axis_info[0].unit_conversion_factor)  # the French have used grads
    return _moved(polygons, lambda x, y: np.multiply(to_globe(x, y), degrees))


def _projected(polygons: NDArray[Any]) -> NDArray[Any]:
    """Equal-area and centred on the polygons, which keeps land that crosses the 180th meridian in one piece."""
    from pyproj import Transformer

    points = shapely.get_coordinates(polygons)
    meridian = longitude_latitude(unit_vectors(points).mean(axis=0, keepdims=True))[0, 0]
    points[:, 0] = meridian + (points[:, 0] - meridian + 180) % 360 - 180
    # Midway between the extremes, so that north is up in the middle however many zones one end has.
    lon, lat = (points.min(axis=0) + points.max(axis=0)) / 2
    to_map = Transformer.from_pipeline(f"+proj=laea +lon_0={lon:.3f} +lat_0={lat:.3f} +ellps=WGS84")
    return _moved(polygons, to_map.transform)


def _moved(polygons: NDArray[Any], move: Callable[..., Any]) -> NDArray[Any]:
    """A few at a time, since Shapely holds the GIL as it rebuilds them."""
    batches = np.array_split(polygons, 1 + len(polygons) // 200)
    return np.concatenate([shapely.transform(batch, move, interleaved=False) for batch in batches])


def _simplified(polygons: NDArray[Any]) -> NDArray[Any]:
    if shapely.get_num_coordinates(polygons).sum() > MOST_PLAIN_VERTICES:
        polygons = _thinned(polygons, np.sqrt(np.quantile(shapely.area(polygons), 0.25)) / 25)
    invalid = ~shapely.is_valid(polygons)
    polygons = polygons.copy()
    polygons[invalid] = shapely.make_valid(polygons[invalid], method="structure", keep_collapsed=False)
    return polygons


def _thinned(polygons: NDArray[Any], tolerance: float) -> NDArray[Any]:
    try:
        return shapely.coverage_simplify(polygons, tolerance)  # shared borders stay shared
    except (shapely.GEOSException, TypeError):
        return shapely.simplify(polygons, tolerance / 2)


def _dissolved(polygons: NDArray[Any], labels: Indices) -> NDArray[Any]:
    # A hole smaller than any zone is a sliver between borders that don't quite meet.
    sliver = max(shapely.area(polygons).min(), np.median(shapely.area(polygons)) / 500) / 2
    members = np.split(np.argsort(labels, kind="stable"), np.cumsum(np.bincount(labels))[:-1])
    regions = np.empty(len(members), dtype=object)
    for region, zones in enumerate(members):
        parts = shapely.get_parts(shapely.union_all(polygons[zones]))
        regions[region] = shapely.MultiPolygon(
            [
                shapely.Polygon(part.exterior, [hole for hole in part.interiors if shapely.Polygon(hole).area > sliver])
                for part in parts
                if isinstance(part, shapely.Polygon)
            ]
        )
    return regions
