"""Distance decay: fit a constrained model to zones or regions, and see where it fits and where it does not."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QWidget

from studio.analyses import ANALYSES
from studio.analyses.model.views import views
from studio.analyses.sweep.views import views as sweep_views
from studio.data.estimated import model_caution
from studio.data.needs import lacking, require
from studio.indicators.catalogue import BETA
from studio.interaction.models import ModelResult, mass_columns
from studio.interaction.settings import MASSES, ModelSettings
from studio.sweeps.result import SweepResult
from studio.system import ZoneSystem

from ...dialogs import TABLES_OUT, choose_new_file
from ...session import Session
from ...widgets.controls import Choice, button, label, labelled, row
from ...widgets.notice import Notice
from ...widgets.pane import Maker
from ...widgets.scales import AxisChoice, scale_chart_maker
from ...widgets.zones_page import ZonesPage

BY_SCALE = "β by scale"
FLOW_COUNTS = (10, 25, 50, 100, 250, 1000)
MANY_ZONES = 100


def _before_sweep(system: ZoneSystem | None) -> str:
    if system:
        require(system, "neighbours", BY_SCALE)
    return "Run a sweep on the Aggregation tab, with β, to see how it depends on the number of regions."


class ModelPage(ZonesPage):
    watches = ("sweep", "regions")
    makes = "model"
    run_text, geography_label = "Fit", "Fit to"

    def __init__(self, session: Session) -> None:
        super().__init__(session, ANALYSES["model"], listed=MASSES["none"])
        self.most = Choice({count: f"The {count:,} largest" for count in FLOW_COUNTS})
        self.most.set_value(50)
        self.zone = Choice()
        self.save_button = button("Save predicted flows…", self.save_predicted, "link")
        self._filters = (
            label("On the map", "heading"),
            labelled("Flows", self.most),
            labelled("Into and out of", self.zone, "Or click a place on the map, and the sea for all places"),
        )
        self.caution = Notice()
        self.add_settings(self.caution, *self._filters, row(self.save_button, None))
        self._shown: ModelResult | None = None
        self._connect()

    def own_controls(self) -> Sequence[QWidget]:
        self.axis = AxisChoice(self.session)
        return [self.axis]

    def _connect(self) -> None:
        for signal in (self.session.picked_changed, self.axis.currentIndexChanged):
            signal.connect(self.invalidate)
        for choice in (self.most, self.zone):
            choice.currentIndexChanged.connect(lambda: self._show_flows())
        self.chart.shown.connect(lambda: self.axis.setVisible(self.chart.picker.value == BY_SCALE))
        self.chart.chart_view.point_clicked.connect(self._fit_picked)
        self.map.map_view.clicked.connect(lambda zone: self.zone.set_value(zone if zone >= 0 else None))
        self.zone.activated.connect(self._select_zone)

    def _select_zone(self) -> None:
        self.selection.choose([] if self.zone.value is None else [self.result.system.codes[self.zone.value]])

    def restore(self) -> None:
        self._offer_masses()
        super().restore()

    def settings(self) -> ModelSettings:
        """The form's settings, without the masses that its constraint hides."""
        settings = self.form.settings()
        return replace(settings, **{name: None for name in MASSES["none"] if name not in settings.masses})

    def has_changed(self, result: ModelResult) -> bool:
        return self.settings() != result.settings

    def refresh(self) -> None:
        result, sweep = self.result, self._sweep()
        self._offer_masses()
        self.follow_settings()
        self.caution.say(model_caution(self.session.system), "warning")
        for widget in self._filters:
            widget.setVisible(result is not None and "position" not in lacking(result.system))
        self.save_button.setVisible(bool(result and result.factors))
        if result is None and sweep is None:
            self._invite()
            return
        charts: dict[str, Maker] = views(result).makers("chart") if result else {}
        charts[BY_SCALE] = (
            scale_chart_maker(self.session, sweep, BETA.name, self.axis.value)
            if sweep
            else partial(_before_sweep, self.session.system)
        )
        before = self._shown
        first = result is not None and (before is None or before.settings.beta_by != result.settings.beta_by)
        self.chart.set_views(charts, next(iter(charts)) if first and self.geography.value != "picked" else None)
        if result and result is not self._shown:
            by_name = sorted(enumerate(result.system.labels), key=lambda zone: zone[1].casefold())
            self.zone.set_choices({None: "All places"})
            self.zone.set_choices({None: "All places", **dict(by_name)})
        self._shown = result
        self._show_flows(fresh=first)
        if first:
            self.table.picker.setCurrentIndex(0)

    def save_predicted(self) -> None:
        result = self.result
        if result and (path := choose_new_file(self.session, self, "Save as", "Predicted flows", TABLES_OUT)):
            write = partial(result.save_predicted, path)
            self.start(write, lambda _: self.session.say(f"Saved {path}"), "Saving", saves=True)

    def _sweep(self) -> SweepResult | None:
        sweep = self.session.current_result("sweep")
        return sweep if sweep and sweep.settings.model and not sweep.system.totals else None

    def _show_flows(self, fresh: bool = False) -> None:
        result, sweep, most, zone = self._shown, self._sweep(), self.most.value, self.zone.value
        tables: dict[str, Maker] = {}
        if result:
            own = views(result, most, zone)
            # Between many small zones the largest flows are too short to see.
            far = len(result.system) > MANY_ZONES
            opening = "zone_beta_map" if result.settings.beta_by else "long_flows" if far else "flows"
            self.map.set_views(own.makers("map"), own[opening].title if fresh else None)
            tables |= own.makers("table")
        else:
            self.map.say("Press Fit to map the flows and what the model misses, or click a point of the chart.")
        if sweep:
            tables[BY_SCALE] = sweep_views(sweep, [BETA.name])["by_scale/beta"].make
        self.table.set_views(tables)

    def _fit_picked(self, key: tuple[int, int]) -> None:
        self.session.pick(*key)
        self.geography.set_value("picked")
        self.slot.abandon()
        self.submit()

    def _invite(self) -> None:
        if self.session.system is None:
            self.ask_for_data()
            return
        title, subject = "How much does distance deter?", "A model of distance decay"
        if not any(self.wait_if_lacking(need, title, subject) for need in ("flows", "distance")):
            self.show_placeholder(
                "How much does distance deter?", self.analysis.purpose, {"Fit the model": self.submit}
            )

    def _offer_masses(self) -> None:
        columns = mass_columns(self.session.system) if self.session.system else []
        for name in MASSES["none"]:
            self.form.set_choices(name, {None: "Population", **{column: column for column in columns}})

    def follow_settings(self) -> None:
        constraint = self.form.editors["constraint"].value
        doubly = constraint == "doubly"
        shown = {
            "beta_by": doubly,
            "criterion": doubly and self.form.editors["beta_by"].value is None,
            "competing": constraint == "origins",
        }
        # All are put right before any signal, as the settings can't be read while one of them clashes.
        with QSignalBlocker(self.form):
            for name, applies in shown.items():
                self.form.set_shown(name, applies)
                if not applies:
                    self.form.set_value(name, getattr(ModelSettings(), name))
        for name in MASSES["none"]:
            self.form.set_shown(name, name in MASSES[constraint])
        if self.result is None and self._sweep():
            self.show_results()
        super().follow_settings()
