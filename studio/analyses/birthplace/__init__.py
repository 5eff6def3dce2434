"""Population by birthplace."""

from studio.analyses.analysis import Analysis, Output
from studio.analyses.birthplace.settings import BirthplaceFiles, BirthplaceSettings
from studio.analyses.questions import Question

ANALYSIS = Analysis(
    folder=__name__,
    title="Population by birthplace",
    tab="demography",
    question=Question.LIVES,
    purpose="Where were each region's people born, in the years between censuses? Carries a census forward.",
    command="birthplace",
    help="Population by birthplace in the years between censuses.\n\n"
    "Ages are single years. A place that is not a region of the official population is abroad.",
    takes="tables",
    settings=BirthplaceSettings,
    files=BirthplaceFiles,
    function="run.population_by_birthplace",
    rerun="run.again",
    records={
        "birthplace": "run.BirthplaceResult",
        "birthplace estimates": "estimates.Estimates",
        "birthplace period": "estimates.Period",
        "birthplace labels": "records.Labels",
        "birthplace settings": "settings.BirthplaceSettings",
    },
    outputs=(
        Output("--closure", "closure", "Also save the estimates before scaling, over the official figures."),
        Output("--leading", "leading", "Also save each region's three leading birthplaces."),
        Output("--emigration", "emigration", "Also save the total emigration rates and mean ages at moving."),
        Output("--directions", "directions", "Also save each year's rates of leaving, returning and moving on."),
        Output("--sex-ratio", "sex_ratio", "Also save the sex ratio of each region's arrivals and departures."),
    ),
)
