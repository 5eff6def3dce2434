"""The report's section on the indicators of each year, age or sex."""

from dataclasses import replace

import numpy as np

from studio.analyses.common.series import series_in_words
from studio.analyses.trend.run import TrendResult
from studio.analyses.trend.views import known, views
from studio.data.grouped import period_groupings
from studio.indicators.catalogue import BELL, REFERENCES
from studio.problems import counted, first_few
from studio.reports.blocks import Section

_SUBJECTS = {
    "cmi": ("the crude migration intensity", "%"),
    "migrants": ("the number of migrants", ""),
    "mei": ("migration effectiveness", "%"),
    "distance_mean_between": ("the mean length of a move", " km"),
}


def section(result: TrendResult) -> Section:
    own, names = views(result), _charted(result)
    local = "net_rate" if "zones/net_rate" in own else "net"
    keys = (*(f"trend/{name}" for name in names[:1]), f"zones/{local}", f"maps/{local}")
    blocks = own.blocks(*keys, *(f"trend/{name}" for name in names[1:]), "headlines")
    method = (
        f"Each indicator was computed from the flows of one {result.by} at a time, between the same "
        f"{counted(len(result.system), result.system.unit)}. The maps of a series share their classes."
    )
    runs = result.repeat(), replace(result.repeat(), further=("--local",))
    supplements = tuple(own.blocks("table", f"local/{local}"))
    return Section(
        "Trends", findings(result), tuple(blocks), result.notes, (method,), (REFERENCES[BELL],), runs, supplements
    )


def findings(result: TrendResult) -> tuple[str, ...]:
    system, dated = result.system, result.by in period_groupings(result.system)
    series = ((result.table[name].to_numpy(float), _SUBJECTS[name]) for name in _charted(result))
    said = [
        text for values, words in series if (text := series_in_words(result.by, result.groups, values, dated, *words))
    ]
    if said:
        said[0] = f"{said[0].removesuffix('.')} (moves between {counted(len(system), system.unit)})."
    absent = np.isnan(result.inflow)
    if dated and len(differing := np.flatnonzero(absent.any(axis=0) & ~absent.all(axis=0))):
        names = first_few((system.labels[zone] for zone in differing), 3)
        said.insert(
            0, f"The years differ in their {system.unit}s ({names}), so part of any trend may be one of borders."
        )
    return tuple(said)


def _charted(result: TrendResult) -> list[str]:
    """Counts of migrants stand in where there are no rates."""
    names = known(result)
    return [name for name in _SUBJECTS if name in names and (name != "migrants" or "cmi" not in names)]
