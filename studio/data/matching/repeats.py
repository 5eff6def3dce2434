"""Rows that repeat a zone or a pair: the columns in which they differ, and levels that are totals of the others."""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import cache, partial
from itertools import pairwise

import numpy as np
import pandas as pd

from studio.data.matching.crossing import count_crossed, crossed
from studio.data.matching.periods import holds_periods, period_order
from studio.data.matching.sums import ENOUGH_EVIDENCE, adds_up, evidence_of_sum, find_totals, profiles, rounding_step
from studio.data.tables.blocks import in_use, looked_up, summed_by
from studio.data.tables.cells import loose
from studio.data.tables.names import AGE, FLOW, GROUPING, is_margin, is_named, is_total, mentions
from studio.data.tables.table import Table
from studio.data.tables.wordlists import phrases
from studio.distances import Floats, Indices, Mask
from studio.problems import Note, Remedy, counted, first_few

Levels = dict[str, tuple[Indices, list[str]]]
_MOST_NUMBERED_LEVELS, _MOST_RESPELLED = 150, 1_000
_MOST_WEIGHED, _MANY_ENTRIES = 5_000, 1_000_000


@dataclass(frozen=True, eq=False)
class Groups:
    """`levels` has each grouping column's positions and texts. `counted` marks the entries that add up to the whole,
    totals in place of their parts; `finest` marks those that split it furthest."""

    levels: Levels
    counted: Mask
    finest: Mask
    notes: list[Note]

    def table(self, **columns: np.ndarray) -> pd.DataFrame | None:
        """The finest entries: these columns, then each grouping as categories of text. None if nothing splits them."""
        if not self.levels:
            return None
        rows = slice(None) if self.finest.all() else self.finest
        made: dict[str, np.ndarray | pd.Categorical] = {name: values[rows] for name, values in columns.items()}
        for name, (positions, texts) in self.levels.items():
            made[f"{name} [2]" if name in made else name] = _categories(positions[rows], texts)
        return pd.DataFrame(made, copy=False)


def _categories(positions: Indices, texts: list[str]) -> pd.Categorical:
    used = in_use(positions[:, None], len(texts))
    categories = pd.Index(sorted({text for text, is_used in zip(texts, used, strict=True) if is_used}))
    codes = categories.get_indexer(pd.Index(texts)).astype(np.min_scalar_type(-len(texts)))
    return pd.Categorical.from_codes(looked_up(codes, positions), categories, validate=False)


def find_groups(
    table: Table, rows: Indices, keys: Indices, values: Floats, further: Sequence[str], noun: str, added: bool = True
) -> Groups:
    """Entries are `rows` of the table; those with equal `keys` (numbered from 0) are about the same `noun`.

    If they are not to be `added` up, as in a regression, the `finest` have no total at all, and the notes are theirs.
    """
    levels, telling = grouping_columns(table, rows, keys, further)
    whole, notes = np.ones(len(keys), bool), []
    for column in telling:
        positions, texts = levels[column]
        if (margins := np.array([is_margin(text) and len(text) > 2 for text in texts])).any():
            whole &= ~margins[positions]
            notes.append(
                Note(f"Rows of {table.name} with margins of error (“{column}”) were left out of the counts.", "info")
            )
    finest = whole.copy()
    if (grand := _grand_totals([levels[column] for column in telling])) is not None:
        whole &= grand | ~_any_in(keys, grand & (values > 0))
        finest &= ~grand | (~_any_in(keys, ~grand) & added)
    for column in telling:
        positions, texts = levels[column]
        others = [keys, *(levels[other][0] for other in telling if other != column)]
        crossing = cache(partial(crossed, *others))
        total, subtotals = _total_levels(column, texts, positions, others, values, 0.9 if added else 0)
        for level, parts in subtotals.items():
            is_sum = (positions == level) & (_any_in(crossing(), np.isin(positions, parts)) | (not added))
            whole &= ~is_sum
            finest &= ~is_sum
            listed = first_few(texts[part] for part in parts)
            notes.append(Note(f"In {table.name}, “{texts[level]}” in “{column}” is the sum of {listed}: left out."))
        if total is not None:
            cells, is_sum = crossing(), positions == total
            whole &= is_sum | ~_any_in(cells, is_sum & (values > 0))
            finest &= ~is_sum | (~_any_in(cells, ~is_sum) & added)
            text = f"In {table.name}, “{texts[total]}” in “{column}” is the total of the other levels, so it was "
            done = "counted in their place and not on top of them." if added else "left out."
            notes.append(Note(text + done, "info"))
        elif overlap := _overlap_in_a_period(column, levels, subtotals):
            notes.append(Note(f"The ages {overlap} in {table.name} overlap, so people may be counted twice."))
    kept = whole if added else finest
    some = slice(None) if kept.all() else kept
    told = {name: (levels[name][0][some], levels[name][1]) for name in telling}
    if added:
        notes += _repeats_note(table, keys[some], told, noun)
    notes += _copies_note(table, keys[some], values[some], told, noun, added)
    return Groups(levels, whole, finest, notes)


