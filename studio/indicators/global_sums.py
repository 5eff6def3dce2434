"""The kernels behind the global indicators. They visit only the flows that are not zero."""

import numpy as np

from studio.distances import Floats, Indices
from studio.kernels import kernel, log

_BUCKETS = 1024
# Fractional weights that reach half exactly may miss it by rounding.
_HALF = 0.5 * (1 - 1e-13)


@kernel
def cell_statistics(flows: Floats, cells: int) -> tuple[float, float, float, float, float, float, float]:
    """Total, median, maximum, minimum, cv, inequality and Theil's index of `cells` cells: `flows`, and the rest 0."""
    zeros, total = cells - len(flows), 0.0
    if not len(flows):
        return 0.0, 0.0, 0.0, 0.0, np.nan, np.nan, np.nan
    for cell in range(len(flows)):
        total += flows[cell]
    mean = total / cells
    squares, deviations, entropy = zeros * 1.0, zeros * 1.0, 0.0
    for cell in range(len(flows)):
        ratio = flows[cell] * (1 / mean)
        squares += (ratio - 1) * (ratio - 1)
        deviations += abs(ratio - 1)
        entropy += ratio * log(ratio)
    least, most = _extremes(flows.view(np.int64))
    minimum, maximum = 0.0 if zeros else _number(least), _number(most)
    median = _middle(flows, cells // 2 - zeros)
    return total, median, maximum, minimum, np.sqrt(squares / cells), deviations / cells / 2, entropy / cells


@kernel
def mean_and_median(values: Floats, weights: Floats) -> tuple[float, float]:
    """The weighted mean, and the smallest value at which the cumulative weight reaches half. No value is negative."""
    total = moment = 0.0
    for place in range(len(values)):
        total += weights[place]
        moment += weights[place] * values[place]
    if not (total > 0 and moment < np.inf):
        return np.nan, np.nan
    return moment / total, _number(_select(values.view(np.int64), weights, total * _HALF))


@kernel
def _middle(values: Floats, rank: int) -> float:
    """The mean of the values of this rank and the next, counting from 1; lower ranks hold zeros."""
    if rank < 0:
        return 0.0
    keys = values.view(np.int64)
    lower = _select(keys, values[:0], float(rank)) if rank else 0
    reached, upper = 0, np.iinfo(np.int64).max
    for place in range(len(keys)):
        reached += keys[place] <= lower
        upper = min(upper, keys[place] if keys[place] > lower else np.iinfo(np.int64).max)
    return _number(lower) if reached > rank else (_number(lower) + _number(upper)) / 2


@kernel
def _select(keys: Indices, weights: Floats, target: float) -> int:
    """The smallest key at which the cumulative weight reaches `target`; with no weights, each key counts once.

    Instead of sorting, it makes a histogram, keeps the bucket that holds the answer, and does so again.
    """
    histogram, kept_keys, kept_weights = np.empty(_BUCKETS), np.empty(len(keys), np.int64), np.empty(len(weights))
    while True:
        least, most = _extremes(keys)
        if least == most:
            return least
        shift, weighted = 0, len(weights) > 0
        while (most - least) >> shift >= _BUCKETS:
            shift += 1
        last = (most - least) >> shift
        histogram[: last + 1] = 0
        for place in range(len(keys)):
            histogram[np.uint64((keys[place] - least) >> shift)] += weights[place] if weighted else 1.0
        bucket, count = 0, np.uint64(0)
        while bucket < last and histogram[bucket] < target:
            target -= histogram[bucket]
            bucket += 1
        for place in range(len(keys)):
            key = kept_keys[count] = keys[place]
            if weighted:
                kept_weights[count] = weights[place]
            count += np.uint64((key - least) >> shift == bucket)
        keys, weights = kept_keys[:count], kept_weights[:count]


@kernel
def _extremes(keys: Indices) -> tuple[int, int]:
    least = most = keys[0]
    for place in range(len(keys)):
        least, most = min(least, keys[place]), max(most, keys[place])
    return least, most


@kernel
def _number(key: int) -> float:
    """The float whose bits are `key`. Floats that are not negative sort as their bits do."""
    return np.int64(key).view(np.float64)
