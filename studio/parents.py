"""Fields that put the zones in larger places, such as a county's state."""

from __future__ import annotations

from collections import Counter
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy import sparse

if TYPE_CHECKING:
    from studio.distances import Indices
    from studio.system import ZoneSystem

# Of the joins that would make each value's zones one piece of land, the share that neighbours must supply.
LEAST_JOINED = 0.8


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


def _lie_together(places: Indices, joins: int, one: Indices, other: Indices) -> bool:
    from scipy.sparse.csgraph import connected_components

    inside = (places[one] == places[other]) & (places[one] >= 0) & (one < other)
    if inside.sum() < LEAST_JOINED * joins:  # as with most fields, and quick to see
        return False
    links = sparse.coo_array((inside[inside], (one[inside], other[inside])), shape=(len(places), len(places)))
    return len(places) - connected_components(links, directed=False)[0] >= LEAST_JOINED * joins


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
    uses = Counter(names)
    return tuple(f"{name} ({code})" if uses[name] > 1 else name for code, name in zip(system.codes, names, strict=True))


def _letters(texts: tuple[str, ...]) -> float:
    """The mean number of letters in a field of names; none in a field of codes."""
    kinds = set(texts)
    letters, digits = (sum(map(test, "".join(kinds))) for test in (str.isalpha, str.isdigit))
    return letters / len(kinds) if letters > 2 * digits else 0
