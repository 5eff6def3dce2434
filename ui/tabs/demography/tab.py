"""The Demography tab: a page for each of its analyses."""

from ...session import Session
from ...widgets.pages import Pages
from ..pages import pages_of


class Tab(Pages):
    def __init__(self, session: Session) -> None:
        super().__init__(session, "Analysis", pages_of("demography"))
