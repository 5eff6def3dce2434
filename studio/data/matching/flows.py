"""A table of flows, matched with the zones."""

from dataclasses import replace

import numpy as np

from studio.data.grouped import flow_matrix, picked_levels
from studio.data.matching.codes import Matcher
from studio.data.matching.crossing import crossed
from studio.data.matching.fields import Labels
from studio.data.matching.margins import sampling_of
from studio.data.matching.pair_reading import read_pairs
from studio.data.matching.pairs import Pairs, swapped
from studio.data.matching.repeats import find_groups
from studio.data.matching.shapes import Wanted, find_shape, zone_labels
from studio.data.matching.totals import total_labels
from studio.data.matching.unmatched import unmatched_notes
from studio.data.sense import lost_thousands
from studio.data.settings import DataSettings
from studio.data.tables.blocks import blocks, looked_up, part
from studio.data.tables.facets import facets_of
from studio.data.tables.levels import stacked_facets
from studio.data.tables.names import GROUPING, is_named
from studio.data.tables.table import Table, levels_like
from studio.data.tables.units import unit_of
from studio.distances import Mask
from studio.problems import Note, first_few
from studio.system import Receipt, ZoneSystem

_ROWS_TO_MATCH = 5_000


def wanted_flows(settings: DataSettings, order: tuple[str, ...] | None = None) -> Wanted:
    return Wanted(
        value=settings.flow_column,
        origin=settings.origin_column,
        destination=settings.destination_column,
        rows_are=settings.rows_are,
        order=order if settings.in_boundary_order else None,
        only_zones=True,
    )


def tidy_flows(table: Table, settings: DataSettings) -> Table:
    """The table with a column for each level of its headings that is not one of zones."""
    if settings.microdata or (settings.flow_column and table.find(settings.flow_column)):
        return table
    tidy = stacked_facets(table)
    is_whole = all(map(tidy.find, (*settings.origin_column, *settings.destination_column)))
    return tidy if is_whole and len(tidy.columns) > 3 else table


def with_level_picked(table: Table, settings: DataSettings) -> DataSettings:
    """A count's column that turns out to be a level, such as one of the years under each zone, picks its rows."""
    wanted = settings.flow_column
    if (
        not wanted
        or table.find(wanted)
        or any(wanted.casefold() in map(str.casefold, parts) for parts in table.headings)
    ):
        return settings
    made = [name for name, number in zip(table.columns, table.column_numbers, strict=False) if not number]
    for column in [*made[:4], *(name for name in table.columns[:12] if is_named(name, GROUPING))]:
        levels = table.levels(column)[1]
        for value in (wanted, *facets_of(wanted)[0].values())[:2]:
            if len(levels) < 1000 and levels_like(value, levels):
                return replace(settings, flow_column=None, where=(*settings.where, f"{column}={value}"))
    return settings


def flow_labels(table: Table, settings: DataSettings, population: Table | None = None) -> Labels:
    """What the zones' codes are chosen to match: the flows' labels, or for a matrix with none the population's."""
    settings = with_level_picked(table, settings)
    rows = np.flatnonzero(table.meeting(settings.where))
    if len(rows) > _ROWS_TO_MATCH:
        rows = np.sort(np.random.default_rng(0).choice(rows, _ROWS_TO_MATCH, replace=False))
    flows = table.take(rows)

    def labels(zones: Matcher) -> list[str]:
        found = zone_labels(flows, find_shape(flows, wanted_flows(settings), zones), zones)
        if not found and population:
            return population.levels(population.columns[0])[1]
        return found or [code for code in zones.codes if code]

    return labels


