"""Arrows drawn by matplotlib. Their shapes are in points, so they wait until the map's size on the page is known."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.transforms import Affine2D

from studio.charts.arrows import DOT, Arrows
from studio.charts.labels import dotted
from studio.charts.theme import Theme
from studio.distances import Floats

_MOST_AVOIDED = 60


class _Drawn(PolyCollection):
    """Each outline twice: as a halo that parts it from those below, and then filled."""

    def __init__(self, arrows: Arrows, colours: Floats, anchors: Floats, theme: Theme) -> None:
        fills, halos = colours.repeat(2, axis=0), [arrows.halo, 0]
        super().__init__([], facecolors=fills, edgecolors=theme.background, linewidths=halos, joinstyle="round")
        self.set(zorder=3, in_layout=False)
        self._arrows, self._anchors = arrows, anchors
        self.ink = np.empty((0, 2))  # in points: where labels had better not go

    def draw(self, renderer: Any) -> None:
        axes: Any = self.axes
        unit = renderer.points_to_pixels(1)
        outlines: Any = self._arrows.outlines(axes.transData.transform(self._anchors) / unit).repeat(2, axis=0)
        self.set_verts(outlines)
        # The wider an arrow, the more it counts; they are drawn from the thinnest up.
        avoided = zip(outlines[::2][-_MOST_AVOIDED:], self._arrows.widths[-_MOST_AVOIDED:], strict=True)
        spots = (dotted(outline).repeat(math.ceil(width / 1.5), axis=0) for outline, width in avoided)
        self.ink = np.vstack([np.empty((0, 2)), *spots])
        self.set_transform(Affine2D().scale(unit))
        super().draw(renderer)


def add_arrows(axes: Axes, theme: Theme, arrows: Arrows, colours: Floats, anchors: Floats) -> None:
    axes.add_collection(_Drawn(arrows, colours, anchors, theme), autolim=False)
    if arrows.dotted:
        x, y = anchors[arrows.ends].T
        axes.scatter(x, y, s=(2 * DOT) ** 2, color=theme.text, edgecolors=theme.background, lw=0.4, zorder=4)
