"""The words on a map: labels that keep clear of one another, the captions of insets, the scale bar's length."""

import unicodedata
from dataclasses import dataclass

import numpy as np
import shapely

from studio.charts.axes import on_two_lines
from studio.charts.insets import Bounds, Inset
from studio.charts.map_style import AUTOMATIC
from studio.charts.maps import Map
from studio.charts.outlined import zones_of
from studio.charts.shapes import Shapes
from studio.distances import Floats, Indices
from studio.parents import parent_names
from studio.wording import compact, fixed, listed

LABEL_POINTS, CAPTION_POINTS = 7.0, 6.5
MOST_LABELLED_REGIONS, MOST_LABELS, MOST_DOTTED, MOST_TRIED = 60, 150, 40, 1_000


@dataclass(frozen=True)
class Label:
    """Centred at (x, y). One that is too large for its zone stands beside a `dot`."""

    text: str
    x: float
    y: float
    dot: tuple[float, float] | None = None


def usual_labels(shown: Map) -> tuple[list[int], tuple[str, ...], bool]:
    """A few regions by their numbers, or the zones that the map asks to have named; and whether those get dots."""
    system, named, names = shown.system, list(shown.named), shown.system.labels
    if system.merged_from and len(system) <= MOST_LABELLED_REGIONS:
        numbered = max(map(len, system.codes)) <= 3
        if numbered and not (shown.lines or shown.arrows):
            return list(range(len(system))), system.codes, False
        names = system.codes if numbered else names
        named = list(range(len(system))) if shown.inner else named
    return named, names, True


def labels_in(shown: Map, frame: Bounds, unit: float) -> list[Label]:
    """As many as there is room for. `unit` is the metres on the map that a printer's point covers."""
    shapes, order, texts, dotted = _wanted(shown)
    anchors = shapes.anchors[order]
    order = order[((anchors >= frame[:2]) & (anchors <= frame[2:])).all(axis=1)][:MOST_TRIED]
    sizes = np.sqrt(shapely.area(shapes.polygons[order])) / unit
    apart = 7 if len(order) > MOST_LABELS else 0  # where only some can be named, the map should still be seen
    labels: list[Label] = []
    taken = np.empty((0, 4))  # the middles and the half sizes, in points
    for zone, size in zip(order.tolist(), sizes, strict=True):
        lines = [line for text in texts[zone].split("\n") if text for line in on_two_lines(text).split("\n")]
        if not lines:
            continue
        half = np.array([max(width_of(line, LABEL_POINTS) for line in lines) + 2, len(lines) * LABEL_POINTS + 2]) / 2
        anchor, beside = shapes.anchors[zone] / unit, np.array([(0, 1), (0, -1), (1, 0), (-1, 0)]) * (half + 2)
        if dotted or size < 0.8 * half[0]:
            if sum(label.dot is not None for label in labels) >= MOST_DOTTED or not _is_clear(anchor, 2, taken):
                continue
            shifts = beside
        else:
            shifts = np.vstack([(0, 0), beside])
        for shift in shifts:
            middle = anchor + shift
            inside = ((middle - half) * unit >= frame[:2]).all() and ((middle + half) * unit <= frame[2:]).all()
            if inside and _is_clear(middle, half + apart, taken):
                dot = tuple(shapes.anchors[zone].tolist()) if shift.any() else None
                labels.append(Label("\n".join(lines), middle[0] * unit, middle[1] * unit, dot))
                taken = np.vstack([taken, [*middle, *half], [*anchor, 1.5, 1.5]])
                break
        if len(labels) == MOST_LABELS:
            break
    return labels


def _is_clear(middle: np.ndarray, half: np.ndarray | float, taken: np.ndarray) -> bool:
    return not (np.abs(taken[:, :2] - middle) < taken[:, 2:] + half).all(axis=1).any()


def _wanted(shown: Map) -> tuple[Shapes, Indices, tuple[str, ...], bool]:
    """Which zones to label, the most important first; every zone's text; and whether they must have dots."""
    system, kind = shown.system, shown.style.labels
    if kind == AUTOMATIC:
        zones, texts, dotted = usual_labels(shown)
        return shown.shapes, np.array(zones, int), texts, dotted
    if kind == "outlines" and shown.outlined:
        shapes = shown.outlined.shapes
        return shapes, np.argsort(-shapely.area(shapes.polygons), kind="stable"), shown.outlined.names, False
    if kind in ("none", "outlines"):
        return shown.shapes, np.zeros(0, int), (), False
    values = _in_words(shown.shading.values) if shown.shading else ("",) * len(system)
    both = tuple(map("\n".join, zip(system.labels, values, strict=True)))
    texts = {"names": system.labels, "codes": system.codes, "values": values, "both": both}[kind]
    order = np.lexsort((-shapely.area(shown.shapes.polygons), -np.nan_to_num(system.population)))
    return shown.shapes, order, texts, bool(shown.arrows)


def _in_words(values: Floats) -> tuple[str, ...]:
    """With the decimals that give a typical one two digits."""
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    decimals = max(1 - int(np.floor(np.log10(np.median(sizes)))), 0) if (sizes % 1).any() else 0
    return tuple(fixed(value, decimals) for value in values)


def width_of(text: str, points: float) -> float:
    """About how many points wide it is, in any font."""
    wide = sum(unicodedata.east_asian_width(letter) in "WF" for letter in text)
    return points * (0.56 * len(text) + 0.08 * sum(map(str.isupper, text)) + 0.45 * wide)


def inset_caption(shown: Map, inset: Inset, unit: float) -> str:
    """Its name, where it has one and there is room; and its scale, unless that is the mainland's."""
    zones, room = zones_of(shown.system), (inset.frame[2] - inset.frame[0]) / unit - 4
    names = [zones.names[zone] for zone in inset.zones]
    parents = set(np.array(parent_names(zones), object)[inset.zones])
    if inset.partial:
        name = f"{names[0]} (part)" if len(names) == 1 else ""
    elif len(names) > 1 and len(parents) == 1 and "" not in parents:
        name = parents.pop()
    else:
        name = listed(names) if len(names) <= 2 else ""
    scale = "" if inset.scale == 1 else f"×{compact(inset.scale)}"
    choices = [f"Scale {scale}" if scale else name]
    if name and scale:
        choices = [f"{name}, scale {scale}", f"{name} {scale}", *choices]
    return next((text for text in choices if width_of(text, CAPTION_POINTS) <= room), scale)


def is_to_scale(shown: Map) -> bool:
    """Whether the map is in true metres, as it is once boundaries of a known projection have been projected."""
    outlines = zones_of(shown.system).outlines
    return outlines is not None and outlines.crs is not None


def scale_length(shown: Map, frame: Bounds) -> tuple[float, str] | None:
    """Metres and words for a scale bar. None for a view of an inset that has a scale of its own."""
    if not (is_to_scale(shown) and shown.style.scale_bar):
        return None
    view = shapely.box(*frame)
    others = (shapely.box(*inset.frame) for inset in shown.shapes.insets if inset.scale != 1)
    if sum(box.intersection(view).area for box in others) > 0.3 * view.area:
        return None
    longest = (frame[2] - frame[0]) / 5
    power = 10 ** np.floor(np.log10(longest))
    metres = max(step * power for step in (1, 2, 5) if step * power <= longest or step == 1)
    differs = any(inset.scale != 1 and shapely.box(*inset.frame).intersects(view) for inset in shown.shapes.insets)
    return metres, f"{compact(metres / 1000)} km{' on the main map' if differs else ''}"
