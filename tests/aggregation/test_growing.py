from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from studio.aggregation import growing
from studio.aggregation.growing import random_zonation
from studio.problems import InputError
from studio.system import neighbour_matrix
from tests import plain
from tests.made import grid_country

GRID = grid_country(6, 5)
methods = st.sampled_from(["wave", "ira"])


def linked(pairs, system=GRID):
    return replace(system, neighbours=neighbour_matrix(len(system), np.array(pairs)))


def assert_sound(system, zonation, scale):
    labels, links = zonation.labels, system.neighbours.tocoo()
    assert set(labels) == set(range(scale))
    inside = sparse.csr_array((labels[links.row] == labels[links.col], links.coords), shape=links.shape)
    inside.eliminate_zeros()
    assert connected_components(inside)[0] == scale


@pytest.mark.parametrize(
    ("method", "scale", "configuration", "seed", "pinned"),
    [
        ("wave", 4, 1, 0, "110001100011200222222223322233"),
        ("wave", 4, 2, 0, "112221122211111333003300000000"),
        ("wave", 9, 200, 12345, "000665776355133511138412284422"),
        ("ira", 4, 1, 0, "110001110011122122221123233332"),
        ("ira", 4, 2, 0, "222221122211110333103301000000"),
        ("ira", 9, 200, 12345, "000665077755113811118822284422"),
    ],
)
def test_zonations_never_change(method, scale, configuration, seed, pinned):
    assert "".join(map(str, random_zonation(GRID, scale, configuration, seed, method).labels)) == pinned


@given(st.integers(2, 30), st.integers(1, 10**6), st.integers(0, 2**64 - 1), methods)
def test_regions_are_connected_and_none_is_empty(scale, configuration, seed, method):
    assert_sound(GRID, random_zonation(GRID, scale, configuration, seed, method), scale)


@given(st.lists(st.tuples(st.integers(0, 29), st.integers(0, 29)), min_size=1, max_size=300), st.data(), methods)
def test_every_piece_of_any_map_gets_a_seed(pairs, data, method):
    system = linked(pairs)
    scale = data.draw(st.integers(max(2, connected_components(system.neighbours)[0]), 30))
    assert_sound(system, random_zonation(system, scale, method=method), scale)


def test_waves_agree_with_the_plain_search():
    links, seeds = GRID.neighbours, np.array([17, 3, 29, 4], dtype=np.int32)
    labels = np.empty(len(GRID), np.int32)
    growing._grow_in_waves(links.indptr, links.indices, len(seeds), np.resize(seeds, len(GRID)), labels)
    assert labels.tolist() == plain.waves(links.tolil().rows, seeds.tolist()).tolist()


def test_seeds_are_drawn_uniformly():
    pieces, streams = np.zeros(5, np.int32), (np.array([0, key], np.uint64) for key in range(10_000))
    counts, room = Counter(), np.empty((3, 5), np.int32)
    for stream in streams:
        growing._draw_seeds(pieces, 2, stream, *room)
        counts[tuple(room[0, :2])] += 1
    assert len(counts) == 20
    assert all(420 < count < 580 for count in counts.values())


def test_ira_gives_each_region_and_each_free_neighbour_an_equal_chance():
    # Region 0 touches zones 2 and 3, region 1 only zone 3, which region 0 so wins in 1/4 + 1/8 of the cases.
    links, seeds = neighbour_matrix(4, np.array([(0, 2), (0, 3), (2, 3), (1, 3)])), np.array([0, 1], np.int32)
    streams = (np.array([0, key], np.uint64) for key in range(10_000))
    won = [growing._grow_zone_by_zone(links.indptr, links.indices, seeds, stream)[3] == 0 for stream in streams]
    assert np.mean(won) == pytest.approx(3 / 8, abs=0.015)


@pytest.mark.parametrize("scale", [-1, 0, 1, 31])
def test_a_scale_out_of_range_is_refused(scale):
    with pytest.raises(InputError, match="from 2 to the number of zones, 30"):
        random_zonation(GRID, scale)


def test_a_scale_below_the_number_of_pieces_is_refused():
    with pytest.raises(InputError, match="28 separate pieces") as raised:
        random_zonation(linked([(0, 1), (1, 2)]), 27)
    assert raised.value.remedies[0].setting == "islands"
