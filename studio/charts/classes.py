"""The classes and colours of a choropleth."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from studio.distances import Floats, Indices
from studio.wording import compact

# ColorBrewer's YlGnBu and RdBu (Cynthia Brewer), both safe for colour-blind readers.
SEQUENTIAL = ("#ffffcc", "#c7e9b4", "#7fcdbb", "#41b6c4", "#2c7fb8", "#253494")
DIVERGING = ("#b2182b", "#ef8a62", "#fddbc7", "#d1e5f0", "#67a9cf", "#2166ac")
CENTRE = "#f0f0f0"


@dataclass(frozen=True, eq=False)
class Classes:
    """`members` gives each zone's class, or -1 where its value is blank."""

    members: Indices
    colours: tuple[str, ...]
    labels: tuple[str, ...]


def classify(values: Floats, centre: float | None = None) -> Classes:
    """Quantiles, rounded for the legend. Around a `centre`, they measure the distance from it, on both sides."""
    known = np.isfinite(values)
    if not known.any():
        return Classes(np.full(len(values), -1), (), ())
    if centre is None:
        breaks = [limit for limit in _quantiles(values[known], len(SEQUENTIAL)) if limit > values[known].min()]
        shades = np.linspace(0, len(SEQUENTIAL) - 1, len(breaks) + 1).round().astype(int)
        colours = [SEQUENTIAL[shade] for shade in shades]
    else:
        gaps = np.abs(values[known] - centre)
        steps = [step for step in _quantiles(gaps, len(DIVERGING) // 2) if step > 0]
        breaks = [*(centre - step for step in reversed(steps)), centre, *(centre + step for step in steps)]
        colours = list(DIVERGING[2 - len(steps) : 4 + len(steps)])
    members = np.where(known, np.searchsorted(breaks, values, side="right"), -1)
    labels = _labels(breaks, values[known])
    if centre is not None and (values == centre).any():  # neither a gain nor a loss
        middle = len(colours) // 2
        members = np.where(values == centre, middle, members + (members >= middle))
        colours.insert(middle, CENTRE)
        labels.insert(middle, compact(centre))
    return Classes(members, tuple(colours), tuple(labels))


def share_classes(percentages: Floats) -> Classes:
    """Fixed classes for how often something holds: almost never, seldom, about as often as not, and so on."""
    breaks = [5.0, 25.0, 75.0, 95.0]
    members = np.where(np.isfinite(percentages), np.searchsorted(breaks, percentages, side="right"), -1)
    return Classes(members, (*DIVERGING[:2], CENTRE, *DIVERGING[-2:]), tuple(_labels(breaks, percentages)))


def _quantiles(values: Floats, classes: int) -> list[float]:
    """The limits between the classes, to as few digits as keep them apart."""
    if values.min() == values.max():
        return []
    limits = np.unique(np.quantile(values, np.arange(1, classes) / classes))  # with many ties, fewer classes
    for digits in (2, 3, 4):
        rounded = sorted({float(f"{limit:.{digits}g}") for limit in limits})
        if len(rounded) == len(limits):
            break
    return [limit for limit in rounded if limit <= values.max()]


def _labels(breaks: list[float], values: Floats) -> list[str]:
    if not breaks:
        low, high = compact(values.min()), compact(values.max())
        return [low if low == high else f"{low} to {high}"]
    words = [compact(limit) for limit in breaks]
    return [f"Under {words[0]}", *(f"{low} to {high}" for low, high in pairwise(words)), f"{words[-1]} and over"]
