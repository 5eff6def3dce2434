"""What the tabs that show a sweep share: the choice of an indicator and of an axis, and the scale chart."""

from collections.abc import Mapping
from functools import lru_cache

from PySide6.QtWidgets import QWidget

from studio.charts.chart import Chart
from studio.charts.sweep import ScaleAxis, scale_chart
from studio.indicators.catalogue import Indicator
from studio.sweeps.findings import own_values
from studio.sweeps.result import SweepResult
from ui.session import Session
from ui.widgets.controls import Choice, column, label, labelled, tooltip
from ui.widgets.pane import Maker

_MEASURES = {"regions": "Regions", "area": "Mean area", "population": "Mean population"}

_own_values = lru_cache(maxsize=1)(own_values)


class IndicatorChoice(Choice):
    """The chosen indicator's meaning and formula are its tooltip."""

    def __init__(self, indicators: Mapping[str, Indicator], first: str) -> None:
        super().__init__(name="Indicator")
        self._indicators = indicators
        labels = {name: indicator.label for name, indicator in indicators.items()}
        self.set_choices(labels, {name: indicator.hint for name, indicator in indicators.items()})
        self.currentIndexChanged.connect(self._explain)
        self.set_value(first)

    @property
    def indicator(self) -> Indicator:
        return self._indicators[self.value]

    def explained(self) -> QWidget:
        """The choice as a field of a form, with the meaning and the formula written out below it."""
        meaning, field = label(self.indicator.hint, "muted"), QWidget()
        self.currentIndexChanged.connect(lambda: meaning.setText(self.indicator.hint))
        field.setLayout(column(labelled("Indicator", self), meaning))
        return field

    def _explain(self) -> None:
        self.setToolTip(tooltip(self.indicator.hint))


def axis_choice() -> Choice:
    axes = {ScaleAxis(name, log): words + ", log" * log for name, words in _MEASURES.items() for log in (False, True)}
    choice = Choice(axes, "Horizontal axis")
    choice.setToolTip("What the horizontal axis shows")
    choice.setMinimumContentsLength(12)
    return choice


def scale_chart_maker(session: Session, sweep: SweepResult, indicator: str, axis: ScaleAxis) -> Maker:
    """The scale chart with the picked zonation ringed, and the user's regions marked if they are of the same zones."""
    picked = session.picked
    regions = None if session.project.is_out_of_date(sweep) else session.current_result("regions")

    def make() -> Chart:
        own = (len(regions), _own_values(sweep.settings, regions)) if regions and not sweep.groups else None
        return scale_chart(sweep, indicator, axis, picked, own)

    return make
