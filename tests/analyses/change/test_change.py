"""A change between two years, and its parts."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import studio
from studio import ChangeSettings, InputError
from studio.analyses.change.findings import findings
from studio.analyses.change.formulas import kitagawa
from studio.analyses.change.views import views
from tests.analyses.change.made import country, drawn, korea, tables
from tests.commands import command
from tests.tables import said, settings_for

BY_AGE, YEAR_AND_AGE = ChangeSettings(standardise="age"), ("year", "age")


def aged(seed, before=("0-14", "15-64", "65+"), after=None):
    return drawn(seed, *((2010, age) for age in before), *((2020, age) for age in after or before))


def answers(shared):
    return pd.read_csv(shared / "data/studies/change/answers_decomposition.csv", index_col="name")["value"]


def test_korea(shared):
    values = command("change", *korea(shared), "--by", "year").values()
    assert list(values.keys()) == [
        *("cmi_change", "mei_change", "anmr_change", "anmr_by_intensity", "anmr_by_effectiveness", "dissimilarity")
    ]
    for part in ("intensity", "effectiveness"):
        assert values[f"anmr_by_{part}"] == pytest.approx(
            answers(shared)[f"korea_anmr_2012_to_2020_by_{part}"], rel=1e-8
        )
    system = studio.load(studio.DataSettings(flows=korea(shared)[1], population=korea(shared)[3]))
    by_year = pd.read_csv(shared / "data/studies/change/answers_by_year.csv", index_col="year")
    for year, wanted in by_year["dissimilarity_from_2012"][1:].items():
        assert studio.change(system, ChangeSettings(last=year)).values["dissimilarity"] == pytest.approx(wanted)


def test_brazil_against_france(shared):
    table = pd.read_csv(shared / "data/studies/change/kitagawa_input.csv").pivot(index="sample", columns="age")
    parts = kitagawa(table["migrants"].to_numpy(), table["population"].to_numpy())
    found = [parts["cmi_by_rates"].sum(), parts["cmi_by_composition"].sum()]
    assert found == pytest.approx(answers(shared)[["rate_effect", "composition_effect"]].tolist(), rel=1e-8)


@pytest.mark.parametrize("seed", range(2))
def test_the_parts_add_up_and_turn_with_the_years(tmp_path, seed):
    flows, people = aged(seed)
    if seed % 2:  # an age with nobody in it at one date
        del flows[2010, "65+"], people[2010, "65+"]
    system = country(tmp_path, flows, people, YEAR_AND_AGE)
    values = studio.change(system, BY_AGE).values
    assert values["cmi_by_rates"] + values["cmi_by_composition"] == pytest.approx(values["cmi_change"])
    assert values["anmr_by_intensity"] + values["anmr_by_effectiveness"] == pytest.approx(values["anmr_change"])
    back = studio.change(system, replace(BY_AGE, first=2020, last=2010)).values
    assert back == pytest.approx({name: value if name == "dissimilarity" else -value for name, value in values.items()})


def test_ageing_alone_is_all_composition(tmp_path):
    flows, people = aged(0)
    for age, growth in (("0-14", 1), ("15-64", 2), ("65+", 5)):
        flows[2020, age], people[2020, age] = growth * flows[2010, age], growth * people[2010, age]
    values = studio.change(country(tmp_path, flows, people, YEAR_AND_AGE), BY_AGE).values
    assert values["cmi_by_rates"] == pytest.approx(0, abs=1e-12) and abs(values["cmi_by_composition"]) > 0.01


def test_age_groups_that_differ_between_the_years_are_merged_exactly(tmp_path):
    flows, people = aged(1, ("0-4", "5-14", "15-64", "65+"), ("0-14", "15-29", "30-64", "65-79", "80+"))
    result = studio.change(country(tmp_path, flows, people, YEAR_AND_AGE), BY_AGE)
    assert "overlap" not in said(result.system)
    assert "merged into the 3 that all share: 0-14, 15-64, 65+" in said(result, "warning")
    wider = {"0-4": "0-14", "5-14": "0-14", "15-29": "15-64", "30-64": "15-64", "65-79": "65+", "80+": "65+"}
    sums = [{}, {}]
    for own, summed in zip((flows, people), sums, strict=True):
        for (year, age), counts in own.items():
            summed[year, wider.get(age, age)] = summed.get((year, wider.get(age, age)), 0) + counts
    assert result.values == pytest.approx(studio.change(country(tmp_path, *sums, YEAR_AND_AGE), BY_AGE).values)


def test_what_standardising_lacks_is_named(tmp_path):
    flows, people = aged(2)
    unknown = flows | {(2020, "unknown"): flows[2020, "65+"]}
    cases = {
        "no limit in common": aged(2, ("0-14", "15+"), ("0-19", "20+")),
        "age unknown, which has no population": (unknown, people),
        "populations of 2010 are not split by age": (flows, drawn(2, 2010, 2020)[1]),
        "flows of 2010 are not split by “age”": (drawn(2, 2010, 2020)[0], people),
        "not split by year": (flows, {key: counts for key, counts in people.items() if key[0] == 2020}),
    }
    for words, given in cases.items():
        with pytest.raises(InputError, match=words):
            studio.change(country(tmp_path, *given, YEAR_AND_AGE), BY_AGE)


def test_a_year_that_is_not_there_is_named(tmp_path):
    system = country(tmp_path, *drawn(3, 2010, 2020))
    with pytest.raises(InputError, match=r"no flows for year 2015\. There are: 2010, 2020") as error:
        studio.change(system, ChangeSettings(first=2015))
    assert error.value.setting == "first"
    with pytest.raises(InputError, match="Both groups are year 2020"):
        studio.change(system, ChangeSettings(first=2020))


def test_each_zones_change(tmp_path):
    flows, people = drawn(4, 2010, 2015, 2020)
    data = settings_for(tmp_path, **tables(flows, people)).arguments()
    table = command("change", *data, "--by", "year", "--to", "2015", "--local").table()
    nets = [flows[year].sum(axis=0) - flows[year].sum(axis=1) for year in (2010, 2015)]
    assert [*table.columns[:2], table.columns[-1]] == ["zone", "name", "reversed"]
    assert table["net_change"].tolist() == list(nets[1] - nets[0])
    assert table["net_rate_change"].tolist() == pytest.approx(100 * (nets[1] / people[2015] - nets[0] / people[2010]))
    assert table["reversed"].tolist() == list(nets[0] * nets[1] < 0) and 0 < table["reversed"].sum() < 5


def test_the_flows_that_changed_most(tmp_path):
    flows, people = drawn(5, 2010, 2020)
    flows[2020] = flows[2010] + np.diag([900] * 5)
    flows[2020][0, 3] += 70
    flows[2020][2, 1] -= 30
    table = studio.change(country(tmp_path, flows, people)).to_frame("flows")
    assert table[["origin", "destination", "change"]].to_numpy().tolist() == [
        ["01001", "02001", 70],
        ["01003", "01002", -30],
    ]


@pytest.mark.parametrize(("moves", "has_people", "absent"), [(10, True, True), (7, True, False), (1, False, True)])
def test_a_zone_of_only_one_year_is_never_read_as_a_change(tmp_path, moves, has_people, absent):
    flows, people = drawn(6, 2010, 2020)
    flows[2010][4], flows[2010][:, 4] = 0, 0
    flows[2020] = flows[2010].copy()
    flows[2020][0, 4] = moves + 1
    people[2010][4] *= has_people
    result = studio.change(country(tmp_path, flows, people))
    assert "Łódź in 2010" in said(result, "warning" if absent else "info")
    assert np.isnan(result.local["net_change"][4]) == absent == ("borders" in findings(result)[0])


def test_a_sample_says_when_the_change_could_be_chance(tmp_path):
    flows, people = drawn(7, 2010, 2020, size=2000)
    flows[2020], people[2020] = flows[2010] + 1, people[2010]
    result = studio.change(country(tmp_path, flows, people, sample_weight=5))
    migrants = sum(own.sum() - np.trace(own) for own in flows.values())
    assert f"± {196 * np.sqrt(4 * migrants) / people[2010].sum():.2g} points at 95%, and could be chance" in said(
        result
    )


def test_two_data_sets_give_what_two_years_do(tmp_path):
    flows, people = aged(8)
    settings = replace(BY_AGE, scales=(2, 3), configurations=4)
    both = studio.change(country(tmp_path, flows, people, YEAR_AND_AGE), settings)
    one, other = (country(tmp_path, flows, people, YEAR_AND_AGE, where=f"year={year}") for year in (2010, 2020))
    result = studio.change(other, settings, earlier=one)
    assert result.values == pytest.approx(both.values) and result.labels[0].endswith(", 2010")
    pd.testing.assert_frame_equal(result.runs, both.runs)
    regions = studio.aggregate(other, zonation := studio.Zonation.numbered(np.array([0, 0, 1, 1, 2])))
    wanted = studio.change(regions, earlier=studio.aggregate(one, zonation))
    assert studio.change(regions, earlier=one).values == wanted.values
    assert all(view.make() for view in views(result))
    with pytest.raises(InputError, match=r"different zones.*has 1 zone \(02002\).*has 1 zone \(09\)"):
        studio.change(
            replace(other, codes=(*other.codes[:4], "09"), names=(*other.names[:4], "09")),
            earlier=replace(one, names=one.codes),
        )
    assert "other areas for 1 zone" in said(
        studio.change(replace(other, area=other.area * [1, 1, 1, 1.05, 1.2]), earlier=one)
    )
