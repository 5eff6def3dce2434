"""The classes of a choropleth, from its values and a rule."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from studio.charts.map_style import AUTOMATIC, OWN, UNEDITED, WAYS, MapStyle
from studio.charts.ramps import CENTRE as CENTRE
from studio.charts.ramps import DIVERGING as DIVERGING
from studio.charts.ramps import GREYS, class_colours
from studio.distances import Floats, Indices
from studio.wording import compact, number

USUAL_CLASSES = 6
# Natural breaks take time as the square of the values, so more than these are gathered into so many steps.
MOST_NATURAL_STEPS = 1_000


@dataclass(frozen=True, eq=False)
class Classes:
    """`members` gives each zone's class, or -1 where its value is blank. `way` says how they were made."""

    members: Indices
    colours: tuple[str, ...]
    labels: tuple[str, ...]
    breaks: tuple[float, ...] = ()
    way: str = ""


def classify(
    values: Floats, centre: float | None = None, style: MapStyle = UNEDITED, pool: Sequence[Floats] = ()
) -> Classes:
    """Around a `centre`, the classes measure the distance from it, alike on both sides.

    They are made from the `pool` if there is one: the values of all the maps that share them.
    """
    known = np.concatenate(pool) if len(pool) else values
    known = known[np.isfinite(known)]
    if not len(known):
        return Classes(np.full(len(values), -1), (), ())
    is_own = style.classes == OWN and bool(style.breaks)
    way = OWN if is_own else "quantiles" if style.classes in (AUTOMATIC, OWN) else style.classes
    breaks = list(style.breaks) if is_own else _breaks(known, centre, way, style.class_count or USUAL_CLASSES)
    members = np.where(np.isfinite(values), np.searchsorted(breaks, values, side="right"), -1)
    labels = _labels(breaks, known)
    if centre is None:
        below, middle = divmod(len(labels), 2)
    else:
        below, middle = sum(limit <= centre for limit in breaks), centre not in breaks
        if not middle and not is_own and (known == centre).any():  # neither a gain nor a loss
            members, middle = np.where(values == centre, below, members + (members >= below)), True
            labels.insert(below, _words(centre))
    usual = "yellow-blue" if centre is None else "red-blue"
    ramp = GREYS if style.is_grey else usual if style.colours == AUTOMATIC else style.colours
    colours = class_colours(ramp, below, bool(middle), len(labels) - below - middle, style.reverse_colours)
    return Classes(members, tuple(colours), tuple(labels), tuple(breaks), _way_in_words(way, centre, len(pool)))


def _way_in_words(way: str, centre: float | None, maps: int) -> str:
    words = "Chosen breaks" if way == OWN else WAYS[way]
    if way != OWN and centre is not None:
        words += f" around {_words(centre)}"
    elif way == "deviations":
        words += " around the mean"
    return f"{words}, shared by {maps:,} maps" if maps > 1 else words


def _breaks(values: Floats, centre: float | None, way: str, count: int) -> list[float]:
    if way == "deviations":
        return _deviations(values, centre, count)
    if centre is None:
        if values.min() == values.max():
            return []
        if way == "equal":
            return _equal_steps(values.min(), values.max(), count)
        limits = _natural(values, count) if way == "natural" else _quantiles(values, np.arange(1, count) / count)
        return [limit for limit in limits if limit > values.min()]
    # An odd number has a class that holds the centre, with half of it on either side.
    gaps, shares = np.abs(values - centre), np.arange(2 - count % 2, count, 2) / count
    if way == "equal":
        steps = (shares * count / 2 * _rounded_up(2 * gaps.max() / count)).tolist()
    else:
        steps = _natural(gaps, len(shares) + 1) if way == "natural" else _quantiles(gaps, shares)
    steps = [step for step in steps if step > 0]
    offsets = [*(-step for step in reversed(steps)), *([] if count % 2 and steps else [0]), *steps]
    return [_tidy(centre + offset) for offset in offsets]


