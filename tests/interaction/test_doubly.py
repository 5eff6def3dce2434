from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from studio.aggregation.merging_sums import moves_of
from studio.interaction import doubly
from studio.interaction.acceleration import memory_for
from studio.interaction.doubly import Fitter, fit_doubly
from studio.interaction.doubly_fast import pins_beta
from studio.kernels import lean_kernel
from studio.problems import InputError
from tests import plain
from tests.made import grid_country

GRID = grid_country()
MODELS = [("power", "likelihood"), ("power", "mean-distance"), ("exponential", "likelihood")]


def with_table(system, table):
    return replace(system, distances=replace(system.distances, table=table))


def rough_beta(system, model):
    moves, distances = moves_of(system.flows), system.distance_matrix()
    return Fitter(*model).fit(moves, distances[moves.origins, moves.destinations], distances, rough=True).beta


@lean_kernel
def pinned(origins, destinations, lengths, memory):
    return pins_beta(origins, destinations, lengths, 1.0, False, 12, memory)


def exact_flows(system, decay, beta):
    km = system.distance_matrix()
    deterrence = km**-beta if decay == "power" else np.exp(-beta * km)
    return replace(system, flows=np.outer(system.population, system.area) * deterrence)


@given(st.sampled_from(MODELS), st.floats(-2, 6), st.integers(2, 9), st.integers(0, 99))
def test_a_known_beta_is_found_again(model, beta, side, seed):
    unit = 1 if model[0] == "power" else 0.02
    system = exact_flows(grid_country(side, side, seed), model[0], beta * unit)
    assert fit_doubly(system, *model).beta / unit == pytest.approx(beta, abs=1e-7)
    assert rough_beta(system, model) / unit == pytest.approx(beta, abs=5e-5)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("side", [2, 7, 20])
def test_the_kernels_agree_with_the_plain_fit(model, side):
    system = grid_country(side, side)
    system = with_table(system, system.distance_matrix() * np.random.default_rng(0).uniform(1, 1.3, (side**2,) * 2))
    expected = plain.beta(system.flows.toarray(), system.distance_matrix(), *model)
    assert fit_doubly(system, *model).beta == pytest.approx(expected, rel=1e-7)
    assert rough_beta(system, model) == pytest.approx(expected, rel=2e-5)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("quick_way_fails", [False, True])
def test_the_factors_reproduce_the_margins_with_empty_zones(model, quick_way_fails, monkeypatch):
    if quick_way_fails:
        monkeypatch.setitem(doubly._MOST_ITERATIONS, np.float64, 2)
    flows = GRID.flows.toarray()
    flows[[0, 5]] = flows[:, [5, 9]] = 0
    system, km = replace(GRID, flows=flows), GRID.distance_matrix()
    fit = fit_doubly(system, *model)
    assert fit.beta == pytest.approx(plain.beta(flows, km, *model), rel=1e-7)
    predicted = np.exp(fit.push[:, None] + fit.pull - fit.beta * (np.log(km) if model[0] == "power" else km))
    np.fill_diagonal(predicted, 0)
    assert_allclose(predicted.sum(axis=1), system.outflow, rtol=1e-7)
    assert_allclose(predicted.sum(axis=0), system.inflow, rtol=1e-7)


def test_a_very_remote_island_does_not_underflow():
    system, model = grid_country(7, 7), ("exponential", "likelihood")
    km = system.distance_matrix()
    near = fit_doubly(system, *model).beta
    km[0] += 5000  # the same for all its moves, so that its factors absorb it
    km[:, 0] += 5000
    assert fit_doubly(with_table(system, km), *model).beta == pytest.approx(near, rel=1e-7)
    assert rough_beta(with_table(system, km), model) == pytest.approx(near, rel=1e-4)


@given(st.integers(0, 999), st.integers(3, 20))
def test_beta_is_pinned_when_costs_are_not_additive(seed, count):
    random = np.random.default_rng(seed)
    costs, ends = random.integers(0, 2, (6, 6)).astype(float), random.integers(0, 6, (2, count), dtype=np.uint32)
    terms = np.hstack(np.eye(6)[ends])
    additive = np.linalg.matrix_rank(np.column_stack([terms, costs[*ends]])) == np.linalg.matrix_rank(terms)
    assert pinned(*ends, costs[*ends], memory_for(12)) != additive


def hub():
    flows = np.zeros((30, 30))
    flows[0] = flows[:, 0] = 5
    return replace(GRID, flows=flows)


def nearest_only():
    row, column = np.divmod(np.arange(30), 5)
    return replace(with_table(GRID, 10 * np.hypot(row[:, None] - row, column[:, None] - column)), flows=GRID.neighbours)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(
    ("system", "failure"),
    [
        (grid_country(1, 2), doubly.TOO_FEW),
        (grid_country(1, 3), doubly.TOO_FEW),
        (replace(GRID, flows=np.eye(30)), doubly.NO_MIGRANTS),
        (with_table(GRID, np.where(np.eye(30, k=29), np.nan, 9.0)), doubly.NO_DISTANCES),
        (with_table(GRID, np.full((30, 30), 9.0)), doubly.NO_SOLUTION),
        (replace(GRID, flows=np.eye(30, k=29)), doubly.NO_SOLUTION),
        (hub(), doubly.NO_SOLUTION),
        (nearest_only(), doubly.NO_SOLUTION),
    ],
)
def test_beta_is_blank_with_a_reason(system, failure, model):
    fit = fit_doubly(system, *model)
    assert (fit.failure, fit.converged) == (failure, False)
    assert np.isnan(fit.beta)


@pytest.mark.parametrize("wrong", [{"decay": "linear"}, {"criterion": "best"}])
def test_unknown_choices_are_refused(wrong):
    with pytest.raises(InputError, match="must be"):
        fit_doubly(GRID, **wrong)
