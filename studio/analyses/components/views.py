"""The views of the multiplicative components, and their charts."""

from __future__ import annotations

import textwrap
from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from studio.analyses.common.panels import panel_grid
from studio.analyses.components.flows import FlowCube
from studio.analyses.components.listings import table_views
from studio.analyses.components.model import Components, net_migration
from studio.analyses.components.run import ComponentResult, Decomposition
from studio.analyses.view import View, Views
from studio.charts.axes import inches, legend, shortened
from studio.charts.chart import Chart, Points
from studio.charts.theme import Theme
from studio.distances import Floats, Indices
from studio.wording import compact, number

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MOST_PANELS, MOST_IN_GRID, MOST_PERIODS = 8, 20, 8


def views(result: ComponentResult, group: str) -> Views:
    """Those that the flows have the ages and periods for; what was asked for comes first."""
    part = result.parts[group]
    cube, last = part.cube, part.cube.periods[-1]
    aged, timed, when = cube.ages is not None, len(cube.periods) > 1, f", {last}" if last else ""

    def chart(title: str, draw: Callable[..., Any], most: int = MOST_PANELS, height: float = 4.2) -> Chart:
        some = f" · the {most} regions with most migrants" if len(cube.regions) > most > 0 else ""
        subtitle = result.title(group) + some
        meaning = _EXPLANATIONS.get(getattr(draw, "func", draw), "")
        return Chart(title, partial(draw, part, _largest(cube, most)), subtitle, (6.8, height), meaning)

    scenarios = result.outcomes(part) if result.scenarios else {}
    ahead = (
        (result.scenarios[result.current].settings.project, part.projections[result.current].components)
        if scenarios
        else (None, {})
    )
    compared = " over ".join(cube.periods[place] for place in reversed(part.compared))
    net_totals = partial(_net_totals, scenarios), 15, _bars_height(cube, len(scenarios))
    offered = {
        "net_by_age": (scenarios and aged, chart("Net migration by age, projected", partial(_net_by_age, scenarios))),
        "net": (scenarios, chart("Net migration, projected", *net_totals)),
        "ratios": (compared, chart(f"Level and shares, {compared}", _ratios, 20, 3.8)),
        "over_time": (timed, chart("Level and shares over time", partial(_main_effects, *ahead), height=3.2)),
        "net_over_time": (timed, chart("Net migration over time", _net_over_time, height=3.4)),
        "shares": (not timed, chart(f"Shares of origins and destinations{when}", _shares, 15, _bars_height(cube, 2))),
        "interaction": (True, chart(f"Origin-destination interaction{when}", _heat_map, MOST_IN_GRID)),
        "interaction_over_time": (timed, chart("Origin-destination interaction over time", _interaction_over_time)),
        "ages": (aged, chart("Age profile of all migrants", partial(_age_profile, *ahead), 0, 3.4)),
        "ages_leaving": (aged, chart("Ages of those who leave each region", partial(_age_interaction, "OA"))),
        "ages_arriving": (aged, chart("Ages of those who arrive in each region", partial(_age_interaction, "DA"))),
    }
    charts = [View.of_chart(key, made) for key, (wanted, made) in offered.items() if wanted]
    return Views([*charts, *table_views(result)], result.title())


def _largest(cube: FlowCube, most: int) -> Indices:
    flows = cube.counts[-1].sum(axis=-1)
    return np.sort(np.argsort(-(flows.sum(axis=0) + flows.sum(axis=1)), kind="stable")[:most])


def _bars_height(cube: FlowCube, series: int) -> float:
    return float(np.clip(1.1 + 0.11 * series * min(len(cube.regions), 15), 2.4, 6))


def _names(cube: FlowCube, regions: Indices) -> list[str]:
    return [shortened(cube.regions[region], 20) for region in regions]