def _quantiles(values: Floats, shares: Floats) -> list[float]:
    """To as few digits as keep them apart."""
    if values.min() == values.max():
        return []
    limits = np.unique(np.quantile(values, shares))  # with many ties, fewer classes
    for digits in range(2, 9):
        rounded = sorted({float(f"{limit:.{digits}g}") for limit in limits})
        if len(rounded) == len(limits) and all(values.min() <= limit <= values.max() for limit in rounded):
            break
    return [limit for limit in rounded if limit <= values.max()]


def _equal_steps(low: float, high: float, count: int) -> list[float]:
    unit = _unit((high - low) / count)
    start = math.floor(low / unit + 1e-9) * unit
    step = _rounded_up((high - start) / count)
    return [_tidy(round((start + place * step) / unit) * unit) for place in range(1, count)]


def _deviations(values: Floats, centre: float | None, count: int) -> list[float]:
    """Each class is one standard deviation wide. Those beyond all the values are left out."""
    if values.min() == values.max():
        return [] if centre is None else [centre]
    unit = _unit(values.std())
    step = round(values.std() / unit) * unit
    middle = round(values.mean() / unit) * unit if centre is None else centre
    limits = (_tidy(middle + (place - count / 2) * step) for place in range(1, count))
    return [limit for limit in limits if values.min() < limit <= values.max() or limit == centre]


def _natural(values: Floats, count: int) -> list[float]:
    """Jenks's classes, which have the least squared error, by Fisher's exact method."""
    ordered = np.sort(values)
    cuts = np.r_[0, np.flatnonzero(np.diff(ordered)) + 1, len(ordered)]
    if len(cuts) > MOST_NATURAL_STEPS:  # the cuts to try: at even ranks, and in the widest gaps
        half, inner = MOST_NATURAL_STEPS // 2, cuts[1:-1]
        widest = inner[np.argsort(ordered[inner - 1] - ordered[inner], kind="stable")[:half]]
        cuts = np.union1d(cuts[np.linspace(0, len(cuts) - 1, half).astype(int)], widest)
    sums = np.r_[0, np.cumsum(ordered - ordered.mean())][cuts]
    sizes = cuts - cuts[:, None]
    explained = np.where(sizes > 0, (sums - sums[:, None]) ** 2 / np.maximum(sizes, 1), -np.inf)
    best, starts = explained[0], []
    for _ in range(min(count, len(cuts) - 1) - 1):
        totals = best[:, None] + explained
        best = totals.max(axis=0)
        starts.append(totals.argmax(axis=0))
    limits, end = [], len(cuts) - 1
    for start in reversed(starts):
        end = start[end]
        limits.append(_roundest(ordered[cuts[end] - 1], ordered[cuts[end]]))
    return limits[::-1]


def _roundest(low: float, high: float) -> float:
    """The number with the fewest digits that is above `low`, and not above `high`."""
    middle = (low + high) / 2
    return next((limit for digits in range(1, 13) if low < (limit := float(f"{middle:.{digits}g}")) <= high), high)


def _unit(step: float) -> float:
    """The place of the second digit."""
    return 10.0 ** (math.floor(math.log10(step)) - 1)


def _rounded_up(step: float) -> float:
    return math.ceil(step / _unit(step) - 1e-9) * _unit(step) if step > 0 else 0.0


def _tidy(limit: float) -> float:
    return float(f"{limit:.12g}") + 0.0


def _words(limit: float) -> str:
    """With every digit that it has, so that no value seems to be in the wrong class."""
    digits = next((digits for digits in range(4, 12) if float(f"{limit:.{digits}g}") == limit), 12)
    return compact(limit) if digits == 4 else number(limit, digits)


def _labels(breaks: list[float], values: Floats) -> list[str]:
    if not breaks:
        low, high = compact(values.min()), compact(values.max())
        return [low if low == high else f"{low} to {high}"]
    words = [_words(limit) for limit in breaks]
    return [f"Under {words[0]}", *(f"{low} to {high}" for low, high in pairwise(words)), f"{words[-1]} and over"]
