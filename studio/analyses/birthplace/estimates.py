"""One group's population by birthplace in each year, and the events of a period."""

from dataclasses import KW_ONLY, dataclass

import numpy as np
import pandas as pd

from studio.analyses.birthplace.records import Labels
from studio.analyses.common.counts import long_table, summed
from studio.data.groups import stacked
from studio.distances import Floats
from studio.indicators.local import ratio
from studio.problems import InputError

KINDS = ("natives", "born_elsewhere", "born_abroad")


@dataclass(frozen=True, eq=False)
class Period:
    """Mean populations and the events of some years, by region, birthplace, sex and age at the event."""

    years: tuple[int, ...]
    population: Floats
    births: Floats  # without age
    deaths: Floats
    moves: pd.DataFrame  # between regions: origin, destination, birthplace, sex and age as positions; flow

    @property
    def name(self) -> str:
        return f"{self.years[0]} to {self.years[-1]}" if len(self.years) > 1 else str(self.years[0])

    @property
    def leaving(self) -> Floats:
        """The moves to other regions, shaped like the population."""
        cells = [self.moves[key].to_numpy() for key in ("origin", "birthplace", "sex", "age")]
        return summed(self.moves["flow"].to_numpy(), cells, self.population.shape)


@dataclass(frozen=True, eq=False)
class Estimates:
    """One group's population by year, region, birthplace, sex and age. `period` is None if no year was carried."""

    labels: Labels
    census_years: tuple[int, ...]
    population: Floats
    closure: Floats  # without birthplace
    period: Period | None
    _: KW_ONLY
    earlier: tuple[Period, ...] = ()  # further periods for life tables
    directions: Floats | None = None  # see `measures.moves_by_direction`

    def table(self) -> pd.DataFrame:
        return long_table(self._axes("year", "region", "birthplace", "sex", "age"), population=self.population)

    def closure_table(self) -> pd.DataFrame:
        return long_table(self._axes("year", "region", "sex", "age"), ratio=self.closure)

    def by_kind(self, people: Floats) -> Floats:
        """An array that ends in region, birthplace, sex and age, with the `KINDS` in place of the birthplaces."""
        regions, birthplaces = np.indices(self.labels.shape[1:3])
        kinds = np.where(birthplaces >= len(self.labels.regions), 2, birthplaces != regions)
        return np.einsum("...rbsa,rbk->...rksa", people, np.eye(len(KINDS))[kinds], optimize=True)

    def summary(self, by_region: bool = False) -> pd.DataFrame:
        """Each year's population, and the shares (%) of the `KINDS`."""
        people = self.by_kind(self.population).sum(axis=(3, 4) if by_region else (1, 3, 4))
        total = people.sum(axis=-1)
        shares = ratio(100 * np.moveaxis(people, -1, 0), total)
        axes = self._axes("year", *["region"] * by_region)
        return long_table(axes, population=total, **dict(zip(KINDS, shares, strict=True)))

    def mean_gaps(self) -> Floats:
        """How far each year's estimate was from the official figures before scaling (%), weighted by population."""
        official = self.population.sum(axis=2)
        return 100 * np.nansum(np.abs(self.closure - 1) * official, axis=(1, 2, 3)) / official.sum(axis=(1, 2, 3))

    def out_migration(self) -> pd.DataFrame:
        """Moves to other regions for each 1,000 people and year of the period, by five-year age group and kind."""
        period, ages = self.known_period(), len(self.labels.ages)
        starts = np.arange(0, ages, 5)
        moves, people = (
            np.add.reduceat(self.by_kind(counts).sum(axis=(0, 2)), starts, axis=1)
            for counts in (period.leaving, period.population)
        )
        rates = ratio(1000 * moves / len(period.years), people)
        groups = [f"{start}-{start + 4}" for start in starts[:-1]] + [f"{starts[-1]}+"]
        return pd.DataFrame({"age": groups, **dict(zip(KINDS, rates, strict=True))})

    def life_table_inputs(self) -> dict[str, pd.DataFrame]:
        """With several periods, the tables have a column for them."""
        periods = {period.name: self._inputs_of(period) for period in (*self.earlier, self.known_period())}
        return stacked_inputs("period" if self.earlier else None, periods)

    def _inputs_of(self, period: Period) -> dict[str, pd.DataFrame]:
        axes = self._axes("region", "birthplace", "sex", "age")
        births = np.zeros_like(period.deaths)
        births[..., 0] = period.births
        moves, labels = period.moves.copy(), {"origin": self.labels.regions, "destination": self.labels.regions} | axes
        for key in moves.columns[:-1]:
            moves[key] = pd.Index(labels[key]).take(moves[key])
        return {
            "population": long_table(axes, population=period.population, births=births, deaths=period.deaths),
            "moves": moves,
        }

    def known_period(self) -> Period:
        if self.period is None:
            raise InputError("Rates need the population on two 1 Januaries in a row, and there is none.", "official")
        return self.period

    def _axes(self, *keys: str) -> dict[str, tuple[object, ...]]:
        axes = dict(zip(("year", "region", "birthplace", "sex", "age"), vars(self.labels).values(), strict=True))
        return {key: axes[key] for key in keys}


def stacked_inputs(by: str | None, tables: dict[str, dict[str, pd.DataFrame]]) -> dict[str, pd.DataFrame]:
    return {name: stacked(by, {group: own[name] for group, own in tables.items()}) for name in ("population", "moves")}
