"""The pages that the list of analyses gives a tab."""

import importlib
from collections.abc import Callable, Mapping
from functools import partial
from importlib.util import find_spec

from studio.analyses import ANALYSES
from studio.analyses.analysis import Analysis

from ..session import Session
from ..widgets.page import Page

PageMakers = Mapping[str, Callable[[Session], Page]]


def pages_of(tab: str, **written: PageMakers) -> PageMakers:
    """By title, in the order of the list. `written` has, by an analysis's key, pages that stand in for its own."""
    pages: dict[str, Callable[[Session], Page]] = {}
    for key, analysis in ANALYSES.items():
        if analysis.tab == tab:
            pages |= written.get(key, {analysis.title: partial(_page, analysis)})
    return pages


def _page(analysis: Analysis, session: Session) -> Page:
    """The `page` of the module that has the analysis's key as its name, if the tab has one; or else the plain page."""
    if find_spec(own := f"{__package__}.{analysis.tab}.{analysis.key}"):
        return importlib.import_module(own).page(session)
    from ..widgets.analysis_page import AnalysisPage
    from ..widgets.zones_page import ZonesPage

    return AnalysisPage(session, analysis) if analysis.files else ZonesPage(session, analysis)
