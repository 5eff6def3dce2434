"""The arithmetic of a multiregional projection, on plain arrays.

As in the life table, a matrix has the region that people are in down its side, and so is Rogers's transposed.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from studio.analyses.common.survival import decrements_of, probabilities_of
from studio.analyses.projection.base import Base
from studio.analyses.projection.settings import ProjectionScenario
from studio.distances import Floats
from studio.progress import Progress


@dataclass(frozen=True, eq=False)
class Growth:
    """What one step does to the people of one sex. `z` is the open age group."""

    surviving: Floats  # [z, i, j]: Rogers's S, into the next age group
    staying: Floats  # [i, j]: of those already in the open group
    newborn: Floats  # [i, j]: (h/4)(I + P[0]), times this sex's share of births
    too_high: NDArray[np.bool_]  # [z], as in a life table

    def aged(self, people: Floats) -> Floats:
        """People [a, i] one step later, with no births."""
        later = np.zeros_like(people)
        later[1:] = (people[:-1, None] @ self.surviving)[:, 0]
        later[-1] += people[-1] @ self.staying
        return later


@dataclass(frozen=True, eq=False)
class Course:
    people: Floats  # [step, s, a, i]
    lacking: Floats  # [step, a, i]: those whom `abroad` would have taken, and who were not there
    overdrawn: Floats  # [a, i]: by how many the formulas went below zero


def growth_of(base: Base, sex: int, scenario: ProjectionScenario, pooled: bool, progress: Progress) -> Growth:
    """One age at a time, so that only the result is ever whole in memory."""
    width, top, identity = base.width, len(base.ages) - 1, np.eye(len(base.regions))

    def over_group(age: int) -> Floats:
        return width * decrements_of(
            scenario.mortality * base.dying[sex, age], scenario.migration * base.moving[sex][age]
        )

    surviving, too_high = np.empty((top, *identity.shape)), np.zeros(top, dtype=bool)
    entering = base.newborn[sex] * width / 4 * identity  # what is multiplied by the next group's I + P
    for age in range(top):
        progress.check()
        rates = over_group(age)
        (chances,), (too_high[age],) = probabilities_of(rates[None])
        if age:
            surviving[age - 1] = entering @ (identity + chances)
        else:
            newborn = entering @ (identity + chances)
        # P (I + P)⁻¹, which by the usual formula for P is (I − hM/2) / 2.
        entering = np.linalg.solve(identity + chances, chances) if too_high[age] else identity / 2 - rates / 4
    half = over_group(top) / 2
    if pooled:
        # (I + h/2 (I + P) P⁻¹ M)⁻¹, written so that P need have no inverse.
        surviving[-1] = staying = chances @ np.linalg.inv(chances + half @ (identity + chances))
    else:
        surviving[-1], staying = entering @ np.linalg.inv(half), np.zeros_like(identity)
    return Growth(surviving, staying, newborn, too_high)


def project(base: Base, growths: list[Growth], bearing: Floats, steps: int, progress: Progress) -> Course:
    people = np.empty((steps + 1, *base.people.shape))
    lacking, overdrawn = np.zeros_like(people[:, 0]), np.zeros_like(bearing)
    people[0] = base.people
    for step in range(1, steps + 1):
        progress.check()
        before = people[step - 1]
        later = np.array([growth.aged(own) for growth, own in zip(growths, before, strict=True)])
        overdrawn += _keep_above_zero(later)
        births = (bearing * (before[0] + later[0])).sum(axis=0)
        later[:, 0] = [births @ growth.newborn for growth in growths]
        later += base.abroad
        people[step], lacking[step] = later.clip(0), (-later).clip(0).sum(axis=0)
    return Course(people, lacking, overdrawn)


def _keep_above_zero(people: Floats) -> Floats:
    """Very high rates can take more people from a region than it has. The other regions then give them back."""
    short = (-people).clip(0)
    if short.any():
        totals = people.sum(axis=-1, keepdims=True).clip(0)
        people += short
        sums = people.sum(axis=-1, keepdims=True)
        people *= np.divide(totals, sums, out=np.zeros_like(sums), where=sums > 0)
    return short.sum(axis=0)
