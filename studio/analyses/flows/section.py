"""The report's section on flows."""

from dataclasses import replace

import numpy as np

from studio.analyses.flows.run import FlowResult, chosen_in
from studio.analyses.flows.views import views
from studio.problems import counted
from studio.reports.blocks import Section
from studio.wording import fixed, number

PRINTED_FLOWS = 15
_ARROWS = "Just behind its head, an arrow's width is in proportion to its flow"
_METHOD = (
    "A gross flow counts the moves from one place to another, and a net flow is that less the flow in return. A "
    "place's main destination takes its largest outflow. Large places have large flows, so size alone does not show a "
    "close tie. Arrows join the places' centres, and are not the routes that people took."
)


def section(result: FlowResult) -> Section:
    own = views(result)
    table = own["table"].block()
    printed = table.frame.head(PRINTED_FLOWS).drop(columns=["origin", "destination"])
    first = replace(table, title=chosen_in(result).first(PRINTED_FLOWS).title, frame=printed)
    return Section(
        "Who goes where",
        findings(result),
        (*own.blocks("map", explanation=_ARROWS), *own.blocks("chord", "matrix"), *([first] if len(printed) else [])),
        result.notes,
        methods=(_METHOD,),
        runs=(result.repeat(),),
        supplements=(table,),
    )


def findings(result: FlowResult) -> tuple[str, ...]:
    chosen, system = chosen_in(result), result.system
    if not len(chosen.sizes):
        return ()
    kind, place, names = chosen.choice.kind, chosen.choice.place, system.labels
    group = f" ({words})" if (words := system.group_words()) else ""
    what = "net migrant" if kind == "net" else "migrant"
    top = f"{names[chosen.origins[0]]} to {names[chosen.destinations[0]]}, with {counted(chosen.sizes[0], what)}"
    if kind == "main":
        counts = np.bincount(chosen.destinations)
        most = f"{names[counts.argmax()]} is the main destination of {counted(counts.max(), system.unit)}"
        return (f"{chosen.title}{group}: {most}, and no other of more. The largest of these flows is from {top}.",)
    whole = "the sum of all net flows" if kind == "net" else "all moves"
    if place is not None:
        whole = "the sum of its net flows" if kind == "net" else "its arrivals and departures"
    share = f"{fixed(100 * chosen.sizes.sum() / chosen.total, 1)}% of {whole}"
    found = [f"{chosen.title}{group}: {share}. The largest is from {top}."]
    if place is not None:
        found.append(
            f"In all, {number(system.inflow[place])} moved to {names[place]} and {number(system.outflow[place])} left."
        )
    return tuple(found)
