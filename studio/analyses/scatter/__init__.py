"""One local indicator or field against another."""

from studio.analyses.analysis import Analysis, Output
from studio.analyses.questions import Question
from studio.analyses.scatter.settings import ScatterSettings

ANALYSIS = Analysis(
    folder=__name__,
    title="Scatter",
    tab="indicators",
    question=Question.KIND_OF_PLACE,
    purpose="Plots any local indicator, or any field of numbers in your data, against another, with a line.",
    command="scatter",
    help="Fit a line to one local indicator or field against another.",
    takes="zones",
    of_places=True,
    settings=ScatterSettings,
    function="run.scatter",
    records={"scatter": "run.ScatterResult", "scatter settings": "settings.ScatterSettings"},
    outputs=(Output("--line", "line", "Also save the line's slope and intercept, r, r of the ranks, and n."),),
)
