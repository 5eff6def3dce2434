"""Robust values as maps and a table."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from studio.analyses.overview.indicators import no_data_for
from studio.analyses.view import View, Views
from studio.charts.maps import Map, choropleth
from studio.display import Listing
from studio.indicators.catalogue import LOCAL
from studio.sweeps.findings import RobustLocal

STATISTICS = {"mean": "Mean", "sd": "Standard deviation", "above_zero": "Zonations above zero (%)"}


def views(robust: RobustLocal) -> Views:
    """The mean comes first, and then how sure it is."""
    statistics = ("mean", "above_zero", "sd") if LOCAL[robust.indicator].signed else ("mean", "sd")
    maps = [View(name, STATISTICS[name], "map", partial(robust_map, robust, name)) for name in statistics]
    table = View("table", "Robust values", "table", partial(robust_listing, robust))
    return Views([*maps, table], robust.system.caption([_split_by(robust)]))


def robust_map(robust: RobustLocal, statistic: str = "mean") -> Map:
    """One of `STATISTICS` of the region that holds each zone."""
    indicator, values = LOCAL[robust.indicator], robust.table[statistic].to_numpy()
    no_data = no_data_for(robust.system, robust.indicator)
    if statistic == "above_zero":
        heading = f"{indicator.label} above zero (% of zonations)"
        # Almost never, seldom, about as often as not, and so on.
        shown = choropleth(robust.system, values, heading, 50, no_data, breaks=(5, 25, 75, 95))
    else:
        heading = f"{indicator.heading}, {STATISTICS[statistic].lower()}"
        centre = 0 if indicator.signed and statistic == "mean" else None
        shown = choropleth(robust.system, values, heading, centre, no_data=no_data)
    return replace(shown, title=f"{heading}, {_setting(robust)}", split_by=_split_by(robust))


def robust_listing(robust: RobustLocal) -> Listing:
    title = f"{LOCAL[robust.indicator].heading} of each zone's region, {_setting(robust)}"
    return Listing(title, robust.table, {"zone": "Code", **STATISTICS}, zone_column="zone", places=robust.system)


def _split_by(robust: RobustLocal) -> str | None:
    return robust.settings.by if robust.group else None


def _setting(robust: RobustLocal) -> str:
    return f"at {robust.scale:,} regions" + (f", for {robust.group}" if robust.group else "")
