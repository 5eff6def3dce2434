"""Small zone systems for tests."""

from itertools import pairwise

import numpy as np
from scipy import sparse

from studio.distances import Distances
from studio.system import ZoneSystem, neighbour_matrix


def grid_country(rows=6, columns=5, seed=0, beta=1.5, intensity=1.0):
    """Zones on a jittered grid with rook neighbours, and Poisson flows from a gravity model."""
    random = np.random.default_rng(seed)
    count = rows * columns
    position = np.arange(count).reshape(rows, columns)
    centres = np.column_stack(np.divmod(np.arange(count), columns)[::-1]) * 20_000.0
    centres += random.uniform(-5000, 5000, centres.shape)
    population = np.round(random.lognormal(10, 0.7, count))
    km = np.hypot(*(centres[:, None] - centres).T) / 1000 + 10 * np.eye(count)
    expected = np.outer(population, population) * km**-beta
    pairs = [pair for lines in (position, position.T) for line in lines for pair in pairwise(line)]
    return ZoneSystem(
        name="Grid",
        codes=tuple(str(zone + 1) for zone in range(count)),
        names=tuple(f"Zone {zone + 1}" for zone in range(count)),
        flows=sparse.csr_array(random.poisson(expected * 0.05 * intensity * population.sum() / expected.sum())),
        population=population,
        area=random.uniform(300, 500, count),
        distances=Distances(centres, "plane"),
        neighbours=neighbour_matrix(count, np.array(pairs)),
        simulated=True,
    )
