"""Totals among their parts, found by their sums to within rounding: no label has to say that it is one."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from studio.data.tables.blocks import looked_up, summed_by
from studio.distances import Floats, Indices
from studio.problems import Note, first_few

# Evidence is the natural logarithm of the odds against a coincidence.
ENOUGH_EVIDENCE = 5.0
_SOME_EVIDENCE = 3.0
_UNROUNDED = 0.01 / 100  # large counts may be out by this share, whatever their last digits
_MOST_SUSPECTS, _MOST_CELLS, _MOST_HELD = 200, 500, 200_000
_MOST_COMBINED, _MOST_SOLVED = 12, 100
_FEWEST_FOR_SLACK = 4  # among fewer parts, or in fewer cells, one may come near the sum of the others by chance

PartsByTotal = dict[int, list[int]]  # each total, and its parts


def rounding_step(values: np.ndarray) -> float:
    """What the numbers seem to be rounded to, such as 5, 1 or 0.1."""
    some = values[values > 0]
    some = some[:: len(some) // 10_000 + 1]
    for scale in (1, 10, 100, 1000) if len(some) and some.max() < 1e15 else ():
        if np.abs(some * scale - (whole := np.rint(some * scale))).max() < 1e-6:
            return float(max(np.gcd.reduce(whole.astype(np.int64)), 1)) / scale
    return 1e-4


def _rounding_bound(parts: int, step: float) -> float:
    """How far a total may be from its parts, if each was rounded up or down at random."""
    return step * min(parts, 1.2 * math.sqrt(parts + 1))


def evidence_of_sum(total: np.ndarray, summed: np.ndarray, parts: int, step: float) -> float:
    """How unlikely it is that unrelated counts would come so near; 0 if they are further off than rounding explains.

    Small counts are always near one another, and so weigh little.
    """
    misses, size = np.abs(total - summed), total + summed
    if not misses.sum() < 0.6 * summed.sum():
        return 0.0
    allowed = np.maximum(_rounding_bound(parts, step), _UNROUNDED * total)
    bound = np.minimum(allowed, misses.max()) + step / 2
    misses, size, bound = (values[size > bound] for values in (misses, size, bound))
    # Over many cells, counts vary at least as Poisson's do. The sizes of places, taken alone, vary far more.
    spread = np.sqrt(size + (0.025 * size) ** 2 * (len(total) == 1))
    from scipy.special import erf

    chances = erf(bound / (spread * math.sqrt(2)))
    if (misses > bound).sum() > 0.1 * (1 - chances).sum():  # a few cells may be suppressed
        return 0.0
    return float(-np.log(chances[misses <= bound]).sum())


def adds_up(total: np.ndarray, parts: np.ndarray, slack: float) -> bool:
    """Whether totals equal the sums of their parts, but for a share `slack` of them."""
    return bool(parts.sum() > 0 and np.abs(total - parts).sum() <= slack * parts.sum())


def profiles(levels: Indices, cells: Indices, values: Floats, count: int) -> tuple[Floats, Indices]:
    """The sums of entries, with a row for each of `count` levels and a column for each of the heaviest cells."""
    weights = summed_by(cells, values)
    most = max(min(_MOST_CELLS, _MOST_HELD // max(count, 1)), 1)
    chosen = np.flatnonzero(weights > 0)
    if len(chosen) > most:
        chosen = chosen[np.argpartition(weights[chosen], -most)[-most:]]
    columns = np.full(len(weights), -1, np.int32)
    columns[chosen] = np.arange(len(chosen))
    kept = np.flatnonzero(looked_up(columns >= 0, cells))
    flat = levels[kept].astype(np.int64) * len(chosen) + columns[cells[kept]]
    return np.bincount(flat, values[kept], count * len(chosen)).astype(float).reshape(count, len(chosen)), chosen


def find_totals(
    rows: Floats,
    labels: Sequence[str],
    suspects: Sequence[int] | None = None,
    slack: float = 0.0,
    unknown: np.ndarray | None = None,
) -> PartsByTotal:
    """The rows that add up two or more others, such as regions among their zones. Rows stand in the file's order.

    Only `suspects` are tried, by default the largest rows. The total of all the others may be out by a share `slack`,
    since it often includes people of no known place. A total's `unknown` cells are not compared.
    """
    sizes = rows.sum(axis=1)
    tried = [row for row in (range(len(rows)) if suspects is None else suspects) if sizes[row] > 0]
    tried = sorted(tried, key=sizes.__getitem__)[-_MOST_SUSPECTS:]
    if not tried or (sizes > 0).sum() < 3:
        return {}
    known = np.ones(rows.shape, bool) if unknown is None else ~unknown
    search = _Search(rows, sizes, known, labels, rounding_step(rows), slack)
    totals = search.among(tried, {})
    if totals and (twins := search.twins(totals)):
        totals = search.among([row for row in tried if row not in twins], twins)
    return totals


@dataclass(frozen=True, eq=False)
class _Search:
    rows: Floats
    sizes: Floats
    known: np.ndarray
    labels: Sequence[str]
    step: float
    slack: float

    def among(self, tried: list[int], given: PartsByTotal) -> PartsByTotal:
        """From the smallest up, so that a country is compared with the zones once their regions are out of the way."""
        is_part = self.sizes > 0
        is_part[list(given)] = False
        found, margins = dict(given), {}
        for row in tried:
            if best := self._best_parts(row, is_part, len(tried)):
                found[row], margins[row] = best
                is_part[row] = False
        sure = {row: parts for row, parts in found.items() if margins.get(row, math.inf) >= ENOUGH_EVIDENCE}
        # Sums that could each be chance are not, if together they share out all the rows.
        covered = {part for parts in found.values() for part in parts}
        is_hierarchy = len(margins) > 1 and len(covered) >= 0.9 * is_part.sum()
        return found if is_hierarchy and sum(margins.values()) >= ENOUGH_EVIDENCE else sure

    def twins(self, totals: PartsByTotal) -> PartsByTotal:
        """Beside other regions, one with a single zone: the same numbers twice. The shorter label is the region's."""
        alike: dict[bytes, list[int]] = {}
        for row in np.flatnonzero(self.rows.any(axis=1)).tolist():
            alike.setdefault(self.rows[row].tobytes(), []).append(row)
        pairs = [sorted(rows, key=lambda row: (len(self.labels[row]), self.labels[row])) for rows in alike.values()]
        return {
            pair[0]: pair[1:]
            for pair in pairs
            if len(pair) == 2
            and not any(set(pair) <= set(parts) or set(pair) & {total} for total, parts in totals.items())
            and evidence_of_sum(self.rows[pair[0]], self.rows[pair[1]], 1, self.step) >= 2 * ENOUGH_EVIDENCE
        }

    def _best_parts(self, row: int, is_part: np.ndarray, tried: int) -> tuple[list[int], float] | None:
        """The parts, and the evidence for them less what trying so many sets would give by chance."""
        cells = np.flatnonzero(self.known[row])
        total, others = self.rows[row, cells], np.flatnonzero(is_part & (np.arange(len(is_part)) != row))
        everything = len(others)
        is_largest = self.sizes[row] >= self.sizes[others].max(initial=0)
        if self.slack and is_largest and min(everything, (total > 0).sum()) >= _FEWEST_FOR_SLACK:
            summed = (is_part @ self.rows - self.rows[row])[cells]
            if adds_up(total, summed, self.slack):
                return others.tolist(), math.inf
        for some in (cells[:: len(cells) // 8 + 1], cells):  # no part is above its total; a few cells rule out most
            others = others[(self.rows[np.ix_(others, some)] <= self.rows[row, some] + 1.5 * self.step).all(axis=1)]
        values = self.rows[np.ix_(others, cells)]
        if len(others) < 2 or np.maximum(total - values.sum(axis=0), 0).sum() > 0.6 * total.sum():
            return None
        stem = self.labels[row].rstrip("0")  # 08 and 08000 stand above 08111
        coded = np.flatnonzero([bool(stem) and self.labels[other].startswith(stem) for other in others.tolist()])
        if len(coded) > 1 and adds_up(total, values[coded].sum(axis=0), 1e-9):
            return others[coded].tolist(), math.inf
        best = None
        for chosen, ways in [(coded, 0.0), *self._sets(row, others, values, total)]:
            if len(chosen) > 1:
                evidence = evidence_of_sum(total, values[chosen].sum(axis=0), len(chosen), self.step)
                margin = evidence - (0 if len(chosen) == everything else math.log(tried) + ways)
                if evidence >= _SOME_EVIDENCE + ways and (best is None or margin > best[1]):
                    best = others[chosen].tolist(), margin
                if margin >= ENOUGH_EVIDENCE:
                    break
        return best

    def _sets(self, row: int, others: Indices, values: Floats, total: Floats) -> Iterator[tuple[Indices, float]]:
        """Sets of `others` that might be the parts, each with the logarithm of the number that it is the best of."""
        everyone, sizes = np.arange(len(others)), values.sum(axis=1)
        yield everyone, 0.0
        for run in (everyone[others > row], everyone[others < row][::-1]):
            if len(run):
                yield np.sort(run[: np.abs(sizes[run].cumsum() - total.sum()).argmin() + 1]), math.log(2)
        ways = len(others) * math.log(2)
        if len(others) <= _MOST_COMBINED:
            sets = (np.arange(1 << len(others))[:, None] >> everyone) & 1
            some = np.argsort(total)[-16:]
            yield np.flatnonzero(sets[np.abs(sets @ values[:, some] - total[some]).sum(axis=1).argmin()]), ways
        elif len(others) <= min(len(total), _MOST_SOLVED):
            yield np.flatnonzero(np.linalg.lstsq(values.T, total, rcond=None)[0] > 0.5), ways


def total_places(origins: Indices, destinations: Indices, values: Floats, labels: Sequence[str]) -> PartsByTotal:
    """The places whose flows, out or in, are the sums of other places' flows, with the diagonal or without it."""
    totals: PartsByTotal = {}
    for own, other in ((origins, destinations), (destinations, origins)):
        rows, places = profiles(own, other, values, len(labels))
        on_diagonal = np.arange(len(labels))[:, None] == places
        for way in [rows * ~on_diagonal, rows][: 1 + bool(rows[on_diagonal].any())]:
            totals = find_totals(way, labels, slack=0.03, unknown=on_diagonal) | totals
    return totals


def totals_note(name: str, totals: PartsByTotal, labels: Sequence[str]) -> list[Note]:
    """A warning, since no label said that these were totals."""
    described = (
        f"“{labels[total]}” ({first_few((labels[part] for part in parts), 3)})" for total, parts in totals.items()
    )
    text = f"Left out of {name} as totals, since their numbers are the sums of others: {first_few(described)}."
    return [Note(text)] if totals else []
