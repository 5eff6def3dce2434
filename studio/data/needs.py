"""What a result may need besides the flows, which of those the data lacks, and how to supply them."""

from collections.abc import Iterable, Sequence

import numpy as np

from studio.data.geometry.centres import SKETCH_COLUMNS
from studio.problems import InputError, Note, Remedy
from studio.system import ZoneSystem
from studio.wording import listed

_BOUNDARIES, _CENTRES = Remedy("Add boundaries", "boundaries"), Remedy("Add a table of centres", "centres")
_FLOWS = Remedy("Add a table of flows", "flows")

# The words for each need, what would supply it, and the remedies that do.
NEEDS = {
    "population": ("populations", "a table of populations", (Remedy("Add a table of populations", "population"),)),
    "area": ("areas", "boundaries, or a table of centres with areas", (_BOUNDARIES,)),
    "distance": (
        "distances",
        "boundaries, a table of centres or a table of distances",
        (_BOUNDARIES, _CENTRES, Remedy("Add a table of distances", "distances")),
    ),
    "neighbours": (
        "neighbours",
        "boundaries or a file of neighbours",
        (_BOUNDARIES, Remedy("Add a file of neighbours", "neighbours")),
    ),
    "position": ("locations", "boundaries or a table of centres", (_BOUNDARIES, _CENTRES)),
    "flows": ("flows between zones", "a table of flows", (_FLOWS,)),
    "totals": ("flows between zones", "a table of flows", (_FLOWS,)),  # of regions, which zones' totals don't give
    "sample": ("a sample", "the sample weight", (Remedy("Give the sample weight", "sample_weight"),)),
}
_WHY = {
    **dict.fromkeys(("flows", "totals"), "needs the flows between zones, and the data has only each zone's totals"),
    "sample": "is for flows from a sample, and these are taken as a full count",
}
_RESULTS = {
    "position": ("maps",),
    "area": ("densities",),
    "distance": ("the lengths of moves", "β"),
    "neighbours": ("sweeps", "designed regions"),
}


def lacking(system: ZoneSystem) -> set[str]:
    """The `NEEDS` that are known for none of the zones. Regions lack what their zones do."""
    if system.merged_from:
        return lacking(system.merged_from[0]) | ({"totals"} if system.totals and system.totals.summed else set())
    drawn, centred = system.outlines is not None, not np.isnan(system.distances.centres).all()
    has = {
        "population": not np.isnan(system.population).all(),
        "area": not np.isnan(system.area).all(),
        "distance": centred or system.distances.table is not None,
        "neighbours": drawn or system.neighbours.nnz > 0,
        "position": drawn or centred or set(SKETCH_COLUMNS) <= set(system.attributes),
        "flows": system.totals is None,
        "sample": system.sampling is not None,
    }
    return {need for need, known in has.items() if not known}


def in_words(needs: Iterable[str]) -> str:
    """'populations and areas'."""
    return listed(list(dict.fromkeys(NEEDS[need][0] for need in needs)))


def why_lacking(subject: str, needs: Sequence[str]) -> str:
    """Why there can't be a `subject`, such as "A map", in data that lacks these."""
    reasons = [_WHY[need] for need in needs if need in _WHY]
    reason = reasons[0] if reasons else f"needs the zones' {in_words(needs)}, and the data has none"
    return f"{subject} {reason}."


def refusal(system: ZoneSystem, need: str, subject: str) -> InputError | None:
    """Why there can't be a `subject`, such as "A map", if the data lacks what it needs."""
    if need not in lacking(system):
        return None
    _, sources, remedies = NEEDS[need]
    return InputError(f"{why_lacking(subject, [need])} Add {sources}.", None, remedies)


def require(system: ZoneSystem, need: str, subject: str) -> None:
    if error := refusal(system, need, subject):
        raise error


def lacking_notes(system: ZoneSystem) -> list[Note]:
    """What can't be had for want of flows or of boundaries."""
    lacks = lacking(system)
    if "flows" not in lacks:
        return _without_boundaries(lacks)
    text = (
        "There are totals, but no flows between zones. They give each zone's rates, net migration and its "
        "effectiveness; of regions, only net migration. Distances moved, connectivity and models need the flows."
    )
    return [Note(text, "info", remedies=(_FLOWS,)), *_without_boundaries(lacks - {"distance"})]


def _without_boundaries(lacks: set[str]) -> list[Note]:
    needs = [need for need in _RESULTS if need in lacks]
    if not needs:
        return []
    results = listed([result for need in needs for result in _RESULTS[need]])
    text = (
        f"There are no boundaries, so the zones have no {listed([NEEDS[need][0] for need in needs], 'or')}. "
        f"What needs them is blank or left out: {results}."
    )
    return [Note(text, "info", remedies=tuple(dict.fromkeys(remedy for need in needs for remedy in NEEDS[need][2])))]
