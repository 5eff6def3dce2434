"""What the tabs that show a sweep share: the choice of an indicator and of an axis, and the scale chart."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QWidget

from studio.aggregation.region_settings import REGION_DISTANCES, RegionSettings, soundest_distance
from studio.analyses.regions.line import marks_of
from studio.analyses.sweep.views import ScaleAxis, scale_chart
from studio.charts.chart import Chart
from studio.data.needs import in_words, lacking
from studio.indicators.catalogue import Indicator
from studio.settings import options_of
from studio.sweeps.result import SweepResult
from studio.system import ZoneSystem

from ..session import Session
from .controls import Choice, column, label, labelled, tooltip
from .pane import Maker

_MEASURES = {"regions": "Regions", "area": "Mean area", "population": "Mean population"}
_OF_TOTALS = ("anmr", "net_migration")


class IndicatorChoice(Choice):
    """Starts on the first of `preferred` that the session's data can give. Its tooltip has meaning and formula."""

    def __init__(
        self,
        indicators: Mapping[str, Indicator],
        *preferred: str,
        session: Session | None = None,
        of_regions: bool = True,
    ) -> None:
        super().__init__(name="Indicator")
        self._of_regions = of_regions  # or else of the zones too, of which totals say more
        self._session, self._indicators, self._preferred = session, indicators, preferred
        self.currentIndexChanged.connect(self._explain)
        self.activated.connect(self._prefer)
        if session:
            session.system_changed.connect(self._offer)
        self._blank: dict[str, str] | None = None
        self._offer()

    @property
    def indicator(self) -> Indicator:
        return self._indicators[self.value]

    @property
    def available(self) -> list[str]:
        """The indicators that the data can give, the chosen one first."""
        return [name for name in dict.fromkeys([self.value, *self._indicators]) if name not in (self._blank or ())]

    def explained(self) -> QWidget:
        """The choice as a field of a form, with the meaning and the formula written out below it."""
        meaning, field = label(self.indicator.hint, "muted"), QWidget()
        self.currentIndexChanged.connect(lambda: meaning.setText(self.indicator.hint))
        field.setLayout(column(labelled("Indicator", self), meaning))
        return field

    def _offer(self) -> None:
        lacks = _lacking(self._session)
        if self._of_regions and "flows" in lacks:
            lacks |= {"totals"}
        wants = {name: each.wants(lacks) for name, each in self._indicators.items()}
        blank = {name: f" (needs {in_words(needs)})" for name, needs in wants.items() if needs}
        if blank != self._blank:
            self._blank = blank
            self.set_choices(
                {name: each.label + blank.get(name, "") for name, each in self._indicators.items()},
                {name: each.hint for name, each in self._indicators.items()},
            )
            self.grey_out(blank)
            usual = [name for name in _OF_TOTALS if name in self._indicators]
            self.set_value(next(name for name in (*self._preferred, *usual, *self._indicators) if name not in blank))

    def _prefer(self) -> None:
        self._preferred = tuple(dict.fromkeys((self.value, *self._preferred)))

    def _explain(self) -> None:
        self.setToolTip(tooltip(self.indicator.hint))


class AxisChoice(Choice):
    def __init__(self, session: Session) -> None:
        axes = {
            ScaleAxis(name, log): words + ", log" * log for name, words in _MEASURES.items() for log in (False, True)
        }
        super().__init__(axes, "Horizontal axis")
        self._session = session
        self.setToolTip("What the horizontal axis shows")
        self.setMinimumContentsLength(12)
        session.system_changed.connect(self._offer)
        self._offer()

    def _offer(self) -> None:
        blank = [ScaleAxis(name, log) for name in _lacking(self._session) & _MEASURES.keys() for log in (False, True)]
        self.grey_out(blank)
        if self.value in blank:
            self.setCurrentIndex(0)


class DistanceChoice(Choice):
    """How distances between new regions are measured. Until the user picks, it follows the sweep, or else the data."""

    def __init__(self, session: Session) -> None:
        option = options_of(RegionSettings)["region_distance"]
        super().__init__({None: option.blank, **REGION_DISTANCES}, option.label)
        self.field = labelled(option.label, self, option.help)
        self._session, self._picked = session, False
        self.activated.connect(self._pick)
        for signal in (session.changed, session.system_changed):
            signal.connect(self._follow)
        self._follow()

    @property
    def rule(self) -> str | None:
        self._follow()  # a page may hear of a change before this list does
        return self.value

    def _pick(self) -> None:
        self._picked = True

    def _follow(self) -> None:
        system, sweep = self._session.system, self._session.current_result("sweep")
        if system and not self._picked:
            self.set_value(sweep.settings.region_distance if sweep else soundest_distance(system))


def _lacking(session: Session | None) -> set[str]:
    return lacking(session.system) if session and session.system else set()


def scale_chart_maker(
    session: Session,
    sweep: SweepResult,
    indicator: str,
    axis: ScaleAxis,
    on_view: tuple[Callable[[], ZoneSystem], str] | None = None,
) -> Maker:
    """The scale chart with the picked zonation ringed, and the user's regions marked if they are of the same zones.

    `on_view` makes and names the regions that a page shows in place of those.
    """
    picked = session.picked
    run = session.run("regions")
    is_current = run is not None and not (session.project.is_out_of_date(sweep) or session.project.out_of_date(run.id))
    regions, name = None, ""
    if run and is_current and not sweep.groups:
        regions, name = on_view or (session.regions_maker(run), run.label)
    kept, made_with = session.project.run_of(sweep), {}
    if kept and not (run and regions and name != run.label):  # regions that are only on view can't be made again
        made_with = {"owner": kept.id, "axis": (axis.measure, axis.log), "regions": run.id if run and regions else ""}

    def make() -> Chart:
        marks = marks_of(sweep, regions(), name, indicator) if regions else {}
        chart = partial(scale_chart, sweep, indicator, axis, **marks)
        return replace(chart(picked=picked), draw_unmarked=chart().draw, made_with=made_with)

    return make