def _grand_totals(levels: list[tuple[Indices, list[str]]]) -> Mask | None:
    """Entries that say "Total" in several columns at once, in a table that has no other totals to cross them with."""
    totals = [np.array([is_total(text) for text in texts]) for _, texts in levels]
    marks = [own[positions] for own, (positions, _) in zip(totals, levels, strict=True) if own.any()]
    if len(marks) < 2 or len(marks) < len(levels) or any((mark != marks[0]).any() for mark in marks[1:]):
        return None
    return marks[0]


def grouping_columns(table: Table, rows: Indices, keys: Indices, further: Sequence[str]) -> tuple[Levels, list[str]]:
    """The columns that could split the entries, and the fewest of them that tell the repeated ones apart."""
    repeats = keys.max(initial=-1) + 1 < len(keys)
    every = len(rows) == len(table) and bool((rows[1:] > rows[:-1]).all())
    candidates = {}
    for column in further:
        named = is_named(column, GROUPING)
        if named or repeats:
            positions, texts = _spelled_alike(*table.levels(column))
            numeric = table.is_numeric(column)
            measure = numeric and (
                len(texts) > _MOST_NUMBERED_LEVELS or mentions(column, FLOW) or "." in "".join(texts)
            )
            named = named or holds_periods(column, texts)
            if len(texts) > 1 and (named or not measure):
                small = positions.astype(np.min_scalar_type(-len(texts) - 1))
                candidates[column] = (not named, numeric, len(texts)), small if every else looked_up(small, rows), texts
    levels: Levels = {}
    telling: list[str] = []
    pairs = apart = int(keys.max(initial=-1)) + 1
    for column, ((unnamed, numeric, _), positions, texts) in sorted(candidates.items(), key=lambda item: item[1][0]):
        finer = count_crossed(keys, *(levels[name][0] for name in telling), positions) if apart < len(keys) else apart
        if finer > apart:
            telling.append(column)
            apart = finer
        elif (unnamed and numeric) or (not is_named(column, GROUPING) and count_crossed(keys, positions) == pairs):
            continue
        levels[column] = positions, texts
    return {column: levels[column] for column in further if column in levels}, telling


def _spelled_alike(positions: Indices, texts: list[str]) -> tuple[Indices, list[str]]:
    """“MALE” and “male” are one level, as they are to `where`. It takes its commonest spelling."""
    if len(texts) > _MOST_RESPELLED or len(set(keys := list(map(loose, texts)))) == len(texts):
        return positions, texts
    levels, uses = pd.factorize(np.array(keys, object))[0], np.bincount(positions, minlength=len(texts))
    spellings = {levels[place]: texts[place] for place in np.argsort(-uses, kind="stable")[::-1]}
    return levels[positions], [spellings[level] for level in range(len(spellings))]


def _any_in(cells: Indices, chosen: Mask) -> Mask:
    has = np.zeros(int(cells.max(initial=0)) + 1, bool)
    has[cells[chosen]] = True
    return has[cells]


def _total_levels(
    column: str, texts: list[str], positions: Indices, others: list[Indices], values: Floats, least: float
) -> tuple[int | None, dict[int, list[int]]]:
    """The level that adds up all the others, by its label or its numbers; and those that add up some of them.

    `others` are the keys and the other columns that tell the entries apart. A label is believed if its level has at
    `least` this share of the largest one.
    """
    sums = summed_by(positions, values, len(texts))
    labelled = [place for place, text in enumerate(texts) if is_total(text) and sums[place] >= least * sums.max()]
    total, largest = max(labelled, key=sums.__getitem__, default=None), int(sums.argmax())
    parts = int((sums > 0).sum()) - 1
    is_one_period = holds_periods(column, texts) and any(map(str.isdigit, texts[largest]))
    if parts < 2 or is_one_period:
        return total, {}
    if total is None and sums[largest] > 0.4 * sums.sum():
        cells, is_largest = crossed(*others), positions == largest
        own = np.bincount(cells[is_largest], values[is_largest], int(cells.max()) + 1)
        rest = np.bincount(cells, values) - own
        needed = 0.0 if texts[largest].casefold() in phrases("totals", "codes") else ENOUGH_EVIDENCE
        if adds_up(own, rest, 0.01) or evidence_of_sum(own, rest, parts, rounding_step(values)) > needed:
            return largest, {}
    if len(texts) > _MOST_NUMBERED_LEVELS or (total is not None and sums.sum() < 2.01 * sums[total]):
        return total, {}
    suspects = [place for place in range(len(texts)) if place != total]
    heavy = _of_heaviest(others[0], values)
    cells = crossed(*(own[heavy] for own in others))
    subtotals = find_totals(profiles(positions[heavy], cells, values[heavy], len(texts))[0], texts, suspects)
    if total is None and len(subtotals.get(largest, ())) + len(subtotals) == parts + 1:
        total = largest
    return total, {level: own for level, own in subtotals.items() if level != total and total not in own}


