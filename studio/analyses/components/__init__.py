"""Multiplicative components."""

from studio.analyses.analysis import Analysis, Output
from studio.analyses.components.settings import ComponentFiles, ComponentSettings
from studio.analyses.questions import Question

ANALYSIS = Analysis(
    folder=__name__,
    title="Multiplicative components",
    tab="demography",
    question=Question.PATTERN,
    purpose="What are the flows made of, and where do their trends lead? Splits them into a level, the shares of "
    "origins, destinations and ages, and the ties between those.",
    command="components",
    help="Split flows into multiplicative components, compare two periods, or project.\n\n"
    "FLOWS has origin, destination and flow, and perhaps age and period.",
    takes="tables",
    settings=ComponentSettings,
    files=ComponentFiles,
    function="run.multiplicative_components",
    rerun="run.again",
    records={
        "components": "run.ComponentResult",
        "component settings": "settings.ComponentSettings",
        "decomposition": "run.Decomposition",
        "scenario": "run.Scenario",
        "flow cube": "flows.FlowCube",
        "projection": "projection.Projection",
    },
    outputs=(
        Output("--components", "projected_components", "Also save the projected components."),
        Output("--net", "projected_net", "Also save the projected net migration by region and age."),
        Output("--net-by-period", "net_by_period", "Also save each region's net migration in each period."),
    ),
    example_settings=ComponentSettings(ratio="2000:2020", project=2030),
)
