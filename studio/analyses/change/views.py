"""A change as charts, maps and tables."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from studio.analyses.change import charts, maps
from studio.analyses.change.findings import MEASURES
from studio.analyses.change.result import ChangeResult
from studio.analyses.change.scale_chart import scale_chart
from studio.analyses.view import View, Views
from studio.data.needs import lacking
from studio.display import Listing
from studio.indicators.catalogue import LOCAL, OF_ONE_ZONATION
from studio.wording import capitalised

# Under each of these indicators, the table has the parts of its change.
_PARTS = {
    "cmi": {"cmi_by_rates": "from behaviour at the same {}", "cmi_by_composition": "from the make-up by {}"},
    "anmr": {"anmr_by_intensity": "from intensity", "anmr_by_effectiveness": "from effectiveness"},
}
_ROWS = ("cmi", "mei", "anmr", "mei_corrected", "migrants", "population", "distance_mean_between", "density_slope")
_SUMMARY = {"scale": "Regions", "name": "Change", "configurations": "Zonations", "min": "Minimum", "max": "Maximum"}
_SUMMARY |= {"p5": "5th percentile", "p95": "95th percentile", "falling": "A fall in (%)", "rising": "A rise in (%)"}


def views(result: ChangeResult) -> Views:
    return Views([*_charts(result), *_maps(result), *_tables(result)], result.caption)


def _charts(result: ChangeResult) -> Iterator[View]:
    values, column = result.values, result.settings.standardise
    scaled = [name for name in MEASURES if result.runs is not None and name in result.runs]
    by_scale = [
        View(f"scale/{name}", f"{MEASURES[name].label}, by scale", "chart", partial(scale_chart, result, name))
        for name in scaled
    ]
    yield from by_scale[:1]
    if result.strata is not None:
        parts = {
            f"Behaviour at the same {column}": values["cmi_by_rates"],
            f"Make-up by {column}": values["cmi_by_composition"],
        }
        yield View.of_chart("waterfall/cmi", charts.waterfall(result, "cmi", parts, "Why intensity changed"))
    parts = {
        "Intensity: how many move": values["anmr_by_intensity"],
        "Effectiveness: how one-sidedly": values["anmr_by_effectiveness"],
    }
    if np.isfinite(list(parts.values())).all():
        yield View.of_chart("waterfall/anmr", charts.waterfall(result, "anmr", parts, "Why net migration changed"))
    yield from by_scale[1:]
    if result.strata is not None:
        for what, heading, title in (
            ("rate", "Migrants per 100 people", f"Migration rates by {column}"),
            ("share", "Share of the population (%)", f"The population by {column}"),
        ):
            yield View.of_chart(f"strata/{what}", charts.strata_chart(result, what, heading, title))
    name, title = _net(result), f"The {result.system.unit}s that changed most"
    yield View("zones", title, "chart", partial(charts.zones_chart, result, name, title))
    if _has_flows(result):
        title = "The flows that grew and shrank most"
        yield View("flows", title, "chart", partial(charts.flows_chart, result, title))


def _maps(result: ChangeResult) -> Iterator[View]:
    if "position" in lacking(result.system):
        return
    ending = _net(result).removeprefix("net")
    for name in (f"{count}{ending}" for count in ("net", "inflow", "outflow")):
        yield View(
            f"map/{name}", f"Change in {LOCAL[name].label.lower()}", "map", partial(maps.change_map, result, name)
        )
    yield View("reversals", "Where net migration turned", "map", partial(maps.reversal_map, result))
    if _has_flows(result):
        yield View("flow_map", "Map of the flows that changed most", "map", partial(maps.flows_map, result))
        # Among many zones the largest flows are between neighbours, and their arrows too short to see.
        if len(result.system) > 30 and (km := float(f"{result.table['distance_mean_between'].mean():.1g}")) > 0:
            yield View(
                "long_flow_map", "Map of the longer flows that changed most", "map", partial(maps.flows_map, result, km)
            )


def _tables(result: ChangeResult) -> Iterator[View]:
    yield View("values", "The change and its parts", "table", partial(_values, result))
    yield View("local", f"The change in each {result.system.unit}", "table", partial(_local, result))
    if _has_flows(result):
        yield View("flow_table", "The flows that changed most", "table", partial(_flows, result))
    if result.strata is not None:
        column, headings = result.settings.standardise or "", dict[str, str]()
        for side, label in zip(("before", "after"), result.labels, strict=True):
            headings |= {f"rate_{side}": f"Rate, {label} (%)", f"share_{side}": f"Share of people, {label} (%)"}
        headings |= {
            "stratum": capitalised(column),
            "cmi_by_rates": "From behaviour",
            "cmi_by_composition": "From make-up",
        }
        yield View.of_frame("strata_table", f"The parts by {column}", result.strata.copy, headings=headings)
    if result.runs is not None:
        yield View("by_scale", "The change by scale", "table", partial(_by_scale, result))


def _net(result: ChangeResult) -> str:
    return "net_rate" if result.table["cmi"].notna().all() else "net"


def _has_flows(result: ChangeResult) -> bool:
    return result.system.totals is None and not (result.earlier and result.earlier.totals)


def _values(result: ChangeResult) -> Listing:
    rows, values = [], result.values
    for name in (name for name in _ROWS if name in result.table and result.table[name].notna().any()):
        before, after = result.table[name]
        relative = 100 * (after / before - 1) if before > 0 and name != "density_slope" else np.nan
        rows.append((OF_ONE_ZONATION[name].heading, before, after, after - before, relative))
        for part, words in _PARTS.get(name, {}).items():
            if part in values:
                rows.append((f"… {words.format(result.settings.standardise)}", np.nan, np.nan, values[part], np.nan))
    if _has_flows(result):
        rows.append(("Migrants on another route: dissimilarity (%)", np.nan, np.nan, values["dissimilarity"], np.nan))
    frame = pd.DataFrame(rows, columns=["indicator", "before", "after", "change", "percent"])
    headings = {"before": result.labels[0], "after": result.labels[1], "percent": "Relative change (%)"}
    return Listing(
        "The change and its parts", frame, headings, mixed=("before", "after", "change"), decimals={"percent": 1}
    )


def _local(result: ChangeResult) -> Listing:
    first = ["zone", "name", "reversed", "net_rate_change", "net_change", "inflow_change", "outflow_change"]
    frame = result.local[list(dict.fromkeys([*first, *result.local]))].dropna(axis=1, how="all")
    headings = {
        f"{name}_change": f"Change in {own.label.lower()}{' (points)' * name.endswith('_rate')}"
        for name, own in LOCAL.items()
    }
    hints = {"reversed": "Whether net migration changed its sign."}
    title = f"The change in each {result.system.unit}"
    return Listing(title, frame, {"zone": "Code", **headings}, hints, zone_column="zone", places=result.system)


def _flows(result: ChangeResult) -> Listing:
    table, labels = result.flow_changes(), np.array(result.system.labels, dtype=object)
    table = table.assign(origin=labels[table["origin"]], destination=labels[table["destination"]])
    table = table.sort_values("change", key=abs, ascending=False, kind="stable")
    return Listing("The flows that changed most", table, {"before": result.labels[0], "after": result.labels[1]})


def _by_scale(result: ChangeResult) -> Listing:
    assert result.by_scale is not None
    order = {name: place for place, name in enumerate(MEASURES)}
    frame = result.by_scale.sort_values("name", key=lambda names: names.map(order), kind="stable")
    frame = frame.assign(name=frame["name"].map(lambda name: MEASURES[name].heading if name in MEASURES else name))
    mixed = ("mean", "min", "p5", "median", "p95", "max")
    return Listing("The change by scale", frame, _SUMMARY, mixed=mixed, decimals={"falling": 1, "rising": 1})
