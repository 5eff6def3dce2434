"""The Indicators tab: a page for each kind of indicator."""

from functools import cache, partial

from PySide6.QtWidgets import QCheckBox, QWidget

from studio.analyses.overview.indicators import global_listing, indicator_notes, local_listing, local_map, ranking_chart
from studio.analyses.questions import Question
from studio.analyses.robust.views import views as robust_views
from studio.analyses.sweep.views import views as sweep_views
from studio.data.needs import lacking
from studio.indicators.catalogue import LOCAL, SWEPT
from studio.indicators.local import local_indicators
from studio.problems import InputError, Note, counted
from studio.settings import Run
from studio.sweeps.findings import RobustLocal, robust_local

from ...session import Session
from ...tasks import TaskSlot
from ...widgets.controls import Choice, button, label, labelled, tooltip
from ...widgets.geography import GeographyChoice
from ...widgets.notice import Notice
from ...widgets.page import Page
from ...widgets.pages import Pages
from ...widgets.pane import Pane
from ...widgets.scales import AxisChoice, IndicatorChoice, scale_chart_maker
from ..pages import pages_of
from .density import DensityPage


class Tab(Pages):
    def __init__(self, session: Session) -> None:
        pages = {"Global, by scale": GlobalPage, "Local, on the map": LocalPage}
        robust = pages_of("indicators", robust={"Robust maps": RobustPage})
        super().__init__(session, "Show", {**pages, **robust, "Concentration or dispersal": DensityPage})


class GlobalPage(Page):
    question = Question.HOW_MUCH
    watches = ("sweep", "regions")

    def __init__(self, session: Session) -> None:
        super().__init__(session, None)
        self.indicator = IndicatorChoice(SWEPT, "cmi", "mei", session=session)
        self.axis = AxisChoice(session)
        self.geography = GeographyChoice(session)
        self._of_sweep = self.indicator.explained(), labelled("Horizontal axis", self.axis)
        self._before_sweep = (
            label("After a sweep, this page also charts each indicator against the number of regions.", "muted"),
            button("Go to the sweep", session.sweep_wanted.emit, "primary"),
        )
        self.add_settings(*self._of_sweep, labelled("Table of values for", self.geography), *self._before_sweep)
        self.caution, self._checking = Notice(), TaskSlot(session.tasks, self)
        self.add_settings(self.caution)
        self.chart, self.spread, self.table = Pane(session), Pane(session), Pane(session)
        self.set_panes([self.chart, self.spread], self.table, (1, 1))
        for signal in (self.indicator.currentIndexChanged, self.axis.currentIndexChanged, self.geography.changed):
            signal.connect(self.invalidate)
        session.picked_changed.connect(self.invalidate)
        self.chart.chart_view.point_clicked.connect(self._pick)

    def repeat(self) -> Run | None:
        return self.geography.run("indicators")

    def command_line(self, run: Run) -> str:
        return self.geography.command_line(run)

    def refresh(self) -> None:
        sweep, name = self.session.result("sweep"), self.indicator.value
        for widget in self._of_sweep:
            widget.setVisible(sweep is not None)
        can_sweep = self.session.system is not None and "neighbours" not in lacking(self.session.system)
        for widget in self._before_sweep:
            widget.setVisible(sweep is None and can_sweep)
        if self.session.system is None:
            self.ask_for_data()
            return
        system = self.geography.maker()
        self._checking.abandon()
        self.caution.hide()
        if self.session.system.is_sample or self.session.system.estimated:
            self._checking.start(lambda _: indicator_notes(system()), self._warn)
        tables = {"Values": lambda: global_listing(system())}
        if holder := self.chart.parentWidget():
            holder.setVisible(sweep is not None)
        if sweep:
            self.chart.set_view(scale_chart_maker(self.session, sweep, name, self.axis.value))
            own = sweep_views(sweep, [name])
            self.spread.set_views({"Box plots": own[f"boxes/{name}"].make, **own.pick("effects").makers()})
            tables |= {"This indicator by scale": own[f"by_scale/{name}"].make, **own.pick("shares").makers()}
        self.table.set_views(tables)
        self.show_results(sweep)

    def _warn(self, notes: list[Note]) -> None:
        if notes:
            self.caution.say("\n\n".join(note.text for note in notes), "warning")

    def _pick(self, key: tuple[int, int]) -> None:
        self.session.pick(*key)
        self.geography.set_value("picked")


