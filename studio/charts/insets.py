"""Which parts of a country are far off, and where their insets go.

Lengths are shares of the mainland's size, so the rule is the same for any country.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from studio.distances import Floats, Indices
from studio.matrices import linked_pieces

Bounds = tuple[float, float, float, float]
Parts = NDArray[Any]

# Of the mainland's diagonal: a strait that islands can be hopped across, and an ocean.
STRAIT, OCEAN = 0.12, 0.2
# Of its longer side: land that stretches the map by less than the first stays, and by more than the second goes.
# Between them it goes if it is across an ocean.
# A large island, such as Crete, goes only beyond the third.
NEAR, FAR, VERY_FAR = 0.1, 0.28, 0.42
# Of all the land: an island within hops is mainland too; and so is a second half of the country, as in Malaysia.
LARGE_ISLAND, OTHER_HALF = 0.02, 0.3
# With less of the zones and of the land than these, or with more insets, the country is an archipelago.
MAINLAND_ZONES, MAINLAND_AREA, MOST_INSETS = 2 / 3, 0.8, 9
SAME_INSET_METRES = 400_000
SPECK = 0.005  # of its zone's area
# Of the mainland's longer side.
SMALLEST, LARGEST, NARROWEST, PADDING, CAPTION = 0.08, 0.27, 0.13, 0.012, 0.032
FREE_WIDTH = 0.95  # a page is no narrower than this, so insets beside a narrow country cost it nothing
_SCALES = np.array([0.02, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.5, 0.6, 0.75, 1, 1.5, 2, 3, 4, 5, 10, 20, 50])
_CELLS = 100


@dataclass(frozen=True, eq=False)
class Inset:
    """`scale` is against the mainland's. `zones` have their largest part in it; if none has, `partial` is set."""

    frame: Bounds
    scale: float
    zones: Indices
    partial: bool = False


def with_insets(polygons: Parts, project: Callable[[Indices], Parts]) -> tuple[Parts, tuple[Inset, ...]]:
    """The polygons, with their far-off parts moved beside the mainland.

    `project` gives some of their parts, by position, in a projection that is centred on those.
    """
    parts, owners = shapely.get_parts(polygons, return_index=True)
    areas = np.nan_to_num(shapely.area(parts))
    is_main = np.zeros(len(parts), bool)
    is_main[np.lexsort((areas, owners))[np.diff(owners, append=-1) != 0]] = True
    far = _far_off(parts, areas, is_main) if len(parts) > 1 and areas.sum() > 0 else []
    if not far:
        return polygons, ()
    matters = is_main | (areas >= SPECK * np.bincount(owners, areas)[owners])
    groups = [_without_strays(parts, group, matters) for group in far if matters[group].any()]
    if len(groups) > MOST_INSETS:
        return polygons, ()
    home = np.setdiff1d(np.flatnonzero(areas > 0), np.concatenate(far))
    placed = np.full(len(parts), None, object)
    placed[home] = project(home)
    room, middle = _Room(placed[home]), _middle(shapely.total_bounds(parts[home]))
    insets = []
    for group in sorted(groups, key=lambda group: -areas[group].sum()):
        bearing = _middle(shapely.total_bounds(parts[group])) - middle
        placed[group], frame, scale = room.take(project(group), bearing)
        whole = owners[group[is_main[group]]]
        insets.append(Inset(frame, scale, whole if len(whole) else np.unique(owners[group]), not len(whole)))
    kept = shapely.get_type_id(placed) == shapely.GeometryType.POLYGON
    joined = np.full(len(polygons), shapely.MultiPolygon(), object)
    return shapely.multipolygons(placed[kept], indices=owners[kept], out=joined), tuple(insets)


def _far_off(parts: Parts, areas: Floats, is_main: NDArray[np.bool_]) -> list[Indices]:
    """The parts of each group of land that lies far from the mainland."""
    land = np.flatnonzero(areas > 0)
    mass = linked_pieces(len(land), *shapely.STRtree(parts[land]).query(parts[land]))
    if mass.max() == 0:
        return []
    order = np.argsort(mass, kind="stable")
    hulls = shapely.convex_hull(shapely.geometrycollections(parts[land[order]], indices=mass[order]))
    shares, zones = np.bincount(mass, areas[land]) / areas.sum(), np.bincount(mass, is_main[land]) / is_main.sum()
    core = _mainland(hulls, shares, int(np.argmax(zones + shares / 2)))
    frame, coast = shapely.total_bounds(hulls[core]), _hull(hulls[core])
    sides, boxes = frame[2:] - frame[:2], shapely.bounds(hulls)
    stretch = np.hstack([frame[:2] - boxes[:, :2], boxes[:, 2:] - frame[2:]]).max(axis=1) / sides.max()
    gaps = shapely.distance(hulls, coast) / np.hypot(*sides)
    out = np.flatnonzero((stretch > NEAR) | (gaps > OCEAN))
    if not len(out):
        return []
    reach = max(STRAIT * np.hypot(*sides), min(SAME_INSET_METRES, np.hypot(*sides)))
    group = linked_pieces(len(out), *shapely.STRtree(hulls[out]).query(hulls[out], "dwithin", reach))
    groups = [out[group == label] for label in range(group.max() + 1)]
    far = [one for one in groups if stretch[one].max() > _most_stretch(shares[one].max(), gaps[one].min())]
    away = np.concatenate([np.zeros(0, int), *far])
    if 1 - zones[away].sum() < MAINLAND_ZONES - 1e-9 and 1 - shares[away].sum() < MAINLAND_AREA:
        return []
    return [land[np.isin(mass, one)] for one in far]


