"""Margins of error beside the flows, as the variance of each flow."""

from collections.abc import Iterator

import numpy as np

from studio.data.grouped import flow_matrix
from studio.data.matching.crossing import crossed
from studio.data.matching.pairs import Pairs
from studio.data.matching.repeats import Groups
from studio.data.tables.names import errors_in_margin, is_margin
from studio.data.tables.table import Table
from studio.distances import Floats, Indices
from studio.problems import Note, Remedy, counted
from studio.sampling import Sampling

FULL_COUNT = Remedy("Take them as a full count", "sample_weight", 1)
_ROWS_AT_A_TIME = 1_000


def sampling_of(
    pairs: Pairs, ends: tuple[Indices, Indices], keys: Indices, groups: Groups, zones: int, factor: float
) -> tuple[Sampling | None, list[Note]]:
    """`ends` are each entry's zones, `keys` tells its pair, and `factor` turns the table's unit into people."""
    found = _from_columns(pairs, factor) if pairs.margins else _from_rows(pairs, keys, groups)
    if found is None:
        return None, []
    (variances, heading), (origins, destinations), name = found, ends, pairs.table.name
    moving = groups.counted & (origins != destinations) & (pairs.values > 0)
    lacking, variances = moving & np.isnan(variances), np.nan_to_num(variances)
    if not variances[moving].any():
        return None, [Note(f"The margins of error in {name} hold no numbers above zero, and were left out.", "info")]
    counted_in = groups.counted
    cells = flow_matrix(origins[counted_in], destinations[counted_in], variances[counted_in], zones)
    sampling = Sampling("margins", variances=cells, row_variances=variances[groups.finest] if groups.levels else None)
    errors = errors_in_margin(heading)
    kind = "standard errors" if errors == 1 else f"margins of error of {errors} standard errors"
    notes = [Note(f"The numbers under “{heading}” in {name} were taken for {kind}.", "info", remedies=(FULL_COUNT,))]
    if lacking.any():
        share = pairs.values[lacking].sum() / pairs.values[moving].sum()
        text = f"{name} has no margin of error for {counted(lacking.sum(), 'flow')}, with {share:.1%} of the migrants."
        notes.append(Note(f"{text} They count as exact, so the effect of chance is understated."))
    return sampling, notes


def _from_columns(pairs: Pairs, factor: float) -> tuple[Floats, str]:
    table = pairs.table
    places = np.array([table.columns.index(name) if name else -1 for name in pairs.margins])
    headings = [_heading(table, place) for place in places if place >= 0]
    own = np.zeros(len(pairs.rows), int) if pairs.columns is None else pairs.columns
    texts = np.zeros(len(own), np.int64)
    for entries, cells in _cells(table, pairs.rows, places[own]):
        texts[entries] = cells
    vocabulary = table.vocabulary
    lookup = vocabulary.with_comma if table.decimal_of(pairs.counts) == "comma" else vocabulary.with_point
    # Offices mark a margin that they lack in many ways, such as ***** and -555555555.
    margins = np.where((lookup >= 0) & (lookup < 1e100), lookup, np.nan)[texts]
    return (factor * margins / errors_in_margin(headings[0])) ** 2, headings[0]


def _heading(table: Table, place: int) -> str:
    return next((text for text in table.headings[place][::-1] if errors_in_margin(text)), table.columns[place])


def _cells(table: Table, rows: Indices, places: Indices) -> Iterator[tuple[Indices, Indices]]:
    """Entries, and the cells that they have at their rows and places. A large matrix is only ever dense in part."""
    step = len(table) if isinstance(table.cells, np.ndarray) else _ROWS_AT_A_TIME
    for first in range(0, len(table), step):
        entries = np.flatnonzero((rows >= first) & (rows < first + step) & (places >= 0))
        yield entries, table.cells[first : first + step][rows[entries] - first, places[entries]]


def _from_rows(pairs: Pairs, keys: Indices, groups: Groups) -> tuple[Floats, str] | None:
    """A column such as "measure" may say that a row holds the margin of another."""
    for column, (positions, texts) in groups.levels.items():
        usable = [place for place, text in enumerate(texts) if len(text) > 2 and errors_in_margin(text)]
        if not usable or sum(not is_margin(text) for text in texts) != 1:
            continue
        cells = crossed(keys, *(own for name, (own, _) in groups.levels.items() if name != column))
        given, is_count = positions == usable[0], ~np.array(list(map(is_margin, texts)))[positions]
        given &= ~np.isnan(pairs.values)
        squares = np.bincount(cells[given], (pairs.values[given] / errors_in_margin(texts[usable[0]])) ** 2, len(cells))
        squares = np.where(np.bincount(cells[given], minlength=len(cells)) > 0, squares, np.nan)
        repeats = np.maximum(np.bincount(cells[is_count], minlength=len(cells)), 1)
        return (squares / repeats)[cells], texts[usable[0]]
    return None
