"""The sums over the zones of each region, as kernels that write into arrays which a sweep uses again and again."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from studio.distances import Floats, Indices
from studio.kernels import inner, kernel, lean_kernel


class Moves(NamedTuple):
    """The non-zero flows of a set of regions: first those between regions, row by row, then those within one."""

    between: int  # how many are between regions
    origins: Indices
    destinations: Indices
    flows: Floats
    outflow: Floats
    inflow: Floats
    cells: Floats  # the flows between regions, each direction apart; some may be zero


class Room(NamedTuple):
    """Arrays for `merge_flows` to fill."""

    origins: Indices
    destinations: Indices
    flows: Floats

    @classmethod
    def for_flows(cls, count: int) -> "Room":
        return cls(np.empty(count + 1, np.uint32), np.empty(count + 1, np.uint32), np.empty(count + 1))


def region_totals(labels: Indices, values: ArrayLike) -> Floats:
    """The sum for each region; NaN if one of its zones has none."""
    return np.asarray(np.bincount(labels, np.asarray(values, dtype=np.float64)), dtype=np.float64)


def merge_flows(flows: sparse.csr_array, labels: Indices, scale: int, room: Room | None = None) -> Moves:
    """Add up the flows by region. The result lives in `room`, until that is used again."""
    room = room or Room.for_flows(flows.nnz)
    starts, outflow, inflow = np.empty(scale + 1, np.int64), np.zeros(scale), np.zeros(scale)
    # Unsigned indices spare the kernels a test for negative ones.
    layout = flows.indptr, flows.indices.view(np.uint32), flows.data
    spare = np.empty((2, max(len(labels), scale)), np.int32), np.zeros((2, scale))
    count = _merge_flows(*layout, labels.view(np.uint32), starts, *room, outflow, inflow, *spare)
    between, ends = int(starts[-1]), (room.origins[:count], room.destinations[:count])
    return Moves(between, *ends, room.flows[:count], outflow, inflow, room.flows[:between])


def moves_of(flows: sparse.csr_array) -> Moves:
    """The flows as they are, each zone a region."""
    return merge_flows(flows, np.arange(flows.shape[0], dtype=np.int32), flows.shape[0])


@inner
def _link_members(labels: Indices, scale: int, first: Indices, following: Indices) -> None:
    """Fill in each region's first zone, and each zone's next one in the same region, or -1."""
    for region in range(scale):
        first[region] = -1
    for zone in range(len(labels) - 1, -1, -1):
        following[zone], first[labels[zone]] = first[labels[zone]], zone


@lean_kernel
def _merge_flows(
    zone_starts: Indices,
    zone_destinations: Indices,
    zone_flows: Floats,
    labels: Indices,
    starts: Indices,
    origins: Indices,
    destinations: Indices,
    flows: Floats,
    outflow: Floats,
    inflow: Floats,
    links: Indices,
    rows: Floats,
) -> int:
    scale, count, one = len(outflow), np.uint64(0), np.uint64(1)
    first, following, row, within = links[0], links[1], rows[0], rows[1]
    _link_members(labels, scale, first, following)
    for region in range(scale):
        starts[region], zone, added = count, first[region], 0
        while zone >= 0:
            for flow in range(np.uint64(zone_starts[zone]), np.uint64(zone_starts[zone + 1])):
                row[labels[zone_destinations[flow]]] += zone_flows[flow]
            added, zone = added + zone_starts[zone + 1] - zone_starts[zone], following[zone]
        within[region], row[region] = row[region], 0
        # Collect the row's non-zero cells, without a branch: from the whole row, or if few, by the same way again.
        if 4 * added > scale:
            for other in range(np.uint64(scale)):
                merged = row[other]
                destinations[count], flows[count] = other, merged
                count += np.uint64(merged > 0)
            for other in range(scale):
                inflow[other], row[other] = inflow[other] + row[other], 0
        else:
            zone = first[region]
            while zone >= 0:
                for flow in range(np.uint64(zone_starts[zone]), np.uint64(zone_starts[zone + 1])):
                    target = labels[zone_destinations[flow]]
                    merged, row[target] = row[target], 0
                    destinations[count], flows[count], inflow[target] = target, merged, inflow[target] + merged
                    count += np.uint64(merged > 0)
                zone = following[zone]
        leaving = 0.0
        for flow in range(np.uint64(starts[region]), count):
            leaving += flows[flow]
        for flow in range(np.uint64(starts[region]), count):
            origins[flow] = region
        outflow[region] = leaving
    starts[scale] = count
    for region in range(scale):
        if within[region] > 0:
            origins[count], destinations[count], flows[count] = region, region, within[region]
            count += one
    return int(np.int64(count))


@kernel
def block_sums(matrix: Floats, labels: Indices, blocks: Floats) -> None:
    """Fill `blocks` with the sum of `matrix` over all pairs of zones of two regions."""
    zones, scale = len(labels), len(blocks)
    first, following = np.empty(scale, np.int32), np.empty(zones, np.int32)
    _link_members(labels, scale, first, following)
    # A region's first zone is fetched, and only the others are added in: at fine scales most zones are a first.
    firsts, others, count = first.view(np.uint32), np.empty(zones - scale, np.uint32), 0
    for zone in range(zones):
        if first[labels[zone]] != zone:
            others[count], count = zone, count + 1
    total = np.empty(zones)
    for region in range(scale):
        zone, row = first[region], blocks[region]
        sums = matrix[zone]
        while following[zone] >= 0:  # whole rows first, which vectorises
            zone = following[zone]
            if zone == following[first[region]]:
                for other in range(zones):
                    total[other] = sums[other] + matrix[zone, other]
                sums = total
            else:
                for other in range(zones):
                    total[other] += matrix[zone, other]
        for other in range(scale):
            row[other] = sums[firsts[other]]
        for later in others:
            row[labels[later]] += sums[later]


@kernel
def mean_distances(matrix: Floats, labels: Indices, area: Floats, means: Floats) -> None:
    """Fill `means` with the mean of `matrix` over all pairs of zones of two regions; its diagonal from their area."""
    scale = len(means)
    share, extent = np.empty(scale), np.empty(scale)
    share[:] = extent[:] = 0
    for zone in range(len(labels)):
        share[labels[zone]] += 1
        extent[labels[zone]] += area[zone]
    for region in range(scale):
        share[region] = 1 / share[region]
    block_sums(matrix, labels, means)
    for region in range(scale):
        for other in range(scale):
            means[region, other] *= share[region] * share[other]
        means[region, region] = np.sqrt(extent[region] / (2 * np.pi))


@lean_kernel
def look_up(table: Floats, origins: Indices, destinations: Indices, values: Floats) -> None:
    for move in range(len(origins)):
        values[move] = table[origins[move], destinations[move]]
