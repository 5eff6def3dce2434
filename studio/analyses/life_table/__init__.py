"""Multiregional life tables."""

from studio.analyses.analysis import Analysis, Output
from studio.analyses.life_table.settings import LifeTableFiles, LifeTableSettings
from studio.analyses.questions import Question

ANALYSIS = Analysis(
    folder=__name__,
    title="Multiregional life table",
    tab="demography",
    question=Question.LIVES,
    purpose="How long do people born in each region live, and where? Follows each cohort through one period's "
    "deaths, and its moves by origin, destination and age.",
    command="lifetable",
    help="A multiregional life table: where people born in each region can expect to live.\n\n"
    "With a birthplace in both tables, each birth cohort moves and dies at its own rates.",
    takes="tables",
    settings=LifeTableSettings,
    files=LifeTableFiles,
    function="run.life_table",
    records={
        "life tables": "run.LifeTableResult",
        "life table": "run.LifeTable",
        "life table settings": "settings.LifeTableSettings",
        "survival": "studio.analyses.common.survival.Survival",
    },
    outputs=(
        Output("--probabilities", "probabilities", "Also save the probabilities of moving, staying and dying."),
        Output("--stages", "stages", "Also save the years lived outside the region of birth, in each stage of life."),
        Output("--differences", "differences", "With --by, also save each group's expectancies less the first's."),
    ),
    example_settings=LifeTableSettings(years=3, by="sex"),
)
