"""Every command in a report is typed in, and gives the very figures of its run."""

from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

import studio
from studio.aggregation.region_settings import run_on
from studio.analyses import ANALYSES, analysis_of
from studio.analyses.comparison.countries import countries_of, describe
from studio.data.geometry.contiguity import check_figures, with_link
from studio.data.grouped import in_group
from studio.data.groups import named_input
from studio.data.image.export import export_archive
from studio.data.receipt import receipt_figures
from studio.indicators.catalogue import OF_ONE_ZONATION
from studio.output import name_value_table, write_table
from studio.project.adding import with_work
from studio.project.reporting import section_of
from studio.reports.document import Report, Text, parts_of
from studio.settings import options_of
from tests.analyses.aged import with_many_ages
from tests.commands import command
from tests.repeating import awkward_files, printed, typed

SWEEP = studio.SweepSettings((3, 5), 3, 7, "ira", "centre", "area", "exponential", "mean-distance")
QUICK = studio.SweepSettings((3, 5), 2, model=False)
DESIGN = studio.DesignSettings(4, "equal-area", min_population=10, compactness=0.5, seed=2)


@pytest.fixture(scope="module")
def her_data(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder := tmp_path_factory.mktemp("her work"))
        data = awkward_files()
        return folder, data, studio.load(data)


@pytest.fixture
def zones(her_data, monkeypatch):
    monkeypatch.chdir(her_data[0])
    return her_data[2]


def commands_in(project, id):
    """Those of a section, as its report prints them."""
    section = section_of(project, id)
    parts = parts_of(Report("", (section,), project.command_line), most_rows=1)
    return section, [part.text for part in parts if isinstance(part, Text) and part.role == "command"]


def outputs(lines):
    return [text for line in lines if (text := typed(line))]


def indicators(system):
    values = {**studio.global_indicators(system), **studio.concentration_indicators(system)}
    return name_value_table({name: values[name] for name in OF_ONE_ZONATION if name in values})


def assert_repeats(result, data=None, wanted=None):
    project, _ = with_work(studio.Project(), result, data)
    project = studio.open_project(studio.save_project(project, "her.mstudio") or "her.mstudio")
    section, lines = commands_in(project, project.runs[-1].id)
    for listing in section.inputs:
        write_table(listing.frame, listing.title.split()[-1])
    if wanted is None:
        wanted = [indicators(result) if analysis_of(result).key == "regions" else result.to_frame()]
        wanted += [each.frame for each in section.supplements if each.key == "table" and hasattr(result, "scales")]
    assert outputs(lines) == [printed(frame) for frame in wanted], lines
    return lines


def from_file(zones, distance=None, column=None):
    return studio.aggregate(zones, studio.read_zonation("my regions.csv", zones, column=column), distance)


def picked(system, settings=SWEEP):
    return studio.aggregate(system, studio.sweep(system, settings).zonation(5, 2), settings.region_distance)


def in_thirds(system, count=3):
    regions = [f"R{place * count // len(system)}" for place in range(len(system))]
    return studio.aggregate(
        system, studio.read_zonation(pd.DataFrame({"zone": system.codes, "region": regions}), system)
    )


