"""The Demography tab: a page for each of its analyses."""

from ui.session import Session
from ui.tabs.pages import pages_of
from ui.widgets.pages import Pages


class Tab(Pages):
    def __init__(self, session: Session) -> None:
        super().__init__(session, "Analysis", pages_of("demography"))
