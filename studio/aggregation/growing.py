"""Random zonations: regions grown from seed zones, by IRA-wave or by Openshaw's IRA.

Saved projects hold no memberships, so what these functions return may never change.
"""

from typing import Any

import numpy as np
from scipy import sparse

from studio.data.geometry.contiguity import piece_labels
from studio.data.needs import require
from studio.distances import Indices
from studio.kernels import Stream, inner, kernel, larger, lean_kernel, random_below
from studio.problems import InputError, Remedy, counted
from studio.system import Zonation, ZoneSystem

_FREE = -1


def random_zonation(
    system: ZoneSystem, scale: int, configuration: int = 1, seed: int = 0, method: str = "wave"
) -> Zonation:
    """One of the endless random zonations into `scale` connected regions. The same arguments give the same one."""
    if scale != len(system):
        require(system, "neighbours", "A random zonation")
    pieces = pieces_of(system.neighbours)
    check_scale(scale, pieces)
    labels = random_labels(system.neighbours, pieces, scale, configuration, seed, method)
    return Zonation.numbered(labels, f"{counted(scale, 'region')}, zonation {configuration}")


def random_labels(
    neighbours: sparse.csr_array, pieces: Indices, scale: int, configuration: int, seed: int, method: str
) -> Indices:
    """The region of each zone, from 0, for a scale that has passed `check_scale`."""
    if method not in ("wave", "ira"):
        raise InputError(f"The method must be wave or ira, not “{method}”.", "method")
    if scale == len(pieces):
        return np.arange(scale, dtype=np.int32)
    stream = np.array([0, int(seed) % 2**64, scale, int(configuration) % 2**64], dtype=np.uint64)
    labels, queue, order = (np.empty(len(pieces), np.int32) for _ in range(3))
    _draw_seeds(pieces, int(scale), stream, queue, order, labels)
    if method == "ira":
        return _grow_zone_by_zone(neighbours.indptr, neighbours.indices, queue[:scale], stream)
    _grow_in_waves(neighbours.indptr, neighbours.indices, int(scale), queue, labels)
    return labels


def pieces_of(neighbours: sparse.csr_array) -> Indices:
    """For each zone, the number of the connected piece that it lies in."""
    return piece_labels(neighbours).astype(np.int32)


def check_scale(scale: int, pieces: Indices, setting: str = "scales") -> None:
    zones, least = len(pieces), int(pieces.max()) + 1
    if not min(2, zones) <= scale <= zones:
        raise InputError(
            f"A scale of {scale:,} is not possible: it must be from 2 to the number of zones, {zones:,}.", setting
        )
    if scale < least:
        raise InputError(
            f"The zones lie in {least:,} separate pieces, and a region can't span two, so a scale of {scale:,} is not "
            f"possible. Choose {least:,} regions or more, or link the islands.",
            setting,
            [Remedy("Link the islands", "islands", "link")],
        )


@lean_kernel
def _draw_seeds(pieces: Indices, scale: int, stream: Stream, seeds: Indices, order: Indices, seeded: Indices) -> None:
    """Distinct zones in random order, passing over any that would leave a piece without a seed."""
    zones = len(pieces)
    unseeded = taken = 0
    for zone in range(zones):
        order[zone], seeded[zone], unseeded = zone, 0, larger(unseeded, pieces[zone] + 1)
    for place in range(zones):
        drawn = place + random_below(zones - place, stream)
        zone, order[drawn] = order[drawn], order[place]
        if not seeded[pieces[zone]] or taken + unseeded < scale:
            unseeded -= 1 - seeded[pieces[zone]]
            seeded[pieces[zone]], seeds[taken] = 1, zone
            taken += 1
            if taken == scale:
                break


@lean_kernel
def _grow_in_waves(starts: Indices, neighbours: Indices, taken: int, queue: Indices, labels: Indices) -> None:
    """IRA-wave is a breadth-first search from all the seeds at once, which are the first `taken` in the queue."""
    zones = len(labels)
    for zone in range(zones):
        labels[zone] = _FREE
    for region in range(taken):
        labels[queue[region]] = region
    for place in range(zones):
        zone = queue[place]
        for link in range(starts[zone], starts[zone + 1]):
            other = neighbours[link]
            if labels[other] == _FREE:
                labels[other], queue[taken] = labels[zone], other
                taken += 1


@kernel
def _grow_zone_by_zone(starts: Indices, neighbours: Indices, seeds: Indices, stream: Stream) -> Indices:
    """IRA: a random region that can still grow takes a random one of its free neighbours."""
    labels, growing = np.empty(len(starts) - 1, np.int32), np.empty(len(seeds), np.int32)
    # Each region lists its neighbours in a stretch of `pool`, given by a row of `lists`: start, length and room.
    lists, pool = np.empty((len(seeds), 3), np.int32), np.empty(4 * len(neighbours) + 1, np.int32)
    labels[:], pool[0] = _FREE, 1
    for region, zone in enumerate(seeds):
        growing[region] = region
        lists[region, 0] = lists[region, 1] = lists[region, 2] = 0
        _take(starts, neighbours, labels, np.int64(zone), np.int64(region), lists[region], pool)
    count = len(seeds)
    while count:
        place = random_below(count, stream)
        region = growing[place]
        zone = _pop_free(labels, lists[region], pool, stream)
        if zone < 0:
            count -= 1
            growing[place] = growing[count]
        else:
            _take(starts, neighbours, labels, zone, np.int64(region), lists[region], pool)
    return labels


@inner
def _take(
    starts: Indices, neighbours: Indices, labels: Indices, zone: int, region: int, listed: Indices, pool: Indices
) -> None:
    """Give a zone to a region, and list those of its free neighbours that the region did not touch before."""
    for other in neighbours[starts[zone] : starts[zone + 1]]:
        new = labels[other] == _FREE
        for third in neighbours[starts[other] : starts[other + 1]]:
            new &= labels[third] != region
        if not new:
            continue
        if listed[1] == listed[2]:  # move to twice the room; pool[0] says where the unused part starts
            for place in range(listed[1]):
                pool[pool[0] + place] = pool[listed[0] + place]
            listed[0], listed[2] = pool[0], 2 * listed[2] + 1
            pool[0] += listed[2]
        pool[listed[0] + listed[1]] = other
        listed[1] += 1
    labels[zone] = region


@inner
def _pop_free(labels: Indices, listed: Indices, pool: Indices, stream: Stream) -> Any:
    """Remove random zones from a region's list until one is still free; -1 if none is."""
    while listed[1]:
        place = listed[0] + random_below(np.int64(listed[1]), stream)
        listed[1] -= 1
        zone, pool[place] = pool[place], pool[listed[0] + listed[1]]
        if labels[zone] == _FREE:
            return np.int64(zone)
    return -1
