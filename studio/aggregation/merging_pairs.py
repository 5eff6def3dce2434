"""Merging flows and mean distances together, for each pair of regions once, where distances are the same both ways.

The regions are put in the order of their first zones. A region's pairs with later regions then involve only the zones
after its own first one, which on average is half of each row.
"""

import math
from typing import Any

import numpy as np
from scipy import sparse

from studio.aggregation.merging_sums import Moves
from studio.distances import Distances, Floats, Indices
from studio.kernels import add_two, inner, lean_kernel
from studio.limits import MOST_DENSE_ZONES

_NO_TRIANGLE: Any = np.empty((0, 0), np.float32)
_NO_TABLE = np.empty((0, 0))


def is_symmetric(distances: Distances) -> bool:
    return distances.table is None or np.array_equal(distances.table, distances.table.T, equal_nan=True)


class ZonePairs:
    """For each zone, the others that it has flows with, in order; and for each of those, the flow there and back.

    Where most pairs have flows, no partners are listed, and the flows are those with all zones.
    """

    def __init__(self, flows: sparse.csr_array) -> None:
        both = sparse.csr_array(flows + 1j * flows.T)
        both.sort_indices()
        partners, pairs = both.indices, both.data
        if 2 * both.nnz > flows.shape[0] ** 2:
            partners, pairs = partners[:0], both.toarray().ravel()
        # Reading these is much of the work, so they are as narrow as they can be with nothing lost.
        exact = pairs.view(np.float64)
        with np.errstate(over="ignore"):
            narrow = exact.astype(np.float32)
        values = narrow if np.array_equal(narrow, exact) else exact
        self.layout = both.indptr.astype(np.int64), partners.astype(np.min_scalar_type(MOST_DENSE_ZONES)), values


class PairMerger:
    """Merges one zonation after another, in the same memory. `most` is the number of flows that are not zero."""

    def __init__(self, matrix: Floats, area: Floats, most: int) -> None:
        zones = len(matrix)
        self._zones = matrix, np.array(area)
        cells = min(zones**2, 4 * most) + zones  # zeros are kept where half of the pairs have flows
        self._room = np.empty((3, cells)), np.empty((8, zones + 1), np.uint32), np.empty((6, 2 * zones))
        self._results: Any = *self._room[0], self._room[1][_LABEL, :-1].view(np.int32)

    def merge(
        self, pairs: ZonePairs, labels: Indices, scale: int, triangle: Floats = _NO_TRIANGLE, table: Floats = _NO_TABLE
    ) -> tuple[Indices, Moves, Floats]:
        """The labels in their new order, the moves with both directions of a pair as one, and their lengths.

        Some may be zero. Only the first few have their origin and destination, in a direction in which somebody moves.
        The mean distances go into the upper part of `triangle`, and into all of `table` but its diagonal.
        """
        flows, lengths, cells, own = self._results
        ends, totals = np.empty((2, 4 * scale), np.uint32), np.zeros((2, scale))
        between, count, filled = _merge(*pairs.layout, *self._zones, labels, *self._room, ends, totals, triangle, table)
        origins, destinations = ends[0, :between], ends[1, :between]
        moves = Moves(between, origins, destinations, flows[:count], totals[0], totals[1], cells[:filled])
        return own, moves, lengths[:count]


# The rows of `links`: for each zone its region, and the next zone of that; for each region its first zone;
# the zones that are not a first; for each zone the partners passed over; for each region the last to list it;
# and spare ones.
_LABEL, _NEXT, _FIRST, _OTHERS, _SKIPPED, _SEEN, _LAST, _LISTED = range(8)
# The rows of `rows`. `_MERGED` has two places for each region: there and back.
_SUMS, _MEANS, _SHARE, _EXTENT, _MERGED, _WITHIN = range(6)


