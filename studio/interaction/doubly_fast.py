"""The quick way to a doubly constrained fit: balancing and β move together, with Anderson acceleration.

The model is T[i,j] = exp(push[i] + pull[j] - β cost[i,j]). Its `state` is
the pulls, then β; the pushes follow from these, as every row is made to add up. `matched` is the matrix whose
flow-weighted mean the model must reproduce. Matrices are float32 or float64, and may have spare columns;
`spare` is three more such rows to work in.

No loop both stores and sums: the compiler would choose its order of adding by where the arrays lie in memory.
"""

import numpy as np

from studio.distances import Floats, Indices
from studio.kernels import exp, kernel, log

_NO_PULL = -1e6  # of a destination that nobody moves to
_MEMORY = 8  # steps that the acceleration looks back


@kernel
def set_up(
    distances: Floats, lengths: Floats, flows: Floats, power: bool, costs: Floats, matched: Floats, match_costs: bool
) -> tuple[float, float]:
    """Fill the matrices, in units of the mean move, in which β is near 1 under either decay.

    Returns that unit and the observed mean of what is matched; NaN if a distance is not a positive number.
    """
    unit = _mean_cost(lengths, flows, 1.0, np.bool_(False), costs)
    for matrix in range(1 if match_costs else 2):
        if not _fill_costs(distances, unit, power and matrix == 0, matched if matrix else costs):
            return np.nan, np.nan
    return unit, _mean_cost(lengths, flows, unit, power and match_costs, costs)


@kernel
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


@kernel
def _mean_cost(lengths: Floats, flows: Floats, unit: float, logarithm: bool, like: Floats) -> float:
    """The flow-weighted mean of what `_fill_costs` makes of the lengths, in the precision of `like`."""
    real, factor, total, weight = like.dtype.type, 1 / unit, 0.0, 0.0
    for move in range(len(flows)):
        ratio = real(lengths[move] * factor)
        total += flows[move] * (log(ratio) if logarithm else ratio)
        weight += flows[move]
    return total / weight


@kernel
def pins_beta(costs: Floats, origins: Indices, destinations: Indices) -> bool:
    """Whether the costs of the observed moves are more than an origin's term plus a destination's.

    If they are, the likelihood has one finite maximum in β. The terms are kept in a union-find forest, each as its
    difference from its parent's; the first move that closes a cycle and does not fit settles it.
    """
    regions = len(costs)
    parent, difference = np.empty(2 * regions, np.int64), np.empty(2 * regions)
    for node in range(2 * regions):
        parent[node], difference[node] = node, 0
    for move in range(len(origins)):
        one, other = np.int64(origins[move]), regions + np.int64(destinations[move])
        misfit = np.float64(costs[one, other - regions])
        while parent[one] != one:
            misfit, one = misfit - difference[one], parent[one]
        while parent[other] != other:
            misfit, other = misfit + difference[other], parent[other]
        if one != other:
            parent[max(one, other)], difference[max(one, other)] = min(one, other), misfit if one > other else -misfit
        elif abs(misfit) > 1e-3:
            return True
    return False


@kernel
def solve(
    costs: Floats,
    matched: Floats,
    observed: float,
    outflow: Floats,
    inflow: Floats,
    state: Floats,
    push: Floats,
    spare: Floats,
    tolerance: float,
    most_iterations: int,
) -> int:
    """Fill `state` and `push`, starting from the β in the state. Returns the iterations, or 0 if it fails."""
    size = len(state)
    step, weight, best_state = np.empty(size), np.empty(size), np.empty(size)
    steps, targets = np.empty((_MEMORY + 1, size)), np.empty((_MEMORY + 1, size))
    migrants = 0.0
    for region in range(size - 1):
        migrants += inflow[region]
    for region in range(size - 1):
        share = inflow[region] / migrants
        weight[region], state[region] = np.sqrt(share), log(share) if share > 0 else _NO_PULL
    best, known = np.inf, 0
    for iteration in range(1, most_iterations + 1):
        curvature = _plain_step(costs, matched, observed, outflow, inflow, migrants, state, push, spare, step)
        if not curvature > 0:
            return 0
        if known == 0:
            weight[-1] = np.sqrt(curvature)
        slot = known % len(steps)
        for place in range(size):
            steps[slot, place], targets[slot, place] = step[place] * weight[place], state[place] + step[place]
        misfit = np.sqrt(_dot(steps[slot], steps[slot]))
        if known > 1 and not misfit < 5 * best:  # the acceleration has overshot: go on from the best point, afresh
            for place in range(size):
                state[place] = best_state[place]
            known = 0
            continue
        if known == 0 or misfit < best:
            best = misfit
            for place in range(size):
                best_state[place] = targets[slot, place]
        known += 1
        beta = state[-1]
        _extrapolate(steps, targets, known, state)
        if misfit < tolerance and abs(state[-1] - beta) < 5 * tolerance:
            return iteration
    return 0


@kernel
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
    step: Floats,
) -> float:
    """One pass over the matrix: a balancing step for the pulls and a Newton step for β, whose curvature it returns."""
    real, (regions, width) = costs.dtype.type, costs.shape
    pull, decay, recent, arrivals = spare[0], spare[1], spare[2], np.empty(width)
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
    step[-1] = max(-1.0, min(1.0, (predicted - observed) / curvature))
    return curvature


@kernel
def _extrapolate(steps: Floats, targets: Floats, known: int, state: Floats) -> None:
    """Anderson's mixture of the last few targets whose steps most nearly cancel, by Gram-Schmidt from the newest."""
    size, slots = len(state), len(steps)
    newest = (known - 1) % slots
    basis, effect, squares = np.empty((slots, size)), np.empty((slots, size)), np.empty(slots)
    for place in range(size):
        state[place] = targets[newest, place]
    for used in range(min(known, slots) - 1):
        old, newer, direction, change = (
            (known - 2 - used) % slots,
            (known - 1 - used) % slots,
            basis[used],
            effect[used],
        )
        for place in range(size):
            direction[place] = steps[newer, place] - steps[old, place]
            change[place] = targets[newer, place] - targets[old, place]
        before = _dot(direction, direction)
        for earlier in range(used):
            overlap = _dot(direction, basis[earlier]) / squares[earlier]
            _subtract(direction, overlap, basis[earlier])
            _subtract(change, overlap, effect[earlier])
        squares[used] = _dot(direction, direction)
        if not squares[used] > 1e-6 * before:  # the older steps tell nothing new
            break
        _subtract(state, _dot(direction, steps[newest]) / squares[used], change)


@kernel
def _dot(one: Floats, other: Floats) -> float:
    total = 0.0
    for place in range(len(one)):
        total += one[place] * other[place]
    return total


@kernel
def _subtract(values: Floats, factor: float, other: Floats) -> None:
    for place in range(len(values)):
        values[place] -= factor * other[place]
