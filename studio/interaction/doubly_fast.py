"""The quick way to a doubly constrained fit: balancing and β move together, with Anderson acceleration.

The model is T[i,j] = exp(push[i] + pull[j] - β cost[i,j]). Its `state` is
the pulls, then β; the pushes follow from these, as every row is made to add up. `matched` is the matrix whose
flow-weighted mean the model must reproduce. Matrices are float32 or float64, and may have spare columns;
`spare` is three more such rows to work in.

No loop both stores and sums: the compiler would choose its order of adding by where the arrays lie in memory.
"""

import math

import numpy as np

from studio.distances import Floats, Indices
from studio.interaction.acceleration import SPARE, STEP, WEIGHT, accelerate
from studio.kernels import exp, inner, larger, lean_kernel, log, smaller

_NO_PULL = -1e6  # of a destination that nobody moves to


@lean_kernel
def solve(
    distances: Floats,
    origins: Indices,
    destinations: Indices,
    lengths: Floats,
    flows: Floats,
    outflow: Floats,
    inflow: Floats,
    power: bool,
    match_costs: bool,
    costs: Floats,
    matched: Floats,
    state: Floats,
    push: Floats,
    spare: Floats,
    memory: Floats,
    tolerance: float,
    most_iterations: int,
) -> tuple[int, float, float]:
    """Fill the matrices, in units of the mean move, in which β is near 1 under either decay; then `state` and `push`.

    Returns the iterations, or 0 if it fails; that unit; and the observed mean of what is matched, which is NaN if a
    distance is not a positive number.
    """
    regions, unit, migrants = len(outflow), mean_cost(lengths, flows, 1.0, False, spare), 0.0
    for matrix in range(1 if match_costs else 2):
        if not _fill_costs(distances, unit, power and matrix == 0, matched if matrix else costs):
            return 0, unit, np.nan
    observed = mean_cost(lengths, flows, unit, power and match_costs, spare)
    if not pins_beta(origins, destinations, lengths, unit, power, 2 * regions, memory):
        return 0, unit, observed
    for region in range(regions):
        migrants += inflow[region]
    for region in range(regions):
        share = inflow[region] / migrants
        memory[WEIGHT, region], state[region] = math.sqrt(share), log(share) if share > 0 else _NO_PULL
    state[-1], best, known = 1.5 if power else 1.0, np.inf, 0
    for iteration in range(1, most_iterations + 1):
        curvature = _plain_step(costs, matched, observed, outflow, inflow, migrants, state, push, spare, memory)
        if not curvature > 0:
            break
        if known == 0:
            memory[WEIGHT, regions] = math.sqrt(curvature)
        beta = state[-1]
        known, best, misfit = accelerate(state, memory, known, best)
        if misfit < tolerance and abs(state[-1] - beta) < 5 * tolerance:
            return iteration, unit, observed
    return 0, unit, observed


@inner
def _fill_costs(distances: Floats, unit: float, logarithm: bool, costs: Floats) -> bool:
    """Distances in multiples of `unit`, or the logarithms of that. False if one is not a positive number."""
    real, regions, factor, faults = costs.dtype.type, len(distances), 1 / unit, np.int64(0)
    for origin in range(regions):
        for other in range(regions):
            ratio = real(distances[origin, other] * factor)
            faults += ~((ratio > 0) & (ratio < np.inf)) & (other != origin)
            costs[origin, other] = log(ratio) if logarithm else ratio
        costs[origin, origin] = 0
        for other in range(regions, costs.shape[1]):
            costs[origin, other] = 0
    return faults == 0


