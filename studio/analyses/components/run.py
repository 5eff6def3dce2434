"""Multiplicative components: what flows are made of, how that has changed, and where it leads."""

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from studio.analyses.common.counts import MEASURES, long_table
from studio.analyses.common.results import TableResult
from studio.analyses.components.flows import FlowCube, read_flow_cube
from studio.analyses.components.model import (
    Components,
    component_table,
    decompose,
    flow_table,
    net_migration,
    net_table,
)
from studio.analyses.components.populations import read_populations
from studio.analyses.components.projection import Projection, project
from studio.analyses.components.settings import ADJUSTABLE, PROJECTION_SETTINGS, ComponentFiles, ComponentSettings
from studio.data.groups import Input, Inputs, Source, each_group, lengthened, read_inputs, stacked, table_run
from studio.data.tables.names import AGE, FLOW_TIERS, PERIOD
from studio.data.tables.table import Table
from studio.distances import Floats
from studio.indicators.local import ratio
from studio.problems import InputError, Note
from studio.progress import Progress
from studio.settings import Run
from studio.tabular import FrameMakers
from studio.wording import number


@dataclass(frozen=True, eq=False)
class Scenario:
    """One way to project: of `settings`, only those of the projection count."""

    settings: ComponentSettings
    own_values: Input | None = None

    def is_same_as(self, other: "Scenario") -> bool:
        own, others = (each.own_values.table.frame() if each.own_values else pd.DataFrame() for each in (self, other))
        same = all(getattr(self.settings, name) == getattr(other.settings, name) for name in PROJECTION_SETTINGS)
        return same and own.equals(others)

    @property
    def description(self) -> str:
        """'2010, trends (O, D, A)', and whatever else is not the default."""
        chosen = self.settings
        level = {"last": "", "trend": "level by trend"}.get(chosen.level)
        words = [
            str(chosen.project),
            {(): "no trends", ADJUSTABLE: "all trends"}.get(chosen.adjust, f"trends ({', '.join(chosen.adjust)})"),
            f"from {chosen.trend_from}" if chosen.trend_from else "",
            f"level {number(float(chosen.level))}" if level is None else level,
            {"all": "fully balanced", "none": "not balanced"}.get(chosen.balance),
            "own values" if self.own_values else "",
        ]
        return ", ".join(filter(None, words))


@dataclass(frozen=True, eq=False)
class Decomposition:
    """One group's flows, the positions of the two periods that are `compared`, and a projection for each scenario."""

    cube: FlowCube
    compared: tuple[int, ...] = ()
    projections: tuple[Projection, ...] = ()
    _: KW_ONLY
    population: Floats | None = None  # by period and region

    @property
    def net(self) -> dict[str, Floats]:
        """By period and region: net migration, and with populations its rate per 1,000."""
        net = np.array([net_migration(flows).sum(axis=1) for flows in self.cube.counts])
        return {"net": net} | ({} if self.population is None else {"rate": 1000 * net / self.population})

    def net_by_period(self) -> pd.DataFrame:
        return long_table({"period": self.cube.periods, "region": self.cube.regions}, **self.net)

    @cached_property
    def components(self) -> Components:
        """Each with the periods as its first axis."""
        return decompose(self.cube.counts, self.cube.ages is not None)

    @property
    def ratios(self) -> Components:
        earlier, later = self.compared
        return {name: ratio(values[later], values[earlier]) for name, values in self.components.items()}


