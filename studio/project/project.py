"""A user's work: her data sets, the runs that she has made, and how they are to be reported.

A project never changes. Each operation gives a new one that shares all the rest, so undo is a stack of projects.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING, Any

from studio.arguments import taken
from studio.charts.style import FigureStyle, Styles
from studio.problems import InputError, Note, counted, first_few
from studio.project import commands, filing, naming, shorthand
from studio.project.composing.pieces import Piece
from studio.project.data_set import DataSet, check_data
from studio.project.earlier import earlier_has_changed, with_earlier_renamed
from studio.project.kept_run import REGIONS, KeptRun, merged_alike, same_regions, system_of
from studio.project.report_settings import ReportSettings
from studio.project.topics import analysis_key
from studio.settings import Run, Settings
from studio.tabular import FrameMakers, Tabular

if TYPE_CHECKING:
    from studio.data.settings import DataSettings
    from studio.system import Group, ZoneSystem

_NOT_GIVEN: Any = ...
_AND = "+"


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Project(Tabular):
    """Data sets and runs, each with an id. `file` is where the project was last opened or saved.

    `system`, `data` (how it was read) and `results` are those of the `current` data set, and are the short way to
    make a project of one.
    """

    data_sets: tuple[DataSet, ...]
    runs: tuple[KeptRun, ...]
    current: str | None
    report: ReportSettings
    file: str | None
    ids_used: int
    unread: DataSettings | None  # `data` that was given with no `system`
    overlays: Mapping[str, Styles]  # the styles of charts of several runs, by `owner_of` their ids

    def __init__(
        self,
        system: ZoneSystem | None = _NOT_GIVEN,
        data: DataSettings | None = _NOT_GIVEN,
        results: Mapping[str, Any] = _NOT_GIVEN,
        report: ReportSettings = ReportSettings(),  # noqa: B008
        file: str | None = None,
        *,
        data_sets: tuple[DataSet, ...] = (),
        runs: tuple[KeptRun, ...] = (),
        current: str | None = None,
        ids_used: int = 0,
        unread: DataSettings | None = None,
        overlays: Mapping[str, Styles] | None = None,
    ) -> None:
        vars(self).update(
            data_sets=data_sets, runs=runs, current=current, report=report, file=file, ids_used=ids_used, unread=unread
        )
        vars(self).update(overlays=overlays or {})
        # `dataclasses.replace(project, system=…)` comes here too, with all that the project has.
        project = self
        taken(report, ReportSettings, "“report” of Project", "report")
        if system is not _NOT_GIVEN or data is not _NOT_GIVEN:
            project = shorthand.with_own_data(
                self, self.system if system is _NOT_GIVEN else system, self.data if data is _NOT_GIVEN else data
            )
        if results is not _NOT_GIVEN:
            taken(results, Mapping, "“results” of Project", "results")
            for key, result in {**dict.fromkeys(project.results), **results}.items():
                project = project.with_result(key, result)
        vars(self).update({field.name: getattr(project, field.name) for field in fields(self)})

    def _in_brief(self) -> str:
        return f"of {counted(len(self.data_sets), 'data set')} and {counted(len(self.runs), 'run')}"

    def _notes(self) -> list[Note]:
        return self.notes()

    def _frames(self) -> FrameMakers:
        from studio.project.contents import data_sets_table, runs_table

        return {"runs": lambda: runs_table(self), "data_sets": lambda: data_sets_table(self)}

    # Looking things up

    @property
    def system(self) -> ZoneSystem | None:
        return self.data_set().system if self.current else None

    @property
    def data(self) -> DataSettings | None:
        return self.data_set().settings if self.current else self.unread

    @property
    def results(self) -> Mapping[str, Any]:
        """The latest result of each analysis, of the current data set or of tables of its own, by key."""
        return {key: run.result for key, run in shorthand.by_key(self).items()}

    @property
    def edited(self) -> bool:
        return any(data_set.edited for data_set in self.data_sets)

    def __contains__(self, id: object) -> bool:
        return id in (*(data_set.id for data_set in self.data_sets), *(run.id for run in self.runs))

    def is_data_set(self, id: str) -> bool:
        return any(data_set.id == id for data_set in self.data_sets)

    def data_set(self, id: str | None = None) -> DataSet:
        """By default the current one."""
        for data_set in self.data_sets:
            if data_set.id == (id or self.current):
                return data_set
        raise _not_among("data set", id, self.data_sets) if id else InputError("The project has no data.")

    def run(self, id: str) -> KeptRun:
        for run in self.runs:
            if run.id == id:
                return run
        raise _not_among("run", id, self.runs)

    def runs_of(self, data: str | None, analysis: str | None = None) -> tuple[KeptRun, ...]:
        """The runs of a data set, or with None those on tables of their own, in the order in which they were made."""
        return tuple(run for run in self.runs if run.data == data and analysis in (None, run.analysis))

    def regions_of(self, data: str | None) -> tuple[KeptRun, ...]:
        return self.runs_of(data, REGIONS)

    def regions_in(self, id: str, group: Group) -> ZoneSystem:
        """A set of regions with the present flows of a group, since one set serves every group. It may be slow."""
        run = self.run(id)
        if group == run.group and not self.out_of_date(id):
            return run.result
        return merged_alike(self.data_set(run.data).zones_in(group), run.result)

    def latest(self, analysis: str) -> KeptRun | None:
        """Of the current data set, or of tables of its own."""
        return next((run for run in reversed(shorthand.at_hand(self)) if run.analysis == analysis), None)

    def run_of(self, result: Any) -> KeptRun | None:
        return next((run for run in (*shorthand.at_hand(self), *self.runs) if run.result is result), None)

    def out_of_date(self, id: str) -> bool:
        """Whether a run's data, in the run's own group, or its regions are no longer what it was made from."""
        run = self.run(id)
        if run.zones is None:
            return False
        if run.data is None or not self.data_set(run.data).gives(run.zones):
            return True
        if earlier_has_changed(self, run.result):
            return True
        if run.regions is None or run.zonation is None:
            return False
        return not same_regions(run.zonation, self.run(run.regions).zonation)

    def is_out_of_date(self, result: Any) -> bool:
        """As `out_of_date`, for a result or a set of regions that need not be in the project."""
        if run := self.run_of(result):
            return self.out_of_date(run.id)
        return system_of(result) is not None and filing.data_giving(self, result) is None

    def is_reported(self, id: str) -> bool:
        kind = "data" if self.is_data_set(id) else self.run(id).analysis
        return id not in self.report.left_out and kind not in self.report.left_out

    def notes(self) -> list[Note]:
        """The notes of the current data and of each of its results that is up to date, each once."""
        holders = [self.current and self.data_set().zones]
        holders += [run.result for run in shorthand.by_key(self).values() if not self.out_of_date(run.id)]
        return list(dict.fromkeys(note for holder in holders for note in getattr(holder, "notes", ())))

    def command_line(self, run: Run, of: str | None = None, regions: str | None = None) -> str:
        """The command for a `run` on the data and group `of` a kept run or a data set: by default the current one.

        `regions` is the set that it is on, where `of` does not say.
        """
        data_set: DataSet | None
        if of is None or self.is_data_set(of):
            data_set = self.data_set(of) if of or self.current else None
            group = data_set.group if data_set else ()
        else:
            kept = self.run(of)
            data_set, group = self.data_set(kept.data) if kept.data else None, kept.group
            regions = regions or (kept.id if kept.analysis == REGIONS else kept.regions)
        return commands.command_line(self, run, data_set, group, self.run(regions) if regions else None)

    # Data sets

    def with_data(self, system: ZoneSystem, settings: DataSettings | None = None, label: str = "") -> Project:
        """With a further data set, which becomes the current one. A name that is in use gets a number."""
        check_data(system, settings)
        name = naming.unused(naming.tidy(label) or system.name, (other.system.name for other in self.data_sets))
        label = name if label or name != system.name else ""
        new = DataSet(f"data-{self.ids_used + 1}", naming.named(system, name), settings, label)
        return replace(self, data_sets=(*self.data_sets, new), current=new.id, ids_used=self.ids_used + 1, unread=None)

    def with_system(self, id: str, system: ZoneSystem, settings: DataSettings | None) -> Project:
        """With a data set corrected or read again. Its runs stay, and its chosen group if the flows still have it."""
        check_data(system, settings)
        old = self.data_set(id)
        name = naming.unused(old.label or system.name, self._names_beside(id))
        new = replace(old, system=naming.named(system, name), settings=settings)
        try:
            new.zones_in(new.group)
        except InputError:
            new = replace(new, group=())
        return self._with(new)

    def with_current(self, id: str) -> Project:
        return self if id == self.current else replace(self, current=self.data_set(id).id)

    def with_group(self, id: str, group: Group) -> Project:
        """With another group of a data set on view. Its runs keep their own."""
        data_set = self.data_set(id)
        return self._with(replace(data_set, group=data_set.group_of(data_set.zones_in(tuple(group)))))

    # Runs

    def with_run(
        self,
        analysis: str,
        result: Any,
        data: str | None = None,
        *,
        regions: str | None = None,
        label: str = "",
        kept: bool = False,
    ) -> Project:
        """With a new run, which is the last of `runs`.

        Unless it is kept or named, it takes the place and the id of the last such run of its analysis, data set and
        group. A set of regions is always kept. The result says itself what it was made from, if anything; `data` and
        `regions` say which of the project's those were, where they may have changed since or be there twice.
        """
        kept = kept or bool(naming.tidy(label)) or analysis == REGIONS
        run = filing.with_sources(self, KeptRun("", analysis, result, "", kept=kept, regions=regions), data)
        passing = [] if kept else [old for old in self.runs if filing.makes_way(self, old, run)]
        if passing:
            run = replace(run, id=passing[-1].id)
            project = replace(self, runs=tuple(old for old in self.runs if old.id != run.id))
        else:
            run, project = replace(run, id=f"run-{self.ids_used + 1}"), replace(self, ids_used=self.ids_used + 1)
        label = naming.tidy(label) or filing.label_for(project, run)
        label = naming.unused(label, (other.label for other in project.runs_of(run.data)))
        return replace(project, runs=(*project.runs, replace(run, label=label)))

    def with_rerun(self, id: str, result: Any) -> Project:
        """With a run's result made again or amended. It keeps its place, its name, its note and its figures."""
        old = self.run(id)
        return self._with(filing.with_sources(self, replace(old, result=result), old.data))

    def with_result(self, key: str, result: Any) -> Project:
        """With one of `results` replaced, or with None removed. A key of the user's own becomes the run's label."""
        old, analysis = shorthand.by_key(self).get(key), analysis_key(result)
        if old and old.result is result:
            return self
        if old and result is not None and old.analysis == analysis:
            return self.with_rerun(old.id, result)
        project = self.without(old.id) if old else self
        if result is None:
            return project
        own = key if key != analysis else ""
        project = project.with_run(analysis, result, self.current, label=own, kept=True)
        return project._with(replace(project.runs[-1], key=own))

    def keeping(self, id: str) -> Project:
        return self._with(replace(self.run(id), kept=True))

    # Figures. Their owner is a run's id, a data set's, or for an overlay the `owner_of` several runs.

    def has_owner(self, owner: str | None) -> bool:
        return bool(owner) and all(id in self for id in (owner or "").split(_AND))

    def figures_of(self, owner: str) -> Styles:
        """The styles of the figures that have been edited, by their keys."""
        if _AND in owner:
            return self.overlays.get(owner, {})
        return (self.data_set(owner) if self.is_data_set(owner) else self.run(owner)).figures

    def with_figure(self, id: str, view: str, style: Settings | None) -> Project:
        """With the style of one figure set, or with None back at its default. An edit makes its runs stay."""
        from studio.project.map_styles import sharers_after, stored

        project = self
        for other, key, shared in sharers_after(self, id, view, style):
            project = project._with_style(other, key, shared)
        return project._with_style(id, view, stored(style))

    def _with_style(self, id: str, view: str, style: Settings | None) -> Project:
        figures = {key: one for key, one in {**self.figures_of(id), view: style}.items() if one is not None}
        if self.is_data_set(id):
            return self._with(replace(self.data_set(id), figures=figures))
        project = self
        for run in id.split(_AND) if style else ():
            project = project.keeping(run)
        if _AND not in id:
            return project._with(replace(project.run(id), figures=figures))
        return replace(project, overlays={owner: own for owner, own in {**self.overlays, id: figures}.items() if own})

    def with_figures_like(self, id: str, earlier: KeptRun) -> Project:
        """A new run looks like the one before it. Only one that repeats it takes her words and limits too."""
        run = self.run(id)
        repeats = hasattr(run.result, "repeat") and run.result.repeat() == earlier.result.repeat()
        styles = {
            key: style if repeats else style.look()
            for key, style in earlier.figures.items()
            if isinstance(style, FigureStyle)
        }
        return self._with(replace(run, figures=styles))

    # Either

    def renamed(self, id: str, label: str) -> Project:
        """A name makes a run stay. That of a data set, or of a set of regions, shows in the titles of its figures."""
        if self.is_data_set(id):
            old = self.data_set(id)
            label = naming.checked(
                naming.tidy(label).removesuffix(old.name.removeprefix(old.system.name)), self._names_beside(id)
            )
            retitling = naming.Retitling(old.system, label)
            runs = tuple(retitling.run(run) if run.data == id else run for run in self.runs)
            return replace(self, runs=runs)._with(replace(old, system=retitling.system(old.system), label=label))
        run = self.run(id)
        label = naming.checked(label, (other.label for other in self.runs_of(run.data) if other is not run))
        if run.analysis == REGIONS and run.zones:
            run = replace(run, result=naming.named(run.result, f"{run.zones.name}: {label}"))
        return self._with(replace(run, label=label, kept=True))

    def annotated(self, id: str, note: str) -> Project:
        """A note makes a run stay."""
        if self.is_data_set(id):
            return self._with(replace(self.data_set(id), note=note))
        return self._with(replace(self.run(id), note=note, kept=self.run(id).kept or bool(note.strip())))

    def duplicated(self, id: str) -> Project:
        """With a copy, which is the last of `runs`; or the current data set, with the same sets of regions."""
        if not self.is_data_set(id):
            return self._with_copy(self.run(id), self.run(id).data)
        old = self.data_set(id)
        project = self.with_data(old.system, old.settings)
        new = replace(project.data_set(), note=old.note, group=old.group, figures=old.figures)
        project, retitling = project._with(new), naming.Retitling(old.system, new.system.name)
        for regions in self.regions_of(id):
            project = project._with_copy(replace(retitling.run(regions), regions=None), new.id)
        return project

    def without(self, id: str) -> Project:
        """A data set takes its runs and its regions with it. A run on regions that are deleted keeps its own copy."""
        gone = {id, *(run.id for run in self.runs_of(id))} if self.is_data_set(id) else {self.run(id).id}
        data_sets = tuple(data_set for data_set in self.data_sets if data_set.id != id)
        runs = [replace(run, regions=None) if run.regions in gone else run for run in self.runs if run.id not in gone]
        return replace(
            self,
            data_sets=data_sets,
            runs=tuple(runs),
            overlays={owner: own for owner, own in self.overlays.items() if gone.isdisjoint(owner.split(_AND))},
            current=self.current if self.current != id else data_sets[-1].id if data_sets else None,
            report=replace(self.report, left_out=tuple(key for key in self.report.left_out if key not in gone)),
        )

    def with_reported(self, id: str, reported: bool) -> Project:
        """With a section ticked or not. A run that is given a place in the report stays."""
        ids = [*(data_set.id for data_set in self.data_sets), *(run.id for run in self.runs)]
        left_out = tuple(one for one in ids if not (reported if one == id else self.is_reported(one)))
        project = replace(self, report=replace(self.report, left_out=left_out))
        return project.keeping(id) if reported and not self.is_data_set(id) else project

    def with_pieces(self, pieces: Iterable[Piece]) -> Project:
        """With these as the composed report. A run that has a place in it stays."""
        project = replace(self, report=replace(self.report, pieces=tuple(pieces)))
        placed = {id for piece in project.report.pieces for id in piece.ids}
        return replace(
            project,
            runs=tuple(replace(run, kept=True) if run.id in placed and not run.kept else run for run in self.runs),
        )

    def _with(self, changed: DataSet | KeptRun) -> Project:
        if isinstance(changed, DataSet):
            data_sets = tuple(changed if one.id == changed.id else one for one in self.data_sets)
            old, new = self.data_set(changed.id).system.name, changed.system.name
            runs = tuple(with_earlier_renamed(run, old, new) for run in self.runs)
            return replace(self, data_sets=data_sets, runs=runs)
        return replace(self, runs=tuple(changed if run.id == changed.id else run for run in self.runs))

    def _with_copy(self, run: KeptRun, data: str | None) -> Project:
        label = naming.unused(run.label, (other.label for other in self.runs_of(data)))
        new = replace(run, id=f"run-{self.ids_used + 1}", label=label, kept=True, data=data, key="")
        return replace(self, runs=(*self.runs, new), ids_used=self.ids_used + 1)

    def _names_beside(self, id: str) -> list[str]:
        return [data_set.system.name for data_set in self.data_sets if data_set.id != id]


def owner_of(ids: Iterable[str]) -> str:
    """What the charts of several runs together belong to, in whichever order they were picked."""
    return _AND.join(sorted(set(ids)))


def _not_among(kind: str, id: object, held: tuple[DataSet, ...] | tuple[KeptRun, ...]) -> InputError:
    known = first_few((f"{one.id} ({one.name if isinstance(one, DataSet) else one.label})" for one in held), 12)
    return InputError(f"The project has no {kind} with the id “{id}”. It has: {known or 'none'}.")
