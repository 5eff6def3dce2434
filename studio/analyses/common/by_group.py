"""The loaded flows taken one year, age or sex at a time, and what to beware of when those are compared."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from studio.aggregation.groups import in_group
from studio.data.grouped import group_levels, group_of, group_populations, period_groupings
from studio.data.matching.periods import period_order, year_of
from studio.distances import Floats, Mask
from studio.problems import InputError, Note, Remedy, counted, first_few
from studio.progress import Progress
from studio.system import ZoneSystem

# By chance alone, a zone that should have this many counted moves has none once in 20,000 times.
FEWEST_TELLING_MOVES = 10
RECODE = Remedy("Add a recoding table", "recode")


def split_column(system: ZoneSystem, by: str | None) -> str:
    """The grouping that `by` names, as the system spells it. By default the years, or else the first."""
    if by:
        return group_of(system, {by: group_levels(system, by)[0]})[0][0]
    if not system.groupings:
        left = f" Only {system.group_words()} is in use." if system.group_words() else ""
        raise InputError(
            f"The flows are not split by year, age or any other column, so there are no groups to compare.{left} Load "
            "flows with a column of years, or a file for each year.",
            "by",
        )
    return (*period_groupings(system), *system.groupings)[0]


def ordered_levels(system: ZoneSystem, column: str) -> list[str]:
    levels = group_levels(system, column)
    return sorted(levels, key=period_order) if column in period_groupings(system) else levels


def period_count(system: ZoneSystem) -> int:
    """How many periods the flows are added up over. The populations are of one, or their mean."""
    columns, rows = period_groupings(system), system.grouped_flows
    return len(rows[columns].drop_duplicates()) if columns and rows is not None else 1


def each_part(system: ZoneSystem, column: str, progress: Progress | None = None) -> Iterator[tuple[str, ZoneSystem]]:
    """Each group with its own flows and people. They come one at a time, so that only one need be in memory."""
    levels, progress = ordered_levels(system, column), progress or Progress()
    for done, level in enumerate(levels):
        progress.check()
        progress.report(f"{column} {level}", done, len(levels))
        yield level, in_group(system, {column: level})


def has_own_people(system: ZoneSystem, column: str) -> bool:
    return group_populations(system, pd.DataFrame({column: group_levels(system, column)})) is not None


def base_notes(system: ZoneSystem, column: str) -> list[Note]:
    """What the groups' rates are per 100 of."""
    if np.isnan(system.population).all():
        return []
    if has_own_people(system, column):
        return [Note(f"The rates of each {column} are per 100 of its own population.", "info")]
    text = (
        f"The populations are not split by {column} as the flows are, so all rates are per 100 of the same population, "
        "and differ only as the numbers of migrants do."
    )
    return [Note(text, remedies=(Remedy("Choose another table of populations", "population"),))]


def gathered_notes(column: str, notes: Mapping[str, Sequence[Note]]) -> list[Note]:
    """Each note once, saying which groups it is about unless that is all of them."""
    found: dict[Note, list[str]] = {}
    for level, own in notes.items():
        for note in own:
            found.setdefault(note, []).append(level)
    return [
        note
        if len(levels) == len(notes)
        else Note(f"Where {column} is {first_few(levels)}: {note.text}", note.level, note.zones, note.remedies)
        for note, levels in found.items()
    ]


def missing_years(levels: Sequence[str]) -> list[int]:
    """The gaps in a series of years that is otherwise regular."""
    years = [year_of(level) or 0 for level in levels]
    steps = [later - earlier for earlier, later in pairwise(years)]
    if not all(years) or not steps or (usual := min(steps)) < 1 or any(step % usual for step in steps):
        return []
    is_regular = 2 * Counter(steps)[usual] >= len(steps)
    return sorted(set(range(years[0], years[-1], usual)) - set(years)) if is_regular else []


def period_notes(levels: Sequence[str]) -> list[Note]:
    """Of years that are missing, and of periods that are not equally long."""
    notes = []
    if missing := missing_years(levels):
        notes.append(Note(f"There are no flows for {first_few(missing, 8)}, so the series has a gap there."))
    ends = [re.fullmatch(r"(\d{4})\s*(?:[-–/_]|to)\s*(\d{4}|\d\d)", level) for level in levels]
    lengths = {(int(found[2]) - int(found[1])) % 100: found[0] for found in ends if found}
    if len(lengths) > 1:
        text = f"The periods are not equally long ({first_few(lengths.values())}), and a longer one has more migrants."
        notes.append(Note(f"{text} Their intensities and rates can't be compared as they stand."))
    return notes


def moves_and_people(part: ZoneSystem) -> Floats:
    """What `absent_zones` needs of one group: each zone's moves as they were counted, its stayers and its people."""
    weight = part.sampling.weight * part.sampling.party_size if part.sampling else 1
    return np.array([(part.inflow + part.outflow) / weight, part.flows.diagonal(), part.population])


def absent_zones(counts: Floats) -> Mask:
    """Groups × zones: where a zone has no moves, though chance can't explain that, or has no people either."""
    moves, within, people = counts.swapaxes(0, 1)
    totals = moves.sum(axis=1, keepdims=True)
    usual_share = moves.sum(axis=0) / np.maximum((totals * (moves > 0)).sum(axis=0), 1e-9)
    unpeopled = (people == 0) & (people > 0).any(axis=0)
    return (moves + within == 0) & ((usual_share * totals >= FEWEST_TELLING_MOVES) | unpeopled)


def zone_notes(system: ZoneSystem, levels: Sequence[str], counts: Floats, dated: bool) -> list[Note]:
    """Of zones that some groups have and others lack. `counts` has the `moves_and_people` of each of the `levels`."""

    def named(cells: Mask) -> tuple[str, tuple[str, ...]]:
        zones = np.flatnonzero(cells.any(axis=0))
        own = (f"{system.labels[zone]} in {first_few(np.array(levels)[cells[:, zone]], 3)}" for zone in zones[:4])
        more = f"; and {len(zones) - 4:,} more" if len(zones) > 4 else ""
        return f"{counted(len(zones), system.unit)} ({'; '.join(own)}{more})", tuple(system.codes[at] for at in zones)

    moves, within, people = counts.swapaxes(0, 1)
    absent, notes = absent_zones(counts), []
    if dated and absent.any():
        which, codes = named(absent)
        text = (
            f"The {system.unit}s differ over time: there are no flows for {which}. Where borders were redrawn, "
            "part of any change is only that. A recoding table takes every year to the same zones."
        )
        notes.append(Note(text, zones=codes, remedies=(RECODE,)))
    if dated and (idle := (moves + within == 0) & (moves > 0).any(axis=0) & ~absent).any():
        which, codes = named(idle)
        notes.append(Note(f"Nobody moved to or from {which}. That may be chance, or a change of zones.", "info", codes))
    if (unpeopled := (moves > 0) & (people == 0)).any():
        which, codes = named(unpeopled)
        text = f"There are flows but no population for {which}. Those rates are blank, and the intensity is too high."
        notes.append(Note(text, zones=codes))
    return notes


def wide_values(values: Mapping[str, Mapping[str, float]]) -> pd.DataFrame:
    """A row for each group: `group`, then its values."""
    return pd.DataFrame([{"group": level, **own} for level, own in values.items()])


def long_values(table: pd.DataFrame) -> pd.DataFrame:
    """The same as group, name and value."""
    names = table.columns[1:]
    groups, values = table["group"].repeat(len(names)).to_numpy(), table[names].to_numpy(float).ravel()
    return pd.DataFrame({"group": groups, "name": np.tile(names, len(table)), "value": values})
