"""Sweeps with symmetric distances take each pair of regions once, and must find what the general way finds."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from studio.aggregation.merging import aggregate
from studio.indicators.catalogue import GLOBAL
from studio.indicators.global_values import global_indicators
from studio.interaction.doubly import Fitter, fit_doubly
from studio.sweeps.running import sweep
from studio.sweeps.settings import SweepSettings
from tests.made import grid_country

GRID = grid_country(9, 9)
FLOWS, KM = GRID.flows.toarray(), GRID.distance_matrix()
RANDOM = np.random.default_rng(0).random(KM.shape)
ZONE = np.arange(len(GRID))
APART = np.logical_xor.outer(ZONE == 80, ZONE == 80)


def with_table(table):
    return replace(GRID, distances=replace(GRID.distances, table=table))


def following(beta):
    return replace(GRID, flows=np.outer(GRID.population, 1 + RANDOM[0]) * KM**-beta)


# Each with whether the quick fit must manage it.
COUNTRIES = {
    "whole flows": (GRID, True),
    "fractions, large and small": (replace(GRID, flows=FLOWS * 40 * RANDOM), True),
    "some pairs have none": (replace(GRID, flows=FLOWS * (np.maximum(RANDOM, RANDOM.T) < 0.9)), True),
    "few flows, and fractions": (replace(GRID, flows=FLOWS * RANDOM * (RANDOM < 0.2)), True),
    "few flows": (replace(GRID, flows=FLOWS * (RANDOM < 0.2)), True),
    "some never leave, or never arrive": (replace(GRID, flows=FLOWS * np.outer(ZONE % 3 > 0, ZONE % 4 > 0)), True),
    "a table": (with_table(KM * (RANDOM + RANDOM.T + 1)), True),
    "a table that differs by direction": (with_table(KM * (1 + RANDOM)), False),
    "unknown distances that nobody moves": (
        replace(with_table(np.where(APART, np.nan, KM)), flows=FLOWS * np.outer(ZONE < 80, ZONE < 80)),
        False,
    ),
    "all move one way": (replace(GRID, flows=np.tril(FLOWS)), False),
    "a remote zone": (with_table(KM + 3000 * APART), False),
    "steep decay": (following(7.0), False),
    "flows that rise with distance": (following(-1.0), False),
    "one hub": (replace(GRID, flows=5.0 * np.logical_xor.outer(ZONE == 7, ZONE == 7)), False),
}


@pytest.mark.parametrize("decay", ["power", "exponential"])
@pytest.mark.parametrize("name", COUNTRIES)
def test_each_run_is_that_of_its_regions(name, decay, monkeypatch):
    (country, is_quick), sizes, fit = COUNTRIES[name], [], Fitter.fit
    with monkeypatch.context() as patch:
        patch.setattr(Fitter, "fit", lambda *own, rough: sizes.append(len(own[3])) or fit(*own, rough=rough))
        swept = sweep(country, SweepSettings(scales=(9, 48, 65), configurations=1, decay=decay))
    assert not is_quick or sorted(sizes) == [9, 81]
    for run in swept.runs.to_dict("records"):
        regions = aggregate(country, swept.zonation(run["scale"]))
        assert_allclose([run[name] for name in GLOBAL], global_indicators(regions), rtol=1e-10, atol=1e-9)
        assert_allclose(run["beta"], fit_doubly(regions, decay).beta, rtol=3e-5)
