"""Distances between the centres of zones, in km."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.integer]
Mask = NDArray[np.bool_]
Metric = Literal["sphere", "ellipsoid", "plane"]

EARTH_RADIUS_KM = 6371.0088
SAME_PLACE_KM = 0.001


@dataclass(frozen=True, eq=False)
class Distances:
    """Where the zones are, and how the distance between two of them is measured.

    `centres` has a row for each zone: longitude and latitude, or for the "plane" metres of an unknown projection;
    NaN where unknown. A `table` (origins down the side, not always symmetric) takes the place of the metric.
    With `floored`, no distance is below the mean of the two zones' within-distances.

    Regions that were to have effective distances have the decay and the criterion of those in `effective_for`. They are
    not `effective` if their zones gave none.
    """

    centres: Floats
    metric: Metric = "sphere"
    table: Floats | None = None
    floored: bool = False
    effective_for: tuple[str, ...] = field(default=(), kw_only=True)
    effective: bool = field(default=False, kw_only=True)

    def measured(self, origins: Indices, destinations: Indices) -> Floats:
        """Distances as measured, with no correction for centres that coincide. The indices broadcast."""
        if self.table is not None:
            return np.array(self.table[origins, destinations])
        x, y = self.centres.T
        if self.metric == "plane":
            return np.hypot(x[origins] - x[destinations], y[origins] - y[destinations]) / 1000
        if self.metric == "ellipsoid":
            from pyproj import Geod

            ends = np.broadcast_arrays(x[origins], y[origins], x[destinations], y[destinations])
            from_x, from_y, to_x, to_y = map(np.array, ends)
            return np.asarray(Geod(ellps="WGS84").inv(from_x, from_y, to_x, to_y)[2]) / 1000
        chord_squared = sum((axis[origins] - axis[destinations]) ** 2 for axis in unit_vectors(self.centres).T)
        return 2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(np.sqrt(chord_squared) / 2, 1))


def within_distance(area: Floats) -> Floats:
    """The length of a move inside a zone: the radius that halves a disc of its area, sqrt(area / 2π)."""
    return np.sqrt(area / (2 * np.pi))


def unit_vectors(centres: Floats) -> Floats:
    """Longitudes and latitudes as points on the unit sphere, where means are right across the 180th meridian."""
    lon, lat = np.radians(centres).T
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def longitude_latitude(vectors: Floats) -> Floats:
    """The inverse of `unit_vectors`; the vectors may have any length."""
    x, y, z = vectors.T
    return np.degrees(np.column_stack([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]))
