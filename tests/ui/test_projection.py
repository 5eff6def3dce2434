"""The page of the population projection."""

import pytest

import studio
from studio.analyses import ANALYSES
from studio.analyses.common.ages import age_groups
from studio.analyses.common.counts import long_table
from tests.analyses.aged import with_many_ages
from tests.analyses.projection.test_projection import made
from tests.ui.test_demography import click, run
from tests.ui.test_life_pages import choose
from tests.ui.using import settle
from ui.tabs.demography.tab import Tab


@pytest.fixture
def page(qtbot, session):
    tab = Tab(session)
    qtbot.addWidget(tab)
    tab.resize(1366, 640)
    tab.show()
    yield tab.open(ANALYSES["projection"].title)


def test_a_named_scenario_joins_the_pyramids_and_comes_back_from_the_project(qtbot, page, session, tmp_path):
    population, moves = made()
    choose(qtbot, page, tmp_path, population=population, moves=moves)
    page.form.set_value("start", 2000)
    click(qtbot, page, "Add a scenario")
    page.scenarios.rows[1].editors["name"].setText("Restless")
    run(qtbot, page)
    assert page.result.titles == ["Present rates", "Restless", "No internal migration"]
    assert not page.slider.isVisible() and not page.has_changed(page.result)

    page.chart_pane.picker.set_value("Pyramids by scenario")
    page.region.set_value(1)
    page.slider.setValue(2)
    qtbot.waitUntil(lambda: getattr(page.chart_pane.view, "title", "") == "B by age in 2010")
    assert page.slider.isVisible()

    studio.save_project(session.project, tmp_path / "hers.mstudio")
    page.scenarios.rows[1].remove_button.click()
    assert page.has_changed(page.result)
    session.open(studio.open_project(tmp_path / "hers.mstudio"))
    settle(qtbot, page)
    assert [each.title for each in page.scenarios.scenarios()] == ["Present rates", "Restless"]
    assert not page.has_changed(page.result)


def test_errors_stand_beside_their_settings(qtbot, page, tmp_path):
    choose(qtbot, page, tmp_path, population=made()[0])
    mortality = page.scenarios.rows[0].editors["mortality"]
    mortality.setText("half")
    run(qtbot, page)
    assert "Mortality must be a number" in page.scenarios.error.text
    mortality.setText("0")
    page.rare_form.set_value("open_group", "rogers")
    run(qtbot, page)
    assert page.rare_form.isVisible() and "Nobody dies" in page.rare_form.error.text
    click(qtbot, page, "Pool the oldest group")
    assert page.result.settings.open_group == "pooled"


def test_the_loaded_flows_are_the_moves_and_the_list_of_regions_turns_the_pages(qtbot, page, session, tmp_path):
    zones = with_many_ages(studio.sample_country(12))
    session.set_system(zones, None)
    cells = long_table({"region": zones.codes, "age": age_groups(zones.grouped_flows["age"]).labels})
    choose(qtbot, page, tmp_path, population=cells.assign(population=5e5, deaths=5e3))
    click(qtbot, page, "Use the loaded flows")
    assert page.result.made_from() is not None and page.result.parts[""].changes[0].std() > 0
    page.region.set_value(11)
    qtbot.waitUntil(lambda: getattr(page.chart_pane.view, "key", "") == "totals/2")
    assert page.region.isVisible()
