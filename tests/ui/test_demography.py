"""The page that the analyses of tables share, and the two pages of components and schedules."""

import pandas as pd
import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QApplication

from studio.analyses import ANALYSES
from studio.analyses.common.examples import sample_regions
from studio.data.sample.country import sample_country
from studio.data.sample.years import sample_years
from studio.project.storage import open_project, save_project
from tests.analyses.components.test_components import made_flows
from tests.analyses.schedule.test_schedule import STANDARD
from tests.commands import command
from tests.repeating import words_of
from tests.ui.using import answer_file_dialogs, press, settle
from ui.tabs.demography.own_values import OwnValuesDialog
from ui.tabs.demography.tab import Tab


@pytest.fixture
def tab(qtbot, session):
    tab = Tab(session)
    qtbot.addWidget(tab)
    tab.resize(1100, 900)
    tab.show()
    settle(qtbot, tab)
    return tab


def drop(qtbot, widget, frame, path):
    frame.to_csv(path, index=False)
    files = QMimeData()
    files.setUrls([QUrl.fromLocalFile(str(path))])
    plain = Qt.DropAction.CopyAction, files, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
    widget.dropEvent(QDropEvent(QPointF(), *plain))
    settle(qtbot, widget.window())


def click(qtbot, page, text):
    press(qtbot, page, text)
    settle(qtbot, page)


def run(qtbot, page):
    page.run_button.click()
    settle(qtbot, page)
    return page.result


def test_examples_run_and_are_called_simulated(qtbot, tab):
    for name in ("Multiplicative components", "Age schedule"):
        page = tab.open(name)
        click(qtbot, page, "Load an example")
        assert "Simulated" in page.chart_pane.view.subtitle
        assert len(page.table_pane.view.frame) > 4
        assert not page.banner.text
    assert [len(part.parameters) for part in page.result.parts.values()] == [7, 11]
    page.group.set_value("male")
    settle(qtbot, page)
    assert "sex = male" in page.chart_pane.view.subtitle


def test_a_saved_template_runs_and_replaces_the_example(qtbot, tab, tmp_path, monkeypatch):
    page = tab.current
    click(qtbot, page, "Load an example")
    answer_file_dialogs(monkeypatch, tmp_path / "template.xlsx")
    click(qtbot, page, "Save a template")
    page.pickers["flows"].choose()
    settle(qtbot, page)
    assert "Out of date" in page.banner.text
    result = run(qtbot, page)
    assert (result.parts[""].cube.regions, result.settings.ratio) == (("North", "South"), None)


def test_an_error_stands_by_its_table_and_its_remedy_works(qtbot, tab, tmp_path):
    page = tab.open("Age schedule")
    drop(qtbot, page, pd.concat([STANDARD.assign(sex="F"), STANDARD.assign(sex="M")]), tmp_path / "both.csv")
    page.form.set_value("parameters", "7")
    assert run(qtbot, page) is None
    assert "differ in “sex”" in page.pickers["rates"].error.text
    click(qtbot, page, "Split by sex")
    assert list(page.result.parts) == ["F", "M"]
    page.form.set_value("ages", "old")
    run(qtbot, page)
    assert "as in 5:85" in page.form.error.text


def test_rows_are_picked_from_a_menu_and_the_command_repeats_the_result(qtbot, tab, tmp_path):
    page = tab.current
    flows = pd.concat([made_flows().assign(sex="F"), made_flows(seed=1).assign(sex="M")])
    drop(qtbot, page.pickers["flows"], flows, tmp_path / "my flows.csv")
    run(qtbot, page)
    assert "differ in sex" in page.advice.text
    press(qtbot, page, "Pick rows…")
    page.rows.menu.actions()[-1].menu().actions()[0].trigger()
    page.rows.menu.hide()
    page.form.set_value("project", 2020)
    page.trends["OD"].setChecked(True)
    result = run(qtbot, page)
    assert result.settings.where == ("sex=F",) and page.advice.text.startswith("The largest flow is R2 → R0")
    press(qtbot, page, "Copy as command")
    repeated = command(*words_of(QApplication.clipboard().text())[1:]).table()
    assert repeated["flow"].to_numpy() == pytest.approx(result.projected_flows()["flow"])


def test_scenarios_and_own_values_come_back_from_the_project_without_the_file(qtbot, tab, tmp_path):
    page = tab.current
    drop(qtbot, page, made_flows(), tmp_path / "flows.csv")
    page.form.set_value("project", 2020)
    run(qtbot, page)
    click(qtbot, page, "Keep as a scenario")
    press(qtbot, page, "Edit values…")
    dialog = page.findChild(OwnValuesDialog)
    dialog.component.set_value("T")
    model = dialog.table.model()
    assert not model.setData(model.index(0, 2), "many")
    assert "not a number" in dialog.error.text
    assert model.setData(model.index(0, 2), "900")
    dialog.accept()
    settle(qtbot, page)
    assert list(page.table_pane.view.frame)[2:] == page.result.scenario_names
    before = page.result.projected_flows()
    assert before["flow"].sum() == pytest.approx(900)

    save_project(tab.session.project, tmp_path / "work.mstudio")
    (tmp_path / "flows.csv").unlink()
    page.start_afresh(page.analysis.settings)
    tab.session.open(open_project(tmp_path / "work.mstudio"))
    settle(qtbot, page)
    assert (len(page.kept), page.form.editors["project"].text(), page.banner.text) == (1, "2020", "")
    opened = page.result
    assert run(qtbot, page) is not opened
    assert page.result.projected_flows().equals(before)


def test_one_period_offers_to_project_without_trends(qtbot, tab, tmp_path):
    page = tab.current
    drop(qtbot, page, made_flows(periods=1), tmp_path / "flows.csv")
    page.form.set_value("project", 2020)
    run(qtbot, page)
    assert "at least two periods" in page.form.error.text
    click(qtbot, page, "Follow no trends")
    assert page.result.settings.adjust == ()


def test_the_loaded_flows_are_summed_to_the_chosen_regions(qtbot, tab):
    page, regions = tab.current, sample_regions()
    tab.session.set_system(sample_country(), None)
    tab.session.set_result("regions", regions)
    settle(qtbot, page)
    page.geography.set_value(page.session.run("regions").id)
    click(qtbot, page, "Use the loaded flows")
    cube = page.result.parts[""].cube
    assert cube.counts[0].sum(axis=-1) == pytest.approx(regions.flows_between.toarray())
    assert len(cube.ages) == 5
    assert "(simulated)" in page.chart_pane.view.subtitle


def test_a_table_that_the_loaded_data_does_not_give_is_asked_for(qtbot, tab):
    page = tab.open(ANALYSES["projection"].title)
    tab.session.set_system(sample_years(), None)
    settle(qtbot, page)
    click(qtbot, page, "Use the loaded flows")
    asked = [name for name, picker in page.pickers.items() if "Choose a file" in picker.error.text]
    assert "population" in asked and "moves" not in asked and page.result is None


def test_given_parameters_replace_the_rates(qtbot, tab, tmp_path):
    page = tab.open("Age schedule")
    drop(qtbot, page, STANDARD, tmp_path / "rates.csv")
    drop(qtbot, page, page.analysis.templates()["given"], tmp_path / "given.csv")
    assert list(run(qtbot, page).inputs) == ["given"]
