"""The files and choices that the Data tab is working on, and their reading."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from studio.data.geometry.contiguity import unlinked, with_neighbours
from studio.data.loading import load
from studio.data.recognise import Recognised, folded, recognise
from studio.data.sample import SAMPLES
from studio.data.settings import TABLES, DataSettings
from studio.problems import InputError
from studio.progress import Progress
from studio.system import ZoneSystem

from ...session import Session
from ...tasks import TaskSlot
from .joining import Place, ask_place

# The setting that holds the file of each role.
FILE_SETTINGS = {"archive": "path", "boundaries": "boundaries", **{role: role for role in TABLES}}
_MOVES = {"flows", "totals"}  # either takes the place of the other


class Source(QObject):
    """Every change is read at once. If that fails, the project stays as it is, and `error` says why.

    The files correct the data set on view, unless they are `joining` the project as a further one.
    """

    changed = Signal()

    def __init__(self, session: Session, parent: QWidget) -> None:
        super().__init__(parent)
        self.settings = session.project.data or DataSettings()
        self.spare: list[Recognised] = []  # files that were given, and have no place in the settings
        self.error: InputError | None = None
        self.joining = False
        self.slot = TaskSlot(session.tasks, self)
        self._recognising = TaskSlot(session.tasks, self)
        self._arriving: list[str] = []
        self._given: list[Recognised] = []  # for the data set that is joining
        self._session, self._parent = session, parent
        self._followed = session.project.current, session.project.system
        session.opened.connect(self.give_up)
        session.system_changed.connect(self._follow_data_set)
        self.slot.busy_changed.connect(self.changed)

    @property
    def is_loaded(self) -> bool:
        """Whether the session's system is what the settings give."""
        project = self._session.project
        return project.system is not None and not self.joining and self.settings == (project.data or DataSettings())

    @property
    def files(self) -> list[Recognised]:
        return _in_use(self.settings) + self.spare

    def add(self, paths: Sequence[str], role: str | None = None) -> None:
        """Take in files, each for what it seems to be, or all for this `role`."""
        if role:
            self._place([Recognised(path, role) for path in paths])
            return
        # A second drop supersedes the look at the first, so it has to take in those files too.
        waiting = self._arriving = [*paths, *(self._arriving if self._recognising.busy else ())]
        self._recognising.start(lambda _: recognise(waiting), self._receive, text="Looking at the files")

    def set_role(self, file: Recognised, role: str | None) -> None:
        """Use a file for something else, or with None not at all. The file that had that role is set aside."""
        if file in self.spare:
            self.spare.remove(file)
            if role is None:  # nothing that was read has changed
                self.changed.emit()
                return
        elif file.role == "flows" and self.settings.more_flows:
            rest = [Recognised(path, "flows") for path in self.settings.flow_files if path != file.path]
            self.settings = folded(self.settings, rest)
        else:
            self.settings = folded(self.settings, [Recognised("", file.role)])  # which forgets its choices
            self.settings = replace(self.settings, **{FILE_SETTINGS[file.role]: None})  # type: ignore[arg-type]
        self.spare += [_set_aside(other) for other in self.files if other.role == role and other not in self.spare]
        self.change(folded(self.settings, [Recognised(file.path, role)] if role else []))

    def rename(self, name: str | None) -> None:
        """If it can, without the files, which an opened project may not have."""
        current = self._session.project.current
        if name and current and self.is_loaded and not self.slot.busy:
            self._session.rename(current, name)
        else:
            self.change(replace(self.settings, name=name))

    def open_sample(self, name: str) -> None:
        project, sample = self._session.project, DataSettings(name)
        held = [one.id for one in project.data_sets if one.settings == sample and not one.edited]
        if held:
            self._session.show_data(held[0])
            self.give_up()
        else:
            self._go_to(ask_place(self._parent, self._session, [name]), partial(self.change, sample))

    def give_up(self) -> None:
        """Go back to the files of the data set on view."""
        self.spare = []
        self._recognising.abandon()
        self.slot.abandon()
        self._follow_session()

    def change(self, settings: DataSettings) -> None:
        self.settings, self.error = settings, None
        corrected = None if self.joining else self._session.data_set
        before = corrected.settings if corrected else None
        same_zones = before and all(
            getattr(before, name) == getattr(settings, name) for name in ("path", "boundaries", "id_field")
        )
        edited = corrected.system if corrected and corrected.edited and same_zones else None

        def work(progress: Progress) -> ZoneSystem:
            system = load(settings, progress)
            system = with_neighbours(system, unlinked(system), settings.islands, edited) if edited else system
            if corrected:
                _ = system.fingerprint  # it is kept, and the window's thread is about to hold the runs against it
            return system

        deliver = partial(self._correct, corrected.id, settings) if corrected else partial(self._join, settings)
        self.slot.start(work, deliver, partial(self._fail, settings), "Reading the data")

    def _receive(self, files: list[Recognised]) -> None:
        """Files that fill a gap, or are in use already, need no question. Others may be another country or year."""
        project, usable = self._session.project, [file for file in files if file.role in FILE_SETTINGS]
        in_use = _in_use(project.data or DataSettings())
        new = [file for file in usable if file not in in_use]
        roles, taken = {file.role for file in new}, {file.role for file in in_use}
        if self.joining or project.system is None or not new:
            self._place(files)
            return
        has_files = bool(in_use) and self.settings.path not in SAMPLES
        afresh = _is_whole(new) or not has_files or (not roles.isdisjoint(_MOVES) and "archive" in taken)
        roles |= _MOVES if roles & _MOVES else set()
        replaced = [] if afresh else [role for role in FILE_SETTINGS if role in roles & taken]
        place = (
            ask_place(self._parent, self._session, [file.path for file in new], replaced)
            if afresh or replaced
            else None
        )
        if place is Place.CORRECT or not (afresh or replaced):
            self._place(files)
        else:
            # Flows alone are most likely another year's, for the same zones.
            shared = (
                DataSettings()
                if afresh
                else replace(self.settings, name=None if "boundaries" in roles else Path(new[0].path).stem)
            )
            self._go_to(place, partial(self._place, files), shared)

    def _go_to(self, place: Place | None, read: Callable[[], None], shared: DataSettings | None = None) -> None:
        def begin() -> None:
            self.joining, self.settings, self.spare, self._given = True, shared or DataSettings(), [], []
            read()

        if place is Place.NEW_PROJECT:
            self._session.new_project_wanted.emit(begin)
        elif place is Place.JOIN:
            begin()

    def _place(self, files: list[Recognised]) -> None:
        files = [file for file in files if file.role != "sidecar"]
        roles, in_use = {file.role for file in files}, _in_use(self.settings)
        other = [file for file in files if file not in in_use]
        afresh = _is_whole(other)
        settings = DataSettings() if afresh else self.settings
        if self.joining and not afresh and any(file.role == "boundaries" for file in other):
            settings = folded(DataSettings(), self._given)  # what it shared with the data on view is of other zones
        settings = folded(settings, files)
        self._given = [*(file for file in self._given if file.role not in roles and not afresh), *files]
        placed = {file.path for file in _in_use(settings)}
        spare = [*([] if afresh else self.spare), *map(_set_aside, files)]
        self.spare = list({file.path: file for file in spare if file.path not in placed}.values())
        if not files:
            self._session.say("None of those files holds boundaries, a table or an IMAGE archive.", "error")
        elif roles & FILE_SETTINGS.keys():
            self.change(settings)
        else:
            self.changed.emit()

    def _join(self, settings: DataSettings, system: ZoneSystem) -> None:
        project, spare = self._session.project, self.spare
        if self._session.is_trying_sample:
            project = project.without(project.data_set().id)
        self._session.change(f"add {system.title}", project.with_data(system, settings))
        self.spare = spare
        self.changed.emit()

    def _correct(self, id: str, settings: DataSettings, system: ZoneSystem) -> None:
        """Of the data set that it was begun for, even if another is on view by now."""
        project = self._session.project
        if id in project:
            self._session.change(f"reading of {project.data_set(id).name}", project.with_system(id, system, settings))

    def _fail(self, settings: DataSettings, error: InputError) -> None:
        if settings == self.settings:
            self.error = error
            self.changed.emit()
        else:  # the tab has turned to another data set meanwhile
            self._session.say(str(error), "error")

    def _follow_data_set(self) -> None:
        """Another group is not other files."""
        project = self._session.project
        if project.current != self._followed[0]:
            self.spare = []
        if (project.current, project.system) != self._followed:
            self._follow_session()

    def _follow_session(self) -> None:
        project = self._session.project
        self._followed = project.current, project.system
        self.settings, self.error, self.joining = project.data or DataSettings(), None, False
        self.changed.emit()


def _is_whole(files: Sequence[Recognised]) -> bool:
    """Whether the files are a country by themselves."""
    roles = {file.role for file in files}
    return "archive" in roles or ("boundaries" in roles and not roles.isdisjoint(_MOVES))


def _in_use(settings: DataSettings) -> list[Recognised]:
    return [
        Recognised(path, role)
        for role, name in FILE_SETTINGS.items()
        for path in (settings.flow_files if role == "flows" else [getattr(settings, name)])
        if path and path != "ellipsoid"
    ]


def _set_aside(file: Recognised) -> Recognised:
    if file.role not in FILE_SETTINGS:
        return file
    return Recognised(file.path, "unknown", f"Another file is in use as the {file.role}.")
