"""What a comparison of two dates found."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from studio.aggregation.groups import in_group
from studio.aggregation.region_settings import run_on
from studio.analyses.change.scales import summary_of
from studio.analyses.change.settings import ChangeSettings
from studio.analyses.common.by_group import absent_zones, moves_and_people
from studio.data.grouped import period_groupings
from studio.distances import Mask
from studio.indicators.local import local_counts
from studio.output import name_value_table
from studio.problems import Note
from studio.result import Result
from studio.settings import Run
from studio.system import ZoneSystem
from studio.tabular import FrameMakers

MOST_FLOWS = 1_000  # of those that grew, and of those that shrank


@dataclass(frozen=True, eq=False, repr=False)
class ChangeResult(Result):
    """`values` has the changes, later less earlier, and `table` the global indicators of each of the two.

    Of two data sets, `system` is the later. `strata` comes with `standardise`, and `runs` with `by_scale`: a row of
    changes for each zonation.
    """

    system: ZoneSystem
    settings: ChangeSettings
    values: dict[str, float]
    table: pd.DataFrame
    strata: pd.DataFrame | None = None
    runs: pd.DataFrame | None = None
    earlier: ZoneSystem | None = None
    earlier_source: str = ""  # what a command reads the earlier data set from
    notes: tuple[Note, ...] = ()

    @property
    def labels(self) -> tuple[str, str]:
        """What the earlier and the later are called."""
        return self.table["group"].iat[0], self.table["group"].iat[1]

    @property
    def is_dated(self) -> bool:
        """Whether the two are dates, and not ages or sexes."""
        return self.earlier is not None or self.settings.by in period_groupings(self.system)

    @property
    def caption(self) -> str:
        if self.earlier:
            return " to ".join(self.labels)
        return f"{self.system.caption([self.settings.by])} · {self.period}"

    @property
    def period(self) -> str:
        """'2012 to 2020', or 'female to male (sex)'."""
        return " to ".join(self.labels) + ("" if self.is_dated else f" ({self.settings.by})")

    @cached_property
    def pair(self) -> tuple[ZoneSystem, ZoneSystem]:
        """The zones with the earlier flows and people, and with the later."""
        if self.earlier:
            return self.earlier, self.system
        before, after = (in_group(self.system, {self.settings.by or "": label}) for label in self.labels)
        return before, after

    @cached_property
    def absent(self) -> Mask:
        """The zones that only one of the two dates has."""
        before, after = absent_zones(np.array([moves_and_people(part) for part in self.pair]))
        return (before | after) & self.is_dated

    @cached_property
    def local(self) -> pd.DataFrame:
        """The change in each zone's totals and rates. It is blank for a zone that is `absent`."""
        before, after = ({"population": part.population, **local_counts(part)} for part in self.pair)
        changes = {f"{name}_change": np.where(self.absent, np.nan, after[name] - before[name]) for name in after}
        # Sums of apportioned flows are off in their last digits, which must not give a balanced zone a sign.
        signs = [np.sign(np.round(own["net"], 6)) for own in (before, after)]
        turned = (signs[0] * signs[1] < 0) & ~self.absent
        return pd.DataFrame({"zone": self.system.codes, "name": self.system.names, **changes, "reversed": turned})

    def flow_changes(self, most: int = MOST_FLOWS, least_km: float = 0) -> pd.DataFrame:
        """The flows that grew and shrank most, from the largest gain to the largest loss. Their ends are positions."""
        before, after = (part.flows_between for part in self.pair)
        cells = (after - before).tocoo()
        known = np.flatnonzero(~self.absent[cells.row] & ~self.absent[cells.col] & (cells.data != 0))
        if least_km:
            known = known[self.system.distance(cells.row[known], cells.col[known]) >= least_km]
        order = known[np.argsort(-cells.data[known], kind="stable")]
        rank, sizes = np.arange(len(order)), cells.data[order]
        order = order[np.where(sizes > 0, rank, rank[::-1]) < most]
        ends = cells.row[order], cells.col[order]
        flows = {name: own[ends] if len(order) else np.zeros(0) for name, own in (("before", before), ("after", after))}
        return pd.DataFrame({"origin": ends[0], "destination": ends[1], **flows, "change": cells.data[order]})

    @cached_property
    def by_scale(self) -> pd.DataFrame | None:
        """A row for each scale and change: its spread over the zonations, and how often it is a fall or a rise."""
        return None if self.runs is None else summary_of(self.runs)

    def made_from(self) -> ZoneSystem:
        return self.system

    def repeat(self) -> Run:
        run = run_on(self.system, "change", self.settings)
        return replace(run, further=("--earlier", self.earlier_source)) if self.earlier else run

    def _frames(self) -> FrameMakers:
        codes, runs, strata = np.array(self.system.codes, dtype=object), self.runs, self.strata

        def flows() -> pd.DataFrame:
            table = self.flow_changes()
            return table.assign(origin=codes[table["origin"]], destination=codes[table["destination"]])

        return {
            **({} if runs is None else {"by_scale": lambda: summary_of(runs), "runs": lambda: runs}),
            "values": lambda: name_value_table(self.values),
            "local": lambda: self.local,
            "flows": flows,
            "table": lambda: self.table,
            **({} if strata is None else {"strata": lambda: strata}),
        }

    def _in_brief(self) -> str:
        return self.caption
