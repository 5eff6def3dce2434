"""The Compare tab: countries from their flows, or one country from its published intensities."""

from ui.session import Session
from ui.tabs.compare.countries import CountriesPage
from ui.tabs.compare.levels import LevelsPage
from ui.tabs.pages import pages_of
from ui.widgets.pages import Pages


class Tab(Pages):
    def __init__(self, session: Session) -> None:
        pages = pages_of(
            "compare", comparison={"Countries": CountriesPage}, acmi={"Typed-in levels (ACMI)": LevelsPage}
        )
        super().__init__(session, "Compare", pages)
