"""The Interaction model tab: a page for each kind of model."""

from ui.session import Session
from ui.tabs.interaction.model import ModelPage
from ui.tabs.pages import pages_of
from ui.widgets.pages import Pages


class Tab(Pages):
    def __init__(self, session: Session) -> None:
        super().__init__(session, "Kind of model", pages_of("interaction", model={"Distance decay": ModelPage}))
