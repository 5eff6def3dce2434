"""Tapered, curved arrows as outlines. The window and paper both fill these."""

from dataclasses import dataclass

import numpy as np

from studio.distances import Floats, Indices

# In points.
DOT, CLEARANCE, _HALO = 1.5, 2.5, 0.9
_BEND = 0.11  # how far the middle lies to the right of the straight line, as a share of its length
_TAIL, _FULL_FROM = 0.1, 0.75  # the share of its width that a shaft starts with, and of its length that it tapers over
_PALEST = 0.45
_MOST_DOTS, _MOST_HALOS = 150, 300


@dataclass(frozen=True, eq=False)
class Arrows:
    """Between zones, in the order of drawing. `widths` are in points; the `second` ones take the second colour."""

    origins: Indices
    destinations: Indices
    widths: Floats
    second: np.ndarray

    @property
    def ends(self) -> Indices:
        return np.unique(np.r_[self.origins, self.destinations])

    @property
    def dotted(self) -> bool:
        """Whether the places are few enough to be marked."""
        return len(self.ends) <= _MOST_DOTS

    @property
    def halo(self) -> float:
        """The width of a line around each, which parts it from those below. Among many it would wipe them out."""
        return _HALO if len(self.widths) <= _MOST_HALOS else 0

    def colours(self, first: str, second: str, ground: str, paling: bool) -> Floats:
        """Red, green and blue, from 0 to 1. With `paling` thin arrows recede into the ground; none is transparent."""
        own = np.where(self.second[:, None], _rgb(second), _rgb(first))
        strength = _PALEST + (1 - _PALEST) * self.widths[:, None] / self.widths.max(initial=1e-9)
        strength = np.maximum(strength, 0.9 - 0.25 * self.widths[:, None])  # a pale hairline would vanish
        return own + paling * (1 - strength) * (_rgb(ground) - own)

    def outlines(self, places: Floats) -> Floats:
        """`places` has every zone's position in points, with north up. Heads keep back from where many arrive."""
        arriving = np.bincount(self.destinations, _head_width(self.widths), len(places))
        room = np.clip(arriving / 12, CLEARANCE, 14)[self.destinations]
        return arrow_outlines(places[self.origins], places[self.destinations], self.widths, room)


def arrow_outlines(starts: Floats, ends: Floats, widths: Floats, room: Floats | float = 0, bend: float = 1) -> Floats:
    """Arrows × corners × 2. Each swells to its width, and ends in a head that stops `room` short of its end.

    They bend to their right, so that opposite flows stay apart. One that has no length shrinks to a point.
    """
    chords = ends - starts
    lengths = np.maximum(np.hypot(*chords.T), 1e-9)
    # A short, thick arrow has to swing wide of its opposite.
    swing = bend * np.clip(0.9 * widths / lengths, _BEND, 0.45)
    bends = (starts + ends) / 2 + 2 * swing[:, None] * _to_the_right(chords)
    runs = lengths * (1 + 8 / 3 * swing**2)

    def at(shares: Floats) -> Floats:
        t = shares[..., None]
        return (1 - t) ** 2 * starts[:, None] + 2 * t * (1 - t) * bends[:, None] + t**2 * ends[:, None]

    tip = 1 - np.minimum(room / runs, 0.15)
    neck = tip - np.minimum((2.8 + 1.15 * widths) / runs, 0.55 * tip)
    along = np.linspace(0, 1, int(np.clip(1.3 * np.sqrt(np.nanmax(runs, initial=0)), 8, 48)))
    shares = neck[:, None] * along
    spine, point = at(shares), at(tip[:, None])
    heading = (1 - shares[..., None]) * (bends - starts)[:, None] + shares[..., None] * (ends - bends)[:, None]
    heading[:, -1:] = point - spine[:, -1:]
    side = _to_the_right(heading) / np.maximum(np.linalg.norm(heading, axis=-1, keepdims=True), 1e-9)
    swelling = _TAIL + (1 - _TAIL) * np.sin(np.minimum(along / _FULL_FROM, 1) * np.pi / 2)
    edge = side * np.maximum(widths[:, None] * swelling, np.minimum(widths[:, None], 0.3))[..., None] / 2
    barb = side[:, -1:] * _head_width(widths)[:, None, None] / 2
    corners = [spine + edge, spine[:, -1:] + barb, point, spine[:, -1:] - barb, (spine - edge)[:, ::-1]]
    return np.concatenate(corners, axis=1)


def _head_width(widths: Floats) -> Floats:
    return 2.4 + 1.55 * widths


def _to_the_right(vectors: Floats) -> Floats:
    return vectors[..., ::-1] * (1, -1)


def _rgb(colour: str) -> Floats:
    return np.array(list(bytes.fromhex(colour[1:7]))) / 255
