"""What `import studio` gives a script: examples that run, clear refusals, and short views of what comes back."""

import doctest
import inspect
import pickle
from dataclasses import fields, replace

import numpy as np
import pandas as pd
import pyproj
import pytest

import studio
from studio import InputError
from studio.settings import Settings, options_of
from studio.tabular import LONGEST_REPR
from tests.made import grid_country
from tests.test_manual import bring_archives

PUBLIC = {name: getattr(studio, name) for name in studio.__all__}
FUNCTIONS = [name for name, value in PUBLIC.items() if inspect.isfunction(value)]
SETTINGS = [name for name, value in PUBLIC.items() if inspect.isclass(value) and issubclass(value, Settings)]
GRID = grid_country()


@pytest.fixture(scope="module")
def swept():
    return studio.sweep(GRID, studio.SweepSettings(scales=(6,), configurations=3))


@pytest.mark.parametrize("name", [*FUNCTIONS, *(name for name in SETTINGS if ">>>" in PUBLIC[name].__doc__)])
def test_each_function_has_an_example_that_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(PUBLIC[name].__doc__, {"studio": studio}, name, None, 0)
    code = "".join(step.source for step in example.examples)
    assert f"studio.{name}(" in code
    if ".zip" in code:
        bring_archives()
    assert doctest.DocTestRunner(verbose=False).run(example).failed == 0


@pytest.mark.parametrize("name", FUNCTIONS)
def test_each_function_refuses_a_wrong_name_or_kind(name):
    function, parameters = PUBLIC[name], list(inspect.signature(PUBLIC[name]).parameters)
    for parameter in parameters:
        with pytest.raises(InputError, match=f"“{parameter}” of {name} must be .+, not an object"):
            function(**{parameter: object()})
    with pytest.raises(InputError, match=f"Did you mean “{parameters[0]}”. It takes: {', '.join(parameters)}"):
        function(**{f"{parameters[0]}x": None})
    assert pickle.loads(pickle.dumps(function)) is function


@pytest.mark.parametrize("name", SETTINGS)
def test_each_class_of_settings_does_too(name):
    kind = PUBLIC[name]
    for option in options_of(kind).values():
        words = ["yes"] if option.kind in (bool, int, float) or option.choices else []
        for wrong in (object(), [object()], {"a": 1}, pd.DataFrame({1: [1]}) if option.kind is str else print, *words):
            with pytest.raises(InputError) as refusal:
                kind(**{option.name: wrong})
            assert refusal.value.setting == option.name
        if option.choices:
            with pytest.raises(InputError, match=", ".join(option.choices)):
                kind(**{option.name: "yes"})
    with pytest.raises(InputError, match=f"takes no “colour”.* It takes: {fields(kind)[0].name}"):
        kind(colour="red")


@pytest.mark.parametrize(
    ("slip", "words"),
    [
        (lambda swept: studio.scale_chart(swept, "CMI"), "not an indicator of a sweep.* population, area"),
        (lambda swept: studio.local_map(GRID, "netrate"), "Did you mean “net_rate”"),
        (lambda swept: studio.robust_local(swept, 6, "beta"), "not a local indicator"),
        (lambda swept: studio.robust_local(swept, 6.5, "net"), "a whole number, not 6.5"),
        (lambda swept: studio.aggregate(GRID, swept), "must be a Zonation, not a SweepResult"),
        (lambda swept: studio.aggregate(GRID, swept.zonation(6), "center"), "mean, centre or effective"),
        (lambda swept: swept.zonation("six"), "a whole number, not 'six'"),
        (lambda swept: swept.to_frame("run"), "It has: summary, runs"),
        (lambda swept: studio.sweep(GRID, studio.SweepSettings), "not the class SweepSettings itself"),
        (lambda swept: studio.sweep(GRID, studio.ModelSettings()), "a SweepSettings or None, not a ModelSettings"),
        (lambda swept: studio.sweep(), "missing a required argument: 'system'"),
        (lambda swept: studio.global_indicators(GRID, GRID), "was given 2 arguments"),
        (lambda swept: studio.SweepSettings(configurations=None), "a whole number, not None"),
        (lambda swept: studio.SweepSettings(seed=True), "a whole number, not True"),
        (lambda swept: studio.load("country.zip"), "must be a DataSettings, not 'country.zip'"),
        (lambda swept: studio.compare("country.zip"), "must be a list"),
        (lambda swept: studio.read_archive("country.zip", islands="join"), "one of link, keep"),
        (lambda swept: studio.fit_acmi([5, "31"], [1, 2], 1e6), "each a number"),
        (lambda swept: studio.scale_chart(swept, "cmi", picked=(6,)), "a tuple"),
        (lambda swept: studio.sample_country(seed=-1), "seed must be from 0"),
        (lambda swept: studio.example_tables("sweep"), "They are: gravity"),
        (lambda swept: studio.Progress("bar"), "a function or None"),
        (lambda swept: studio.Project(swept), "must be a ZoneSystem, not a SweepResult"),
        (lambda swept: studio.Project(GRID, results=[swept]), "must be a dict"),
        (lambda swept: studio.Project(GRID).with_data(GRID, "Belgium"), "a DataSettings or None"),
        (lambda swept: studio.Project(GRID, results={"Mine": swept}).run("Mine"), r"It has: run-2 \(Mine\)"),
    ],
)
def test_a_slip_is_named(swept, slip, words):
    with pytest.raises(InputError, match=words):
        slip(swept)


