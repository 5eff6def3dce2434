"""The one form in which sparse matrices are held, and the pieces that links make."""

from typing import Any

import numpy as np
from scipy import sparse

from studio.distances import Indices


def canonical(matrix: Any, dtype: type) -> sparse.csr_array:
    """One layout and one index type, so that the kernels compile once and walk neighbours in one order."""
    matrix = sparse.csr_array(matrix, dtype=dtype, copy=True)
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    matrix.indices, matrix.indptr = matrix.indices.astype(np.int32), matrix.indptr.astype(np.int32)
    return matrix


def linked_pieces(count: int, one: Indices, other: Indices) -> Indices:
    """The connected piece of each of `count` things, numbered in the order of their first members.

    SciPy's own would add a tenth of a second to every command, for it imports all of its linear algebra.
    """
    first = np.arange(count)
    while (apart := first[one] != first[other]).any():
        one, other = first[one[apart]], first[other[apart]]
        np.minimum.at(first, np.maximum(one, other), np.minimum(one, other))
        while ((earlier := first[first]) != first).any():
            first = earlier
    return np.unique(first, return_inverse=True)[1]
