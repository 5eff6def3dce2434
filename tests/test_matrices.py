import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from studio.matrices import linked_pieces


@pytest.mark.parametrize("links", [0, 1, 100, 250, 400, 2000])
def test_pieces_are_scipys(links):
    one, other = np.random.default_rng(links).integers(500, size=(2, links))
    matrix = sparse.coo_array((np.ones(links), (one, other)), shape=(500, 500))
    assert np.array_equal(linked_pieces(500, one, other), connected_components(matrix, directed=False)[1])


def test_a_long_chain_in_any_order_is_one_piece():
    chain = np.random.default_rng(0).permutation(50_000)
    assert not linked_pieces(50_000, chain[1:], chain[:-1]).any()
