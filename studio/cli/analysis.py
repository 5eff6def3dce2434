"""The command of an analysis, made from its declaration.

Most need nothing more. An unusual one has a module of the command's name beside this one, in which `command_of`
decorates a function that takes the `Job` and any flags of its own.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from studio.aggregation.region_settings import EFFECTIVE_MODEL, RegionSettings, has_decay
from studio.analyses.analysis import Analysis, Output
from studio.cli.common import emit, load_data, options, progress_bar, show_notes
from studio.cli.outputs import NEW_TABLE, Callback, output_option
from studio.cli.regions import in_regions
from studio.cli.saving import check_no_choice, choosing_data, save_run, saving
from studio.data.settings import DataSettings
from studio.problems import InputError
from studio.settings import Settings, options_of
from studio.sweeps.settings import WorkerSettings

if TYPE_CHECKING:
    import pandas as pd

    from studio.system import ZoneSystem

_ZONES: Callable[[Callback], Callback] = click.option(
    "--zones",
    metavar="DATA",
    help='An archive, a project or "sample". Terms can then name distance, contiguous, origin_population, '
    "destination_area and so on. Without FLOWS, its own flows are fitted.",
)


@dataclass(frozen=True)
class Job:
    """What the flags ask for. `further` has the files for further tables, by the tables' names."""

    analysis: Analysis
    settings: Any
    output: Path | None
    further: dict[str, Path]
    files: Any = None
    data: DataSettings | None = None
    regions: RegionSettings = field(default_factory=RegionSettings)
    workers: WorkerSettings | None = None
    by_years: bool = False  # whether it splits the flows even without --by

    def system(self) -> ZoneSystem | None:
        """The zones or regions to run on, with their notes shown."""
        if self.data is None:
            if self.regions.zonation or self.regions.zonation_column:
                raise InputError("Regions are made of zones, so --zonation needs --zones.")
            check_no_choice("--zones")
            return None
        by = getattr(self.settings, "by", None) if self.analysis.takes == "zones" else None
        return in_regions(load_data(self.data, by, self.by_years), self.regions, self.settings)

    def run(self, **arguments: Any) -> Any:
        """The result, with its notes shown. `arguments` are further ones for the analysis's function."""
        system, tables = self.system(), vars(self.files) if self.files else {}
        with progress_bar() as progress:
            result = self.analysis.run(self.settings, progress, system, self.workers, **tables, **arguments)
        show_notes(getattr(result, "notes", ()))
        return result

    def finish(
        self, result: Any, table: pd.DataFrame | Iterable[pd.DataFrame] | None = None, places: ZoneSystem | None = None
    ) -> None:
        """Keep the run in a project, save the further tables, and give the main one or `table` in its place."""
        save_run(result)
        for name, path in self.further.items():
            with progress_bar() as progress:
                result.save_frame(path, name, progress)
        if places is None and hasattr(result, "made_from"):
            places = result.made_from()
        emit(result.to_frame() if table is None else table, self.output, places)


def plain_command(analysis: Analysis) -> click.Command:
    def command(job: Job) -> None:
        job.finish(job.run())

    return command_of(analysis)(command)


def command_of(analysis: Analysis, without: Sequence[str] = ()) -> Callable[[Callback], click.Command]:
    """Give a function the flags that the analysis declares, but for the settings `without`."""

    def decorate(body: Callback) -> click.Command:
        def command(settings: Settings, output: Path | None, zones: str | None = None, **arguments: Any) -> None:
            paths = {each.frame: arguments.pop(_name(each)) for each in analysis.outputs}
            given = {name: arguments.pop(name) for name in ("files", "data", "regions", "workers") if name in arguments}
            if zones:
                given["data"] = DataSettings(zones)
            further = {name: path for name, path in paths.items() if path}
            body(Job(analysis, settings, output, further, **given), **arguments)

        made = saving(output_option(command, analysis.of_places))
        for each in reversed(analysis.outputs):
            made = click.option(each.flag, _name(each), type=NEW_TABLE, help=each.help)(made)
        made.__click_params__ += getattr(body, "__click_params__", [])  # type: ignore[attr-defined]
        for flags in reversed(_inputs(analysis, without)):
            made = flags(made)
        return click.command(analysis.command, help=analysis.help)(made)

    return decorate


def _inputs(analysis: Analysis, without: Sequence[str]) -> list[Callable[[Callback], Callback]]:
    """In the order of the command's help."""
    flags = [options(analysis.files, "files")] if analysis.files else []
    own = options(analysis.settings, without=without)
    # An analysis that merges its zones further has a --region-distance of its own.
    taken = [*options_of(analysis.settings), *(EFFECTIVE_MODEL if has_decay(analysis.settings) else ())]
    regions = options(RegionSettings, "regions", without=taken)
    if analysis.takes == "zones":
        flags += [options(DataSettings, "data"), choosing_data, regions, own]
    elif analysis.takes == "tables or zones":
        flags += [own, _ZONES, choosing_data, regions]
    else:
        flags.append(own)
    return [*flags, options(WorkerSettings, "workers")] if analysis.uses_workers else flags


def _name(output: Output) -> str:
    return f"save__{output.frame}"
