"""Rows that head the rows under them: stacked panels, and labels indented under others."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from studio.data.tables.blocks import SparseCells, looked_up, rows_with
from studio.data.tables.cells import Kind
from studio.data.tables.facets import facet_of, facets_of
from studio.data.tables.grid import Grid
from studio.data.tables.names import is_total
from studio.data.tables.survey import Outline
from studio.distances import Indices, Mask

_MOST_ROWS_BY_SUMS = 200_000


@dataclass(frozen=True, eq=False)
class Nesting:
    """The `rows` of the grid that hold data. Each of the `outer` levels gives each a position among its labels."""

    rows: Indices
    outer: list[tuple[Indices, list[str]]]
    totals: Mask | None = None  # heading rows that have numbers of their own, and so are among the `rows`
    captions: tuple[str, ...] = ()  # rows that head the whole table, and so describe its side


def find_nesting(grid: Grid, outline: Outline) -> Nesting | None:
    if isinstance(grid.cells, SparseCells) or len(outline.columns) < 2:
        return None
    labels = looked_up(np.ascontiguousarray(grid.cells[:, outline.columns[0]]), outline.rows)
    others = looked_up(rows_with(grid.cells[:, outline.columns[1] : outline.columns[-1] + 1]), outline.rows)
    bare = (labels != 0) & (~others | _repeats_header(grid, outline))
    if bare.any():
        return _under_headings(grid, outline, labels, bare)
    heads = _heads_by_kind(grid, labels) if len(labels) <= _MOST_ROWS_BY_SUMS else None
    if heads is None and len(labels) <= _MOST_ROWS_BY_SUMS:
        heads = _heads_by_sums(grid, outline, labels)
    if heads is None:
        return None
    texts = list(grid.vocabulary.texts[labels[heads]])
    return Nesting(outline.rows, [(heads.cumsum() - 1, texts)], heads)


def _repeats_header(grid: Grid, outline: Outline) -> Mask:
    """Rows that are the header again, with a panel's title in the corner."""
    found = np.full(len(outline.rows), bool(outline.header) and len(outline.columns) > 2)
    for column in outline.columns[1:] if outline.header else ():
        if found.any():
            found &= looked_up(grid.cells[:, column] == grid.cells[outline.header[-1], column], outline.rows)
    return found


def _under_headings(grid: Grid, outline: Outline, labels: Indices, bare: Mask) -> Nesting | None:
    inner = labels[~bare & (labels != 0)]
    if bare[-1] or not _recur(inner):
        return None
    texts, places = grid.vocabulary.texts, np.flatnonzero(bare)
    runs = [list(texts[labels[run]]) for run in np.split(places, np.flatnonzero(np.diff(places) > 1) + 1)]
    depth = max(map(len, runs[int(bare[0]) :]), default=0)
    if not bare[0]:
        runs.insert(0, [])
    if not depth:
        return None
    deepest = next(run for run in runs[1:] if len(run) == depth)
    while len(runs[0]) < depth:
        if (title := _first_title(grid, outline, deepest[depth - len(runs[0]) - 1], places)) is None:
            return None
        runs[0].insert(0, title)
    captions, runs[0] = runs[0][:-depth], runs[0][-depth:]
    path, paths = runs[0], []
    for run in runs:
        path = [*path[: depth - len(run)], *run]
        paths.append(path)
    starts = ~bare & np.r_[True, bare[:-1]]
    panels = (starts.cumsum() - 1)[~bare]
    outer = [(panels, _told_apart(level)) for level in zip(*paths, strict=True)]
    return Nesting(outline.rows[~bare], outer, captions=tuple(captions))


def _recur(labels: Indices) -> bool:
    """Zones under the names of their regions are a plain table; labels that come again and again are a level."""
    return len(np.unique(labels)) <= 0.67 * len(labels)


def _first_title(grid: Grid, outline: Outline, like: str, later: Indices) -> str | None:
    """The first panel's title stands above the header or in its corner, and looks like the other panels'."""
    above = [*outline.above, *outline.header][::-1][:5]
    found = [next(filter(None, grid.vocabulary.texts[grid.cells[row]]), "") for row in above]
    facets = facets_of(like)[0].keys()
    dated = [text for text in found if facets_of(text)[0].keys() == facets]
    worded = [text for text in dated if re.sub(r"\d", "", text) == re.sub(r"\d", "", like)]
    if alike := worded or (dated if facets else []):
        return alike[0]
    if "sex" in facets or "age" in facets or is_total(like):
        return next((text for text in found if is_total(text) or facet_of([text, like])), None)
    header_again = outline.header and np.array_equal(
        *grid.cells[[min(outline.rows[later[0]] + 1, len(grid.cells) - 1), outline.header[0]]]
    )
    return found[len(outline.header)] if header_again and len(found) > len(outline.header) else None


def _told_apart(titles: Sequence[str]) -> list[str]:
    """'Table 1: Moves in 2019' and 'Table 2: Moves in 2020' are 2019 and 2020."""
    for facet in ("year", "sex"):
        levels = [facets_of(title)[0].get(facet, "") for title in titles]
        if all(levels) and len(set(levels)) == len(set(titles)) > 1:
            return levels
    return list(titles)


def _heads_by_kind(grid: Grid, labels: Indices) -> Mask | None:
    """Zones with years, sexes or ages under each, or the reverse, where the upper rows hold the totals."""
    distinct, inverse, uses = np.unique(labels, return_inverse=True, return_counts=True)
    heads = (uses == 1)[inverse]
    if not heads[0] or not 2 <= heads.sum() < len(heads) / 2 or (heads[:-1] & heads[1:])[1:-1].any():
        return None
    once, often = (list(grid.vocabulary.texts[distinct[chosen]]) for chosen in (uses == 1, uses > 1))
    return heads if bool(facet_of(once)) != bool(facet_of(often)) and all(often) else None


def _heads_by_sums(grid: Grid, outline: Outline, labels: Indices) -> Mask | None:
    """A pivot table's compact form: each origin with its total, and its destinations under it in the same column."""
    cells = grid.cells[outline.rows, outline.columns[-1]]
    if len(outline.columns) != 2 or (grid.vocabulary.kinds[cells] == Kind.TEXT).any() or not _recur(labels):
        return None
    values, heads = np.nan_to_num(grid.vocabulary.with_point[cells]), np.zeros(len(labels), bool)
    owed = 0.0
    for row, value in enumerate(values.tolist()):
        heads[row] = owed < 1e-6 and (value > 0 or not row)
        owed += value if heads[row] else -value
        if owed < -1e-6:
            return None
    ends = owed < 1e-6 or (heads[-1] and is_total(grid.vocabulary.texts[labels[-1]]))
    return heads if ends and 2 <= heads.sum() < len(heads) / 2 else None
