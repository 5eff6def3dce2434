"""Repeat moves, from residence at three dates."""

from studio.analyses.analysis import Analysis, Output
from studio.analyses.histories.settings import HistoryFiles, HistorySettings
from studio.analyses.questions import Question

ANALYSIS = Analysis(
    folder=__name__,
    title="Repeat moves",
    tab="demography",
    question=Question.LIVES,
    purpose="Who stayed, moved once, went back or moved on? Sorts people by where they lived at three dates.",
    command="histories",
    help="From residence at three dates: who stayed, moved once, returned or moved on.\n\n"
    "TABLE has a column of places for each date, and a count unless each row is one person.",
    takes="tables",
    settings=HistorySettings,
    files=HistoryFiles,
    function="run.migration_histories",
    records={
        "histories": "run.HistoryResult",
        "history counts": "run.Histories",
        "history settings": "settings.HistorySettings",
    },
    outputs=(Output("--by-region", "by_region", "Also save the histories by region of residence at the last date."),),
    example_settings=HistorySettings(by="age"),
)
