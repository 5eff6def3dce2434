from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from studio import GravitySettings, InputError, ModelSettings, Project, SweepSettings, fit_model, gravity, sweep
from studio.analyses import ANALYSES
from studio.project.together import compared, indicators_of
from studio.project.together.tables import beside
from tests.made import grid_country
from tests.project.everything import kept_and_newer

SMALL = SweepSettings(scales=(5, 10), configurations=8)


def views_of(project, indicator=None):
    return {view.title: view for view in compared(project, [run.id for run in project.runs], indicator)}


def drawn(view):
    figure = view.make().figure()
    legends = [legend for part in figure.subfigs for legend in part.legends]
    return figure.axes[0], [text.get_text() for legend in legends for text in legend.texts]


def kept(system, key, **results):
    project = Project(system)
    for label, result in results.items():
        project = project.with_run(key, result, label=label)
    return project


@pytest.fixture(scope="module")
def everything():
    return kept_and_newer()


@pytest.mark.parametrize("key", ANALYSES)
def test_two_runs_of_any_kind_have_a_column_each(everything, key):
    first = everything.latest(key).id
    project = everything.renamed(first, "_$x^$").duplicated(first)
    views = compared(project, [first, project.runs[-1].id])
    for view in views.only("chart"):
        assert any("_$x^$ (2)" in name for name in drawn(view)[1])
    *tables, _ = (view.make() for view in views.only("table"))
    assert tables
    for table in tables:
        second = [column for column in table.frame if column.startswith("_$x^$ (2)")]
        one = [column for column in table.frame if column.startswith("_$x^$") and column not in second]
        assert len(one) == len(second) > 0 and table.frame[one].notna().any(axis=None) and table.texts()
        pd.testing.assert_frame_equal(table.frame[one], table.frame[second].set_axis(one, axis=1))


def test_sweeps_of_two_countries_are_lines_with_bands(north, south):
    swept = sweep(north, SMALL), sweep(south, replace(SMALL, scales=(5, 8)))
    project = kept(north, "sweep", Base=swept[0]).with_data(south).with_run("sweep", swept[1], label="Base")
    views = views_of(project, "mei")
    axes, legend = drawn(views["By mean population"])
    assert legend == ["North: Base", "South: Base", "5–95% of zonations"]
    for result, line, band in zip(swept, axes.lines, axes.collections[:-1], strict=True):
        rows = result.summary.query("indicator == 'mei'")
        np.testing.assert_allclose(line.get_xydata().T, [result.system.population.sum() / rows["scale"], rows["mean"]])
        assert set(band.get_paths()[0].vertices[:, 1]) == {*rows["p5"], *rows["p95"]}
    table = views["Mean at each scale"].make().frame.set_index("scale")
    assert table.index.tolist() == [5, 8, 10, 20, 30]
    assert table.loc[8, "South: Base"] == pytest.approx(swept[1].runs.query("scale == 8")["mei"].mean())
    assert np.isnan(table.loc[8, "North: Base"])


def test_a_sweep_with_nothing_to_draw_is_named_and_unlike_betas_are_kept_apart(north):
    power, bare = sweep(north, SMALL), sweep(north, replace(SMALL, model=False))
    project = kept(north, "sweep", Power=power, Bare=bare)
    assert drawn(views_of(project, "beta")["By number of regions"])[1] == [
        "Power",
        "5–95% of zonations",
        "Bare: no values",
    ]
    project = kept(north, "sweep", Power=power, Other=sweep(north, replace(SMALL, decay="exponential")))
    axes, _ = drawn(views_of(project, "beta")["By number of regions"])
    assert not axes.lines and "different" in axes.texts[0].get_text()


