"""The choice of what an analysis runs on: the zones, a set of regions, or a zonation from the sweep."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, lru_cache, partial
from typing import Any

from PySide6.QtCore import Signal

from studio.aggregation.region_settings import run_on
from studio.charts.style import variant_key
from studio.problems import counted
from studio.project.kept_run import KeptRun, same_regions, system_of
from studio.settings import Run
from studio.system import ZoneSystem

from ..session import Session
from .controls import Choice


@lru_cache(maxsize=2)
def swept_regions(sweep: Any, scale: int, configuration: int) -> ZoneSystem:
    """One zonation of a sweep as regions; kept, since a map and a table usually both ask."""
    return sweep.regions(sweep.zonation(scale, configuration))


class GeographyChoice(Choice):
    """Its values are "zones", the id of a set of regions, and "picked".

    On a page that `makes` runs it turns to what the run on view was made on. If those regions are no longer on offer,
    they are the further value "run".
    """

    changed = Signal()  # the choice, or what it stands for

    def __init__(self, session: Session, makes: str = "") -> None:
        super().__init__(name="Zones or regions")
        self._session, self._makes = session, makes
        self.meaning: Any = None  # equal for as long as the choice stands for the same zones or regions
        self._sets: dict[str, KeptRun] = {}
        self._maker: Callable[[], ZoneSystem] | None = None
        for signal in (session.changed, session.picked_changed, self.currentIndexChanged):
            signal.connect(self._follow)
        session.run_brought.connect(self._turn_to_run)
        session.opened.connect(lambda: self._turn_to_run(makes))
        self._follow()
        self._turn_to_run(makes)

    @property
    def regions(self) -> KeptRun | None:
        """The set of regions that is chosen, or the run that has them."""
        return self._sets.get(self.value)

    def maker(self) -> Callable[[], ZoneSystem]:
        """A function for a worker thread that gives the chosen zones or regions, with the chosen group's flows."""
        self._follow()  # a page may hear of a change before this list does
        system = self._session.loaded_system()
        return self._maker or (lambda: system)

    def figure_key(self, key: str) -> str:
        """A sweep keeps the styles of all its zonations' figures, so each zonation is a variant."""
        picked = self._session.picked if self.value == "picked" else None
        return variant_key(key, *(picked or ()))

    def holds(self, system: ZoneSystem) -> bool:
        """Whether a result's zones or regions are the ones that a page would run on now."""
        if self.value == "picked":
            return self._is_picked(system)
        if self.regions:
            return same_regions(self.regions.zonation, system.merged_from[1] if system.merged_from else None)
        return self._session.system is not None and len(system) == len(self._session.system)

    def run(self, command: str, *further: str) -> Run | None:
        """A run of the command on what is chosen."""
        session = self._session
        if self.value == "picked" and session.picked:
            return replace(session.result("sweep").run_at(*session.picked, command), further=further)
        system = system_of(self.regions.result) if self.regions else session.system
        return replace(run_on(system, command), further=further) if system else None

    def command_line(self, run: Run) -> str:
        """A set of regions may have been designed with another group's flows than those on view."""
        return self._session.project.command_line(run, regions=self.regions.id if self.regions else None)

    def _is_picked(self, system: ZoneSystem | None) -> bool:
        sweep, picked = self._session.current_result("sweep"), self._session.picked
        if not (system and sweep and picked):
            return False
        return bool(sweep.run_at(*picked, "").steps == run_on(system, "").steps)

    def _turn_to_run(self, key: str) -> None:
        if key == self._makes and (run := self._session.run(key)) and run.data:
            self._follow()
            self.set_value(self._value_of(run))

    def _value_of(self, run: KeptRun) -> str:
        if run.zonation is None:
            return "zones"
        if run.regions in self._sets:
            return run.regions or ""
        return "picked" if self._is_picked(system_of(run.result)) else "run"

    def _follow(self) -> None:
        session, project = self._session, self._session.project
        sweep, system = session.current_result("sweep"), session.system
        self._sets = {run.id: run for run in project.regions_of(project.current) if not project.out_of_date(run.id)}
        choices = {"zones": f"The {counted(len(system), 'zone')}" if system else "The zones"}
        choices |= {id: run.label for id, run in self._sets.items()}
        if sweep and session.picked:
            choices["picked"] = "{:,} random regions, zonation {:,}".format(*session.picked)
        shown = session.run(self._makes)
        if shown and shown.zonation and self._value_of(shown) == "run" and not project.out_of_date(shown.id):
            self._sets["run"] = shown
            choices["run"] = f"The {counted(shown.zonation.scale, 'region')} of this run"
        self.set_choices(choices)
        regions, picked = self.regions, session.picked if self.value == "picked" else None
        meaning = system, (sweep, picked) if picked else regions and system_of(regions.result)
        if meaning != self.meaning:
            self.meaning, self._maker = meaning, None
            if picked:
                self._maker = cache(partial(swept_regions, sweep, *picked))
            elif regions:
                self._maker = session.regions_maker(regions)
            self.changed.emit()
