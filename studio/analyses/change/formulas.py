"""The parts of a change. Each formula takes numbers or arrays, so that it serves the zones and every zonation."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from studio.distances import Floats
from studio.indicators.local import ratio
from studio.system import ZoneSystem


def redistribution_parts(before: Mapping[str, Any], after: Mapping[str, Any]) -> dict[str, Any]:
    """ANMR = CMI · MEI / 100, so its change is more moving, or more one-sided moving."""
    changes = {name: after[name] - before[name] for name in ("cmi", "mei", "anmr")}
    return {
        **{f"{name}_change": value for name, value in changes.items()},
        "anmr_by_intensity": changes["cmi"] * (before["mei"] + after["mei"]) / 200,
        "anmr_by_effectiveness": changes["mei"] * (before["cmi"] + after["cmi"]) / 200,
    }


def dissimilarity(before: ZoneSystem, after: ZoneSystem) -> float:
    """The per cent of migrants who would have to change route to make the two patterns the same."""
    if not (before.flows_between.nnz and after.flows_between.nnz):
        return np.nan
    return 50 * float(abs(before.flows_between / before.migrants - after.flows_between / after.migrants).sum())


def kitagawa(migrants: Floats, people: Floats) -> dict[str, Floats]:
    """Each stratum's rates, its shares of the people, and its two parts of the change in intensity.

    Both arrays are 2 × strata, the earlier first. A stratum with nobody in it takes its rate from the other date.
    """
    rates, shares = ratio(100 * migrants, people), people / people.sum(axis=1, keepdims=True)
    known = np.nan_to_num(np.where(np.isnan(rates), rates[::-1], rates))
    return {
        "rate_before": rates[0],
        "rate_after": rates[1],
        "share_before": 100 * shares[0],
        "share_after": 100 * shares[1],
        "cmi_by_rates": shares.mean(axis=0) * (known[1] - known[0]),
        "cmi_by_composition": known.mean(axis=0) * (shares[1] - shares[0]),
    }