def test_fits_stand_side_by_side_with_their_errors(north):
    fits = {"Power": fit_model(north), "Steep": fit_model(north, ModelSettings("none", "exponential"))}
    views = views_of(kept(north, "model", **fits))
    table = views["Parameters and fit"].make().frame.set_index(["term", "figure"])
    assert list(table) == ["Power", "Steep"]
    assert table.index[:2].tolist() == [("β, power decay", "Estimate"), ("β, power decay", "Standard error by zone")]
    assert table["Power"].iloc[:2].tolist() == [fits["Power"].values[name] for name in ("beta", "beta_se_zone")]
    assert table["Steep"].iloc[:2].isna().all()
    assert table["Steep"]["Intercept", "Standard error by zone"] == fits["Steep"].values["intercept_se_zone"]
    assert table.loc[("R²", "")].tolist() == [fit.values["r2"] for fit in fits.values()]
    assert views["How the runs differ"].make().frame["setting"].tolist() == ["Data", "Constraint", "Decay"]
    assert drawn(views["Flow against distance"])[1] == ["Power", "Steep", "Observed"]


def test_coefficients_have_their_95_per_cent_intervals(north):
    fit = gravity(None, GravitySettings(terms=("log(distance)",), errors="zone"), system=north)
    axes, _ = drawn(views_of(kept(north, "gravity", A=fit, B=fit))["Coefficients, with 95% intervals"])
    row = fit.table.set_index("term").loc["log(distance)"]
    np.testing.assert_allclose(
        axes.collections[0].get_segments()[0][:, 0], row.estimate + np.r_[-1.96, 1.96] * row.se, 1e-5
    )


def test_a_name_says_the_group_and_whether_the_run_is_out_of_date(in_years):
    project = Project(in_years(1, 2))
    for year, label in (("2019", "Before"), ("2020", "After")):
        project = project.with_run("model", fit_model(project.data_set().zones_in((("year", year),))), label=label)
    table = views_of(project.with_system(project.current, in_years(1, 3), None))["Parameters and fit"].make()
    assert list(table.frame)[2:] == ["Before, year = 2019", "After, year = 2020 (out of date)"]
    assert table.subtitle == "North · year = 2019; North · year = 2020"


def test_rows_are_matched_by_what_they_are_of():
    one = pd.DataFrame({"place": ["A", "B", "B"], "value": [1.0, 2, 3]})
    other = pd.DataFrame({"place": ["C", "B"], "value": [4.0, 5]})
    listing = beside("", {"place": one, "Other": other}, "value")
    assert listing.texts() == [["A", "1", ""], ["B", "2", "5"], ["B", "3", ""], ["C", "", "4"]]
    assert [listing.heading(column) for column in listing.frame] == ["Place", "place", "Other"]


def test_what_cannot_be_compared_is_refused(everything):
    swept, model = everything.latest("sweep").id, everything.latest("model").id
    assert "cmi" in indicators_of(everything, [swept]) and not indicators_of(everything, [model])
    for ids, indicator, words in (([], None, "Pick"), ([swept, model], None, "one analysis"), ([swept], "x", "cmi")):
        with pytest.raises(InputError, match=words):
            compared(everything, ids, indicator)


def test_schedules_in_different_units_are_drawn_as_shares(everything):
    rates = everything.results["schedule"]
    shares = ANALYSES["schedule"].run(replace(rates.settings, standardise=True), **rates.inputs)
    axes, _ = drawn(views_of(kept(None, "schedule", Rates=rates, Shares=shares))["Migration by age"])
    assert axes.get_ylabel().startswith("Share")
    np.testing.assert_allclose(axes.lines[0].get_ydata(), axes.lines[2].get_ydata(), rtol=0.01)


@pytest.mark.parametrize(("rows", "scale"), [(8, "linear"), (9, "log")])
def test_a_small_country_is_not_squeezed_against_the_axis(rows, scale):
    swept = [sweep(grid_country(size, 5), SweepSettings((2,), 1, model=False)) for size in (1, rows)]
    project = kept(swept[0].system, "sweep", A=swept[0]).with_data(swept[1].system).with_run("sweep", swept[1])
    assert drawn(views_of(project)["By number of regions"])[0].get_xscale() == scale
