import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, sparse

from studio.analyses.estimate import balancing
from studio.problems import InputError
from studio.progress import Progress

NAMES = [f"Z{zone}" for zone in range(400)]


def balanced(seed, outflow, inflow):
    outflow, inflow = np.array(outflow, float), np.array(inflow, float)
    flows = balancing.balanced(seed, outflow, inflow, NAMES, Progress()).toarray()
    np.testing.assert_allclose([flows.sum(axis=1), flows.sum(axis=0)], [outflow, inflow], rtol=1e-9, atol=0)
    assert (flows >= 0).all() and not flows[sparse.csr_array(seed).toarray() == 0].any()
    return flows


def can_be_met(seed, outflow, inflow):
    origins, destinations = np.nonzero(seed)
    sums = [end == zone for end in (origins, destinations) for zone in range(len(seed))]
    return len(origins) and optimize.linprog(np.zeros(len(origins)), A_eq=sums, b_eq=[*outflow, *inflow]).success


@settings(max_examples=80, derandomize=True, deadline=None)
@given(st.integers(2, 9), st.floats(0.3, 1), st.floats(0, 4), st.booleans(), st.integers(0, 10**6))
def test_flows_meet_their_totals_whenever_any_can(zones, fullness, spread, on_its_routes, number):
    random, between = np.random.RandomState(number), ~np.eye(zones, dtype=bool)
    seed = random.lognormal(0, spread, between.shape) * (random.rand(zones, zones) < fullness) * between
    true = np.round(random.lognormal(1, 2, between.shape)) * (random.rand(zones, zones) < 0.6)
    true *= seed > 0 if on_its_routes else between
    totals = true.sum(axis=1), true.sum(axis=0)
    if true.any() and can_be_met(seed, *totals):
        balanced(sparse.csr_array(seed) if number % 2 else seed, *totals)
    elif true.any():
        with pytest.raises(InputError, match=r"zeros forbid.*Z\d|Z\d has an"):
            balanced(sparse.csr_array(seed), *totals)


def test_flows_that_are_a_scaled_seed_come_back_even_where_it_is_steep():
    random = np.random.RandomState(0)
    places = random.rand(200, 2) ** 3
    gaps = np.hypot(*(places[:, None] - places).T) + np.diag(np.full(200, np.inf))
    seed = (gaps + 0.003) ** -4
    true = seed * random.lognormal(0, 1, (200, 1)) * random.lognormal(0, 1, 200)
    np.testing.assert_allclose(balanced(seed, true.sum(axis=1), true.sum(axis=0)), true, rtol=1e-4)


@pytest.mark.parametrize("slack", [0, 1e-3])
def test_a_hub_that_takes_part_in_nearly_every_move(slack):
    flows = balanced(1 - np.eye(3), [30, 40 + slack, 60], [100, 10, 20 + slack])
    assert flows[1, 2] + flows[2, 1] == pytest.approx(slack, abs=1e-6)


ONLY_TO_Z2 = np.array([[0, 0, 1, 0], [0, 0, 1, 0], [1, 1, 0, 1], [1, 1, 1, 0]], float)


@pytest.mark.parametrize(
    ("seed", "outflow", "inflow", "cause"),
    [
        (1 - np.eye(3), [1e6, 1e6, 1e6], [1e6, 1e6, 1e6 + 1], "3,000,000 and the inflows to 3,000,001"),
        (1 - np.eye(3), [10, 51, 10], [20, 21, 30], "Z1 has an outflow of 51, but .* only 50"),
        (np.triu(1 - np.eye(3)), [5, 5, 5], [5, 5, 5], "Z2 has an outflow of 5, but the pattern has no flow from it"),
        (np.triu(1 - np.eye(3)), [5, 5, 0], [1, 4, 5], "Z0 has an inflow of 1, but the pattern has no flow to it"),
        (
            ONLY_TO_Z2,
            [6, 5, 10, 10],
            [7, 7, 10, 7],
            r"outflow of Z[01], Z[01] is 11, .* only to Z2, with an inflow of 10",
        ),
    ],
)
def test_totals_that_cannot_be_met_name_the_zone(seed, outflow, inflow, cause):
    with pytest.raises(InputError, match=cause):
        balanced(seed, outflow, inflow)


def test_balancing_that_does_not_converge_names_the_zone(monkeypatch):
    monkeypatch.setattr(balancing, "_MOST_ROUNDS", 1)
    with pytest.raises(InputError, match=r"did not converge: the inflow of Z\d"):
        balanced(1 - np.eye(3), [30, 40, 60], [100, 10, 20])
