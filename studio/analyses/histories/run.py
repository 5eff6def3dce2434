"""Those who stayed, moved once, returned and moved on, from residence at three dates (Brinkworth, table 1)."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from studio.analyses.common.counts import long_table, summed
from studio.analyses.common.results import TableResult, of_groups
from studio.analyses.histories.residences import read_residences
from studio.analyses.histories.settings import HistoryFiles, HistorySettings
from studio.data.groups import Inputs, Source, each_group, read_inputs
from studio.data.tables.table import Table
from studio.distances import Floats
from studio.indicators.local import ratio
from studio.problems import InputError, Note
from studio.progress import Progress
from studio.tabular import FrameMakers
from studio.wording import fixed, listed

KINDS = ("stayed", "moved_once", "returned", "moved_on")
# As they are counted: a single move is in the first interval or in the second.
_STAYED, _EARLY, _LATE, _RETURNED, _MOVED_ON = range(5)


@dataclass(frozen=True, eq=False)
class Histories:
    """One group's people by region at the last date and by history. The `unknown` lack a place at some date."""

    dates: tuple[str, ...]
    regions: tuple[str, ...]
    people: Floats
    unknown: float

    @property
    def kinds(self) -> Floats:
        """By region and the `KINDS`."""
        return np.add.reduceat(self.people, [_STAYED, _EARLY, _RETURNED, _MOVED_ON], axis=1)

    @property
    def moving_again(self) -> Floats:
        """The per cent who moved in the second interval: of those who had moved in the first, and of the others."""
        people = self.people.sum(axis=0)
        moved = np.array([people[_RETURNED] + people[_MOVED_ON], people[_LATE]])
        return ratio(100 * moved, moved + people[[_EARLY, _STAYED]])

    def table(self) -> pd.DataFrame:
        people = self.kinds.sum(axis=0)
        return long_table(
            {"history": (*KINDS, "unknown")},
            people=np.r_[people, self.unknown],
            share=np.r_[ratio(100 * people, people.sum()), np.nan],
            share_of_movers=np.r_[np.nan, ratio(100 * people[1:], people[1:].sum()), np.nan],
        )

    def by_region(self) -> pd.DataFrame:
        total = self.kinds.sum(axis=1)
        shares = dict(zip(KINDS, ratio(100 * self.kinds.T, total), strict=True))
        return long_table({"region": self.regions}, people=total, **shares)


@dataclass(frozen=True, eq=False, repr=False)
class HistoryResult(TableResult):
    inputs: Inputs
    settings: HistorySettings
    parts: dict[str, Histories]
    notes: tuple[Note, ...] = ()

    def _frames(self) -> FrameMakers:
        frames = {"table": Histories.table, "by_region": Histories.by_region}
        return {name: partial(of_groups, self, frame) for name, frame in frames.items()}


def migration_histories(
    table: Source | None, settings: HistorySettings | None = None, progress: Progress | None = None
) -> HistoryResult:
    """Sort people by their places at three dates: those who stayed, moved once, returned and moved on.

    >>> result = studio.migration_histories(studio.example_tables("histories")["table"])
    >>> result.to_frame()["history"].tolist()
    ['stayed', 'moved_once', 'returned', 'moved_on', 'unknown']
    """
    settings = settings or HistorySettings()
    inputs = read_inputs(HistoryFiles, settings, table=table)
    parts, notes = each_group(inputs, settings, partial(_histories, settings), progress)
    if not any(own.people.any() for own in parts.values()):
        raise InputError(f"Nobody in {inputs['table'].table.name} has a known place at all three dates.", "table")
    return HistoryResult(inputs, settings, parts, notes)


def _histories(settings: HistorySettings, tables: dict[str, Table]) -> tuple[Histories, list[Note]]:
    notes: list[Note] = []
    dates, regions, places, people = read_residences(tables["table"], settings, notes)
    first, second, third = places
    early, late, known = first != second, second != third, (places >= 0).all(axis=0)
    kinds = np.select(
        [early & late & (first == third), early & late, early, late], [_RETURNED, _MOVED_ON, _EARLY, _LATE]
    )
    counts = summed(people, [np.where(known, third, -1), kinds], (len(regions), 5))
    notes.append(
        Note(f"The places, from the earliest, are those under {listed([f'“{date}”' for date in dates])}.", "info")
    )
    if unknown := float(people[~known].sum()):
        share = fixed(100 * unknown / people.sum(), 1)
        notes.append(
            Note(
                f"{share}% lack a place at some date, and are left out of the shares.",
                "warning" if unknown > people.sum() / 20 else "info",
            )
        )
    return Histories(dates, regions, counts, unknown), notes
