"""Whether the loaded flows come from a sample: as the user says, or as their numbers suggest."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from studio.data.matching.margins import FULL_COUNT
from studio.data.settings import DataSettings
from studio.distances import Floats
from studio.problems import InputError, Note, Remedy
from studio.sampling import Sampling
from studio.system import ZoneSystem
from studio.wording import compact

LEAST_TELLING_MULTIPLE = 10
# Fewer different numbers may all be round because somebody typed them in.
_FEWEST_TELLING_FLOWS = 30


def with_sampling(system: ZoneSystem, settings: DataSettings) -> ZoneSystem:
    """A weight that is given holds over the flows' own margins or weights."""
    own, weight, party = system.sampling, settings.sample_weight, settings.party_size
    if weight is not None:
        notes = [note for note in system.notes if FULL_COUNT not in note.remedies]
        if own:
            unused = "margins of error" if own.source == "margins" else "answers' own weights"
            notes.append(Note(f"The errors of the flows come from the sample weight, not the {unused}.", "info"))
        notes += _unweighted(system, weight) if weight > 1 else ()
        return replace(system, sampling=Sampling("weight", weight, party), notes=tuple(notes))
    if party > 1 and own and own.source == "answers":
        grouped = system.grouped_flows
        own = own.through(lambda cells: party * cells, lambda rows: rows.assign(flow=party * rows["flow"]), grouped)
        return replace(system, sampling=replace(own, party_size=party))
    if party > 1 and own:
        text = "The party size had no effect: margins of error allow for people who move together already."
        return system.with_notes([Note(text)])
    if party > 1:
        raise InputError(
            "A party size matters only for flows from a sample. Give the sample weight too.",
            "party_size",
            [Remedy("Give the sample weight", "sample_weight")],
        )
    return system if own else system.with_notes(_suspected(system))


def _counts(system: ZoneSystem) -> Floats:
    counts = np.r_[system.inflow, system.outflow] if system.totals else system.flows_between.data
    return counts[counts > 0]


def _suspected(system: ZoneSystem) -> Iterator[Note]:
    counts = _counts(system)
    if len(counts) < _FEWEST_TELLING_FLOWS or counts.max() > 2**53 or (counts % 1).any():
        return
    if (step := int(np.gcd.reduce(counts.astype(np.int64)))) >= LEAST_TELLING_MULTIPLE:
        text = (
            f"Every {'total' if system.totals else 'flow'} is a multiple of {step:,}. They may only be rounded. But if "
            f"they come from a sample of 1 in {step:,}, chance inflates net migration and its effectiveness."
        )
        yield Note(text, "info", remedies=(Remedy(f"They are a sample of 1 in {step:,}", "sample_weight", step),))


def _unweighted(system: ZoneSystem, weight: float) -> Iterator[Note]:
    """One sampled migrant makes a flow as large as the weight. Weights vary, so some flows may be smaller."""
    if (small := (_counts(system) < weight / 2).mean()) > 0.25:
        yield Note(
            f"{small:.0%} of the counts are under half of the sample weight of {compact(weight)}, though one sampled "
            "migrant stands for that many. If they count the sampled people only, multiply them by the weight: as "
            "they stand, rates are too low and the effect of chance is overstated."
        )
