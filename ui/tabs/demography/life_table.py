"""The page of the multiregional life table."""

from studio.charts.life_table import life_table_charts, life_table_listings
from studio.demography.life_examples import LIFE_TABLE_SETTINGS, life_table_example, life_table_templates
from studio.demography.life_table import life_table
from studio.demography.life_table_settings import LifeTableFiles, LifeTableSettings
from studio.demography.loaded import has_ages, loaded_flows
from ui.session import Session
from ui.widgets.analysis_page import Analysis, AnalysisPage

LIFE_TABLE = Analysis(
    key="life_table",
    command="lifetable",
    title="Multiregional life table",
    purpose="How long do people born in each region live, and where? Follows each cohort through today's rates.",
    files=LifeTableFiles,
    settings=LifeTableSettings(),
    function=life_table,
    charts=life_table_charts,
    listings=life_table_listings,
    example=life_table_example,
    templates=life_table_templates,
    example_settings=LIFE_TABLE_SETTINGS,
    loaded=lambda system: {"moves": loaded_flows(system)},
    suits=has_ages,
)


def page(session: Session) -> AnalysisPage:
    return AnalysisPage(session, LIFE_TABLE)
