"""Classes that maps share, and outlines of the project's regions."""

from dataclasses import replace

import numpy as np
import pytest

import studio
from studio.analyses.overview.views import views
from studio.charts.map_style import MapStyle
from studio.charts.style import style_key, styled
from studio.project.map_styles import styles_in
from studio.project.reporting import section_of
from studio.system import Zonation
from tests.made import grid_country

KEY = "local/net_rate"


def net_map(project, owner):
    return styled(views(project.data_set(owner).zones)[KEY].make(), styles_in(project, owner))


def in_report(project, owner):
    (chart,) = (block for block in section_of(project, owner).blocks if getattr(block, "key", "") == KEY)
    return chart.to_bytes("svg", titled=False).decode()


@pytest.fixture
def two():
    return studio.Project(grid_country()).with_data(grid_country(seed=1, intensity=9), label="Later")


def test_data_sets_share_classes_also_after_reopening_and_in_reports(two, tmp_path):
    assert net_map(two, "data-1").legend != net_map(two, "data-2").legend
    studio.save_project(
        two.with_figure("data-1", KEY, MapStyle(sharing="project", title="Own")), tmp_path / "a.mstudio"
    )
    project = studio.open_project(tmp_path / "a.mstudio")
    first, second = net_map(project, "data-1"), net_map(project, "data-2")
    assert first.legend == second.legend and (first.style.title, second.style.title) == ("Own", "")
    gaps = np.abs(np.r_[first.shading.values, second.shading.values])
    assert first.legend[0].label == f"{np.quantile(gaps, 2 / 3):.2g} and over"
    assert all(first.legend[0].label in in_report(project, owner) for owner in ("data-1", "data-2"))
    assert net_map(project.with_data(grid_country(seed=2)), "data-1").legend_title.endswith("shared by 3 maps")


def test_any_of_the_maps_changes_the_shared_classes_or_ends_the_sharing(two):
    project = two.with_figure("data-1", KEY, MapStyle(sharing="project"))
    project = project.with_figure("data-2", KEY, replace(net_map(project, "data-2").style, classes="equal"))
    assert net_map(project, "data-1").legend_title == "Equal steps around 0, shared by 2 maps"
    assert type(project.figures_of("data-2")[KEY]) is MapStyle
    project = project.with_figure("data-2", KEY, None)
    assert [net_map(project, id).legend_title for id in ("data-1", "data-2")] == [
        "Equal steps around 0",
        "Quantiles around 0",
    ]


def test_years_share_classes_though_each_has_its_own_title():
    project = studio.Project(studio.sample_years(20))

    def in_year(year):
        return net_map(project.with_group("data-1", (("year", year),)), "data-1")

    project = project.with_figure("data-1", style_key(in_year("2020")), MapStyle(title="Late", classes="equal"))
    project = project.with_figure("data-1", style_key(in_year("2000")), MapStyle(sharing="groups"))
    assert in_year("2000").legend == in_year("2020").legend == in_year("2010").legend
    assert (in_year("2020").style.title, in_year("2020").legend_title) == (
        "Late",
        "Quantiles around 0, shared by 5 maps",
    )


def test_regions_of_another_data_set_give_outlines_until_they_are_deleted(two):
    regions = studio.aggregate(two.system, Zonation.numbered(np.arange(30) // 10))
    project = two.with_run("regions", regions, "data-2")
    project = project.with_figure("data-1", KEY, MapStyle(outlines=project.runs[0].id))
    shown = net_map(project, "data-1")
    assert [shown.outlined.shapes.zone_at(*shown.shapes.anchors[zone]) for zone in (0, 15, 29)] == [0, 1, 2]
    assert net_map(project.without(project.runs[0].id), "data-1").outlined is None
