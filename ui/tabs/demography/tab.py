"""The list of demographic analyses."""

import importlib
from functools import partial

from ui.session import Session
from ui.widgets.page import Page, Pages

ANALYSES = {
    "components": "Multiplicative components",
    "schedule": "Age schedule",
    "life_table": "Multiregional life table",
    "birthplace": "Population by birthplace",
    "movers": "Who moves",
}


def _page(name: str, session: Session) -> Page:
    return importlib.import_module(f"ui.tabs.demography.{name}").page(session)


class Tab(Pages):
    def __init__(self, session: Session) -> None:
        super().__init__(session, "Analysis", {title: partial(_page, name) for name, title in ANALYSES.items()})
