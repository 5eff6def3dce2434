"""Multiregional population projections at constant rates (Rogers 1995)."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import partial
from typing import ClassVar

import numpy as np
import pandas as pd

from studio.analyses.common.counts import HEADINGS, check_cells, first_cells, long_table
from studio.analyses.common.life_inputs import read_life_tables, unsplit_moves
from studio.analyses.common.results import TableResult
from studio.analyses.common.survival import too_high_note
from studio.analyses.projection.base import Base, read_base
from studio.analyses.projection.growth import Course, growth_of, project
from studio.analyses.projection.outlook import Outlook
from studio.analyses.projection.settings import MOST_SCENARIOS, ProjectionFiles, ProjectionScenario, ProjectionSettings
from studio.analyses.projection.smoothing import smoothed
from studio.analyses.projection.stable import stable_population
from studio.arguments import taken
from studio.data.groups import Inputs, Source, column_of, each_group, stacked
from studio.data.tables import names
from studio.data.tables.table import Table
from studio.distances import Floats
from studio.problems import InputError, Note, Remedy
from studio.progress import Progress
from studio.settings import Run
from studio.tabular import FrameMakers
from studio.wording import number

_POOL = Remedy("Pool the oldest group", "open_group", "pooled")
_ROUNDING = 1e-6  # people


@dataclass(frozen=True, eq=False, repr=False)
class ProjectionResult(TableResult):
    """`scenarios` start with that of the settings, then the others in `given`; the one with no migration is added."""

    inputs: Inputs
    settings: ProjectionSettings
    parts: dict[str, Outlook]
    notes: tuple[Note, ...]
    given: tuple[ProjectionScenario, ...]
    scenarios: tuple[ProjectionScenario, ...]

    keeps_apart: ClassVar[tuple[str, ...]] = (*names.AGE, *names.SEX)

    @property
    def titles(self) -> list[str]:
        return [scenario.title for scenario in self.scenarios]

    @property
    def without_migration(self) -> int | None:
        """The place of the scenario that differs from the first only in having no migration."""
        wanted = self.scenarios[0].factors | {"migration": 0}
        return next((at for at, other in enumerate(self.scenarios) if other.factors == wanted), 0) or None

    def _frames(self) -> FrameMakers:
        frames = {"table": self.table, "totals": self.totals, "summary": self.summary}
        return {"stable": self.stable, **frames} if self.settings.stable else frames

    def table(self, scenario: int = 0, by_sex: bool = False) -> pd.DataFrame:
        """year, region, age, population. The sexes are added up, unless `by_sex` or the settings keep them apart."""
        by_sex = by_sex or self._by != self.settings.by
        return stacked(self._by, {group: own.table(scenario, by_sex) for group, own in self.parts.items()})

    def totals(self) -> pd.DataFrame:
        """scenario, year, region, population."""
        frames = {
            group: long_table(
                {"scenario": self.titles, "year": own.years, "region": own.regions}, population=own.totals
            )
            for group, own in self.parts.items()
        }
        return stacked(self._by, frames)

    def summary(self) -> pd.DataFrame:
        """Each region in each scenario: its people at both ends; the change, and the old, in per cent."""
        return stacked(self._by, {group: own.summary(self.titles) for group, own in self.parts.items()})

    def stable(self, scenario: int = 0) -> pd.DataFrame:
        """name, value: `growth` in a step, then each region's share in per cent."""
        if not self.settings.stable:
            raise InputError("The stable population was not asked for in the settings.", "stable")
        return stacked(self._by, {group: own.stable(scenario) for group, own in self.parts.items()})

    def repeat_of(self, scenario: ProjectionScenario, stable: bool) -> Run:
        return replace(self, settings=replace(self.settings, stable=stable, **scenario.factors)).repeat()  # type: ignore[arg-type]

    @property
    def _by(self) -> str | None:
        return None if "" in self.parts else self.settings.by

    def _in_brief(self) -> str:
        return super()._in_brief() if self._by else self.title()


