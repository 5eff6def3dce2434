"""How well a model fits: its measures, and the summaries that its charts draw, from one pass over the cells."""

from dataclasses import dataclass

import numpy as np
from scipy.special import kl_div

from studio.distances import Floats, Indices
from studio.interaction.prediction import Cells, Factors, all_cells
from studio.progress import Progress
from studio.system import ZoneSystem

MEASURES = ("deviance", "r2", "srmse", "sorensen", "distance_observed", "distance_predicted")
CLASSES_PER_DECADE = 12
DISTANCE_CLASSES = 48


@dataclass(frozen=True, eq=False)
class Assessment:
    """`worst` has the cells with the largest residuals, largest first: in a small system, all of them.

    The grids count cells in classes, whose edges are `observed_edges`, `predicted_edges` and `distance_edges`.
    """

    measures: dict[str, float]
    worst: Cells
    misplaced: Floats  # per cent of each zone's migrants, in and out, whom the model puts in another flow
    observed_edges: Floats
    predicted_edges: Floats
    distance_edges: Floats
    predicted_by_observed: Floats
    distance_by_observed: Floats
    by_distance: Floats  # for each class of distance, its cells' total distance, observed flow and predicted flow

    @property
    def has_all_cells(self) -> bool:
        return len(self.worst.observed) == self.distance_by_observed.sum()

    @property
    def unit(self) -> float:
        """One migrant, or the smallest flow if that is less."""
        return float(2 * self.observed_edges[1])

    def means_by_distance(self) -> Floats:
        """Mean distance, observed flow and predicted flow, with classes joined until each has enough cells."""
        cells = self.distance_by_observed.sum(axis=1)
        enough = cells.sum() / 10 if self.has_all_cells else 40
        starts = np.unique((np.cumsum(cells) - cells) // enough, return_index=True)[1]
        counts = np.add.reduceat(cells, starts)
        return np.add.reduceat(self.by_distance, starts, axis=1)[:, counts > 0] / counts[counts > 0]


def assess(system: ZoneSystem, factors: Factors, distance_range: tuple[float, float], progress: Progress) -> Assessment:
    zones = len(system)
    observed_edges, predicted_edges = _flow_edges(system)
    distance_edges = np.geomspace(distance_range[0] / 1.001, distance_range[1] * 1.001, DISTANCE_CLASSES + 1)
    against_predicted = np.zeros((len(predicted_edges) - 1, len(observed_edges) - 1))
    against_distance = np.zeros((DISTANCE_CLASSES, len(observed_edges) - 1))
    sums, by_distance, errors = np.zeros(8), np.zeros((3, DISTANCE_CLASSES)), np.zeros(zones)
    worst = None
    for cells in all_cells(system, factors):
        progress.check()
        progress.report("Measuring the fit", int(cells.origins[0]), zones)
        sums += _sums(cells, system.migrants / (zones * (zones - 1)))
        size, far = _classes(observed_edges, cells.observed), _classes(distance_edges, cells.distance)
        for grid, rows in ((against_predicted, _classes(predicted_edges, cells.predicted)), (against_distance, far)):
            grid += np.bincount(rows * grid.shape[1] + size, minlength=grid.size).reshape(grid.shape)
        by_distance += [
            np.bincount(far, v, DISTANCE_CLASSES) for v in (cells.distance, cells.observed, cells.predicted)
        ]
        errors += sum(np.bincount(end, np.abs(cells.residual), zones) for end in (cells.origins, cells.destinations))
        worst = (worst.joined(cells.worst()) if worst else cells).worst()
    assert worst is not None
    turnover = system.inflow + system.outflow
    misplaced = 50 * errors / np.where(turnover > 0, turnover, np.nan)
    edges = observed_edges, predicted_edges, distance_edges
    measures = _measures(sums, system.migrants, zones * (zones - 1))
    return Assessment(measures, worst, misplaced, *edges, against_predicted, against_distance, by_distance)


def _sums(cells: Cells, mean: float) -> list[Floats]:
    """Every model reproduces the grand total, so observed and predicted flows have one mean."""
    observed, predicted = cells.observed - mean, cells.predicted - mean
    return [
        kl_div(cells.observed, np.maximum(cells.predicted, np.finfo(float).tiny)).sum(),
        observed @ predicted,
        observed @ observed,
        predicted @ predicted,
        np.square(cells.residual).sum(),
        np.minimum(cells.observed, cells.predicted).sum(),
        cells.observed @ cells.distance,
        cells.predicted @ cells.distance,
    ]


def _measures(sums: Floats, migrants: float, cells: int) -> dict[str, float]:
    divergence, products, observed, predicted, errors, *per_migrant = sums
    r2 = products**2 / (observed * predicted) if observed * predicted > 0 else np.nan
    values = 2 * divergence, r2, np.sqrt(errors * cells) / migrants, *(total / migrants for total in per_migrant)
    return dict(zip(MEASURES, map(float, values), strict=True))


def _flow_edges(system: ZoneSystem) -> tuple[Floats, Floats]:
    """Logarithmic classes above one migrant (or the smallest flow), which never split or skip a whole number."""
    unit = float(np.clip(system.flows_between.data.min(), system.migrants * 1e-12, 1))
    steps = 10 ** (np.arange(CLASSES_PER_DECADE * np.log10(system.migrants / unit + 1) + 2) / CLASSES_PER_DECADE)
    return unit * np.r_[0, np.unique(np.round(steps)) - 0.5], unit * np.r_[np.arange(8) / 8, steps]


def _classes(edges: Floats, values: Floats) -> Indices:
    return np.searchsorted(edges[1:-1], values, side="right")
