"""Flows and populations under other codes, read and then folded into today's zones."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import sparse

from studio.data.grouped import periods_in, with_rows
from studio.data.matching.codes import Matcher, labels_of
from studio.data.matching.columns import Code, code_columns
from studio.data.matching.finer import nested
from studio.data.matching.flows import with_flows
from studio.data.matching.populations import with_population
from studio.data.matching.unmatched import UnmatchedError, rolled_up_note
from studio.data.recoded_years import in_their_years
from studio.data.recoding import Recoding
from studio.data.resized import folded_groups, folded_moves, folded_population, widened
from studio.data.settings import DataSettings
from studio.data.study_area import share
from studio.data.tables.table import Table
from studio.distances import Floats, Indices, Mask
from studio.problems import Note, counted, first_few
from studio.system import ZoneSystem

_NEARLY_ALL = 0.97  # a total may fall short of its parts through rounding


def with_recoded_flows(
    system: ZoneSystem, table: Table, recoding: Recoding, settings: DataSettings
) -> tuple[ZoneSystem, Mask]:
    """The system with the table's flows, and which of its zones they are about."""
    zones, weights = recoding.zones, recoding.weights
    try:
        wide = widened(system, recoding.split) if recoding.split else system
        read, mentioned = with_flows(wide, table, zones.today if recoding.is_idle else zones, settings)
    except UnmatchedError as error:
        error.args = (f"{error} {recoding.astray_note()}".strip(),)
        raise
    if not recoding.split:
        return read, mentioned
    kept = _codes_in_use(recoding, enumerate(recoding.split, len(system)))
    rows, said = in_their_years(read.grouped_flows, weights, kept, table.name)
    read = (read if rows is None else with_rows(read, rows)).with_notes(said)
    folded = replace(system, **folded_moves(read, weights), notes=read.notes, receipt=read.receipt)
    is_whole = np.arange(len(read)) < len(system)
    moves = read.flows_between.tocoo()
    if apportioned := moves.data[~(is_whole[moves.row] & is_whole[moves.col])].sum():
        split = [read.codes[zone] for zone in np.flatnonzero(mentioned & ~is_whole)]
        text = (
            f"{counted(apportioned, 'migrant')}, {share(apportioned, read.migrants)} of all, were apportioned by the "
            f"shares of {counted(len(split), 'old zone')} ({first_few(split)}). The flows of their parts are estimates."
        )
        parts = zones.reached(np.flatnonzero(mentioned & ~is_whole))
        folded = folded.with_notes([Note(text, zones=tuple(system.codes[zone] for zone in parts))])
    return folded, weights.T @ mentioned > 0


def _codes_in_use(recoding: Recoding, split: Iterable[tuple[int, str]]) -> dict[int, tuple[int, str]]:
    """Of old zones by their positions, those whose code one of today's zones has: that zone, and the code."""
    return {old: (zone, code) for old, code in split if (zone := recoding.zones.today.find(code)) >= 0}


def population_labels(table: Table, zones: Matcher, column: str | None) -> list[str]:
    """The labels in the column of codes. Of two that find as many zones, it is the one that leaves fewer rows out."""

    def labels(code: Code) -> list[str]:
        return labels_of(table, code, zones)[1]

    taken = [table.require(column, setting="population_column")] if column else []
    return labels(max(code_columns(table, zones, taken), key=lambda code: (zones.positions(labels(code)) >= 0).sum()))


def with_recoded_population(system: ZoneSystem, table: Table, recoding: Recoding, column: str | None) -> ZoneSystem:
    """The system with the table's populations. Each label that is recoded is read as a zone of its own."""
    if recoding.is_idle:
        return with_population(system, table, column)
    labels = population_labels(table, recoding.zones, column)
    found, alias, finer = recoding.zones.traced(labels)
    recoding.zones.meet(labels, "population")
    is_moved = (alias >= 0) | np.isin(np.arange(len(labels)), finer)
    if not is_moved.any():
        return with_population(system, table, column)
    moved = np.flatnonzero(is_moved)
    wide = widened(system, [labels[place] for place in moved])
    # The names of today's zones must not outvote the old codes beside them.
    plain = set(found[~is_moved].tolist())
    names = tuple(wide.names[zone] if zone in plain else code for zone, code in enumerate(wide.codes))
    read = with_population(replace(wide, names=names, attributes=pd.DataFrame()), table, column)
    own = np.where(is_moved, len(system) + is_moved.cumsum() - 1, found)
    notes = [rolled_up_note(table.name, found[finer])] if len(finer) else []
    if len(finer):
        is_part, said = _parts_of_totals(table.name, labels, found, read.population[own])
        found, notes = np.where(is_part, -1, found), notes + said
    targets = np.r_[np.arange(len(system)), found[moved]]
    weights = sparse.csr_array(sparse.diags_array((targets >= 0) * 1.0) @ recoding.weights[targets])
    split = ((int(own[place]), labels[place]) for place in moved if found[place] >= len(system))
    rows, said = in_their_years(read.grouped_population, weights, _codes_in_use(recoding, split), table.name)
    if rows is not None:
        people = np.bincount(rows["zone"], rows["population"], len(read)) / periods_in(rows)
        known = ~np.isnan(read.population) | (people > 0)
        read = replace(read, population=np.where(known, people, np.nan), grouped_population=rows)
    notes += said
    folded = replace(
        system,
        population=folded_population(read.population, weights),
        grouped_population=folded_groups(read.grouped_population, weights),
        notes=read.notes,
    )
    blank = {labels[place] for place in moved if np.isnan(read.population[own[place]])}
    return _with_columns(folded, read, weights).with_notes([*notes, *_gap_notes(table.name, recoding, blank)])


