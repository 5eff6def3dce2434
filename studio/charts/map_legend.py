"""A map's legend on paper: a list, or for classes a strip that leaves the map the whole width."""

from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle

from studio.charts.axes import inches, legend
from studio.charts.map_labels import width_of
from studio.charts.maps import Key, Map
from studio.charts.theme import LEGEND_POINTS, Theme

LIST_INCHES = 1.6
# In points.
_TYPE, _SWATCH, _GAP = 7.5, 8.0, 8.0


def place_of(shown: Map, width: float, aspect: float) -> str:
    """Where the legend goes, if the figure is so many inches wide and the land so much wider than it is high."""
    if not shown.legend:
        return "none"
    if shown.style.legend != "auto":
        return shown.style.legend
    return "below" if width < 4.6 or aspect > 1.3 else "right"


def room_for(shown: Map, place: str, width: float) -> tuple[float, float]:
    """About the inches that the legend takes from the figure's width, and from its height."""
    if place == "right":
        return LIST_INCHES, 0
    if place not in ("above", "below"):
        return 0, 0
    if not is_strip(shown, place):
        rows = -(-sum(width_of(key.label, LEGEND_POINTS) + 36 for key in shown.legend) // (66 * width))
        return 0, 0.1 + 0.19 * (rows + len(_heading(shown).splitlines()))
    lines = max(text.count("\n") + 1 for _, text, _, _ in _cells(shown, 72 * width - 14))
    return 0, (_SWATCH + 8 + 1.25 * _TYPE * (lines + len(_heading(shown).splitlines()))) / 72


def is_strip(shown: Map, place: str) -> bool:
    return place in ("above", "below") and bool(shown.legend_title) and not shown.arrows


def add_list(figure: Figure, shown: Map, theme: Theme, place: str) -> None:
    handles = [_handle(key, shown.colour(key.colour, theme), theme) for key in shown.legend]
    legend(figure, handles, [key.label for key in shown.legend], beside=place == "right")
    for drawn in filter(None, [*figure.legends, figure.axes[0].get_legend()]):
        drawn.set_title(shown.legend_heading(24 if place != "below" else 60))
        drawn.get_title().set(size=_TYPE, color=theme.muted)
        drawn.set_alignment("left")


def add_strip(axes: Axes, shown: Map, theme: Theme, figure: Figure) -> None:
    width = 72 * inches(figure)[0] - 14
    height = 72 * room_for(shown, "below", inches(figure)[0])[1]
    cells, top = _cells(shown, width), 1.25 * _TYPE * len(_heading(shown).splitlines()) + 4
    axes.set(xlim=(0, width), ylim=(height, 0))
    axes.set_axis_off()
    words: dict[str, Any] = {"va": "top", "in_layout": False}
    axes.text(cells[0][2], 1, _heading(shown), size=_TYPE, color=theme.muted, **words)
    size = min(_TYPE, *(_TYPE * (across - 1) / _widest(text) for _, text, _, across in cells))
    for key, text, left, across in cells:
        look = _swatch(key, shown.colour(key.colour, theme), theme)
        axes.add_patch(Rectangle((left, top), across, _SWATCH, clip_on=False, **look))
        axes.text(left + across / 2, top + _SWATCH + 2.5, text, size=size, ha="center", **words)


def _heading(shown: Map) -> str:
    return shown.legend_heading(60)


def _cells(shown: Map, width: float) -> list[tuple[Key, str, float, float]]:
    """Each key with its words, its left edge and its width: the classes from low to high, and then the others."""
    count = len(shown.classes.labels) if shown.classes else 0
    keys = [*shown.legend[:count][::-1], *shown.legend[count:]]
    texts, gaps = [key.label for key in keys], _GAP * (len(keys) - count)
    if len(keys) * (max(map(_widest, texts)) + 5) + gaps > width:
        texts = [_in_two_lines(text) for text in texts]
    across = min(max(max(map(_widest, texts)) + 8, 40), (width - gaps) / len(keys))
    start = (width - gaps - len(keys) * across) / 2
    return [
        (key, text, start + place * across + _GAP * max(place + 1 - count, 0), across)
        for place, (key, text) in enumerate(zip(keys, texts, strict=True))
    ]


def _in_two_lines(text: str) -> str:
    for before, after in ((" to ", " to\n"), (" and over", "\nand over"), (" be ", " be\n"), (" ", "\n")):
        if before in text:
            return text.replace(before, after, 1)
    return text


def _widest(text: str) -> float:
    return max(width_of(line, _TYPE) for line in text.split("\n"))


def _swatch(key: Key, colour: str, theme: Theme) -> dict[str, Any]:
    if key.kind == "hatch":
        return {"facecolor": "#f4f4f4", "edgecolor": colour, "lw": 0.4, "hatch": "//////", "hatch_linewidth": 0.4}
    return {"facecolor": colour, "edgecolor": theme.muted, "lw": 0.4}


def _handle(key: Key, colour: str, theme: Theme) -> Artist:
    if key.kind == "line":
        return Line2D([], [], color=colour, linewidth=key.width, solid_capstyle="butt")
    if key.kind == "ring":
        return Line2D([], [], color=colour, linestyle="", marker="o", markersize=8, markerfacecolor="none")
    return Patch(**_swatch(key, colour, theme))
