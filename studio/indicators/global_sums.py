"""The kernels behind the global indicators. They need not be given the flows that are zero.

Medians are found without sorting: tally the values in a histogram, keep the bucket that holds the answer, and go on
with that. Values stand in as their "keys", the same bits read as integers.
"""

import math
from typing import Any

import numpy as np

from studio.aggregation.merging_sums import Moves
from studio.distances import Floats, Indices
from studio.indicators.density import slope_on_density
from studio.kernels import bits_of, inner, larger, lean_kernel, log, number_of, smaller

_BUCKETS, _BLOCK = 2048, 64
_SMALL = 1024  # whole flows below this are counted, and each size is then visited once
_NO_KEY = np.iinfo(np.int64).max
# Fractional weights that reach half exactly may miss it by rounding.
_HALF = 0.5 * (1 - 1e-13)


def global_sums(moves: Moves, lengths: Floats, labels: Indices, zone_sizes: Floats) -> tuple[Any, ...]:
    """The `_cell_statistics`, the `_move_lengths`, net migration and the density slope.

    `zone_sizes` has a row of populations and one of areas. All is one call, as each would wait its turn for Python.
    """
    room = np.empty((6, max(len(moves.cells), len(lengths), len(moves.inflow), _BUCKETS)))
    flows = moves.cells, moves.flows, moves.between, moves.inflow, moves.outflow
    return _global_sums(*flows, lengths, labels, zone_sizes, np.zeros(_SMALL, np.int64), room)


@lean_kernel
def _global_sums(
    cells: Floats,
    flows: Floats,
    between: int,
    inflow: Floats,
    outflow: Floats,
    lengths: Floats,
    labels: Indices,
    zone_sizes: Floats,
    counts: Indices,
    room: Floats,
) -> tuple[Any, ...]:
    regions, shifted = len(inflow), 0.0
    population, area = room[0, :regions], room[1, :regions]
    for region in range(regions):
        population[region] = area[region] = 0
        shifted += abs(inflow[region] - outflow[region])
    for zone in range(len(labels)):
        population[labels[zone]] += zone_sizes[0, zone]
        area[labels[zone]] += zone_sizes[1, zone]
    slope = slope_on_density(inflow, outflow, population, area)
    statistics = _cell_statistics(cells, regions * (regions - 1), counts, room)
    return statistics, _move_lengths(lengths, flows, between, room), shifted / 2, slope


@inner
def _cell_statistics(flows: Floats, cells: int, counts: Indices, room: Floats) -> tuple[float, ...]:
    """Total, median, maximum, minimum, cv, inequality, Theil's index and how many are not zero.

    They are of `cells` cells: `flows`, and the rest 0.
    """
    sizes, weights, count, zeros = room[4], room[5], 0, cells - len(flows)
    for cell in range(len(flows)):
        flow = flows[cell]
        whole = np.int64(smaller(flow, _SMALL - 1.0))
        if whole == flow:
            counts[np.uint64(whole)] += 1
        else:
            sizes[count], weights[count], count = flow, 1, count + 1
    zeros += counts[0]
    if zeros == cells:
        return 0.0, 0.0, 0.0, 0.0, np.nan, np.nan, np.nan, 0.0
    for size in range(1, _SMALL):
        if counts[size]:
            sizes[count], weights[count], count = size, counts[size], count + 1
    _, total, least, most = _totals(sizes, weights, 0, count)
    # The cells are even in number, so the median lies midway between the flow of this rank and the next.
    rank, lower = cells // 2 - zeros, 0
    if rank > 0:
        lower = _select(sizes, weights, 0, 0, count, rank * 1.0, least, most, room)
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
    return total, median, number_of(most), minimum, cv, deviations / cells / 2, entropy / cells, cells - zeros * 1.0


@inner
def _move_lengths(lengths: Floats, flows: Floats, between: int, room: Floats) -> tuple[float, ...]:
    """The weighted mean of the first `between` lengths, of the rest and of all; then the three weighted medians.

    A weighted median is the smallest value at which the cumulative weight reaches half.
    """
    apart, within, together, count = np.nan, np.nan, np.nan, len(flows)
    moved, moment, least, most = _totals(lengths, flows, 0, between)
    stayed, inner_moment, inner_least, inner_most = _totals(lengths, flows, between, count)
    mean = (moment + inner_moment) / (moved + stayed)
    if stayed > 0 and inner_moment < np.inf:
        half = stayed * _HALF
        within = together = number_of(
            _select(lengths, flows, between, between, count, half, inner_least, inner_most, room)
        )
        least, most = smaller(least, inner_least), larger(most, inner_most)
    if moved > 0 and moment < np.inf:
        apart = together = number_of(_select(lengths, flows, 0, 0, between, moved * _HALF, least, most, room))
        if stayed > 0 and inner_moment < np.inf:
            together = number_of(
                _select(lengths, flows, 0, between, count, (moved + stayed) * _HALF, least, most, room)
            )
    return moment / moved, inner_moment / stayed, mean, apart, within, together if mean < np.inf else np.nan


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
    values: Floats, weights: Floats, first: int, new: int, stop: int, target: float, least: int, most: int, room: Floats
) -> int:
    """The smallest key at which the cumulative weight reaches `target`. It works in the first four rows of `room`.

    Values before `new` were tallied by the last call, with the same `least` and `most`.
    """
    histogram, kept_values, kept_weights, count = room[0], room[1], room[2], len(values) - first
    while least < most:
        shift = bucket = 0
        while (most - least) >> shift >= smaller(_BUCKETS, count):
            shift += 1
        last, began, ended = (most - least) >> shift, first, stop
        for empty in range(last + 1 if new == first else 0):
            histogram[empty] = 0
        for place in range(np.uint64(new), np.uint64(stop)):
            histogram[np.uint64((bits_of(values[place]) - least) >> shift)] += weights[place]
        while bucket < last and histogram[bucket] < target:
            target -= histogram[bucket]
            bucket += 1
        low, width, least, most, first, stop = least + (bucket << shift), np.uint64(1 << shift), _NO_KEY, 0, 0, 0
        for block in range(np.uint64(began), np.uint64(ended), np.uint64(_BLOCK)):
            places, found = range(block, np.uint64(smaller(np.int64(block) + _BLOCK, ended))), np.uint64(0)
            for place in places:  # this vectorises, and in most blocks finds none
                found += np.uint64(np.uint64(bits_of(values[place]) - low) < width)
            if not found:
                continue
            for place in places:
                key = bits_of(values[place])
                if np.uint64(key - low) < width:  # unsigned, a difference below zero is huge
                    kept_values[stop], kept_weights[stop], stop = values[place], weights[place], stop + 1
                    least, most = smaller(least, key), larger(most, key)
        values, weights, histogram, count, new = kept_values, kept_weights, room[3], stop, 0
    return least
