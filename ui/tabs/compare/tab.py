"""The Compare tab: countries from their flows, or one country from its published intensities."""

from ...session import Session
from ...widgets.pages import Pages
from ..pages import pages_of
from .countries import CountriesPage
from .levels import LevelsPage


class Tab(Pages):
    def __init__(self, session: Session) -> None:
        pages = pages_of(
            "compare", comparison={"Countries": CountriesPage}, acmi={"Typed-in levels (ACMI)": LevelsPage}
        )
        super().__init__(session, "Compare", pages)
