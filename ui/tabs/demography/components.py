"""The page of the multiplicative components, with projections and their scenarios."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd
from PySide6.QtWidgets import QCheckBox, QGridLayout, QWidget

from studio.analyses import ANALYSES
from studio.analyses.components.run import ComponentResult, Scenario
from studio.analyses.components.settings import ADJUSTABLE, COMPONENTS, ComponentSettings
from studio.data.group_settings import GroupSettings
from studio.data.groups import named_input
from studio.problems import InputError, Remedy
from studio.settings import options_of

from ...session import Session
from ...widgets.analysis_page import AnalysisPage
from ...widgets.controls import button, clear, column, holding, label, labelled, row
from ...widgets.form import SettingsForm
from .own_values import OwnValuesDialog

# Hidden until a message or a kept result calls for them.
_READING = ("flow_column", "rows_are", "swap_ends")


class ComponentsPage(AnalysisPage):
    """`kept` are the scenarios that are projected beside the one in the form."""

    def __init__(self, session: Session) -> None:
        self.kept: tuple[Scenario, ...] = ()
        super().__init__(session, ANALYSES["components"], [*_READING, "ratio", "project"])
        for name in _READING:
            self.form.set_shown(name, False)
        self.form.editors["ratio"].setPlaceholderText("Such as 1995:2000")
        self.form.editors["project"].setPlaceholderText("A year, or no projection")

    def own_settings(self) -> Sequence[QWidget]:
        self.trends = {name: QCheckBox(COMPONENTS[name]) for name in ADJUSTABLE}
        boxes = QWidget()
        grid = QGridLayout(boxes)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(2)
        for place, box in enumerate(self.trends.values()):
            grid.addWidget(box, place % 3, place // 3)
            box.toggled.connect(self.invalidate)
        adjust = options_of(ComponentSettings)["adjust"]
        self.projection_form = SettingsForm(ComponentSettings(), ["trend_from", "level", "balance"])
        self._edit = button("Edit values…", self.edit_values, "link", "Set components by your own judgement")
        self._keep_button = button("Keep as a scenario", self.keep_scenario, "link", "Show it beside later projections")
        self._scenarios = column(spacing=2)
        self._projection = QWidget()
        fields = labelled(adjust.label, boxes), self.projection_form, self.pickers["own_values"]
        self._projection.setLayout(column(*fields, row(self._edit, self._keep_button, None), spacing=8))
        kept = holding(self._scenarios)
        return [self._projection, kept]

    def settings(self) -> ComponentSettings:
        settings: ComponentSettings = super().settings()
        chosen = self.projection_form.settings() if self._projecting else settings
        adjust = tuple(name for name, box in self.trends.items() if box.isChecked())
        return replace(
            settings, adjust=adjust, trend_from=chosen.trend_from, level=chosen.level, balance=chosen.balance
        )

    def set_settings(self, settings: ComponentSettings) -> None:
        super().set_settings(settings)
        self.projection_form.set_settings(settings)
        self._tick(settings.adjust)

    def arguments(self) -> dict[str, Any]:
        return {"kept": self.kept}

    def start_afresh(self, settings: GroupSettings) -> None:
        super().start_afresh(settings)
        self._set_kept(())

    def restore(self) -> None:
        super().restore()
        self._set_kept(self.result.kept if self.result else ())

    def has_changed(self, result: ComponentResult) -> bool:
        return super().has_changed(result) or result.kept != self.kept

    def refresh(self) -> None:
        super().refresh()
        self._projection.setVisible(self._projecting or self.pickers["own_values"].filled)
        for name in _READING:
            if self.form.is_set(name):
                self.form.set_shown(name, True)
        projected = bool(self.result and self.result.settings.project is not None)
        self._edit.setEnabled(projected)
        self._keep_button.setEnabled(
            projected and self.result.scenarios != self.kept and not self.has_changed(self.result)
        )

    def show_error(self, error: InputError) -> None:
        if error.setting in _READING:
            self.form.set_shown(error.setting, True)
        super().show_error(error)

    def mend(self, remedy: Remedy) -> None:
        if remedy.setting == "adjust":
            self._tick(ComponentSettings(adjust=(str(remedy.value),)).adjust)
            self.submit()
        elif remedy.setting in self.projection_form.editors:
            self.projection_form.apply(remedy)
            self.submit()
        else:
            if remedy.setting in _READING:
                self.form.set_shown(remedy.setting, True)
            super().mend(remedy)

    def keep_scenario(self) -> None:
        """The projection on view stays, and the form is free for the next one."""
        self._set_kept(self.result.scenarios)
        self.session.set_result("components", replace(self.result, kept=self.kept))
        self.session.say("Kept. Change the projection and run again to see both.")

    def edit_values(self) -> None:
        result, group = self.result, self.group.value or ""
        dialog = OwnValuesDialog(self, result, group)
        dialog.applied.connect(self._use_values)
        dialog.open()

    @property
    def _projecting(self) -> bool:
        return bool(self.form.editors["project"].text().strip())

    def _use_values(self, values: pd.DataFrame) -> None:
        self.pickers["own_values"].set_input(named_input(values, "My own values") if len(values) else None)
        self.submit()

    def _tick(self, names: Sequence[str]) -> None:
        for name, box in self.trends.items():
            box.setChecked(name in names)

    def _set_kept(self, kept: tuple[Scenario, ...]) -> None:
        self.kept = kept
        clear(self._scenarios)
        for number, scenario in enumerate(kept, 1):
            line, remove = QWidget(), button("Remove", partial(self._drop, scenario), "link")
            layout = row(label(f"{number}: {scenario.description}"), remove)
            layout.setStretch(0, 1)
            line.setLayout(layout)
            self._scenarios.addWidget(line)

    def _drop(self, scenario: Scenario) -> None:
        self._set_kept(tuple(other for other in self.kept if other is not scenario))
        self.submit()


def page(session: Session) -> ComponentsPage:
    return ComponentsPage(session)
