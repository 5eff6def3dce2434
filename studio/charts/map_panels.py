"""Several maps in one figure, with one set of classes and one legend."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from studio.charts.axes import inches
from studio.charts.chart import Chart
from studio.charts.maps import Map, sharing_classes
from studio.charts.theme import Theme

HEADING_INCHES = 0.22


def small_multiples(title: str, maps: Mapping[str, Map], subtitle: str = "") -> Chart:
    """Choropleths of the same land, each under its own heading."""
    from studio.charts import map_drawing, map_legend

    panels = sharing_classes(list(maps.values()))
    keys = dict.fromkeys(key for panel in panels for key in panel.legend)
    shown = replace(panels[0], legend=tuple(keys))
    if shown.shading and len({panel.quantity for panel in panels}) > 1:  # the first's would be taken for all
        shown = replace(shown, shading=replace(shown.shading, heading=""))
    aspect, (width, scale) = map_drawing.aspect_of(shown), map_drawing.width_of(shown)
    place = map_legend.place_of(shown, 0, aspect)
    beside, below = map_legend.room_for(shown, place, width)

    def across_in(columns: int, room: tuple[float, float]) -> float:
        rows = -(-len(panels) // columns)
        return min((room[0] - beside) / columns - 0.1, ((room[1] - below) / rows - HEADING_INCHES) * aspect)

    def columns_in(room: tuple[float, float]) -> int:
        even = {-(-len(panels) // rows) for rows in range(1, len(panels) + 1)}
        return max(even, key=lambda columns: across_in(columns, room) * (1 + 0.1 * columns))

    def draw(figure: Any, theme: Theme) -> None:
        columns = columns_in(inches(figure))
        rows, across = -(-len(panels) // columns), max(across_in(columns, inches(figure)), 0.3)
        grid = map_drawing.beside_legend(figure, shown, place).subgridspec(rows, columns)
        for position, (heading, panel) in enumerate(zip(maps, panels, strict=True)):
            axes = figure.add_subplot(grid[position])
            axes.set_title(heading, size=9, pad=2, loc="left")
            map_drawing.draw_map(axes, panel, theme, (across, across / aspect), position == (rows - 1) * columns)
        map_drawing.finish_legend(figure, shown, theme, place)

    columns = columns_in((width, 0.85 * width))
    height = -(-len(panels) // columns) * (across_in(columns, (width, 0.85 * width)) / aspect + HEADING_INCHES + 0.1)
    chart = Chart(title, draw, subtitle, (width * scale, (height + below) * scale), shown.explained(""))

    def restyle(style: Any) -> Chart:
        return small_multiples(title, {heading: one.styled(style) for heading, one in maps.items()}, subtitle)

    return replace(chart.styled(shown.style), restyle=restyle, panel=shown)
