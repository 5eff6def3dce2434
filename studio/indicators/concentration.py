"""Spatial focusing: how far migration is concentrated in a few flows."""

import numpy as np
import pandas as pd
from scipy import sparse

from studio.indicators.catalogue import OF_ONE_ZONATION
from studio.indicators.global_values import global_indicators
from studio.indicators.local import row_variation
from studio.system import ZoneSystem


def gini(system: ZoneSystem) -> float:
    """ΣΣ |x − y| / (2 (N − 1) M) over all pairs of the N flows between zones (Plane and Mulligan 1997)."""
    if not system.flows_between.nnz:
        return np.nan
    cells = len(system) * (len(system) - 1)
    ascending = np.sort(system.flows_between.data)
    # A flow is added once for each cell below it and subtracted once for each above; the zeros come first.
    above = np.arange(len(ascending), dtype=np.float64)[::-1]
    return float(ascending @ (cells - 1 - 2 * above) / ((cells - 1) * system.migrants))


def acv(system: ZoneSystem) -> float:
    """The rows' flow-weighted mean coefficient of variation, plus the columns' (Rogers and Raymer 1998)."""
    if not system.flows_between.nnz:
        return np.nan
    sides = (system.flows_between, system.outflow), (sparse.csr_array(system.flows_between.T), system.inflow)
    weighted = sum(np.nansum(totals * row_variation(flows, len(system) - 1)) for flows, totals in sides)
    return float(weighted / system.migrants)


def concentration_indicators(system: ZoneSystem) -> pd.Series:
    """`gini` and `acv`, which say how far the flows are concentrated.

    >>> studio.concentration_indicators(studio.sample_country(40)).round(1).to_dict()
    {'gini': 0.7, 'acv': 3.4}
    """
    return pd.Series({"gini": gini(system), "acv": acv(system)})


def all_indicators(system: ZoneSystem) -> dict[str, float]:
    """The global indicators and these, in the catalogue's order."""
    values = {**global_indicators(system), **concentration_indicators(system)}
    return {name: values[name] for name in OF_ONE_ZONATION if name in values}
