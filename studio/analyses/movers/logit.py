"""Logistic regression on factors, with sampling weights, on plain arrays."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from studio.distances import Floats, Indices, Mask

Term = tuple[int, int]  # the positions of a factor and of one of its levels

# Odds of more than a hundred million to one are an estimate on its way to infinity.
LARGEST_LOG_ODDS = 18.5


@dataclass(frozen=True, eq=False)
class Cells:
    """The answers, with those that are alike put together, so that a census sample fits as fast as a poll."""

    levels: Indices  # [cell, factor]
    moved: Mask
    cases: Floats
    weight: Floats
    squared_weight: Floats

    @classmethod
    def of(cls, levels: Indices, moved: Mask, weights: Floats) -> "Cells":
        answers = pd.DataFrame(np.column_stack([levels, moved]))
        cell = answers.groupby(list(answers.columns)).ngroup().to_numpy()
        first = np.unique(cell, return_index=True)[1]
        weights = weights / weights.max(initial=0)
        return cls(
            levels[first], moved[first], *(np.bincount(cell, weights**power).astype(float) for power in range(3))
        )

    def only(self, kept: Mask) -> "Cells":
        return Cells(*(values[kept] for values in vars(self).values()))


@dataclass(frozen=True, eq=False)
class Logit:
    """A log odds ratio and its standard error for each term."""

    estimates: Floats
    errors: Floats
    log_likelihood: float


def without_perfect_levels(cells: Cells) -> tuple[Cells, dict[Term, bool]]:
    """The cells that say something about the odds, and each level of which all moved (True) or none did.

    Such a level's odds are infinite or zero, and in that limit its cases have no bearing on the other levels.
    """
    perfect: dict[Term, bool] = {}
    while True:
        kept = np.ones(len(cells.moved), dtype=bool)
        for factor, levels in enumerate(cells.levels.T):
            for level in np.setxor1d(levels[cells.moved], levels[~cells.moved]):
                perfect[factor, int(level)] = bool(cells.moved[levels == level][0])
                kept &= levels != level
        if kept.all():
            return cells, perfect
        cells = cells.only(kept)


def first_collinear(cells: Cells, terms: Sequence[Term]) -> tuple[Term, list[Term]] | None:
    """The first term that earlier ones add up to, and those earlier ones."""
    design = _design(cells, terms)
    lengths = np.abs(np.diag(np.linalg.qr(design, mode="r")))
    independent = np.r_[lengths > 1e-8, np.zeros(design.shape[1] - len(lengths), dtype=bool)]
    if independent.all():
        return None
    column = int(independent.argmin())
    shares = np.linalg.lstsq(design[:, :column], design[:, column])[0][1:]
    return terms[column - 1], [term for term, share in zip(terms, shares, strict=False) if abs(share) > 1e-6]


def fit_logit(cells: Cells, terms: Sequence[Term]) -> Logit | None:
    """The weighted fit with HC0 errors, one answer being one observation; None if it does not converge."""
    from statsmodels.genmod.families import Binomial
    from statsmodels.genmod.generalized_linear_model import GLM

    design = _design(cells, terms)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # separation and overflow are judged below
        try:
            model = GLM(cells.moved.astype(float), design, family=Binomial(), var_weights=cells.weight)
            fit = model.fit(tol=1e-9, tol_criterion="params")
        except (ValueError, np.linalg.LinAlgError):
            return None
    if not fit.converged or np.abs(design @ fit.params).max() > LARGEST_LOG_ODDS:
        return None
    chance = fit.fittedvalues
    # statsmodels' own HC0 would take each cell for one observation.
    bread = np.linalg.inv(design.T * (cells.weight * chance * (1 - chance)) @ design)
    meat = design.T * (cells.squared_weight * (cells.moved - chance) ** 2) @ design
    errors = np.sqrt(np.diag(bread @ meat @ bread))
    return Logit(fit.params[1:], errors[1:], log_likelihood(cells, chance))


def log_likelihood(cells: Cells, chance: Floats | float) -> float:
    return float(cells.weight @ np.log(np.where(cells.moved, chance, 1 - chance)))


def _design(cells: Cells, terms: Sequence[Term]) -> Floats:
    return np.column_stack([np.ones(len(cells.moved)), *(cells.levels[:, factor] == level for factor, level in terms)])