def _of_heaviest(keys: Indices, values: Floats) -> Indices | slice:
    """The entries of the keys with the largest sums. Small counts are no evidence of a total."""
    some = slice(None, None, 1 if len(keys) < _MANY_ENTRIES else 7)  # a heavy key is heavy among these too
    weights = summed_by(keys[some], values[some], int(keys.max(initial=-1)) + 1)
    if len(weights) <= _MOST_WEIGHED:
        return slice(None)
    is_heavy = np.zeros(len(weights), bool)
    is_heavy[np.argpartition(weights, -_MOST_WEIGHED)[-_MOST_WEIGHED:]] = True
    return np.flatnonzero(looked_up(is_heavy, keys))


def _overlap_in_a_period(column: str, levels: Levels, left_out: Collection[int]) -> str | None:
    """Two censuses may group the ages differently, and that counts nobody twice."""
    positions, texts = levels[column]

    def overlap(places: Iterable[int]) -> str | None:
        return _overlapping_ages(column, [texts[at] for at in places if at not in left_out])

    found = overlap(range(len(texts)))
    dates = next((own for name, (own, labels) in levels.items() if found and holds_periods(name, labels)), None)
    if dates is None:
        return found
    return next(filter(None, (overlap(np.unique(positions[dates == date])) for date in np.unique(dates))), None)


def _overlapping_ages(column: str, texts: list[str]) -> str | None:
    found = [re.fullmatch(r"\D*(\d+)\s*(?:(?:-|–|to)\s*(\d+)|(\+))\D*", text) for text in texts]
    spans = sorted((int(span[1]), int(span[2] or 999), span[0]) for span in found if span and mentions(column, AGE))
    overlapping = (f"{one[2]} and {other[2]}" for one, other in pairwise(spans) if other[0] < one[1])
    return next(overlapping, None)


def _repeats_note(table: Table, keys: Indices, levels: Levels, noun: str) -> list[Note]:
    repeated = int((summed_by(keys) > 1).sum())
    if not repeated:
        return []
    present = {
        name: [texts[place] for place in np.flatnonzero(in_use(at[:, None], len(texts)))]
        for name, (at, texts) in levels.items()
    }
    differing = {name: texts for name, texts in present.items() if len(texts) > 1}
    text = f"{table.name} has several rows for {counted(repeated, noun)}, which were added up. "
    if not differing:
        return [Note(f"{text}No column tells them apart: check that no row is there twice.")]
    columns = "; ".join(f"{name} ({first_few(texts, 3)})" for name, texts in differing.items())
    last = {
        name: max(texts, key=period_order) if holds_periods(name, texts) else texts[-1]
        for name, texts in differing.items()
    }
    remedies = tuple(Remedy(f"Only {name} {level}", "where", f"{name}={level}") for name, level in last.items())
    return [Note(f"{text}They differ in {columns}.", remedies=remedies[:3])]


def _copies_note(table: Table, keys: Indices, values: Floats, levels: Levels, noun: str, added: bool) -> list[Note]:
    """A table that was pasted in twice, or doubled by a join: in the second case, some column tells the rows apart."""
    groupings = [at for name, (at, texts) in levels.items() if is_named(name, GROUPING) or holds_periods(name, texts)]
    if (added and not levels) or count_crossed(keys, *groupings) == len(keys):
        return []
    cells = crossed(keys, *groupings)
    repeated = np.bincount(cells) > 1
    one = np.zeros(len(repeated))
    one[cells] = values
    varies = np.bincount(cells, values != one[cells]) > 0
    large = repeated & (one >= 5)  # small counts are often equal
    several = f"{table.name} has several rows for {counted(repeated.sum(), noun)}"
    outcome = "They were added up" if added else "Each was taken as an observation, which narrows the standard errors"
    if large.sum() >= 3 and varies[large].mean() < 0.1:
        return [Note(f"{several} that repeat the same number. {outcome}: check that no row is there twice.")]
    apart = crossed(keys, *(positions for positions, _ in levels.values()))
    if not added and (np.bincount(apart) > 1).any():
        return [Note(f"{several}, and no group tells them apart. {outcome}: check that no row is there twice.")]
    return []
