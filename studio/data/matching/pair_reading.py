"""Reading a table of pairs, whichever shape it has."""

from dataclasses import replace

from studio.data.matching.codes import Matcher
from studio.data.matching.pair_lists import pairs_of_list
from studio.data.matching.pair_matrices import pairs_of_bare_matrix, pairs_of_matrix
from studio.data.matching.pairs import Pairs
from studio.data.matching.shapes import Wanted, find_shape
from studio.data.tables.table import Table


def read_pairs(table: Table, wanted: Wanted, zones: Matcher | None = None, zeros: bool = False) -> Pairs:
    """The entries of a list or a matrix. A matrix's zeros are left out, unless `zeros` is set."""
    shape = find_shape(table, wanted, zones)
    if not shape.is_matrix:
        pairs = pairs_of_list(table, shape, wanted, zones)
    elif shape.side is None:
        pairs = pairs_of_bare_matrix(table, shape, wanted, zones, zeros)
    else:
        pairs = pairs_of_matrix(table, shape, wanted, zones, zeros)
    doubt = pairs.direction if pairs.direction and pairs.direction.level == "warning" else None
    if doubt and wanted.setting != "flow_column":
        doubt = (
            replace(doubt, level="info", remedies=()) if not shape.is_matrix or pairs.rows_are != "origins" else None
        )
    return replace(pairs, shape=shape, notes=(*([doubt] if doubt else []), *pairs.notes))
