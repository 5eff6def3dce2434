"""The migrants and the people of two dates by age, or by another column, in groups that both dates share."""

import math
from bisect import bisect_right
from collections.abc import Sequence

import numpy as np
import pandas as pd

from studio.analyses.change.formulas import kitagawa
from studio.analyses.common.age_labels import span_of
from studio.data.grouped import period_groupings, periods_in
from studio.data.tables.cells import loose
from studio.data.tables.names import AGE, mentions
from studio.problems import InputError, Note, Remedy, counted, first_few
from studio.system import ZoneSystem, level_order

_OTHER_PEOPLE = (Remedy("Choose another table of populations", "population"),)


def strata_columns(system: ZoneSystem, by: str | None) -> list[str]:
    """What can be allowed for when the groups of `by` are compared: the columns that split both flows and people."""
    people = system.grouped_population
    of_people = set() if people is None else set(map(loose, people.columns[2:]))
    if by and by in system.groupings and loose(by) not in of_people:
        return []
    taken = (by, *period_groupings(system))
    return [name for name in system.groupings if loose(name) in of_people and name not in taken]


def strata_of(parts: Sequence[ZoneSystem], labels: Sequence[str], column: str) -> tuple[pd.DataFrame, list[Note]]:
    """A row for each stratum: `stratum`, then what `kitagawa` gives."""
    migrants = [_migrants(part, label, column) for part, label in zip(parts, labels, strict=True)]
    people = [_people(part, label, column) for part, label in zip(parts, labels, strict=True)]
    sums, notes = [*migrants, *people], []
    spellings = [{loose(level) for level in own.index} for own in sums]
    is_shared = spellings[2] == spellings[3] and spellings[0] | spellings[1] <= spellings[2]
    if not is_shared and mentions(column, AGE) and (common := _common_ages([list(own.index) for own in sums])):
        sums = [own.groupby(names, sort=False).sum() for own, names in zip(sums, common, strict=True)]
        merged = sorted({name for names in common for name in names.values()}, key=level_order)
        if len(merged) < 2:
            raise InputError(
                f"The age groups of the flows and populations of {labels[0]} and {labels[1]} have no limit in common, "
                "so they can't be compared age by age. Use the same groups in all.",
                "standardise",
            )
        text = f"The age groups differ between the tables or their dates, so they were merged into the {len(merged)}"
        notes.append(Note(f"{text} that all share: {first_few(merged, 6)}."))
    typed = {loose(level): level for own in sums for level in own.index}
    keys = sorted(typed, key=lambda key: level_order(typed[key]))
    cells = np.array([own.groupby(loose).sum().reindex(keys, fill_value=0) for own in sums], dtype=float)
    for label, own, base in zip(labels, cells[:2], cells[2:], strict=True):
        if (lacking := (own > 0) & (base == 0)).any():
            raise InputError(
                f"In {label}, {counted(own[lacking].sum(), 'migrant')} have the {column} "
                f"{first_few(typed[key] for key in np.array(keys)[lacking])}, which has no population, so they have no "
                "rate. Use the same groups in both tables, or leave those rows out.",
                "standardise",
            )
    for label, part, own, base in zip(labels, parts, cells[:2], cells[2:], strict=True):
        if not np.allclose([own.sum(), base.sum()], [part.migrants, part.population.sum()], rtol=1e-9, atol=0):
            text = f"In {label}, the groups of {column} don't add up to the totals that the tables give, so the two"
            notes.append(Note(f"{text} parts don't add up to the whole change in intensity."))
    return pd.DataFrame({"stratum": [typed[key] for key in keys], **kitagawa(cells[:2], cells[2:])}), notes


def _migrants(part: ZoneSystem, label: str, column: str) -> pd.Series:
    rows = part.grouped_flows
    name = next((name for name in part.groupings if loose(name) == loose(column)), None)
    if rows is None or name is None:
        there = f" They can be split by: {', '.join(part.groupings)}." if part.groupings else ""
        raise InputError(
            f"The flows of {label} are not split by “{column}”, so it can't be allowed for.{there}", "standardise"
        )
    return _sums(rows["flow"].where(rows["origin"] != rows["destination"], 0), rows[name])


def _people(part: ZoneSystem, label: str, column: str) -> pd.Series:
    rows = part.grouped_population
    name = next((name for name in ([] if rows is None else rows.columns[2:]) if loose(name) == loose(column)), None)
    if rows is None or name is None:
        text = f"The populations of {label} are not split by {column}, and a rate for each {column} needs that."
        raise InputError(text, "standardise", _OTHER_PEOPLE)
    return _sums(rows["population"], rows[name]) / periods_in(rows)


def _sums(counts: pd.Series, levels: pd.Series) -> pd.Series:
    sums = counts.groupby(levels, observed=True).sum()
    return pd.Series(sums.to_numpy(), [str(level) for level in sums.index])


def _common_ages(lists: list[list[str]]) -> list[dict[str, str]] | None:
    """For each list, its labels' places in the narrowest groups that cut through none. None if they all agree."""
    spans = [_spans(labels) for labels in lists]
    every = {span for own in spans for span in own.values()}
    starts = sorted({start for start, _ in every if not any(first < start < end for first, end in every)})
    if len(starts) == len(every) and len({loose(label) for own in spans for label in own}) == len(every):
        return None
    ends = [*starts[1:], max((end for _, end in every), default=0)]
    names = [
        f"{start}+" if end == math.inf else f"{start}" if end == start + 1 else f"{start}-{end - 1:.0f}"
        for start, end in zip(starts, ends, strict=True)
    ]
    return [
        {label: names[bisect_right(starts, own[label][0]) - 1] if label in own else label for label in labels}
        for labels, own in zip(lists, spans, strict=True)
    ]


def _spans(labels: list[str]) -> dict[str, tuple[int, float]]:
    """Of the labels that are ages. A bare number lasts until the next group starts."""
    found = {label: span for label in labels if (span := span_of(label))}
    starts = [*sorted(start for start, _ in found.values()), math.inf]
    return {label: (start, end or starts[bisect_right(starts, start)]) for label, (start, end) in found.items()}
