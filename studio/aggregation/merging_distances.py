"""Distances between regions: the mean over their zones, or between their centres."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from studio.aggregation.merging_sums import mean_distances, region_totals
from studio.data.needs import lacking
from studio.distances import (
    EARTH_RADIUS_KM,
    SAME_PLACE_KM,
    Distances,
    Floats,
    Indices,
    longitude_latitude,
    unit_vectors,
    within_distance,
)
from studio.kernels import inner, lean_kernel, polynomial, smaller
from studio.limits import MOST_DENSE_ZONES
from studio.problems import InputError, Note, Remedy
from studio.system import ZoneSystem

# The series of arcsin(x) / x in x², highest power first: exact to rounding up to _SERIES_REACH, about 3,200 km.
_ARCSINE = tuple(math.comb(2 * k, k) / 4**k / (2 * k + 1) for k in range(11, -1, -1))
_SERIES_REACH = 0.25
_BLOCK = 64

# Writes the rows of a zones × zones matrix for some zones, into the array that it is given.
RowFiller = Callable[[Indices, Floats], None]


def distance_rule(system: ZoneSystem, wanted: str | None, scale: int) -> tuple[str, list[Note]]:
    """How distances between up to `scale` regions are measured, and what the user should know about that.

    Whether "effective" can be had is known only once the zones are fitted: see `why_not_effective`.
    """
    tabled, large = system.distances.table is not None, len(system) > MOST_DENSE_ZONES
    if wanted not in (None, "mean", "centre", "effective"):
        text = f"The distance between regions must be mean, centre or effective, not “{wanted}”."
        raise InputError(text, "region_distance")
    if "distance" in lacking(system):
        return "centre", []  # both rules give blanks, and this one needs no table of them
    if wanted == "mean" and scale > MOST_DENSE_ZONES and not tabled:
        raise InputError(
            f"Mean distances can be kept for {MOST_DENSE_ZONES:,} regions at most, not for {scale:,}.",
            "region_distance",
            [Remedy("Measure between the regions' centres", "region_distance", "centre")],
        )
    if wanted == "centre" and tabled:
        if np.isnan(system.distances.centres).any():
            raise InputError(
                "The distances come from a table and the zones' centres are unknown, so the regions have none.",
                "region_distance",
                [Remedy("Use the mean over their zones", "region_distance", "mean")],
            )
        return "centre", [Note("Distances between regions are measured between their centres, not from the table.")]
    if wanted is None and large and not tabled:
        text = (
            f"With more than {MOST_DENSE_ZONES:,} zones, distances between regions are measured between their "
            "population-weighted centres, not as the mean over all pairs of their zones."
        )
        return "centre", [Note(text, "info")]
    return wanted or "mean", []


def centre_distances(system: ZoneSystem, labels: Indices) -> Distances:
    """Distances between population-weighted centres. In a region of no known people, all zones weigh the same."""
    zones = system.distances
    weights = np.where((region_totals(labels, system.population) > 0)[labels], system.population, 1)
    points = zones.centres if zones.metric == "plane" else unit_vectors(zones.centres)
    sums = np.column_stack([region_totals(labels, weights * axis) for axis in points.T])
    centres = sums / region_totals(labels, weights)[:, None] if zones.metric == "plane" else longitude_latitude(sums)
    return Distances(centres, zones.metric, floored=zones.floored)


def mean_distance_table(system: ZoneSystem, labels: Indices, scale: int) -> Floats:
    """The mean distance over all pairs of zones of two regions, with within-distances on the diagonal."""
    means = np.empty((scale, scale))
    if len(system) <= MOST_DENSE_ZONES:
        mean_distances(distance_matrix(system), labels.view(np.uint32), system.area, means)
        return means
    size = np.bincount(labels)
    region_sums(row_filler(system), labels, means)
    for region, row in enumerate(means):
        row /= size[region] * size
    np.fill_diagonal(means, within_distance(region_totals(labels, system.area)))
    return means


def region_sums(fill: RowFiller, labels: Indices, blocks: Floats) -> None:
    """As `block_sums`, for a matrix that is too large to hold."""
    sums, rows = np.empty(len(labels)), np.empty((_BLOCK, len(labels)))
    for region, zones in enumerate(np.split(np.argsort(labels, kind="stable"), np.bincount(labels).cumsum()[:-1])):
        sums[:] = 0
        for first in range(0, len(zones), _BLOCK):
            block = zones[first : first + _BLOCK]
            fill(block, rows[: len(block)])
            sums += rows[: len(block)].sum(axis=0)
        blocks[region] = region_totals(labels, sums)


def distance_matrix(system: ZoneSystem, matrix: Floats | None = None) -> Floats:
    """`system.distance_matrix()`, several times as fast, and written into `matrix` if that is given."""
    matrix = np.empty((len(system), len(system))) if matrix is None else matrix
    zones, fill = np.arange(len(system)), row_filler(system)
    for first in range(0, len(system), _BLOCK):
        fill(zones[first : first + _BLOCK], matrix[first : first + _BLOCK])
    return matrix


def row_filler(system: ZoneSystem) -> RowFiller:
    """A function that writes the distances from some zones to all."""
    distances = system.distances
    if distances.table is not None or distances.metric == "ellipsoid":
        return lambda zones, rows: np.copyto(rows, system.distance(zones[:, None], np.arange(len(system))))
    on_globe = distances.metric == "sphere"
    points = (
        unit_vectors(distances.centres) if on_globe else np.column_stack([distances.centres, np.zeros(len(system))])
    )
    return partial(_fill_rows, points.T.copy(), on_globe, within_distance(system.area), bool(distances.floored))


@lean_kernel
def _fill_rows(points: Floats, on_globe: bool, within: Floats, floored: bool, zones: Indices, rows: Floats) -> None:
    for place in range(len(zones)):
        zone, row = zones[place], rows[place]
        x, y, z, own = points[0, zone], points[1, zone], points[2, zone], within[zone]
        for other in range(len(row)):
            east, north, up = points[0, other] - x, points[1, other] - y, points[2, other] - z
            row[other] = math.sqrt(east * east + north * north + up * up) * (0.5 if on_globe else 0.001)
        if on_globe:
            _to_great_circles(row)
        for other in range(len(row)):
            floor = (own + within[other]) / 2
            too_short = (row[other] < SAME_PLACE_KM) | (floored & (row[other] < floor))
            row[other] = floor if too_short else row[other]
        row[zone] = own


@inner
def _to_great_circles(half_chords: Floats) -> None:
    """The C library's arcsine does not vectorise, so it is kept for the few long distances, marked by their sign."""
    for place in range(len(half_chords)):
        half = half_chords[place]
        series = polynomial(half * half, _ARCSINE)
        half_chords[place] = -half if half > _SERIES_REACH else 2 * EARTH_RADIUS_KM * half * series
    for place in range(len(half_chords)):
        if half_chords[place] < 0:
            half_chords[place] = 2 * EARTH_RADIUS_KM * math.asin(smaller(-half_chords[place], 1.0))
