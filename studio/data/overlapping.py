"""Zones whose polygons overlap: other levels are left out, and what remains is named."""

from pathlib import Path

import numpy as np

from studio.data.geometry.overlaps import other_levels, overlaps
from studio.data.matching.locating import described
from studio.data.zones import check_count, only_zones
from studio.distances import Floats, Indices
from studio.problems import Note, counted, first_few
from studio.system import ZoneSystem
from studio.wording import number

_MOST_OVERLAP = 0.01


def one_level(system: ZoneSystem, path: str) -> ZoneSystem:
    """The system without the polygons of other levels, whose land and people would be counted twice."""
    assert system.outlines is not None
    source = Path(path).name
    one, other, share = overlaps(system.outlines.polygons)
    higher, lower = other_levels(one, other, share, system.has_moves)
    notes = [
        Note(f"Left out of {source} as a {level} level: {described(system, zones)} with no flows, {place}.")
        for zones, level, place in (
            (higher, "higher", "lying over other zones"),
            (lower, "lower", "lying inside zones that have flows"),
        )
        if zones.any()
    ]
    keep = ~higher & ~lower
    left = keep[one] & keep[other]
    notes += _overlap_notes(system, one[left], other[left], share[left], source)
    if not keep.all():
        check_count(int(keep.sum()), source)
        system = only_zones(system, keep)
    return system.with_notes(notes)


def _overlap_notes(system: ZoneSystem, one: Indices, other: Indices, share: Floats, source: str) -> list[Note]:
    overlaid = np.bincount(one, share, len(system)) > _MOST_OVERLAP
    if not overlaid.any():
        return []
    worst: dict[frozenset[int], str] = {}
    for pair in np.argsort(-share, kind="stable"):
        if overlaid[one[pair]]:
            text = f"{system.labels[other[pair]]} covers {number(100 * share[pair], 2)}% of {system.labels[one[pair]]}"
            worst.setdefault(frozenset((one[pair], other[pair])), text)
    text = (
        f"Polygons of {source} overlap, by more than {_MOST_OVERLAP:.0%} of {counted(overlaid.sum(), 'zone')}: "
        f"{first_few(worst.values(), 3)}. That land is counted twice, and centres and neighbours may be wrong."
    )
    return [Note(text, zones=tuple(system.codes[zone] for zone in np.flatnonzero(overlaid)))]
