"""The page of a population's make-up, whose groups are ticked from the data's own."""

from collections.abc import Sequence

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QCheckBox, QListWidget, QListWidgetItem

from studio.analyses.composition import ANALYSIS
from studio.analyses.composition.run import CompositionResult, check_groups, first_choice, kinds_of_people
from studio.analyses.composition.section import findings
from studio.analyses.composition.settings import CompositionSettings
from studio.data.grouped import group_levels
from studio.data.needs import require
from studio.problems import InputError, Remedy
from studio.settings import options_of

from ...session import Session
from ...widgets.controls import labelled, spoken, tooltip
from ...widgets.form import SettingsForm
from ...widgets.notice import Notice
from ...widgets.zones_page import ZonesPage

_MOST_LINES = 5


class _Levels(QListWidget):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.itemChanged.connect(self.changed)

    @property
    def ticked(self) -> tuple[str, ...]:
        items = map(self.item, range(self.count()))
        return tuple(item.text() for item in items if item.checkState() == Qt.CheckState.Checked)

    def offer(self, levels: list[str], ticked: tuple[str, ...]) -> None:
        with QSignalBlocker(self):
            self.clear()
            for level in levels:
                state = Qt.CheckState.Checked if level in ticked else Qt.CheckState.Unchecked
                QListWidgetItem(level, self).setCheckState(state)
        self.setFixedHeight(max(self.sizeHintForRow(0), 20) * min(len(levels), _MOST_LINES) + 6)
        if shown := [place for place, level in enumerate(levels) if level in ticked]:
            self.scrollToItem(self.item(shown[0]), QListWidget.ScrollHint.PositionAtTop)


class CompositionPage(ZonesPage):
    geography_label = "For"

    def __init__(self, session: Session) -> None:
        super().__init__(session, ANALYSIS, listed=["by"], names=["by"])
        self.of, self.per, self.advice = _Levels(), _Levels(), Notice()
        self._offered: object = None
        options = options_of(CompositionSettings)
        self.is_ratio = QCheckBox("Per 100 of another group")
        self.is_ratio.setToolTip(tooltip(options["per"].help))
        self.stayers = SettingsForm(CompositionSettings(), ["stayers"])
        followed = labelled("Group to follow", self.of, options["of"].help)
        self.add_settings(
            followed, self.is_ratio, spoken(self.per, "Per 100 of"), self.stayers, self.advice, self.finding
        )
        self.per.hide()
        self.is_ratio.toggled.connect(self.per.setVisible)
        self.form.editors["by"].activated.connect(self._turn_to_column)
        for signal in (self.of.changed, self.per.changed, self.is_ratio.toggled, self.stayers.changed):
            signal.connect(self.follow_settings)

    def settings(self) -> CompositionSettings:
        per = self.per.ticked if self.is_ratio.isChecked() else ()
        return CompositionSettings(self.form.settings().by, self.of.ticked, per, self.stayers.settings().stayers)

    def has_changed(self, result: object) -> bool:
        return self.settings() != self.result.settings

    def restore(self) -> None:
        self._offered = None

    def run(self) -> None:
        self._offer_groups()
        super().run()

    def refresh(self) -> None:
        self._offer_groups()
        self.advice.hide()
        if note := next((note for note in getattr(self.result, "notes", ()) if note.level == "warning"), None):
            self.advice.tell(note, self.mend)
        super().refresh()

    def findings(self, result: CompositionResult) -> Sequence[str]:
        return findings(result)

    def invite(self) -> None:
        if lack := self._lack():
            actions = {"Load data": lambda: self.session.tab_wanted.emit("data"), "Try an example": self.load_example}
            self.wait_for(ANALYSIS.title, f"{ANALYSIS.purpose}\n\n{lack}", actions)
        else:
            super().invite()

    def mend(self, remedy: Remedy) -> None:
        if remedy.setting == "stayers":
            self.stayers.apply(remedy)
            self.submit()
        elif remedy.setting == "of":
            self.of.setFocus()
        else:
            super().mend(remedy)

    def load_example(self) -> None:
        def run() -> None:
            self._offer_groups(CompositionSettings("age", ("15-19", "20-24", "25-29"), stayers="population"))
            self.submit()

        self.on_simulated_year(run)

    def _lack(self) -> str:
        if (system := self.session.system) is None:
            return "It needs flows that are split by sex, age or the like, and the numbers of those who stayed."
        try:
            require(system, "flows", "The make-up of migrants")
            check_groups(system)
        except InputError as error:
            return str(error)
        return ""

    def _offer_groups(self, settings: CompositionSettings | None = None) -> None:
        """Afresh for other data. What was chosen stays, where the data still has it."""
        system = self.session.system
        if system is None or (system is self._offered and settings is None):
            return
        self._offered, kinds = system, kinds_of_people(system)
        wanted = settings or (self.result.settings if self.result else self.settings())
        if wanted.by not in kinds or not set(wanted.of) & set(group_levels(system, wanted.by)):
            wanted = first_choice(system, wanted.by if wanted.by in kinds else None)
        self.form.set_choices("by", {kind: kind for kind in kinds})
        self.form.set_settings(wanted)
        levels = group_levels(system, wanted.by) if wanted.by else []
        self.of.offer(levels, wanted.of)
        self.per.offer(levels, wanted.per)
        self.stayers.set_settings(wanted)
        self.is_ratio.setChecked(bool(wanted.per))

    def _turn_to_column(self) -> None:
        self._offer_groups(first_choice(self.session.loaded_system(), self.form.settings().by))
        self.follow_settings()


page = CompositionPage
