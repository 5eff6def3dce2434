"""The cluster map, the Moran scatter and their tables."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from studio.analyses.clusters import run
from studio.analyses.clusters.run import ClusterResult
from studio.analyses.overview.views import is_mapped
from studio.analyses.view import View, Views
from studio.charts.axes import legend
from studio.charts.chart import Chart, Points
from studio.charts.classes import CENTRE, DIVERGING
from studio.charts.maps import Key, Map
from studio.charts.shapes import shapes_of
from studio.charts.theme import Theme
from studio.display import Listing
from studio.indicators.catalogue import LOCAL
from studio.wording import fixed, number

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# High is blue, as gains are on every other map.
STANDING_OUT = {
    run.HIGH: Key("High among high", DIVERGING[-1]),
    run.HIGH_OUTLIER: Key("High among low", "#92c5de"),
    run.LOW_OUTLIER: Key("Low among high", "#f4a582"),
    run.LOW: Key("Low among low", DIVERGING[0]),
}
_KEYS = STANDING_OUT | {
    run.INSIGNIFICANT: Key("Could be chance", CENTRE),
    run.NO_NEIGHBOURS: Key("No neighbours", "#e6d8a8"),
    run.NO_VALUE: Key("No value", "blank"),
}
_LAG = "Mean of the neighbours"
_FIGURES = {
    "moran": "Moran's I",
    "expected": "Expected by chance",
    "p": "p, one-sided",
    "permutations": "Permutations",
    "tested": "Places tested",
    "p_limit": "Largest p at which a place stands out",
}


def views(found: ClusterResult) -> Views:
    mapped = [View("map", "Cluster map", "map", partial(cluster_map, found))] if is_mapped(found.system) else []
    others = [
        View("scatter", "Moran scatter", "chart", partial(moran_scatter, found)),
        View("table", "The places", "table", partial(_places_listing, found)),
        View("global", "The whole map", "table", partial(whole_map_listing, found)),
    ]
    return Views([*mapped, *others], found.system.caption())


def cluster_map(found: ClusterResult) -> Map:
    kinds = found.table["cluster"].tolist()
    keys = (Key(f"{key.label} ({kinds.count(kind):,})", key.colour) for kind, key in _KEYS.items() if kind in kinds)
    return Map(
        f"{LOCAL[found.settings.indicator].label}: clusters",
        found.system,
        shapes_of(found.system),
        [_KEYS[kind].colour for kind in kinds],
        partial(_describe, found),
        tuple(keys),
    )


def moran_scatter(found: ClusterResult) -> Chart:
    """In the indicator's own units."""
    indicator, system = LOCAL[found.settings.indicator], found.system
    rows, mean = found.table.dropna(subset="lag"), found.table["value"].mean()
    places, values, lags = rows.index.tolist(), rows["value"].to_numpy(), rows["lag"].to_numpy()

    def draw(figure: Figure, theme: Theme) -> list[Points]:
        from matplotlib.colors import to_rgba

        axes = figure.subplots()
        axes.set(xlabel=indicator.heading, ylabel=_LAG)
        axes.grid(visible=False)
        for rule in (axes.axhline, axes.axvline):
            rule(mean, color=theme.muted, linewidth=0.7, linestyle=":")
        size = float(np.clip(500 / np.sqrt(len(rows)), 9, 36))
        keys: dict[str, Any] = {}
        for kind in (*STANDING_OUT, run.INSIGNIFICANT):
            if (own := (rows["cluster"] == kind).to_numpy()).any():
                plain = kind == run.INSIGNIFICANT
                keys[_KEYS[kind].label] = axes.scatter(
                    values[own],
                    lags[own],
                    size,
                    facecolors=[to_rgba(theme.muted, 0.35) if plain else _KEYS[kind].colour],
                    edgecolors=[to_rgba(theme.text, 0 if plain else 0.6)],
                    linewidths=0.4,
                    zorder=1 if plain else 2,
                )
        ends = np.array([values.min(), values.max()])
        # With places that have no neighbours, a line fitted to the dots would not quite have this slope.
        heights = lags.mean() + found.moran * (ends - values.mean())
        (keys[f"Slope: Moran's I, {fixed(found.moran, 2)}"],) = axes.plot(ends, heights, color=theme.text, lw=1.2)
        axes.margins(0.06, 0.09)
        legend(figure, list(keys.values()), list(keys))

        def describe(dot: int) -> str:
            return f"{system.labels[places[dot]]}\n{_describe(found, places[dot])}"

        return [Points(axes, values, lags, describe, places=rows["zone"].tolist())]

    explanation = (
        f"A dot is a {system.unit}, and the dotted lines are the mean of all. A line that rises means that neighbours "
        "are alike"
    )
    return Chart(f"{indicator.label}: Moran scatter", draw, system.caption(), explanation=explanation)


def _describe(found: ClusterResult, place: int) -> str:
    row = found.table.iloc[place]
    facts = {
        LOCAL[found.settings.indicator].heading: number(row["value"], 3),
        _LAG: number(row["lag"], 3),
        "p": fixed(row["p"], 4),
    }
    return "\n".join([_KEYS[row["cluster"]].label, *(f"{name}: {text}" for name, text in facts.items() if text)])


def in_words(found: ClusterResult) -> pd.DataFrame:
    """The table with the legend's words for the clusters, in place of esda's."""
    return found.table.assign(cluster=found.table["cluster"].map({kind: key.label for kind, key in _KEYS.items()}))


def _places_listing(found: ClusterResult) -> Listing:
    indicator = LOCAL[found.settings.indicator]
    hints = {
        "moran": "Above zero where a place and its neighbours lie on the same side of the mean.",
        "p": "One-sided: the share of permutations that give it neighbours as extreme.",
        "cluster": "Its own value, then its neighbours', against the mean of all places.",
    }
    return Listing(
        f"{indicator.label}: local Moran's I",
        in_words(found),
        {"zone": "Code", "value": indicator.heading, "lag": _LAG, "moran": "Local I", "p": "p"},
        hints,
        mixed=(),
        zone_column="zone",
        places=found.system,
        decimals={"moran": 3},
    )


def whole_map_listing(found: ClusterResult) -> Listing:
    figures = found.to_frame("global")
    frame = pd.DataFrame({"figure": figures["name"].map(_FIGURES), "value": figures["value"]})
    return Listing(f"{LOCAL[found.settings.indicator].label}: global Moran's I", frame)
