"""The indicators of each year, age or sex."""

from studio.analyses.analysis import Analysis
from studio.analyses.questions import Question
from studio.analyses.trend.settings import TrendSettings

ANALYSIS = Analysis(
    folder=__name__,
    title="Trends",
    tab="indicators",
    question=Question.CHANGE,
    purpose="Follow any indicator over the years, or by age or sex, and see each zone's gains and losses in each.",
    command="indicators",
    help="Measure migration between zones or regions.\n\n"
    "Gives the global indicators, the Gini index and the aggregate coefficient of variation. "
    "With --by it gives them for each year, age or sex, under a first column group.",
    takes="zones",
    of_places=True,
    settings=TrendSettings,
    function="run.trend",
    records={"trend": "run.TrendResult", "trend settings": "settings.TrendSettings"},
)