def test_a_wrong_call_is_still_a_type_error():
    for call in (lambda: studio.SweepSettings(colour=1), lambda: studio.sweep(GRID, colour=1)):
        with pytest.raises(TypeError):
            call()


def test_what_can_only_mean_one_thing_is_taken(swept, tmp_path):
    assert studio.robust_local(swept, np.float64(6), np.str_("net")).scale == 6
    assert studio.SweepSettings(configurations=np.int8(5), seed=2.0, model=0) == studio.SweepSettings(
        configurations=5, seed=2, model=False
    )
    data = studio.DataSettings(flows=tmp_path, flow_column=2020, crs=pyproj.CRS("EPSG:27700"), where=None)
    assert (data.flows, data.flow_column, data.crs, data.where) == (str(tmp_path), "2020", "EPSG:27700", ())
    assert studio.ComparisonSettings(benchmark=(3.85, 26.15)) == studio.ComparisonSettings(benchmark="3.85,26.15")
    assert studio.fit_acmi(pd.Series([5, 31]), np.array([1.6, 2.7]), 21_200_000).acmi > 0
    countries = (replace(GRID, name=name) for name in "AB")
    assert len(studio.compare(countries, studio.ComparisonSettings(configurations=1, model=False)).to_frame()) == 2


def test_every_type_of_result_is_exported():
    for name in FUNCTIONS:
        kind = inspect.signature(PUBLIC[name], eval_str=False).return_annotation
        if isinstance(kind, str):
            assert kind in (*PUBLIC, "Any", "None", "pd.DataFrame"), name
        elif getattr(kind, "__module__", "").startswith("studio"):
            assert PUBLIC[kind.__name__] is kind


def test_systems_zonations_and_projects_have_tables_and_short_views(swept):
    country = replace(GRID, name="<b>Grid\n" + "x" * 500)
    zonation = swept.zonation(6)
    project = studio.Project(country, results={"<b>": swept})
    for one in (country, studio.aggregate(country, zonation), zonation, project):
        assert "\n" not in repr(one) and len(repr(one)) <= LONGEST_REPR + 2
        page = one._repr_html_()
        assert page.count("<tr") <= 9 and "<b>Grid" not in page and "<td><b>" not in page
        assert all(len(one.to_frame(name)) for name in one.frame_names)
    assert project.to_frame().iloc[0].tolist() == ["run-2", "<b>", "sweep", project.system.title, False]


def test_a_zonation_is_a_table_that_can_be_read_again(swept):
    designed = studio.optimise(GRID, studio.DesignSettings(regions=3))
    for zonation in (swept.zonation(6), designed, studio.read_zonation(designed.to_frame(), GRID)):
        assert studio.read_zonation(zonation.to_frame(), GRID).labels.tolist() == zonation.labels.tolist()
    assert designed.to_frame("regions")["zones"].sum() == len(GRID)
    assert studio.Zonation(np.array([1, 0]), ("A", "B")).to_frame().to_numpy().tolist() == [[0, "B"], [1, "A"]]


def test_a_saved_matrix_keeps_its_side(tmp_path):
    GRID.save_frame(tmp_path / "matrix.csv", "matrix")
    assert (studio.load(studio.DataSettings(flows=tmp_path / "matrix.csv")).flows != GRID.flows).nnz == 0


def test_charts_and_maps_are_pictures_in_a_notebook(swept):
    for figure in (studio.scale_chart(swept, "cmi"), studio.local_map(GRID, "net")):
        assert figure.title in repr(figure) and len(repr(figure)) <= LONGEST_REPR + 2
        assert figure._repr_png_().startswith(b"\x89PNG")
