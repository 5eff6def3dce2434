from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import studio
from studio.analyses.composition.run import first_choice
from studio.analyses.composition.section import findings
from studio.output import write_table
from tests.commands import command

# By sex: origins down the side, and those who stayed on the diagonal.
TABLE = {"f": [[800, 50, 10], [20, 400, 30], [5, 15, 200]], "m": [[700, 20, 40], [60, 450, 10], [25, 5, 100]]}
ZONES = ["A", "B", "C"]


def rows(diagonal=1.0, **further):
    cells = [
        (sex, ZONES[i], ZONES[j], table[i][j] * (diagonal if i == j else 1))
        for sex, table in TABLE.items()
        for i, j in np.ndindex(3, 3)
    ]
    return pd.DataFrame(cells, columns=["sex", "origin", "destination", "flow"]).assign(**further)


def people(**further):
    ends = rows().groupby(["sex", "destination"])["flow"].sum().reset_index()
    return ends.set_axis(["sex", "zone", "population"], axis=1).assign(**further)


@pytest.fixture
def typed(tmp_path):
    def run(flows, *words, population=None):
        write_table(flows, tmp_path / "flows.csv")
        if population is not None:
            write_table(population, tmp_path / "people.csv")
            words = (*words, "--population", tmp_path / "people.csv")
        return command("composition", "--flows", tmp_path / "flows.csv", *words)

    return run


def test_santiago_gains_men(shared):
    folder = shared / "data/studies/composition"
    words = "--by", "group", "--of", "male", "--per", "female"
    table = command("composition", "--flows", folder / "santiago_by_sex.csv", *words).table(index_col="zone")
    answers = pd.read_csv(folder / "answers_santiago_sex_ratio.csv", index_col="zone")
    assert table.loc["Greater Santiago", "impact"] == pytest.approx(0.3973829, abs=1e-7)
    np.testing.assert_allclose(
        table.iloc[:, 1:], answers.loc[table.index, ["FV", "CFV", "CIM", "CIM_I", "CIM_O"]], 1e-7
    )


def test_a_share_and_a_ratio_by_hand(typed):
    share = typed(rows(), "--by", "Sex", "--of", "M").table()
    assert list(share) == ["zone", "name", "factual", "counterfactual", "impact", "by_inflow", "by_outflow"]
    end, start, stayed = 100 * 785 / 1610, 100 * 760 / 1620, 100 * 700 / 1500
    assert share.iloc[0, 2:].tolist() == pytest.approx([end, start, end - start, end - stayed, stayed - start])
    assert typed(rows(), "--of", "m", "--per", "f").table()["factual"][0] == pytest.approx(100 * 785 / 825)


@pytest.mark.parametrize("diagonal", [0, 0.1])
def test_without_stayers_on_the_diagonal_they_are_the_population_less_its_inflow(typed, diagonal):
    outcome = typed(rows(diagonal), "--of", "m", population=people())
    pd.testing.assert_frame_equal(outcome.table(), typed(rows(), "--of", "m").table())
    assert "population less its inflow" in outcome.err


def test_a_diagonal_of_just_over_half_is_taken_with_a_warning_if_most_people_are_missing(typed):
    outcome = typed(rows(0.11), "--of", "m", population=people())
    assert "holds only 20% of the population" in outcome.err and "--stayers population" in outcome.err
    mended = typed(rows(0.11), "--of", "m", "--stayers", "population", population=people())
    pd.testing.assert_frame_equal(mended.table(), typed(rows(), "--of", "m").table())
    assert "holds only" not in typed(rows(), "--of", "m", population=people()).err


def test_pooled_years_give_the_impact_of_one(typed):
    flows = pd.concat([rows(0, year=2019), rows(0, year=2020)])
    for population in (people(), pd.concat([people(year=2019), people(year=2020)])):
        outcome = typed(flows, "--by", "sex", "--of", "m", population=population)
        pd.testing.assert_frame_equal(outcome.table(), typed(rows(), "--of", "m").table())


def test_a_period_that_two_columns_name_counts_once(typed):
    periods = {"since": 2018, "year": 2019}, {"since": 2019, "year": 2020}
    flows = pd.concat([rows(0, **period) for period in periods])
    for population in (people(), pd.concat([people(**period) for period in periods])):
        outcome = typed(flows, "--by", "sex", "--of", "m", population=population)
        pd.testing.assert_frame_equal(outcome.table(), typed(rows(), "--of", "m").table())


@pytest.mark.parametrize(
    ("flows", "words", "population", "cause"),
    [
        (rows(0), ("--of", "m"), None, "diagonal is empty.*none for every value of sex"),
        (rows(0), ("--of", "m", "--stayers", "diagonal"), None, "nothing on the diagonal"),
        (rows(0), ("--of", "m"), people(population=60), "B has 65 arrivals where sex is f, but only 60"),
        (rows(), (), None, "values of sex are: f, m"),
        (rows(), ("--of", "x"), None, "No flow has sex = “x”"),
        (rows(), ("--of", "m", "--of", "f"), None, "100 everywhere"),
        (rows(), ("--by", "age", "--of", "m"), None, "no column “age”"),
        (rows().query("sex == 'm'"), ("--of", "m"), None, "split by sex, age or the like"),
    ],
)
def test_what_cannot_be_done_says_why(typed, flows, words, population, cause):
    outcome = typed(flows, *words, population=population)
    assert outcome.status == 2 and pd.Series(outcome.err).str.contains(cause).item(), outcome.err


def test_the_parts_add_up_and_so_do_the_groups():
    system = studio.in_group(studio.sample_years(20), "year=2020")
    settings = first_choice(system, "age")
    assert settings.stayers == "population"
    one, other, both = (
        studio.composition(system, replace(settings, of=of)).table.iloc[:, 2:]
        for of in ("20-24", "80+", ("20-24", "80+"))
    )
    np.testing.assert_allclose(both["by_inflow"] + both["by_outflow"], both["impact"], atol=1e-12)
    np.testing.assert_allclose(one + other, both, atol=1e-12)


def test_the_findings_name_the_ends_and_a_place_with_no_stayers_has_no_parts():
    flows = rows().query("not (origin == destination == 'C' and sex == 'f')")
    found = studio.composition(studio.from_frames(flows=flows), studio.CompositionSettings("sex", "m", "f"))
    assert found.table["by_inflow"].isna().tolist() == [False, False, True] and found.notes[0].zones == ("C",)
    spread, rose, fell = findings(found)
    assert "raised it in 1 zone and lowered it in 2" in spread
    assert "rose most in A, to 95.15 from 88.37 without migration (+7.65 through arrivals" in rose
    assert fell == "It fell most in C, to 375.00 from 650.00 without migration."
