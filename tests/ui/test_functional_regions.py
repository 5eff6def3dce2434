"""Intramax and the density slope, in the window."""

from dataclasses import replace

from PySide6.QtCore import Qt
from scipy import sparse

import studio
from tests.made import grid_country
from tests.ui.test_main_job import copied_command_gives
from tests.ui.using import press, settle


def legend_of(pane):
    return [text.get_text() for text in pane.view.figure().subfigs[1].legends[0].texts]


def test_she_slides_through_the_scales_and_keeps_one(qtbot, window, monkeypatch, tmp_path):
    window.show_tab("data").open_sample()
    settle(qtbot, window)
    session, page = window.session, window.show_tab("aggregation").open("Designed regions")
    page.form.set_value("compactness", 2)
    page.form.set_value("objective", "intramax")
    assert page.form.editors["connected"].isVisible() and not page.form.editors["compactness"].isVisible()
    press(qtbot, page, "Design")
    settle(qtbot, window)
    assert (len(page.map.view.system), page.chart.view.key, page.banner.text) == (12, "dendrogram", "")

    qtbot.keyClick(page.scale.slider, Qt.Key.Key_Left)
    qtbot.waitUntil(lambda: len(page.map.view.system) == 11)
    page.chart.chart_view.point_clicked.emit(7)
    qtbot.waitUntil(lambda: len(page.map.view.system) == 7)
    settle(qtbot, window)
    assert "Cut into 7 regions" in legend_of(page.chart)[0] and len(page.table.view.frame) == 7
    assert [len(run.result) for run in session.project.runs] == [12]
    labels = studio.intramax(session.system).labels(7).tolist()
    assert (copied_command_gives(qtbot, page, monkeypatch, tmp_path).table()["region"] - 1).tolist() == labels
    press(qtbot, page, "Keep these regions")
    settle(qtbot, window)
    assert [len(run.result) for run in session.project.runs] == [12, 7]
    assert page.regions.merged_from[1].labels.tolist() == labels and not page.banner.text

    sweep = studio.sweep(session.system, studio.SweepSettings(scales=(5, 20), configurations=2, model=False))
    session.set_result("sweep", sweep)
    settle(qtbot, window)
    page.chart.picker.set_value("By scale")
    settle(qtbot, window)
    assert "Intramax" in legend_of(page.chart) and page.indicator.isVisible()

    page.form.set_value("connected", False)
    assert "Out of date" in page.banner.text


def test_flows_alone_are_offered_intramax(qtbot, window):
    window.session.set_system(replace(grid_country(3, 3), neighbours=sparse.csr_array((9, 9))), None)
    page = window.show_tab("aggregation").open("Designed regions")
    press(qtbot, page, "Use Intramax")
    settle(qtbot, window)
    assert (len(page.regions), page.chart.view.key, page.scale.isVisible()) == (3, "dendrogram", True)
    assert not page.form.editors["connected"].isVisible()


def test_the_density_page_has_the_chart_its_finding_and_the_place_that_is_clicked(qtbot, window):
    window.session.set_system(grid_country(), None)
    page = window.show_tab("indicators").open("Concentration or dispersal")
    settle(qtbot, window)
    assert page.chart.view.title == "Net migration by population density"
    assert page.finding.text().startswith("Among these 30 zones")
    page.chart.chart_view.places_chosen.emit(("8",), False)
    assert [index.row() for index in page.table.table_view.selectionModel().selectedRows()] == [7]
