"""A file's name is no title."""

from dataclasses import replace

import pandas as pd
import pytest

import studio
from studio.charts.maps import zonation_map
from studio.data.image.export import export_archive
from studio.data.matching.zonations import read_zonation
from studio.file_names import in_plain_words
from tests.made import grid_country


@pytest.mark.parametrize(
    ("stem", "words"),
    [
        *((stem, "") for stem in ("cb_2018_us_county_20m", "lookup", "vg2500_krs", "flows_2020", "Book1", "STATEFP")),
        *((stem, "") for stem in ("regions_final", "2019", "", "gadm41_DEU_2", "boundaries")),
        ("italy_provinces_2019", "Italy provinces 2019"),
        ("UK districts", "UK districts"),
        ("österreich", "Österreich"),
    ],
)
def test_only_plain_words_are_kept(stem, words):
    assert in_plain_words(stem) == words


def test_figures_leave_out_the_names_of_files_until_she_gives_others(tmp_path):
    folder, lookup = tmp_path / "cb_2018_us_county_20m", tmp_path / "lookup.csv"
    export_archive(replace(grid_country(), simulated=False), folder)
    zones = studio.load(studio.DataSettings(folder))
    pd.DataFrame({"zone": zones.codes, "region": ["a"] * 12 + ["b"] * 18}).to_csv(lookup, index=False)
    project = studio.Project(zones).with_run("regions", studio.aggregate(zones, read_zonation(lookup, zones)))

    def titles(project):
        regions = project.runs[0].result
        words = zonation_map(regions).title, zonation_map(regions).subtitle, studio.local_map(regions, "net").subtitle
        return tuple(text.partition(" · ")[0] for text in words)

    assert titles(project) == ("2 regions", "30 zones", "30 zones: 2 regions")
    assert project.to_frame("runs").loc[0, ["label", "data"]].tolist() == ["lookup", folder.name]
    named = project.renamed("data-1", "US_2018").renamed("run-2", "Halves")
    assert titles(named) == ("Halves", "US_2018", "US_2018: Halves")
    assert studio.load(studio.DataSettings(folder, name="my_name")).caption() == "my_name"
