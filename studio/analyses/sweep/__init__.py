"""Scale and zonation: the indicators over many random zonations."""

from studio.analyses.analysis import Analysis, Output
from studio.analyses.questions import Question
from studio.sweeps.settings import SweepSettings

ANALYSIS = Analysis(
    folder=__name__,
    title="Scale and zonation",
    tab="aggregation",
    question=Question.MERGED,
    purpose="How much do the borders matter? Measures thousands of random zonations, at many scales.",
    command="sweep",
    help="Summarise the indicators and β over random zonations at many scales.",
    takes="zones",
    settings=SweepSettings,
    function="studio.sweeps.running.sweep",
    uses_workers=True,
    records={
        "sweep": "studio.sweeps.result.SweepResult",
        "sweep settings": "studio.sweeps.settings.SweepSettings",
        "zonation settings": "studio.sweeps.settings.ZonationSettings",
    },
    outputs=(
        Output("--runs", "runs", "Also save the indicators of every zonation."),
        Output("--memberships", "memberships", "Also save the region of each zone in every zonation."),
    ),
    example_settings=SweepSettings(scales=(4, 10, 20), configurations=5, seed=3),
)
