"""A sweep's β where distances are the same both ways: one log and one exp then serve both flows between two regions.

The model is T[i,j] = a[i] b[j] exp(-β cost[i,j]), in shares of all migrants, with costs whose observed mean is zero.
Its `state` is the logs of a, those of b, then β. All is float32, and only the upper triangle is read.
"""

import math

import numpy as np

from studio.distances import Floats, Indices
from studio.interaction.acceleration import STEP, WEIGHT, accelerate
from studio.interaction.doubly_fast import mean_cost, pins_beta
from studio.kernels import EXP_RANGE, exp, fetch, inner, larger, lean_kernel, log, smaller
from studio.lanes import LANES, at_most, lanes_at, lanes_of, put_lanes, rough_two_to, times, times_plus, total

_TOLERANCE = 1e-5  # of the margins. β is mostly nearer, but up to three times as far in a long, thin country
_MOST_ITERATIONS = 30
_WIDEST = 20.0  # with the log of a factor beyond this, the limits of `exp` could show
_LEAST_COST, _MOST_BETA = -15.0, 5.0  # within these, no decay overflows
_BLOCK = 16  # rows start and end on multiples of this, so that their loops leave no remainder


@lean_kernel
def symmetric_beta(
    table: Floats,
    origins: Indices,
    destinations: Indices,
    lengths: Floats,
    flows: Floats,
    outflow: Floats,
    inflow: Floats,
    power: bool,
    start: Floats,
    labels: Indices,
    state: Floats,
    spare: Floats,
    memory: Floats,
) -> float:
    """β, or NaN if this way can't vouch for it. The distances in `table` are turned into costs.

    It leaves a, b and β in `state`, for numbers of migrants and kilometres. The like for the zones is a good `start`
    for their regions, which saves a quarter of the passes; it may be empty.
    """
    regions, mean, migrants = len(outflow), mean_cost(lengths, flows, 1.0, power, spare), 0.0
    if not _to_costs(table, np.float32(mean), power):
        return np.nan
    if not pins_beta(origins, destinations, lengths, mean, power, 2 * regions, memory):
        return np.nan
    for region in range(regions):
        migrants += outflow[region]
    zones, unit, from_afar = len(labels), 1.0 if power else mean, len(start) == 0
    for node in range(2 * regions):
        state[node] = 0
    for node in range(len(start) - 1):
        state[labels[node] if node < zones else regions + labels[node - zones]] += start[node]
    level = 0.0 if from_afar else (log(migrants) + start[-1] * mean) / 2
    for node in range(2 * regions):
        share = (outflow[node] if node < regions else inflow[node - regions]) / migrants
        memory[WEIGHT, node] = math.sqrt(share / 2)
        state[node] = log(share if from_afar else state[node]) - level if share > 0 else 0.0
    state[-1], best, known = (1.5 if power else 1.0) if from_afar else start[-1] * unit, np.inf, 0
    curvature = 0.0
    for _ in range(_MOST_ITERATIONS):
        curvature, beta = _balance(table, state, spare, memory, from_afar, curvature if known else 0.0), state[-1]
        if not curvature > 0:
            break
        if known == 0:
            memory[WEIGHT, 2 * regions] = math.sqrt(curvature)
        known, best, misfit = accelerate(state, memory, known, best)
        if from_afar:  # that step was of another kind
            known, from_afar = 0, False
        elif larger(misfit, abs(state[-1] - beta)) < _TOLERANCE:
            state[-1] /= unit
            level = (log(migrants) + state[-1] * mean) / 2
            for node in range(2 * regions):
                state[node] = exp(state[node] + level) if memory[WEIGHT, node] > 0 else 0.0
            return state[-1]
    return np.nan


@inner
def _to_costs(table: Floats, mean: float, power: bool) -> bool:
    """False if a distance is not a positive number, or is extremely short."""
    (regions, width), faults, one, endless = table.shape, np.int32(0), np.float32(1), np.float32(np.inf)
    shortest = exp(mean + np.float32(_LEAST_COST)) if power else np.float32(0)
    for region in range(regions):
        row, first = table[region], region // _BLOCK * _BLOCK
        for unused in range(first, region + 1):
            row[unused] = one
        for unused in range(regions, width):
            row[unused] = one
        later = range(np.uint64(first), np.uint64(width))
        if power:
            for other in later:
                faults = np.int32(faults | ~((row[other] > shortest) & (row[other] < endless)))
                row[other] = log(row[other]) - mean
        else:
            for other in later:
                faults = np.int32(faults | ~((row[other] > shortest) & (row[other] < endless)))
                row[other] = row[other] * (one / mean) - one
    return faults == 0


