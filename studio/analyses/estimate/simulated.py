"""Simulated stocks to try the estimate on, and a table to fill in."""

import numpy as np
import pandas as pd

from studio.analyses.common.examples import sample_regions


def example_stocks() -> pd.DataFrame:
    """The sample's five regions after ten rounds of its flows, and after one more with births and deaths."""
    regions = sample_regions()
    chances = regions.flows_between.toarray() / regions.population[:, None]
    chances += np.diag(1 - chances.sum(axis=1))
    start = np.round(regions.population[:, None] * np.linalg.matrix_power(chances, 10))
    deaths, births = np.round(0.04 * start), np.diag(np.round(0.05 * start.sum(axis=0)))
    end = np.floor((start - deaths) @ chances)
    end += np.diag((start - deaths - end).sum(axis=1)) + births
    born, living = np.array(regions.names, object)[np.indices(start.shape).reshape(2, -1)]
    counts = {"start": start, "end": end, "births": births, "deaths": deaths}
    return pd.DataFrame({"birthplace": born, "residence": living} | {name: own.ravel() for name, own in counts.items()})


def stocks_template() -> pd.DataFrame:
    rows = [
        ["North", "North", 1000, 980, 60, 40],
        ["North", "South", 100, 136, 0, 4],
        ["South", "North", 50, 68, 0, 2],
        ["South", "South", 800, 800, 50, 30],
    ]
    return pd.DataFrame(rows, columns=["birthplace", "residence", "start", "end", "births", "deaths"])