def population_projection(
    population: Source | None,
    moves: Source | None = None,
    settings: ProjectionSettings | None = None,
    progress: Progress | None = None,
    *,
    scenarios: Iterable[ProjectionScenario] = (),
) -> ProjectionResult:
    """Carry each region's population forward, by age, at one period's rates of birth, death and moving.

    `population` has region, age, population, deaths, and births by the mother's age; `moves` has origin, destination,
    age and flow. `scenarios` are set beside that of the settings; one that has the same factors gives it its name.

    >>> tables = studio.example_tables("projection")
    >>> restless = studio.ProjectionScenario("Restless", migration=2)
    >>> result = studio.population_projection(**tables, settings=studio.ProjectionSettings(), scenarios=[restless])
    >>> [scenario.title for scenario in result.scenarios]
    ['Present rates', 'Restless', 'No internal migration']
    >>> list(result.to_frame())
    ['year', 'region', 'age', 'population']
    """
    settings, progress = settings or ProjectionSettings(), progress or Progress()
    given = _with_own(settings, scenarios)
    inputs = read_life_tables(ProjectionFiles, settings, population, moves)
    still = replace(given[0], name="", migration=0.0)
    lacks_still = "moves" in inputs and all(other.factors != still.factors for other in given)
    every = (*given, still) if lacks_still else given
    titles = [scenario.title for scenario in every]
    if repeated := [title for title in titles if titles.count(title) > 1]:
        raise InputError(f"Two scenarios are called “{repeated[0]}”. Change one's factors or its name.", "scenarios")
    # The sexes can't be projected apart, since women bear the boys.
    table = inputs["population"].table
    by_sex = settings.by and (column := column_of(table, settings.by)) and column == table.find(*HEADINGS["sex"])
    split = replace(settings, by=None) if by_sex else settings
    parts, notes = each_group(inputs, split, partial(_outlook, inputs, settings, every, progress), progress)
    return ProjectionResult(
        inputs, settings, parts, (*notes, *unsplit_moves(inputs, split.by, len(parts))), given, every
    )


def again(
    result: ProjectionResult, system: object, progress: Progress | None, workers: object, **tables: Source
) -> ProjectionResult:
    """With the same scenarios."""
    return population_projection(
        tables["population"], tables.get("moves"), result.settings, progress, scenarios=result.given
    )


def _with_own(settings: ProjectionSettings, scenarios: Iterable[ProjectionScenario]) -> tuple[ProjectionScenario, ...]:
    others = [
        taken(scenario, ProjectionScenario, "Each of “scenarios”", "scenarios")
        for scenario in taken(scenarios, Iterable[object], "“scenarios”", "scenarios")
    ]
    same = [at for at, other in enumerate(others) if other.factors == settings.scenario.factors]
    own = others.pop(same[0]) if same else settings.scenario
    if len(others) >= MOST_SCENARIOS:
        raise InputError(f"At most {MOST_SCENARIOS} scenarios can stand side by side.", "scenarios")
    return own, *others


def _outlook(
    inputs: Inputs,
    settings: ProjectionSettings,
    scenarios: tuple[ProjectionScenario, ...],
    progress: Progress,
    tables: dict[str, Table],
) -> tuple[Outlook, list[Note]]:
    notes: list[Note] = []
    base, curves = read_base(inputs, tables, settings, notes), None
    if settings.smooth:
        base, curves = smoothed(base, settings.years, notes, progress)
    check_cells((settings.steps + 1, *base.people.shape))
    people = np.empty((len(scenarios), settings.steps + 1, *base.people.shape))
    stable = np.empty((len(scenarios), 1 + len(base.regions)))
    for at, scenario in enumerate(scenarios):
        progress.report(f"Projecting: {scenario.title}", at, len(scenarios))
        whose = f"In the scenario “{scenario.title}”: " if at else ""
        said: list[Note] = []
        try:
            people[at], stable[at] = _follow(base, scenario, settings, said, progress)
        except InputError as error:
            raise InputError(f"{whose}{error}", error.setting, error.remedies) from None
        notes += [replace(note, text=whose + note.text) for note in said if note not in notes]
    years = tuple(base.year + base.width * step for step in range(settings.steps + 1))
    growth, shares = (stable[:, 0].copy(), stable[:, 1:].copy()) if settings.stable else (None, None)
    if settings.stable and base.abroad.any():
        notes.append(Note("The stable population takes no account of moves from and to abroad."))
    having = bool(base.bearing.any()), bool(base.abroad.any())
    return Outlook(base.regions, base.ages, base.sexes, years, people, *having, growth, shares, curves), notes


