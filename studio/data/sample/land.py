"""The map of the imaginary country, in km: its coast, its cities and the borders of its zones."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cache

import numpy as np
import shapely
from contourpy import contour_generator
from numpy.random import RandomState
from scipy import ndimage
from scipy.spatial import KDTree, Voronoi

from studio.data.geometry.measuring import Shapes
from studio.distances import Floats

_SIDE_KM, _CELLS = 640, 400
# Hills that make the land: x, y, radius, height. The last cut a gulf and a strait, and raise islands.
_HILLS = (
    *((330, 260, 135, 1.0), (410, 400, 85, 0.85), (345, 500, 62, 0.8), (170, 175, 68, 0.8), (490, 175, 70, 0.7)),
    *((335, 120, 45, -0.45), (225, 385, 48, -0.6), (140, 420, 38, 0.95), (170, 480, 30, 0.7), (545, 300, 14, 0.55)),
)
# The cities, largest first: x, y, radius, and how many times as dense as the countryside their zones lie.
_CITIES = np.array(
    [
        *((430, 230, 17, 110), (265, 290, 12, 90), (400, 410, 11, 80), (185, 180, 9, 60), (345, 505, 8, 50)),
        *((140, 425, 7, 30), (345, 320, 7, 40), (505, 165, 7, 40)),
    ]
)


@dataclass(frozen=True, eq=False)
class SampleMap:
    polygons: Shapes
    seats: Floats  # a point inside each zone
    urban: Floats  # from 0 in deep countryside to 1 in the middle of the capital


def sample_map(zones: int, random: RandomState) -> SampleMap:
    axis = np.linspace(0, _SIDE_KM, _CELLS)
    grid = np.stack(np.meshgrid(axis, axis), axis=-1)
    height = _relief(grid, random)
    seats = _seats(zones, grid[ndimage.binary_erosion(_main_lands(height), iterations=2)], random)
    rings = contour_generator(axis, axis, height).lines(0)
    land = shapely.union_all([shapely.Polygon(ring) for ring in rings if len(ring) > 12])
    urban = np.log(_crowding(seats)) / np.log(_CITIES[:, 3].max())
    return SampleMap(_zones(seats, _borders(seats, random), land), seats, urban.clip(0, 1))


def _relief(grid: Floats, random: RandomState) -> Floats:
    """Height above the sea: the hills, bent and roughened by noise of every wavelength, as real coasts are."""
    bent = grid + 13 * np.stack([_noise(1.05, random), _noise(1.05, random)], axis=-1)
    east, north = bent.transpose(2, 0, 1)
    hills = sum(top * np.exp(-((east - x) ** 2 + (north - y) ** 2) / radius**2) for x, y, radius, top in _HILLS)
    return hills * (1 + 0.23 * _noise(0.86, random)) - 0.42


def _noise(smoothness: float, random: RandomState) -> Floats:
    frequency = np.hypot(np.fft.fftfreq(_CELLS)[:, None], np.fft.rfftfreq(_CELLS)) * _CELLS
    strength = (frequency**2 + 30) ** -smoothness * np.exp(-((frequency / 170) ** 2))
    noise = np.fft.irfft2(np.fft.rfft2(random.standard_normal((_CELLS, _CELLS))) * strength)
    return noise / noise.std()


def _main_lands(height: Floats) -> Floats:
    """Where the land is large enough for zones of its own. Skerries go to the nearest zone."""
    labels = ndimage.label(height > 0)[0]
    return (np.bincount(labels.ravel())[labels] > 400) & (labels > 0)


def _crowding(points: Floats) -> Floats:
    km = np.linalg.norm(points[:, None] - _CITIES[:, :2], axis=-1)
    return 1 + (_CITIES[:, 3] * (1 + (km / _CITIES[:, 2]) ** 2) ** -1.7).sum(axis=1)


def _seats(zones: int, inland: Floats, random: RandomState) -> Floats:
    """Points that crowd in the cities but keep apart from each other, by a few steps of Lloyd's method."""
    weights = _crowding(inland)
    homes = inland[random.choice(len(inland), max(12 * zones, 3000), p=weights / weights.sum())]
    homes = homes + random.uniform(-0.5, 0.5, homes.shape) * _SIDE_KM / _CELLS
    seats = homes[:zones]
    for _ in range(4):
        nearest = KDTree(seats).query(homes)[1]
        order = np.arange(zones)
        means = np.column_stack([ndimage.mean(values, nearest, order) for values in homes.T])
        # A mean may lie in the sea, so each seat moves to that one of its own homes which is closest to it.
        miss = np.linalg.norm(homes - means[nearest], axis=1)
        seats = homes[np.lexsort((miss, nearest))[np.searchsorted(np.sort(nearest), order)]]
    return seats


