"""Multiregional life tables: where people born in each region can expect to live (Rogers 1995; Buonomo 2018)."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from studio.analyses.common.ages import AgeGroups
from studio.analyses.common.counts import long_table
from studio.analyses.common.life_inputs import read_life_tables, unsplit_moves
from studio.analyses.common.life_rates import cohort_rates, read_events, resident_rates
from studio.analyses.common.results import TableResult, of_groups
from studio.analyses.common.survival import Survival, survive, too_high_note
from studio.analyses.life_table.settings import LifeTableFiles, LifeTableSettings
from studio.data.groups import Inputs, Source, each_group, stacked
from studio.data.tables.table import Table
from studio.distances import Floats
from studio.problems import InputError, Note, first_few
from studio.progress import Progress
from studio.tabular import FrameMakers

DEATH, ANYWHERE = "(dies)", "(anywhere)"
STAGES_FROM = (20, 40, 60)


@dataclass(frozen=True, eq=False)
class LifeTable:
    """One group's table. If its rates depend on birthplace, `ordinary` is the table whose rates don't.

    `between` holds the positions of the first age group that is summarised and of the one after the last.
    """

    regions: tuple[str, ...]
    ages: AgeGroups
    survival: Survival
    ordinary: Survival | None = None
    between: tuple[int, int] | None = None

    def expectancy(self, ordinary: bool = False) -> Floats:
        """The years that each cohort lives in each region, in all or between the chosen ages: [born, region]."""
        first, stop = self.between or (0, None)
        return (self.ordinary if ordinary and self.ordinary else self.survival).expectancy(stop)[:, first]

    def table(self) -> pd.DataFrame:
        first, stop = self.between or (0, None)
        shown = slice(first, first + 1) if self.between else slice(None)
        expectancy = self.survival.expectancy(stop)[:, shown]
        return long_table(
            {"born": self.regions, "age": self.ages.labels[shown], "region": self.regions},
            survivors=self.survival.survivors[:, shown],
            years_lived=self.survival.years_lived[:, shown],
            expectancy=expectancy,
            share=100 * expectancy / expectancy.sum(axis=2, keepdims=True),
        )

    def summary(self) -> pd.DataFrame:
        """Each cohort's life expectancy, and how much of it is spent at home."""
        years, ordinary = self.expectancy(), self.expectancy(ordinary=True)
        total, home = years.sum(axis=1), years.diagonal()
        columns = {"expectancy": total, "at_home": home, "elsewhere": total - home, "share_at_home": 100 * home / total}
        if self.ordinary:
            columns["ordinary_share_at_home"] = 100 * ordinary.diagonal() / ordinary.sum(axis=1)
        return long_table({"born": self.regions}, **columns)

    def by_region(self) -> pd.DataFrame:
        """Each cohort's years in each region, with the ordinary table's beside them."""
        years, ordinary = self.expectancy(), self.expectancy(ordinary=True)
        columns = {"expectancy": years, "share": 100 * years / years.sum(axis=1, keepdims=True)}
        if self.ordinary:
            columns |= {"ordinary_expectancy": ordinary, "difference": years - ordinary}
        return long_table({"born": self.regions, "region": self.regions}, **columns)

    def less(self, other: "LifeTable") -> tuple[Floats, Floats]:
        """The differences [born, region] in years, and in percentage points of each cohort's years."""
        own, others = self.expectancy(), other.expectancy()
        return own - others, 100 * (own / own.sum(axis=1, keepdims=True) - others / others.sum(axis=1, keepdims=True))

    def years_away(self) -> tuple[list[str], Floats]:
        """The stages of life, and the temporary expectancy [born, stage] outside the region of birth.

        A stage starts with the first age group that starts at or after its usual age.
        """
        starts = self.ages.starts
        firsts = sorted({0, *np.searchsorted(starts, STAGES_FROM).tolist()} - {len(starts)})
        stages, years = [], []
        for first, stop in zip(firsts, [*firsts[1:], None], strict=True):
            lived = self.survival.expectancy(stop)[:, first]
            stages.append(f"{starts[first]}-{starts[stop] - 1}" if stop else f"{starts[first]}+")
            years.append(lived.sum(axis=1) - lived.diagonal())
        return stages, np.column_stack(years)

    def stages(self) -> pd.DataFrame:
        stages, years = self.years_away()
        return long_table({"born": self.regions, "ages": stages}, years_away=years)

    def probabilities(self) -> pd.DataFrame:
        """Of being in each destination, or dead, at the end of an age group. Each origin's add up to one."""
        living = np.pad(self.survival.probabilities, ((0, 0), (0, 1), (0, 0), (0, 0)))
        chances = np.concatenate([living, (1 - living.sum(axis=3, keepdims=True)).clip(0)], axis=3)
        born = {"born": self.regions} if self.ordinary else {}
        axes = born | {"age": self.ages.labels, "origin": self.regions, "destination": (*self.regions, DEATH)}
        return long_table(axes, probability=chances)


