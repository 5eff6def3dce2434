"""The doubly constrained spatial interaction model: the β at which it reproduces the observed mean (log) distance."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from studio.aggregation.merging_distances import distance_matrix
from studio.aggregation.merging_sums import Moves, look_up, moves_of
from studio.distances import Floats, Indices
from studio.interaction.acceleration import memory_for
from studio.interaction.doubly_fast import solve
from studio.interaction.doubly_safe import solve_safely
from studio.interaction.doubly_symmetric import symmetric_beta
from studio.limits import MOST_MODEL_REGIONS
from studio.problems import InputError
from studio.system import ZoneSystem

FEWEST_REGIONS = 4  # below this the margins leave β nothing to explain
FEWEST_STEADY_REGIONS = 10

# Why a fit has no β; each completes "β is blank: …".
TOO_FEW = f"the model needs at least {FEWEST_REGIONS} regions"
TOO_MANY = f"a model is fitted to {MOST_MODEL_REGIONS:,} regions at most"
NO_MIGRANTS = "nobody moves between the regions"
NO_DISTANCES = "some distances are unknown"
NO_SOLUTION = "the fit did not converge, as no one finite value fits the flows"

_FEWEST_ROUGH_REGIONS = 40  # smaller fits can be too ill-conditioned for float32, and are quick anyway
_TOLERANCE = {np.float32: 1e-5, np.float64: 1e-10}
_MOST_ITERATIONS = {np.float32: 30, np.float64: 500}  # a slow fit is an ill-conditioned one, so float32 gives up early


@dataclass(frozen=True, eq=False)
class DoublyFit:
    """A flow is predicted as exp(push[i] + pull[j] - β cost), the cost being ln(km) for power decay, or else km.

    So exp(push) is A·O and exp(pull) is B·D; they are -inf for a zone with no outflow, or no inflow.
    Where there is no fit, β is NaN and `failure` says why.
    """

    beta: float
    push: Floats
    pull: Floats
    decay: str
    iterations: int = 0
    failure: str = ""

    @property
    def converged(self) -> bool:
        return not self.failure


def fit_doubly(
    system: ZoneSystem, decay: str = "power", criterion: str = "likelihood", distances: Floats | None = None
) -> DoublyFit:
    """Fit β, to about 1e-8. `distances` is the system's distance matrix, if the caller has it already."""
    if decay not in ("power", "exponential"):
        raise InputError(f"The decay must be power or exponential, not “{decay}”.", "decay")
    if criterion not in ("likelihood", "mean-distance"):
        raise InputError(f"The criterion must be likelihood or mean-distance, not “{criterion}”.", "criterion")
    found = Solution(failure=size_failure(len(system)))
    if not found.failure:
        distances = distance_matrix(system) if distances is None else np.ascontiguousarray(distances, dtype=np.float64)
        moves = moves_of(system.flows)
        lengths = np.empty(len(moves.flows))
        look_up(distances, moves.origins, moves.destinations, lengths)
        found = Fitter(decay, criterion).fit(moves, lengths, distances)
    if found.failure:
        unknown = np.full(len(system), np.nan)
        return DoublyFit(math.nan, unknown, unknown, decay, failure=found.failure)
    push = found.push + (found.beta * math.log(found.unit) if decay == "power" else 0)
    return DoublyFit(found.beta, push, np.where(moves.inflow > 0, found.pull, -np.inf), decay, found.iterations)


def size_failure(regions: int) -> str:
    """Why no model is fitted to so many regions; empty if one is."""
    return TOO_FEW if regions < FEWEST_REGIONS else TOO_MANY if regions > MOST_MODEL_REGIONS else ""


class Solution(NamedTuple):
    """A fit as the kernels leave it: the factors are for distances in multiples of `unit` km."""

    beta: float = math.nan
    push: Floats = np.empty(0)
    pull: Floats = np.empty(0)
    unit: float = math.nan
    iterations: int = 0
    failure: str = ""