def _follow(
    base: Base, scenario: ProjectionScenario, settings: ProjectionSettings, notes: list[Note], progress: Progress
) -> tuple[Floats, Floats]:
    """The people at each step; then the stable growth and shares, which are NaN unless asked for."""
    pooled, bearing = settings.open_group == "pooled", scenario.fertility * base.bearing
    if (immortal := (scenario.mortality * base.dying[:, -1] == 0).any(axis=0)).any():
        where = "" if immortal.all() else f" in {first_cells(immortal, '{}', base.regions)}"
        whose = " of one sex" if (scenario.mortality * base.dying[:, -1, immortal]).any() else ""
        text = f"Nobody{whose} dies in the open age group, {base.ages.labels[-1]}{',' if where else ''}{where}"
        if not pooled:
            raise InputError(
                f"{text}. Rogers's form divides by the deaths there; the pooled one doesn't.", "open_group", [_POOL]
            )
        notes.append(Note(f"{text}: its people live for ever."))
    stable = np.full(1 + len(base.regions), np.nan)
    try:
        with np.errstate(over="raise", invalid="raise"):
            growths = [growth_of(base, sex, scenario, pooled, progress) for sex in range(len(base.sexes))]
            course = project(base, growths, bearing, settings.steps, progress)
            if not np.isfinite(course.people).all():
                raise FloatingPointError
            if settings.stable:
                stable[0], shares = stable_population(growths, bearing, progress)
                stable[1:] = np.nan if shares is None else shares
                notes += _stable_notes(shares, bearing)
    except (np.linalg.LinAlgError, FloatingPointError, OverflowError):
        message = "The rates are too extreme to project. Check the populations, the factors and the number of steps."
        raise InputError(message, "population") from None
    notes += too_high_note(np.any([growth.too_high for growth in growths], axis=0), base.ages.labels)
    notes += _floor_notes(base, course)
    return course.people, stable


def _stable_notes(shares: Floats | None, bearing: Floats) -> list[Note]:
    if shares is None:
        cause = "The oldest age group outlasts the newborn" if bearing.any() else "There are no births"
        return [Note(f"{cause}, so there is no stable population and the shares are blank.")]
    if np.isnan(shares).any():
        text = "Regions that exchange no migrants grow equally fast, so their stable shares depend on the start"
        return [Note(f"{text}, and are blank.")]
    return []


def _floor_notes(base: Base, course: Course) -> list[Note]:
    notes, axes = [], (base.ages.labels, base.regions)
    if (emptied := course.lacking > _ROUNDING).any():
        step, listed = int(emptied.any(axis=(1, 2)).argmax()), first_cells(emptied.any(axis=0), "age {} in {}", *axes)
        text = f"From step {step}, the net loss abroad is more than the people who are there ({listed})."
        missing = number(course.lacking.sum(), 3)
        notes.append(Note(f"{text} To avoid a negative population they were set to zero, so {missing} fewer left."))
    if (overdrawn := course.overdrawn > _ROUNDING).any():
        text = f"The formulas gave a negative population at {first_cells(overdrawn, 'age {} in {}', *axes)}."
        moved = f"It was set to zero, and the difference ({number(course.overdrawn.sum(), 3)} people in all)"
        notes.append(Note(f"{text} {moved} was taken from that age in the other regions."))
    return notes
