"""The page on which a user sees how a table was read, and points at what is wrong."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QIcon, QPixmap
from PySide6.QtWidgets import QFrame, QHeaderView, QListWidget, QListWidgetItem, QPushButton

from studio.data import layout_edits as edits
from studio.data.directions import is_direction
from studio.data.pointing import ROLES, ROW_ROLES, letters
from studio.data.saved_layouts import save_layout
from studio.data.settings import UNITS, DataSettings, needs_value
from studio.data.sheet_view import SheetView, sheet_view
from studio.problems import InputError, Remedy
from studio.settings import Run

from ...dialogs import choose_files, save_as
from ...session import Session
from ...tasks import TaskSlot
from ...widgets.add_to_report import PREVIEW
from ...widgets.controls import Choice, OneLine, button, clear, column, labelled, row, spoken
from ...widgets.notice import remedy_actions
from ...widgets.page import Page
from ...widgets.pane import Pane
from ...widgets.sheet_grid import SheetGrid, tint
from .source import Source

LAYOUTS = {"Saved layout": ".json"}
_HINT = "Drag over the numbers, or click a row's number or a column's letter."
_UNITS = {"flows": ("thousands", "ten-thousands", "millions"), "distances": ("km", "miles", "metres")}
_MOST_LEVELS_SHOWN = 7


class LayoutPage(Page):
    def __init__(self, session: Session, source: Source) -> None:
        super().__init__(session, None)
        self.view: SheetView | None = None
        self.levels: dict[str, QListWidget] = {}
        self._source, self._looking = source, TaskSlot(session.tasks, self)
        self._looked_at: object = None
        self.table, self.sheet, self.unit = Choice(), Choice(), Choice()
        self.grid, self.tidy, self.outcome = SheetGrid(session.theme), Pane(session), self.banner
        self._target = OneLine(_HINT, "heading")
        self.role_buttons = {role: button(words, partial(self._give, role)) for role, words in ROLES.items()}
        self._guess = button("Guess", partial(self._give, None), "link", "Take back what you said of these")
        self.swap_button = button("Swap origin and destination", self._swap)
        self._forget_button = button("Forget what I said", self._start_again, "link", "Guess the whole layout again")
        self._fields = {self.table: labelled("Table", self.table), self.sheet: labelled("Sheet", self.sheet)}
        self._ticks = column(spacing=8)
        self._lay_out_page()
        self.table.currentIndexChanged.connect(self.invalidate)
        self.sheet.activated.connect(lambda: self._edit(edits.with_sheet, self.sheet.value))
        self.unit.activated.connect(self._set_unit)
        self.grid.pointed.connect(self._offer_roles)
        session.theme_changed.connect(self._colour)
        source.changed.connect(self.invalidate)
        self._colour()
        self._offer_roles()

    def _lay_out_page(self) -> None:
        files = row(
            button("Save layout…", self._save, "link", "For next year's table"),
            button("Open layout…", self._open, "link"),
            None,
        )
        unit = labelled("The numbers are in", self.unit)
        self.add_settings(*self._fields.values(), self.swap_button, self._ticks, unit, files)
        self.add_settings(row(self._forget_button, None))
        card = QFrame()
        card.setProperty("role", "card")
        buttons = row(*self.role_buttons.values(), self._guess, None, spacing=4)
        layout = column(self._target, buttons, self.grid, spacing=5)
        layout.setContentsMargins(8, 7, 4, 4)
        card.setLayout(layout)
        self.set_panes([card, self.tidy], shares=(3, 2))

    def repeat(self) -> Run | None:
        return Run("check") if self._source.is_loaded else None

    def refresh(self) -> None:
        source = self._source
        tables = {
            role: f"{role.capitalize()}: {Path(path).name}"
            for role in edits.POINTABLE
            if (path := getattr(source.settings, role)) and path != "ellipsoid"
        }
        self.table.set_choices(tables)
        self._fields[self.table].setVisible(len(tables) > 1)
        if not tables:
            self.outcome.hide()
            text = "This shows how a table of your own was read, and lets you put it right."
            if source.settings.totals:
                text = "Totals are read by their headings: a column of zones, one of inflows and one of outflows."
            self.wait_for("No flows to lay out" if source.settings.totals else "No table of your own", text, {})
            return
        self.show_results()
        self._say_outcome()
        wanted = source.settings, self.table.value, self.session.system if source.is_loaded else None
        if not source.slot.busy and wanted != self._looked_at:
            self._looked_at = wanted
            self._looking.start(lambda _: sheet_view(*wanted), self._show, self._show_failure, "Looking at the table")

    def mend(self, remedy: Remedy) -> None:
        if needs_value(remedy):
            self.session.remedy_wanted.emit(remedy)
        else:
            self._source.change(self._source.settings.mended(remedy))

    def _show(self, view: SheetView) -> None:
        self.view, table = view, self.table.value
        self.grid.show_view(view)
        self.sheet.set_choices({title: title for title in view.sheets})
        self.sheet.set_value(view.found.sheet)
        self._fields[self.sheet].setVisible(len(view.sheets) > 1)
        units = ("ones", *_UNITS.get(table, _UNITS["flows"]))
        self.unit.set_choices({None: "What the headings say", **{unit: UNITS[unit] for unit in units}})
        self.unit.set_value(self._source.settings.dialect_of(table).unit)
        self.swap_button.setVisible(table == "flows")
        self._forget_button.setEnabled(edits.has_layout(self._source.settings, table))
        if view.tidy:
            fits = len(view.tidy.frame.columns) <= 5  # so that the counts are on view
            modes = QHeaderView.ResizeMode
            self.tidy.table_view.horizontalHeader().setSectionResizeMode(modes.Stretch if fits else modes.Interactive)
            self.tidy.set_view(partial(getattr, view, "tidy"), PREVIEW)
        else:
            self.tidy.say("The tidy table appears once the layout makes sense.")
        self._list_levels(view.groups)
        self._say_outcome()
        self._offer_roles()

    def _show_failure(self, error: InputError) -> None:
        self.view = None
        self.outcome.hide()
        self.show_placeholder("The file could not be opened", str(error), remedy_actions(error.remedies, self.mend))

    def _say_outcome(self) -> None:
        source, view = self._source, self.view
        error = source.error or (view.problem if view and not source.is_loaded else None)
        notes = self.session.system.notes if self.session.system and source.is_loaded else ()
        direction = next(filter(is_direction, notes), None)
        if source.slot.busy:
            self.outcome.say("Reading…", "info")
        elif error:
            remedies = [remedy for remedy in error.remedies if remedy.setting != "block"][:3]
            self.outcome.say(str(error), "error", remedy_actions(remedies, self.mend))
        elif direction:
            level = "warning" if direction.level == "warning" else "done"
            self.outcome.say(direction.text, level, remedy_actions(direction.remedies[1:], self.mend))
        else:
            self.outcome.hide()

    def _list_levels(self, groups: dict[str, list[str]]) -> None:
        if groups != {name: [own.item(at).text() for at in range(own.count())] for name, own in self.levels.items()}:
            clear(self._ticks)
            self.levels = {name: spoken(QListWidget(), f"Levels of {name}") for name in groups}
            for name, listed in self.levels.items():
                listed.addItems(groups[name])
                listed.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
                listed.item(0).setCheckState(Qt.CheckState.Checked)  # which makes the rows taller
                listed.setFixedHeight(min(listed.count(), _MOST_LEVELS_SHOWN) * listed.sizeHintForRow(0) + 6)
                listed.itemChanged.connect(partial(self._tick, name))
                listed.itemDoubleClicked.connect(lambda item, name=name: self._keep(name, [item.text()]))
                self._ticks.addWidget(
                    labelled(
                        f"{name[:1].upper()}{name[1:]}: the levels to keep",
                        listed,
                        "Double-click a level to keep only it.",
                    )
                )
        for name, picked in edits.ticked_levels(self._source.settings.where, groups).items():
            listed = self.levels[name]
            listed.blockSignals(True)
            for item in map(listed.item, range(listed.count())):
                item.setCheckState(Qt.CheckState.Checked if item.text() in picked else Qt.CheckState.Unchecked)
            listed.blockSignals(False)

    def _tick(self, name: str, changed: QListWidgetItem) -> None:
        items = map(self.levels[name].item, range(self.levels[name].count()))
        if ticked := [item.text() for item in items if item.checkState() == Qt.CheckState.Checked]:
            self._keep(name, ticked)
        else:
            changed.setCheckState(Qt.CheckState.Checked)

    def _keep(self, name: str, levels: list[str]) -> None:
        if self.view:
            self._change(edits.with_levels(self._source.settings, name, self.view.groups[name], levels))

    def _offer_roles(self) -> None:
        rows, columns = self.grid.chosen()
        is_pairs = self.table.value != "population"
        if rows and columns and self.view:
            target, offered = f"The cells {self.view.block(rows, columns)} hold:", ["count"]
        elif rows:
            span = f"Rows {rows.start + 1} to {rows.stop} hold" if len(rows) > 1 else f"Row {rows.stop} holds"
            target, offered = f"{span}:", list(ROW_ROLES)
        elif columns:
            first, last = letters(columns.start), letters(columns.stop - 1)
            target = f"Columns {first} to {last} hold:" if len(columns) > 1 else f"Column {first} holds:"
            offered = list(ROLES)
        else:
            target, offered = _HINT, []
        self._target.setText(target)
        self._guess.setEnabled(bool(offered))
        for role, made in self.role_buttons.items():
            made.setEnabled(role in offered)
            made.setVisible(is_pairs or role not in ("origin", "destination"))

    def _give(self, role: str | None) -> None:
        rows, columns = self.grid.chosen()
        if rows and columns and self.view:
            self._edit(edits.with_block, self.view.block(rows, columns) if role else None)
        else:
            self._edit(edits.with_role, rows, columns, role)

    def _edit(self, edit: Callable[..., DataSettings], *details: object) -> None:
        try:
            self._change(edit(self._source.settings, self.table.value, *details))
        except InputError as error:
            self.outcome.say(str(error), "error")

    def _change(self, settings: DataSettings) -> None:
        if settings != self._source.settings:
            self._source.change(settings)

    def _swap(self) -> None:
        self._change(edits.with_ends_swapped(self._source.settings, self.view.direction if self.view else None))

    def _set_unit(self) -> None:
        settings, table = self._source.settings, self.table.value
        self._change(settings.with_dialect(table, replace(settings.dialect_of(table), unit=self.unit.value)))

    def _start_again(self) -> None:
        self._edit(edits.as_guessed)

    def _save(self) -> None:
        layout = edits.layout_of(self._source.settings, self.table.value)
        name = f"{Path(self.view.name).stem} layout" if self.view else "layout"
        save_as(self.session, self, name, LAYOUTS, partial(save_layout, layout))

    def _open(self) -> None:
        for path in choose_files(self.session, self, "Open a layout", LAYOUTS):
            self._edit(edits.as_saved, path)

    def _colour(self) -> None:
        self.grid.set_theme(self.session.theme)
        for role, made in self.role_buttons.items():
            _swatch(made, role, self.session)


def _swatch(made: QPushButton, role: str, session: Session) -> None:
    """The buttons are also the legend, so they keep their colours while they are disabled."""
    if role != "nothing":
        colour, square, icon = tint(role, session.theme), QPixmap(12, 12), QIcon()
        colour.setAlpha(150)
        square.fill(colour)
        for mode in (QIcon.Mode.Normal, QIcon.Mode.Disabled):
            icon.addPixmap(square, mode)
        made.setIcon(icon)
