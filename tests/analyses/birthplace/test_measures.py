"""What is read from a population by birthplace, against sums over a register."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import studio
from studio.analyses import ANALYSES
from studio.analyses.birthplace.estimates import Estimates, Period
from studio.analyses.birthplace.measures import total_emigration
from studio.analyses.birthplace.records import Labels
from studio.problems import InputError
from tests.analyses.registers import REGIONS, register, saved
from tests.commands import command

ANALYSIS = ANALYSES["birthplace"]
TABLES, TRUTH = register()
MOVES = TABLES["moves"].query("origin != 'Abroad' and destination != 'Abroad'")


@pytest.fixture(scope="module")
def result():
    zones = replace(studio.sample_country(4), names=("West", "Other", "north", "South"))
    return studio.population_by_birthplace(**TABLES, zones=[studio.sample_country(5), zones])


def test_leading_birthplaces(result):
    people = TRUTH.query("year == 2014 and region == 'South'").groupby("birthplace")["population"].sum()
    shares, row = 100 * people / people.sum(), result.to_frame("leading").set_index("region").loc["South"]
    others = shares[["North", "West"]].sort_values(ascending=False)
    assert row[["first", "second"]].tolist() == others.index.tolist() and "third" not in row
    wanted = [others.sum(), shares["Abroad"], *others]
    assert row[["born_elsewhere", "born_abroad", "first_share", "second_share"]].tolist() == pytest.approx(wanted)


def test_the_total_emigration_rate_and_the_mean_age():
    labels = Labels((2000, 2001, 2002), ("A", "B"), ("A", "B", "Abroad"), ("both",), tuple(map(str, range(35))))
    people = np.full(labels.shape[1:], 100.0)
    people[0, 1, 0, 33:] = people[0, 2, 0, 32:] = 0  # a tenth of the adult ages, and more
    rows = [(0, 1, born, 0, age, flow) for born in range(3) for age, flow in ((14, 50), (15, 20 + 20 * born), (25, 60))]
    moves = pd.DataFrame(rows, columns=["origin", "destination", "birthplace", "sex", "age", "flow"])
    table = total_emigration(Estimates(labels, (), people, people, Period((2000, 2001), people, people, people, moves)))
    own = table.query("region == 'A'").set_index("birthplace")
    assert own["ter"].tolist() == pytest.approx([500, 400, 500, np.nan], nan_ok=True)
    assert own["mean_age"].tolist() == pytest.approx([21.5, 23, 21.5, np.nan], nan_ok=True)


def test_leaving_returning_and_moving_on(result):
    rates = result.to_frame("directions").set_index(["year", "birthplace"])
    people, moves = TRUTH.query("year in (2012, 2013)"), MOVES.query("year == 2012")

    def rate(moved, at_risk):
        return 1000 * moves.query(moved)["flow"].sum() / (people.query(at_risk)["population"].sum() / 2)

    for row, born in (("All regions", "birthplace != 'Abroad'"), ("West", "birthplace == 'West'")):
        wanted = [
            rate(f"{born} and origin == birthplace", f"{born} and region == birthplace"),
            rate(f"{born} and destination == birthplace", f"{born} and region != birthplace"),
            rate(f"{born} and origin != birthplace != destination", f"{born} and region != birthplace"),
        ]
        assert rates.loc[2012, row].tolist()[:3] == pytest.approx(wanted)
    assert rates["born_abroad"][2012, "All regions"] == pytest.approx(rate(*["birthplace == 'Abroad'"] * 2))


def test_the_sex_ratio_is_mapped_on_the_zones_that_match(result, tmp_path):
    studio.save_project(studio.Project(results={"birthplace": result}), tmp_path / "one.mstudio")
    views = ANALYSIS.views(ANALYSIS.again(studio.open_project(tmp_path / "one.mstudio").results["birthplace"], None))
    for name, end in (("arrivals", "destination"), ("departures", "origin")):
        sums = MOVES.query("year > 2010").groupby(["sex", end])["flow"].sum()
        wanted, shown = 100 * sums["M"] / sums["F"], views[f"sex_ratio_map/{name}"].make()
        assert result.to_frame("sex_ratio")[f"{name}_ratio"].tolist() == pytest.approx(wanted.tolist())
        assert shown.shading.values == pytest.approx(wanted.reindex(["West", "", "North", "South"]), nan_ok=True)
        assert shown.subtitle == result.title()
    assert all(views[key].make().to_bytes(dpi=30) for key in ("leading", "emigration", "directions", "sex_ratio"))


def test_what_has_no_map_or_no_ratio_says_why():
    unmatched = studio.population_by_birthplace(**TABLES, zones=studio.sample_country(5))
    views = ANALYSIS.views(unmatched)
    assert "has no zone for North" in unmatched.notes[-1].text and "sex_ratio" in views and not list(views.only("map"))
    women = studio.population_by_birthplace(**TABLES, settings=studio.BirthplaceSettings(where="sex=F"))
    with pytest.raises(InputError, match="needs males and females"):
        women.to_frame("sex_ratio")
    assert set(unmatched.frame_names) - set(women.frame_names) == {"sex_ratio"}
    older = replace(unmatched, parts={"": replace(unmatched.parts[""], directions=None)})
    assert "directions" not in ANALYSIS.views(older) and ANALYSIS.section(older).findings


def test_several_periods_go_to_one_life_table(tmp_path):
    words = *saved(tmp_path, **TABLES), "--life-table-inputs", tmp_path / "out", "--directions", tmp_path / "ways.csv"
    assert "--years 2 --by period" in command("birthplace", *words, "--period", "2012:2013,2010:2011").err
    flows = pd.read_csv(tmp_path / "out/moves.csv").groupby("period")["flow"].sum()
    early = MOVES.query("year < 2012")["flow"].sum()
    assert flows.to_dict() == {"2010 to 2011": early, "2012 to 2013": MOVES["flow"].sum() - early}
    assert len(pd.read_csv(tmp_path / "ways.csv")) == 4 * (1 + len(REGIONS))
    with pytest.raises(InputError, match="of one length"):
        studio.BirthplaceSettings(period="2010,2011:2012")
