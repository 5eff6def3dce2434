"""The pages of estimated flows and of a population's make-up."""

import pandas as pd
import pytest
from PySide6.QtCore import Qt

import studio
from tests.ui.using import answer_file_dialogs, press, settle


@pytest.fixture(autouse=True)
def small_sample(monkeypatch):
    monkeypatch.setattr("ui.widgets.zones_page.load", lambda *_: studio.sample_years(12))


def pressing(qtbot, window, *texts):
    for text in texts:
        press(qtbot, window, text)
        settle(qtbot, window)


def test_the_example_takes_the_year_before_as_its_pattern_and_becomes_a_data_set(qtbot, window):
    page = window.show_tab("interaction").open("Estimated flows")
    pressing(qtbot, window, "Try an example")
    assert page.result.pattern.name.count("year = 2015") == 1 and not page.banner.isVisible()
    page.pattern.set_value("distance")
    assert "Out of date" in page.banner.text
    pressing(qtbot, window, "Estimate")
    assert page.result.settings.beta == 1.5 and "on another route" in page.finding.text()
    pressing(qtbot, window, "Use as a data set")
    assert "estimated)" in window.windowTitle() and len(window.session.project.data_sets) == 2
    assert "not counted" in window.page.caution.text


def test_an_earlier_year_of_a_file_is_still_the_chosen_pattern_after_the_run(qtbot, window, tmp_path):
    flows = studio.sample_years(8).to_frame("flows").groupby(["year", "origin", "destination"], observed=True)["flow"]
    flows.sum().to_csv(tmp_path / "od_v2.csv")
    session = window.session
    project = session.project.with_data(studio.load(studio.DataSettings(flows=tmp_path / "od_v2.csv")))
    session.change("add data", project.with_group(project.current, (("year", "2020"),)))
    page = window.show_tab("interaction").open("Estimated flows")
    settle(qtbot, window)
    page.submit()
    settle(qtbot, window)
    assert page.result.pattern.name.endswith("year = 2015") and not page.banner.isVisible()
    assert "kept" not in page.pattern._values


def test_loaded_totals_that_differ_are_mended_and_saved(qtbot, window, tmp_path, monkeypatch):
    totals = pd.DataFrame({"zone": list("ABC"), "outflow": [10, 20, 30], "inflow": [30, 20, 14]})
    totals.to_csv(tmp_path / "totals.csv", index=False)
    window.show_tab("interaction").open("Estimated flows")
    answer_file_dialogs(monkeypatch, tmp_path / "totals.csv")
    pressing(qtbot, window, "Load totals")
    window.show_tab("interaction")
    window.page.submit()
    pressing(qtbot, window, "Scale both to their mean")
    answer_file_dialogs(monkeypatch, tmp_path / "saved.csv")
    pressing(qtbot, window, "Save flows…")
    saved = studio.load(studio.DataSettings(flows=tmp_path / "saved.csv"))
    assert saved.estimated and saved.migrants == pytest.approx(62)


def test_stocks_need_no_data_and_come_back_with_a_project(qtbot, window, tmp_path):
    page = window.show_tab("interaction").open("Estimated flows")
    page.source.set_value("stocks")
    pressing(qtbot, window, "Load an example")
    studio.save_project(window.session.project, tmp_path / "her.mstudio")
    page.source.set_value("totals")
    window.session.open(studio.open_project(tmp_path / "her.mstudio"))
    settle(qtbot, window)
    assert page.source.value == "stocks" and page.stocks.filled and not page.banner.isVisible()
    assert page.result.estimated.title == "Example (simulated, estimated)"


def test_the_make_up_of_the_example_and_then_a_sex_ratio(qtbot, window):
    page = window.show_tab("indicators").open("Population make-up")
    pressing(qtbot, window, "Try an example")
    assert page.result.settings.of == ("15-19", "20-24", "25-29") and not page.banner.isVisible()
    assert page.finding.text().startswith("Share of age 15-29 (%)")
    column = page.form.editors["by"]
    column.set_value("sex")
    column.activated.emit(column.currentIndex())
    for levels, ticked in ((page.of, 1), (page.per, 0)):
        for place in range(2):
            levels.item(place).setCheckState(Qt.CheckState.Checked if place == ticked else Qt.CheckState.Unchecked)
    page.is_ratio.setChecked(True)
    assert "Out of date" in page.banner.text
    pressing(qtbot, window, "Run")
    assert page.result.settings == studio.CompositionSettings("sex", "male", "female", "population")
    assert "Male per 100 female" in page.finding.text()
