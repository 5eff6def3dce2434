"""Fitting a model schedule by least squares.

The heights enter the model linearly, so for any shape they are solved exactly and only the shape is searched (variable
projection). That needs few steps, which pays for many starts.
"""

import math
from dataclasses import dataclass
from itertools import chain, product

import numpy as np

from studio.analyses.common.ages import AgeGroups
from studio.analyses.common.model_schedule import MODELS, NAMES, RETIREMENT_FROM
from studio.distances import Floats
from studio.progress import Progress

Families = list[list[tuple[float, ...]]]

_BOUNDS = {"mu3": (RETIREMENT_FROM, 80.0)}
_ON_BOUND = 1e-7
_EXACT = 1e-9  # an error this small beside the highest rate is rounding

# Starting shapes: alpha1, alpha2, mu2, lambda2, and what the larger models add. They are tried in families that
# share a position, so that the best starts do not all lie in one valley.
_YOUNG: Families = [
    list(product((0.04, 0.15), (0.05, 0.12, 0.25), (mu,), (0.15, 0.4, 1.0))) for mu in (15, 18, 21, 25, 30, 37)
]
_OLD: dict[int, Families] = {
    9: [[(0.01,), (0.025,)], [(0.05,), (0.08,)], [(0.15,), (0.3,)]],
    11: [list(product((0.05, 0.15, 0.4, 0.8), (mu,), (0.1, 0.3, 0.8))) for mu in (52, 57, 61, 65, 70, 77)],
}
_USUAL_YOUNG = (0.1, 0.1, 20.0, 0.4)
_SCOUTING_STEPS, _FINISHING_STEPS, _FINALISTS = 20, 400, 2


@dataclass(frozen=True)
class Fit:
    """`errors` are standard errors: NaN for a parameter that is `on_bound`, or that the data do not determine."""

    parameters: dict[str, float]
    errors: dict[str, float]
    on_bound: tuple[str, ...]
    sse: float
    converged: bool

    @property
    def unsettled(self) -> list[str]:
        """Those of a larger model's added parameters that have no standard error."""
        return [name for name, error in self.errors.items() if name not in NAMES[7] and math.isnan(error)]


class _Problem:
    """One model and one set of rates, which are scaled so that tolerances mean the same at any level."""

    def __init__(self, size: int, groups: AgeGroups, rates: Floats) -> None:
        self.parts = MODELS[size]
        self.shape_names = [name for part in self.parts for name in part.shape]
        self.owners = [position for position, part in enumerate(self.parts) for _ in part.shape]
        self.lowest, self.highest = np.array([_BOUNDS.get(name, (0, np.inf)) for name in self.shape_names]).T
        self.ages = np.arange(groups.bounds[0], groups.bounds[-1], dtype=float)
        known = np.isfinite(rates)
        self.averaging = groups.means(np.eye(len(self.ages)))[:, known]
        self.scale = float(rates[known].max())
        self.rates = rates[known] / self.scale
        self._solved_for: bytes | None = None

    def _solve(self, shape: Floats) -> None:
        """Set each curve's mean over the age groups, the best heights, and the derivatives by the shape."""
        from scipy.optimize import nnls

        if self._solved_for == shape.tobytes():
            return
        values = iter(shape)
        rows = [part.curve(self.ages, *(next(values) for _ in part.shape)) for part in self.parts]
        stacked = np.vstack([row[:1] for row in rows] + [row[1:] for row in rows])
        means = stacked @ self.averaging
        self.curves = means[: len(rows)].T
        sizes = np.maximum(self.curves.max(axis=0), 1e-100)
        self.levelled = self.curves / sizes
        try:
            self.heights = nnls(self.levelled, self.rates)[0] / sizes
        except RuntimeError:  # curves that are all but equal: a bad step, which the search takes back
            self.heights = np.zeros(len(rows))
        self.slopes = means[len(rows) :].T * self.heights[self.owners]
        self._solved_for = shape.tobytes()

    def residuals(self, shape: Floats) -> Floats:
        self._solve(shape)
        return self.curves @ self.heights - self.rates

    def sse(self, shape: Floats) -> float:
        return float(np.square(self.residuals(shape)).sum())

    def jacobian(self, shape: Floats) -> Floats:
        self._solve(shape)
        basis = np.linalg.qr(self.levelled[:, self.heights > 0])[0]
        return self.slopes - basis @ (basis.T @ self.slopes)

    def descend(self, start: Floats, steps: int, tolerance: float) -> tuple[Floats, bool]:
        from scipy.optimize import least_squares

        scales = [10.0 if name.startswith("mu") else 0.2 for name in self.shape_names]
        limits = {"ftol": tolerance, "xtol": tolerance, "gtol": 1e-15, "max_nfev": steps}
        with np.errstate(all="ignore"):
            found = least_squares(
                self.residuals, start, self.jacobian, (self.lowest, self.highest), x_scale=scales, **limits
            )
        return found.x, found.success

    def fit(self, shape: Floats, converged: bool) -> Fit:
        shape = np.where(shape - self.lowest < _ON_BOUND, self.lowest, shape)
        shape = np.where(self.highest - shape < _ON_BOUND * 100, self.highest, shape)
        sse = self.sse(shape)
        vanished = (self.curves * self.heights).max(axis=0) < _EXACT
        names = [part.height for part in self.parts] + self.shape_names
        scales = np.r_[np.full(len(self.parts), self.scale), np.ones(len(shape))]
        values = np.r_[np.where(vanished, 0, self.heights), shape] * scales
        on_bound = np.r_[vanished, (shape == self.lowest) | (shape == self.highest)]
        free = ~on_bound & np.r_[~vanished, ~vanished[self.owners]]
        errors = np.full(len(names), np.nan)
        errors[free] = _standard_errors(np.hstack([self.curves, self.slopes])[:, free], sse) * scales[free]
        order = {name: names.index(name) for name in NAMES[len(names)]}
        return Fit(
            {name: float(values[position]) for name, position in order.items()},
            {name: float(errors[position]) for name, position in order.items()},
            tuple(name for name, position in order.items() if on_bound[position]),
            sse * self.scale**2,
            converged or sse < len(self.rates) * _EXACT**2,
        )


