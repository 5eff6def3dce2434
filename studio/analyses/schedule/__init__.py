"""Model age schedules."""

from studio.analyses.analysis import Analysis, Output
from studio.analyses.questions import Question
from studio.analyses.schedule.settings import ScheduleFiles, ScheduleSettings

ANALYSIS = Analysis(
    folder=__name__,
    title="Age schedule",
    tab="demography",
    question=Question.WHO_MOVES,
    purpose="At what ages do people move? Fits Rogers and Castro's curve, and gives single years from grouped ages.",
    command="schedule",
    help="Fit a Rogers-Castro model schedule to migration rates by age.\n\n"
    "TABLE has age, and a rate or migrants and population.",
    takes="tables",
    settings=ScheduleSettings,
    files=ScheduleFiles,
    function="run.age_schedule",
    records={
        "schedules": "run.ScheduleResult",
        "schedule": "run.Schedule",
        "schedule settings": "settings.ScheduleSettings",
    },
    outputs=(Output("--fitted", "fitted", "Also save the curve in single years of age."),),
    example_settings=ScheduleSettings(by="sex", weighted=True),
)