@inner
def mean_cost(lengths: Floats, flows: Floats, unit: float, logarithm: bool, spare: Floats) -> float:
    """The flow-weighted mean of what `_fill_costs` makes of the lengths, in the precision of `spare`."""
    ratios, factor, total, weight = spare[0], 1 / unit, 0.0, 0.0
    for first in range(0, len(flows), len(ratios)):
        own, moved = lengths[first:], flows[first : first + len(ratios)]
        for move in range(len(moved)):
            ratios[move] = own[move] * factor
        for move in range(len(moved) if logarithm else 0):  # by itself, it takes twice as many float32 at a time
            ratios[move] = log(ratios[move])
        for move in range(len(moved)):
            total, weight = total + moved[move] * ratios[move], weight + moved[move]
    return total / weight


@inner
def pins_beta(
    origins: Indices, destinations: Indices, lengths: Floats, unit: float, power: bool, nodes: int, memory: Floats
) -> bool:
    """Whether the costs of these observed moves are more than an origin's term plus a destination's.

    If they are, the likelihood has one finite maximum in β. The terms are kept in a union-find forest, each as its
    difference from its parent's; the first move that closes a cycle and does not fit settles it.
    """
    parent, difference = memory[STEP], memory[SPARE]
    for node in range(nodes):
        parent[node] = -1
    for move in range(len(origins)):
        one, other = np.int64(origins[move]), nodes // 2 + np.int64(destinations[move])
        misfit = log(lengths[move]) if power else lengths[move] / unit
        while parent[one] >= 0:
            misfit, one = misfit - difference[one], np.int64(parent[one])
        while parent[other] >= 0:
            misfit, other = misfit + difference[other], np.int64(parent[other])
        if one != other:
            child = larger(one, other)
            parent[child], difference[child] = smaller(one, other), misfit if one > other else -misfit
        elif abs(misfit) > 1e-3:
            return True
    return False


@inner
def _plain_step(
    costs: Floats,
    matched: Floats,
    observed: float,
    outflow: Floats,
    inflow: Floats,
    migrants: float,
    state: Floats,
    push: Floats,
    spare: Floats,
    memory: Floats,
) -> float:
    """One pass over the matrix: a balancing step for the pulls and a Newton step for β, whose curvature it returns."""
    real, (regions, width) = costs.dtype.type, costs.shape
    pull, decay, recent, arrivals, step = spare[0], spare[1], spare[2], memory[SPARE], memory[STEP]
    for other in range(width):
        pull[other], recent[other], arrivals[other] = state[other] if other < regions else _NO_PULL, 0, 0
    beta, predicted, curvature = real(state[-1]), 0.0, 0.0
    for origin in range(regions):
        if origin % 32 == 31:  # float32 would lose the small terms of a long sum
            for other in range(width):
                arrivals[other], recent[other] = arrivals[other] + recent[other], 0
        if outflow[origin] == 0:
            continue
        own_pull, offset = pull[origin], real(0)
        pull[origin] = _NO_PULL
        for _ in range(100):  # again only for a row so remote, or so near, that it is out of exp's range
            for other in range(width):
                decay[other] = exp(pull[other] - beta * costs[origin, other] + offset)
            total = cost_sum = match_sum = product_sum = real(0)
            for other in range(width):
                share, cost, match = decay[other], costs[origin, other], matched[origin, other]
                total += share
                cost_sum += share * cost
                match_sum += share * match
                product_sum += share * cost * match
            if 1e-9 < total < 1e9:
                break
            offset -= log(total)
        pull[origin] = own_pull
        factor = outflow[origin] / (migrants * total)
        for other in range(width):
            recent[other] += real(factor) * decay[other]
        push[origin], step[origin] = offset, factor  # its logarithm is taken below, where that vectorises
        predicted += factor * match_sum
        curvature += factor * (product_sum - np.float64(cost_sum) * match_sum / total)
    for other in range(regions):
        push[other] = push[other] + log(migrants * step[other]) if outflow[other] > 0 else -np.inf
        step[other] = log(inflow[other] / (migrants * (arrivals[other] + recent[other]))) if inflow[other] > 0 else 0
    step[regions] = larger(-1.0, smaller(1.0, (predicted - observed) / curvature))
    return curvature
