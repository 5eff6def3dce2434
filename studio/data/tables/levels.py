"""Years, sexes, ages and other levels of heading across the top, turned into ordinary columns."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from studio.data.tables.blocks import SparseCells
from studio.data.tables.cells import Kind, loose
from studio.data.tables.columns import column_names, with_texts
from studio.data.tables.facets import FACETS, facet_of, facets_of
from studio.data.tables.names import AGE, FLOW, GROUPING, POPULATION, is_margin, is_named, is_total, place_named
from studio.data.tables.table import ACROSS, Table

# What a column's headings say: its level in each group, and the headings that are left.
Split = tuple[dict[str, str], tuple[str, ...]]

_MOST_CELLS_WITH_ZEROS = 2_000_000
_MOST_LABEL_COLUMNS = 12


def stacked_facets(table: Table) -> Table:
    """Ages, years or sexes across the top as columns `age`, `year` and `sex`; the same table if there are none."""
    if isinstance(table.cells, SparseCells) or not table.headings[0] or "count" in table.roles.values():
        return table
    top = table.take(slice(2000))
    kinds = table.vocabulary.kinds[top.cells[:]]
    numeric = (kinds == Kind.TEXT).sum(axis=0) <= (kinds == Kind.NUMBER).sum(axis=0)
    places = [
        place
        for place, column in enumerate(table.columns)
        if place and numeric[place] and column not in table.roles and not is_named(column, GROUPING)
    ]
    splits = {place: (dict[str, str](), table.headings[place]) for place in places}
    for level in range(len(table.headings[0])):
        for place, (facets, rest) in _level_split(top, places, level).items():
            own, headings = splits[place]
            splits[place] = own | facets, (*headings[:level], rest, *headings[level + 1 :])
    names = [facet for facet in FACETS if len({own[facet] for own, _ in splits.values() if facet in own}) > 1]
    if not names or any(table.find(name) for name in names):
        return table
    return stacked_by(table, {place: split for place, split in splits.items() if split[0].keys() & set(names)}, names)


def _level_split(table: Table, places: list[int], level: int) -> dict[int, tuple[dict[str, str], str]]:
    """The facets in one row of the header, if every column from the first that has one to the last has."""
    places = [place for place in places if not is_margin(table.headings[place][level])]
    # "Residence 2015" and "Residence 2020" are the two ends of a list; one of them alone names the top of a matrix.
    ends = [place for place in places if place_named(table.headings[place][level])]
    spans_all = len({table.headings[place][level] for place in ends}) == 1
    places = [place for place in places if (len(ends) > 2 and not spans_all) or place not in ends]
    labels = {place: table.headings[place][level] for place in places}
    found = {place: facets_of(label) for place, label in labels.items()}
    counted = [place for place in places if labels[place].isdigit() and len(labels[place]) < 4]
    if counted and _are_ages(table, counted, level):
        found |= {place: ({"age": labels[place]}, "") for place in counted}
    having = [place for place in places if found[place][0]]
    if len(having) < 2 or _are_zones(table, {labels[place] for place in having}, having[0]):
        return {}
    facets = {facet for place in having for facet in found[place][0]}
    rests = {found[place][1] for place in having}
    for place in places:
        if place in having:
            continue
        if is_total(labels[place]) and facets != {"year"} and len(rests) == 1:
            found[place] = dict.fromkeys(facets, labels[place]), min(rests)
        elif place > having[0] and facets == {"age"} and facet_of([labels[at] for at in (*having, place)]) == "age":
            found[place] = {"age": labels[place]}, ""
        elif place > having[0] and labels[place] and not is_total(labels[place]):
            return {}
        elif len(table.headings[0]) == 1 and is_named(labels[place], (*FLOW, *POPULATION)):
            return {}  # the whole is there already
    # "Zone 1-2" is no age: a level comes again under each of the other headings.
    if len(rests) > 1 and len(rests) > len({labels[place] for place in having}) / 2:
        return {}
    return {place: split for place, split in found.items() if split[0]}


def _are_ages(table: Table, places: list[int], level: int) -> bool:
    """Bare numbers are ages under a heading that says so, or if they run up from 0 and are not the side's labels."""
    labels = list(dict.fromkeys(table.headings[place][level] for place in places))
    beside = [*table.headings[places[0]][:level], *(parts[level] for parts in table.headings[: places[0]])]
    if any(is_named(text, AGE) for text in beside) and not any(is_named(name, AGE) for name in table.columns):
        return True
    steps = set(np.diff([int(label) for label in labels[2:]]).tolist())
    return labels[0] == "0" and len(labels) > 4 and steps in ({1}, {5}, {10})


