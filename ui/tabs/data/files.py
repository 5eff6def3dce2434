"""The page of the files: what each is, what was guessed about it, and what came of reading them."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QLineEdit, QListWidget, QListWidgetItem, QWidget

from studio.analyses.overview.zones import summary, zones_listing
from studio.charts.maps import neighbour_map
from studio.data.boundaries.files import MAIN_ENDINGS, ZIP_ENDINGS
from studio.data.boundaries.preview import preview_boundaries
from studio.data.directions import is_direction
from studio.data.geometry.contiguity import links_together
from studio.data.grouped import group_levels
from studio.data.layout_edits import with_ends_swapped
from studio.data.matching.shapes import POINT
from studio.data.needs import lacking
from studio.data.preview import Preview, preview
from studio.data.recognise import FILE_ROLES, Recognised
from studio.data.sample import OVER_YEARS, SAMPLES
from studio.data.settings import TABLES, DataSettings, needs_value
from studio.data.tables.names import AGE, PERIOD, SEX, is_named
from studio.display import Listing
from studio.problems import InputError, Note, Remedy, counted
from studio.settings import Run, options_of
from studio.system import Group, ZoneSystem

from ...dialogs import TABLES_IN, choose_files
from ...session import Session
from ...tasks import TaskSlot
from ...widgets.add_to_report import PREVIEW
from ...widgets.controls import Choice, button, labelled, menu_button, row, spoken, tooltip
from ...widgets.notice import Actions, remedy_actions
from ...widgets.page import Page
from ...widgets.pane import Maker, Pane
from .checklist import Checklist, Line
from .choices import CHOICES, FileChoices, GroupPickers, Look
from .source import FILE_SETTINGS, Source

_KINDS = {
    "Boundaries": " ".join((*MAIN_ENDINGS, *ZIP_ENDINGS)),
    **TABLES_IN,
    "Neighbours": ".gal",
    "IMAGE archives": ".zip .cen",
}


class FilesPage(Page):
    neighbours_wanted = Signal()
    page_wanted = Signal(str)  # the setting that has a page of its own

    def __init__(self, session: Session, source: Source, open_repository: Callable[[], object]) -> None:
        super().__init__(session, "Read again", run_role="")
        self.source = source
        self.list = spoken(QListWidget(), "Files")
        self.list.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.role = Choice({"": "Not used", **{role: FILE_ROLES[role] for role in FILE_SETTINGS}})
        self.choices, self.groups = FileChoices(), GroupPickers()
        self.checklist = Checklist(session.sweep_wanted.emit)
        self.title = QLineEdit()
        naming = options_of(DataSettings)["name"]
        self._title_field = labelled(naming.label, self.title, naming.help)
        self.map, self.table = Pane(session), Pane(session)
        self._files: list[Recognised] = []
        self._looks: dict[str, Look] = {}
        self._looked_at: object = None
        self._levels: dict[str, list[str]] = {}
        self._looking = TaskSlot(session.tasks, self)
        self._remove = button("Remove", lambda: self._set_role(None), "link", "Go on without the chosen file")
        self._role_field = labelled("The chosen file holds", self.role)
        others: Actions = {
            "From the IMAGE Repository…": open_repository,
            "The simulated sample": partial(session.files_wanted.emit, ["sample"]),
            "The simulated sample over 20 years": partial(session.files_wanted.emit, [OVER_YEARS]),
        }
        adding = row(button("Add files…", self.choose, "link"), self._remove, None, menu_button("Other data", others))
        self.add_settings(self._title_field, self.list, adding, self.groups, self._role_field, self.choices)
        self.set_panes([self.checklist, self.map], self.table, shares=(2, 3))
        self.run_button.setToolTip("Read the files again, after changing one (Ctrl+R)")
        self.list.currentRowChanged.connect(self._show_file)
        self.list.itemClicked.connect(lambda: self.table.picker.setCurrentIndex(0))
        self.role.currentIndexChanged.connect(lambda: self._set_role(self.role.value or None))
        self.choices.chosen.connect(source.change)
        self.groups.chosen.connect(lambda where: source.change(replace(source.settings, where=where)))
        self.title.editingFinished.connect(self._rename)
        source.changed.connect(self.invalidate)

    @property
    def file(self) -> Recognised | None:
        return self._files[self.list.currentRow()] if 0 <= self.list.currentRow() < len(self._files) else None

    def choose(self, role: str | None = None) -> None:
        """Ask for files of any kind, or for the one of a role."""
        kinds = {"Data files": " ".join(dict.fromkeys(" ".join(_KINDS.values()).split())), **_KINDS}
        if paths := choose_files(self.session, self, f"Choose the {role or 'data files'}", kinds, several=not role):
            self.source.add(list(map(str, paths)), role)

    def run(self) -> None:
        self._looked_at = None
        self.source.change(self.source.settings)

    def repeat(self) -> Run | None:
        return Run("check") if self.source.is_loaded else None

    def mend(self, remedy: Remedy) -> None:
        if group := self._group_meant_by(remedy):
            self.session.show_group(group)
        elif not needs_value(remedy):
            self.source.change(self.source.settings.mended(remedy))
        elif remedy.setting in FILE_SETTINGS:
            self.choose(remedy.setting)
        elif remedy.setting in ("match", "recode", "only", "block"):
            self.page_wanted.emit(remedy.setting)
        else:
            self._ask_for(remedy)

    def _group_meant_by(self, remedy: Remedy) -> Group:
        """One year, age or sex of the loaded flows is for the window's chooser, which keeps the others at hand."""
        if remedy.setting != "where" or needs_value(remedy) or len(remedy.values) != 1 or not self.source.is_loaded:
            return ()
        column, _, level = str(remedy.values[0]).partition("=")
        is_group = column in self.session.loaded_system().groupings and is_named(column, (*PERIOD, *AGE, *SEX))
        return (*self.session.group, (column, level)) if is_group else ()

    def refresh(self) -> None:
        self.show_results()
        self._list_files()
        self.checklist.show_lines(list(self._lines()))
        is_read = self.source.is_loaded and not self.source.slot.busy
        self.checklist.next_button.setVisible(is_read and "neighbours" not in lacking(self.session.loaded_system()))
        self._show_title()
        if self.source.slot.busy:
            return
        settings, system = self.source.settings, self.session.system if self.source.is_loaded else None
        if (settings, system) == self._looked_at:
            return
        self._looked_at = settings, system
        if system:
            self.map.set_view(partial(neighbour_map, system), "zones")
        else:
            self.map.say("The map appears once the checklist is clear.")
        self._looking.start(lambda _: _look_at(settings, system), self._show_looks)

    def _show_title(self) -> None:
        settings, system = self.source.settings, self.session.system
        self._title_field.setVisible(bool(self._files) and settings.path not in SAMPLES)
        self.title.setPlaceholderText(system.title if system and self.source.is_loaded else "")
        if not self.title.isModified():
            self.title.setText(self._given_title())

    def _rename(self) -> None:
        name, typed = self.title.text().strip() or None, self.title.isModified()
        self.title.setModified(False)
        if typed and name != (self._given_title() or None):
            self.source.rename(name)

    def _given_title(self) -> str:
        data_set = None if self.source.joining else self.session.data_set
        return (data_set and data_set.label) or self.source.settings.name or ""

    def _list_files(self) -> None:
        files, chosen = self.source.files, self.file
        if files != self._files:
            self._looks = {file.role: self._looks.get(file.role) for file in files if file in self._files}
            self._files = files
            self.list.blockSignals(True)
            self.list.clear()
            for file in files:
                role = FILE_ROLES[file.role] if file.role in FILE_SETTINGS else "Not used"
                text = "The simulated sample" if file.path in SAMPLES else f"{role}: {Path(file.path).name}"
                QListWidgetItem(text, self.list).setToolTip(tooltip(file.path))
            likeliest = [file for file in files if chosen and file.path == chosen.path]
            likeliest += [file for file in files if file.role in ("flows", "totals")] + files
            self.list.setCurrentRow(files.index(likeliest[0]) if files else -1)
            self.list.blockSignals(False)
            self.list.setFixedHeight(min(max(len(files), 1), 7) * max(self.list.sizeHintForRow(0), 1) + 4)
        self.list.setVisible(bool(files))
        self._show_file()

    def _show_looks(self, looks: tuple[dict[str, Look], dict[str, list[str]]]) -> None:
        first = not any(self._looks.values())
        # Once one group of the sample is picked, the others are no longer in its flows.
        self._looks, self._levels = looks[0], (self._levels if self.source.settings.where else {}) | looks[1]
        if self.source.error:
            self._turn_to(self.source.error.setting or "")
        self._show_file()
        if first:
            self.table.picker.setCurrentIndex(0)

    def _show_file(self) -> None:
        file, settings, system = self.file, self.source.settings, self.session.system
        role = file.role if file and file.role in FILE_SETTINGS else ""
        self.role.blockSignals(True)
        self.role.set_value(role)
        self.role.blockSignals(False)
        self._role_field.setVisible(file is not None and role != "archive")
        self._remove.setEnabled(file is not None)
        look = self._looks.get(role)
        self.choices.show_file(settings, role, look)
        self.groups.show_groups({name: self._levels[name] for name in self._read_apart()}, settings.where)
        views: dict[str, Maker] = {_caption(look): partial(_top_of, look)} if look else {}
        if system and self.source.is_loaded:
            views["The zones"] = partial(zones_listing, system)
        if views:
            self.table.set_views(views)
        else:
            self.table.say(file.reason if file else "")

    def _read_apart(self) -> list[str]:
        """The groupings to pick from as the files are read. The window's one chooser has those of loaded flows."""
        loaded = self.session.project.system if self.source.is_loaded or self.source.slot.busy else None
        filtered = {condition.partition("=")[0] for condition in self.source.settings.where}
        return [name for name in self._levels if name in filtered or not (loaded and name in loaded.groupings)]

    def _set_role(self, role: str | None) -> None:
        if self.file:
            self.source.set_role(self.file, role)

    def _turn_to(self, setting: str) -> None:
        """Choose the file that a setting belongs to."""
        owners = [
            place
            for place, file in enumerate(self._files)
            if setting == file.role
            or setting in CHOICES.get(file.role, ())
            or (file.role == "flows" and setting in self.choices.dialect.editors)
        ]
        if owners:
            self.list.setCurrentRow(owners[-1] if setting != "crs" else owners[0])

    def _ask_for(self, remedy: Remedy) -> None:
        owner = name = remedy.setting
        if name == "read_as":
            owner, _, name = str(remedy.value).removesuffix("=…").replace("-", "_").partition(":")
        self._refresh_if_seen()
        self._turn_to(owner)
        if name == "where" and self.source.is_loaded and self.session.project.data_set().system.groupings:
            self.session.group_wanted.emit()
            return
        if name == "where":
            editor: QWidget = next(iter(self.groups.pickers.values()), self.list)
        else:
            editor = self.choices.editor_of(name)
        editor.setFocus()
        self._scroll.ensureWidgetVisible(editor)  # at once, as the list opens where its field is
        if isinstance(editor, Choice):
            editor.showPopup()

    def _ask_for_role(self, file: Recognised) -> None:
        self.list.setCurrentRow(self._files.index(file))
        self.role.setFocus()
        self.role.showPopup()

    def _lines(self) -> Iterator[Line]:
        source, system = self.source, self.session.system
        if source.slot.busy:
            yield "Reading…", "info", {}
        elif source.error:
            yield self._error_line(source.error)
        elif not source.is_loaded:
            yield "The files have not been read.", "warning", {"Read them": self.submit}
        for file in source.spare:
            if file.role == "zonation":
                use = {"Load these regions": partial(self.session.zonation_wanted.emit, file.path)}
                yield f"{Path(file.path).name} seems to put the zones into regions.", "info", use
            else:
                name = Path(file.path).name
                text = (
                    f"Not used: {file.reason}" if file.reason.startswith(name) else f"{name} is not used. {file.reason}"
                )
                ask = {"Say what it holds": partial(self._ask_for_role, file)}
                yield text, "warning", ask | {"Remove it": partial(source.set_role, file, None)}
        if system and source.is_loaded:
            for topic, text in summary(system).items():
                yield text, "done", self._actions_on(topic)
            notes = [
                note for note in links_together(system.notes, 1) if note.level == "warning" or not is_direction(note)
            ]
            yield from map(self._note_line, sorted(notes, key=lambda note: note.level != "warning"))
            if system.outlines is None and source.settings.path:
                text = (
                    "There are no boundaries, so the map shows Voronoi cells of the centres, cut to the zones' areas."
                )
                yield text, "info", {"Attach boundaries…": partial(self.choose, "boundaries")}
        elif system and not source.slot.busy:
            back = {f"Go back to {system.title}": source.give_up}
            yield f"Until these files are read, the other tabs go on with {system.title}.", "info", back

    def _actions_on(self, topic: str) -> Actions:
        if topic == "flows" and self.source.settings.path not in SAMPLES:
            direction = next(filter(is_direction, self.session.loaded_system().notes), None)
            return {"Swap": lambda: self.source.change(with_ends_swapped(self.source.settings, direction))}
        if topic == "receipt":
            return {"See how": partial(self.page_wanted.emit, "block")}
        return {"Check links": self.neighbours_wanted.emit} if topic == "neighbours" else {}

    def _error_line(self, error: InputError) -> Line:
        actions, missing = remedy_actions(error.remedies, self.mend), error.setting
        if missing in FILE_SETTINGS and not getattr(self.source.settings, missing):
            return f"Next, add the {missing}: drop the file on this window.", "warning", actions
        if missing in ("flows", "flow_column", "origin_column", "destination_column", "block", "role"):
            actions = {**actions, POINT.label: partial(self.page_wanted.emit, "block")}
        return str(error), "error", actions

    def _note_line(self, note: Note) -> Line:
        show = {"Show on the map": partial(self.session.zones_wanted.emit, note.zones)} if note.zones else {}
        return note.text, note.level, {**show, **remedy_actions(note.remedies, self.session.remedy_wanted.emit)}