@dataclass(frozen=True, eq=False, repr=False)
class ComponentResult(TableResult):
    """`parts` are by group. `kept` are the scenarios that stand beside the one in `settings`."""

    inputs: Inputs
    settings: ComponentSettings
    parts: dict[str, Decomposition]
    kept: tuple[Scenario, ...] = ()
    notes: tuple[Note, ...] = ()

    keeps_apart = (*AGE, *PERIOD)

    @property
    def scenarios(self) -> tuple[Scenario, ...]:
        """Those kept, and last the one in `settings`, unless it is among them."""
        own = Scenario(self.settings, self.inputs.get("own_values"))
        is_new = self.settings.project is not None and not any(map(own.is_same_as, self.kept))
        return (*self.kept, own) if is_new else self.kept

    @property
    def current(self) -> int:
        """The position of the scenario in `settings`; without one, of the last that was kept."""
        if not self.scenarios:
            raise InputError("Name a year to project to first.", "project")
        own = Scenario(self.settings, self.inputs.get("own_values"))
        return next((place for place, kept in enumerate(self.kept) if own.is_same_as(kept)), len(self.scenarios) - 1)

    @property
    def scenario_names(self) -> list[str]:
        numbered = len(self.scenarios) > 1
        return [f"{place}: " * numbered + each.description for place, each in enumerate(self.scenarios, 1)]

    def outcomes(self, part: Decomposition) -> dict[str, Floats]:
        """A group's flows in the last period and in each scenario, by name."""
        flows = {name: projection.flows for name, projection in zip(self.scenario_names, part.projections, strict=True)}
        return {f"Observed {part.cube.periods[-1]}".strip(): part.cube.counts[-1], **flows}

    @property
    def unsaved_values(self) -> dict[int, Input]:
        """By position, the own values of other scenarios that are in no file, each with a name for one."""
        return {
            place: replace(each.own_values, path=f"scenario-{place + 1}.csv")
            for place, each in enumerate(self.scenarios)
            if each.own_values and not each.own_values.path and (place != self.current or self.settings.project is None)
        }

    @property
    def runs(self) -> tuple[Run, ...]:
        """A command gives one table, so the ratios and each scenario have their own."""
        chosen, flows = self.settings, _observed(self.inputs)
        plain = replace(chosen, ratio=None, **{name: getattr(ComponentSettings, name) for name in PROJECTION_SETTINGS})
        asked = [(flows, replace(plain, ratio=chosen.ratio))] if chosen.ratio else []
        for place, scenario in enumerate(self.scenarios):
            own = {"own_values": self.unsaved_values.get(place) or scenario.own_values} if scenario.own_values else {}
            asked.append(
                (flows | own, replace(plain, **{n: getattr(scenario.settings, n) for n in PROJECTION_SETTINGS}))
            )
        if not chosen.ratio and chosen.project is None:
            asked.insert(0, (flows, plain))
        return tuple(table_run("components", ComponentFiles, *run) for run in asked)

    def repeat(self) -> Run:
        """The projection in `settings`, or else the ratios, or else the components."""
        return self.runs[0 if self.settings.project is None else bool(self.settings.ratio) + self.current]

    def _frames(self) -> FrameMakers:
        observed = {"ratios": self.ratios, "table": self.table} if self.settings.ratio else {"table": self.table}
        observed["net_by_period"] = lambda: self.stack(Decomposition.net_by_period)
        projected = {
            "projected_flows": self.projected_flows,
            "projected_components": self.projected_components,
            "projected_net": self.projected_net,
        }
        if self.settings.project is not None:
            return {**projected, **observed}
        return {**observed, **projected} if self.kept else observed

    def stack(self, frame: Callable[[Decomposition], pd.DataFrame]) -> pd.DataFrame:
        return stacked(self.settings.by, {group: frame(part) for group, part in self.parts.items()})

    def table(self) -> pd.DataFrame:
        """Period, component, origin, destination, age and value."""
        return self.stack(lambda part: component_table(part.cube, part.components, part.cube.periods))

    def ratios(self) -> pd.DataFrame:
        """Each component in the later of the compared periods, over the earlier."""
        if not self.settings.ratio:
            raise InputError("Name two periods to compare first.", "ratio")
        return self.stack(lambda part: component_table(part.cube, part.ratios))

    def projected_flows(self, scenario: int | None = None) -> pd.DataFrame:
        return self._projected(scenario, lambda cube, projection: flow_table(cube, projection.flows))

    def projected_components(self, scenario: int | None = None) -> pd.DataFrame:
        """As they were multiplied, before balancing."""
        return self._projected(scenario, lambda cube, projection: component_table(cube, projection.components))

    def projected_net(self, scenario: int | None = None) -> pd.DataFrame:
        return self._projected(scenario, lambda cube, projection: net_table(cube, projection.flows))

    def _projected(self, scenario: int | None, frame: Callable[[FlowCube, Projection], pd.DataFrame]) -> pd.DataFrame:
        place = self.current if scenario is None else scenario
        return self.stack(lambda part: frame(part.cube, part.projections[place]))