def _are_zones(table: Table, labels: set[str], first: int) -> bool:
    """Whether the labels across the top are also down the side, as a matrix's are."""
    across = set(map(loose, labels))
    sides = (set(map(loose, table.levels(column)[1])) for column in table.columns[: min(first, _MOST_LABEL_COLUMNS)])
    return any(len(across & side) > max(len(across), len(side)) / 3 for side in sides)


def stacked_level(table: Table, level: int, places: Collection[int], name: str) -> Table:
    """One row of the header, over these columns, as a column of its own."""
    splits = {}
    for place in places:
        parts = table.headings[place]
        splits[place] = {name: parts[level]}, (*parts[:level], "", *parts[level + 1 :])
    return stacked_by(table, splits, [name])


def stacked_counts(table: Table) -> Table:
    """Several columns that are all pointed out as counts are the groups of one."""
    places = [place for place, column in enumerate(table.columns) if table.roles.get(column) == "count"]
    if len(places) < 2 or ACROSS in table.roles:
        return table
    name = facet_of(table.columns[place] for place in places) or "group"
    bare = ("",) * len(table.headings[0])
    return stacked_by(table, {place: ({name: table.columns[place]}, bare) for place in places}, [name])


def stacked_by(table: Table, splits: dict[int, Split], names: Sequence[str]) -> Table:
    """A copy of the rows for each group, with a column for each heading that is left."""
    groups = {place: tuple(own.get(name, "Total") for name in names) for place, (own, _) in splits.items()}
    order, rests = list(dict.fromkeys(groups.values())), list(dict.fromkeys(rest for _, rest in splits.values()))
    at = {(groups[place], rest): place for place, (_, rest) in splits.items()}
    if len(at) < len(splits):  # two columns would share their cells
        return table
    others = [place for place in range(len(table.columns)) if place not in splits]
    vocabulary, levels = with_texts(table.vocabulary, [text for group in order for text in group])
    cells: list[np.ndarray] = []
    rows, whole = [], table.cells[:]
    whole = whole.astype(np.result_type(whole.dtype, levels.dtype), copy=False)
    for group, own in zip(order, levels.reshape(len(order), -1), strict=True):
        numbers = np.zeros((len(table), len(rests)), whole.dtype)
        for column, rest in enumerate(rests):
            if (group, rest) in at:
                numbers[:, column] = whole[:, at[group, rest]]
        kept = np.arange(len(table))
        if cells and len(table) * len(splits) > _MOST_CELLS_WITH_ZEROS:
            kept = np.flatnonzero((vocabulary.with_point[numbers] != 0).any(axis=1))
        cells.append(np.hstack([whole[:, others][kept], np.tile(own, (len(kept), 1)), numbers[kept]]))
        rows.append(table.row_numbers[kept])
    above = ("",) * (len(table.headings[0]) - 1)
    rests = [rest if any(rest) else (*above, "value") for rest in rests]
    made = [*((*above, name) for name in names), *rests]
    columns = [*(table.columns[place] for place in others), *names, *column_names(rests)]
    headings = (*(table.headings[place] for place in others), *made)
    numbered = table.column_numbers or (0,) * len(table.columns)
    named = column_names([(name,) for name in columns])
    roles = {column: role for column, role in table.roles.items() if role != "count"}
    return replace(
        table,
        columns=named,
        roles=roles | ({named[-1]: "count"} if len(rests) == 1 else {}),
        headings=headings,
        cells=np.vstack(cells),
        vocabulary=vocabulary,
        row_numbers=np.concatenate(rows),
        column_numbers=(*(numbered[place] for place in others), *(0,) * len(made)),
        stacked_numbers=(*table.stacked_numbers, *(numbered[place] for place in splits)),
    )
