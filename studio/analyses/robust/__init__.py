"""Local values that do not depend on one zonation."""

from studio.analyses.analysis import Analysis
from studio.analyses.questions import Question
from studio.sweeps.settings import SweepSettings

ANALYSIS = Analysis(
    folder=__name__,
    title="Robust maps",
    tab="indicators",
    question=Question.GAINS,
    purpose="What holds however the borders fall? Gives each zone the value of its region in many random zonations.",
    command="robust",
    help="Summarise a local indicator of each zone's region over many zonations.",
    takes="zones",
    of_places=True,
    settings=SweepSettings,
    function="run.robust",
    rerun="run.again",
    records={"robust values": "studio.sweeps.findings.RobustLocal"},
    example_settings=SweepSettings(configurations=5, seed=3),
)