def _borders(seats: Floats, random: RandomState) -> Shapes:
    """The edges of the seats' Voronoi cells, each bent into a random walk that passes no seat."""
    turns = np.linspace(0, 2 * np.pi, 24, endpoint=False)
    at_sea = (0.5 + 0.62 * np.array([_on_the_circle(turn) for turn in turns])) * _SIDE_KM  # to close the outer cells
    cells = Voronoi(np.r_[seats, at_sea])
    ends = np.array(cells.ridge_vertices)
    finite = (ends >= 0).all(axis=1)
    start, end = cells.vertices[ends[finite].T]
    across = np.subtract(*cells.points[cells.ridge_points[finite].T])
    length, gap = np.linalg.norm(end - start, axis=1), np.linalg.norm(across, axis=1)
    steps = int(np.clip(400 / np.sqrt(len(seats)), 3, 24))
    along = np.linspace(0, 1, steps + 1)
    walk = np.pad(random.standard_normal((len(start), steps)), ((0, 0), (1, 0))).cumsum(axis=1) / np.sqrt(steps)
    bends = 0.3 * np.tanh((walk - along * walk[:, -1:]) * 0.9 * np.minimum(length / gap, 1.5)[:, None])
    points = start[:, None] * (1 - along[:, None]) + end[:, None] * along[:, None] + bends[..., None] * across[:, None]
    return shapely.linestrings(points)


@cache
def _on_the_circle(turn: float) -> tuple[float, float]:
    """The cosine and the sine to the last bit. Systems differ in that bit, and it decides the order of the borders."""
    terms = [Fraction(turn) ** power / math.factorial(power) * (-1) ** (power // 2) for power in range(64)]
    return float(sum(terms[::2])), float(sum(terms[1::2]))


def _zones(seats: Floats, borders: Shapes, land: shapely.Geometry) -> Shapes:
    """Cut the land along the borders. A scrap with no seat joins the zone with which it shares most border."""
    lines = shapely.get_parts(shapely.union_all([*borders, land.boundary]))
    faces = shapely.get_parts(shapely.polygonize(lines))
    shapely.prepare(land)
    faces = faces[shapely.contains(land, shapely.point_on_surface(faces))]
    tree, owner = shapely.STRtree(faces), np.full(len(faces), -1)
    seat, face = tree.query(shapely.points(seats), "within")
    owner[face] = seat
    scraps = np.flatnonzero(owner < 0)
    scrap, beside = tree.query(faces[scraps], "touches")
    scrap = scraps[scrap]
    shared = shapely.length(shapely.intersection(shapely.boundary(faces[scrap]), shapely.boundary(faces[beside])))
    order = np.argsort(shared)[np.sort(shared) > 0]
    scrap, beside = scrap[order], beside[order]
    while (owner < 0).any():
        if (joining := (owner[scrap] < 0) & (owner[beside] >= 0)).any():
            owner[scrap[joining]] = owner[beside[joining]]  # the last, which shares most, wins
        else:
            skerry = owner.argmin()
            owner[skerry] = shapely.distance(faces[skerry], shapely.points(seats)).argmin()
    groups = np.split(faces[np.argsort(owner)], np.bincount(owner).cumsum()[:-1])
    return np.array([shapely.coverage_union_all(group) for group in groups])
