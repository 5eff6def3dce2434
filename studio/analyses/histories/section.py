"""The report's section on repeat moves."""

import numpy as np

from studio.analyses.common.sections import BRINKWORTH, MOST_GROUPS, groups_left_out, of_group
from studio.analyses.histories.run import Histories, HistoryResult
from studio.analyses.histories.views import views
from studio.reports.blocks import Section
from studio.wording import fixed

_METHOD = (
    "People are sorted by their places at three dates, as in Miljanic Brinkworth's study of Malta. They stayed if all "
    "three are the same, and moved once if only one interval has a change. With a change in both, they returned if the "
    "last place is the first, and otherwise moved on. Moves within a place, and those undone between two dates, are "
    "not seen. Shares are of those whose three places are known, and have no intervals."
)


def section(result: HistoryResult) -> Section:
    shown = [group for group, own in result.parts.items() if own.people.any()][:MOST_GROUPS]
    first, *others = (views(result, group) for group in shown)
    regions = [own["regions"].block() for own in (first, *others)]
    return Section(
        "Repeat moves",
        tuple(of_group(result.settings, group, _finding(result.parts[group])) for group in shown),
        (*first.blocks("histories", "table"), *regions, *groups_left_out(len(result.parts))),
        result.notes,
        (_METHOD,),
        (BRINKWORTH,),
        (result.repeat(),),
        tuple(first.blocks("by_region")),
        result.title(),
    )


def _finding(histories: Histories) -> str:
    stayed, once, returned, onward = (fixed(share, 1) for share in histories.table()["share"][:4])
    text = f"{stayed}% were in one place at all three dates, {once}% moved once, {returned}% returned "
    text += f"and {onward}% moved on."
    if np.isnan(histories.moving_again).any():
        return text
    again, others = (fixed(share, 1) for share in histories.moving_again)
    return f"{text} Of those who moved in the first interval, {again}% moved in the second; of the others, {others}%."
