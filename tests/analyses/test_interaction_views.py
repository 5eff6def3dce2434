from dataclasses import replace

import numpy as np
import pytest

from studio.analyses import ANALYSES
from studio.analyses.common.chosen_flows import largest_flow_map
from studio.analyses.gravity import section as gravity_section
from studio.analyses.gravity.run import gravity
from studio.analyses.gravity.settings import EXAMPLE_MODELS, GravitySettings
from studio.analyses.gravity.views import chord_chart
from studio.analyses.model import section as model_section
from studio.analyses.model.flow_views import misfit_map, residual_listing
from studio.analyses.model.views import observed_against_predicted, views
from studio.charts.chart import Chart
from studio.charts.style import FigureStyle
from studio.charts.theme import DARK
from studio.display import Listing
from studio.interaction.models import fit_model
from studio.project.project import Project
from studio.project.storage import open_project, save_project
from tests.made import grid_country
from tests.project.same import assert_same


def draw(section):
    for block in section.blocks:
        if isinstance(block, Chart):
            for points, places in block.picture(500, 360, 72, DARK).points:
                assert points.describe(len(places) - 1)
        else:
            assert isinstance(block, Listing) and block.texts()


@pytest.mark.parametrize(("rows", "scale"), [(3, 1), (12, 0.001)])
def test_a_models_section_is_drawn_with_points_or_with_densities(rows, scale):
    system = grid_country(rows)
    result = fit_model(replace(system, flows=system.flows * scale))
    section = model_section.section(result)
    draw(section)
    assert f"{1 - 2 ** -result.values['beta']:.0%} fewer" in section.findings[0]
    assert result.assessment.predicted_by_observed.sum() == len(system) * (len(system) - 1)
    assert bool(observed_against_predicted(result).picture(300, 300, 72, DARK).points) == (rows == 3)


def test_her_title_for_all_places_is_not_put_on_the_map_of_one():
    result, styles = fit_model(grid_country()), {"flows": FigureStyle(title="The largest flows", width=85)}
    whole, one = (views(result, zone=zone).styled(styles)["flows"].make().chart() for zone in (None, 0))
    assert whole.title == "The largest flows" and "into and out of" in one.title and one.style.width == 85


def test_a_model_with_no_fit_has_a_section_that_says_so():
    section = model_section.section(fit_model(grid_country(1, 3)))
    assert "could not be fitted" in section.findings[0]
    assert "at least 4" in section.notes[0].text


def test_flows_and_residuals_can_be_narrowed_to_one_zone():
    result = fit_model(grid_country())
    arrows = largest_flow_map(result.system, 5, zone=7).arrows
    assert ((arrows.origins == 7) | (arrows.destinations == 7)).tolist() == [True] * 5
    long = largest_flow_map(result.system, 20, long=True)
    shortest = round(2 * result.values["distance_observed"], -1)
    assert long.title == f"The 20 largest flows longer than {shortest:.0f} km"
    assert (result.system.distance(long.arrows.origins, long.arrows.destinations) > shortest).all()
    every, own = residual_listing(result).frame, residual_listing(result, zone=7).frame
    every = every[(every.origin == "Zone 8") | (every.destination == "Zone 8")]
    np.testing.assert_allclose(own["residual"], every["residual"])
    assert f"{50 * own.residual.abs().sum() / own.observed.sum():.3f}" in misfit_map(result).describe(7)


@pytest.mark.parametrize(
    ("by", "finding"), [(None, "(model 2) has the lowest AIC"), ("birthplace", "log(distance) runs from")]
)
def test_a_regressions_section_is_drawn(by, finding):
    section = gravity_section.section(
        gravity(ANALYSES["gravity"].example_tables()["flows"], GravitySettings(terms=EXAMPLE_MODELS, by=by))
    )
    draw(section)
    assert finding in " ".join(section.findings)


def test_a_chord_diagram_of_many_places_says_what_it_leaves_out():
    system = replace(grid_country(), names=("$x^$", "서울", *map("Town {}".format, range(28))))
    chart = chord_chart(gravity(None, GravitySettings(terms="log(distance)"), system=system))
    assert chart.subtitle.startswith("Grid (simulated) · the 22 busiest places")
    assert chart.to_bytes("svg")


def test_results_survive_in_a_project(tmp_path):
    system = grid_country()
    for flows, terms in ((None, "log(distance)"), (ANALYSES["gravity"].example_tables()["flows"], EXAMPLE_MODELS)):
        results = {"model": fit_model(system), "gravity": gravity(flows, GravitySettings(terms=terms), system=system)}
        save_project(Project(system, results=results), tmp_path / "work.mstudio")
        assert_same(results, dict(open_project(tmp_path / "work.mstudio").results))
