"""The report's section on one model for each year, age or sex."""

from studio.analyses.common.series import series_in_words
from studio.analyses.model.section import WILSON, methods_of
from studio.analyses.model_trend.run import ModelTrendResult
from studio.analyses.model_trend.views import views
from studio.data.grouped import period_groupings
from studio.indicators.catalogue import BETA, REFERENCES
from studio.reports.blocks import Section


def section(result: ModelTrendResult) -> Section:
    own = views(result)
    blocks = own.blocks("trend/beta", "trend/origin_mass", "trend/destination_mass", "trend/competition", "table")
    method = (
        f"The model was fitted to each {result.by} on its own. The groups share their places, and so much of their "
        "misfit: two intervals may overlap although the difference between the groups is real."
    )
    methods, sources = (*methods_of(result.settings), method), (WILSON, REFERENCES[BETA.source])
    runs, supplements = (result.repeat(),), tuple(own.blocks("zone_betas"))
    return Section(
        "Decay by year or age", findings(result), tuple(blocks), result.notes, methods, sources, runs, supplements
    )


def findings(result: ModelTrendResult) -> tuple[str, ...]:
    subject = f"the distance decay β of the {result.settings.description.lower()}"
    groups, dated = list(result.table["group"]), result.by in period_groupings(result.system)
    said = series_in_words(result.by, groups, result.table["beta"].to_numpy(float), dated, subject, "")
    return (said or f"The {result.settings.description.lower()} could be fitted to fewer than two groups.",)
