"""The page of model age schedules, which weights the fit wherever the table allows it."""

from dataclasses import replace

from studio.analyses import ANALYSES
from studio.data.group_settings import GroupSettings
from studio.problems import InputError

from ...session import Session
from ...widgets.analysis_page import AnalysisPage


class SchedulePage(AnalysisPage):
    def __init__(self, session: Session) -> None:
        super().__init__(session, ANALYSES["schedule"])
        self.defaults = replace(self.defaults, weighted=True)
        self.form.set_settings(self.defaults)
        self._had_to_unweight = False
        rates, given = self.pickers.values()
        # A schedule is either fitted or given, so the table that was chosen last replaces the other.
        for one, other in ((rates, given), (given, rates)):
            one.changed.connect(lambda one=one, other=other: one.filled and other.filled and other.set_input(None))
        rates.changed.connect(self._weigh_again)

    def show_error(self, error: InputError) -> None:
        """A table of bare rates can't be weighted, which should not keep a newcomer from her curve."""
        if error.setting != "weighted":
            super().show_error(error)
            return
        self.form.set_value("weighted", False)
        self.submit()
        self._had_to_unweight = True
        self.error.say(f"{error} Every age counts the same in this fit.", "info")

    def start_afresh(self, settings: GroupSettings) -> None:
        self._had_to_unweight = False
        super().start_afresh(settings)

    def _weigh_again(self) -> None:
        """For the next table. Its labels are read after it is chosen, and that is no new table."""
        if self._had_to_unweight and not self.pickers["rates"].labels:
            self._had_to_unweight = False
            self.form.set_value("weighted", True)
            self.error.hide()


page = SchedulePage