def _observed(inputs: Inputs) -> Inputs:
    return {name: given for name, given in inputs.items() if name != "own_values"}


def multiplicative_components(
    flows: Source | None,
    settings: ComponentSettings | None = None,
    progress: Progress | None = None,
    *,
    own_values: Source | None = None,
    kept: Sequence[Scenario] = (),
    population: Source | None = None,
) -> ComponentResult:
    """Split flows into a level, shares and interactions (Raymer, Bonaguidi and Valentini 2005).

    `settings` may ask for two periods to be compared, and for a projection, in which `own_values` overrule the trends.
    The `kept` scenarios are projected from the same flows, to stand beside it. A `population` by region and period
    turns net migration over time into rates.

    >>> flows = studio.example_tables("components")["flows"]
    >>> studio.multiplicative_components(flows).to_frame().columns.tolist()
    ['period', 'component', 'origin', 'destination', 'age', 'value']
    """
    settings = settings or ComponentSettings()
    inputs = read_inputs(ComponentFiles, settings, flows=flows, own_values=own_values, population=population)
    inputs = lengthened(inputs, MEASURES, "population")
    inputs = inputs if settings.flow_column else lengthened(inputs, FLOW_TIERS[0], "flows")
    if own_values is not None and settings.project is None:
        raise InputError("Your own values are for a projection. Name the year to project to.", "project")
    result = ComponentResult(inputs, settings, {}, tuple(kept))
    scenarios = result.scenarios
    own = {f"{place}": scenario.own_values for place, scenario in enumerate(scenarios) if scenario.own_values}

    def analyse(tables: dict[str, Table]) -> tuple[Decomposition, list[Note]]:
        cube, notes = read_flow_cube(tables["flows"], settings)
        part = Decomposition(cube, _compared(cube, settings.ratio) if settings.ratio else ())
        if "population" in tables:
            people, said = read_populations(tables["population"], cube)
            part, notes = replace(part, population=people), [*notes, *said]
        projections = []
        for place, scenario in enumerate(scenarios):
            (progress or Progress()).check()
            whose = f"Scenario {place + 1}: " if len(scenarios) > 1 else ""
            try:
                projection, said = project(cube, part.components, scenario.settings, tables.get(f"{place}"))
            except InputError as error:
                raise InputError(f"{whose}{error}", error.setting, error.remedies) from error
            projections.append(projection)
            notes += [replace(note, text=whose + note.text) for note in said]
        return replace(part, projections=tuple(projections)), notes

    parts, notes = each_group(_observed(inputs) | own, settings, analyse, progress, partial=own)
    return replace(result, parts=parts, notes=notes)


def again(
    result: ComponentResult, system: object, progress: Progress | None, workers: object, **tables: Source
) -> ComponentResult:
    """With the scenarios that were kept."""
    return multiplicative_components(settings=result.settings, progress=progress, kept=result.kept, **tables)


def _compared(cube: FlowCube, periods: str) -> tuple[int, ...]:
    if len(cube.periods) < 2:
        raise InputError("A ratio needs two periods, and the flows have only one period.", "ratio")
    return tuple(sorted(cube.period(text, "ratio") for text in periods.split(":")))
