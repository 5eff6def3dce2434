"""One indicator or field against another."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import studio
from studio.analyses import ANALYSES
from studio.analyses.scatter.section import findings
from studio.charts.theme import LIGHT
from studio.problems import InputError
from tests.made import grid_country

RENT = np.r_[np.nan, 0, np.random.default_rng(1).lognormal(size=28)]
FIELDS = {"rent": RENT, "net": np.arange(30.0), "same": 1.0, "kind": "town"}
COUNTRY = replace(grid_country(), attributes=pd.DataFrame(FIELDS))


def fitted(system=COUNTRY, **settings):
    return studio.scatter(system, studio.ScatterSettings(**settings))


@pytest.mark.parametrize("log", [False, True])
def test_the_line_is_scipys(log):
    found, first = fitted(x="rent", y="inflow", log_x=log, log_y=log), 2 if log else 1
    x, y = (np.log10(values[first:]) if log else values[first:] for values in (RENT, COUNTRY.inflow))
    line = stats.linregress(x, y)
    expected = line.slope, line.intercept, line.rvalue, stats.spearmanr(x, y).statistic, 30 - first
    np.testing.assert_allclose(found.to_frame("line")["value"], expected)
    heights = line.intercept + line.slope * x
    np.testing.assert_allclose(found.table["residual"][first:], y - heights)
    np.testing.assert_allclose(found.table["fitted"][first:], 10**heights if log else heights)
    assert [note.zones for note in found.notes] == [("1",), ("2",)][:first]
    (dots, _), *_ = ANALYSES["scatter"].views(found)["scatter"].make().picture(400, 300, 72, LIGHT).points
    assert list(dots.places) == list(COUNTRY.codes[first:])


def test_a_field_with_an_indicators_name_is_told_apart():
    table = fitted(x="field:net", y="net").table
    assert table["x"].tolist() == list(range(30)) and table["y"].tolist() == COUNTRY.net.tolist()


def test_a_regions_field_is_the_weighted_mean_or_the_sum_and_says_which():
    regions = studio.aggregate(COUNTRY, studio.Zonation.numbered(np.arange(30) // 5))
    mean, total = fitted(regions, x="rent"), fitted(regions, x="rent", fields_as="sum")
    assert mean.table["x"][1] == pytest.approx(np.average(RENT[5:10], weights=COUNTRY.population[5:10]))
    assert total.table["x"][1] == pytest.approx(RENT[5:10].sum()) and np.isnan(mean.table["x"][0])
    assert "rent (sum of the zones)" in findings(total)[0] and "5 regions are too few" in findings(mean)[0]


@pytest.mark.parametrize(
    ("r", "rank_r", "words"),
    [(0.4, 0.4, "rise together"), (-0.4, -0.9, "to fall"), (0.9, 0.35, "no clear"), (0.5, -0.5, "no clear")],
)
def test_a_relation_is_claimed_only_if_the_ranks_show_it_too(r, rank_r, words):
    assert words in findings(replace(fitted(), r=r, rank_r=rank_r))[0]


def test_a_faint_relation_is_not_claimed_even_among_many():
    many = fitted(grid_country(15, 15))
    assert "no clear" in findings(replace(many, r=0.19, rank_r=0.19))[0]
    assert "rise together" in findings(replace(many, r=0.21, rank_r=0.21))[0]


@pytest.mark.parametrize(
    ("system", "x", "message"),
    [
        (COUNTRY, "kind", "no field of numbers. The fields are: rent, field:net, same"),
        (COUNTRY, "same", "same is 1 in every zone"),
        (replace(COUNTRY, population=np.full(30, np.nan)), "density", "needs the zones' populations"),
        (grid_country(1, 2), "inflow", "needs 3 zones with both values, and there are 2"),
    ],
)
def test_what_gives_no_line_is_refused(system, x, message):
    with pytest.raises(InputError, match=message):
        fitted(system, x=x, y="net")
