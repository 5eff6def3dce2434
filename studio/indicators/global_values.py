"""The indicators that describe a whole system of zones or regions."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from studio.aggregation.merging_sums import Moves, moves_of, region_totals
from studio.distances import Floats, Indices
from studio.indicators.catalogue import CHANCE, GLOBAL
from studio.indicators.chance import chance_values, net_variances
from studio.indicators.global_sums import global_sums
from studio.system import Totals, ZoneSystem


class Sizes(NamedTuple):
    """The country's totals, which no zonation changes in their last digit; and on demand, each region's own."""

    total_population: float
    total_area: float
    of_zones: Floats  # a row of populations, and one of areas
    labels: Indices

    @classmethod
    def of(cls, population: Floats, area: Floats) -> "Sizes":
        of_zones, labels = np.array([population, area], np.float64), np.arange(len(area), dtype=np.int32)
        return cls(float(population.sum()), float(area.sum()), of_zones, labels)

    def merged(self, labels: Indices) -> "Sizes":
        return Sizes(*self[:-1], labels)

    @property
    def population(self) -> Floats:
        return region_totals(self.labels, self.of_zones[0])

    @property
    def area(self) -> Floats:
        return region_totals(self.labels, self.of_zones[1])


def global_indicators(system: ZoneSystem) -> pd.Series:
    """The global indicators by name, in the catalogue's order; NaN where one is not defined.

    Flows from a sample add `mei_chance`, `mei_corrected` and `anmr_corrected`.

    >>> values = studio.global_indicators(studio.sample_country(40))
    >>> print(f"{values.cmi:.1f}% of the people moved to another zone")
    4.2% of the people moved to another zone
    """
    moves, sizes = moves_of(system.flows), Sizes.of(system.population, system.area)
    if system.totals:
        values = totals_values(system.totals, sizes)
    else:
        values = global_values(moves, system.distance(moves.origins, moves.destinations), sizes)
    if system.sampling:
        values |= chance_values(net_variances(system), float((system.inflow + system.outflow).sum()), values)
    names = [*GLOBAL, *(CHANCE if system.sampling else ())]
    return pd.Series({name: values[name] for name in names}, name="value").rename_axis("name")


def totals_values(totals: Totals, sizes: Sizes) -> dict[str, float]:
    """The global indicators that each place's inflow and outflow give; NaN for the rest."""
    none = np.zeros(0, np.uint32)
    moves = Moves(0, none, none, np.zeros(0), np.array(totals.outflow), np.array(totals.inflow), np.zeros(0))
    values = global_values(moves, np.zeros(0), sizes)
    values = {name: value if GLOBAL[name].reads == "net" else math.nan for name, value in values.items()}
    if not totals.summed:
        migrants, turnover = float(totals.inflow.sum()), float((totals.inflow + totals.outflow).sum())
        values["migrants"], values["cmi"] = migrants, _ratio(100 * migrants, sizes.total_population)
        values["mei"] = _ratio(200 * values["net_migration"], turnover)
    return values


def global_values(moves: Moves, lengths: Floats, sizes: Sizes) -> dict[str, float]:
    """The global indicators from the non-zero flows, the length of each, and the regions' sizes."""
    population, area = sizes.total_population, sizes.total_area
    cells = len(moves.outflow) * (len(moves.outflow) - 1)
    statistics, length, net, slope = global_sums(moves, lengths, sizes.labels, sizes.of_zones)
    migrants, median, maximum, minimum, cv, inequality, theil, linked = statistics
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
        "connectivity": _ratio(linked, cells),
        "inequality": inequality,
        "theil": theil,
        "density_slope": slope,
    }


def _ratio(part: float, whole: float) -> float:
    return part / whole if whole > 0 else math.nan
