"""The indicators of one set of zones or regions, as tables and maps."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from studio.analyses.common.panels import extremes, name_rows
from studio.arguments import check_choice
from studio.charts.axes import inches, say_nothing_to_show, shortened
from studio.charts.chart import Chart, Points
from studio.charts.maps import Map, choropleth, with_hatching, without_flows
from studio.charts.theme import Theme
from studio.data.estimated import estimate_notes
from studio.data.needs import NEEDS, in_words, lacking, why_lacking
from studio.display import Listing
from studio.distances import Floats, Mask
from studio.indicators.catalogue import GLOBAL, LOCAL, OF_ONE_ZONATION
from studio.indicators.chance import ERRORS_IN_INTERVAL, chance_notes, net_variances, within_chance
from studio.indicators.concentration import concentration_indicators
from studio.indicators.global_values import global_indicators
from studio.indicators.local import local_indicators, ratio
from studio.problems import InputError, Note, Remedy, counted
from studio.system import ZoneSystem
from studio.wording import number

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def global_listing(system: ZoneSystem) -> Listing:
    values = pd.concat([global_indicators(system), concentration_indicators(system)])
    indicators = [(OF_ONE_ZONATION | GLOBAL)[name] for name in values.index]
    frame = pd.DataFrame(
        {
            "indicator": [indicator.heading for indicator in indicators],
            "value": values.to_numpy(),
            "definition": [indicator.formula for indicator in indicators],
        }
    )
    lacks = lacking(system)
    wants = [
        in_words(indicator.wants(lacks) if np.isnan(value) else ())
        for indicator, value in zip(indicators, values, strict=True)
    ]
    if any(wants):
        frame.insert(2, "needs", [want.capitalize() for want in wants])
    return Listing(f"Global indicators of the {counted(len(system), system.unit)}", frame, subtitle=system.caption())


def indicator_notes(system: ZoneSystem) -> list[Note]:
    """What to beware of in the indicators of a sample or of an estimate."""
    return chance_notes(system, global_indicators(system).to_dict()) if system.is_sample else estimate_notes(system)


def local_listing(system: ZoneSystem, table: pd.DataFrame | None = None, names: Iterable[str] = LOCAL) -> Listing:
    """`table` saves computing the `local_indicators` again."""
    table, lacks = local_indicators(system) if table is None else table, lacking(system)
    wants = {name: in_words(each.wants(lacks)) for name, each in LOCAL.items()}
    return Listing(
        f"Local indicators of the {counted(len(system), system.unit)}",
        table[["zone", "name", *(name for name in names if name in table)]],
        {"zone": "Code", **{name: indicator.heading for name, indicator in LOCAL.items()}},
        {name: f"Needs {wants[name]}." if wants[name] else each.hint for name, each in LOCAL.items()},
        zone_column="zone",
        places=system,
        subtitle=system.caption(),
    )


def local_map(system: ZoneSystem, name: str, table: pd.DataFrame | None = None, *, hatch: bool = True) -> Map:
    """A choropleth of one local indicator. `table` is the local indicators, if the caller has them already.

    On a sample's maps of gains and losses, `hatch` marks the places whose net migration could be chance.

    >>> studio.local_map(studio.sample_country(40), "net_rate").chart().save("net.png")
    """
    check_choice(name, LOCAL, "a local indicator", "name")
    if reason := _why_none(system, name):
        raise InputError(reason, "name")
    table = local_indicators(system) if table is None else table
    centre, no_data = 0 if LOCAL[name].signed else None, no_data_for(system, name)
    shown = choropleth(system, table[name].to_numpy(), LOCAL[name].heading, centre, no_data=no_data)
    return with_hatching(shown, within_chance(system) & ~no_data) if hatch and LOCAL[name].signed else shown


def _why_none(system: ZoneSystem, name: str) -> str:
    """Why these flows can't give a local indicator at all."""
    wants = LOCAL[name].wants(lacking(system) & {"flows", "totals", "sample"})
    return why_lacking(f"{LOCAL[name].label} of {system.unit}s", wants) if wants else ""


def local_values(
    system: ZoneSystem, name: str, setting: str, table: pd.DataFrame | None = None, remedies: Iterable[Remedy] = ()
) -> Floats:
    """Blank where a map has no data: a suppressed zero would pass for a true one.

    `setting` holds the `name`. If the data lacks what that needs, these `remedies` follow those that supply it.
    """
    if wants := LOCAL[name].wants(lacking(system)):
        supplying = dict.fromkeys(remedy for need in wants for remedy in NEEDS[need][2])
        raise InputError(why_lacking(LOCAL[name].label, wants), setting, [*supplying, *remedies])
    return np.where(no_data_for(system, name), np.nan, (local_indicators(system) if table is None else table)[name])


def no_data_for(system: ZoneSystem, name: str) -> Mask:
    """The zones whose value of a local indicator says only that the source lists no flows for them."""
    if name in ("population", "density", "area"):
        return np.zeros(len(system), bool)
    if name in ("intra", "intra_rate"):
        return without_flows(system) & (system.flows.diagonal() == 0)
    return without_flows(system)


def members_listing(regions: ZoneSystem) -> Listing:
    """Each zone's region, in the form in which a zonation is read."""
    zones = regions.merged_from[0] if regions.merged_from else regions
    return Listing(
        "The zones of each region", regions.members(), zone_column="region", subtitle=regions.caption(), places=zones
    )


def ranking_chart(system: ZoneSystem, name: str, table: pd.DataFrame | None = None) -> Chart:
    """The highest and the lowest, as many as there is room for."""
    table = local_indicators(system) if table is None else table
    errors = ERRORS_IN_INTERVAL * _errors_of(system, name)
    known = table.assign(name=system.labels, margin=errors)[table[name].notna() & ~no_data_for(system, name)]

    def draw(figure: Figure, theme: Theme) -> list[Points]:
        axes = figure.subplots()
        if known.empty:
            reason = _why_none(system, name) or f"{LOCAL[name].label} is not defined for this data."
            say_nothing_to_show(axes, theme, reason)
            return []
        shown, places = extremes(known[name].to_numpy(float), 5.2 * (inches(figure)[1] - 0.7))
        rows = known.iloc[shown]
        values, names = rows[name].tolist(), rows["name"].tolist()
        axes.barh(places, values, color=[theme.highlight if value < 0 else theme.accent for value in values])
        if rows["margin"].gt(0).any():
            axes.errorbar(values, places, xerr=rows["margin"], fmt="none", ecolor=theme.text, elinewidth=0.8)
        name_rows(axes, [shortened(text, 23) for text in names], places, upward=True)
        axes.set_xlabel(LOCAL[name].heading)
        axes.locator_params(axis="x", nbins=4)
        codes = rows["zone"].tolist()
        return [Points(axes, values, places, lambda bar: f"{names[bar]}: {number(values[bar])}", places=codes)]

    subtitle = system.caption() + (" · lines: 95% intervals of the sample" if np.nansum(errors) else "")
    return Chart(f"The highest and lowest {system.unit}s", draw, subtitle, (6.8, 4.6))


def _errors_of(system: ZoneSystem, name: str) -> Floats:
    """The standard errors of net migration or its rate; zero for any other indicator, and in a full count."""
    errors = np.sqrt(net_variances(system))
    return errors if name == "net" else ratio(100 * errors, system.population) if name == "net_rate" else 0 * errors
