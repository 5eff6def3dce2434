"""Whom migration takes and leaves: its impact on the make-up of each place's population."""

from studio.analyses.analysis import Analysis
from studio.analyses.composition.settings import CompositionSettings
from studio.analyses.questions import Question

ANALYSIS = Analysis(
    folder=__name__,
    title="Population make-up",
    tab="indicators",
    question=Question.WHO_WHERE,
    purpose="Whom does migration take and leave? Finds how far it changes each place's mix of ages, sexes or "
    "schooling, and whether that is through those who come or those who go.",
    command="composition",
    help="Measure how migration changes each zone's make-up.\n\n"
    "The flows are split by a column such as sex, with stayers on the diagonal or a population for each group.",
    takes="zones",
    settings=CompositionSettings,
    function="run.composition",
    records={"composition": "run.CompositionResult", "composition settings": "settings.CompositionSettings"},
    of_places=True,
    example_settings=CompositionSettings("age", "15-29"),
)
