"""The indicators of each zone or region. Only the flows above zero are visited, so any number of zones will do."""

import numpy as np
import pandas as pd
from scipy import sparse

from studio.distances import Floats, Indices
from studio.indicators.catalogue import LOCAL, names_for
from studio.indicators.chance import net_variances
from studio.system import ZoneSystem


def local_indicators(system: ZoneSystem) -> pd.DataFrame:
    """A row for each zone: `zone`, `name`, then the local indicators. What is not defined is NaN.

    >>> table = studio.local_indicators(studio.sample_country(40))
    >>> table.nlargest(1, "net_rate")["name"].item()
    'Halenport'
    """
    outgoing = system.flows_between
    incoming = sparse.csr_array(outgoing.T)
    counts = local_counts(system)
    intra, turnover, net = counts["intra"], counts["turnover"], counts["net"]
    inside = intra if intra.any() else np.full(len(system), np.nan)  # none anywhere: they were not counted
    both = sparse.csr_array(sparse.hstack([incoming, outgoing]))
    cells = 2 * (len(system) - 1)
    values = {
        "population": system.population,
        "density": ratio(system.population, system.area),
        "area": system.area,
        **counts,
        **_one_side("inflow", incoming, system.distance(incoming.indices, _rows(incoming))),
        **_one_side("outflow", outgoing, system.distance(_rows(outgoing), outgoing.indices)),
        "connectivity": ratio(np.diff(both.indptr), cells),
        "mei": ratio(100 * net, turnover),
        "cv": row_variation(both, cells),
        "inequality": ratio(_row_deviations(both, cells, power=1), 2 * turnover),
        "containment_out": ratio(100 * inside, inside + system.outflow),
        "containment_in": ratio(100 * inside, inside + system.inflow),
        "net_se": np.sqrt(net_variances(system)),
    }
    if system.totals:
        values |= {name: np.full(len(system), np.nan) for name, each in LOCAL.items() if each.reads == "flows"}
    names = names_for(LOCAL, system.sampling is not None)
    return pd.DataFrame({"zone": system.codes, "name": system.names, **{name: values[name] for name in names}})


def local_counts(system: ZoneSystem) -> dict[str, Floats]:
    """Each zone's totals, then their rates per 100 people."""
    intra, turnover = system.flows.diagonal(), system.inflow + system.outflow
    intra = np.full(len(system), np.nan) if system.totals else intra
    counts = {"intra": intra, "inflow": system.inflow, "outflow": system.outflow, "net": system.net}
    counts |= {"turnover": turnover, "churn": turnover + intra}
    return counts | {f"{name}_rate": ratio(100 * count, system.population) for name, count in counts.items()}


def ratio(numerator: Floats | Indices, denominator: Floats | float) -> Floats:
    """NaN where the denominator is zero."""
    return numerator / np.where(denominator == 0, np.nan, denominator)


def row_variation(flows: sparse.csr_array, cells: int) -> Floats:
    """Each row's standard deviation over its mean, where a row has this many cells, stored or zero."""
    return ratio(np.sqrt(cells * _row_deviations(flows, cells, power=2)), flows.sum(axis=1))


def _row_deviations(flows: sparse.csr_array, cells: int, power: int) -> Floats:
    """Σ |cell − the row's mean|^power. Each cell that is not stored lies one mean below it."""
    rows, mean = _rows(flows), ratio(flows.sum(axis=1), cells)
    stored = np.bincount(rows, np.abs(flows.data - mean[rows]) ** power, len(mean))
    return stored + (cells - np.diff(flows.indptr)) * mean**power


def _rows(flows: sparse.csr_array) -> Indices:
    """The row of each stored flow."""
    return np.repeat(np.arange(flows.shape[0]), np.diff(flows.indptr))


def _one_side(name: str, flows: sparse.csr_array, lengths: Floats) -> dict[str, Floats]:
    """Sizes and distances of each row's flows; `lengths` has the distance of each stored one."""
    rows, totals, cells = _rows(flows), flows.sum(axis=1), flows.shape[0] - 1
    ascending = np.append(flows.data[_order_within_rows(rows, flows.data)], 0)

    def ranked(rank: int) -> Floats:
        """Each row's cell of this rank, the zeros coming first."""
        place = flows.indptr[1:] - (cells - rank)
        return ascending[np.where(place >= flows.indptr[:-1], place, -1)] if cells else np.full(len(totals), np.nan)

    mean_distance = ratio(np.bincount(rows, flows.data * lengths, len(totals)), totals)
    return {
        f"{name}_mean": ratio(totals, cells),
        f"{name}_median": (ranked((cells - 1) // 2) + ranked(cells // 2)) / 2,
        f"{name}_max": ranked(cells - 1),
        f"{name}_distance_mean": mean_distance,
        f"{name}_distance_median": np.where(np.isnan(mean_distance), np.nan, _weighted_medians(flows, rows, lengths)),
    }


def _order_within_rows(rows: Indices, values: Floats) -> Indices:
    """As `np.lexsort((values, rows))`, but faster: NumPy sorts small whole numbers by radix."""
    order = np.argsort(values)
    return order[np.argsort(rows[order].astype(np.min_scalar_type(rows.max(initial=0))), kind="stable")]


def _weighted_medians(flows: sparse.csr_array, rows: Indices, lengths: Floats) -> Floats:
    """For each row, the shortest length at which the flows so far reach half of its total."""
    order = _order_within_rows(rows, lengths)
    # Summed within each row: one running total over all rows would blur exact halves of fractional flows.
    so_far = pd.Series(flows.data[order]).groupby(rows).cumsum().to_numpy()
    short_of_half = np.bincount(rows[so_far < so_far[flows.indptr[rows + 1] - 1] / 2], minlength=flows.shape[0])
    return np.append(lengths[order], np.nan)[flows.indptr[:-1] + short_of_half]
