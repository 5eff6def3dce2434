"""The largest flow in words, by which a table that was read the wrong way round shows at once."""

import unicodedata
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from studio.data.matching.crossing import crossed
from studio.data.matching.pairs import SWAP_ENDS
from studio.distances import Floats, Indices
from studio.problems import Note
from studio.system import ZoneSystem
from studio.wording import number

_OPENING = "The largest flow is"
_LEFT_TO_RIGHT = "\u200e"


def flow_in_words(origin: str, destination: str, count: float) -> str:
    """'Seoul → Gyeonggi, 412,000'. Marks keep right-to-left names from changing places around the arrow."""
    turns = any(unicodedata.bidirectional(letter) in ("R", "AL") for letter in origin + destination)
    mark = _LEFT_TO_RIGHT if turns else ""
    return f"{mark}{origin}{mark} → {destination}{mark}, {number(count)}"


def largest_flow(system: ZoneSystem) -> str:
    flows = system.flows_between.tocoo()
    if not flows.nnz:
        return ""
    top = flows.data.argmax()
    return flow_in_words(system.labels[flows.row[top]], system.labels[flows.col[top]], flows.data[top])


def largest_of_rows(places: Sequence[str], ends: tuple[Indices, Indices], flows: Floats) -> str:
    """As `largest_flow`, for flows that are rows of a table: the pair whose rows add up to the most."""
    pairs = crossed(*ends)
    sums = np.bincount(pairs, np.nan_to_num(flows) * (ends[0] != ends[1]))
    if not sums.any():
        return ""
    row = (pairs == sums.argmax()).argmax()
    return flow_in_words(places[ends[0][row]], places[ends[1][row]], sums.max())


def stated_direction(
    direction: Note | None, places: Sequence[str], ends: tuple[Indices, Indices], flows: Floats
) -> list[Note]:
    if largest := largest_of_rows(places, ends, flows):
        return [stating(largest, direction)]
    return [direction] if direction else []


def stating(largest: str, direction: Note | None) -> Note:
    """A note of how the origin was told from the destination, opened by the largest flow."""
    direction = direction or Note("", "info")
    return replace(direction, text=f"{_OPENING} {largest}. {direction.text}".strip())


def is_direction(note: Note) -> bool:
    return note.text.startswith(_OPENING) or any(remedy.label == SWAP_ENDS.label for remedy in note.remedies)


def with_direction_stated(system: ZoneSystem) -> ZoneSystem:
    """Only once the zones are final, and have their names, is the largest flow known."""
    notes = [stating(largest_flow(system), note) if is_direction(note) else note for note in system.notes]
    return replace(system, notes=tuple(notes))
