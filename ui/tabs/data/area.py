"""The study area: a part of the country, ticked by a field's values or selected on the map."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLineEdit, QListWidget, QListWidgetItem

from studio.analyses.overview.study_area import area_listing, area_map
from studio.data.area_choice import AreaChoice, WholeCountry, whole_country
from studio.data.needs import lacking
from studio.data.settings import DataSettings
from studio.problems import InputError
from studio.progress import Progress
from studio.settings import Run

from ...session import Session
from ...tasks import TaskSlot
from ...widgets.controls import Choice, OneLine, button, label, labelled, row, spoken
from ...widgets.page import Page
from ...widgets.pane import Pane
from .source import Source

_TOOLS = {"box": "Drag a box", "lasso": "Drag a lasso", "pan": "Drag to move the map"}
_HINT = "Or click zones. Ctrl and a drag takes them out."
_VALUE = Qt.ItemDataRole.UserRole


class StudyAreaPage(Page):
    links_places = False

    def __init__(self, session: Session, source: Source) -> None:
        super().__init__(session, "Apply")
        self.choice: AreaChoice | None = None
        self._source, self._reading = source, TaskSlot(session.tasks, self)
        self._read: object = None  # what the country was read from
        self._followed: tuple[str, ...] | None = None  # the conditions that the choice started from
        self._listed: object = None
        self.field, self.tool, self.summary = Choice(), Choice(_TOOLS, "What a drag does"), label()
        self.finder = spoken(QLineEdit(placeholderText="Find", clearButtonEnabled=True), "Find a value")
        self.values = spoken(QListWidget(), "Values in the study area")
        self.whole_button = button("Use the whole country", self.use_whole_country)
        self._hint = OneLine(_HINT, "muted")
        self.map, self.table = Pane(session, self.tool, self._hint), Pane(session)
        self._lay_out_picker()
        self.field.currentIndexChanged.connect(self._list_values)
        self.finder.textChanged.connect(self._filter)
        self.values.itemChanged.connect(self._tick)
        self.tool.currentIndexChanged.connect(self._take_tool)
        self.map.map_view.clicked.connect(self._click)
        self.map.map_view.enclosed.connect(self._put)
        self.table.zones_chosen.connect(self.map.choose_zones)
        source.changed.connect(self.invalidate)
        self._take_tool()

    def _lay_out_picker(self) -> None:
        self.tool.setMinimumContentsLength(16)
        self.values.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.values.setMinimumHeight(280)
        self.values.setUniformItemSizes(True)
        ticks = (
            button(text, partial(self._tick_listed, inside), "link", "Of the values that are listed")
            for text, inside in (("All", True), ("None", False))
        )
        self.add_settings(
            labelled("Pick zones by", self.field),
            row(self.finder, *ticks, spacing=2),
            self.values,
            self.summary,
            self.whole_button,
        )
        self.set_panes([self.map, self.table], shares=(7, 4))

    def run(self) -> None:
        if self.choice is None:
            return
        if self.choice.inside.any() and not self.choice.has_migrants:
            raise InputError("Nobody moves from one of these zones to another. Choose more zones.")
        self._apply(self.choice.conditions(self.field.value))

    def use_whole_country(self) -> None:
        self._followed = None
        self._apply(())

    def repeat(self) -> Run | None:
        return Run("check") if self._source.is_loaded else None

    def refresh(self) -> None:
        settings = self._source.settings
        if not (settings.path or settings.flows or settings.totals):
            self.choice = self._read = None
            self.wait_for("No flows yet", "A part of the country can be chosen once the files have been read.", {})
        elif self._source.slot.busy:
            self.banner.say("Reading…", "info")
        elif (whole := replace(settings, only=(), name=None)) != self._read or self._is_stale():
            self._read_country(whole)
        elif self.choice:
            if settings.only != self._followed:
                self._start_from(self.choice.country)
            self._show_state()

    def _is_stale(self) -> bool:
        """Whether the same files have been read again, and gave other zones or flows."""
        system, source = self.session.system, self._source
        if not (self.choice and system and source.is_loaded) or source.settings.only:
            return False
        return system.fingerprint != self.choice.country.system.fingerprint

    def _read_country(self, whole: DataSettings) -> None:
        source = self._source
        loaded = self.session.system if source.is_loaded and not source.settings.only else None

        def work(progress: Progress) -> WholeCountry:
            return WholeCountry.of(loaded) if loaded else whole_country(whole, progress)

        def fail(error: InputError) -> None:
            back = {"Use the whole country": self.use_whole_country} if source.settings.only else {}
            self.wait_for("The whole country can't be read", str(error), back)

        self.choice, self._read = None, whole
        self.wait_for("Reading the whole country", "Its zones will appear here.", {})
        self._reading.start(work, self._start_from, fail)

    def _start_from(self, country: WholeCountry) -> None:
        only = self._followed = self._source.settings.only
        if self.choice is None:
            self.field.set_choices({})
            self.field.set_choices({name: name for name in country.fields} | {country.code_field: "Single zones"})
            self.field.set_value(only[0].partition("=")[0] if only else None)
        for control in (self.tool, self._hint):
            control.setVisible("position" not in lacking(country.system))
        self._choose(AreaChoice.given(country, only))

    def _choose(self, choice: AreaChoice) -> None:
        self.choice = choice
        self.error.hide()
        self.summary.setText(choice.summary())
        self.map.set_view(partial(area_map, choice))
        if choice.inside.any():
            self.table.set_view(partial(area_listing, choice))
        else:
            self.table.say("To study a part of the country, choose its zones, and apply.")
        self._list_values()
        self._show_state()

    def _show_state(self) -> None:
        if self.choice is None:
            return
        source, only = self._source, self._source.settings.only
        self.show_results()
        self.whole_button.setEnabled(bool(only or self.choice.inside.any()))
        if self.choice.conditions() != AreaChoice.given(self.choice.country, only).conditions():
            self.banner.say("This choice is not in use yet.", "warning", {"Apply it": self.submit})
        elif source.error:
            self.banner.say(str(source.error), "error")
        else:  # with no banner, the map would jump at the first click
            self.banner.say(f"Every tab uses {'this study area' if only else 'the whole country'}.", "done")

    def _apply(self, only: tuple[str, ...]) -> None:
        settings = replace(self._source.settings, only=only)
        if self.session.system and settings == self.session.project.data:
            self._source.give_up()  # it is loaded already, and its files may be gone
        else:
            self._source.change(settings)

    def _list_values(self) -> None:
        if self.choice is None:
            return
        levels, single = self.choice.levels(self.field.value), self.field.value == self.choice.country.code_field
        self.values.blockSignals(True)
        if self._listed != (self.choice.country, self.field.value):
            self._listed = self.choice.country, self.field.value
            self.values.clear()
            self.finder.clear()
            for level in levels:
                QListWidgetItem(self.values).setData(_VALUE, level.value)
        for place, level in enumerate(levels):
            item, partly = self.values.item(place), 0 < level.inside < level.zones
            count = f"{level.inside:,} of {level.zones:,}" if partly else f"{level.zones:,}"
            item.setText(level.label if single else f"{level.label}  ({count})")
            whole = Qt.CheckState.Checked if level.inside else Qt.CheckState.Unchecked
            item.setCheckState(Qt.CheckState.PartiallyChecked if partly else whole)
        self.values.blockSignals(False)

    def _items(self) -> list[QListWidgetItem]:
        return [self.values.item(place) for place in range(self.values.count())]

    def _filter(self, text: str) -> None:
        for item in self._items():
            words = f"{item.data(_VALUE)}\n{item.text().partition('  (')[0]}"
            item.setHidden(text.strip().casefold() not in words.casefold())

    def _tick(self, item: QListWidgetItem) -> None:
        if self.choice:
            inside = item.checkState() == Qt.CheckState.Checked
            self._choose(self.choice.with_values(self.field.value, [item.data(_VALUE)], inside))

    def _tick_listed(self, inside: bool) -> None:
        if self.choice:
            values = [item.data(_VALUE) for item in self._items() if not item.isHidden()]
            self._choose(self.choice.with_values(self.field.value, values, inside))

    def _click(self, zone: int) -> None:
        if self.choice and zone >= 0:
            self._put([zone], not self.choice.inside[zone])

    def _put(self, zones: list[int], inside: bool) -> None:
        shown = self.map.map_view.map
        if self.choice and shown and shown.system is self.choice.country.system:
            self._choose(self.choice.with_zones(zones, inside))

    def _take_tool(self) -> None:
        self.map.map_view.tool = self.tool.value
