"""Zones that changed: recoding loses nobody, knows the years, and can take its shares from two maps."""

import itertools
from dataclasses import replace

import geopandas
import numpy as np
import pytest
import shapely

import studio
from studio.data.area_shares import area_shares
from studio.output import write_table
from studio.problems import InputError
from tests.analyses.change.made import drawn, tables
from tests.geography import boundary_file
from tests.tables import CODES, lines, loaded, said, settings_for, squares

OLD = ("a", "b", "c", "d", "e")


@pytest.mark.parametrize("with_shares", [True, False])
@pytest.mark.parametrize("seed", range(2))
def test_recoding_keeps_everyone_and_makes_no_stayer_a_migrant(tmp_path, seed, with_shares):
    random, (flows, people) = np.random.default_rng(seed), drawn(seed, 2010, 2020)
    weights = np.eye(5) + random.random((5, 5)) * (random.random((5, 5)) < 0.3)
    weights[4], weights[:4, 4] = np.eye(5)[4], 0
    weights /= weights.sum(axis=1, keepdims=True)
    rows = [(OLD[a], CODES[b], weights[a, b]) for a, b in zip(*weights.nonzero(), strict=True)]
    table = lines(row[: 2 + with_shares] for row in [("from", "to", "share"), *rows])
    crowded = {year: cells + np.diag(people[year] // 2) for year, cells in flows.items()}
    plain, system = (
        loaded(tmp_path, boundaries=squares(tmp_path, code=CODES), **tables(own, people, codes=OLD), recode=table)
        for own in (flows, crowded)
    )
    for year, cells in crowded.items():
        part = studio.in_group(system, {"year": year})
        assert (part.flows.sum(), part.population.sum()) == pytest.approx((cells.sum(), people[year].sum()))
        assert part.migrants == pytest.approx(studio.in_group(plain, {"year": year}).migrants)
        assert part.migrants <= cells.sum() - np.trace(cells) + 1e-9


def test_a_zone_that_kept_its_code_is_shared_out_only_before_it_was_split(tmp_path):
    flows, people = drawn(1, 2010, 2020)
    flows[2010][1], flows[2010][:, 1], people[2010][1] = 0, 0, 0
    split = "from,to,share\n01001,01001,0.75\n01001,01002,0.25\n"
    system = loaded(tmp_path, **tables(flows, people), recode=split)
    before, after = (studio.in_group(system, {"year": year}) for year in (2010, 2020))
    assert after.flows.toarray() == pytest.approx(flows[2020]) and after.population == pytest.approx(people[2020])
    assert before.flows[1, 3] == flows[2010][0, 3] / 4 and before.population[1] == people[2010][0] / 4
    assert system.population == pytest.approx((before.population + after.population) / 2)
    assert "01001 from 2020" in said(system) and not studio.change(system).absent.any()
    assert "applied in every year" in said(loaded(tmp_path, **tables(*drawn(1, 2010, 2020)), recode=split), "warning")


@pytest.fixture
def maps(tmp_path):
    """Today's five strips in metres; and old ones in degrees, of which “a” was split and “b” drawn a little off."""

    def strips(*edges):
        return [
            shapely.box(4e6 + 1e3 * one, 3e6, 4e6 + 1e3 * other, 3.01e6) for one, other in itertools.pairwise(edges)
        ]

    today = boundary_file(tmp_path / "today.gpkg", strips(0, 10, 40, 50, 60, 70), 3035, {"code": CODES})
    earlier = geopandas.GeoSeries(strips(0, 40, 50.1, 60, 70, 99), crs=3035).to_crs(4326).tolist()
    old = boundary_file(tmp_path / "old.gpkg", earlier, 4326, {"row": range(5), "key": OLD})
    flows, people = drawn(2, 2010)
    flows[2010][4], flows[2010][:, 4], people[2010][4] = 0, 0, 0
    return old, settings_for(tmp_path, boundaries=today, **tables(flows, people, codes=OLD)), people[2010]


def test_shares_by_area(tmp_path, maps):
    old, settings, people = maps
    shares = area_shares(old, settings)
    assert list(zip(shares.table["from"], shares.table["to"], strict=True)) == list(
        zip("aabcd", np.array(CODES)[[1, 0, 2, 3, 4]], strict=True)
    )
    assert shares.table.iloc[:, 2].tolist() == pytest.approx([0.75, 0.25, 1, 1, 1], abs=1e-3)
    assert "1 old zone (e)" in said(shares)
    write_table(shares.table, tmp_path / "shares.csv")
    system = studio.load(replace(settings, recode=tmp_path / "shares.csv", id_field=shares.id_field))
    assert system.population[0] == pytest.approx(people[0] / 4, rel=5e-3) and "spread evenly" in said(system, "warning")


def test_maps_of_different_countries_give_no_shares(tmp_path, maps):
    elsewhere = boundary_file(
        tmp_path / "elsewhere.gpkg", [shapely.box(x, 0, x + 1, 1) for x in range(5)], 4326, {"key": OLD}
    )
    with pytest.raises(InputError, match="lie outside"):
        area_shares(elsewhere, maps[1])
