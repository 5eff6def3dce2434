"""The kernels behind the global indicators. They visit only the flows that are not zero.

Medians are found without sorting: tally the values in a histogram, keep the bucket that holds the answer, and go on
with that. Values stand in as their "keys", the same bits read as integers.
"""

import math

import numpy as np

from studio.distances import Floats, Indices
from studio.kernels import bits_of, inner, larger, lean_kernel, log, number_of, smaller

_BUCKETS = 2048
_SMALL = 1024  # whole flows below this are counted, and each size is then visited once
_NO_KEY = np.iinfo(np.int64).max
# Fractional weights that reach half exactly may miss it by rounding.
_HALF = 0.5 * (1 - 1e-13)


def cell_statistics(flows: Floats, cells: int) -> tuple[float, ...]:
    """Total, median, maximum, minimum, cv, inequality and Theil's index of `cells` cells: `flows`, and the rest 0."""
    if not len(flows):
        return 0.0, 0.0, 0.0, 0.0, math.nan, math.nan, math.nan
    return _cell_statistics(flows, cells, np.zeros(_SMALL, np.int64), np.empty((5, max(len(flows), _BUCKETS))))


def move_lengths(lengths: Floats, flows: Floats, between: int) -> tuple[float, ...]:
    """The weighted mean of the first `between` lengths, of the rest and of all; then the three weighted medians.

    A weighted median is the smallest value at which the cumulative weight reaches half.
    """
    return _move_lengths(lengths, flows, between, np.empty((3, max(len(flows), _BUCKETS))))


@lean_kernel
def net_migration(inflow: Floats, outflow: Floats) -> float:
    total = 0.0
    for region in range(len(inflow)):
        total += abs(inflow[region] - outflow[region])
    return total / 2


@lean_kernel
def _cell_statistics(flows: Floats, cells: int, counts: Indices, room: Floats) -> tuple[float, ...]:
    sizes, weights, count, zeros = room[3], room[4], 0, cells - len(flows)
    for cell in range(len(flows)):
        flow = flows[cell]
        whole = np.int64(smaller(flow, _SMALL - 1.0))
        if whole == flow:
            counts[np.uint64(whole)] += 1
        else:
            sizes[count], weights[count], count = flow, 1, count + 1
    for size in range(_SMALL):
        if counts[size]:
            sizes[count], weights[count], count = size, counts[size], count + 1
    _, total, least, most = _totals(sizes, weights, 0, count)
    # The cells are even in number, so the median lies midway between the flow of this rank and the next.
    rank, lower = cells // 2 - zeros, 0
    if rank > 0:
        lower = _select(sizes, weights, 0, count, rank * 1.0, least, most, room)
    squares, deviations, entropy, reached, upper, per_mean = zeros * 1.0, zeros * 1.0, 0.0, 0.0, _NO_KEY, cells / total
    for place in range(count):
        ratio, weight, key = sizes[place] * per_mean, weights[place], bits_of(sizes[place])
        squares += weight * (ratio - 1) * (ratio - 1)
        deviations += weight * abs(ratio - 1)
        entropy += weight * ratio * log(ratio)
        reached += weight if key <= lower else 0.0
        upper = smaller(upper, key if key > lower else _NO_KEY)
    median = (number_of(lower) + number_of(lower if reached > rank else upper)) / 2
    minimum, cv = 0.0 if zeros else number_of(least), math.sqrt(squares / cells)
    return total, median, number_of(most), minimum, cv, deviations / cells / 2, entropy / cells


@lean_kernel
def _move_lengths(lengths: Floats, flows: Floats, between: int, room: Floats) -> tuple[float, ...]:
    apart, within, together, count = np.nan, np.nan, np.nan, len(flows)
    moved, moment, least, most = _totals(lengths, flows, 0, between)
    stayed, inner_moment, inner_least, inner_most = _totals(lengths, flows, between, count)
    mean = (moment + inner_moment) / (moved + stayed)
    if moved > 0 and moment < np.inf:
        apart = number_of(_select(lengths, flows, 0, between, moved * _HALF, least, most, room))
    if stayed > 0 and inner_moment < np.inf:
        within = number_of(_select(lengths, flows, between, count, stayed * _HALF, inner_least, inner_most, room))
    if mean < np.inf:
        least, most = smaller(least, inner_least), larger(most, inner_most)
        together = number_of(_select(lengths, flows, 0, count, (moved + stayed) * _HALF, least, most, room))
    return moment / moved, inner_moment / stayed, mean, apart, within, together


@inner
def _totals(values: Floats, weights: Floats, first: int, stop: int) -> tuple[float, float, int, int]:
    """The sum of the weights, the weighted sum of the values, and the least and greatest key."""
    total, moment, least, most = 0.0, 0.0, _NO_KEY, 0
    for place in range(np.uint64(first), np.uint64(stop)):
        total += weights[place]
        moment += weights[place] * values[place]
        least, most = smaller(least, bits_of(values[place])), larger(most, bits_of(values[place]))
    return total, moment, least, most


@inner
def _select(
    values: Floats, weights: Floats, first: int, stop: int, target: float, least: int, most: int, room: Floats
) -> int:
    """The smallest key at which the cumulative weight reaches `target`. It works in the first three rows of `room`."""
    histogram, kept_values, kept_weights = room[0], room[1], room[2]
    while least < most:
        shift = bucket = 0
        while (most - least) >> shift >= smaller(_BUCKETS, stop - first):
            shift += 1
        last = (most - least) >> shift
        for empty in range(last + 1):
            histogram[empty] = 0
        places = range(np.uint64(first), np.uint64(stop))
        for place in places:
            histogram[np.uint64((bits_of(values[place]) - least) >> shift)] += weights[place]
        while bucket < last and histogram[bucket] < target:
            target -= histogram[bucket]
            bucket += 1
        low, width, least, most, first, stop = least + (bucket << shift), np.uint64(1 << shift), _NO_KEY, 0, 0, 0
        for place in places:
            key = bits_of(values[place])
            if np.uint64(key - low) < width:  # unsigned, a difference below zero is huge
                kept_values[stop], kept_weights[stop], stop = values[place], weights[place], stop + 1
                least, most = smaller(least, key), larger(most, key)
        values, weights = kept_values, kept_weights
    return least
