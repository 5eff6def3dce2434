from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from studio.aggregation.merging import aggregate
from studio.aggregation.merging_sums import Moves
from studio.data.image.archive import read_archive
from studio.data.matching.zonations import read_zonation
from studio.distances import Distances
from studio.indicators.catalogue import GLOBAL
from studio.indicators.global_sums import global_sums
from studio.indicators.global_values import global_indicators
from studio.interaction.doubly import fit_doubly
from studio.system import Zonation
from tests import plain
from tests.made import grid_country

GRID = grid_country()
numbers = st.one_of(st.integers(1, 6).map(float), st.floats(1e-6, 1e9), st.floats(1, 1 + 1e-12))


def blanks(system):
    values = global_indicators(system)[:"theil"]  # test_flows_alone.py holds later ones to their `needs`
    return set(values.index[values.isna()])


@pytest.mark.parametrize(("rows", "columns"), [(1, 2), (1, 3), (2, 2), (6, 5), (20, 20)])
@pytest.mark.parametrize(("intensity", "factor"), [(1, 1), (0.01, 1), (3, 0.37)])
def test_indicators_agree_with_the_plain_formulas(rows, columns, intensity, factor):
    system = grid_country(rows, columns, intensity=intensity)
    system = replace(system, flows=system.flows * factor)
    values = global_indicators(system)
    expected = plain.indicators(system.flows.toarray(), system.distance_matrix(), system.population, system.area)
    assert list(values.index) == list(GLOBAL)
    assert_allclose(values[list(expected)], list(expected.values()), rtol=1e-10, atol=1e-14)
    assert values["anmr"] == pytest.approx(values["cmi"] * values["mei"] / 100)


def sums_of(flows, lengths, between, regions):
    moves = Moves(between, None, None, flows, np.ones(regions), np.ones(regions), flows[:between])
    return global_sums(moves, lengths, np.arange(regions, dtype=np.int32), np.ones((2, regions)))


def move_lengths(lengths, flows, between):
    return sums_of(flows, lengths, between, 101)[1]


@settings(max_examples=200)
@given(st.lists(numbers, min_size=1, max_size=60), st.integers(0, 2))
def test_the_median_flow_is_exact(flows, more):
    regions = next(count for count in range(2, 10) if count * (count - 1) >= len(flows)) + more
    median = sums_of(np.array(flows), np.ones(len(flows)), len(flows), regions)[0][1]
    assert median == np.median(flows + [0] * (regions * (regions - 1) - len(flows)))


def test_a_median_among_many_thousands_is_exact():
    lengths, flows = np.random.default_rng(0).lognormal(size=(2, 10_001))
    assert move_lengths(lengths, flows, 10_001)[3] == plain.mean_and_median(lengths, flows)[1]


@settings(max_examples=200)
@given(st.lists(st.tuples(numbers, st.integers(1, 4)), min_size=1, max_size=60), st.integers(0, 60))
def test_weighted_medians_are_exact(moves, between):
    (lengths, flows), between = np.array(moves).T.copy(), min(between, len(moves))
    parts = slice(between), slice(between, None), slice(None)
    means, medians = zip(*(plain.mean_and_median(lengths[part], flows[part]) for part in parts), strict=True)
    found = move_lengths(lengths, flows, between)
    assert_allclose(found[:3], means, rtol=1e-12)
    np.testing.assert_array_equal(found[3:], medians)


def test_rounding_does_not_move_a_median_that_fractions_reach_exactly():
    assert move_lengths(np.array([1.0, 2, 3]), np.array([0.3, 0.1, 0.2]), 3)[3] == 1


def test_what_is_not_defined_is_blank():
    distances = {f"distance_{one}_{kind}" for one in ("mean", "median") for kind in ("between", "within", "all")}
    assert blanks(GRID) == set()
    assert blanks(replace(GRID, flows=GRID.flows_between)) == {"distance_mean_within", "distance_median_within"}
    assert blanks(replace(GRID, flows=GRID.flows * 0)) == {"mei", "cv", "inequality", "theil", *distances}
    assert blanks(replace(GRID, population=GRID.population * np.nan)) == {"population", "density", "cmi", "anmr"}
    assert blanks(replace(GRID, population=GRID.population * 0)) == {"cmi", "anmr"}
    unmeasured = replace(GRID, area=GRID.area * np.nan)
    assert blanks(unmeasured) == {"area", "density", *(name for name in distances if "between" not in name)}
    nowhere = replace(unmeasured, distances=Distances(np.full((30, 2), np.nan)))
    assert blanks(nowhere) == {"area", "density", *distances}


def test_one_region_has_no_cells():
    values = global_indicators(aggregate(GRID, Zonation.numbered(np.zeros(30, int))))
    assert values["migrants"] == 0
    assert values.filter(regex="flow_|connectivity").isna().all()


def test_all_the_archives(shared):
    expected = pd.read_csv(shared / "expected" / "image_global.csv", index_col="dataset")
    assert len(expected) == 60
    published = list(expected.loc[:, "population":"theil"])
    models = {
        "beta": {},
        "beta_mean_distance": {"criterion": "mean-distance"},
        "beta_exponential": {"decay": "exponential"},
    }
    for name, row in expected.iterrows():
        system = read_archive(shared / "data" / "image" / f"{name}.zip")
        assert_allclose(global_indicators(system)[published], row[published], rtol=1e-8, err_msg=name)
        betas = [fit_doubly(system, **model).beta for model in models.values()]
        assert_allclose(betas, row[list(models)], rtol=1e-8, err_msg=name)


def test_twelve_danish_regions(shared):
    denmark = read_archive(shared / "data" / "image" / "DNK_2011_99.zip")
    regions = aggregate(denmark, read_zonation(shared / "expected" / "denmark_12_zonation.csv", denmark))
    expected = pd.read_csv(shared / "expected" / "denmark_12_global.csv", index_col="name")["value"]
    published = expected["population":"theil"]
    assert_allclose(global_indicators(regions)[published.index], published, rtol=1e-8)
    assert fit_doubly(regions).beta == pytest.approx(expected["beta"], rel=1e-8)
