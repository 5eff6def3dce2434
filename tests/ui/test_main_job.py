"""The main job, clicked through in the whole window."""

import pandas as pd
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QApplication

from studio.data.image.export import export_archive
from tests.commands import command
from tests.made import grid_country
from tests.repeating import words_of
from tests.ui.using import answer_file_dialogs, press, settle

ENDLESS = {"scales": "10:290:10", "configurations": "3000"}


def fill(form, **texts):
    for name, text in texts.items():
        form.editors[name].setText(text)


@pytest.fixture
def page(qtbot, window):
    page = window.show_tab("aggregation").current
    press(qtbot, page, "Use the simulated sample")
    settle(qtbot, window)
    return page


@pytest.fixture
def swept(qtbot, window, page):
    fill(page.form, scales="10,20,40", configurations="6")
    press(qtbot, page, "Run")
    settle(qtbot, window)
    return page


def start_endless_sweep(qtbot, page):
    fill(page.form, **ENDLESS)
    press(qtbot, page, "Run")
    qtbot.waitUntil(lambda: page.chart.chart_view.picture is not None and page.slot.busy, timeout=180_000)


def copied_command_gives(qtbot, page, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    press(qtbot, page, "Copy as command")
    return [command(*words_of(line)[1:]) for line in QApplication.clipboard().text().splitlines()][-1]


def test_load_run_cancel_run_again_and_export(qtbot, window, page, monkeypatch, tmp_path):
    start_endless_sweep(qtbot, page)
    assert not page.run_button.isEnabled()
    press(qtbot, window.status, "Cancel")
    settle(qtbot, window)
    cancelled = window.session.result("sweep")
    assert not cancelled.complete and cancelled.scales[0] == 10 and "cancelled" in window.messages.latest.text

    fill(page.form, scales="10,50", configurations="5")
    assert "Out of date" in page.banner.text
    press(qtbot, page, "Run")
    settle(qtbot, window)
    assert window.session.result("sweep").scales == (10, 50, 300) and not page.banner.text

    answer_file_dialogs(monkeypatch, tmp_path / "saved.csv")
    press(qtbot, page.table, "Save…")
    settle(qtbot, window)
    repeated = copied_command_gives(qtbot, page, monkeypatch, tmp_path).table().query("indicator == 'migrants'")
    assert pd.read_csv(tmp_path / "saved.csv")["mean"].tolist() == repeated["mean"].tolist()


def test_closing_in_mid_run_is_clean(qtbot, window, page):
    start_endless_sweep(qtbot, page)
    assert window.close()
    assert not window.session.tasks.threads_alive and window.session.result("sweep") is None


def test_real_data_takes_the_place_of_a_sample_that_was_only_tried(qtbot, window, page, tmp_path):
    export_archive(grid_country(), tmp_path / "grid")
    start_endless_sweep(qtbot, page)
    window.open_files([str(tmp_path / "grid")])
    settle(qtbot, window)
    assert [len(one.system) for one in window.session.project.data_sets] == [30] and not window.session.project.runs


def test_a_bad_scale_is_an_error_in_place_and_the_result_stays(qtbot, window, swept):
    result = window.session.result("sweep")
    for text, words in (("10,999", "999"), ("ten", "must be a range")):
        fill(swept.form, scales=text)
        press(qtbot, swept, "Run")
        settle(qtbot, window)
        assert words in swept.form.error.text and window.session.result("sweep") is result


def test_a_clicked_point_is_mapped_and_can_be_analysed(qtbot, window, swept, monkeypatch, tmp_path):
    runs, view = window.session.result("sweep").runs, swept.chart.chart_view
    row = runs.query("scale == 20")["migrants"].idxmin()
    qtbot.mouseClick(view, Qt.MouseButton.LeftButton, pos=QPoint(*view.picture.points[0][1][row].round().astype(int)))
    settle(qtbot, window)
    assert swept.map.view.system.migrants == runs.at[row, "migrants"]
    assert swept.configuration.value() == runs.at[row, "configuration"]

    local = window.show_tab("indicators").open("Local, on the map")
    local.geography.set_value("picked")
    settle(qtbot, window)
    repeated = copied_command_gives(qtbot, local, monkeypatch, tmp_path).table()
    assert local.table.view.frame["net"].tolist() == repeated["net"].tolist() and len(repeated) == 20


def test_own_regions_stand_against_chance(qtbot, window, swept, monkeypatch, tmp_path):
    window.session.result("sweep").system.members().assign(region=lambda zones: zones.index // 60).to_csv(
        tmp_path / "own.csv", index=False
    )
    own = window.tab("aggregation").open("Regions from a file")
    answer_file_dialogs(monkeypatch, tmp_path / "own.csv")
    press(qtbot, own, "Choose a table…")
    settle(qtbot, window)
    own.table.picker.set_value("Against random regions")
    settle(qtbot, window)
    migrants = own.table.view.frame.set_index("indicator").loc["Migrants"]
    assert (len(own.regions), migrants["value"], migrants["configurations"]) == (5, own.regions.migrants, 6)

    answer_file_dialogs(monkeypatch, tmp_path / "flows.csv")
    press(qtbot, own, "Export the regions…")
    settle(qtbot, window)
    assert pd.read_csv(tmp_path / "flows.csv")["flow"].sum() == window.session.system.flows.sum()


def test_designed_regions_are_what_their_command_gives(qtbot, window, page, monkeypatch, tmp_path):
    design = window.tab("aggregation").open("Designed regions")
    fill(design.form, regions="4")
    press(qtbot, design, "Design")
    settle(qtbot, window)
    repeated = copied_command_gives(qtbot, design, monkeypatch, tmp_path).table(dtype=str)
    assert design.regions.members()["region"].tolist() == repeated["region"].tolist()


def test_the_indicators_tab_shows_the_sweep_and_robust_maps(qtbot, window, swept, monkeypatch, tmp_path):
    tab = window.show_tab("indicators")
    settle(qtbot, window)
    assert tab.current.spread.view.title.startswith("Crude migration intensity")
    tab.current.spread.picker.set_value("Scale or zonation?")
    settle(qtbot, window)
    assert tab.current.spread.chart_view.chart.title == "Scale or zonation?"

    robust = tab.open("Robust maps")
    press(qtbot, robust, "Make the maps")
    settle(qtbot, window)
    repeated = copied_command_gives(qtbot, robust, monkeypatch, tmp_path).table()
    assert robust.table.view.frame["mean"].tolist() == pytest.approx(repeated["mean"].tolist())
    assert "above zero" in robust.certainty.view.title
    robust.scale.set_value(40)
    assert "Out of date" in robust.banner.text