def _panels(figure: Figure, titles: Sequence[str], across: str, up: str, same_scale: bool = True) -> list[Axes]:
    width, height = inches(figure)
    rows = 1 if len(titles) <= 3 or width / len(titles) > height / 2 else 2
    grid = panel_grid(figure, len(titles), -(-len(titles) // rows), sharey=same_scale)
    for axes, title in zip(grid, titles, strict=True):
        axes.set_title(title, size=9, pad=4)
        axes.set_xlabel(across, size=8)
        axes.tick_params(labelsize=8)
    figure.supylabel(up, size=9)
    return grid


def _line(axes: Axes, x: Any, y: Floats, name: str, places: Sequence[str], **style: Any) -> Points:
    axes.plot(x, y, label=name, **style)
    return Points(axes, x, y, lambda point: f"{name}, {places[point]}: {number(y[point])}")


def _legend_of(figure: Figure, axes: Axes) -> None:
    lines = [line for line in axes.lines if line.get_gid() != "guide"]
    legend(figure, lines, [str(line.get_label()) for line in lines])


def _guide(axes: Axes, theme: Theme, level: float) -> None:
    axes.axhline(level, color=theme.muted, linewidth=0.8, gid="guide")


def _time_axis(cube: FlowCube, axes: Axes) -> Floats:
    if cube.years is None:
        axes.set_xticks(range(len(cube.periods)), cube.periods, rotation=45, ha="right")
        return np.arange(len(cube.periods), dtype=float)
    axes.locator_params("x", integer=True, nbins=4, steps=[1, 2, 5, 10])
    return cube.years


def _mid_ages(cube: FlowCube) -> Floats:
    assert cube.ages is not None
    return cube.ages.starts + cube.ages.widths / 2


def _period_styles(cube: FlowCube, theme: Theme) -> dict[int, dict[str, Any]]:
    """Some evenly spaced periods, fading into the past."""
    from matplotlib import colormaps

    places = np.unique(np.linspace(0, len(cube.periods) - 1, MOST_PERIODS).round().astype(int))
    shades = np.linspace(*((1, 0.35) if theme.dark else (0, 0.88)), len(places))[::-1]
    return {
        place: {"color": colormaps["viridis"](shade), "linewidth": 2 if place == places[-1] else 1.1}
        for place, shade in zip(places, shades, strict=True)
    }


def _main_effects(
    year: int | None, projected: Components, part: Decomposition, regions: Indices, figure: Figure, theme: Theme
) -> list[Points]:
    cube, points = part.cube, []
    level, origins, destinations = figure.subplots(1, 3)
    destinations.sharey(origins)
    panels = ((level, "T", "Migrants"), (origins, "O", "Origins (%)"), (destinations, "D", "Destinations (%)"))
    for axes, name, title in panels:
        axes.set_title(title, size=9)
        times, scale = _time_axis(cube, axes), 1 if name == "T" else 100
        values = scale * part.components[name].reshape(len(times), -1)
        lines = [(0, "Migrants")] if name == "T" else list(zip(regions, _names(cube, regions), strict=True))
        for position, (place, label) in enumerate(lines):
            colour = theme.text if name == "T" else theme.colour(position)
            points.append(_line(axes, times, values[:, place], label, cube.periods, color=colour, marker="o", ms=3))
            if year and cube.years is not None:
                ends = [values[-1, place], scale * projected[name].ravel()[place]]
                axes.plot([times[-1], year], ends, ":o", color=colour, markevery=[1], mfc=theme.background, gid="guide")
    for axes in (level, origins):
        axes.update_datalim([(0, 0)], updatex=False)  # so that the margin at the top is of the whole range
        axes.autoscale_view()
        axes.set_ylim(bottom=0)
    if year and cube.years is not None:
        origins.plot([], [], ":o", color=theme.muted, mfc=theme.background, label="Projected")
    _legend_of(figure, origins)
    return points


def _net_over_time(part: Decomposition, regions: Indices, figure: Figure, theme: Theme) -> list[Points]:
    axes, cube, (name, values) = figure.subplots(), part.cube, part.net.popitem()
    times = _time_axis(cube, axes)
    _guide(axes, theme, 0)
    points = [
        _line(axes, times, values[:, region], label, cube.periods, marker="o", ms=3, **theme.line(position))
        for position, (region, label) in enumerate(zip(regions, _names(cube, regions), strict=True))
    ]
    axes.set_ylabel("Net migrants per 1,000 people" if name == "rate" else "Net migrants")
    _legend_of(figure, axes)
    return points


def _bars(
    figure: Figure, theme: Theme, names: list[str], series: dict[str, Floats], colours: list[str], across: str
) -> None:
    axes, thickness = figure.subplots(), 0.8 / len(series)
    bars = [
        axes.barh(np.arange(len(names)) + (place + 0.5) * thickness - 0.4, values, thickness, color=colour)
        for place, (values, colour) in enumerate(zip(series.values(), colours, strict=True))
    ]
    axes.set_yticks(range(len(names)), names)
    axes.axvline(0, color=theme.muted, linewidth=0.8)
    axes.set(xlabel=across, ylim=(len(names) - 0.5, -0.5))
    axes.grid(False, axis="y")
    legend(figure, bars, list(series))


def _shares(part: Decomposition, regions: Indices, figure: Figure, theme: Theme) -> None:
    series = {
        label: 100 * part.components[name].ravel()[regions]
        for name, label in (("O", "As origin"), ("D", "As destination"))
    }
    _bars(figure, theme, _names(part.cube, regions), series, list(theme.series[:2]), "Share of all migrants (%)")


def _nets(scenarios: dict[str, Floats], theme: Theme) -> tuple[dict[str, Floats], list[str]]:
    """Net migration by region and age, as observed and in each scenario; and a colour for each."""
    colours = [theme.muted, *map(theme.colour, range(len(scenarios) - 1))]
    return {name: net_migration(flows) for name, flows in scenarios.items()}, colours


def _net_totals(
    scenarios: dict[str, Floats], part: Decomposition, regions: Indices, figure: Figure, theme: Theme
) -> None:
    nets, colours = _nets(scenarios, theme)
    totals = {name: net.sum(axis=1)[regions] for name, net in nets.items()}
    _bars(figure, theme, _names(part.cube, regions), totals, colours, "Net migration (arrivals less departures)")


def _net_by_age(
    scenarios: dict[str, Floats], part: Decomposition, regions: Indices, figure: Figure, theme: Theme
) -> list[Points]:
    cube, points = part.cube, []
    nets, colours = _nets(scenarios, theme)
    panels = _panels(figure, _names(cube, regions), "Age", "Net migration in the age group")
    for axes, region in zip(panels, regions, strict=True):
        _guide(axes, theme, 0)
        for place, ((name, net), colour) in enumerate(zip(nets.items(), colours, strict=True)):
            style = {"color": colour, "linewidth": 1.5, "linestyle": "-" if place else "--"}
            points.append(_line(axes, _mid_ages(cube), net[region], name, cube.age_labels, **style))
    _legend_of(figure, panels[0])
    return points


def _ratios(part: Decomposition, regions: Indices, figure: Figure, theme: Theme) -> None:
    cube, ratios = part.cube, part.ratios
    rows = {"Origins": (_names(cube, regions), ratios["O"].ravel()[regions])}
    rows["Destinations"] = _names(cube, regions), ratios["D"].ravel()[regions]
    if cube.ages:
        rows["Ages"] = list(cube.age_labels), ratios["A"].ravel()
    for axes, (title, (labels, values)) in zip(figure.subplots(1, len(rows), sharex=True), rows.items(), strict=True):
        colours = [theme.accent if value > 1 else theme.highlight for value in values]
        axes.barh(range(len(values)), values - 1, 0.7, left=1, color=colours)
        every = -(-len(labels) // 20)
        axes.set_yticks(range(0, len(labels), every), labels[::every], size=8)
        axes.axvline(1, color=theme.muted, linewidth=0.8)
        axes.set_title(title, size=9)
        axes.set_ylim(len(labels) - 0.5, -0.5)
        axes.use_sticky_edges = False
        axes.grid(False, axis="y")
    figure.supxlabel(f"Later share over earlier share. The level's own ratio is {number(ratios['T'].item())}.", size=9)


def _heat_map(part: Decomposition, regions: Indices, figure: Figure, theme: Theme) -> list[Points]:
    values = part.components["OD"][-1, :, :, 0][np.ix_(regions, regions)]
    np.fill_diagonal(values, np.nan)
    doublings = np.log2(np.maximum(values, 2.0**-20))
    reach = int(np.clip(np.ceil(np.abs(doublings[values > 0]).max(initial=0)), 1, 3))
    axes, names, few = figure.subplots(), _names(part.cube, regions), len(regions) <= 10
    mesh = axes.pcolormesh(
        doublings, cmap="RdBu_r", vmin=-reach, vmax=reach, edgecolors=theme.background, linewidth=0.5
    )
    middles = np.arange(len(regions)) + 0.5
    upright = len(regions) <= 6
    tops = [textwrap.fill(name, 12) for name in names] if upright else names
    size = 9 if few else 6.5
    axes.set_xticks(middles, tops, rotation=0 if upright else 60, ha="center" if upright else "right", size=size)
    axes.set_yticks(middles, names, size=size)
    axes.set(xlabel="Destination", ylabel="Origin", ylim=(len(regions), 0), facecolor=theme.grid)
    axes.grid(False)
    rows, columns = np.nonzero(np.isfinite(values))
    for row, column in zip(rows, columns, strict=True) if few else ():
        ink = "white" if abs(doublings[row, column]) > 0.6 * reach else "black"
        axes.text(column + 0.5, row + 0.5, f"{values[row, column]:.2f}", ha="center", va="center", color=ink, size=8.5)
    scale = figure.colorbar(mesh, label="Flow over what the two shares imply", pad=0.02, extend="both")
    scale.set_ticks(range(-reach, reach + 1), labels=[compact(2.0**power) for power in range(-reach, reach + 1)])

    def describe(point: int) -> str:
        return f"{names[rows[point]]} → {names[columns[point]]}: {number(values[rows[point], columns[point]])}"

    return [Points(axes, columns + 0.5, rows + 0.5, describe)]


def _interaction_over_time(part: Decomposition, regions: Indices, figure: Figure, theme: Theme) -> list[Points]:
    cube, names, points = part.cube, _names(part.cube, regions), []
    panels = _panels(figure, [f"From {name}" for name in names], "", "Flow over what the two shares imply")
    for axes, origin in zip(panels, regions, strict=True):
        _guide(axes, theme, 1)
        times = _time_axis(cube, axes)
        for position, (destination, name) in enumerate(zip(regions, names, strict=True)):
            values = part.components["OD"][:, origin, destination, 0] * (np.nan if origin == destination else 1)
            points.append(_line(axes, times, values, f"To {name}", cube.periods, color=theme.colour(position), lw=1.5))
    _legend_of(figure, panels[0])
    return points


def _age_profile(
    year: int | None, projected: Components, part: Decomposition, _: Indices, figure: Figure, theme: Theme
) -> list[Points]:
    cube, axes = part.cube, figure.subplots()
    assert cube.ages is not None
    lines = [
        (cube.periods[place] or "Observed", part.components["A"][place], style)
        for place, style in _period_styles(cube, theme).items()
    ]
    if year:
        lines.append((f"Projected {year}", projected["A"], {"color": theme.highlight, "ls": "--"}))
    points = [
        _line(axes, _mid_ages(cube), 100 * shares.ravel() / cube.ages.widths, name, cube.age_labels, **style)
        for name, shares, style in lines
    ]
    axes.set(xlabel="Age", ylabel="Migrants in each year of age (%)", ylim=(0, None))
    _legend_of(figure, axes)
    return points


def _age_interaction(name: str, part: Decomposition, regions: Indices, figure: Figure, theme: Theme) -> list[Points]:
    cube, points = part.cube, []
    values = part.components[name].reshape(len(cube.periods), len(cube.regions), -1)
    panels = _panels(figure, _names(cube, regions), "Age", "Share of the age, over that among all migrants")
    for axes, region in zip(panels, regions, strict=True):
        _guide(axes, theme, 1)
        for place, style in _period_styles(cube, theme).items():
            label = cube.periods[place] or "Observed"
            points.append(_line(axes, _mid_ages(cube), values[place, region], label, cube.age_labels, **style))
    _legend_of(figure, panels[0])
    return points


_EXPLANATIONS: dict[Callable[..., Any], str] = {
    _heat_map: "Above 1, a flow is larger than the shares of its origin and its destination would make it",
    _age_interaction: "Above 1, an age is commoner than among all migrants",
}
