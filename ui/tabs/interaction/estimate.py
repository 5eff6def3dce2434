"""The page of flows that nobody counted: from the loaded data's totals, or from a table of stocks."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtWidgets import QWidget

from studio.analyses.analysis import EXAMPLE
from studio.analyses.common.by_group import ordered_levels
from studio.analyses.estimate import ANALYSIS
from studio.analyses.estimate.run import EstimateResult, estimate_flows
from studio.analyses.estimate.section import findings
from studio.analyses.estimate.settings import EstimateFiles, EstimateSettings
from studio.analyses.estimate.simulated import example_stocks, stocks_template
from studio.data.grouped import period_groupings
from studio.data.groups import Input, named_input
from studio.data.matching.periods import period_order
from studio.data.needs import lacking
from studio.output import write_table
from studio.problems import InputError, Remedy
from studio.progress import Progress
from studio.project.data_set import DataSet
from studio.settings import options_of
from studio.system import Group, ZoneSystem

from ...dialogs import TABLES_IN, TABLES_OUT, choose_files, save_as
from ...session import Session
from ...widgets.controls import Choice, button, column, holding, label, labelled, row
from ...widgets.notice import Notice
from ...widgets.row_picker import ROW_SETTINGS, RowPicker
from ...widgets.table_picker import TablePicker
from ...widgets.zones_page import ZonesPage

TOTALS, STOCKS = "totals", "stocks"
ALIKE, DISTANCE, FILE, KEPT = "alike", "distance", "file", "kept"
_FIRST_BETA = 1.5
_SOURCES = {TOTALS: "Each zone's inflow and outflow", STOCKS: "Birthplace by residence at two dates"}


class EstimatePage(ZonesPage):
    """The `pattern` is one of the four above, or the id of a data set with a group."""

    run_text = "Estimate"

    def __init__(self, session: Session) -> None:
        super().__init__(session, ANALYSIS, names=["beta", "like_where", "scale_totals"])
        if field := self.geography.parentWidget():
            field.hide()  # regions have no totals
        files = options_of(EstimateFiles)
        self.source, self.pattern, self.rows = Choice(_SOURCES), Choice(), RowPicker()
        self.like, self.stocks = TablePicker(session, files["like"]), TablePicker(session, files["stocks"])
        self.whose, self.advice = label(role="muted"), Notice()
        hint = "How the totals are shared among the routes. Earlier flows between the same zones are best."
        load = row(button("Load a table of totals…", self.load_totals, "link"), None)
        template = row(button("Save a template", self.save_template, "link"), None)
        self._parts = {
            TOTALS: _part(self.whose, load, labelled("Pattern", self.pattern, hint), self.like, self.form),
            STOCKS: _part(self.stocks, template, self.rows),
        }
        self._uses = _part(
            row(button("Use as a data set", self.use), button("Save flows…", self.save)), self.advice, self.finding
        )
        example = row(button("Load an example", self.load_example, "link"), None)
        self.forms.clear()
        self.add_settings(labelled("Estimate from", self.source), *self._parts.values(), example, self._uses)
        self.form.editors["like_where"].setPlaceholderText("All rows, or such as year=2019")
        for choice in (self.source, self.pattern):
            choice.currentIndexChanged.connect(self._follow_choices)
        self.source.activated.connect(self.invalidate)
        self.stocks.changed.connect(lambda: self.rows.offer(self.stocks.labels))
        for signal in (self.stocks.changed, self.like.changed, self.rows.form.changed):
            signal.connect(self._follow_choices)
        self.stocks.changed.connect(self.invite)
        session.changed.connect(self._offer_patterns)
        session.opened.connect(self._start_afresh)
        self._needs_data = False
        self._last_run: Any = None  # the pattern that was last run with
        self._seen: Any = None  # the data for which a pattern was last proposed

    def settings(self) -> EstimateSettings:
        if self.source.value == STOCKS:
            return EstimateSettings(**vars(self.rows.form.settings()))
        settings = self.form.settings()
        if self.pattern.value == DISTANCE and settings.beta is None:
            raise InputError("Give a β: between 1 and 2 is usual.", "beta")
        return settings

    def restore(self) -> None:
        result = self.result
        if result is None:
            return
        self._offer_patterns()
        self.source.set_value(STOCKS if result.inputs else TOTALS)
        if result.inputs:
            self.rows.set_settings(result.settings)
            self.stocks.set_input(result.inputs[STOCKS])
            return
        self.form.set_settings(result.settings)
        self.pattern.set_value(self._pattern_of(result))
        if result.like and result.like != self.like.path:
            self.like.set_file(result.like)

    def run(self) -> None:
        self._offer_patterns()
        settings, system, chosen = self.settings(), self.session.system, self.pattern.value
        self.like.error.hide()
        self.stocks.error.hide()
        work: Callable[[Progress], EstimateResult]
        if self.source.value == STOCKS:
            if not self.stocks.filled:
                raise InputError("Choose a table of stocks.", STOCKS)
            stocks = self.stocks.source()
            work = lambda progress: estimate_flows(system, settings, progress, stocks=stocks())  # noqa: E731
        elif chosen == KEPT:
            work = partial(ANALYSIS.again, replace(self.result, settings=settings), system)
        else:
            system, like, self._last_run = self.session.loaded_system(), self._like(chosen), chosen
            work = lambda progress: estimate_flows(system, settings, progress, like=like())  # noqa: E731
        self.start(work, self.session.filer(ANALYSIS.key), "Estimating the flows")

    def refresh(self) -> None:
        self._offer_patterns()
        result, system = self.result, self.session.system
        own = "" if system is None or system.totals else " Its own flows serve only to judge the estimate."
        self.whose.setText(f"The totals of {system.caption()}.{own}" if system else "No totals are loaded yet.")
        self._uses.setVisible(result is not None)
        self.advice.hide()
        notes = result.notes[1:] if result else ()  # the first is always there
        if warnings := [note for note in notes if note.level == "warning"]:
            self.advice.tell(max(warnings, key=lambda note: bool(note.remedies)), self.mend)
        super().refresh()

    def findings(self, result: EstimateResult) -> Sequence[str]:
        return findings(result)

    def follow_settings(self) -> None:
        if result := self.result:
            self.show_results(result, self.has_changed(result))

    def has_changed(self, result: EstimateResult) -> bool:
        try:
            if self.settings() != result.settings or (self.source.value == STOCKS) != bool(result.inputs):
                return True
        except InputError:
            return True
        if result.inputs:
            return not self.stocks.holds(result.inputs[STOCKS])
        return self.pattern.value != self._pattern_of(result) or bool(result.like and result.like != self.like.path)

    def show_error(self, error: InputError) -> None:
        picker = {"like": self.like, STOCKS: self.stocks}.get(error.setting or "")
        if error.setting == "scale_totals":
            self.form.set_shown("scale_totals", True)
        if picker and picker.isVisibleTo(self):
            picker.error.tell(error, self.mend)
            self.scroll_to(picker.error)
        else:
            super().show_error(error)

    def mend(self, remedy: Remedy) -> None:
        if self.source.value == STOCKS and remedy.setting in ROW_SETTINGS:
            if self.rows.mend(remedy):
                self.submit()
        elif remedy.setting == "beta":
            self.pattern.set_value(DISTANCE)
            self.form.editors["beta"].setFocus()
        else:
            is_one_of_many = remedy.setting in ("like_where", "read_as") and remedy.value
            super().mend(replace(remedy, value=(str(remedy.value),)) if is_one_of_many else remedy)

    def load_totals(self) -> None:
        if files := choose_files(self.session, self, "Each zone's inflow and outflow", TABLES_IN):
            self.session.files_wanted.emit(list(map(str, files)))

    def load_example(self) -> None:
        def from_stocks(stocks: Input) -> None:
            self.rows.set_settings(EstimateSettings())
            self.stocks.set_input(stocks)
            self.submit()

        if self.source.value == STOCKS:
            self.start(lambda _: named_input(example_stocks(), EXAMPLE), from_stocks, "Simulating")
        else:
            self._seen = None
            self.on_simulated_year(self.submit)

    def save_template(self) -> None:
        save_as(self.session, self, "stocks template", TABLES_OUT, partial(write_table, stocks_template()))

    def use(self) -> None:
        """Make the estimate a data set, and turn to its indicators."""
        session, estimated = self.session, self.result.estimated
        held = [one.id for one in session.project.data_sets if one.system.fingerprint == estimated.fingerprint]
        if held:
            session.show_data(held[0])
        else:
            session.change(f"add {estimated.title}", session.project.with_data(estimated))
        session.say(f"{session.project.data_set().name} is the data on view.")
        session.tab_wanted.emit("indicators")

    def save(self) -> None:
        save_as(self.session, self, f"{self.result.estimated.name} estimated", TABLES_OUT, self.result.save_frame)

    def _start_afresh(self) -> None:
        self.source.set_value(TOTALS)
        self.form.set_settings(EstimateSettings())
        self.rows.set_settings(EstimateSettings())
        for picker in (self.like, self.stocks):
            picker.set_input(None)

    def invite(self) -> None:
        if self.result:
            return
        if self.source.value == STOCKS:
            needs, start = self.stocks.option.help, {"Choose a table": self.stocks.choose}
            is_ready = self.stocks.filled
        else:
            needs, start = "Totals have the columns zone, outflow and inflow.", {"Load totals": self.load_totals}
            is_ready = self.session.system is not None
        actions = ({self.run_text: self.submit} if is_ready else start) | {"Try an example": self.load_example}
        self.show_placeholder(ANALYSIS.title, f"{ANALYSIS.purpose}\n\n{needs}", actions)

    def _like(self, chosen: Any) -> Callable[[], Any]:
        """For a worker thread."""
        if chosen == FILE and not self.like.filled:
            raise InputError("Choose the flows whose pattern the estimate is to have.", "like")
        if isinstance(chosen, tuple):
            return partial(self.session.project.data_set(chosen[0]).zones_in, chosen[1])
        return self.like.source() if chosen == FILE else lambda: None

    def _other_flows(self) -> dict[Any, str]:
        """Each year of each data set that has flows, but for those on view."""
        project, found = self.session.project, {}
        for data_set in project.data_sets:
            if data_set.system.totals is None and not data_set.system.estimated:
                for group in _years_of(data_set):
                    if data_set.id != project.current or not set(group) <= set(data_set.group):
                        found[data_set.id, group] = " · ".join([*(level for _, level in group), data_set.name])
        return found

    def _pattern_of(self, result: EstimateResult) -> Any:
        if result.pattern is None or result.like:
            return FILE if result.like else ALIKE if result.settings.beta is None else DISTANCE
        alike = [
            (id, group)
            for id, group in self._other_flows()
            if f"{result.pattern.name} · ".startswith(f"{self.session.project.data_set(id).system.heading} · ")
            and all(f"{name} = {level}" in result.pattern.name for name, level in group)
        ]
        # A heading leaves out the name of a file, so two data sets may have the same.
        return self._last_run if self._last_run in alike else next(iter(alike), KEPT)

    def _offer_patterns(self) -> None:
        if not self.isVisible():
            return
        system, result, others = self.session.system, self.result, self._other_flows()
        has_distances = system is not None and "distance" not in lacking(system)
        kept = {KEPT: result.pattern.name} if result and self._pattern_of(result) == KEPT else {}
        own = {FILE: "A file of other flows", DISTANCE: "Distance decay", ALIKE: "None: all routes alike"}
        self.pattern.set_choices(others | kept | own)
        self.pattern.grey_out(() if has_distances else (DISTANCE,))
        if system is not self._seen:
            self._seen, data_set = system, self.session.project.data_set
            alike = [value for value in others if system and data_set(value[0]).system.codes == system.codes]
            self.pattern.set_value(_nearest_before(alike, system) or (DISTANCE if has_distances else ALIKE))
        self._follow_choices()

    def _follow_choices(self) -> None:
        for source, part in self._parts.items():
            part.setVisible(source == self.source.value)
        self.like.setVisible(self.pattern.value == FILE)
        self.form.set_in_use("like_where", self.pattern.value == FILE)
        self.form.set_in_use("beta", self.pattern.value == DISTANCE)
        self.form.set_shown("scale_totals", self.form.is_set("scale_totals"))
        if self.pattern.value == DISTANCE and not self.form.editors["beta"].text():
            self.form.set_value("beta", _FIRST_BETA)
        self.follow_settings()


def _years_of(data_set: DataSet) -> list[Group]:
    periods = period_groupings(data_set.system)[:1]
    return [((name, level),) for name in periods for level in ordered_levels(data_set.system, name)] or [()]


def _nearest_before(patterns: list[Any], system: ZoneSystem | None) -> Any:
    """The last of the years before the totals' own; or else the last of all."""
    own = dict((*system.picked, *system.group)) if system else {}
    earlier = [
        each
        for each in patterns
        for name, level in each[1]
        if name in own and period_order(level) < period_order(own[name])
    ]
    return (earlier or patterns or [None])[-1]


def _part(*items: Any) -> QWidget:
    return holding(column(*items, spacing=8))


page = EstimatePage
