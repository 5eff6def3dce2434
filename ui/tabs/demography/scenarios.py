"""The scenarios of a projection, each a name and three factors."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLineEdit, QWidget

from studio.analyses.projection.settings import FACTORS, MOST_SCENARIOS, ProjectionScenario
from studio.problems import InputError
from studio.settings import options_of

from ...widgets.controls import button, clear, column, label, labelled, row, spoken, tooltip
from ...widgets.notice import Notice

_OPTIONS = options_of(ProjectionScenario)


class ScenarioRow(QWidget):
    """Until it has a name, it shows the one that its factors give it."""

    def __init__(self, scenario: ProjectionScenario, remove: Callable[["ScenarioRow"], None]) -> None:
        super().__init__()
        self.editors = {}
        for name, option in _OPTIONS.items():
            editor = self.editors[name] = spoken(QLineEdit(option.to_text(getattr(scenario, name))), option.label)
            editor.setToolTip(tooltip(option.help))
            editor.setPlaceholderText(option.to_text(option.default))
            editor.textChanged.connect(self._describe)
        self.remove_button = button("Remove", partial(remove, self), "link")
        factors = row(*(labelled(f"{_OPTIONS[name].label} ×", self.editors[name]) for name in FACTORS), spacing=4)
        self.setLayout(column(row(self.editors["name"], self.remove_button, spacing=2), factors, spacing=2))
        self._describe()

    def scenario(self) -> ProjectionScenario:
        texts = {name: editor.text().strip() for name, editor in self.editors.items()}
        return ProjectionScenario(**{name: _OPTIONS[name].from_text(text) for name, text in texts.items() if text})

    def _describe(self) -> None:
        with suppress(InputError):
            self.editors["name"].setPlaceholderText(self.scenario().description)


class ScenarioList(QWidget):
    changed = Signal()
    submitted = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.rows: list[ScenarioRow] = []
        self.error = Notice()
        self._rows = column(spacing=12)
        hint = "Set another beside these. The one with no migration is always there"
        self.add_button = button("Add a scenario", self.add, "link", hint)
        self.setLayout(
            column(label("Scenarios", "heading"), self._rows, self.error, row(self.add_button, None), spacing=3)
        )
        self.changed.connect(self.error.hide)
        self.set_scenarios([ProjectionScenario()])

    def scenarios(self) -> tuple[ProjectionScenario, ...]:
        return tuple(each.scenario() for each in self.rows)

    def set_scenarios(self, scenarios: Sequence[ProjectionScenario]) -> None:
        clear(self._rows)
        self.rows = []
        self.error.hide()
        for scenario in scenarios:
            self._append(scenario)

    def add(self) -> None:
        """It starts as twice the migration, or whichever multiple is still free, so that it can be run as it is."""
        used = {each.editors["migration"].text().strip() for each in self.rows}
        self._append(
            ProjectionScenario(migration=next(factor for factor in (2, 0.5, 3, 4, 5) if f"{factor}" not in used))
        )
        self.rows[-1].editors["name"].setFocus()
        self.changed.emit()

    def _append(self, scenario: ProjectionScenario) -> None:
        made = ScenarioRow(scenario, self._remove)
        self.rows.append(made)
        self._rows.addWidget(made)
        for editor in made.editors.values():
            editor.textChanged.connect(self.changed)
            editor.returnPressed.connect(self.submitted)
        self._offer()

    def _remove(self, gone: ScenarioRow) -> None:
        self.rows.remove(gone)
        gone.hide()
        gone.deleteLater()
        self._offer()
        self.changed.emit()

    def _offer(self) -> None:
        self.add_button.setEnabled(len(self.rows) < MOST_SCENARIOS)
        for each in self.rows:
            each.remove_button.setVisible(len(self.rows) > 1)
