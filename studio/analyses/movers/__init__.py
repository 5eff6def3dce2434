"""Who moves."""

from studio.analyses.analysis import Analysis, Output
from studio.analyses.movers.settings import MoversFiles, MoversSettings
from studio.analyses.questions import Question

ANALYSIS = Analysis(
    folder=__name__,
    title="Who moves",
    tab="demography",
    question=Question.WHO_MOVES,
    purpose="Which people are likelier to move? Gives odds ratios from a survey, for everyone or by subgroup.",
    command="movers",
    help="Who moves: odds ratios from a weighted logistic regression.\n\n"
    "TABLE holds a survey's answers, a row for each person.",
    takes="tables",
    settings=MoversSettings,
    files=MoversFiles,
    function="run.who_moves",
    records={"movers": "run.MoversResult", "movers fit": "run.MoversFit", "movers settings": "settings.MoversSettings"},
    outputs=(Output("--profile", "profile", "Also save each level's weighted share (%) of movers and of stayers."),),
    example_settings=MoversSettings(factors=("age", "education", "tenure"), weight="weight", by="sex"),
)
