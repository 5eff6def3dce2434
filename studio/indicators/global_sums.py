"""The kernels behind the global indicators. They visit only the flows that are not zero.

Medians are found without sorting: tally the values in a histogram, keep the bucket that holds the answer, and go on
with that. Values stand in as their "keys", the same bits read as integers, which sort alike if none is negative.
"""

import numpy as np

from studio.distances import Floats, Indices
from studio.kernels import kernel, log

_BUCKETS = 2048
_BLOCK = 32
_NO_KEY = np.iinfo(np.int64).max
# Fractional weights that reach half exactly may miss it by rounding.
_HALF = 0.5 * (1 - 1e-13)


@kernel
def cell_statistics(flows: Floats, cells: int) -> tuple[float, float, float, float, float, float, float]:
    """Total, median, maximum, minimum, cv, inequality and Theil's index of `cells` cells: `flows`, and the rest 0."""
    if not len(flows):
        return 0.0, 0.0, 0.0, 0.0, np.nan, np.nan, np.nan
    keys, zeros = flows.view(np.int64), cells - len(flows)
    total, _, least, most = _totals(flows, flows)
    mean = total / cells
    squares, deviations, entropy = zeros * 1.0, zeros * 1.0, 0.0
    for cell in range(len(flows)):
        ratio = flows[cell] * (1 / mean)
        squares += (ratio - 1) * (ratio - 1)
        deviations += abs(ratio - 1)
        entropy += ratio * log(ratio)
    # The cells are even in number, so the median lies midway between the flow of this rank and the next.
    rank, lower, upper = cells // 2 - zeros, 0, 0
    if rank > 0:
        lower = _select(keys, flows[:0], float(rank), least, most)
    if rank >= 0:
        reached, upper = _extremes(keys, lower + 1, np.int64(_NO_KEY))[:2]
        upper = lower if len(keys) - reached > rank else upper
    median, minimum = (_number(lower) + _number(upper)) / 2, 0.0 if zeros else _number(least)
    return total, median, _number(most), minimum, np.sqrt(squares / cells), deviations / cells / 2, entropy / cells


@kernel
def net_migration(inflow: Floats, outflow: Floats) -> float:
    total = 0.0
    for region in range(len(inflow)):
        total += abs(inflow[region] - outflow[region])
    return total / 2


@kernel
def move_lengths(lengths: Floats, flows: Floats, between: int) -> tuple[float, float, float, float, float, float]:
    """The weighted mean of the first `between` lengths, of the rest and of all; then the three weighted medians.

    A weighted median is the smallest value at which the cumulative weight reaches half.
    """
    keys, apart, within, together = lengths.view(np.int64), np.nan, np.nan, np.nan
    moved, moment, least, most = _totals(lengths[:between], flows[:between])
    stayed, inner_moment, inner_least, inner_most = _totals(lengths[between:], flows[between:])
    if stayed > 0 and inner_moment < np.inf:
        within = together = _number(_select(keys[between:], flows[between:], stayed * _HALF, inner_least, inner_most))
        least, most = min(least, inner_least), max(most, inner_most)
    if moved > 0 and moment < np.inf:
        histogram, shift = _histogram(least, most)
        _tally(keys[:between], flows[:between], least, shift, histogram)
        apart = together = _number(
            _select_from(keys[:between], flows[:between], moved * _HALF, least, shift, histogram)
        )
        if stayed > 0 and inner_moment < np.inf:  # the same histogram serves again
            _tally(keys[between:], flows[between:], least, shift, histogram)
            together = _number(_select_from(keys, flows, (moved + stayed) * _HALF, least, shift, histogram))
    mean = (moment + inner_moment) / (moved + stayed)
    return moment / moved, inner_moment / stayed, mean, apart, within, together if mean < np.inf else np.nan


@kernel
def _totals(values: Floats, weights: Floats) -> tuple[float, float, int, int]:
    """The sum of the weights, the weighted sum of the values, and the least and greatest key."""
    keys, total, moment, least, most = values.view(np.int64), 0.0, 0.0, _NO_KEY, 0
    for place in range(len(values)):
        total += weights[place]
        moment += weights[place] * values[place]
        least, most = min(least, keys[place]), max(most, keys[place])
    return total, moment, least, most


@kernel
def _select(keys: Indices, weights: Floats, target: float, least: int, most: int) -> int:
    """The smallest key at which the cumulative weight reaches `target`; with no weights, each key counts once."""
    while least < most:
        histogram, shift = _histogram(least, most)
        _tally(keys, weights, least, shift, histogram)
        keys, weights, target, least, most = _narrowed(keys, weights, target, least, shift, histogram)
    return least


@kernel
def _select_from(keys: Indices, weights: Floats, target: float, least: int, shift: int, histogram: Floats) -> int:
    """`_select`, for keys that are tallied already."""
    return _select(*_narrowed(keys, weights, target, least, shift, histogram))


@kernel
def _histogram(least: int, most: int) -> tuple[Floats, int]:
    """Empty buckets for this range of keys, and the shift that gives a key's bucket."""
    shift = 0
    while (most - least) >> shift >= _BUCKETS:
        shift += 1
    histogram = np.empty(((most - least) >> shift) + 1)
    histogram[:] = 0
    return histogram, shift


@kernel
def _tally(keys: Indices, weights: Floats, least: int, shift: int, histogram: Floats) -> None:
    for place in range(len(keys)):
        histogram[np.uint64((keys[place] - least) >> shift)] += weights[place] if len(weights) else 1.0


@kernel
def _narrowed(
    keys: Indices, weights: Floats, target: float, least: int, shift: int, histogram: Floats
) -> tuple[Indices, Floats, float, int, int]:
    """The arguments of `_select` for just the bucket in which the target is reached."""
    bucket, last = 0, len(histogram) - 1
    while histogram[last] == 0:
        last -= 1
    while bucket < last and histogram[bucket] < target:
        target -= histogram[bucket]
        bucket += 1
    low = least + (bucket << shift)
    count, least, most = _extremes(keys, low, low + ((1 << shift) - 1))
    count = count if least < most else 0  # small whole numbers have a bucket each, and then that is the answer
    kept_keys, kept_weights = np.empty(count, np.int64), np.empty(min(count, len(weights)))
    for first in range(0, len(keys) if count else 0, _BLOCK):
        found, stop = np.int64(0), np.uint64(min(first + _BLOCK, len(keys)))
        for place in range(np.uint64(first), stop):  # this vectorises, and spares most blocks the loop that doesn't
            found += np.uint64(keys[place] - least) <= np.uint64(most - least)
        for place in range(np.uint64(first), stop if found else np.uint64(0)):
            if np.uint64(keys[place] - least) <= np.uint64(most - least):
                count -= 1
                kept_keys[count] = keys[place]
                if len(weights):
                    kept_weights[count] = weights[place]
    return kept_keys, kept_weights, target, least, most


@kernel
def _extremes(keys: Indices, low: int, high: int) -> tuple[int, int, int]:
    """How many keys lie from `low` to `high`, and the least and the greatest of those, if any do."""
    count, above_low, below_high = np.int64(0), np.uint64(_NO_KEY), np.uint64(_NO_KEY)
    for place in range(len(keys)):  # unsigned, a difference below zero is huge
        rise, fall = np.uint64(keys[place] - low), np.uint64(high - keys[place])
        count += rise <= np.uint64(high - low)
        above_low, below_high = min(above_low, rise), min(below_high, fall)
    return int(count), low + int(np.int64(above_low)), high - int(np.int64(below_high))


@kernel
def _number(key: int) -> float:
    return np.int64(key).view(np.float64)
