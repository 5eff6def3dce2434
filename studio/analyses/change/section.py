"""The report's section on a change."""

from dataclasses import replace

from studio.analyses.change.findings import findings
from studio.analyses.change.result import ChangeResult
from studio.analyses.change.settings import ChangeSettings
from studio.analyses.change.views import views
from studio.indicators.catalogue import BELL, REFERENCES
from studio.reports.blocks import Section
from studio.sweeps.settings import METHODS

KITAGAWA = (
    "Kitagawa, E. M. (1955). Components of a difference between two rates. Journal of the American Statistical "
    "Association, 50(272), 1168–1194."
)
_PARTS = (
    "Each change is the later value less the earlier. The aggregate net migration rate is the intensity times the "
    "effectiveness over 100 (Bell et al. 2002), so its change has two parts: the change in each, times the mean of the "
    "other. The dissimilarity is half the sum of the absolute differences between each flow's shares of all migrants."
)
_STRATA = (
    "The change in intensity was split by {} (Kitagawa 1955). Behaviour is the sum of each group's change in rate "
    "times its mean share of the people; make-up is the sum of its change in share times its mean rate."
)
_BY_SCALE = (
    "At each scale the {unit}s were merged into {count:,} random zonations by {method}, and both groups were measured "
    "in each, so the band is of paired differences. A change holds at a scale if its band from the 5th to the 95th "
    "percentile lies on one side of zero. The band shows the effect of borders alone, not of chance or of errors in "
    "the data, and says nothing of moves within the {unit}s."
)


def section(result: ChangeResult) -> Section:
    own, settings = views(result), result.settings
    scaled = ("scale/cmi_change_percent", "scale/migrants_change_percent")
    local = ("map/net_rate", "map/net", "reversals") if "reversals" in own else ("zones",)
    further = ("scale/mei_change", "scale/anmr_change", "scale/beta_change")
    blocks = own.blocks(*scaled, "waterfall", "values", "strata/rate", *further, *local, "flows")
    methods, sources = [_PARTS], [REFERENCES[BELL]]
    if settings.standardise:
        methods.append(_STRATA.format(settings.standardise))
        sources.append(KITAGAWA)
    plain = ChangeSettings(by=settings.by, first=settings.first, last=settings.last, standardise=settings.standardise)
    run = replace(result, settings=plain).repeat()
    runs = [run, replace(run, further=(*run.further, "--local"))]
    if settings.by_scale:
        method = METHODS[settings.method]
        methods.append(_BY_SCALE.format(unit=result.system.unit, count=settings.configurations, method=method))
        runs.insert(0, result.repeat())
    supplements = tuple(own.blocks("local", "flow_table", "strata_table", "by_scale"))
    made = Section(
        "Change",
        findings(result),
        tuple(blocks),
        result.notes,
        tuple(methods),
        tuple(sources),
        tuple(runs),
        supplements,
    )
    return replace(made, highlights=(*scaled, "waterfall/cmi", "waterfall/anmr", local[0], "map/net"))