GEOGRAPHIES = {
    "zones": lambda zones: zones,
    "one year": lambda zones: in_group(zones, ("year=2020",)),
    "a table": lambda zones: from_file(zones, "centre", "region"),
    "a column": lambda zones: from_file(zones, column="broad"),
    "a field": lambda zones: studio.aggregate(zones, studio.read_zonation("strip", zones)),
    "designed in one year": lambda zones: ANALYSES["regions"].run(
        studio.DesignSettings(7, "flows"), system=in_group(zones, ("year=2019",))
    ),
    "made in Python": in_thirds,
    "made in Python twice": lambda zones: in_thirds(in_thirds(zones, 9)),
    "picked from Python's": lambda zones: picked(in_thirds(zones, 9)),
    "picked": picked,
    "picked from a table's": lambda zones: picked(from_file(zones, "mean", "region")),
    "picked from picked": lambda zones: picked(picked(zones, replace(QUICK, scales=(5,))), replace(QUICK, scales=(5,))),
}
ON_ZONES = {
    "sweep": lambda system: studio.sweep(system, SWEEP),
    "sweep by age": lambda system: studio.sweep(system, replace(QUICK, by="age")),
    "robust": lambda system: ANALYSES["robust"].run(
        replace(SWEEP, by="age"), system=system, scale=3, indicator="inflow_distance_mean", group="65+"
    ),
    "clusters": lambda system: ANALYSES["clusters"].run(ANALYSES["clusters"].settings("mei", 5), system=system),
    "scatter": lambda system: studio.scatter(system, studio.ScatterSettings(x="jobs", log_x=True, fields_as="sum")),
    "flows": lambda system: studio.flows(system, studio.FlowSettings(kind="net", place=system.labels[1], above=0.5)),
    "regions": lambda system: ANALYSES["regions"].run(DESIGN, system=system),
    "model": lambda system: studio.fit_model(system, studio.ModelSettings("doubly", "exponential", "mean-distance")),
    "model with masses": lambda system: studio.fit_model(
        system, studio.ModelSettings("none", origin_mass="all", destination_mass="jobs")
    ),
    "model by origin": lambda system: studio.fit_model(system, studio.ModelSettings(beta_by="origin")),
    "model with competition": lambda system: studio.fit_model(system, studio.ModelSettings("origins", competing=True)),
    "absorbed gravity": lambda system: studio.gravity(
        None, studio.GravitySettings(terms="log(distance)", absorb="origin,destination", errors="zone"), system=system
    ),
    "gravity": lambda system: studio.gravity(
        None, studio.GravitySettings(by="age", terms=("log(distance) + contiguous",), robust=True), system=system
    ),
}
CASES = [
    *((kind, "zones") for kind in ON_ZONES),
    *((kind, "a table") for kind in ON_ZONES if kind != "sweep by age"),
    *((kind, "one year") for kind in ("sweep", "gravity")),
    *(("model", geography) for geography in list(GEOGRAPHIES)[3:]),
    ("sweep", "a field"),
    ("sweep", "picked"),
    ("gravity", "picked"),
]


@pytest.mark.parametrize(("kind", "geography"), CASES)
def test_a_run_on_her_zones_or_regions(zones, her_data, kind, geography):
    assert_repeats(ON_ZONES[kind](GEOGRAPHIES[geography](zones)), (zones, her_data[1]))


@pytest.mark.parametrize("geography", list(GEOGRAPHIES)[2:])
def test_a_set_of_regions(zones, her_data, geography):
    assert_repeats(GEOGRAPHIES[geography](zones), (zones, her_data[1]))


@pytest.mark.parametrize("decay", ["power", "exponential"])
def test_effective_distances_with_their_decay(zones, her_data, decay):
    zonation, data = studio.read_zonation("my regions.csv", zones, column="region"), (zones, her_data[1])
    regions = studio.aggregate(zones, zonation, "effective", decay=decay)
    asked = replace(SWEEP, region_distance="effective", also_mean=1, equalise=None)
    robust = ANALYSES["robust"].run(asked, system=regions, scale=3, indicator="inflow_distance_mean")
    for result in (regions, ON_ZONES["model"](regions), ON_ZONES["absorbed gravity"](regions), robust):
        assert_repeats(result, data)
    assert_repeats(studio.sweep(regions, asked), data)


def test_the_data(zones, her_data):
    project = studio.Project(zones, her_data[1])
    wanted = name_value_table(check_figures(zones) | receipt_figures(zones)), indicators(zones)
    assert outputs(commands_in(project, project.current)[1]) == [
        *map(printed, wanted),
        printed(studio.local_indicators(zones)),
    ]


def test_a_cancelled_sweep_is_repeated_as_far_as_it_came(zones, her_data):
    progress = studio.Progress(lambda step: step.partial and progress.cancel())
    result = studio.sweep(zones, replace(QUICK, scales="3:30:1"), progress, studio.WorkerSettings(1))
    again = typed(studio.Project(zones, her_data[1]).command_line(result.repeat()))
    assert not result.complete and again == printed(result.summary)


def test_links_edited_by_hand_are_read_from_the_project(zones, her_data):
    edited = with_link(zones, 0, 20)
    assert "her.mstudio" in assert_repeats(studio.sweep(edited, QUICK), (edited, her_data[1]))[0]


def test_data_that_is_regions_is_not_merged_twice(zones):
    regions = from_file(zones, column="region")
    assert_repeats(studio.fit_model(regions), (regions, None))
    assert_repeats(studio.fit_model(picked(regions)), (regions, None))


