"""The ways of classing a map's values, and their colours."""

from itertools import combinations

import numpy as np
import pytest

from studio.charts.classes import classify
from studio.charts.map_style import WAYS, MapStyle, parse_breaks
from studio.charts.maps import choropleth, sharing_classes
from studio.charts.ramps import CENTRE, DIVERGING, lightness
from studio.problems import InputError
from tests.made import grid_country


def breaks(values, centre=None, **style):
    return classify(np.array(values, float), centre, MapStyle(**style)).breaks


def test_equal_steps_are_equal_and_round():
    assert breaks([0, 3, 100], classes="equal", class_count=4) == (25, 50, 75)
    assert breaks([1001.3, 1009.1], classes="equal", class_count=3) == (1003.9, 1006.5)
    assert breaks([-1, 0.5, 9], 0, classes="equal") == (-6, -3, 0, 3, 6)
    assert breaks([-1, 0.5, 10], 0, classes="equal", class_count=5) == (-6, -2, 2, 6)


def test_classes_of_standard_deviations_are_one_wide():
    values = [4, 8, 10, 10, 10, 10, 10, 10, 12, 16, *[10] * 10]  # the mean is 10, and the deviation 2
    assert breaks(values, classes="deviations") == (6, 8, 10, 12, 14)
    assert breaks(values, classes="deviations", class_count=3) == (9, 11)
    assert breaks(np.subtract(values, 9), 0, classes="deviations", class_count=4) == (-2, 0, 2)


@pytest.mark.parametrize("seed", range(5))
def test_natural_breaks_have_the_least_squared_error(seed):
    values = np.sort(np.random.default_rng(seed).lognormal(size=13).round(1))

    def error(parts):
        return sum(part.var() * len(part) for part in parts)

    members = classify(values, None, MapStyle(classes="natural", class_count=4)).members
    least = min(error(np.split(values, cuts)) for cuts in combinations(range(1, 13), 3))
    assert error(values[members == one] for one in range(4)) == pytest.approx(least)


def test_natural_breaks_find_the_gaps_among_many_values():
    values = np.random.default_rng(0).random(3007) + np.repeat([0, 5, 400], [2000, 1004, 3])
    members = classify(values, None, MapStyle(classes="natural", class_count=3)).members
    assert np.bincount(members).tolist() == [2000, 1004, 3]


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("centre", [None, 0])
def test_any_values_get_rising_breaks_and_as_many_colours_as_labels(way, centre):
    random = np.random.default_rng(1)
    samples = [[5, 5], [0, 0], [0, 0, 0, 7], [-1, 1], 1e6 + random.random(30), random.normal(size=30) / 1e7]
    for values in map(np.array, samples):
        for count in (2, 5, 12):
            classes = classify(values.astype(float), centre, MapStyle(classes=way, class_count=count))
            assert (np.diff(classes.breaks) > 0).all() and len(classes.breaks) < count
            assert len(set(classes.colours)) == len(set(classes.labels)) == len(classes.labels) > classes.members.max()


def test_her_own_breaks_keep_their_digits_and_turn_at_zero():
    classes = classify(np.array([-3, -0.1, 0, 0.12345, 9]), 0, MapStyle(breaks=[0, 2, 0.12345, 1, -1]))
    assert classes.members.tolist() == [0, 1, 2, 3, 5]
    assert classes.labels[:3] == ("Under −1", "−1 to 0", "0 to 0.12345")
    assert classes.colours[1:3] == DIVERGING[2:4] and classes.colours[-1] == DIVERGING[-1]
    assert classify(np.array([0.5]), 0, MapStyle(breaks=[-1, 1])).colours[1] == CENTRE


def test_greys_darken_with_the_value_and_leave_white_for_no_data():
    country = grid_country(2, 3)
    shown = choropleth(country, np.arange(6.0) - 2, "", 0, np.arange(6) == 0)
    for style in (MapStyle(colours="greys"), MapStyle(palette="greyscale")):
        fills = shown.styled(style).fills
        assert fills[0] == "#ffffff" and all(fill[1:3] * 3 == fill[1:] for fill in fills)
        assert lightness(fills[0]) > lightness(fills[1]) > lightness(fills[3]) > lightness(fills[5])
    assert shown.styled(MapStyle(colours="greys", reverse_colours=True)).fills[5] == "#e0e0e0"


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("-1 0 1", (-1, 0, 1)),
        ("−0,5; 0; 0,5", (-0.5, 0, 0.5)),
        ("–0,5, 0, +0,25,", (-0.5, 0, 0.25)),
        ("0,10,20", (0, 10, 20)),
        ("-1,-0.5", (-1, -0.5)),
        ("0.5,1", (0.5, 1)),
        ("0,5", (0.5,)),
        ("500, 1,000, 25,000.5", (500, 1000, 25000.5)),
        ("0,5 1,125", (0.5, 1.125)),
        ("1 000; 2.500,5", (1000, 2500.5)),
        ("- 5% 5 %", (-5, 5)),
    ],
)
def test_breaks_are_read_as_people_type_them(typed, meant):
    assert parse_breaks(typed) == meant


@pytest.mark.parametrize("given", ["low high", "1,000,5,000", "1 000 2 000", "nan", [np.inf], 5, range(12)])
def test_breaks_that_could_be_misread_are_refused(given):
    with pytest.raises(InputError) as refusal:
        MapStyle(breaks=given)
    assert refusal.value.setting == "breaks"


def test_maps_that_share_classes_give_one_value_one_colour_in_any_style():
    country = grid_country(2, 3)
    maps = sharing_classes([choropleth(country, np.arange(6.0) + shift, "") for shift in (0, 5)])
    for one, other in (maps, [shown.styled(MapStyle(classes="equal", class_count=5)) for shown in maps]):
        assert one.legend == other.legend and one.fills[5] == other.fills[0] != other.fills[5]
    assert (one.legend_title, one.legend[-1].label) == ("Equal steps, shared by 2 maps", "Under 2")
