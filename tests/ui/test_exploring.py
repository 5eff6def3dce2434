"""The pages that follow each choice: flows and the scatter plot."""

from dataclasses import replace

import numpy as np
import pandas as pd
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor

from tests.made import grid_country
from tests.ui.using import press, settle


def drawn(qtbot, window, title, system):
    window.session.set_system(system, None)
    page = window.show_tab("indicators").open(title)
    settle(qtbot, window)
    press(qtbot, page.placeholder, "Draw")
    settle(qtbot, window)
    return page


def redrawn(qtbot, window, page):
    qtbot.waitUntil(lambda: not page.pause.isActive())
    settle(qtbot, window)


def test_flows_follow_each_choice_and_a_kept_run_stays(qtbot, window):
    page = drawn(qtbot, window, "Flows", grid_country())
    session, view = window.session, page.map.map_view
    qtbot.keyClicks(page.form.editors["largest"], "1")
    redrawn(qtbot, window, page)
    assert page.map.view.title == "The largest flow" and not page.banner.text
    start, end = (view.place_of(zones[0]) for zones in (view.map.arrows.origins, view.map.arrows.destinations))
    middle, right = (start + end) / 2, (end - start).transposed() * 0.11
    right.setX(-right.x())
    assert view.grab().toImage().pixelColor((middle + right).toPoint()) == QColor(session.theme.accent)
    press(qtbot, page, "Keep")
    qtbot.mouseClick(view, Qt.MouseButton.LeftButton, pos=view.place_of(7).toPoint())
    redrawn(qtbot, window, page)
    assert page.map.view.title.endswith("into and out of Zone 8") and view.selected == (7,)
    page.place.clear()
    window.activateWindow()
    page.place.setFocus()
    qtbot.waitUntil(page.place.hasFocus)
    qtbot.keyClicks(page.place, "ne 20")
    redrawn(qtbot, window, page)
    for key in (Qt.Key.Key_Down, Qt.Key.Key_Return):
        qtbot.keyClick(page.place.completer().popup(), key)
    redrawn(qtbot, window, page)
    assert view.selected == (19,) and [run.result.settings.place for run in session.project.runs] == [None, "Zone 20"]
    assert page.repeat().settings[0].arguments() == ["--place", "Zone 20", "--largest", "1"]
    session.undo_stack.undo()
    redrawn(qtbot, window, page)
    assert len(session.project.runs) == 1 and page.place.text() == "" and view.selected == ()
    page.place.setText("Nowhere")
    page.submit()
    settle(qtbot, window)
    assert "No zone has the name" in page.form.error.text and page.map.view.title == "The largest flow"
    assert "Out of date" in page.banner.text


def test_the_scatter_offers_what_the_data_has_and_keeps_a_selection(qtbot, window):
    fields = pd.DataFrame({"rent": np.arange(30.0)})
    page = drawn(qtbot, window, "Scatter", replace(grid_country(), population=np.full(30, np.nan), attributes=fields))
    assert (page.result.settings.x, page.result.settings.y) == ("turnover", "net") and "r = " in page.finding.text()
    page.table.table_view.selectRow(4)
    page.form.editors["x"].set_value("rent")
    redrawn(qtbot, window, page)
    assert page.chart.view.title == "Net migration against rent"
    assert page.chart.chart_view.selected == {"5"} and page.map.map_view.selected == (4,)
    assert page.table.table_view.chosen_rows() == [4]
