"""The page of the population by birthplace, which hands its tables on to the life table."""

from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtWidgets import QWidget

from studio.analyses import ANALYSES
from studio.analyses.analysis import EXAMPLE
from studio.analyses.birthplace.run import BirthplaceResult
from studio.analyses.common.examples import sample_regions
from studio.analyses.life_table.settings import LifeTableSettings
from studio.data.groups import Inputs, named_input
from studio.system import ZoneSystem

from ...session import Session
from ...widgets.analysis_page import AnalysisPage
from ...widgets.controls import button
from ...widgets.pages import Pages


class BirthplacePage(AnalysisPage):
    def __init__(self, session: Session) -> None:
        super().__init__(session, ANALYSES["birthplace"])

    def own_controls(self) -> Sequence[QWidget]:
        hint = "Take the period's mean populations, deaths and moves to the life table"
        self.hand_over = button("Make the life table", self.make_life_table, "link", hint)
        return [self.hand_over]

    def arguments(self) -> dict[str, Any]:
        """The boundaries on which the regions may be found: the example's own, or the loaded zones or their regions."""
        session, project = self.session, self.session.project
        makers: list[Callable[[], ZoneSystem]] = [sample_regions]
        if not self._has_example:
            sets = project.regions_of(project.current) if (system := session.system) else ()
            makers = [*([lambda: system] if system else []), *map(session.regions_maker, sets)]
        return {"zones": (make() for make in makers)}

    def refresh(self) -> None:
        super().refresh()
        self.hand_over.setEnabled(self.result is not None and not self.has_changed(self.result))

    def make_life_table(self) -> None:
        result = self.result
        self.start(lambda _: _for_life_table(result), self._turn_to_life_table, "Preparing the life table")

    def _turn_to_life_table(self, prepared: tuple[Inputs, LifeTableSettings]) -> None:
        tab = self.parent()
        assert isinstance(tab, Pages)
        tab.open(ANALYSES["life_table"].title).run_on(*prepared)


def _for_life_table(result: BirthplaceResult) -> tuple[Inputs, LifeTableSettings]:
    tables, period = result.life_table_inputs()
    simulated = any(given.table.name == EXAMPLE for given in result.inputs.values())
    several = len(result.settings.periods()) > 1
    name = EXAMPLE if simulated else "Population by birthplace" + ("" if several else f", {period.name}")
    sexes = len(next(iter(result.parts.values())).labels.sexes)
    by = result.settings.by or ("period" if several else "sex" if sexes > 1 else None)
    settings = LifeTableSettings(years=float(len(period.years)), by=by)
    return {table: named_input(frame, name) for table, frame in tables.items()}, settings


page = BirthplacePage
