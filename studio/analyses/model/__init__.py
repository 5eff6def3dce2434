"""A constrained spatial interaction model."""

from studio.analyses.analysis import Analysis, Output
from studio.analyses.questions import Question
from studio.interaction.settings import ModelSettings

ANALYSIS = Analysis(
    folder=__name__,
    title="Interaction model",
    tab="interaction",
    question=Question.CAUSES,
    purpose="Fit a spatial interaction model, and see how fast flows fall with distance and which ones defy it.",
    command="model",
    help="Fit a spatial interaction model.\n\n"
    "Gives the distance decay (beta) and any other parameters, their standard errors, and measures of fit. "
    "With --beta-by it gives zone, name, beta and se.",
    takes="zones",
    of_places=True,
    settings=ModelSettings,
    function="studio.interaction.models.fit_model",
    records={
        "model": "studio.interaction.models.ModelResult",
        "model settings": "studio.interaction.settings.ModelSettings",
        "model factors": "studio.interaction.prediction.Factors",
        "model access": "studio.interaction.prediction.Access",
        "model cells": "studio.interaction.prediction.Cells",
        "model assessment": "studio.interaction.assessment.Assessment",
    },
    outputs=(
        Output("--predicted", "predicted_flows", "Save every flow as observed and as predicted, in .csv or .xlsx."),
        Output("--values", "values", "Save the parameters and measures of fit, which --beta-by does not print."),
    ),
)
