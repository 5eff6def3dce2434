"""The stable population: the growth and the shares that constant rates lead to in the end.

The whole growth matrix has a row for each age in each region, which is too many to take apart. But a stable
population follows from its newborn, so its growth is the factor at which they just replace themselves: Lotka's
equation, with a matrix of regions by regions.
"""

from functools import cache

import numpy as np

from studio.analyses.projection.growth import Growth
from studio.distances import Floats
from studio.progress import Progress

_SAME = 1e-9  # eigenvalues as near as this are one
_HALVINGS = 30


def stable_population(growths: list[Growth], bearing: Floats, progress: Progress) -> tuple[float, Floats | None]:
    """The largest eigenvalue, and the regions' shares in per cent.

    The shares are None if the open age group outlasts all the others, and NaN if they depend on the start.
    """
    from scipy.optimize import brentq

    women, top = growths[0], len(bearing) - 1
    identity = np.eye(bearing.shape[1])
    outlasting = max(_radius(growth.staying) for growth in growths)
    if not len(fertile := np.flatnonzero(bearing.any(axis=1))):
        return outlasting, None
    reaching = [identity]  # from the first age group to each later one
    for age in range(fertile[-1]):
        reaching.append(reaching[-1] @ women.surviving[age])

    def births(factor: float) -> Floats:
        """For one girl in each region's first group: the birth rates times the women at both ends of a step."""
        total = np.zeros_like(identity)
        for age in fertile:
            alive = reaching[age] * factor ** -float(age)
            alive = _gathered(alive, women, factor) if age == top else alive
            total += alive * bearing[age] * (1 + factor if age else 1)
        return total

    @cache
    def surplus(factor: float) -> float:
        progress.check()
        return float(np.log(max(_radius(births(factor) @ women.newborn) / factor, 1e-300)))

    low = high = max(1.0, outlasting) + 0.01
    while surplus(high) > 0:
        low, high = high, 2 * high
    for _ in range(_HALVINGS):
        if surplus(low) >= 0:
            break
        low, high = (low + outlasting) / 2, low
    else:
        return outlasting, None
    factor = float(brentq(surplus, low, high, xtol=1e-13))

    values, vectors = np.linalg.eig((births(factor) @ women.newborn).T / factor)
    if (np.abs(values - values.real.max()) < _SAME).sum() > 1:
        return factor, np.full(len(identity), np.nan)
    born = np.abs(vectors[:, values.real.argmax()]) @ births(factor)
    people = np.sum([_all_ages(born @ growth.newborn, growth, factor) for growth in growths], axis=0)
    return factor, 100 * people / np.sum(people)


def _all_ages(youngest: Floats, growth: Growth, factor: float) -> Floats:
    total, alive = np.zeros_like(youngest), youngest
    for surviving in growth.surviving:
        total, alive = total + alive, alive @ surviving / factor
    return total + _gathered(alive, growth, factor)


def _gathered(entrants: Floats, growth: Growth, factor: float) -> Floats:
    """The open group: those who have just entered it, and the survivors of all who entered before."""
    return entrants @ np.linalg.inv(np.eye(len(growth.staying)) - growth.staying / factor)


def _radius(matrix: Floats) -> float:
    return float(np.abs(np.linalg.eigvals(matrix)).max())
