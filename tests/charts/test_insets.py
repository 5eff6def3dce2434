"""Far-off parts go into insets. The countries are boxes of longitude and latitude, laid out as real ones are."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
import shapely
from pyproj import Transformer

from studio.aggregation.merging import aggregate
from studio.charts.flows import flow_map
from studio.charts.map_style import MapStyle
from studio.charts.shapes import shapes_of
from studio.system import Outlines, Zonation
from tests.made import grid_country

box = shapely.box


def land(west, south, east, north):
    """In six zones."""
    across, up = np.linspace(west, east, 4), np.linspace(south, north, 3)
    return [box(across[x], up[y], across[x + 1], up[y + 1]) for x in range(3) for y in range(2)]


def country(*zones):
    polygons = shapely.segmentize(np.array(zones), 2)
    return replace(grid_country(1, len(zones)), outlines=Outlines(polygons, "EPSG:4326"))


ALASKA = shapely.MultiPolygon([box(-165, 58, -141, 70), box(-179.9, 52, -170, 53), box(177, 51.5, 179.9, 52.5)])
STATES = [*land(-124, 29, -75, 48), ALASKA, box(-160, 19, -155, 22), box(-67, 18, -65.5, 18.5)]
INDONESIA = [*land(105, -8, 114, -6), box(96, -5, 104, 5), box(109, -4, 118, 3), box(120, -5, 123, 1)]


@pytest.mark.parametrize(
    ("zones", "far"),
    [
        (STATES, [[6], [7], [8]]),
        ([*land(-9, 36, 3, 43.5), box(3.8, 39.8, 4.3, 40.1), box(-18, 28, -16, 29), box(-15, 28, -13.5, 29)], [[7, 8]]),
        ([*land(-4, 43, 8, 51), box(8.6, 41.4, 9.5, 42.6), box(55.2, -21.4, 55.8, -20.9)], [[7]]),  # Réunion
        ([*land(130, 31, 145, 45), box(129.2, 28.1, 129.7, 28.5), box(127.6, 26, 128.3, 26.9)], [[6, 7]]),  # Okinawa
        ([*land(-9.5, 37, -6.5, 42), box(-31.3, 39.3, -31.1, 39.6), box(-28.8, 38.4, -28, 38.7)], [[6, 7]]),  # Azores
        ([*INDONESIA, box(126, -4, 130, -3), box(132, -9, 141, -1)], []),
        ([*land(100, 1, 104, 7), box(110, 1, 119, 7)], []),  # Malaysia
        ([*land(20, 36.5, 26, 41.5), box(23.5, 34.5, 26.3, 35.3)], []),  # Crete
        ([*land(7, 38, 18, 47), box(12.4, 36.2, 12.6, 36.4)], []),  # Lampedusa
        ([*land(0, 0, 10, 10), box(12.4, 12.4, 12.6, 12.6)], [[6]]),  # as near the frame, but across an ocean
        ([*land(0, 0, 4, 4), *(box(12 + 6 * x, 0, 12.1 + 6 * x, 0.1) for x in range(10))], []),  # too many
        ([box(x, 0, x + 0.3, 0.3) for x in range(0, 25, 5)], []),  # atolls, of which none is a mainland
    ],
)
def test_what_goes_into_insets(zones, far):
    assert sorted(inset.zones.tolist() for inset in shapes_of(country(*zones)).insets) == far


def test_insets_keep_clear_of_the_mainland_which_fills_the_map():
    shapes = shapes_of(country(*STATES))
    mainland, frames = shapely.union_all(shapes.polygons[:6]), [box(*inset.frame) for inset in shapes.insets]
    assert not any(one.intersects(other) for one, other in combinations([mainland, *frames], 2))
    assert all(
        frame.contains(shapes.polygons[inset.zones[0]]) for frame, inset in zip(frames, shapes.insets, strict=True)
    )
    assert mainland.envelope.area > 0.55 * box(*shapes.bounds()).area
    assert [shapes.zone_at(*anchor) for anchor in shapes.anchors] == list(range(9))


def test_an_inset_has_its_own_projection_and_the_scale_that_it_names():
    shapes = shapes_of(country(*land(-4, 43, 8, 51), box(55, -21.5, 55.5, -21)))
    (left, bottom, right, top), (inset,) = shapes.bounds([6]), shapes.insets
    assert np.array([right - left, top - bottom]) / inset.scale == pytest.approx([52_000, 55_400], rel=0.01)


def test_a_zone_keeps_its_anchor_at_home_when_its_island_is_enlarged_and_a_speck_is_left_out():
    zones = land(0, 0, 9, 9)
    capital = shapely.MultiPolygon([box(9, 0, 9.3, 0.3), box(30, 0, 30.2, 0.2), box(-30, 0, -29.99, 0.01)])
    shapes = shapes_of(country(*zones, capital))
    (inset,) = shapes.insets
    assert inset.partial and inset.scale > 2 and len(shapes.polygons[6].geoms) == 2
    assert not box(*inset.frame).contains(shapely.Point(shapes.anchors[6]))


def test_regions_and_arrows_follow_the_insets_and_she_can_turn_them_off():
    states = country(*STATES)
    before = states.distance_matrix()
    regions = aggregate(states, Zonation.numbered(np.array([0, 0, 0, 1, 1, 1, 2, 3, 1])))
    shown = flow_map(regions, np.array([0, 3]), np.array([2, 1]), np.array([5.0, 4.0]), "")
    assert box(*shown.shapes.insets[0].frame).contains(shapely.Point(shown.shapes.anchors[2]))
    assert "Zone 7, scale ×0.5" in [text.get_text() for text in shown.chart().figure().axes[0].texts]
    plain = shown.styled(MapStyle(insets=False))
    assert not plain.shapes.insets and "Framed" in shown.chart().explanation and not plain.chart().explanation
    assert box(*plain.shapes.bounds()).area > 2 * box(*shown.shapes.bounds()).area
    assert plain.styled(MapStyle()).shapes is shown.shapes and (states.distance_matrix() == before).all()


@pytest.mark.parametrize("crs", ["EPSG:2154", "EPSG:27572", "EPSG:3857"])  # the second is on a datum in grads
def test_the_map_is_the_same_whatever_the_projection_of_the_file(crs):
    france = country(*land(-4, 43, 8, 51))
    move = Transformer.from_crs("EPSG:4326", crs, always_xy=True).transform
    projected = Outlines(shapely.transform(france.outlines.polygons, move, interleaved=False), crs)
    assert shapes_of(replace(france, outlines=projected)).bounds() == pytest.approx(shapes_of(france).bounds(), abs=500)
