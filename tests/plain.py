"""The sweep's formulas in plain NumPy, on full matrices: what the kernels are tested against, and a speed baseline."""

from collections import deque

import numpy as np
from scipy import optimize, sparse


def waves(neighbours, seeds):
    """IRA-wave. `neighbours` holds a list for each zone."""
    region_of = [None] * len(neighbours)
    for region, seed in enumerate(seeds):
        region_of[seed] = region
    waiting = deque(seeds)
    while waiting:
        zone = waiting.popleft()
        for other in neighbours[zone]:
            if region_of[other] is None:
                region_of[other] = region_of[zone]
                waiting.append(other)
    return np.array(region_of)


def merged(flows, distances, area, labels):
    """The regions' flows and mean distances, with within-distances on the diagonal."""
    holds = sparse.csr_array((np.ones(len(labels)), (labels, np.arange(len(labels)))))
    shares = sparse.diags_array(1 / holds.sum(axis=1)) @ holds
    means = np.ascontiguousarray(shares @ distances @ shares.T)
    np.fill_diagonal(means, np.sqrt(holds @ area / 2 / np.pi))
    return np.ascontiguousarray(holds @ flows @ holds.T), means


def mean_and_median(lengths, flows):
    moved = flows > 0
    lengths, flows = lengths[moved], flows[moved]
    if not flows.size:
        return np.nan, np.nan
    return np.average(lengths, weights=flows), np.quantile(lengths, 0.5, weights=flows, method="inverted_cdf")


def indicators(flows, distances, populations, areas):
    population, area = populations.sum(), areas.sum()
    within = np.eye(len(flows), dtype=bool)
    cells = flows[~within]
    migrants, relative = cells.sum(), cells / cells.mean()
    net = np.abs(flows.sum(axis=1) - flows.sum(axis=0)).sum() / 2
    values = {"population": population, "area": area, "density": population / area, "migrants": migrants}
    values |= {f"flow_{summary}": getattr(np, summary)(cells) for summary in ("mean", "median", "max", "min")}
    values |= {"cmi": migrants / population * 100, "net_migration": net}
    values |= {"anmr": net / population * 100, "mei": net / migrants * 100}
    for name, part in {"between": ~within, "within": within, "all": slice(None)}.items():
        values[f"distance_mean_{name}"], values[f"distance_median_{name}"] = mean_and_median(
            distances[part], flows[part]
        )
    positive = relative[relative > 0]
    values |= {"cv": relative.std(), "connectivity": positive.size / cells.size}
    return values | {"inequality": np.abs(relative - 1).mean() / 2, "theil": positive @ np.log(positive) / cells.size}


def beta(flows, distances, decay="power", criterion="likelihood", tolerance=1e-11):
    """The secant method on β, with the margins balanced in turn for each trial."""
    flows = np.array(flows, float, order="C")
    np.fill_diagonal(flows, 0)
    unit = np.vdot(flows, distances) / flows.sum()
    costs = np.log(distances) if decay == "power" else distances / unit
    matched = costs if criterion == "likelihood" else distances
    outflow, inflow, observed = flows.sum(axis=1), flows.sum(axis=0), np.vdot(flows, matched)
    pull = inflow.copy()

    def relative_miss(trial):
        deterrence = np.exp(-trial * costs)
        np.fill_diagonal(deterrence, 0)
        reach = deterrence @ pull
        while True:
            push = outflow / reach
            pull[:] = inflow / (push @ deterrence)
            reach = deterrence @ pull
            if not np.abs(push * reach - outflow).sum() > tolerance * outflow.sum():
                return push @ (deterrence * matched) @ pull / observed - 1

    found = optimize.root_scalar(relative_miss, x0=1.5, x1=1.6, xtol=10 * tolerance, method="secant").root
    return found if decay == "power" else found / unit


def sweep(system, scales, configurations):
    """A row of indicators and β for each random zonation, fitted no more finely than a sweep needs."""
    random, neighbours = np.random.default_rng(0), system.neighbours.tolil().rows
    flows, distances = system.flows.toarray(), system.distance_matrix()
    rows = []
    for scale in np.repeat(scales, configurations):
        labels = waves(neighbours, random.choice(len(system), scale, replace=False).tolist())
        regions = merged(flows, distances, system.area, labels)
        values = indicators(*regions, np.bincount(labels, system.population), np.bincount(labels, system.area))
        rows.append(values | {"scale": scale, "beta": beta(*regions, tolerance=1e-7)})
    return rows


def intramax(flows, neighbours=None):
    """Every merge, as the first zones of its two regions and its score, found by scoring all pairs afresh."""
    flows, firsts, merges = np.array(flows, float), list(range(len(flows))), []
    touch = np.ones(flows.shape) if neighbours is None else np.array(neighbours, float)
    while np.triu(touch, 1).any():
        rows, columns = (np.where(sums == 0, 1, sums) for sums in (flows.sum(axis=1), flows.sum(axis=0)))
        relative = flows / np.outer(rows, columns)
        scores = np.where(np.triu(touch, 1) > 0, relative + relative.T, -1)
        one, other = np.unravel_index(np.argmax(scores >= scores.max() * (1 - 1e-13)), scores.shape)
        merges.append((firsts[one], firsts.pop(other), scores[one, other]))
        for matrix in (flows, touch):
            matrix[one] += matrix[other]
            matrix[:, one] += matrix[:, other]
        flows, touch = (np.delete(np.delete(matrix, other, 0), other, 1) for matrix in (flows, touch))
    return merges
