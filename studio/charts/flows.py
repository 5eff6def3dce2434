"""Flows as a map of arrows, with a legend of their widths."""

import numpy as np

from studio.charts.arrows import Arrows
from studio.charts.maps import Key, Map, with_no_data, without_flows
from studio.charts.shapes import Shapes, shapes_of
from studio.distances import Floats, Indices
from studio.system import ZoneSystem
from studio.wording import compact, number

WIDEST, THINNEST, MAP_ACROSS = 9.0, 0.35, 350  # in points
MOST_NAMED_ENDS = 16
_APART = 0.14  # of the spread of all ends


def flow_map(
    system: ZoneSystem,
    origins: Indices,
    destinations: Indices,
    sizes: Floats,
    title: str,
    signs: tuple[str, str] | None = None,
    unit: str = "migrants",
) -> Map:
    """Arrows as wide as their flows. Negative sizes take a second colour; `signs` says what the two colours mean."""
    shapes = shapes_of(system)
    placed = np.isfinite(shapes.anchors[:, 0])
    drawn = np.flatnonzero(placed[origins] & placed[destinations] & (origins != destinations) & (sizes != 0))
    drawn = drawn[np.argsort(np.abs(sizes[drawn]), kind="stable")]
    origins, destinations, second, sizes = origins[drawn], destinations[drawn], sizes[drawn] < 0, np.abs(sizes[drawn])
    arrows, legend = None, []
    if len(drawn):
        scale = _widest(shapes, origins, destinations, sizes) / sizes[-1]
        arrows = Arrows(origins, destinations, np.maximum(scale * sizes, THINNEST), second)
        legend = [
            Key(words, colour, "line", 4) for words, colour in zip(signs or (), ("accent", "highlight"), strict=False)
        ]
        legend += _widths(sizes, scale, "muted" if signs else "accent", unit)
    shown = Map(
        title,
        system,
        shapes,
        ["land"] * len(system),
        lambda zone: f"In: {number(system.inflow[zone])}, out: {number(system.outflow[zone])}",
        tuple(legend),
        named=_named(shapes, np.bincount(np.r_[origins, destinations].astype(int), np.r_[sizes, sizes])),
        arrows=arrows,
    )
    return with_no_data(shown, without_flows(system))


def _named(shapes: Shapes, traffic: np.ndarray) -> tuple[int, ...]:
    """The busiest ends. If not all can be named, those that crowd around a busier one make way for the rest."""
    ends = np.argsort(-traffic, kind="stable")[: min(np.count_nonzero(traffic), 10 * MOST_NAMED_ENDS)].tolist()
    if len(ends) <= MOST_NAMED_ENDS:
        return tuple(ends)
    named, apart = ends[:1], _APART * np.ptp(shapes.anchors[ends], axis=0).max()
    for zone in ends[1:]:
        if np.hypot(*(shapes.anchors[named] - shapes.anchors[zone]).T).min() > apart:
            named.append(zone)
    return tuple(named[:MOST_NAMED_ENDS])


def _widest(shapes: Shapes, origins: Indices, destinations: Indices, ascending: Floats) -> float:
    """Less where the arrows are many, and where large flows are so short that they would be blots."""
    left, bottom, right, top = shapes.bounds()
    lengths = np.hypot(*(shapes.anchors[origins] - shapes.anchors[destinations]).T)
    slender = 0.22 * MAP_ACROSS * lengths / max(right - left, top - bottom) * ascending[-1] / ascending
    return min(float(np.clip(np.quantile(slender, 0.1), WIDEST / 2, WIDEST)), 28 / len(ascending) ** 0.28)


def _widths(ascending: Floats, scale: float, colour: str, unit: str) -> list[Key]:
    """Up to three round sizes that span the arrows. The thinnest arrow may stand for any smaller flow too."""
    least = max(ascending[0], THINNEST / scale)
    largest = float(f"{ascending[-1]:.1g}")
    rounded = np.outer(10 ** (np.floor(np.log10(largest)) + np.arange(-3, 1)), (1, 2, 5)).ravel()
    nearest = (rounded[np.abs(np.log(rounded / size)).argmin()] for size in (np.sqrt(largest * least), least))
    sizes = list(dict.fromkeys([largest, *(size for size in nearest if size < largest)]))
    labels = [f"{compact(sizes[0])} {unit}", *map(compact, sizes[1:])]
    if least > ascending[0]:
        labels[-1] += " or fewer"
    return [Key(label, colour, "line", max(scale * size, THINNEST)) for label, size in zip(labels, sizes, strict=True)]
