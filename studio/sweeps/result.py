"""What a sweep found."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from studio.aggregation.region_settings import RegionSettings, making_run, run_on
from studio.data.needs import lacking, why_lacking
from studio.indicators.catalogue import BETA, SWEPT
from studio.problems import Note
from studio.result import Result
from studio.settings import Run
from studio.sweeps.settings import SweepSettings
from studio.system import Zonation, ZoneSystem
from studio.tabular import FrameMakers

_MEMBERSHIP_ROWS = 200_000


@dataclass(frozen=True, eq=False, repr=False)
class SweepResult(Result):
    """`runs` has a row for each zonation: group (only if the flows were split), scale, configuration, the indicators.

    A sweep that is still running, or was cancelled, is not `complete`, and holds its finished scales.
    """

    system: ZoneSystem
    settings: SweepSettings
    runs: pd.DataFrame
    notes: tuple[Note, ...] = ()
    complete: bool = True
    rules: Mapping[str, str] = field(default_factory=dict, kw_only=True)  # see `rule_of`

    def _in_brief(self) -> str:
        return f"{self.system.caption([self.settings.by])}: {len(self.scales):,} scales, {len(self.runs):,} runs"

    def _frames(self) -> FrameMakers:
        return {"summary": lambda: self.summary, "runs": lambda: self.runs, "memberships": self.memberships}

    def made_from(self) -> ZoneSystem:
        return self.system

    def repeat(self) -> Run:
        """Of one that was cancelled, the scales that it has."""
        so_far = self.settings if self.complete else replace(self.settings, scales=self.scales, zones=False)
        return run_on(self.system, "sweep", so_far)

    @cached_property
    def scales(self) -> tuple[int, ...]:
        return tuple(np.unique(self.runs["scale"]).tolist())

    @cached_property
    def groups(self) -> tuple[str, ...]:
        """The groups of the flows; none if they were not split."""
        return tuple(self.runs["group"].unique()) if "group" in self.runs else ()

    @property
    def indicators(self) -> tuple[str, ...]:
        """Those that were measured. A sweep that another release made may lack some, or have ones unknown here."""
        return tuple(name for name in self.runs.columns if name in SWEPT)

    def rule_of(self, group: str = "") -> str:
        """How the distances between one group's regions were measured: "effective", "mean" or "centre"."""
        from studio.aggregation.merging_distances import distance_rule

        return self.rules.get(group) or distance_rule(self.system, self.settings.region_distance, self.scales[0])[0]

    def regions(self, zonation: Zonation) -> ZoneSystem:
        """The zones merged, with distances measured as the sweep does."""
        from studio.aggregation.merging import aggregate

        own = self.settings
        return aggregate(self.system, zonation, own.region_distance, decay=own.decay, criterion=own.criterion)

    def why_blank(self, indicator: str) -> str:
        """Why the sweep has no value at all of one of `SWEPT`; empty if it has some."""
        label, lacks = SWEPT[indicator].label, lacking(self.system)
        if indicator in self.indicators and self.runs[indicator].notna().any():
            return ""
        if wants := SWEPT[indicator].wants(lacks):
            return why_lacking(label, wants)
        if indicator == BETA.name and not self.settings.model:
            return "This sweep was run without fitting the distance decay."
        if indicator not in self.indicators:
            return f"{label} was not computed when this sweep was run. Run the sweep again to have it."
        return f"{label} is not defined for this data."

    @cached_property
    def summary(self) -> pd.DataFrame:
        """A row for each scale and indicator, from the zonations in which that indicator is defined."""
        names = list(self.indicators)
        values = self.runs.groupby(["group", "scale"] if self.groups else "scale", sort=False)[names]
        least, most = values.min(), values.max()
        statistics = {
            "configurations": values.count(),
            "mean": values.mean().clip(least, most),  # so that rounding leaves a constant as it is
            "sd": values.std(),
            "min": least,
            "p5": values.quantile(0.05),
            "median": values.median(),
            "p95": values.quantile(0.95),
            "max": most,
        }
        rows = least.index.repeat(len(names)).to_frame(index=False).assign(indicator=names * len(least))
        return rows.assign(**{name: table.to_numpy().ravel() for name, table in statistics.items()})

    def configurations_at(self, scale: int) -> int:
        return 1 if scale == len(self.system) else self.settings.configurations

    def zonation(self, scale: int, configuration: int = 1) -> Zonation:
        """Any zonation of this sweep's settings, whether it was swept or not."""
        from studio.sweeps.zonations import one_zonation

        return one_zonation(self.system, self.settings.of_zonation(scale, configuration))

    def run_at(self, scale: int, configuration: int, command: str) -> Run:
        """What runs a command on one of its zonations, without making those regions now."""
        swept = self.repeat()
        below = next((own for own in swept.settings if isinstance(own, RegionSettings)), RegionSettings())
        making = making_run(self.system, "zonation", self.settings.of_zonation(scale, configuration))
        regions = replace(below, region_distance=self.settings.region_distance)
        if "effective" in (regions.region_distance, regions.zonation_distance):
            regions = replace(regions, effective_decay=self.settings.decay, effective_criterion=self.settings.criterion)
        return Run(command, (regions,), zonation=making, earlier=swept.steps)

    def memberships(self) -> Iterator[pd.DataFrame]:
        """Scale, configuration, zone and region for every zonation, in parts, as the whole may not fit in memory."""
        from studio.sweeps.zonations import Zonations

        zonations, zones = Zonations(self.system, self.settings), len(self.system)
        swept = self.runs[["scale", "configuration"]].drop_duplicates().to_numpy()
        for part in np.array_split(swept, min(len(swept), 1 + len(swept) * zones // _MEMBERSHIP_ROWS)):
            yield pd.DataFrame(
                {
                    "scale": part[:, 0].repeat(zones),
                    "configuration": part[:, 1].repeat(zones),
                    "zone": pd.Categorical.from_codes(np.tile(np.arange(zones), len(part)), self.system.codes),
                    "region": np.concatenate([zonations.labels(*which) for which in part.tolist()]) + 1,
                }
            )
