"""Five zones in a row, with flows and populations by year and by further columns."""

import numpy as np
import pandas as pd

from tests.tables import CODES, loaded


def tables(flows, people, columns=("year",), codes=CODES):
    """From matrices and vectors, each under its year or its tuple of levels. Zones without people get no row."""

    def levels(key):
        return dict(zip(columns, key if isinstance(key, tuple) else (key,), strict=False))

    moves = [
        {**levels(key), "origin": codes[a], "destination": codes[b], "flow": cells[a, b]}
        for key, cells in flows.items()
        for a, b in zip(*np.nonzero(cells), strict=True)
    ]
    counted = [
        {**levels(key), "zone": code, "population": count}
        for key, counts in people.items()
        for code, count in zip(codes, counts, strict=True)
        if count
    ]
    return {name: pd.DataFrame(rows).to_csv(index=False) for name, rows in (("flows", moves), ("population", counted))}


def country(folder, flows, people, columns=("year",), **settings):
    return loaded(folder, **tables(flows, people, columns), **settings)


def drawn(seed, *keys, size=200):
    """Random flows and populations for each key."""
    random = np.random.default_rng(seed)
    flows = {key: random.integers(size // 4, size, (5, 5)) for key in keys}
    return flows, {key: random.integers(5_000, 20_000, 5) for key in keys}


def korea(shared):
    folder = shared / "data" / "studies" / "change"
    return [
        word for name in ("flows", "population", "distances") for word in (f"--{name}", folder / f"korea_{name}.csv")
    ]