@dataclass(frozen=True, eq=False, repr=False)
class LifeTableResult(TableResult):
    inputs: Inputs
    settings: LifeTableSettings
    parts: dict[str, LifeTable]
    notes: tuple[Note, ...]

    def _frames(self) -> FrameMakers:
        own = {"table": self.table, "summary": self.summary, "probabilities": self.probabilities}
        return own | {"stages": partial(of_groups, self, LifeTable.stages), "differences": self._differences}

    @property
    def frame_names(self) -> tuple[str, ...]:
        """Asked for differences that it can't have, `to_frame` says why."""
        return tuple(name for name in self._frames() if name != "differences" or not why_incomparable(self.parts))

    def _differences(self) -> pd.DataFrame:
        """Each later group less the first: against, born, region, difference (years), share_difference."""
        if reason := why_incomparable(self.parts):
            raise InputError(reason, "by")
        (against, first), *later = self.parts.items()
        axes, frames = {"against": [against], "born": first.regions, "region": (ANYWHERE, *first.regions)}, {}
        for group, table in later:
            years, shares = table.less(first)
            frames[group] = long_table(
                axes,
                difference=np.column_stack([years.sum(axis=1), years]),
                share_difference=np.column_stack([np.full(len(years), np.nan), shares]),
            )
        return stacked(self.settings.by, frames)

    def table(self) -> pd.DataFrame:
        """born, age, region, survivors, years_lived, expectancy, share."""
        return of_groups(self, LifeTable.table)

    def summary(self) -> pd.DataFrame:
        return of_groups(self, LifeTable.summary)

    def probabilities(self) -> pd.DataFrame:
        return of_groups(self, LifeTable.probabilities)


def why_incomparable(parts: dict[str, LifeTable]) -> str:
    """Empty if one group's table can be taken from another's."""
    (name, first), *later = parts.items()
    for group, table in later:
        if strangers := sorted(set(table.regions) ^ set(first.regions)):
            return f"There are no differences between {name} and {group}: only one of them has {first_few(strangers)}."
        if table.regions != first.regions or table.ages.bounds[0] != first.ages.bounds[0]:
            return f"There are no differences between {name} and {group}: their first ages or their spellings differ."
    return "" if later else "Differences need two groups or more. Split the tables by sex or by period."


def life_table(
    population: Source | None,
    moves: Source | None = None,
    settings: LifeTableSettings | None = None,
    progress: Progress | None = None,
) -> LifeTableResult:
    """Follow 100,000 people born in each region through one period's rates of dying and moving.

    `population` has region, age, mean population and deaths; `moves` has origin, destination, age and flow. With a
    birthplace in both, each cohort has rates of its own.

    >>> tables = studio.example_tables("life_table")
    >>> result = studio.life_table(tables["population"], tables["moves"], studio.LifeTableSettings(by="sex"))
    >>> list(result.to_frame())
    ['sex', 'born', 'age', 'region', 'survivors', 'years_lived', 'expectancy', 'share']
    """
    settings = settings or LifeTableSettings()
    inputs = read_life_tables(LifeTableFiles, settings, population, moves)
    parts, notes = each_group(inputs, settings, partial(_one_table, settings), progress)
    if len(parts) > 1 and (reason := why_incomparable(parts)):
        notes = (*notes, Note(reason, "info"))
    return LifeTableResult(inputs, settings, parts, (*notes, *unsplit_moves(inputs, settings.by, len(parts))))


def _one_table(settings: LifeTableSettings, tables: dict[str, Table]) -> tuple[LifeTable, list[Note]]:
    notes: list[Note] = []
    events = read_events(
        tables["population"],
        tables.get("moves"),
        settings.years,
        notes,
        by_birthplace=not settings.ignore_birthplace,
        with_births=settings.method == "single",
    )
    between = _between(settings, events.ages)
    residents = resident_rates(events, notes)
    survival, ordinary = survive(residents, settings.method), None
    if events.has_birthplaces:
        survival, ordinary = survive(cohort_rates(events, residents, notes), settings.method), survival
    if not np.isfinite(survival.years_lived).all():
        raise InputError("The rates are too extreme for a life table. Check the populations.", "population")
    too_high = survival.too_high.any(axis=0) | (ordinary.too_high[0] if ordinary else False)
    notes += too_high_note(too_high, events.ages.labels)
    return LifeTable(events.regions, events.ages, survival, ordinary, between), notes


def _between(settings: LifeTableSettings, ages: AgeGroups) -> tuple[int, int] | None:
    chosen, starts = settings.ages_between(), ages.bounds[:-1]
    if chosen is None:
        return None
    for age in chosen:
        if age is not None and age not in starts:
            nearest = first_few(sorted(sorted(starts, key=lambda start: abs(start - age))[:2]))
            raise InputError(f"No age group starts at {age}. The nearest start at {nearest}.", "between")
    return starts.index(chosen[0]), len(starts) if chosen[1] is None else starts.index(chosen[1])
