"""The 22 indicators that describe a whole system of zones or regions."""

import math

import pandas as pd

from studio.aggregation.merging_sums import Moves, moves_of
from studio.distances import Floats
from studio.indicators.catalogue import GLOBAL
from studio.indicators.global_sums import cell_statistics, move_lengths, net_migration
from studio.system import ZoneSystem


def global_indicators(system: ZoneSystem) -> pd.Series:
    """The global indicators by name, in the catalogue's order; NaN where one is not defined."""
    moves = moves_of(system.flows)
    lengths = system.distance(moves.origins, moves.destinations)
    values = global_values(moves, lengths, float(system.population.sum()), float(system.area.sum()))
    return pd.Series({name: values[name] for name in GLOBAL}, name="value").rename_axis("name")


def global_values(moves: Moves, lengths: Floats, population: float, area: float) -> dict[str, float]:
    """The global indicators from the non-zero flows, the length of each, and the country's totals."""
    regions, between = len(moves.outflow), moves.between
    cells = regions * (regions - 1)
    migrants, median, maximum, minimum, cv, inequality, theil = cell_statistics(moves.flows[:between], cells)
    net = net_migration(moves.inflow, moves.outflow)
    length = move_lengths(lengths, moves.flows, between)
    return {
        "population": population,
        "area": area,
        "density": _ratio(population, area),
        "migrants": migrants,
        "flow_mean": _ratio(migrants, cells),
        "flow_median": median if cells else math.nan,
        "flow_max": maximum if cells else math.nan,
        "flow_min": minimum if cells else math.nan,
        "cmi": _ratio(100 * migrants, population),
        "net_migration": net,
        "anmr": _ratio(100 * net, population),
        "mei": _ratio(100 * net, migrants),
        "distance_mean_between": length[0],
        "distance_mean_within": length[1],
        "distance_mean_all": length[2],
        "distance_median_between": length[3],
        "distance_median_within": length[4],
        "distance_median_all": length[5],
        "cv": cv,
        "connectivity": _ratio(between, cells),
        "inequality": inequality,
        "theil": theil,
    }


def _ratio(part: float, whole: float) -> float:
    return part / whole if whole > 0 else math.nan
