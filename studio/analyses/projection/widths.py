"""Age groups of one width, which a projection needs: everybody moves up one group in a step."""

import numpy as np

from studio.analyses.common.ages import AgeGroups
from studio.distances import Indices
from studio.problems import InputError, Note, first_few


def evened(ages: AgeGroups, name: str) -> tuple[AgeGroups, Indices]:
    """Groups as wide as the widest closed one, and the one that each of `ages` falls in. Joining gets a note."""
    starts, widths = ages.starts, ages.widths[:-1].astype(int)
    if starts[0] > 0:
        message = f"{name} is missing the ages below {starts[0]}, so the newborn have no group to enter. Add the rows."
        raise InputError(message, "population")
    if not len(widths):
        raise InputError(f"{name} has only one age group, and a projection needs at least two.", "population")
    width = int(widths.max())
    if (widths == width).all():
        return AgeGroups(ages.labels, ages.bounds), np.arange(len(ages))
    wanted = np.arange(0, starts[-1] + 1, width)
    if not np.isin(wanted, starts).all() or wanted[-1] != starts[-1]:
        sizes, firsts = np.unique(widths, return_index=True)
        examples = first_few(f"“{ages.labels[at]}” is {size}" for size, at in zip(sizes, firsts, strict=True))
        raise InputError(
            f"The age groups of {name} are of unequal width (in years, {examples}), and can't be joined into equal "
            "ones. A step of a projection is as long as a group is wide: use single years, or five-year groups.",
            "population",
        )
    into = starts // width
    parts = [np.flatnonzero(into == group) for group in range(len(wanted))]
    labels = tuple(
        ages.labels[own[0]] if len(own) == 1 else f"{start}-{start + width - 1}"
        for start, own in zip(wanted, parts, strict=True)
    )
    joined = first_few(ages.labels[at] for own in parts if len(own) > 1 for at in own)
    text = f"The age groups of {name} are of unequal width, so some were joined into groups of {width} years: {joined}."
    return AgeGroups(labels, (*wanted.tolist(), int(wanted[-1]) + width), (Note(text),)), into