def _look_at(settings: DataSettings, system: ZoneSystem | None) -> tuple[dict[str, Look], dict[str, list[str]]]:
    """A preview of each file by its role, and the groups into which the flows can be split."""
    looks: dict[str, Look] = {}
    for role in ("boundaries", *TABLES):
        path = getattr(settings, role)
        if path and path != "ellipsoid" and not path.lower().endswith(".gal"):
            try:
                looks[role] = (
                    preview(settings, role, system) if role in TABLES else preview_boundaries(settings, system)
                )
            except InputError as error:
                looks[role] = error
    if isinstance(flows := looks.get("flows"), Preview):
        return looks, flows.groups
    return looks, {name: group_levels(system, name) for name in system.groupings} if system else {}


def _caption(look: Look) -> str:
    if look is None or isinstance(look, InputError):
        return "The chosen file"
    part = f"the first {len(look.rows):,} of " if len(look.rows) < look.size else ""
    return f"{look.name}: {part}{counted(look.size, 'row')}"


def _top_of(look: Look) -> Listing | str:
    if look is None or isinstance(look, InputError):
        return str(look)
    headings = {name: name for name in look.rows.columns}
    for setting, guess in look.guesses.items():
        for name in headings.keys() & set(guess if isinstance(guess, tuple) else [guess]):
            if setting.endswith(("_column", "_field")):
                use = options_of(DataSettings)[setting].label.split()[0].lower()
                headings[name] = name if name.lower() == use else f"{name} ({use})"
    return Listing(_caption(look), look.rows, headings, key=PREVIEW)
