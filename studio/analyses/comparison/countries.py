"""The countries of a comparison, and the table in which a user describes them."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from studio.analyses.comparison.settings import ComparisonSettings
from studio.data.image.archive import is_archive
from studio.data.image.repository import entry_of
from studio.data.tables.reading import TableSource, read_table
from studio.data.tables.table import Table
from studio.distances import Floats
from studio.files import FilePath
from studio.problems import InputError, Note, first_few
from studio.settings import PART
from studio.system import ZoneSystem

DATA_TYPES = {"event": "Events", "transition": "Transitions", "last move": "Last moves"}
_CATALOGUE_TYPES = {"moves": "event", "migrants": "transition", "latest moves": "last move"}
_ENDINGS = (".zip", ".mstudio")
_DETAIL_COLUMNS = {
    "name": ("name", "country"),
    "interval_years": ("interval_years", "interval"),
    "data_type": ("data_type",),
    "households": ("households",),
    "acmi": ("acmi",),
}


@dataclass(frozen=True, eq=False)
class CountrySweep:
    """What a comparison keeps of a sweep: its `summary`, and the fingerprint of the zones in place of the zones."""

    settings: ComparisonSettings
    summary: pd.DataFrame
    fingerprint: str
    simulated: bool = False
    notes: tuple[Note, ...] = ()
    rule: str = field(default="", kw_only=True)  # how the distances between its regions were measured, if that is known
    estimated: bool = field(default=False, kw_only=True)

    @cached_property
    def means(self) -> pd.DataFrame:
        return self.summary.pivot(index="scale", columns="indicator", values="mean")

    @property
    def zones(self) -> int:
        return int(self.means.index[-1])

    @property
    def is_corrected(self) -> bool:
        """Whether the flows are a sample, whose noise has been taken out of the effectiveness and the net rate."""
        return "mei_chance" in self.means and bool((self.means["mei_chance"] > 0).any())

    def curve(self, indicator: str, along: str = "regions") -> tuple[Floats, Floats]:
        """The mean at each scale that has one, against the number of "regions" or their "area" or "population"."""
        if indicator in ("mei", "anmr") and self.is_corrected:
            indicator += "_corrected"
        means = self.means.reindex(columns=list({indicator, along}))
        x, y = means.index.to_numpy(float), means[indicator].to_numpy(float)
        if along != "regions":
            x = means[along].to_numpy(float) / x
        defined = np.isfinite(y) & (x > 0)
        return x[defined], y[defined]


@dataclass(frozen=True, eq=False)
class Country:
    """One data set, read from `path`, or for data that is already loaded given as `system` until it has been swept.

    `dataset` is unique in a comparison. `data_type` is a key of `DATA_TYPES`. `problem` says why it has no `sweep`.
    `acmi` is an observed intensity of all moves, in per cent.
    """

    dataset: str
    path: str | None = None
    name: str = ""
    interval_years: float | None = None
    data_type: str = ""
    households: float | None = None
    system: ZoneSystem | None = field(default=None, repr=False)
    sweep: CountrySweep | None = field(default=None, repr=False)
    problem: str = ""
    acmi: float | None = field(default=None, kw_only=True)
    part: str = field(default="", kw_only=True)  # how a command finds loaded data in a project

    @classmethod
    def of(cls, source: "FilePath | ZoneSystem | Country") -> "Country":
        if isinstance(source, Country):
            return source
        if isinstance(source, ZoneSystem):
            part = PART.join([source.name, *map("=".join, source.group)])
            return cls(source.name, system=source, part=part).as_catalogued(source.name)
        path = Path(source)
        dataset = path.stem if path.suffix.lower() in _ENDINGS else path.absolute().name
        return cls(dataset, os.fspath(source)).as_catalogued(dataset)

    def as_catalogued(self, dataset: str) -> "Country":
        """With its blanks filled from the IMAGE Repository's catalogue, if that has a set of this name."""
        if not (entry := entry_of(dataset)):
            return self
        return replace(
            self,
            name=self.name or entry.country,
            interval_years=self.interval_years or entry.interval_years,
            data_type=self.data_type or _CATALOGUE_TYPES[entry.measure],
        )

    @property
    def swept(self) -> CountrySweep:
        if self.sweep is None:
            raise InputError(f"{self.dataset} has not been swept. {self.problem}".strip())
        return self.sweep

    @property
    def is_described(self) -> bool:
        """Whether the user has said anything of it that its file's name does not."""
        plain = Country.of(self.path or f"{self.dataset}.mstudio")
        return any(getattr(self, detail) != getattr(plain, detail) for detail in _DETAIL_COLUMNS)


