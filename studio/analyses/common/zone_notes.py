"""Sentences and notes that name some of the zones."""

from typing import Literal

import numpy as np

from studio.data.matching.repeats import Mask
from studio.problems import Note, counted, first_few
from studio.system import ZoneSystem


def named(system: ZoneSystem, chosen: Mask, most: int = 5) -> str:
    """'3 zones (Ayr, Wick, Oban)'."""
    zones = np.flatnonzero(chosen)
    return f"{counted(len(zones), system.unit)} ({first_few((system.labels[zone] for zone in zones), most)})"


def note_on(
    system: ZoneSystem, chosen: Mask, before: str, after: str = ".", level: Literal["info", "warning"] = "warning"
) -> list[Note]:
    """A note that has the zones between these words, and marks them on the map; none if no zone is chosen."""
    codes = tuple(system.codes[zone] for zone in np.flatnonzero(chosen))
    return [Note(f"{before} {named(system, chosen)}{after}", level, codes)] if codes else []
