"""What all the tabs share: the project, what of it is on view, the running work, and signals that say what changed."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import cache, partial
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoStack

from studio.aggregation.region_settings import measured_alike
from studio.data.sample import SAMPLES
from studio.problems import InputError, Note
from studio.project.kept_run import REGIONS, KeptRun, same_regions, system_of, zones_under
from studio.project.project import Project
from studio.project.report_settings import ReportSettings
from studio.sweeps.settings import WorkerSettings

from .appearance import apply_theme, theme_for
from .history import MOST_STEPS, State, Step
from .preferences import Preferences
from .tasks import Tasks, TaskSlot

if TYPE_CHECKING:
    from studio.data.settings import DataSettings
    from studio.project.data_set import DataSet
    from studio.system import Group, ZoneSystem


class Session(QObject):
    """The pages see one data set, in one group, and one run of each analysis. Every change can be undone."""

    changed = Signal()  # anything in the project, what is on view, or whether it is saved
    opened = Signal()  # another project altogether
    system_changed = Signal()  # another data set or group, or the data corrected
    result_changed = Signal(str)
    run_brought = Signal(str)  # an analysis shows a run that its page has not just made, so its forms are to follow
    picked_changed = Signal()
    theme_changed = Signal()
    said = Signal(str, str)  # text, and "done", "info", "warning" or "error"

    # Requests that the window passes on to the tab that can meet them.
    tab_wanted = Signal(str)
    sweep_wanted = Signal()
    zonation_wanted = Signal(str)  # a file of zones and their regions
    files_wanted = Signal(list)  # data files, a project, or ["sample"]
    zones_wanted = Signal(tuple)  # codes to show on the Data tab's map
    remedy_wanted = Signal(object)  # a Remedy for the data's settings
    group_wanted = Signal()
    new_project_wanted = Signal(object)  # what to call once the project is empty

    def __init__(self, preferences: Preferences, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.preferences = preferences
        self.tasks = Tasks(self)
        self.undo_stack = QUndoStack(self, undoLimit=MOST_STEPS)
        self.picked: tuple[int, int] | None = None  # the scale and configuration chosen on the scale chart
        self._state = State()
        self._saved = self._state.version
        self._narrowing = TaskSlot(self.tasks, self)
        self.tasks.refused.connect(lambda error: self.say(str(error), "error"))
        self.follow_theme()

    # What is on view.

    @property
    def project(self) -> Project:
        return self._state.project

    @property
    def data_set(self) -> DataSet | None:
        return self.project.data_set() if self.project.current else None

    @property
    def system(self) -> ZoneSystem | None:
        """The zones, with the flows of the chosen group. To correct the data, start from `project.system`."""
        return data_set.zones if (data_set := self.data_set) else None

    @property
    def group(self) -> Group:
        return data_set.group if (data_set := self.data_set) else ()

    def loaded_system(self) -> ZoneSystem:
        if (system := self.system) is None:
            raise InputError("Load a country's data first, on the Data tab.")
        return system

    def run(self, key: str) -> KeptRun | None:
        """The run that an analysis shows: the one that the user went back to, or the latest of this data and group."""
        project, group = self.project, self.group
        runs = [
            run
            for run in project.runs
            if run.analysis == key
            and (run.data is None or (run.data == project.current and (run.group == group or key == REGIONS)))
        ]
        chosen = self._state.shown.get((project.current, key))
        return next((run for run in runs if run.id == chosen), runs[-1] if runs else None)

    def result(self, key: str) -> Any:
        return run.result if (run := self.run(key)) else None

    def current_result(self, key: str) -> Any:
        """The result, unless its data has changed since."""
        run = self.run(key)
        return None if run is None or self.project.out_of_date(run.id) else run.result

    def regions_maker(self, run: KeptRun) -> Callable[[], ZoneSystem]:
        """For a worker thread: a set of regions with the flows of the chosen group, since it serves every group."""
        made = system_of(run.result)
        if made and (run.group == self.group or self.project.out_of_date(run.id)):
            return lambda: made
        return cache(partial(self.project.regions_in, run.id, self.group))

    def notes(self) -> list[Note]:
        """Of the zones and of the runs on view that are up to date, each once."""
        keys = dict.fromkeys(run.analysis for run in self.project.runs)
        holders = [self.system, *map(self.current_result, keys)]
        return list(dict.fromkeys(note for holder in holders for note in getattr(holder, "notes", ())))

    def workers(self) -> WorkerSettings:
        """Where sweeps run, as the settings dialog has it."""
        return WorkerSettings(self.preferences.get("workers", 0) or None, self.preferences.get("scheduler", "") or None)

    # Looking at something else, which is no change to undo or to save.

    def show_data(self, id: str, group: Group | None = None) -> None:
        """A `group` must have been picked out before, or that would hold up the window."""
        self._narrowing.abandon()
        project = self.project.with_current(id)
        self._enter(replace(self._state, project=project if group is None else project.with_group(id, group)))

    def show_run(self, id: str) -> None:
        """With its data set and its group."""
        self._narrowing.abandon()
        run, project = self.project.run(id), self.project
        if run.data:
            project = project.with_current(run.data)
            try:
                project = project if run.analysis == REGIONS else project.with_group(run.data, run.group)
            except InputError:
                self.say(f"“{run.label}” is of a group that the flows no longer have. The report shows it.", "warning")
        self._enter(replace(self._state, project=project, shown=self._showing(project, run)))
        self.run_brought.emit(run.analysis)

    def show_group(self, group: Group) -> None:
        """Once its flows have been picked out, which takes a moment where there are millions."""

        def show(_: object) -> None:
            if self.project.system is data_set.system:
                self._enter(replace(self._state, project=self.project.with_group(self.project.current or "", group)))

        data_set = self.project.data_set()
        self._narrowing.start(lambda _: data_set.zones_in(group).fingerprint, show, text="Picking out the group")

    def pick(self, scale: int, configuration: int) -> None:
        self.picked = scale, configuration
        self.picked_changed.emit()

    # Changes.

    def change(self, text: str, project: Project, topic: Hashable = None, made: KeptRun | None = None) -> None:
        """Go on with this project. `text` follows "Undo" in the menu, and a run just `made` comes on view."""
        before = self._state
        after = State(project, self._showing(project, made) if made else before.shown)
        self.undo_stack.push(Step(text, before, after, self._return_to, topic))
        self._enter(after, made.analysis if made else None)

    def set_system(self, system: ZoneSystem, data: DataSettings | None, text: str = "change of the data") -> None:
        """Correct the data set on view, or make the first one. Its runs stay, and show as out of date."""
        if current := self.project.current:
            self.change(text, self.project.with_system(current, system, data))
        else:
            self.change(f"add {system.title}", self.project.with_data(system, data))

    def filer(self, key: str) -> Callable[[Any], None]:
        """What takes the result of a run that starts now. It goes to this data set, whichever is on view by then."""
        return partial(self._file, key, self.data_set)

    def set_result(self, key: str, result: Any, topic: Hashable = None) -> None:
        """Add a run that took no time. It replaces only the last one that was not kept."""
        self._file(key, self.data_set, result, topic)

    def set_report(self, report: ReportSettings) -> None:
        if report != self.project.report:
            self.change("change of the report", replace(self.project, report=report), topic="report")

    def keep(self, id: str) -> None:
        self.change(f"keep “{self.project.run(id).label}”", self.project.keeping(id))

    def rename(self, id: str, name: str) -> None:
        """A name that is empty or in use is refused with a message."""
        try:
            self.change(f"rename to “{name.strip()}”", self.project.renamed(id, name))
        except InputError as error:
            self.say(str(error), "error")

    def _file(self, key: str, source: DataSet | None, result: Any, topic: Hashable = None) -> None:
        project, zones = self.project, zones_under(result, source.system if source else None)
        # A table that a page took from the loaded flows may be of a data set that was on view earlier.
        data = source.id if source and zones is not None and source.gives(zones) else None
        if source and data and data not in project:
            self.say(f"The run was dropped, as {source.name} is no longer in the project.", "warning")
            return
        if key == REGIONS and (twin := self._twin_of(result, data)):
            self._enter(replace(self._state, shown=self._showing(project, twin)), key)
            self.say(f"The project has these regions already, as “{twin.label}”.", "info")
            return
        project, earlier = project.with_run(key, result, data), self.run(key)
        if earlier and earlier.figures and earlier.data == project.runs[-1].data:
            project = project.with_figures_like(project.runs[-1].id, earlier)
        run = project.runs[-1]
        self.change(f"run “{run.label}”", project, topic, run)
        if self.run(key) is not run:
            self.say(f"“{run.label}” has ended. It is in the project panel, under {project.data_set(run.data).name}.")

    def _twin_of(self, regions: ZoneSystem, data: str | None) -> KeptRun | None:
        zonation = regions.merged_from[1] if regions.merged_from else None
        for run in self.project.regions_of(data):
            alike = zonation and run.zonation and run.zonation.source == zonation.source
            alike = alike and measured_alike(run.result, regions)
            if alike and same_regions(run.zonation, zonation) and not self.project.out_of_date(run.id):
                return run
        return None

    # The file.

    @property
    def version(self) -> object:
        """Stands for the work as it is now."""
        return self._state.version

    @property
    def unsaved(self) -> bool:
        """Whether there is work to lose. Reading her own files is work, but opening the sample is not."""
        project = self.project
        has_data = bool(project.data_sets) and not self.is_trying_sample
        worked = has_data or project.runs or project.report != ReportSettings() or project.file
        return self.version is not self._saved and bool(worked)

    @property
    def is_trying_sample(self) -> bool:
        """Whether the only data is the sample with nothing kept, which makes way for real data with no question."""
        project = self.project
        if len(project.data_sets) != 1 or project.file or project.edited or project.report != ReportSettings():
            return False
        sample = project.data_set()
        is_sample = sample.settings is not None and sample.settings.path in SAMPLES
        is_her_own = sample.label or sample.note or sample.figures
        return is_sample and not (is_her_own or any(run.kept for run in project.runs_of(sample.id)))

    def open(self, project: Project, saved: bool = True) -> None:
        self._narrowing.abandon()
        self._state = State(project)
        self._saved = self.version if saved else None
        self._pick_first()
        self.undo_stack.clear()
        self.opened.emit()
        self.system_changed.emit()
        self.changed.emit()

    def mark_saved(self, version: object, file: str) -> None:
        """`version` is what was written; the user may have gone on working since."""
        self._saved = version
        if version is self.version:
            self.undo_stack.setClean()  # so that typing goes on in a step of its own
        self._enter(replace(self._state, project=replace(self.project, file=file)))

    def say(self, text: str, level: str = "done") -> None:
        self.said.emit(text, level)

    def follow_theme(self) -> None:
        self.theme = theme_for(self.preferences.get("theme", "system"))
        apply_theme(self.theme)
        self.theme_changed.emit()

    def _showing(self, project: Project, run: KeptRun) -> dict[tuple[str | None, str], str]:
        return {**self._state.shown, (run.data or project.current, run.analysis): run.id}

    def _return_to(self, state: State, news: str) -> None:
        """Where the project is saved is no part of its history, and no id may be given out a second time."""
        self._narrowing.abandon()
        project = replace(state.project, file=self.project.file, ids_used=self.project.ids_used)
        self._enter(replace(state, project=project))
        self.say(news, "info")

    def _enter(self, state: State, made: str | None = None) -> None:
        keys = dict.fromkeys(run.analysis for run in (*self.project.runs, *state.project.runs))
        current, system, before = self.project.current, self.system, {key: self.result(key) for key in keys}
        self._state = state
        changed = [key for key, result in before.items() if result is not self.result(key)]
        if "sweep" in changed:
            self._pick_first()
        if system is not self.system or current != self.project.current:
            self.system_changed.emit()
        for key in changed:
            self.result_changed.emit(key)
            if key != made and self.run(key):
                self.run_brought.emit(key)
        self.changed.emit()

    def _pick_first(self) -> None:
        sweep = self.result("sweep")
        self.picked = (sweep.scales[len(sweep.scales) // 20], 1) if sweep else None
