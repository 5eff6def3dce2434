import subprocess
import sys
import threading
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pyogrio
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QColor, QTextDocument
from PySide6.QtWidgets import QApplication, QWidget

from studio.analyses.overview.indicators import local_listing, local_map, ranking_chart
from studio.display import Listing
from tests.made import grid_country
from tests.ui.using import answer_file_dialogs, press, settle
from ui.widgets.controls import row, tooltip
from ui.widgets.pane import Pane
from ui.widgets.selection import Selection

LEFT = Qt.MouseButton.LeftButton
COUNTRY = replace(grid_country(), names=("=1+1", "<b>bold", "$x^$", *(f"Zone {number}" for number in range(4, 31))))


@pytest.fixture
def panes(qtbot, session):
    holder = QWidget()
    qtbot.addWidget(holder)
    holder.session, holder.map, holder.table, holder.chart = session, Pane(session), Pane(session), Pane(session)
    holder.setLayout(row(holder.map, holder.table, holder.chart))
    holder.selection = Selection(holder)
    holder.selection.link(holder.map, holder.table, holder.chart)
    holder.resize(1300, 500)
    holder.show()
    holder.map.set_view(lambda: local_map(COUNTRY, "net"))
    holder.table.set_view(lambda: local_listing(COUNTRY))
    holder.chart.set_view(lambda: ranking_chart(COUNTRY, "net"))
    settle(qtbot, holder)
    return holder


def test_a_zone_is_painted_in_its_class(panes):
    view = panes.map.map_view
    picture = view.grab().toImage()
    for zone in (0, 12, 29):
        assert picture.pixelColor(view.place_of(zone).toPoint()) == QColor(view.map.fills[zone])


def test_map_and_table_share_their_selection_whatever_the_sorting(qtbot, panes):
    view, table = panes.map.map_view, panes.table.table_view
    table.sortByColumn(2, Qt.SortOrder.DescendingOrder)
    qtbot.mouseClick(view, LEFT, pos=view.place_of(7).toPoint())
    assert table.chosen_rows() == [7]
    table.selectRow(0)
    assert view.selected == (COUNTRY.population.argmax(),)


def dot_of(view, code):
    points, spots = view.picture.points[0]
    return QPoint(*map(round, spots[points.places.index(code)] / view.devicePixelRatioF()))


def drag(qtbot, view, start, end, keys=Qt.KeyboardModifier.NoModifier):
    qtbot.mousePress(view, LEFT, keys, start)
    qtbot.mouseMove(view, end)
    qtbot.mouseRelease(view, LEFT, keys, end)


def test_places_are_chosen_by_click_ctrl_click_and_rectangle_in_any_view(qtbot, panes):
    land, chart, table = panes.map.map_view, panes.chart.chart_view, panes.table.table_view
    ranked, ctrl = chart.picture.points[0][0].places, Qt.KeyboardModifier.ControlModifier

    def chosen():
        assert list(land.selected) == sorted(table.chosen_rows()) == COUNTRY.positions(chart.selected)
        return set(chart.selected)

    qtbot.mouseClick(chart, LEFT, pos=dot_of(chart, ranked[0]))
    assert chosen() == {ranked[0]}
    assert chart.grab().toImage().pixelColor(dot_of(chart, ranked[0]) - QPoint(0, 6)) == QColor("#d55e00")
    qtbot.mouseClick(land, LEFT, ctrl, land.place_of(COUNTRY.codes.index(ranked[1])).toPoint())
    assert chosen() == set(ranked[:2])
    qtbot.mouseClick(chart, LEFT, ctrl, dot_of(chart, ranked[0]))
    assert chosen() == {ranked[1]}
    drag(qtbot, chart, QPoint(1, dot_of(chart, ranked[-3]).y() + 3), QPoint(chart.width() - 1, 1))
    assert chosen() == set(ranked[-3:])
    assert {table.model().index(row, 0).data() for row in range(3)} == set(ranked[-3:])
    table.sortByColumn(2, Qt.SortOrder.DescendingOrder)
    assert chosen() == set(ranked[-3:])
    corners = land.place_of(0).toPoint(), land.place_of(1).toPoint()
    drag(qtbot, land, corners[0] - QPoint(6, 6), corners[1] + QPoint(6, 6), Qt.KeyboardModifier.ShiftModifier)
    assert chosen() == {"1", "2"}
    settle(qtbot, panes)
    painted = [land.grab().toImage().pixelColor(land.place_of(zone).toPoint()) for zone in (0, 12)]
    assert painted[0] == QColor(land.map.fills[0]) and painted[1] != QColor(land.map.fills[12])
    qtbot.keyClick(land, Qt.Key.Key_Escape)
    assert chosen() == set()


def test_a_selection_outlasts_another_view_but_not_other_places(qtbot, panes):
    panes.selection.choose(["3"])
    panes.table.set_view(lambda: local_listing(COUNTRY, names=["net"]))
    settle(qtbot, panes)
    assert panes.table.table_view.chosen_rows() == [2]
    panes.map.set_view(lambda: local_map(grid_country(2, 2), "net"))
    settle(qtbot, panes)
    assert panes.table.table_view.chosen_rows() == [] and not panes.selection.codes


