"""Population by birthplace in the years between censuses (Buonomo 2018, chapter 1)."""

from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from studio.analyses.birthplace import measures
from studio.analyses.birthplace.chain import NewYear, carried, scaled_to
from studio.analyses.birthplace.estimates import Estimates, Period, stacked_inputs
from studio.analyses.birthplace.records import Labels, Records, read_records
from studio.analyses.birthplace.settings import BirthplaceFiles, BirthplaceSettings
from studio.analyses.common.counts import MEASURES, first_cells
from studio.analyses.common.results import TableResult, of_groups
from studio.data.groups import Inputs, Source, each_group, lengthened, read_inputs
from studio.data.matching.codes import Matcher
from studio.data.needs import lacking
from studio.data.tables.table import Table
from studio.distances import Floats, Indices
from studio.files import FilePath
from studio.output import write_table
from studio.problems import InputError, Note, counted, first_few
from studio.progress import Progress
from studio.system import ZoneSystem
from studio.tabular import FrameMakers
from studio.wording import number


@dataclass(frozen=True, eq=False, repr=False)
class BirthplaceResult(TableResult):
    inputs: Inputs
    settings: BirthplaceSettings
    parts: dict[str, Estimates]
    notes: tuple[Note, ...]
    _: KW_ONLY
    zones: ZoneSystem | None = None  # only to draw the regions

    def _frames(self) -> FrameMakers:
        further = {
            "leading": measures.leading_birthplaces,
            "emigration": measures.total_emigration,
            "directions": measures.direction_rates,
            "sex_ratio": measures.sex_ratios,
        }
        makers = {name: partial(of_groups, self, frame) for name, frame in further.items()}
        return {"table": self.table, "closure": self.closure, **makers}

    @property
    def frame_names(self) -> tuple[str, ...]:
        """Those that the tables allow. Asked for another, `to_frame` says what they lack."""
        parts = self.parts.values()
        moved = all(own.period for own in parts)
        allowed = {
            "emigration": moved,
            "directions": moved and all(own.directions is not None for own in parts),
            "sex_ratio": moved and all(measures.males_and_females(own.labels) for own in parts),
        }
        return tuple(name for name in self._frames() if allowed.get(name, True))

    def table(self) -> pd.DataFrame:
        """year, region, birthplace, sex, age, population."""
        return of_groups(self, Estimates.table)

    def closure(self) -> pd.DataFrame:
        """year, region, sex, age, ratio: the estimate before scaling, or the census, over the official figure."""
        return of_groups(self, Estimates.closure_table)

    def life_table_inputs(self) -> tuple[dict[str, pd.DataFrame], Period]:
        """The `population` and `moves` of a life table, and the period that their events cover."""
        tables = {group: own.life_table_inputs() for group, own in self.parts.items()}
        period, *others = {own.period.years: own.period for own in self.parts.values() if own.period}.values()
        if others:
            raise InputError("The groups end in different years. Choose a period that they all have.", "period")
        return stacked_inputs(self.settings.by, tables), period

    def save_life_table_inputs(self, folder: FilePath) -> Period:
        """Write population.csv and moves.csv, and return the period that their events cover."""
        tables, period = self.life_table_inputs()
        paths = {name: Path(folder, f"{name}.csv") for name in tables}
        sources = {Path(given.path).resolve() for given in self.inputs.values() if given.path}
        if clashes := [path for path in paths.values() if path.resolve() in sources]:
            raise InputError(f"{clashes[0]} is one of the tables that were read. Choose another folder.")
        try:
            Path(folder).mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"The folder {folder} could not be made: {error.strerror}.") from error
        for name, table in tables.items():
            write_table(table, paths[name])
        return period


def population_by_birthplace(
    census: Source | None,
    official: Source | None,
    births: Source | None,
    deaths: Source | None,
    moves: Source | None,
    official_events: Source | None = None,
    settings: BirthplaceSettings | None = None,
    progress: Progress | None = None,
    *,
    zones: ZoneSystem | Iterable[ZoneSystem] | None = None,
) -> BirthplaceResult:
    """Carry each census forward with the births, deaths and moves, and scale it to each year's official figures.

    The migrants' sex ratio is mapped on `zones` that have the tables' regions; of several, on the first that do.

    >>> census, official, births, deaths, moves = studio.example_tables("birthplace").values()
    >>> settings = studio.BirthplaceSettings(where="sex=female")
    >>> result = studio.population_by_birthplace(census, official, births, deaths, moves, settings=settings)
    >>> list(result.to_frame())
    ['year', 'region', 'birthplace', 'sex', 'age', 'population']
    """
    settings = settings or BirthplaceSettings()
    events = {"births": births, "deaths": deaths, "moves": moves, "official_events": official_events}
    inputs = lengthened(read_inputs(BirthplaceFiles, settings, census=census, official=official, **events), MEASURES)
    parts, notes = each_group(inputs, settings, partial(_estimates, settings), progress)
    regions = list(dict.fromkeys(region for own in parts.values() for region in own.labels.regions))
    matching, said = _to_draw_on(regions, [zones] if isinstance(zones, ZoneSystem) else zones or ())
    return BirthplaceResult(inputs, settings, parts, (*notes, *said), zones=matching)


