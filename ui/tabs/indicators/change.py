"""Change: two years, or two data sets, and with one click the change at every scale."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from PySide6.QtCore import Qt

from studio.analyses.analysis import Views
from studio.analyses.change import ANALYSIS
from studio.analyses.change.findings import findings
from studio.analyses.change.result import ChangeResult
from studio.analyses.change.run import change, serves
from studio.analyses.change.settings import OF_ZONATIONS, ChangeSettings
from studio.analyses.change.strata import strata_columns
from studio.analyses.common.by_group import ordered_levels
from studio.data.needs import lacking
from studio.data.tables.names import AGE, mentions
from studio.progress import Progress
from studio.project.data_set import DataSet
from studio.project.earlier import earlier_data, source_of
from studio.system import ZoneSystem
from studio.wording import capitalised

from ...session import Session
from ...widgets.controls import Choice, button, labelled
from ...widgets.groups_page import GroupsPage

AT_EVERY_SCALE = "Does it hold at every scale?"
_OF_GROUPS, _SHOWN_BY_SCALE = ("by", "first", "last"), ("scales", "configurations", "model")
MOST_FINDINGS = 4


class ChangePage(GroupsPage):
    run_text = "Compare"

    def __init__(self, session: Session) -> None:
        super().__init__(session, ANALYSIS, ("first", "last", "standardise"))
        self.earlier = Choice()
        self._earlier_field = labelled(
            "Compare", self.earlier, "Two groups of these flows, or another data set with this"
        )
        self.scale_button = button(
            AT_EVERY_SCALE, self.run_by_scale, "primary", "Measure both in many random zonations"
        )
        self._settings.insertWidget(0, self._earlier_field)
        self._settings.insertWidget(self._settings.indexOf(self.finding), self.scale_button)
        self._is_unfolded = False
        self.more_button = button("Choose the scales…", self._unfold, "link")
        self._settings.insertWidget(
            self._settings.indexOf(self.finding), self.more_button, 0, Qt.AlignmentFlag.AlignLeft
        )
        self.form.put_first(*_OF_GROUPS, "standardise", "by_scale", *_SHOWN_BY_SCALE)
        self._had_scales = False
        for choice in (self.form.editors["by"], self.earlier):
            choice.currentIndexChanged.connect(lambda: self.offer_choices())
        session.changed.connect(self._offer_data_sets)

    def findings(self, result: ChangeResult) -> Sequence[str]:
        return findings(result)[:MOST_FINDINGS]

    def on_the_right(self, views: Views) -> Views:
        maps = views.only("map")
        return maps if list(maps) else views.pick("zones", "flows")

    def first_view(self, titles: list[str]) -> str | None:
        """The chart by scale, when that has just been asked for."""
        had, self._had_scales = self._had_scales, bool(self.result and self.result.settings.by_scale)
        return titles[0] if self._had_scales and not had else None

    def can_compare(self) -> bool:
        return super().can_compare() or len(self.session.project.data_sets) > 1

    def ways_to_run(self) -> dict[str, Callable[[], object]]:
        return super().ways_to_run() | ({"Compare at every scale": self.run_by_scale} if self._can_merge() else {})

    def run_by_scale(self) -> None:
        self.form.set_value("by_scale", True)
        self.submit()

    def restore(self) -> None:
        result = self.result
        self._offer_data_sets()
        other = result and earlier_data(self.session.project, result)
        self.earlier.set_value(other.id if other else None)
        self.offer_choices()
        if result:  # first, as the other lists follow from it
            self.form.set_value("by", result.settings.by)
            self.offer_choices()
        self.form.set_settings(result.settings if result else self._defaults())

    def _defaults(self) -> ChangeSettings:
        """Ageing is allowed for wherever the data can show it."""
        return ChangeSettings(standardise=next((name for name in self._strata() if mentions(name, AGE)), None))

    def offer_choices(self) -> None:
        self._offer_data_sets()
        super().offer_choices()
        system, by = self.session.project.system, self.form.editors["by"].value
        levels = ordered_levels(system, by) if system and by else []
        for name, usual in (("first", levels[:1]), ("last", levels[-1:])):
            editor, before = self.form.editors[name], self.form.editors[name].value
            editor.set_choices({level: level for level in levels})
            if usual and before not in levels:
                editor.set_value(usual[0])
        self.form.set_choices("standardise", {None: "Nothing", **{name: capitalised(name) for name in self._strata()}})
        self.follow_settings()

    def _strata(self) -> list[str]:
        system, by = self.session.system, None if self.earlier.value else self.form.editors["by"].value
        return strata_columns(system, by) if system else []

    def _offer_data_sets(self) -> None:
        project = self.session.project
        others = {
            one.id: ", ".join([f"Since {one.name}", *dict(one.group).values()])
            for one in project.data_sets
            if one.id != project.current
        }
        self.earlier.set_choices(
            {None: "Two groups of these flows", **others} if self.columns() or not others else others
        )
        self._earlier_field.setVisible(bool(others))

    def _other(self) -> DataSet | None:
        return self.session.project.data_set(self.earlier.value) if self.earlier.value in self.session.project else None

    def _can_merge(self) -> bool:
        return self.session.system is not None and not {"neighbours", "flows"} & lacking(self.session.system)

    def follow_settings(self) -> None:
        for name in _OF_GROUPS:
            self.form.set_in_use(name, not self.earlier.value)
        self.form.set_in_use("by_scale", can_merge := self._can_merge())
        self.form.set_in_use("standardise", self.form.editors["standardise"].count() > 1)
        by_scale = self.form.is_set("by_scale")
        for name in OF_ZONATIONS:
            self.form.set_in_use(name, by_scale)
            self.form.set_shown(name, by_scale and self._is_unfolded and name in _SHOWN_BY_SCALE)
        self.more_button.setVisible(by_scale and not self._is_unfolded)
        is_offered = can_merge and not by_scale and bool(self.result) and not self.result.settings.by_scale
        self.form.set_shown("by_scale", can_merge and not is_offered)
        self.scale_button.setVisible(is_offered)
        self.scale_button.setEnabled(not self.slot.busy)
        super().follow_settings()

    def _unfold(self) -> None:
        self._is_unfolded = True
        self.follow_settings()
        self.form.editors["scales"].setFocus()

    def has_changed(self, result: ChangeResult) -> bool:
        asked, used = self._other(), earlier_data(self.session.project, result)
        return super().has_changed(result) or (asked and asked.id) != (used and used.id)

    def work(self, settings: ChangeSettings) -> Callable[[ZoneSystem, Progress], Any]:
        """A sweep by the same column has the zonations already, unless others are asked for."""
        session, other = self.session, self._other()
        workers, sweep = session.workers(), session.current_result("sweep")
        source = source_of(session.project, other) if other else ""
        unset = not any(map(self.form.is_set, OF_ZONATIONS))
        is_wanted = sweep is not None and settings.by_scale and (unset or settings == settings.like(sweep.settings))

        def compare(system: ZoneSystem, progress: Progress) -> ChangeResult:
            if other:
                made = change(system, settings, progress, workers, earlier=other.zones)
                return replace(made, earlier_source=source)
            ready = sweep if is_wanted and serves(sweep, system, settings.by) else None
            return change(system, settings, progress, workers, sweep=ready)

        return compare

    def finished(self, result: ChangeResult) -> None:
        if result is self.result and result.settings.by_scale:
            self.form.set_settings(result.settings)


page = ChangePage
