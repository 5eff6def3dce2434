"""Flows and populations by age, sex, year and so on: their levels, and the system of one group."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd
from scipy import sparse

from studio.data.matching.periods import holds_periods
from studio.data.tables.blocks import in_use, stretches
from studio.data.tables.cells import loose
from studio.data.tables.reading import read_table
from studio.data.tables.table import Table, levels_like
from studio.distances import Floats, Indices
from studio.problems import InputError, Note, first_few
from studio.sampling import Sampling
from studio.system import Group, ZoneSystem, level_order
from studio.wording import listed

# A group as a caller may give it: {"year": 2020}, [("year", "2020")] or ["year=2020"].
Choice = str | Mapping[str, object] | Iterable[tuple[str, object] | str]

# Finding a column's levels takes a pass over all its rows, and each group that is picked out asks for them.
_levels: WeakKeyDictionary[ZoneSystem, dict[str, list[str]]] = WeakKeyDictionary()


def flow_matrix(origins: Indices, destinations: Indices, values: Floats, zones: int) -> sparse.csr_array:
    if len(values) < 4 * zones**2:
        return sparse.coo_array((values, (origins, destinations)), shape=(zones, zones)).tocsr()
    sums = np.zeros(zones**2)  # pairs repeat so often that sorting them would take more time and memory
    for some in stretches(len(values)):
        np.add.at(sums, origins[some].astype(np.intp) * zones + destinations[some], values[some])
    return sparse.csr_array(sums.reshape(zones, zones))


def group_levels(system: ZoneSystem, column: str) -> list[str]:
    """The values of one of the system's `groupings`, in their natural order."""
    grouped, name = _grouping(system, column)
    known = _levels.setdefault(system, {})
    if name not in known:
        known[name] = sorted(_occurring(grouped[name]), key=level_order)
    return list(known[name])


def _occurring(column: pd.Series) -> Iterable[str]:
    if not isinstance(column.dtype, pd.CategoricalDtype):
        return column.unique()
    categories = column.cat.categories
    return categories[in_use(column.array.codes[:, None], len(categories))]


def period_groupings(system: ZoneSystem) -> list[str]:
    """Those of the `groupings` that say when the flows were counted."""
    return [name for name in system.groupings if holds_periods(name, group_levels(system, name))]


def group_choices(system: ZoneSystem, chosen: Choice = ()) -> dict[str, list[str]]:
    """The levels of each grouping that have flows, given what is `chosen` in the other groupings."""
    group = group_of(system, chosen)
    choices = {}
    for column in system.groupings:
        rows = _rows_of(_grouping(system, column)[0], [pair for pair in group if pair[0] != column])
        choices[column] = sorted(rows[column].unique(), key=level_order)
    return choices


def group_of(system: ZoneSystem, chosen: Choice) -> Group:
    """A choice as the system spells it, in the order of its groupings."""
    levels: dict[str, str] = {}
    for column, level in _pairs(chosen):
        name, known = _grouping(system, column, "group")[1], group_levels(system, column)
        fits = [known.index(level)] if level in known else levels_like(level, known)
        if not fits:
            raise InputError(f"No flow has {name} = “{level}”. There are: {first_few(known, 12)}.", "group")
        if levels.setdefault(name, known[fits[0]]) != known[fits[0]]:
            raise InputError(f"A group has one value of {name}, not both “{levels[name]}” and “{level}”.", "group")
    return tuple((name, levels[name]) for name in system.groupings if name in levels)


def in_group(system: ZoneSystem, chosen: Choice) -> ZoneSystem:
    """The flows and people of one group. Distances stay as they are: see `aggregation.groups` for effective ones."""
    group = group_of(system, chosen)
    if not group or system.grouped_flows is None:
        return system
    rows = _rows_of(system.grouped_flows, group)
    if rows.empty:
        raise InputError(f"No flow has {_in_words(group)}. Choose another group.", "group")
    part = _with_own_people(with_rows(system, rows.drop(columns=list(dict(group)))), system, group)
    if receipt := system.receipt:
        others = receipt.left_out.get("other_groups", 0.0) + float(system.flows.sum() - part.flows.sum())
        part = replace(part, receipt=replace(receipt, left_out=receipt.left_out | {"other_groups": others}))
    if system.merged_from:
        part = replace(part, merged_from=(in_group(system.merged_from[0], group), system.merged_from[1]))
    notes = tuple(filter(None, (_still_true(note, part, group) for note in part.notes)))
    return replace(part, group=(*system.group, *group), notes=notes)


