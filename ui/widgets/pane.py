"""A pane of results: a chart, a map or a table, made on a worker thread, with its Save and Copy."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QApplication, QComboBox, QFrame, QStackedLayout, QWidget

from studio.charts.chart import Chart
from studio.charts.maps import Map
from studio.data.needs import lacking
from studio.data.settings import TABLES
from studio.display import Listing
from studio.output import write_table
from studio.problems import InputError
from studio.progress import Cancelled, Progress
from ui.dialogs import PICTURES, PLACES_OUT, TABLES_OUT, save_as
from ui.session import Session
from ui.tasks import TaskSlot
from ui.widgets.chart_view import ChartView
from ui.widgets.controls import Choice, OneLine, button, clear, column, label, row
from ui.widgets.map_view import MapView
from ui.widgets.table_view import Cells, TableView
from ui.widgets.veil import Veil

# A str is shown in place of a result: why there is none, or what to do.
View = Chart | Map | Listing | str
# Runs on a worker thread, so it may be slow but must read no widget.
Maker = Callable[[], View]


@dataclass(frozen=True)
class Slow:
    """In place of a maker, for a view that takes long enough to need the status bar and Cancel."""

    make: Callable[[Progress], View]
    text: str


class Pane(QFrame):
    """With several views, the user picks one from a list. `controls` stand beside that list."""

    shown = Signal()  # `view` is new
    switched = Signal()  # the user picked another view
    zones_chosen = Signal(tuple, bool)  # codes, from the map, chart or table; and whether they add to those before

    def __init__(self, session: Session, *controls: QWidget) -> None:
        super().__init__()
        self.view: View = ""
        self._session = session
        self._makers: Mapping[str, Maker | Slow] = {}
        self._slot, self._copying = TaskSlot(session.tasks, self), TaskSlot(session.tasks, self)
        self._zones: Sequence[str] = ()  # the codes of the data that was loaded when a view was last asked for
        self.picker = Choice(name="What to show")
        self.picker.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self._title, self.subtitle = OneLine(role="heading"), OneLine(role="muted")  # of a table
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
            self.picker, self._title, self.subtitle, *controls, None, self.copy_button, self.save_button, spacing=4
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
        self.say("")

    @property
    def busy(self) -> bool:
        return self._slot.busy or self.chart_view.busy or self.map_view.busy

    def set_views(self, makers: Mapping[str, Maker | Slow], chosen: str | None = None) -> None:
        """Offer these views by name, and make the `chosen` one, or else the one that the user last picked."""
        self._makers, self._expecting = makers, False
        self.picker.set_choices({name: name for name in makers})
        self.picker.setVisible(len(makers) > 1)
        self.picker.blockSignals(True)
        self.picker.set_value(chosen)
        self.picker.blockSignals(False)
        self._make()

    def set_view(self, maker: Maker) -> None:
        self.set_views({"": maker})

    def grow(self, maker: Maker) -> None:
        """Show how far the work has come. Such views follow one another too closely to be dimmed."""
        self.set_view(maker)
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
        elif isinstance(view, Chart | Map):
            self._copying.start(lambda _: _as_chart(view).to_bytes(), self._copy_picture, text="Copying")

    def _copy_picture(self, png: bytes) -> None:
        QApplication.clipboard().setImage(QImage.fromData(png))
        self._session.say("The picture was copied: paste it into a document.")

    def save(self) -> None:
        view = self.view
        if isinstance(view, Listing):
            kinds = PLACES_OUT if view.places and "position" not in lacking(view.places) else TABLES_OUT
            write = partial(write_table, view.frame, title=view.title, places=view.places)
            save_as(self._session, self, _file_name(view), kinds, write)
        elif isinstance(view, Chart | Map):
            save_as(self._session, self, _file_name(view), PICTURES, lambda path: _as_chart(view).save(path))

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
        self._slot.start(partial(_prepared, maker), self._show, self._show_error, text)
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

    def _show(self, ready: Chart | Map | Cells | str) -> None:
        clear(self._remedies)
        self.view = ready.listing if isinstance(ready, Cells) else ready
        self._title.setText(ready.listing.title if isinstance(ready, Cells) and len(self._makers) < 2 else "")
        self.subtitle.setText(ready.listing.subtitle if isinstance(ready, Cells) else "")
        for line in (self._title, self.subtitle):
            line.setVisible(bool(line.text()))
        if isinstance(ready, Chart):
            self._stack.setCurrentWidget(self.chart_view)
            self.chart_view.show_chart(ready)
        elif isinstance(ready, Map):
            self._stack.setCurrentWidget(self.map_view)
            self.map_view.show_map(ready)
        elif isinstance(ready, Cells):
            self._stack.setCurrentWidget(self.table_view)
            self.table_view.show_cells(ready)
        else:
            self._stack.setCurrentWidget(self._message)
            self._words.setText(ready)
        for control in (self.copy_button, self.save_button):
            control.setVisible(not isinstance(ready, str))
        self.shown.emit()

    def _choose_on_map(self, zones: list[int], adding: bool) -> None:
        if isinstance(self.view, Map):
            self.zones_chosen.emit(tuple(self.view.system.codes[zone] for zone in zones), adding)

    def _choose_in_table(self, rows: list[int]) -> None:
        if isinstance(self.view, Listing) and self.view.zone_column:
            self.zones_chosen.emit(tuple(self.view.frame[self.view.zone_column].iloc[rows]), False)


def _file_name(view: Chart | Map | Listing) -> str:
    """With whose data it is, and which group: a CSV file has no other place to say so."""
    return f"{view.title} {view.subtitle}"


def _as_chart(view: Chart | Map) -> Chart:
    return view.chart() if isinstance(view, Map) else view


def _prepared(maker: Maker | Slow, progress: Progress) -> Chart | Map | Cells | str:
    try:
        view = maker.make(progress) if isinstance(maker, Slow) else maker()
    except Cancelled:
        return "Cancelled."
    if isinstance(view, Map):
        view.shapes.prepare()
    return Cells(view) if isinstance(view, Listing) else view