def _most_stretch(share: float, gap: float) -> float:
    if share >= LARGE_ISLAND:
        return VERY_FAR
    return NEAR if gap > OCEAN else FAR


def _mainland(hulls: Parts, shares: Floats, first: int) -> NDArray[np.bool_]:
    """The land with most zones, and the large islands that can be reached from it."""
    core = reached = np.arange(len(hulls)) == first
    while True:
        frame = shapely.total_bounds(hulls[core])
        gaps = shapely.distance(hulls, _hull(hulls[reached])) / np.hypot(*(frame[2:] - frame[:2]))
        further = (gaps < STRAIT) | ((gaps < 1) & (shares >= OTHER_HALF))
        if (further <= reached).all():
            return core
        reached = reached | further
        core = core | (reached & (shares >= LARGE_ISLAND))


def _without_strays(parts: Parts, group: Indices, matters: NDArray[np.bool_]) -> Indices:
    """Specks too small to see would only shrink what else the inset has."""
    left, bottom, right, top = shapely.total_bounds(parts[group[matters[group]]])
    around = shapely.box(left, bottom, right, top).buffer(NEAR * max(right - left, top - bottom))
    return group[shapely.intersects(parts[group], around)]


class _Room:
    """A grid over the mainland and around it, which knows the cells that land or an inset takes."""

    def __init__(self, land: Parts) -> None:
        bounds = shapely.total_bounds(land)
        self._side = (bounds[2:] - bounds[:2]).max()
        self._cell, self._origin = self._side / _CELLS, bounds[:2] - self._side
        self._used = np.r_[_CELLS, _CELLS, _CELLS + np.ceil((bounds[2:] - bounds[:2]) / self._cell - 1e-6)].astype(int)
        self._land = self._used.copy()
        across, up = np.mgrid[_CELLS - 2 : self._used[2] + 2, _CELLS - 2 : self._used[3] + 2].reshape(2, -1)
        x, y = (self._origin + self._cell * np.column_stack([across, up])).T
        cells = shapely.box(x - 1.5 * self._cell, y - 1.5 * self._cell, x + 2.5 * self._cell, y + 2.5 * self._cell)
        hit = np.unique(shapely.STRtree(cells).query(land, "intersects")[1])
        self._taken = np.zeros((3 * _CELLS, 3 * _CELLS), int)
        self._taken[across[hit], up[hit]] = 1

    def take(self, parts: Parts, bearing: Floats) -> tuple[Parts, Bounds, float]:
        """Scale the parts, and put them where the map grows least: towards their true `bearing`, other things equal."""
        bounds = shapely.total_bounds(parts)
        sides = (bounds[2:] - bounds[:2]) / self._side
        spare = FREE_WIDTH - (self._land[2] - self._land[0]) / _CELLS  # beside a narrow country
        wanted = np.clip(1, SMALLEST / sides.max(), (np.array([max(LARGEST, spare), LARGEST]) / sides).min())
        scale = float(_SCALES[1.1 * wanted >= _SCALES].max(initial=_SCALES[0]))
        size = np.ceil(_CELLS * np.maximum(scale * sides + 2 * PADDING + (0, CAPTION), (NARROWEST, 0))).astype(int)
        corner = self._best_corner(size, bearing)
        (left, bottom), (right, top) = corner, corner + size
        self._taken[max(left - 1, 0) : right + 1, max(bottom - 1, 0) : top + 1] = 1
        self._used = np.r_[np.minimum(self._used[:2], corner), np.maximum(self._used[2:], corner + size)]
        frame = np.tile(self._origin, 2) + self._cell * np.r_[corner, corner + size]
        middle = _middle(frame) - (0, CAPTION * self._side / 2)
        moved = shapely.transform(parts, lambda points: (points - _middle(bounds)) * scale + middle)
        return moved, tuple(frame.tolist()), scale

    def _best_corner(self, size: Indices, bearing: Floats) -> Indices:
        sums, (width, height) = np.pad(self._taken.cumsum(0).cumsum(1), (1, 0)), size
        covered = sums[width:, height:] - sums[:-width, height:] - sums[width:, :-height] + sums[:-width, :-height]
        corners = np.argwhere(covered == 0)
        low, high = np.minimum(corners, self._used[:2]), np.maximum(corners + size, self._used[2:])
        growth = np.log(np.maximum(high - low, (FREE_WIDTH * _CELLS, 0))).sum(axis=1)
        growth += 0.1 * (high - low)[:, 0] / _CELLS
        # At the edge of the map, where an inset can't be taken for land that is really there.
        inland = np.minimum(corners - low, high - corners - size) / _CELLS
        towards = corners + size / 2 - _middle(self._land)
        turn = 1 - towards @ bearing / np.maximum(np.hypot(*towards.T) * np.hypot(*bearing), 1e-9)
        return corners[np.argmin(growth + 0.5 * inland.min(axis=1) + 0.05 * inland.max(axis=1) + 0.05 * turn)]


def _hull(shapes: Parts) -> Any:
    return shapely.convex_hull(shapely.geometrycollections(shapes))


def _middle(bounds: Any) -> Floats:
    return (bounds[:2] + bounds[2:]) / 2
