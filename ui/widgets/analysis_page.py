"""The page of an analysis that takes tables. Such pages differ in their `Analysis`, and in widgets that they add."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QMenu, QWidget

from studio.analyses.analysis import EXAMPLE, Analysis, Views
from studio.data.directions import is_direction
from studio.data.group_settings import GroupSettings
from studio.data.groups import Inputs
from studio.data.tables.names import mentions
from studio.data.tables.table import Table
from studio.display import Listing
from studio.output import write_table
from studio.problems import InputError, Remedy
from studio.progress import Progress
from studio.project.kept_run import zones_under
from studio.settings import Run, options_of
from studio.system import ZoneSystem

from ..dialogs import TABLES_IN, TABLES_OUT, accept_files, save_as, take_files
from ..session import Session
from ..tasks import TaskSlot
from .controls import Choice, button, column, drop_down, holding, row
from .form import SettingsForm
from .geography import GeographyChoice
from .notice import Notice
from .page import Page
from .pane import Pane
from .row_picker import ROW_SETTINGS, RowPicker
from .table_picker import TablePicker


class AnalysisPage(Page):
    """`names` are the settings in the form, by default all; those in `listed` get lists that the page has to fill.

    A page with widgets of its own adds them in `own_settings`, and extends `settings`, `set_settings` and `arguments`.
    """

    def __init__(
        self, session: Session, analysis: Analysis, names: Sequence[str] | None = None, listed: Sequence[str] = ()
    ) -> None:
        self.makes = analysis.key
        super().__init__(session)
        assert analysis.files
        self.analysis, self.watches = analysis, (analysis.key,)
        self.defaults: Any = analysis.settings()
        self.pickers = {name: TablePicker(session, option) for name, option in options_of(analysis.files).items()}
        own = [name for name in vars(self.defaults) if name not in ROW_SETTINGS]
        self.form = SettingsForm(self.defaults, own if names is None else names, listed)
        self.rows = RowPicker()
        self.geography = GeographyChoice(session, analysis.key)
        self.advice = Notice()
        self.group = Choice(name="Group")
        self.chart_pane, self.table_pane = Pane(session, self.group, *self.own_controls()), Pane(session)
        self._shown: Any = None
        self._has_example = False
        self._viewing = TaskSlot(session.tasks, self)
        self._menu = QMenu(self)
        self._loaded = holding(
            column(row(button("Use the loaded flows", self.use_loaded, "link"), None), self.geography, spacing=2)
        )
        self._template_button = button("Save a template", self.save_template, "link")
        starts = row(button("Load an example", self.load_example, "link"), self._template_button, None)
        further = self.own_settings()
        pickers = [picker for picker in self.pickers.values() if picker.parent() is None]
        self.add_settings(*pickers, starts, self._loaded, self.advice, self.form, *further, self.rows)
        self.group.setSizeAdjustPolicy(Choice.SizeAdjustPolicy.AdjustToContents)
        self.set_panes([self.chart_pane], self.table_pane)
        self.setAcceptDrops(True)
        for picker in self.pickers.values():
            picker.changed.connect(self.tables_changed)
        for form in self.forms:
            form.changed.connect(self.invalidate)
        self.slot.busy_changed.connect(self.invalidate)
        self.group.currentIndexChanged.connect(self.show_views)

    @property
    def result(self) -> Any:
        return self.session.result(self.analysis.key)

    # For a page to extend.

    def own_settings(self) -> Sequence[QWidget]:
        """Widgets that follow the form, and may hold some of the `pickers`. Called once, as the page is built."""
        return ()

    def own_controls(self) -> Sequence[QWidget]:
        """Widgets for the heading of the chart. Called once, as the page is built."""
        return ()

    def offer_figures(self, views: Views) -> None:
        self.chart_pane.set_views(views.makers("chart", "map"))

    def settings(self) -> Any:
        return replace(self.form.settings(), **vars(self.rows.form.settings()))

    def set_settings(self, settings: Any) -> None:
        self.form.set_settings(settings)
        self.rows.set_settings(settings)

    def arguments(self) -> dict[str, Any]:
        """Further arguments of the analysis's function."""
        return {}

    def tables_changed(self) -> None:
        """A table was chosen, or has been read. One in place of the example's puts the whole example away."""
        simulated = [picker for picker in self.pickers.values() if picker.kept and picker.kept.table.name == EXAMPLE]
        if self._has_example and any(picker not in simulated for picker in self._main_pickers):
            self._has_example = False
            self.start_afresh(self.defaults)
            for picker in simulated:
                picker.set_input(None)
        self.rows.offer({name: levels for picker in self.pickers.values() for name, levels in picker.labels.items()})
        self.invalidate()

    def has_changed(self, result: Any) -> bool:
        """Whether the page now asks for something else than what gave this result."""
        try:
            same = self.settings() == result.settings
        except InputError:
            return True
        return not same or not all(picker.holds(result.inputs.get(name)) for name, picker in self.pickers.items())

    # What every page does.

    def run(self) -> None:
        if self._has_outdated_flows():
            self.use_loaded()
            return
        analysis, settings, further, zones = self.analysis, self.settings(), self.arguments(), self.zones()
        workers = self.session.workers()
        sources = {name: picker.source() for name, picker in self.pickers.items()}
        for picker in self.pickers.values():
            picker.error.hide()

        def work(progress: Progress) -> Any:
            tables = {name: source() for name, source in sources.items()}
            return analysis.run(settings, progress, zones(), workers, **tables, **further)

        self.start(work, partial(self._take_result, self.session.filer(analysis.key)), self.analysis.title)

    def zones(self) -> Callable[[], ZoneSystem | None]:
        """For a worker thread: the chosen zones or regions, if the analysis takes them beside its tables."""
        return self.geography.maker() if self.analysis.on_zones and self.session.system else lambda: None

    def restore(self) -> None:
        result = self.result
        self._take(result.inputs if result else {}, result.settings if result else self.defaults)

    def refresh(self) -> None:
        result, system = self.result, self.session.system
        self._loaded.setVisible(bool(system and self.analysis.can_use(system)))
        if result is None:
            self._invite()
        else:
            self.show_results(result, self.has_changed(result))
        if result is not self._shown:
            self._shown = result
            self._show_result(result)

    def repeat(self) -> Run | None:
        return self.result and self.result.repeat()

    def show_error(self, error: InputError) -> None:
        picker = self.pickers.get(error.setting or "")
        if picker is None or picker.isHidden():
            super().show_error(error)
        else:
            picker.error.tell(error, self.mend)
            self.scroll_to(picker.error)

    def mend(self, remedy: Remedy) -> None:
        if remedy.setting not in ROW_SETTINGS:
            super().mend(remedy)
        elif self.rows.mend(remedy):
            self.submit()

    def load_example(self) -> None:
        run = partial(self.run_on, settings=self.analysis.example_settings or self.defaults)
        self.start(lambda _: self.analysis.example_inputs(), run, "Simulating")

    def run_on(self, inputs: Inputs, settings: Any) -> None:
        """Put these in the place of the page's tables and settings, and run."""
        self._take(inputs, settings)
        self.submit()

    def start_afresh(self, settings: GroupSettings) -> None:
        """Drop whatever was chosen for the tables that the page had before."""
        self.set_settings(settings)

    def use_loaded(self) -> None:
        zones, tables_of = self.geography.maker(), self.analysis.loaded_tables

        def use(inputs: Inputs) -> None:
            for name, given in inputs.items():
                self.pickers[name].set_input(given)
            wanted = [picker for picker in self.pickers.values() if not (picker.filled or picker.option.blank)]
            for picker in wanted:
                picker.error.say("The loaded data does not give this table. Choose a file for it.", "info")
            if not wanted:
                self.submit()

        self.start(lambda _: tables_of(zones()), use, "Summing the flows")

    def save_template(self) -> None:
        def save(name: str, frame: pd.DataFrame) -> None:
            save_as(self.session, self, f"{name.replace('_', ' ')} template", TABLES_OUT, partial(write_table, frame))

        templates = self.analysis.templates()
        if len(templates) == 1:
            save(*next(iter(templates.items())))
            return
        self._menu.clear()
        for name, frame in templates.items():
            self._menu.addAction(f"{self.pickers[name].option.label}…", partial(save, name, frame))
        drop_down(self._menu, self._template_button)

    def show_views(self) -> None:
        """Offer the charts of the chosen group, and the tables."""
        result, analysis, group = self._shown, self.analysis, self.group.value or ""
        used = {f"Table used: {self.pickers[name].option.label}": given.table for name, given in result.inputs.items()}

        def offer(views: Views) -> None:
            self.offer_figures(views)
            inputs = {title: partial(_as_listing, title, table) for title, table in used.items()}
            self.table_pane.set_views(views.makers("table") | inputs)

        self._viewing.start(lambda _: analysis.views(result, group), offer)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        accept_files(event, TABLES_IN)

    def dropEvent(self, event: QDropEvent) -> None:
        """Each file goes to the table that its name mentions, or else to the first that is still needed."""
        for file in take_files(self.session, event):
            named = [picker for name, picker in self.pickers.items() if mentions(Path(file).name, (name,))]
            needed = [picker for picker in self.pickers.values() if not picker.filled and not picker.option.blank]
            [*named[::-1], *needed, *self.pickers.values()][0].set_file(file)

    @property
    def _main_pickers(self) -> list[TablePicker]:
        return [picker for place, picker in enumerate(self.pickers.values()) if not (place and picker.option.blank)]

    def _has_outdated_flows(self) -> bool:
        """Whether a table was taken from other loaded flows than are on view: older ones, or another data set's."""
        system, whole = self.session.system, self.session.project.system
        taken = (zones_under(picker.kept.system, whole) for picker in self.pickers.values() if picker.kept)
        return system is not None and any(zones and zones.fingerprint != system.fingerprint for zones in taken)

    def _take(self, inputs: Inputs, settings: GroupSettings) -> None:
        self._has_example = False
        self.start_afresh(settings)
        for name, picker in self.pickers.items():
            picker.set_input(inputs.get(name))
        self._has_example = any(given.table.name == EXAMPLE for given in inputs.values())

    def _take_result(self, file: Callable[[Any], None], result: Any) -> None:
        for name, given in result.inputs.items():
            if given.path and given.path == self.pickers[name].path:
                self.pickers[name].kept = given
        file(result)

    def _invite(self) -> None:
        first = self._main_pickers[0]
        needs = "\n".join(f"{picker.option.label}: {picker.option.help}" for picker in self._main_pickers)
        actions = {"Run": self.submit} if first.filled else {"Choose a table": first.choose}
        text = f"{self.analysis.purpose}\n\n{needs}"
        self.show_placeholder(self.analysis.title, text, actions | {"Try an example": self.load_example})

    def _show_result(self, result: Any) -> None:
        self.advice.hide()
        if result is None:
            self._viewing.abandon()
            return
        if mendable := [note for note in result.notes if note.remedies]:
            note = max(mendable, key=lambda note: (note.level == "warning", not is_direction(note)))
            self.advice.tell(note, self.mend)
        self.group.set_choices({group: f"{result.settings.by} = {group}" for group in result.parts})
        self.group.setVisible(len(result.parts) > 1)
        self.show_views()


def _as_listing(title: str, table: Table) -> Listing:
    return Listing(title, table.frame(), {name: name for name in table.columns}, subtitle=table.name)
