"""Fitting a model schedule by least squares, or by Poisson likelihood.

The heights enter the model linearly, so for any shape they are solved exactly and only the shape is searched (variable
projection). That needs few steps, which pays for many starts. The likelihood is at its highest where the squares,
weighted by the fit's own exposure over its rate, are at their lowest, so the same search is repeated until they agree.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import chain, product
from typing import NamedTuple

import numpy as np

from studio.analyses.common.ages import AgeGroups
from studio.analyses.common.model_schedule import MODELS, NAMES, RETIREMENT_FROM, RETIREMENT_UNTIL, derived_measures
from studio.distances import Floats
from studio.progress import Progress

Families = list[list[tuple[float, ...]]]

_BOUNDS = {"mu3": (RETIREMENT_FROM, RETIREMENT_UNTIL)}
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
_SCOUTING_STEPS, _FINALISTS = 20, 2
_REWEIGHTINGS = 25
_LOWEST_RATE = 1e-6  # beside the highest: a rate of zero would have all the weight


class _Effort(NamedTuple):
    """The steps of one descent, its tolerance, and the relative change in the deviance that ends the reweighting."""

    steps: int
    tolerance: float
    settled: float


_THOROUGH, _BRISK = _Effort(400, 1e-13, 1e-10), _Effort(40, 1e-6, 1e-4)


@dataclass(frozen=True)
class Fit:
    """`errors` are standard errors: NaN for a parameter that is `on_bound`, or that the data do not determine.

    A fit by Poisson likelihood has a `deviance` and a `dispersion`; `peaks_at_retirement` is about its whole curve.
    """

    parameters: dict[str, float]
    errors: dict[str, float]
    on_bound: tuple[str, ...]
    sse: float
    converged: bool
    deviance: float = math.nan
    dispersion: float = math.nan
    peaks_at_retirement: bool = False

    @property
    def weighted(self) -> bool:
        return not math.isnan(self.deviance)

    @property
    def loss(self) -> float:
        return self.deviance if self.weighted else self.sse

    @property
    def unsettled(self) -> list[str]:
        """Those of a larger model's added parameters that have no standard error.

        A skewed peak lies well before its mu3, so a weighted fit may have that on its bound if the peak itself is not.
        """
        excused = ["mu3"] if self.weighted and self.peaks_at_retirement and "mu3" in self.on_bound else []
        return [name for name, error in self.errors.items() if name not in (*NAMES[7], *excused) and math.isnan(error)]


class _Problem:
    """One model and one set of rates, which are scaled so that tolerances mean the same at any level."""

    def __init__(self, size: int, groups: AgeGroups, rates: Floats, exposure: Floats | None = None) -> None:
        self.parts = MODELS[size]
        self.shape_names = [name for part in self.parts for name in part.shape]
        self.owners = [position for position, part in enumerate(self.parts) for _ in part.shape]
        self.lowest, self.highest = np.array([_BOUNDS.get(name, (0, np.inf)) for name in self.shape_names]).T
        self.ages = np.arange(groups.bounds[0], groups.bounds[-1], dtype=float)
        known = np.isfinite(rates)
        self.averaging = groups.means(np.eye(len(self.ages)))[:, known]
        self.scale = float(rates[known].max())
        self.rates = rates[known] / self.scale
        self.exposure = None if exposure is None else exposure[known] * self.scale
        self.weights = np.ones(len(self.rates))
        self._solved_for: bytes | None = None
        self.weigh_by((self.rates + self.rates.mean() / 4) / 1.25)

    def weigh_by(self, expected: Floats) -> None:
        """Give each group the weight of a Poisson count with this expected rate, the largest being one."""
        if self.exposure is not None:
            weights = np.sqrt(self.exposure / np.maximum(expected, _LOWEST_RATE))
            self.weights, self._solved_for = weights / weights.max(), None

    def _solve(self, shape: Floats) -> None:
        """Set each curve's weighted mean over the age groups, the best heights, and the derivatives by the shape."""
        from scipy.optimize import nnls

        if self._solved_for == shape.tobytes():
            return
        values = iter(shape)
        rows = [part.curve(self.ages, *(next(values) for _ in part.shape)) for part in self.parts]
        stacked = np.vstack([row[:1] for row in rows] + [row[1:] for row in rows])
        means = stacked @ self.averaging * self.weights
        self.curves = means[: len(rows)].T
        sizes = np.maximum(self.curves.max(axis=0), 1e-100)
        self.levelled = self.curves / sizes
        try:
            self.heights = nnls(self.levelled, self.rates * self.weights)[0] / sizes
        except RuntimeError:  # curves that are all but equal: a bad step, which the search takes back
            self.heights = np.zeros(len(rows))
        self.slopes = means[len(rows) :].T * self.heights[self.owners]
        self._solved_for = shape.tobytes()

    def residuals(self, shape: Floats) -> Floats:
        self._solve(shape)
        return self.curves @ self.heights - self.rates * self.weights

    def expected(self, shape: Floats) -> Floats:
        return self.residuals(shape) / self.weights + self.rates

    def deviance(self, shape: Floats) -> float:
        from scipy.special import kl_div

        return float(2 * kl_div(self.rates, np.maximum(self.expected(shape), _LOWEST_RATE)) @ self.exposure)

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

    def finish(self, shape: Floats, effort: _Effort, progress: Progress | None = None) -> Fit:
        if self.exposure is None:
            return self.fit(*self.descend(shape, effort.steps, effort.tolerance))
        expected, before = self.expected(shape), math.inf
        for _ in range(_REWEIGHTINGS):
            if progress:
                progress.check()
            self.weigh_by(expected)
            shape, converged = self.descend(shape, effort.steps, effort.tolerance)
            deviance = self.deviance(shape)
            if abs(before - deviance) <= effort.settled * deviance + _EXACT**2 * self.exposure.sum():
                return self.fit(shape, converged)
            if not converged and before < math.inf:
                break
            # With few migrants the weights may swing to and fro; half a step damps that.
            expected = self.expected(shape) if deviance < before else (expected + self.expected(shape)) / 2
            before = deviance
        return self.fit(shape, False)

    def fit(self, shape: Floats, converged: bool) -> Fit:
        shape = np.where(shape - self.lowest < _ON_BOUND, self.lowest, shape)
        shape = np.where(self.highest - shape < _ON_BOUND * 100, self.highest, shape)
        sse = self.sse(shape)
        vanished = (self.curves * self.heights / self.weights[:, None]).max(axis=0) < _EXACT
        names = [part.height for part in self.parts] + self.shape_names
        scales = np.r_[np.full(len(self.parts), self.scale), np.ones(len(shape))]
        values = np.r_[np.where(vanished, 0, self.heights), shape] * scales
        on_bound = np.r_[vanished, (shape == self.lowest) | (shape == self.highest)]
        free = ~on_bound & np.r_[~vanished, ~vanished[self.owners]]
        errors = np.full(len(names), np.nan)
        errors[free] = _standard_errors(np.hstack([self.curves, self.slopes])[:, free], sse) * scales[free]
        order = {name: names.index(name) for name in NAMES[len(names)]}
        misses = self.residuals(shape) / self.weights
        fit = Fit(
            {name: float(values[position]) for name, position in order.items()},
            {name: float(errors[position]) for name, position in order.items()},
            tuple(name for name, position in order.items() if on_bound[position]),
            float(np.square(misses).sum()) * self.scale**2,
            converged or sse < len(self.rates) * _EXACT**2,
        )
        if self.exposure is None:
            return fit
        pearson = self.exposure @ (misses**2 / np.maximum(self.rates + misses, _LOWEST_RATE))
        peak = derived_measures(fit.parameters, self.ages.astype(np.int64))["retirement_peak"]
        rounding = _EXACT * self.exposure.mean() / 1000  # what is left of an exact fit's deviance is far below this
        return replace(
            fit,
            deviance=self.deviance(shape),
            dispersion=float(max(pearson / (len(misses) - len(names)), rounding)),
            peaks_at_retirement=peak <= RETIREMENT_UNTIL,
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
    fits = [problem.finish(shape, _THOROUGH, progress) for shape in finalists]
    # Of two that reach the same floor, the one that came to rest there.
    return min(fits, key=lambda fit: fit.loss * (1 if fit.converged else 1 + 1e-6))


def model_sizes(weighted: bool) -> list[int]:
    """The models among which the best is chosen. Least squares keeps to the three that it has always had."""
    return [size for size in NAMES if weighted or size < 13]


def fit_models(
    groups: AgeGroups, rates: Floats, sizes: list[int], progress: Progress, exposure: Floats | None = None
) -> dict[int, Fit]:
    """The fit of each of these models: by least squares, or with each group's person-years by Poisson likelihood."""
    fits = {7: _search(_Problem(7, groups, rates, exposure), _YOUNG, progress)}
    for size in sorted({*sizes, *([9, 11] if 13 in sizes else [])} - {7}):
        problem = _Problem(size, groups, rates, exposure)
        starts = _with_both(fits) if size == 13 else _larger_starts(problem, _OLD[size], fits[7])
        fits[size] = _search(problem, starts, progress)
    return {size: fits[size] for size in sizes}


def fit_near(groups: AgeGroups, rates: Floats, exposure: Floats, like: Mapping[str, float]) -> Fit:
    """A quick Poisson fit for one of many regions, from the shape of a schedule that is `like` theirs."""
    problem = _Problem(len(like), groups, rates, exposure)
    shape = np.array([like[name] for name in problem.shape_names])
    others = [np.r_[start, shape[len(start) :]] for family in _YOUNG for start in family[::4]]
    fit = problem.finish(min(shape, *others, key=problem.sse), _BRISK)
    return fit if fit.converged else problem.finish(np.r_[_USUAL_YOUNG, shape[len(_USUAL_YOUNG) :]], _BRISK)


def _with_both(fits: dict[int, Fit]) -> Families:
    """Each retirement peak beside each rise, with the young shapes of the smaller models; and their own two curves."""
    nine, eleven = ([fits[size].parameters[name] for part in MODELS[size] for name in part.shape] for size in (9, 11))
    rises = [(nine[4],), *chain(*_OLD[9])]
    young = [nine[:4], eleven[:4], _USUAL_YOUNG]
    peaks = [[tuple(eleven[4:])], *_OLD[11]]
    return [[(*start, *peak, *rise) for start, peak, rise in product(young, family, rises)] for family in peaks]


def _larger_starts(problem: _Problem, later_life: Families, smallest: Fit) -> Families:
    """Each curve in later life beside the smallest model's shape; then the best of them beside new young shapes."""
    young = tuple(smallest.parameters[name] for name in ("alpha1", "alpha2", "mu2", "lambda2"))
    families = [[(*start, *old) for start in (young, _USUAL_YOUNG) for old in family] for family in later_life]
    old = min(chain(*families), key=lambda start: problem.sse(np.array(start)))[len(young) :]
    if len(old) == len(young[1:]) and young[2] > RETIREMENT_FROM:  # its one peak went to a higher retirement peak
        old = tuple(np.clip(young[1:], problem.lowest[len(young) :], problem.highest[len(young) :]))
    return families + [[(*start, *old) for start in family] for family in _YOUNG]


def criteria(fits: dict[int, Fit], rates: Floats) -> dict[int, float]:
    """Each model's Bayesian information criterion. Errors that are mere rounding count as equal.

    Deviances are all divided by one dispersion, that of the closest fit, as the others' includes what they miss.
    """
    count, closest = int(np.isfinite(rates).sum()), min(fits.values(), key=lambda fit: fit.loss)

    def misfit(fit: Fit) -> float:
        if fit.weighted:
            return fit.deviance / closest.dispersion
        return count * math.log(max(fit.sse / count, (_EXACT * np.nanmax(rates)) ** 2))

    return {size: misfit(fit) + size * math.log(count) for size, fit in fits.items()}


def best_fit(fits: dict[int, Fit], rates: Floats) -> Fit | None:
    """The one with the lowest BIC, of those that converged and need all their added parameters."""
    usable = [size for size, fit in fits.items() if fit.converged and not fit.unsettled]
    return fits[min(usable, key=criteria(fits, rates).__getitem__)] if usable else None
