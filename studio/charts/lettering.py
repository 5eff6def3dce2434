"""The lines of text above a chart and below it."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from studio.charts.axes import inches, inches_of
from studio.charts.theme import Theme

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_LEFT, _EDGE = 0.12, 0.08  # inches


@dataclass(frozen=True)
class Line:
    text: str
    points: float
    colour: str
    weight: str = "normal"

    @property
    def height(self) -> float:
        return self.points * 1.35 / 72

    def broken(self, width: float, most: int | None = None) -> list[Line]:
        """Into lines that fit a figure of this width in inches."""
        room = (width - 2 * _LEFT) / 1.06  # letters that are fitted to a screen's pixels come out wider
        letters, texts = len(self.text), [self.text] if self.text.strip() else []
        while texts and letters > 8:
            if (widest := max(inches_of(text, self.points, self.weight) for text in texts)) <= room:
                break
            letters = max(8, min(letters - 1, int(letters * room / widest)))
            texts = textwrap.wrap(self.text, letters, max_lines=most, placeholder=" …")
        return [Line(text, self.points, self.colour, self.weight) for text in texts]


def head_lines(theme: Theme, title: str, subtitle: str, width: float, scale: float, most: int | None) -> list[Line]:
    own = Line(title, 10.5 * scale, theme.text, "bold"), Line(subtitle, 8.5 * scale, theme.muted)
    return [line for whole in own for line in whole.broken(width, most)]


def foot_lines(theme: Theme, notes: Sequence[str], source: str, width: float, scale: float, room: float) -> list[Line]:
    """As many of the notes as the `room` in inches holds, and then the source line."""
    lines: list[Line] = []
    for place, note in enumerate(notes):
        own = Line(note, 8 * scale, theme.muted if place else theme.text).broken(width)
        if height_of([*lines, *own]) <= room:
            lines += own
    return [*lines, *Line(source, 8 * scale, theme.muted).broken(width)]


def height_of(lines: Sequence[Line]) -> float:
    """In inches, with the margin."""
    return _EDGE + sum(line.height for line in lines) if lines else 0


def write(figure: Figure, head: Sequence[Line], foot: Sequence[Line]) -> None:
    width, height = inches(figure)
    for lines, top in ((head, height - _EDGE), (foot, height_of(foot))):
        for line in lines:
            top -= line.height
            place = _LEFT / width, (top + 0.28 * line.height) / height
            figure.text(*place, line.text, size=line.points, color=line.colour, weight=line.weight)
