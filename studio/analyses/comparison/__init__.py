"""Countries compared."""

from studio.analyses.analysis import Analysis, Output
from studio.analyses.comparison.settings import ComparisonSettings
from studio.analyses.questions import Question

ANALYSIS = Analysis(
    folder=__name__,
    title="Countries compared",
    tab="compare",
    question=Question.COUNTRIES,
    purpose="Where do people move most, and farthest? Compares countries, whatever their numbers of zones.",
    command="compare",
    help="Compare countries by the intensity, impact and distance of their migration.\n\n"
    "Each PATH is an IMAGE archive, a project, or a folder of them. One that can't be read is left out with a warning.",
    takes="countries",
    settings=ComparisonSettings,
    function="run.compare",
    uses_workers=True,
    rerun="run.again",
    records={
        "comparison": "result.Comparison",
        "comparison settings": "settings.ComparisonSettings",
        "country": "countries.Country",
        "country sweep": "countries.CountrySweep",
    },
    outputs=(
        Output("--correlations", "correlations", "Save each measure's correlation with each development indicator."),
    ),
)