def _standard_errors(jacobian: Floats, sse: float) -> Floats:
    """From s²(JᵀJ)⁻¹; NaN for parameters that can be traded for one another, or changed, without changing the fit."""
    sizes = np.linalg.norm(jacobian, axis=0)
    sizes[sizes == 0] = 1
    _, singular, directions = np.linalg.svd(jacobian / sizes, full_matrices=False)
    flat = singular < 1e-7
    variances = np.square(directions[~flat] / singular[~flat, None]).sum(axis=0)
    errors = np.sqrt(variances * sse / (len(jacobian) - len(sizes))) / sizes
    return np.where((np.abs(directions[flat]) > 1e-3).any(axis=0), np.nan, errors)


def _search(problem: _Problem, families: Families, progress: Progress) -> Fit:
    """Go a little way from the best start of each family, and all the way from the best of those."""
    scouted = []
    for family in families:
        progress.check()
        scouted.append(problem.descend(min(np.array(family, dtype=float), key=problem.sse), _SCOUTING_STEPS, 1e-5)[0])
    finalists = sorted(scouted, key=problem.sse)[:_FINALISTS]
    fits = [problem.fit(*problem.descend(shape, _FINISHING_STEPS, 1e-13)) for shape in finalists]
    # Of two that reach the same floor, the one that came to rest there.
    return min(fits, key=lambda fit: fit.sse * (1 if fit.converged else 1 + 1e-6))


def fit_models(groups: AgeGroups, rates: Floats, sizes: list[int], progress: Progress) -> dict[int, Fit]:
    """The least-squares fit of each of these models."""
    fits = {7: _search(_Problem(7, groups, rates), _YOUNG, progress)}
    for size in sizes:
        if size not in fits:
            problem = _Problem(size, groups, rates)
            fits[size] = _search(problem, _larger_starts(problem, _OLD[size], fits[7]), progress)
    return {size: fits[size] for size in sizes}


def _larger_starts(problem: _Problem, later_life: Families, smallest: Fit) -> Families:
    """Each curve in later life beside the smallest model's shape; then the best of them beside new young shapes."""
    young = tuple(smallest.parameters[name] for name in ("alpha1", "alpha2", "mu2", "lambda2"))
    families = [[(*start, *old) for start in (young, _USUAL_YOUNG) for old in family] for family in later_life]
    old = min(chain(*families), key=lambda start: problem.sse(np.array(start)))[len(young) :]
    if len(old) == len(young[1:]) and young[2] > RETIREMENT_FROM:  # its one peak went to a higher retirement peak
        old = tuple(np.clip(young[1:], problem.lowest[len(young) :], problem.highest[len(young) :]))
    return families + [[(*start, *old) for start in family] for family in _YOUNG]


def bic(fit: Fit, rates: Floats) -> float:
    """The Bayesian information criterion. Errors that are mere rounding count as equal."""
    count = int(np.isfinite(rates).sum())
    variance = max(fit.sse / count, (_EXACT * np.nanmax(rates)) ** 2)
    return count * math.log(variance) + len(fit.parameters) * math.log(count)


def best_fit(fits: dict[int, Fit], rates: Floats) -> Fit | None:
    """The one with the lowest BIC, of those that converged and need all their added parameters."""
    usable = [fit for fit in fits.values() if fit.converged and not fit.unsettled]
    return min(usable, key=lambda fit: bic(fit, rates), default=None)
