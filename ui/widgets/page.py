"""The frame of every analysis: settings and Run on the left, results on the right."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QApplication, QLayout, QSplitter, QStackedLayout, QWidget

from studio.analyses import ANALYSES
from studio.problems import InputError, Remedy
from studio.progress import Progress
from studio.project.kept_run import REGIONS
from studio.settings import Run

from ..session import Session
from ..tasks import TaskSlot
from .controls import button, column, row, scrolling
from .figure_host import FigureHost, Owners
from .form import SettingsForm
from .notice import Actions, Notice, Placeholder, remedy_actions
from .run_bar import RunBar
from .selection import Selection

SETTINGS_WIDTH = 272


class Page(FigureHost):
    """A page adds its settings and panes, and overrides `run`, `refresh` and, as it needs, `restore` and `repeat`.

    `refresh` is called whenever the data or a result in `watches` has changed, but only while the page is on view.
    A page that `makes` the runs of an analysis shows one of them, and gets its name and Keep.
    """

    watches: tuple[str, ...] = ()
    makes = ""
    links_places = True  # False where a click on the map means something else

    def __init__(self, session: Session, run_text: str | None = "Run", run_role: str = "primary") -> None:
        super().__init__()
        self.session = session
        self.slot = TaskSlot(session.tasks, self)
        self.selection = Selection(self)
        self.forms: list[SettingsForm[Any]] = []
        self.error = Notice()
        self.banner = Notice(wide=True)
        self.placeholder = Placeholder()
        self.run_button = button(run_text or "", self.submit, run_role, "Ctrl+R")
        self.command_button = button("Copy as command", self.copy_command, hint="The command that repeats this result")
        self.run_bar = RunBar(session, self.makes)
        self._runs = run_text is not None
        self._started_on: tuple[str | None, object] = None, ()
        self._needs_data = self.makes in ANALYSES and ANALYSES[self.makes].takes == "zones"
        self._outdated = False
        self._settings = column(None, spacing=10)
        self._results = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        self._right = QStackedLayout()
        self._stale, self._restored = True, False
        self._soon = QTimer(self, singleShot=True, interval=0)
        self._lay_out()
        self._soon.timeout.connect(self._refresh_if_seen)
        self.slot.busy_changed.connect(self._update_buttons)
        session.opened.connect(self._forget)
        session.system_changed.connect(self.invalidate)
        session.result_changed.connect(self._notice_result)
        session.run_brought.connect(self._bring_back)
        session.changed.connect(self._follow_project)

    def _lay_out(self) -> None:
        self._settings.setContentsMargins(0, 0, 6, 0)
        self._scroll = scrolling(self._settings)
        self._scroll.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.run_button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        buttons = row(self.run_button, self.command_button)
        buttons.setContentsMargins(0, 0, 6, 0)
        left = self._left = QWidget()
        self._foot = column(self._scroll, self.error, self.run_bar, buttons, spacing=8)
        left.setLayout(self._foot)
        left.setFixedWidth(SETTINGS_WIDTH)
        right = column(self.banner, self._right)
        right.setStretch(1, 1)
        layout = row(left, right, spacing=4)
        layout.setContentsMargins(10, 6, 8, 2)
        self.setLayout(layout)
        # Only now: a stack shows its first widget, which with no parent would flash up as a window.
        self._right.addWidget(self.placeholder)
        self._right.addWidget(self._results)
        self.run_button.setVisible(self._runs)
        self.run_bar.follow()

    # For a page to override.

    def run(self) -> None:
        """Read the settings and call `start`. An InputError raised here is shown in place."""

    def refresh(self) -> None:
        """Show the session's results through `show_results`, or `show_placeholder` if there are none."""

    def restore(self) -> None:
        """Fill the forms from the session's results: before the first `refresh`, and when another run comes on view."""

    def repeat(self) -> Run | None:
        """The run that repeats the result on view."""
        return None

    def figure_owners(self) -> Owners:
        """The run on view; or on a page that makes none, the regions or the data that it shows."""
        session, geography = self.session, getattr(self, "geography", None)
        run, sweep = session.run(self.makes), session.run("sweep")
        if geography is not None and not self.makes:
            run = sweep if geography.value == "picked" else geography.regions
        owners = {"": run.id if run else session.project.current}
        if sweep and "sweep" in self.watches and self.makes != REGIONS:  # regions have scale charts of their own
            owners |= dict.fromkeys(("scale", "boxes", "effects"), sweep.id)
        return owners

    def make_room(self, for_editor: bool) -> None:
        self._left.setVisible(not for_editor)

    def command_line(self, run: Run) -> str:
        """With the data and the group of the run on view."""
        shown = self.session.run(self.makes)
        return self.session.project.command_line(run, shown.id if shown else None)

    # For a page to call.

    @property
    def is_running_here(self) -> bool:
        """Whether work is under way for the data set and the group that are on view."""
        return self.slot.busy and self._started_on == (self.session.project.current, self.session.group)

    def add_settings(self, *items: QWidget | QLayout) -> None:
        for item in items:
            if isinstance(item, QLayout):
                self._settings.insertLayout(self._settings.count() - 1, item)
                continue
            self._settings.insertWidget(self._settings.count() - 1, item)
            for form in [item] if isinstance(item, SettingsForm) else item.findChildren(SettingsForm):
                self.forms.append(form)
                form.submitted.connect(self.submit)

    def add_below_settings(self, layout: QLayout) -> None:
        """Where it stays on view, however far the settings scroll."""
        self._foot.insertLayout(2, layout)

    def set_panes(self, top: Sequence[QWidget], bottom: QWidget | None = None, shares: Sequence[int] = (3, 2)) -> None:
        """Panes side by side, as wide as their `shares`, above one that spans them."""
        if self.links_places:
            self.selection.link(*(pane for pane in (*top, bottom) if hasattr(pane, "zones_chosen")))  # type: ignore[arg-type]
        upper = QSplitter(childrenCollapsible=False)
        for pane in top:
            upper.addWidget(pane)
        self._results.addWidget(upper)
        if bottom:
            self._results.addWidget(bottom)
        self._remember(upper, "columns", shares[: len(top)])
        self._remember(self._results, "rows", (9, 4))

    def start(
        self, work: Callable[[Progress], Any], done: Callable[[Any], object], text: str, saves: bool = False
    ) -> None:
        """Run the analysis on a worker thread. If it is refused, earlier results stay."""
        self._started_on = self.session.project.current, self.session.group
        self.slot.start(work, done, self.show_error, text, saves=saves)
        self._dim_panes(not saves)

    def show_error(self, error: InputError) -> None:
        for form in self.forms:
            if form.isVisibleTo(self) and form.show_error(error, self.mend):
                self.scroll_to(form.error)
                return
        self.error.tell(error, self.mend)

    def scroll_to(self, setting: QWidget) -> None:
        """After a moment, in which the column makes room for what has just appeared."""
        QTimer.singleShot(50, setting, partial(self._scroll.ensureWidgetVisible, setting))

    def show_placeholder(self, title: str, text: str, actions: Actions | None = None) -> None:
        self.close_editor()
        self.placeholder.say(title, text, actions)
        self.banner.hide()
        self._left.setEnabled(True)
        self._right.setCurrentWidget(self.placeholder)

    def wait_for(self, title: str, text: str, actions: Actions) -> None:
        """A placeholder for when something has to be done elsewhere first, so that the settings are of no use yet."""
        self.show_placeholder(title, text, actions)
        self._left.setEnabled(False)

    def ask_for_data(self) -> None:
        session = self.session
        actions = {
            "Load data": partial(session.tab_wanted.emit, "data"),
            "Use the simulated sample": partial(session.files_wanted.emit, ["sample"]),
        }
        self.wait_for("No data yet", "This needs a country's zones and the flows between them.", actions)

    def wait_if_lacking(self, need: str, title: str, subject: str) -> bool:
        """Whether the data lacks something that the page's `subject` needs. If so, the page asks for it."""
        from studio.data.needs import refusal

        error = refusal(self.session.system, need, subject) if self.session.system else None
        if error:
            self.wait_for(title, str(error), remedy_actions(error.remedies, self.session.remedy_wanted.emit))
        return error is not None

    def show_results(self, result: Any = None, settings_changed: bool = False) -> None:
        """Bring the panes forward, marked out of date if the result's data or settings have changed."""
        self._right.setCurrentWidget(self._results)
        self._left.setEnabled(True)
        data_changed = result is not None and self.session.project.is_out_of_date(result)
        cause = "data has" if data_changed else "settings have" if settings_changed else ""
        text = (
            f"Out of date: the {cause} changed since this result was made."
            if cause and not self.is_running_here
            else ""
        )
        if text != self.banner.text:
            again = {"Run again": self.submit} if self._runs else {"Go to the sweep": self.session.sweep_wanted.emit}
            self.banner.say(text, "warning", again)

    def invalidate(self) -> None:
        """Have `refresh` called: soon, or when the page is next on view."""
        self._stale = True
        self._soon.start()

    # For buttons and menus.

    def submit(self) -> None:
        if not self._runs or self.slot.busy or not (self._stale or self._left.isEnabled()):
            return
        self.close_editor()
        self.run_bar.take_name()
        for notice in (self.error, *(form.error for form in self.forms)):
            notice.hide()
        try:
            self.run()
        except InputError as error:
            self.show_error(error)

    @property
    def can_keep(self) -> bool:
        run = self.session.run(self.makes)
        return run is not None and not run.kept

    def keep(self) -> None:
        if self.can_keep:
            self.run_bar.keep_button.click()

    def mend(self, remedy: Remedy) -> None:
        if not any(form.apply(remedy) for form in self.forms):
            self.session.remedy_wanted.emit(remedy)
        elif remedy.value is not None:
            self.submit()

    def copy_command(self) -> None:
        if run := self.repeat():
            line = self.command_line(run)
            QApplication.clipboard().setText(line)
            self.session.say(f"Copied: {line}")

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh_if_seen()

    def _refresh_if_seen(self) -> None:
        if self._stale and self.isVisible():
            if not self._restored:
                self._restored = True
                self.restore()
            self._stale = False
            self.refresh()
            self._update_buttons()

    def _dim_panes(self, expecting: bool) -> None:
        from .pane import Pane  # it needs NumPy, and the window imports this module before it is up

        for pane in self.findChildren(Pane):
            pane.expect(expecting)

    def _update_buttons(self) -> None:
        if not self.is_running_here:
            self._dim_panes(False)
        # Qt would pass the focus of a disabled button to the next field, where a stray key changes a setting.
        if self.slot.busy and self.run_button.hasFocus():
            self.setFocus()
        self.run_button.setEnabled(not self.slot.busy)
        if not self.slot.busy and self.hasFocus():
            self.run_button.setFocus()
        self.command_button.setEnabled(not self.slot.busy and self.repeat() is not None)

    def _notice_result(self, key: str) -> None:
        if key in self.watches:
            self.invalidate()

    def _bring_back(self, key: str) -> None:
        if key == self.makes:
            self.error.hide()
            self._restored = False
            self.invalidate()

    def _follow_project(self) -> None:
        """A run also goes out of date through its regions. One on a data set that has gone is of no more use."""
        started_on = self._started_on[0]
        if self.slot.busy and self._needs_data and started_on and started_on not in self.session.project:
            self.slot.abandon()
        run = self.session.run(self.makes)
        outdated = run is not None and self.session.project.out_of_date(run.id)
        if outdated != self._outdated:
            self._outdated = outdated
            self.invalidate()

    def _forget(self) -> None:
        self.slot.abandon()
        self.error.hide()
        self._restored = False

    def _remember(self, splitter: QSplitter, name: str, shares: Sequence[int]) -> None:
        module = type(self).__module__.removeprefix("migration_studio.")  # the same, installed or not
        key, preferences = f"layout/{module}.{type(self).__name__}/{name}", self.session.preferences
        splitter.setHandleWidth(6)
        splitter.setSizes([1000 * share for share in shares])
        if state := preferences.get(key):
            splitter.restoreState(state)
        splitter.splitterMoved.connect(lambda: preferences.set(key, splitter.saveState()))
