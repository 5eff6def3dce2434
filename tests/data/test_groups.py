from dataclasses import dataclass

import pandas as pd
import pytest

from studio.data.group_settings import GroupSettings, table_file
from studio.data.groups import data_title, each_group, read_inputs, stacked, table_run
from studio.problems import InputError, Note
from studio.settings import Settings

PEOPLE = pd.DataFrame({"sex": ["M", "F", "f", "M"], "year": [2000, 2000, 2001, 2001], "count": [1, 2, 4, 8]})
PLACES = pd.DataFrame({"place": ["A", "B"], "count": [10, 20]})


@dataclass(frozen=True)
class Files(Settings):
    people: str | None = table_file("People", "Sex, year and count.", positional=True)
    places: str | None = table_file("Places", "Place and count.", blank="None")


def totals(tables):
    sums = {name: table.numbers("count").values.sum() for name, table in tables.items()}
    return sums, [Note("Always."), *([Note("Few.")] if sums["people"] < 7 else [])]


def analysed(analyse=totals, people=PEOPLE, places=PLACES, **choices):
    settings = GroupSettings(**choices)
    return each_group(read_inputs(Files, settings, people=people, places=places), settings, analyse)


def test_groups_apply_to_the_tables_that_have_the_column():
    parts, notes = analysed(by="Sex")
    assert parts == {"F": {"people": 6, "places": 30}, "M": {"people": 9, "places": 30}}
    assert [note.text for note in notes] == ["Always.", "Where Sex is F: Few."]


def test_conditions_apply_to_the_tables_that_have_the_column():
    assert analysed(where=("period=2001", "place=B"))[0] == {"": {"people": 12, "places": 20}}


@pytest.mark.parametrize(
    ("choices", "cause"),
    [
        ({"by": "age"}, "no column “age” to split by"),
        ({"where": "age=5"}, "no column “age”"),
        ({"where": "sex"}, "a column and a value"),
        ({"people": None}, "“People” is needed"),
        ({"by": "sex", "places": PLACES.assign(sex="F")}, "no rows where sex is M"),
        ({"read_as": "moves:sheet=1"}, "The tables are people, places"),
    ],
)
def test_faults_are_named(choices, cause):
    with pytest.raises(InputError, match=cause):
        analysed(**choices)


def test_an_error_names_its_group():
    def fail(tables):
        raise InputError("Too few.", "people")

    with pytest.raises(InputError, match="Where sex is F: Too few"):
        analysed(fail, by="sex")


def test_a_guess_can_be_overruled(tmp_path):
    (tmp_path / "people.csv").write_text("sex;count\nF;1.500\nM;2.500\n", encoding="utf-8")
    for mark, total in (("point", 4), ("comma", 4000)):
        parts, _ = analysed(people=tmp_path / "people.csv", read_as=f"people:decimal={mark}")
        assert parts[""]["people"] == total


def test_the_group_comes_first_and_hides_no_column():
    frames = {group: pd.DataFrame({"value": [1], "sex": [group]}) for group in "FM"}
    assert list(stacked("sex", frames)) == ["sex", "value"]
    assert list(stacked("value", frames)) == ["value_group", "value", "sex"]


def test_title_and_command_name_the_files(tmp_path):
    PEOPLE.to_csv(tmp_path / "people.csv", index=False)
    settings = GroupSettings(where="year=2000", by="sex")
    inputs = read_inputs(Files, settings, people=tmp_path / "people.csv", places=PLACES)
    assert data_title(inputs, settings, "F") == "the places table · year = 2000 · sex = F"
    assert data_title(inputs, settings, "F", by_files=True) == "people.csv, the places table · year = 2000 · sex = F"
    files = table_run("count", Files, inputs, settings).settings[0]
    assert files.arguments() == [str(tmp_path / "people.csv"), "--places", "PLACES.csv"]