@lean_kernel
def _merge(
    starts: Indices,
    partners: Indices,
    zone_flows: Floats,
    matrix: Floats,
    area: Floats,
    labels: Indices,
    found: Floats,
    links: Indices,
    rows: Floats,
    ends: Indices,
    totals: Floats,
    triangle: Floats,
    table: Floats,
) -> tuple[np.int64, ...]:
    zones, scale, one = np.uint64(len(labels)), np.uint64(totals.shape[1]), np.uint64(1)
    flows, lengths, cells, outflow, inflow = found[0], found[1], found[2], totals[0], totals[1]
    listed, merged, means = links[_LISTED], rows[_MERGED], rows[_MEANS]
    count = filled = np.uint64(0)
    mostly_linked = len(zone_flows) > 2 * len(partners)
    _put_in_order(labels, area, scale, links, rows)
    for region in range(scale):
        first, later = np.uint64(links[_FIRST, region]), range(region + one, scale)
        _summed_distances(matrix, region, scale, links, rows)
        own, share = rows[_SHARE, region], rows[_SHARE]
        if len(triangle):
            for other in later:
                triangle[region, other] = means[other] = means[other] * (own * share[other])
        else:
            for other in later:
                means[other] *= own * share[other]
        if len(table):
            for other in later:
                table[region, other] = table[other, region] = means[other]
        visited = np.uint64(0)
        if mostly_linked:
            _add_whole_rows(zone_flows, first, zones, links, rows)
        else:
            visited = _add_listed(starts, partners, zone_flows, first, zones, links, merged)
        rows[_WITHIN, region], touched = merged[region + region], np.uint64(0)
        if mostly_linked and count >= np.uint64(ends.shape[1]):
            _keep_whole(region, rows, found, totals, count, filled)
            count, filled = count + (scale - region - one), filled + ((scale - region - one) << one)
            continue
        if mostly_linked or visited > scale - region:
            for other in later:  # without a branch
                listed[touched] = other
                touched += np.uint64(merged[other + other] + merged[other + other + one] > 0)
        else:
            touched = _list_partners(starts, partners, region, zones, links)
        leaving = arriving = 0.0
        for place in range(touched):
            other = listed[place] * one  # as an unsigned number of full width
            there, back = merged[other + other], merged[other + other + one]
            merged[other + other] = merged[other + other + one] = 0
            if count < np.uint64(ends.shape[1]):
                ends[0, count], ends[1, count] = (region, other) if there > 0 else (other, region)
            flows[count], lengths[count], count = there + back, means[other], count + one
            cells[filled], filled = there, filled + np.uint64(there > 0)
            cells[filled], filled = back, filled + np.uint64(back > 0)
            inflow[other] += there
            outflow[other] += back
            leaving, arriving = leaving + there, arriving + back
        outflow[region] += leaving
        inflow[region] += arriving
    between = count
    for region in range(scale):
        flows[count], lengths[count] = rows[_WITHIN, region], math.sqrt(rows[_EXTENT, region] / (2 * np.pi))
        count += np.uint64(flows[count] > 0)
    return np.int64(between), np.int64(count), np.int64(filled)


@inner
def _keep_whole(region: np.uint64, rows: Floats, found: Floats, totals: Floats, count: Any, filled: Any) -> None:
    """A region's pairs with all later ones, zeros too: where those are few, it is quicker than leaving them out.

    A pair with no flow may have no known length, and then gets any.
    """
    first, one, leaving, arriving = region + np.uint64(1), np.uint64(1), 0.0, 0.0
    later, merged, cells = np.uint64(totals.shape[1]) - first, rows[_MERGED], found[2]
    for place in range(later + later):
        cells[filled + place], merged[first + first + place] = merged[first + first + place], 0
    for place in range(later):
        there, back = cells[filled + place + place], cells[filled + place + place + one]
        totals[1, first + place] += there
        totals[0, first + place] += back
    for place in range(later):
        both, mean = cells[filled + place + place] + cells[filled + place + place + one], rows[_MEANS, first + place]
        found[0, count + place], found[1, count + place] = both, mean if (both > 0) | (mean < np.inf) else 1.0
    for place in range(later):
        leaving, arriving = leaving + cells[filled + place + place], arriving + cells[filled + place + place + one]
    totals[0, region] += leaving
    totals[1, region] += arriving


@inner
def _add_whole_rows(flows: Floats, first: np.uint64, zones: np.uint64, links: Indices, rows: Floats) -> None:
    """Add the flows of the region that begins with the zone `first` to the merged ones."""
    sums, merged, region_of, width = rows[_SUMS], rows[_MERGED], links[_LABEL], zones + zones
    zone, later = np.uint64(links[_NEXT, first]), range(first + first, width)
    if zone == zones:
        for other in range(first, zones):
            add_two(merged, region_of[other], flows, first * zones + other)
        return
    for place in later:
        sums[place] = np.float64(flows[first * width + place]) + flows[zone * width + place]
    while links[_NEXT, zone] < zones:
        zone = np.uint64(links[_NEXT, zone])
        for place in later:
            sums[place] += flows[zone * width + place]
    for other in range(first, zones):
        add_two(merged, region_of[other], sums, other)


