"""A model age schedule for every region."""

from studio.analyses.analysis import Analysis, Output
from studio.analyses.questions import Question
from studio.analyses.regional_schedules.settings import RegionalScheduleSettings

ANALYSIS = Analysis(
    folder=__name__,
    title="Schedules by region",
    tab="demography",
    question=Question.WHO_MOVES,
    purpose="Where do people leave most often, and where youngest? Fits an age schedule to those who leave each place. "
    "It needs flows by age, and for rates the population by age too.",
    command="schedules",
    help="Fit a Rogers-Castro schedule to the out-migrants of every zone or region.\n\n"
    "The flows need a column of ages; for rates, the populations need the same age groups.",
    takes="zones",
    settings=RegionalScheduleSettings,
    function="run.regional_schedules",
    records={
        "regional schedules": "run.RegionalScheduleResult",
        "regional schedule settings": "settings.RegionalScheduleSettings",
    },
    outputs=(Output("--fitted", "fitted", "Also save each place's observed and fitted rates by age group."),),
    of_places=True,
)
