"""Flows that nobody counted, estimated from each zone's totals or from stocks by birthplace."""

from studio.analyses.analysis import Analysis
from studio.analyses.estimate.settings import EstimateSettings
from studio.analyses.questions import Question

ANALYSIS = Analysis(
    folder=__name__,
    title="Estimated flows",
    tab="interaction",
    question=Question.UNCOUNTED,
    purpose="Estimates the flows between zones from each zone's arrivals and departures, or from where people were "
    "born and where they lived at two dates.",
    command="estimate",
    help="Estimate flows from each zone's totals, or from stocks by birthplace.\n\n"
    "Give --totals, or DATA whose totals to take, with a pattern from --like or --beta; or give --stocks.",
    takes="zones",
    settings=EstimateSettings,
    function="run.estimate_flows",
    rerun="run.again",
    records={"estimate": "run.EstimateResult", "estimate settings": "settings.EstimateSettings"},
    example_settings=EstimateSettings(beta=1.6),
)
