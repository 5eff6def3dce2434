"""The system of one year, age or sex, and the words that say so."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose

from studio.aggregation.merging import aggregate
from studio.data.grouped import group_choices, in_group
from studio.data.loading import load
from studio.data.settings import DataSettings
from studio.problems import InputError
from studio.system import Zonation
from tests.tables import CODES, FLOWS, PEOPLE, POPULATION, flow_rows, lines, loaded, said

YEARS, AGES, SEXES = {"2019": 1, "2020": 2}, {"5-9": 1, "10-14": 10}, {"F": 3, "M": 4}
SHARES = {("5-9", "F"): 0.1, ("5-9", "M"): 0.2, ("10-14", "F"): 0.3, ("10-14", "M"): 0.4}
MOVES = [
    (*pair, flow * YEARS[year] * AGES[age] * SEXES[sex], year, age, sex)
    for year, age, sex in product(YEARS, AGES, SEXES)
    for *pair, flow in flow_rows()
]
BY_AGE_AND_SEX = lines([("zone", "Age", "sex", "population")]) + lines(
    (code, age, sex.lower(), people * share)
    for (age, sex), share in SHARES.items()
    for code, people in zip(CODES, PEOPLE, strict=True)
)


def country(folder, moves=MOVES, population=BY_AGE_AND_SEX, **settings):
    flows = lines([("origin", "destination", "flow", "year", "age", "sex"), *moves])
    return loaded(folder, flows=flows, population=population, name="Land", **settings)


@pytest.mark.parametrize(
    ("chosen", "times", "share", "words"),
    [
        ({}, 3 * 11 * 7, 1, "all years, ages and sexes added up"),
        ({"YEAR": 2020}, 2 * 11 * 7, 1, "year = 2020 · all ages and sexes added up"),
        (["sex=f"], 3 * 11 * 3, 0.4, "sex = F · all years and ages added up"),
        ([("sex", "M"), ("age", "5-9")], 3 * 4, 0.2, "age = 5-9 · sex = M · all years added up"),
        ({"year": "2019", "age": "10-14", "sex": "F"}, 30, 0.3, "year = 2019 · age = 10-14 · sex = F"),
    ],
)
def test_a_group_has_its_flows_its_people_and_its_words(tmp_path, chosen, times, share, words):
    whole = country(tmp_path)
    part = in_group(whole, chosen)
    assert_allclose(part.flows.toarray(), times * FLOWS)
    assert_allclose(part.population, share * np.array(PEOPLE))
    assert (part.group_words(), part.caption()) == (words, f"Land · {words}")
    assert part.receipt.total - sum(part.receipt.left_out.values()) == times * FLOWS.sum()
    assert in_group(whole, ["=".join(pair) for pair in part.group]).group == part.group


def test_a_group_can_be_split_further(tmp_path):
    part = in_group(in_group(country(tmp_path), {"age": "5-9"}), {"sex": "F"})
    assert_allclose(part.population, 0.1 * np.array(PEOPLE))
    assert part.group == (("age", "5-9"), ("sex", "F"))


def test_a_note_says_whose_population_the_rates_have(tmp_path):
    split, unsplit = country(tmp_path), country(tmp_path, population=POPULATION)
    assert "Rates are per 100 of the population with age = 5-9." in said(in_group(split, {"age": "5-9"}), "info")
    assert "not split by year as the flows are, so rates are per 100 of the population with sex = F" in said(
        in_group(split, {"year": 2020, "sex": "F"}), "info"
    )
    assert "per 100 of the whole population" in said(in_group(unsplit, {"age": "5-9"}), "warning")
    assert "per 100" not in said(in_group(country(tmp_path, population=None), {"age": "5-9"}))


def test_other_ages_are_not_taken_for_those_of_the_flows(tmp_path):
    part = in_group(country(tmp_path, population=BY_AGE_AND_SEX.replace("10-14", "10-19")), {"age": "5-9"})
    assert_allclose(part.population, PEOPLE)
    assert "not split by age" in said(part, "warning")


def test_an_unknown_population_stays_unknown(tmp_path):
    whole = replace(country(tmp_path), population=[np.nan, *PEOPLE[1:]])
    assert np.isnan(in_group(whole, {"sex": "F"}).population).tolist() == [True, False, False, False, False]


def test_the_warning_about_added_rows_goes_once_none_are(tmp_path):
    whole, warning = country(tmp_path), "flows.csv has several rows"
    of_one_year = said(in_group(whole, {"year": 2020}))
    assert warning in said(whole) and warning not in of_one_year
    assert "The flows have all ages and sexes added up." in of_one_year
    assert "added up" not in said(in_group(whole, {"year": 2020, "age": "5-9", "sex": "F"}))


def test_regions_of_a_group_are_the_group_of_the_regions(tmp_path):
    whole, zonation, chosen = country(tmp_path), Zonation.numbered(np.array([0, 0, 1, 1, 2])), {"sex": "F"}
    one, other = aggregate(in_group(whole, chosen), zonation), in_group(aggregate(whole, zonation), chosen)
    assert_allclose(one.flows.toarray(), other.flows.toarray())
    assert_allclose(one.population, other.population)
    assert one.caption() == other.caption() == "Land: 3 regions · sex = F · all years and ages added up"
    assert other.merged_from[0].group == (("sex", "F"),)


def test_only_groups_with_flows_are_offered(tmp_path):
    whole = country(tmp_path, [move for move in MOVES if move[3:5] != ("2019", "5-9")])
    assert group_choices(whole) == {"year": ["2019", "2020"], "age": ["5-9", "10-14"], "sex": ["F", "M"]}
    assert group_choices(whole, {"year": 2019}) == {"year": ["2019", "2020"], "age": ["10-14"], "sex": ["F", "M"]}
    with pytest.raises(InputError, match="No flow has year = 2019 and age = 5-9"):
        in_group(whole, {"year": 2019, "age": "5-9"})


@pytest.mark.parametrize(
    ("chosen", "cause"),
    [
        ({"year": 1999}, "There are: 2019, 2020"),
        ({"height": 2}, "can be split by: year, age, sex"),
        ("year", "a column and a value"),
        (["sex=F", "sex=M"], "one value of sex"),
    ],
)
def test_a_wrong_choice_is_named(tmp_path, chosen, cause):
    with pytest.raises(InputError, match=cause):
        in_group(country(tmp_path), chosen)


def test_rows_picked_while_reading_are_in_the_title_too(tmp_path):
    assert country(tmp_path, where=("Year=2020", "sex=F", "sex=M")).group_words(["AGE"]) == (
        "year = 2020 · all sexes added up"
    )
    assert load(DataSettings("sample", where="age=15-29")).group_words() == "age = 15-29"


def test_flows_without_groups_need_no_words(tmp_path):
    plain = loaded(tmp_path, name="Land")
    assert (plain.caption(), group_choices(plain), in_group(plain, ())) == ("Land", {}, plain)
