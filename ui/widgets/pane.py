"""A pane of results: a chart, a map or a table, made on a worker thread, with its Save and Copy."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QImage, QShowEvent
from PySide6.QtWidgets import QApplication, QComboBox, QFrame, QStackedLayout, QWidget

from studio.charts.chart import Chart
from studio.charts.maps import Map
from studio.charts.style import FigureStyle, style_of, styled
from studio.data.needs import lacking
from studio.data.settings import TABLES
from studio.display import Listing
from studio.output import write_table
from studio.problems import InputError
from studio.progress import Cancelled, Progress
from studio.project.map_styles import shared_styles, styles_in
from studio.project.project import Project

from ..dialogs import PICTURES, PLACES_OUT, TABLES_OUT, save_as
from ..session import Session
from ..tasks import TaskSlot
from .add_to_report import AddToReport
from .chart_view import ChartView
from .controls import Choice, OneLine, button, clear, column, label, row
from .figure_editor import FigureEditor
from .figure_host import FigureHost, Owners
from .map_view import MapView
from .table_view import Cells, TableView
from .veil import Veil

# A str is shown in place of a result: why there is none, or what to do.
View = Chart | Map | Listing | str
# Runs on a worker thread, so it may be slow but must read no widget.
Maker = Callable[[], View]


@dataclass(frozen=True)
class Slow:
    """In place of a maker, for a view that takes long enough to need the status bar and Cancel."""

    make: Callable[[Progress], View]
    text: str


@dataclass(frozen=True)
class Dressed:
    """A `view` as it was made, and as a `figure` in its style. A map that has a size is `printed` too."""

    view: Chart | Map
    figure: Chart | Map
    printed: Chart | None
    owner: str | None
    project: Project


class Pane(QFrame):
    """With several views, the user picks one from a list. `controls` stand beside that list."""

    shown = Signal()  # `view` is new
    switched = Signal()  # the user picked another view
    zones_chosen = Signal(tuple, bool)  # codes, from the map, chart or table; and whether they add to those before

    def __init__(self, session: Session, *controls: QWidget) -> None:
        super().__init__()
        self.view: View = ""  # with none of the user's edits
        self.editor: FigureEditor | None = None  # once it has been wanted
        self._dressed: Dressed | None = None
        self._growing = False
        self._session = session
        self._makers: Mapping[str, Maker | Slow] = {}
        self._slot, self._copying = TaskSlot(session.tasks, self, draws=True), TaskSlot(session.tasks, self)
        self._zones: Sequence[str] = ()  # the codes of the data that was loaded when a view was last asked for
        self.picker = Choice(name="What to show")
        self.picker.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self._title, self.subtitle = OneLine(role="heading"), OneLine(role="muted")  # of a table
        self.edit_button = button("Edit", self.edit, "link", "Change its titles, axes, colours, size and format")
        self.edit_button.setCheckable(True)
        self.reporting = AddToReport(session, self)
        self.copy_button = button("Copy", self.copy, "link", "Copy to the clipboard")
        self.save_button = button("Save…", self.save, "link", "Save to a file")
        self.chart_view, self.map_view, self.table_view = ChartView(session), MapView(session), TableView()
        self._words = label(role="muted")
        self._words.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._words.setMargin(18)
        self._remedies, self._message = column(spacing=0), QWidget()
        self._message.setLayout(column(None, self._words, self._remedies, None, spacing=0))
        body = QWidget()
        self._stack, self.veil = QStackedLayout(body), Veil(body)
        self._redrawing = self._expecting = False
        heading = row(
            self.picker,
            self._title,
            self.subtitle,
            *controls,
            None,
            self.edit_button,
            self.reporting.button,
            self.copy_button,
            self.save_button,
            spacing=4,
        )
        heading.setContentsMargins(5, 3, 3, 0)
        heading.addStrut(self.picker.sizeHint().height())  # so that charts side by side are level
        layout = column(heading, body, spacing=1)
        layout.setStretch(1, 1)
        layout.setContentsMargins(2, 2, 2, 3)
        self.setLayout(layout)  # before the stack is filled, as on a page
        for widget in (self._message, self.chart_view, self.map_view, self.table_view):
            self._stack.addWidget(widget)
        self.setProperty("role", "card")
        self.picker.currentIndexChanged.connect(self._switch)
        self.map_view.chosen.connect(self._choose_on_map)
        self.chart_view.places_chosen.connect(self.zones_chosen)
        self.table_view.rows_chosen.connect(self._choose_in_table)
        session.tasks.changed.connect(self._dim_soon)
        session.changed.connect(self._restyle)
        self.say("")

    @property
    def figure(self) -> Chart | Map | None:
        """The view with the user's edits, unless it is a table."""
        return self._dressed.figure if self._dressed else None

    @property
    def owner(self) -> str | None:
        """The id of the run or the data set that keeps the figure's style."""
        return self._dressed.owner if self._dressed else None

    @property
    def busy(self) -> bool:
        return self._slot.busy or self.chart_view.busy or self.map_view.busy

    def set_views(self, makers: Mapping[str, Maker | Slow], chosen: str | None = None) -> None:
        """Offer these views by name, and make the `chosen` one, or else the one that the user last picked."""
        self._offer(makers, chosen)

    def _offer(self, makers: Mapping[str, Maker | Slow], chosen: str | None = None, growing: bool = False) -> None:
        self._makers, self._expecting, self._growing = makers, False, growing
        self.picker.set_choices({name: name for name in makers})
        self.picker.setVisible(len(makers) > 1)
        self.picker.blockSignals(True)
        self.picker.set_value(chosen)
        self.picker.blockSignals(False)
        self._make()

    def set_view(self, maker: Maker, key: str = "") -> None:
        """`key` is that of the `View` under which a report has the same figure."""
        self.set_views({"": partial(_keyed, maker, key) if key else maker})

    def grow(self, maker: Maker) -> None:
        """Show how far the work has come. Such views follow one another too closely to be dimmed."""
        self._offer({"": maker}, growing=True)
        self._redrawing = False
        self._dim()

    def expect(self, expecting: bool) -> None:
        """Whether work is under way that will bring another view."""
        self._expecting = expecting
        self._dim_soon()

    def say(self, text: str) -> None:
        self.set_views({})
        self._show(text)

    def refuse(self, error: InputError) -> None:
        """Say why there is nothing to show, with a button for each of the data's files that would mend it."""
        self.set_views({})
        self._show_error(error)

    def choose_zones(self, codes: Collection[str]) -> None:
        """Mark zones on the map, in the chart or in the table, without a signal."""
        self.chart_view.select(codes)
        if isinstance(self.view, Map):
            self.map_view.select(self.view.system.positions(codes))
        elif isinstance(self.view, Listing) and self.view.zone_column:
            self.table_view.choose_rows(self.view.frame[self.view.zone_column].isin(codes).to_numpy().nonzero()[0])

    def copy(self) -> None:
        """A picture is drawn afresh, as it would be saved: the screen's is too coarse, and may be dark."""
        view = self.view
        if isinstance(view, Listing):
            if self.table_view.copy():
                self._session.say("The table was copied as shown: paste it into a document or a spreadsheet.")
            else:
                self._session.say("The table is long, so it was copied as plain text: paste it into a spreadsheet.")
        elif edited := self._edited():
            self._copying.start(lambda _: edited().to_bytes(), self._copy_picture, text="Copying")

    def _copy_picture(self, png: bytes) -> None:
        QApplication.clipboard().setImage(QImage.fromData(png))
        self._session.say("The picture was copied: paste it into a document.")

    def save(self) -> None:
        view = self.view
        if isinstance(view, Listing):
            kinds = PLACES_OUT if view.places and "position" not in lacking(view.places) else TABLES_OUT
            write = partial(write_table, view.frame, title=view.title, places=view.places)
            save_as(self._session, self, _file_name(view), kinds, write)
        elif (edited := self._edited()) and isinstance(view, Chart | Map):
            style = self._style() or view.style
            kinds = dict(sorted(PICTURES.items(), key=lambda kind: f".{style.format}" not in kind[1]))
            save_as(self._session, self, style.title or _file_name(view), kinds, lambda path: edited().save(path))

    def edit(self) -> None:
        """Open the Edit panel in the place of the page's settings, or close it."""
        if self.editor and self.editor.isVisible():
            self.editor.finish()
        elif host := self._host():
            if self.editor is None:
                self.editor = FigureEditor(self._session, self)
                self.editor.as_printed.toggled.connect(self._show_figure)
                self.editor.closed.connect(partial(self.edit_button.setChecked, False))
            host.show_editor(self.editor)
            self.edit_button.setChecked(True)
            self.editor.follow()
            self.editor.fields["title"].setFocus()

    def showEvent(self, event: QShowEvent) -> None:
        self._restyle()

    def _host(self) -> FigureHost | None:
        host = self.parentWidget()
        while host and not isinstance(host, FigureHost):
            host = host.parentWidget()
        return host if isinstance(host, FigureHost) else None

    def owners(self) -> Owners:
        return host.figure_owners() if (host := self._host()) and not self._growing else {}

    def _style(self) -> FigureStyle | None:
        project = self._session.project
        return style_of(self.view, shared_styles(project, self.owner or "")) if project.has_owner(self.owner) else None

    def _edited(self) -> Callable[[], Chart] | None:
        """What makes the figure with every edit so far, even one that is yet to be drawn. None if one is refused."""
        view, editor = self.view, self.editor
        if not isinstance(view, Chart | Map) or (editor and editor.isVisible() and not editor.apply()):
            return None
        project, owners = self._session.project, {"": self.owner}
        extent = self.map_view.extent() if self._stack.currentWidget() is self.map_view else None
        return lambda: _as_chart(_dress(view, project, owners).figure, extent)

    def _restyle(self) -> None:
        old, project = self._dressed, self._session.project
        if old is None or old.project is project or self._slot.busy or not self.isVisible():
            return
        view, owners = old.view, self.owners()
        is_alike = (self._style() or view.style) == old.figure.style and old.owner == _owner(view, owners)
        # A map may share its classes with others, or show regions that have changed.
        if isinstance(view, Map) or view.panel or not is_alike:
            self._slot.start(lambda _: _dress(view, project, owners), self._show_if_new, self._show_error)

    def _show_if_new(self, new: Dressed) -> None:
        if self._dressed and (new.figure, new.owner) == (self._dressed.figure, self._dressed.owner):
            self._dressed = new
            self._restyle()
        else:
            self._show(new)

    def _show_figure(self) -> None:
        if dressed := self._dressed:
            wanted = self.editor is not None and self.editor.as_printed.isChecked()
            figure = dressed.printed if dressed.printed and wanted else dressed.figure
            if isinstance(figure, Chart):
                self._stack.setCurrentWidget(self.chart_view)
                self.chart_view.show_chart(figure)
            else:
                self._stack.setCurrentWidget(self.map_view)
                self.map_view.show_map(figure)

    def _switch(self) -> None:
        self._make()
        self.switched.emit()

    def _make(self) -> None:
        maker = self._makers.get(self.picker.value)
        if maker is None:
            self._slot.abandon()
            return
        text = maker.text if isinstance(maker, Slow) else ""
        # The last view stands in for the next one, unless that is slow or is of another country.
        before, self._zones = self._zones, self._session.system.codes if self._session.system else ()
        if text or isinstance(self.view, str) or before != self._zones:
            self._show(f"{text or 'Drawing'}…")
        work = partial(_prepared, maker, self._session.project, self.owners())
        self._slot.start(work, self._show, self._show_error, text)
        self._redrawing = True
        self._dim()

    def _dim_soon(self) -> None:
        """Not at once: between the making of a view and its drawing, there is a moment in which nothing runs."""
        if self._redrawing or self._expecting or self.veil.wanted:
            QTimer.singleShot(0, self, self._dim)

    def _dim(self) -> None:
        self._redrawing = self._redrawing and self.busy
        self.veil.set_wanted((self._redrawing or self._expecting) and not isinstance(self.view, str))

    def _show_error(self, error: InputError) -> None:
        self._show(str(error))
        for remedy in error.remedies:
            if remedy.setting in ("boundaries", *TABLES):
                add = button(remedy.label, partial(self._session.remedy_wanted.emit, remedy), "link")
                self._remedies.addWidget(add, 0, Qt.AlignmentFlag.AlignHCenter)

    def _show(self, ready: Dressed | Cells | str) -> None:
        clear(self._remedies)
        self._dressed = ready if isinstance(ready, Dressed) else None
        self.view = ready.view if isinstance(ready, Dressed) else ready.listing if isinstance(ready, Cells) else ready
        self._title.setText(ready.listing.title if isinstance(ready, Cells) and len(self._makers) < 2 else "")
        subtitle = ready.listing.subtitle if isinstance(ready, Cells) else ""
        self.subtitle.setText("" if self._title.text().endswith(f" {subtitle}") else subtitle)
        for line in (self._title, self.subtitle):
            line.setVisible(bool(line.text()))
        if isinstance(ready, Dressed):
            self._show_figure()
        elif isinstance(ready, Cells):
            self._stack.setCurrentWidget(self.table_view)
            self.table_view.show_cells(ready)
        else:
            self._stack.setCurrentWidget(self._message)
            self._words.setText(ready)
        for control in (self.copy_button, self.save_button):
            control.setVisible(not isinstance(ready, str))
        self.edit_button.setVisible(self.owner is not None)
        self.shown.emit()
        self._restyle()  # the project may have changed meanwhile

    def _choose_on_map(self, zones: list[int], adding: bool) -> None:
        if isinstance(self.view, Map):
            self.zones_chosen.emit(tuple(self.view.system.codes[zone] for zone in zones), adding)

    def _choose_in_table(self, rows: list[int]) -> None:
        if isinstance(self.view, Listing) and self.view.zone_column:
            self.zones_chosen.emit(tuple(self.view.frame[self.view.zone_column].iloc[rows]), False)