def test_a_sweep_of_regions_measures_them_as_it_measures_its_own_unless_told(zones, her_data):
    def swept(*words):
        flags = "--zonation", "strip", "--scales", "4", "--configurations", "1"
        return command("sweep", *her_data[1].arguments(), *flags, *words).out

    def wanted(first, second):
        regions = studio.aggregate(zones, studio.read_zonation("strip", zones), first)
        return printed(studio.sweep(regions, studio.SweepSettings((4,), 1, region_distance=second)).summary)

    assert swept("--region-distance", "centre") == wanted("centre", "centre") != wanted("mean", "centre")
    assert swept("--zonation-distance", "centre") == wanted("centre", None) != swept()
    assert "--region-distance" in command("model", "sample", "--zonation-distance", "centre").err


def test_a_zonation_of_a_sweep_needs_no_regions_to_be_made_for_its_command(zones, her_data):
    result = studio.sweep(from_file(zones, "mean", "region"), SWEEP)
    line = studio.Project(zones, her_data[1]).command_line(result.run_at(5, 2, "indicators"))
    regions = studio.aggregate(result.system, result.zonation(5, 2), "centre")
    assert typed(line) == printed(indicators(regions))
    assert run_on(regions, "indicators") == result.run_at(5, 2, "indicators")


def saved(key, change=lambda table: table, tables=None):
    """An example's tables as a spreadsheet in Europe would save them, and the choices that read them."""
    tables = tables or ANALYSES[key].example_tables()
    for name, table in tables.items():
        both = pd.concat([change(table).assign(source=source) for source in ("a b", "other")])
        Path(f"my {name}.csv").write_text("Simulated\n" + both.to_csv(index=False, sep=";", decimal=","), "utf-8")
    read_as = [f"{name}:{part}" for name in tables for part in ("header-row=2", "decimal=comma")]
    return {name: f"my {name}.csv" for name in tables}, {"where": ("source=a b",), "read_as": read_as}


def renamed(**names):
    return lambda table: table.rename(columns=names)


def twice(table):
    return pd.concat([table.assign(part=part) for part in "xy"])


ON_TABLES = {
    "gravity": (
        renamed(origin="a", destination="b", flow="c"),
        {
            "terms": ("log(distance) + factor(birthplace)", "log(distance)"),
            "robust": True,
            "errors": "hc0",
            "absorb": "origin",
            "origin_column": "a",
            "destination_column": "b",
            "flow_column": "c",
            "swap_ends": True,
        },
    ),
    "components": (
        lambda table: twice(table.rename(columns={"flow": "c"})),
        {"by": "part", "flow_column": "c", "project": 2031, "adjust": ("OD", "A"), "trend_from": 2005}
        | {"level": "trend", "balance": "all", "swap_ends": True},
    ),
    "schedule": (
        renamed(),
        {"by": "sex", "ages": "5:80", "parameters": "7", "interval": 1 / 3, "standardise": True, "weighted": True},
    ),
    "life_table": (
        renamed(),
        {"by": "sex", "years": 2.5, "method": "single", "between": "20:60", "ignore_birthplace": True},
    ),
    "birthplace": (twice, {"by": "part", "period": "2020:2020"}),
    "movers": (
        lambda table: table.head(1500).rename(columns={"mover": "has moved"}),
        {"by": "sex", "outcome": "has moved", "factors": ("age", "tenure"), "weight": "weight"}
        | {"reference": ("tenure=private tenant",)},
    ),
}


