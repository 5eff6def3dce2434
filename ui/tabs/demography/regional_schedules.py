"""The page of the schedules by region: a place that is chosen on the map, the chart or the table shows its curve."""

from collections.abc import Sequence
from functools import partial

from studio.analyses.regional_schedules import ANALYSIS
from studio.analyses.regional_schedules.run import RegionalScheduleResult
from studio.analyses.regional_schedules.section import findings
from studio.analyses.regional_schedules.views import place_title

from ...session import Session
from ...widgets.controls import button, row
from ...widgets.zones_page import ZonesPage


class RegionalSchedulesPage(ZonesPage):
    run_text, geography_label = "Fit", "For"

    def __init__(self, session: Session) -> None:
        super().__init__(session, ANALYSIS)
        hint = "Fit the last year of the simulated country"
        example = button("Load an example", partial(self.on_simulated_year, self.submit), "link", hint)
        self.add_settings(row(example, None), self.finding)
        self.selection.changed.connect(self._show_place)

    def findings(self, result: RegionalScheduleResult) -> Sequence[str]:
        return findings(result)

    def _show_place(self) -> None:
        if self.result and len(places := self.result.system.positions(self.selection.codes)) == 1:
            self.chart.picker.set_value(place_title(self.result, places[0]))


page = RegionalSchedulesPage
