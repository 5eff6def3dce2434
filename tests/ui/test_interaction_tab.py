from dataclasses import replace

import pandas as pd
import pytest
from PySide6.QtWidgets import QApplication

from studio.analyses import ANALYSES
from studio.analyses.gravity.run import gravity
from studio.analyses.gravity.settings import GravitySettings
from studio.charts.chart import Chart
from studio.data.settings import DataSettings
from studio.interaction.settings import ModelSettings
from studio.sweeps.running import sweep
from studio.sweeps.settings import SweepSettings
from tests.made import grid_country
from tests.ui.using import answer_file_dialogs, press, settle
from ui.tabs.interaction.tab import Tab


@pytest.fixture
def tab(qtbot, session):
    session.set_system(grid_country(), DataSettings("grid.zip"))
    tab = Tab(session)
    qtbot.addWidget(tab)
    tab.resize(1000, 640)
    tab.show()
    settle(qtbot, tab)
    return tab


def do(qtbot, page, text):
    press(qtbot, page, text)
    settle(qtbot, page)


def test_fit_look_at_one_zone_and_save(qtbot, tab, tmp_path, monkeypatch):
    page = tab.current
    do(qtbot, page, "Fit the model")
    assert page.result.values["beta"] == pytest.approx(1.5, abs=0.05)
    assert page.chart.view.title == "Flow against distance"
    page.most.set_value(10)
    page.map.map_view.clicked.emit(4)
    page.table.picker.set_value("Largest residuals")
    settle(qtbot, page)
    assert (page.map.view.title, page.table.view.title) == (
        "The 10 largest flows into and out of Zone 5",
        "Residuals of Zone 5",
    )
    answer_file_dialogs(monkeypatch, tmp_path / "flows.csv")
    do(qtbot, page, "Save predicted flows…")
    assert len(pd.read_csv(tmp_path / "flows.csv")) == 30 * 29


def test_a_refused_model_keeps_the_last_result_and_offers_a_way_on(qtbot, tab):
    page, system = tab.current, tab.session.system
    tab.session.set_system(replace(system, population=0 * system.population), None)
    do(qtbot, page, "Fit")
    first = page.result
    page.form.editors["criterion"].set_value("mean-distance")
    page.form.editors["constraint"].set_value("origins")
    assert "settings have changed" in page.banner.text
    do(qtbot, page, "Fit")
    assert "population is zero" in page.form.error.text
    assert page.result is first
    do(qtbot, page, "Fit the model that needs no masses")
    assert page.result is not first
    assert not page.banner.text


def test_a_point_of_beta_by_scale_is_fitted_when_clicked(qtbot, tab):
    page, swept = tab.current, sweep(tab.session.system, SweepSettings(scales=(12,), configurations=3))
    tab.session.set_result("sweep", swept)
    settle(qtbot, page)
    assert isinstance(page.chart.view, Chart)
    page.chart.chart_view.point_clicked.emit((12, 2))
    settle(qtbot, page)
    assert page.result.values["beta"] == pytest.approx(swept.runs["beta"].iloc[1], abs=1e-4)
    assert not page.banner.text
    do(qtbot, page, "Copy as command")
    assert "migration-studio model grid.zip --zonation" in QApplication.clipboard().text()
    page.geography.set_value("zones")
    assert "Out of date" in page.banner.text


def test_models_of_the_loaded_flows_are_built_from_lists_and_ranked(qtbot, tab):
    page = tab.open("Gravity regression")
    settle(qtbot, page)
    do(qtbot, page, "Fit the loaded flows")
    (classic,) = page.result.settings.terms
    press(qtbot, page, "Add model")
    page.terms.offered.set_value("contiguous")
    press(qtbot, page, "Add term")
    page.terms.offered.set_value("log(distance)")
    press(qtbot, page, "Add product")
    assert "Out of date" in (settle(qtbot, page) or page.banner.text)
    do(qtbot, page, "Run")
    assert page.result.settings.terms == (classic, f"{classic} + contiguous + contiguous:log(distance)")
    page.table_pane.picker.set_value("Models, ranked by AIC")
    settle(qtbot, page)
    assert page.table_pane.view.frame["aic"].is_monotonic_increasing
    press(qtbot, page, "Drop")
    assert page.terms.models == (classic,)


def test_a_table_of_ones_own_takes_over_from_the_example(qtbot, tab, tmp_path):
    page = tab.open("Gravity regression")
    do(qtbot, page, "Load an example")
    assert "Simulated" in page.chord_pane.view.subtitle
    table = (
        ANALYSES["gravity"]
        .example_tables()["flows"]
        .rename(columns={"distance": "km"})
        .drop(columns="destination_income")
    )
    table.assign(ferry=0).to_csv(tmp_path / "own.csv", index=False)
    page.flows.set_file(str(tmp_path / "own.csv"))
    settle(qtbot, page)
    assert page.terms.models == ("log(origin_population) + log(destination_population) + log(km)",)
    page.terms.offered.set_value("log(ferry)")
    press(qtbot, page, "Add term")
    do(qtbot, page, "Run")
    assert "logarithm of zero" in page.error.text
    page.terms.remove_button.click()
    page.terms.offered.set_value("factor(birthplace)")
    do(qtbot, page, "Add term")
    press(qtbot, page, "Pick a reference level…")
    page.reference_menu.actions()[-1].trigger()
    page.reference_menu.close()
    do(qtbot, page, "Run")
    assert f"factor(birthplace)[{table.birthplace.max()}]" not in page.result.table["term"].tolist()
    assert page.result.settings.errors == "zone"
    page.fitting.editors["errors"].set_value("poisson")
    do(qtbot, page, "Run")
    do(qtbot, page, "Use errors by zone")
    assert page.result.settings.errors == "zone"


def test_effects_are_absorbed_from_a_list_and_older_settings_are_not_out_of_date(qtbot, tab):
    page = tab.open("Gravity regression")
    settle(qtbot, page)
    do(qtbot, page, "Fit the loaded flows")
    page.fitting.editors["absorb"].set_value("origin,destination")
    assert "Out of date" in (settle(qtbot, page) or page.banner.text)
    do(qtbot, page, "Run")
    assert page.result.settings.absorb == ("origin", "destination")
    assert "net of the effects of origins and destinations" in page.chart_pane.view.subtitle
    for robust, kind in ((True, "hc0"), (False, "poisson")):
        older = gravity(None, GravitySettings(terms="log(distance)", robust=robust), system=tab.session.system)
        tab.session.set_result("gravity", older)
        page.restore()
        settle(qtbot, page)
        assert (page.fitting.editors["errors"].value, page.has_changed(older)) == (kind, False)


def test_a_beta_for_each_origin_is_mapped_and_other_models_drop_the_choice(qtbot, tab):
    page = tab.current
    page.form.editors["criterion"].set_value("mean-distance")
    do(qtbot, page, "Fit")
    page.form.editors["beta_by"].set_value("origin")
    do(qtbot, page, "Fit")
    assert all(pane.view.title.startswith("β of each origin") for pane in (page.chart, page.map, page.table))
    assert not page.form.editors["competing"].isVisible()
    page.form.editors["constraint"].set_value("origins")
    page.form.editors["competing"].setChecked(True)
    do(qtbot, page, "Fit")
    assert page.result.settings == ModelSettings("origins", competing=True)
    assert page.map.view.title == "The 50 largest flows"
    page.form.editors["constraint"].set_value("none")
    assert page.settings() == ModelSettings("none")