class Fitter:
    """Fits one set of regions after another, in the same memory."""

    def __init__(self, decay: str, criterion: str) -> None:
        self._power = decay == "power"
        self._two_matrices = self._power and criterion == "mean-distance"
        self._memory: NDArray[np.uint8] = np.empty(0, np.uint8)
        self._rough: tuple[Floats, ...] = ()  # the triangle, and the other room of a symmetric fit

    def fit(self, moves: Moves, lengths: Floats, distances: Floats, rough: bool = False) -> Solution:
        """The fit to moves of these lengths, which owes nothing to earlier fits. A `rough` β is right to 1e-4."""
        if not moves.between:
            return Solution(failure=NO_MIGRANTS)
        if rough and len(distances) >= _FEWEST_ROUGH_REGIONS:
            fit = self._attempt(moves, lengths, distances, np.float32)
            if fit.failure != NO_SOLUTION:
                return fit
        return self._attempt(moves, lengths, distances, np.float64)

    def triangle(self, regions: int) -> Floats | None:
        """Room for the distances that `symmetric_fit` takes, or None if it does not suit so few regions."""
        if regions < _FEWEST_ROUGH_REGIONS:
            return None
        if not self._rough or len(self._rough[0]) != regions:
            table, _, spare = self._matrices(regions, np.float32)
            self._rough = table, spare, memory_for(2 * regions + 1)
        return self._rough[0]

    def symmetric_fit(self, moves: Moves, lengths: Floats, start: Floats, labels: Indices) -> Floats:
        """The factors and then a rough β, from the distances in the `triangle`; empty if that takes a `fit`.

        `start` is the same of the zones, which have these `labels`; it may be empty.
        """
        table, *room = self._rough
        state = np.empty(2 * len(table) + 1)
        beta = symmetric_beta(table, *_between(moves, lengths), self._power, start, labels, state, *room)
        return state[:0] if math.isnan(beta) else state

    def _attempt(self, moves: Moves, lengths: Floats, distances: Floats, real: Any) -> Solution:
        regions, power = len(distances), self._power
        costs, matched, spare = self._matrices(regions, real)
        state, push = np.empty(regions + 1), np.empty(regions)
        room = costs, matched, state, push, spare, memory_for(max(2 * regions, costs.shape[1]))
        iterations, unit, observed = solve(
            distances,
            *_between(moves, lengths),
            power,
            not self._two_matrices,
            *room,
            _TOLERANCE[real],
            _MOST_ITERATIONS[real],
        )
        if math.isnan(observed):
            return Solution(failure=NO_DISTANCES)
        if not iterations and real is np.float64:
            iterations = solve_safely(costs, matched, observed, moves.outflow, moves.inflow, state, push)
        if not iterations:
            return Solution(failure=NO_SOLUTION)
        return Solution(float(state[-1]) / (1 if power else unit), push, state[:-1], unit, iterations)

    def _matrices(self, regions: int, real: Any) -> tuple[Floats, Floats, Floats]:
        """Room for the costs, for what is matched (often the same) and for spare rows, all in whole cache lines."""
        shape = (regions * (1 + self._two_matrices) + 5, -(-regions // 16) * 16)
        size = math.prod(shape) * np.dtype(real).itemsize
        if len(self._memory) < size:
            memory = np.empty(size + 64, np.uint8)
            self._memory = memory[-memory.ctypes.data % 64 :]
        rows = self._memory[:size].view(real).reshape(shape)
        return rows[:regions], rows[-5 - regions : -5], rows[-5:]


def _between(moves: Moves, lengths: Floats) -> tuple[Any, ...]:
    """The moves between regions, as the kernels take them."""
    between = moves.between
    ends = moves.origins[:between], moves.destinations[:between]
    return *ends, lengths[:between], moves.flows[:between], moves.outflow, moves.inflow
