"""The groups' models as charts and tables."""

from functools import partial

from studio.analyses.common.series import GroupAxis, series_chart
from studio.analyses.model.flow_views import VALUES
from studio.analyses.model_trend.run import ModelTrendResult
from studio.analyses.view import View, Views
from studio.interaction.errors import BY_ZONE_IN_WORDS, Z_95, interval_name
from studio.wording import capitalised


def views(result: ModelTrendResult) -> Views:
    table, along = result.table, GroupAxis.of(result.by, list(result.table["group"]))
    names = [name for name in VALUES if name in table and name != "iterations"]
    subtitle, own = f"{result.caption} · {result.settings.description.lower()}", []
    for name in names:
        values, label, band = table[name].to_numpy(float), VALUES[name][0], None
        if f"{name}_se_zone" in table:
            band = Z_95 * table[f"{name}_se_zone"].to_numpy(float), capitalised(interval_name(len(result.system)))
        why = result.notes[-1].text if result.notes else ""
        chart = series_chart(along, values, f"{label.partition(' (')[0]} {along.phrase}", label, subtitle, why, band)
        own.append(View.of_chart(f"trend/{name}", chart))
    headings = {"group": capitalised(result.by)}
    for name in names:
        headings[name] = VALUES[name][0]
        if f"{name}_se_zone" in table:
            headings[f"{name}_se_zone"] = "Its error by zone"
    hints = {name: VALUES[name][1] if name in VALUES else BY_ZONE_IN_WORDS for name in list(headings)[1:]}
    frame = partial(table.filter, list(headings))
    own.append(View.of_frame("table", f"Parameters and fit by {result.by}", frame, headings=headings, hints=hints))
    if result.zone_betas is not None:
        words = {"group": capitalised(result.by), "zone": "Code", "beta": "β", "se": "Standard error"}
        title = f"β of each {result.settings.beta_by}"
        own.append(View.of_frame("zone_betas", title, result.zone_betas.copy, headings=words, zone_column="zone"))
    return Views(own, result.caption)
