import numpy as np
import pandas as pd
import pytest

import studio
from studio.analyses.histories.section import section
from studio.problems import InputError
from tests.commands import command

ROWS = [("A", "A", "A", 800), ("A", "B", "B", 70), ("C", "C", "A", 100), ("B", "A", "B", 20), ("A", "B", "C", 10)]
TABLE = pd.DataFrame(
    [*ROWS, ("not stated", "B", "B", 200), ("A", "", "A", 50)], columns=["first", "second", "third", "people"]
)


def people(table, **settings):
    return studio.migration_histories(table, studio.HistorySettings(**settings)).to_frame()["people"].tolist()


def test_the_four_histories_and_the_unknown(tmp_path):
    TABLE.to_csv(tmp_path / "three.csv", index=False)
    outcome = command("histories", tmp_path / "three.csv", "--by-region", tmp_path / "regions.csv")
    table = outcome.table().set_index("history")
    assert table["people"].to_dict() == {
        "stayed": 800,
        "moved_once": 170,
        "returned": 20,
        "moved_on": 10,
        "unknown": 250,
    }
    assert table["share"].tolist() == pytest.approx([80, 17, 2, 1, np.nan], nan_ok=True)
    assert table["share_of_movers"].dropna().tolist() == [85, 10, 5] and "20.0% lack a place" in outcome.err
    regions = pd.read_csv(tmp_path / "regions.csv", index_col="region")
    assert regions["people"].to_dict() == {"A": 900, "B": 90, "C": 10}
    assert regions.loc["B", "returned"] == pytest.approx(100 * 20 / 90)
    assert "30.0% moved in the second; of the others, 11.1%" in section(studio.migration_histories(TABLE)).findings[0]


@pytest.mark.parametrize(
    "headings",
    [
        ("res1990", "res1994", "res1995"),
        ("Region five years ago", "Region 1 year ago", "Usual residence"),
        ("place_2006", "place_2010", "current"),
    ],
)
def test_the_dates_are_ordered_by_their_headings(headings):
    shuffled = TABLE.set_axis([*headings, "count"], axis=1).iloc[:, [1, 3, 2, 0]]
    assert people(shuffled) == [800, 170, 20, 10, 250]


def test_columns_that_say_nothing_have_to_be_named():
    table = TABLE.set_axis(["b", "c", "a", "size"], axis=1)
    with pytest.raises(InputError, match="don't show which three columns"):
        people(table)
    assert people(table, dates="b,c,a", count="size") == [800, 170, 20, 10, 250]
    each = studio.migration_histories(table, studio.HistorySettings(dates="b,c,a"))
    assert each.to_frame()["people"].sum() == 7 and "If size counts people" in each.notes[0].text
    with pytest.raises(InputError, match="three different"):
        people(table, dates="b,b,a")


def test_spellings_and_totals_make_no_movers():
    table = pd.concat([TABLE, pd.DataFrame([("Total", "Total", "Total", 1250)], columns=TABLE.columns)])
    assert people(table.assign(second=table["second"].str.lower())) == [800, 170, 20, 10, 250]
    for first, words in ((list("1234567"), "same codes or names"), (["Same address", *"ABCABC"], "Put the place")):
        with pytest.raises(InputError, match=words):
            people(TABLE.assign(first=first))


def test_abroad_is_one_place():
    rows = [("Abroad", "abroad", "A", 5), ("Abroad", "A", "B", 3)]
    assert people(pd.DataFrame([*ROWS, *rows], columns=TABLE.columns)) == [800, 175, 20, 13, 0]


@pytest.mark.parametrize(("places", "is_doubtful"), [(["RM", "MI", "NA"], True), (["Rome", "Milan", "NA"], False)])
def test_na_among_codes_of_two_letters_gets_a_warning(places, is_doubtful):
    result = studio.migration_histories(pd.DataFrame(dict.fromkeys(("first", "second", "third"), places)))
    assert any("“NA”" in note.text for note in result.notes) == is_doubtful
