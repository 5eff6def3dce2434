"""The user's regions, and Intramax's at the scales of a sweep, measured as it measures its random ones."""

from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from studio.aggregation.hierarchy import hierarchy_of, intramax
from studio.charts.axes import shortened
from studio.sweeps.findings import own_values
from studio.sweeps.result import SweepResult
from studio.system import ZoneSystem

# β takes a fit at each point.
MOST_POINTS = 24
LONGEST_NAME = 32  # of a set of regions, in the legend


def marks_of(sweep: SweepResult, regions: ZoneSystem, name: str, indicator: str) -> dict[str, Any]:
    """The arguments with which a scale chart marks these regions."""
    own, line = (len(regions), _own_values(sweep, regions)), intramax_line(sweep, regions, indicator)
    return {"own": own, "own_name": shortened(name, LONGEST_NAME), "intramax": line}


@lru_cache(maxsize=1)
def _own_values(sweep: SweepResult, regions: ZoneSystem) -> dict[str, float]:
    """With the sweep's distances, whichever the regions were given."""
    return own_values(sweep.settings, sweep.regions(regions.merged_from[1]) if regions.merged_from else regions)


def intramax_line(sweep: SweepResult, regions: ZoneSystem, indicator: str) -> pd.Series | None:
    """An indicator by scale, for every cut of the tree that these regions are from; None if there is no such tree."""
    tree = hierarchy_of(regions)
    if tree is None or sweep.groups or indicator not in sweep.indicators:
        return None
    return _measured(sweep, tree.connected, indicator == "beta")[indicator]


@lru_cache(maxsize=2)
def _measured(sweep: SweepResult, connected: bool, with_beta: bool) -> pd.DataFrame:
    zones, settings = sweep.system, replace(sweep.settings, model=with_beta)
    tree, scales = intramax(zones, connected), np.array(sweep.scales)
    # Curves bend most where regions are few.
    picked = np.unique(np.geomspace(1, len(scales), MOST_POINTS).round().astype(int) - 1)
    rows = {}
    for scale in (scales[picked] if len(scales) > MOST_POINTS else scales).tolist():
        if scale == len(zones):
            rows[scale] = sweep.runs[sweep.runs["scale"] == scale].iloc[0].to_dict()
        else:
            rows[scale] = own_values(settings, sweep.regions(tree.zonation(scale)))
    return pd.DataFrame.from_dict(rows, orient="index")
