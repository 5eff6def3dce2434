"""The arithmetic of a multiregional life table, on plain arrays.

Axes are named by letters: `c` for birth cohorts (of length one where all share the same rates), `a` for age groups,
`i` for the region that people are in and `j` for the region that they go to.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from studio.analyses.common.counts import first_cells
from studio.distances import Floats
from studio.problems import Note

RADIX = 100_000.0


@dataclass(frozen=True, eq=False)
class Rates:
    """Events for each person and year. The last age group is open, and so has no width."""

    widths: Floats  # [a - 1], in years
    dying: Floats  # [c, a, i]
    moving: Floats  # [c, a, i, j], nothing on the diagonal
    lived_per_birth: Floats | None = None  # [c, i]: person-years at age 0 over births; NaN with no births


@dataclass(frozen=True, eq=False)
class Survival:
    """Each region's birth cohort through life."""

    probabilities: Floats  # [c, a - 1, i, j]: of being in j at the end of the group
    too_high: NDArray[np.bool_]  # [c, a - 1]: where the method's own formula gave a negative probability
    survivors: Floats  # [born, a, j]
    years_lived: Floats  # [born, a, j]

    def expectancy(self, stop: int | None = None) -> Floats:
        """Years to be lived in each region before group `stop`, for each survivor anywhere: [born, a, j]."""
        to_come = self.years_lived[:, :stop][:, ::-1].cumsum(axis=1)[:, ::-1]
        alive = self.survivors[:, :stop].sum(axis=2, keepdims=True)
        return np.divide(to_come, alive, out=np.full_like(to_come, np.nan), where=alive > 0)


def survive(rates: Rates, method: str) -> Survival:
    """Follow 100,000 people from each region, by Rogers's "matrix" method or with a "single" move in an interval."""
    regions = rates.dying.shape[2]
    decrements = decrements_of(rates.dying, rates.moving)
    over_group = decrements[:, :-1] * rates.widths[:, None, None]
    probabilities, too_high = probabilities_of(over_group, method, rates.lived_per_birth)

    survivors = np.empty((regions, len(rates.widths) + 1, regions))
    survivors[:, 0] = RADIX * np.eye(regions)
    for age in range(len(rates.widths)):
        survivors[:, age + 1] = _times(survivors[:, age], probabilities[:, age])

    years_lived = np.empty_like(survivors)
    years_lived[:, :-1] = rates.widths[:, None] * (survivors[:, :-1] + survivors[:, 1:]) / 2
    if method == "matrix":
        years_lived[:, -1] = _times(survivors[:, -1], np.linalg.inv(decrements[:, -1]).clip(0))
    else:
        years_lived[:, -1] = survivors[:, -1] / rates.dying[:, -1]
    return Survival(probabilities, too_high, survivors, years_lived)


def decrements_of(dying: Floats, moving: Floats) -> Floats:
    """Rogers's M, transposed: [..., i, j]."""
    return (dying + moving.sum(axis=-1))[..., None] * np.eye(dying.shape[-1]) - moving


def probabilities_of(
    over_group: Floats, method: str = "matrix", lived_per_birth: Floats | None = None
) -> tuple[Floats, NDArray[np.bool_]]:
    """From hM, the `probabilities` and `too_high` of a `Survival`."""
    probabilities = _by_matrix(over_group) if method == "matrix" else _by_single_move(over_group, lived_per_birth)
    too_high = np.diagonal(probabilities, axis1=-2, axis2=-1).min(axis=-1) < 0
    if too_high.any():
        from scipy.linalg import expm

        probabilities[too_high] = expm(-over_group[too_high])
    return probabilities.clip(0, 1), too_high  # the clip is for rounding only


def too_high_note(too_high: ArrayLike, ages: Sequence[str]) -> list[Note]:
    if not np.any(too_high):
        return []
    text = f"Rates at age {first_cells(too_high, '{}', ages)} are so high that a probability would be negative."
    return [Note(f"{text} The exponential formula, P = exp(−hM), was used there.")]


def _by_matrix(over_group: Floats) -> Floats:
    """(I + hM/2)⁻¹ (I − hM/2), which is 2 (I + hM/2)⁻¹ − I."""
    identity = np.eye(over_group.shape[-1])
    return 2 * np.linalg.inv(identity + over_group / 2) - identity


def _by_single_move(over_group: Floats, lived_per_birth: Floats | None) -> Floats:
    """A rate becomes a probability through the years lived by each person who starts the interval."""
    exposure = 1 / (1 + np.diagonal(over_group, axis1=2, axis2=3) / 2)
    if lived_per_birth is not None:
        exposure[:, 0] = np.where(np.isnan(lived_per_birth), exposure[:, 0], lived_per_birth)
    return np.eye(over_group.shape[-1]) - over_group * exposure[..., None]


def _times(people: Floats, matrices: Floats) -> Floats:
    """Each cohort's people [born, i] times its own matrix, or the shared one [c, i, j]."""
    return (people[:, None, :] @ matrices)[:, 0]
