"""The page of the population projection: scenarios side by side, for a region and a year of the user's choice."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QSlider, QWidget

from studio.analyses import ANALYSES
from studio.analyses.projection.charts import name_of, pages_of
from studio.analyses.projection.outlook import Outlook
from studio.analyses.projection.run import ProjectionResult
from studio.analyses.projection.settings import FACTORS, ProjectionSettings
from studio.analyses.projection.views import figures, most_affected, totals_view
from studio.analyses.view import Views
from studio.problems import InputError, Remedy

from ...session import Session
from ...widgets.analysis_page import AnalysisPage
from ...widgets.controls import Choice, button, column, holding, label, row, spoken
from ...widgets.form import SettingsForm
from .scenarios import ScenarioList

FOLLOW_MILLISECONDS = 120
_RARE = ("years", "open_group", "smooth", "stable")
_OF_A_REGION = ("pyramids", "pyramids_over_time", "rates")


class ProjectionPage(AnalysisPage):
    def __init__(self, session: Session) -> None:
        self._outlook: Outlook | None = None
        self._families: dict[str, str] = {}  # of the charts on offer, by title
        super().__init__(session, ANALYSES["projection"], ["steps", "start"])
        self._follow = QTimer(self, singleShot=True, interval=FOLLOW_MILLISECONDS)
        self._follow.timeout.connect(self._draw)
        self.slider.valueChanged.connect(self._slide)
        self.region.currentIndexChanged.connect(self._draw)
        self.chart_pane.switched.connect(self._offer_controls)
        self.scenarios.changed.connect(self.invalidate)
        self.scenarios.submitted.connect(self.submit)
        self._offer_controls()

    def own_settings(self) -> Sequence[QWidget]:
        self.scenarios = ScenarioList()
        self.rare_form = SettingsForm(ProjectionSettings(), _RARE)
        self._more = button("More settings", self._unfold, "link", "Years of events, smoothing, the stable population")
        rare = holding(column(row(self._more, None), self.rare_form, spacing=0))
        self.rare_form.hide()
        return [self.scenarios, rare]

    def own_controls(self) -> Sequence[QWidget]:
        self.region = Choice(name="Region")
        self.region.setMinimumContentsLength(12)
        self.slider, self._year = spoken(QSlider(Qt.Orientation.Horizontal), "Year"), label(wrap=False)
        self.slider.setMinimumWidth(130)
        self.slider.setPageStep(1)
        self._year.setMinimumWidth(self.fontMetrics().horizontalAdvance("year 000"))
        return [self.region, self.slider, self._year]

    def settings(self) -> ProjectionSettings:
        rare = self.rare_form.settings()
        factors = self.scenarios.rows[0].scenario().factors
        return replace(super().settings(), **{name: getattr(rare, name) for name in _RARE}, **factors)

    def set_settings(self, settings: ProjectionSettings) -> None:
        super().set_settings(settings)
        self.rare_form.set_settings(settings)
        self.scenarios.set_scenarios([settings.scenario])
        if any(map(self.rare_form.is_set, _RARE)):
            self._unfold()

    def arguments(self) -> dict[str, Any]:
        return {"scenarios": self.scenarios.scenarios()}

    def restore(self) -> None:
        super().restore()
        if self.result:
            self.scenarios.set_scenarios(self.result.given)

    def has_changed(self, result: ProjectionResult) -> bool:
        try:
            return super().has_changed(result) or self.scenarios.scenarios() != result.given
        except InputError:
            return True

    def show_error(self, error: InputError) -> None:
        if error.setting in ("scenarios", *FACTORS):
            self.scenarios.error.say(str(error), "error")
            self.scroll_to(self.scenarios.error)
            return
        if error.setting in _RARE:
            self._unfold()
        super().show_error(error)

    def mend(self, remedy: Remedy) -> None:
        if remedy.setting in _RARE:
            self._unfold()
            self.rare_form.apply(remedy)
            self.submit()
        else:
            super().mend(remedy)

    def offer_figures(self, views: Views) -> None:
        """Another run of the same regions and years keeps the one that was chosen of each."""
        result, before = self._shown, self._outlook
        outlook = self._outlook = result.parts[self.group.value or ""]
        regions = [region for page in pages_of(outlook) for region in page]
        for control in (self.region, self.slider):
            control.blockSignals(True)
        self.region.set_choices({region: name_of(outlook, region) for region in regions})
        if not before or before.regions != outlook.regions:
            self.region.set_value(most_affected(result, outlook))
        if not before or before.years != outlook.years:
            self.slider.setRange(0, len(outlook.years) - 1)
            self.slider.setValue(self.slider.maximum())
        for control in (self.region, self.slider):
            control.blockSignals(False)
        self._draw()

    def _draw(self) -> None:
        result, group, outlook = self._shown, self.group.value or "", self._outlook
        if not result or not outlook or result.parts.get(group) is not outlook:
            return
        region, step = self.region.value, self.slider.value()
        page = next(at for at, panels in enumerate(pages_of(outlook)) if region in panels)
        totals = replace(totals_view(result, group, page), title="Population by scenario")
        offered = Views([totals, *figures(result, group, region, step)])
        self._families = {view.title: view.key.partition("/")[0] for view in offered}
        self._year.setText(outlook.when(step))
        super().offer_figures(offered)
        self._offer_controls()

    def _slide(self, step: int) -> None:
        if self._outlook:
            self._year.setText(self._outlook.when(step))
        if not self._follow.isActive():
            self._follow.start()

    def _offer_controls(self) -> None:
        key = self._families.get(self.chart_pane.picker.value, "")
        paged = key == "totals" and self._outlook is not None and len(pages_of(self._outlook)) > 1
        self.region.setVisible(self.region.count() > 1 and (paged or key in _OF_A_REGION))
        for control in (self.slider, self._year):
            control.setVisible(key == "pyramids")

    def _unfold(self) -> None:
        self._more.hide()
        self.rare_form.show()


page = ProjectionPage