def again(
    result: BirthplaceResult, _: object, progress: Progress | None, __: object, **tables: Any
) -> BirthplaceResult:
    return population_by_birthplace(**tables, settings=result.settings, progress=progress, zones=result.zones)


def places_among(regions: Sequence[str], zones: ZoneSystem) -> Indices:
    """Each region's zone, or -1."""
    return Matcher(zones.codes, zones.names).positions(regions)


def _to_draw_on(regions: list[str], offered: Iterable[ZoneSystem]) -> tuple[ZoneSystem | None, list[Note]]:
    reasons = []
    for zones in offered:
        places = places_among(regions, zones)
        strangers = [
            region for region, place in zip(regions, places, strict=True) if place < 0 or (places == place).sum() > 1
        ]
        if not strangers and "position" not in lacking(zones):
            return zones, []
        reasons.append(
            f"{zones.title} has no {f'{zones.unit} for {first_few(strangers)}' if strangers else 'boundaries'}"
        )
    return None, [Note(f"The migrants' sex ratio has no map, as {reason}.", "info") for reason in reasons[:1]]


def _estimates(settings: BirthplaceSettings, tables: dict[str, Table]) -> tuple[Estimates, list[Note]]:
    notes: list[Note] = []
    records = read_records(tables, notes)
    labels, periods = records.labels, _periods(settings, records.labels)
    change = records.net_migration - records.deaths
    change[..., 0] += records.births
    change[..., -2] += change[..., -1]
    steps: list[NewYear] = []
    for at, year in enumerate(labels.years):
        if year in records.census_years:
            estimate = records.census[at]
        else:
            estimate = carried(steps[-1].population, change[at - 1, ..., :-1])
        steps.append(scaled_to(estimate, records.official[at]))
    population, closure, below_zero, made_natives = map(np.stack, zip(*steps, strict=True))
    notes += _adjustment_notes(labels, below_zero, made_natives)
    made = tuple(_period(records, population, years) for years in periods)
    further: dict[str, Any] = {"earlier": made[:-1], "directions": measures.moves_by_direction(records)}
    return Estimates(labels, records.census_years, population, closure, made[-1] if made else None, **further), notes


def _adjustment_notes(labels: Labels, below_zero: Floats, made_natives: Floats) -> list[Note]:
    notes = []
    if below_zero.any():
        cells = counted((below_zero > 0).sum(), "cell")
        listed = first_cells(below_zero > 0, "{1}, born in {2}, {3}, age {4}, in {0}", *vars(labels).values())
        text = f"More people died or left than there were in {cells}, by {number(below_zero.sum())} in all ({listed})."
        notes.append(Note(f"{text} Those negative estimates were set to zero."))
    if made_natives.any():
        cells = counted((made_natives > 0).sum(), "cell")
        listed = first_cells(
            made_natives > 0, "{1}, {2}, age {3}, in {0}", labels.years, labels.regions, labels.sexes, labels.ages
        )
        text = f"The estimate is zero but the official figure is not in {cells} ({listed})."
        notes.append(Note(f"{text} Their {number(made_natives.sum())} people were counted as natives."))
    return notes


def _periods(settings: BirthplaceSettings, labels: Labels) -> list[tuple[int, ...]]:
    whole = [year for year in labels.years if year + 1 in labels.years]
    if settings.period is None:
        return [tuple(year for year in whole if year > whole[-1] - 3)] if whole else []
    for chosen in settings.periods():
        if missing := [year for year in (*chosen, chosen.stop) if year not in labels.years]:
            raise InputError(
                f"The period {settings.period} needs the population on each 1 January up to {chosen.stop}, but there "
                f"is none for {first_few(missing)}. The years run from {labels.years[0]} to {labels.years[-1]}.",
                "period",
            )
    return list(map(tuple, settings.periods()))


def _period(records: Records, population: Floats, years: tuple[int, ...]) -> Period:
    """A cohort has two ages in a year, and half of its events go to each. A newborn has only one."""
    at, top = np.searchsorted(records.labels.years, years), len(records.labels.ages) - 1
    reached = np.arange(top + 2)
    halves = (np.eye(top + 1)[(reached - 1).clip(0, top)] + np.eye(top + 1)[reached.clip(0, top)]) / 2
    moves = records.moves[records.moves["year"].isin(at)].drop(columns="year")
    moves = pd.concat(moves.assign(age=(moves["age"] - back).clip(0, top), flow=moves["flow"] / 2) for back in (0, 1))
    return Period(
        years,
        (population[at] + population[at + 1]).mean(axis=0) / 2,
        records.births[at].sum(axis=0),
        records.deaths[at].sum(axis=0) @ halves,
        moves.groupby(list(moves.columns[:-1]), as_index=False).sum(),
    )
