"""Random zonations: run a sweep, watch its chart grow, and see any zonation on the map."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QSpinBox

from studio.aggregation.region_settings import soundest_distance
from studio.analyses.sweep.views import scale_chart, views
from studio.charts.maps import zonation_map
from studio.charts.style import variant_key
from studio.indicators.catalogue import SWEPT
from studio.output import write_table
from studio.problems import InputError, counted
from studio.settings import Run
from studio.sweeps.result import SweepResult
from studio.sweeps.running import sweep
from studio.sweeps.settings import SweepSettings
from studio.system import ZoneSystem

from ...dialogs import TABLES_OUT, save_as
from ...session import Session
from ...tasks import TaskSlot
from ...widgets.controls import Choice, menu_button, spoken
from ...widgets.form import SettingsForm
from ...widgets.geography import swept_regions
from ...widgets.page import Page
from ...widgets.pane import Pane
from ...widgets.scales import AxisChoice, IndicatorChoice, scale_chart_maker
from .regions import export_regions_as

FIELDS = (
    "scales",
    "configurations",
    "method",
    "by",
    "seed",
    "equalise",
    "region_distance",
    "model",
    "also_mean",
    "decay",
    "criterion",
)
# Drawing takes the interpreter from the sweep, so after each picture the chart rests for several times as long.
TICK_MILLISECONDS = 100
REST_TICKS = 3
ALSO_MEAN = 20  # zonations of each scale: enough for a steady second line, and few enough to add little time


class SweepPage(Page):
    watches = ("sweep", "regions")
    makes = "sweep"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.form = SettingsForm(SweepSettings(), FIELDS, listed=["by", "also_mean"])
        self.form.explain("scales", "Numbers of regions, such as “10 to 200 by 10” or “12, 40”.")
        self.add_settings(self.form)
        self.indicator = IndicatorChoice(SWEPT, "migrants", session=session)
        self.axis = AxisChoice(session)
        self.indicator.setMinimumContentsLength(20)
        self.scale = Choice(name="Number of regions")
        self.configuration = spoken(QSpinBox(minimum=1, prefix="No. "), "Zonation")
        self.configuration.setKeyboardTracking(False)
        self.configuration.setMinimumWidth(76)
        self.scale.setMinimumWidth(112)
        self.configuration.setToolTip("Which of the random zonations of this scale")
        uses = {
            "Keep as a set of regions": self.keep_regions,
            "Export these regions…": lambda: export_regions_as(session, self, self._picked_regions()),
            "Save every zonation's members…": self.save_memberships,
        }
        self.use_button = menu_button("Use", uses)
        self.chart = Pane(session, self.indicator, self.axis)
        self.map = Pane(session, self.scale, self.configuration, self.use_button)
        self.table = Pane(session)
        self.set_panes([self.chart, self.map], self.table, (4, 3))
        self._keeping = TaskSlot(session.tasks, self)
        self._redraw = QTimer(self, interval=TICK_MILLISECONDS)
        self._rest = 0
        self._distance, self._distance_chosen = self.form.editors["region_distance"], False
        self._connect()

    def _connect(self) -> None:
        self._redraw.timeout.connect(self._draw_so_far)
        self.form.changed.connect(self._follow_form)
        self._distance.currentIndexChanged.connect(self._choose_distance)
        self.indicator.currentIndexChanged.connect(self.invalidate)
        self.axis.currentIndexChanged.connect(self.invalidate)
        self.scale.currentIndexChanged.connect(self._pick_from_controls)
        self.configuration.valueChanged.connect(self._pick_from_controls)
        self.chart.chart_view.point_clicked.connect(self._pick_point)
        self.session.picked_changed.connect(self.invalidate)
        self.slot.busy_changed.connect(self._follow_run)

    @property
    def result(self) -> SweepResult | None:
        return self.session.result("sweep")

    def restore(self) -> None:
        self._offer_groupings()
        settings = self.result.settings if self.result else SweepSettings(also_mean=ALSO_MEAN)
        counts = sorted({ALSO_MEAN, 200, settings.also_mean or ALSO_MEAN})
        self.form.set_choices("also_mean", {None: "No", **{n: f"On {n:,} zonations a scale" for n in counts}})
        if not (settings.model and settings.region_distance == "effective"):
            settings = replace(settings, also_mean=ALSO_MEAN)  # ready for a change to effective distances
        self.form.set_settings(settings)
        self._distance_chosen = self.result is not None

    def settings(self) -> SweepSettings:
        """The form's settings, without the second β where that is hidden."""
        settings = replace(self.form.settings(), zones=True)
        return settings if settings.has_two_betas else replace(settings, also_mean=None)

    def run(self) -> None:
        system = self.session.loaded_system()
        self._offer_distance()
        settings, workers = self.settings(), self.session.workers()
        done = self.session.filer("sweep")
        self.start(lambda progress: sweep(system, settings, progress, workers), done, "Starting the sweep")

    def repeat(self) -> Run | None:
        return self.result.repeat() if self.result else None

    def refresh(self) -> None:
        self._offer_groupings()
        self._offer_distance()
        self._follow_form()
        result, system = self.result, self.session.system
        for control in (self.scale, self.configuration, self.use_button):
            control.setVisible(not self._growing())
        if self._growing():
            return
        if result:
            self._show(result)
        elif system is None:
            self.ask_for_data()
        elif self.is_running_here:
            self.show_placeholder("Starting the sweep", "The very first one takes longer, while its code is compiled.")
        elif self.slot.busy:
            self.show_placeholder("Another sweep is running", "It goes to its own data. This one can start after it.")
        elif not self.wait_if_lacking("neighbours", "How much do the borders matter?", "Merging zones at random"):
            text = (
                f"Merge the {counted(len(system), 'zone')} of {system.title} into thousands of random zonations, and "
                "see how each indicator depends on the number of regions and on where their borders run."
            )
            self.show_placeholder("How much do the borders matter?", text, {"Run the sweep": self.submit})

    def _show(self, result: SweepResult) -> None:
        name, (scale, configuration) = self.indicator.value, self._picked()
        for control in (self.scale, self.configuration):
            control.blockSignals(True)
        self.scale.set_choices({each: counted(each, "region") for each in result.scales})
        self.scale.set_value(scale)
        self.configuration.setMaximum(result.configurations_at(scale))
        self.configuration.setValue(configuration)
        for control in (self.scale, self.configuration):
            control.blockSignals(False)
        regions = self._picked_regions()
        self.chart.set_view(scale_chart_maker(self.session, result, name, self.axis.value))
        self.map.set_view(lambda: zonation_map(regions()), variant_key("zonation", scale, configuration))
        own = views(result, [name])
        this = {"This indicator by scale": own[f"by_scale/{name}"].make}
        self.table.set_views(this | own.pick("summary", "runs").makers())
        self.show_results(result, self._has_changed(result))

    def _picked(self) -> tuple[int, int]:
        return self.session.picked or (0, 0)

    def _picked_regions(self) -> Callable[[], ZoneSystem]:
        return partial(swept_regions, self.result, *self._picked())

    def keep_regions(self) -> None:
        regions, file = self._picked_regions(), self.session.filer("regions")

        def keep(regions: ZoneSystem) -> None:
            self.session.say(f"These {counted(len(regions), 'region')} can now be chosen on the other tabs.")
            file(regions)

        self._keeping.start(lambda _: regions(), keep)

    def save_memberships(self) -> None:
        if result := self.result:
            save_as(self.session, self, "Memberships", TABLES_OUT, lambda path: write_table(result.memberships(), path))

    def _pick_point(self, key: tuple[int, int]) -> None:
        if not self._growing():
            self.session.pick(*key)

    def _pick_from_controls(self) -> None:
        if result := self.result:
            scale = self.scale.value
            self.session.pick(scale, min(self.configuration.value(), result.configurations_at(scale)))

    def _offer_groupings(self) -> None:
        groupings = self.session.system.groupings if self.session.system else ()
        self.form.set_choices("by", {None: "All migrants together", **{name: name for name in groupings}})
        self.form.set_shown("by", bool(groupings))

    def _offer_distance(self) -> None:
        """Until the user has chosen, the choice follows the data."""
        if self.session.system and not self._distance_chosen:
            self._distance.blockSignals(True)
            self._distance.set_value(soundest_distance(self.session.system))
            self._distance.blockSignals(False)

    def _choose_distance(self) -> None:
        self._distance_chosen = True

    def _has_changed(self, result: SweepResult) -> bool:
        try:
            return self.settings() != result.settings
        except InputError:
            return True

    def _follow_form(self) -> None:
        fits, effective = self.form.editors["model"].isChecked(), self._distance.value == "effective"
        has_flows = not (self.session.system and self.session.system.totals)
        for name in ("region_distance", "model"):
            self.form.set_shown(name, has_flows)
        for name in ("decay", "criterion"):
            self.form.set_shown(name, has_flows and (fits or effective))
        self.form.set_shown("also_mean", has_flows and fits and effective)
        if self.result:
            self.show_results(self.result, self._has_changed(self.result))

    def _growing(self) -> bool:
        return self.is_running_here and self.slot.step is not None and self.slot.step.partial is not None

    def _follow_run(self, busy: bool) -> None:
        (self._redraw.start if busy else self._redraw.stop)()
        self.invalidate()

    def _draw_so_far(self) -> None:
        so_far = self.slot.step and self.slot.step.partial
        self._rest = self._rest + REST_TICKS if self.chart.busy else max(0, self._rest - 1)
        if so_far and self.is_running_here and self.isVisible() and not self._rest:
            self._rest = REST_TICKS
            name, axis = self.indicator.value, self.axis.value
            self.refresh()
            self.show_results()
            self.chart.grow(lambda: scale_chart(so_far(), name, axis))
            self.map.say("When the sweep has ended, click a point of the chart to see its regions here.")
            self.table.say("The table follows when the sweep has ended.")