def _parts_of_totals(name: str, labels: list[str], found: Indices, people: Floats) -> tuple[Mask, list[Note]]:
    """The finer codes whose people are counted under a shorter one already, as a county's tracts may be."""
    wholes, lengths = nested(labels, found), np.array([len(label.lstrip("0")) for label in labels])
    parts = np.flatnonzero(wholes >= 0)
    if not len(parts):
        return wholes >= 0, []
    shortest = np.full(len(labels), lengths.max())
    np.minimum.at(shortest, wholes[parts], lengths[parts])
    next_level = parts[lengths[parts] == shortest[wholes[parts]]]
    sums = np.bincount(wholes[next_level], np.nan_to_num(people[next_level]), len(labels))
    is_part = (wholes >= 0) & (people >= _NEARLY_ALL * sums)[wholes]
    notes = []
    if is_part.any():
        totals = first_few(labels[place] for place in np.unique(wholes[is_part]))
        notes.append(Note(f"In {name}, the rows for {totals} were counted in place of their finer codes.", "info"))
    if len(others := np.unique(wholes[(wholes >= 0) & ~is_part])):
        text = f"In {name}, the rows for {first_few(labels[place] for place in others)} are not the totals of their"
        notes.append(Note(f"{text} finer codes, so all were added up."))
    return is_part, notes


def _with_columns(system: ZoneSystem, read: ZoneSystem, weights: sparse.csr_array) -> ZoneSystem:
    """The table's other columns, for the zones that are the whole of one row."""
    sources = sparse.coo_array(sparse.diags_array(~np.isnan(read.population) * 1.0) @ weights)
    sources.eliminate_zeros()
    is_sole = (sources.data == 1) & (np.bincount(sources.col, minlength=len(system))[sources.col] == 1)
    rows, zones = sources.row[is_sole], sources.col[is_sole]
    if not len(rows) or not len(read.attributes):
        return system
    names = np.array(system.names, dtype=object)
    if system.names == system.codes:
        names[zones] = [
            name if read.names[row] == read.codes[row] else read.names[row]
            for row, name in zip(rows, names[zones], strict=True)
        ]
    added = read.attributes.iloc[rows].set_axis(zones).reindex(range(len(system)))
    added = added.drop(columns=[name for name in added if name in system.attributes])
    attributes = pd.concat([system.attributes.reindex(range(len(system))), added], axis=1)
    return replace(system, names=tuple(names), attributes=attributes)


def _gap_notes(name: str, recoding: Recoding, blank: set[str]) -> list[Note]:
    """An old zone without a population leaves today's too small, which nothing else would show."""
    zones, notes = recoding.zones, []
    met, former = zones.met["population"], set(recoding.former)
    lacking = former & zones.met["flows"] - met
    if former & met:
        blank = blank | lacking
    elif recoding.lookup and zones.spelled["flows"]:
        moved = sorted(
            code for code in met & recoding.lookup.targets.keys() if zones.aliases[code] != zones.today.find(code)
        )
        parts = set(zones.reached(np.array([zones.aliases[code] for code in moved], int)))
        if moved and (lacking or parts & zones.spelled["population"] - zones.spelled["flows"]):
            text = f"{name} may be in today's codes already, since it has other zones than the flows. Even so,"
            notes.append(Note(f"{text} {recoding.lookup.name} was applied to its {first_few(moved)}."))
    if blank:
        text = f"{name} has no population for {counted(len(blank), 'recoded place')} ({first_few(sorted(blank))})"
        notes.append(Note(f"{text}, so the zones that they go to may have too few people."))
    return notes
