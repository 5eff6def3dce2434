"""The charts and tables of a comparison, with the choices that each chart takes."""

from studio.analyses.comparison.result import Comparison, interval_words
from studio.analyses.comparison.views import views
from studio.analyses.sweep.views import MEASURES
from studio.indicators.catalogue import SWEPT

from ...session import Session
from ...widgets.controls import Choice
from ...widgets.pane import Maker, Pane
from ...widgets.scales import IndicatorChoice

CURVES, LEAGUE, DEVELOPMENT = "Scale curves", "League table", "Development"
_NO_INDICATORS = (
    "To correlate with development, choose Table, then “Read details and indicators…”. The table needs a column "
    "“dataset”, and a column of numbers for each indicator."
)


class ComparisonViews:
    """Two panes that show one interval of a comparison."""

    def __init__(self, session: Session) -> None:
        self._comparison: Comparison | None = None
        self.interval = Choice(name="Interval")
        self.indicator = IndicatorChoice({name: one for name, one in SWEPT.items() if one.changes_with_scale}, "cmi")
        self.axis = Choice(
            dict(zip(MEASURES, ("By regions", "By area", "By population"), strict=True)), "Horizontal axis"
        )
        self.measure, self.development = Choice({"mean_mei": ""}, "Measure"), Choice(name="Development indicator")
        choices = (self.indicator, self.axis, self.measure, self.development)
        self.chart, self.table = Pane(session, *choices), Pane(session)
        for choice in (self.indicator, self.measure):
            choice.setMinimumContentsLength(22)
        self.axis.setMinimumContentsLength(11)
        for choice in (self.interval, *choices):
            choice.currentIndexChanged.connect(self._draw)
        self.chart.switched.connect(self._offer_choices)

    def show(self, comparison: Comparison) -> None:
        self._comparison, measures = comparison, comparison.measures.items()
        groups = comparison.groups.items()
        self.interval.set_choices(
            {years or 0: f"{interval_words(years).capitalize()} ({len(some)})" for years, some in groups}
        )
        self.measure.set_choices(
            {name: one.label for name, one in measures}, {name: one.hint for name, one in measures}
        )
        self.development.set_choices({name: name for name in comparison.indicators})
        self._draw()

    def say(self, text: str) -> None:
        """Words in place of a comparison."""
        self._comparison = None
        self.chart.say(text)
        self._offer_choices()

    def _draw(self) -> None:
        if not (comparison := self._comparison):
            return
        indicator, measure, development = self.indicator.value, self.measure.value, self.development.value
        own = views(comparison, self.interval.value or None, [indicator], self.axis.value)
        charts: dict[str, Maker] = {
            CURVES: own[f"curves/{indicator}"].make,
            **own.pick("courgeau", "acmi").makers(),
            LEAGUE: own[f"league/{measure}"].make,
            **own.pick("inmi", "distance", "beta").makers(),
            DEVELOPMENT: own[f"development/{measure}/{development}"].make if development else lambda: _NO_INDICATORS,
        }
        self.chart.set_views(charts)
        self.table.set_views(own.pick("measures", "correlations", "all/scales").makers())
        self._offer_choices()

    def _offer_choices(self) -> None:
        view, correlating = (
            self.chart.picker.value,
            self.chart.picker.value == DEVELOPMENT and self.development.count() > 0,
        )
        self.indicator.setVisible(view == CURVES)
        self.axis.setVisible(view == CURVES)
        self.measure.setVisible(view == LEAGUE or correlating)
        self.development.setVisible(correlating)
