"""What puts the zones in larger places, such as a county's state: a field, or the start of their codes."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from studio.matrices import linked_pieces

if TYPE_CHECKING:
    from studio.distances import Indices
    from studio.system import ZoneSystem

# Of the joins that would make each value's zones one piece of land, the share that neighbours must supply.
LEAST_JOINED = 0.8
LEAST_WHOLE = 2 / 3  # of the regions from the start of the codes, the share that must each be in one piece
MOST_KINDS = 12  # in a field that says what kind of place a zone is

_levels: WeakKeyDictionary[ZoneSystem, dict[str, str]] = WeakKeyDictionary()


def parent_fields(system: ZoneSystem) -> dict[str, tuple[str, ...]]:
    """Each field whose values lie together on the map, with its text for each zone. Those of names come first."""
    found, (one, other) = {}, system.neighbours.nonzero()
    for name, values in system.attributes.items() if len(system.attributes) == len(system) else ():
        places, kinds = pd.factorize(values)
        known = int((places >= 0).sum())
        if not 2 <= len(kinds) < known or 2 * known < len(system) or values.dtype == bool:
            continue
        if not len(one) or _lie_together(places, known - len(kinds), one, other):
            texts = [*(f"{kind:.15g}" if isinstance(kind, float) else str(kind).strip() for kind in kinds.tolist()), ""]
            found[str(name)] = tuple(np.array(texts, object)[places])
    return dict(sorted(found.items(), key=lambda field: -_letters(field[1])))


def code_start(system: ZoneSystem, source: str) -> tuple[str, ...] | None:
    """For "code:2", the first two characters of each zone's code. None if the source is no such thing."""
    found = re.fullmatch(r"code:([1-9]\d?)", source)
    return tuple(code[: int(found[1])] for code in system.codes) if found else None


def code_levels(system: ZoneSystem) -> dict[str, str]:
    """The starts of the codes that make regions on the map, as official codes do: each as a source, and in words."""
    if system not in _levels:
        _levels[system] = _code_levels(system)
    return _levels[system]


def _code_levels(system: ZoneSystem) -> dict[str, str]:
    lengths, (one, other) = {len(code) for code in system.codes}, system.neighbours.nonzero()
    found, before = {}, 1
    for length in range(1, min(lengths) if len(lengths) == 1 else 0):
        places, kinds = pd.factorize(np.array(code_start(system, f"code:{length}"), object))
        if before < len(kinds) <= len(system) / 2 and _share_whole(places, one, other) >= LEAST_WHOLE:
            unit = "digit" if "".join(kinds).isdigit() else "character"
            start = unit if length == 1 else f"{length} {unit}s"
            found[f"code:{length}"] = f"Codes' first {start} ({len(kinds):,} regions)"
        before = len(kinds)
    return found


def _lie_together(places: Indices, joins: int, one: Indices, other: Indices) -> bool:
    inside = (places[one] == places[other]) & (places[one] >= 0) & (one < other)
    if inside.sum() < LEAST_JOINED * joins:  # as with most fields, and quick to see
        return False
    return len(places) - len(_pieces(places, one[inside], other[inside])) >= LEAST_JOINED * joins


def _share_whole(places: Indices, one: Indices, other: Indices) -> float:
    """With no neighbours to go by, all are taken to be whole."""
    inside = places[one] == places[other]
    return float((np.bincount(_pieces(places, one[inside], other[inside])) == 1).mean()) if len(one) else 1.0


def _pieces(places: Indices, one: Indices, other: Indices) -> Indices:
    """The place of each piece of land that these links make."""
    return places[np.unique(linked_pieces(len(places), one, other), return_index=True)[1]]


def parent_names(system: ZoneSystem) -> tuple[str, ...]:
    """The name of each zone's parent, from the field that best tells namesakes apart. Blank if none has names."""
    named = [texts for texts in system.parents.values() if _letters(texts) >= 2]
    return max(named, key=lambda texts: len(set(zip(system.names, texts, strict=True))), default=("",) * len(system))


def distinct_names(system: ZoneSystem) -> tuple[str, ...]:
    uses = Counter(system.names)
    if len(uses) == len(system):
        return tuple(system.names)
    pairs = list(zip(system.names, parent_names(system), strict=True))
    same = Counter(pairs)
    # A parent that all the namesakes share tells none of them apart.
    names = [f"{name}, {parent}" if parent and same[name, parent] < uses[name] else name for name, parent in pairs]
    namesakes = defaultdict(list)
    for zone, name in enumerate(names):
        namesakes[name].append(zone)
    fields = _kinds_of_place(system)
    for name, zones in namesakes.items():
        if len(zones) > 1:
            telling = (texts for texts in fields if len({texts[zone] for zone in zones} - {""}) == len(zones))
            marks = next(telling, system.codes)
            for zone in zones:
                names[zone] = f"{name} ({marks[zone]})"
    return tuple(names)


def _kinds_of_place(system: ZoneSystem) -> list[tuple[str, ...]]:
    """The fields of a few words, such as "city" and "district"."""
    fields = system.attributes.items() if len(system.attributes) == len(system) else ()
    few = (values for _, values in fields if values.nunique() <= MOST_KINDS)
    texts = (tuple(value.strip() if isinstance(value, str) else "" for value in values) for values in few)
    return [field for field in texts if _letters(field) >= 3]


def _letters(texts: tuple[str, ...]) -> float:
    """The mean number of letters in a field of names; none in a field of codes."""
    kinds = set(texts)
    letters, digits = (sum(map(test, "".join(kinds))) for test in (str.isalpha, str.isdigit))
    return letters / len(kinds) if letters > 2 * digits else 0
