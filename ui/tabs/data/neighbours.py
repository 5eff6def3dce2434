"""The contiguity editor: the links between zones, to be checked and mended on the map."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QCompleter, QLineEdit, QSplitter, QTreeWidget, QTreeWidgetItem

from studio.analyses.overview.zones import neighbours_histogram, places_to_check, summary
from studio.charts.maps import neighbour_map
from studio.data.geometry.contiguity import neighbours_of, unlinked, with_contiguity, with_link, with_neighbours
from studio.data.geometry.gal import write_neighbours
from studio.data.image.export import export_archive, export_paths
from studio.data.settings import DataSettings
from studio.problems import Note
from studio.settings import Run
from studio.system import ZoneSystem

from ...dialogs import TABLES_OUT, choose_new_folder, save_as
from ...session import Session
from ...tasks import TaskSlot
from ...widgets.controls import OneLine, button, label, labelled, row, spoken, tooltip
from ...widgets.form import SettingsForm
from ...widgets.page import Page
from ...widgets.pane import Pane
from .source import Source

MOST_PLACES = 500
_LOOKING = "Point at a zone to see its neighbours."
_EDITING = "Click one zone, then another, to add or remove their link."


class _Finder(QLineEdit):
    """Leaves Undo and Redo to the links, which a field would take for its own text."""

    def event(self, event: QEvent) -> bool:
        keys = QKeySequence.StandardKey
        if isinstance(event, QKeyEvent) and (event.matches(keys.Undo) or event.matches(keys.Redo)):
            event.ignore()
            return False
        return super().event(event)


class NeighboursPage(Page):
    links_places = False

    def __init__(self, session: Session, source: Source) -> None:
        super().__init__(session)
        self.run_button.hide()  # every change takes effect at once
        self._source, self._saving = source, TaskSlot(session.tasks, self)
        self._first: int | None = None  # the zone that was clicked, while its partner is awaited
        self._wanted: Sequence[str] = ()
        self._labels: dict[str, int] = {}
        self.form = SettingsForm(DataSettings(), ("contiguity", "tolerance", "islands"))
        self.edit_button = button("Edit links", self._drop_first, hint=_EDITING)
        self.edit_button.setCheckable(True)
        self.hint, self._summary = OneLine(_LOOKING, "muted"), label()
        self.finder = _Finder(placeholderText="Name or code")
        self.places = spoken(QTreeWidget(), "Islands, pieces and added links")
        self.map, self.histogram = Pane(session, self.hint), Pane(session)
        self._lay_out_editor()
        self.map.map_view.hovered.connect(self._show_neighbours)
        self.map.map_view.clicked.connect(self._click)
        self.map.shown.connect(self._zoom_if_wanted)
        self.places.currentItemChanged.connect(self._go_to)
        self.places.itemClicked.connect(self._go_to)
        self.finder.returnPressed.connect(self._find)
        for name in ("contiguity", "islands"):
            self.form.editors[name].activated.connect(self.submit)
        self.form.editors["tolerance"].editingFinished.connect(self._follow_tolerance)

    def _lay_out_editor(self) -> None:
        stack = self.session.undo_stack
        undo, redo = button("Undo", stack.undo), button("Redo", stack.redo)
        for control, possible, now in (
            (undo, stack.canUndoChanged, stack.canUndo),
            (redo, stack.canRedoChanged, stack.canRedo),
        ):
            control.setEnabled(now())
            possible.connect(control.setEnabled)
        self.add_settings(
            self._summary,
            row(self.edit_button, undo, redo),
            labelled("Find a zone", self.finder, "While links are edited, finding a zone counts as a click on it."),
            self.form,
            label("Export", "heading"),
            button("Neighbours (GAL or table)…", self.save_neighbours),
            button("All in IMAGE Studio's format…", self.save_archive),
        )
        self.places.setHeaderHidden(True)
        self.places.setIndentation(12)
        side = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False, handleWidth=6)
        side.addWidget(self.places)
        side.addWidget(self.histogram)
        side.setSizes([1000, 1000])
        self.set_panes([self.map, side], shares=(7, 3))

    def run(self) -> None:
        """Find the neighbours afresh from the loaded system, whose files may be gone."""
        system, data, form = self.session.project.data_set().system, self.session.project.data, self.form.settings()
        if self._follows_borders():
            work = partial(with_contiguity, system, form.contiguity, form.tolerance, form.islands)
        else:
            work = partial(with_neighbours, system, unlinked(system), form.islands)
        data = data and replace(data, contiguity=form.contiguity, tolerance=form.tolerance, islands=form.islands)

        def deliver(changed: ZoneSystem) -> None:
            if system is self.session.project.system:
                self.session.set_system(changed, data, "change of contiguity")

        self.start(lambda _: work(), deliver, "Finding the neighbours")

    def repeat(self) -> Run | None:
        return Run("check") if self.session.system else None

    def refresh(self) -> None:
        system = self.session.system
        if system is None:
            self._summary.clear()
            self.wait_for("No zones yet", "The neighbours can be checked once the files have been read.", {})
            return
        if self.wait_if_lacking("neighbours", "No neighbours yet", "Checking the links"):
            self._summary.clear()
            return
        self.show_results()
        self._drop_first()
        self._summary.setText(summary(system)["neighbours"])
        self.form.set_settings(self.session.project.data or DataSettings())
        for name in ("contiguity", "tolerance"):
            self.form.set_shown(name, self._follows_borders())
        self.map.set_view(partial(neighbour_map, system), "zones")
        self.histogram.set_view(partial(neighbours_histogram, system))
        self._list_places(system)
        self._offer_names(system)

    def show_zones(self, codes: Sequence[str]) -> None:
        self._wanted = codes
        self._zoom_if_wanted()

    def toggle_link(self, one: int, other: int) -> None:
        system = self.session.project.data_set().system
        linked = other not in neighbours_of(system, one)
        text = f"{'link' if linked else 'unlink'} {system.labels[one]} and {system.labels[other]}"
        changed = with_link(system, one, other, linked)
        self.session.set_system(changed, self.session.project.data, text)

    def save_neighbours(self) -> None:
        if system := self.session.system:
            kinds = {"GAL file": ".gal", **TABLES_OUT}
            save_as(self.session, self, f"{system.title} neighbours", kinds, partial(write_neighbours, system))

    def save_archive(self) -> None:
        def tell(notes: list[Note]) -> None:
            for note in notes:
                self.session.say(note.text, note.level)

        system = self.session.system
        title = "Choose a folder for IMAGE Studio's files"
        if system and (folder := choose_new_folder(self.session, self, title, partial(export_paths, system))):
            self._saving.start(lambda _: export_archive(system, folder), tell, text="Exporting", essential=True)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        # Not a shortcut: with Cancel's, Esc would be ambiguous, and Qt would obey neither.
        if event.matches(QKeySequence.StandardKey.Cancel):
            self._drop_first()
        else:
            super().keyPressEvent(event)

    def _follow_tolerance(self) -> None:
        if self.form.differs_from(self.session.project.data or DataSettings()):
            self.submit()

    def _follows_borders(self) -> bool:
        project = self.session.project
        return bool(project.system and project.system.outlines and not (project.data and project.data.neighbours))

    def _mapped(self) -> ZoneSystem | None:
        """The session's system, once the map shows its zones."""
        shown, system = self.map.map_view.map, self.session.system
        return system if shown and system and shown.system.codes == system.codes else None

    def _show_neighbours(self, zone: int) -> None:
        zone = zone if self._first is None else self._first
        system = self._mapped()
        self.map.map_view.highlight(neighbours_of(system, zone) if system and zone >= 0 else ())

    def _click(self, zone: int) -> None:
        first, system = self._first, self._mapped()
        self._drop_first()
        if system is None or zone < 0 or zone == first:
            return
        self.map.map_view.select([zone])
        if first is not None:
            self.toggle_link(first, zone)
        elif self.edit_button.isChecked() and not self._source.slot.busy:
            self._first = zone
            self.hint.setText(f"Now click the zone to link to {system.labels[zone]}, or a neighbour to unlink.")
        self._show_neighbours(zone)

    def _drop_first(self) -> None:
        self._first = None
        self.hint.setText(_EDITING if self.edit_button.isChecked() else _LOOKING)
        self.map.map_view.select([])
        self.map.map_view.highlight([])

    def _list_places(self, system: ZoneSystem) -> None:
        self.places.blockSignals(True)
        self.places.clear()
        for kind, places in places_to_check(system).items():
            heading = QTreeWidgetItem(self.places, [f"{kind} ({len(places):,})"])
            font = heading.font(0)
            font.setBold(True)
            heading.setFont(0, font)
            heading.setExpanded(True)
            for text, zones in places[:MOST_PLACES]:
                item = QTreeWidgetItem(heading, [text])
                item.setData(0, Qt.ItemDataRole.UserRole, [system.codes[zone] for zone in zones])
                item.setToolTip(0, tooltip(text))
        if not self.places.topLevelItemCount():
            QTreeWidgetItem(self.places, ["No islands: the zones form one piece."])
        self.places.blockSignals(False)

    def _go_to(self, item: QTreeWidgetItem | None) -> None:
        if item:
            self.show_zones(item.data(0, Qt.ItemDataRole.UserRole) or ())

    def _zoom_if_wanted(self) -> None:
        if self._wanted and (system := self._mapped()):
            zones, self._wanted = list(system.positions(self._wanted)), ()
            self.map.map_view.select(zones)
            self.map.map_view.zoom_to(zones)

    def _offer_names(self, system: ZoneSystem) -> None:
        pairs = zip(system.codes, system.names, strict=True)
        labels = {code if name == code else f"{name} ({code})": zone for zone, (code, name) in enumerate(pairs)}
        if labels != self._labels:
            self._labels = labels
            completer = QCompleter(list(labels), self.finder)
            completer.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
            completer.setFilterMode(Qt.MatchFlag.MatchContains)
            self.finder.setCompleter(completer)
            self.finder.clear()

    def _find(self) -> None:
        typed, system = self.finder.text().strip().casefold(), self._mapped()
        if not typed or system is None:
            return
        texts = [(zone, (text, system.codes[zone], system.names[zone])) for text, zone in self._labels.items()]
        found = [zone for zone, spellings in texts if typed in map(str.casefold, spellings)]
        found = found or [zone for zone, spellings in texts if typed in spellings[0].casefold()]
        if len(found) != 1:
            several = f"{len(found):,} zones are called that. Choose one from the list as you type."
            self.hint.setText(several if found else "No zone has that name or code.")
            return
        self.finder.selectAll()
        self.map.map_view.zoom_to(found if self._first is None else [self._first, *found])
        self._click(found[0])
