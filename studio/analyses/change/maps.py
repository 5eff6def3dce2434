"""Where the change was."""

from dataclasses import replace

import numpy as np

from studio.analyses.change.result import ChangeResult
from studio.charts.flows import flow_map
from studio.charts.maps import Key, Map, choropleth, without_flows
from studio.charts.shapes import shapes_of
from studio.indicators.catalogue import LOCAL
from studio.wording import compact, number

MOST_ARROWS = 25  # of the flows that grew, and of those that shrank
# By net migration before and after: below zero, or above. Those that turned are dark.
_TURNS = {
    (-1, 1): Key("From loss to gain", "#2166ac"),
    (1, 1): Key("Gained in both", "#d1e5f0"),
    (-1, -1): Key("Lost in both", "#fddbc7"),
    (1, -1): Key("From gain to loss", "#b2182b"),
}
_NEITHER, _ABSENT = Key("Balanced in one", "#f0f0f0"), Key("At one date only", "blank")


def change_map(result: ChangeResult, name: str) -> Map:
    unit = "points" if name.endswith("_rate") else "people"
    heading = _titled(result, f"Change in {LOCAL[name].label.lower()} ({unit})")
    idle = without_flows(result.pair[0]) & without_flows(result.pair[1])
    blank = _ABSENT.label if result.absent.any() else "No value"
    shown = choropleth(result.system, result.local[f"{name}_change"].to_numpy(), heading, 0, idle, blank=blank)
    return replace(shown, split_by=result.settings.by)


def reversal_map(result: ChangeResult) -> Map:
    before, after = (np.round(part.net, 6) for part in result.pair)
    keys = [
        _ABSENT if absent else _TURNS.get((one, other), _NEITHER)
        for one, other, absent in zip(np.sign(before), np.sign(after), result.absent, strict=True)
    ]
    return Map(
        _titled(result, "Where net migration turned"),
        result.system,
        shapes_of(result.system),
        [key.colour for key in keys],
        lambda zone: f"Net migration: from {number(before[zone])} to {number(after[zone])}",
        tuple(key for key in (*_TURNS.values(), _NEITHER, _ABSENT) if key in keys),
        split_by=result.settings.by,
    )


def flows_map(result: ChangeResult, least_km: float = 0) -> Map:
    rows = result.flow_changes(MOST_ARROWS, least_km)
    origins, destinations, changes = (rows[name].to_numpy() for name in ("origin", "destination", "change"))
    longer = f" of {compact(least_km)} km or more" if least_km else ""
    title = _titled(result, f"The flows{longer} that grew and shrank most")
    shown = flow_map(result.system, origins, destinations, changes, title, ("Grew", "Shrank"))
    gain = result.local["net_change"].to_numpy()
    return replace(
        shown, split_by=result.settings.by, describe=lambda zone: f"Change in net migration: {number(gain[zone])}"
    )


def _titled(result: ChangeResult, title: str) -> str:
    """A map's subtitle names only the later data."""
    return f"{title}, since {result.labels[0]}" if result.earlier else f"{title}, {result.period}"
