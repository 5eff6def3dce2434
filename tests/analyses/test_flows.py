"""Flows as a result, a map of arrows, a matrix and a command."""

import io
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import shapely
from scipy import sparse

import studio
from studio.analyses import ANALYSES
from studio.charts.arrows import arrow_outlines
from studio.charts.flows import THINNEST
from studio.charts.style import FigureStyle
from studio.charts.theme import LIGHT
from studio.cli.app import run
from studio.problems import InputError
from tests.made import grid_country

FOUR = replace(
    grid_country(2, 2),
    names=("Aby", "Beck", "Cole", "Cole"),
    flows=sparse.csr_array(np.array([[900.0, 50, 20, 0], [80, 0, 5, 7], [10, 5, 0, 10], [0, 0, 30, 0]])),
)


def chosen(system=FOUR, **settings):
    return studio.flows(system, studio.FlowSettings(**settings))


def rows(result, value="flow"):
    return [
        (int(one), int(other), size) for one, other, size in result.to_frame()[["origin", "destination", value]].values
    ]


def view(result, key):
    return ANALYSES["flows"].views(result)[key].make()


def test_the_largest_or_those_above_a_threshold_and_never_moves_within_a_place():
    assert rows(chosen(largest=2)) == [(2, 1, 80), (1, 2, 50)]
    assert rows(chosen(above=20)) == [(2, 1, 80), (1, 2, 50), (4, 3, 30)]
    assert rows(chosen(largest=5))[-1] == (3, 1, 10) and len(rows(chosen())) == 9
    assert rows(chosen(longer_than=float(FOUR.distance(0, 1)))) == [
        row for row in rows(chosen()) if FOUR.distance(row[0] - 1, row[1] - 1) > FOUR.distance(0, 1)
    ]
    first = chosen().to_frame().iloc[0]
    assert (first["counterflow"], first["net"], first["share_of_outflow"]) == (50, 30, pytest.approx(8000 / 92))
    titles = [
        view(chosen(**each), "map").title for each in ({"largest": 2}, {"above": 20}, {"largest": 1}, {"above": 80})
    ]
    assert titles == [
        "The 2 largest flows",
        "The 3 flows of more than 20 migrants",
        "The largest flow",
        "No flows of more than 80 migrants",
    ]


def test_net_flows_point_to_the_gainer_and_add_up_to_net_migration():
    assert rows(chosen(kind="net"), "net") == [(2, 1, 30), (4, 3, 20), (1, 3, 10), (2, 4, 7)]
    country = grid_country()
    table = chosen(country, kind="net", above=0).to_frame()
    gains = table.groupby("destination")["net"].sum().sub(table.groupby("origin")["net"].sum(), fill_value=0)
    np.testing.assert_allclose(gains[list(country.codes)], country.net)
    rounded = replace(FOUR, flows=sparse.csr_array(([0.1 + 0.2, 0.3], ([0, 1], [1, 0])), shape=(4, 4)))
    assert rows(chosen(rounded, kind="net")) == []


def test_equal_main_destinations_all_count_and_take_no_tint():
    result = chosen(kind="main")
    assert rows(result) == [(2, 1, 80), (1, 2, 50), (4, 3, 30), (3, 1, 10), (3, 4, 10)]
    assert "Cole (3)" in result.notes[0].text and set(view(result, "map").fills) == {"land"}
    flows = FOUR.flows.toarray()
    flows[2, 0] = 11
    shown = view(chosen(replace(FOUR, flows=sparse.csr_array(flows)), kind="main"), "map")
    assert shown.legend[0].label == "To Aby" and [fill != "land" for fill in shown.fills] == [False, True, True, False]


def test_one_places_inflows_and_outflows_have_two_colours_and_a_true_legend_of_widths():
    shown = view(chosen(place="aby"), "map")
    arrows = shown.arrows
    assert (arrows.second == (arrows.origins == 0)).all() and arrows.second.sum() == 2
    scale = arrows.widths / FOUR.flows[arrows.origins, arrows.destinations]
    np.testing.assert_allclose(scale, scale[0])
    assert [key.label for key in shown.legend] == ["Into Aby", "Out of Aby", "80 migrants", "20", "10"]
    np.testing.assert_allclose([key.width for key in shown.legend[2:]], scale[0] * np.array([80, 20, 10]))
    narrow = shown.styled(FigureStyle(width=60)).styled(FigureStyle(width=85))
    assert narrow.legend[2].width == pytest.approx(narrow.arrows.widths.max())
    assert narrow.arrows.widths.max() == pytest.approx(0.65 * arrows.widths.max(), rel=0.01)
    greys = shown.styled(FigureStyle(palette="greyscale")).arrow_colours(LIGHT)
    assert greys[~arrows.second].max() + 0.4 < greys[arrows.second].min()
    assert shown.describe(1) == "To Aby: 80 migrants\nFrom Aby: 50"
    findings = ANALYSES["flows"].section(chosen(place="1", largest=1)).findings
    assert "50.0% of its arrivals and departures" in findings[0] and "90 moved to Aby and 70 left" in findings[1]


