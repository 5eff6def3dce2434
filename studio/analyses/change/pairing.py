"""The two things to compare, on the same zones: two groups of the flows, or two data sets."""

from dataclasses import replace

import numpy as np

from studio.aggregation.merging import aggregate_like
from studio.analyses.change.settings import ChangeSettings
from studio.analyses.common.by_group import RECODE, ordered_levels, split_column
from studio.analyses.common.zone_notes import note_on
from studio.data.tables.table import levels_like
from studio.problems import InputError, Note, counted, first_few
from studio.system import ZoneSystem

AREA_TOLERANCE = 0.1  # boundaries that were only drawn with more or less detail differ by less


def with_groups_named(system: ZoneSystem, settings: ChangeSettings) -> ChangeSettings:
    """The settings with the column and both groups as the system spells them."""
    by = split_column(system, settings.by)
    levels = ordered_levels(system, by)

    def level(name: str, default: str) -> str:
        typed = getattr(settings, name) or default
        if not (fits := [levels.index(typed)] if typed in levels else levels_like(typed, levels)):
            raise InputError(f"There are no flows for {by} {typed}. There are: {first_few(levels, 30)}.", name)
        return levels[fits[0]]

    first, last = level("first", levels[0]), level("last", levels[-1])
    if first == last:
        raise InputError(f"Both groups are {by} {first}. Choose two of: {first_few(levels, 30)}.", "last")
    return replace(settings, by=by, first=first, last=last)


def on_same_zones(earlier: ZoneSystem, system: ZoneSystem) -> tuple[ZoneSystem, list[Note]]:
    """The earlier data set, merged into the later one's regions if that has some, and what tells their zones apart."""
    if system.merged_from and earlier.codes != system.codes:
        zones, notes = on_same_zones(earlier, system.merged_from[0])
        return replace(aggregate_like(zones, system.merged_from[1], system), name=earlier.name), notes
    if earlier.codes != system.codes:
        sides = [
            (one, sorted(one.positions(set(one.codes) - set(other.codes))))
            for one, other in ((earlier, system), (system, earlier))
        ]
        only = "; ".join(
            f"only {one.title} has {counted(len(own), 'zone')} ({first_few((one.labels[zone] for zone in own), 4)})"
            for one, own in sides
            if own
        )
        raise InputError(
            f"The two data sets have different zones, so a difference may only be one of borders: {only}. Take both to "
            "the same zones with a recoding table, or set their sweeps side by side.",
            None,
            [RECODE],
        )
    named = all(one.names != one.codes for one in (earlier, system))
    renamed = np.not_equal(*(np.char.lower(one.names) for one in (earlier, system))) & named
    resized = np.abs(earlier.area - system.area) > AREA_TOLERANCE * system.area
    notes = []
    for differ, what in ((resized, "areas"), (renamed & (renamed.mean() > 0.5), "names")):
        doubt = ". If those are not the same places, part of any change is only one of borders."
        notes += note_on(system, differ, f"The data sets have the same codes, but other {what} for", doubt)
    return earlier, notes


def names_of(earlier: ZoneSystem, system: ZoneSystem) -> tuple[str, str]:
    """Two data sets by their titles and chosen groups, told apart even where those are the same."""
    zones = system
    while zones.merged_from and not earlier.merged_from:
        zones = zones.merged_from[0]
    one, other = (
        ", ".join([own.title, *(level for _, level in (*own.picked, *own.group))]) for own in (earlier, zones)
    )
    return (one, other) if one != other else (f"{one}, earlier", f"{other}, later")
