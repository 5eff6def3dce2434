"""One model for each year, age or sex."""

from collections.abc import Sequence

from studio.analyses.model_trend import ANALYSIS
from studio.analyses.model_trend.run import ModelTrendResult
from studio.analyses.model_trend.section import findings
from studio.interaction.models import mass_columns
from studio.interaction.settings import MASSES

from ...session import Session
from ...widgets.groups_page import GroupsPage


class ModelTrendPage(GroupsPage):
    run_text, geography_label = "Fit", "Fit to"

    def __init__(self, session: Session) -> None:
        super().__init__(session, ANALYSIS, MASSES["none"])
        self.form.put_first("by")

    def findings(self, result: ModelTrendResult) -> Sequence[str]:
        return findings(result)

    def offer_choices(self) -> None:
        super().offer_choices()
        columns = mass_columns(self.session.system) if self.session.system else []
        for name in MASSES["none"]:
            self.form.set_choices(name, {None: "Population", **{column: column for column in columns}})
        self.follow_settings()

    def follow_settings(self) -> None:
        constraint = self.form.editors["constraint"].value
        used = {name: name in MASSES[constraint] for name in MASSES["none"]}
        used |= {
            "criterion": constraint == "doubly",
            "beta_by": constraint == "doubly",
            "competing": constraint == "origins",
        }
        for name, in_use in used.items():
            self.form.set_in_use(name, in_use)
        super().follow_settings()


page = ModelTrendPage
