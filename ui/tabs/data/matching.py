"""The matching table: each label that no zone has, and the zone that the user gives it."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import (
    QCheckBox,
    QCompleter,
    QHeaderView,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QTreeWidget,
    QTreeWidgetItem,
)

from studio.analyses.overview.matching import matching_map
from studio.data.matching.lookups import EVEN_SPREAD
from studio.data.matching_table import MatchingTable, Row, before_matching, matching_table
from studio.data.recoding import with_matches
from studio.data.settings import DataSettings
from studio.output import write_table
from studio.problems import InputError, counted
from studio.settings import Run, options_of
from studio.wording import fixed

from ...dialogs import TABLES_IN, ask, choose_files, choose_new_file
from ...session import Session
from ...tasks import TaskSlot
from ...widgets.controls import OneLine, button, label, row, spoken, tooltip
from ...widgets.notice import Notice
from ...widgets.page import Page
from ...widgets.pane import Pane
from .source import Source

MOST_ROWS = 1000
SETTINGS = ("match", "recode", "roll_up")
_SHARES_HELP = (
    "Lay the boundaries of the old zones over today's, and give each of today's zones the share of an old zone's "
    "flows and people that it has of its area."
)
_CODE = Qt.ItemDataRole.UserRole


def has_matching(source: Source, session: Session) -> bool:
    """Whether labels are unmatched, or matches are in force."""
    notes = session.system.notes if session.system and source.is_loaded else ()
    problems = [source.error] if source.error else notes
    offered = {remedy.setting for problem in problems for remedy in problem.remedies}
    return any(name in offered or getattr(source.settings, name) for name in SETTINGS)


class MatchingPage(Page):
    links_places = False

    def __init__(self, session: Session, source: Source) -> None:
        super().__init__(session, None)
        self._source, self._looking = source, TaskSlot(session.tasks, self)
        self._table: MatchingTable | None = None
        self._made_for: DataSettings | None = None
        self._rows: list[Row] = []
        self._zones: dict[str, str] = {}  # the code of each zone, by what the finder calls it
        self.state = Notice()
        self.labels = spoken(QTreeWidget(), "Unmatched labels")
        self.candidates = spoken(QListWidget(), "Closest zones")
        self.finder = spoken(QLineEdit(placeholderText="Another zone: name or code"), "Another zone")
        self.accept_button = button("Accept all", self.accept_all, "primary", "Take every proposed zone")
        self.match_button = button("Match", self._match_candidate)
        self.undo_button = button("Undo match", lambda: self._match(None))
        self.leave_out, self.roll_up = QCheckBox("Leave out the labels with no zone"), QCheckBox("Roll up finer codes")
        self.roll_up.setToolTip(tooltip(options_of(DataSettings)["roll_up"].help))
        self._heading, self._recoding = OneLine(role="heading"), OneLine(role="muted")
        self._remove = button("Remove", lambda: self._change(recode=None), "link")
        self.map = Pane(session)
        self._lay_out_editor()
        self.labels.currentItemChanged.connect(self._show_label)
        self.candidates.currentItemChanged.connect(self._show_candidate)
        self.candidates.itemActivated.connect(self._match_candidate)
        self.finder.returnPressed.connect(self._find)
        self.leave_out.clicked.connect(lambda on: self._change(drop_unmatched=on))
        self.roll_up.clicked.connect(lambda on: self._change(roll_up=on))
        self.map.zones_chosen.connect(lambda codes: self._match(codes[0]) if codes else None)
        self.map.shown.connect(self._show_candidate)
        source.changed.connect(self.invalidate)

    def _lay_out_editor(self) -> None:
        self.labels.setRootIsDecorated(False)
        self.labels.setUniformRowHeights(True)
        self.labels.setHeaderLabels(["Label", "Migrants", "Zone", "In"])
        self.labels.headerItem().setTextAlignment(1, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.labels.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.candidates.setFixedHeight(6 * self.fontMetrics().height())
        self.candidates.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        choosing = button(
            "Choose a recoding table…", self.choose_recoding, "link", options_of(DataSettings)["recode"].help
        )
        self.add_settings(
            self.state,
            self.accept_button,
            self._heading,
            self.candidates,
            self.finder,
            row(self.match_button, self.undo_button),
            label("All the labels", "heading"),
            self.leave_out,
            self.roll_up,
            row(choosing, None),
            row(button("Make one from old boundaries…", self.make_shares, "link", _SHARES_HELP), None),
            row(self._recoding, self._remove, None),
        )
        self.set_panes([self.labels, self.map], shares=(3, 2))

    @property
    def chosen(self) -> Row | None:
        place = self.labels.currentIndex().row()
        return self._rows[place] if 0 <= place < len(self._rows) else None

    def repeat(self) -> Run | None:
        return Run("check") if self._source.is_loaded else None

    def accept_all(self) -> None:
        left = (place for place, each in enumerate(self._rows) if not each.matched and not each.proposed)
        if item := self.labels.topLevelItem(next(left, -1)):
            self.labels.setCurrentItem(item)
        self._change_matches({each.label: each.proposed for each in self._rows if each.proposed})

    def choose_recoding(self) -> None:
        if paths := choose_files(self.session, self, "Choose the recoding table", TABLES_IN, several=False):
            self._change(recode=str(paths[0]))

    def make_shares(self) -> None:
        """The table is saved, so that the user can correct it and a command can read it."""
        session, settings = self.session, self._source.settings
        if ask(
            self,
            "Share the old zones out by area?",
            f"{_SHARES_HELP}\n\n{EVEN_SPREAD}",
            ["Choose the files…", "Cancel"],
        ):
            return
        old = choose_files(session, self, "Choose the boundaries of the old zones", {})
        today = (
            [Path(settings.boundaries)]
            if settings.boundaries
            else old and choose_files(session, self, "Choose today's boundaries", {})
        )
        path = (
            old
            and today
            and choose_new_file(session, self, "Save the shares as", "shares by area", {"CSV table": ".csv"})
        )
        if not path:
            return
        settings = replace(settings, boundaries=str(today[0]))

        def make(_: object) -> Any:
            from studio.data.area_shares import area_shares

            shares = area_shares(old[0], settings)
            write_table(shares.table, path)
            return shares

        def use(shares: Any) -> None:
            said = [f"Saved the shares in {path}.", *(note.text for note in shares.notes)]
            session.say(" ".join(said), "warning" if shares.notes else "done")
            self._change(recode=str(path), boundaries=settings.boundaries, id_field=shares.id_field)

        self.start(make, use, "Overlaying the boundaries", saves=True)

    def refresh(self) -> None:
        settings = self._source.settings
        self.leave_out.setChecked(settings.drop_unmatched)
        self.roll_up.setChecked(settings.roll_up)
        self._recoding.setText(Path(settings.recode or "").name)
        for control in (self._recoding, self._remove):
            control.setVisible(bool(settings.recode))
        if before_matching(settings) != self._made_for:
            self._made_for, self._table = before_matching(settings), None
            self.show_placeholder("Looking for unmatched labels…", "")
            self._looking.start(lambda _: matching_table(settings), self._take, self._fail)
        self._show_rows()

    def hideEvent(self, event: QHideEvent) -> None:
        self._made_for = None  # the files may be changed and read again meanwhile
        self.invalidate()

    def _take(self, table: MatchingTable) -> None:
        self._table = table
        self._zones = {table.called(code): code for code in table.zones.codes}
        completer = QCompleter(list(self._zones), self.finder)
        completer.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
        completer.setFilterMode(Qt.MatchFlag.MatchContains)
        self.finder.setCompleter(completer)
        self._show_rows()

    def _fail(self, error: InputError) -> None:
        actions = {remedy.label: partial(self.session.remedy_wanted.emit, remedy) for remedy in error.remedies}
        self.show_placeholder("The labels can't be listed yet", str(error), dict(list(actions.items())[:2]))

    def _show_rows(self) -> None:
        table, settings, before = self._table, self._source.settings, self.chosen
        self._rows = table.rows(settings) if table else []
        self.labels.blockSignals(True)
        self.labels.clear()
        self.labels.addTopLevelItems([self._item(table, each) for each in self._rows[:MOST_ROWS]] if table else [])
        place = next((place for place, each in enumerate(self._rows) if before and each.label == before.label), 0)
        if item := self.labels.topLevelItem(place):
            self.labels.setCurrentItem(item)
        self.labels.blockSignals(False)
        proposed = sum(bool(each.proposed) for each in self._rows)
        self.accept_button.setEnabled(bool(proposed))
        self._show_state()
        self._show_label()
        if table is None:
            return
        self.show_results()
        if table.mapped:
            matched = [each.matched for each in self._rows if each.matched]
            self.map.set_view(partial(matching_map, table.mapped, table.unclaimed(settings), matched))
        else:
            self.map.say("There are no boundaries to show.")

    def _item(self, table: MatchingTable, each: Row) -> QTreeWidgetItem:
        if each.matched or each.proposed:
            zone = table.called(each.matched) if each.matched else f"Proposed: {table.called(each.proposed or '')}"
        else:
            zone = "Left out" if self._source.settings.drop_unmatched else "No zone"
        item = QTreeWidgetItem([each.label[:60], fixed(each.migrants, 0), zone, ", ".join(each.tables)])
        item.setTextAlignment(1, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        item.setToolTip(0, tooltip(each.label))
        font = item.font(2)
        font.setItalic(not each.matched)
        item.setFont(2, font)
        return item

    def _show_state(self) -> None:
        source, system = self._source, self.session.system
        left = sum(not each.matched for each in self._rows)
        unmatched = f"{counted(left, 'label')} with no zone."
        unmatched += f" The first {MOST_ROWS:,} are listed." if len(self._rows) > MOST_ROWS else ""
        if source.slot.busy:
            self.state.say("Reading…", "info")
        elif source.is_loaded and system:
            read = f"Read: {counted(len(system), 'zone')} and {counted(system.migrants, 'migrant')}."
            self.state.say(f"{read} Left out: {unmatched}" if left else read, "warning" if left else "done")
        elif left and source.error and source.error.setting not in SETTINGS:
            self.state.say(f"{unmatched} Match them, or leave them out.", "warning")
        else:
            self.state.say(str(source.error or "") if self._table else "")

    def _show_label(self) -> None:
        chosen, table = self.chosen, self._table
        self._heading.setText(f"The zone of “{chosen.label}”" if chosen else "No label is unmatched" if table else "")
        self.candidates.clear()
        if chosen and table:
            codes = table.candidates(chosen.label, self._source.settings)
            for code in dict.fromkeys(filter(None, [chosen.matched, chosen.proposed, *codes])):
                item = QListWidgetItem(table.called(code), self.candidates)
                item.setData(_CODE, code)
                item.setToolTip(tooltip(item.text()))
            if chosen.matched or chosen.proposed:
                self.candidates.setCurrentRow(0)
        self.finder.setEnabled(chosen is not None)
        self.undo_button.setEnabled(bool(chosen and chosen.matched))
        self._show_candidate()

    def _show_candidate(self) -> None:
        item, chosen = self.candidates.currentItem(), self.chosen
        self.match_button.setEnabled(bool(item and chosen and item.data(_CODE) != chosen.matched))
        self.map.choose_zones([item.data(_CODE)] if item else [])

    def _match_candidate(self) -> None:
        if item := self.candidates.currentItem():
            self._match(item.data(_CODE))

    def _find(self) -> None:
        typed = self.finder.text().strip().casefold()
        found = [code for text, code in self._zones.items() if typed in (text.casefold(), code.casefold())]
        found = found or [code for text, code in self._zones.items() if typed and typed in text.casefold()]
        if len(found) == 1:
            self.finder.clear()
            self._match(found[0])
        elif typed:
            self.session.say(f"{counted(len(found), 'zone')} are called that. Choose one as you type.", "warning")

    def _match(self, code: str | None) -> None:
        if (chosen := self.chosen) and code != chosen.matched:
            self._change_matches({chosen.label: code})

    def _change_matches(self, changes: Mapping[str, str | None]) -> None:
        self._source.change(with_matches(self._source.settings, changes))
        self.invalidate()

    def _change(self, **changes: bool | str | None) -> None:
        self._source.change(replace(self._source.settings, **changes))  # type: ignore[arg-type]
        self.invalidate()
