"""A part of the country, and going on without some zones."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from studio.data import zones
from studio.data.area_choice import WholeCountry
from studio.data.boundaries import features
from studio.data.coverage import listed_zones, zones_with_data
from studio.data.image.export import export_archive
from studio.data.loading import load
from studio.data.settings import DataSettings
from studio.data.study_area import conditions_of, share
from studio.problems import InputError
from studio.project.project import Project
from studio.settings import Run
from studio.system import Receipt
from tests.commands import command
from tests.made import grid_country
from tests.tables import (
    CENTRES,
    CODES,
    FLOWS,
    NAMES,
    PEOPLE,
    POPULATION,
    flow_rows,
    lines,
    loaded,
    said,
    saved,
    settings_for,
    squares,
)

STATES = ("Ohio", "Ohio", "Iowa", "Utah, North", "Utah, North")


@pytest.fixture
def country(tmp_path):
    return squares(tmp_path, key=CODES, label=NAMES, state=STATES, number=[1, 1, 2, 3, 3], coast="yynyn")


@pytest.mark.parametrize(
    ("only", "kept"),
    [
        (["state=Ohio"], [0, 1]),
        (["STATE = ohio", "state=Iowa"], [0, 1, 2]),
        (["state=Iowa, Ohio"], [0, 1, 2]),
        (["state=Utah, North"], [3, 4]),
        (["number=01,3", "coast=y"], [0, 1, 3]),
        (["zone=1002,02001"], [1, 3]),
        (["name=Łódź,Zürich"], [0, 4]),
    ],
)
def test_the_zones_that_meet_the_conditions_are_kept(tmp_path, country, only, kept):
    system = loaded(tmp_path, boundaries=country, population=POPULATION, only=only)
    assert system.names == tuple(NAMES[zone] for zone in kept)
    assert system.distances.centres[:, 0] == pytest.approx(np.add(kept, 0.5))
    assert system.population.tolist() == [PEOPLE[zone] for zone in kept]
    np.testing.assert_array_equal(system.flows.toarray(), FLOWS[np.ix_(kept, kept)])


def test_moves_across_the_edge_are_counted_and_no_error(tmp_path, country):
    population = lines([("code", "population"), (CODES[0], 90000), (CODES[1], 80000)])
    outcome = command(
        "check", *settings_for(tmp_path, boundaries=country, population=population).arguments(), "--only", "state=Ohio"
    )
    assert outcome.values()["migrants"] == 13_595
    assert "65 who moved into it, 462 who moved out of it, and 3,617 who moved between zones outside" in outcome.err
    assert "Warning" not in outcome.err


def test_the_receipt_has_what_lies_outside():
    settings = DataSettings("sample", only="zone=" + ",".join(load(DataSettings("sample")).codes[:40]))
    whole = listed_zones(settings, {})
    whole = replace(whole, receipt=Receipt("flows.csv", whole.flows.sum(), {}))
    part = zones_with_data(whole, settings, np.ones(len(whole), bool))
    assert part.receipt.left_out["outside"] == whole.flows.sum() - whole.flows[:40, :40].sum() > 0
    assert len(load(settings)) == 40


def test_features_are_picked_before_those_of_one_code_are_merged(tmp_path):
    world = squares(tmp_path, key=(CODES[1], "X", *CODES), admin=["Away"] * 2 + ["Home"] * 5)
    system = loaded(tmp_path, boundaries=world, only="admin=Home")
    assert system.distances.centres[:, 0] == pytest.approx(np.arange(5) + 2.5)
    assert (system.migrants, said(system, "warning")) == (FLOWS.sum(), "")


def test_a_zone_in_parts_is_picked_by_numbers_that_differ(tmp_path):
    parted = squares(tmp_path, key=(*CODES, CODES[4]), sheet=[1, 1, 1, 2, 2, 3])
    system = loaded(tmp_path, boundaries=parted, only="sheet=2,3")
    assert (system.codes, list(system.attributes)) == (CODES[3:], ["key", "sheet"])


def test_the_limit_of_zones_is_on_the_area(tmp_path, country, monkeypatch):
    for module in (zones, features):
        monkeypatch.setattr(module, "MOST_ZONES", 3)
    assert len(loaded(tmp_path, boundaries=country, only="state=Ohio")) == 2


def test_names_outside_the_area_still_match(tmp_path, country):
    flows = lines([("origin", "destination", "flow"), *flow_rows(NAMES)])
    assert loaded(tmp_path, boundaries=country, flows=flows, id_field="label", only="state=Ohio").migrants == 13_595


def test_columns_of_centres_or_populations_pick_zones(tmp_path):
    rows = [f"{row},{land}" for row, land in zip(CENTRES.splitlines(), ["land", *"AAABB"], strict=True)]
    centres = "\n".join([rows[0], f"{CODES[0]},Elsewhere,100,10,5,B", *rows[1:], ""])
    system = loaded(tmp_path, centres=centres, only="land=A")
    assert (system.names, system.distances.centres[0, 0]) == (NAMES[:3], 8.5)
    population = saved(
        tmp_path, "people.csv", lines([("code", "pop", "state"), *zip(CODES, PEOPLE, "AAABB", strict=True)])
    )
    assert load(DataSettings(flows=tmp_path / "flows.csv", population=population, only="state=B")).codes == CODES[3:]


def test_a_part_of_an_archive_with_its_boundaries(tmp_path):
    whole = grid_country(5, 1)
    export_archive(whole, tmp_path / "Grid")
    boundaries = squares(tmp_path, key=whole.names, side="WWWEE")
    part = loaded(tmp_path, path=tmp_path / "Grid", boundaries=boundaries, only="side=W")
    assert (part.codes, part.migrants) == (whole.codes[:3], whole.flows_between[:3, :3].sum())


@pytest.mark.parametrize(
    ("only", "words"),
    [
        (["county=Ohio"], "no field “county”.*key, label, state"),
        (["state=Ohio,Idaho"], "state = “Idaho”. There are: Iowa; Ohio; Utah, North"),
        (["state=Iowa", "coast=y"], "meets all of these"),
        (["state=Iowa"], "Nobody moves"),
        (["Ohio"], "a field and a value"),
    ],
)
def test_what_picks_nothing_is_refused(tmp_path, country, only, words):
    with pytest.raises(InputError, match=words) as error:
        loaded(tmp_path, boundaries=country, only=only)
    assert error.value.setting == "only"


def test_conditions_are_one_list_unless_that_would_be_misread():
    assert conditions_of("f", ["a", "b"], "abc") == ("f=a,b",)
    assert conditions_of("f", ["a", "b"], ["a", "b", "A,b"]) == ("f=a", "f=b")
    assert conditions_of("f", ["a, x", "b"], ["a, x", "b"]) == ("f=a, x", "f=b")


def test_a_study_area_too_long_to_type_is_repeated_through_the_project():
    for count, word in ((1000, "--only"), (2000, "PROJECT.mstudio")):
        only = "zone=" + ",".join(map(str, range(10_000, 10_000 + count)))
        assert word in Project(data=DataSettings("sample", only=only)).command_line(Run("check"))


def test_a_share_is_rounded_neither_to_all_nor_to_nothing():
    assert [share(part, 1000) for part in (0, 4, 126, 996, 1000)] == ["0%", "under 1%", "13%", "over 99%", "100%"]


def test_going_on_without_zones_is_offered_with_what_it_keeps(tmp_path):
    boundaries = squares(tmp_path, empty=[4], key=CODES)
    settings = settings_for(tmp_path, boundaries=boundaries, population=POPULATION.replace("02001", "other"))
    with pytest.raises(InputError, match="no population for 1 zone") as error:
        load(settings)
    (remedy,) = (remedy for remedy in error.value.remedies if remedy.setting == "drop_unmatched")
    assert remedy.label.endswith("(keeps 77% of migrants)")
    assert load(settings.mended(remedy)).migrants == FLOWS[:3, :3].sum()


@pytest.mark.parametrize("drop_unmatched", [False, True])
def test_going_on_is_not_offered_if_no_migrants_would_be_left(tmp_path, drop_unmatched):
    flows = lines([("origin", "destination", "flow"), (CODES[0], CODES[2], 5), (CODES[2], CODES[1], 7)])
    with pytest.raises(InputError, match="no migrants would be left") as error:
        loaded(tmp_path, flows=flows, population=POPULATION.replace("01003", "other"), drop_unmatched=drop_unmatched)
    assert "drop_unmatched" not in [remedy.setting for remedy in error.value.remedies]


def test_fields_that_group_the_flows_are_offered_first_and_those_of_single_zones_not_at_all():
    whole = replace(grid_country(8, 1), flows=np.eye(8, k=1))
    fields = {"kind": list("abababab"), "side": list("WWWWEEEE"), "note": list("abcdefgg"), "land": ["X"] * 8}
    country = WholeCountry.of(replace(whole, attributes=pd.DataFrame(fields)))
    assert list(country.fields) == ["side", "kind", "zone"]
