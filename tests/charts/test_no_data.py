"""A zone with no flow in or out is "no data" on maps."""

from dataclasses import replace

import numpy as np
import pytest

from studio.analyses.common.chosen_flows import largest_flow_map
from studio.analyses.overview.indicators import local_listing, local_map
from studio.charts.classes import classify
from studio.charts.maps import NO_DATA, choropleth
from tests.made import grid_country


@pytest.fixture
def country():
    """Zone 0 has no flows, zone 1 only moves within it, and zone 2 only arrivals."""
    whole = grid_country(4, 3)
    flows = whole.flows.toarray()
    flows[:3], flows[:, :2] = 0, 0
    flows[1, 1] = 9
    return replace(whole, flows=flows)


def blanks(shown):
    return [zone for zone, fill in enumerate(shown.fills) if fill == "blank"]


@pytest.mark.parametrize(("name", "zones"), [("net_rate", [0, 1]), ("turnover", [0, 1]), ("intra", [0]), ("area", [])])
def test_zones_with_no_flows_are_blank_on_maps_of_the_flows(country, name, zones):
    shown = local_map(country, name)
    assert blanks(shown) == zones
    assert (NO_DATA in [key.label for key in shown.legend]) == ("suppressed" in shown.tooltip(0)) == bool(zones)
    assert ("suppressed" in shown.chart().explanation) == bool(zones)


def test_their_zeros_make_no_class_but_stay_in_the_table(country):
    classes = classify((country.inflow + country.outflow)[2:]).labels
    assert [key.label for key in local_map(country, "turnover").legend] == [*classes[::-1], NO_DATA]
    assert local_listing(country).frame["turnover"][0] == 0


def test_no_data_is_told_from_a_value_that_is_not_defined(country):
    shown = choropleth(country, np.r_[1, 1, np.nan, np.arange(9)], "Values")
    colours = {key.label: key.colour for key in shown.legend}
    assert (shown.fills[0], shown.fills[2]) == (colours[NO_DATA], colours["No value"])
    assert shown.fills[0] != shown.fills[2]


def test_maps_of_arrows_mark_them_too(country):
    assert blanks(largest_flow_map(country, 5)) == [0, 1]
