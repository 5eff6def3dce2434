"""Scaling a seed's rows and columns to each zone's totals, or finding the zones that make that impossible."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import sparse

from studio.distances import Floats, Indices
from studio.problems import InputError, Remedy, first_few
from studio.progress import Progress
from studio.wording import number

TOLERANCE = 1e-9  # of each total
_AIM = TOLERANCE / 1000
_SWEEPS, _MOST_ROUNDS = 10, 100

Seed = Any  # zones × zones, dense or sparse, with nothing on the diagonal


def balanced(
    seed: Seed, outflow: Floats, inflow: Floats, labels: Sequence[str], progress: Progress
) -> sparse.csr_array:
    """`a[i] seed[i, j] b[j]`, with these row and column sums.

    Proportional fitting alone crawls where the seed is steep or the totals leave little room, so each round of it ends
    with a step of Newton's method.
    """
    _check_totals(outflow, inflow, labels)
    _check_lines(seed, outflow, inflow, labels)
    fit = _Fit(seed, outflow / outflow.sum(), inflow / inflow.sum())
    with np.errstate(all="ignore"):  # factors may overflow where the totals can't be met
        for done in range(_MOST_ROUNDS):
            progress.check()
            progress.report("Balancing the flows")
            if not fit.sweep(_SWEEPS) or fit.misfits.max() <= _AIM:
                break
            if done:
                _check_reach(seed, fit.wanting(), outflow, inflow, labels)
            fit.leap(progress)
        if not fit.misfits.max() <= TOLERANCE:
            _check_reach(seed, fit.wanting(), outflow, inflow, labels)
            worst = int(fit.misfits.argmax())
            raise InputError(
                f"The balancing did not converge: the inflow of {labels[worst]} is still "
                f"{number(100 * fit.misfits[worst], 2)}% from its total. The pattern leaves these totals too little "
                "room. Use a fuller one, or a smaller β."
            )
    return sparse.csr_array(seed * (outflow.sum() * fit.push)[:, None] * fit.pull)


class _Fit:
    """In shares of all migrants. The rows always meet their totals, and `arrivals` are the columns' sums."""

    def __init__(self, seed: Seed, outflow: Floats, inflow: Floats) -> None:
        self.seed, self.outflow, self.inflow = seed, outflow, inflow
        self.pull, self.push, self.arrivals = self._with(inflow)

    @property
    def misfits(self) -> Floats:
        return _over(np.abs(self.arrivals - self.inflow), self.inflow)

    def sweep(self, times: int) -> bool:
        """False if the factors have left the range of numbers, and stay as they last were."""
        for _ in range(times):
            trial = self._with(self.pull * _over(self.inflow, self.arrivals))
            if not np.isfinite(trial).all() or (trial[2][self.inflow > 0] == 0).any():
                return False
            self.pull, self.push, self.arrivals = trial
        return True

    def leap(self, progress: Progress) -> None:
        """A step of Newton's method in the logarithms of the pulls, as far as it helps."""
        from scipy.sparse.linalg import LinearOperator, cg

        pull, arrivals, size = self.pull, self.arrivals, len(self.pull)
        weights, scales = _over(self.push**2, self.outflow), _over(np.ones(size), np.sqrt(arrivals))
        gap = scales * (self.inflow - arrivals)
        damping = float(np.linalg.norm(gap)) / 10 + 1e-14

        def curvature(step: Floats) -> Floats:
            progress.check()
            through = scales * pull * (self.seed.T @ (weights * (self.seed @ (pull * scales * step))))
            return (1 + damping) * step - through

        step = scales * cg(LinearOperator((size, size), curvature, dtype=float), gap, rtol=1e-2, maxiter=300)[0]
        for share in 0.5 ** np.arange(8):
            trial = self._with(pull * np.exp(share * step))
            if np.linalg.norm(scales * (self.inflow - trial[2])) < np.linalg.norm(gap):
                self.pull, self.push, self.arrivals = trial
                return

    def wanting(self) -> Indices:
        """The origins, first those that would fall furthest short if the destinations' totals were met."""
        departures = self.push * (self.seed @ (self.pull * _over(self.inflow, self.arrivals)))
        origins = np.flatnonzero(self.outflow)
        return origins[np.argsort((departures / self.outflow)[origins], kind="stable")]

    def _with(self, pull: Floats) -> tuple[Floats, Floats, Floats]:
        pull = pull / pull.max()
        push = _over(self.outflow, self.seed @ pull)
        return pull, push, pull * (self.seed.T @ push)


def _over(top: Floats, bottom: Floats) -> Floats:
    return np.divide(top, bottom, out=np.zeros(len(top)), where=bottom > 0)


def _check_totals(outflow: Floats, inflow: Floats, labels: Sequence[str]) -> None:
    departures, arrivals = outflow.sum(), inflow.sum()
    if abs(departures - arrivals) > TOLERANCE * departures / 2:
        gap = abs(departures - arrivals)
        raise InputError(
            f"The outflows add up to {number(departures)} and the inflows to {number(arrivals)}, which is "
            f"{number(gap, 3)} apart. Flows between the zones would make them equal. Check that no zone is missing, "
            "and that no moves abroad are counted; if the totals are only rounded, scale them.",
            "scale_totals",
            [Remedy("Scale both to their mean", "scale_totals", True)] if departures and arrivals else [],
        )
    if (excess := outflow + inflow - departures).max() > TOLERANCE * departures:
        zone = int(excess.argmax())
        raise InputError(
            f"{labels[zone]} has an outflow of {number(outflow[zone])}, but all the other zones together receive only "
            f"{number(arrivals - inflow[zone])}. A zone's outflow and inflow can't add up to more than all the "
            f"migrants, {number(departures)}. Check that its totals leave out the moves within it."
        )


def _check_lines(seed: Seed, outflow: Floats, inflow: Floats, labels: Sequence[str]) -> None:
    ends = (
        (seed, outflow, inflow, "an outflow", "from it to a zone with arrivals"),
        (seed.T, inflow, outflow, "an inflow", "to it from a zone with departures"),
    )
    for lines, own, others, total, way in ends:
        if len(empty := np.flatnonzero((own > 0) & (lines @ (others > 0).astype(float) == 0))):
            more = f" The same holds for {first_few(labels[zone] for zone in empty[1:])}." if len(empty) > 1 else ""
            raise InputError(
                f"{labels[empty[0]]} has {total} of {number(own[empty[0]])}, but the pattern has no flow {way}.{more} "
                "Check that the pattern spells it alike, or use a fuller one.",
                "like",
            )


def _check_reach(seed: Seed, origins: Indices, outflow: Floats, inflow: Floats, labels: Sequence[str]) -> None:
    """Hall's condition, tried on the first so many of these origins: their destinations must have room for them."""
    cells = sparse.csc_array((seed > 0)[origins]).sorted_indices()
    reached = np.flatnonzero((np.diff(cells.indptr) > 0) & (inflow > 0))
    first = cells.indices[cells.indptr[reached]]
    leaving, room = np.cumsum(outflow[origins]), np.cumsum(np.bincount(first, inflow[reached], len(origins)))
    last = int((leaving - room).argmax())
    if leaving[last] - room[last] > TOLERANCE * leaving[last]:
        senders, takers = (
            first_few(labels[at] for at in zones) for zones in (origins[: last + 1], reached[first <= last])
        )
        raise InputError(
            f"The pattern's zeros forbid these totals. The outflow of {senders} is {number(leaving[last])}, but in the "
            f"pattern it goes only to {takers}, with an inflow of {number(room[last])}. Use a fuller pattern, such as "
            "several years together.",
            "like",
        )
