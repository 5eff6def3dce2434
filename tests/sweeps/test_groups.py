"""Sweeps split by age, with populations that are split too."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

from studio.aggregation.merging import aggregate
from studio.project.project import Project
from studio.project.storage import open_project, save_project
from studio.sweeps.findings import against_chance, robust_local
from studio.sweeps.running import sweep
from studio.sweeps.settings import SweepSettings
from tests.tables import CODES, PEOPLE, flow_rows, lines, loaded, said

SPLIT = SweepSettings(scales=(3,), configurations=4, by="age", model=False)
WHOLE = SweepSettings(scales=(3,), configurations=4, model=False)
YOUNG = np.arange(1, 6) / 10


def country(folder, ages=("young", "Old"), **settings):
    moves = [(*pair, flow * share, age) for age, share in (("young", 3), ("old", 1)) for *pair, flow in flow_rows()]
    parts = dict(zip(("Total", *ages), (np.ones(5), YOUNG, 1 - YOUNG), strict=True))
    people = [
        (code, age, count) for age, share in parts.items() for code, count in zip(CODES, share * PEOPLE, strict=True)
    ]
    return loaded(
        folder,
        flows=lines([("origin", "destination", "flow", "age"), *moves]),
        population=lines([("zone", "Age", "population"), *people[::-1]]),
        **settings,
    )


@pytest.mark.parametrize("age", ["young", "old"])
def test_a_group_has_the_rates_that_it_would_have_alone(tmp_path, age):
    split, alone = sweep(country(tmp_path), SPLIT), sweep(country(tmp_path, where=f"age={age}"), WHOLE)
    assert "its own population" in said(split, "info")
    assert_frame_equal(split.runs.query("group == @age").drop(columns="group").reset_index(drop=True), alone.runs)
    assert_frame_equal(robust_local(split, 3, "net_rate", age).table, robust_local(alone, 3, "net_rate").table)
    zonation = alone.zonation(3, 1)
    chances = against_chance(split, zonation).query("group == @age")
    assert_allclose(chances["value"], against_chance(alone, zonation)["value"])


def test_other_groups_in_the_population_table_are_not_taken_for_those_of_the_flows(tmp_path):
    swept = sweep(country(tmp_path, ages=("young", "adult")), SPLIT)
    assert "the whole population" in said(swept, "info")
    assert_allclose(swept.runs["population"], np.sum(PEOPLE))


def test_regions_and_projects_keep_the_groups_populations(tmp_path):
    system = country(tmp_path)
    save_project(Project(aggregate(system, sweep(system, WHOLE).zonation(3, 1))), tmp_path / "regions.mstudio")
    swept = sweep(open_project(tmp_path / "regions.mstudio").system, SPLIT)
    assert_allclose(swept.runs.query("group == 'young'")["population"], YOUNG @ PEOPLE)
