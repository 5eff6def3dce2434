"""One population under each scenario, and its tables."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from studio.analyses.common.ages import AgeGroups
from studio.analyses.common.counts import long_table
from studio.analyses.common.life_rates import rate
from studio.analyses.projection.smoothing import Smoothed
from studio.distances import Floats

OLD_AGE = 65


@dataclass(frozen=True, eq=False)
class Outlook:
    """Women come first among two `sexes`. `growth` and `shares` are those of the stable population, if asked for."""

    regions: tuple[str, ...]
    ages: AgeGroups
    sexes: tuple[str, ...]
    years: tuple[int, ...]
    people: Floats  # [scenario, year, sex, age, region]
    with_births: bool
    with_abroad: bool
    growth: Floats | None = None  # [scenario]
    shares: Floats | None = None  # [scenario, region], in per cent
    smoothed: Smoothed | None = None

    @property
    def totals(self) -> Floats:
        """[scenario, year, region]."""
        return self.people.sum(axis=(2, 3))

    @property
    def changes(self) -> Floats:
        """From the first year to the last, in per cent: [scenario, region]."""
        first, last = self.people[:, [0, -1]].sum(axis=(2, 3)).swapaxes(0, 1)
        return 100 * rate(last - first, first, np.nan)

    @property
    def old_age(self) -> int:
        """65, or the nearest age at which a group starts."""
        return min(self.ages.bounds[1:-1], key=lambda start: abs(start - OLD_AGE))

    def old_shares(self, step: int) -> Floats:
        """Those of `old_age` and over, in per cent: [scenario, region]."""
        people = self.people[:, step].sum(axis=1)
        return 100 * rate(people[:, self.ages.starts >= self.old_age].sum(axis=1), people.sum(axis=1), np.nan)

    def when(self, step: int) -> str:
        """'2040', or 'year 20' where the first year is not known."""
        return str(self.years[step]) if self.years[0] else f"year {self.years[step]}"

    def table(self, scenario: int, by_sex: bool = False) -> pd.DataFrame:
        people = self.people[scenario].transpose(1, 0, 3, 2)
        axes = {"year": self.years, "region": self.regions, "age": self.ages.labels}
        if by_sex and self.sexes != ("",):
            return long_table({"sex": self.sexes} | axes, population=people)
        return long_table(axes, population=people.sum(axis=0))

    def summary(self, titles: Sequence[str]) -> pd.DataFrame:
        totals = self.totals
        columns = {"start": totals[:, 0], "end": totals[:, -1], "change": self.changes}
        columns |= {"old_at_start": self.old_shares(0), "old_at_end": self.old_shares(-1)}
        return long_table(
            {"region": self.regions, "scenario": titles}, **{name: own.T for name, own in columns.items()}
        )

    def stable(self, scenario: int) -> pd.DataFrame:
        assert self.growth is not None and self.shares is not None
        return pd.DataFrame(
            {"name": ["growth", *self.regions], "value": [self.growth[scenario], *self.shares[scenario]]}
        )
