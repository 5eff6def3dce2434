"""Carrying a style's labels, limits and size of type over to a chart that has been drawn."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from studio.charts.style import FigureStyle
from studio.wording import compact

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class AxisFacts:
    """An axis before it was edited. One that lists names has no `limits`. `fault` says why the style's aren't used."""

    label: str
    limits: tuple[float, float] | None
    fault: str = ""


def plots(figure: Figure) -> list[Axes]:
    """The axes that show data against scales: no maps, no colour bars."""
    return [axes for axes in figure.axes if axes.axison and axes.get_label() != "<colorbar>"]


def edit_axes(figure: Figure, style: FigureStyle) -> dict[str, AxisFacts]:
    """Every panel takes the limits. Returns the facts of "x" and "y", where the chart has axes."""
    return {name: _edit_axis(figure, style, name) for name in "xy"} if plots(figure) else {}


def _edit_axis(figure: Figure, style: FigureStyle, name: str) -> AxisFacts:
    every = [getattr(axes, f"{name}axis") for axes in plots(figure)]
    labelled = [axis for axis in every if axis.get_label_text()]
    shared = getattr(figure, f"get_sup{name}label")()
    own = shared or (labelled[0].get_label_text() if labelled else "")
    text, shown = getattr(style, f"{name}_label"), getattr(style, f"show_{name}_label")
    if text or not shown:
        if shared or (len(every) > 1 and not labelled):
            getattr(figure, f"sup{name}label")(text if shown else "", size=9)
        else:
            for axis in labelled or every:
                axis.set_label_text(text if shown else "")
    scales = [axis for axis in every if not _lists_names(axis)]
    if not scales:
        return AxisFacts(own, None)
    low, high = sorted(scales[0].get_view_interval())
    faults = [_limit(axis, name, getattr(style, f"{name}_min"), getattr(style, f"{name}_max")) for axis in scales]
    return AxisFacts(own, (low, high), next(filter(None, faults), ""))


def _lists_names(axis: Any) -> bool:
    from matplotlib.ticker import FixedLocator, NullLocator, ScalarFormatter

    fixed = isinstance(axis.get_major_locator(), FixedLocator | NullLocator)
    numbered = isinstance(axis.get_major_formatter(), ScalarFormatter) and len(axis.get_majorticklocs()) > 0
    return fixed and axis.get_scale() == "linear" and not numbered


def _limit(axis: Any, name: str, start: float | None, end: float | None) -> str:
    if start is None and end is None:
        return ""
    low, high = sorted(axis.get_view_interval())
    low, high = low if start is None else start, high if end is None else end
    if axis.get_scale() == "log" and min(low, high) <= 0:
        return "This axis is logarithmic, so its limits must be above zero."
    if low >= high:
        return f"The axis would run from {compact(low)} back to {compact(high)}. Give both limits."
    getattr(axis.axes, f"set_{name}lim")((high, low) if axis.get_inverted() else (low, high))
    return ""


def scale_text(figure: Figure, scale: float) -> None:
    """A legend is made at its final size, since its spacing follows from that."""
    from matplotlib.text import Text

    every = [axis for axes in figure.axes for axis in (axes.xaxis, axes.yaxis)]
    sizes = [float(axis.get_major_ticks(1)[0].label1.get_fontsize()) for axis in every]
    for text in set(figure.findobj(Text)) - {text for legend in legends(figure) for text in legend.findobj(Text)}:
        text.set_fontsize(scale * float(text.get_fontsize()))
    for axis, size in zip(every, sizes, strict=True):
        axis.set_tick_params(labelsize=scale * size)  # for the ticks that are yet to be made


def thin_lines(figure: Figure, scale: float) -> None:
    """Lines that suit a wide chart would crowd one with small type."""
    from matplotlib.lines import Line2D

    for line in set(figure.findobj(Line2D)) if plots(figure) else ():  # on a map, a width stands for a number
        line.set_linewidth(max(min(1, line.get_linewidth()), scale**2 * line.get_linewidth()))


def legends(figure: Figure) -> list[Any]:
    own = [legend for part in (figure, *figure.subfigs) for legend in part.legends]
    return [*own, *filter(None, (axes.get_legend() for axes in figure.axes))]