@inner
def _add_listed(
    starts: Indices, partners: Indices, flows: Floats, first: Any, zones: Any, links: Indices, merged: Floats
) -> np.uint64:
    """As `_add_whole_rows`, where the partners are listed. Returns how many it has visited."""
    zone, region_of, visited = first, links[_LABEL], 0
    while zone < zones:
        start, stop = starts[zone], starts[zone + np.uint64(1)]
        while start + 8 < stop and partners[np.uint64(start + 8)] < first:  # what earlier regions get is never read
            start += 8
        links[_SKIPPED, zone], visited = start - starts[zone], visited + stop - start
        quarter = (stop - start) >> 2  # next partners are often of one region, and would wait for each other
        for pair in range(start, start + quarter):
            _add_pair(merged, region_of, partners, flows, pair)
            _add_pair(merged, region_of, partners, flows, pair + quarter)
            _add_pair(merged, region_of, partners, flows, pair + 2 * quarter)
            _add_pair(merged, region_of, partners, flows, pair + 3 * quarter)
        for pair in range(start + 4 * quarter, stop):
            _add_pair(merged, region_of, partners, flows, pair)
        zone = np.uint64(links[_NEXT, zone])
    return np.uint64(visited)


@inner
def _list_partners(starts: Indices, partners: Indices, region: Any, zones: Any, links: Indices) -> np.uint64:
    """List the later regions that `_add_listed` has just added to, each once, and return their number."""
    zone, listed, seen, count = np.uint64(links[_FIRST, region]), links[_LISTED], links[_SEEN], np.uint64(0)
    while zone < zones:
        for pair in range(np.uint64(starts[zone] + links[_SKIPPED, zone]), np.uint64(starts[zone + np.uint64(1)])):
            listed[count] = other = links[_LABEL, partners[pair]]
            count, seen[other] = count + np.uint64((other > region) & (seen[other] != region)), region
        zone = np.uint64(links[_NEXT, zone])
    return count


@inner
def _add_pair(merged: Floats, region_of: Indices, partners: Indices, flows: Floats, pair: int) -> None:
    add_two(merged, region_of[partners[np.uint64(pair)]], flows, pair)


@inner
def _put_in_order(labels: Indices, area: Floats, scale: int, links: Indices, rows: Floats) -> None:
    zones, regions = len(labels), 0
    for region in range(scale):
        links[_LAST, region] = links[_SEEN, region] = zones
        rows[_SHARE, region] = rows[_EXTENT, region] = rows[_MERGED, region] = rows[_MERGED, scale + region] = 0
    for zone in range(zones):
        before, links[_NEXT, zone] = np.int64(links[_LAST, labels[zone]]), zones
        if before == zones:
            links[_FIRST, regions], region, regions = zone, regions, regions + 1
        else:
            links[_OTHERS, zone - regions], links[_NEXT, before], region = zone, zone, links[_LABEL, before]
        links[_LABEL, zone], links[_LAST, labels[zone]] = region, zone
        rows[_SHARE, region] += 1
        rows[_EXTENT, region] += area[zone]
    for region in range(scale):
        rows[_SHARE, region] = 1 / rows[_SHARE, region]


@inner
def _summed_distances(matrix: Floats, region: np.uint64, scale: np.uint64, links: Indices, rows: Floats) -> None:
    """From a region to the later ones. A region's first zone is fetched, and only the others are added in."""
    zones, first = np.uint64(len(matrix)), np.uint64(links[_FIRST, region])
    sums, total, means, zone = matrix[first], rows[_SUMS], rows[_MEANS], links[_NEXT, first]
    while zone < zones:  # whole rows first, which vectorises
        row = matrix[zone]
        if zone == links[_NEXT, first]:
            for other in range(first, zones):
                total[other] = sums[other] + row[other]
        else:
            for other in range(first, zones):
                total[other] += row[other]
        sums, zone = total, links[_NEXT, zone]
    for other in range(region, scale):
        means[other] = sums[links[_FIRST, other]]
    for place in range(first - region, zones - scale):
        zone = links[_OTHERS, place]
        means[links[_LABEL, zone]] += sums[zone]
