"""How much of each indicator's variation is due to scale, and how much to zonation."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd

from studio.analyses.common.panels import name_rows
from studio.charts.axes import legend
from studio.charts.chart import Chart, Points
from studio.charts.theme import Theme
from studio.display import Listing
from studio.indicators.catalogue import SWEPT
from studio.sweeps.findings import scale_or_zonation
from studio.sweeps.result import SweepResult

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def effects_listing(result: SweepResult) -> Listing:
    headings = {"scale_effect": "Between scales (%)", "zonation_effect": "Between zonations of one scale (%)"}
    return Listing("Scale or zonation: shares of the sum of squares", in_words(scale_or_zonation(result)), headings)


def effects_chart(result: SweepResult) -> Chart:
    """Each indicator's variation, split in two. With groups, the mean of their shares."""
    shares = scale_or_zonation(result).groupby("indicator")["scale_effect"].mean().dropna().sort_values()
    labels = [SWEPT[name].label for name in shares.index]

    def draw(figure: Figure, theme: Theme) -> list[Points]:
        axes, places = figure.subplots(), range(len(shares))
        bars = axes.barh(places, shares), axes.barh(places, 100 - shares, left=shares, color=theme.highlight)
        name_rows(axes, labels, upward=True)
        axes.set(xlim=(0, 100), xlabel="Share of the variation (%)")
        legend(figure, bars, ["Scale effect", "Zonation effect"])
        return [Points(axes, shares, places, lambda bar: f"{labels[bar]}: {shares.iloc[bar]:.1f}% between scales")]

    meaning = "The share of each indicator's variation that lies between scales, and between the zonations of one scale"
    return Chart("Scale or zonation?", draw, result.system.caption([result.settings.by]), (6.8, 4.4), meaning)


def in_words(table: pd.DataFrame) -> pd.DataFrame:
    """With headings in place of the indicators' names."""
    return table.assign(indicator=[SWEPT[name].heading for name in table["indicator"]])
