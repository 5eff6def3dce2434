from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import studio
from studio.analyses.estimate.section import findings, section
from studio.analyses.estimate.simulated import example_stocks, stocks_template
from studio.analyses.estimate.views import views
from studio.analyses.model.findings import findings as model_findings
from studio.project.reporting import section_of
from tests.analyses.test_repeating import assert_repeats
from tests.commands import command

ENDS = ["origin", "destination"]


@pytest.fixture(scope="module")
def years():
    return studio.sample_years(20)


@pytest.fixture(autouse=True)
def files(years, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    women = studio.in_group(years, {"year": 2020, "sex": "female"})
    totals = pd.DataFrame({"zone": women.codes, "outflow": women.outflow, "inflow": women.inflow})
    totals.to_csv("totals.csv", index=False)
    totals.assign(year=2020, sex="female").to_csv("labelled.csv", index=False)
    flows = years.to_frame("flows").groupby(["year", "sex", *ENDS], observed=True)["flow"].sum()
    flows.reset_index().to_csv("flows.csv", index=False)
    example_stocks().to_csv("stocks.csv", index=False)


def estimated(*words):
    return command("estimate", *words).table(index_col=ENDS)["flow"]


def from_stocks(table, **settings):
    return studio.estimate_flows(settings=studio.EstimateSettings(**settings), stocks=table)


@pytest.mark.parametrize("flag", ["--like-where", "--where"])
def test_korea_in_2020_on_the_flows_of_2019(shared, flag):
    folder = shared / "data/studies"
    like = "--like", folder / "change/korea_flows.csv", flag, "year=2019"
    flows = estimated("--totals", folder / "estimation/korea_2020_totals.csv", *like)
    answers = pd.read_csv(folder / "estimation/answers_korea_2020_from_2019.csv", index_col=ENDS)["flow"]
    pd.testing.assert_series_equal(flows.sort_index(), answers.sort_index(), rtol=1e-8)


@pytest.mark.parametrize("example", [1, 2])
def test_the_published_examples_of_stocks(shared, example):
    folder = shared / "data/studies/estimation"
    flows = estimated("--stocks", folder / "stocks.csv", "--where", f"example={example}")
    answers = pd.read_csv(folder / "answers_stocks.csv", index_col=ENDS).query(f"example == {example}")
    assert flows.to_dict() == pytest.approx(answers["published"].to_dict(), abs=1e-6)


def test_the_seed_is_of_its_own_year_and_of_the_totals_sex(years):
    then, now = (studio.in_group(years, {"year": year, "sex": "female"}) for year in (2015, 2020))
    wanted = studio.estimate_flows(now, like=then).to_frame()["flow"]
    picked = "--where", "year=2020", "--where", "sex=female", "--like-where", "year=2015"
    np.testing.assert_allclose(estimated("--totals", "labelled.csv", "--like", "flows.csv", *picked), wanted)
    picked = "--where", "year=2015", "--where", "sex=female"
    np.testing.assert_allclose(estimated("--totals", "totals.csv", "--like", "flows.csv", *picked), wanted)
    assert "adds up every year" in command("estimate", "--totals", "totals.csv", "--like", "flows.csv").err


def test_a_seed_with_other_zones_is_matched_by_name(years):
    now = studio.in_group(years, "year=2020")
    flows = now.to_frame("flows").groupby(ENDS)["flow"].sum().reset_index()
    named = flows.replace({end: dict(zip(now.codes, now.names, strict=True)) for end in ENDS})
    named.loc[len(named)] = ["Abroad", now.names[0], 500]
    for like in (named, studio.from_frames(flows=named)):
        result = studio.estimate_flows(now, like=like)
        np.testing.assert_allclose(result.estimated.flows.toarray(), now.flows_between.toarray(), rtol=1e-8)
        assert any("Abroad" in note.text for note in result.notes)


def test_a_model_gives_back_the_beta_that_was_put_in_and_says_so(years):
    system = studio.estimate_flows(years, studio.EstimateSettings(beta=1.23)).estimated
    model = studio.fit_model(system)
    assert model.values["beta"] == pytest.approx(1.23, abs=1e-5) and not system.flows.diagonal().any()
    swept = studio.sweep(system, studio.SweepSettings((5,), 1))
    gravity = studio.gravity(system=system, settings=studio.GravitySettings(terms="log(distance)"))
    for result in (model, swept, gravity):
        assert any("only gives back the β that was put in" in note.text for note in result.notes)
    assert "no evidence" in model_findings(model)[0]
    assert swept.regions(swept.zonation(5)).title.endswith("(simulated, estimated)")


def test_the_mark_lasts_through_projects_frames_and_files(years):
    result = studio.estimate_flows(studio.load(studio.DataSettings(totals="totals.csv")))
    project = studio.Project(result.estimated)
    studio.save_project(project.renamed("data-1", "Hers (estimated)"), "her.mstudio")
    project = studio.open_project("her.mstudio")
    assert project.data_set().name == "Hers (estimated)" and "not counted" in section_of(project, "data").findings[0]
    assert studio.from_frames(flows=result.estimated.to_frame("flows")).estimated == "totals"
    for file in ("saved.csv", "saved.xlsx"):
        assert command("estimate", "--totals", "totals.csv", "-o", file).status == 0
        loaded = studio.load(studio.DataSettings(flows=file))
        assert loaded.title == "saved (estimated)"
        np.testing.assert_allclose(loaded.flows.toarray(), result.estimated.flows.toarray())
    assert list(pd.read_csv("saved.csv")) == [*ENDS, "flow"]
    Path("saved.csv").write_bytes(Path("flows.csv").read_bytes())
    replaced = studio.load(studio.DataSettings(flows="saved.csv"))
    assert not replaced.estimated and any("has changed since" in note.text for note in replaced.notes)


def test_unequal_sums_are_scaled_only_if_asked():
    pd.DataFrame({"zone": list("ABC"), "outflow": [10, 20, 30], "inflow": [30, 20, 14]}).to_csv("odd.csv", index=False)
    refused = command("estimate", "--totals", "odd.csv")
    assert refused.status == 2 and "--scale-totals" in refused.err
    flows = estimated("--totals", "odd.csv", "--scale-totals")
    assert flows["A"].sum() == pytest.approx(10 * 62 / 60) and flows[:, "A"].sum() == pytest.approx(30 * 62 / 64)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ((), "needs each zone's totals, or stocks"),
        (("--totals", "totals.csv", "--beta", 1), "needs the zones' distances"),
        (("--totals", "totals.csv", "--beta", 1, "--like", "flows.csv"), "can't be both"),
        (("--totals", "totals.csv", "--like", "flows.csv", "--like-where", "yr=2015"), "no column “yr”"),
        (("--totals", "totals.csv", "--like", "flows.csv", "--where", "yr=2015"), "no column “yr”"),
        (("--totals", "totals.csv", "--stocks", "stocks.csv"), "either"),
        (("--totals", "totals.csv", "--like", "flows.csv", "-o", "flows.csv"), "would replace"),
        (("--stocks", "stocks.csv", "--beta", 1), "takes no pattern"),
        (("--stocks", "stocks.csv", "--centres", "totals.csv"), "--centres does not apply"),
        (("--stocks", "totals.csv"), "no column “birthplace”"),
    ],
)
def test_what_cannot_be_done_says_why(words, cause):
    outcome = command("estimate", *words)
    assert outcome.status == 2 and cause in outcome.err, outcome.err


