from itertools import combinations

import numpy as np
import pytest
from matplotlib.text import Text

from studio.analyses.acmi.run import fit_acmi
from studio.analyses.comparison.charts import inmi_chart, scale_curves
from studio.analyses.comparison.leagues import league_chart
from studio.analyses.comparison.listings import measures_listing
from studio.analyses.comparison.result import Comparison
from studio.analyses.comparison.section import section
from studio.analyses.comparison.settings import ComparisonSettings
from studio.analyses.comparison.views import views
from studio.charts.labels import PointLabels
from studio.charts.style import FigureStyle
from studio.charts.theme import DARK
from studio.display import Listing
from studio.project.project import Project
from studio.project.reporting import report_of
from studio.project.storage import open_project, save_project
from tests.analyses.comparison.made import exact_comparison, exact_country
from tests.project.same import assert_same


@pytest.fixture(scope="module")
def thirty():
    sizes = np.random.default_rng(0).lognormal([1, 3], 0.35, (30, 2))
    countries = (exact_country(f"Country {number}", *size) for number, size in enumerate(sizes))
    return Comparison(ComparisonSettings(), tuple(countries))


def test_thirty_names_stay_clear_of_one_another_and_inside_the_chart(thirty):
    figure = inmi_chart(thirty, 1).figure()
    figure.canvas.draw()
    (labels,) = figure.findobj(PointLabels)
    boxes = [Text.get_window_extent(label) for label in labels.labels]
    assert len(boxes) == 30
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))
    assert all(labels.axes.bbox.contains(*corner) for box in boxes for corner in box.corners())
    assert [np.prod(line.get_xydata()[7]) for line in labels.axes.lines] == pytest.approx([0.5, 1, 1.5])


def test_many_curves_are_shared_between_panels_and_answer_to_the_mouse(thirty):
    picture = scale_curves(thirty, 1, "cmi").picture(900, 500, 100, DARK)
    names = {points.describe(one).split("\n")[0] for points, places in picture.points for one in range(len(places))}
    assert (len(picture.points), len(names)) == (4, 30)


def test_a_league_table_ranks_one_interval():
    (axes,) = league_chart(exact_comparison(), 1, "mean_mei").figure().axes
    assert [label.get_text() for label in axes.get_yticklabels()] == ["$x^$", "<script>", "=1+1"]
    (axes,) = league_chart(exact_comparison(), 1, "cmi_slope").figure().axes
    assert [bar.get_width() for bar in axes.patches] == pytest.approx([6, 2, 1])


def test_her_title_stays_with_its_own_axis_and_interval():
    comparison = exact_comparison()
    first, other = list(comparison.groups)[:2]
    styles = {"curves/cmi": FigureStyle(title="Mine", x_max=50, width=85)}
    asked = (first, "regions"), (first, "area"), (other, "regions")
    made = [views(comparison, years, along=along).styled(styles)["curves/cmi"].make().style for years, along in asked]
    assert made == [styles["curves/cmi"], FigureStyle(width=85), FigureStyle(width=85)]


def test_extrapolation_is_pointed_out():
    (axes,) = league_chart(exact_comparison(), 5, "mmd_100").figure().axes
    assert [line.get_markerfacecolor() == "none" for line in axes.lines] == [True, False]
    assert list(measures_listing(exact_comparison(), 5).frame["extrapolated"]) == ["", "100"]


def test_the_section_keeps_intervals_apart_and_says_what_is_counted():
    made = section(exact_comparison())
    assert "runs from 0.167 (=1+1) to 2.00 (<script>) in one-year data, and from 0.250 (Łódź)" in made.findings[1]
    text = " ".join(block for block in made.blocks if isinstance(block, str))
    for words in ("count twice: <script> and =1+1.", "interval's start: $x^$.", "latest only: Łódź.", "Not stated: F."):
        assert words in text
    titles = [block.title for block in made.blocks if isinstance(block, Listing)]
    assert "Correlations with development, one-year data" in titles


def test_a_reopened_project_gives_the_same_report(tmp_path):
    comparison = exact_comparison()
    results = {"comparison": comparison, "acmi": fit_acmi([5, 31, 326], [1.6, 2.7, 4.2], 1e6)}
    save_project(Project(results=results), tmp_path / "saved.mstudio")
    reopened = open_project(tmp_path / "saved.mstudio")
    assert_same(results, dict(reopened.results))
    compared, typed_in = report_of(reopened).sections
    assert compared.findings == section(comparison).findings
    assert "3 levels, and 1,000,000 households" in typed_in.findings[0]
