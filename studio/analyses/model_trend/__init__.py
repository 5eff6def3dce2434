"""A spatial interaction model for each year, age or sex."""

from studio.analyses.analysis import Analysis
from studio.analyses.model_trend.settings import ModelTrendSettings
from studio.analyses.questions import Question

ANALYSIS = Analysis(
    folder=__name__,
    title="Decay by year or age",
    tab="interaction",
    question=Question.CHANGE,
    purpose="Does distance matter less than it did, or less to the young? Fit the same model to each year, age or sex.",
    command="model",
    help="Fit a spatial interaction model to each group of the flows.",
    takes="zones",
    settings=ModelTrendSettings,
    function="run.model_trend",
    records={"model trend": "run.ModelTrendResult", "model trend settings": "settings.ModelTrendSettings"},
)