def test_dragging_pans_and_keys_zoom(qtbot, panes):
    view = panes.map.map_view
    home, start = view.place_of(7), QPoint(150, 200)
    qtbot.mousePress(view, LEFT, pos=start)
    qtbot.mouseMove(view, start + QPoint(40, 25))
    qtbot.mouseRelease(view, LEFT, pos=start + QPoint(40, 25))
    assert (view.place_of(7) - home).toPoint() == QPoint(40, 25) and view.selected == ()
    width = view.place_of(8).x() - view.place_of(7).x()
    qtbot.keyClick(view, Qt.Key.Key_Plus)
    assert view.place_of(8).x() - view.place_of(7).x() == pytest.approx(1.6 * width)
    qtbot.keyClick(view, Qt.Key.Key_Home)
    assert view.place_of(7) == home


def test_names_are_never_markup(panes):
    shown = QTextDocument()
    shown.setHtml(tooltip(panes.map.view.tooltip(1)))
    assert shown.toPlainText().startswith("<b>bold (2)")


def test_a_table_copies_with_its_headings_and_no_formula(qtbot, panes):
    panes.table.table_view.selectRow(0)
    qtbot.keyClick(panes.table.table_view, Qt.Key.Key_C, Qt.KeyboardModifier.ControlModifier)
    heading, line = QApplication.clipboard().text().splitlines()
    assert heading.startswith("Code\tName\tPopulation") and line.startswith("1\t'=1+1\t")
    pasted = QTextDocument()
    pasted.setHtml(QApplication.clipboard().mimeData().html())
    (table,) = pasted.rootFrame().childFrames()
    shown = panes.table.view.texts()[0]
    assert pasted.toPlainText().replace("\u200b", "").split()[-3:] == shown[-3:]
    assert (table.rows(), table.columns()) == (2, len(shown))


def test_a_table_too_long_for_a_document_copies_as_plain_text(qtbot, panes, monkeypatch):
    monkeypatch.setattr("studio.reports.pasting.MOST_CELLS", panes.table.view.frame.size)
    assert panes.table.table_view.copy()
    monkeypatch.setattr("studio.reports.pasting.MOST_CELLS", panes.table.view.frame.size - 1)
    press(qtbot, panes.table, "Copy")
    assert QApplication.clipboard().text().startswith("Code") and not QApplication.clipboard().mimeData().hasHtml()


def test_the_program_ends_cleanly_with_a_table_on_the_clipboard():
    script = (
        "import pandas; from ui.widgets.table_view import *; program = QApplication([]); view = TableView(); "
        "view.show_cells(Cells(Listing('A', pandas.DataFrame({'a': [1]})))); assert view.copy()"
    )
    subprocess.run([sys.executable, "-c", script], check=True, cwd=Path(__file__).parents[2])


def test_everything_saves(qtbot, panes, monkeypatch, tmp_path):
    for pane, name in (
        (panes.map, "map.svg"),
        (panes.chart, "chart.pdf"),
        (panes.table, "table"),
        (panes.table, "t.gpkg"),
    ):
        answer_file_dialogs(monkeypatch, tmp_path / name)
        press(qtbot, pane, "Save…")
        settle(qtbot, panes)
    assert b"<svg" in (tmp_path / "map.svg").read_bytes() and (tmp_path / "chart.pdf").read_bytes().startswith(b"%PDF")
    assert pd.read_csv(tmp_path / "table.csv")["population"].tolist() == COUNTRY.population.tolist()
    assert pyogrio.read_dataframe(tmp_path / "t.gpkg")["zone"].tolist() == list(COUNTRY.codes)


def test_a_place_that_cannot_be_written_is_a_message(qtbot, panes, monkeypatch, tmp_path):
    answer_file_dialogs(monkeypatch, tmp_path / "gone" / "chart.png")
    with qtbot.waitSignal(panes.session.said, timeout=60_000) as said:
        press(qtbot, panes.chart, "Save…")
    assert "could not be written" in said.args[0] and said.args[1] == "error"


def test_charts_follow_the_theme(qtbot, panes):
    panes.session.preferences.set("theme", "dark")
    panes.session.follow_theme()
    settle(qtbot, panes)
    assert panes.chart.chart_view.grab().toImage().pixelColor(2, 2) == QColor("#1e2329")


def test_a_pane_is_dimmed_until_it_is_redrawn(qtbot, panes):
    pane, may_draw = panes.map, threading.Event()
    place = pane.map_view.mapTo(pane, pane.map_view.place_of(0).toPoint())
    bright = pane.grab().toImage().pixelColor(place)
    pane.set_view(lambda: may_draw.wait(60) and local_map(COUNTRY, "net"))
    qtbot.waitUntil(pane.veil.isVisible)
    assert pane.grab().toImage().pixelColor(place) != bright and not panes.chart.veil.isVisible()
    may_draw.set()
    qtbot.waitUntil(pane.veil.isHidden, timeout=60_000)
    assert pane.grab().toImage().pixelColor(place) == bright


def test_a_heading_that_takes_a_second_line_is_not_clipped(qtbot, panes):
    frame, heights = pd.DataFrame({"residence": ["A name that is wider than any heading"]}), []
    for headings in ({}, {"residence": "residence (destination)"}):
        panes.table.set_view(lambda headings=headings: Listing("Preview", frame, headings))
        settle(qtbot, panes)
        heights.append(panes.table.table_view.horizontalHeader().height())
    assert heights[1] > 1.4 * heights[0]
