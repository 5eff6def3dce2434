"""A simulated census that asks where people lived five years and one year before, and a table to fill in."""

import numpy as np
import pandas as pd
from numpy.random import RandomState

from studio.analyses.common.counts import long_table
from studio.analyses.common.examples import sample_regions

_DATES = ("region_2016", "region_2020", "region_2021")
# Each age group's share of the people, and its chance of moving in a year.
_AGES = {"5-19": (0.18, 0.012), "20-34": (0.21, 0.04), "35-64": (0.42, 0.011), "65+": (0.19, 0.005)}


def example_tables() -> dict[str, pd.DataFrame]:
    """Those who have moved once move again sooner, and most of all back."""
    system, random = sample_regions(), RandomState(0)
    flows, same = system.flows_between.toarray(), np.eye(len(system))
    pull = flows / system.population[:, None] / (flows.sum() / system.population.sum())
    urge = 1 + 2 * (1 - same)[..., None] * (1 + 3 * same[:, None, :])  # by first, second and third place
    counts = []
    for share, chance in _AGES.values():
        early, late = 3.2 * chance * pull, chance * pull * urge
        early, late = (moves + same * (1 - moves.sum(axis=-1, keepdims=True)) for moves in (early, late))
        counts.append(random.poisson(share * system.population[:, None, None] * early[..., None] * late))
    table = long_table({"age": list(_AGES), **dict.fromkeys(_DATES, system.names)}, people=np.array(counts))
    return {"table": table[table["people"] > 0].reset_index(drop=True)}


def templates() -> dict[str, pd.DataFrame]:
    places = dict.fromkeys(("first", "second", "third"), ("North", "South"))
    return {"table": long_table(places, people=np.array([9000, 120, 40, 350, 300, 30, 100, 8000]))}
