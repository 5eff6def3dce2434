"""The page of who moves, where the outcome, the weight and the factors are picked from the survey's columns."""

from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QWidget

from studio.analyses import ANALYSES
from studio.analyses.movers.answers import Questions, questions_of
from studio.analyses.movers.settings import MoversFiles, MoversSettings
from studio.data.groups import read_inputs
from studio.data.references import references_of
from studio.problems import Remedy

from ...session import Session
from ...tasks import TaskSlot
from ...widgets.analysis_page import AnalysisPage
from ...widgets.controls import Choice, clear, column, label


class FactorList(QWidget):
    """A tick for each column that could be a factor, and under a ticked one its reference level."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.ticks: dict[str, QCheckBox] = {}
        self.references: dict[str, Choice] = {}
        self._rows = column(spacing=3)
        self.setLayout(column(label("Factors", "muted"), self._rows, spacing=2))

    def offer(self, factors: dict[str, tuple[str, ...]], settings: MoversSettings) -> None:
        clear(self._rows)
        self.ticks, self.references = {}, {}
        chosen = references_of(settings.reference, settings.factors)
        for name in dict.fromkeys([*settings.factors, *factors]):
            tick = self.ticks[name] = QCheckBox(name.replace("&", "&&"))
            tick.setChecked(name in settings.factors)
            tick.setMinimumWidth(1)  # a long name must not widen the column
            levels = filter(None, [*factors.get(name, ()), chosen.get(name)])
            choices = {level: f"Against {level or 'the commonest level'}" for level in (None, *levels)}
            reference = self.references[name] = Choice(choices, f"Reference level of {name}")
            reference.set_value(chosen.get(name))
            self._rows.addWidget(tick)
            self._rows.addWidget(reference)
            tick.toggled.connect(self.changed)
            reference.currentIndexChanged.connect(self.changed)
        self.show_all_but(settings.outcome)

    def show_all_but(self, outcome: str) -> None:
        self.setVisible(bool(self.ticks))
        for name, tick in self.ticks.items():
            tick.setVisible(name != outcome)
            self.references[name].setVisible(name != outcome and tick.isChecked())

    def applied_to(self, settings: MoversSettings) -> MoversSettings:
        factors = tuple(name for name, tick in self.ticks.items() if tick.isChecked() and name != settings.outcome)
        levels = {name: self.references[name].value for name in factors}
        return replace(settings, factors=factors, reference=tuple(f"{name}={to}" for name, to in levels.items() if to))


class MoversPage(AnalysisPage):
    def __init__(self, session: Session) -> None:
        self._questions = Questions()
        self._listed: object = None
        super().__init__(session, ANALYSES["movers"], ["outcome", "weight"], listed=["outcome", "weight"])
        self._reading = TaskSlot(session.tasks, self)
        self.factors.changed.connect(self._follow_choices)
        self.form.changed.connect(self._follow_choices)
        self.rows.form.changed.connect(self._list_columns)

    def own_settings(self) -> Sequence[QWidget]:
        self.factors = FactorList()
        return [self.factors]

    def settings(self) -> MoversSettings:
        return self.factors.applied_to(super().settings())

    def set_settings(self, settings: MoversSettings) -> None:
        outcomes, weights = self._questions.outcomes, self._questions.weights
        self.form.set_choices("outcome", {name: name for name in (*outcomes, settings.outcome)})
        self.form.set_choices("weight", {name: name or "None" for name in (None, *weights, settings.weight)})
        self.factors.offer(self._questions.factors, settings)
        super().set_settings(settings)

    def tables_changed(self) -> None:
        super().tables_changed()
        self._list_columns()

    def mend(self, remedy: Remedy) -> None:
        if remedy.setting != "reference":
            super().mend(remedy)
            return
        name, _, level = str(remedy.value).partition("=")
        self.factors.references[name].set_value(level)
        self.submit()

    def _follow_choices(self) -> None:
        self.factors.show_all_but(self.settings().outcome)
        self.invalidate()

    def _list_columns(self) -> None:
        """Read the survey's columns, if it is another than before or is to be read another way."""
        picker, rows = self.pickers["table"], self.rows.form.settings()
        wanted, source = (picker.path or picker.kept, rows.read_as), picker.source()
        if wanted == self._listed:
            return
        self._listed = wanted

        def read(_: object) -> Questions:
            given = source()
            return questions_of(read_inputs(MoversFiles, rows, table=given)["table"].table) if given else Questions()

        self._reading.start(read, self._offer, lambda _: self._offer(Questions()))  # running it shows the error

    def _offer(self, questions: Questions) -> None:
        """Keep the user's choices if this survey has their columns, and otherwise guess."""
        self._questions, settings = questions, self.settings()
        kept = self.result is not None and self.pickers["table"].holds(self.result.inputs["table"])
        if not (kept or questions.suit(settings)):
            settings = replace(questions.guess(), **vars(self.rows.form.settings()))
        self.set_settings(settings)
        self.invalidate()


page = MoversPage
