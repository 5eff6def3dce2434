"""The intensity of all moves."""

from studio.analyses.acmi.settings import AcmiSettings
from studio.analyses.analysis import Analysis
from studio.analyses.questions import Question

ANALYSIS = Analysis(
    folder=__name__,
    title="Intensity of all moves",
    tab="compare",
    question=Question.COUNTRIES,
    purpose="With no table of flows, type in the number of regions and the migration intensity at each official "
    "level, and the number of households. Their line estimates the intensity of all moves (ACMI).",
    command="acmi",
    help="Estimate the intensity of all moves from a few levels of regions.",
    takes="settings",
    settings=AcmiSettings,
    function="run.fit_levels",
    records={"courgeau fit": "run.CourgeauFit"},
    # Iran, 2006 to 2011 (Courgeau, Muhidin and Bell, as Stillwell 2018 shows it). The households are an assumed figure.
    example_settings=AcmiSettings(("5:1.63", "31:2.66", "326:4.16", "63079:7.41"), 21.2e6),
)
