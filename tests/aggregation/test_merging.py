from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from studio.aggregation import merging_distances
from studio.aggregation.growing import random_zonation
from studio.aggregation.merging import aggregate
from studio.aggregation.merging_distances import distance_matrix
from studio.aggregation.merging_sums import merge_flows
from studio.distances import Distances
from studio.problems import InputError
from studio.system import Zonation
from tests import plain
from tests.made import grid_country

GRID = grid_country(10, 9)
ONE_WAY = replace(GRID, distances=replace(GRID.distances, table=np.random.default_rng(0).uniform(5, 90, (90, 90))))
TWELVE = random_zonation(GRID, 12)


def plainly(system, labels):
    return plain.merged(system.flows.toarray(), system.distance_matrix(), system.area, labels)


@given(st.integers(2, 90), st.sampled_from([GRID, ONE_WAY]))
def test_regions_agree_with_the_plain_sums(scale, system):
    zonation = random_zonation(system, scale)
    regions, (flows, distances) = aggregate(system, zonation), plainly(system, zonation.labels)
    assert_allclose(regions.flows.toarray(), flows)
    assert_allclose(regions.distance_matrix(), distances, rtol=1e-12)
    assert regions.flows.sum() == system.flows.sum()
    assert regions.population.sum() == system.population.sum()
    assert regions.merged_from == (system, zonation)


@given(st.integers(2, 90), st.sampled_from([0, 0.0003, 0.01, 1]))
def test_the_kernel_merges_sparse_and_dense_flows(scale, intensity):
    system = grid_country(10, 9, intensity=intensity)
    labels = random_zonation(system, scale).labels
    moves, expected = merge_flows(system.flows, labels, scale), plainly(system, labels)[0]
    assert len(moves.flows) == np.count_nonzero(expected) == len({*zip(moves.origins, moves.destinations, strict=True)})
    assert_allclose(moves.flows, expected[moves.origins, moves.destinations])
    assert (moves.origins != moves.destinations).tolist() == [move < moves.between for move in range(len(moves.flows))]
    assert_allclose(moves.outflow, expected.sum(axis=1) - expected.diagonal())
    assert_allclose(moves.inflow, expected.sum(axis=0) - expected.diagonal())


@pytest.mark.parametrize("metric", ["sphere", "ellipsoid", "plane"])
@pytest.mark.parametrize("floored", [False, True])
def test_the_distance_kernel_agrees_with_the_system(metric, floored):
    random = np.random.default_rng(1)
    centres = random.uniform((-180, -90), (180, 90), (90, 2)) * random.choice([1, 0.1, 0.001], (90, 1))
    centres[1], centres[2] = centres[0], np.nan
    area = np.where(np.arange(90) == 5, np.nan, GRID.area)
    system = replace(GRID, area=area, distances=Distances(centres, metric, floored=floored))
    assert_allclose(distance_matrix(system), system.distance_matrix(), rtol=1e-12)


def test_centres_are_weighted_by_population_where_it_is_known():
    population = np.where(TWELVE.labels == 0, np.nan, GRID.population)
    centres = aggregate(replace(GRID, population=population), TWELVE, "centre").distances.centres
    assert_allclose(centres[0], GRID.distances.centres[TWELVE.labels == 0].mean(axis=0))
    second = TWELVE.labels == 1
    assert_allclose(centres[1], np.average(GRID.distances.centres[second], axis=0, weights=population[second]))


def test_a_centre_is_right_across_the_180th_meridian():
    system = grid_country(2, 2)
    centres = np.array([(179.0, 0), (-179, 0), (170, 0), (170, 0.001)])
    system = replace(system, population=np.ones(4), distances=Distances(centres))
    regions = aggregate(system, Zonation.numbered(np.array([0, 0, 1, 1])), "centre")
    assert regions.distance_matrix()[0, 1] == pytest.approx(1111.95, abs=0.01)


def test_large_systems_use_centres_unless_told_otherwise(monkeypatch):
    halves = random_zonation(GRID, 2)
    monkeypatch.setattr(merging_distances, "MOST_DENSE_ZONES", 20)
    monkeypatch.setattr(merging_distances, "_BLOCK", 7)
    regions = aggregate(GRID, TWELVE)
    assert regions.distances.table is None
    assert "population-weighted centres" in regions.notes[0].text
    assert_allclose(aggregate(GRID, halves, "mean").distance_matrix(), plainly(GRID, halves.labels)[1], rtol=1e-12)
    with pytest.raises(InputError, match="20 regions at most"):
        aggregate(GRID, random_zonation(GRID, 21), "mean")


def test_centres_set_a_table_aside_and_say_so():
    assert "not from the table" in aggregate(ONE_WAY, TWELVE, "centre").notes[0].text
    nowhere = replace(ONE_WAY, distances=replace(ONE_WAY.distances, centres=np.full((90, 2), np.nan)))
    with pytest.raises(InputError, match="centres are unknown"):
        aggregate(nowhere, TWELVE, "centre")


def test_attributes_groups_and_neighbours_follow():
    system = replace(
        grid_country(1, 4),
        attributes=pd.DataFrame({"jobs": [1, 2, 3, np.nan], "kind": list("abcd")}),
        grouped_flows=pd.DataFrame({"origin": [0, 1, 1], "destination": 2, "flow": [1.0, 2, 4], "sex": list("ffm")}),
    )
    regions = aggregate(system, Zonation(np.array([0, 0, 1, 2]), ("North", "7", "South")))
    assert regions.names == ("North", "Region 7", "South")
    assert list(regions.attributes) == ["jobs"]
    assert_allclose(regions.attributes["jobs"], [3, 3, np.nan])
    assert regions.grouped_flows.to_numpy().tolist() == [[0, 1, 3, "f"], [0, 1, 4, "m"]]
    assert regions.neighbours.toarray().tolist() == [[0, 1, 0], [1, 0, 1], [0, 1, 0]]


@pytest.mark.parametrize("labels", [[0, 1], [0] * 89 + [2], [-1] + [0] * 88 + [1]])
def test_a_zonation_that_does_not_fit_is_refused(labels):
    with pytest.raises(InputError, match="zonation"):
        aggregate(GRID, Zonation.numbered(np.array(labels)))