def test_births_and_deaths_are_taken_off_and_what_still_differs_is_scaled():
    exact = from_stocks(stocks_template())
    assert exact.to_frame()["flow"].tolist() == [40, 20] and not any("scaled" in note.text for note in exact.notes)
    assert exact.estimated.population.tolist() == [1048, 936]
    scaled = from_stocks(stocks_template().drop(columns=["births", "deaths"]))
    wanted = [1108 * (1000 / 1100 - 980 / 1116), 859 * (800 / 850 - 800 / 868)]
    assert scaled.to_frame()["flow"].tolist() == pytest.approx(wanted)
    assert "differ for 2 birthplaces, by 34 people" in scaled.notes[-1].text
    with pytest.raises(studio.InputError, match=r"more deaths than people .* born in South and living in North"):
        from_stocks(stocks_template().assign(deaths=60))


def test_stocks_give_each_places_net_change_with_no_more_moves_than_were_made():
    random, places = np.random.RandomState(1), list("ABCDEF")
    moves = random.poisson(random.lognormal(2, 1, (7, 6, 6)))
    index = pd.MultiIndex.from_product([[*places, "Abroad"], places], names=["birthplace", "residence"])
    table = pd.DataFrame({"start": moves.sum(axis=2).ravel(), "end": moves.sum(axis=1).ravel()}, index).reset_index()
    table.loc[len(table)] = ["Newland", "A", 0, 5]
    result, true = from_stocks(table), moves.sum(axis=0)
    np.testing.assert_allclose(result.estimated.net, true.sum(axis=0) - true.sum(axis=1), atol=1e-9)
    assert 0 < result.estimated.migrants < true.sum() - true.trace() and "Newland" in result.notes[-1].text
    assert "at least" in findings(result)[0]