def picked_levels(table: Table, conditions: Sequence[str]) -> Group:
    """The columns of a table that conditions such as 'year=2020' narrow to one level, with that level."""
    columns = dict.fromkeys(table.find(column) for column, _ in _pairs(conditions))
    rows = table.where(conditions)
    levels = {column: rows.levels(column)[1] for column in columns if column}
    return tuple((column, texts[0]) for column, texts in levels.items() if len(texts) == 1)


def group_flows(system: ZoneSystem, column: str) -> dict[str, sparse.csr_array]:
    """The flows at each level of one grouping, in the levels' natural order."""
    grouped, name = _grouping(system, column)
    flows = {str(level): _flows_of(system, rows) for level, rows in grouped.groupby(name, observed=True)}
    return {level: flows[level] for level in sorted(flows, key=level_order)}


def group_samplings(system: ZoneSystem, column: str) -> dict[str, Sampling | None]:
    """The sampling of each of the `group_flows`."""
    grouped, name = _grouping(system, column)
    bare = grouped[["origin", "destination", "flow"]]
    return {str(level): _sampling_of(system, rows) for level, rows in bare.groupby(grouped[name], observed=True)}


def group_populations(system: ZoneSystem, groups: pd.DataFrame) -> list[Floats] | None:
    """The zones' populations in the group that each row names, if the population table has every one of them."""
    if system.grouped_population is None:
        return None
    people, columns = system.grouped_population.rename(columns=loose), [loose(name) for name in groups]
    if not set(columns) <= set(people.columns[2:]):
        return None
    known = {
        tuple(map(loose, levels)): _zone_sums(system, rows) for levels, rows in people.groupby(columns, observed=True)
    }
    wanted = [tuple(map(loose, levels)) for levels in groups.itertuples(index=False)]
    return [known[levels] for levels in wanted] if known.keys() >= set(wanted) else None


def turned(system: ZoneSystem) -> ZoneSystem:
    """The system with every flow the other way round."""
    moves = system.flows_through(
        lambda cells: cells.T, lambda rows: rows.assign(origin=rows["destination"], destination=rows["origin"])
    )
    return replace(system, **moves)


def where_grouped(system: ZoneSystem, conditions: Sequence[str]) -> ZoneSystem:
    """The same zones with only the grouped flows that meet conditions such as 'age=20-24'."""
    if system.grouped_flows is None:
        return system
    table = grouping_table(system)
    rows = system.grouped_flows.iloc[table.where(conditions).row_numbers - 1]
    system = replace(system, picked=(*system.picked, *picked_levels(table, conditions)))
    part = with_rows(system, rows.drop(columns=[name for name in system.groupings if rows[name].nunique() < 2]))
    if (people := system.grouped_population) is None:
        return part
    for name in people.columns[2:].intersection(list(system.groupings)):
        people = people[people[name].isin(rows[name].unique())]
    people = people.drop(columns=[name for name in people.columns[2:] if people[name].nunique() < 2])
    further = people.reset_index(drop=True) if people.shape[1] > 2 else None
    return replace(part, population=_zone_sums(system, people), grouped_population=further)


def grouping_table(system: ZoneSystem) -> Table:
    """The grouping columns of a system that has some."""
    assert system.grouped_flows is not None
    return read_table(system.grouped_flows[list(system.groupings)].reset_index(drop=True), setting="flows")


def _flows_of(system: ZoneSystem, rows: pd.DataFrame) -> sparse.csr_array:
    flows = flow_matrix(rows["origin"].to_numpy(), rows["destination"].to_numpy(), rows["flow"].to_numpy(), len(system))
    return replace(system, flows=flows).flows  # in the layout that the kernels take


def with_rows(system: ZoneSystem, rows: pd.DataFrame) -> ZoneSystem:
    """`rows` are some of the system's grouped flows, under their own index."""
    further = rows.reset_index(drop=True) if rows.shape[1] > 3 else None
    return replace(system, flows=_flows_of(system, rows), grouped_flows=further, sampling=_sampling_of(system, rows))


def _sampling_of(system: ZoneSystem, rows: pd.DataFrame) -> Sampling | None:
    sampling, grouped = system.sampling, system.grouped_flows
    if sampling is None or sampling.row_variances is None or grouped is None:
        return sampling
    own = sampling.row_variances[grouped.index.get_indexer(rows.index)]
    cells = _flows_of(system, rows.assign(flow=own))
    return replace(sampling, variances=cells, row_variances=own if rows.shape[1] > 3 else None)


