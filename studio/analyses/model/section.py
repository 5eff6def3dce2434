"""The report's section on a spatial interaction model."""

from dataclasses import replace

from studio.analyses.model.findings import findings
from studio.analyses.model.flow_views import (
    MOST_ZONES_WITH_VISIBLE_FLOWS,
)
from studio.analyses.model.views import views
from studio.data.needs import lacking
from studio.indicators.catalogue import BETA, REFERENCES
from studio.interaction.errors import BY_ZONE_IN_WORDS
from studio.interaction.models import ModelResult
from studio.interaction.settings import ModelSettings
from studio.reports.blocks import Block, Section

TITLE = "Spatial interaction model"
FLOWS_MAPPED, RESIDUALS_LISTED = 60, 15

_ZONE_BETAS = "The colours part at the common β. Small places have uncertain values: see the intervals below"
_MISFIT = "Of all who left or entered each zone; the darker, the worse the model fits"

FORMULAS = {
    "doubly": "A(i) O(i) B(j) D(j) f(d), where the factors A and B keep each outflow O and each inflow D as observed",
    "origins": "A(i) O(i) exp(γ ln P(j)) f(d), where the factors A keep each outflow O as it is",
    "destinations": "B(j) D(j) exp(α ln P(i)) f(d), where the factors B keep each inflow D as it is",
    "none": "exp(k + α ln P(i) + γ ln P(j)) f(d), which keeps only the total of migrants as observed",
}
BY_ZONE = (
    " Each {end} has a β of its own, whose error is never taken to be below the Poisson one. The common β is that of "
    "the same model with one β for all; the measures of fit and the residuals are those of the model with many."
)
COMPETING = (
    " It is multiplied by a power of the destination's access, Σ P(k) / d(j, k) over all places k but i and j "
    "(Fotheringham 1983)."
)
FOTHERINGHAM = (
    "Fotheringham, A. S. (1983). A new set of spatial-interaction models: the theory of competing destinations. "
    "Environment and Planning A, 15(1), 15–36."
)
WILSON = (
    "Wilson, A. G. (1971). A family of spatial interaction models, and associated developments. "
    "Environment and Planning, 3(1), 1–32."
)


def section(result: ModelResult) -> Section:
    runs = (result.repeat(),)
    if result.factors is None:
        return Section(
            TITLE,
            (f"The {result.settings.description.lower()} could not be fitted to {result.system.title}.",),
            (),
            result.notes,
            runs=runs,
        )
    crowded = len(result.system) > MOST_ZONES_WITH_VISIBLE_FLOWS
    own, maps = views(result, FLOWS_MAPPED, rows=RESIDUALS_LISTED), list[Block]()
    if "position" not in lacking(result.system):
        maps.append(own["long_flows" if crowded else "flows"].block())
        maps.append(own["misfit"].block(explanation=_MISFIT) if crowded else own["residuals"].block())
    of_zones = own.blocks("zone_betas")
    if of_zones and maps:
        of_zones.insert(0, own["zone_beta_map"].block(explanation=_ZONE_BETAS))
    blocks = (
        own["parameters"].block(),
        *of_zones,
        *own.blocks("decay", "fit"),
        *maps,
        *own.blocks("misses", "zone_beta_table"),
    )
    sources = WILSON, REFERENCES[BETA.source], *([FOTHERINGHAM] if result.settings.competing else [])
    subject = result.system.title if result.system.merged_from else ""
    methods = methods_of(result.settings, "beta_se_zone" in result.values)
    made = Section(TITLE, findings(result), blocks, result.notes, methods, sources, runs, subject=subject)
    return replace(made, highlights=("zone_beta_map", "decay", "flows", "long_flows"))


def methods_of(settings: ModelSettings, by_zone: bool = True) -> tuple[str, ...]:
    decay = "exp(−β ln d)" if settings.decay == "power" else "exp(−βd)"
    masses = "".join(
        f" The {name.replace('_', ' ')} P is {f'the column “{column}”' if column else 'the population'}."
        for name, column in settings.masses.items()
    )
    criterion = (
        "The parameters maximise the Poisson likelihood"
        if settings.criterion == "likelihood"
        else "β is chosen to reproduce the mean distance"
    )
    further = BY_ZONE.format(end=settings.beta_by) if settings.beta_by else COMPETING if settings.competing else ""
    return (
        f"The flow from i to j is modelled as {FORMULAS[settings.constraint]}, and f(d) = {decay} for a distance of "
        f"d km (Wilson 1971; Stillwell et al. 2016).{masses}{further}",
        f"{criterion} of all flows between different places, those with no migrants included. Poisson errors assume "
        "that people move independently, and are too small where flows vary more than that implies."
        + (f" {BY_ZONE_IN_WORDS}" if by_zone else ""),
    )
