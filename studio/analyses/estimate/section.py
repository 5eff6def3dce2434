"""The report's section on estimated flows."""

from studio.analyses.change.formulas import dissimilarity
from studio.analyses.common.sections import command_input
from studio.analyses.estimate.run import LIKE_FILE, STOCKS_FILE, EstimateResult
from studio.analyses.estimate.views import largest, pattern_table, views
from studio.problems import counted
from studio.reports.blocks import Section
from studio.wording import number

_ABEL = (
    "Abel, G. J. (2013). Estimating global migration flow tables using place of birth data. Demographic Research, 28."
)
_MOST_ROWS_ON_A_PAGE = 50
_BALANCING = (
    "Each estimated flow is a seed, multiplied by a factor for its origin and one for its destination. The factors are "
    "those that give every zone its outflow and inflow, to one part in a thousand million; there are no moves within "
    "zones. The seed is {}. Only the totals are known: how they are shared among routes is assumed."
)
_STOCKS = (
    "The flows are estimated from the population by birthplace and residence at two dates (Abel, 2013). Any deaths are "
    "taken off the start and any births off the end, and a birthplace's two totals are scaled to their mean. Then as "
    "many as possible stay, and each place's loss is shared among the places that gain, in proportion to their gains."
)


def section(found: EstimateResult) -> Section:
    own, stocks = views(found), found.inputs.get("stocks")
    tables = {LIKE_FILE: pattern_table(found)} if found.pattern and not found.like else {}
    tables |= {STOCKS_FILE: stocks.table.frame()} if stocks and not stocks.path else {}
    read = [command_input(file, frame) for file, frame in tables.items()]
    long = [listing for listing in read if len(listing.frame) > _MOST_ROWS_ON_A_PAGE]
    elsewhere = [f"{listing.title} is too long for these pages, and is in the report's workbook." for listing in long]
    return Section(
        "Flows that nobody counted",
        findings(found),
        tuple(own.blocks("map", "largest", "counted")),
        found.notes,
        methods=(_STOCKS if stocks else _BALANCING.format(_seed(found)), *elsewhere),
        sources=(_ABEL,) if stocks else (),
        runs=(found.repeat(),),
        supplements=(*own.blocks("flows", "zones", "birthplaces"), *long),
        subject=found.estimated.caption(),
        inputs=tuple(listing for listing in read if listing not in long),
    )


def findings(found: EstimateResult) -> tuple[str, ...]:
    zones = found.estimated
    places = counted(len(zones), "zone")
    if found.inputs:
        whole = f"An estimated {counted(zones.migrants, 'person', 'people')}, at least, moved between the {places}."
    else:
        whole = f"{counted(zones.migrants, 'migrant')} are shared among the routes between {places} by {_seed(found)}."
    (origin,), (destination,), (size,) = largest(zones, 1)
    route = f"from {zones.labels[origin]} to {zones.labels[destination]}"
    own = [f"{whole} The largest estimated flow is {route}, at about {number(float(f'{size:.2g}'))}."]
    if found.counted:
        share = number(dissimilarity(zones, found.counted), 2)
        own.append(f"Beside the flows that were counted, the estimate puts {share}% of migrants on another route.")
    return tuple(own)


def _seed(found: EstimateResult) -> str:
    if found.pattern:
        return f"the pattern of {found.pattern.name}"
    beta = found.settings.beta
    return f"distance decay with an assumed β of {beta:g}" if beta else "a pattern in which all routes are alike"
