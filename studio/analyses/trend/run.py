"""The global and local indicators of each group of the flows."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from studio.aggregation.region_settings import run_on
from studio.analyses.common import by_group
from studio.analyses.common.series import age_widths
from studio.analyses.trend.settings import TrendSettings
from studio.data.estimated import estimate_notes
from studio.data.grouped import period_groupings
from studio.distances import Floats
from studio.indicators.chance import chance_notes
from studio.indicators.concentration import all_indicators
from studio.indicators.local import local_indicators, ratio
from studio.problems import Note, counted
from studio.progress import Progress
from studio.result import Result
from studio.settings import Run
from studio.system import ZoneSystem
from studio.tabular import FrameMakers

# The local indicators that each zone's totals give, which a result keeps.
OF_TOTALS = ("net_rate", "net", "inflow_rate", "outflow_rate", "mei")


@dataclass(frozen=True, eq=False, repr=False)
class TrendResult(Result):
    """`table` has a row for each group: `group`, then the global indicators.

    `inflow`, `outflow` and `population` are groups × zones, and NaN in a year that a zone was no part of.
    """

    system: ZoneSystem
    settings: TrendSettings
    table: pd.DataFrame
    inflow: Floats
    outflow: Floats
    population: Floats
    notes: tuple[Note, ...] = ()

    @property
    def by(self) -> str:
        return self.settings.by or ""

    @cached_property
    def groups(self) -> tuple[str, ...]:
        return tuple(self.table["group"])

    @property
    def caption(self) -> str:
        return self.system.caption([self.by])

    def of_zones(self, name: str) -> Floats:
        """One of the indicators `OF_TOTALS`, as groups × zones."""
        net = self.inflow - self.outflow
        if name == "mei":
            return ratio(100 * net, self.inflow + self.outflow)
        count = {"net": net, "inflow": self.inflow, "outflow": self.outflow}[name.removesuffix("_rate")]
        return ratio(100 * count, self.population) if name.endswith("_rate") else count

    def local(self) -> Iterator[pd.DataFrame]:
        """Every local indicator, a group at a time."""
        for level, part in by_group.each_part(self.system, self.by):
            table = local_indicators(part)
            table.insert(0, "group", level)
            yield table

    def made_from(self) -> ZoneSystem:
        return self.system

    def repeat(self) -> Run:
        return run_on(self.system, "indicators", self.settings)

    def _frames(self) -> FrameMakers:
        return {"values": lambda: by_group.long_values(self.table), "table": lambda: self.table, "local": self.local}

    def _in_brief(self) -> str:
        return f"{self.caption}: {counted(len(self.groups), 'group')} by {self.by}"


def trend(system: ZoneSystem, settings: TrendSettings | None = None, progress: Progress | None = None) -> TrendResult:
    """The indicators of each year, age or sex, with that group's own population where the data has it.

    >>> result = studio.trend(studio.sample_years(20), studio.TrendSettings(by="year"))
    >>> result.groups, result.table["cmi"].is_monotonic_decreasing
    (('2000', '2005', '2010', '2015', '2020'), True)
    """
    by = by_group.split_column(system, settings.by if settings else None)
    rows, totals, counts, doubts = {}, [], [], {}
    for level, part in by_group.each_part(system, by, progress):
        rows[level] = all_indicators(part)
        totals.append([part.inflow, part.outflow, part.population])
        counts.append(by_group.moves_and_people(part))
        doubts[level] = chance_notes(part, rows[level])
    levels, dated = list(rows), by in period_groupings(system)
    notes = [*by_group.zone_notes(system, levels, np.array(counts), dated), *by_group.base_notes(system, by)]
    notes += by_group.period_notes(levels) if dated else _width_notes(by, levels)
    inflow, outflow, people = np.array(totals).swapaxes(0, 1)
    if dated:
        inflow, outflow = np.where(by_group.absent_zones(np.array(counts)), np.nan, [inflow, outflow])
    notes += [*by_group.gathered_notes(by, doubts), *estimate_notes(system)]
    settings = replace(settings or TrendSettings(), by=by)
    return TrendResult(system, settings, by_group.wide_values(rows), inflow, outflow, people, tuple(notes))


def _width_notes(by: str, levels: list[str]) -> list[Note]:
    widths = age_widths(by, levels)
    if widths is None or widths.min() == widths.max():
        return []
    text = (
        f"The age groups are from {widths.min():.0f} to {widths.max():.0f} years wide. A wider one has more migrants, "
        "so compare rates by each group's own population, and not counts."
    )
    return [Note(text, "info")]