def _file_name(view: Chart | Map | Listing) -> str:
    """With whose data it is, and which group: a CSV file has no other place to say so."""
    return f"{view.title} {view.subtitle}"


def _as_chart(view: Chart | Map, extent: tuple[float, ...] | None) -> Chart:
    """A map is saved and copied as it has been zoomed."""
    if isinstance(view, Chart):
        return view
    return (view.styled(replace(view.style, extent=extent)) if extent else view).chart()


def _keyed(maker: Maker, key: str) -> View:
    view = maker()
    return view if isinstance(view, str) else replace(view, key=key)


def _owner(view: Chart | Map, owners: Owners) -> str | None:
    return owners.get(view.key.partition("/")[0], owners.get(""))


def _dress(view: Chart | Map, project: Project, owners: Owners) -> Dressed:
    owner = _owner(view, owners)
    figure = styled(view, styles_in(project, owner or "")) if project.has_owner(owner) else view
    if isinstance(figure, Map):
        figure.prepare()
    printed = figure.chart() if isinstance(figure, Map) and figure.style.is_sized else None
    return Dressed(view, figure, printed, owner, project)


def _prepared(maker: Maker | Slow, project: Project, owners: Owners, progress: Progress) -> Dressed | Cells | str:
    try:
        view = maker.make(progress) if isinstance(maker, Slow) else maker()
    except Cancelled:
        return "Cancelled."
    if isinstance(view, Chart | Map):
        return _dress(view if view.key else replace(view, key=view.title), project, owners)
    return Cells(view) if isinstance(view, Listing) else view