@pytest.mark.parametrize("key", [key for key, analysis in ANALYSES.items() if analysis.files])
def test_a_run_on_her_tables(key, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    analysis = ANALYSES[key]
    change, chosen = ON_TABLES.get(key, (renamed(), {}))
    files, reading = saved(key, change, analysis.templates() if key == "birthplace" else None)
    if key == "gravity":
        chosen = chosen | {"reference": (f"birthplace={analysis.example_tables()['flows']['origin'].max()}",)}
    settings = replace(analysis.settings() if chosen else analysis.example_settings, **chosen, **reading)
    untried = {name for name, option in options_of(analysis.settings).items() if vars(settings)[name] == option.default}
    assert not chosen or untried <= {"by", "ratio", "rows_are"}
    result = analysis.run(settings, **files)
    assert_repeats(result, wanted=[result.table(0), result.table(1)] if key == "projection" else None)


def test_a_matrix_of_flows_with_the_zones_distances(zones, her_data):
    pd.DataFrame(zones.flows.toarray().T, zones.codes, zones.codes).to_csv("matrix.csv")
    settings = studio.GravitySettings(terms=("log(distance) + log(origin_population)",), rows_are="destinations")
    assert_repeats(studio.gravity("matrix.csv", settings, system=zones), (zones, her_data[1]))


def test_the_ratios_and_each_scenario_have_a_command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    files, reading = saved("components")
    settings = studio.ComponentSettings(**reading, ratio="2005:2015", project=2025, adjust=(), level="5000")

    def projected(share, **further):
        own = pd.DataFrame({"component": ["O"], "origin": ["North"], "value": [share]})
        return studio.multiplicative_components(files["flows"], settings, own_values=named_input(own, "Own"), **further)

    result = projected(0.3, kept=projected(0.5).scenarios)
    write_table(result.inputs["own_values"].table.frame(), "OWN_VALUES.csv")
    lines = assert_repeats(result, wanted=[result.ratios(), result.projected_flows(0), result.projected_flows(1)])
    assert typed(studio.Project().command_line(result.repeat())) == printed(result.to_frame()) == typed(lines[-1])


@pytest.mark.parametrize("key", ["components", "schedule"])
def test_a_table_taken_from_the_loaded_flows_is_read_from_the_table_used(key, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    analysis, zones = ANALYSES[key], with_many_ages(studio.sample_country(30))
    result = analysis.run(analysis.settings(), **analysis.loaded_tables(zones))
    ((name, given),) = result.inputs.items()
    write_table(given.table.frame(), f"{name.upper()}.csv")
    assert_repeats(result, (zones, None))


def test_countries_and_typed_in_levels(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = ["a land", "b", "c"]
    for seed, name in enumerate(names):
        export_archive(replace(studio.sample_country(30, seed), name=name), Path(name))
    details = pd.DataFrame({"dataset": names, "interval_years": 5, "households": 3e6, "income": [1, 3, 4.5]})
    described = describe(countries_of(names), details)
    settings = studio.ComparisonSettings(2, 5, False, ("5:3.85,26.15",), ("100000",))
    assert_repeats(studio.compare(described.countries, settings, development=described.development))
    assert_repeats(studio.fit_acmi([5, 31, 326], [1.63, 8 / 3, 4.16], households=21_234_567))


def test_loaded_countries_and_their_groups_are_read_from_the_project(zones, her_data):
    other = replace(studio.sample_country(30, 1), name="B #2")
    project = studio.Project(zones, her_data[1]).with_data(other)
    result = studio.compare([other, in_group(zones, ("year=2020",))], studio.ComparisonSettings(2, 5, False))
    studio.save_project(with_work(project, result, None)[0], "both.mstudio")
    project = studio.open_project("both.mstudio")
    assert outputs(commands_in(project, project.runs[-1].id)[1]) == [printed(result.to_frame())]


def test_regions_that_a_project_lacks_are_refused_with_those_that_it_has(zones, her_data):
    project, name = with_work(studio.Project(), in_thirds(zones), (zones, her_data[1]), "Thirds")
    studio.save_project(project, "thirds.mstudio")
    assert name in command("model", "thirds.mstudio", "--zonation", "thirds.mstudio#Halves").err
    assert "a project has none" in command("model", "sample", "--zonation", "a.mstudio", "--zonation-column", "b").err
    assert "other zones" in command("model", "sample", "--zonation", "thirds.mstudio").err


@pytest.mark.parametrize(
    ("key", "chosen"),
    [
        ("composition", {"by": "sex", "of": "male", "per": "female", "stayers": "population"}),
        ("trend", {"by": "year"}),
        ("model_trend", {"by": "sex", "decay": "exponential"}),
        ("change", {"by": "year", "first": "2005", "last": "2015", "standardise": "age"}),
        ("regional_schedules", {"parameters": "7", "interval": 5}),
    ],
)
def test_a_run_on_groups_of_the_flows(key, chosen, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    analysis, zones = ANALYSES[key], studio.sample_years(12)
    result = analysis.run(analysis.settings(**chosen), system=zones)
    local = [result.to_frame("local")] if key in ("trend", "change") else []
    assert_repeats(result, (zones, None), [result.to_frame(), *local])