def test_the_legend_owns_up_to_arrows_that_are_wider_than_their_flows():
    shown = view(chosen(replace(FOUR, flows=FOUR.flows.power(3))), "map")
    assert shown.arrows.widths.min() == THINNEST and shown.legend[-1].label.endswith("or fewer")


def test_a_map_draws_only_so_many_and_says_so(monkeypatch):
    for module in ("common.chosen_flows", "flows.run"):
        monkeypatch.setattr(f"studio.analyses.{module}.MOST_ARROWS", 4)
    result = chosen(above=0)
    assert view(result, "map").title == "The 4 largest flows" and len(result.to_frame()) == 9
    assert "4 largest of these 9" in result.notes[0].text


def test_an_arrow_tapers_bends_right_and_ends_in_a_head():
    ends = np.array([[0.0, 0], [200, 0]])
    east, west = map(shapely.Polygon, arrow_outlines(ends, ends[::-1], np.array([8.0, 8]), room=5))
    across = [east.intersection(shapely.LineString([(x, -99), (x, 99)])).length for x in (5, 60, 150)]
    assert across[0] < 2 < across[1] < 7 and across[2] == pytest.approx(8, rel=0.04)
    assert east.is_valid and east.centroid.y < -10 < 10 < west.centroid.y and not east.intersects(west)
    assert east.bounds[2] == pytest.approx(195, abs=0.5)
    assert np.isfinite(arrow_outlines(ends, ends, np.array([8.0, 1]))).all()


def test_the_matrix_has_origins_down_the_side_and_says_what_it_leaves_out():
    def cells(result):
        return view(result, "matrix").figure().axes[0].collections[0].get_array()

    assert cells(chosen())[1, 0] == 80 and cells(chosen()).mask[0, 0] and cells(chosen(kind="net"))[0, 1] == -30
    country = grid_country()
    assert "the 20 busiest zones, with" in view(chosen(country), "chord").subtitle
    assert "Zone 1 and its 19 main partners" in view(chosen(country, place="1"), "chord").subtitle
    balanced = chosen(replace(FOUR, flows=FOUR.flows + FOUR.flows.T), kind="net")
    assert balanced.notes[0].text == "No flow meets these conditions."
    for block in ANALYSES["flows"].section(balanced).blocks:
        assert block.to_bytes(dpi=30)


@pytest.mark.parametrize(
    ("place", "message"), [("Cole", r"2 zones are called “Cole”: “Cole \(3\)"), ("eck", "No zone has.*names: “Beck")]
)
def test_a_place_that_is_not_one_is_refused(place, message):
    with pytest.raises(InputError, match=message):
        chosen(place=place)


def test_the_command_lists_the_flows_of_regions(tmp_path, capsys):
    studio.save_project(studio.Project(FOUR), data := tmp_path / "four.mstudio")
    (lookup := tmp_path / "two.csv").write_text("zone,region\n1,North\n2,North\n3,South\n4,South\n", encoding="utf-8")
    assert run(["flows", str(data), "--zonation", str(lookup), "--kind", "net"]) == 0
    table = pd.read_csv(io.StringIO(capsys.readouterr().out))
    assert table[["origin", "destination", "flow", "counterflow", "net"]].values.tolist() == [
        ["North", "South", 32, 15, 17]
    ]


def test_two_runs_stand_side_by_side():
    project = studio.Project(FOUR, results={"Two": chosen(largest=2), "Net": chosen(kind="net", largest=2)})
    tables = {each.title: each.make() for each in studio.compared(project, [run.id for run in project.runs])}
    assert tables["Migrants"].frame[["Two", "Net"]].fillna(0).values.tolist() == [[80, 80], [50, 0], [0, 30]]
    assert tables["Main destinations"].frame["Net"].tolist() == ["Beck", "Aby", "Aby", "Cole", "Cole"]
    assert tables["Main destinations"].places.caption() == FOUR.caption() and tables["Migrants"].places is None


def test_flows_that_are_too_short_to_see_are_called_so():
    strip = grid_country(1, 60, beta=3)
    assert "too short" in chosen(strip).notes[0].text and not chosen(strip, longer_than=100).notes
