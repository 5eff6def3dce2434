"""Simulated annealing over border moves, compiled. No move splits or empties a region."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from studio.distances import Floats, Indices
from studio.kernels import Stream, kernel, random_below

# Searches stop at this many zones, so that a move costs the same however large the regions are.
MOST_SEARCHED = 48
_MOVING = -1
_ODDS = 2**40


class Ties(NamedTuple):
    """A symmetric sparse matrix between zones, as kernels can take it."""

    starts: Indices
    zones: Indices
    strengths: Floats

    @classmethod
    def of(cls, matrix: sparse.csr_array) -> "Ties":
        return cls(matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data.astype(np.float64))


class Goal(NamedTuple):
    """Every objective has one form: the least Σ left[r] · right[r] over the regions, less the `flows` inside them.

    `amounts` has a row for each zone: its part of `left`, of `right`, and of the population that `minimum` bounds.
    """

    amounts: Floats
    minimum: float
    flows: Ties
    neighbours: Ties


@kernel
def anneal(labels: Indices, goal: Goal, schedule: Floats, stream: Stream) -> None:
    """Change `labels` in place, offering each zone to a random neighbour's region once for each row of `schedule`.

    A row weighs the objective, the neighbour pairs across borders and the people short of the minimum. The higher the
    weights, the colder the pass: a move that raises their sum by x is taken with probability exp(-x).
    """
    amounts, minimum, flows, neighbours = goal
    starts, adjacent, _ = neighbours
    totals = np.zeros((labels.max() + 1, 3))
    for zone in range(len(labels)):
        totals[labels[zone]] += amounts[zone]
    group = np.empty(len(labels), np.int32)
    marks = np.zeros(len(labels), np.int64)
    for step in range(len(schedule)):
        for zone in range(len(labels)):
            old, count = labels[zone], np.int64(starts[zone + 1] - starts[zone])
            new = labels[adjacent[starts[zone] + random_below(count, stream)]] if count else old
            if new == old:
                continue
            size = _gather(zone, labels, starts, adjacent, stream, group, marks, 1 + step * len(labels) + zone)
            if size == 0:
                continue
            left = right = people = 0.0
            for member in group[:size]:
                labels[member] = _MOVING
                left, right, people = left + amounts[member, 0], right + amounts[member, 1], people + amounts[member, 2]
            cost = left * (totals[new, 1] - totals[old, 1] + right) + right * (totals[new, 0] - totals[old, 0] + left)
            cost += _ties_lost(flows, group, size, labels, old, new)
            borders = _ties_lost(neighbours, group, size, labels, old, new)
            short = _more_short(totals[old, 2], -people, minimum) + _more_short(totals[new, 2], people, minimum)
            rise = schedule[step, 0] * cost + schedule[step, 1] * borders + schedule[step, 2] * short
            taken = rise <= 0 or random_below(_ODDS, stream) + 1 < _ODDS * np.exp(-rise)
            for member in group[:size]:
                labels[member] = new if taken else old
            if taken:
                for column, amount in enumerate((left, right, people)):
                    totals[old, column] -= amount
                    totals[new, column] += amount


@kernel
def _gather(
    zone: int,
    labels: Indices,
    starts: Indices,
    adjacent: Indices,
    stream: Stream,
    group: Indices,
    marks: Indices,
    mark: int,
) -> int:
    """Fill `group` with the zone and whatever its region would lose with it, such as a town that it surrounds.

    One of its neighbours in the region, picked at random, stays, with all that can be reached from there.
    Returns the size of the group, or 0 if the zone is alone in its region or would take too many with it.
    """
    fellows = 0
    for link in range(starts[zone], starts[zone + 1]):
        if labels[adjacent[link]] == labels[zone]:
            group[fellows], marks[adjacent[link]] = adjacent[link], -mark
            fellows += 1
    if fellows == 0:
        return 0
    group[0] = group[random_below(fellows, stream)]
    marks[zone] = marks[group[0]] = mark
    _flood(labels, starts, adjacent, group, marks, mark, fellows - 1)
    group[0] = zone
    size = _flood(labels, starts, adjacent, group, marks, mark, len(labels))
    return size if size < MOST_SEARCHED else 0


@kernel
def _flood(
    labels: Indices, starts: Indices, adjacent: Indices, queue: Indices, marks: Indices, mark: int, sought: int
) -> int:
    """Mark and queue what `queue[0]` reaches in its region, until `sought` of those marked -mark are found."""
    region, done, size = labels[queue[0]], 0, 1
    while done < size < MOST_SEARCHED and sought > 0:
        for link in range(starts[queue[done]], starts[queue[done] + 1]):
            other = adjacent[link]
            if labels[other] == region and marks[other] != mark:
                sought -= marks[other] == -mark
                marks[other], queue[size] = mark, other
                size += 1
        done += 1
    return size


@kernel
def _ties_lost(ties: Ties, group: Indices, size: int, labels: Indices, old: int, new: int) -> float:
    """The group's ties to the region that it leaves, less those to the region that it joins."""
    lost = 0.0
    for member in range(size):
        for link in range(ties.starts[group[member]], ties.starts[group[member] + 1]):
            region = labels[ties.zones[link]]
            lost += ties.strengths[link] * (int(region == old) - int(region == new))
    return lost


@kernel
def _more_short(people: float, gained: float, minimum: float) -> float:
    return max(minimum - people - gained, 0.0) - max(minimum - people, 0.0)
