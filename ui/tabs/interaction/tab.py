"""The Interaction model tab: a page for each kind of model."""

from ...session import Session
from ...widgets.pages import Pages
from ..pages import pages_of
from .model import ModelPage


class Tab(Pages):
    def __init__(self, session: Session) -> None:
        super().__init__(session, "Kind of model", pages_of("interaction", model={"Distance decay": ModelPage}))
