"""The sexes and the periods of a life table, against each other."""

import pandas as pd
import pytest

import studio
from studio.analyses import ANALYSES
from studio.problems import InputError
from tests.analyses.registers import saved
from tests.commands import command

ANALYSIS = ANALYSES["life_table"]
POPULATION, MOVES = ANALYSIS.templates().values()  # ages 0, 15, 30, 45 and 65
TABLES = {
    "population": pd.concat(
        [POPULATION.assign(period=2000 + 5 * n, deaths=POPULATION["deaths"] / n) for n in (1, 2, 3)]
    ),
    "moves": pd.concat([MOVES.assign(period=2000 + 5 * n, flow=MOVES["flow"] * n) for n in (1, 2, 3)]),
}


def tables(**settings):
    return studio.life_table(**TABLES, settings=studio.LifeTableSettings(by="period", **settings))


def test_each_later_period_less_the_first(tmp_path):
    words = *saved(tmp_path, **TABLES), "--between", "15:65", "--differences", tmp_path / "less.csv"
    table = command("lifetable", *words, "--by", "period").table().set_index(["period", "born", "region"])
    found = pd.read_csv(tmp_path / "less.csv").set_index(["period", "born", "region"]).sort_index()
    for period in (2010, 2015):
        wanted = table.loc[period, ["expectancy", "share"]] - table.loc[2005, ["expectancy", "share"]]
        own = found.loc[period, ["difference", "share_difference"]]
        assert own.loc[wanted.index].to_numpy() == pytest.approx(wanted.to_numpy())
        assert own["difference"]["North", "(anywhere)"] == pytest.approx(wanted["expectancy"]["North"].sum())
    assert set(found["against"]) == {2005}
    assert "two groups or more" in command("lifetable", *words, "--where", "period=2005").err


def test_the_stages_of_life_follow_groups_of_unequal_width():
    result = tables()
    stages = result.to_frame("stages").query("period == '2010' and born == 'North'").set_index("ages")["years_away"]
    assert stages.index.tolist() == ["0-29", "30-44", "45-64", "65+"]
    assert stages["30-44"] == pytest.approx(tables(between="30:45").summary()["elsewhere"][2])
    views = ANALYSIS.views(result)
    assert views["difference/1"].title == "Differences: 2015 less 2005"
    assert all(chart.to_bytes(dpi=30) for chart in views.blocks("difference", "away", "stage"))
    away = 100 - result.summary().set_index(["period", "born"])["share_at_home"]
    assert f"to {(away['2015'] - away['2005']).max():.1f} (" in ANALYSIS.section(result).findings[-1]


def test_periods_with_different_regions_say_so():
    renamed = {
        name: table.mask((table == "South") & (table[["period"]].to_numpy() == 2015), "Isles")
        for name, table in TABLES.items()
    }
    result = studio.life_table(**renamed, settings=studio.LifeTableSettings(by="period"))
    assert "only one of them has Isles, South" in result.notes[-1].text
    assert "difference/1" not in ANALYSIS.views(result) and ANALYSIS.section(result).findings
    assert "differences" not in result.frame_names
    with pytest.raises(InputError, match="between 2005 and 2015"):
        result.to_frame("differences")
