"""Outlines, labels, the extent and the legend, as they come out on paper."""

import re
from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
import shapely

from studio.analyses.overview.indicators import local_listing, local_map
from studio.charts.flows import flow_map
from studio.charts.map_labels import LABEL_POINTS, labels_in, width_of
from studio.charts.map_panels import small_multiples
from studio.charts.map_style import MapStyle
from studio.charts.maps import Key, Map, choropleth
from studio.charts.outlined import outline_fields
from studio.charts.shapes import shapes_of
from studio.charts.theme import LIGHT
from studio.data.matching.zonations import read_zonation
from studio.parents import code_levels
from studio.problems import first_few
from studio.system import Outlines
from studio.wording import listed
from tests.made import grid_country

KM = 1000


@pytest.fixture(scope="module")
def counties():
    """Four rows of four squares. The upper two are Ohio, and the lower two Iowa."""
    squares = [shapely.box(x * KM, y * KM, (x + 1) * KM, (y + 1) * KM) for y in range(4) for x in range(4)]
    fields = {"fips": np.repeat([19, 39], 8), "state": np.repeat(["Iowa", "Ohio"], 8)}
    fields["kind"] = [("town", "city")[(zone + zone // 4) % 2] for zone in range(16)]
    names = [f"County {zone}" for zone in range(16)]
    names[0] = names[9] = names[10] = "Washington"
    names[1] = names[2] = "Lee"
    outlines = Outlines(np.array(squares), None)
    return replace(grid_country(4, 4), outlines=outlines, attributes=pd.DataFrame(fields), names=tuple(names))


def words(shown):
    return re.findall(r">([^<>]+)</text>", shown.to_bytes("svg").decode())


def test_namesakes_are_told_apart_by_their_parent_but_not_in_tables(counties):
    assert counties.labels[:3] == ("Washington, Iowa", "Lee (city)", "Lee (town)")
    assert counties.labels[8:11] == ("County 8", "Washington, Ohio (city)", "Washington, Ohio (town)")
    assert replace(counties, attributes=counties.attributes[["state"]]).labels[1:3] == ("Lee (2)", "Lee (3)")
    assert local_map(counties, "net").tooltip(0).startswith("Washington, Iowa (1)\n")
    assert local_listing(counties).frame["name"][0] == "Washington"
    assert replace(counties, attributes=counties.attributes[["fips", "kind"]]).labels[0] == "Washington (1)"


def test_a_field_whose_values_lie_together_gives_outlines(counties):
    assert outline_fields(counties) == ["state"]
    shown = local_map(counties, "net").styled(MapStyle(outlines="state", labels="outlines"))
    assert shown.outlined.shapes.polygons[1].equals(shapely.box(0, 2 * KM, 4 * KM, 4 * KM))
    assert {"Iowa", "Ohio"} <= set(words(shown.chart()))
    assert shown.styled(MapStyle(outlines="a field that has gone")).outlined is None


def test_the_start_of_the_codes_gives_regions_and_outlines_where_those_lie_together(counties):
    official = replace(counties, codes=tuple(f"0{1 + zone // 8}{zone % 2}{zone:02}" for zone in range(16)))
    assert code_levels(official) == {"code:2": "Codes' first 2 digits (2 regions)"} and not code_levels(counties)
    zonation = read_zonation("code:2", official)
    assert (zonation.regions, zonation.labels.tolist()) == (("01", "02"), [0] * 8 + [1] * 8)
    assert (zonation.source, zonation.heading) == ("code:2", "2 regions")
    shown = local_map(official, "net").styled(MapStyle(outlines="code:2"))
    assert shown.outlined.shapes.polygons[1].equals(shapely.box(0, 2 * KM, 4 * KM, 4 * KM))


def test_labels_keep_clear_of_one_another_and_the_most_populous_come_first(counties):
    shown = local_map(counties, "net").styled(MapStyle(labels="names"))
    assert len(labels_in(shown, (0, 0, 4 * KM, 4 * KM), unit=8)) == 16
    labels = labels_in(shown, (-KM, -KM, 5 * KM, 5 * KM), unit=50)
    assert 2 < len(labels) < 16 and labels[0].text == counties.labels[counties.population.argmax()]
    for one, other in combinations(labels, 2):
        across = (width_of(one.text, LABEL_POINTS) + width_of(other.text, LABEL_POINTS)) / 2
        assert abs(one.x - other.x) > 50 * across or abs(one.y - other.y) > 50 * LABEL_POINTS


def test_an_extent_has_only_its_own_zones_and_one_of_other_land_is_passed_over(counties):
    shown = local_map(counties, "net").styled(MapStyle(extent=(100, 100, 1900, 900), labels="codes"))
    axes = shown.chart().figure().axes[0]
    assert sum(len(path.to_polygons()) for path in axes.collections[0].get_paths()) == 2
    assert {text.get_text() for text in axes.texts} == {"1", "2"}
    assert axes.get_ylim() == pytest.approx((100, 900), abs=30)
    assert shown.styled(MapStyle(extent=(9e6, 0, 1e7, 1))).extent is None


@pytest.mark.parametrize("place", ["right", "below", "above", "lower left", "none"])
def test_the_legend_names_the_way_of_classing_and_has_no_data(counties, place):
    shown = choropleth(counties, np.arange(16.0), "Values", no_data=np.arange(16) == 0)
    text = " ".join(words(shown.styled(MapStyle(classes="natural", class_count=3, legend=place)).chart()))
    assert all((part in text) == (place != "none") for part in ("Natural breaks", "Under 6", "No data"))


def test_kinds_of_place_stay_apart_in_greyscale(counties):
    keys = Key("High", "#b2182b"), Key("Low", "#2166ac")
    shown = Map("", counties, shapes_of(counties), [], str, keys).styled(MapStyle(palette="greyscale"))
    high, low = (int(shown.colour(key.colour, LIGHT)[1:3], 16) for key in keys)
    assert low - high > 60


def test_several_maps_have_one_legend_which_a_style_changes(counties):
    maps = {year: choropleth(counties, np.arange(16.0) + shift, "") for year, shift in (("2000", 0), ("2020", 25))}
    text = words(small_multiples("Change", maps).styled(MapStyle(classes="equal", class_count=2)))
    assert {"2000", "2020", "Equal steps, shared by 2 maps"} <= set(text) and text.count("Under 20") == 1


def test_paper_gets_only_the_bends_that_it_can_show_and_no_slivers():
    y = np.linspace(0, 100 * KM, 5000)
    border = np.column_stack([50 * KM + 5 * KM * np.sin(y / (9 * KM)) + 20 * np.sin(y), y])
    halves = np.array([shapely.Polygon([*border, (x, 100 * KM), (x, 0)]) for x in (0, 100 * KM)])
    country = replace(grid_country(1, 2), outlines=Outlines(halves, None))
    paths = local_map(country, "net").chart().figure().axes[0].collections[0].get_paths()
    left, right = (shapely.Polygon(ring) for path in paths for ring in path.to_polygons())
    assert 20 < len(left.exterior.coords) < 500 and left.hausdorff_distance(halves[0]) < 150  # half a point
    assert left.intersection(right).area == 0 and left.area + right.area == pytest.approx((100 * KM) ** 2)


@pytest.mark.parametrize("legend", ["right", "below"])
def test_the_legend_names_the_quantity_once_the_title_does_not(counties, legend):
    shown = choropleth(counties, np.arange(16.0), "Net rate (%)")
    for edits in ({}, {"title": "Who gains"}, {"show_title": False}):
        assert words(shown.styled(MapStyle(legend=legend, **edits)).chart()).count("Net rate (%)") == 1
    unlike = {"2000": shown, "2020": choropleth(counties, np.arange(16.0), "Another")}
    assert "Net rate (%)" not in words(small_multiples("Both", unlike, "").styled(MapStyle(title="Mine")))


@pytest.mark.parametrize("width", [None, 85])
def test_a_retitled_map_of_flows_or_of_kinds_still_says_what_it_shows(counties, width):
    arrows = flow_map(counties, np.array([0]), np.array([15]), np.array([9.0]), "The largest flow")
    kinds = Map("Net rate: clusters", counties, shapes_of(counties), ["land"] * 16, str, (Key("High", "#b2182b"),))
    for shown in (arrows, kinds):
        for title in ("", "Mine"):
            assert words(shown.styled(MapStyle(title=title, width=width)).chart()).count(shown.title) == 1


def test_a_list_of_namesakes_has_semicolons(counties):
    assert first_few(counties.labels, 2) == "Washington, Iowa; Lee (city) and 14 more"
    assert listed(counties.labels[:3]) == "Washington, Iowa; Lee (city) and Lee (town)"


@pytest.mark.parametrize(
    ("name", "written"),
    [
        ("Frankfurt am Main", "Frankfurt am Main"),
        ("Rostock (Kreisfreie Stadt)", "Rostock\n(Kreisfreie Stadt)"),
        ("Kent, District of Columbia", "Kent,\nDistrict of Columbia"),
        ("Breisgau-Hochschwarzwald", "Breisgau-\nHochschwarzwald"),
        ("Llanfairpwllgwyngyllgogery", "Llanfairpwllgwyngyllgogery"),
    ],
)
def test_a_long_name_is_broken_and_not_cut(counties, name, written):
    named = replace(counties, names=(name, *counties.codes[1:]), attributes=counties.attributes.iloc[:, :0])
    shown = local_map(named, "net")
    assert written in "\n".join(words(replace(shown, named=(0,)).chart()))
    assert written in [label.text for label in labels_in(shown.styled(MapStyle(labels="names")), (0, 0, KM, KM), 4)]
