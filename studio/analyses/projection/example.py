"""Simulated tables for a projection, and tables to fill in."""

import numpy as np
import pandas as pd
from numpy.random import RandomState

from studio.analyses.common.counts import long_table
from studio.analyses.common.examples import AGES, PYRAMID, RETIRING, STANDARD_SCHEDULE, sample_regions
from studio.analyses.common.model_schedule import schedule_rates
from studio.distances import Floats

_SEXES = ("female", "male")
_GROUPS = (*(f"{start} to {start + 4}" for start in AGES[:-5:5]), "85+")
_DYING = np.outer([0.75, 1.2], 0.0003 + 4e-5 * np.exp(0.094 * AGES))  # [sex, age]
_MOTHERS = np.exp(-(((AGES - 30) / 7.5) ** 2)) * (AGES >= 15) * (AGES < 50)
# For the five regions, of which the first draws the young and the fourth the retired.
_CHILDREN = np.array([1.5, 1.9, 2.1, 1.7, 1.8])
_PULL_ON_YOUNG, _PULL_ON_OLD = np.array([1.35, 1, 0.75, 0.9, 1]), np.array([0.6, 1, 0.9, 1.7, 1])


def _grouped(counts: Floats) -> Floats:
    return counts.reshape(*counts.shape[:-1], -1, 5).sum(axis=-1)


def example_tables() -> dict[str, pd.DataFrame]:
    """One year of the sample country's regions."""
    system, random = sample_regions(), RandomState(0)
    shape = PYRAMID * (1 + 0.15 * np.sin((AGES - 42) / 4.6)) * np.exp(-np.outer([-1, 1], AGES - 40) / 600)
    people = system.population[:, None, None] * shape / shape.sum()  # [region, sex, age]
    births = people * np.outer([1, 0], _MOTHERS / _MOTHERS.sum()) * _CHILDREN[:, None, None]
    population = long_table(
        {"region": system.names, "sex": _SEXES, "age": _GROUPS},
        population=_grouped(people).round().astype(int),
        births=random.poisson(_grouped(births)),
        deaths=random.poisson(_grouped(people * _DYING)),
    )
    between = system.flows_between.toarray()
    routes = (between + between.T) / between.sum() * system.population.sum() / system.population[:, None] / 2
    pull = np.where(AGES < 55, _PULL_ON_YOUNG[:, None], _PULL_ON_OLD[:, None])
    rates = routes[..., None] * pull * schedule_rates({**STANDARD_SCHEDULE, **RETIRING}, AGES)
    ends = {"origin": system.names, "destination": system.names, "sex": _SEXES, "age": _GROUPS}
    moves = long_table(ends, flow=random.poisson(_grouped(people[:, None] * rates[:, :, None])))
    return {"population": population, "moves": moves[moves["origin"] != moves["destination"]].reset_index(drop=True)}


def templates() -> dict[str, pd.DataFrame]:
    regions, people = ("North", "South"), np.array([1000, 2000])[:, None, None] * PYRAMID * np.ones((2, 1))
    counts = {
        "population": people,
        "births": people * np.outer([2, 0], _MOTHERS / _MOTHERS.sum()),
        "deaths": people * _DYING,
        "net_abroad": 0 * people,
    }
    whole = {name: _grouped(values).round().astype(int) for name, values in counts.items()}
    flows = _grouped(people * schedule_rates(STANDARD_SCHEDULE, AGES)).round().astype(int)
    moves = long_table({"origin": regions, "sex": _SEXES, "age": _GROUPS}, flow=flows)
    moves.insert(1, "destination", np.repeat(regions[::-1], len(moves) // 2))
    return {"population": long_table({"region": regions, "sex": _SEXES, "age": _GROUPS}, **whole), "moves": moves}
