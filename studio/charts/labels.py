"""Names beside points, kept clear of one another. They are placed as the chart is drawn, when its layout is known."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb

from studio.charts.theme import Theme
from studio.distances import Floats

# Where a label may go: directions from its point, the right first, at these distances in printer's points.
_ANGLES = np.radians([0, 180, 90, 270, *range(15, 360, 30), 60, 120, 240, 300])
_REACHES = np.array([4.5, 9, 14, 20, 28, 38, 50, 65, 85])
_DIRECTIONS = np.tile(np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)]), (len(_REACHES), 1))
_GAPS = np.repeat(_REACHES, len(_ANGLES))
_ROUNDS = 3


class PointLabels(Artist):
    """Adds itself to the axes. A label that had to move away is joined to its point by a thin line.

    `opacity` is that of the background behind each label.
    """

    zorder = 4

    def __init__(
        self,
        axes: Axes,
        theme: Theme,
        points: Any,
        texts: Sequence[str],
        colours: Sequence[str] | None = None,
        opacity: float = 0.6,
    ) -> None:
        super().__init__()
        self._points = np.array(points, dtype=float).reshape(-1, 2)
        style: dict[str, Any] = {"textcoords": "offset points", "ha": "center", "va": "center", "zorder": 5}
        style |= {"size": 8 if len(texts) <= 16 else 7, "in_layout": False}
        style["bbox"] = {"facecolor": theme.background, "alpha": opacity, "pad": 0, "linewidth": 0}
        leader = {"arrowstyle": "-", "linewidth": 0.5, "color": theme.muted, "shrinkA": 1, "shrinkB": 2.5}
        self.labels: list[Any] = [
            axes.annotate(text, tuple(point), (0, 0), color=_legible(colour, theme), arrowprops=leader, **style)
            for text, point, colour in zip(texts, self._points, colours or [theme.text] * len(texts), strict=True)
        ]
        self.set_in_layout(False)
        axes.add_artist(self)

    def draw(self, renderer: Any) -> None:
        axes: Any = self.axes
        unit = renderer.points_to_pixels(1)
        anchors = axes.transData.transform(self._points) / unit
        halves = np.array([_size(label, renderer) for label in self.labels]).reshape(-1, 2) / 2
        lines = [
            line.get_transform().transform(line.get_xydata()) / unit for line in axes.lines if line.get_ls() != "None"
        ]
        ink = np.vstack([np.empty((0, 2)), *(dotted(line) for line in lines if np.isfinite(line).all())])
        solid = np.vstack([np.empty((0, 2)), *(each.ink for each in axes.collections if hasattr(each, "ink"))])
        centres, gaps = _placed(anchors, halves, ink, solid, axes.bbox.get_points() / unit)
        for label, offset, gap in zip(self.labels, centres - anchors, gaps, strict=True):
            label.set_position(offset)
            label.arrow_patch.set_visible(gap > _REACHES[0])


def _size(label: Any, renderer: Any) -> tuple[float, float]:
    """In printer's points, with a margin."""
    lines = label.get_text().split("\n")
    pixels = max(renderer.get_text_width_height_descent(line, label.get_font(), False)[0] for line in lines)
    return pixels / renderer.points_to_pixels(1) + 3, len(lines) * (label.get_size() + 1.5)


def _legible(colour: str, theme: Theme) -> Any:
    """A line's colour is too faint for small type, so it is mixed with that of text."""
    return tuple(0.7 * np.array(to_rgb(colour)) + 0.3 * np.array(to_rgb(theme.text)))


def _placed(anchors: Floats, halves: Floats, ink: Floats, solid: Floats, frame: Floats) -> tuple[Floats, Floats]:
    """Each label in turn takes its cheapest place, given the others'. Returns their centres and gaps.

    It would rather cover the `ink` of thin lines than `solid` shapes, such as arrows.
    """
    centres, gaps = np.full(anchors.shape, np.inf), np.zeros(len(anchors))
    places = [
        anchor + _DIRECTIONS * _GAPS[:, None] + np.clip(3 * _DIRECTIONS, -1, 1) * half
        for anchor, half in zip(anchors, halves, strict=True)
    ]
    fixed_costs = [
        _GAPS
        + 150 * _covered(place, half + 2.5, anchors)
        + np.minimum(2 * _covered(place, half, ink), 20)
        + np.minimum(3 * _covered(place, half + 1.5, solid), 90)
        + 1000 * ((place - half < frame[0]) | (place + half > frame[1])).any(axis=1)
        for place, half in zip(places, halves, strict=True)
    ]
    for label in np.tile(np.argsort(-_covered(anchors, np.array([40, 15]), anchors), kind="stable"), _ROUNDS):
        centres[label] = np.inf
        midway = anchors[label] + _DIRECTIONS * _GAPS[:, None] / 2
        overlaps = _covered(places[label], halves + halves[label], centres)
        best = np.argmin(fixed_costs[label] + 500 * overlaps + 25 * _covered(midway, halves, centres))
        centres[label], gaps[label] = places[label][best], _GAPS[best]
    return centres, gaps


def _covered(centres: Floats, half: Floats, points: Floats) -> Floats:
    """How many of the points lie in the box around each centre."""
    return (np.abs(centres[:, None] - points) < half).all(axis=2).sum(axis=1, dtype=np.float64)


def dotted(line: Floats) -> Floats:
    """Evenly spaced points along a line."""
    run = np.r_[0, np.hypot(*np.diff(line, axis=0).T).cumsum()]
    along = np.linspace(0, run[-1], min(int(run[-1] / 6) + 1, 200))
    return np.column_stack([np.interp(along, run, coordinate) for coordinate in line.T])
