"""Charts of a fitted interaction model. Few flows are drawn as points, and many as their density."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from studio.analyses.common.chosen_flows import largest_flow_map
from studio.analyses.model import zone_views
from studio.analyses.model.flow_views import (
    misfit_map,
    parameter_listing,
    residual_listing,
    residual_map,
)
from studio.analyses.view import View, Views
from studio.charts.axes import legend
from studio.charts.chart import Chart, Points
from studio.charts.theme import Theme
from studio.distances import Floats
from studio.interaction.models import ModelResult
from studio.wording import compact, number

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_ON_THE_LINE = "The model is exact on the line, and predicts too few migrants above it"


def views(result: ModelResult, flows: int = 50, zone: int | None = None, rows: int | None = None) -> Views:
    """The maps show so many `flows`, and the table so many `rows` of residuals: of all zones, or of one."""
    system = result.system
    mapped = partial(View, kind="map", variant=(None if zone is None else f"zone {system.codes[zone]}",))
    return Views(
        [
            *_of_zone_betas(result),
            View("decay", "Flow against distance", "chart", partial(flow_against_distance, result)),
            View("fit", "Observed against predicted", "chart", partial(observed_against_predicted, result)),
            mapped("flows", "Largest flows", maker=partial(largest_flow_map, system, flows, zone)),
            mapped("long_flows", "Largest long flows", maker=partial(largest_flow_map, system, flows, zone, long=True)),
            mapped("residuals", "Largest residuals", maker=partial(residual_map, result, flows, zone)),
            View("misfit", "Misfit by place", "map", partial(misfit_map, result)),
            View("parameters", "Parameters and fit", "table", partial(parameter_listing, result)),
            View("misses", "Largest residuals", "table", partial(residual_listing, result, zone, rows)),
        ],
        system.caption(),
    )


def _of_zone_betas(result: ModelResult) -> list[View]:
    if not result.settings.beta_by:
        return []
    title = zone_views.title(result)

    def fitted(make: Callable[..., Any], *arguments: Any) -> Callable[[], Any]:
        return lambda: result.fitted and make(result, *arguments)

    return [
        View("zone_betas", title, "chart", fitted(zone_views.zone_beta_chart, model_subtitle(result))),
        View("zone_beta_map", title, "map", fitted(zone_views.zone_beta_map)),
        View("clear_beta_map", "β where it clearly differs", "map", fitted(zone_views.zone_beta_map, True)),
        View("zone_beta_table", title, "table", partial(zone_views.zone_beta_listing, result)),
    ]


def observed_against_predicted(result: ModelResult) -> Chart:
    _, fit = result.fitted

    def draw(figure: Figure, theme: Theme) -> list[Points]:
        axes = figure.subplots()
        points = _observed(axes, theme, result, fit.worst.predicted, fit.predicted_edges, fit.predicted_by_observed)
        low, high = min(axes.dataLim.min), max(axes.dataLim.max)
        for name in "xy":
            _flow_axis(axes, name, result, low, high)
        axes.plot([0, 2 * high], [0, 2 * high], color=theme.highlight, linewidth=1.2)
        axes.set(xlabel="Predicted flow (migrants)", ylabel="Observed flow (migrants)")
        measures = f"R² = {number(result.values['r2'], 3)}\nSRMSE = {number(result.values['srmse'], 3)}"
        axes.text(0.03, 0.97, measures, va="top", transform=axes.transAxes)
        return points

    return Chart("Observed against predicted flows", draw, model_subtitle(result), explanation=_ON_THE_LINE)


def flow_against_distance(result: ModelResult) -> Chart:
    _, fit = result.fitted

    def draw(figure: Figure, theme: Theme) -> list[Points]:
        from matplotlib.patheffects import withStroke

        axes = figure.subplots()
        points = _observed(axes, theme, result, fit.worst.distance, fit.distance_edges, fit.distance_by_observed)
        distance, observed, predicted = fit.means_by_distance()
        lines = axes.plot(distance, observed, color=theme.text, linewidth=1.4)
        lines += axes.plot(distance, predicted, color=theme.highlight, linestyle="--")
        for line in lines:  # or they are lost where the flows are dense
            line.set_path_effects([withStroke(linewidth=3, foreground=theme.background, alpha=0.8)])
        axes.set(xscale="log", xlabel="Distance (km)", ylabel="Flow (migrants)")
        _flow_axis(axes, "y", result, *axes.dataLim.intervaly)
        beta = "" if result.settings.beta_by else f", β = {number(result.values['beta'], 3)}"
        legend(figure, lines, ["Mean observed", f"Mean predicted{beta}"])
        return points

    return Chart("Flow against distance", draw, model_subtitle(result))


def model_subtitle(result: ModelResult) -> str:
    return f"{result.system.caption()} · {result.settings.description.lower()}"


def _flow_axis(axes: Axes, name: str, result: ModelResult, low: float, high: float) -> None:
    """Logarithmic, but linear below one migrant, so that the empty flows have a place."""
    unit = result.fitted[1].unit
    getattr(axes, f"set_{name}scale")("symlog", linthresh=unit, linscale=0.5)
    axes.set(**{f"{name}lim": (low / 1.4 if low >= unit else -0.08 * unit, high * 1.4)})
    axis = getattr(axes, f"{name}axis")
    if low >= unit:
        getattr(axes, f"set_{name}scale")("log")
    else:
        axis.set_major_formatter(lambda value, _: compact(value))
        axis.set_ticks([], minor=True)


def _observed(
    axes: Axes, theme: Theme, result: ModelResult, across: Floats, edges: Floats, counts: Floats
) -> list[Points]:
    """The observed flows against something else, which is given both for single cells and in classes."""
    _, fit = result.fitted
    if fit.has_all_cells:
        return _scatter(axes, theme, result, across)
    _density(axes, theme, edges, fit.observed_edges, counts)
    return []


def _scatter(axes: Axes, theme: Theme, result: ModelResult, across: Floats) -> list[Points]:
    cells, names = result.fitted[1].worst, result.system.labels
    size = float(np.clip(500 / np.sqrt(len(across)), 9, 28))
    axes.scatter(across, cells.observed, size, color=theme.accent, alpha=0.25 + size / 70, linewidths=0)

    def describe(cell: int) -> str:
        return (
            f"{names[cells.origins[cell]]} → {names[cells.destinations[cell]]}, {number(cells.distance[cell], 3)} km\n"
            f"Observed {number(cells.observed[cell])}, predicted {number(cells.predicted[cell], 3)}"
        )

    return [Points(axes, across, cells.observed, describe)]


def _density(axes: Axes, theme: Theme, across: Floats, up: Floats, counts: Floats) -> None:
    from matplotlib.colors import LinearSegmentedColormap, LogNorm, to_rgb

    wide, high = (np.flatnonzero(counts.any(axis=axis))[[0, -1]] + (0, 1) for axis in (1, 0))
    faint = 0.75 * np.array(to_rgb(theme.background)) + 0.25 * np.array(to_rgb(theme.accent))
    shades = [tuple(faint), theme.accent, "#d9f0ff" if theme.dark else "#0a3d62"]
    mesh = axes.pcolormesh(
        across[wide[0] : wide[1] + 1],
        up[high[0] : high[1] + 1],
        np.ma.masked_equal(counts[slice(*wide), slice(*high)].T, 0),
        cmap=LinearSegmentedColormap.from_list("density", shades),
        norm=LogNorm(1, max(counts.max(), 10)),
        edgecolors="face",  # or a PDF shows seams between the cells
        linewidth=0.1,
    )
    bar = axes.figure.colorbar(mesh, ax=axes, label="Number of flows", aspect=28, pad=0.015)
    bar.outline.set_visible(False)  # type: ignore[operator]
    bar.minorticks_off()
