"""Who goes where: the flows themselves, with no model."""

from studio.analyses.analysis import Analysis
from studio.analyses.flows.settings import FlowSettings
from studio.analyses.questions import Question

ANALYSIS = Analysis(
    folder=__name__,
    title="Flows",
    tab="indicators",
    question=Question.WHO_WHERE,
    purpose="Maps the largest gross or net flows as arrows, the flows of one place, or each place's main destination.",
    command="flows",
    help="List the largest gross or net flows, those of one place, or each place's main destination.",
    takes="zones",
    settings=FlowSettings,
    function="run.flows",
    records={"flows": "run.FlowResult", "flow settings": "settings.FlowSettings"},
)