class LocalPage(Page):
    question = Question.GAINS

    def __init__(self, session: Session) -> None:
        super().__init__(session, None)
        self.indicator = IndicatorChoice(LOCAL, "net_rate", "net", session=session, of_regions=False)
        self.geography = GeographyChoice(session)
        self.hatch = QCheckBox("Hatch what could be chance")
        self.hatch.setToolTip(tooltip("Marks the places whose net migration is within 1.96 standard errors of zero."))
        self.hatch.setChecked(True)
        self.hatch.toggled.connect(self._draw)
        self.add_settings(self.indicator.explained(), labelled("For", self.geography), self.hatch)
        self.map, self.chart, self.table = Pane(session), Pane(session), Pane(session)
        self.set_panes([self.map, self.chart], self.table)
        self.indicator.currentIndexChanged.connect(self._draw)
        self.geography.changed.connect(self.invalidate)

    def repeat(self) -> Run | None:
        return self.geography.run("indicators", "--local")

    def command_line(self, run: Run) -> str:
        return self.geography.command_line(run)

    def refresh(self) -> None:
        if self.session.system is None:
            self.ask_for_data()
            return
        self._system = system = self.geography.maker()
        self._values = cache(lambda: local_indicators(system()))
        self._draw()
        self.show_results()

    def _draw(self) -> None:
        if self.session.system and not self._stale:  # or else `refresh` is about to draw
            system, values, name = self._system, self._values, self.indicator.value
            hatch, key = self.hatch.isChecked(), self.geography.figure_key
            self.hatch.setVisible(self.session.system.is_sample and LOCAL[name].signed)
            self.map.set_view(lambda: local_map(system(), name, values(), hatch=hatch), key(f"local/{name}"))
            self.chart.set_view(lambda: ranking_chart(system(), name, values()), key(f"ranking/{name}"))
            columns = self.indicator.available
            self.table.set_view(lambda: local_listing(system(), values(), columns))


class RobustPage(Page):
    watches = ("sweep", "robust")
    makes = "robust"

    def __init__(self, session: Session) -> None:
        super().__init__(session, "Map")
        self.indicator = IndicatorChoice(LOCAL, "net_rate", "net", session=session)
        self.scale, self.group = Choice(), Choice()
        self._group_field: QWidget = labelled("Group", self.group)
        self.add_settings(self.indicator.explained(), labelled("Scale", self.scale), self._group_field)
        self.mean, self.certainty, self.table = Pane(session), Pane(session), Pane(session)
        self.set_panes([self.mean, self.certainty], self.table, (1, 1))
        for choice in (self.indicator, self.scale, self.group):
            choice.currentIndexChanged.connect(self._mark)

    def restore(self) -> None:
        self._offer_scales()
        if robust := self.session.result("robust"):
            for choice, value in self._choices_of(robust):
                choice.set_value(value)

    def run(self) -> None:
        sweep = self.session.current_result("sweep")
        if sweep is None:
            raise InputError("Robust maps use the zonations of a sweep. Run one first, on the Aggregation tab.")
        work = partial(robust_local, sweep, self.scale.value, self.indicator.value, self.group.value)
        self.start(work, self.session.filer("robust"), "Mapping")

    def repeat(self) -> Run | None:
        return (robust := self.session.result("robust")) and robust.repeat()

    def refresh(self) -> None:
        self._offer_scales()
        title = "Maps that don't depend on the borders"
        text = "Give each zone the value of the region that holds it, in every random zonation of one scale."
        if robust := self.session.result("robust"):
            own = robust_views(robust)
            self.mean.set_view(own["mean"].make)
            self.certainty.set_views(own.pick("above_zero", "sd").makers())
            self.table.set_view(own["table"].make)
            self._mark()
        elif self.session.current_result("sweep"):
            self.show_placeholder(title, text, {"Make the maps": self.submit})
        elif self.session.system:
            go = {"Go to the sweep": self.session.sweep_wanted.emit}
            if not self.wait_if_lacking("neighbours", title, "Merging zones at random"):
                self.wait_for(title, f"{text} This needs a sweep first.", go)
        else:
            self.ask_for_data()

    def _offer_scales(self) -> None:
        sweep, was_empty = self.session.current_result("sweep"), not self.scale.count()
        self.scale.set_choices({scale: counted(scale, "region") for scale in (sweep.scales if sweep else ())})
        if was_empty and self.session.picked:
            self.scale.set_value(self.session.picked[0])
        groups = sweep.groups if sweep else ()
        self.group.set_choices({None: "All migrants together", **{group: group for group in groups}})
        self._group_field.setVisible(bool(groups))

    def _choices_of(self, robust: RobustLocal) -> list[tuple[Choice, object]]:
        return [(self.indicator, robust.indicator), (self.scale, robust.scale), (self.group, robust.group)]

    def _mark(self) -> None:
        if robust := self.session.result("robust"):
            self.show_results(robust, any(choice.value != value for choice, value in self._choices_of(robust)))
