"""The β of each origin or destination: on the map, in order, and in a table."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from studio.charts.axes import legend
from studio.charts.chart import Chart, Points
from studio.charts.maps import Map, choropleth
from studio.charts.theme import Theme
from studio.display import Listing
from studio.interaction.errors import Z_95, interval_name
from studio.interaction.models import ModelResult
from studio.wording import number

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_NAMED = 22


def title(result: ModelResult) -> str:
    return f"β of each {result.settings.beta_by}"


def with_intervals(result: ModelResult) -> pd.DataFrame:
    """The zones' βs with low and high; `side` is 1 or -1 where the interval lies above or below the common β."""
    rows, common = result.to_frame("zone_betas").assign(name=result.system.labels), result.values["beta"]
    rows = rows.assign(low=rows["beta"] - Z_95 * rows["se"], high=rows["beta"] + Z_95 * rows["se"])
    return rows.assign(side=(rows["low"] > common).astype(int) - (rows["high"] < common))


def zone_beta_map(result: ModelResult, only_clear: bool = False) -> Map:
    """The colours part at the common β. With `only_clear`, a place whose interval holds that β has no colour."""
    rows, common = with_intervals(result), result.values["beta"]
    heading = f"{title(result)}, {'where clear of' if only_clear else 'around'} the common {number(common, 3)}"
    rule: dict[str, Any] = {"withheld": rows["side"].to_numpy() == 0, "blank": "Not clear"} if only_clear else {}
    shown = choropleth(result.system, rows["beta"].to_numpy(), heading, float(f"{common:.3g}"), **rule)
    return replace(shown, describe=lambda zone: _described(rows.iloc[zone]))


def zone_beta_chart(result: ModelResult, subtitle: str) -> Chart:
    rows = with_intervals(result).dropna(subset="beta").sort_values("beta", kind="stable")
    common, ranks, unit = result.values["beta"], np.arange(1, len(rows) + 1), result.system.unit

    def draw(figure: Figure, theme: Theme) -> list[Points]:
        axes, keys = figure.subplots(), {}
        size, width = np.clip(40 / np.sqrt(len(rows)), 1.2, 5), np.clip(120 / len(rows), 0.4, 1.4)
        for clear, colour, words in ((True, theme.accent, "Clearly differs"), (False, theme.muted, "Not clear")):
            chosen = ((rows["side"] != 0) == clear).to_numpy()
            if chosen.any():
                own = rows[chosen]
                axes.hlines(ranks[chosen], own["low"], own["high"], colour, linewidth=width, alpha=0.6)
                axes.plot(own["beta"], ranks[chosen], "o", color=colour, markersize=size)
                (keys[words],) = axes.plot([], [], "o", color=colour, markersize=5)
        line = axes.axvline(common, color=theme.highlight, linewidth=1.2)
        # The widest intervals run off the chart, or they would flatten all the others.
        low, high = min(rows["beta"].min(), common), max(rows["beta"].max(), common)
        reach = 1.2 * Z_95 * rows["se"].median() + 0.03 * (high - low)
        axes.set(xlim=(low - 1.5 * reach, high + 1.5 * reach), xlabel=f"β, and its {interval_name(len(result.system))}")
        if len(rows) <= MOST_NAMED:
            axes.set_yticks(ranks, [name if len(name) < 25 else f"{name[:23]}…" for name in rows["name"]], size=8)
            axes.tick_params(axis="y", length=0)
        else:
            axes.set_ylabel(f"{unit.capitalize()}s in order of β")
        legend(figure, [line, *keys.values()], [f"Common β, {number(common, 3)}", *keys])
        betas = rows["beta"].to_numpy()

        def describe(row: int) -> str:
            return f"{rows['name'].iloc[row]}\n{_described(rows.iloc[row])}"

        return [Points(axes, betas, ranks, describe, places=rows["zone"].tolist())]

    return Chart(title(result), draw, subtitle, explanation="The larger β is, the shorter the moves")


def zone_beta_listing(result: ModelResult) -> Listing:
    headings = {"beta": "β", "se": "Standard error by zone", "low": "95% interval, from", "high": "95% interval, to"}
    rows = with_intervals(result).drop(columns="side")
    return Listing(title(result), rows, {"zone": "Code", **headings}, zone_column="zone", places=result.system)


def _described(row: pd.Series) -> str:
    if np.isnan(row["beta"]):
        return "β: no value"
    return f"β {number(row['beta'], 3)} ({number(row['low'], 3)} to {number(row['high'], 3)})"