def countries_of(sources: Iterable[FilePath | ZoneSystem | Country]) -> tuple[Country, ...]:
    """Each source once, under a name of its own. A folder stands for the archives and projects in it."""
    countries: dict[str, Country] = {}
    seen = set()
    for country in (Country.of(one) for source in sources for one in _contents(source)):
        identity = os.path.realpath(country.path) if country.path else country.system or country
        dataset, copy = country.dataset, 1
        while dataset in countries:
            copy += 1
            dataset = f"{country.dataset} ({copy})"
        if identity not in seen:
            seen.add(identity)
            countries[dataset] = replace(country, dataset=dataset) if copy > 1 else country
    return tuple(countries.values())


def _contents(source: FilePath | ZoneSystem | Country) -> Sequence[FilePath | ZoneSystem | Country]:
    if isinstance(source, ZoneSystem | Country):
        return [source]
    files = sorted(path for ending in _ENDINGS for path in Path(source).glob(f"*{ending}"))
    return files if files and not is_archive(source) else [source]


@dataclass(frozen=True, eq=False)
class Described:
    """Countries with the details of a user's table, and its further columns of numbers, with `dataset` first."""

    countries: tuple[Country, ...]
    development: pd.DataFrame
    notes: tuple[Note, ...]


def describe(countries: Sequence[Country], source: TableSource) -> Described:
    """Apply a table with `dataset` and any of the `_DETAIL_COLUMNS` and development indicators.

    A blank cell changes nothing, and rows for other data sets are passed over.
    """
    table = read_table(source, setting="countries")
    key = table.require("dataset", "data set", "file")
    rows = _rows_of(table, key, countries)
    columns = {detail: column for detail, names in _DETAIL_COLUMNS.items() if (column := table.find(*names))}
    notes, described = list(table.notes), {country.dataset: country for country in countries}
    for detail, column in columns.items():
        values = _details(table, detail, column, notes)
        for dataset, row in rows.items():
            if values[row]:
                described[dataset] = replace(described[dataset], **{detail: values[row]})
    development = {"dataset": np.array(list(rows), dtype=object)}
    for column in table.columns:
        if column not in (key, *columns.values()) and table.is_numeric(column):
            numbers, doubts = table.numbers(column, blank="missing", negative=True)
            development[column] = numbers[list(rows.values())]
            notes += doubts
    for word, detail in (("households", "households"), ("interval", "interval_years"), ("ACMI", "acmi")):
        if detail not in columns and (near := [one for one in table.columns if word.lower() in one.lower()]):
            notes.append(Note(f"“{near[0]}” in {table.name} was not taken as the {word}. For that, head it {detail}."))
    if missing := [country.dataset for country in countries if country.dataset not in rows]:
        notes.append(Note(f"{table.name} has no row for {first_few(missing)}."))
    return Described(tuple(described.values()), pd.DataFrame(development), tuple(notes))


def _rows_of(table: Table, key: str, countries: Sequence[Country]) -> dict[str, int]:
    """The row of each country that has one: by its data set's name or its file's, or else by its own name."""
    texts = table.text(key)
    stems = np.array([text.casefold().removesuffix(".zip").removesuffix(".mstudio") for text in texts], dtype=object)
    rows = {}
    for country in countries:
        fits = texts == country.dataset, stems == country.dataset.casefold(), stems == (country.name.casefold() or None)
        found = np.flatnonzero(max(fits, key=np.any))
        if len(found) > 1:
            raise InputError(f"{table.place(found[1])} repeats {texts[found[1]]}. Keep one row for it.", "countries")
        if len(found):
            rows[country.dataset] = int(found[0])
    return rows


def _details(table: Table, detail: str, column: str, notes: list[Note]) -> list[Any]:
    """A column's values; blank ones are false."""
    texts = list(np.where(table.blank(column), "", table.text(column)))
    if detail == "name":
        return texts
    if detail == "data_type":
        types = [text.lower().removesuffix("s") for text in texts]
        if unknown := dict.fromkeys(
            text for text, kind in zip(texts, types, strict=True) if kind not in (*DATA_TYPES, "")
        ):
            notes.append(Note(f"A type of data is event, transition or last move. Passed over: {first_few(unknown)}."))
        return [kind if kind in DATA_TYPES else "" for kind in types]
    numbers, doubts = table.numbers(column, blank="missing")
    if len(zeros := np.flatnonzero(numbers == 0)):
        raise InputError(f"{table.place(zeros[0])}: “{column}” must be above zero, or left empty.", "countries")
    notes += doubts
    return [None if np.isnan(value) else float(value) for value in numbers]