def with_flows(system: ZoneSystem, table: Table, zones: Matcher, settings: DataSettings) -> tuple[ZoneSystem, Mask]:
    """The system with the table's flows and their receipt, and which of its zones the table names."""
    settings = with_level_picked(table, settings)
    picked = table.meeting(settings.where)
    pairs = read_pairs(table if picked.all() else table.take(picked), wanted_flows(settings, system.codes), zones)
    factor, notes = unit_of(pairs.table, pairs.counts, "count")
    pairs = swapped(pairs) if settings.swap_ends else pairs
    pairs = replace(pairs, values=pairs.values * factor) if factor != 1 else pairs
    found = zones.positions(pairs.labels)
    totals = total_labels(pairs, found >= 0)
    notes = [*table.notes, *filter(None, [pairs.direction]), *pairs.notes, *notes]
    if totals.any():
        labels = first_few(f"“{pairs.labels[place]}”" for place in np.flatnonzero(totals))
        notes.append(Note(f"Totals in {table.name} were left out: {labels}.", "info"))
    notes += unmatched_notes(pairs, found, totals, zones, settings.drop_unmatched)
    left_out = _left_out(pairs, found >= 0, totals) | {"other_groups": factor * _sum_of(table.take(~picked), pairs)}
    whole = float(pairs.values.sum(where=~np.isnan(pairs.values))) + left_out["other_groups"]
    pairs = _between(pairs, found >= 0)
    # Several labels may be meant for one zone, and are then no repeats.
    keys = crossed(pairs.origins, pairs.destinations) if settings.roll_up or settings.recode or settings.match else None
    pairs = replace(pairs, origins=looked_up(found, pairs.origins))  # one end at a time, to hold less
    pairs = replace(pairs, destinations=looked_up(found, pairs.destinations), labels=list(zones.codes))
    origins, destinations, values = pairs.origins, pairs.destinations, pairs.values
    if (blank := np.isnan(values)).any() or pairs.empty:
        cells, values = pairs.cells[blank & (origins != destinations)], np.where(blank, 0, values)
        notes += [table.blanks_note(cells, table.name, pairs.empty)] if len(cells) or pairs.empty else []
    notes += lost_thousands(values, table.name) if factor == 1 and not settings.unit else []
    keys = crossed(origins, destinations) if keys is None else keys
    groups = find_groups(pairs.table, pairs.rows, keys, values, pairs.further, "pair")
    sampling, said = sampling_of(pairs, (origins, destinations), keys, groups, len(zones), factor)
    if settings.microdata:  # the standard errors are not the file's own: they were made from its weights
        sampling, said = sampling and replace(sampling, source="answers"), []
    counted = slice(None) if groups.counted.all() else groups.counted
    flows = flow_matrix(origins[counted], destinations[counted], values[counted], len(zones))
    left_out["totals"] += float(values[~groups.counted].sum())
    grouped = groups.table(origin=origins, destination=destinations, flow=values)
    system = replace(system, flows=flows, grouped_flows=grouped, receipt=Receipt(table.name, whole, left_out))
    system = replace(system, picked=picked_levels(table, settings.where), sampling=sampling)
    return system.with_notes(dict.fromkeys([*notes, *groups.notes, *said])), np.isin(np.arange(len(zones)), found)


def _left_out(pairs: Pairs, is_zone: Mask, totals: Mask) -> dict[str, float]:
    if is_zone.all():
        return {"totals": 0.0, "unmatched": 0.0}
    summing = totals[pairs.origins] | totals[pairs.destinations]
    strange = ~summing & ~(is_zone[pairs.origins] & is_zone[pairs.destinations])
    return {"totals": float(np.nansum(pairs.values[summing])), "unmatched": float(np.nansum(pairs.values[strange]))}


def _sum_of(rows: Table, like: Pairs) -> float:
    """The counts in rows that were not picked. Whatever is no count there is passed over."""
    assert like.lookup is not None
    lookup = np.where((like.lookup > 0) & np.isfinite(like.lookup), like.lookup, 0)
    cells = part(rows.cells, columns=[rows.columns.index(column) for column in like.counts])
    return float(sum(lookup[block].sum() for _, block in blocks(cells)))


def _between(pairs: Pairs, is_zone: Mask) -> Pairs:
    if is_zone.all():
        return pairs
    kept = is_zone[pairs.origins] & is_zone[pairs.destinations]
    entries = {name: getattr(pairs, name)[kept] for name in ("origins", "destinations", "values", "cells", "rows")}
    return replace(pairs, **entries, columns=None if pairs.columns is None else pairs.columns[kept])
