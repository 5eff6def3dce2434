"""The intensity of all moves, from the intensities that a statistics office publishes for its own levels."""

from PySide6.QtWidgets import QHeaderView, QLineEdit

from studio.analyses.acmi import ANALYSIS
from studio.analyses.acmi.run import CourgeauFit, fit_acmi
from studio.analyses.acmi.views import views
from studio.problems import InputError
from studio.settings import Run

from ...session import Session
from ...widgets.controls import labelled
from ...widgets.page import Page
from ...widgets.pane import Pane
from .editing import TypedTable, shown_number, typed_number

FEWEST_ROWS = 6
_HEADINGS = (
    ("Regions", "The number of regions at this level, such as provinces or districts."),
    ("Intensity (%)", "Migrants between those regions per 100 people."),
)


class LevelsPage(Page):
    watches = ("acmi",)
    makes = "acmi"

    def __init__(self, session: Session) -> None:
        super().__init__(session, "Estimate")
        self.levels, self.households = TypedTable("Levels", _HEADINGS), QLineEdit()
        self.levels.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.levels.setMinimumHeight(200)
        self.add_settings(
            labelled("Levels, one in each row", self.levels),
            labelled("Households", self.households, "The number of households in the country, in full."),
        )
        self.chart, self.table = Pane(session), Pane(session)
        self.set_panes([self.chart], self.table)
        self.levels.cellChanged.connect(self._follow_typing)
        self.households.textEdited.connect(self._follow_typing)
        self.households.returnPressed.connect(self.submit)

    @property
    def result(self) -> CourgeauFit | None:
        return self.session.result("acmi")

    def restore(self) -> None:
        fit = self.result
        self._fill(
            [[*map(shown_number, level)] for level in zip(fit.regions, fit.intensities, strict=True)] if fit else []
        )
        self.households.setText(shown_number(fit.households if fit else None))

    def run(self) -> None:
        self.levels.setCurrentCell(-1, -1)  # takes in a cell that is still being typed
        self.session.set_result("acmi", self._fit())

    def repeat(self) -> Run | None:
        return self.result.repeat() if self.result else None

    def refresh(self) -> None:
        if fit := self.result:
            self.chart.set_view(views(fit)["line"].make)
            self.table.set_view(views(fit)["levels"].make)
            self.show_results(fit, self._has_changed(fit))
        else:
            self.show_placeholder(
                "How many people move at all?", ANALYSIS.purpose, {"Show an example: Iran": self._show_example}
            )

    def _fit(self) -> CourgeauFit:
        regions, intensities = [], []
        for row, texts in enumerate(self.levels.texts(), start=1):
            count, cmi = (typed_number(text, f"Each cell of row {row}") for text in texts)
            if count is not None and cmi is not None:
                regions.append(count)
                intensities.append(cmi)
            elif any(texts):
                raise InputError(f"Row {row} needs both a number of regions and an intensity.")
        return fit_acmi(regions, intensities, typed_number(self.households.text(), "Households"))

    def _has_changed(self, fit: CourgeauFit) -> bool:
        try:
            return self._fit().settings != fit.settings
        except InputError:
            return True

    def _fill(self, rows: list[list[str]]) -> None:
        self.levels.fill(rows + [["", ""]] * max(1, FEWEST_ROWS - len(rows)))

    def _follow_typing(self) -> None:
        self.error.hide()
        if any((rows := self.levels.texts())[-1]):
            self._fill(rows)
        if self.result:
            self.show_results(self.result, self._has_changed(self.result))

    def _show_example(self) -> None:
        self.session.set_result("acmi", ANALYSIS.example())
        self.restore()
