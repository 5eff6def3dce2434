"""A study area while it is being chosen: which of the country's zones are in it, and the conditions that say so."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from studio.data.loading import load
from studio.data.matching.fields import field_texts
from studio.data.settings import DataSettings
from studio.data.study_area import conditions_of, inside_area, migrants_in, moves_of, share, zone_fields
from studio.distances import Mask
from studio.problems import InputError, counted
from studio.progress import Progress
from studio.system import ZoneSystem, code_order


@dataclass(frozen=True)
class Level:
    """One value of a field: how many zones have it, and how many of those are in the area."""

    value: str
    label: str
    zones: int
    inside: int


@dataclass(frozen=True, eq=False)
class WholeCountry:
    """All the zones, with the texts of the `fields` that group them, the likeliest first, and last of their codes."""

    system: ZoneSystem
    fields: pd.DataFrame

    @classmethod
    def of(cls, system: ZoneSystem) -> "WholeCountry":
        texts = {name: field_texts(values) for name, values in zone_fields(system).items() if "=" not in name}
        grouping = [name for name, values in texts.items() if 1 < len(set(values)) <= 0.75 * len(system)]
        grouping.sort(key=lambda name: -_cohesion(system, texts[name]))
        code = next((name for name, values in texts.items() if tuple(values) == system.codes), "zone")
        return cls(system, pd.DataFrame({**{name: texts[name] for name in grouping}, code: system.codes}, dtype=object))

    @property
    def code_field(self) -> str:
        return str(self.fields.columns[-1])


def _cohesion(system: ZoneSystem, values: list[str]) -> float:
    """The share of flows that stay within one value, beyond chance: high for provinces, low for kinds of zone."""
    groups, (origins, destinations) = pd.factorize(pd.Series(values))[0], system.flows_between.nonzero()
    within = (groups[origins] == groups[destinations]).sum() / max(len(origins), 1)
    return float(within - ((np.bincount(groups) / len(groups)) ** 2).sum())


def whole_country(settings: DataSettings, progress: Progress) -> WholeCountry:
    """The data without its study area. Tables that cover only that area are done without."""
    settings = replace(settings, only=())
    try:
        return WholeCountry.of(load(settings, progress))
    except InputError:
        bare = replace(settings, population=None, population_column=None, distances=None, neighbours=None)
        bare = replace(bare, centres=None if settings.boundaries else settings.centres, drop_unmatched=True)
        return WholeCountry.of(load(bare, progress))


@dataclass(frozen=True, eq=False)
class AreaChoice:
    country: WholeCountry
    inside: Mask

    @classmethod
    def given(cls, country: WholeCountry, only: Sequence[str]) -> "AreaChoice":
        """The zones that the conditions pick. With no conditions, or with ones that fail, none is chosen yet."""
        nothing = np.zeros(len(country.system), bool)
        try:
            return cls(country, inside_area(country.system, only) if only else nothing)
        except InputError:
            return cls(country, nothing)

    def with_zones(self, zones: Sequence[int], inside: bool) -> "AreaChoice":
        chosen = self.inside.copy()
        chosen[list(zones)] = inside
        return replace(self, inside=chosen)

    def with_values(self, field: str, values: Collection[str], inside: bool) -> "AreaChoice":
        return self.with_zones(np.flatnonzero(self.country.fields[field].isin(values)).tolist(), inside)

    def levels(self, field: str) -> list[Level]:
        system = self.country.system
        positions, values = pd.factorize(self.country.fields[field])
        labels = system.labels if field == self.country.code_field else [value or "(blank)" for value in values]
        counts = np.bincount(positions).tolist(), np.bincount(positions[self.inside], minlength=len(values)).tolist()
        return sorted(map(Level, values, labels, *counts), key=lambda level: code_order(level.label.casefold()))

    def conditions(self, preferred: str | None = None) -> tuple[str, ...]:
        """What picks these zones: values of the `preferred` field if they do, or else the shortest way to say it."""
        if self.inside.all() or not self.inside.any():
            return ()
        ways = {}
        for field, texts in self.country.fields.items():
            values = sorted(set(texts[self.inside]), key=code_order)
            if not texts[~self.inside].isin(values).any():
                ways[field] = conditions_of(str(field), values, set(texts))
        if preferred in ways and preferred != self.country.code_field:
            return ways[preferred]
        return min(ways.values(), key=lambda way: len(" --only ".join(way)))

    @cached_property
    def has_migrants(self) -> bool:
        return migrants_in(self.country.system, self.inside) > 0

    def summary(self) -> str:
        system, moves = self.country.system, moves_of(self.country.system, self.inside)
        if not self.inside.any():
            return f"None of the {counted(len(system), 'zone')} is chosen, so the study covers them all."
        if system.totals:
            return (
                f"{self.inside.sum():,} of {counted(len(system), 'zone')}, with "
                f"{counted(migrants_in(system, self.inside), 'arrival')}. Totals still count moves across the edge."
            )
        return (
            f"{self.inside.sum():,} of {counted(len(system), 'zone')}. Keeps {counted(moves.inside, 'migrant')}, "
            f"{share(moves.inside, moves.total)} of all. Leaves out {moves.arriving + moves.leaving:,.0f} who cross "
            f"the edge and {moves.outside:,.0f} outside it."
        )
