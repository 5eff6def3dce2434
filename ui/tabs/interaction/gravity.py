"""Gravity regression, on a table of the user's or on the loaded flows."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QMenu, QWidget

from studio.analyses import ANALYSES
from studio.analyses.analysis import Views
from studio.analyses.gravity.offers import Offer, offer_for
from studio.analyses.gravity.run import GravityResult
from studio.analyses.gravity.settings import ERRORS, GravitySettings
from studio.data.needs import refusal
from studio.interaction.terms import parts_of
from studio.problems import InputError, Remedy
from studio.progress import Progress

from ...session import Session
from ...tasks import TaskSlot
from ...widgets.analysis_page import AnalysisPage
from ...widgets.controls import button, drop_down, holding, row
from ...widgets.form import SettingsForm
from ...widgets.notice import Actions
from ...widgets.pane import Pane
from .terms import TermPicker

# These are found by their names, and shown only when that has failed or been overruled.
LAYOUT = ("origin_column", "destination_column", "flow_column", "rows_are", "swap_ends")
ABSORBED = {
    "": "None",
    "origin": "Origins",
    "destination": "Destinations",
    "origin,destination": "Origins and destinations",
}


class GravityPage(AnalysisPage):
    makes = "gravity"

    def __init__(self, session: Session) -> None:
        super().__init__(session, ANALYSES["gravity"], LAYOUT)
        self.flows = self.pickers["flows"]
        self.offer = Offer()
        self.reference_menu = QMenu(self)
        self._offering = TaskSlot(session.tasks, self)
        self.terms.changed.connect(self.invalidate)
        self.geography.changed.connect(self.tables_changed)

    def own_settings(self) -> Sequence[QWidget]:
        self.terms = TermPicker()
        self.options = SettingsForm(GravitySettings(), ["reference"])
        self.fitting = SettingsForm(GravitySettings(), ["absorb", "errors"], listed=["absorb"])
        self.fitting.set_choices("absorb", ABSORBED)
        self.fitting.set_choices("errors", {kind: ERRORS[kind] for kind in reversed(ERRORS)})
        self.fitting.set_value("errors", "zone")
        self._pick_reference = holding(row(button("Pick a reference level…", self._list_levels, "link"), None))
        return self.terms, self._pick_reference, self.options, self.fitting

    def set_panes(self, top: Sequence[QWidget], bottom: QWidget | None = None, shares: Sequence[int] = (7, 6)) -> None:
        self.chord_pane = Pane(self.session)
        super().set_panes([*top, self.chord_pane], bottom, shares)

    def offer_figures(self, views: Views) -> None:
        self.chart_pane.set_views(views.pick("by_group", "coefficients").makers())
        self.chord_pane.set_view(views["chord"].make)

    def settings(self) -> GravitySettings:
        options = self.options.settings()
        reference = options.reference if self._factors() else ()
        fitting = {name: editor.value for name, editor in self.fitting.editors.items()}
        return replace(super().settings(), terms=self.terms.models, reference=reference, robust=False, **fitting)

    def set_settings(self, settings: GravitySettings) -> None:
        super().set_settings(settings)
        self.options.set_settings(settings)
        self.terms.set_models(settings.terms)
        self.fitting.set_value("absorb", ",".join(settings.absorb))
        # Only a result that was made with Poisson errors has them here.
        kept = self.result and self.result.settings == settings
        self.fitting.set_value("errors", settings.error_kind if kept or settings.errors or settings.robust else "zone")
        for name in LAYOUT:
            self.form.set_shown(name, getattr(settings, name) is not None)

    def run(self) -> None:
        if not self.flows.filled and self.session.system is None:
            raise InputError("Choose a table of flows, or load a country's data on the Data tab.", "flows")
        super().run()

    def tables_changed(self) -> None:
        super().tables_changed()
        self._offering.start(self._offer_maker(), self._take_offer, lambda _: self._take_offer(Offer()))

    def use_loaded(self) -> None:
        def use(offer: Offer) -> None:
            self._take_offer(offer)
            lack = refusal(self.session.loaded_system(), "distance", "The classic gravity model")
            if lack and not parts_of(self.terms.models):
                self.show_error(InputError(f"{lack} Or choose terms of your own.", None, lack.remedies))
            else:
                self.submit()

        if self.flows.filled:
            self.flows.set_input(None)
            self.start_afresh(self.defaults)
        self.start(self._offer_maker(), use, "Preparing the flows")

    def refresh(self) -> None:
        super().refresh()
        self.flows.stand_in("The loaded flows, or drop a file here" if self.session.system else "")
        self.options.set_shown("reference", bool(self._factors()))
        self._pick_reference.setVisible(any(factor in self.offer.levels for factor in self._factors()))

    def has_changed(self, result: GravityResult) -> bool:
        as_shown = replace(result, settings=replace(result.settings, robust=False, errors=result.settings.error_kind))
        return super().has_changed(as_shown) or bool(result.system and not self.geography.holds(result.system))

    def show_placeholder(self, title: str, text: str, actions: Actions | None = None) -> None:
        loaded = {"Fit the loaded flows": self.use_loaded} if self.session.system and not self.flows.filled else {}
        super().show_placeholder(title, text, {**loaded, **(actions or {})})

    def show_error(self, error: InputError) -> None:
        if error.setting in LAYOUT:
            self.form.set_shown(error.setting, True)
        super().show_error(error)

    def mend(self, remedy: Remedy) -> None:
        if remedy.setting in ("errors", "robust"):  # the second is in notes that version 1.0 saved
            self.fitting.set_value("errors", remedy.value if remedy.setting == "errors" else "hc0")
            self.submit()
            return
        if remedy.setting in LAYOUT:
            self.form.set_shown(remedy.setting, True)
        super().mend(remedy)

    def _factors(self) -> list[str]:
        return [part.column for part in parts_of(self.terms.models) if part.form == "factor"]

    def _offer_maker(self) -> Callable[[Progress], Offer]:
        source, zones, settings = self.flows.source(), self.zones(), self.settings()
        return lambda _: offer_for(source(), zones(), settings)

    def _take_offer(self, offer: Offer) -> None:
        """Terms that these flows can't supply make way for the classic gravity model."""
        self.offer = offer
        self.terms.offer([part.text for part in offer.parts])
        if offer.parts and not offer.supplies(self.terms.models):
            self.terms.set_models(offer.classic_model)
        if not self.flows.filled:
            self.rows.offer(offer.levels)
        self.invalidate()

    def _list_levels(self) -> None:
        self.reference_menu.clear()
        for factor in self._factors():
            for level in self.offer.levels.get(factor, ()):
                choose = partial(self._set_reference, factor, level)
                self.reference_menu.addAction(f"{factor} = {level}".replace("&", "&&"), choose)
        drop_down(self.reference_menu, self._pick_reference)

    def _set_reference(self, factor: str, level: str) -> None:
        others = [entry for entry in self.options.settings().reference if not entry.startswith(f"{factor}=")]
        self.options.set_value("reference", (*others, f"{factor}={level}"))


page = GravityPage
