"""Multiregional population projections."""

from studio.analyses.analysis import Analysis
from studio.analyses.projection.settings import ProjectionFiles, ProjectionSettings
from studio.analyses.questions import Question

ANALYSIS = Analysis(
    folder=__name__,
    title="Population projection",
    tab="demography",
    question=Question.FUTURE,
    purpose="What would each region's population come to, if births, deaths and moves kept their rates? Sets "
    "scenarios side by side, one of them with no migration.",
    command="projection",
    help="Project each region's population by age, at constant rates (Rogers).\n\n"
    "A step is as long as an age group is wide. With a column for sex, women's rates give all births; the sexes are "
    "added up in the result, unless it is --by sex.",
    takes="tables",
    settings=ProjectionSettings,
    files=ProjectionFiles,
    function="run.population_projection",
    rerun="run.again",
    records={
        "population projections": "run.ProjectionResult",
        "population projection": "outlook.Outlook",
        "population projection settings": "settings.ProjectionSettings",
        "population scenario": "settings.ProjectionScenario",
        "smoothed rates": "smoothing.Smoothed",
    },
    example_settings=ProjectionSettings(start=2020),
)
