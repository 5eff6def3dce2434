"""The outlines of larger regions, drawn over a map."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from studio.charts.map_style import MapStyle
from studio.charts.shapes import Shapes, shapes_of
from studio.parents import code_start
from studio.system import ZoneSystem

OUTLINE, OUTLINE_POINTS = "#1f2933", 0.6  # the fills are the same in both themes


@dataclass(frozen=True, eq=False)
class Outlined:
    shapes: Shapes
    names: tuple[str, ...]


def zones_of(system: ZoneSystem) -> ZoneSystem:
    """The zones that regions are made of in the end."""
    return zones_of(system.merged_from[0]) if system.merged_from else system


def outline_fields(system: ZoneSystem) -> list[str]:
    """Of fields that give the same outlines, such as a state's name and its code, only the first."""
    alike: dict[bytes, str] = {}
    for name, texts in zones_of(system).parents.items():
        alike.setdefault(pd.factorize(np.array(texts, object))[0].tobytes(), name)
    return list(alike.values())


def outlined_in(system: ZoneSystem, style: MapStyle) -> Outlined | None:
    """A set of regions is laid on the map's own zones by their codes, so it may be another year's."""
    if not style.outlines:
        return None
    zones, regions = zones_of(system), getattr(style, "regions", None)
    if regions is not None:
        region_of = dict(zip(zones_of(regions).codes, _names_by_zone(regions, regions.labels), strict=True))
        texts = tuple(region_of.get(code, "") for code in zones.codes)
    elif style.outlines in zones.attributes:
        from studio.data.matching.fields import field_texts

        texts = tuple(field_texts(zones.attributes[style.outlines]))
    elif starts := code_start(zones, style.outlines):
        texts = starts
    else:
        return None
    labels, names = pd.factorize(np.array([text or None for text in texts], object))
    return Outlined(shapes_of(zones, style.insets).dissolved(labels), tuple(names)) if len(names) else None


def _names_by_zone(regions: ZoneSystem, names: tuple[str, ...]) -> tuple[str, ...]:
    if not regions.merged_from:
        return names
    parts, zonation = regions.merged_from
    return _names_by_zone(parts, tuple(names[label] for label in zonation.labels))
