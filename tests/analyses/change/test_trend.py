"""Indicators and models by group, and the populations that they are per 100 of."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import studio
from studio.analyses.common.by_group import missing_years, period_notes
from studio.analyses.common.series import GroupAxis
from studio.analyses.trend.section import findings
from studio.analyses.trend.views import views
from studio.problems import InputError
from tests.analyses.change.made import country, drawn, korea, tables
from tests.commands import command
from tests.tables import CODES, lines, loaded, said, settings_for


def between(cells):
    return cells.sum() - np.trace(cells)


def test_korea_from_2012_to_2020(shared):
    answers = pd.read_csv(shared / "data/studies/change/answers_by_year.csv", index_col="year")
    tables = [command(name, *korea(shared), "--by", "year").table() for name in ("indicators", "model")]
    assert [list(table) for table in tables] == [["group", "name", "value"]] * 2
    found = pd.concat(tables).astype({"group": int}).pivot(index="group", columns="name", values="value")
    found = found.rename(columns={"distance_mean_between": "distance_mean"})
    for name in ("migrants", "cmi", "mei", "anmr", "distance_mean", "beta"):
        assert found[name].tolist() == pytest.approx(answers[name].tolist(), rel=1e-7)
    for name, digits in (("cmi", 2), ("mei", 2), ("beta", 3)):
        assert found[name].round(digits).tolist() == answers[f"published_{name}"].tolist()


def test_each_year_has_its_own_population_and_together_they_have_the_mean(tmp_path):
    flows, people = drawn(1, 2018, 2019, 2020)
    system = country(tmp_path, {year: flows[year] for year in (2019, 2020)}, people)
    assert system.population == pytest.approx((people[2019] + people[2020]) / 2)
    wanted = [100 * between(flows[year]) / people[year].sum() for year in (2019, 2020)]
    assert studio.trend(system).table["cmi"].tolist() == pytest.approx(wanted)
    across = lines([("zone", 2019, 2020), *zip(CODES, people[2019], people[2020], strict=True)])
    wide = loaded(tmp_path, flows=(tmp_path / "flows.csv").read_text("utf-8"), population=across)
    assert studio.trend(wide).table["cmi"].tolist() == pytest.approx(wanted)


def test_an_age_of_several_years_has_their_mean_population(tmp_path):
    flows, people = drawn(2, *((year, age) for year in (2019, 2020) for age in ("0-14", "15-64", "65+")))
    system = country(tmp_path, flows, people, ("year", "age"))
    mean = (people[2019, "65+"] + people[2020, "65+"]) / 2
    assert studio.in_group(system, {"age": "65+"}).population == pytest.approx(mean)
    assert "from 15 to 50 years wide" in said(studio.trend(system, studio.TrendSettings("age")))


def test_a_year_without_populations_is_named(tmp_path):
    flows, people = drawn(3, 2018, 2019, 2020)
    settings = settings_for(tmp_path, **tables(flows, {year: people[year] for year in (2018, 2020)}))
    with pytest.raises(InputError, match="no populations for year 2019") as error:
        studio.load(settings)
    assert studio.trend(studio.load(settings.mended(error.value.remedies[0]))).groups == ("2018", "2020")


def test_one_population_for_all_years_is_warned_of(tmp_path):
    flows, people = drawn(4, 2019, 2020)
    system = country(tmp_path, flows, {2020: people[2020]})
    assert "not split by year" in said(studio.trend(system), "warning")


def test_a_missing_year_is_named_and_breaks_the_line(tmp_path):
    result = studio.trend(country(tmp_path, *drawn(5, 2016, 2017, 2019, 2020)))
    assert "no flows for 2018" in said(result, "warning")
    across, up = views(result)["trend/cmi"].make().figure().axes[0].lines[0].get_data()
    assert list(across) == [2016, 2017, 2018, 2019, 2020] and np.isnan(up).tolist() == [0, 0, 1, 0, 0]
    assert missing_years(["1991", "2001", "2021"]) == [2011] and not missing_years(["1990", "1993", "2000"])
    assert "not equally long" in period_notes(["2000-05", "2010-2011"])[0].text
    assert not period_notes(["1995-00", "2000-2005"])


def test_a_zone_that_some_years_lack_is_named_and_blank(tmp_path):
    flows, people = drawn(6, 2019, 2020)
    flows[2019][4], flows[2019][:, 4] = 0, 0
    result = studio.trend(country(tmp_path, flows, people))
    assert "Łódź in 2019" in said(result, "warning") and "borders" in findings(result)[0]
    assert np.isnan(result.of_zones("net_rate")).tolist() == [[0, 0, 0, 0, 1], [0] * 5]


def test_ages_stand_at_their_middles():
    assert GroupAxis.of("age", ["0-14", "15-19", "20+"]).places.tolist() == [7.5, 17.5, 22.5]
    assert not GroupAxis.of("sex", ["F", "M"]).ordered


def test_the_commands_give_each_groups_own_results(tmp_path):
    data = settings_for(tmp_path, **tables(*drawn(7, 2019, 2020))).arguments()
    for words in (["indicators"], ["indicators", "--local"], ["model", "--constraint", "origins"]):
        table = command(*words, *data, "--by", "year").table()
        own = table[table["group"].astype(int) == 2020].drop(columns="group").reset_index(drop=True)
        assert table.columns[0] == "group"
        pd.testing.assert_frame_equal(own, command(*words, *data, "--where", "year=2020").table(), check_dtype=False)
    command("model", *data, "--by", "year", "--predicted", tmp_path / "predicted.csv")
    assert pd.read_csv(tmp_path / "predicted.csv").groupby("group").size().to_dict() == {2019: 20, 2020: 20}


def test_flows_with_no_groups_are_refused(tmp_path):
    with pytest.raises(InputError, match="not split by year"):
        studio.trend(loaded(tmp_path))


def test_the_sample_over_the_years_tells_its_story():
    system = studio.load(studio.DataSettings("sample-years"))
    result = studio.change(system, studio.ChangeSettings(standardise="age"))
    assert system.simulated and system.groupings == ("year", "age", "sex")
    assert (
        0.2 < result.values["cmi_by_composition"] / result.values["cmi_change"] < 0.6
        and result.values["cmi_change"] < -1
    )
    assert result.table["density_slope"][0] > 0.1 > -0.1 > result.table["density_slope"][1]


def test_picking_rows_of_the_sample_picks_its_people_too(monkeypatch):
    monkeypatch.setattr("studio.data.coverage.sample_years", lambda: studio.sample_years(10))
    picked = studio.load(studio.DataSettings("sample-years", where=("year=2020", "sex=male")))
    assert picked.population == pytest.approx(
        studio.in_group(studio.sample_years(10), {"year": 2020, "sex": "male"}).population
    )


def test_an_indicator_that_only_one_group_has_gets_no_finding():
    result = studio.trend(studio.sample_years(8), studio.TrendSettings("sex"))
    said = findings(replace(result, table=result.table.assign(cmi=[1.0, np.nan])))
    assert said[0].startswith("By sex, migration effectiveness") and said[0].endswith("(moves between 8 zones).")
