"""Charts, report sections and saved projects of the components and the schedule; and loaded flows as their tables."""

from dataclasses import replace

import pandas as pd
import pytest

from studio.analyses import ANALYSES
from studio.analyses.common.counts import long_table
from studio.analyses.common.examples import STANDARD_SCHEDULE
from studio.analyses.common.loaded import loaded_flows
from studio.analyses.components import section as components
from studio.analyses.schedule import section as schedule
from studio.analyses.schedule.loaded import loaded_age_profile
from studio.analyses.schedule.run import age_schedule
from studio.charts.chart import Chart
from studio.charts.theme import DARK
from studio.display import Listing
from studio.project.project import Project
from studio.project.storage import open_project, save_project
from tests.analyses.components.test_components import analysed, made_flows
from tests.analyses.schedule.test_schedule import STANDARD, fitted
from tests.made import grid_country
from tests.project.same import assert_same


def drawn_titles(section):
    charts = [block for block in section.blocks if isinstance(block, Chart)]
    assert all(any(chart.picture(640, 400, 80, DARK).pixels) for chart in charts)
    assert all(block.texts() for block in (*section.blocks, *section.supplements) if isinstance(block, Listing))
    return [chart.title for chart in charts]


def test_a_projection_with_gaps_and_odd_names_has_every_chart():
    flows = made_flows(empty=0.3).replace({"R0": "$x^$", "R1": "_<b>", "R2": "서울"})
    section = components.section(analysed(flows, ratio="2000:2010", project=2020))
    assert len(drawn_titles(section)) == 10
    total = flows.query("period == 2010 and origin != destination")["flow"].sum()
    assert f"{total:,} migrants moved between 3 regions in 2010" in section.findings[0]
    assert [run.settings[1].arguments() for run in section.runs] == [["--ratio", "2000:2010"], ["--project", "2020"]]


def test_many_regions_with_no_ages_or_periods():
    section = components.section(analysed(loaded_flows(grid_country(8, 5))))
    assert drawn_titles(section) == ["Shares of origins and destinations", "Origin-destination interaction"]
    assert "Grid (simulated), 40 zones · the 20 regions with most migrants" in section.blocks[1].subtitle


def test_schedules_are_compared_and_classed():
    result = fitted(pd.concat([STANDARD.assign(sex="F"), STANDARD.assign(sex="M", age=STANDARD["age"] + 4)]), by="sex")
    section = schedule.section(result)
    assert drawn_titles(section)[0] == "Schedules compared by sex"
    assert "peaks at age 23 (moderate-peaking)" in section.findings[0]
    assert "peaks at age 27 (late-peaking)" in section.findings[1]


def test_a_given_schedule_claims_no_fit():
    section = schedule.section(age_schedule(given=ANALYSES["schedule"].templates()["given"]))
    assert len(drawn_titles(section)) == len(section.methods) == 1
    assert "fitted" not in section.findings[0] and "misses" not in section.findings[0]


def test_results_come_back_from_a_project(tmp_path):
    results = {"components": analysed(made_flows(), ratio="2000:2005", project=2020), "schedule": fitted(STANDARD)}
    save_project(Project(results=results), tmp_path / "work.mstudio")
    for key, reopened in open_project(tmp_path / "work.mstudio").results.items():
        assert_same(results[key], reopened)
        assert reopened.table().equals(results[key].table())


def test_loaded_flows_give_the_age_composition_of_migrants():
    ages = [f"{age}-{age + 4}" for age in range(0, 90, 5)]
    moves = pd.DataFrame(
        {"origin": 0, "destination": 1, "flow": STANDARD["rate"].to_numpy().reshape(-1, 5).sum(axis=1)}
    )
    within = moves.assign(destination=0, flow=9.0)
    system = replace(grid_country(), grouped_flows=pd.concat([moves.assign(age=ages), within.assign(age=ages)]))
    result = fitted(loaded_age_profile(system))
    assert result.parts[""].gmr == pytest.approx(1)
    assert result.parts[""].parameters["mu2"] == pytest.approx(STANDARD_SCHEDULE["mu2"])
    assert "age composition" in result.notes[0].text
    assert "moves per person" not in schedule.section(result).findings[0]
    assert ANALYSES["schedule"].can_use(system)
    assert not ANALYSES["schedule"].can_use(replace(system, grouped_flows=system.grouped_flows[:7]))


def test_loaded_flows_give_rates_where_the_population_has_their_ages():
    ages, rates = [f"{age}-{age + 4}" for age in range(0, 90, 5)], STANDARD["rate"].to_numpy().reshape(-1, 5).mean(1)
    people = pd.DataFrame({"zone": 0, "population": range(9000, 0, -500), "Age": ages})
    moves = pd.DataFrame({"origin": 0, "destination": 1, "flow": 2 * rates * people["population"], "age": ages})
    both = pd.concat([people, people.assign(zone=1)])
    system = replace(grid_country(), grouped_flows=moves, grouped_population=both)
    assert fitted(loaded_age_profile(system)).parts[""].parameters == pytest.approx(STANDARD_SCHEDULE, rel=1e-4)
    lacking = replace(system, grouped_population=people[1:])
    assert "age composition" in fitted(loaded_age_profile(lacking)).notes[0].text


@pytest.mark.parametrize(
    ("error", "words"),
    [
        (0.5, "(moderate-peaking)"),
        (0.52, "(early- or moderate-peaking)"),
        (1.1, "do not fix"),
        (float("nan"), "do not fix"),
    ],
)
def test_a_peak_is_classed_only_as_far_as_its_interval_allows(error, words):
    result = fitted(STANDARD)
    result.parts[""].parameters["mu2"], result.parts[""].errors["mu2"] = 20, error
    assert words in schedule.section(result).findings[0]


@pytest.mark.parametrize(
    ("largest", "second", "words"),
    [(500, 30, "B to C: 30 migrants"), (500, 29, "A to B: 500 migrants"), (29, 20, "that may be chance")],
)
def test_the_closest_tie_is_not_that_of_a_few_people_and_no_change_is_not_a_change(largest, second, words):
    flows = long_table({"period": [2000, 2010], "origin": list("ABC"), "destination": list("ABC")}).assign(flow=1)
    flows.loc[flows["origin"].eq("A") & flows["destination"].eq("B"), "flow"] = largest
    flows.loc[flows["origin"].eq("B") & flows["destination"].eq("C"), "flow"] = second
    findings = components.section(analysed(flows, project=2020)).findings
    assert words in findings[1]
    assert findings[-1] == "In the projection, no region's net migration changes by 2020."
