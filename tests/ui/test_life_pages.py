"""The pages of the life table, the population by birthplace, and who moves."""

from dataclasses import replace

import pandas as pd
import pytest

from studio.aggregation.merging import aggregate
from studio.analyses import ANALYSES
from studio.analyses.common.counts import long_table
from studio.analyses.movers.run import who_moves
from studio.analyses.movers.settings import MoversSettings
from studio.charts.chart import Chart
from studio.data.directions import is_direction
from studio.data.sample.country import sample_country
from studio.data.sample.years import sample_years
from studio.project.project import Project
from studio.system import Zonation
from tests.analyses.registers import register
from tests.analyses.schedule.test_schedule import STANDARD
from tests.analyses.schedule.test_weighted import COUNTS
from tests.ui.test_demography import click, run
from tests.ui.using import settle
from ui.tabs.demography.tab import Tab


@pytest.fixture
def turn_to(qtbot, session):
    tab = Tab(session)
    qtbot.addWidget(tab)
    tab.resize(1366, 640)
    tab.show()
    return lambda name: tab.open(ANALYSES[name].title)


def choose(qtbot, page, folder, **tables):
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", index=False)
        page.pickers[name].set_file(str(folder / f"{name}.csv"))
    settle(qtbot, page)


@pytest.mark.parametrize("name", ["life_table", "birthplace", "histories", "movers"])
def test_the_example_is_shown_as_simulated(qtbot, turn_to, name):
    page = turn_to(name)
    click(qtbot, page, "Load an example")
    assert isinstance(page.chart_pane.view, Chart)
    assert "Simulated" in page.chart_pane.view.subtitle
    assert not page.table_pane.view.frame.empty
    assert not page.has_changed(page.result)
    assert not [note for note in page.result.notes if note.level == "warning"]


def test_the_birthplace_page_hands_its_tables_to_the_life_table(qtbot, turn_to, session, tmp_path):
    page = turn_to("birthplace")
    choose(qtbot, page, tmp_path, **register()[0])
    page.form.set_value("period", "2011:2012")
    run(qtbot, page)
    click(qtbot, page, "Make the life table")
    lives = session.result("life_table")
    assert not page.isVisible()
    assert (lives.settings.years, lives.settings.by) == (2, "sex")
    assert lives.parts["F"].ordinary is not None
    assert "2011 to 2012" in lives.inputs["moves"].table.name


@pytest.mark.parametrize("labels", [["1", "2", "3"], ["Region 1", "Region 2", "Region 3"]])
def test_the_life_table_takes_its_moves_from_the_loaded_flows(qtbot, turn_to, session, tmp_path, labels):
    country = sample_country(12)
    regions = aggregate(country, Zonation.numbered(pd.RangeIndex(12).to_numpy() % 3))
    session.set_system(country, None)
    session.set_result("regions", regions)
    page = turn_to("life_table")
    cells = long_table({"region": labels, "age": ["0-14", "15-29", "30-44", "45-64", "65+"]})
    choose(qtbot, page, tmp_path, population=cells.assign(population=5e6, deaths=5e4))
    page.geography.set_value(page.session.run("regions").id)
    click(qtbot, page, "Use the loaded flows")
    assert page.result.inputs["moves"].table.numbers("flow").values.sum() == regions.migrants
    assert page.result.summary()["elsewhere"].min() > 1
    assert all(map(is_direction, page.result.notes))


def test_an_error_stands_beside_its_table(qtbot, turn_to, tmp_path):
    page = turn_to("life_table")
    choose(
        qtbot, page, tmp_path, population=pd.DataFrame({"region": "A", "age": [0, 50], "population": 9, "deaths": 0})
    )
    run(qtbot, page)
    assert page.result is None
    assert "has no deaths" in page.pickers["population"].error.text


def test_a_survey_sets_its_own_columns_and_a_remedy_changes_the_reference(qtbot, turn_to, tmp_path):
    page = turn_to("movers")
    click(qtbot, page, "Load an example")
    people = long_table({"Moved": ["yes", "no"], "R&D": ["a", "b", "c"], "sex": ["F", "M"], "wgt": range(1, 20)})
    choose(qtbot, page, tmp_path, table=people[(people["Moved"] == "no") | (people["R&D"] != "c")])
    settings = page.settings()
    assert (settings.outcome, settings.weight, settings.factors, settings.by) == ("Moved", "wgt", ("R&D", "sex"), None)
    page.factors.ticks["sex"].setChecked(False)
    page.factors.references["R&D"].set_value("c")
    run(qtbot, page)
    assert page.result.table()["odds_ratio"].isna().all()
    click(qtbot, page, "Compare with a")
    assert page.result.settings.reference == ("R&D=a",)
    assert page.result.table().set_index("level")["odds_ratio"]["b"] == pytest.approx(1)
    assert "--reference 'R&D=a'" in page.session.project.command_line(page.repeat()).replace('"', "'")


def test_a_saved_survey_model_fills_the_page(qtbot, turn_to, session):
    settings = MoversSettings(factors="education", reference="education=degree")
    session.open(Project(results={"movers": who_moves(**ANALYSES["movers"].templates(), settings=settings)}))
    page = turn_to("movers")
    settle(qtbot, page)
    assert page.settings() == settings
    assert [name for name, tick in page.factors.ticks.items() if tick.isVisible()] == ["education", "age", "weight"]


def test_the_schedule_is_weighted_wherever_the_table_allows(qtbot, turn_to, tmp_path):
    page = turn_to("schedule")
    page.form.set_value("parameters", "7")
    for table, weighted in ((STANDARD, False), (COUNTS, True)):
        choose(qtbot, page, tmp_path, rates=table)
        run(qtbot, page)
        assert page.result.settings.weighted is weighted and not page.has_changed(page.result)
        assert ("needs the population at each age" in page.error.text) is not weighted


def test_a_place_that_is_chosen_shows_its_schedule(qtbot, turn_to, session):
    session.set_system(system := sample_years(6), None)
    page = turn_to("regional_schedules")
    page.submit()
    settle(qtbot, page)
    assert page.map.view.title == "Moves in a lifetime (gmr)" and "peaks at age" in page.finding.text()
    page.map.zones_chosen.emit((system.codes[2],), False)
    settle(qtbot, page)
    assert page.chart.view.title == f"Leaving {system.names[2]}"


def test_the_sex_ratio_is_mapped_on_the_loaded_zones(qtbot, turn_to, session, tmp_path):
    session.set_system(replace(sample_country(4), names=("West", "East", "North", "South")), None)
    page = turn_to("birthplace")
    choose(qtbot, page, tmp_path, **register()[0])
    page.form.set_value("period", "2010:2011,2012:2013")
    run(qtbot, page)
    assert page.result.zones is session.system
    click(qtbot, page, "Make the life table")
    settle(qtbot, page)
    assert list(session.result("life_table").parts) == ["2010 to 2011", "2012 to 2013"]
