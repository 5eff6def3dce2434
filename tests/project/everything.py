"""A project with every kind of result, on simulated data.

`python -m tests.project.everything` saves it as the kept file of the present format. Once a format has been released,
its file stays as it is: it stands for the projects that users have.
"""

from dataclasses import replace
from pathlib import Path

import pandas as pd

from studio.aggregation.design import optimise
from studio.aggregation.design_settings import DesignSettings
from studio.aggregation.merging import aggregate
from studio.analyses import ANALYSES
from studio.analyses.acmi.run import fit_acmi
from studio.analyses.birthplace.run import population_by_birthplace
from studio.analyses.comparison.countries import countries_of, describe
from studio.analyses.comparison.run import compare
from studio.analyses.comparison.settings import ComparisonSettings
from studio.analyses.components.run import multiplicative_components
from studio.analyses.components.settings import ComponentSettings
from studio.analyses.gravity.run import gravity
from studio.analyses.gravity.settings import EXAMPLE_MODELS, GravitySettings
from studio.analyses.life_table.run import life_table
from studio.analyses.movers.run import who_moves
from studio.analyses.projection.settings import ProjectionSettings
from studio.analyses.schedule.run import age_schedule
from studio.analyses.schedule.settings import ScheduleSettings
from studio.charts.map_style import MapStyle
from studio.charts.style import FigureStyle
from studio.data.geometry.contiguity import with_link
from studio.data.grouped import group_levels
from studio.data.groups import named_input
from studio.data.sample.country import sample_country
from studio.data.settings import DataSettings
from studio.interaction.models import fit_model
from studio.interaction.settings import ModelSettings
from studio.project.composing.pieces import Piece
from studio.project.project import Project
from studio.project.report_settings import ReportSettings
from studio.project.storage import FORMAT_VERSION, open_project, save_project
from studio.sweeps.findings import robust_local
from studio.sweeps.running import sweep
from studio.sweeps.settings import SweepSettings
from tests.made import grid_country
from tests.reports.reading import AWKWARD_NAMES


def kept_file(version=FORMAT_VERSION):
    return Path(__file__).with_name(f"format-{version}.mstudio")


def kept_and_newer():
    """The file of format 1, with the example of each analysis that has been added since."""
    project = open_project(kept_file(1))
    for key in [key for key in ANALYSES if key not in project.results]:
        project = project.with_run(key, ANALYSES[key].example(project.system))
    return project


def everything():
    system = sample_country(30)
    system = replace(system, names=(*AWKWARD_NAMES, *system.names[len(AWKWARD_NAMES) :]))
    system = with_link(system, 5, 20)
    swept = sweep(system, SweepSettings(scales=(4, 10, 20), configurations=5, seed=3))
    results = {
        "sweep": swept,
        "robust": robust_local(swept, 10, "net_rate"),
        "regions": aggregate(system, optimise(system, DesignSettings(regions=4))),
        "model": fit_model(system, ModelSettings()),
        "gravity": gravity(named(ANALYSES["gravity"].example_tables())["flows"], GravitySettings(terms=EXAMPLE_MODELS)),
        "comparison": comparison(),
        "acmi": fit_acmi([4, 30, 300], [1.5, 2.9, 4.4], households=2e6),
        **demography(),
    }
    results |= {key: analysis.example(system) for key, analysis in ANALYSES.items() if key not in results}
    return Project(system, DataSettings("sample"), results, ReportSettings("Everything", "All simulated."))


def study():
    """That, and a second data set with a chosen group, sets of regions, and runs in every state."""
    project = everything().with_data(sample_country(12), DataSettings("sample"), "Small")
    data = project.current
    project = project.with_group(data, (("age", group_levels(project.system, "age")[1]),)).annotated(data, "Łódź\n=1")
    zones = project.data_set().zones
    project = project.with_run("sweep", sweep(zones, SweepSettings(scales=(4,), configurations=2)), label="Old sweep")
    project = project.with_system(data, with_link(project.system, 0, 11), None)
    swept = sweep(project.data_set().zones, SweepSettings(scales=(5,), configurations=2))
    project = project.with_run("sweep", swept).with_run(
        "regions", regions := aggregate(swept.system, swept.zonation(5))
    )
    project = project.with_run("model", fit_model(regions), label="On five regions")
    model = project.runs[-1].id
    project = project.annotated(model, "A note.").with_reported(model, False)
    project = project.with_figure(model, "decay", FigureStyle(title="Her title", width=85, palette="greyscale"))
    project = project.with_figure(data, "local/net_rate", MapStyle(labels="codes"))
    pieces = Piece("paragraph", "Her words."), Piece("figure", title="Decay", owner=model, key="decay")
    return replace(project, report=replace(project.report, pieces=pieces))


def comparison():
    systems = [replace(grid_country(seed=seed, intensity=seed + 1), name=name) for seed, name in enumerate("ABC")]
    table = pd.DataFrame({"dataset": list("ABC"), "interval_years": 1, "households": 3e5, "income": [10, 30, 35]})
    described = describe(countries_of(systems), table)
    return compare(described.countries, ComparisonSettings(configurations=3), development=described.development)


def demography():
    flows, survey = (
        named(ANALYSES["components"].example_tables())["flows"],
        ANALYSES["movers"].example_tables()["table"][:1500],
    )
    return {
        "components": multiplicative_components(flows, ComponentSettings(project=2025)),
        "schedule": age_schedule(named(ANALYSES["schedule"].example_tables())["rates"], ScheduleSettings(by="sex")),
        "life_table": life_table(**named(ANALYSES["life_table"].templates())),
        "birthplace": population_by_birthplace(**named(ANALYSES["birthplace"].templates())),
        "movers": who_moves(named({"table": survey})["table"], ANALYSES["movers"].example_settings),
        "projection": ANALYSES["projection"].run(
            ProjectionSettings(steps=2, stable=True), **named(ANALYSES["projection"].templates())
        ),
    }


def named(tables):
    return {name: named_input(table, "Simulated example") for name, table in tables.items()}


if __name__ == "__main__":
    save_project(study(), kept_file())
