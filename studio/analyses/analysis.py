"""How an analysis is declared. Its command, its plain page, its report's topic and its records all come from that.

A declaration imports only settings, so that --help and the window's start stay quick. It names the rest, which is
imported from the analysis's folder when it is first needed:

    run.py       the function and its `Result`
    views.py     views(result), which gives its `View`s; for an analysis of tables, views(result, group)
    section.py   section(result), for the report, with `progress` if it is slow; or else every view is shown
    example.py   example_tables() and templates(), for an analysis of tables; or example(), which gives a result
    loaded.py    loaded_tables(system) and suits(system), if the loaded flows can stand in for its tables
"""

from __future__ import annotations

import importlib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from importlib.util import find_spec
from inspect import signature
from typing import TYPE_CHECKING, Any, Literal

from studio.analyses.questions import Question
from studio.analyses.view import View, Views
from studio.result import Result
from studio.settings import Settings

if TYPE_CHECKING:
    import pandas as pd

    from studio.data.groups import Inputs
    from studio.progress import Progress
    from studio.reports.blocks import Section
    from studio.sweeps.settings import WorkerSettings
    from studio.system import ZoneSystem

__all__ = ["EXAMPLE", "Analysis", "Output", "Result", "View", "Views"]

# What the tables of an example are called, in messages and under charts.
EXAMPLE = "Simulated example"


@dataclass(frozen=True)
class Output:
    """A flag of the command that saves a further table of the result, the one that `to_frame` knows as `frame`."""

    flag: str
    frame: str
    help: str


@dataclass(frozen=True, kw_only=True)
class Analysis:
    """A place, such as "run.life_table", is a name in a module of the `folder`, unless it starts with "studio."."""

    folder: str  # the package's `__name__`
    title: str
    tab: str
    question: Question = Question.OTHER  # which its page stands under
    purpose: str  # for the page, before it has a result
    command: str
    help: str  # for the command
    takes: Literal["zones", "tables", "tables or zones", "countries", "settings"]
    settings: type[Settings]
    files: type[Settings] | None = None  # its tables, each declared with `table_file`
    # The place of function(settings=, progress=), which also takes `system` or its tables by name, as `takes` says.
    function: str
    uses_workers: bool = False  # whether the function takes `workers`
    # The place of a function like `again`, where the result's settings and tables are not all that it was made with.
    rerun: str | None = None
    # The place of each class that a project has to store, by its name in the file, which never changes. The result's
    # own class comes first.
    records: Mapping[str, str]
    outputs: tuple[Output, ...] = ()
    of_places: bool = False  # whether its main table may have a `zone` in each row, and so be saved as a GeoPackage
    draws_on: str | None = None  # the key of another analysis, whose result its section can use
    example_settings: Settings | None = None

    @property
    def key(self) -> str:
        """The folder's name. Project files hold it, so it never changes."""
        return self.folder.rpartition(".")[2]

    @property
    def on_zones(self) -> bool:
        return self.takes in ("zones", "tables or zones")

    @property
    def record_places(self) -> dict[str, str]:
        return {name: self._whole(place) for name, place in self.records.items()}

    def run(
        self,
        settings: Settings,
        progress: Progress | None = None,
        system: ZoneSystem | None = None,
        workers: WorkerSettings | None = None,
        **arguments: Any,
    ) -> Any:
        """`arguments` are its tables by name, and whatever else its function takes."""
        if self.on_zones:
            arguments["system"] = system
        if self.uses_workers:
            arguments["workers"] = workers
        return self._find(self.function)(settings=settings, progress=progress, **arguments)

    def again(
        self,
        result: Any,
        system: ZoneSystem | None,
        progress: Progress | None = None,
        workers: WorkerSettings | None = None,
        **arguments: Any,
    ) -> Any:
        """The result with the same settings, on `system` in place of what it was `made_from`.

        The user's own tables are used as they were read; those that came from the loaded flows are made afresh.
        """
        if self.files:
            inputs = result.inputs
            derived = {name for name, given in inputs.items() if given.system}
            fresh = self.loaded_tables(system) if system and derived else {}
            arguments |= inputs | {name: fresh[name] for name in derived & fresh.keys()}
        if self.rerun:
            return self._find(self.rerun)(result, system, progress, workers, **arguments)
        return self.run(result.settings, progress, system, workers, **arguments)

    def views(self, result: Any, group: str = "") -> Views:
        """Its charts, maps and tables. Where some show one group of the rows, that is `group`, or else the first."""
        views = self._find("views.views")
        return views(result, group or next(iter(result.parts))) if self.files else views(result)

    def section(self, result: Any, other: Any = None, progress: Progress | None = None) -> Section:
        """`other` is a result of the analysis that this one `draws_on`, made from the same zones."""
        if not self._has("section"):
            from studio.analyses.common.sections import plain_section

            return plain_section(self.title, result, partial(self.views, result))
        section = self._find("section.section")
        slow = {"progress": progress} if "progress" in signature(section).parameters else {}
        return section(result, other, **slow) if self.draws_on else section(result, **slow)

    def example(self, system: ZoneSystem | None = None) -> Any:
        """A result on its example's tables; or, if it takes zones, on `system`."""
        settings = self.example_settings or self.settings()
        if self.files:
            return self.run(settings, None, None, None, **self.example_inputs())
        return self._find("example.example")() if self._has("example") else self.run(settings, system=system)

    def example_tables(self) -> dict[str, pd.DataFrame]:
        return self._find("example.example_tables")()

    def example_inputs(self) -> Inputs:
        from studio.data.groups import named_input

        return {name: named_input(frame, EXAMPLE) for name, frame in self.example_tables().items()}

    def templates(self) -> dict[str, pd.DataFrame]:
        """Small tables to fill in."""
        return self._find("example.templates")()

    def can_use(self, system: ZoneSystem) -> bool:
        """Whether the loaded flows can stand in for some of its tables."""
        return self.on_zones or (self._has("loaded") and self._find("loaded.suits")(system))

    def loaded_tables(self, system: ZoneSystem) -> Inputs:
        return self._find("loaded.loaded_tables")(system) if self._has("loaded") else {}

    def _whole(self, place: str) -> str:
        return place if place.startswith("studio.") else f"{self.folder}.{place}"

    def _find(self, place: str) -> Any:
        module, _, name = self._whole(place).rpartition(".")
        return getattr(importlib.import_module(module), name)

    def _has(self, module: str) -> bool:
        return find_spec(f"{self.folder}.{module}") is not None
