"""The slow, sure way to a doubly constrained fit, for the few that the quick way can't settle.

It brackets β, and balances each trial by Newton's method. Terms and units are those of `doubly_fast`.
"""

import numpy as np

from studio.distances import Floats

_LARGEST_BETA = 256.0
# A mean that misses the observed one by less than this may be on either side of it.
_NOISE = 1e-9


class _Unbalanced(Exception):
    pass


class _Model:
    """The model in shares of all migrants, on the zones that have some, balanced at the last β that was tried."""

    def __init__(self, costs: Floats, matched: Floats, observed: float, outflow: Floats, inflow: Floats) -> None:
        self.rows, self.columns = np.flatnonzero(outflow), np.flatnonzero(inflow)
        block = np.ix_(self.rows, self.columns)
        self.costs, self.matched, self.observed = costs[block], matched[block], observed
        self.barred = np.where(self.rows[:, None] == self.columns, -np.inf, 0)
        self.outflow, self.inflow = outflow[self.rows], inflow[self.columns]
        self.pull, self.push = np.log(self.inflow), np.zeros(len(self.rows))
        self.iterations = 0

    def excess(self, beta: float) -> float:
        """How far the balanced model's mean lies above the observed one."""
        utility, damping = self.barred - beta * self.costs, 1.0
        shares, self.push, loss = self._evaluate(utility, self.pull)
        for _ in range(300):
            self.iterations += 1
            flows = self.outflow[:, None] * shares
            arrivals = flows.sum(axis=0)
            gap = self.inflow - arrivals
            misfit = np.abs(gap).sum()
            if misfit < 1e-13:
                return float((flows * self.matched).sum() - self.observed)
            # Levenberg's damping fades with the misfit, so that the last steps are Newton's own.
            hessian = np.diag(arrivals + (damping * misfit + 1e-14) * self.inflow) - flows.T @ shares
            pull = self.pull + np.linalg.solve(hessian, gap)
            trial = self._evaluate(utility, pull)
            if trial[2] <= loss + 1e-14 * (1 + np.abs(pull).max()):
                self.pull, (shares, self.push, loss), damping = pull, trial, max(damping / 4, 1e-3)
            else:
                damping *= 8
        raise _Unbalanced

    def _evaluate(self, utility: Floats, pull: Floats) -> tuple[Floats, Floats, float]:
        """Each row's shares, the pushes, and the convex loss that balancing minimises."""
        exponent = utility + pull
        top = exponent.max(axis=1)
        shares = np.exp(exponent - top[:, None])
        totals = shares.sum(axis=1)
        reach = top + np.log(totals)
        loss = float(self.outflow @ reach - self.inflow @ pull)
        return shares / totals[:, None], np.log(self.outflow) - reach, loss


def solve_safely(
    costs: Floats, matched: Floats, observed: float, outflow: Floats, inflow: Floats, state: Floats, push: Floats
) -> int:
    """Fill `state` and `push`. Returns the iterations used, or 0 if no one finite β fits."""
    from scipy.optimize import brentq

    model = _Model(costs, matched, observed, outflow / outflow.sum(), inflow / outflow.sum())
    try:
        low, high = _bound(model, -1), _bound(model, 1)
        if low is None or high is None:
            return 0
        state[-1] = brentq(model.excess, low, high, xtol=1e-11)
        model.excess(state[-1])
    except (_Unbalanced, np.linalg.LinAlgError):
        return 0
    push[:] = -np.inf
    state[model.columns], push[model.rows] = model.pull, model.push + np.log(outflow.sum())
    return model.iterations


def _bound(model: _Model, side: int) -> float | None:
    """A β that is clearly too high (side 1) or too low (side -1), if there is one."""
    beta, model.pull = 0.0, np.log(model.inflow)
    while abs(beta) <= _LARGEST_BETA:
        if side * model.excess(beta) < -_NOISE:
            return beta
        beta = 2 * beta or float(side)
    return None
