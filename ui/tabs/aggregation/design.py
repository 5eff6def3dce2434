"""Designed regions. Intramax gives every number of them at once, so those can be looked through before one is kept."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cache

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import QSlider, QWidget

from studio.aggregation.design import optimise
from studio.aggregation.design_settings import DesignSettings
from studio.aggregation.hierarchy import possible_scales, slider_stops
from studio.aggregation.region_settings import making_run
from studio.analyses.regions.run import cut_again
from studio.analyses.regions.views import tree_views
from studio.data.needs import lacking, refusal
from studio.problems import InputError, counted
from studio.project.kept_run import KeptRun
from studio.settings import Run, options_of
from studio.system import ZoneSystem

from ...session import Session
from ...widgets.controls import label, row, spoken
from ...widgets.form import SettingsForm
from ...widgets.notice import remedy_actions
from ...widgets.pane import Maker, View
from .regions import RegionsPage

# How often the views follow a slider that is being dragged.
FOLLOW_MILLISECONDS = 150
_TITLE = "Design your own regions"


class ScaleSlider(QWidget):
    chosen = Signal(int)  # a number of regions

    def __init__(self) -> None:
        super().__init__()
        self.slider, self._words = spoken(QSlider(Qt.Orientation.Horizontal), "Number of regions"), label(wrap=False)
        self._words.setMinimumWidth(self.fontMetrics().horizontalAdvance("0,000 regions"))
        self._stops: list[int] = []
        layout = row(self._words, self.slider)
        layout.setContentsMargins(8, 2, 8, 3)
        self.setLayout(layout)
        self.slider.valueChanged.connect(self._move)

    def show_scale(self, scale: int, possible: range) -> None:
        if not self.slider.isSliderDown():
            self._stops = slider_stops(possible, scale)
            self.slider.blockSignals(True)
            self.slider.setRange(0, len(self._stops) - 1)
            self.slider.setValue(self._stops.index(scale))
            self.slider.blockSignals(False)
            self._words.setText(counted(scale, "region"))

    def _move(self, position: int) -> None:
        self._words.setText(counted(self._stops[position], "region"))
        self.chosen.emit(self._stops[position])


class DesignPage(RegionsPage):
    def __init__(self, session: Session) -> None:
        super().__init__(session, "Design")
        self.form, self.scale = SettingsForm(DesignSettings()), ScaleSlider()
        self.add_settings(self.form, self.distance.field)
        if layout := self.map.layout():
            layout.addWidget(self.scale)
        self.scale.hide()
        self._drawn_trial: int | None = None
        self._following = QTimer(self, singleShot=True, interval=FOLLOW_MILLISECONDS)
        self._following.timeout.connect(self.invalidate)
        self.form.changed.connect(self._follow_form)
        self.scale.chosen.connect(self._try)
        self.chart.chart_view.point_clicked.connect(self._try)

    def repeat(self) -> Run | None:
        if (trial := self._trial()) and self.regions and self.regions.merged_from:
            return making_run(self.regions.merged_from[0], "optimise", trial)
        source = self.regions.zonation_source if self.regions else None
        return source if isinstance(source, Run) else None

    def restore(self) -> None:
        if (settings := self._designed_with()) or self.regions is None:
            self.form.set_settings(settings or DesignSettings())

    def run(self) -> None:
        settings = self._settings_in_use()
        self.make_regions(lambda system, progress: optimise(system, settings, progress), "Designing regions")

    def refresh(self) -> None:
        self._offer_settings()
        trial, possible, regions = self._trial(), self._possible_scales(), self.regions
        self._drawn_trial = trial.regions if trial else None
        self.scale.setVisible(bool(possible))
        if possible and regions:
            self.scale.show_scale(self._drawn_trial or len(regions), possible)
        super().refresh()
        self._mark()

    def on_view(self, run: KeptRun) -> tuple[Callable[[], ZoneSystem], str]:
        if trial := self._trial():
            return cache(lambda: cut_again(run.result, trial.regions)), counted(trial.regions, "region")
        return super().on_view(run)

    def tree_makers(self, run: KeptRun) -> dict[str, Maker]:
        design = self._designed_with()
        if not (design and design.objective == "intramax"):
            return {}
        regions = self._on_view[0] if self._on_view and self._trial() else lambda: run.result

        def make(key: str) -> View:
            own = tree_views(regions())
            return own[key].make() if key in own else "These regions were made from other flows. Design them again."

        return {"dendrogram": lambda: make("dendrogram"), "merges": lambda: make("merges")}

    def invite(self) -> None:
        system = self.session.loaded_system()
        if "flows" in lacking(system) and self.wait_if_lacking("neighbours", _TITLE, "Designing regions"):
            return
        if error := refusal(system, "neighbours", "Designing connected regions"):
            actions = remedy_actions(error.remedies, self.session.remedy_wanted.emit)
            text = f"{error} Intramax can group the zones by their flows alone."
            self.show_placeholder(_TITLE, text, {"Use Intramax": self._use_intramax, **actions})
        else:
            text = "Merge the zones into connected regions of equal population, of equal area, or that hold most moves."
            self.show_placeholder(_TITLE, text, {"Design the regions": self.submit})

    def _use_intramax(self) -> None:
        self.form.set_value("objective", "intramax")
        with suppress(InputError):
            zones = len(self.session.loaded_system())
            if self._settings_in_use().regions >= zones:
                self.form.set_value("regions", max(2, zones // 3))
        self.submit()

    def _offer_settings(self) -> None:
        system, used = self.session.system, DesignSettings.names_for(self.form.editors["objective"].value)
        has_neighbours = system is not None and "neighbours" not in lacking(system)
        for name in options_of(DesignSettings):
            self.form.set_in_use(name, name in used and (name != "connected" or has_neighbours))

    def _settings_in_use(self) -> DesignSettings:
        self._offer_settings()
        return self.form.settings()

    def _designed_with(self) -> DesignSettings | None:
        run = self.session.run("regions")
        return DesignSettings.of(run.zonation) if run and run.zonation else None

    def _possible_scales(self) -> range | None:
        """Those of the tree that the regions on view were cut from, if it is of the flows on view."""
        run, design = self.session.run("regions"), self._designed_with()
        if not (run and design and design.objective == "intramax" and run.group == self.session.group):
            return None
        if self.session.project.out_of_date(run.id):
            return None
        return possible_scales(run.result.merged_from[0], design.connected)

    def _trial(self) -> DesignSettings | None:
        """The form's settings, if they ask only for another cut of that tree."""
        design, possible = self._designed_with(), self._possible_scales()
        with suppress(InputError):
            asked = self.form.settings()
            if design and possible and asked.regions in possible and asked.regions != design.regions:
                return asked if replace(asked, regions=design.regions) == replace(design, seed=asked.seed) else None
        return None

    def _try(self, scale: object) -> None:
        """A fork of the dendrogram gives a number of regions, but a point of the sweep's chart gives a pair."""
        design, possible = self._designed_with(), self._possible_scales()
        if design and possible and isinstance(scale, int) and scale in possible:
            self.form.set_settings(replace(design, regions=scale))
            self._follow_form()

    def _follow_form(self) -> None:
        self._offer_settings()
        trial = self._trial()
        if (trial.regions if trial else None) == self._drawn_trial:
            self._mark()
        elif not self._following.isActive():
            self._following.start()

    def _mark(self) -> None:
        if not (settings := self._designed_with()):
            return
        if trial := self._trial():
            self.show_results()
            text = f"These {trial.regions:,} regions are only on view. Keep them to use them on the other tabs."
            self.banner.say(text, "info", {"Keep these regions": self.submit})
        else:
            self.show_results(self.regions, self.form.differs_from(settings))