def test_stocks_by_group_and_on_loaded_zones():
    men = stocks_template().replace({"North": "South", "South": "North"})
    table = pd.concat([stocks_template().assign(sex="f"), men.assign(sex="m")])
    result = from_stocks(table, by="sex")
    assert list(result.to_frame()) == ["sex", *ENDS, "flow"] and result.to_frame()["flow"].tolist() == [40, 20, 20, 40]
    assert studio.in_group(result.estimated, "sex=m").migrants == 60
    zones = replace(studio.sample_country(4), names=("East", "South", "West", "North"))
    placed = studio.estimate_flows(zones, stocks=stocks_template())
    assert placed.estimated.flows[3, 1] == 40 and placed.estimated.outlines is zones.outlines
    assert studio.estimate_flows(studio.sample_country(4), stocks=stocks_template()).made_from() is None


def test_each_kind_of_estimate_is_repeated_by_its_command(years):
    data = studio.DataSettings(totals="labelled.csv", where=("year=2020", "sex=female"))
    zones, earlier = studio.load(data), studio.EstimateSettings(like_where="year=2010")
    assert_repeats(studio.estimate_flows(zones, earlier, like="flows.csv"), (zones, data))
    told = section(result := studio.estimate_flows(zones, earlier, like=years))
    assert not told.inputs and "LIKE.csv is too long" in told.methods[-1]
    told.supplements[-1].frame.to_csv("LIKE.csv", index=False)
    assert_repeats(result, (zones, data))
    for stocks in ("stocks.csv", example_stocks()):
        assert_repeats(from_stocks(stocks, where=("birthplace=North", "birthplace=West")))


def test_the_report_judges_an_estimate_by_the_counted_flows(years):
    now = studio.in_group(years, "year=2020")
    result = studio.estimate_flows(now)
    gaps = np.abs(result.estimated.flows.toarray() - now.flows_between.toarray())
    assert f"puts {50 * gaps.sum() / now.migrants:.0f}% of migrants on another route" in section(result).findings[1]
    assert all("estimated" in block.subtitle for block in section(result).blocks)


def test_a_change_to_estimated_flows_warns(years):
    then, now = (studio.in_group(years, {"year": year}) for year in (2015, 2020))
    found = studio.change(studio.estimate_flows(now, like=then).estimated, earlier=then)
    assert any("not counted" in note.text for note in found.notes)


def test_an_estimate_that_shares_no_route_with_the_counted_flows_is_still_drawn():
    def moves(*routes):
        return pd.DataFrame([(*route, 5) for route in routes], columns=[*ENDS, "flow"])

    moves("AB", "CD").to_csv("counted.csv", index=False)
    result = studio.estimate_flows(studio.load(studio.DataSettings(flows="counted.csv")), like=moves("AD", "CB"))
    assert "100% of migrants on another route" in findings(result)[1]
    assert b"no route in common" in views(result)["counted"].make().to_bytes("svg")