def _pairs(chosen: Choice) -> list[tuple[str, str]]:
    parts = chosen.items() if isinstance(chosen, Mapping) else [chosen] if isinstance(chosen, str) else chosen
    pairs = []
    for part in parts:
        if isinstance(part, str) and "=" not in part:
            raise InputError(f"“{part}” should be a column and a value, such as year=2020.", "group")
        column, level = part.split("=", 1) if isinstance(part, str) else part
        pairs.append((str(column).strip(), str(level).strip()))
    return pairs


def _rows_of(grouped: pd.DataFrame, group: Iterable[tuple[str, str]]) -> pd.DataFrame:
    for column, level in group:
        grouped = grouped[grouped[column] == level]
    return grouped


def _in_words(group: Iterable[tuple[str, str]]) -> str:
    return listed([f"{column} = {level}" for column, level in group])


def _zone_sums(system: ZoneSystem, people: pd.DataFrame) -> Floats:
    """A zone whose population is unknown has none for a group either."""
    sums = np.bincount(people["zone"], people["population"], len(system)) / periods_in(people)
    return np.where(np.isnan(system.population), np.nan, sums)


def periods_in(people: pd.DataFrame) -> int:
    """The populations of several years don't add up: together they have their mean."""
    levels = {name: [str(level) for level in people[name].unique()] for name in people.columns[2:]}
    columns = [name for name, own in levels.items() if len(own) > 1 and holds_periods(name, own)]
    return len(people[columns].drop_duplicates()) if columns else 1  # a first and a last year name one period


def _with_own_people(part: ZoneSystem, whole: ZoneSystem, group: Group) -> ZoneSystem:
    """A column of the populations counts only if it has every level of the flows: else its groups are other ones."""
    if np.isnan(whole.population).all():
        return part
    people, matched, unmatched = whole.grouped_population, [], []
    for column, level in group:
        own = _people_at(whole, people, column, level)
        if own is None:
            unmatched.append(column)
        else:
            people = own
            matched.append((column, level))
    if matched and people is not None:
        further = people.reset_index(drop=True) if people.shape[1] > 2 else None
        part = replace(part, population=_zone_sums(whole, people), grouped_population=further)
    base = f"the population with {_in_words(matched)}" if matched else "the whole population"
    if not unmatched:
        return part.with_notes([Note(f"Rates are per 100 of {base}.", "info")])
    text = f"The populations are not split by {listed(unmatched)} as the flows are, so rates are per 100 of {base}."
    # Another year's population is much the same people; a whole population is not the people of one age.
    only_periods = all(holds_periods(column, group_levels(whole, column)) for column in unmatched)
    return part.with_notes([Note(text, "info" if only_periods else "warning")])


def _people_at(whole: ZoneSystem, people: pd.DataFrame | None, column: str, level: str) -> pd.DataFrame | None:
    if people is None or group_populations(whole, pd.DataFrame({column: group_levels(whole, column)})) is None:
        return None
    name = next(name for name in people.columns[2:] if loose(name) == loose(column))
    rows = people[people[name].isin([own for own in people[name].unique() if loose(own) == loose(level)])]
    return None if rows.empty else rows.drop(columns=name)


def _still_true(note: Note, part: ZoneSystem, group: Group) -> Note | None:
    """What is left of a warning that levels were added up, once some of them have been chosen."""
    if not note.remedies or any(remedy.setting != "where" for remedy in note.remedies):
        return note
    chosen = {loose(column) for column, _ in group}
    left = tuple(remedy for remedy in note.remedies if loose(str(remedy.value).partition("=")[0]) not in chosen)
    if left == note.remedies:
        return note
    return (
        replace(note, text=f"The flows have {part.added_words()}.", remedies=left) if left and part.groupings else None
    )


def _grouping(system: ZoneSystem, column: str, setting: str = "by") -> tuple[pd.DataFrame, str]:
    for name in system.groupings:
        if system.grouped_flows is not None and loose(name) == loose(column):
            return system.grouped_flows, name
    there = f" They can be split by: {', '.join(system.groupings)}." if system.groupings else ""
    raise InputError(f"The flows have no column “{column}” with two or more values to split them by.{there}", setting)
