"""The page of the scatter plot, whose lists hold what the data can give."""

from studio.analyses.scatter import ANALYSIS
from studio.analyses.scatter.section import findings
from studio.analyses.scatter.variables import fields_of
from studio.data.needs import lacking
from studio.indicators.catalogue import LOCAL

from ...session import Session
from ...widgets.controls import label
from ...widgets.live_page import LivePage

_HINT = "Click a dot, or drag a box around several, to find them on the map and in the table. Ctrl adds more."


class ScatterPage(LivePage):
    def __init__(self, session: Session) -> None:
        super().__init__(session, ANALYSIS, findings, listed=("x", "y"))
        self.add_settings(label(_HINT, "muted"))
        for signal in (self.form.changed, self.geography.changed):
            signal.connect(self._offer_fields_as)

    def restore(self) -> None:
        self._offer_variables()
        super().restore()
        self._offer_fields_as()

    def refresh(self) -> None:
        self._offer_variables()
        super().refresh()

    def _offer_variables(self) -> None:
        if system := self.session.system:
            lacks = lacking(system)
            choices = {name: each.label for name, each in LOCAL.items() if not each.wants(lacks)}
            choices |= {name: f"Field: {field}" for name, field in fields_of(system).items()}
            for axis, plainest in (("x", "turnover"), ("y", "net")):
                editor = self.form.editors[axis]
                wanted = (editor.value, getattr(ANALYSIS.settings(), axis), plainest)
                was_blocked = editor.blockSignals(True)
                editor.set_choices(choices)
                editor.set_value(next((name for name in wanted if name in choices), None))
                editor.blockSignals(was_blocked)

    def _offer_fields_as(self) -> None:
        has_field = any(self.form.editors[axis].value not in LOCAL for axis in "xy")
        self.form.set_shown("fields_as", has_field and self.geography.value != "zones")


page = ScatterPage
