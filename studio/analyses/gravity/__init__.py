"""Gravity regression."""

from studio.analyses.analysis import Analysis, Output
from studio.analyses.gravity.settings import EXAMPLE_MODELS, GravityFiles, GravitySettings
from studio.analyses.questions import Question

ANALYSIS = Analysis(
    folder=__name__,
    title="Gravity regression",
    tab="interaction",
    question=Question.CAUSES,
    purpose="What explains the flows? Weigh size, distance, borders, income or birthplace, and compare models.",
    command="gravity",
    help="Explain flows by gravity regression.\n\n"
    "FLOWS has a row for each origin and destination, with the flow and the columns that the terms name.",
    takes="tables or zones",
    settings=GravitySettings,
    files=GravityFiles,
    function="run.gravity",
    records={
        "gravity": "run.GravityResult",
        "gravity settings": "settings.GravitySettings",
        "gravity group": "run.GravityGroup",
        "gravity model": "studio.interaction.regression.Regression",
    },
    outputs=(
        Output(
            "--shares", "birthplace_shares", "Save the shares of moves that leave, return to or bypass the birthplace."
        ),
    ),
    example_settings=GravitySettings(terms=EXAMPLE_MODELS),
)
