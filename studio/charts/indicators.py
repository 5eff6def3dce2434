"""The indicators of one set of zones or regions, as tables and maps."""

from collections.abc import Iterable

import pandas as pd

from studio.charts.maps import Map, choropleth
from studio.display import Listing
from studio.indicators.catalogue import CONCENTRATION, GLOBAL, LOCAL
from studio.indicators.concentration import concentration_indicators
from studio.indicators.global_values import global_indicators
from studio.indicators.local import local_indicators
from studio.problems import counted
from studio.system import ZoneSystem


def global_listing(system: ZoneSystem) -> Listing:
    values = pd.concat([global_indicators(system), concentration_indicators(system)])
    indicators = [(GLOBAL | CONCENTRATION)[name] for name in values.index]
    frame = pd.DataFrame(
        {
            "indicator": [indicator.heading for indicator in indicators],
            "value": values.to_numpy(),
            "definition": [indicator.formula for indicator in indicators],
        }
    )
    return Listing(f"Global indicators of the {counted(len(system), system.unit)}", frame)


def local_listing(system: ZoneSystem, table: pd.DataFrame | None = None, names: Iterable[str] = LOCAL) -> Listing:
    """`table` saves computing the `local_indicators` again."""
    table = local_indicators(system) if table is None else table
    return Listing(
        f"Local indicators of the {counted(len(system), system.unit)}",
        table[["zone", "name", *names]],
        {"zone": "Code", **{name: indicator.heading for name, indicator in LOCAL.items()}},
        {name: indicator.hint for name, indicator in LOCAL.items()},
        zone_column="zone",
    )


def local_map(system: ZoneSystem, name: str, table: pd.DataFrame | None = None) -> Map:
    table = local_indicators(system) if table is None else table
    return choropleth(system, table[name].to_numpy(), LOCAL[name].heading, 0 if LOCAL[name].signed else None)
