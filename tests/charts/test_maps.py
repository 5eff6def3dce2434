from dataclasses import replace

import numpy as np
import pytest
import shapely
from PIL import Image

from studio.aggregation.growing import random_zonation
from studio.aggregation.merging import aggregate
from studio.charts.chart import Chart
from studio.charts.classes import CENTRE, DIVERGING, classify
from studio.charts.flows import flow_map
from studio.charts.maps import choropleth, neighbour_map, zonation_map
from studio.charts.shapes import shapes_of
from studio.data.sample.country import sample_country
from studio.problems import InputError
from studio.system import Outlines
from tests.made import grid_country


def test_classes_hold_about_equal_numbers_and_leave_blanks_out():
    classes = classify(np.r_[np.arange(600.0), np.nan])
    assert np.bincount(classes.members[:-1]) == pytest.approx([100] * 6, abs=2)
    assert (classes.members[-1], classes.labels[0], classes.labels[-1]) == (-1, "Under 100", "500 and over")


def test_diverging_colours_turn_at_the_centre():
    values = np.arange(-3.0, 40)
    classes = classify(values, centre=0)
    colours = np.array(classes.colours)[classes.members]
    assert set(colours[values < 0]) <= set(DIVERGING[:3]) and set(colours[values > 0]) == set(DIVERGING[3:])
    assert colours[values == 0] == CENTRE


@pytest.mark.parametrize("values", [[5.0, 5.0], [np.nan, np.nan], [0.0, 0.0, 0.0, 7.0], [-1.0, 1.0]])
@pytest.mark.parametrize("centre", [None, 0])
def test_few_distinct_values_still_get_their_classes(values, centre):
    classes = classify(np.array(values), centre)
    assert len(classes.colours) == len(classes.labels) > classes.members.max()
    assert ((classes.members < 0) == np.isnan(values)).all()


def test_regions_cover_their_zones_and_differ_from_their_neighbours():
    country = sample_country()
    regions = aggregate(country, random_zonation(country, 20, 1))
    shown = zonation_map(regions)
    labels = regions.merged_from[1].labels
    assert shapely.area(shown.shapes.polygons) == pytest.approx(np.bincount(labels, shapely.area(shown.inner.polygons)))
    assert all(shown.fills[one] != shown.fills[other] for one, other in zip(*regions.neighbours.nonzero(), strict=True))
    assert shown.shapes.zone_at(*shown.inner.anchors[7]) == labels[7]


def test_a_country_across_the_180th_meridian_stays_in_one_piece():
    boxes = np.array([shapely.box(179, 0, 180, 1), shapely.box(-180, 0, -179, 1)])
    left, _, right, _ = shapes_of(replace(grid_country(1, 2), outlines=Outlines(boxes, "EPSG:4326"))).bounds()
    assert right - left == pytest.approx(222_600, rel=0.01)


def test_the_neighbour_map_marks_added_links_and_says_when_outlines_are_approximate():
    shown = neighbour_map(replace(grid_country(1, 3), links_added=((1, 2),)))
    assert (shown.ringed, [key.label for key in shown.legend]) == ((2,), ["Neighbours", "Added link", "Island"])
    assert "simulated" in shown.subtitle and "approximate" in shown.subtitle


@pytest.mark.parametrize(("ending", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")])
def test_maps_save_in_each_format(tmp_path, ending, start):
    country = grid_country()
    flows = flow_map(country, np.array([0, 9]), np.array([9, 0]), np.array([50.0, -20.0]), "$x^$")
    for shown in (flows, choropleth(country, country.population, "<b>People")):
        shown.chart().save(tmp_path / f"map.{ending}")
        assert (tmp_path / f"map.{ending}").read_bytes().startswith(start)


def test_a_printed_map_names_its_busiest_places_and_has_a_scale_only_if_its_size_is_known():
    def words(shown):
        return {text.get_text() for text in shown.chart().figure().axes[0].texts}

    flow = np.array([0]), np.array([1]), np.array([50.0]), ""
    boxes = np.array([shapely.box(0, 0, 1, 1), shapely.box(1, 0, 2, 1)])
    assert words(flow_map(grid_country(), *flow)) == {"Zone 1", "Zone 2"}
    assert "20 km" in words(flow_map(replace(grid_country(1, 2), outlines=Outlines(boxes, "EPSG:4326")), *flow))


def test_another_format_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"\.png, \.svg or \.pdf"):
        neighbour_map(grid_country()).chart().save(tmp_path / "map.bmp")


def test_a_tiff_is_as_journals_want_it(tmp_path):
    chart = Chart("Title", lambda figure, theme: figure.subplots().plot([0, 1]) and None, size=(2, 1))
    chart.save(tmp_path / "fig1.tif")
    with Image.open(tmp_path / "fig1.tif") as saved:
        assert (saved.format, saved.mode, saved.width, saved.info["dpi"]) == ("TIFF", "RGB", 1200, (600, 600))
        assert saved.info["compression"] == "tiff_lzw" and saved.getextrema()[0][0] < 100
