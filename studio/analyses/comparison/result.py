"""A comparison. Everything in it is worked out from the countries' sweeps on demand, so details can change freely."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from studio.analyses.comparison.countries import Country
from studio.analyses.comparison.measures import acmi_source, measure, measures, mei_line
from studio.analyses.comparison.settings import ComparisonSettings
from studio.data.image.repository import entry_of
from studio.files import FilePath
from studio.indicators.catalogue import Indicator
from studio.output import write_table
from studio.problems import Note, counted, first_few
from studio.progress import Progress
from studio.result import Result
from studio.settings import PART, PROJECT_FILE, Run
from studio.system import marked
from studio.tabular import FrameMakers
from studio.wording import listed, number

COUNTRIES_FILE = "countries.csv"
FEWEST_FOR_CORRELATION = 3
_RATIOS = {"slope_ratio": "cmi_slope", "mei_ratio": "mean_mei"}
_NO_ACMI = Note("There is no ACMI. It needs populations, and the households in full: at least as many as zones.")
_YEARS: dict[float, str] = {1: "one", 2: "two", 5: "five", 6: "six", 10: "ten"}

Interval = float | None


def _with_year(country: Country) -> str:
    entry = entry_of(country.dataset)
    return f"{country.name} {entry.year}" if entry else country.name


_NAMINGS: tuple[Callable[[Country], str], ...] = (
    lambda country: country.name,
    _with_year,
    lambda country: f"{country.name} ({counted(country.swept.zones, 'zone')})",
)


def _doubts(country: Country) -> Iterator[Note]:
    sweep = country.swept
    if country.households is not None and not acmi_source(country):
        yield _NO_ACMI
    # Moves between zones are some of all moves.
    if country.acmi and country.acmi < sweep.curve("cmi")[1].max(initial=0):
        yield Note(
            "The observed ACMI is below the intensity of moves between zones alone. Check that it is in per cent, "
            "and of the same interval."
        )
    if sweep.is_corrected:
        yield Note("The flows are a sample, so effectiveness and the net rate are corrected for its noise.", "info")


def interval_words(years: Interval) -> str:
    """'one-year data', 'data of unknown interval'."""
    return "data of unknown interval" if years is None else f"{_YEARS.get(years) or format(years, 'g')}-year data"


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Result):
    """`countries` are all that were listed, swept or not. `development` has `dataset`, then the indicators."""

    settings: ComparisonSettings
    countries: tuple[Country, ...]
    development: pd.DataFrame = field(default_factory=pd.DataFrame)

    @cached_property
    def compared(self) -> tuple[Country, ...]:
        return tuple(country for country in self.countries if country.sweep)

    @cached_property
    def groups(self) -> dict[Interval, tuple[Country, ...]]:
        """The countries by interval, shortest first. Only those of one group are ever ranked or averaged together."""
        intervals = sorted({country.interval_years for country in self.compared}, key=lambda years: years or np.inf)
        return {years: tuple(one for one in self.compared if one.interval_years == years) for years in intervals}

    @cached_property
    def measures(self) -> dict[str, Indicator]:
        return measures(self.settings.populations)

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each country: `dataset`, `interval_years`, `zones`, the `measures`, and `acmi_source`."""
        rows = [
            {"dataset": one.dataset, "interval_years": one.interval_years or np.nan, "zones": one.swept.zones}
            | measure(one, self.settings.populations)
            for one in self.compared
        ]
        table = pd.DataFrame(rows, columns=["dataset", "interval_years", "zones", *self.measures])
        for years, countries in self.groups.items():
            group = table["dataset"].isin([country.dataset for country in countries])
            given = self.benchmark(years)
            for position, (ratio, column) in enumerate(_RATIOS.items()):
                values = table.loc[group, column]
                mean = values.mean() if values.count() > 1 else np.nan
                table.loc[group, ratio] = values / (given[position] if given else mean)
        sources = [acmi_source(country) for country in self.compared]
        return table.assign(inmi=table["slope_ratio"] * table["mei_ratio"], acmi_source=sources)

    def benchmark(self, years: Interval) -> tuple[float, float] | None:
        """The slope and effectiveness that were given for an interval."""
        return self.settings.benchmarks.get(years) or self.settings.benchmarks.get(None)

    def label(self, country: Country) -> str:
        """Its name; where several of one interval share that, with what tells them apart."""
        namesakes = [other for other in self.groups[country.interval_years] if other.name == country.name]
        names = (naming(country) for naming in _NAMINGS if len(set(map(naming, namesakes))) == len(namesakes))
        name = next(names, country.dataset) if country.name else country.dataset
        return marked(name, country.swept.simulated, country.swept.estimated)

    def values(self, column: str, years: Interval) -> dict[Country, float]:
        """A measure for the countries of one interval that have it, highest first."""
        return self._ranked(self.table, column, years)

    def _ranked(self, source: pd.DataFrame, column: str, years: Interval) -> dict[Country, float]:
        known = source.set_index("dataset")[column].dropna()
        pairs = [(country, float(known[country.dataset])) for country in self.groups[years] if country.dataset in known]
        return dict(sorted(pairs, key=lambda pair: -pair[1]))

    @property
    def indicators(self) -> list[str]:
        """The names of the development indicators."""
        return list(self.development.columns[1:])

    def paired(self, column: str, indicator: str, years: Interval) -> dict[Country, tuple[float, float]]:
        """The indicator and the measure, for the countries that have both."""
        measured = self.values(column, years)
        developed = self._ranked(self.development, indicator, years)
        return {country: (x, measured[country]) for country, x in developed.items() if country in measured}

    def correlation(self, column: str, indicator: str, years: Interval) -> tuple[int, float, float]:
        """n, Pearson's r and its two-sided p."""
        from scipy.stats import pearsonr

        points = np.array(list(self.paired(column, indicator, years).values()))
        if len(points) < FEWEST_FOR_CORRELATION or not np.ptp(points, axis=0).all():
            return len(points), np.nan, np.nan
        r, p = pearsonr(*points.T)
        return len(points), float(r), float(p)

    @cached_property
    def correlations(self) -> pd.DataFrame:
        """Each measure with each development indicator, within each interval."""
        rows = [
            (years or np.nan, column, indicator, *self.correlation(column, indicator, years))
            for years in self.groups
            for column in self.measures
            for indicator in self.indicators
            if self.paired(column, indicator, years)
        ]
        return pd.DataFrame(rows, columns=["interval_years", "measure", "indicator", "n", "r", "p"])

    @property
    def details(self) -> pd.DataFrame:
        """The table of countries that gives this comparison again."""
        columns = ["dataset", "name", "interval_years", "data_type", "households"]
        rows = [[getattr(country, column) for column in columns] for country in self.countries]
        details = pd.DataFrame(rows, columns=columns).astype({"interval_years": float, "households": float})
        details = details.merge(self.development, "left", "dataset") if self.indicators else details
        observed = np.array([country.acmi for country in self.countries], float)
        # Version 1.0 took such a column for a development indicator.
        return details if "acmi" in self.indicators else details.assign(acmi=observed)

    def _frames(self) -> FrameMakers:
        correlations = {"correlations": lambda: self.correlations} if self.indicators else {}
        return {"table": lambda: self.table, **correlations, "details": lambda: self.details}

    def _in_brief(self) -> str:
        return f"{counted(len(self.compared), 'data set')}: {first_few(one.dataset for one in self.compared)}"

    def save_frame(self, path: FilePath, name: str | None = None, progress: Progress | None = None) -> None:
        write_table(self.to_frame(name), path, "Correlations" if name == "correlations" else "Result")

    def repeat(self) -> Run:
        paths = [one.path or f"{PROJECT_FILE}{PART}{one.part or one.dataset}" for one in self.compared]
        described = self.indicators or any(country.is_described for country in self.compared)
        table = ("--countries", COUNTRIES_FILE) if described else ()
        return Run("compare", (self.settings,), (*paths, *table), on_data=False)

    @property
    def notes(self) -> tuple[Note, ...]:
        notes = [Note(f"{one.dataset} was left out. {one.problem}") for one in self.countries if one.problem]
        whose = defaultdict(list)
        for country in self.compared:
            for note in (*country.swept.notes, *_doubts(country)):
                whose[note].append(country.dataset)
        notes += [Note(f"{', '.join(datasets)}: {note.text}", note.level) for note, datasets in whose.items()]
        return (*notes, *self._interval_notes(), *self._drift_notes())

    def drifting(self) -> list[Country]:
        """Those whose effectiveness changes with scale by more than the index of impact allows for."""
        return [country for country in self.compared if mei_line(country.swept).drifts]

    def _drift_notes(self) -> list[Note]:
        lines = {country: mei_line(country.swept) for country in self.drifting()}
        changes = [
            f"{country.dataset} (from {number(line.first, 3)} to {number(line.last, 3)})"
            for country, line in lines.items()
        ]
        text = (
            "The index of net migration impact assumes that effectiveness is the same at every scale. From the fewest "
            f"regions to the zones, its fitted line changes by over a quarter for {listed(changes)}. There, the mean "
            "effectiveness and the index depend on how many zones the data has."
        )
        return [Note(text)] if changes else []

    def _interval_notes(self) -> list[Note]:
        texts = []
        if unknown := [country.dataset for country in self.groups.get(None, ())]:
            texts.append(
                f"The interval is unknown for {first_few(unknown)}. Such sets form a group of their own; give their "
                "intervals to compare like with like."
            )
        given = self.settings.benchmarks
        without = [interval_words(years) for years in self.groups if years is None or years not in given]
        if None in given and len(without) > 1:
            texts.append(
                f"One benchmark was used for {' and '.join(without)}, whose intensities can't be compared. "
                "Give one for each interval, its years in front: 5:3.85,26.15."
            )
        elif given and None not in given and without:
            texts.append(f"No benchmark was given for {' or '.join(without)}, so the countries' own means are used.")
        alone = [
            group[0].dataset for years, group in self.groups.items() if len(group) == 1 and not self.benchmark(years)
        ]
        text = (
            f"Ratios and the index of impact need a benchmark or a second country of the interval: {first_few(alone)}."
        )
        return [*map(Note, texts), *([Note(text, "info")] if alone else [])]

    def with_settings(self, settings: ComparisonSettings) -> "Comparison":
        """The same sweeps, read against another benchmark or at other populations."""
        changed = replace(self.settings, benchmark=settings.benchmark, beta_populations=settings.beta_populations)
        return replace(self, settings=changed)
