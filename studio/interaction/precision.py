"""The standard error of the doubly constrained β."""

import numpy as np
from scipy.sparse.linalg import LinearOperator, cg

from studio.distances import Floats
from studio.interaction.prediction import Factors, cost_of, row_blocks
from studio.progress import Progress


def beta_error(factors: Factors, criterion: str, distances: Floats, progress: Progress) -> float:
    """The error of β for Poisson flows, given that the balancing factors are estimated too. Overwrites `distances`.

    With c the cost and m what the criterion matches, each less its origin's and destination's effects, the variance
    is Σ T m² / (Σ T m c)². By likelihood m is c, and this is the usual inverse of the information.
    """
    zones = np.arange(len(distances))
    by_origin, by_destination = np.zeros((2, 2, len(zones)))
    products = np.zeros((2, 2))
    flows = distances
    for rows in row_blocks(len(zones)):
        progress.check()
        lengths = np.where(rows[:, None] == zones, 1, distances[rows])
        costs = cost_of(lengths, factors.decay)
        variables = np.array([costs if criterion == "likelihood" else lengths, costs])
        flows[rows] = factors.flows(rows[:, None], zones, lengths)
        weighted = variables * flows[rows]
        by_origin[:, rows] = weighted.sum(axis=2)
        by_destination += weighted.sum(axis=1)
        products += np.tensordot(weighted, variables, ((1, 2), (1, 2)))

    # The origins' effects are solved for; the destinations' then follow by conjugate gradients.
    inflow = flows.sum(axis=0)
    per_outflow, per_inflow = (1 / np.where(total > 0, total, np.inf) for total in (flows.sum(axis=1), inflow))

    def normal_equations(effects: Floats) -> Floats:
        progress.check()
        return (1 + 1e-12) * inflow * effects - (per_outflow * (flows @ effects)) @ flows

    remainders = by_destination - (by_origin * per_outflow) @ flows
    scaling = LinearOperator(flows.shape, lambda values: per_inflow * values)
    tolerance = 1e-12 * np.linalg.norm(by_destination[0])
    effects, _ = cg(LinearOperator(flows.shape, normal_equations), remainders[0], rtol=1e-9, atol=tolerance, M=scaling)
    variance, slope = products[0] - by_origin @ (by_origin[0] * per_outflow) - remainders @ effects
    return float(np.sqrt(variance) / abs(slope)) if variance > 0 and slope else np.nan
