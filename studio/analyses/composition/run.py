"""The compositional impact of migration (Rodríguez-Vignoli and Rowe, 2018)."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from studio.aggregation.region_settings import run_on
from studio.analyses.common.by_group import has_own_people, split_column
from studio.analyses.common.zone_notes import note_on
from studio.analyses.composition.settings import CompositionSettings
from studio.analyses.composition.stayers import find_stayers, is_diagonal_too_small
from studio.data.grouped import group_flows, group_levels, group_of, period_groupings
from studio.data.needs import require
from studio.distances import Floats
from studio.indicators.local import ratio
from studio.problems import InputError, Note, Remedy, first_few
from studio.progress import Progress
from studio.result import Result
from studio.settings import Run
from studio.system import ZoneSystem, level_order
from studio.tabular import FrameMakers
from studio.wording import listed


@dataclass(frozen=True, eq=False, repr=False)
class CompositionResult(Result):
    """`settings` spell the groups as the data does. `stayers` is where those came from: "diagonal" or "population"."""

    system: ZoneSystem
    settings: CompositionSettings
    table: pd.DataFrame
    stayers: str
    notes: tuple[Note, ...] = ()

    @property
    def statistic(self) -> str:
        """In words: "share of age 15-29 (%)", or "male per 100 female"."""
        of, per = _in_words(self.settings.of), _in_words(self.settings.per)
        of = of if of[0].isalpha() and len(of) > 2 else f"{self.settings.by} {of}"  # "1" or "F" says nothing by itself
        return f"{of} per 100 {per}" if per else f"share of {of} (%)"

    def caption(self) -> str:
        return self.system.caption([self.settings.by])

    def _frames(self) -> FrameMakers:
        return {"table": lambda: self.table}

    def _in_brief(self) -> str:
        return f"{self.caption()}: {self.statistic}"

    def made_from(self) -> ZoneSystem:
        return self.system

    def repeat(self) -> Run:
        return run_on(self.system, "composition", self.settings)


def composition(
    system: ZoneSystem, settings: CompositionSettings, progress: Progress | None = None
) -> CompositionResult:
    """How migration changes a group's share of each zone's people, or its number per 100 of another group.

    >>> settings = studio.CompositionSettings(by="sex", of="male", per="female", stayers="population")
    >>> list(studio.composition(studio.in_group(studio.sample_years(20), "year=2020"), settings).to_frame())
    ['zone', 'name', 'factual', 'counterfactual', 'impact', 'by_inflow', 'by_outflow']
    """
    require(system, "flows", "The make-up of migrants")
    settings = _as_spelt(system, settings)
    assert settings.by
    flows = group_flows(system, settings.by)
    source, stayers, notes = find_stayers(system, settings.by, flows, settings.stayers)
    inflows, outflows = (np.array([own.sum(axis) - own.diagonal() for own in flows.values()]) for axis in (0, 1))
    of, per = (np.isin(list(flows), levels) for levels in (settings.of, settings.per or list(flows)))

    def statistic(people: Floats) -> Floats:
        return ratio(100 * people[of].sum(axis=0), people[per].sum(axis=0))

    factual, counterfactual, among_stayers = map(statistic, (stayers + inflows, stayers + outflows, stayers))
    table = pd.DataFrame(
        {
            "zone": system.codes,
            "name": system.names,
            "factual": factual,
            "counterfactual": counterfactual,
            "impact": factual - counterfactual,
            "by_inflow": factual - among_stayers,
            "by_outflow": among_stayers - counterfactual,
        }
    )
    return CompositionResult(system, settings, table, source, (*notes, *_notes(system, settings, among_stayers)))


def kinds_of_people(system: ZoneSystem) -> list[str]:
    """The groupings that could describe a population's make-up: all but the periods."""
    return [column for column in system.groupings if column not in period_groupings(system)]


def check_groups(system: ZoneSystem) -> None:
    if not kinds_of_people(system):
        only = f"are split only by {listed(system.groupings)}" if system.groupings else "are not"
        picked = f" Only those with {system.group_words(system.groupings)} are in use." if system.group else ""
        raise InputError(f"The make-up needs flows that are split by sex, age or the like, and these {only}.{picked}")


def first_choice(system: ZoneSystem, by: str | None = None) -> CompositionSettings:
    """What a page starts with: the group with most migrants, and the stayers from where they seem to be."""
    if (by := by or next(iter(kinds_of_people(system)), None)) is None or system.grouped_flows is None:
        return CompositionSettings()
    rows = system.grouped_flows
    migrants = rows["flow"].where(rows["origin"] != rows["destination"]).groupby(rows[by], observed=True).sum()
    stayers = "population" if has_own_people(system, by) and is_diagonal_too_small(system) else None
    return CompositionSettings(by, str(migrants.idxmax()), stayers=stayers)


def _in_words(levels: Iterable[str]) -> str:
    """Ages that follow on are joined: 15-19 and 20-24 are 15-24."""
    joined: list[str] = []
    for level in levels:
        last, own = (re.fullmatch(r"(\d+)([-–])(\d+)", text) for text in (joined[-1] if joined else "", level))
        if last and own and int(own[1]) == int(last[3]) + 1:
            joined[-1] = f"{last[1]}{last[2]}{own[3]}"
        else:
            joined.append(level)
    return " + ".join(joined)


def _as_spelt(system: ZoneSystem, settings: CompositionSettings) -> CompositionSettings:
    by = settings.by
    if by is None:
        check_groups(system)
        by, *others = kinds = kinds_of_people(system)
        if others:
            remedies = [Remedy(f"By {kind}", "by", kind) for kind in kinds]
            raise InputError(f"Choose the column that holds the groups: {listed(kinds)}.", "by", remedies)
    by, levels = split_column(system, by), group_levels(system, by)
    if by not in kinds_of_people(system):
        raise InputError(f"“{by}” holds periods, which are no part of a population's make-up.", "by")
    if not settings.of:
        text = f"Choose the group to follow. The values of {by} are: {first_few(levels, 20)}."
        raise InputError(text, "of", [Remedy("Name a group", "of")])
    of, per = (_levels(system, by, getattr(settings, name), name) for name in ("of", "per"))
    if set(of) == set(per or levels):
        raise InputError("The group is the same as those it is set against, so it is 100 everywhere.", "of")
    return replace(settings, by=by, of=of, per=per)


def _levels(system: ZoneSystem, by: str, named: Sequence[str], setting: str) -> tuple[str, ...]:
    try:
        return tuple(sorted({group_of(system, {by: level})[0][1] for level in named}, key=level_order))
    except InputError as error:
        raise InputError(str(error), setting) from None


def _notes(system: ZoneSystem, settings: CompositionSettings, among_stayers: Floats) -> list[Note]:
    whom = f" with {settings.by} {listed(settings.per)}" if settings.per else ""
    before, after = f"Nobody{whom} is known to have stayed in", ", so the impact there has no parts."
    notes = note_on(system, np.isnan(among_stayers), before, after)
    if periods := period_groupings(system):
        notes.append(
            Note(f"The values of {listed(periods)} are pooled: these are one period's impacts, on average.", "info")
        )
    if system.is_sample:
        notes.append(Note(f"The flows are a sample, so the impacts in small {system.unit}s are partly chance."))
    return notes