@inner
def _balance(costs: Floats, state: Floats, spare: Floats, memory: Floats, from_afar: bool, curvature: float) -> float:
    """One pass, which gives the next step and returns β's `curvature`, found if it is 0; NaN if out of range.

    A region's own row holds its pairs with later regions, and what the earlier ones add has been gathered on the way.
    So each is balanced in turn, against the newest factors. `from_afar`, all go half way at once, and β waits.
    """
    (regions, width), zero = costs.shape, np.float32(0)
    a, b, decay, reach_out, reach_in = spare[0], spare[1], spare[2], spare[3], spare[4]
    for row in range(5):
        for other in range(width):
            spare[row, other] = 0
    wide = 0
    for side in range(2):
        logs, weights = state[side * regions :], memory[WEIGHT, side * regions :]
        for region in range(regions):
            wide += not abs(logs[region]) < _WIDEST
            spare[side, region] = exp(np.float32(logs[region])) * np.float32(weights[region] > 0)
    if wide or not 0 < state[-1] < _MOST_BETA:
        return np.nan
    rate, farthest = np.float32(-state[-1] / math.log(2)), np.float32(EXP_RANGE / state[-1])
    moved, moment, square, new_a, new_b = 0.0, 0.0, 0.0, zero, zero
    for region in range(regions):
        row, old_a, old_b = costs[region], a[region], b[region]
        a[region] = b[region] = zero
        to_sums = from_sums = to_moments = from_moments = lanes_of(zero)
        for block in range(region // LANES, width // LANES):
            place = block * LANES
            fetch(row, place + width)
            # The row before is spread here, while this one's powers are awaited.
            put_lanes(reach_out, place, times_plus(lanes_at(decay, place), new_b, lanes_at(reach_out, place)))
            put_lanes(reach_in, place, times_plus(lanes_at(decay, place), new_a, lanes_at(reach_in, place)))
            cost, own_a, own_b = at_most(lanes_at(row, place), farthest), lanes_at(a, place), lanes_at(b, place)
            weight = rough_two_to(rate, cost)
            put_lanes(decay, place, weight)
            to_sums, from_sums = times_plus(weight, own_b, to_sums), times_plus(weight, own_a, from_sums)
            weight = times(weight, cost)
            to_moments, from_moments = times_plus(weight, own_b, to_moments), times_plus(weight, own_a, from_moments)
        # A weight is the root of half a share. Where that is zero, so is the factor, and it takes no step.
        leaving, arriving = memory[WEIGHT, region], memory[WEIGHT, regions + region]
        to_sum, from_sum = total(to_sums), total(from_sums)
        grow_a = 2 * leaving * leaving / (old_a * (reach_out[region] + to_sum)) if leaving else 1.0
        grow_b = 2 * arriving * arriving / (old_b * (reach_in[region] + from_sum)) if arriving else 1.0
        memory[STEP, region], memory[STEP, regions + region] = grow_a, grow_b
        new_a, new_b = (old_a, old_b) if from_afar else (np.float32(old_a * grow_a), np.float32(old_b * grow_b))
        moved += new_a * to_sum + new_b * from_sum
        moment += total(times_plus(to_moments, new_a, times(from_moments, new_b)))
        if curvature == 0:  # one way only: this just sets the length of a step
            squares = zero
            for other in range(np.uint64(region + 1), np.uint64(regions)):
                squares += decay[other] * b[other] * row[other] * row[other]
            square += np.float64(new_a * squares)
    for node in range(2 * regions):
        memory[STEP, node] = log(np.float32(memory[STEP, node])) * (0.5 if from_afar else 1.0)
    curvature = curvature or 2 * square / moved
    memory[STEP, 2 * regions] = 0.0 if from_afar else larger(-1.0, smaller(1.0, moment / moved / curvature))
    return curvature
