"""What can go on an axis: the local indicators, and the zones' fields of numbers."""

import numpy as np
import pandas as pd

from studio.analyses.overview.indicators import local_values
from studio.distances import Floats
from studio.indicators.catalogue import LOCAL
from studio.indicators.local import ratio
from studio.problems import InputError
from studio.system import ZoneSystem

_FIELD = "field:"


def _zones_of(system: ZoneSystem) -> ZoneSystem:
    return _zones_of(system.merged_from[0]) if system.merged_from else system


def fields_of(system: ZoneSystem) -> dict[str, str]:
    """The columns of the zones' attributes that have numbers, by the names that settings give them."""
    numbers = _zones_of(system).attributes.select_dtypes("number")
    return {f"{_FIELD}{name}" if name in LOCAL else name: name for name in numbers if numbers[name].notna().any()}


def heading_of(system: ZoneSystem, name: str, fields_as: str) -> str:
    if name in LOCAL:
        return LOCAL[name].heading
    field = name.removeprefix(_FIELD)
    return f"{field} ({fields_as} of the zones)" if system.merged_from else field


def values_of(system: ZoneSystem, local: pd.DataFrame, name: str, fields_as: str, axis: str) -> Floats:
    """Blank where a map has no data. `local` is the local indicators, and `axis` the setting that has the name."""
    if name in LOCAL:
        return local_values(system, name, axis, local)
    fields = fields_of(system)
    if (field := name.removeprefix(_FIELD)) not in fields.values():
        raise InputError(
            f"“{name}” is no local indicator, and no field of numbers. The fields are: {', '.join(fields) or 'none'}. "
            f"The indicators are: {', '.join(LOCAL)}.",
            axis,
        )
    zones = _zones_of(system)
    values = zones.attributes[field].to_numpy(float, na_value=np.nan)
    values = np.where(np.isfinite(values), values, np.nan)
    if fields_as == "sum" or zones is system:
        return _summed(system, values)
    weights = np.ones(len(zones)) if np.isnan(zones.population).all() else zones.population
    return ratio(_summed(system, weights * values), _summed(system, weights))


def _summed(system: ZoneSystem, of_zones: Floats) -> Floats:
    """A region is blank if any of its zones is."""
    if not system.merged_from:
        return of_zones
    under, zonation = system.merged_from
    return np.bincount(zonation.labels, _summed(under, of_zones), len(system)).astype(float)
